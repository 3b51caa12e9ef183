//! The least type of a primitive, for the checkers that search for none.

use crate::types::Model;
use semsub_spec::term::Primitive;
use semsub_spec::{Limit, Operation, Place, Type, TypeKind};

/// The type of `primitive`, given those of its `operands`; `None` if one of them is outside its domain.
pub(crate) fn least_type(
    model: &Model,
    primitive: Primitive,
    operands: &[Type],
) -> Result<Option<Type>, Limit> {
    match (primitive, operands) {
        (Primitive::BuiltIn(built_in), []) => Ok(Some(built_in.ty())),
        (Primitive::Tag(a, _), [t]) => Ok(Some(TypeKind::tag(a, t.clone()).into())),
        (Primitive::With(_, a, _), [s, t]) => model.operate(&Operation::Put {
            target: s.clone(),
            place: Place::Label(a.clone()),
            value: t.clone(),
        }),
        (Primitive::Without(_, a), [s]) => {
            model.operate(&Operation::Remove { target: s.clone(), place: Place::Label(a.clone()) })
        }
        _ => Ok(None),
    }
}
