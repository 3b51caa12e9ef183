#!/usr/bin/env python3
"""Asks SSTT's REPL. Usage: sstt_adapter.py [PATH-OF-SSTT]. Run with SSTT at commit ab95114.

One REPL answers all the questions. It has no command for domains or projections.
"""

import json
import re
import subprocess
from collections.abc import Iterator

from common import Json, UnsupportedError, error, program, serve
from sstt_syntax import Parser, Vocabulary
from trees import Definitions

FEATURES = """integers integer-singletons intervals big-integers strings string-singletons atoms
    atom-singletons booleans tuples closed-records open-records optional-fields arrows unions intersections
    negations recursion lists variables tags key-domains rows""".split()

PROMPT = b"\n> "


class Repl:
    def __init__(self, sstt: str) -> None:
        self.process = subprocess.Popen([sstt], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.banner = self.read()

    def read(self) -> str:
        assert self.process.stdout
        output = b""
        while not output.endswith(PROMPT):
            if not (more := self.process.stdout.read(1 << 16)):
                raise SystemExit("sstt ended")
            output += more
        return output.removesuffix(PROMPT).decode()

    def evaluate(self, expression: str) -> str:
        assert self.process.stdin
        self.process.stdin.write(f"{expression};;\n".encode())
        output = self.read()
        if output.startswith("[Error]"):
            raise RuntimeError(output)
        return output

    def answer(self, requests: list[Json]) -> Iterator[Json]:
        return map(self.reply, requests)

    def reply(self, request: Json) -> Json:
        try:
            return {"result": self.result(request)}
        except UnsupportedError as why:
            return error("unsupported", why)
        except RuntimeError as why:
            return error("invalid", why)

    def result(self, request: Json) -> object:
        words, (*conditions, question) = translate(request)
        if any(self.evaluate(condition) != "true" for condition in conditions):
            return None
        printed = self.evaluate(question)
        if request["op"] == "subtype":
            return printed == "true"
        if request["op"] != "tally":
            return Parser(printed, words).type()
        solutions = Parser(printed, words).substitutions()
        return [{"'" + json.dumps(name): tree for name, tree in solution.items()} for solution in solutions]


def translate(request: Json) -> tuple[Vocabulary, list[str]]:
    """The expressions that must be true for the answer to be defined, and last the one that gives it."""
    words = Vocabulary(fixed=set(map(variable_name, request["fixed"])) if request["op"] == "tally" else None)

    def write(tree: Json) -> str:
        definitions = Definitions(request)
        body = words.write(definitions.lift(tree))
        where = " and ".join(f"{name} = {words.write(each)}" for name, each in definitions.aliases.items())
        return f"({body} where {where})" if where else f"({body})"

    match request["op"]:
        case "subtype":
            return words, [f"{write(request['left'])} <= {write(request['right'])}"]
        case "simplify":
            return words, [write(request["type"])]
        case "apply":
            function, argument = write(request["function"]), write(request["argument"])
            return words, [f"{function} <= ({argument} -> any)", f"{function} {argument}"]
    constraints = " ; ".join(f"{write(sub)} <= {write(sup)}" for sub, sup in request["constraints"])
    return words, [f"[{constraints}]"]


def reproducer(request: Json) -> str:
    return "".join(f"{expression};;\n" for expression in translate(request)[1])


def variable_name(text: str) -> str:
    """The name in `'a` or `'"two words"`."""
    return str(json.loads(text[1:])) if text.startswith("'\"") else text[1:]


def main() -> None:
    repl = Repl(program("sstt"))
    version = "".join(re.findall(r"Version (\S+)", repl.banner))
    ops = ["subtype", "tally", "apply", "simplify"]
    serve({"name": "SSTT", "version": version, "ops": ops, "features": FEATURES}, repl.answer, reproducer)


if __name__ == "__main__":
    main()
