//! A primitive is a cast, which no program can hold, from a name that no text can hold. Its operands are the
//! components of a tuple, which is no subterm: traversals go straight to them.

use crate::term::{BuiltIn, Term, TermKind};
use crate::{Constant, Name, Span, TypeKind};

const TAG: &str = "(tag)";
const WITH: &str = "(with)";
const WITHOUT: &str = "(without)";
const BUILT_IN: &str = "(built-in)";

/// A form of term that [`TermKind`] has no variant for. Its operands are evaluated first, from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Primitive<'a> {
    /// `` `some e ``
    Tag(&'a Name, &'a Term),
    /// `{r with a = e}`
    With(&'a Term, &'a Name, &'a Term),
    /// `{r without a}`
    Without(&'a Term, &'a Name),
    /// `failwith`, `string_of_int`
    BuiltIn(BuiltIn),
}

impl Primitive<'_> {
    /// This form as a term that stands at `span`.
    pub fn at(self, span: Span) -> Term {
        let (form, name, operands) = match self {
            Primitive::Tag(tag, content) => (TAG, tag.clone(), vec![content.clone()]),
            Primitive::With(record, label, value) => {
                (WITH, label.clone(), vec![record.clone(), value.clone()])
            }
            Primitive::Without(record, label) => (WITHOUT, label.clone(), vec![record.clone()]),
            Primitive::BuiltIn(built_in) => (BUILT_IN, built_in.name().into(), Vec::new()),
        };
        let (form, name) =
            (TypeKind::Named(form.into(), Vec::new()), TypeKind::Singleton(Constant::Atom(name)));
        Term::at(span, TermKind::Cast(TermKind::Tuple(operands).into(), form.into(), name.into()))
    }
}

impl TermKind {
    /// The primitive that this node is. Ask this before taking a node for a [`TermKind::Cast`].
    #[inline]
    pub fn primitive(&self) -> Option<Primitive<'_>> {
        let TermKind::Cast(operands, form, name) = self else { return None };
        let (TermKind::Tuple(operands), TypeKind::Named(form, _), TypeKind::Singleton(Constant::Atom(name))) =
            (operands.kind(), form.kind(), name.kind())
        else {
            return None;
        };
        Some(match (form.as_str(), &operands[..]) {
            (TAG, [content]) => Primitive::Tag(name, content),
            (WITH, [record, value]) => Primitive::With(record, name, value),
            (WITHOUT, [record]) => Primitive::Without(record, name),
            (BUILT_IN, []) => Primitive::BuiltIn(BuiltIn::named(name)?),
            _ => return None,
        })
    }

    /// The tag and the content of `` `some e ``.
    pub fn as_tagged(&self) -> Option<(&Name, &Term)> {
        if let Primitive::Tag(tag, content) = self.primitive()? { Some((tag, content)) } else { None }
    }

    /// The built-in that this node is.
    pub fn as_built_in(&self) -> Option<BuiltIn> {
        if let Primitive::BuiltIn(built_in) = self.primitive()? { Some(built_in) } else { None }
    }

    /// The tuple of the operands of a primitive.
    pub(crate) fn operands(&self) -> Option<&TermKind> {
        let TermKind::Cast(operands, ..) = self else { return None };
        self.primitive().map(|_| operands.kind())
    }
}
