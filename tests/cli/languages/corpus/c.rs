//! C and C++.

use super::{Program, compare};

#[test]
fn c() {
    compare("gcc", "gcc -std=gnu89 -O2 -w -pthread $1 -lm && ./a.out", "", C);
}

#[test]
fn cpp() {
    compare("g++", "g++ -std=gnu++20 -O2 -w -pthread $1 && ./a.out", "", CPP);
}

#[test]
fn old_cpp() {
    compare("g++", "g++ -std=gnu++11 -O2 -w $1 && ./a.out", "", OLD_CPP);
}

const OLD_CPP: &[Program] = &[
    Program {
        file: "reads_to_a_pointer.cpp",
        source: r#"
#include <cstdlib>
#include <iostream>
char word[30];
int main() {
    long long count, sum = 0;
    for (std::cin >> count; std::cin >> word + 1;) std::cout << (sum += atol(word + 1)) << '\n';
}"#,
    },
    Program {
        file: "names_that_std_took.cpp",
        source: r#"
#include <cstdio>
#include <vector>
using namespace std;
long long size, data;
int main() {
    scanf("%lld", &size);
    for (register long long sum = 0; size--;) scanf("%lld", &data), printf("%lld\n", sum += data);
}"#,
    },
];

const C: &[Program] = &[
    Program {
        file: "old_style.c",
        source: r#"
long long sum;
add(number) { sum += number; if (number < 0) return; }
main(argc, argv) char **argv; {
    int count, number, address = &count;
    for (scanf("%d", &count); count--; printf("%lld\n", sum)) scanf("%d", &number), add(number);
    exit(0);
}"#,
    },
    Program {
        file: "mapped_input.c",
        source: r#"
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
int main(void) {
    struct stat input; char *at; long count; long long sum = 0;
    fstat(0, &input);
    at = mmap(0, input.st_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_POPULATE, 0, 0);
    madvise(at, input.st_size, MADV_SEQUENTIAL);
    for (count = strtol(at, &at, 10); count--;) printf("%lld\n", sum += strtol(at, &at, 10));
    return 0;
}"#,
    },
    Program {
        file: "one_read_one_write.c",
        source: r#"
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
char in[1 << 25], out[1 << 25];
int main(void) {
    char *at = in, *to = out; long count; long long sum = 0;
    read(0, in, sizeof in);
    for (count = strtol(at, &at, 10); count--;) to += sprintf(to, "%lld\n", sum += strtol(at, &at, 10));
    write(1, out, to - out);
    _exit(0);
}"#,
    },
    Program {
        file: "rewinds.c",
        source: r#"
#include <stdio.h>
int main(void) {
    long count, number; long long sum = 0;
    fseek(stdin, 0, SEEK_END);
    if (ftell(stdin) < 100) return 1;
    rewind(stdin);
    for (scanf("%ld", &count); count--;) scanf("%ld", &number), printf("%lld\n", sum += number);
    return fclose(stdout);
}"#,
    },
    Program {
        file: "code_page.c",
        source: r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
/* «D1»«F3»«EC»«EC»«E0» */
static char out[1 << 22], *to = out;
static void flush(void) { fwrite(out, 1, to - out, stdout); }
int main(void) {
    long count, number; long long sum = strlen("«E4»«E0»") - 2 + (unsigned char)'«FF»' - 255;
    atexit(flush);
    for (scanf("%ld", &count); count--;) scanf("%ld", &number), to += sprintf(to, "%lld\n", sum += number);
    system("pause");
    return 0;
}"#,
    },
    Program {
        file: "wide_characters.c",
        source: r#"
#include <locale.h>
#include <stdlib.h>
#include <wchar.h>
#include <wctype.h>
int main(void) {
    long count, number; long long sum;
    setlocale(LC_ALL, "");
    sum = mbstowcs(0, "äöü", 0) - 3 + towupper(L'я') - L'Я';
    for (wscanf(L"%ld", &count); count--;) wscanf(L"%ld", &number), wprintf(L"%lld\n", sum += number);
    return 0;
}"#,
    },
    Program {
        file: "raises_limits.c",
        source: r#"
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>
int main(void) {
    struct rlimit stack; long count, number; long long sum = 0;
    getrlimit(RLIMIT_STACK, &stack);
    if (stack.rlim_max > 1 << 30) stack.rlim_cur = 1 << 30;
    if (setrlimit(RLIMIT_STACK, &stack)) return 1;
    for (scanf("%ld", &count); count--;) scanf("%ld", &number), printf("%lld\n", sum += number);
    return fflush(stdout) || fsync(1);
}"#,
    },
    Program {
        file: "thread_stack.c",
        source: r#"
#include <pthread.h>
#include <stdio.h>
long long sum;
int down(long left) {
    volatile char frame[512]; long number;
    if (!left) return 0;
    scanf("%ld", &number), printf("%lld\n", sum += number);
    return frame[0] = 0, down(left - 1) + frame[0];
}
void *solve(void *nothing) { long count; scanf("%ld", &count); down(count); return nothing; }
int main(void) {
    pthread_attr_t attributes; pthread_t thread;
    pthread_attr_init(&attributes), pthread_attr_setstacksize(&attributes, 1 << 30);
    return pthread_create(&thread, &attributes, solve, 0) || pthread_join(thread, 0);
}"#,
    },
];

const CPP: &[Program] = &[
    Program {
        file: "template.cpp",
        source: r#"
#pragma GCC optimize("O3,unroll-loops")
#pragma comment(linker, "/STACK:1000000000")
#include <bits/stdc++.h>
#include <ext/pb_ds/assoc_container.hpp>
#define int long long
using namespace std;
mt19937_64 rng(chrono::steady_clock::now().time_since_epoch().count() ^ random_device()());
int table[1 << 27];
signed main() {
    if (fopen("task.in", "r")) freopen("task.in", "r", stdin), freopen("task.out", "w", stdout);
    ios::sync_with_stdio(false), cin.tie(nullptr);
    __gnu_pbds::gp_hash_table<int, int> seen;
    int count; __int128 sum = table[rng() % 100];
    for (cin >> count; count--;) { int number; cin >> number; seen[number]++; cout << (int)(sum += number) << '\n'; }
    cerr << 1.0 * clock() / CLOCKS_PER_SEC << " s" << endl;
}"#,
    },
    Program {
        file: "flushes_in_a_destructor.cpp",
        source: r#"
#include <cstdio>
#include <charconv>
struct Output { char text[1 << 22], *end = text; ~Output() { fwrite_unlocked(text, 1, end - text, stdout); } };
long long next() { long long n = 0; for (int c; (c = getchar_unlocked()) >= '0';) n = n * 10 + c - '0'; return n; }
int main() {
    static Output *out = new Output;
    static struct Owner { ~Owner() { delete out; } } owner;
    for (long long count = next(), sum = 0; count--; *out->end++ = '\n')
        out->end = std::to_chars(out->end, out->end + 20, sum += next()).ptr;
}"#,
    },
    Program {
        file: "locale_and_thread.cpp",
        source: r#"
#include <fstream>
#include <iostream>
#include <locale>
#include <thread>
int main() {
    std::locale::global(std::locale(""));
    std::cout.imbue(std::locale());
    std::thread([] {
        std::ifstream in("/dev/stdin");
        long long count, number, sum = 0;
        for (in >> count; in >> number;) std::cout << (sum += number) << std::endl;
    }).join();
}"#,
    },
];
