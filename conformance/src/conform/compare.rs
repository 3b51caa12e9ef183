//! Compares answers about types by their meaning.

use super::outcome::FaultKind::{self, Incomplete, Other, Unsound};
use super::outcome::Outcome;
use crate::protocol::{
    Answer, Checker, Engine, Feature, Features, Question, Refusal, RefusalKind, Reply, Settings,
};
use semsub_reference::types::{Model, free_variables, substitute};
use semsub_spec::syntax::{print_substitution, print_variable};
use semsub_spec::{Declarations, Element, Limit, Name, Resource, Substitution, Type, TypeKind};
use std::collections::BTreeSet;

/// What the reference may spend on one comparison before the fast checker takes over.
const REFERENCE_STEPS: u64 = 5_000_000;

/// Judging goes on while it is `Ok`.
pub(super) type Judged<T = ()> = Result<T, Outcome>;

pub(super) fn require(holds: bool, kind: FaultKind, why: impl FnOnce() -> String) -> Judged {
    if holds { Ok(()) } else { Err(Outcome::wrong(kind, why())) }
}

pub(super) fn misfit() -> Outcome {
    Outcome::Error("the reply is that of another op".into())
}

fn undecided(why: impl std::fmt::Display) -> Outcome {
    Outcome::GaveUp(format!("semsub could not judge the reply: {why}"))
}

pub(super) struct Judge<'a> {
    pub declarations: &'a Declarations,
}

