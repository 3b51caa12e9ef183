//! `derive` and `verify`. `rendering.py` also compiles the LaTeX and opens the HTML.

use crate::{run, run_on};

const MARKUP: &str = "cli/tests/programs/markup.sem";
const PROGRAM: &str =
    "let f : (Int -> Int) & (Bool -> Bool) = fun x -> if x is Int then fst (x + 1, 0) else x";

#[test]
fn every_system_and_style_gives_a_derivation_that_verifies() {
    for system in ["core", "implicit", "occurrence", "unified"] {
        for (rules, projection) in
            [("declarative", "[×E₁]"), ("canonical", "[×E₁≤]"), ("algorithmic", "[×E₁-A]")]
        {
            let derive = |format| {
                run_on(
                    &["derive", "-", "f", "--system", system, "--rules", rules, "--format", format],
                    PROGRAM,
                )
            };
            assert!(derive("text").output.contains(projection), "{system} {rules}: {:?}", derive("text"));
            let verified = run_on(&["verify", "-"], derive("json").output);
            assert!(
                verified.output.starts_with(&format!("verified in the system {system}\n")),
                "{verified:?}"
            );
        }
    }
}

#[test]
fn verify_refuses_a_false_step_and_reports_bad_input() {
    let json = run_on(&["derive", "-", "x", "--format", "json"], "let x = 1").output;
    let refused = run_on(&["verify", "-"], json.replace(r#""type":"1""#, r#""type":"2""#));
    assert!(refused.status == 1 && refused.output.starts_with("refused: [Const]"), "{refused:?}");
    assert_eq!(run_on(&["verify", "-"], &json[..json.len() / 2]).status, 2);
}

#[test]
fn text_keeps_to_its_width() {
    for width in [50, 80, 200, 1000] {
        let text =
            run_on(&["derive", "-", "f", "--system", "core", "--width", &width.to_string()], PROGRAM).output;
        assert!(text.lines().all(|line| line.chars().count() <= width), "{text}");
        assert_eq!(text.contains("─────"), width == 1000, "{text}");
    }
}

#[test]
fn names_and_strings_stay_text() {
    let derive = |flags: &[&str]| run(&[&["derive", MARKUP, "a_b'"], flags].concat()).output;
    assert!(!derive(&[]).contains(['\u{1b}', '\u{202e}']));
    assert!(derive(&["--ascii"]).is_ascii());
    let html = derive(&["--format", "html"]);
    assert!(html.contains("&lt;img") && !html.contains("<img") && html.matches("</script>").count() == 1);
    let latex = derive(&["--format", "latex", "--standalone"]);
    assert!(
        latex.matches("\\end{document}").count() == 1 && !latex.contains("\\input") && !latex.contains('日')
    );
}

#[test]
fn an_abbreviation_is_no_name_of_the_program() {
    let text = run(&["derive", MARKUP, "e1"]).output;
    assert!(text.contains("\n  e'₁ = ") && !text.contains("\n  e₁ = "), "{text}");
}

#[test]
fn a_rejected_definition_has_a_partial_tree() {
    let derived = run(&["derive", MARKUP, "ill_typed"]);
    assert!(
        derived.status == 1 && derived.output.contains('⊬') && derived.errors.contains("expected: Int"),
        "{derived:?}"
    );
    assert!(run(&["derive", MARKUP, "il_typed"]).errors.contains("did you mean `ill_typed`"));
}

#[test]
fn a_partial_tree_leads_from_the_root_under_its_assumptions_in_every_system() {
    for system in ["core", "implicit", "occurrence", "unified"] {
        let program = "let f : Int -> (Int, Bool) = fun x -> (1, not x)";
        let text = run_on(&["derive", "-", "f", "--system", system, "--width", "60"], program).output;
        let failed = text.lines().any(|line| line.contains("x : Int ⊬"));
        assert!(failed && text.contains("[Annot]") && text.contains("[✗]"), "{system}: {text}");
    }
}

#[test]
fn a_deep_derivation_is_drawn_in_linear_space() {
    const DEPTH: usize = 500;
    let program =
        format!("#system core\nlet x = {}1{}", "let y = 1 in (y, ".repeat(DEPTH), ")".repeat(DEPTH));
    for format in ["text", "latex", "html"] {
        let derived = run_on(&["derive", "-", "x", "--format", format], &program);
        assert!(
            derived.status == 0 && (DEPTH * 50..DEPTH * 2000).contains(&derived.output.len()),
            "{format}"
        );
    }
}

#[test]
fn a_proof_reads_back_and_is_refused_for_another_inclusion() {
    let question =
        "class Seq(+'a) type Tree = `leaf | `node(Tree, Seq(1)) in Tree <= `leaf | `node(Any, Seq(Int))";
    let proof = run(&["ask", "--why", "--format", "json", question]).output;
    let verified = run_on(&["verify", "-"], &proof);
    assert!(verified.status == 0 && verified.output.contains("declared: class Seq(+'a)"), "{verified:?}");
    let refused = run_on(&["verify", "-"], proof.replace("Seq(Int)", "Seq(Bool)"));
    assert!(refused.status == 1 && refused.output.starts_with("refused: [Basic]"), "{refused:?}");
    for (old, new, error) in
        [("\"version\":1", "\"version\":2", "version 2"), ("\"row\"", "\"raw\"", "not a proof")]
    {
        let unread = run_on(&["verify", "-"], proof.replace(old, new));
        assert!(unread.status == 2 && unread.errors.contains(error), "{unread:?}");
    }
}

#[test]
fn a_proof_is_drawn_in_every_format_and_its_text_stays_text() {
    let why = |format| {
        run(&["ask", "--why", "--format", format, "List(\"<b>\\\\\") == List(\"<b>\\\\\" | Empty)"]).output
    };
    assert!(why("text").contains("[Again]"));
    assert!(why("latex").contains("\\inferrule*") && !why("latex").contains("<b>"));
    assert!(why("html").contains("id=\"rule-row\"") && why("html").contains("&lt;b&gt;"));
}

#[test]
fn only_an_inclusion_that_holds_has_a_proof() {
    let no = run(&["ask", "--why", "--format", "json", "Int <= 1"]);
    assert!(no.status == 1 && no.output.is_empty() && no.errors.contains("witness"), "{no:?}");
    assert_eq!(run(&["ask", "--why", "dom Int -> Int"]).status, 2);
    assert_eq!(run(&["ask", "--format", "json", "1 <= Int"]).status, 2);
}

#[test]
fn verifying_an_answer_keeps_its_status() {
    for (question, status) in [("1 <= Int", 0), ("? <= Int", 1), ("tally 'a <= Int", 0), ("dom Int", 1)] {
        let asked = run(&["ask", "--verify", question]);
        assert!(asked.status == status && asked.output.ends_with("verified by the reference\n"), "{asked:?}");
    }
    let unsolvable = run(&["ask", "--verify", "tally 1 <= String"]);
    assert!(unsolvable.status == 1 && unsolvable.output.contains("cannot check"), "{unsolvable:?}");
}

#[test]
fn verify_shows_the_casts_of_a_gradual_derivation() {
    let derivation =
        run_on(&["derive", "-", "f", "--system", "core", "--format", "json"], "let f (x : ?) = x + 1");
    let verified = run_on(&["verify", "-"], derivation.output);
    assert!(
        verified.output.contains("runs with casts as: fun (x : ?) -> (x : ? => Int) + 1"),
        "{verified:?}"
    );
}

const LESSON: &str = "let abs n = if n < 0 then 0 - n else n
let flip : (Int -> Bool) & (Bool -> Int) = fun x -> (*éé*)if x is Int then x == 0 else 1
let wrong = (1, (2, abs true))";

fn drawn(program: &str, name: &str, flags: &[&str]) -> crate::Printed {
    run_on(&[&["derive", "-", name, "--width", "400", "--abbreviate", "0"], flags].concat(), program)
}

fn steps(picture: &str) -> usize {
    picture.matches(['⊢', '⊬']).count()
}

#[test]
fn operators_and_plain_tests_are_one_step_unless_all_are_asked_for() {
    for rules in [&[][..], &["--rules", "declarative"], &["--rules", "algorithmic"]] {
        let short = drawn(LESSON, "abs", rules).output;
        assert!(
            short.contains("[If]") && short.matches("[Op→E]").count() == 2 && !short.contains('$'),
            "{short}"
        );
        let full = drawn(LESSON, "abs", &[rules, &["--full"]].concat()).output;
        assert!(full.contains("$1") && full.contains("[Op]") && !full.contains("[If]"), "{full}");
    }
    let refining = drawn("let f (x : Int | Bool) = if x is Int then x + 1 else 0", "f", &[]).output;
    assert!(refining.contains("[∨≤]") && !refining.contains("[If]"), "{refining}");
}

#[test]
fn an_earlier_definition_is_cited_and_the_json_still_derives_it() {
    let program =
        "let rec pick p l = match l with [] -> [] | h :: t -> if p h then h :: pick p t else pick p t
let n : List(Int) = pick (fun x -> (x is Int)) [1; `no]";
    let (short, full) = (drawn(program, "n", &[]).output, drawn(program, "n", &["--full"]).output);
    assert!(
        full.contains("[Let]")
            && !short.contains("[Let]")
            && short.contains("pick : ")
            && short.contains("[→E*]"),
        "{short}\n{full}"
    );
    let json = |flags: &[&str]| drawn(program, "n", &[&["--format", "json"], flags].concat()).output;
    assert_eq!(json(&["--depth", "1", "--hide-leaves", "--at", "2:21"]), json(&["--full"]));
    assert_eq!(run_on(&["verify", "-"], json(&[])).status, 0);
}

#[test]
fn a_place_chooses_each_derivation_of_a_subterm() {
    let at = |place| drawn(LESSON, "flip", &["--at", place, "--depth", "1"]);
    for place in ["2:59", "2:60", "2:62-2:77"] {
        let text = at(place).output;
        assert!(
            steps(&text) == 2 && text.contains("x : Int ⊢ if") && text.contains("x : Bool ⊢ if"),
            "{text}"
        );
    }
    assert!(at("2:78").output.contains("⊢ x == 0 : Bool") && at("2:76-2:76").output.contains("⊢ x : Int"));
    for place in ["1:13", "2:1", "2:200", "9:1", "0:1", "2", "2:9-1:1"] {
        assert_eq!(at(place).status, 2, "{place}");
    }
}

#[test]
fn depth_and_hidden_leaves_shorten_derivations_and_proofs() {
    let sum = |flags: &[&str]| drawn("let n = 1 + 2 * 3", "n", flags).output;
    assert_eq!([&[][..], &["--depth", "2"], &["--hide-leaves"]].map(|flags| steps(&sum(flags))), [5, 3, 2]);
    assert!(sum(&["--depth", "2"]).contains('⋮') && sum(&["--depth", "2", "--ascii"]).is_ascii());
    let failed = drawn(LESSON, "wrong", &["--depth", "1"]).output;
    assert!(steps(&failed) == 1 && failed.contains('⊬') && failed.contains("[✗] "), "{failed}");
    let why = |flag| run(&["ask", "--why", flag, "(Bool, Int) <= (true, Int) | (false, Int)"]).output;
    assert_eq!(
        ["--depth=2", "--hide-leaves", "--depth=9"].map(|flag| why(flag).matches('≤').count()),
        [2, 4, 5]
    );
}

#[test]
fn a_written_type_variable_keeps_its_name() {
    let text = drawn("let f (x : '_a) = x", "f", &[]).output;
    assert!(text.contains("x : '_a ⊢ x : '_a"), "{text}");
}
