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
