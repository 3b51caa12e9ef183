#!/usr/bin/env python3
"""Asks etylizer's `subty:is_subty`. Usage: etylizer_adapter.py EBIN, the folder of its compiled modules.

Run with etylizer at commit 4e1bac2.

Strings are bitstrings. Lists, and the functions of each arity, are kinds of their own. Records are left out,
as etylizer's maps are not records.
"""

import re
import subprocess
import sys
from pathlib import Path

from batch import FileChecker
from common import Json, UnsupportedError, locate
from trees import Definitions, Names

FEATURES = """integers integer-singletons intervals big-integers strings atoms atom-singletons booleans tuples
    one-tuples arrows unions intersections negations recursion lists variables"""

CONSTANTS = {
    "any": "{predef, any}",
    "empty": "{predef, none}",
    "int": "{predef, integer}",
    "string": "{bitstring}",
    "atom": "{predef, atom}",
    "bool": "{union, [{singleton, true}, {singleton, false}]}",
}

# Evaluates a file line by line, and reports each that is false, fails or takes over five seconds.
DRIVER = """
{ok, Text} = file:read_file(hd(init:get_plain_arguments())),
Ask = fun({Number, Line}) ->
    {ok, Tokens, _} = erl_scan:string(binary_to_list(Line)),
    {ok, Expressions} = erl_parse:parse_exprs(Tokens),
    {Process, _} = spawn_monitor(fun() -> exit(catch erl_eval:exprs(Expressions, [])) end),
    timer:kill_after(5000, Process),
    receive
        {'DOWN', _, _, Process, {value, true, _}} -> ok;
        {'DOWN', _, _, Process, {value, false, _}} -> io:format("~b no~n", [Number]);
        {'DOWN', _, _, Process, killed} -> io:format("~b limit no answer in five seconds~n", [Number]);
        {'DOWN', _, _, Process, Why} -> io:format("~b error ~W~n", [Number, Why, 10])
    end
end,
lists:foreach(Ask, lists:enumerate(binary:split(Text, <<"\\n">>, [global, trim]))),
halt().
"""


class Writer:
    def __init__(self, request: Json) -> None:
        self.definitions = Definitions(request, has_lists=True)
        self.atoms, self.variables = Names("atom"), Names("v")

    def write(self, tree: Json) -> str:
        def several(*trees: Json) -> str:
            return ", ".join(self.write(each) for each in trees)

        match tree:
            case {"kind": "int", "value": digits}:
                return f"{{singleton, {int(digits)}}}"
            case {"kind": "interval", "min": low, "max": high}:
                return "{range, " + ", ".join(end or "'*'" for end in (low, high)) + "}"
            case {"kind": "atom", "value": "nil"}:
                return "{empty_list}"
            case {"kind": "atom", "value": name}:
                return f"{{singleton, {name if name in ('true', 'false') else self.atoms[name]}}}"
            case {"kind": "variable", "name": name}:
                return f"{{var, {self.variables[name]}}}"
            case {"kind": "tuple" | "union" | "intersection" as kind, "items": items}:
                return f"{{{kind}, [{several(*items)}]}}"
            case {"kind": "arrow", "domain": domain, "codomain": codomain}:
                is_several = domain["kind"] == "tuple" and len(domain["items"]) != 1
                arguments = several(*domain["items"]) if is_several else several(domain)
                return f"{{fun_full, [{arguments}], {several(codomain)}}}"
            case {"kind": "difference", "left": left, "right": right}:
                return f"{{intersection, [{several(left)}, {{negation, {several(right)}}}]}}"
            case {"kind": "not", "type": inner}:
                return f"{{negation, {several(inner)}}}"
            case {"kind": "named", "name": "List", "arguments": [item]}:
                return f"{{list, {several(item)}}}"
            case {"kind": "named", "name": name}:
                return f"{{named, {{loc, \"question\", 0, 0}}, {{ty_ref, question, '{name}', 0}}, []}}"
            case {"kind": kind} if kind in CONSTANTS and "value" not in tree:
                return CONSTANTS[kind]
        raise UnsupportedError(tree["kind"])


class Etylizer(FileChecker):
    suffix = ".erl"
    comment = "%"
    diagnostic = re.compile(r"^(?P<line>\d+) (?P<code>no|limit|error)\b.*", re.MULTILINE)
    no = frozenset({"no"})
    limit = frozenset({"limit"})
    dialect = ("lists", "arities")

    def __init__(self, modules: Path) -> None:
        super().__init__(locate("erl"))
        self.modules = modules

    def version(self) -> str:
        command = ["git", "-C", str(self.modules), "rev-parse", "--short", "HEAD"]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()

    def usage(self) -> str:
        return "erl -pa EBIN < question.erl"

    def command(self) -> list[str]:
        return [self.program, "-noinput", "-pa", str(self.modules), "-eval", DRIVER, "-extra"]

    def translate(self, request: Json, mark: str) -> list[str]:
        writer = Writer(request)
        sides = ", ".join(writer.write(writer.definitions.lift(request[side])) for side in ("left", "right"))
        declarations = "".join(
            f"ty_parser:extend_symtab({{ty_key, question, '{name}', 0}}, "
            f"{{ty_scheme, [], {writer.write(body)}}}), "
            for name, body in writer.definitions.aliases.items()
        )
        question = f"{declarations}subty:is_subty(symtab:empty(), {sides})"
        return [f"global_state:with_new_state(fun() -> {question} end)."]


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "subty.beam").is_file():
        raise SystemExit("usage: etylizer_adapter.py EBIN, the folder that holds etylizer's subty.beam")
    Etylizer(Path(sys.argv[1]).absolute()).serve("etylizer", FEATURES, batch=250)
