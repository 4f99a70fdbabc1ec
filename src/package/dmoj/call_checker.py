"""Calls the `check` function of a DMOJ checker, and gives its ruling in the CMS protocol."""

import inspect
import json
import runpy
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType


@dataclass
class CheckerResult:
    """What a checker may return in place of a bool."""

    passed: bool
    points: float
    feedback: "str | None" = None
    extended_feedback: "str | None" = None


def utf8text(text: "bytes | str", errors: str = "strict") -> str:
    return text if isinstance(text, str) else text.decode("utf-8", errors)


def utf8bytes(text: "bytes | str") -> bytes:
    return text.encode() if isinstance(text, str) else text


def provide(name: str, **members: object) -> None:
    module = ModuleType(name)
    vars(module).update(members)
    sys.modules[name] = module


def main() -> None:
    input_file, answer_file, output_file, checker, args, points, position, batch = sys.argv[1:]
    provide("dmoj")
    provide("dmoj.result", CheckerResult=CheckerResult)
    provide("dmoj.utils")
    provide("dmoj.utils.unicode", utf8text=utf8text, utf8bytes=utf8bytes)
    check = runpy.run_path(str(Path(__file__).with_name(checker)))["check"]

    worth = float(points)
    given = {
        "judge_input": Path(input_file).read_bytes(),
        "point_value": int(worth) if worth.is_integer() else worth,
        "case_position": int(position),
        "batch": int(batch),
        **json.loads(args),
    }
    # A checker that uses one of these is refused, so here they are only named.
    for name in ("submission_source", "submission_language", "execution_time"):
        if name in inspect.signature(check).parameters:
            given[name] = None
    try:
        result = check(Path(output_file).read_bytes(), Path(answer_file).read_bytes(), **given)
    except UnicodeDecodeError:
        result = CheckerResult(False, 0, "the output is not UTF-8")

    if not isinstance(result, CheckerResult):
        result = CheckerResult(bool(result), worth if result else 0)
    print(result.points / worth if worth else int(result.passed))
    print(result.feedback or "", file=sys.stderr)


if __name__ == "__main__":
    main()
