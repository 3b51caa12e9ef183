"""Types to the syntax of SSTT's REPL, and back.

Atoms are enumeration constants, and strings are constants under the tag `s`. A variable in lower case is
fixed, and one in upper case may be replaced. The key domain `Any` is a record's tail.
"""

import re
from collections.abc import Callable
from typing import TypeVar

from common import Json, UnsupportedError
from trees import ANY, EMPTY, Names, other_fields

T = TypeVar("T")

STRING: Json = {"kind": "string"}
WORDS: dict[str, Json] = {
    "any": ANY,
    "empty": EMPTY,
    "int": {"kind": "int"},
    "enum": {"kind": "atom"},
    "arrow": {"kind": "arrow", "domain": EMPTY, "codomain": ANY},
    "record": {"kind": "record", "fields": [], "open": True},
}


class Vocabulary:
    """The names of one question. With `fixed` as `None`, every variable is fixed."""

    def __init__(self, fixed: set[str] | None) -> None:
        self.fixed = fixed
        self.atoms, self.strings, self.labels = Names("atom"), Names("text"), Names("label")
        self.tags, self.rigid, self.flexible = Names("tag"), Names("'v"), Names("'V")
        self.rows = Names("`r")

    def write(self, tree: Json) -> str:
        match tree:
            case {"kind": "int", "value": digits}:
                return f"({digits}..{digits})"
            case {"kind": "interval", "min": low, "max": high}:
                return f"({low or ''}..{high or ''})"
            case {"kind": "string"}:
                return f"s({self.strings[tree['value']] if 'value' in tree else ''})"
            case {"kind": "atom"}:
                return self.atoms[tree["value"]] if "value" in tree else "enum"
            case {"kind": "bool"}:
                return f"({self.atoms['true']} | {self.atoms['false']})"
            case {"kind": "variable", "name": name}:
                return (self.rigid if self.fixed is None or name in self.fixed else self.flexible)[name]
            case {"kind": "tuple" | "union" | "intersection" as kind, "items": items}:
                separator = {"tuple": ", ", "union": " | ", "intersection": " & "}[kind]
                return f"({separator.join(map(self.write, items))})"
            case {"kind": "record" | "map", "fields": fields}:
                return f"{{ {' ; '.join(map(self.field, fields))} ;; {self.write(other_fields(tree))}? }}"
            case {"kind": "row", "fields": fields, "row": row} if self.fixed is None:
                return f"{{ {' ; '.join(map(self.field, fields))} ;; {self.row(row)} }}"
            case {"kind": "tag", "name": name, "type": content}:
                return f"{self.tags[name]}({self.write(content)})"
            case {"kind": "arrow", "domain": domain, "codomain": codomain}:
                return f"({self.write(domain)} -> {self.write(codomain)})"
            case {"kind": "difference", "left": left, "right": right}:
                return f"({self.write(left)} \\ {self.write(right)})"
            case {"kind": "not", "type": inner}:
                # In a field, `~` would let the field be absent.
                return f"(any \\ {self.write(inner)})"
            case {"kind": "named", "name": name} | {"kind": "any" | "empty" | "int" as name}:
                return str(name)
        raise UnsupportedError(tree["kind"])

    def row(self, tree: Json) -> str:
        """SSTT has a sort of its own for rows, so only connectives over variables carry over."""
        match tree:
            case {"kind": "variable", "name": name}:
                return self.rows[name]
            case {"kind": "union" | "intersection" as kind, "items": items}:
                return f"({(' | ' if kind == 'union' else ' & ').join(map(self.row, items))})"
            case {"kind": "difference", "left": left, "right": right}:
                return f"({self.row(left)} \\ {self.row(right)})"
        raise UnsupportedError("a row that is no combination of variables")

    def field(self, field: Json) -> str:
        return f"{self.labels[field['label']]} : {self.write(field['type'])}{'?' * field['optional']}"

    def variable(self, word: str) -> str:
        return self.rigid.original(word) or self.flexible.original(word) or f"sstt {word}"


