//! Well-typed uses of the forms that version 1 of the language lacks.

use super::build::*;
use super::goals::{members, testable};
use super::typed::{Generator, Scope, subtype};
use semsub_reference::programs::substitute;
use semsub_spec::term::{BuiltIn, Operator, Pattern, PatternKind, Primitive, Term, TermKind, sugar};
use semsub_spec::{Name, Span, Type, TypeKind};

fn call(built_in: BuiltIn, argument: Term) -> Term {
    apply(Primitive::BuiltIn(built_in).at(Span::default()), argument)
}

impl Generator<'_> {
    pub(super) fn later_form(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        let string = Type::from(TypeKind::String);
        match self.dice.below(10) {
            0 | 1 => Some(self.update(scope, goal, size)),
            2 if matches!(goal.kind(), TypeKind::Record { .. }) => Some(self.update(scope, goal, size)),
            2 if subtype(&string, goal) => Some(call(BuiltIn::Digits, self.term(scope, &int(), size))),
            3..6 => self.comparison(scope, goal, size),
            6 => {
                let [condition, then, message] =
                    [&TypeKind::Bool.into(), goal, &string].map(|ty| self.term(scope, ty, size));
                Some(case(condition, sugar::truthy(), then, call(BuiltIn::Fail, message)))
            }
            _ => Some(self.guarded(scope, goal, size)),
        }
    }

    /// A record of `goal` that is made by an update, or else a field of an updated record.
    fn update(&mut self, scope: &Scope, goal: &Type, size: usize) -> Term {
        let TypeKind::Record { fields, open } = goal.kind() else {
            let whole = record([("a".into(), goal.clone()), ("b".into(), int())], self.dice.one_in(2));
            return TermKind::Select(self.update(scope, &whole, size), "a".into()).into();
        };
        let mut before: Vec<_> = fields.iter().map(|field| (field.label.clone(), field.ty.clone())).collect();
        let set = (!before.is_empty() && !self.dice.one_in(3))
            .then(|| before.remove(self.dice.below(before.len())));
        let mut gone = String::from("gone");
        while fields.iter().any(|field| field.label.as_str() == gone) {
            gone.push('_');
        }
        let label = set.as_ref().map_or(gone.into(), |(label, _)| label.clone());
        before.extend(self.dice.one_in(2).then(|| (label.clone(), self.goal(scope, 1))));
        let old = self.term(scope, &record(before, *open), size);
        updated(&old, &label, set.map(|(_, ty)| self.term(scope, &ty, size)).as_ref())
    }

    /// A variable of a union type, in the scope of the term that `body` makes of it.
    fn with_subject(
        &mut self,
        scope: &Scope,
        ty: &Type,
        size: usize,
        body: impl FnOnce(&mut Self, &Name) -> Term,
    ) -> Term {
        let (x, value) = (self.fresh("s"), ascribe(self.term(scope, ty, size), ty));
        TermKind::Let(x.clone(), value, body(self, &x)).into()
    }

    /// `if x == c`, or `if x <> c`, whose branches use what that shows of `x`.
    fn comparison(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        let (c, other) = (self.dice.constant(), self.dice.pick([goal.clone(), goal.clone(), int()]));
        let only = singleton(c.clone());
        Some(self.with_subject(scope, &union(vec![only.clone(), other.clone()]), size / 2, |this, x| {
            let [equal, different] = [only, other].map(|ty| this.term(&scope.with(x, &ty), goal, size));
            let [left, right] =
                if this.dice.one_in(4) { [constant(c), variable(x)] } else { [variable(x), constant(c)] };
            match this.dice.one_in(2) {
                true => case(infix(left, Operator::Equal, right), sugar::truthy(), equal, different),
                false => case(
                    sugar::differs(Span::default(), left, Span::default(), right),
                    sugar::truthy(),
                    different,
                    equal,
                ),
            }
        }))
    }

    /// A match whose first guard tests a type, and perhaps more. If it does no more, the last branch is refined.
    fn guarded(&mut self, scope: &Scope, goal: &Type, size: usize) -> Term {
        let cases = [self.goal(&Scope::default(), 1), self.goal(&Scope::default(), 1)];
        let (ty, test) = (union(cases.to_vec()), testable(&cases[0]));
        let side = |test: &Type| {
            let outside = TypeKind::Not(test.clone()).into();
            Some(Vec::from_iter(members(&ty).into_iter().filter(|member| !subtype(member, &outside))))
                .filter(|kept| !kept.is_empty())
        };
        let [passing, failing] = [test.clone(), TypeKind::Not(test.clone()).into()]
            .map(|test| side(&test).map_or(ty.clone(), union));
        let tag = self.dice.one_in(3).then_some("a");
        let whole = tag.map_or(ty.clone(), |tag| TypeKind::tag(tag, ty.clone()).into());
        self.with_subject(scope, &whole, size / 2, |this, subject| {
            let [x, y] = [this.fresh("c"), this.fresh("c")];
            let capture = |x: &Name| {
                let capture = Pattern::from(PatternKind::Capture(x.clone()));
                tag.map_or(capture.clone(), |tag| tag_pattern(tag, &capture))
            };
            let (inner, mut guard) =
                (scope.with(&x, &passing), sugar::is(Span::default(), variable(&x), test));
            let is_opaque = this.dice.one_in(2);
            if is_opaque {
                let [left, right] = [(); 2].map(|()| this.term(&inner, &int(), size / 2));
                guard = sugar::and(Span::default(), guard, infix(left, Operator::Less, right));
            }
            let first = (capture(&x), Some(guard), this.term(&inner, goal, size));
            let last = (
                capture(&y),
                None,
                this.term(&scope.with(&y, if is_opaque { &ty } else { &failing }), goal, size),
            );
            sugar::matching(Span::default(), variable(subject), vec![first, last])
        })
    }
}

/// The recursive `function` named `f`, of type `ty`, as the first of two that call each other. The other is `g`.
pub(super) fn by_way_of(f: &Name, g: &Name, function: &Term, ty: &Type) -> Term {
    let first = TermKind::Recursive(f.clone(), substitute(function, f, &variable(g))).into();
    let second = ascribe(TermKind::Recursive(g.clone(), function.clone()).into(), ty);
    let group = sugar::recursive_group(&[(f.clone(), first), (g.clone(), second)], false);
    match group.as_deref().map(|terms| terms[0].kind()) {
        Ok(TermKind::Recursive(_, function)) => function.clone(),
        _ => function.clone(),
    }
}
