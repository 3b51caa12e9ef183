#!/usr/bin/env python3
"""Asks TypeScript whether one type is assignable to another, under `--strict`.

Usage: typescript_adapter.py [PATH-OF-TSC].

Integers become `bigint` and atoms `symbol`. Records, functions and instances are read-only objects whose
`length` names their kind: a tuple's is a number, so TypeScript itself finds the four kinds disjoint. A class
is an interface with a property of its own. TypeScript has no negation, and no closed object type.
"""

import json
import re

from batch import FileChecker
from common import Json, UnsupportedError, program
from trees import ANY, Definitions, Names, other_fields

FEATURES = """integers integer-singletons big-integers strings string-singletons atoms atom-singletons
    booleans tuples one-tuples open-tuples rest-tuples open-records optional-fields key-domains arrows unions
    intersections recursion lists declarations classes generic-classes"""

CONSTANTS = {"any": "unknown", "empty": "never", "int": "bigint", "string": "string", "atom": "symbol"}

# The annotation of a parameter, and the type of a property that uses it so.
VARIANCES = {
    "covariant": ("out", "() => {0}"),
    "contravariant": ("in", "(value: {0}) => void"),
    "invariant": ("in out", "(value: {0}) => {0}"),
}


class Writer:
    def __init__(self, request: Json, mark: str) -> None:
        self.definitions = Definitions(request, mark)
        self.atoms, self.labels, self.parameters = Names(f"atom{mark}"), Names("key"), Names("T")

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
                rest = [f"...({self.write(tree['rest'])})[]"] if "rest" in tree else []
                return f"(readonly [{', '.join([*map(self.write, items), *rest])}])"
            case {"kind": "record", "open": True} | {"kind": "map"}:
                members = [*map(self.field, tree["fields"]), *self.index_signature(other_fields(tree))]
                return "{ " + "; ".join(['readonly length: "record"', *members]) + " }"
            case {"kind": "arrow", "domain": domain, "codomain": codomain}:
                signature = f"(argument: {self.write(domain)}): {self.write(codomain)}"
                return f'{{ readonly length: "function"; {signature} }}'
            case {"kind": "union", "items": items}:
                return f"({' | '.join(map(self.write, items))})"
            case {"kind": "intersection", "items": items}:
                return f"({' & '.join(map(self.write, items))})"
            case {"kind": "variable", "name": name}:
                return self.parameters[name]
            case {"kind": "class", "name": name, "arguments": [_, *_] as arguments}:
                return f"{name}<{', '.join(map(self.write, arguments))}>"
            case {"kind": "named" | "class", "name": name}:
                return str(name)
            case {"kind": kind} if kind in CONSTANTS:
                return CONSTANTS[kind]
        raise UnsupportedError(tree["kind"])

    def field(self, field: Json) -> str:
        return f"readonly {self.labels[field['label']]}{'?' * field['optional']}: {self.write(field['type'])}"

    def index_signature(self, values: Json) -> list[str]:
        return [] if values == ANY else [f"readonly [key: `key${{string}}`]: {self.write(values)}"]

    def declare(self, name: str, item: Json) -> str:
        if item["modifier"] != "open":
            raise UnsupportedError(f"a {item['modifier']} class")
        heads, members = [], ['readonly length: "instance"', f"readonly is{name}: true"]
        for parameter in item["parameters"]:
            own, (annotation, use) = self.parameters[parameter["name"]], VARIANCES[parameter["variance"]]
            heads.append(f"{annotation} {own}")
            members.append(f"readonly uses{name}{own}: {use.format(own)}")
        head = f"{name}<{', '.join(heads)}>" if heads else name
        parents = f" extends {', '.join(map(self.write, item['parents']))}" if item["parents"] else ""
        return f"interface {head}{parents} {{ {'; '.join(members)} }}"


class TypeScript(FileChecker):
    suffix = ".ts"
    comment = "//"
    options = tuple("--noEmit --strict --exactOptionalPropertyTypes --target es2020 --lib es2020".split())
    diagnostic = re.compile(r"^questions\d+\.ts\((?P<line>\d+),\d+\): error TS(?P<code>\d+).*", re.MULTILINE)
    # "Not assignable", and its wordings for missing and optional properties.
    no = frozenset({"2322", "2375", "2412", "2559", "2560", "2719", "2739", "2740", "2741", "2820"})
    # "Excessive stack depth", "excessively deep" and "too complex".
    limit = frozenset({"2321", "2589", "2590", "2859"})
    # A property must fit the index signature beside it, and an alias cannot recur through every rest.
    unsupported = frozenset({"2411", "2456"})

    def translate(self, request: Json, mark: str) -> list[str]:
        writer = Writer(request, mark)
        definitions = writer.definitions
        left, right = (writer.write(definitions.lift(request[side])) for side in ("left", "right"))
        lines = [writer.declare(name, item) for name, item in definitions.classes.items()]
        lines += [f"type {name} = {writer.write(tree)};" for name, tree in definitions.aliases.items()]
        atoms = [f"declare const {atom}: unique symbol;" for atom in writer.atoms.identifiers.values()]
        return [*atoms, *lines, f"function test{mark}(value: {left}): {right} {{ return value; }}"]


if __name__ == "__main__":
    TypeScript(program("tsc")).serve("TypeScript", FEATURES, batch=500)
