"""Requests, replies, and the exceptions that stand for refusals."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._native import Server

if TYPE_CHECKING:
    from ._results import Report

Json = dict[str, Any]


class Error(Exception):
    """A question has no answer."""

    report: Report | None = None
    """From `check`: what became of each definition."""


class ParseError(Error, ValueError):
    """A type or a program does not parse."""


class InvalidError(Error, ValueError):
    """It parses, but means nothing: an unknown name, an unguarded recursion."""


class UnsupportedError(Error):
    """The engine does not answer such questions."""


class LimitError(Error):
    """A budget ran out. This is never a verdict."""


ERRORS: dict[str, type[Error]] = {
    "syntax": ParseError,
    "invalid": InvalidError,
    "unsupported": UnsupportedError,
    "limit": LimitError,
}

DEFAULT = Server("fast", None, None)


def exchange(server: Server, request: Mapping[str, object]) -> Json:
    reply: Json = json.loads(server.reply(json.dumps(dict(request))))
    return reply


def answer(server: Server, op: str, declarations: tuple[str, ...], **fields: object) -> Json:
    """The reply to a request, which has a `result`."""
    reply = exchange(server, {"op": op, "declarations": "\n".join(declarations) or None, **fields})
    if "error" in reply:
        raise ERRORS.get(reply["error"]["kind"], Error)(reply["error"]["message"])
    return reply
