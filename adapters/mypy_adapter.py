#!/usr/bin/env python3
"""Asks mypy whether a value of one type may be passed for another. Usage: mypy_adapter.py [PATH-OF-MYPY]."""

import re

from common import program
from python_types import FEATURES, CallChecker


class Mypy(CallChecker):
    options = ("--python-version=3.13", "--show-traceback")
    diagnostic = re.compile(r"^questions\d+\.py:(?P<line>\d+): error: .*\[(?P<code>[\w-]+)\]$", re.MULTILINE)
    no = frozenset({"arg-type"})


if __name__ == "__main__":
    Mypy(program("mypy")).serve("mypy", FEATURES, batch=250)
