//! Rust, Go, Pascal, C#, Haskell and OCaml.

use super::{Program, compare};

#[test]
fn rust() {
    compare("rustc", "rustc --edition 2021 -O $1 && ./$2", "", RUST);
}

#[test]
fn go() {
    compare("go", "GOCACHE=$PWD/../go-cache go build $1 && ./$2", "", GO);
}

#[test]
fn pascal() {
    compare("fpc", "fpc -O2 -Sg $1 >&2 && ./$2", "", PASCAL);
}

#[test]
fn delphi() {
    compare("fpc", "fpc -O2 -Mdelphi $1 >&2 && ./$2", "", DELPHI);
}

#[test]
fn csharp() {
    compare("mcs", "mcs -optimize+ -unsafe -r:System.Numerics $1 && mono $2.exe", "", CSHARP);
}

#[test]
fn haskell() {
    compare("ghc", "ghc -O2 -v0 $1 && ./$2", "", HASKELL);
}

#[test]
fn ocaml() {
    compare("ocamlopt", "ocamlopt -w -a -I +str str.cmxa $1 && ./a.out", "", OCAML);
}

const RUST: &[Program] = &[Program {
    file: "thread_stack.rs",
    source: r#"
use std::io::{BufWriter, Read, Write};
use std::os::fd::FromRawFd;
fn solve() {
    let mut text = String::new();
    unsafe { std::fs::File::from_raw_fd(0) }.read_to_string(&mut text).unwrap();
    let mut out = BufWriter::new(std::io::stdout().lock());
    let mut seen = std::collections::HashSet::new();
    let mut sum = 0;
    for word in text.split_ascii_whitespace().skip(1) {
        sum += word.parse::<i64>().unwrap();
        if seen.insert(sum) { writeln!(out, "{sum}").unwrap(); }
    }
}
fn main() { std::thread::Builder::new().stack_size(1 << 30).spawn(solve).unwrap().join().unwrap() }
"#,
}];

const GO: &[Program] = &[Program {
    file: "buffered.go",
    source: r#"
package main
import ("bufio"; "fmt"; "math/big"; "os"; "runtime/debug")
var table [1 << 27]int64
func main() {
    debug.SetGCPercent(-1)
    debug.SetMaxStack(1 << 31)
    in, out := bufio.NewReader(os.Stdin), bufio.NewWriter(os.Stdout)
    defer out.Flush()
    numbers := make(chan int64, 1024)
    go func() {
        var count, number int64
        for fmt.Fscan(in, &count); count > 0; count-- { fmt.Fscan(in, &number); numbers <- number }
        close(numbers)
    }()
    sum := big.NewInt(table[len(os.Args)])
    for number := range numbers { fmt.Fprintln(out, sum.Add(sum, big.NewInt(number))) }
}"#,
}];

const PASCAL: &[Program] = &[
    Program {
        file: "turbo.pas",
        source: r#"{$M 65520,0,655360} {$R-,Q-,I-}
program Sums; { «91»«E3»«AC»«AC»«A0» }
label again;
var count, number: longint; sum: int64; letter: char; buffer: array[1..65536] of byte;
begin
  assign(input, ''); reset(input); settextbuf(input, buffer);
  assign(output, ''); rewrite(output);
  letter := '«EF»'; sum := ord(letter) - 239; readln(count);
  again: readln(number); inc(sum, number); writeln(sum);
  if not seekeof then goto again;
  close(output); halt(0)
end."#,
    },
    Program {
        file: "objects.pp",
        source: r#"{$mode objfpc}{$H+}
uses SysUtils, Math, fgl;
var sums: specialize TFPGList<int64>; line: string; sum: int64;
begin
  sums := specialize TFPGList<int64>.Create; readln; sum := 0;
  while not eof do begin readln(line); sum += Max(0, StrToInt64(line)); sums.Add(sum) end;
  for sum in sums do writeln(Format('%d', [sum]))
end."#,
    },
];

const DELPHI: &[Program] = &[Program {
    file: "Project1.dpr",
    source: r#"program Project1;
{$APPTYPE CONSOLE}
uses SysUtils;
function Next: Integer;
begin try ReadLn(Result) except Result := 0 end end;
var i: Integer; sum: Int64;
begin
  sum := 0;
  for i := 1 to Next do begin sum := sum + Next; WriteLn(sum) end;
end."#,
}];

const CSHARP: &[Program] = &[
    Program {
        file: "ThreadStack.cs",
        source: r#"
using System;
using System.IO;
using System.Threading;
namespace Contest {
    class Program {
        static void Down(int left, long sum) {
            if (left == 0) return;
            Console.WriteLine(sum += long.Parse(Console.ReadLine()));
            Down(left - 1, sum);
        }
        static void Main(string[] args) {
            Console.SetOut(new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = false });
            var thread = new Thread(() => Down(int.Parse(Console.ReadLine()), 0), 1 << 28);
            thread.Start();
            thread.Join();
            Console.Out.Flush();
        }
    }
}"#,
    },
    Program {
        file: "Linq.cs",
        source: r#"
using System;
using System.Globalization;
using System.Linq;
using System.Numerics;
static class Linq {
    static unsafe void Main() {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        int* one = stackalloc int[1];
        *one = 1;
        BigInteger sum = 0;
        var numbers = Console.In.ReadToEnd().Trim().Split().Skip(*one).Select(long.Parse);
        Console.WriteLine(string.Join("\n", numbers.Select(number => $"{sum += number}")));
        Environment.Exit(0);
    }
}"#,
    },
];

const HASKELL: &[Program] = &[
    Program {
        file: "strict.hs",
        source: r#"{-# LANGUAGE BangPatterns #-}
module Main (main) where
import Data.Array.Unboxed
import qualified Data.ByteString.Char8 as B
import qualified Data.Map.Strict as M
import Data.Maybe
main :: IO ()
main = do
  (count : numbers) <- map (fst . fromJust . B.readInt) . B.words <$> B.getContents
  let !sums = listArray (1, count) (scanl1 (+) numbers) :: UArray Int Int
  mapM_ print (M.elems (M.fromList (assocs sums)))
"#,
    },
    Program {
        file: "literate.lhs",
        source: r#"The sums — lazily.

> main = interact $ unlines . map show . scanl1 (+) . map read . tail . lines
"#,
    },
];

const OCAML: &[Program] = &[Program {
    file: "sums.ml",
    source: r#"(* Somme pr«E9»fixe *)
let () =
  let sum = ref (String.length "«E9»" - List.length (Str.split (Str.regexp " ") "a")) in
  for _ = 1 to Scanf.scanf " %d" (fun count -> count) do
    Scanf.scanf " %d" (fun number -> sum := !sum + number);
    Printf.printf "%d\n" !sum
  done
"#,
}];
