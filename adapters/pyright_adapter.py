#!/usr/bin/env python3
"""Asks pyright whether a value of one type may be passed for another.

Usage: pyright_adapter.py [PATH-OF-PYRIGHT].
"""

import re

from common import program
from python_types import FEATURES, CallChecker


class Pyright(CallChecker):
    options = ("--pythonversion", "3.13")
    # A message may go on over indented lines, and its code ends the last.
    diagnostic = re.compile(
        r"^.*questions\d+\.py:(?P<line>\d+):\d+ - error: (?:.*\n(?!.*questions\d+\.py:)(?=\s))*"
        r".*?(?: \((?P<code>report\w+)\))?$",
        re.MULTILINE,
    )
    no = frozenset({"reportArgumentType"})
    per_file = 10


if __name__ == "__main__":
    Pyright(program("pyright")).serve("pyright", f"{FEATURES} big-integers key-domains", batch=1000)