class Parser:
    """Reads what the REPL prints."""

    def __init__(self, text: str, words: Vocabulary) -> None:
        self.tokens = re.findall(r"->|\.\.|;;|-?\d+|s\(|tag\d+\(|['\w]+|\S", text)[::-1]
        self.words = words

    def take(self, token: str) -> bool:
        return self.tokens[-1:] == [token] and bool(self.tokens.pop())

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise UnsupportedError(f"expected `{token}` in SSTT's answer, before {self.tokens[:-9:-1]}")

    def several(self, item: Callable[[], T], separator: str) -> list[T]:
        items = [item()]
        while self.take(separator):
            items.append(item())
        return items

    def joined(self, kind: str, item: Callable[[], Json], separator: str) -> Json:
        items = self.several(item, separator)
        return items[0] if len(items) == 1 else {"kind": kind, "items": items}

    def substitutions(self) -> list[dict[str, Json]]:
        found = []
        while self.take("["):
            found.append({} if self.tokens[-1] == "]" else dict(self.several(self.binding, ";")))
            self.expect("]")
        return found

    def binding(self) -> tuple[str, Json]:
        name = self.words.variable(self.tokens.pop())
        self.expect(":")
        return name, self.type()

    def type(self) -> Json:
        body = self.components()
        if not self.take("where"):
            return body
        return {"kind": "where", "type": body, "equations": self.several(self.equation, "and")}

    def equation(self) -> Json:
        name = self.tokens.pop().upper()
        self.expect("=")
        return {"name": name, "type": self.components()}

    def components(self) -> Json:
        return self.joined("tuple", self.arrow, ",")

    def arrow(self) -> Json:
        domain = self.joined("union", lambda: self.joined("intersection", self.difference, "&"), "|")
        return {"kind": "arrow", "domain": domain, "codomain": self.arrow()} if self.take("->") else domain

    def difference(self) -> Json:
        left = self.operand()
        while self.take("\\"):
            left = {"kind": "difference", "left": left, "right": self.operand()}
        return left

    def operand(self) -> Json:
        if self.take("~"):
            return {"kind": "not", "type": self.operand()}
        if self.take("{"):
            return self.record()
        if self.take("s("):
            return {"kind": "intersection", "items": [STRING, self.content()]}
        if (
            self.tokens[-1].endswith("(")
            and (tag := self.words.tags.original(self.tokens[-1][:-1])) is not None
        ):
            self.tokens.pop()
            return {"kind": "tag", "name": tag, "type": self.content()}
        if self.take("("):
            is_interval = re.match(r"(-?\d+)?\.\.", "".join(self.tokens[:-3:-1]))
            inner = self.interval() if is_interval else self.type()
            self.expect(")")
            return inner
        return self.word(self.tokens.pop())

    def content(self) -> Json:
        content = ANY if self.tokens[-1] == ")" else self.type()
        self.expect(")")
        return content

    def interval(self) -> Json:
        low = None if self.tokens[-1] == ".." else self.tokens.pop()
        self.expect("..")
        return {"kind": "interval", "min": low, "max": None if self.tokens[-1] == ")" else self.tokens.pop()}

    def record(self) -> Json:
        fields = [] if self.tokens[-1] in ("..", ";;", "}") else self.several(self.field, ";")
        record: Json = {"kind": "record", "fields": fields, "open": self.take("..")}
        if self.take(";;"):
            record = {"kind": "map", "fields": fields, "domains": [{"key": ANY, "type": self.components()}]}
            self.expect("?")
        self.expect("}")
        return record

    def field(self) -> Json:
        label = self.words.labels.original(self.tokens.pop())
        self.expect(":")
        return {"label": label, "type": self.components(), "optional": self.take("?")}

    def word(self, word: str) -> Json:
        if word.startswith("'"):
            return {"kind": "variable", "name": self.words.variable(word)}
        if re.fullmatch(r"-?\d+", word):
            return {"kind": "int", "value": word}
        if re.fullmatch(r"x\d+", word):
            return {"kind": "named", "name": word.upper()}
        if arity := re.fullmatch(r"tuple(\d+)", word):
            return {"kind": "tuple", "items": [ANY] * int(arity[1])}
        for kind, names in (("atom", self.words.atoms), ("string", self.words.strings)):
            if (value := names.original(word)) is not None:
                return {"kind": kind, "value": value}
        if word in WORDS:
            return WORDS[word]
        raise UnsupportedError(f"SSTT's answer uses `{word}`")
