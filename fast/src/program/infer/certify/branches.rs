//! The steps for tests, matches and splits.

use super::Certifier;
use crate::Ty;
use crate::program::infer::code::NodeId;
use crate::program::infer::graph::{Branch, TreeId};
use crate::program::infer::values::Value;
use crate::program::proofs::rule_for;
use crate::program::{Limited, Typed};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Term, TermKind};

impl Certifier<'_> {
    pub(super) fn branches(
        &mut self,
        node: NodeId,
        value: &Value,
        subject: TreeId,
        branches: &[Branch],
    ) -> Limited<Typed> {
        let (code, ty, first) = (self.spelling.code.clone(), self.ty(value)?, self.step(subject)?);
        if code.is_plain_test(node) && Rule::Union.is_in(self.cx.system) {
            return self.type_case(node, ty, (subject, first), branches);
        }
        let mut premises = vec![first];
        for branch in branches {
            let assumptions = branch.assumes.iter().map(|(subject, value)| self.assumption(*subject, value));
            let assumptions = assumptions.collect::<Limited<Vec<_>>>()?;
            premises.push(self.under(assumptions, |this| this.step(branch.body))?);
        }
        let is_skipped = |index: &usize| branches.binary_search_by_key(index, |branch| branch.index).is_err();
        let skipped = (0..code.nodes[node].children.len() - 1).filter(is_skipped).collect();
        let typed = self.conclude(rule_for(&code.nodes[node].term), node, ty, &premises);
        self.cx.amend(typed, |step| step.skipped = skipped);
        Ok(typed)
    }

    /// `[𝟘]`, `[∈₁]` or `[∈₂]`, within `[∨]` if both branches may be taken.
    fn type_case(
        &mut self,
        node: NodeId,
        ty: Ty,
        (subject, first): (TreeId, Typed),
        branches: &[Branch],
    ) -> Limited<Typed> {
        let rule = |branch: &Branch| [Rule::CaseThenCanonical, Rule::CaseElseCanonical][branch.index];
        if branches.is_empty() {
            return Ok(self.conclude(Rule::CaseEmpty, node, Ty::EMPTY, &[first]));
        } else if let [only] = branches {
            let body = self.step(only.body)?;
            return Ok(self.conclude(rule(only), node, body.ty, &[first, body]));
        }
        let name = match self.spelling.term(node + 1).kind() {
            TermKind::Variable(name) => name.clone(),
            _ => self.names.of(&self.spelling.code, node + 1),
        };
        let (variable, mut kind) =
            (Term::from(TermKind::Variable(name.clone())), self.spelling.term(node).kind().clone());
        if let TermKind::Case { subject, .. } = &mut kind {
            subject.clone_from(&variable);
        }
        let (term, mut premises) = (Term::at(self.spelling.code.nodes[node].term.span(), kind), vec![first]);
        for branch in branches {
            let case = match branch.assumes.first() {
                Some((_, value)) => self.ty(value)?,
                None => {
                    let whole = self.ty(&self.value(subject))?;
                    self.cx.arena.meet(whole, branch.region)
                }
            };
            premises.push(self.under(vec![(name.clone(), case.into())], |this| {
                let (tested, body) =
                    (this.cx.step(Rule::Variable, &variable, case, &[]), this.step(branch.body)?);
                Ok(this.cx.step(rule(branch), &term, body.ty, &[tested.proof, body.proof]))
            })?);
        }
        Ok(self.conclude(Rule::UnionCanonical, node, ty, &premises))
    }

    pub(super) fn split(
        &mut self,
        node: NodeId,
        value: &Value,
        shared: TreeId,
        cases: &[(Value, TreeId)],
    ) -> Limited<Typed> {
        let (occurrence, mut premises) =
            (self.accepted.solved.graph.trees[shared].node, vec![self.step(shared)?]);
        let (name, spelling) = match self.spelling.term(occurrence).kind() {
            TermKind::Variable(name) => (name.clone(), None),
            _ => {
                let name = self.names.of(&self.spelling.code, occurrence);
                (name.clone(), Some(self.spelling.naming(occurrence, name)))
            }
        };
        let mut derive = |this: &mut Self| {
            cases.iter().try_for_each(|(case, tree)| {
                let ty = this.ty(case)?;
                this.under(vec![(name.clone(), ty.into())], |this| this.step(*tree))
                    .map(|premise| premises.push(premise))
            })
        };
        match spelling {
            Some(spelling) => self.spelled(spelling, derive)?,
            None => derive(self)?,
        }
        let ty = self.ty(value)?;
        Ok(self.conclude(Rule::UnionCanonical, node, ty, &premises))
    }
}
