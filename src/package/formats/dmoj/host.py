"""Stands in for DMOJ around a checker or an interactive grader, and rules in the COCI protocol."""

from __future__ import annotations

import inspect
import json
import math
import os
import runpy
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

Number = TypeVar("Number", int, float)


@dataclass
class CheckerResult:
    """What a checker may return in place of a bool."""

    passed: bool
    points: float
    feedback: str | None = None
    extended_feedback: str | None = None


class WrongAnswer(BaseException):
    """Ends a dialogue. A grader's own `except Exception` must not catch it."""


class InteractiveGrader:
    """A grader derives from this, and adds `interact`."""

    feedback: str | None = None


@dataclass
class Case:
    input_file: Path
    answer_file: Path
    points: float
    position: int
    batch: int

    def input_data(self) -> bytes:
        return self.input_file.read_bytes()

    def output_data(self) -> bytes:
        return self.answer_file.read_bytes()


class Interactor:
    """The line to the solution. Its end is an OSError."""

    def __init__(self) -> None:
        self.rest_of_line = b""

    def read(self) -> bytes:
        return unless_ended(sys.stdin.buffer.read())

    def readln(self, strip_newline: bool = True) -> bytes:
        line = unless_ended(sys.stdin.buffer.readline())
        return line.rstrip() if strip_newline else line

    def readtoken(self, delim: bytes | None = None) -> bytes:
        parts = (self.rest_of_line or self.readln()).split(delim, 1)
        self.rest_of_line = b"".join(parts[1:])
        return b"".join(parts[:1])

    def readint(self, lo: float = -math.inf, hi: float = math.inf, delim: bytes | None = None) -> int:
        return parse(int, self.readtoken(delim), lo, hi)

    def readfloat(
        self, lo: float = -math.inf, hi: float = math.inf, delim: bytes | None = None
    ) -> float:
        return parse(float, self.readtoken(delim), lo, hi)

    def write(self, val: object) -> None:
        with open(to_solution, "wb", closefd=False) as stream:
            stream.write(str(val).encode())

    def writeln(self, val: object) -> None:
        self.write(f"{val}\n")

    def close(self) -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), to_solution)


def unless_ended(data: bytes) -> bytes:
    if not data:
        raise OSError("the solution's output has ended")
    return data


def parse(kind: Callable[[bytes], Number], token: bytes, least: float, most: float) -> Number:
    try:
        number = kind(token[:10_001])
    except ValueError:
        raise WrongAnswer(f"{token[:20]!r} is not a number of the right kind") from None
    if len(token) > 10_000 or not least <= number <= most:
        raise WrongAnswer(f"{token[:20]!r} is not from {least} to {most}")
    return number


def utf8text(text: bytes | str, errors: str = "strict") -> str:
    return text if isinstance(text, str) else text.decode("utf-8", errors)


def utf8bytes(text: bytes | str) -> bytes:
    return text.encode() if isinstance(text, str) else text


def provide(name: str, *members: Any) -> None:
    module = ModuleType(name)
    vars(module).update({member.__name__: member for member in members})
    sys.modules[name] = module


def check(function: Callable[..., object], case: Case, output: Path, args: str) -> object:
    given = {
        "judge_input": case.input_data(),
        "point_value": case.points,
        "case_position": case.position,
        "batch": case.batch,
        **json.loads(args),
    }
    # A checker that uses one of these is refused, so here they are only named.
    for name in ("submission_source", "submission_language", "execution_time"):
        if name in inspect.signature(function).parameters:
            given[name] = None
    try:
        return function(output.read_bytes(), case.output_data(), **given)
    except UnicodeDecodeError:
        return CheckerResult(False, 0, "the output is not UTF-8")


def interact(grader: Any, case: Case) -> object:
    try:
        return grader.interact(case, Interactor())
    except (WrongAnswer, OSError) as fault:
        return CheckerResult(False, 0, str(fault))


def main() -> int:
    role, script, args, input_file, answer_file, output_file, points, position, batch = sys.argv[1:]
    for package in ("dmoj", "dmoj.graders", "dmoj.utils"):
        provide(package)
    provide("dmoj.result", CheckerResult)
    provide("dmoj.graders.interactive", InteractiveGrader, Interactor, WrongAnswer)
    provide("dmoj.utils.unicode", utf8text, utf8bytes)
    defined = runpy.run_path(str(Path(__file__).with_name(script)))

    case = Case(Path(input_file), Path(answer_file), json.loads(points), int(position), int(batch))
    if role == "checker":
        result = check(defined["check"], case, Path(output_file), args)
    else:
        result = interact(defined["Grader"](), case)
    if not isinstance(result, CheckerResult):
        return 0 if result else 1
    print(result.feedback or "", file=sys.stderr)
    if not case.points or result.points in (0, case.points):
        return 0 if result.points or (result.passed and not case.points) else 1
    print(f"partial {result.points}/{case.points}", file=sys.stderr)
    return 7


if __name__ == "__main__":
    # What the jury's code prints is a remark, and no part of the dialogue.
    to_solution = os.dup(1)
    os.dup2(2, 1)
    sys.exit(main())
