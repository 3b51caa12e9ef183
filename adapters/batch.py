"""Subtyping questions for a checker that reads source files: many in one file, and one run for all."""

import re
import shlex
import subprocess
import sys
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

from common import Json, UnsupportedError, error, serve

# Silence means yes, so each file ends with a question to which the checker must say no.
CANARY: Json = {"left": {"kind": "int"}, "right": {"kind": "string"}}


class CrashError(Exception):
    """The checker did not get to the end of a file."""


class FileChecker(ABC):
    """A diagnostic on the last line of a question means no. One that is not listed here is an error."""

    suffix: str
    comment: str
    # What the checker is run with, before the file's name.
    options: tuple[str, ...]
    # Finds the `line` and the `code` of each diagnostic.
    diagnostic: re.Pattern[str]
    # The codes that mean no, that the checker gave up, and that its language has no such type.
    no: frozenset[str]
    limit: frozenset[str] = frozenset()
    unsupported: frozenset[str] = frozenset()
    dialect: tuple[str, ...] = ()
    # For a checker that slows down with the length of a file: how many questions share one.
    per_file = sys.maxsize

    def __init__(self, program: str) -> None:
        self.program = program
        self.folder = tempfile.TemporaryDirectory(prefix="semsub-")

    @abstractmethod
    def translate(self, request: Json, mark: str) -> list[str]:
        """The lines of one question, with the test last. Each name that they define holds `mark`."""

    def prelude(self, source: str) -> list[str]:
        """The lines that must come before `source`."""
        return []

    def command(self) -> list[str]:
        """What checks files of many questions, before their names."""
        return [self.program, *self.options]

    def serve(self, name: str, features: str, batch: int) -> None:
        hello = {"name": name, "version": self.version(), "ops": ["subtype"], "features": features.split()}
        with self.folder:
            serve(hello | {"batch": batch, "dialect": self.dialect}, self.answer, self.reproducer)

    def version(self) -> str:
        printed = subprocess.check_output([self.program, "--version"], stdin=subprocess.DEVNULL, text=True)
        return str(re.findall(r"\d+\.[\w.+-]+", printed)[0])

    def usage(self) -> str:
        """How one question is checked."""
        return shlex.join([Path(self.program).name, *self.options, f"question{self.suffix}"])

    def reproducer(self, request: Json) -> str:
        lines = self.translate(request, "")
        return "\n".join([f"{self.comment} {self.usage()}", *self.prelude("\n".join(lines)), *lines]) + "\n"

    def answer(self, requests: list[Json]) -> Iterator[Json]:
        """A crash is pinned on one question by halving the batch."""
        try:
            yield from self.ask(requests)
        except CrashError as crash:
            if len(requests) == 1:
                yield error("invalid", crash)
                return
            yield from self.answer(requests[: len(requests) // 2])
            yield from self.answer(requests[len(requests) // 2 :])

    def ask(self, requests: list[Json]) -> list[Json]:
        replies: list[Json] = []
        lines: list[str] = []
        # For each line, the number of its question and whether it is the test.
        owners: list[tuple[int, bool]] = []
        for number, request in enumerate([*requests, CANARY]):
            try:
                own = self.translate(request, f"q{number}_")
            except UnsupportedError as why:
                replies.append(error("unsupported", why))
                continue
            replies.append({"result": True})
            lines += own
            owners += [(number, False)] * (len(own) - 1) + [(number, True)]
        prelude = self.prelude("\n".join(lines))
        files: dict[int, list[str]] = {}
        for index, (line, (number, _)) in enumerate(zip(lines, owners, strict=True)):
            # Blank lines give each line the number that it would have in a single file.
            if number // self.per_file not in files:
                files[number // self.per_file] = prelude + [""] * index
            files[number // self.per_file].append(line)
        output, status = self.check(list(files.values()))
        for found in self.diagnostic.finditer(output):
            index = int(found["line"]) - 1 - len(prelude)
            if index < 0:
                raise SystemExit(f"this version is not supported: {found[0]}")
            number, is_test = owners[index]
            if "error" not in replies[number]:
                replies[number] = self.reply(found, is_test)
        if replies.pop() != {"result": False}:
            telling = re.findall(r"^.*(?:Error|panic|overflow|error).*$", output, re.MULTILINE)
            how = f"signal {-status}" if status < 0 else f"status {status}"
            raise CrashError(": ".join([f"it crashed with {how}", *telling[-1:]])[:300])
        return replies

    def reply(self, found: re.Match[str], is_test: bool) -> Json:
        code, message = found["code"], found.string[found.end("line") : found.end()].strip(":,) ")
        if is_test and code in self.no:
            return {"result": False}
        if code in self.limit:
            return error("limit", message)
        return error("unsupported" if code in self.unsupported else "invalid", message)

    def check(self, files: list[list[str]]) -> tuple[str, int]:
        # Under new names, so that no cache takes them for the last ones.
        stem = f"questions{time.time_ns()}"
        paths = [Path(self.folder.name, f"{stem}{number}{self.suffix}") for number in range(len(files))]
        for path, lines in zip(paths, files, strict=True):
            path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        run = subprocess.run(
            self.command() + [path.name for path in paths],
            cwd=self.folder.name,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        for path in paths:
            path.unlink()
        return run.stdout + run.stderr, run.returncode
