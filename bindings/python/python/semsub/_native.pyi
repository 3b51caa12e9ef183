from collections.abc import Callable, Sequence
from os import PathLike
from typing import final

__all__ = ["VERSION", "Server", "Suite", "command"]

VERSION: str

@final
class Server:
    def __new__(cls, engine: str, max_work: int | None, max_memory: int | None) -> Server: ...
    def reply(self, line: str) -> str: ...

@final
class Suite:
    def __new__(
        cls,
        files: Sequence[str | PathLike[str]],
        release: int | None,
        known_failures: str | PathLike[str] | None,
        allow_incomplete: bool,
    ) -> Suite: ...
    def ids(self) -> list[str]: ...
    def waives_laws(self) -> bool: ...
    def judge(self, index: int, answer: Callable[[str], str]) -> tuple[str, str]: ...
    def judge_laws(self, answer: Callable[[str], str]) -> str: ...

def command(arguments: Sequence[str], launcher: Sequence[str]) -> int: ...
