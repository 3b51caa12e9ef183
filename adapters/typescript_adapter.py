#!/usr/bin/env python3
"""Asks TypeScript whether one type is assignable to another, under `--strict`.

Usage: typescript_adapter.py [PATH-OF-TSC]. Run with TypeScript 7.1.2.

Integers become `bigint` and atoms `symbol`. A record is a read-only object with a mark, so that no tuple
or function is one. TypeScript has no negation, and no closed object type.
"""

import json
import re
import subprocess

from batch import FileChecker
from common import Json, Names, UnsupportedError, program, serve

FEATURES = """integers integer-singletons big-integers strings string-singletons atoms atom-singletons
    booleans tuples open-records optional-fields arrows unions intersections recursion lists""".split()

CONSTANTS = {"any": "unknown", "empty": "never", "int": "bigint", "string": "string", "atom": "symbol"}

OPTIONS = "--noEmit --strict --exactOptionalPropertyTypes --target es2020 --lib es2020 --pretty false".split()


class TypeScript(FileChecker):
    file_name = "questions.ts"
    diagnostic = re.compile(r"^questions\.ts\((?P<line>\d+),\d+\): error TS(?P<code>\d+).*", re.MULTILINE)
    # "Not assignable", and its wordings for missing and optional properties.
    no = frozenset({"2322", "2375", "2412", "2559", "2560", "2719", "2739", "2740", "2741", "2820"})
    # "Excessive stack depth", "excessively deep" and "too complex".
    limit = frozenset({"2321", "2589", "2590", "2859"})

    def __init__(self, tsc: str) -> None:
        super().__init__(tsc, *OPTIONS)
        self.atoms = Names("atom")

    def prelude(self) -> list[str]:
        return [f"declare const {atom}: unique symbol;" for atom in self.atoms.identifiers.values()]

    def alias(self, name: str, tree: Json) -> str:
        return f"type {name} = {self.write(tree)};"

    def test(self, left: str, right: str) -> str:
        return f"function test{left}(value: {left}): {right} {{ return value; }}"

    def write(self, tree: Json) -> str:
        match tree:
            case {"kind": "int", "value": digits}:
                return f"{int(digits)}n"
            case {"kind": "string", "value": text}:
                return json.dumps(text)
            case {"kind": "atom", "value": name}:
                return f"typeof {self.atoms[name]}"
            case {"kind": "bool"}:
                return f"(typeof {self.atoms['true']} | typeof {self.atoms['false']})"
            case {"kind": "tuple", "items": items}:
                return f"(readonly [{', '.join(map(self.write, items))}])"
            case {"kind": "record", "fields": fields, "open": True}:
                return f"{{ readonly record: true; {' '.join(map(self.field, fields))} }}"
            case {"kind": "arrow", "domain": domain, "codomain": codomain}:
                return f"((argument: {self.write(domain)}) => {self.write(codomain)})"
            case {"kind": "union", "items": items}:
                return f"({' | '.join(map(self.write, items))})"
            case {"kind": "intersection", "items": items}:
                return f"({' & '.join(map(self.write, items))})"
            case {"kind": "named", "name": name}:
                return str(name)
            case {"kind": kind} if kind in CONSTANTS:
                return CONSTANTS[kind]
        raise UnsupportedError(tree["kind"])

    def field(self, field: Json) -> str:
        label = json.dumps("." + field["label"])
        return f"readonly {label}{'?' * field['optional']}: {self.write(field['type'])};"


def main() -> None:
    tsc = program("tsc")
    version = subprocess.check_output([tsc, "--version"], text=True).split()[1]
    hello = {"name": "TypeScript", "version": version, "ops": ["subtype"], "features": FEATURES, "batch": 200}
    serve(hello, TypeScript(tsc).answer)


if __name__ == "__main__":
    main()
