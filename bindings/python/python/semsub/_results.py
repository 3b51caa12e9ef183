"""What `check`, `derive` and `prove` give."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields

from ._protocol import Json
from ._types import Type, Verified, trusted


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """An error or a warning. Lines and columns count from 1, and the end is just past the last character."""

    kind: str
    message: str
    line: int
    column: int
    end_line: int
    end_column: int
    expected: str | None = None
    found: str | None = None
    witness: str | None = None
    arrow: str | None = None
    help: str | None = None

    def __str__(self) -> str:
        notes = {name: getattr(self, name) for name in ("expected", "found", "witness", "arrow", "help")}
        shown = "".join(f"; {name}: {note}" for name, note in notes.items() if note is not None)
        return f"line {self.line}, column {self.column}: {self.message}{shown}"


@dataclass(frozen=True, kw_only=True)
class Definition:
    """What became of one `let`. It is truthy if it has no error."""

    name: str
    line: int
    type: Type | None
    """Its type, if it was accepted."""
    error: Diagnostic | None
    """Why it is not accepted, is not verified or has no value."""
    warnings: tuple[Diagnostic, ...]
    verified: Verified | None
    value: str | None

    def __bool__(self) -> bool:
        return self.error is None

    def __str__(self) -> str:
        parts = [f"{self.name} : {self.type}"] if self.type is not None else []
        if self.value is not None:
            parts[0] += f" = {self.value}"
        parts += [f"error in `{self.name}`, {self.error}"] if self.error else []
        return "\n".join(parts + [f"warning in `{self.name}`, {warning}" for warning in self.warnings])


@dataclass(frozen=True)
class Report:
    """The definitions of a program, in order and by name. It is truthy if none has an error."""

    definitions: tuple[Definition, ...]

    def __bool__(self) -> bool:
        return all(self.definitions)

    def __iter__(self) -> Iterator[Definition]:
        return iter(self.definitions)

    def __len__(self) -> int:
        return len(self.definitions)

    def __contains__(self, name: object) -> bool:
        return any(definition.name == name for definition in self.definitions)

    def __getitem__(self, name: str) -> Definition:
        """Of several with this name, the last."""
        return {definition.name: definition for definition in self.definitions}[name]

    def __repr__(self) -> str:
        return "\n".join(map(str, self.definitions))


def diagnostic(entry: Json) -> Diagnostic:
    return Diagnostic(
        **{field.name: entry[field.name] for field in fields(Diagnostic) if field.name in entry}
    )


def definition(entry: Json, declarations: tuple[str, ...]) -> Definition:
    return Definition(
        name=entry["name"],
        line=entry["line"],
        type=trusted(entry["type"], declarations) if "type" in entry else None,
        error=diagnostic(entry["error"]) if "error" in entry else None,
        warnings=tuple(map(diagnostic, entry.get("warnings", ()))),
        verified=entry.get("verified"),
        value=entry.get("value"),
    )


class Derivation:
    """A typing derivation, or a proof of an inclusion. It prints as text, and a notebook shows it as HTML."""

    def __init__(self, draw: Callable[[Json], str], text: str, *, accepted: bool) -> None:
        self._draw, self._text = draw, text
        self.accepted = accepted
        """If not, the definition is ill typed, and this shows how far a derivation gets."""

    def __bool__(self) -> bool:
        return self.accepted

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def text(self, *, ascii: bool = False, width: int | None = None, abbreviate: int | None = None) -> str:
        """A tree if it fits `width`, or else an outline. What is longer than `abbreviate` gets a name."""
        return self._draw({"format": "ascii" if ascii else "text", "width": width, "abbreviate": abbreviate})

    def latex(self, *, standalone: bool = False, width: int | None = None) -> str:
        """For the package `mathpartir`."""
        return self._draw({"format": "latex-document" if standalone else "latex", "width": width})

    def html(self) -> str:
        """A page whose subtrees fold."""
        return self._draw({"format": "html"})

    def json(self) -> str:
        """What `semsub verify` reads."""
        return self._draw({"format": "json"})

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles and keys apart from the notebook's.
        style = "width: 100%; height: 32em; border: 0; resize: vertical"
        page = html.escape(self.html().replace("<head>", '<head><base href="about:srcdoc">', 1))
        return f'<iframe title="Derivation" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'
