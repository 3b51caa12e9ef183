//! The checker of proofs of subtyping. It searches for nothing: it looks at each step once.
//!
//! The enumeration in [`types`](crate::types) stays the definition of subtyping, and tests each rule.

mod lemmas;
mod rules;
mod step;

pub use lemmas::Lemmas;

use crate::gradual;
use crate::types::Model;
use semsub_spec::proof::Proof;
use semsub_spec::proof::internal::{Argument, Literal, Table};
use semsub_spec::{Limit, Type};
use std::fmt;
use step::{Checked, Use};

/// Why the reference did not accept a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// A step does not follow its rule, or the proof is of something else.
    Invalid(String),
    /// There is no verdict.
    Limit(Limit),
}

/// Checks that every step of `proof` follows its rule, and that it concludes `left ≤ right`.
///
/// `budget`, if given, replaces the work that unfolding one type may take.
pub fn verify(proof: &Proof, budget: Option<u64>) -> Result<(), Refusal> {
    let model = crate::programs::model(&proof.declarations, budget);
    let (inclusions, mut checker) = (inclusions(&model, &proof.left, &proof.right)?, Checker::new(model));
    if inclusions.len() != proof.arguments.len() {
        return Err(Refusal::Invalid(format!("it needs {} arguments", inclusions.len())));
    }
    inclusions.iter().zip(&proof.arguments).try_for_each(|((s, t), argument)| {
        let sides = checker.state(s, t)?;
        checker.check(sides, argument.clone())
    })
}

/// The inclusions of static types that `s ≤ t` stands for.
pub fn inclusions(model: &Model, s: &Type, t: &Type) -> Result<Vec<(Type, Type)>, Limit> {
    if gradual::is_static(model, s) && gradual::is_static(model, t) {
        return Ok(vec![(s.clone(), t.clone())]);
    }
    [gradual::minimum, gradual::maximum].iter().map(|end| Ok((end(model, s)?, end(model, t)?))).collect()
}

/// The types and the steps of the arguments that were accepted so far.
struct Checker<'a> {
    model: Model<'a>,
    table: Table<'a>,
    /// The table's literal for each number of the proof.
    types: Vec<Literal>,
    sequents: Vec<Vec<Literal>>,
}

impl<'a> Checker<'a> {
    fn new(model: Model<'a>) -> Self {
        let table = Table::new(model.declarations(), Box::new(move |ty| model.unfold(ty)));
        Checker { model, table, types: vec![Literal::ANY], sequents: Vec::new() }
    }

    /// Numbers the sides of `s ≤ t`, and gives its sequent.
    fn state(&mut self, s: &Type, t: &Type) -> Result<[Literal; 2], Limit> {
        let (s, t) = (self.table.side(s)?, self.table.side(t)?);
        self.types.extend([s, t]);
        Ok([s, !t])
    }

    fn check(&mut self, goal: [Literal; 2], argument: Argument) -> Checked {
        let accepted = self.sequents.len();
        self.check_steps(goal, argument).inspect_err(|_| self.sequents.truncate(accepted))
    }

    fn check_steps(&mut self, goal: [Literal; 2], Argument { types, mut steps, root }: Argument) -> Checked {
        let invalid = |reason: &str| Refusal::Invalid(reason.into());
        for mut mention in types {
            mention.literals().into_iter().try_for_each(|literal| self.look_up(literal))?;
            let literal = self.table.mentioned(mention)?;
            self.types.push(literal.ok_or_else(|| invalid("it mentions a part that its type lacks"))?);
        }
        let first = self.sequents.len();
        for step in &mut steps {
            step.literals().try_for_each(|literal| self.look_up(literal))?;
            step.sequent.sort_unstable();
            self.sequents.push(step.sequent.clone());
        }
        for (number, step) in (first..).zip(&steps) {
            rules::check(&mut Use {
                step,
                number,
                sequents: &self.sequents,
                model: self.model,
                table: &mut self.table,
            })?;
        }
        let concludes =
            self.sequents.get(root).is_some_and(|last| last.iter().all(|each| goal.contains(each)));
        concludes.then_some(()).ok_or_else(|| invalid("its root does not conclude the inclusion"))
    }

    /// Turns a number of the proof into the table's.
    fn look_up(&self, literal: &mut Literal) -> Checked {
        let found = self.types.get(literal.number());
        let found = found.ok_or_else(|| Refusal::Invalid("it uses a type before it mentions it".into()))?;
        *literal = found.negated_if(literal.is_negated());
        Ok(())
    }
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Refusal::Limit(limit)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Invalid(reason) => reason.fmt(f),
            Refusal::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}
