//! From terms to instructions.

use super::Runtime;
use super::code::{Cast, Function, Op, Pattern};
use super::heap::Value;
use crate::program::Checker;
use rustc_hash::FxHashMap;
use semsub_spec::term::{self, BuiltIn, PatternForm, PatternKind, Primitive, Term, TermKind, sugar};
use semsub_spec::{Constant, Limit, Name, Type, with_stack};

type Compiled<T = ()> = Result<T, Limit>;

/// A function whose code is being written.
#[derive(Default)]
struct Frame {
    /// How many slots are in use.
    depth: u32,
    captured: Vec<Name>,
    /// The place of each name among those.
    places: FxHashMap<Name, u32>,
}

struct Compiler<'a> {
    runtime: &'a mut Runtime,
    checker: &'a mut Checker,
    frame: Frame,
    /// How many functions enclose the code being written.
    level: usize,
    /// The level and the slot of each local, innermost last.
    locals: FxHashMap<Name, Vec<(usize, u32)>>,
}

/// The address of the code for a top-level term.
pub(super) fn definition(runtime: &mut Runtime, checker: &mut Checker, term: &Term) -> Compiled<u32> {
    let (entry, casted) = (runtime.code.ops.len() as u32, checker.casted());
    checker.metered(|checker| {
        Compiler { runtime, checker, frame: Frame::default(), level: 0, locals: Default::default() }
            .tail(casted.as_ref().unwrap_or(term))
    })?;
    Ok(entry)
}

