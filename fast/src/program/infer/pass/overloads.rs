//! Functions that are known by a type without variables to instantiate.

use super::fitting::Fit;
use super::{Outcome, Pass};
use crate::Ty;
use crate::program::infer::code::Place;
use crate::program::infer::graph::{Binding, Clue};
use crate::program::infer::values::Value;
use crate::types::View;

impl Pass<'_> {
    pub(super) fn apply_type(&mut self, function: Ty, argument: &Binding, place: Place) -> Outcome<Value> {
        if let View::Arrow(domain, codomain) = self.cx.arena.view(function)? {
            self.fit_argument(argument, domain, None, place)?;
            return Ok(self.known(codomain)?);
        }
        let (domain, domains) = self.cx.caches.domains(&mut self.cx.arena, function)?;
        self.fit_argument(argument, domain, None, place)?;
        self.clues.extend(argument.origin.map(|tree| Clue::Domains(tree, domains.clone())));
        if self.sketch.is_some() {
            self.note_choice(&argument.value, &domains, self.kind_of_call(place))?;
            // An unknown that suits every arrow leaves the later arguments their choice.
            let (common, functions) =
                (self.cx.arena.intersection(domains.iter().copied()), self.cx.arena.functions());
            let curried = self.cx.arena.arrow(domain, functions);
            if self.cx.arena.is_subtype(function, curried)? && self.outline(common)? == common {
                self.values().demand(&argument.value, common)?;
            }
        }
        let mut cases = Vec::new();
        for piece in argument.value.pieces() {
            let Some(&(object, _)) = piece.objects.first() else {
                cases.push(piece.known);
                continue;
            };
            let mut within = vec![domain];
            for &part in domains.iter() {
                let outline = self.outline(part)?;
                if !self.values().meets(&piece, outline)? {
                    within.push(!outline);
                } else if !self.values().meets(&piece, !outline)?
                    && (outline == part || self.graph.heap.unknown(object).is_none())
                {
                    let fits =
                        self.attempt(|pass| pass.distribute(&piece, part, &mut Fit::new(None, place)))?;
                    within.extend(fits.is_ok().then_some(part));
                }
            }
            cases.push(self.cx.arena.intersection(within));
        }
        let ty = self.cx.arena.union(cases);
        let result =
            self.cx.arena.apply(function, ty)?.ok_or_else(|| Self::mismatch(&argument.value, domain))?;
        Ok(self.known(result)?)
    }
}
