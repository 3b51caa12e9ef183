//! Gradual types, each as the pair of its least and greatest static materializations.
//!
//! ```
//! use semsub_fast::{Arena, gradual::Gradual};
//! use semsub_spec::{Declarations, syntax::parse_type};
//!
//! let (mut arena, declarations) = (Arena::new(), Declarations::default());
//! let loose = Gradual::build(&mut arena, &declarations, &parse_type("? -> Int | ?")?)?;
//! let exact = Gradual::build(&mut arena, &declarations, &parse_type("Int -> Bool | Int")?)?;
//! assert!(loose.materializes_into(exact, &mut arena)?);
//! assert!(!loose.is_subtype(exact, &mut arena)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod classes;
mod switch;

pub use switch::declare;
pub(crate) use switch::{build_switched, switch, with_unknowns, with_unknowns_given};

use crate::{Arena, BuildError, Moved, Names, Ty};
use semsub_spec::{Declarations, Limit, Name, Type};

type Limited<T> = Result<T, Limit>;

/// A gradual type: `lower | (? & upper)`, where `lower` is a subtype of `upper`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gradual {
    lower: Ty,
    upper: Ty,
}

impl From<Ty> for Gradual {
    fn from(ty: Ty) -> Self {
        Gradual { lower: ty, upper: ty }
    }
}

/// A readable tree that is equivalent to `ty`: the shorter of its own form, tidied, and its two ends.
pub fn simplify(arena: &mut Arena, declarations: &Declarations, ty: &Type) -> Result<Type, BuildError> {
    arena.metered(|arena| {
        let switched = build_switched(arena, declarations, ty)?;
        let gradual = Gradual::of_switched(arena, switched)?;
        let ends = gradual.to_syntax(arena, Names::Declared)?;
        let tidied = arena.simplify(switched)?;
        let tidied = with_unknowns(&arena.to_syntax(tidied, Names::Declared)?);
        let tidied = gradual.with_class_names(arena, std::slice::from_ref(&tidied))?.unwrap_or(tidied);
        Ok(if ends.to_string().len() < tidied.to_string().len() { ends } else { tidied })
    })
}

impl Gradual {
    /// The type that a well-formed tree denotes, once `declarations` have been given to [`declare`].
    pub fn build(arena: &mut Arena, declarations: &Declarations, ty: &Type) -> Result<Self, BuildError> {
        arena.metered(|arena| {
            let switched = build_switched(arena, declarations, ty)?;
            Ok(Gradual::of_switched(arena, switched)?)
        })
    }

    fn of_switched(arena: &mut Arena, switched: Ty) -> Limited<Self> {
        let unknown = switch(arena);
        let lower = arena.substitute(switched, &[(unknown, Ty::EMPTY)])?;
        Ok(Gradual { lower, upper: arena.substitute(switched, &[(unknown, Ty::ANY)])? })
    }

    /// `lower | (? & further)`
    fn between(arena: &mut Arena, lower: Option<Ty>, further: Option<Ty>) -> Option<Self> {
        let (lower, further) = lower.zip(further)?;
        Some(Gradual { lower, upper: arena.join(lower, further) })
    }

    /// The least static type that it materializes into.
    pub fn lower(self) -> Ty {
        self.lower
    }

    /// The greatest static type that it materializes into.
    pub fn upper(self) -> Ty {
        self.upper
    }

    /// The same type after [`Arena::retain`], which must have kept both ends.
    pub fn moved(self, moved: &Moved) -> Option<Gradual> {
        Some(Gradual { lower: moved.ty(self.lower)?, upper: moved.ty(self.upper)? })
    }

    /// Gradual subtyping: each end is below that of `other`.
    pub fn is_subtype(self, other: Gradual, arena: &mut Arena) -> Limited<bool> {
        arena.metered(|arena| {
            Ok(arena.is_subtype(self.lower, other.lower)? && arena.is_subtype(self.upper, other.upper)?)
        })
    }

    /// Precision: both ends of `other` lie between its own.
    pub fn materializes_into(self, other: Gradual, arena: &mut Arena) -> Limited<bool> {
        arena.metered(|arena| {
            Ok(arena.is_subtype(self.lower, other.lower)? && arena.is_subtype(other.upper, self.upper)?)
        })
    }

    /// The largest `u` such that it is a subtype of `u -> Any`; `None` if there is none.
    pub fn dom(self, arena: &mut Arena) -> Limited<Option<Gradual>> {
        self.operate(arena, self, |arena, _, function| arena.dom(function))
    }

    /// The smallest `u` such that it is a subtype of `argument -> u`; `None` if there is none.
    pub fn apply(self, argument: Gradual, arena: &mut Arena) -> Limited<Option<Gradual>> {
        self.operate(arena, argument, Arena::apply)
    }

    /// As [`Arena::project`].
    pub fn project(self, index: usize, arity: usize, arena: &mut Arena) -> Limited<Option<Gradual>> {
        self.operate(arena, self, |arena, tuple, _| arena.project(tuple, index, arity))
    }

    /// As [`Arena::field`].
    pub fn field(self, label: &Name, arena: &mut Arena) -> Limited<Option<Gradual>> {
        self.operate(arena, self, |arena, record, _| arena.field(record, label))
    }

    /// Lifts an operator that grows with both operands, as [`Arena::lookup`] and [`Arena::merge`] do. It is
    /// undefined unless it is defined at both ends.
    pub fn lift(
        self,
        second: Gradual,
        arena: &mut Arena,
        operator: impl Fn(&mut Arena, Ty, Ty) -> Limited<Option<Ty>>,
    ) -> Limited<Option<Gradual>> {
        self.operate(arena, Gradual { lower: second.upper, upper: second.lower }, operator)
    }

    /// Whether it may be passed where `expected` is: its static part fits `expected` at its greatest, or it has
    /// no static part and the two overlap.
    pub fn is_compatible(self, expected: Gradual, arena: &mut Arena) -> Limited<bool> {
        arena.metered(|arena| match arena.is_empty(self.lower)? {
            true => Ok(!arena.are_disjoint(self.upper, expected.upper)?),
            false => arena.is_subtype(self.lower, expected.upper),
        })
    }

    /// Lifts an operator that grows with its first operand and shrinks with its second.
    fn operate(
        self,
        arena: &mut Arena,
        second: Gradual,
        operator: impl Fn(&mut Arena, Ty, Ty) -> Limited<Option<Ty>>,
    ) -> Limited<Option<Gradual>> {
        arena.metered(|arena| {
            let lower = operator(arena, self.lower, second.upper)?;
            let further = operator(arena, self.upper, second.lower)?;
            Ok(Gradual::between(arena, lower, further))
        })
    }

    /// A readable tree for it, with at most one `?` outside the arguments of classes.
    pub fn to_syntax(self, arena: &mut Arena, names: Names) -> Limited<Type> {
        arena.metered(|arena| {
            let unknown = switch(arena).into();
            let uncertain = arena.meet(unknown, self.upper);
            let whole = if arena.is_subtype(self.upper, self.lower)? {
                self.lower
            } else {
                arena.join(self.lower, uncertain)
            };
            let whole = arena.simplify(whole)?;
            let whole = with_unknowns(&arena.to_syntax(whole, names)?);
            if !classes::has_bounds(&whole) {
                return Ok(whole);
            }
            let upper = arena.simplify(self.upper)?;
            let upper = arena.to_syntax(upper, names)?;
            Ok(self.with_class_names(arena, &[upper, whole.clone()])?.unwrap_or(whole))
        })
    }
}