impl Compiler<'_> {
    /// Writes `op`, which takes `popped` values from the stack and leaves one.
    fn emit(&mut self, op: Op, popped: usize) {
        self.runtime.code.ops.push(op);
        self.frame.depth = self.frame.depth + 1 - popped as u32;
    }

    /// Leaves room for a jump whose target is not known yet.
    fn hole(&mut self) -> usize {
        self.runtime.code.ops.push(Op::Stuck);
        self.runtime.code.ops.len() - 1
    }

    fn fill(&mut self, hole: usize, jump_here: impl FnOnce(u32) -> Op) {
        self.runtime.code.ops[hole] = jump_here(self.runtime.code.ops.len() as u32);
    }

    fn bind(&mut self, name: &Name, slot: u32) {
        self.locals.entry(name.clone()).or_default().push((self.level, slot));
    }

    fn unbind(&mut self, name: &Name) {
        self.locals.get_mut(name).and_then(Vec::pop);
    }

    fn value(&mut self, term: &Term) -> Compiled {
        self.term(term, false)
    }

    fn tail(&mut self, term: &Term) -> Compiled {
        self.term(term, true)?;
        self.runtime.code.ops.push(Op::Return);
        Ok(())
    }

    /// Code that leaves the value of `term` on the stack. In `tail` position it may return it instead.
    fn term(&mut self, term: &Term, tail: bool) -> Compiled {
        self.checker.arena.spend(1)?;
        with_stack(|| self.form(term, tail))
    }

    fn form(&mut self, term: &Term, tail: bool) -> Compiled {
        match term.kind() {
            node if let Some(primitive) = node.primitive() => self.primitive(term, primitive)?,
            TermKind::Constant(constant) => self.constant(constant),
            TermKind::Variable(name) => self.variable(name, term),
            TermKind::Operator(operator) => self.emit(Op::Push(Value::Operator(*operator)), 0),
            TermKind::Function(..) => self.function(None, term)?,
            TermKind::Recursive(name, function) => self.function(Some(name), function)?,
            TermKind::Apply(function, argument) => self.application(term, function, argument, tail)?,
            TermKind::Tuple(items) => {
                items.iter().try_for_each(|item| self.value(item))?;
                self.emit(Op::Tuple(items.len() as u32), items.len());
            }
            TermKind::Project(side, pair) => {
                self.value(pair)?;
                self.emit(Op::Project(*side as u32), 1);
            }
            TermKind::Record(fields) => {
                fields.iter().try_for_each(|(_, item)| self.value(item))?;
                let code = &mut self.runtime.code;
                let labels = fields.iter().map(|(label, _)| code.names.number(label)).collect();
                let layout = code.layouts.number(&labels);
                self.emit(Op::Record(layout), fields.len());
            }
            TermKind::Select(record, label) => {
                self.value(record)?;
                let label = self.runtime.code.names.number(label);
                self.emit(Op::Select(label), 1);
            }
            TermKind::Case { subject, test, binder, then, otherwise } => {
                self.value(subject)?;
                let (test, binder) = (self.test(test)?, binder.as_slice());
                self.either(
                    [then, otherwise],
                    |this, branch| this.under(binder, 1, branch, tail),
                    |otherwise| Op::Test { test, otherwise },
                )?;
            }
            TermKind::Match(subject, branches) => self.matching(subject, branches, tail)?,
            TermKind::Let(name, value, body) => {
                self.value(value)?;
                self.under(std::slice::from_ref(name), 1, body, tail)?;
            }
            TermKind::Ascribe(inner, _) => self.term(inner, tail)?,
            TermKind::Cast(inner, _, target) => {
                self.value(inner)?;
                let target = self.ty(target)?;
                self.runtime.code.casts.push(Cast { target, span: term.span() });
                self.emit(Op::Cast(self.runtime.code.casts.len() as u32 - 1), 1);
            }
            TermKind::Choice(left, right) => {
                self.either([left, right], |this, branch| this.term(branch, tail), Op::Choose)?;
            }
        }
        Ok(())
    }

    fn primitive(&mut self, term: &Term, primitive: Primitive) -> Compiled {
        let mut operands = Vec::new();
        term.kind().for_each_child(|operand| operands.push(operand));
        operands.iter().try_for_each(|operand| self.value(operand))?;
        let names = &mut self.runtime.code.names;
        let op = match primitive {
            Primitive::Tag(tag, _) => Op::Tag(names.number(tag)),
            Primitive::With(_, label, _) => Op::With(names.number(label)),
            Primitive::Without(_, label) => Op::Without(names.number(label)),
            Primitive::BuiltIn(built_in) if built_in != BuiltIn::Next => Op::Push(Value::BuiltIn(built_in)),
            _ => Op::Stuck,
        };
        self.emit(op, operands.len());
        Ok(())
    }

    fn constant(&mut self, constant: &Constant) {
        let runtime = &mut *self.runtime;
        let value = match constant {
            Constant::Int(integer) => runtime.heap.integer(integer.clone()),
            Constant::String(text) => runtime.heap.string(text.clone()),
            Constant::Atom(name) => Value::Atom(runtime.code.names.number(name)),
        };
        let mut op = Op::Push(value);
        if let Value::Object(_) = value {
            op = Op::Root(runtime.roots.len() as u32);
            runtime.roots.push(value);
        }
        self.emit(op, 0);
    }

    fn variable(&mut self, name: &Name, at: &Term) {
        let op = match self.locals.get(name).and_then(|places| places.last()) {
            Some(&(level, slot)) if level == self.level => Op::Local(slot),
            Some(_) => Op::Captured(*self.frame.places.entry(name.clone()).or_insert_with(|| {
                self.frame.captured.push(name.clone());
                self.frame.captured.len() as u32 - 1
            })),
            None => match self.runtime.globals.get(name) {
                Some(&root) => Op::Root(root),
                None => Op::Undefined(self.runtime.code.names.number(name), at.span()),
            },
        };
        self.emit(op, 0);
    }

    fn function(&mut self, itself: Option<&Name>, function: &Term) -> Compiled {
        let TermKind::Function(parameter, _, body) = function.kind() else { return self.value(function) };
        let over = self.hole();
        let outer = std::mem::replace(&mut self.frame, Frame { depth: 2, ..Frame::default() });
        self.level += 1;
        itself.into_iter().for_each(|name| self.bind(name, 0));
        self.bind(parameter, 1);
        self.tail(body)?;
        [parameter].into_iter().chain(itself).for_each(|name| self.unbind(name));
        self.level -= 1;
        let Frame { captured, .. } = std::mem::replace(&mut self.frame, outer);
        self.fill(over, Op::Jump);
        self.checker.arena.spend(8 * captured.len())?;
        captured.iter().for_each(|name| self.variable(name, function));
        self.emit(Op::Closure(self.runtime.code.functions.len() as u32), captured.len());
        let (typed, is_lax) = self.checker.as_typed(function);
        let typings = self.checker.typings_of(&typed);
        self.runtime.code.functions.push(Function { entry: over as u32 + 1, captured, typings, is_lax });
        Ok(())
    }

    fn application(&mut self, term: &Term, function: &Term, argument: &Term, tail: bool) -> Compiled {
        let mut op = if tail && self.level > 0 { Op::TailCall(term.span()) } else { Op::Call(term.span()) };
        match function.kind() {
            TermKind::Apply(head, left)
                if let TermKind::Operator(operator) = *head.kind()
                    && operator.is_infix() =>
            {
                self.value(left)?;
                op = Op::Infix(operator, term.span());
            }
            _ => self.value(function)?,
        }
        self.value(argument)?;
        self.emit(op, 2);
        Ok(())
    }

    /// `body` with `names` for the top slots. Its value replaces the top `dropped` ones.
    fn under(&mut self, names: &[Name], dropped: usize, body: &Term, tail: bool) -> Compiled {
        let first = self.frame.depth - names.len() as u32;
        names.iter().zip(first..).for_each(|(name, slot)| self.bind(name, slot));
        self.term(body, tail)?;
        names.iter().for_each(|name| self.unbind(name));
        self.emit(if tail { Op::Return } else { Op::Slide(dropped as u32) }, dropped + 1);
        Ok(())
    }

    /// Two branches, after an instruction that may jump to the second.
    fn either(
        &mut self,
        [first, second]: [&Term; 2],
        branch: impl Fn(&mut Self, &Term) -> Compiled,
        fork: impl FnOnce(u32) -> Op,
    ) -> Compiled {
        let (depth, start) = (self.frame.depth, self.hole());
        branch(self, first)?;
        let end = self.hole();
        self.fill(start, fork);
        self.frame.depth = depth;
        branch(self, second)?;
        self.fill(end, Op::Jump);
        Ok(())
    }

    fn matching(&mut self, subject: &Term, branches: &[(term::Pattern, Term)], tail: bool) -> Compiled {
        self.value(subject)?;
        let (depth, mut ends) = (self.frame.depth, Vec::new());
        for (pattern, body) in branches {
            let names = pattern.variables();
            let (places, guarded) = (names.iter().zip(0..).collect(), body.as_guarded(pattern));
            let (pattern, captures, start) =
                (self.pattern(pattern, &places)?, names.len() as u32, self.hole());
            self.frame.depth = depth + captures;
            let guard = guarded.map(|(guard, _)| self.guard(&names, guard)).transpose()?;
            self.under(&names, names.len() + 1, guarded.map_or(body, |(_, body)| body), tail)?;
            ends.push(self.hole());
            if let Some(hole) = guard {
                let test = self.test(&sugar::truthy())?;
                self.fill(hole, |otherwise| Op::Test { test, otherwise });
                self.runtime.code.ops.push(Op::Drop(captures + 1));
            }
            self.fill(start, |otherwise| Op::Match { pattern, captures, otherwise });
        }
        self.runtime.code.ops.push(Op::Stuck);
        ends.into_iter().for_each(|end| self.fill(end, Op::Jump));
        Ok(())
    }

    /// Evaluates a guard, where the top slots have `names`. Gives the hole for its test, past which it has passed.
    fn guard(&mut self, names: &[Name], guard: &Term) -> Compiled<usize> {
        self.under(names, 0, guard, false)?;
        let hole = self.hole();
        self.runtime.code.ops.push(Op::Drop(1));
        self.frame.depth -= 1;
        Ok(hole)
    }

    fn pattern(&mut self, pattern: &term::Pattern, places: &FxHashMap<&Name, u32>) -> Compiled<u32> {
        let part = |this: &mut Self, part| with_stack(|| this.pattern(part, places));
        let compiled = match pattern.kind() {
            node if let Some(PatternForm::Tag(tag, content)) = node.form() => {
                Pattern::Tag(self.runtime.code.names.number(tag), part(self, content)?)
            }
            node if let Some(PatternForm::OpenTuple(items)) = node.form() => Pattern::Tuple {
                items: items.iter().map(|item| part(self, item)).collect::<Compiled<_>>()?,
                open: true,
            },
            PatternKind::Type(ty) => Pattern::Test(self.test(ty)?),
            PatternKind::Capture(name) => match places.get(name) {
                Some(&place) => Pattern::Capture(place),
                None => Pattern::Test(self.runtime.code.test(&mut self.checker.arena, crate::Ty::ANY)?),
            },
            PatternKind::Tuple(items) => Pattern::Tuple {
                items: items.iter().map(|item| part(self, item)).collect::<Compiled<_>>()?,
                open: false,
            },
            PatternKind::Record { fields, open } => {
                let fields = fields
                    .iter()
                    .map(|(label, item)| Ok((self.runtime.code.names.number(label), part(self, item)?)));
                Pattern::Record { fields: fields.collect::<Compiled<_>>()?, open: *open }
            }
            PatternKind::And(left, right) => Pattern::And(part(self, left)?, part(self, right)?),
            PatternKind::Or(left, right) => Pattern::Or(part(self, left)?, part(self, right)?),
        };
        self.runtime.code.patterns.push(compiled);
        Ok(self.runtime.code.patterns.len() as u32 - 1)
    }

    /// Only the tests that choose among casts have variables or `?`. They ask whether a value may be in the type.
    fn test(&mut self, written: &Type) -> Compiled<super::membership::TestId> {
        let ty = self.ty(written)?;
        let ty = self.checker.loosened(ty)?;
        self.runtime.code.test(&mut self.checker.arena, ty)
    }

    /// A type that does not build stands in a branch that the checker found dead, and is never tested.
    fn ty(&mut self, written: &Type) -> Compiled<crate::Ty> {
        match self.checker.run_time_type(written) {
            Err(crate::BuildError::Limit(limit)) => Err(limit),
            built => Ok(built.unwrap_or(crate::Ty::EMPTY)),
        }
    }
}
