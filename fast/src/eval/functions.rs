//! The types of functions at run time.
//!
//! A closure has each type that the checker gave its code, at each instance under which what it captured
//! has the types that the checker assumed. So a function that `'a -> Int -> 'a` returns for `3` is in
//! `Int -> Int`, and the one for `true` is not, although no type is passed at run time.

use super::heap::{Kind, Value};
use super::machine::Machine;
use super::{Halt, Ran};
use crate::program::Typing;
use crate::{FieldTy, Ty};
use semsub_spec::term::Operator;
use semsub_spec::{Constant, with_stack};
use std::mem::{replace, take};

/// What a question to the type engine is charged, in steps of the machine.
const QUESTION: usize = 1024;

/// Captured values, each with the type that the checker assumed for it.
type Assumed = Vec<(Value, Ty)>;

impl Machine<'_> {
    pub(super) fn has_arrow(&mut self, function: Value, arrow: Ty) -> Ran<bool> {
        // An instance of `arrow` is not enough, and a guard checks what cannot be known here.
        if !self.checker.arena.is_closed(arrow) {
            return Ok(false);
        }
        let inner = self.checker.metered(|checker| checker.arena.arrows_inside(arrow))?;
        let own = if inner == self.memo.decided {
            self.type_of(function)?
        } else {
            let outer = (replace(&mut self.memo.decided, inner), take(&mut self.memo.types));
            let own = self.type_of(function);
            (self.memo.decided, self.memo.types) = outer;
            own?
        };
        self.has_instance_below(own, arrow)
    }

    fn has_instance_below(&mut self, ty: Ty, arrow: Ty) -> Ran<bool> {
        self.spend(QUESTION)?;
        Ok(self.checker.metered(|checker| checker.has_instance_below(ty, arrow))?)
    }

    /// The type of a function, with the negation of each arrow in the test that it lacks. The checker may have
    /// known as much when it chose the instance of a closure that captures the function.
    fn with_negated_arrows(&mut self, function: Ty) -> Ran<Ty> {
        let mut parts = vec![function];
        for arrow in self.memo.decided.clone() {
            parts.extend((!self.has_instance_below(function, arrow)?).then_some(!arrow));
        }
        Ok(self.checker.arena.intersection(parts))
    }

    /// The most precise type of `value`. Its variables are polymorphic.
    fn type_of(&mut self, value: Value) -> Ran<Ty> {
        self.spend(QUESTION / 16)?;
        let object = match value {
            Value::Int(n) => return Ok(self.checker.arena.singleton(&Constant::Int(n.into()))),
            Value::Atom(atom) => {
                let name = self.runtime.code.names.get(atom).clone();
                return Ok(self.checker.arena.singleton(&Constant::Atom(name)));
            }
            Value::Operator(operator) => {
                let ty = self.checker.operator_type(operator)?;
                return self.with_negated_arrows(ty);
            }
            Value::BuiltIn(built_in) => {
                let ty = self.checker.built_in_type(built_in)?;
                return self.with_negated_arrows(ty);
            }
            Value::Object(object) => object,
        };
        if let Some(&known) = self.memo.types.get(&object) {
            return Ok(known);
        }
        // A level of this recursion takes native stack, which is counted as the stack of the machine is.
        let height = self.stack.len();
        self.stack.resize(height + 64, value);
        let ty = with_stack(|| self.type_of_object(value))?;
        self.stack.truncate(height);
        self.memo.types.insert(object, ty);
        Ok(ty)
    }

    fn type_of_object(&mut self, value: Value) -> Ran<Ty> {
        if let Some(constant) = self.runtime.heap.constant(value) {
            return Ok(self.checker.arena.singleton(constant));
        }
        let (kind, fields) = self.opened(value)?;
        let mut parts = Vec::new();
        if !matches!(kind, Kind::Closure(_)) {
            parts = fields.iter().map(|&field| self.type_of(field)).collect::<Ran<_>>()?;
        }
        let (code, arena) = (&self.runtime.code, &mut self.checker.arena);
        let ty = match kind {
            Kind::Constant | Kind::Cons | Kind::Tuple => arena.exact_tuple(&parts),
            Kind::Tagged(tag) => arena.tag(code.names.get(tag), parts[0]),
            Kind::Record(layout) => {
                let field =
                    |(&label, ty)| FieldTy { label: code.names.get(label).clone(), optional: false, ty };
                arena
                    .record(&code.layouts.get(layout).iter().zip(parts).map(field).collect::<Vec<_>>(), false)
            }
            Kind::Guarded(guard) => {
                let arrows =
                    code.guards.get(guard).0.iter().map(|&(domain, codomain)| arena.arrow(domain, codomain));
                let arrows: Vec<_> = arrows.collect();
                parts.extend(arrows.into_iter().filter(|&arrow| arena.is_closed(arrow)));
                arena.intersection(parts)
            }
            Kind::Partial(operator) => self.checker.partial_type(operator, parts[0])?,
            Kind::Closure(function) => {
                for (typing, captured) in self.typings(function, &fields)? {
                    parts.push(match self.runtime.code.functions[function as usize].is_lax {
                        true => self.checker.metered(|checker| checker.loosened(typing))?,
                        false => self.instances(typing, captured)?,
                    });
                }
                parts.push(self.checker.arena.functions());
                self.checker.arena.intersection(parts)
            }
        };
        let is_function = matches!(kind, Kind::Guarded(_) | Kind::Partial(_) | Kind::Closure(_));
        if is_function { self.with_negated_arrows(ty) } else { Ok(ty) }
    }

    /// The instances of a closure's `typing` that suit what it has `captured`.
    fn instances(&mut self, typing: Ty, captured: Assumed) -> Ran<Ty> {
        let assumed = captured.into_iter().map(|(value, ty)| Ok((self.type_of(value)?, ty)));
        let assumed = assumed.collect::<Ran<Vec<_>>>()?;
        self.spend(QUESTION * assumed.len())?;
        Ok(self.checker.metered(|checker| checker.instances_under(typing, &assumed))?)
    }

    pub(super) fn opened(&self, value: Value) -> Ran<(Kind, Vec<Value>)> {
        self.runtime.heap.open(value).map(|(kind, fields)| (kind, fields.to_vec())).ok_or(Halt::Stuck)
    }

    /// The types of the code of a closure that its `captures` do not rule out. Beside each are the captures
    /// that constrain its variables, with the types assumed for them.
    fn typings(&mut self, function: u32, captures: &[Value]) -> Ran<Vec<(Ty, Assumed)>> {
        let function = &self.runtime.code.functions[function as usize];
        let (names, typings) = (function.captured.clone(), function.typings.clone());
        let (is_only, mut found) = (typings.len() == 1, Vec::new());
        'typings: for Typing { ty, assumes } in typings {
            let mut constraining = Vec::new();
            let is_certain = is_only && self.checker.arena.is_closed(ty);
            for (name, assumed) in assumes.into_iter().filter(|_| !is_certain) {
                let Some(place) = names.iter().position(|known| *known == name) else { continue };
                if !self.checker.arena.is_closed(assumed) {
                    constraining.push((captures[place], assumed));
                } else if !is_only && !self.belongs(captures[place], assumed)? {
                    continue 'typings;
                }
            }
            found.push((ty, constraining));
        }
        Ok(found)
    }

    /// The arguments that `function` can be given without getting stuck, as far as its variables allow.
    pub(super) fn domain(&mut self, function: Value) -> Ran<Ty> {
        let types = match (function, self.runtime.heap.open(function)) {
            (Value::Operator(operator), _) => vec![self.checker.operator_type(operator)?],
            (Value::BuiltIn(built_in), _) => vec![self.checker.built_in_type(built_in)?],
            (_, Some((Kind::Partial(Operator::Append), _))) => {
                vec![self.checker.operator_type(Operator::Append)?]
            }
            (_, Some((Kind::Partial(operator), _))) => vec![self.checker.partial_type(operator, Ty::EMPTY)?],
            (_, Some((Kind::Closure(code), _))) => {
                let (_, captures) = self.opened(function)?;
                // What a polymorphic closure has captured may allow only some of its instances.
                let is_lax = self.runtime.code.functions[code as usize].is_lax;
                let typings = self.typings(code, &captures)?.into_iter();
                let narrowed = |(ty, captured): (_, Assumed)| {
                    if captured.is_empty() || is_lax { Ok(ty) } else { self.instances(ty, captured) }
                };
                typings.map(narrowed).collect::<Ran<_>>()?
            }
            // A guard checks the argument itself.
            _ => return Ok(Ty::ANY),
        };
        let whole = self.checker.arena.intersection(types);
        if let Some(&known) = self.runtime.domains.get(&whole) {
            return Ok(known);
        }
        let domain = self.checker.arena.dom(whole)?.unwrap_or(Ty::EMPTY);
        Ok(*self.runtime.domains.entry(whole).or_insert(domain))
    }
}
