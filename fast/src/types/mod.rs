//! Types as hash-consed Boolean formulas over variables, sets of constants and constructors.
//!
//! Nothing is put in normal form when a type is built, so building never blows up. The searches
//! (`emptiness`, `tally`) split a formula only as far as their question needs.
//!
//! Each folder imports only from those before it: `repr`, `kinds`, `decide`, `solve`, `present`.

mod build;
mod decide;
mod kinds;
mod present;
mod repr;
mod retain;
mod solve;

pub use build::BuildError;
pub use kinds::constants::Constants;
pub use kinds::records::FieldTy;
pub(crate) use kinds::variance::Polarity;
pub use kinds::view::View;
pub use present::export::Names;
pub use repr::budget::Budget;
pub use repr::node::{Ty, Var};
pub use retain::Moved;
pub use solve::tally::Solution;

use kinds::{constants, records, recursion, variables};
use repr::{budget, node};
use rustc_hash::FxHashMap;
use semsub_spec::{Declarations, Limit};
use smallvec::SmallVec;

type Tys = SmallVec<[Ty; 8]>;
type Limited<T> = Result<T, Limit>;

/// Owns types, and remembers what was decided about them.
///
/// A [`Ty`] or [`Var`] means something only to the arena that made it, and only until [`Arena::clear`]
/// or [`Arena::retain`].
/// Every question runs under a [`Budget`]; after a [`Limit`] the arena is still right.
#[derive(Clone)]
pub struct Arena {
    nodes: node::Nodes,
    constants: constants::ConstantSets,
    layouts: records::Layouts,
    tags: repr::interner::Symbols,
    hierarchy: kinds::hierarchy::Hierarchy,
    keys: kinds::keys::Keys,
    variables: variables::Variables,
    definitions: recursion::Definitions,
    meets: FxHashMap<(Ty, Ty), Ty>,
    indexes: kinds::index::Indexes,
    search: decide::emptiness::Search,
    /// What has been declared, in which key domains are looked up.
    declarations: Vec<Declarations>,
    groups: build::Groups,
    catalogue: present::simplify::Catalogue,
    meter: budget::Meter,
}

impl Default for Arena {
    fn default() -> Self {
        Arena::new()
    }
}

impl Arena {
    /// An arena with the default budget.
    pub fn new() -> Self {
        Arena::with_budget(Budget::default())
    }

    /// An arena whose questions each get `budget`.
    pub fn with_budget(budget: Budget) -> Self {
        Arena {
            nodes: node::Nodes::new(),
            constants: Default::default(),
            layouts: Default::default(),
            tags: Default::default(),
            hierarchy: Default::default(),
            keys: Default::default(),
            variables: Default::default(),
            definitions: Default::default(),
            meets: Default::default(),
            indexes: Default::default(),
            search: Default::default(),
            declarations: Vec::new(),
            groups: Default::default(),
            catalogue: Default::default(),
            meter: budget::Meter::new(budget),
        }
    }

    /// Forgets every type and declaration. It costs less than a new arena.
    pub fn clear(&mut self) {
        // Emptying a table takes time in its capacity, which one large question must not raise for good.
        const WORTH_KEEPING: usize = 64 << 10;
        if self.bytes_used() > WORTH_KEEPING {
            *self = Arena::with_budget(self.budget());
            return;
        }
        self.nodes.clear();
        self.constants.clear();
        self.layouts.clear();
        self.tags.clear();
        self.hierarchy.clear();
        self.keys.clear();
        self.declarations.clear();
        self.variables.clear();
        self.definitions.clear();
        self.meets.clear();
        self.indexes = Default::default();
        self.search.clear();
        self.groups.clear();
        self.catalogue = Default::default();
    }

    /// A table that outgrows the processor's caches slows every later question more than its hits help.
    #[inline]
    fn forget_old_meets(&mut self) {
        const WORTH_KEEPING: usize = 1 << 14;
        if self.meets.len() > WORTH_KEEPING {
            self.meets = Default::default();
        }
    }

    pub(crate) fn bytes_used(&self) -> usize {
        const MEET: usize = 2 * size_of::<((Ty, Ty), Ty)>();
        self.nodes.bytes_used()
            + self.constants.bytes_used()
            + self.layouts.bytes_used()
            + self.tags.bytes_used()
            + self.hierarchy.bytes_used()
            + self.keys.bytes_used()
            + self.search.bytes_used()
            + self.indexes.bytes_used()
            + self.meets.len() * MEET
    }
}
