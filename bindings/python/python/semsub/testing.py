"""The conformance suite under pytest, against a checker written in Python.

from semsub.testing import conformance

test_conformance = conformance(answer, known_failures="known.txt")
"""

import json
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, TypeVar

import pytest

from ._native import Suite

__all__ = ["Answerer", "conformance"]

Answerer = Callable[[dict[str, Any]], Mapping[str, Any]]
"""Gives the reply to a request of the protocol, `hello` among them. Neither has an `id`."""

_Path = str | PathLike[str]
_Result = TypeVar("_Result")

_WAIVED_LAWS = "waived-laws"


def conformance(
    answer: Answerer,
    *,
    known_failures: _Path | None = None,
    allow_incomplete: bool = False,
    suite: int | None = None,
    cases: Iterable[_Path] = (),
) -> Callable[..., None]:
    """A test function with one test for each case. The options are those of `semsub conform`.

    A case is skipped if the checker lacks a feature or gives up. A failure that is forgiven is an `xfail`.
    """
    files = [cases] if isinstance(cases, str | PathLike) else list(cases)
    loaded = Suite(files, suite, known_failures, allow_incomplete)
    tests = [pytest.param(index, id=name) for index, name in enumerate(loaded.ids())]
    if loaded.waives_laws():
        tests.append(pytest.param(None, id=_WAIVED_LAWS))

    @pytest.mark.parametrize("case", tests)
    def test(case: int | None) -> None:
        __tracebackhide__ = True
        if case is None:
            _test_laws(loaded, _Caller(answer))
        else:
            _test_case(loaded, case, _Caller(answer))

    return test


class _Caller:
    """Calls the checker on lines, and keeps what it raises: the judge sees only that it broke down."""

    def __init__(self, answer: Answerer) -> None:
        self.answer = answer
        self.raised: BaseException | None = None

    def __call__(self, line: str) -> str:
        __tracebackhide__ = True
        if self.is_interrupted():
            raise InterruptedError
        try:
            return json.dumps(self.answer(json.loads(line)), default=dict)
        except BaseException as error:
            self.raised = error
            raise

    def is_interrupted(self) -> bool:
        return self.raised is not None and not isinstance(self.raised, Exception)

    def during(self, judge: Callable[[Callable[[str], str]], _Result]) -> _Result:
        __tracebackhide__ = True
        try:
            result = judge(self)
        except ValueError as no_hello:
            raise self.raised or no_hello from None
        if self.raised and self.is_interrupted():
            raise self.raised
        return result


def _test_case(suite: Suite, index: int, caller: _Caller) -> None:
    __tracebackhide__ = True
    report, failure = caller.during(lambda answer: suite.judge(index, answer))
    case = json.loads(report)["runs"][0]["cases"][0]
    if case["fails"] and caller.raised:
        # pytest shows what was printed beside the traceback.
        print(failure)
        raise caller.raised
    if case["fails"]:
        pytest.fail(
            failure or f"listed as a known failure, but its outcome is: {case['outcome']}", pytrace=False
        )
    if case["outcome"] in ("unsupported", "gave_up"):
        pytest.skip(case["message"])
    if case["outcome"] != "pass":
        pytest.xfail(case["message"])


def _test_laws(suite: Suite, caller: _Caller) -> None:
    __tracebackhide__ = True
    complaints = json.loads(caller.during(suite.judge_laws))["runs"][0]["totals"]["complaints"]
    if complaints:
        pytest.fail("\n".join(complaints), pytrace=False)
