"""The questions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal

from ._native import Server
from ._protocol import ERRORS, Json, LimitError, answer, exchange
from ._results import Derivation, Report, definition, diagnostic
from ._types import Type, TypeLike, Verdict, printed, scope, text, trusted, verdict

System = Literal["core", "implicit", "occurrence", "unified"]
Rules = Literal["declarative", "canonical", "algorithmic"]


def _place(at: int | str) -> Json:
    return {"label" if isinstance(at, str) else "index": at}


class Checker:
    """Answers questions under some declarations and limits. Threads may share one, and then run in parallel.

    The functions of the module are the methods of `Checker()`. An undefined operator gives `None`.
    """

    def __init__(
        self,
        declarations: str = "",
        *,
        engine: Literal["fast", "reference"] = "fast",
        max_work: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        """`declarations` has `type` and `class` items. A question may use so many steps and MiB."""
        self._server = Server(engine, max_work, max_memory)
        self._declarations = (declarations,) if declarations else ()
        # A fault in the declarations is reported now.
        printed("Any", self._declarations)

    def request(self, request: Mapping[str, object]) -> Json:
        """What `semsub serve` replies to a request of the protocol. An error is a reply like another."""
        return exchange(self._server, {"declarations": "\n".join(self._declarations) or None, **request})

    def _ask(self, op: str, types: Mapping[str, TypeLike], **fields: object) -> tuple[Json, tuple[str, ...]]:
        declarations = scope(types.values(), self._declarations)
        texts = {name: text(each) for name, each in types.items()}
        return answer(self._server, op, declarations, **texts, **fields), declarations

    def _operate(self, op: str, types: Mapping[str, TypeLike], **fields: object) -> Type | None:
        reply, declarations = self._ask(op, types, **fields)
        return None if reply["result"] is None else trusted(reply["result"], declarations)

    def parse(self, written: str | Json) -> Type:
        """The type of a text or a JSON tree, which may use the declarations."""
        return Type(written, "\n".join(self._declarations))

    def subtype(self, left: TypeLike, right: TypeLike, *, verify: bool = False) -> Verdict:
        """Whether every value of `left` is in `right`. With `verify`, the reference checks the evidence."""
        return verdict(self._ask("subtype", {"left": left, "right": right}, verify=verify)[0])

    def equivalent(self, left: TypeLike, right: TypeLike, *, verify: bool = False) -> Verdict:
        """Whether they are the same set. A witness is in one and not in the other."""
        return self.subtype(left, right, verify=verify) and self.subtype(right, left, verify=verify)

    def precision(self, left: TypeLike, right: TypeLike) -> Verdict:
        """Whether the gradual type `left` materializes into `right`."""
        return verdict(self._ask("precision", {"left": left, "right": right})[0])

    def compatible(self, argument: TypeLike, parameter: TypeLike) -> Verdict:
        """Whether an argument of a gradual type may be passed for `parameter`."""
        return verdict(self._ask("compatible", {"left": argument, "right": parameter})[0])

    def tally(
        self, constraints: Iterable[tuple[TypeLike, TypeLike]], *, fixed: Iterable[TypeLike] = ()
    ) -> list[dict[str, Type]]:
        """A principal list of the substitutions that make each left type a subtype of its right one.

        They leave the `fixed` variables alone. Their keys are written as in `"'a"`.
        """
        pairs = [(left, right) for left, right in constraints]
        declarations = scope((side for pair in pairs for side in pair), self._declarations)
        texts = [[text(left), text(right)] for left, right in pairs]
        names = [text(each) for each in ([fixed] if isinstance(fixed, Type | str) else fixed)]
        solutions = answer(self._server, "tally", declarations, constraints=texts, fixed=names)["result"]
        return [{name: trusted(each, declarations) for name, each in found.items()} for found in solutions]

    def simplify(self, type: TypeLike) -> Type:
        """An equivalent type, as a person would write it."""
        reply, declarations = self._ask("simplify", {"type": type})
        return trusted(reply["result"], declarations)

    def dom(self, function: TypeLike) -> Type | None:
        """The arguments that `function` accepts."""
        return self._operate("dom", {"type": function})

    def apply(self, function: TypeLike, argument: TypeLike) -> Type | None:
        """The result of an application."""
        return self._operate("apply", {"function": function, "argument": argument})

    def project(self, type: TypeLike, at: int | str, *, arity: int | None = None) -> Type | None:
        """A field of records, or a component, from 0, of tuples of length `arity` or of any."""
        return self._operate("project", {"type": type}, arity=arity, **_place(at))

    def lookup(self, type: TypeLike, key: TypeLike) -> Type | None:
        """What maps may hold under some key of the type `key`."""
        return self._operate("lookup", {"type": type, "key": key})

    def put(self, type: TypeLike, at: int | str, value: TypeLike) -> Type | None:
        """The type with a field set, or a component replaced."""
        return self._operate("put", {"type": type, "value": value}, **_place(at))

    def remove(self, type: TypeLike, at: int | str) -> Type | None:
        """The type without a field, if it has it, or without a component."""
        return self._operate("remove", {"type": type}, **_place(at))

    def insert(self, type: TypeLike, index: int, value: TypeLike) -> Type | None:
        """The type with a component added before `index`, or at the end if that is the length."""
        return self._operate("insert", {"type": type, "value": value}, index=index)

    def merge(self, left: TypeLike, right: TypeLike) -> Type | None:
        """Two maps joined; the right one wins."""
        return self._operate("merge", {"left": left, "right": right})

    def check(
        self, program: str, *, system: System | None = None, verify: bool = False, run: bool = False
    ) -> Report:
        """The type or the error of each definition.

        A type error is a result. A program that cannot be read and a limit raise, with the `report` so far.
        """
        result = self._ask("inspect", {}, program=program, system=system, verify=verify, run=run)[0]["result"]
        declarations = (result["declarations"],) if result["declarations"] else ()
        report = Report(tuple(definition(entry, declarations) for entry in result["definitions"]))
        faults = [diagnostic(entry) for entry in result["errors"]]
        faults += [each.error for each in report if each.error and each.error.kind in ("syntax", "limit")]
        if faults:
            error = ERRORS[faults[0].kind](str(faults[0]))
            error.report = report
            raise error
        return report

    def derive(
        self, program: str, name: str, *, system: System | None = None, rules: Rules | None = None
    ) -> Derivation:
        """The derivation of the definition `name`, in the `rules` given or in those that the checker used."""

        def derived(picture: Json) -> Json:
            reply, _ = self._ask(
                "derive", {}, program=program, name=name, system=system, rules=rules, **picture
            )
            result: Json = reply["result"]
            return result

        first = derived({})
        return Derivation(
            lambda how: derived(how)["derivation"], first["derivation"], accepted=first["accepted"]
        )

    def prove(self, left: TypeLike, right: TypeLike) -> Derivation | None:
        """A proof of `left <= right`, which the reference has checked; `None` if it does not hold."""
        declarations = scope([left, right], self._declarations)
        question = " <= ".join(f"({printed(text(side), declarations)})" for side in (left, right))

        def proof(picture: Json) -> str:
            reply = answer(self._server, "ask", declarations, question=question, why=True, **picture)
            if reply["result"]["holds"] and "proof" not in reply["result"]:
                raise LimitError(reply["warnings"][0])
            drawn: str = reply["result"].get("proof", "")
            return drawn

        first = proof({})
        return Derivation(proof, first, accepted=True) if first else None
