"""Types as Python writes them, for ty, mypy and pyright.

Atoms become `bytes`, as Python's `bool` is an `int`. A record is a `TypedDict` of read-only items. A class
descends from one disjoint base, so that no instance is a number, a string or a tuple.
"""

import re
from abc import abstractmethod

from batch import FileChecker
from common import Json, UnsupportedError
from trees import ANY, EMPTY, Definitions, Names, other_fields

# What all three have.
FEATURES = """integers integer-singletons strings string-singletons atoms atom-singletons booleans tuples
    one-tuples open-tuples rest-tuples closed-records open-records optional-fields arrows unions recursion
    lists declarations classes disjoint-classes final-classes generic-classes"""

CONSTANTS = {
    "any": "object",
    "empty": "Never",
    "int": "int",
    "string": "str",
    "atom": "bytes",
    "bool": "Literal[b'true', b'false']",
}

IMPORTS = {
    "typing": "Callable Generic Literal Never NotRequired TypeVar final",
    "typing_extensions": "ReadOnly TypedDict disjoint_base",
    "ty_extensions": "Intersection Not static_assert",
    "ty_extensions._internal": "is_subtype_of",
}

DECORATORS = {"open": [], "disjoint": ["@disjoint_base"], "final": ["@final"]}


class Writer:
    """The types of one question, and the statements that define what they name."""

    def __init__(self, request: Json, mark: str) -> None:
        self.mark = mark
        self.definitions = Definitions(request, mark)
        self.labels, self.variables = Names("key"), Names("T")
        self.records: dict[tuple[str, ...], str] = {}
        # The parameters of the class whose parents are being written.
        self.parameters: dict[str, str] = {}

    def side(self, tree: Json) -> str:
        return self.write(self.definitions.lift(tree))

    def write(self, tree: Json) -> str:
        match tree:
            case {"kind": "int", "value": digits}:
                return f"Literal[{int(digits)}]"
            case {"kind": "string", "value": text}:
                return f"Literal[{text!a}]"
            case {"kind": "atom", "value": name}:
                return f"Literal[{name.encode()!r}]"
            case {"kind": "tuple", "items": [], "rest": rest}:
                return f"tuple[{self.write(rest)}, ...]"
            case {"kind": "tuple", "items": items, "rest": rest}:
                return f"tuple[{self.several(items)}, *tuple[{self.write(rest)}, ...]]"
            case {"kind": "tuple", "items": items}:
                return f"tuple[{self.several(items) or '()'}]"
            case {"kind": "record" | "map"}:
                return self.record(tree)
            case {"kind": "arrow", "domain": domain, "codomain": codomain}:
                return f"Callable[[{self.write(domain)}], {self.write(codomain)}]"
            case {"kind": "union", "items": items}:
                return " | ".join(map(self.write, items))
            case {"kind": "intersection", "items": items}:
                return f"Intersection[{self.several(items)}]"
            case {"kind": "difference", "left": left, "right": right}:
                return f"Intersection[{self.write(left)}, Not[{self.write(right)}]]"
            case {"kind": "not", "type": inner}:
                return f"Not[{self.write(inner)}]"
            case {"kind": "variable", "name": name}:
                return self.parameters.get(name) or self.variables[name]
            case {"kind": "class", "name": name, "arguments": [_, *_] as arguments}:
                return f"{name}[{self.several(arguments)}]"
            case {"kind": "named" | "class", "name": name}:
                return str(name)
            case {"kind": kind} if kind in CONSTANTS:
                return CONSTANTS[kind]
        raise UnsupportedError(tree["kind"])

    def several(self, trees: list[Json]) -> str:
        return ", ".join(map(self.write, trees))

    def record(self, tree: Json) -> str:
        others = other_fields(tree)
        if self.parameters:
            raise UnsupportedError("a record among the arguments of a parent")
        option = "" if others == ANY else ", closed=True"
        if others not in (ANY, EMPTY):
            option = f", extra_items=ReadOnly[{self.write(others)}]"
        fields = [f"    {self.labels[field['label']]}: {self.field(field)}" for field in tree["fields"]]
        key = (option, *(fields or ["    pass"]))
        return self.records.setdefault(key, f"R{self.mark}{len(self.records)}")

    def field(self, field: Json) -> str:
        written = self.write(field["type"])
        return f"ReadOnly[NotRequired[{written}]]" if field["optional"] else f"ReadOnly[{written}]"

    def statements(self) -> list[str]:
        """Aliases come first, as they are evaluated late, and then each class after those that it names."""
        aliases = [f"type {name} = {self.write(tree)}" for name, tree in self.definitions.aliases.items()]
        classes = [
            line for name, item in self.definitions.classes.items() for line in self.declare(name, item)
        ]
        records = [
            line
            for (option, *fields), name in self.records.items()
            for line in (f"class {name}(TypedDict{option}):", *fields)
        ]
        return aliases + classes + records

    def declare(self, name: str, item: Json) -> list[str]:
        lines = []
        for parameter in item["parameters"]:
            own = self.parameters[parameter["name"]] = f"{name}_{len(self.parameters)}"
            variance = "" if parameter["variance"] == "invariant" else f", {parameter['variance']}=True"
            lines.append(f'{own} = TypeVar("{own}"{variance})')
        # Later classes first, which gives every class a consistent method resolution order.
        order = list(self.definitions.classes)
        parents = sorted(item["parents"], key=lambda parent: -order.index(parent["name"]))
        bases = [self.base(parent) for parent in parents] or ["Instance"]
        if self.parameters:
            bases.append(f"Generic[{', '.join(self.parameters.values())}]")
        self.parameters = {}
        return [*lines, *DECORATORS[item["modifier"]], f"class {name}({', '.join(bases)}): ..."]

    def base(self, parent: Json) -> str:
        """An argument that names a class is quoted, as that class may not exist yet."""
        written = map(self.write, parent["arguments"])
        arguments = [repr(each) if re.search(r"\bC\w*\d\b", each) else each for each in written]
        return f"{parent['name']}[{', '.join(arguments)}]" if arguments else str(parent["name"])


class PythonChecker(FileChecker):
    suffix = ".py"
    comment = "#"

    @abstractmethod
    def test(self, left: str, right: str, mark: str) -> list[str]:
        """Lines whose last is refused unless `left` is a subtype of `right`."""

    def translate(self, request: Json, mark: str) -> list[str]:
        writer = Writer(request, mark)
        test = self.test(writer.side(request["left"]), writer.side(request["right"]), mark)
        lines = writer.statements() + test
        if variables := ", ".join(writer.variables.identifiers.values()):
            return [f"def scope{mark}[{variables}]() -> None:", *(f"    {line}" for line in lines)]
        return lines

    def prelude(self, source: str) -> list[str]:
        words = set(re.findall(r"\w+", re.sub(r"Literal\[b?(['\"])(\\.|(?!\1).)*\1", "Literal", source)))
        base = ["@disjoint_base", "class Instance: ..."] if "Instance" in words else []
        words |= {"disjoint_base"} if base else set()
        used = {
            module: [name for name in names.split() if name in words] for module, names in IMPORTS.items()
        }
        late = ["from __future__ import annotations"] if "TypedDict" in words else []
        return (
            late
            + [f"from {module} import {', '.join(names)}" for module, names in used.items() if names]
            + base
        )


class CallChecker(PythonChecker):
    """A checker with no test of its own is asked whether a value may be passed to a function."""

    def test(self, left: str, right: str, mark: str) -> list[str]:
        return [
            f"def take{mark}(value: {right}) -> None: ...",
            f"def give{mark}(value: {left}) -> None: take{mark}(value)",
        ]
