//! The types of tags, of updated records and of built-in names, in every system.

use super::proofs::rule_for;
use super::{Checker, Limited, Typed};
use crate::{Arena, BuildError, Ty};
use semsub_spec::Name;
use semsub_spec::term::{BuiltIn, Primitive, Term};

pub(super) const NOT_A_RECORD: &str = "this is updated, but may not be a record";

/// The records of `record` with a `value` as their field `label`, or else without that field.
pub(super) fn updated(arena: &mut Arena, record: Ty, label: &Name, value: Option<Ty>) -> Limited<Option<Ty>> {
    match value {
        Some(value) => arena.put_field(record, label, value),
        None => arena.remove_field(record, label),
    }
}

impl Checker {
    pub(crate) fn built_in_type(&mut self, built_in: BuiltIn) -> Limited<Ty> {
        match self.arena.build(&built_in.ty()) {
            Err(BuildError::Limit(limit)) => Err(limit),
            built => Ok(built.unwrap_or(Ty::ANY)),
        }
    }

    /// The type of `primitive` on operands of those `types`; `None` if one is outside its domain.
    pub(super) fn primitive_type(&mut self, primitive: Primitive, types: &[Ty]) -> Limited<Option<Ty>> {
        Ok(match primitive {
            Primitive::BuiltIn(built_in) => Some(self.built_in_type(built_in)?),
            Primitive::Tag(tag, _) => Some(self.arena.tag(tag, types[0])),
            Primitive::With(_, label, _) | Primitive::Without(_, label) => {
                let (records, value) = (self.arena.record(&[], true), types.get(1).copied());
                let update = |arena: &mut Arena, record| updated(arena, record, label, value);
                self.arena
                    .is_subtype(types[0], records)?
                    .then(|| self.projected(types[0], update))
                    .transpose()?
            }
            _ => None,
        })
    }

    /// The step for `term`, which is `primitive`, from a step for each operand, within its domain.
    pub(super) fn primitive_step(
        &mut self,
        term: &Term,
        primitive: Primitive,
        operands: &[Typed],
    ) -> Limited<Typed> {
        let (types, premises): (Vec<_>, Vec<_>) = operands.iter().map(|each| (each.ty, each.proof)).unzip();
        let ty = self.primitive_type(primitive, &types)?.unwrap_or(Ty::ANY);
        let typed = self.step(rule_for(term), term, ty, &premises);
        if let (Primitive::With(_, label, _) | Primitive::Without(_, label), true) =
            (primitive, self.proofs.wanted)
        {
            let others = self.projected(types[0], |arena, record| arena.free_field(record, label))?;
            self.amend(typed, |step| step.types = vec![others]);
        }
        Ok(typed)
    }
}
