"""Types from their parts."""

import json
from collections.abc import Callable, Iterable, Mapping

from ._types import Type, TypeLike, compose, trusted

Any = trusted("Any")
Empty = trusted("Empty")
Int = trusted("Int")
String = trusted("String")
Atom = trusted("Atom")
Bool = trusted("Bool")
Nil = trusted("[]")
Unknown = trusted("?")


def _quoted(name: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"expected a name, not {name!r}")
    return json.dumps(name)


def _fixed(piece: str) -> str:
    """`piece` as it stands in a template."""
    return piece.replace("{", "{{").replace("}", "}}")


def literal(value: bool | int | str) -> Type:
    """The type of one Boolean, integer or string."""
    if not isinstance(value, int | str):
        raise TypeError(f"expected a Boolean, an integer or a string, not {value!r}")
    return trusted(json.dumps(value))


def interval(least: int | None = None, greatest: int | None = None) -> Type:
    """The integers between two bounds, which are included; `None` is no bound."""
    return Type({"kind": "interval", "min": least, "max": greatest})


def atom(name: str) -> Type:
    """`` `name ``"""
    return trusted(f"`{_quoted(name)}")


def var(name: str) -> Type:
    """The type variable `'name`."""
    return trusted(f"'{_quoted(name)}")


def union(*cases: TypeLike) -> Type:
    """The union of any number of types."""
    return compose(" | ".join(["{}"] * len(cases)), *cases) if cases else Empty


def intersection(*parts: TypeLike) -> Type:
    """The intersection of any number of types."""
    return compose(" & ".join(["{}"] * len(parts)), *parts) if parts else Any


def arrow(domain: TypeLike, result: TypeLike) -> Type:
    """`domain -> result`"""
    return compose("{} -> {}", domain, result)


def tuple_of(*items: TypeLike, rest: TypeLike | None = None) -> Type:
    """The tuples of `items`, and then of any number of `rest`."""
    start = "(" + "{}, " * len(items)
    return compose(start + ")", *items) if rest is None else compose(start + "...{})", *items, rest)


def list_of(item: TypeLike) -> Type:
    """`List(item)`"""
    return compose("List({})", item)


def tag(name: str, content: TypeLike) -> Type:
    """`` `name(content) ``"""
    return compose(f"`{_fixed(_quoted(name))}({{}})", content)


def record(
    fields: Mapping[str, TypeLike] | None = None,
    *,
    optional: Mapping[str, TypeLike] | None = None,
    domains: Iterable[tuple[TypeLike, TypeLike]] = (),
    open: bool = False,
) -> Type:
    """The records with these fields, perhaps the `optional` ones, and any others if it is `open`.

    Each of `domains` is a kind of further keys, with what they hold.
    """
    entries: list[str] = []
    parts: list[TypeLike] = []
    for mark, labelled in (("", fields), ("?", optional)):
        for label, part in (labelled or {}).items():
            entries.append(f"{_fixed(_quoted(label))}{mark}: {{}}")
            parts.append(part)
    for keys, values in domains:
        entries.append("{} => {}")
        parts += keys, values
    return compose("{{" + ", ".join(entries + [".."] * open) + "}}", *parts)


def recursive(name: str, body: Callable[[Type], TypeLike]) -> Type:
    """`name where name = body(name)`, as in `recursive("L", lambda rest: Nil | tuple_of(Int, rest))`.

    Inside another, it needs a name of its own.
    """
    if not (name.isidentifier() and name[0].isupper()):
        raise ValueError(f"the name of a type is a word that starts with a capital letter, unlike {name!r}")
    return compose(f"{name} where {name} = {{}}", body(trusted(name)))
