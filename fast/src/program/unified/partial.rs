//! The partial derivation of an ill-typed definition: the path from its root to the term at fault.

use super::Inference;
use super::outline::NodeId;
use crate::Ty;
use crate::program::proofs::rule_for;
use crate::program::{Fault, Limited, Scheme};
use semsub_spec::Name;
use semsub_spec::derivation::Rule;
use semsub_spec::term::TermKind;

impl Inference<'_> {
    /// Gives a fault its partial derivation, if derivations are wanted.
    pub(super) fn failure(&mut self, mut fault: Fault) -> Fault {
        if !self.cx.proofs.wanted {
            return fault;
        }
        let nodes = &self.outline.nodes;
        let place = nodes.iter().position(|node| node.term.span() == fault.span).unwrap_or(0);
        let mut typed = self.cx.step(Rule::Failed, nodes[place].term, fault.expected.unwrap_or(Ty::ANY), &[]);
        self.cx.amend(typed, |step| step.failure = Some(fault.message.to_string()));
        let mut child = place;
        for parent in (0..place).rev().filter(|&parent| nodes[parent].end > place) {
            // The error stands even if the budget leaves its environment unsaid.
            let assumptions = self.last_assumptions(child).unwrap_or_default();
            let premise = self.cx.under(assumptions, typed.proof);
            let term = nodes[parent].term;
            let wanted = match term.kind() {
                TermKind::Ascribe(_, scheme) => self.cx.annotation(&scheme.ty).unwrap_or(Ty::ANY),
                _ => Ty::ANY,
            };
            typed = self.cx.step(rule_for(term), term, wanted, &[premise]);
            self.cx.amend(typed, |step| step.is_partial = true);
            child = parent;
        }
        fault.proof = Some(typed.proof);
        fault
    }

    /// The variables whose scope is `node`, as they were last bound.
    fn last_assumptions(&mut self, node: NodeId) -> Limited<Vec<(Name, Scheme)>> {
        let mut assumptions = Vec::new();
        for variable in self.outline.nodes[node].binds.clone() {
            let Some(binding) = self.scope[variable] else { continue };
            let binding = self.record.bindings[binding].clone();
            let scheme = Scheme { quantified: binding.quantified, ty: self.resolve(binding.ty)? };
            assumptions.push((self.outline.variables[variable].name.clone(), scheme));
        }
        Ok(assumptions)
    }
}
