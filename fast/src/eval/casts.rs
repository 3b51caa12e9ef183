//! Casts at run time.
//!
//! A value that is in the target passes as it is. Otherwise each function in it that lacks an arrow is put
//! behind a guard, which checks the argument and the result of every call.

use super::heap::{Kind, Value};
use super::machine::{Frame, Machine};
use super::{Cause, Halt, Ran};
use crate::Ty;
use crate::types::View;
use semsub_spec::with_stack;

impl Machine<'_> {
    /// `value` as a member of `target`, or else blame for `cast`. `role` says what the value is to it.
    pub(super) fn enforce(&mut self, value: Value, target: Ty, cast: u32, role: &str) -> Ran<Value> {
        let place = self.runtime.code.casts[cast as usize];
        if let Some(checked) = self.conform(value, target, cast)? {
            return Ok(checked);
        }
        let (value, target) = (self.runtime.abridged(value), self.checker.describe(target)?);
        Err(Halt::at(place.span, Cause::Cast(format!("{role}{value} is not in {target:.200}"))))
    }

    /// Replaces the guarded function and the argument on the stack by `inner` and the checked argument,
    /// and leaves word to check the result.
    pub(super) fn pass_guard(&mut self, guard: u32, inner: Value, argument: Value) -> Ran<()> {
        let (arrows, cast) = self.runtime.code.guards.get(guard).clone();
        self.spend(128)?;
        let mut target = Ty::ANY;
        for &(domain, codomain) in &arrows {
            if self.is_passed_at(argument, domain, cast)? {
                target = self.checker.arena.meet(target, codomain);
            }
        }
        let domain = self.domain(inner)?;
        let argument = self.enforce(argument, domain, cast, "the argument ")?;
        self.stack.truncate(self.stack.len() - 2);
        self.stack.extend([inner, argument]);
        // A loop through a guard must not pile up the same check.
        let is_pending =
            matches!(self.frames.last(), Some(&Frame::Check { target: last, .. }) if last == target);
        if target != Ty::ANY && !is_pending {
            self.frames.push(Frame::Check { target, cast });
        }
        Ok(())
    }

    /// No function is known to have an arrow with variables, so there it is enough that it could.
    fn is_passed_at(&mut self, argument: Value, domain: Ty, cast: u32) -> Ran<bool> {
        if self.checker.arena.is_closed(domain) {
            self.belongs(argument, domain)
        } else {
            Ok(self.conform(argument, domain, cast)?.is_some())
        }
    }

    fn conform(&mut self, value: Value, target: Ty, cast: u32) -> Ran<Option<Value>> {
        if self.belongs(value, target)? {
            return Ok(Some(value));
        }
        if let Value::Int(_) | Value::Atom(_) = value {
            return Ok(None);
        }
        for (positives, negatives) in self.clauses(target)? {
            let height = self.stack.len();
            // As in `type_of`, the native stack is counted.
            self.stack.resize(height + 64, value);
            self.spend(64)?;
            let guarded = with_stack(|| self.conform_to_clause(value, &positives, cast))?;
            self.stack.truncate(height);
            if let Some(guarded) = guarded
                && self.belongs(guarded, negatives)?
            {
                return Ok(Some(guarded));
            }
        }
        Ok(None)
    }

    /// The constructors of each clause of `ty`, and the rest of it.
    fn clauses(&mut self, ty: Ty) -> Ran<Vec<(Vec<View>, Ty)>> {
        if let Some(known) = self.runtime.clauses.get(&ty) {
            return Ok(known.clone());
        }
        let clauses = self.checker.arena.metered(|arena| {
            let mut clauses = Vec::new();
            for clause in arena.clauses(ty)? {
                let literals =
                    if let View::Intersection(parts) = arena.view(clause)? { parts } else { vec![clause] };
                let (mut positives, mut rest) = (Vec::new(), Vec::new());
                for literal in literals {
                    match arena.view(literal)? {
                        view @ (View::Arrow(..) | View::Tag(..)) => positives.push(view),
                        view if view.components().is_some() || view.fields().is_some() => {
                            positives.push(view)
                        }
                        _ => rest.push(literal),
                    }
                }
                clauses.push((positives, arena.intersection(rest)));
            }
            Ran::Ok(clauses)
        })?;
        Ok(self.runtime.clauses.entry(ty).or_insert(clauses).clone())
    }

    fn conform_to_clause(&mut self, value: Value, positives: &[View], cast: u32) -> Ran<Option<Value>> {
        let arrow = |view: &View| if let View::Arrow(from, to) = *view { Some((from, to)) } else { None };
        if self.runtime.heap.is_function(value) {
            let arrows: Vec<_> = positives.iter().filter_map(arrow).collect();
            return Ok((!arrows.is_empty()).then(|| self.guarded(value, arrows, cast)));
        }
        let (kind, mut parts) = self.opened(value)?;
        let types: Option<Vec<Ty>> = match (positives, kind) {
            ([view], Kind::Cons | Kind::Tuple) if let Some((items, rest)) = view.components() => {
                let types = (0..parts.len()).map(|index| items.get(index).copied().or(rest));
                types.collect::<Option<_>>().filter(|_| items.len() <= parts.len())
            }
            ([View::Tag(tag, content)], Kind::Tagged(own)) if tag == self.runtime.code.names.get(own) => {
                Some(vec![*content])
            }
            ([view], Kind::Record(layout)) if let Some((fields, others)) = view.fields() => {
                let code = &self.runtime.code;
                let labels: Vec<_> =
                    code.layouts.get(layout).iter().map(|&label| code.names.get(label)).collect();
                let type_of = |label: &semsub_spec::Name| {
                    fields.iter().find(|field| field.label == *label).map(|field| field.ty)
                };
                let is_complete = fields.iter().all(|field| field.optional || labels.contains(&&field.label));
                let types = labels.iter().map(|&label| type_of(label).or(others));
                types.collect::<Option<_>>().filter(|_| is_complete)
            }
            _ => None,
        };
        let Some(types) = types else { return Ok(None) };
        for (part, ty) in parts.iter_mut().zip(types) {
            let Some(checked) = self.conform(*part, ty, cast)? else { return Ok(None) };
            *part = checked;
        }
        Ok(Some(self.runtime.heap.allocate(kind, &parts)))
    }

    fn guarded(&mut self, function: Value, arrows: Vec<(Ty, Ty)>, cast: u32) -> Value {
        let guards = &mut self.runtime.code.guards;
        match self.runtime.heap.open(function) {
            Some((Kind::Guarded(guard), _)) if guards.get(guard).0 == arrows => function,
            _ => self.runtime.heap.allocate(Kind::Guarded(guards.number(&(arrows, cast))), &[function]),
        }
    }
}
