"""What pytest reports of a checker that is wrong."""

import pytest

pytest_plugins = ["pytester"]

CASES = """version 1
case right
  ask Int <= Int
  expect true
case wrong
  ask (Int | String, Int) <= (Int, Int) | (String, Int)
  expect true
case lacking
  ask Int -> Int <= Any
  expect true
case raises
  ask String <= Int
  expect false
"""

CHECKER = """
from semsub.testing import conformance

def answer(request):
    if request["op"] == "hello":
        features = ["integers", "strings", "tuples", "unions"]
        return {"result": {"name": "naive", "protocol": 1, "ops": ["subtype"], "features": features}}
    if request["left"] == "String":
        raise RAISED
    return {"result": request["left"] == request["right"]}

test_it = conformance(answer, cases="own.cases", known_failures="known.txt")
"""


@pytest.fixture
def run(pytester):
    def run(known, raised="KeyError('in the checker')", **options):
        pytester.makefile(".cases", own=CASES)
        pytester.makefile(".txt", known=known)
        pytester.makepyfile(CHECKER.replace("RAISED", raised))
        return pytester.runpytest(**options)

    return run


def test_each_case_is_a_test(run):
    result = run("")
    result.assert_outcomes(passed=1, failed=2, skipped=1)
    result.stdout.fnmatch_lines(["wrong: wrong (incomplete): said no", "*law tuple-distribution*"])
    result.stdout.fnmatch_lines([">*raise KeyError('in the checker')"])


def test_known_failures_are_expected_and_go_stale(run):
    run("wrong\nraises").assert_outcomes(passed=1, xfailed=2, skipped=1)
    run("wrong\nraises\nright").assert_outcomes(failed=1, xfailed=2, skipped=1)


def test_a_waived_law_is_put_to_the_test(run):
    run("law tuple-distribution\nraises").assert_outcomes(passed=2, xfailed=2, skipped=1)
    stale = run("law empty-domain\nraises\nwrong")
    stale.assert_outcomes(passed=1, failed=1, xfailed=2, skipped=1)


def test_a_faulty_list_is_named(run):
    run("misspelt").stdout.fnmatch_lines(["*known.txt: line 1*there is no case `misspelt`*"])


def test_an_interrupt_ends_the_run(run):
    assert run("raises", "KeyboardInterrupt", no_reraise_ctrlc=True).ret == pytest.ExitCode.INTERRUPTED
