//! Terms of a given ML type. Each method gives `None` if its scope lacks a value of some type variable.

use super::datatypes::{Constructor, Form, constructors};
use super::scope::{Generator, Scope, Value, applications, curried, fitted, operator_type};
use crate::terms::build::*;
use semsub_reference::types::substitute;
use semsub_spec::term::{Operator, Side, Signature, Term, TermKind, sugar};
use semsub_spec::{Constant, Span, Substitution, Type, TypeKind};

impl Generator<'_> {
    /// A term of about `size` nodes that has the type `goal`.
    pub fn term(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        let leaf = self.leaf(scope, goal, 2)?;
        if self.dice.one_in(if size < 2 { 2 } else { 4 })
            && let Some((call, _)) = self.recursive_call(scope, Some(goal), size)
        {
            return Some(call);
        }
        Some((0..3).take_while(|_| size > 0).find_map(|_| self.compound(scope, goal, size)).unwrap_or(leaf))
    }

    fn compound(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        let half = size / 2;
        match self.dice.below(if size < 3 { 11 } else { 19 }) {
            0..4 => Some(self.call(scope, Some(goal), size)?.0),
            4..9 => self.introduction(scope, goal, size),
            9 => self.operation(scope, goal, half),
            10 => self.known(scope, goal),
            11 | 12 => {
                let test = match self.dice.one_in(2) {
                    true => self.operation(scope, &TypeKind::Bool.into(), 0)?,
                    false => self.term(scope, &TypeKind::Bool.into(), half / 2)?,
                };
                let (then, otherwise) = (self.term(scope, goal, half)?, self.term(scope, goal, half)?);
                Some(sugar::condition(Span::default(), test, then, otherwise))
            }
            13..16 => {
                let count = self.dice.pick([1, 1, 1, 1, 1, 2, 2, 3]);
                let subjects = (0..count).map(|_| self.subject(scope, half)).collect::<Option<_>>()?;
                self.matching(scope, subjects, goal, half)
            }
            16 | 17 => {
                let ((value, ty), x, mut inner) =
                    (self.computed(scope, half)?, self.fresh("y"), scope.clone());
                inner.add(&x, &ty, Vec::new());
                Some(TermKind::Let(x, ascribe(value, &ty), self.term(&inner, goal, size - 1)?).into())
            }
            _ => self.local_function(scope, goal, half),
        }
    }

    /// `let g … = … in`, with two calls of `g`, which may be at different types.
    fn local_function(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        let (g, mut inner) = (self.fresh("g"), scope.clone());
        let (group, scheme) = self.functions(scope, &g, size)?;
        let (_, function) = group.into_iter().next()?;
        inner.add(&g, &scheme.ty, scheme.quantified.clone());
        let callee = inner.values.last()?.clone();
        let mut definitions = vec![(g, Term::from(TermKind::Ascribe(function, scheme)))];
        for _ in 0..2 {
            let (parameters, result) = applications(&callee.ty).last()?;
            let (call, ty) =
                self.application(&inner, &callee, &parameters, &result, Substitution::new(), 1)?;
            let y = self.fresh("y");
            inner.add(&y, &ty, Vec::new());
            definitions.push((y, ascribe(call, &ty)));
        }
        let body = self.term(&inner, goal, size)?;
        Some(definitions.into_iter().rfold(body, |body, (x, value)| TermKind::Let(x, value, body).into()))
    }

    /// A variable, or a field of one.
    fn known(&mut self, scope: &Scope, goal: &Type) -> Option<Term> {
        let mut found: Vec<Term> = Vec::new();
        for Value { term, ty, .. } in scope.monomorphic() {
            found.extend((ty == goal).then(|| term.clone()));
            let [Constructor { form, fields }] = &constructors(&self.declarations, ty)[..] else { continue };
            let fitting = (0..fields.len()).filter(|&index| fields[index] == *goal);
            found.extend(fitting.filter_map(|index| match form {
                Form::Record(None, labels) => {
                    Some(TermKind::Select(term.clone(), labels[index].clone()).into())
                }
                Form::Tuple(None) if fields.len() == 2 => {
                    Some(Term::from(TermKind::Project([Side::First, Side::Second][index], term.clone())))
                }
                _ => None,
            }));
        }
        self.recent(found)
    }

    /// A small term, in which calls and recursive constructors nest at most `depth` deep.
    fn leaf(&mut self, scope: &Scope, goal: &Type, depth: usize) -> Option<Term> {
        let known = self.known(scope, goal);
        if known.is_some() && !self.dice.one_in(8) {
            return known;
        }
        let built = match goal.kind() {
            TypeKind::Interval(..) | TypeKind::String => Some(constant(self.literal(goal))),
            TypeKind::Bool => Some(constant(Constant::bool(self.dice.one_in(2)))),
            TypeKind::Arrow(..) => {
                self.abstraction(scope, goal, |this, scope, goal| this.leaf(scope, goal, depth))
            }
            TypeKind::Variable(_) if depth > 0 => {
                let uses = scope.monomorphic().flat_map(|f| applications(&f.ty).map(move |call| (f, call)));
                self.recent(uses.filter(|(_, (_, result))| result == goal)).and_then(
                    |(f, (parameters, _))| {
                        let mut arguments = parameters.iter().map(|ty| self.leaf(scope, ty, depth - 1));
                        arguments.try_fold(f.term.clone(), |f, argument| Some(apply(f, argument?)))
                    },
                )
            }
            _ => {
                let all = constructors(&self.declarations, goal);
                let other = self
                    .dice
                    .among(&all)
                    .filter(|_| depth > 0 && self.dice.one_in(2))
                    .map(|other| (other, depth - 1));
                let mut choices = other.into_iter().chain(all.first().map(|base| (base.clone(), depth)));
                choices.find_map(|(Constructor { form, fields }, depth)| {
                    Some(
                        form.term(
                            fields.iter().map(|ty| self.leaf(scope, ty, depth)).collect::<Option<_>>()?,
                        ),
                    )
                })
            }
        };
        built.or(known)
    }

    /// An integer or a string, as `ty` says.
    pub fn literal(&mut self, ty: &Type) -> Constant {
        match ty.kind() {
            TypeKind::String => Constant::String(self.dice.pick(["", "a", "bc"]).into()),
            _ => Constant::Int((self.dice.below(4) as i64).into()),
        }
    }

    fn abstraction(
        &mut self,
        scope: &Scope,
        goal: &Type,
        body: impl FnOnce(&mut Self, &Scope, &Type) -> Option<Term>,
    ) -> Option<Term> {
        let (mut inner, mut names) = (scope.clone(), Vec::new());
        let (parameters, result) = applications(goal).last()?;
        for ty in &parameters {
            names.push(self.fresh("x"));
            inner.add_part(names.last()?, ty);
        }
        let body = body(self, &inner, &result)?;
        Some(ascribe(names.iter().rfold(body, |body, x| function(x, Signature::None, body)), goal))
    }

    fn introduction(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        match goal.kind() {
            TypeKind::Arrow(..) => {
                self.abstraction(scope, goal, |this, scope, goal| this.term(scope, goal, size - 1))
            }
            TypeKind::Interval(..) | TypeKind::String | TypeKind::Bool => {
                self.operation(scope, goal, size / 2)
            }
            _ => {
                let Constructor { form, fields } = self.recent(constructors(&self.declarations, goal))?;
                let size = size * 2 / (fields.len() + 1).max(3);
                if let (Form::Record(None, labels), 1) = (&form, constructors(&self.declarations, goal).len())
                    && self.later_forms
                    && !self.dice.one_in(3)
                {
                    let index = self.dice.below(labels.len());
                    let (record, value) =
                        (self.term(scope, goal, size)?, self.term(scope, &fields[index], size)?);
                    return Some(updated(&record, &labels[index], Some(&value)));
                }
                Some(form.term(fields.iter().map(|ty| self.term(scope, ty, size)).collect::<Option<_>>()?))
            }
        }
    }

    fn operation(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        use Operator::*;
        let operator = match goal.kind() {
            TypeKind::Interval(..) => self.dice.pick([Add, Add, Subtract, Multiply, Length]),
            TypeKind::String => Concatenate,
            TypeKind::Bool if self.dice.one_in(4) => {
                let connective = self.dice.pick([sugar::and, sugar::or]);
                return Some(connective(
                    Span::default(),
                    self.term(scope, goal, size)?,
                    self.term(scope, goal, size)?,
                ));
            }
            TypeKind::Bool => self.dice.pick([Less, LessOrEqual, Equal, Equal, Not]),
            _ => Append,
        };
        let ty = operator_type(operator);
        let (parameters, result) = applications(&ty).last()?;
        let quantified: Vec<_> = ty.written_variables().into_iter().collect();
        let instance = fitted(&result, goal, &quantified, &Substitution::new())?;
        let callee = Value { term: TermKind::Operator(operator).into(), ty, quantified };
        Some(self.application(scope, &callee, &parameters, &result, instance, size)?.0)
    }

    /// A call of a function in scope, or an instance of one, and its type. That is `goal`, if there is one.
    pub fn call(&mut self, scope: &Scope, goal: Option<&Type>, size: usize) -> Option<(Term, Type)> {
        let is_whole = goal.is_none() && !self.dice.one_in(6);
        // A function such as `fold` fits every goal, and would crowd out the others.
        let is_choosy = goal.is_some() && !self.dice.one_in(5);
        let uses = scope.values.iter().flat_map(|f| applications(&f.ty).map(move |call| (f, call)));
        let fitting = uses.filter_map(|(f, (parameters, result))| {
            let is_plain = parameters.is_empty() && (f.quantified.is_empty() || goal.is_none());
            let fits_all = matches!(result.kind(), TypeKind::Variable(a) if f.quantified.contains(a));
            if is_plain
                || (is_choosy && fits_all)
                || (is_whole && matches!(result.kind(), TypeKind::Arrow(..)))
            {
                return None;
            }
            let none = Substitution::new();
            let instance =
                goal.map_or(Some(none.clone()), |goal| fitted(&result, goal, &f.quantified, &none))?;
            Some((f, parameters, result, instance))
        });
        let (f, parameters, result, instance) = self.recent(fitting)?;
        let size = size * 2 / (parameters.len() + 1).max(3);
        self.application(scope, f, &parameters, &result, instance, size)
    }

    /// `f` applied to arguments of about `size` nodes. What `instance` leaves open is chosen to fit the values
    /// in scope.
    fn application(
        &mut self,
        scope: &Scope,
        f: &Value,
        parameters: &[Type],
        result: &Type,
        mut instance: Substitution,
        size: usize,
    ) -> Option<(Term, Type)> {
        for parameter in parameters.iter().rev() {
            let fitting =
                scope.monomorphic().filter_map(|x| fitted(parameter, &x.ty, &f.quantified, &instance));
            instance = self.recent(fitting).filter(|_| !self.dice.one_in(4)).unwrap_or(instance);
        }
        for a in &f.quantified {
            instance.entry(a.clone()).or_insert_with(|| self.ty(&scope.type_variables, 1));
        }
        let parameters: Vec<_> = parameters.iter().map(|ty| substitute(ty, &instance)).collect();
        let result = substitute(result, &instance);
        let mut call = f.term.clone();
        if !f.quantified.is_empty() {
            call = ascribe(call, &curried(&parameters, &result));
        }
        for ty in &parameters {
            call = apply(call, self.term(scope, ty, size)?);
        }
        Some((call, result))
    }

    fn recursive_call(&mut self, scope: &Scope, goal: Option<&Type>, size: usize) -> Option<(Term, Type)> {
        let fitting = scope.recursions.iter().filter(|f| goal.is_none_or(|goal| *goal == f.result));
        let f = self.recent(fitting.filter(|f| !f.smaller.is_empty()))?;
        let mut call = variable(&f.name);
        for ty in f.parameters.split_last()?.1 {
            let argument = if size == 0 { self.leaf(scope, ty, 1) } else { self.term(scope, ty, size / 2) };
            call = apply(call, argument?);
        }
        Some((apply(call, self.dice.among(&f.smaller)?), f.result.clone()))
    }

    /// A term worth naming, and its type.
    fn computed(&mut self, scope: &Scope, size: usize) -> Option<(Term, Type)> {
        let mut made = self.recursive_call(scope, None, size / 2).filter(|_| !self.dice.one_in(3));
        if made.is_none() && !self.dice.one_in(4) {
            made = self.call(scope, None, size);
        }
        made.or_else(|| {
            let ty = self.ty(&scope.type_variables, 2);
            Some((self.term(scope, &ty, size)?, ty))
        })
    }

    /// A term worth matching, and its type.
    fn subject(&mut self, scope: &Scope, size: usize) -> Option<(Term, Type)> {
        let known: Vec<_> = scope.monomorphic().filter(|value| self.can_match(&value.ty)).collect();
        match self.recent(known).filter(|_| !self.dice.one_in(3)) {
            Some(value) => Some((value.term.clone(), value.ty.clone())),
            None => {
                let (term, ty) = self.computed(scope, size).filter(|(_, ty)| self.can_match(ty))?;
                Some((ascribe(term, &ty), ty))
            }
        }
    }
}
