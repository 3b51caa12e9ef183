//! The ML guarantee: what ML types is accepted with no annotation, at a scheme at least as general.

use crate::faults::{Examined, Fault, assert_none};
use crate::samples::{sources, under};
use crate::verdicts::{must_accept, parse, verdicts};
use crate::verification::verified;
use semsub_conformance::terms::{self, ml};
use semsub_spec::term::{Program, System};

fn guaranteed(program: &Program) -> Examined {
    let Some(program) = ml::with_principal_types(program) else { return Ok(0) };
    for verdict in verdicts(&program) {
        let is_claim = verdict.name.ends_with("_type") || verdict.name.ends_with("_principal");
        must_accept(&verdict, if is_claim { "a type of ML" } else { "a definition of ML" })?;
    }
    Ok(program.items.len())
}

fn erased(system: System) -> impl Iterator<Item = Program> {
    sources(100).map(move |mut source| under(system, &ml::erased(&ml::program(&mut source))))
}

#[test]
fn unified_accepts_what_ml_types() {
    assert_none(erased(System::Unified), guaranteed);
}

#[test]
fn implicit_accepts_what_ml_types() {
    assert_none(erased(System::Implicit), guaranteed);
}

#[test]
fn near_misses_that_ml_still_types_are_accepted() {
    let changed = sources(200).zip([System::Unified, System::Implicit].into_iter().cycle());
    let changed = changed.map(|(mut source, system)| {
        let program = ml::erased(&ml::program(&mut source));
        under(system, &terms::near_miss(&mut source, &program))
    });
    assert_none(changed, guaranteed);
}

#[test]
fn generated_programs_have_their_types() {
    for mut source in sources(100) {
        let annotated = under(System::Core, &ml::program(&mut source));
        let examined =
            verdicts(&annotated).iter().try_for_each(|verdict| must_accept(verdict, "a definition"));
        if let Err(Fault { kind, detail }) = examined.and_then(|()| verified(&annotated)) {
            panic!("{kind}: {detail}\n{annotated}");
        }
        let erased = parse(&ml::erased(&annotated).to_string());
        assert!(ml::types(&erased).is_some(), "ML does not type\n{erased}");
    }
}

const DATATYPES: &str = "
    type Option('a) = `none | (`some, 'a)
    type Point = {x: Int, y: Int}
    type Heap = `empty | {top: Int, rest: Heap} | {kind: `pair, left: Heap, right: Heap}";

fn last_type(text: &str) -> Option<String> {
    Some(ml::types(&parse(&format!("{DATATYPES} {text}")))?.last()?.to_string())
}

#[test]
fn ml_finds_principal_types() {
    for (text, ty) in [
        (
            "let rec map f l = match l with [] -> [] | h :: t -> f h :: map f t",
            "('a -> 'b) -> List('a) -> List('b)",
        ),
        ("let it = let id x = x in (id 1, id true)", "(Int, Bool)"),
        ("let swap (a, b) = (b, a)", "('a, 'b) -> ('b, 'a)"),
        ("let cons h t = (h, t)  let it = cons 1 [] @ []", "List(Int)"),
        ("let pair h t = (h, t)  let it = fst (pair 1 [])", "Int"),
        (
            "let f a b = match (a, b) with (`none, x) | (x, `none) -> x | _ -> a",
            "Option('a) -> Option('a) -> Option('a)",
        ),
        ("let f p = p.x", "Point -> Int"),
        ("let f = function {top = n, ..} -> n | `empty | {kind = `pair, ..} -> 0", "Heap -> Int"),
        ("let id x = x  let it : Int -> Int = id", "Int -> Int"),
    ] {
        assert_eq!(last_type(text).as_deref(), Some(ty), "{text}");
    }
}

#[test]
fn ml_refuses_what_needs_more() {
    for text in [
        "let f x = x x",
        "let f g = (g 1, g true)",
        "let f x = let y = x in (y + 1, strlen y)",
        "let f c = if c then 1 else `none",
        "let it = if 1 then 2 else 3",
        "let it = 1 == true",
        "let it = `undeclared",
        "let it = (`some, 1, 2)",
        "let it = {x = 1}",
        "let f h = h.top",
        "let f x = if x is Int then 1 else 2",
        "let f = function (`some, x) -> x",
        "let f = function 0 -> 1 | 1 -> 1",
        "let f = function [] -> 0 | [_] -> 1",
        "let f a b = match (a, b) with (true, _) | (_, true) -> 1",
        "let f = function (`some, (`some, x)) | (`some, x) -> 1 | _ -> 0",
        "let cons h t = (h, t)  let a = cons 1 [] @ []  let b = cons 1 2",
        "let f x = x + 1  let it : 'a -> 'a = f",
        "type Other = `none | `all  let it = 1",
        "type Mixed = Int | String  let it = 1",
    ] {
        assert_eq!(last_type(text), None, "{text}");
    }
}
