import html
import json
import threading

import pytest

import semsub

LOOP = "let rec loop (n : Int) : Int = loop (n + 1)\nlet never = loop 0"


def test_a_no_is_falsy_and_has_a_witness():
    verdict = semsub.subtype("Int | Bool", "Int", verify=True)
    assert (bool(verdict), verdict.witness, verdict.verified) == (False, "true", "yes")
    assert semsub.equivalent("1", "1 | 2").witness == "2"
    assert semsub.precision("?", "Int")
    assert not semsub.compatible("? | String", "Int")


def test_operators():
    assert semsub.dom("(Int -> Int) & (Bool -> Bool)") == "Int | Bool"
    assert semsub.apply("Int -> Int", "Bool") is None
    assert semsub.project("(1, 2)", 1, arity=2) == "2"
    assert semsub.project("{a: 1}", "a") == "1"
    assert semsub.lookup("{Int => Bool}", "1") == "Bool"
    assert semsub.put("{a: 1}", "a", "2") == "{a: 2}"
    assert semsub.remove("(1, 2)", 0) == "(2,)"
    assert semsub.insert("(1,)", 1, "2") == "(1, 2)"
    assert semsub.merge("{a: 1, b: 1}", "{b: 2}") == "{a: 1, b: 2}"
    assert str(semsub.simplify("0..9 | 5..20")) == "0..20"


def test_tallying():
    a, b = semsub.var("a"), semsub.var("b")
    assert semsub.tally([(a, b)], fixed=[a]) == [{"'b": a | b}]
    assert semsub.tally([("Int", a)], fixed="'a") == []


@pytest.mark.parametrize(
    ("exception", "call"),
    [
        (semsub.ParseError, lambda: semsub.subtype("Int |", "Int")),
        (semsub.ParseError, lambda: semsub.Checker("class")),
        (semsub.ParseError, lambda: semsub.derive("let a = (", "a")),
        (semsub.InvalidError, lambda: semsub.Type("X where X = X")),
        (semsub.ParseError, lambda: semsub.Type("\ud800")),
        (semsub.InvalidError, lambda: semsub.check("", system="none")),
        (semsub.InvalidError, lambda: semsub.derive("let a = 1", "b")),
        (semsub.LimitError, lambda: semsub.Checker(max_work=10).subtype("List(List(1))", "List(List(Int))")),
        (semsub.LimitError, lambda: semsub.Checker(max_work=1).check(LOOP)),
        (ValueError, lambda: semsub.Checker(engine="slow")),
    ],
)
def test_bad_input_and_limits_raise(exception, call):
    with pytest.raises(exception):
        call()


def test_a_type_error_is_a_result_and_a_syntax_error_keeps_the_rest():
    report = semsub.check("let a = 1\nlet b : Bool = a\nlet c = a / 0", run=True)
    assert [bool(definition) for definition in report] == [True, False, False]
    assert (report["b"].error.witness, report["c"].error.kind) == ("1", "failure")
    with pytest.raises(semsub.ParseError, match="line 2, column 9") as raised:
        semsub.check("let a = 1\nlet b = )")
    assert raised.value.report["a"].type == "1"


def test_a_derivation_has_every_format_and_keeps_text_as_text():
    derivation = semsub.derive('let a = "</iframe><script>"', "a", rules="declarative")
    assert "[Const]" in str(derivation)
    assert derivation.text(ascii=True).isascii()
    assert "\\documentclass" in derivation.latex(standalone=True)
    assert json.loads(derivation.json())["system"] == "unified"
    frame = derivation._repr_html_()
    assert frame.count("<") == 2
    assert "&lt;/iframe&gt;&lt;script&gt;" in html.unescape(frame)
    assert not semsub.derive("let a = 1 + true", "a", system="core")


def test_only_an_inclusion_that_holds_has_a_proof():
    assert "<details" in semsub.prove("(Bool, 1)", "(true, 1) | (false, 1)").html()
    assert semsub.prove("Int", "1") is None


def test_other_threads_run_during_a_call():
    # A call that kept the lock would let this thread run only between the worker's few lines of Python.
    program = "let rec count n = if n == 0 then 0 else count (n - 1)\nlet zero = count 1000000"
    worker = threading.Thread(target=semsub.check, args=[program], kwargs={"run": True})
    worker.start()
    turns = 0
    while worker.is_alive() and turns < 20:
        worker.join(0.001)
        turns += 1
    worker.join()
    assert turns == 20
