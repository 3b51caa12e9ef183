//! Annotated forms: they unwind to their terms, meet the three conditions, and have their types.

use crate::{assert_none, parse, programs, verdicts};
use semsub_fast::program::Options;
use semsub_reference::programs::alpha_equivalent;
use semsub_reference::sharing::{Violation, algorithmic, check_form, intermediate, unwind};
use semsub_reference::types::Model;
use semsub_spec::syntax::{Reader, parse_type};
use semsub_spec::term::{Annotated, Item, Program, System, Term};
use semsub_spec::{Name, Type};

fn options() -> Options {
    let mut options = Options::new(System::Occurrence);
    options.annotate = true;
    options
}

/// How many annotated forms of `program` the algorithmic rules give their type.
fn typed_forms(program: &Program) -> Result<usize, String> {
    let (model, mut gamma, mut count) = (Model::new(&program.declarations), Vec::new(), 0);
    for (item, verdict) in program.items.iter().zip(verdicts(program, options())) {
        let Ok(ty) = verdict.outcome else { break };
        if let (Item::Let(definition), None) = (item, verdict.unfinished) {
            let form = verdict.annotated.ok_or("no annotated form")?;
            if !alpha_equivalent(&unwind(&form.term), &definition.term) {
                return Err(format!("another term is the unwinding of\n{form}"));
            }
            check_form(&form.term).map_err(|violation| format!("{violation:?} in\n{form}"))?;
            let has_type = |found: Option<Type>| found.map_or(Ok(false), |found| model.subtype(&found, &ty));
            match algorithmic(&model, &gamma, &form).and_then(has_type) {
                Ok(false) => return Err(format!("the algorithmic rules do not give {ty} to\n{form}")),
                decided => count += usize::from(decided.is_ok()),
            }
        }
        gamma.push((verdict.name, ty));
    }
    Ok(count)
}

#[test]
fn generated_forms_are_right() {
    let count = assert_none(programs(System::Occurrence, 100), typed_forms);
    assert!(count >= 200, "only {count} forms were typed");
}

const EXAMPLE: &str = "
    val f : (Int -> Int) & (String -> String)
    val pair : (Int | String, Any)
    let it = if f (fst pair) is Int then fst pair + 1 else f (fst pair) ^ fst pair";

fn example() -> (Annotated, Vec<(Name, Type)>) {
    let mut verdicts = verdicts(&parse(EXAMPLE), options());
    let form = verdicts.pop().and_then(|verdict| verdict.annotated).expect("it is accepted");
    (form, verdicts.into_iter().map(|verdict| (verdict.name, verdict.outcome.expect("a type"))).collect())
}

#[test]
fn a_split_of_the_argument_decides_the_test() {
    let text = example().0.to_string();
    assert!(text.contains("▷ Int; ") || text.contains("▷ String; "), "{text}");
    assert_eq!(typed_forms(&parse(EXAMPLE)), Ok(1));
}

#[test]
fn the_branches_of_a_form_are_indented_alike() {
    let program = parse("let it (x : Int | Bool) = if x is Int as y then y + 1 else 0");
    let text = verdicts(&program, options()).remove(0).annotated.expect("it is accepted").to_string();
    let margin =
        |word| text.lines().find(|line| line.contains(word)).and_then(|line| line.find(|c| c != ' '));
    assert!(margin("else") == margin(" y in") && margin("else") > margin(" then"), "{text}");
}

#[test]
fn a_form_has_no_type_without_its_annotations() {
    let (mut form, gamma) = example();
    for suppositions in form.annotations.values_mut() {
        suppositions.truncate(1);
    }
    assert_eq!(algorithmic(&Model::default(), &gamma, &form), Ok(None));
}

#[test]
fn each_branch_of_a_type_case_has_a_binder_of_its_own() {
    assert_eq!(typed_forms(&parse("let it = if 0 is Int as v then {a = v} else {a = v}")), Ok(1));
}

fn term(text: &str) -> Term {
    Reader::default().term(text).expect("a term")
}

#[test]
fn the_intermediate_rules_type_any_expression_by_the_choices_given() {
    let (int, string) = (parse_type("Int").expect("a type"), parse_type("String").expect("a type"));
    let gamma = [("p".into(), parse_type("(Int | String, Any)").expect("a type"))];
    let expression = term("let $1 = fst p in if $1 is Int then $1 + 1 else strlen $1");
    let typed =
        |parts: Vec<Type>| intermediate(&Model::default(), &gamma, &expression, &|_, _| Ok(parts.clone()));
    let found = typed(vec![int.clone(), string]).expect("small types").expect("a type");
    assert_eq!(Model::default().equivalent(&found, &int), Ok(true));
    assert_eq!(typed(vec![int]), Ok(None));
    assert_eq!(typed(vec![parse_type("Int | String").expect("a type")]), Ok(None));
    assert_eq!(typed(Vec::new()), Ok(None));
}

#[test]
fn the_examples_of_the_specification_hold() {
    let chapter =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../spec/occurrence.md")).unwrap();
    let blocks = chapter.split("```sharing\n").skip(1).filter_map(|rest| rest.split("```").next());
    let lines: Vec<_> = blocks.flat_map(str::lines).map(|line| line.replace("bind ", "let ")).collect();
    assert!(lines.len() >= 9);
    for line in lines {
        let (expression, claim) = line.split_once("  ").expect("an expression and a claim");
        if let Some(source) = claim.strip_prefix('⇒') {
            assert!(alpha_equivalent(&unwind(&term(expression)), &term(source)), "{line}");
            continue;
        }
        let verdict = match check_form(&term(expression)) {
            Ok(()) => "✓",
            Err(Violation::NotShared(..)) => "✗ 1",
            Err(Violation::TooDeep(_)) => "✗ 2",
            Err(Violation::Unused(_)) => "✗ 3",
            Err(_) => "✗ grammar",
        };
        assert_eq!(verdict, claim, "{line}");
    }
}
