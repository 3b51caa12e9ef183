//! Functions with the signatures that programmers give them, and whole programs.

use super::scope::{Generator, Recursion, Scope, curried};
use crate::terms::build::*;
use quickcheck::Gen;
use semsub_reference::programs::free_variables;
use semsub_reference::types::substitute;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Item, Operator, Program, Scheme, Signature, Term, TermKind, sugar};
use semsub_spec::{Constant, Name, Span, Type, TypeKind};
use std::sync::LazyLock;

static HELPERS: LazyLock<Program> =
    LazyLock::new(|| Reader::default().program(include_str!("helpers.sem")).expect("the helpers parse"));

/// A program of ML, with an ascription on every definition, function and instance.
pub fn program(source: &mut Gen) -> Program {
    let size = source.size();
    let later_forms = !Dice(source).one_in(3);
    let mut generator =
        Generator { dice: Dice(source), declarations: Default::default(), names: 0, later_forms };
    (0..generator.dice.pick([1, 1, 2, 2, 3])).for_each(|_| generator.declare());
    let (mut scope, mut items) = (Scope::default(), Vec::new());
    for item in &HELPERS.items {
        if let Item::Let(helper) = item
            && let Some(Scheme { ty, .. }) = helper.annotation().filter(|_| generator.dice.one_in(6))
        {
            scope.add(&helper.name, ty, ty.written_variables().into_iter().collect());
            items.push(item.clone());
        }
    }
    let functions = 1 + generator.dice.below(1 + size / 4);
    let values = 1 + generator.dice.below(2);
    for index in 0..functions + values {
        let (group, Scheme { quantified, ty }) = loop {
            let name = generator.fresh(if index < functions { "f" } else { "v" });
            let made = match index < functions {
                true => generator.functions(&scope, &name, size),
                false => generator.call(&scope, None, size).map(|(term, ty)| (vec![(name, term)], ty.into())),
            };
            if let Some(made) = made {
                break made;
            }
        };
        for (name, term) in group {
            scope.add(&name, &ty, quantified.clone());
            items.push(definition(&name, ascribe(term, &ty)));
        }
    }
    items.retain({
        let program = items.clone();
        move |item| !HELPERS.items.contains(item) || program.iter().any(|later| uses(later, item))
    });
    Program { declarations: generator.declarations, items, ..Program::default() }
}

fn uses(user: &Item, used: &Item) -> bool {
    matches!((user, used), (Item::Let(user), Item::Let(used)) if free_variables(&user.term).contains(&used.name))
}

impl Generator<'_> {
    /// A function `f` that may call itself, perhaps others of its type that it calls and that call it, and their scheme.
    pub fn functions(&mut self, outer: &Scope, f: &Name, size: usize) -> Option<(Vec<(Name, Term)>, Scheme)> {
        let own = [self.fresh("a"), self.fresh("b")];
        let (types, result) = self.signature(outer, &own);
        let ty = curried(&types, &result);
        let quantified: Vec<_> = own.into_iter().filter(|a| ty.written_variables().contains(a)).collect();
        let mut scope = outer.clone();
        scope.type_variables.extend(quantified.iter().map(type_variable));
        let others = if self.later_forms { self.dice.pick([0, 0, 0, 0, 1, 1, 2]) } else { 0 };
        let names = Vec::from_iter([f.clone()].into_iter().chain((0..others).map(|_| self.fresh("f"))));
        let recursion = |name: &Name| Recursion {
            name: name.clone(),
            parameters: types.clone(),
            result: result.clone(),
            smaller: Vec::new(),
        };
        let mut group = Vec::new();
        for name in &names {
            let (mut scope, parameters) =
                (scope.clone(), Vec::from_iter(types.iter().map(|ty| (self.fresh("x"), ty.clone()))));
            parameters.iter().for_each(|(x, ty)| scope.add(x, ty, Vec::new()));
            let body = self.body(
                scope,
                names.iter().map(recursion).collect(),
                &parameters,
                size / (1 + others.min(1)),
            )?;
            let function = parameters.iter().rfold(body, |body, (x, _)| function(x, Signature::None, body));
            let is_recursive = others > 0 || free_variables(&function).contains(name);
            let term =
                if is_recursive { TermKind::Recursive(name.clone(), function).into() } else { function };
            group.push((name.clone(), ascribe(term, &ty)));
        }
        let bare =
            |term: Term| if let TermKind::Ascribe(inner, _) = term.kind() { inner.clone() } else { term };
        let terms = sugar::recursive_group(&group, false).ok()?;
        Some((names.into_iter().zip(terms.into_iter().map(bare)).collect(), Scheme { quantified, ty }))
    }

    /// The types of the parameters and of the result. The last parameter is the one taken apart.
    fn signature(&mut self, scope: &Scope, own: &[Name; 2]) -> (Vec<Type>, Type) {
        let [a, b] = own.each_ref().map(type_variable);
        let mut variables = scope.type_variables.clone();
        variables.extend([a.clone(), a.clone(), b.clone()].into_iter().take(self.dice.below(4)));
        let data = self.data(|this| this.ty(&variables, 0));
        let [item, other] = [0, 2].map(|depth| self.ty(&variables, depth));
        match self.dice.below(14) {
            0 | 1 => (vec![data.clone()], data),
            2 => (vec![item, data.clone()], data),
            3 => (vec![data.clone(), data.clone()], self.dice.pick([data, other])),
            4 => {
                let data = self.data(|_| a.clone());
                (vec![arrow(&a, &b), data.clone()], substitute(&data, &[(own[0].clone(), b)].into()))
            }
            5 => (vec![curried(&[b.clone(), a.clone()], &b), b.clone(), self.data(|_| a.clone())], b),
            6 => (vec![other.clone(), data], other),
            7 => (vec![other, int()], data),
            8 => (vec![arrow(&data, &other), data], other),
            9 => (vec![data], self.dice.pick([int(), TypeKind::Bool.into(), list(&item)])),
            10 => (vec![data], other),
            11 => (vec![TypeKind::Tuple(vec![other, data.clone()]).into()], data),
            _ => {
                let parameters: Vec<_> = (0..=self.dice.below(3)).map(|_| self.ty(&variables, 2)).collect();
                let result = self.dice.among(&parameters).filter(|_| self.dice.one_in(3));
                (parameters, result.unwrap_or(other))
            }
        }
    }

    fn body(
        &mut self,
        mut scope: Scope,
        mut group: Vec<Recursion>,
        parameters: &[(Name, Type)],
        size: usize,
    ) -> Option<Term> {
        let (goal, (last, ty)) = (group[0].result.clone(), parameters.last()?);
        if *ty == int() {
            let [zero, one] = [0, 1].map(|n: i64| constant(Constant::Int(n.into())));
            let base = self.term(&scope, &goal, size / 4)?;
            let smaller = infix(variable(last), Operator::Subtract, one);
            group.iter_mut().for_each(|recursion| recursion.smaller.push(smaller.clone()));
            scope.recursions.extend(group);
            let is_over = infix(variable(last), Operator::LessOrEqual, zero);
            return Some(sugar::condition(Span::default(), is_over, base, self.term(&scope, &goal, size)?));
        }
        scope.recursions.extend(group);
        let mut subjects = vec![(variable(last), ty.clone())];
        if let [.., (x, ty), _] = parameters
            && self.can_match(ty)
            && self.dice.one_in(2)
        {
            subjects.insert(0, (variable(x), ty.clone()));
        }
        match self.can_match(ty) && !self.dice.one_in(5) {
            true => self.matching(&scope, subjects, &goal, size),
            false => self.term(&scope, &goal, size),
        }
    }
}
