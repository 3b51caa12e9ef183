#!/usr/bin/env python3
"""Asks Astral's ty, through `is_subtype_of`. Usage: ty_adapter.py [PATH-OF-TY].

A type variable is a parameter of a function around the question.
"""

import re

from common import program
from python_types import FEATURES, PythonChecker


class Ty(PythonChecker):
    options = ("check", "--python-version=3.13", "--output-format=concise")
    diagnostic = re.compile(r"^questions\d+\.py:(?P<line>\d+):\d+: error\[(?P<code>[\w-]+)\].*", re.MULTILINE)
    no = frozenset({"static-assert-error"})

    def test(self, left: str, right: str, mark: str) -> list[str]:
        return [f"static_assert(is_subtype_of({left}, {right}))"]


if __name__ == "__main__":
    Ty(program("ty")).serve("ty", f"{FEATURES} intersections negations variables key-domains", batch=500)
