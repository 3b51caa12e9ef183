//! Terms, patterns and programs.
//!
//! The trees hold only the forms that have rules. Every other form of the language is [`sugar`].

mod annotated;
mod built_in;
mod comparison;
mod guards;
mod operator;
mod pattern;
mod program;
mod recursion;
pub mod sugar;
mod variables;

pub use crate::forms::{PatternForm, Primitive};
pub use annotated::{Annotated, Supposition};
pub use built_in::BuiltIn;
pub use comparison::Comparison;
pub use operator::Operator;
pub use pattern::{Pattern, PatternKind};
pub use program::{Definition, Item, Program, System};

use crate::{Constant, Name, Tree, Type};

/// An expression of the language.
pub type Term = Tree<TermKind>;

/// The root of a [`Term`]. Further forms are each a [`Primitive`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TermKind {
    /// `42`, `"text"`, `` `red ``, `true`, `[]`
    Constant(Constant),
    /// `x`
    Variable(Name),
    /// A built-in function: `(+)`, `not`.
    Operator(Operator),
    /// `fun x -> e`, `fun (x : t) -> e`, `fun[t] x -> e`
    Function(Name, Signature, Term),
    /// `rec f -> e`: the function `e`, which calls itself `f`. The body is always a `Function`.
    Recursive(Name, Term),
    /// `e e`
    Apply(Term, Term),
    /// `()`, `(e,)`, `(e, e)`
    Tuple(Vec<Term>),
    /// `fst e`, `snd e`
    Project(Side, Term),
    /// `{a = e, b = e}`: in the order written, with distinct labels.
    Record(Vec<(Name, Term)>),
    /// `e.a`
    Select(Term, Name),
    /// `if e is t as x then e else e`
    Case {
        /// The term tested.
        subject: Term,
        /// The type that it is tested against.
        test: Type,
        /// A name for the subject's value, bound in both branches.
        binder: Option<Name>,
        /// The branch for a value in `test`.
        then: Term,
        /// The branch for any other value.
        otherwise: Term,
    },
    /// `match e with p -> e | p -> e`: at least one branch.
    Match(Term, Vec<(Pattern, Term)>),
    /// `let x = e in e`
    Let(Name, Term, Term),
    /// `(e : t)`, `(e : forall 'a. t)`
    Ascribe(Term, Scheme),
    /// `choice(e, e)`
    Choice(Term, Term),
    /// `(e : s => t)`: a run-time check that gradual typing inserts. Programs cannot contain one.
    Cast(Term, Type, Type),
}

impl Default for TermKind {
    fn default() -> Self {
        TermKind::Tuple(Vec::new())
    }
}

/// What a function says of its own type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Signature {
    /// `fun x -> e`
    None,
    /// `fun (x : t) -> e`
    Domain(Type),
    /// `fun[t] x -> e`, where `t` is an intersection of arrows.
    Interface(Type),
}

/// A component of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// `fst`
    First = 0,
    /// `snd`
    Second = 1,
}

/// `forall 'a 'b. t`, or just `t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scheme {
    /// The type variables bound in `ty`.
    pub quantified: Vec<Name>,
    /// The type.
    pub ty: Type,
}

impl From<Type> for Scheme {
    fn from(ty: Type) -> Self {
        Scheme { quantified: Vec::new(), ty }
    }
}

impl TermKind {
    /// Calls `visit` on each term directly inside this one, from left to right.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Term)) {
        use TermKind::*;
        match self.operands().unwrap_or(self) {
            Constant(_) | Variable(_) | Operator(_) => {}
            Function(_, _, e) | Recursive(_, e) | Project(_, e) | Select(e, _) => visit(e),
            Ascribe(e, _) | Cast(e, ..) => visit(e),
            Apply(a, b) | Let(_, a, b) | Choice(a, b) => [a, b].into_iter().for_each(visit),
            Tuple(items) => items.iter().for_each(visit),
            Record(fields) => fields.iter().for_each(|(_, e)| visit(e)),
            Case { subject, then, otherwise, .. } => [subject, then, otherwise].into_iter().for_each(visit),
            Match(subject, branches) => {
                visit(subject);
                branches.iter().for_each(|(_, e)| visit(e));
            }
        }
    }

    /// This node with `change(child)` for each child, in the order of [`Self::for_each_child`].
    pub fn map_children(&self, mut change: impl FnMut(&Term) -> Term) -> TermKind {
        use TermKind::*;
        let mut node = self.operands().unwrap_or(self).clone();
        let mut visit = |child: &mut Term| *child = change(child);
        match &mut node {
            Constant(_) | Variable(_) | Operator(_) => {}
            Function(_, _, e) | Recursive(_, e) | Project(_, e) | Select(e, _) => visit(e),
            Ascribe(e, _) | Cast(e, ..) => visit(e),
            Apply(a, b) | Let(_, a, b) | Choice(a, b) => [a, b].into_iter().for_each(visit),
            Tuple(items) => items.iter_mut().for_each(visit),
            Record(fields) => fields.iter_mut().for_each(|(_, e)| visit(e)),
            Case { subject, then, otherwise, .. } => [subject, then, otherwise].into_iter().for_each(visit),
            Match(subject, branches) => {
                visit(subject);
                branches.iter_mut().for_each(|(_, e)| visit(e));
            }
        }
        match self {
            Cast(_, form, name) if self.operands().is_some() => Cast(node.into(), form.clone(), name.clone()),
            _ => node,
        }
    }

    /// The variables that this node binds in its child number `index`, counted from 0.
    pub fn bound_in_child(&self, index: usize) -> Vec<Name> {
        use TermKind::*;
        match (self, index) {
            (Function(x, ..) | Recursive(x, _), 0) | (Let(x, ..), 1) => vec![x.clone()],
            (Case { binder: Some(x), .. }, 1..) => vec![x.clone()],
            (Match(_, branches), 1..) => branches.get(index - 1).map_or(Vec::new(), |(p, _)| p.variables()),
            _ => Vec::new(),
        }
    }
}
