//! Faults of the kinds that real checkers have had. The suite and the fuzzer must each catch every one.

mod misreading;
mod mistaking;
mod textbook;

pub use misreading::{Misreading, Slip};
pub use mistaking::{Mistake, Mistaking};
pub use textbook::{Flaw, Textbook};

use semsub_conformance::conform::{self, Implementation, Outcome};
use semsub_conformance::fuzz::{self, Plan};
use semsub_conformance::suite::{self, Case};
use std::num::NonZero;
use std::sync::LazyLock;

/// The smallest cases first: a fault is mostly caught before the large ones are reached.
static SUITE: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let mut cases = suite::cases();
    cases.sort_by_cached_key(|case| case.to_string().len());
    cases
});

fn outcome(implementation: &mut dyn Implementation, case: &Case) -> Outcome {
    conform::run(implementation, std::slice::from_ref(case), |_| ()).outcomes.remove(0).1
}

/// A case that it gets wrong, and the fast checker right.
fn first_wrong(mut implementation: impl Implementation) -> Option<&'static Case> {
    let is_wrong = |case: &&Case| matches!(outcome(&mut implementation, case), Outcome::Wrong(_));
    SUITE.iter().filter(is_wrong).find(|case| outcome(fuzz::fast().as_mut(), case) == Outcome::Pass)
}

pub fn fuzzed<I: Implementation + 'static>(cases: u64, start: impl Fn() -> I + Sync) -> fuzz::Report {
    let mut plan = Plan::default();
    (plan.seed, plan.cases) = (crate::setting("SEMSUB_SEED"), cases);
    (plan.jobs, plan.most_findings) = (NonZero::<usize>::MIN, NonZero::<usize>::MIN);
    fuzz::run(&plan, &|| Ok(Box::new(start())), |_| ()).unwrap()
}

/// Both catch it, and what the fuzzer saves shows the fault again and passes on a right checker.
fn is_caught<I: Implementation + 'static>(start: impl Fn() -> I + Sync) -> Case {
    let report = fuzzed(10_000, &start);
    println!("{report}");
    let saved = suite::parse(&suite::write(&report.findings)).unwrap();
    let [case] = &saved[..] else { panic!("the fuzzer misses it") };
    assert!(matches!(outcome(&mut start(), case), Outcome::Wrong(_)), "the finding does not replay");
    assert_eq!(outcome(fuzz::fast().as_mut(), case), Outcome::Pass);
    assert!(case.question().unwrap().to_string().len() < 200, "the finding is not shrunk");
    println!("suite: {}", first_wrong(start()).expect("the suite misses it").id);
    case.clone()
}

#[test]
fn without_a_flaw_the_textbook_checker_passes() {
    assert_eq!(first_wrong(Textbook::new(None)).map(|case| &case.id), None);
    let report = fuzzed(1000, || Textbook::new(None));
    assert!(report.findings.is_empty() && report.compared() > 950, "{report}");
}

#[test]
fn stale_across_questions() {
    let case = is_caught(|| Textbook::new(Some(Flaw::StaleAcrossQuestions)));
    assert_eq!(case.earlier.len(), 1, "{case}");
}

macro_rules! planted {
    ($($name:ident: $implementation:ident($fault:expr),)*) => {$(
        #[test]
        fn $name() {
            is_caught(|| $implementation::new($fault.into()));
        }
    )*};
}

