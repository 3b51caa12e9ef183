//! The instructions of the machine, and the tables that they refer to.
//!
//! The frame of a call starts with the closure and its argument. Local variables and operands follow.

use super::heap::Value;
use super::membership::{TestId, Tests};
use crate::Ty;
use crate::program::Typing;
use rustc_hash::FxHashMap;
use semsub_spec::term::Operator;
use semsub_spec::{Name, Span};
use std::hash::Hash;

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    /// Pushes a value that is not in the heap.
    Push(Value),
    Root(u32),
    /// Pushes this slot of the frame.
    Local(u32),
    /// Pushes this field of the running closure.
    Captured(u32),
    /// Fails, for want of the name with this number.
    Undefined(u32, Span),
    /// Takes the captures of this function from the stack.
    Closure(u32),
    Tuple(u32),
    Record(u32),
    Project(u32),
    Select(u32),
    Tag(u32),
    /// Sets the field with this label, in the record under the top value.
    With(u32),
    Without(u32),
    /// Takes both operands from the stack.
    Infix(Operator, Span),
    Call(Span),
    /// A call whose result is that of the running function. It takes over the frame.
    TailCall(Span),
    Return,
    /// Drops this many values from under the top one.
    Slide(u32),
    /// Drops this many values from the top.
    Drop(u32),
    Jump(u32),
    /// Jumps unless the top value passes the test.
    Test {
        test: TestId,
        otherwise: u32,
    },
    /// Pushes the captures of the top value, or else jumps.
    Match {
        pattern: u32,
        captures: u32,
        otherwise: u32,
    },
    /// Jumps half of the time.
    Choose(u32),
    Cast(u32),
    Stuck,
}

pub(super) enum Pattern {
    Test(TestId),
    /// The place of the variable among the captures.
    Capture(u32),
    Tuple {
        items: Box<[u32]>,
        open: bool,
    },
    Tag(u32, u32),
    Record {
        fields: Box<[(u32, u32)]>,
        open: bool,
    },
    And(u32, u32),
    Or(u32, u32),
}

pub(super) struct Function {
    pub entry: u32,
    pub captured: Vec<Name>,
    /// Each way in which the checker typed it.
    pub typings: Vec<Typing>,
    /// Whether it may let any value into a type variable, and so has no instance until a guard checks one.
    pub is_lax: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Cast {
    pub target: Ty,
    pub span: Span,
}

/// Gives equal things one number.
pub(super) struct Numbering<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Numbering { items: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub fn number(&mut self, item: &T) -> u32 {
        self.numbers.get(item).copied().unwrap_or_else(|| {
            self.numbers.insert(item.clone(), self.items.len() as u32);
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }

    /// The items, to be changed. They keep their numbers, but an equal item gets a new one.
    pub fn forget_numbers(&mut self) -> impl Iterator<Item = &mut T> {
        self.numbers.clear();
        self.items.iter_mut()
    }

    pub fn get(&self, number: u32) -> &T {
        &self.items[number as usize]
    }
}

pub(super) struct Code {
    pub ops: Vec<Op>,
    pub functions: Vec<Function>,
    pub patterns: Vec<Pattern>,
    pub casts: Vec<Cast>,
    pub tests: Tests,
    /// Atoms, labels and undefined names.
    pub names: Numbering<Name>,
    /// The labels of records, in the order written.
    pub layouts: Numbering<Vec<u32>>,
    /// The arrows that a guarded function must keep to, with the cast that asked for them.
    pub guards: Numbering<(Vec<(Ty, Ty)>, u32)>,
}

impl Default for Code {
    fn default() -> Self {
        let (ops, functions, patterns, casts, tests, layouts, guards) = Default::default();
        let mut names = Numbering::default();
        ["false", "true", "nil"].into_iter().for_each(|name| _ = names.number(&Name::from(name)));
        Code { ops, functions, patterns, casts, tests, names, layouts, guards }
    }
}
