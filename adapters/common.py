"""What the adapters share: the request loop, and recursive types as one list of equations."""

import json
import queue
import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# How long a batch waits for one more request, in seconds.
BATCH_PAUSE = 0.02


class UnsupportedError(Exception):
    """The question or its answer has no counterpart with the same meaning."""


def error(kind: str, message: object) -> Json:
    return {"error": {"kind": kind, "message": str(message)}}


def batches() -> Iterator[list[Json]]:
    """The requests on standard input, in the groups in which they arrive."""
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        # Python aborts at exit if a thread still waits on `sys.stdin` itself.
        with open(sys.stdin.fileno(), "rb", closefd=False) as stream:
            for line in stream:
                lines.put(line)
        lines.put(b"")

    threading.Thread(target=read, daemon=True).start()
    while line := lines.get():
        batch = []
        while line:
            batch.append(json.loads(line))
            try:
                line = lines.get(timeout=BATCH_PAUSE)
            except queue.Empty:
                break
        else:
            lines.put(b"")
        yield batch


def serve(hello: Json, answer: Callable[[list[Json]], list[Json]]) -> None:
    """Speaks the protocol. `answer` gets the requests whose op is in `hello`, many at a time."""
    greeting = {"result": {"protocol": 1, "types": "tree", **hello}}
    for batch in batches():
        questions = [request for request in batch if request["op"] in hello["ops"]]
        answers = iter(answer(questions) if questions else [])
        for request in batch:
            if request["op"] in hello["ops"]:
                reply = next(answers)
            else:
                reply = greeting if request["op"] == "hello" else error("unsupported", request["op"])
            print(json.dumps({"id": request.get("id"), **reply}), flush=True)


class Equations:
    """Lifts every `where` and `List` out of some types, under names that no other equation has."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.bodies: dict[str, Json] = {}

    def lift(self, tree: Json, scope: dict[str, str] | None = None) -> Json:
        """`tree` with `named` nodes that refer to `bodies`, and no `where`."""
        scope = scope or {}
        match tree:
            case {"kind": "where", "type": body, "equations": equations}:
                if any(equation["parameters"] for equation in equations):
                    raise UnsupportedError("equations with parameters")
                scope = scope | {equation["name"]: self.reserve() for equation in equations}
                for equation in equations:
                    self.bodies[scope[equation["name"]]] = self.lift(equation["type"], scope)
                return self.lift(body, scope)
            case {"kind": "named", "name": name} if name in scope:
                return {"kind": "named", "name": scope[name]}
            case {"kind": "named", "name": "List", "arguments": [item]}:
                named = {"kind": "named", "name": self.reserve()}
                cell = {"kind": "tuple", "items": [self.lift(item, scope), named]}
                nil = {"kind": "atom", "value": "nil"}
                self.bodies[named["name"]] = {"kind": "union", "items": [nil, cell]}
                return named
        return {key: self.lift_member(value, scope) for key, value in tree.items()}

    def lift_member(self, value: object, scope: dict[str, str]) -> object:
        if isinstance(value, list):
            return [self.lift_member(item, scope) for item in value]
        return self.lift(value, scope) if isinstance(value, dict) else value

    def reserve(self) -> str:
        name = f"{self.prefix}{len(self.bodies)}"
        self.bodies[name] = {"kind": "empty"}
        return name


class Names:
    """Gives each of semsub's names, which may hold any character, a plain identifier."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.identifiers: dict[str, str] = {}

    def __getitem__(self, name: str) -> str:
        return self.identifiers.setdefault(name, f"{self.prefix}{len(self.identifiers)}")

    def original(self, identifier: str) -> str | None:
        return next((name for name, own in self.identifiers.items() if own == identifier), None)


def program(default: str) -> str:
    """The path of the program that the command line names, or else of `default`."""
    name = sys.argv[1] if len(sys.argv) > 1 else default
    if (path := shutil.which(name)) is None:
        raise SystemExit(f"cannot find `{name}`: install it, or give its path as the argument")
    return str(Path(path).absolute())
