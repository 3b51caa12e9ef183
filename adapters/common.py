"""What the adapters share: the request loop."""

import contextlib
import json
import queue
import shutil
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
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


def serve(
    hello: Json, answer: Callable[[list[Json]], Iterable[Json]], reproducer: Callable[[Json], str]
) -> None:
    """Speaks the protocol. `answer` gets the requests whose op is in `hello`, many at a time."""
    greeting = {"result": {"protocol": 1, "types": "tree", "dry_run": True, **hello}}

    def is_question(request: Json) -> bool:
        return request["op"] in hello["ops"] and not request.get("dry_run")

    for batch in batches():
        questions = list(filter(is_question, batch))
        answers = iter(answer(questions) if questions else [])
        for request in batch:
            if request["op"] in hello["ops"]:
                reply = next(answers) if is_question(request) else {}
                with contextlib.suppress(UnsupportedError):
                    reply["reproducer"] = reproducer(request)
            else:
                reply = greeting if request["op"] == "hello" else error("unsupported", request["op"])
            print(json.dumps({"id": request.get("id"), **reply}), flush=True)


def program(default: str) -> str:
    """The path of the program that the command line names, or else of `default`."""
    return locate(sys.argv[1] if len(sys.argv) > 1 else default)


def locate(name: str) -> str:
    if (path := shutil.which(name)) is None:
        raise SystemExit(f"cannot find `{name}`: install it, or give its path as the argument")
    return str(Path(path).absolute())
