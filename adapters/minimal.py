#!/usr/bin/env python3
"""A whole adapter, around a small checker that compares types by their shape."""

import json
import sys
from typing import Any

Json = dict[str, Any]

HELLO = {
    "name": "minimal",
    "protocol": 1,
    "types": "tree",
    "ops": ["subtype"],
    "features": ["integers", "strings", "tuples", "unions"],
}


def is_subtype(left: Json, right: Json) -> bool:
    """The checker under test. Put a call to your own here."""
    if left["kind"] == "empty" or right["kind"] == "any":
        return True
    if left["kind"] == "union":
        return all(is_subtype(item, right) for item in left["items"])
    if right["kind"] == "union":
        return any(is_subtype(left, item) for item in right["items"])
    if left["kind"] == right["kind"] == "tuple":
        lefts, rights = left["items"], right["items"]
        return len(lefts) == len(rights) and all(map(is_subtype, lefts, rights))
    return bool(left["kind"] == right["kind"])


def answer(request: Json) -> Json:
    if request["op"] == "hello":
        return {"result": HELLO}
    if request["op"] == "subtype":
        return {"result": is_subtype(request["left"], request["right"])}
    return {"error": {"kind": "unsupported", "message": request["op"]}}


for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({"id": request["id"], **answer(request)}), flush=True)
