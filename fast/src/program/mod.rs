//! Type checking of programs, under each of the four systems.
//!
//! A [`Session`] takes the items of a program one at a time, and gives each its own [`Verdict`].
//!
//! ```
//! use semsub_fast::program::{Options, Session};
//! use semsub_spec::{syntax::Reader, term::System};
//!
//! let program = Reader::default().program("let id = fun['a -> 'a] x -> x  let three = id 3")?;
//! let verdicts = Session::new(Options::new(System::Core)).check(&program)?;
//! assert_eq!(verdicts[1].outcome.clone()?.to_string(), "3");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod advice;
mod annotations;
mod application;
mod cduce;
mod export;
mod faults;
mod infer;
mod instances;
mod patterns;
mod primitives;
mod proofs;
mod renewal;
mod scope;
mod session;
mod typings;

pub use faults::{Diagnostic, Rejection};
pub use session::{Options, Session, Verdict};

pub(crate) use typings::Typing;

use crate::{Arena, Ty, Var};
use faults::{Fault, Stop};
use proofs::Proof;
use scope::Scheme;
use semsub_spec::term::{System, Term};
use semsub_spec::{Declarations, Limit, with_stack};
use std::sync::Arc;

type Checked<T> = Result<T, Stop>;
type Limited<T> = Result<T, Limit>;

/// The type of a term, and why it has it.
#[derive(Clone, Copy, Debug)]
struct Typed {
    ty: Ty,
    proof: Proof,
}

/// What the rules of every system work on.
///
/// A variable of a [`Typed`] that is not `fixed` is polymorphic, and occurs in no other.
pub(crate) struct Checker {
    pub arena: Arena,
    system: System,
    declarations: Arc<Declarations>,
    scope: scope::Scope,
    /// The variables that may not be instantiated: the definition's own, and those free in the scope.
    fixed: Vec<Var>,
    /// What the variables bound by the enclosing `forall`s and `fun[t]`s stand for, innermost last.
    renaming: Vec<(Var, Ty)>,
    /// The variable that stands for `?`, once an annotation has held one.
    unknown: Option<Var>,
    /// Whether a partial application keeps the solutions in which a variable is `Empty`.
    keeps_vacuous: bool,
    patterns: patterns::Patterns,
    conditions: advice::Conditions,
    proofs: proofs::Proofs,
    typings: typings::Typings,
    casts: cduce::Casts,
    warnings: Vec<Diagnostic>,
    annotates: bool,
    writes_schemes: bool,
    /// The annotated form of the current definition.
    annotated: Option<semsub_spec::term::Annotated>,
    /// The limit that the current definition's derivation or annotated form ran into.
    unfinished: Option<Limit>,
    /// The exact scheme of the current definition, if that says more than the type shown.
    exact: Option<Arc<infer::Code>>,
    /// The limit that ended the search for that type.
    cut_short: Option<Limit>,
    caches: infer::Caches,
}

impl Checker {
    fn new(options: &Options) -> Self {
        Checker {
            arena: Arena::with_budget(options.budget),
            system: options.system,
            declarations: Arc::default(),
            scope: Default::default(),
            fixed: Vec::new(),
            renaming: Vec::new(),
            unknown: None,
            keeps_vacuous: false,
            patterns: Default::default(),
            conditions: Default::default(),
            proofs: proofs::Proofs::new(options.derive),
            typings: typings::Typings::new(options.run.is_some()),
            casts: Default::default(),
            warnings: Vec::new(),
            annotates: options.annotate,
            writes_schemes: options.exact,
            annotated: None,
            unfinished: None,
            exact: None,
            cut_short: None,
            caches: Default::default(),
        }
    }

    /// As [`Arena::metered`].
    pub(crate) fn metered<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outermost = self.arena.start_metering();
        let result = work(self);
        self.arena.stop_metering(outermost);
        result
    }

    /// Runs the rule for `term`, on as much stack as it needs. If it fails, whatever it bound or fixed is
    /// undone, and the partial tree of the fault gains a step that concludes `wanted`.
    #[inline]
    fn judging(
        &mut self,
        term: &Term,
        wanted: Ty,
        rule: impl FnOnce(&mut Self) -> Checked<Typed>,
    ) -> Checked<Typed> {
        self.arena.spend(8)?;
        let (mark, fixed, renamed) = (self.mark(), self.fixed.len(), self.renaming.len());
        let height = self.proofs.height();
        let mut outcome = with_stack(|| rule(self));
        match &mut outcome {
            Ok(typed) => self.proofs.finish(height, typed.proof),
            Err(stop) => {
                if let Stop::Error(fault) = stop {
                    self.extend_partial_tree(fault, term, wanted, height, mark);
                }
                self.restore(mark);
                self.fixed.truncate(fixed);
                self.renaming.truncate(renamed);
            }
        }
        outcome
    }
}
