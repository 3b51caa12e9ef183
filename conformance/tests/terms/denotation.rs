//! The three properties of the denotational semantics, and its subtyping, within its bounds.

use crate::{assert_decisive, sources, term};
use semsub_conformance::generate::Generator;
use semsub_conformance::protocol::{Feature, Features, Op, Question};
use semsub_conformance::terms;
use semsub_reference::denotation::{Error, Listing, Semantics};
use semsub_reference::programs::{Machine, Outcome, Progress};
use semsub_reference::types::Model;
use semsub_spec::syntax::{Reader, parse_type};
use semsub_spec::term::Term;
use semsub_spec::{Approximation, Declarations};

fn bounded<T>(ask: impl FnOnce(&Semantics) -> Result<T, Error>) -> Option<T> {
    match ask(&Semantics::new(&Declarations::default()).with_budget(200_000)) {
        Err(Error::Limit(_)) => None,
        answer => Some(answer.unwrap()),
    }
}

fn list(term: &Term) -> Option<Listing> {
    bounded(|semantics| semantics.list(term))
}

fn denotes(term: &Term, approximation: Option<&Approximation>) -> Option<bool> {
    bounded(|semantics| semantics.denotes(term, approximation))?
}

#[test]
fn both_domains_give_the_same_subtyping() {
    use Feature::*;
    let lacking = [ClosedRecords, OpenRecords, OptionalFields, Variables, Parameters, Gradual];
    let (features, mut counts) = (Features::first().without(lacking.into_iter().collect()), [0, 0]);
    for mut source in sources(200, 6) {
        let Some(Question::Subtype { left: s, right: t }) =
            Generator::new(&mut source, features).question(Op::Subtype)
        else {
            continue;
        };
        let Some(found) = bounded(|semantics| semantics.counterexample(&s, &t)) else { continue };
        assert_eq!(Ok(found.is_none()), Model::default().subtype(&s, &t), "{s} <= {t}: {found:?}");
        counts[usize::from(found.is_none())] += 1;
    }
    assert_decisive("pairs that are not subtypes", counts[0], 50);
    assert_decisive("pairs that are subtypes", counts[1], 50);
}

#[test]
fn an_input_that_meets_the_domain_binds_the_relation() {
    let is_in = |d, t| {
        let d = Reader::default().approximation(d).unwrap().unwrap();
        bounded(|semantics| semantics.member(&d, &parse_type(t).unwrap())).unwrap()
    };
    assert!(is_in("fn{{1, true} => 2}", "Int -> Int"));
    assert!(!is_in("fn{{1, true} => fail}", "Int -> Any"));
    assert!(is_in("fn{{false, true} => fail}", "Int -> Empty"));
}

#[test]
fn a_term_means_a_subset_of_its_type() {
    let mut approximations = 0;
    for mut source in sources(500, 8) {
        let (term, ty) = terms::denotable(&mut source);
        let Some(listing) = list(&term) else { continue };
        assert!(!listing.fails, "{term}");
        for d in listing.approximations.iter().take(20) {
            assert_ne!(bounded(|semantics| semantics.member(d, &ty)), Some(false), "{d} of {term} : {ty}");
            assert_ne!(denotes(&term, Some(d)), Some(false), "{d} was listed for {term}");
            approximations += 1;
        }
    }
    assert_decisive("approximations", approximations, 1000);
}

#[test]
fn reduction_keeps_the_meaning() {
    let (declarations, mut counts) = (Declarations::default(), [0, 0]);
    for mut source in sources(250, 8) {
        let (mut before, _) = terms::denotable(&mut source);
        let (unrelated, _) = terms::denotable(&mut source);
        for _ in 0..5 {
            let Ok(Progress::Next(mut next)) = Machine::new(&declarations).step(&before) else { break };
            let after = next.remove(0);
            let listings = [&before, &after, &unrelated].into_iter().filter_map(list);
            for d in listings.flat_map(|listing| listing.approximations.into_iter().rev().take(2)) {
                if let Some((was_in, is_in)) = denotes(&before, Some(&d)).zip(denotes(&after, Some(&d))) {
                    assert_eq!(was_in, is_in, "{d} in {before}, which reduces to {after}");
                    counts[usize::from(is_in)] += 1;
                }
            }
            before = after;
        }
    }
    assert_decisive("approximations outside both", counts[0], 200);
    assert_decisive("approximations inside both", counts[1], 500);
}

#[test]
fn a_diverging_term_has_no_approximation() {
    let (declarations, mut diverging, mut ending) = (Declarations::default(), 0, 0);
    for mut source in sources(800, 8) {
        let (term, _) = terms::denotable(&mut source);
        let Some(listing) = list(&term) else { continue };
        // These terms are small, and go on only in a loop of one step.
        if Machine::new(&declarations).outcomes(&term, 300) == Ok(vec![Outcome::Unfinished]) {
            assert!(listing.approximations.is_empty() && !listing.fails, "{term}");
            diverging += 1;
        } else if listing.is_complete {
            assert!(!listing.approximations.is_empty(), "{term}");
            ending += 1;
        }
    }
    assert_decisive("diverging terms", diverging, 15);
    assert_decisive("terms that end", ending, 200);
}

#[test]
fn a_function_of_many_parameters_has_a_listing() {
    let function = term(&format!("{}x", "fun (x : Int) -> ".repeat(200)));
    assert!(list(&function).is_some_and(|listing| listing.approximations.len() > 8));
}

#[test]
fn a_long_list_has_a_meaning() {
    let list = term(&format!("[{}]", vec!["1"; 10_000].join("; ")));
    assert!(Semantics::new(&Declarations::default()).list(&list).unwrap().is_complete);
}
