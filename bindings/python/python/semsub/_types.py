"""Types as values. A type is its text, which only the engine reads."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ._protocol import DEFAULT, Json, answer

Verified = Literal["yes", "no", "limit"]


@dataclass(frozen=True, eq=False)
class Verdict:
    """Whether a relation holds. It is truthy if so."""

    holds: bool
    witness: str | None = None
    """Where subtyping fails: an element of the left type that the right one lacks."""
    verified: Verified | None = None
    """If asked for: what the reference says of the witness or the proof."""

    def __bool__(self) -> bool:
        return self.holds

    def __eq__(self, other: object) -> bool:
        return self.holds == bool(other) if isinstance(other, Verdict | bool) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.holds)

    def __repr__(self) -> str:
        details = {"witness": self.witness, "verified": self.verified}
        shown = "".join(f", {name}={value!r}" for name, value in details.items() if value is not None)
        return f"Verdict({self.holds}{shown})"


def verdict(reply: Json) -> Verdict:
    return Verdict(reply["result"], reply.get("witness"), reply.get("verified"))


class Type:
    """A set of values.

    `|`, `&`, `-` and `~` are the connectives. `<=`, `<` and `==` compare the sets. Wherever a type is
    expected, its text will do.
    """

    __slots__ = ("_declarations", "_text")
    _declarations: tuple[str, ...]
    _text: str

    def __init__(self, written: str | Json, declarations: str = "") -> None:
        """Reads a text or a JSON tree, which may use the `type` and `class` items of `declarations`."""
        self._declarations = (declarations,) if declarations else ()
        self._text = printed(written, self._declarations)

    @property
    def tree(self) -> Json:
        """The JSON tree of the protocol."""
        tree: Json = answer(DEFAULT, "print", self._declarations, type=self._text, reply="tree")["result"]
        return tree

    def __str__(self) -> str:
        return printed(self._text, self._declarations)

    def __repr__(self) -> str:
        return f"Type({str(self)!r})"

    def __or__(self, other: TypeLike) -> Type:
        return compose("{} | {}", self, other)

    def __ror__(self, other: str) -> Type:
        return compose("{} | {}", other, self)

    def __and__(self, other: TypeLike) -> Type:
        return compose("{} & {}", self, other)

    def __rand__(self, other: str) -> Type:
        return compose("{} & {}", other, self)

    def __sub__(self, other: TypeLike) -> Type:
        return compose("{} \\ {}", self, other)

    def __rsub__(self, other: str) -> Type:
        return compose("{} \\ {}", other, self)

    def __invert__(self) -> Type:
        return compose("~{}", self)

    def __le__(self, other: TypeLike) -> Verdict:
        return _subtype(self, other)

    def __ge__(self, other: TypeLike) -> Verdict:
        return _subtype(other, self)

    def __lt__(self, other: TypeLike) -> bool:
        return bool(self <= other) and not self >= other

    def __gt__(self, other: TypeLike) -> bool:
        return bool(self >= other) and not self <= other

    def __eq__(self, other: object) -> bool:
        """Equal sets have no common spelling to hash, so a type is no key of a dictionary; its text is."""
        return bool(self <= other and self >= other) if isinstance(other, Type | str) else NotImplemented


TypeLike = Type | str


def printed(written: str | Json, declarations: tuple[str, ...]) -> str:
    text: str = answer(DEFAULT, "print", declarations, type=written)["result"]
    return text


def trusted(text: str, declarations: tuple[str, ...] = ()) -> Type:
    """The type of a text that needs no reading now."""
    made = object.__new__(Type)
    made._text, made._declarations = text, declarations
    return made


def scope(parts: Iterable[TypeLike], first: tuple[str, ...] = ()) -> tuple[str, ...]:
    """The declarations that `parts` bring, each once."""
    brought = (each for part in parts if isinstance(part, Type) for each in part._declarations)
    return tuple(dict.fromkeys((*first, *brought)))


def text(part: TypeLike) -> str:
    if not isinstance(part, Type | str):
        hint = "; `literal` makes the type of one value" if isinstance(part, int) else ""
        raise TypeError(f"expected a semsub.Type or its text, not {part!r}{hint}")
    return part if isinstance(part, str) else part._text


def compose(template: str, *parts: TypeLike) -> Type:
    """The type that `template` makes of `parts`. A text is read by itself first, so it stays one type."""
    declarations = scope(parts)
    texts = (printed(part, declarations) if isinstance(part, str) else text(part) for part in parts)
    return trusted(template.format(*(f"({each})" for each in texts)), declarations)


def _subtype(left: TypeLike, right: TypeLike) -> Verdict:
    return verdict(answer(DEFAULT, "subtype", scope([left, right]), left=text(left), right=text(right)))