impl Judge<'_> {
    pub fn types(&self, question: &Question, expected: &Answer, got: &Answer) -> Judged {
        match (question, expected, got) {
            (_, Answer::Yes, Answer::No(_)) => Err(Outcome::wrong(Incomplete, "said no")),
            (_, Answer::No(None), Answer::Yes) => Err(Outcome::wrong(Unsound, "said yes")),
            (_, Answer::No(Some(witness)), Answer::Yes) => Err(Outcome::wrong(
                Unsound,
                format_args!("said yes, but {witness:.200} is only in the left type"),
            )),
            (Question::Subtype { left, right }, Answer::No(_), Answer::No(Some(witness)))
                if self.is_static(question) =>
            {
                self.witness(witness, left, right)
            }
            (_, Answer::No(_), Answer::No(_)) => Ok(()),
            (Question::Tally { constraints, fixed }, Answer::Solutions(expected), Answer::Solutions(got)) => {
                got.iter().try_for_each(|solution| self.solves(constraints, fixed, solution))?;
                let variables: BTreeSet<Name> =
                    question.types().into_iter().flat_map(free_variables).collect();
                let flexible: Vec<Name> =
                    variables.into_iter().filter(|name| !fixed.contains(name)).collect();
                expected.iter().try_for_each(|solution| self.covered(solution, got, &flexible, fixed))
            }
            (_, Answer::Type(expected), Answer::Type(got)) => {
                self.operator(question, expected.as_ref(), got.as_ref())
            }
            _ => Err(misfit()),
        }
    }

    fn is_static(&self, question: &Question) -> bool {
        let model = Model::new(self.declarations);
        question.types().into_iter().all(|ty| semsub_reference::gradual::is_static(&model, ty))
    }

    fn witness(&self, witness: &Element, left: &Type, right: &Type) -> Judged {
        let member = |ty| Model::new(self.declarations).member(witness, ty).map_err(undecided);
        require(member(left)?, Other, || format!("the witness {witness:.200} is not in the left type"))?;
        require(!member(right)?, Other, || format!("the witness {witness:.200} is in the right type"))
    }

    fn operator(&self, question: &Question, expected: Option<&Type>, got: Option<&Type>) -> Judged {
        let (too_small, too_large) = match question {
            Question::Simplify { .. } => (Other, Other),
            Question::Dom { .. } => (Incomplete, Unsound),
            _ => (Unsound, Incomplete),
        };
        let (expected, got) = match (expected, got) {
            (Some(expected), Some(got)) => (expected, got),
            (None, Some(got)) => return Err(Outcome::wrong(Unsound, format_args!("gave {got:.200}"))),
            (_, None) => return Err(Outcome::wrong(too_small.min(too_large), "said that it is undefined")),
        };
        let mut checks = [(too_small, expected, got, "lacks"), (too_large, got, expected, "also holds")];
        checks.sort_by_key(|&(kind, ..)| std::cmp::Reverse(kind));
        for (kind, sub, sup, verb) in checks {
            if let Answer::No(witness) = self.subtype(sub, sup)? {
                let evidence =
                    witness.map(|witness| format!(", which {verb} {witness:.200}")).unwrap_or_default();
                return Err(Outcome::wrong(kind, format_args!("gave {got:.200}{evidence}")));
            }
        }
        Ok(())
    }

    fn solves(&self, constraints: &[(Type, Type)], fixed: &[Name], solution: &Substitution) -> Judged {
        let shown = || format!("{:.200}", print_substitution(solution));
        for (name, image) in solution.iter().filter(|(name, _)| fixed.contains(name)) {
            let variable = TypeKind::Variable(name.clone()).into();
            let stays = self.below(image, &variable)? && self.below(&variable, image)?;
            require(stays, Unsound, || format!("{} replaces the fixed {}", shown(), print_variable(name)))?;
        }
        constraints.iter().try_for_each(|(sub, sup)| {
            let holds = self.below(&substitute(sub, solution), &substitute(sup, solution))?;
            require(holds, Unsound, || format!("{} does not solve {sub:.200} <= {sup:.200}", shown()))
        })
    }

    fn covered(
        &self,
        solution: &Substitution,
        by: &[Substitution],
        flexible: &[Name],
        fixed: &[Name],
    ) -> Judged {
        // Most instances show without a search, so each solution is tried that way first.
        let model = Model::new(self.declarations).with_budget(REFERENCE_STEPS);
        let is_plain = |general| model.instance(solution, general, flexible, fixed, |_, _| Ok(Vec::new()));
        if by.contains(solution) || by.iter().any(|general| matches!(is_plain(general), Ok(Some(_)))) {
            return Ok(());
        }
        let mut verdict = Err(Outcome::wrong(
            Incomplete,
            format_args!(
                "{:.200} is an instance of none of its {} solutions",
                print_substitution(solution),
                by.len()
            ),
        ));
        for general in by {
            match self.is_instance(solution, general, flexible, fixed) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(limit) => verdict = Err(undecided(limit)),
            }
        }
        verdict
    }

    /// The reference checks what the fast checker proposes, as far as its budget goes.
    fn is_instance(
        &self,
        specific: &Substitution,
        general: &Substitution,
        flexible: &[Name],
        fixed: &[Name],
    ) -> Result<bool, Limit> {
        let mut proposed = None;
        let checked = Model::new(self.declarations).instance(
            specific,
            general,
            flexible,
            fixed,
            |constraints, fixed| {
                let limit = Limit { resource: Resource::Work, allowed: Settings::default().fast.work };
                let proposals = self.tally(constraints.to_vec(), fixed.to_vec()).map_err(|_| limit)?;
                proposed = Some(!proposals.is_empty());
                Ok(proposals)
            },
        );
        checked.map(|instance| instance.is_some()).or_else(|limit| proposed.ok_or(limit))
    }

    pub fn tally(&self, constraints: Vec<(Type, Type)>, fixed: Vec<Name>) -> Judged<Vec<Substitution>> {
        match self.ask(Engine::Fast, &Question::Tally { constraints, fixed }).map_err(undecided)? {
            Answer::Solutions(solutions) => Ok(solutions),
            _ => Err(misfit()),
        }
    }

    pub fn below(&self, sub: &Type, sup: &Type) -> Judged<bool> {
        Ok(self.subtype(sub, sup)? == Answer::Yes)
    }

    fn subtype(&self, left: &Type, right: &Type) -> Judged<Answer> {
        self.answer(&Question::Subtype { left: left.clone(), right: right.clone() })
    }

    /// One right answer to a question about types.
    pub fn answer(&self, question: &Question) -> Judged<Answer> {
        if let Question::Simplify { ty } = question {
            return Ok(Answer::Type(Some(ty.clone())));
        }
        match self.ask(Engine::Reference, question) {
            Err(Refusal { kind: RefusalKind::Limit, .. }) => self.ask(Engine::Fast, question),
            reply => reply,
        }
        .map_err(undecided)
    }

    fn ask(&self, engine: Engine, question: &Question) -> Reply {
        let settings = Settings { reference: Some(REFERENCE_STEPS), ..Settings::default() };
        Checker::with_settings(engine, settings).answer_in(question, self.declarations)
    }
}

pub(super) fn is_static(question: &Question) -> bool {
    !Features::of(question).contains(Feature::Gradual)
}
