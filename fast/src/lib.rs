//! A fast engine for set-theoretic types: subtyping with witnesses, type operators and tallying.
//!
//! Types are [`Ty`] handles into an [`Arena`] that the caller owns.
//!
//! ```
//! use semsub_fast::{Arena, Ty};
//!
//! let mut arena = Arena::new();
//! let (int, string) = (arena.interval(None, None), arena.strings());
//! let either = arena.union([int, string]);
//! let pair_of_either = arena.tuple(&[either, Ty::ANY]);
//! let pairs = [int, string].map(|first| arena.tuple(&[first, Ty::ANY]));
//! let either_pair = arena.union(pairs);
//! assert!(arena.is_equivalent(pair_of_either, either_pair)?);
//! assert!(arena.counterexample(either, int)?.is_some());
//! # Ok::<(), semsub_spec::Limit>(())
//! ```

mod types;

pub mod eval;
pub mod gradual;
pub mod program;
#[doc(hidden)]
pub mod prove;

pub use types::{Arena, Budget, BuildError, Constants, FieldTy, Moved, Names, Solution, Ty, Var, View};
