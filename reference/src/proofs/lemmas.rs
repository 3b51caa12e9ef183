//! Inclusions that a prover is asked for as the reference comes to need them.

use super::{Checker, Refusal};
use crate::types::{Inclusions, Model};
use semsub_spec::Type;
use semsub_spec::proof::internal::Argument;
use std::fmt;
use std::sync::Mutex;

type Prover<'a> = Box<dyn FnMut(&Type, &Type) -> Option<Argument> + Send + 'a>;

/// A prover that is not trusted, and the checker of what it writes.
pub struct Lemmas<'a> {
    model: Model<'a>,
    state: Mutex<(Prover<'a>, Checker<'a>, Option<Refusal>)>,
}

impl<'a> Lemmas<'a> {
    #[doc(hidden)]
    pub fn new(model: Model<'a>, prover: Prover<'a>) -> Self {
        Lemmas { model, state: Mutex::new((prover, Checker::new(model), None)) }
    }

    /// The model that takes an inclusion from a checked proof where there is one, and otherwise enumerates.
    pub fn model(&self) -> Model<'_> {
        self.model.backed_by(self)
    }

    /// Why a proof was refused, if one was. The prover is then asked no more.
    pub fn refusal(&self) -> Option<Refusal> {
        self.state.lock().ok()?.2.clone()
    }
}

impl Inclusions for Lemmas<'_> {
    fn has_proof(&self, s: &Type, t: &Type) -> bool {
        let Ok(mut state) = self.state.lock() else { return false };
        let (prover, checker, refusal @ None) = &mut *state else { return false };
        let Ok(goal) = checker.state(s, t) else { return false };
        let Some(argument) = prover(s, t) else { return false };
        *refusal = checker.check(goal, argument).err();
        refusal.is_none()
    }
}

impl fmt::Debug for Lemmas<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lemmas").finish_non_exhaustive()
    }
}
