//! An evaluator for the programs of every system.
//!
//! A definition is compiled for a stack machine with flat closures. Its stack and its values live in
//! vectors of their own, so no depth of recursion or of data touches the native stack, and memory is
//! counted exactly. Set [`crate::program::Options::run`] to use it.

mod casts;
mod code;
mod compile;
mod functions;
mod heap;
mod machine;
mod membership;
mod operators;
mod print;
mod records;

use crate::Ty;
use crate::program::Checker;
use crate::types::View;
use heap::{Heap, Value};
use rustc_hash::FxHashMap;
use semsub_spec::term::Definition;
use semsub_spec::{Constant, Limit, Name, Span};
use std::fmt;

/// How each definition is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Decides the outcomes of `choice`.
    pub seed: u64,
    /// Steps of the machine, each some nanoseconds.
    pub steps: u64,
    /// Mebibytes, for the stack and all values together.
    pub memory: u64,
}

impl Default for Options {
    fn default() -> Self {
        Options { seed: 0, steps: 500_000_000, memory: 512 }
    }
}

/// Why an evaluation gave no value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The place that is to blame.
    pub span: Span,
    /// What happened there.
    pub cause: Cause,
}

/// What can end an evaluation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// `/` or `mod` by zero.
    DivisionByZero,
    /// A top-level name has no value: it is only declared, or its definition was rejected or failed.
    Undefined(Name),
    /// A cast failed, for this reason.
    Cast(String),
    /// A function with no closed interface was tested against an arrow. Only an evaluator that goes by
    /// the term alone comes to this.
    Undetermined,
    /// No rule applies. No accepted program comes to this.
    Stuck,
    /// A budget ran out.
    Limit(Limit),
    /// `failwith` was called with this message.
    Raised(Name),
}

impl Failure {
    /// A failure at `span`.
    pub fn new(span: Span, cause: Cause) -> Self {
        Failure { span, cause }
    }
}

/// The cause, without the place.
impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Cause::DivisionByZero => write!(f, "division by zero"),
            Cause::Undefined(name) => write!(f, "`{name}` has no value"),
            Cause::Cast(reason) => write!(f, "a cast failed: {reason}"),
            Cause::Undetermined => write!(f, "the reference cannot test a function with no closed interface"),
            Cause::Stuck => write!(f, "the evaluation is stuck, which is a fault in semsub"),
            Cause::Limit(limit) => limit.fmt(f),
            Cause::Raised(message) => write!(f, "failwith {:.1000}", Constant::String(message.clone())),
        }
    }
}

impl std::error::Error for Failure {}

/// Why the machine stopped.
enum Halt {
    Failure(Box<Failure>),
    Stuck,
    Limit(Limit),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Halt::Limit(limit)
    }
}

impl Halt {
    fn at(span: Span, cause: Cause) -> Self {
        Halt::Failure(Box::new(Failure { span, cause }))
    }
}

type Ran<T> = Result<T, Halt>;

/// What lasts from one definition to the next.
pub(crate) struct Runtime {
    options: Options,
    code: code::Code,
    heap: Heap,
    /// The size of the heap at which it is next collected.
    threshold: usize,
    /// The values of top-level names, and the literals that live in the heap.
    roots: Vec<Value>,
    /// The root of each top-level name that has a value.
    globals: FxHashMap<Name, u32>,
    /// What the type engine has said, as casts ask the same again and again.
    domains: FxHashMap<Ty, Ty>,
    clauses: FxHashMap<Ty, Vec<(Vec<View>, Ty)>>,
    random: u64,
}

impl Runtime {
    pub fn new(options: Options) -> Self {
        let (code, heap, roots, globals, domains, clauses) = Default::default();
        Runtime { options, code, heap, threshold: 0, roots, globals, domains, clauses, random: options.seed }
    }

    /// Evaluates the definition that `checker` has just accepted, and prints its value.
    pub fn define(&mut self, checker: &mut Checker, definition: &Definition) -> Result<String, Failure> {
        let &Definition { ref name, span, ref term } = definition;
        let entry = compile::definition(self, checker, term);
        self.undefine(name);
        let outcome = entry.map_err(Halt::from).and_then(|entry| {
            let mut machine = machine::Machine::new(self, checker);
            let value = machine.run(entry)?;
            machine.runtime.globals.insert(name.clone(), machine.runtime.roots.len() as u32);
            machine.runtime.roots.push(value);
            Ok(machine.runtime.print(value)?)
        });
        outcome.map_err(|halt| match halt {
            // A bundled library has no place in the program.
            Halt::Failure(failure) if failure.span.start == failure.span.end => {
                Failure::new(span, failure.cause)
            }
            Halt::Failure(failure) => *failure,
            Halt::Limit(limit) => Failure::new(span, Cause::Limit(limit)),
            Halt::Stuck => Failure::new(span, Cause::Stuck),
        })
    }

    /// Replaces each type that the code holds, when the checker changes its arena.
    pub fn move_types(&mut self, mut moved: impl FnMut(Ty) -> Option<Ty>) -> Option<()> {
        (self.domains, self.clauses) = Default::default();
        let code = &mut self.code;
        let typings = code.functions.iter_mut().flat_map(|function| &mut function.typings);
        let typings =
            typings.flat_map(|typing| typing.assumes.iter_mut().map(|(_, ty)| ty).chain([&mut typing.ty]));
        let guards =
            code.guards.forget_numbers().flat_map(|(arrows, _)| arrows).flat_map(|(from, to)| [from, to]);
        let casts = code.casts.iter_mut().map(|cast| &mut cast.target);
        for ty in typings.chain(guards).chain(casts).chain(code.tests.forget_numbers()) {
            *ty = moved(*ty)?;
        }
        Some(())
    }

    /// From now on `name` has no value.
    pub fn undefine(&mut self, name: &Name) {
        self.globals.remove(name);
    }
}