planted! {
    stale_assumption: Textbook(Flaw::StaleAssumption),
    cycle_is_inhabited: Textbook(Flaw::CycleIsInhabited),
    depth_cut_off: Textbook(Flaw::DepthCutOff),
    names_are_compared: Textbook(Flaw::NamesAreCompared),
    omega_forgotten: Textbook(Flaw::OmegaForgotten),
    covariant_domain: Textbook(Flaw::CovariantDomain),
    overloads_not_combined: Textbook(Flaw::OverloadsNotCombined),
    overloads_merged: Textbook(Flaw::OverloadsMerged),
    product_not_distributed: Textbook(Flaw::ProductNotDistributed),
    products_merged: Textbook(Flaw::ProductsMerged),
    length_ignored: Textbook(Flaw::LengthIgnored),
    optional_is_required: Textbook(Flaw::OptionalIsRequired),
    other_fields_forgotten: Textbook(Flaw::OtherFieldsForgotten),
    labels_assumed_sorted: Textbook(Flaw::LabelsAssumedSorted),
    upper_bound_excluded: Textbook(Flaw::UpperBoundExcluded),
    integers_saturate: Textbook(Flaw::IntegersSaturate),
    booleans_are_not_atoms: Textbook(Flaw::BooleansAreNotAtoms),
    variables_confused: Textbook(Flaw::VariablesConfused),
    lost_solution: Misreading(Slip::LostSolution),
    occurs_check: Misreading(Slip::OccursCheck),
    least_solution_only: Misreading(Slip::LeastSolutionOnly),
    fixed_ignored: Misreading(Slip::FixedIgnored),
    domain_of_union_is_union: Misreading(Slip::DomainOfUnionIsUnion),
    argument_only_overlaps: Misreading(Slip::ArgumentOnlyOverlaps),
    projection_ignores_difference: Misreading(Slip::ProjectionIgnoresDifference),
    optional_field_is_read: Misreading(Slip::OptionalFieldIsRead),
    witness_loses_labels: Misreading(Slip::WitnessLosesLabels),
    brackets_not_printed: Misreading(Slip::BracketsNotPrinted),
    unknown_is_any: Misreading(Slip::UnknownIsAny),
    unsound_split: Misreading(Slip::UnsoundSplit),
    match_need_not_cover: Misreading(Slip::MatchNeedNotCover),
    unused_let_unchecked: Misreading(Slip::UnusedLetUnchecked),
    test_does_not_refine: Misreading(Slip::TestDoesNotRefine),
    tags_confused: Mistaking(Mistake::TagsConfused),
    tag_is_pair: Mistaking(Mistake::TagIsPair),
    one_tuple_is_its_component: Mistaking(Mistake::OneTupleIsItsComponent),
    rest_is_never_empty: Mistaking(Mistake::RestIsNeverEmpty),
    rest_checked_once: Mistaking(Mistake::RestCheckedOnce),
    rest_distributes: Mistaking(Mistake::RestDistributes),
    rightmost_domain_wins: Mistaking(Mistake::RightmostDomainWins),
    domain_distributes: Mistaking(Mistake::DomainDistributes),
    domain_binds_fields: Mistaking(Mistake::DomainBindsFields),
    open_means_atoms: Mistaking(Mistake::OpenMeansAtoms),
    disjoint_ignored: Mistaking(Mistake::DisjointIgnored),
    final_is_disjoint: Mistaking(Mistake::FinalIsDisjoint),
    every_class_is_disjoint: Mistaking(Mistake::EveryClassIsDisjoint),
    second_parent_ignored: Mistaking(Mistake::SecondParentIgnored),
    invariant_is_covariant: Mistaking(Mistake::InvariantIsCovariant),
    class_distributes: Mistaking(Mistake::ClassDistributes),
    lookup_skips_domains: Mistaking(Mistake::LookupSkipsDomains),
    put_ignores_difference: Mistaking(Mistake::PutIgnoresDifference),
    remove_ignores_difference: Mistaking(Mistake::RemoveIgnoresDifference),
    insert_after: Mistaking(Mistake::InsertAfter),
    merge_left_wins: Mistaking(Mistake::MergeLeftWins),
    merge_optional_overwrites: Mistaking(Mistake::MergeOptionalOverwrites),
    project_assumes_pairs: Mistaking(Mistake::ProjectAssumesPairs),
    compatible_is_overlap: Mistaking(Mistake::CompatibleIsOverlap),
}
