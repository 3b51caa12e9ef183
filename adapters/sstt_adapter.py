#!/usr/bin/env python3
"""Asks SSTT's REPL. Usage: sstt_adapter.py [PATH-OF-SSTT]. Run with SSTT at commit ab95114.

One REPL answers all the questions. It has no command for domains or projections.
"""

import json
import re
import subprocess

from common import Equations, Json, UnsupportedError, error, program, serve
from sstt_syntax import Parser, Vocabulary

FEATURES = """integers integer-singletons intervals big-integers strings string-singletons atoms
    atom-singletons booleans tuples closed-records open-records optional-fields arrows unions intersections
    negations recursion lists variables""".split()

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

    def answer(self, requests: list[Json]) -> list[Json]:
        return [self.reply(request) for request in requests]

    def reply(self, request: Json) -> Json:
        try:
            return {"result": self.result(request)}
        except UnsupportedError as why:
            return error("unsupported", why)
        except RuntimeError as why:
            return error("invalid", why)

    def result(self, request: Json) -> object:
        words = Vocabulary(
            fixed=set(map(variable_name, request["fixed"])) if request["op"] == "tally" else None
        )

        def write(tree: Json) -> str:
            equations = Equations("X")
            body = words.write(equations.lift(tree))
            where = " and ".join(f"{name} = {words.write(each)}" for name, each in equations.bodies.items())
            return f"({body} where {where})" if where else f"({body})"

        match request["op"]:
            case "subtype":
                return self.evaluate(f"{write(request['left'])} <= {write(request['right'])}") == "true"
            case "simplify":
                return Parser(self.evaluate(write(request["type"])), words).type()
            case "apply":
                function, argument = write(request["function"]), write(request["argument"])
                if self.evaluate(f"{function} <= ({argument} -> any)") != "true":
                    return None
                return Parser(self.evaluate(f"{function} {argument}"), words).type()
        constraints = " ; ".join(f"{write(sub)} <= {write(sup)}" for sub, sup in request["constraints"])
        solutions = Parser(self.evaluate(f"[{constraints}]"), words).substitutions()
        return [{"'" + json.dumps(name): tree for name, tree in solution.items()} for solution in solutions]


def variable_name(text: str) -> str:
    """The name in `'a` or `'"two words"`."""
    return str(json.loads(text[1:])) if text.startswith("'\"") else text[1:]


def main() -> None:
    repl = Repl(program("sstt"))
    version = "".join(re.findall(r"Version (\S+)", repl.banner))
    ops = ["subtype", "tally", "apply", "simplify"]
    serve({"name": "SSTT", "version": version, "ops": ops, "features": FEATURES}, repl.answer)


if __name__ == "__main__":
    main()
