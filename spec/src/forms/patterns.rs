//! A form of pattern is the conjunction of a type that no text can hold and the tuple of its parts. A guarded
//! pattern is a conjunction with the intersection of no types, so it matches as the pattern alone does.

use crate::term::{Pattern, PatternKind};
use crate::{Constant, Name, Span, TypeKind};

const TAG: &str = "(tag)";
const OPEN_TUPLE: &str = "(open)";

/// A form of pattern that [`PatternKind`] has no variant for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternForm<'a> {
    /// `` `some p ``
    Tag(&'a Name, &'a Pattern),
    /// `(p, q, ..)`
    OpenTuple(&'a [Pattern]),
}

impl PatternForm<'_> {
    /// This form as a pattern that stands at `span`.
    pub fn at(self, span: Span) -> Pattern {
        let (form, parts) = match self {
            PatternForm::Tag(tag, content) => {
                let tag = TypeKind::Singleton(Constant::Atom(tag.clone()));
                (TypeKind::Named(TAG.into(), vec![tag.into()]), vec![content.clone()])
            }
            PatternForm::OpenTuple(items) => (TypeKind::Named(OPEN_TUPLE.into(), Vec::new()), items.to_vec()),
        };
        Pattern::at(
            span,
            PatternKind::And(PatternKind::Type(form.into()).into(), PatternKind::Tuple(parts).into()),
        )
    }
}

impl PatternKind {
    /// The later form that this node is. Ask this before taking a node for a [`PatternKind::And`].
    pub fn form(&self) -> Option<PatternForm<'_>> {
        let PatternKind::And(form, parts) = self else { return None };
        let (PatternKind::Type(form), PatternKind::Tuple(parts)) = (form.kind(), parts.kind()) else {
            return None;
        };
        let TypeKind::Named(form, arguments) = form.kind() else { return None };
        match (form.as_str(), &arguments[..], &parts[..]) {
            (TAG, [tag], [content]) if let TypeKind::Singleton(Constant::Atom(tag)) = tag.kind() => {
                Some(PatternForm::Tag(tag, content))
            }
            (OPEN_TUPLE, [], items) => Some(PatternForm::OpenTuple(items)),
            _ => None,
        }
    }
}

impl Pattern {
    /// This pattern, for a branch that may pass a value on to the later ones.
    pub fn guarded(self) -> Pattern {
        let always = PatternKind::Type(TypeKind::Intersection(Vec::new()).into());
        Pattern::at(self.span(), PatternKind::And(self, always.into()))
    }

    /// The `p` of `p when …`; `None` if the branch has no guard.
    pub fn before_guard(&self) -> Option<&Pattern> {
        let PatternKind::And(pattern, always) = self.kind() else { return None };
        let PatternKind::Type(always) = always.kind() else { return None };
        matches!(always.kind(), TypeKind::Intersection(none) if none.is_empty()).then_some(pattern)
    }

    /// Whether its branch has a guard, and so keeps no value from the later branches.
    pub fn is_guarded(&self) -> bool {
        self.before_guard().is_some()
    }
}
