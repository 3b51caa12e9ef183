#!/usr/bin/env python3
"""Asks Astral's ty, through `is_subtype_of`. Usage: ty_adapter.py [PATH-OF-TY]. Run with ty 1.5.0.

Atoms become `bytes`, as Python's `bool` is an `int`. Arrows and records are left out: a `Callable` may
also be an `int` or a tuple, and a `TypedDict` is mutable.
"""

import re
import subprocess

from batch import FileChecker
from common import Json, UnsupportedError, program, serve

FEATURES = """integers integer-singletons strings string-singletons atoms atom-singletons booleans
    tuples unions intersections negations recursion lists""".split()

CONSTANTS = {
    "any": "object",
    "empty": "Never",
    "int": "int",
    "string": "str",
    "atom": "bytes",
    "bool": "Literal[b'true', b'false']",
}


def write(tree: Json) -> str:
    match tree:
        case {"kind": "int", "value": digits}:
            return f"Literal[{int(digits)}]"
        case {"kind": "string", "value": text}:
            return f"Literal[{text!a}]"
        case {"kind": "atom", "value": name}:
            return f"Literal[{name.encode()!r}]"
        case {"kind": "tuple", "items": items}:
            return f"tuple[{', '.join(map(write, items)) or '()'}]"
        case {"kind": "union", "items": items}:
            return f"Union[{', '.join(map(write, items))}]"
        case {"kind": "intersection", "items": items}:
            return f"Intersection[{', '.join(map(write, items))}]"
        case {"kind": "difference", "left": left, "right": right}:
            return f"Intersection[{write(left)}, Not[{write(right)}]]"
        case {"kind": "not", "type": inner}:
            return f"Not[{write(inner)}]"
        case {"kind": "named", "name": name}:
            return str(name)
        case {"kind": kind} if kind in CONSTANTS:
            return CONSTANTS[kind]
    raise UnsupportedError(tree["kind"])


class Ty(FileChecker):
    file_name = "questions.py"
    diagnostic = re.compile(r"^questions\.py:(?P<line>\d+):\d+: error\[(?P<code>[\w-]+)\].*", re.MULTILINE)
    no = frozenset({"static-assert-error"})

    def prelude(self) -> list[str]:
        return [
            "from typing import Literal, Never, Union",
            "from ty_extensions import Intersection, Not, static_assert",
            "from ty_extensions._internal import is_subtype_of",
        ]

    def alias(self, name: str, tree: Json) -> str:
        return f"type {name} = {write(tree)}"

    def test(self, left: str, right: str) -> str:
        return f"static_assert(is_subtype_of({left}, {right}))"


def main() -> None:
    ty = program("ty")
    version = subprocess.check_output([ty, "--version"], text=True).split()[1]
    checker = Ty(ty, "check", "--python-version=3.13", "--output-format=concise", "--color=never")
    serve(
        {"name": "ty", "version": version, "ops": ["subtype"], "features": FEATURES, "batch": 200},
        checker.answer,
    )


if __name__ == "__main__":
    main()
