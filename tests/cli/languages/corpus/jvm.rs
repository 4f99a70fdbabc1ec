//! Java and Kotlin.

use super::{Program, compare};

#[test]
fn java() {
    compare("javac", "javac -encoding Cp1252 $1 && java $2", "", JAVA);
}

#[test]
fn kotlin() {
    compare("kotlinc", "kotlinc -J-XX:TieredStopAtLevel=1 $1 -d . && kotlin $2Kt", "", KOTLIN);
}

const JAVA: &[Program] = &[
    Program {
        file: "Deep.java",
        source: r#"
import java.io.*;
public class Deep implements Runnable {
    StreamTokenizer in = new StreamTokenizer(new BufferedInputStream(System.in));
    PrintWriter out = new PrintWriter(new BufferedOutputStream(new FileOutputStream(FileDescriptor.out)));
    int next() { try { in.nextToken(); return (int) in.nval; } catch (IOException e) { throw new Error(e); } }
    void down(int left, long sum) { if (left > 0) { out.println(sum += next()); down(left - 1, sum); } }
    public void run() { down(next(), 0); out.close(); }
    public static void main(String... args) { new Thread(null, new Deep(), "", 1 << 28).start(); }
}"#,
    },
    Program {
        file: "Fast.java",
        source: r#"
import java.io.*;
import java.math.BigInteger;
import java.util.*;
class Brute { public static void main(String[] args) { Fast.main(args); System.out.println("again"); } }
class Fast { // R«E9»sum«E9»
    public static void main(String[] args) {
        Locale.setDefault(Locale.US);
        Scanner in = new Scanner(System.in);
        StringBuilder out = new StringBuilder();
        BigInteger sum = BigInteger.valueOf('«80»' - 0x20ac);
        for (int count = in.nextInt(); count > 0; count--) out.append(sum = sum.add(in.nextBigInteger())).append('\n');
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.print(out)));
        System.exit(0);
    }
}"#,
    },
    Program {
        file: "Channels.java",
        source: r#"
import java.io.*;
import java.nio.*;
import java.nio.channels.*;
import java.util.*;
import java.util.stream.*;
abstract class Template {
    public static void main(String[] args) throws Exception {
        FileChannel in = new FileInputStream(FileDescriptor.in).getChannel();
        byte[] bytes = new byte[(int) in.size()];
        in.map(FileChannel.MapMode.READ_ONLY, 0, bytes.length).get(bytes);
        long[] sums = new String(bytes).lines().skip(1).mapToLong(Long::parseLong).toArray();
        Arrays.parallelPrefix(sums, Long::sum);
        System.out.printf("%s%n", Arrays.stream(sums).mapToObj(String::valueOf).collect(Collectors.joining("\n")));
    }
}
public class Channels extends Template {}"#,
    },
];

const KOTLIN: &[Program] = &[Program {
    file: "Sums.kt",
    source: r#"
import java.io.PrintWriter
private val input = System.`in`.bufferedReader()
private fun next() = input.readLine()!!.trim().toLong()
fun PrintWriter.down(left: Long, before: Long) {
    if (left == 0L) return
    val sum = before + next()
    println(sum)
    down(left - 1, sum)
}
fun main() = Thread(null, { PrintWriter(System.out).use { it.down(next(), 0) } }, "", 1L shl 28).start()
"#,
}];
