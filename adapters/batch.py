"""Subtyping questions for a checker that reads source files: many in one file, and one run for all."""

import re
import subprocess
import tempfile
from abc import ABC, abstractmethod
from pathlib import Path

from common import Equations, Json, UnsupportedError, error

# A line of source, the number of the question that it is part of, and whether it is the test itself.
Line = tuple[str, int, bool]


class FileChecker(ABC):
    """A diagnostic on the line of a test means no. Any other means that the types were not understood."""

    file_name: str
    # Finds the `line`, the `code` and the `message` of each diagnostic.
    diagnostic: re.Pattern[str]
    # The codes that mean no, and those that mean that the checker gave up.
    no: frozenset[str]
    limit: frozenset[str] = frozenset()

    def __init__(self, *command: str) -> None:
        self.command = command

    @abstractmethod
    def prelude(self) -> list[str]:
        """The lines that the translated questions need."""

    @abstractmethod
    def alias(self, name: str, tree: Json) -> str:
        """The line that names a type."""

    @abstractmethod
    def test(self, left: str, right: str) -> str:
        """The line that is refused unless the type named `left` is a subtype of the one named `right`."""

    def answer(self, requests: list[Json]) -> list[Json]:
        replies: list[Json] = [{"result": True} for _ in requests]
        lines: list[Line] = []
        for number, request in enumerate(requests):
            try:
                lines += self.translate(number, request)
            except UnsupportedError as why:
                replies[number] = error("unsupported", why)
        prelude = self.prelude()
        for found in self.check(prelude + [text for text, _, _ in lines]):
            index = int(found["line"]) - 1 - len(prelude)
            if index < 0:
                raise SystemExit(f"this version is not supported: {found[0]}")
            _, number, is_test = lines[index]
            if "error" in replies[number]:
                continue
            if is_test and found["code"] in self.no:
                replies[number] = {"result": False}
            else:
                replies[number] = error("limit" if found["code"] in self.limit else "unsupported", found[0])
        return replies

    def translate(self, number: int, request: Json) -> list[Line]:
        equations = Equations(f"X{number}_")
        sides = {
            f"L{number}": equations.lift(request["left"]),
            f"R{number}": equations.lift(request["right"]),
        }
        aliases = [
            (self.alias(name, tree), number, False) for name, tree in (equations.bodies | sides).items()
        ]
        return [*aliases, (self.test(*sides), number, True)]

    def check(self, lines: list[str]) -> list[re.Match[str]]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, self.file_name).write_text("\n".join(lines) + "\n", encoding="utf-8")
            command = [*self.command, self.file_name]
            run = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
        found = list(self.diagnostic.finditer(run.stdout))
        # Silence means yes, so it must not be the silence of a crash.
        if (
            run.returncode not in (0, 1, 2)
            or (run.returncode and not found)
            or "panic" in run.stdout + run.stderr
        ):
            raise SystemExit(
                f"{self.command[0]} ended with {run.returncode}: {(run.stdout + run.stderr)[:500]}"
            )
        return found
