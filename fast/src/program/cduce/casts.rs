//! Gradual typing: materialization, and the casts that it leaves behind.

use super::super::application::Call;
use super::super::{Checked, Checker, Limited, Typed};
use crate::Ty;
use semsub_spec::term::Term;

impl Checker {
    fn switched(&mut self, ty: Ty, position: impl FnOnce(Ty) -> Ty) -> Limited<Ty> {
        match self.unknown {
            Some(unknown) => self.arena.substitute(ty, &[(unknown, position(unknown.into()))]),
            None => Ok(ty),
        }
    }

    /// The least materialization of `ty`.
    pub(in crate::program) fn lower(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |_| Ty::EMPTY)
    }

    /// The greatest materialization of `ty`.
    pub(in crate::program) fn upper(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |_| Ty::ANY)
    }

    /// `ty` as it stands in the domain of an arrow, and back.
    pub(super) fn flip(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |unknown| !unknown)
    }

    pub(super) fn convert(&mut self, typed: Typed, term: &Term, expected: Ty) -> Checked<Typed> {
        self.coerce(typed, expected, term.span())
    }

    pub(super) fn apply_gradually(&mut self, function: Typed, calls: &[Call]) -> Checked<Typed> {
        self.apply(function, calls)
    }
}
