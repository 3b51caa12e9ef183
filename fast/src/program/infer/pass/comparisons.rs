//! `e == c`, for a constant `c`, is true where `e` is in the type `c` and false elsewhere.

use super::Pass;
use crate::program::Limited;
use crate::program::infer::code::{NodeId, Subject};
use crate::program::infer::graph::{Clue, How, TreeId};
use crate::program::infer::values::Value;
use semsub_spec::Constant;

impl Pass<'_> {
    /// The value of the application of `operands`, if that is a comparison, and the clue to it.
    pub(super) fn comparison(
        &mut self,
        node: NodeId,
        operands: [TreeId; 2],
    ) -> Limited<Option<(Value, Clue)>> {
        let code = self.local.code.clone();
        let Some((operand, constant)) = self.graph.compared(&code, node, operands) else { return Ok(None) };
        let (value, constant) = (self.value(operand), self.cx.arena.singleton(constant));
        let mut outcomes = Vec::new();
        for (side, outcome) in [(constant, true), (!constant, false)] {
            if self.values().meets(&value, side)? {
                outcomes.push(self.cx.arena.singleton(&Constant::bool(outcome)));
            }
        }
        Ok(Some((self.cx.arena.union(outcomes).into(), Clue::Domains(operand, [constant].into()))))
    }

    /// The variable that the test at `node` compares, and its value where its `subject` has that `outcome`.
    pub(super) fn compared_variable(
        &mut self,
        node: NodeId,
        mut subject: TreeId,
        outcome: bool,
    ) -> Limited<Option<(Subject, Value)>> {
        let code = self.local.code.clone();
        let Some(comparison) = code.kind(node).tested_comparison() else { return Ok(None) };
        if let (&How::Apply([_, equality], _), true) =
            (&*self.graph.trees[subject].how, comparison.is_negated)
        {
            subject = equality;
        }
        let How::Apply(operands, _) = *self.graph.trees[subject].how else { return Ok(None) };
        let found = self.graph.compared(&code, self.graph.trees[subject].node, operands);
        let Some((operand, constant)) =
            found.filter(|found| !matches!(*self.graph.trees[found.0].how, How::Instances(..)))
        else {
            return Ok(None);
        };
        let (whole, constant) = (self.value(operand), self.cx.arena.singleton(constant));
        let value = self
            .values()
            .filter(&whole, if outcome == comparison.is_negated { !constant } else { constant })?;
        Ok((value != whole).then(|| (code.subject(self.graph.trees[operand].node), value)))
    }
}
