//! Small-step reduction of closed terms, by substitution and evaluation contexts.

use super::values::field;
use super::{any, arrows, empty, free_variables};
use crate::gradual::is_static;
use crate::types::Model;
use semsub_spec::term::{
    BuiltIn, Item, Pattern, PatternKind, Primitive, Program, Signature, Term, TermKind, sugar,
};
use semsub_spec::{Declarations, Limit, Name, Resource, Span, Type, with_stack};
use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::fmt;

/// How many nodes a [`Machine`] may visit in its life.
const WORK: u64 = 20_000_000;

/// Reduces terms. All that one machine does shares one work budget.
pub struct Machine<'a> {
    pub(super) model: Model<'a>,
    work: Cell<u64>,
    /// The values met so far, by address, so that none is searched for a redex or a variable again.
    values: RefCell<HashMap<*const TermKind, Term>>,
}

/// What a term does next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Nothing: it is a value.
    Value,
    /// It reduces to any one of these; only `choice` gives two.
    Next(Vec<Term>),
    /// It fails in a way that types do not rule out.
    Failure(Failure),
    /// No rule applies. No well-typed term comes to this.
    Stuck,
}

/// How an evaluation ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With this value.
    Value(Term),
    /// With a failure.
    Failure(Failure),
    /// At this term, to which no rule applies.
    Stuck(Term),
    /// It had not ended when the steps ran out.
    Unfinished,
}

/// A run-time failure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// `/` or `mod` by zero.
    DivisionByZero,
    /// The value of a name that `val` declares was needed.
    Undefined(Name),
    /// The cast at this place failed.
    Cast(Span),
    /// A function with no closed interface was tested against an arrow.
    Undetermined,
    /// `failwith` was called with this message.
    Raised(Name),
}

/// Why a term that is no value has no next term.
pub(super) enum Stop {
    Failure(Failure),
    Stuck,
    Limit(Limit),
}

impl<'a> Machine<'a> {
    /// A machine whose type tests may use `declarations`.
    pub fn new(declarations: &'a Declarations) -> Self {
        Machine { model: Model::new(declarations), work: Cell::new(0), values: RefCell::default() }
    }

