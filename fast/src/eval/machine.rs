//! The stack machine.

use super::code::{Op, Pattern};
use super::heap::{Kind, NIL, Value};
use super::membership::Memo;
use super::{Cause, Halt, Ran, Runtime};
use crate::Ty;
use crate::program::Checker;
use semsub_spec::{Limit, Resource, Span, with_stack};

/// What to do with the result of a call.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    /// Go on at this address, in the frame that starts at `base`.
    Resume { address: u32, base: u32 },
    /// Check it for the guard of this cast.
    Check { target: Ty, cast: u32 },
}

/// Steps between two looks at memory.
const STRIDE: i64 = 1024;
/// No collection is worth its while below this many bytes.
const SMALL_HEAP: usize = 1 << 20;
/// Places in the heap are 32 bits wide.
const MOST_MEBIBYTES: u64 = 32 << 10;

/// The evaluation of one definition.
pub(super) struct Machine<'a> {
    pub runtime: &'a mut Runtime,
    pub checker: &'a mut Checker,
    pub stack: Vec<Value>,
    pub frames: Vec<Frame>,
    pub memo: Memo,
    /// Steps left in this stride, and after it.
    stride: i64,
    steps: u64,
}

impl<'a> Machine<'a> {
    pub fn new(runtime: &'a mut Runtime, checker: &'a mut Checker) -> Self {
        let steps = runtime.options.steps;
        let (stack, frames, memo) = Default::default();
        Machine { runtime, checker, stack, frames, memo, stride: 0, steps }
    }

