//! The steps for functions and annotations.

use super::Certifier;
use crate::program::infer::code::NodeId;
use crate::program::infer::graph::{Closure, How, TreeId};
use crate::program::infer::values::{ObjectId, Value};
use crate::program::{Limited, Scheme, Typed};
use crate::{Solution, Ty};
use rustc_hash::FxHashSet;
use semsub_spec::derivation::Rule;
use semsub_spec::term::TermKind;
use semsub_spec::with_stack;

impl Certifier<'_> {
    pub(super) fn checked(
        &mut self,
        node: NodeId,
        inner: TreeId,
        ty: Ty,
        renaming: &Solution,
    ) -> Limited<Typed> {
        let held = self.held.len();
        self.held.extend(renaming.iter().flat_map(|&(_, fresh)| self.cx.arena.variables(fresh)));
        let typed = match (&*self.accepted.solved.graph.trees[inner].how, self.spelling.code.kind(node)) {
            (&How::Function(object), TermKind::Function(..) | TermKind::Recursive(..)) => {
                self.function(node, object, Some((ty, renaming)))?
            }
            _ => {
                let premise = self.step(inner)?;
                let typed = self.conclude(Rule::Annotation, node, ty, &[premise]);
                self.note_renaming(typed, renaming)
            }
        };
        self.held.truncate(held);
        Ok(typed)
    }

    fn note_renaming(&mut self, typed: Typed, renaming: &Solution) -> Typed {
        self.cx
            .amend(typed, |step| step.substitutions.extend((!renaming.is_empty()).then(|| renaming.clone())));
        typed
    }

    /// The closure `object`, made at `node`, perhaps with the type in its `fun[…]`.
    pub(super) fn function(
        &mut self,
        node: NodeId,
        object: ObjectId,
        interface: Option<(Ty, &Solution)>,
    ) -> Limited<Typed> {
        let Some(closure) = self.accepted.solved.graph.closure(object).cloned() else {
            unreachable!("a function's tree holds its closure")
        };
        let Some((variable, assumed)) = &closure.itself else {
            return self.arrows(&closure, object, interface);
        };
        let scheme = match assumed {
            Some(scheme) => Scheme::clone(scheme),
            None => self.scheme(&Value::object(object, Ty::ANY))?,
        };
        let body = self.under(vec![(self.spelling.name(*variable), scheme)], |this| {
            this.arrows(&closure, object, interface)
        })?;
        Ok(self.conclude(Rule::Recursion, node, body.ty, &[body]))
    }

    fn arrows(
        &mut self,
        closure: &Closure,
        object: ObjectId,
        interface: Option<(Ty, &Solution)>,
    ) -> Limited<Typed> {
        let (mut premises, mut arrows, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for frame in self.accepted.solved.live.frames.get(&object).cloned().unwrap_or_default() {
            let frame = &self.accepted.solved.graph.frames[frame];
            let (Some(body), cells) = (frame.tree, [&frame.parameters[..], &[frame.result]].concat()) else {
                continue;
            };
            let mut types = Vec::new();
            for cell in cells {
                let value = self.typing().peek(cell);
                types.push(self.ty(&value)?);
            }
            if seen.insert(types.clone()) {
                let premise = self.body(closure, 0, &types, body)?;
                arrows.push(self.cx.arena.arrow(types[0], premise.ty));
                premises.push(premise);
            }
        }
        let Some((ty, renaming)) = interface else {
            let ty = self.cx.arena.intersection(arrows);
            return Ok(self.conclude(Rule::ArrowIntroCanonical, closure.functions[0], ty, &premises));
        };
        let typed = self.conclude(Rule::ArrowIntroInterface, closure.functions[0], ty, &premises);
        Ok(self.note_renaming(typed, renaming))
    }

    /// The body of the `fun` of that number, under its parameter.
    fn body(&mut self, closure: &Closure, index: usize, types: &[Ty], body: TreeId) -> Limited<Typed> {
        self.under(vec![(self.spelling.name(closure.parameter(index)), types[index].into())], |this| {
            let Some(&inner) = closure.functions.get(index + 1) else { return this.step(body) };
            let premise = with_stack(|| this.body(closure, index + 1, types, body))?;
            let ty = this.cx.arena.arrow(types[index + 1], premise.ty);
            Ok(this.conclude(Rule::ArrowIntroCanonical, inner, ty, &[premise]))
        })
    }
}