    /// One step of `term`, whose free variables stand for `val` declarations.
    pub fn step(&self, term: &Term) -> Result<Progress, Limit> {
        match self.reduce_in_context(term) {
            Ok(None) => Ok(Progress::Value),
            Ok(Some(next)) => Ok(Progress::Next(next)),
            Err(Stop::Failure(failure)) => Ok(Progress::Failure(failure)),
            Err(Stop::Stuck) => Ok(Progress::Stuck),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    /// Every way in which `term` can end, found in at most `steps` steps over all its choices together.
    pub fn outcomes(&self, term: &Term, steps: u64) -> Result<Vec<Outcome>, Limit> {
        let (mut pending, mut outcomes) = (std::collections::VecDeque::from([term.clone()]), Vec::new());
        let mut chosen = HashSet::new();
        for _ in 0..=steps {
            let Some(term) = pending.pop_front() else { break };
            let outcome = match self.step(&term)? {
                Progress::Value => Outcome::Value(term),
                Progress::Failure(failure) => Outcome::Failure(failure),
                Progress::Stuck => Outcome::Stuck(term),
                Progress::Next(next) if next.len() == 1 || chosen.insert(term) => {
                    pending.extend(next);
                    continue;
                }
                Progress::Next(_) => continue,
            };
            if !outcomes.contains(&outcome) {
                outcomes.push(outcome);
            }
        }
        outcomes.extend((!pending.is_empty() || outcomes.is_empty()).then_some(Outcome::Unfinished));
        Ok(outcomes)
    }

    /// `v ∈ t`, or `None` if that depends on a function with no closed interface.
    pub fn has_type(&self, value: &Term, ty: &Type) -> Result<Option<bool>, Limit> {
        determined(self.belongs(value, ty))
    }

    /// `v/p`: what the variables capture, or `None` if `value` is not in [`super::accepted`]`(pattern)` or that
    /// is undetermined.
    pub fn matches(&self, value: &Term, pattern: &Pattern) -> Result<Option<Vec<(Name, Term)>>, Limit> {
        Ok(determined(self.matching(value, pattern))?.flatten())
    }

    /// `E[e] ⇝ E[e′]` if `e ⇝ e′`. `None` for a value.
    fn reduce_in_context(&self, term: &Term) -> Result<Option<Vec<Term>>, Stop> {
        if self.values.borrow().contains_key(&std::ptr::from_ref(term.kind())) {
            return Ok(None);
        }
        self.charge()?;
        for (hole, part) in evaluated_parts(term).into_iter().enumerate() {
            match (with_stack(|| self.reduce_in_context(part)), term.kind()) {
                (Ok(None), _) => {}
                (Ok(Some(next)), _) => {
                    return Ok(Some(next.iter().map(|next| fill(term, hole, next)).collect()));
                }
                (Err(Stop::Stuck), TermKind::Cast(_, s, _)) if *s == any() => {
                    return Err(Stop::Failure(Failure::Cast(term.span())));
                }
                (Err(stop), _) => return Err(stop),
            }
        }
        if let TermKind::Cast(v, s, t) = term.kind()
            && term.kind().primitive().is_none()
            && let Some(next) = self.cast(term.span(), v, s, t)?
        {
            return Ok(Some(vec![next]));
        }
        if is_value(term) {
            self.values.borrow_mut().insert(term.kind(), term.clone());
            return Ok(None);
        }
        match term.kind() {
            TermKind::Choice(e1, e2) => Ok(Some(vec![e1.clone(), e2.clone()])),
            _ => Ok(Some(vec![self.reduce(term)?])),
        }
    }

    /// `e ⇝ e′`, where the evaluated parts of `e` are values.
    fn reduce(&self, term: &Term) -> Result<Term, Stop> {
        match term.kind() {
            node if let Some(primitive) = node.primitive() => primitive_step(term.span(), primitive),
            TermKind::Variable(x) => {
                Err(Stop::Failure(Failure::Undefined(x.trim_start_matches("val ").into())))
            }
            TermKind::Apply(f, v) => match f.kind() {
                node if let Some(built_in) = node.as_built_in() => self.built_in(built_in, v),
                node if node.primitive().is_some() => Err(Stop::Stuck),
                TermKind::Function(x, _, e) => self.replace(e, x, v),
                TermKind::Recursive(name, e) => {
                    Ok(Term::at(term.span(), TermKind::Apply(self.replace(e, name, f)?, v.clone())))
                }
                TermKind::Cast(inner, s, t) => self.guarded_call(f.span(), inner, s, t, v),
                TermKind::Operator(op) => self.delta(*op, &[v]),
                TermKind::Apply(op, u) if let TermKind::Operator(op) = op.kind() => self.delta(*op, &[u, v]),
                _ => Err(Stop::Stuck),
            },
            TermKind::Project(side, v) => match v.kind() {
                TermKind::Tuple(pair) if pair.len() == 2 => Ok(pair[*side as usize].clone()),
                _ => Err(Stop::Stuck),
            },
            TermKind::Select(v, a) => match v.kind() {
                TermKind::Record(fields) => field(fields, a).cloned().ok_or(Stop::Stuck),
                _ => Err(Stop::Stuck),
            },
            TermKind::Case { subject: v, test, binder, then, otherwise } => {
                let e = if self.belongs(v, &self.loosened(test)?)? { then } else { otherwise };
                binder.as_ref().map_or_else(|| Ok(e.clone()), |x| self.replace(e, x, v))
            }
            TermKind::Match(v, branches) => {
                for (index, (p, e)) in branches.iter().enumerate() {
                    let Some(captured) = self.matching(v, p)? else { continue };
                    let e = captured.iter().try_fold(e.clone(), |e, (x, v)| self.replace(&e, x, v))?;
                    let Some((guard, body)) = e.as_guarded(p) else { return Ok(e) };
                    let mut later = branches[index + 1..].to_vec();
                    later.extend(later.is_empty().then(|| (PatternKind::Type(empty()).into(), v.clone())));
                    let later = Term::at(term.span(), TermKind::Match(v.clone(), later));
                    return Ok(sugar::condition(Span::default(), guard.clone(), body.clone(), later));
                }
                Err(Stop::Stuck)
            }
            TermKind::Let(x, v, e) => self.replace(e, x, v),
            TermKind::Ascribe(v, scheme)
                if is_static(&self.model, &scheme.ty) && arrows(self.model, &scheme.ty)?.is_some() =>
            {
                Ok(annotated(v, &scheme.ty))
            }
            TermKind::Ascribe(v, _) => Ok(v.clone()),
            _ => Err(Stop::Stuck),
        }
    }

    /// `e{v/x}` for a closed `v`, which no binder can capture.
    fn replace(&self, e: &Term, x: &Name, v: &Term) -> Result<Term, Stop> {
        self.charge()?;
        match e.kind() {
            TermKind::Variable(y) if y == x => return Ok(v.clone()),
            node if self.values.borrow().contains_key(&std::ptr::from_ref(node)) => return Ok(e.clone()),
            _ => {}
        }
        let (mut index, mut stopped) = (0, None);
        let node = e.kind().map_children(|part| {
            index += 1;
            if stopped.is_some() || e.kind().bound_in_child(index - 1).contains(x) {
                return part.clone();
            }
            with_stack(|| self.replace(part, x, v))
                .map_err(|stop| stopped = Some(stop))
                .unwrap_or_else(|()| part.clone())
        });
        stopped.map_or_else(|| Ok(rebuilt(e, node)), Err)
    }

    pub(super) fn charge(&self) -> Result<(), Limit> {
        self.work.set(self.work.get() + 1);
        if self.work.get() > WORK { Err(Limit { resource: Resource::Work, allowed: WORK }) } else { Ok(()) }
    }
}

/// `e ⇝ e′` for a primitive that is no value, and whose operands are.
fn primitive_step(span: Span, primitive: Primitive) -> Result<Term, Stop> {
    let (record, a, value) = match primitive {
        Primitive::With(record, a, value) => (record, a, Some(value)),
        Primitive::Without(record, a) => (record, a, None),
        _ => return Err(Stop::Failure(Failure::Raised("no branch follows".into()))),
    };
    let TermKind::Record(fields) = record.kind() else { return Err(Stop::Stuck) };
    let (mut fields, position) = (fields.clone(), fields.iter().position(|(b, _)| a == b));
    let old = position.map_or(fields.len()..fields.len(), |at| at..at + 1);
    fields.splice(old, value.map(|v| (a.clone(), v.clone())));
    Ok(Term::at(span, TermKind::Record(fields)))
}

/// `value`, with `interface` if it is a function that has no annotation.
fn annotated(value: &Term, interface: &Type) -> Term {
    let node = match value.kind() {
        TermKind::Function(x, Signature::None, e) => {
            TermKind::Function(x.clone(), Signature::Interface(interface.clone()), e.clone())
        }
        TermKind::Recursive(f, function) => TermKind::Recursive(f.clone(), annotated(function, interface)),
        _ => return value.clone(),
    };
    Term::at(value.span(), node)
}

/// The children of `term` that can hold the hole of an evaluation context, from left to right.
fn evaluated_parts(term: &Term) -> Vec<&Term> {
    let mut parts = Vec::new();
    match term.kind() {
        TermKind::Function(..) | TermKind::Recursive(..) | TermKind::Choice(..) => {}
        TermKind::Case { subject: e, .. } | TermKind::Match(e, _) | TermKind::Let(_, e, _) => parts.push(e),
        strict => strict.for_each_child(|part| parts.push(part)),
    }
    parts
}

/// `term` with `part` as its child number `hole`.
fn fill(term: &Term, hole: usize, part: &Term) -> Term {
    let mut indices = 0..;
    rebuilt(
        term,
        term.kind().map_children(|old| if indices.next() == Some(hole) { part } else { old }.clone()),
    )
}

/// `node` in the place of `old`. A function that arrives under an annotation was typed without it, so the
/// annotation goes, and does not become its interface.
fn rebuilt(old: &Term, node: TermKind) -> Term {
    let is_function = |e: &Term| matches!(e.kind(), TermKind::Function(..) | TermKind::Recursive(..));
    match (old.kind(), &node) {
        (TermKind::Ascribe(before, _), TermKind::Ascribe(now, _))
            if is_function(now) && !is_function(before) =>
        {
            now.clone()
        }
        _ => Term::at(old.span(), node),
    }
}

/// Whether `term` is a value, given that its evaluated parts are.
fn is_value(term: &Term) -> bool {
    match term.kind() {
        node if let Some(primitive) = node.primitive() => {
            matches!(primitive, Primitive::Tag(..) | Primitive::BuiltIn(BuiltIn::Fail | BuiltIn::Digits))
        }
        TermKind::Constant(_) | TermKind::Tuple(_) | TermKind::Record(_) => true,
        TermKind::Operator(_) | TermKind::Function(..) | TermKind::Recursive(..) | TermKind::Cast(..) => true,
        TermKind::Apply(f, _) => matches!(f.kind(), TermKind::Operator(op) if op.is_infix()),
        _ => false,
    }
}

/// The term that the top-level `let` number `index` of `program` evaluates: its own, under a `let` for
/// each earlier definition that it needs. A name that `val` declares stays free.
pub fn close(program: &Program, index: usize) -> Option<Term> {
    let mut lets = program.items.iter().enumerate().filter(|(_, item)| matches!(item, Item::Let(_)));
    let (position, Item::Let(definition)) = lets.nth(index)? else { return None };
    let (mut term, mut needed) = (definition.term.clone(), free_variables(&definition.term));
    for item in program.items[..position].iter().rev() {
        match item {
            Item::Let(earlier) if needed.remove(&earlier.name) => {
                needed.extend(free_variables(&earlier.term));
                term = TermKind::Let(earlier.name.clone(), earlier.term.clone(), term).into();
            }
            // So that no binder captures it, it takes a name that no program can write.
            Item::Val { name, .. } if needed.remove(name) => {
                term =
                    super::substitute(&term, name, &TermKind::Variable(format!("val {name}").into()).into());
            }
            _ => {}
        }
    }
    Some(term)
}

fn determined<T>(answer: Result<T, Stop>) -> Result<Option<T>, Limit> {
    match answer {
        Ok(answer) => Ok(Some(answer)),
        Err(Stop::Limit(limit)) => Err(limit),
        Err(_) => Ok(None),
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Stop::Limit(limit)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::DivisionByZero => write!(f, "division by zero"),
            Failure::Undefined(name) => write!(f, "`{name}` is declared but not defined"),
            Failure::Cast(_) => write!(f, "a cast failed"),
            Failure::Raised(message) => write!(f, "failwith {message:?}"),
            Failure::Undetermined => {
                write!(f, "a function with no closed interface was tested against an arrow")
            }
        }
    }
}
