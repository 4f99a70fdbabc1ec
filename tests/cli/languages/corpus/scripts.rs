//! Python, JavaScript, Ruby and PHP.

use super::{Program, compare};

#[test]
fn python() {
    compare("python3", "python3 $1", "", PYTHON);
}

#[test]
fn pypy() {
    compare("pypy3", "pypy3 $1", "--language pypy", PYTHON);
}

#[test]
fn javascript() {
    compare("node", "node $1", "", JAVASCRIPT);
}

#[test]
fn ruby() {
    compare("ruby", "ruby $1", "", RUBY);
}

#[test]
fn php() {
    compare("php", "php $1", "", PHP);
}

const PYTHON: &[Program] = &[
    Program {
        file: "bytes_io.py",
        source: r#"
import atexit, io, os, sys
input = io.BytesIO(os.read(0, os.fstat(0).st_size)).readline
sys.stdout = out = io.StringIO()
atexit.register(lambda: os.write(1, out.getvalue().encode()))
total = 0
for _ in range(int(input())):
    total += int(input())
    print(total)
"#,
    },
    Program {
        file: "thread_stack.py",
        source: r#"
import sys, threading
def down(left, total):
    if left:
        total += int(sys.stdin.readline())
        sys.stdout.write(f"{total}\n")
        down(left - 1, total)
sys.setrecursionlimit(1 << 20)
threading.stack_size(1 << 28)
threading.Thread(target=lambda: down(int(input()), 0)).start()
"#,
    },
    Program {
        file: "raises_limits.py",
        source: r#"
import resource, sys
resource.setrlimit(resource.RLIMIT_STACK, (resource.getrlimit(resource.RLIMIT_STACK)[1],) * 2)
sys.stdin.reconfigure(encoding="ascii")
total = 0
for line in sys.stdin.readlines()[1:]:
    sys.stdout.buffer.write(b"%d\n" % (total := total + int(line)))
sys.stdout.close()
"#,
    },
    Program {
        file: "mapped_input.py",
        source: r#"
import decimal, fractions, itertools, mmap, os, random, sys
if os.path.exists("input.txt"):
    sys.stdin = open("input.txt")
_, *numbers = map(int, mmap.mmap(0, 0, access=mmap.ACCESS_READ).read().split())
print(*itertools.accumulate(numbers), sep="\n", flush=True)
os._exit(0)
"#,
    },
    Program {
        file: "code_page.py",
        source: r#"# -*- coding: cp1251 -*-
import locale
locale.setlocale(locale.LC_ALL, "")
total = ord("«FF»") - 0x44f  # «D1»«F3»«EC»«EC»«E0»
with open("/dev/stdout", "w") as out:
    for line in [*open(0)][1:]:
        total += int(line)
        print(total, file=out)
exit()
"#,
    },
];

const JAVASCRIPT: &[Program] = &[
    Program {
        file: "whole_input.js",
        source: r#"
const [, ...numbers] = require('fs').readFileSync('/dev/stdin', 'utf8').trim().split('\n').map(BigInt);
let sum = 0n;
console.log(numbers.map(number => sum += number).join('\n'));
"#,
    },
    Program {
        file: "lines.mjs",
        source: r#"
import { createInterface } from 'node:readline';
const sums = [];
for await (const line of createInterface({ input: process.stdin })) sums.push(sums.length && sums.at(-1) + +line);
process.stdout.write(sums.slice(1).join('\n') + '\n');
"#,
    },
    Program {
        file: "exits_at_once.js",
        source: r#"
const lines = [];
require('readline').createInterface({ input: process.stdin }).on('line', line => lines.push(+line)).on('close', () => {
    let sum = 0;
    console.log(lines.slice(1).map(number => sum += number).join('\n'));
    process.exit(0);
});
"#,
    },
    Program {
        file: "writes_once.js",
        source: r#"
const fs = require('fs');
let sum = process.stdout.isTTY ? NaN : 0;
fs.writeSync(1, fs.readFileSync(0, 'latin1').trim().split('\n').slice(1).map(line => `${sum += +line}\n`).join(''));
"#,
    },
    Program {
        file: "events.js",
        source: r#"
let text = '', sum = 0;
process.stdin.on('data', piece => text += piece).on('end', () => {
    for (const line of text.trim().split('\n').slice(1)) console.log(sum += +line);
});
"#,
    },
];

const RUBY: &[Program] = &[
    Program {
        file: "plain.rb",
        source: r#"
require 'set'
require 'prime'
require 'bigdecimal'
sum = 0
out = Array.new(gets.to_i) { sum += gets.to_i }
at_exit { puts out }
"#,
    },
    Program {
        file: "code_page.rb",
        source: r#"# encoding: Shift_JIS
sum = "«82»«A0»".bytesize - 2
Thread.new { STDIN.read.split.drop(1).each { |word| p sum += word.to_i } }.join
"#,
    },
];

const PHP: &[Program] = &[
    Program {
        file: "buffered.php",
        source: r#"<?php
ini_set('memory_limit', '1024M');
ob_start();
$sum = strlen("«E4»«E0»") - 2;
for (fscanf(STDIN, "%d", $count); $count--;) echo $sum += (int)fgets(STDIN), PHP_EOL;
?>
"#,
    },
    Program {
        file: "streams.php",
        source: r#"<?php
$out = fopen('php://stdout', 'w');
$sum = 0;
foreach (array_slice(file('php://stdin', FILE_IGNORE_NEW_LINES), 1) as $line)
    if (ctype_digit($line)) fprintf($out, "%d\n", $sum += $line);
"#,
    },
];
