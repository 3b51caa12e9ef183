#!/usr/bin/env python3
"""Asks Julia's `<:`, and its `typeintersect` for intersections. Usage: julia_adapter.py [PATH-OF-JULIA].

Integers, strings and atoms are three families of singleton types. A disjoint class is an abstract type, and a
final one a struct. Julia has no negation, no arrows, no recursive aliases and no covariant records.
"""

import re

from batch import FileChecker
from common import Json, UnsupportedError, program
from trees import Definitions, Names

FEATURES = """integers integer-singletons big-integers strings string-singletons atoms atom-singletons
    booleans tuples one-tuples open-tuples rest-tuples unions intersections declarations classes
    disjoint-classes final-classes generic-classes"""

FAMILIES = {"int": "Whole", "string": "Words", "atom": "Atom"}

# Evaluates a file line by line, and reports each that is false or fails.
DRIVER = """
for (number, line) in enumerate(eachline(ARGS[1]))
    try
        Core.eval(Main, Meta.parse(replace(line, r"^@show " => ""))) === false && println(number, " no")
    catch failure
        text = replace(sprint(showerror, failure), '\\n' => ' ')
        println(number, occursin("cannot be Union{}", text) ? " empty " : " error ", text)
    end
end
"""


class Writer:
    def __init__(self, request: Json, mark: str) -> None:
        self.definitions = Definitions(request, mark)
        self.values, self.parameters = Names(":v"), Names("T")

    def write(self, tree: Json) -> str:
        match tree:
            case {"kind": "any"}:
                return "Any"
            case {"kind": "empty"}:
                return "Union{}"
            case {"kind": "bool"}:
                return f"Union{{Atom{{{self.values['true']}}}, Atom{{{self.values['false']}}}}}"
            case {"kind": kind} if kind in FAMILIES:
                return FAMILIES[kind] + (f"{{{self.values[tree['value']]}}}" if "value" in tree else "")
            case {"kind": "tuple", "items": items}:
                rest = [f"Vararg{{{self.write(tree['rest'])}}}"] if "rest" in tree else []
                return f"Tuple{{{', '.join([*map(self.write, items), *rest])}}}"
            case {"kind": "union", "items": items}:
                return f"Union{{{', '.join(map(self.write, items))}}}"
            case {"kind": "intersection", "items": [only]}:
                return self.write(only)
            case {"kind": "intersection", "items": [*others, last]}:
                return f"typeintersect({self.write(tree | {'items': others})}, {self.write(last)})"
            case {"kind": "variable", "name": name}:
                return self.parameters[name]
            case {"kind": "class", "name": name, "arguments": arguments}:
                return f"{name}{{{', '.join(map(self.write, arguments))}}}" if arguments else str(name)
        raise UnsupportedError(tree["kind"])

    def declare(self, name: str, item: Json) -> str:
        if item["modifier"] == "open" or len(item["parents"]) > 1:
            raise UnsupportedError("multiple inheritance")
        if any(parameter["variance"] != "invariant" for parameter in item["parameters"]):
            raise UnsupportedError("a parameter that is not invariant")
        parameters = ", ".join(self.parameters[parameter["name"]] for parameter in item["parameters"])
        head = f"{name}{{{parameters}}}" if parameters else name
        parent = "".join(f" <: {self.write(parent)}" for parent in item["parents"])
        return f"{'struct' if item['modifier'] == 'final' else 'abstract type'} {head}{parent} end"


class Julia(FileChecker):
    suffix = ".jl"
    comment = "#"
    options = ("--startup-file=no",)
    diagnostic = re.compile(r"^(?P<line>\d+) (?P<code>no|empty|error)\b.*", re.MULTILINE)
    no = frozenset({"no"})
    # Julia refuses to build a tuple type with an empty component.
    unsupported = frozenset({"empty"})

    def command(self) -> list[str]:
        return [self.program, *self.options, "--compile=min", "--eval", DRIVER]

    def prelude(self, source: str) -> list[str]:
        return [f"struct {family}{{V}} end" for family in FAMILIES.values() if family in source]

    def translate(self, request: Json, mark: str) -> list[str]:
        writer = Writer(request, mark)
        left, right = (writer.write(writer.definitions.lift(request[side])) for side in ("left", "right"))
        classes = [writer.declare(name, item) for name, item in writer.definitions.classes.items()]
        return [*classes, f"@show {left} <: {right}"]


if __name__ == "__main__":
    Julia(program("julia")).serve("Julia", FEATURES, batch=1000)
