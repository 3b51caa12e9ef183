import pickle

import pytest

import semsub
from semsub import Any, Bool, Empty, Int, Nil, String, Type


@pytest.mark.parametrize(
    ("built", "written"),
    [
        (Int | Bool, "Int | Bool"),
        ("Int -> Int" | Bool, "(Int -> Int) | Bool"),
        ((Int | Bool) & "~true", "(Int | Bool) & ~true"),
        (Int - "0 | 1", "Int \\ (0 | 1)"),
        ("Any" - ~Int, "Any \\ ~Int"),
        (semsub.union(), "Empty"),
        (semsub.intersection(), "Any"),
        (semsub.union("1", "2", "3"), "1 | 2 | 3"),
        (semsub.literal(True), "true"),
        (semsub.literal(-(10**30)), "-1" + "0" * 30),
        (semsub.literal('a "{b}"\n'), '"a \\"{b}\\"\\n"'),
        (semsub.interval(0), "0.."),
        (semsub.interval(-(2**70), 5), f"-{2**70}..5"),
        (semsub.atom("two words"), '`"two words"'),
        (semsub.var("a"), "'a"),
        (semsub.arrow(semsub.arrow(Int, Int), semsub.Unknown), "(Int -> Int) -> ?"),
        (semsub.tuple_of(), "()"),
        (semsub.tuple_of(Int), "(Int,)"),
        (semsub.tuple_of(Int, Bool), "(Int, Bool)"),
        (semsub.tuple_of(Int, rest=Bool), "(Int, ...Bool)"),
        (semsub.tuple_of(rest=Any), "(..)"),
        (semsub.list_of(semsub.tuple_of(Int, Int)), "List((Int, Int))"),
        (semsub.tag("{}", Int), '`"{}"(Int)'),
        (semsub.record(), "{}"),
        (semsub.record({"{0}": Int}, optional={"b": Nil}, open=True), '{"{0}": Int, b?: [], ..}'),
        (semsub.record({"a": Int}, domains=[(Int | String, Bool)]), "{a: Int, Int | String => Bool}"),
        (semsub.recursive("X", lambda x: Nil | semsub.tuple_of(x, x)), "X where X = [] | (X, X)"),
        (Type("Int (* a comment *)") | Bool, "Int | Bool"),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_a_built_type_is_the_written_one(built, written):
    assert str(built) == written
    assert Type(built.tree) == written


def test_comparisons_are_those_of_sets():
    assert Int | Bool == Bool | Int
    assert Int != Bool
    assert Empty < Int < Any
    assert not Int < Int
    assert (Int | Bool <= Int).witness == "true"
    assert "1" <= Int
    assert Int != 1
    with pytest.raises(TypeError):
        hash(Int)


def test_a_text_stays_one_type():
    with pytest.raises(semsub.ParseError):
        Bool & "Int) | (String"
    with pytest.raises(TypeError, match="literal"):
        Int | 1


def test_a_long_union_is_built_one_case_at_a_time():
    evens = Empty
    for number in range(0, 6000, 2):
        evens |= semsub.literal(number)
    assert evens <= Int
    assert (semsub.interval(0, 1) <= evens).witness == "1"


def test_a_type_keeps_its_declarations():
    pet = Type("Pet", "class Named class Pet < Named")
    size = semsub.check("type Size = 0..\nlet one : Size = 1")["one"].type
    pair = pickle.loads(pickle.dumps(semsub.tuple_of(pet, size)))
    assert pair <= "(Named, 0..)"
    assert semsub.project(pair, 0) == "Pet"
