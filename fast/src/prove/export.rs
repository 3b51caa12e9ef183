//! From the steps of a search to an argument: those that its root needs, and the types that they mention.

use super::{Prover, StepId};
use rustc_hash::FxHashMap;
use semsub_spec::proof::internal::{Argument, Literal, Mention};
use semsub_spec::with_stack;
use std::collections::hash_map::Entry;

/// The numbers that the checker knows.
pub(super) struct Exported {
    /// By the number of a type in the table.
    literals: FxHashMap<usize, Literal>,
    types: usize,
    steps: FxHashMap<StepId, usize>,
}

impl Default for Exported {
    fn default() -> Self {
        Exported { literals: [(0, Literal::ANY)].into_iter().collect(), types: 1, steps: Default::default() }
    }
}

impl Exported {
    pub fn add_sides(&mut self, sides: [Literal; 2]) {
        sides.into_iter().for_each(|side| self.add(side));
    }

    /// The next number stands for `literal`.
    fn add(&mut self, literal: Literal) {
        self.literals.insert(literal.number(), Literal::new(self.types).negated_if(literal.is_negated()));
        self.types += 1;
    }
}

impl Prover<'_> {
    pub(super) fn export(&mut self, root: StepId) -> Argument {
        let proving = |step: StepId| self.forwarded.get(&step).copied().unwrap_or(step);
        let (first, mut needed, mut pending) = (self.exported.steps.len(), Vec::new(), vec![root]);
        while let Some(step) = pending.pop() {
            if let Entry::Vacant(unnumbered) = self.exported.steps.entry(step) {
                unnumbered.insert(0);
                needed.push(step);
                let premises = &mut self.steps[step].premises;
                premises.iter_mut().for_each(|premise| *premise = proving(*premise));
                pending.extend_from_slice(premises);
            }
        }
        // A step was made after its premises about the same element, which is the order that the checker wants.
        needed.sort_unstable();
        self.exported.steps.extend(needed.iter().copied().zip(first..));
        let mut argument = Argument { root: self.exported.steps[&root], ..Argument::default() };
        for id in needed {
            let mut step = self.steps[id].clone();
            step.premises.iter_mut().for_each(|premise| *premise = self.exported.steps[premise]);
            step.literals().for_each(|literal| self.renumber(literal, &mut argument.types));
            argument.steps.push(step);
        }
        argument
    }

    fn renumber(&mut self, literal: &mut Literal, mentions: &mut Vec<Mention>) {
        if !self.exported.literals.contains_key(&literal.number())
            && let Some((mut mention, is_negated)) = self.table.origin(*literal)
        {
            mention.literals().into_iter().for_each(|inner| with_stack(|| self.renumber(inner, mentions)));
            mentions.push(mention);
            self.exported.add(literal.negated_if(is_negated));
        }
        *literal = self.exported.literals[&literal.number()].negated_if(literal.is_negated());
    }
}