    /// Counts work in the middle of an instruction, where the heap cannot be collected.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.stride -= steps as i64;
        if self.stride < -STRIDE { self.settle().and_then(|()| self.reserve(0)) } else { Ok(()) }
    }

    fn settle(&mut self) -> Result<(), Limit> {
        let limit = Limit { resource: Resource::Steps, allowed: self.runtime.options.steps };
        self.steps = self.steps.checked_sub(self.stride.unsigned_abs()).ok_or(limit)?;
        self.stride = 0;
        Ok(())
    }

    fn allowed_bytes(&self) -> usize {
        usize::try_from(self.runtime.options.memory.min(MOST_MEBIBYTES) << 20).unwrap_or(usize::MAX)
    }

    fn bytes_outside_heap(&self) -> usize {
        size_of_val(&self.stack[..]) + size_of_val(&self.frames[..]) + self.memo.bytes()
    }

    /// Fails unless there is room for `bytes` more.
    pub fn reserve(&self, bytes: usize) -> Result<(), Limit> {
        if self.runtime.heap.bytes() + self.bytes_outside_heap() + bytes > self.allowed_bytes() {
            return Err(Limit { resource: Resource::Memory, allowed: self.runtime.options.memory });
        }
        Ok(())
    }

    /// Between two instructions, all that is live is on the stack or among the roots.
    #[cold]
    fn start_stride(&mut self) -> Result<(), Limit> {
        self.settle()?;
        if self.runtime.heap.bytes() > self.runtime.threshold.max(SMALL_HEAP) || self.reserve(0).is_err() {
            self.memo.clear();
            self.runtime.heap.collect([&mut self.stack, &mut self.runtime.roots]);
            let (live, outside) = (self.runtime.heap.bytes(), self.bytes_outside_heap());
            // So close to the limit, collections would come ever more often.
            self.reserve((live + outside) / 8)?;
            let room = self.allowed_bytes() - live - outside;
            self.runtime.threshold = live + (live + outside).min(room / 2);
        }
        self.stride = self.steps.min(STRIDE as u64) as i64;
        self.steps -= self.stride as u64;
        Ok(())
    }

    pub fn pop(&mut self) -> Ran<Value> {
        self.stack.pop().ok_or(Halt::Stuck)
    }

    fn top(&self) -> Ran<Value> {
        self.stack.last().copied().ok_or(Halt::Stuck)
    }

    /// Replaces the top `count` values by what `make` builds from them.
    #[inline]
    fn gather(&mut self, count: usize, make: impl FnOnce(&mut super::Heap, &[Value]) -> Value) {
        let start = self.stack.len() - count;
        let value = make(&mut self.runtime.heap, &self.stack[start..]);
        self.stack.truncate(start);
        self.stack.push(value);
    }

    pub fn run(&mut self, entry: u32) -> Ran<Value> {
        let outcome = self.execute(entry);
        if let Err(Halt::Limit(_)) = outcome {
            // What a runaway left behind must not count against the next definition.
            self.runtime.heap.collect([&mut [], &mut self.runtime.roots]);
            self.runtime.threshold = 0;
        }
        outcome
    }

    fn execute(&mut self, entry: u32) -> Ran<Value> {
        let (mut address, mut base) = (entry, 0);
        loop {
            self.stride -= 1;
            if self.stride < 0 {
                self.start_stride()?;
            }
            let op = self.runtime.code.ops[address as usize];
            address += 1;
            match op {
                Op::Local(slot) => self.stack.push(self.stack[(base + slot) as usize]),
                Op::Captured(place) => {
                    let (_, captures) =
                        self.runtime.heap.open(self.stack[base as usize]).ok_or(Halt::Stuck)?;
                    self.stack.push(captures[place as usize]);
                }
                Op::Jump(target) => address = target,
                Op::Test { test, otherwise } if !self.member(self.top()?, test)? => address = otherwise,
                Op::Match { pattern, captures, otherwise } if !self.capture(pattern, captures)? => {
                    address = otherwise
                }
                Op::Choose(target) if self.toss() => address = target,
                Op::Test { .. } | Op::Match { .. } | Op::Choose(_) => {}
                Op::Call(_) | Op::TailCall(_) | Op::Return => {
                    if let Op::Call(_) = op {
                        self.frames.push(Frame::Resume { address, base });
                    } else {
                        let kept = if let Op::Return = op { 1 } else { 2 };
                        self.slide(base as usize, kept);
                    }
                    let entered =
                        if let Op::Call(span) | Op::TailCall(span) = op { self.call(span)? } else { None };
                    (address, base) = match entered {
                        Some(entry) => (entry, self.stack.len() as u32 - 2),
                        None => match self.resume()? {
                            Some(caller) => caller,
                            None => return self.pop(),
                        },
                    };
                }
                _ => self.compute(op)?,
            }
        }
    }

    /// The instructions that neither jump nor look at the frame.
    #[inline(always)]
    fn compute(&mut self, op: Op) -> Ran<()> {
        let code = &self.runtime.code;
        match op {
            Op::Push(value) => self.stack.push(value),
            Op::Root(root) => self.stack.push(self.runtime.roots[root as usize]),
            Op::Undefined(name, span) => {
                return Err(Halt::at(span, Cause::Undefined(code.names.get(name).clone())));
            }
            Op::Closure(function) => {
                let count = code.functions[function as usize].captured.len();
                self.gather(count, |heap, captures| heap.allocate(Kind::Closure(function), captures));
            }
            Op::Tuple(count) => self.gather(count as usize, |heap, components| heap.tuple(components)),
            Op::Record(layout) => {
                let count = code.layouts.get(layout).len();
                self.gather(count, |heap, fields| heap.allocate(Kind::Record(layout), fields));
            }
            Op::Project(index) => {
                let pair = self.pop()?;
                let Some(pair @ [_, _]) = self.runtime.heap.components(pair) else { return Err(Halt::Stuck) };
                self.stack.push(pair[index as usize]);
            }
            Op::Select(label) => {
                let record = self.pop()?;
                self.stack.push(self.runtime.field(record, label).ok_or(Halt::Stuck)?);
            }
            Op::Tag(tag) => self.gather(1, |heap, content| heap.allocate(Kind::Tagged(tag), content)),
            Op::With(label) | Op::Without(label) => {
                let value = if let Op::With(_) = op { Some(self.pop()?) } else { None };
                let record = self.pop()?;
                let (updated, count) = self.runtime.updated(record, label, value).ok_or(Halt::Stuck)?;
                self.stack.push(updated);
                self.spend(count)?;
            }
            Op::Drop(count) => self.stack.truncate(self.stack.len() - count as usize),
            Op::Infix(operator, span) => {
                let (right, left) = (self.pop()?, self.pop()?);
                let result = self.infix(operator, left, right, span)?;
                self.stack.push(result);
            }
            Op::Slide(count) => self.slide(self.stack.len() - 1 - count as usize, 1),
            Op::Cast(cast) => {
                let (value, target) = (self.top()?, code.casts[cast as usize].target);
                let checked = self.enforce(value, target, cast, "")?;
                self.gather(1, |_, _| checked);
            }
            _ => return Err(Halt::Stuck),
        }
        Ok(())
    }

    /// Moves the top `kept` values down to `start`.
    #[inline]
    fn slide(&mut self, start: usize, kept: usize) {
        let first = self.stack.len() - kept;
        (0..kept).for_each(|offset| self.stack[start + offset] = self.stack[first + offset]);
        self.stack.truncate(start + kept);
    }

    /// Applies the function under the top value to it. Either both stay as the start of a frame whose
    /// address is returned, or the result replaces them.
    #[inline]
    fn call(&mut self, span: Span) -> Ran<Option<u32>> {
        loop {
            let [.., function, argument] = self.stack[..] else { return Err(Halt::Stuck) };
            let result = match (function, self.runtime.heap.open(function)) {
                (_, Some((Kind::Closure(function), _))) => {
                    return Ok(Some(self.runtime.code.functions[function as usize].entry));
                }
                (_, Some((Kind::Guarded(guard), &[inner]))) => {
                    self.pass_guard(guard, inner, argument)?;
                    continue;
                }
                (_, Some((Kind::Partial(operator), &[left]))) => {
                    self.infix(operator, left, argument, span)?
                }
                (Value::Operator(operator), _) => self.prefix(operator, argument)?,
                (Value::BuiltIn(built_in), _) => self.built_in(built_in, argument, span)?,
                _ => return Err(Halt::Stuck),
            };
            self.gather(2, |_, _| result);
            return Ok(None);
        }
    }

    /// Hands the top value to the caller, and returns its address and base; `None` at the top level.
    #[inline]
    fn resume(&mut self) -> Ran<Option<(u32, u32)>> {
        while let Some(frame) = self.frames.pop() {
            match frame {
                Frame::Resume { address, base } => return Ok(Some((address, base))),
                Frame::Check { target, cast } => {
                    let checked = self.enforce(self.top()?, target, cast, "the result ")?;
                    self.gather(1, |_, _| checked);
                }
            }
        }
        Ok(None)
    }

    /// SplitMix64.
    fn toss(&mut self) -> bool {
        self.runtime.random = self.runtime.random.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.runtime.random ^ (self.runtime.random >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB) >> 63 == 1
    }

    /// Pushes what `pattern` captures from the top value, if it matches.
    fn capture(&mut self, pattern: u32, captures: u32) -> Ran<bool> {
        let (value, start) = (self.top()?, self.stack.len());
        self.stack.resize(start + captures as usize, NIL);
        let matches = self.matches(value, pattern, start, 0)?;
        if !matches {
            self.stack.truncate(start);
        }
        Ok(matches)
    }

    fn matches(&mut self, value: Value, pattern: u32, captures: usize, depth: u32) -> Ran<bool> {
        self.spend(1)?;
        // Looking at the native stack costs more than matching a small pattern does.
        let part = |this: &mut Self, value, pattern| match depth % 16 {
            15 => with_stack(|| this.matches(value, pattern, captures, depth + 1)),
            _ => this.matches(value, pattern, captures, depth + 1),
        };
        let mut index = 0;
        loop {
            let runtime = &*self.runtime;
            let next = match runtime.code.patterns[pattern as usize] {
                Pattern::Test(test) => return self.member(value, test),
                Pattern::Capture(place) => {
                    self.stack[captures + place as usize] = value;
                    return Ok(true);
                }
                Pattern::And(left, right) => return Ok(part(self, value, left)? && part(self, value, right)?),
                Pattern::Or(left, right) => return Ok(part(self, value, left)? || part(self, value, right)?),
                Pattern::Tag(tag, content) => match runtime.heap.open(value) {
                    Some((Kind::Tagged(own), &[inner])) if own == tag => return part(self, inner, content),
                    _ => return Ok(false),
                },
                Pattern::Tuple { ref items, open } => match runtime.heap.components(value) {
                    Some(values) if values.len() == items.len() || (open && values.len() > items.len()) => {
                        items.get(index).map(|&item| (values[index], item))
                    }
                    _ => return Ok(false),
                },
                Pattern::Record { ref fields, open } => match (runtime.heap.open(value), fields.get(index)) {
                    (Some((Kind::Record(_), values)), None) => {
                        return Ok(open || values.len() == fields.len());
                    }
                    (_, Some(&(label, item))) if let Some(field) = runtime.field(value, label) => {
                        Some((field, item))
                    }
                    _ => return Ok(false),
                },
            };
            let Some((value, pattern)) = next else { return Ok(true) };
            if !part(self, value, pattern)? {
                return Ok(false);
            }
            index += 1;
        }
    }
}
