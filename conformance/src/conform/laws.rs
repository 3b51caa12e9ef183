//! The laws of set-theoretic types that real checkers leave out.

use super::outcome::FaultKind;
use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

macro_rules! laws {
    ($($variant:ident = $name:literal, $statement:literal;)*) => {
        /// A law that a wrong answer about subtyping can be traced to.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Law {
            $(#[doc = $statement] $variant,)*
        }

        impl Law {
            /// Every law, each before those whose lack would also explain its own.
            pub const ALL: &[Law] = &[$(Law::$variant),*];

            /// How a list of known failures names it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Law::$variant => $name,)*
                }
            }

            /// What it says.
            pub fn statement(self) -> &'static str {
                match self {
                    $(Law::$variant => $statement,)*
                }
            }
        }
    };
}

laws! {
    FiniteElements = "finite-elements", "a recursive type with no finite element is empty";
    DisjointKinds = "disjoint-kinds", "no value is of two kinds";
    EmptyComponent = "empty-component", "a tuple with an empty component is empty";
    TupleLengths = "tuple-lengths", "a tuple with a rest is the union of its lengths";
    TupleDistribution = "tuple-distribution", "a tuple distributes over unions";
    TupleIntersection = "tuple-intersection", "tuples intersect component by component";
    EmptyField = "empty-field", "a field of an empty type is never present";
    RecordDistribution = "record-distribution", "a record distributes over unions";
    RecordIntersection = "record-intersection", "records intersect field by field";
    EmptyDomain = "empty-domain", "an arrow with an empty domain holds every function";
    ArrowIntersection = "arrow-intersection", "the arrows of an intersection combine";
    GenericIntersection = "generic-intersection", "instances of a generic class intersect argument by argument";
    UnlistedFields = "unlisted-fields", "an open record may hold anything in a field that it does not list";
}

pub(crate) type Laws = BTreeSet<Law>;

impl Law {
    /// How a checker errs for want of it.
    pub(super) fn lack(self) -> FaultKind {
        if self == Law::UnlistedFields { FaultKind::Unsound } else { FaultKind::Incomplete }
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Law {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Law::ALL.iter().copied().find(|law| law.name() == name).ok_or_else(|| {
            let names: Vec<_> = Law::ALL.iter().map(|law| law.name()).collect();
            format!("there is no law `{name:.40}`; the laws are {}", names.join(", "))
        })
    }
}

pub(crate) fn names(laws: &Laws) -> String {
    Vec::from_iter(laws.iter().map(|law| law.name())).join(" with ")
}
