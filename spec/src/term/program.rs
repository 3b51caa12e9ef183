use super::{Scheme, Term, TermKind};
use crate::{Declarations, Name, Span, Type};
use std::fmt;
use std::str::FromStr;

/// A `.sem` file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// What its `#system` line names.
    pub system: Option<System>,
    /// All its `type` declarations.
    pub declarations: Declarations,
    /// Its `val`s and `let`s, in order. Each is in scope in the later ones.
    pub items: Vec<Item>,
}

/// A top-level name. The type variables that are free in an item are quantified at it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// `val name : t`
    Val {
        /// The name declared.
        name: Name,
        /// Where the name stands.
        span: Span,
        /// Its type.
        ty: Type,
    },
    /// `let name = e`
    Let(Definition),
}

impl Item {
    /// The name that it binds.
    pub fn name(&self) -> &Name {
        let (Item::Let(Definition { name, .. }) | Item::Val { name, .. }) = self;
        name
    }

    /// Whether the program does not spell it out: a `#use` brings it in, or it holds the value of a top-level
    /// pattern. Its name then has an empty span, at the place that implies it. Tools report it only if it is faulty.
    pub fn is_implied(&self) -> bool {
        let (Item::Let(Definition { span, .. }) | Item::Val { span, .. }) = self;
        span.start == span.end && span.end > 0
    }
}

/// A top-level `let`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// The name defined.
    pub name: Name,
    /// Where the name stands.
    pub span: Span,
    /// Its term, with `rec`, the parameters and the annotation folded in by [`super::sugar::binding`].
    pub term: Term,
}

impl Definition {
    /// The `t` of `let name : t = e`.
    pub fn annotation(&self) -> Option<&Scheme> {
        match self.term.kind() {
            TermKind::Ascribe(_, scheme) => Some(scheme),
            _ => None,
        }
    }
}

/// A type system for programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum System {
    /// Annotated functions, polymorphism, tests on arrow types, `choice` and `?`.
    Core,
    /// Reconstruction by constraints, with let-polymorphism.
    Implicit,
    /// Monomorphic, with general occurrence typing and inferred intersections.
    Occurrence,
    /// Polymorphism, occurrence typing and inferred intersections at once.
    #[default]
    Unified,
}

impl System {
    /// Every system.
    pub const ALL: [System; 4] = [System::Core, System::Implicit, System::Occurrence, System::Unified];

    /// Its name after `--system` and `#system`.
    pub fn name(self) -> &'static str {
        match self {
            System::Core => "core",
            System::Implicit => "implicit",
            System::Occurrence => "occurrence",
            System::Unified => "unified",
        }
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

impl FromStr for System {
    type Err = String;
    fn from_str(name: &str) -> Result<Self, String> {
        let found = System::ALL.into_iter().find(|system| system.name() == name);
        found
            .ok_or_else(|| format!("unknown system {name:?}: expected core, implicit, occurrence or unified"))
    }
}
