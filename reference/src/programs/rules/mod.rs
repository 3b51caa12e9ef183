//! One function for each typing rule. It checks one step against the conclusions of its premises.

mod annotations;
mod branches;
mod canonical;
mod cduce;
mod declarative;
mod polymorphism;
mod primitives;

pub(super) use annotations::{bind_type_variables, interface_given};
pub(super) use branches::as_pattern;
pub(crate) use branches::reaching;

use super::context::{Checked, Use};
use semsub_spec::derivation::Rule;
use semsub_spec::term::Side::{First, Second};
use {annotations::*, branches::*, canonical::*, cduce::*, declarative::*, polymorphism::*, primitives::*};

pub(super) fn check(step: &Use) -> Checked {
    match step.rule {
        Rule::Constant => constant(step),
        Rule::Operator => operator(step),
        Rule::Variable => variable(step),
        Rule::ArrowIntro => arrow_intro(step),
        Rule::ArrowElim => arrow_elim(step),
        Rule::TupleIntro => tuple_intro(step),
        Rule::FirstElim => pair_elim(step, First),
        Rule::SecondElim => pair_elim(step, Second),
        Rule::RecordIntro => record_intro(step),
        Rule::RecordElim => record_elim(step),
        Rule::Intersection => intersection_intro(step),
        Rule::Union => union_elim(step),
        Rule::Subsumption => subsumption(step),
        Rule::CaseEmpty => case_empty(step),
        Rule::CaseThen => case_then(step),
        Rule::CaseElse => case_else(step),
        Rule::ArrowIntroCanonical => arrow_intro_canonical(step),
        Rule::ArrowElimCanonical => arrow_elim_canonical(step),
        Rule::FirstElimCanonical => pair_elim_canonical(step, First),
        Rule::SecondElimCanonical => pair_elim_canonical(step, Second),
        Rule::RecordElimCanonical => record_elim_canonical(step),
        Rule::UnionCanonical => union_canonical(step),
        Rule::CaseThenCanonical => case_then_canonical(step),
        Rule::CaseElseCanonical => case_else_canonical(step),
        Rule::ArrowElimAnalytic => arrow_elim_analytic(step),
        Rule::FirstElimAnalytic => pair_elim_analytic(step, First),
        Rule::SecondElimAnalytic => pair_elim_analytic(step, Second),
        Rule::RecordElimAnalytic => record_elim_analytic(step),
        Rule::ArrowIntroInterface => arrow_intro_interface(step),
        Rule::Case => case(step),
        Rule::Match => match_(step),
        Rule::Let => let_(step),
        Rule::Recursion => recursion(step),
        Rule::Annotation => annotation(step),
        Rule::Alias => alias(step),
        Rule::UnionPolymorphic => union_polymorphic(step),
        Rule::Instantiation => instantiation(step),
        Rule::ExFalso => ex_falso(step),
        Rule::Choice => choice(step),
        Rule::Materialization => materialization(step),
        Rule::Cast => cast(step),
        Rule::TagIntro => tag_intro(step),
        Rule::RecordUpdate => record_update(step),
        Rule::RecordRemoval => record_removal(step),
        Rule::Equality => equality(step),
        _ => step.refuse("the reference does not know this rule"),
    }
}
