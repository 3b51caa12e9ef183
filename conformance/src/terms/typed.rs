//! Builds a term from the type that it must have, by choosing the last rule of its derivation.

use super::Fragment;
use super::build::*;
use super::goals::{arrows, members, testable};
use semsub_reference::programs::free_variables;
use semsub_reference::types::{self, Model};
use semsub_spec::term::{Operator, Scheme, Side, Signature, System, Term, TermKind, sugar};
use semsub_spec::{Constant, Name, Span, Type, TypeKind, TypeView};

/// What a term may use.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Terms whose type is known: variables, and under `[∨]` whatever has been tested.
    pub known: Vec<(Term, Type)>,
    /// Polymorphic functions, each with the one variable that it quantifies.
    polymorphic: Vec<(Name, Name, Type)>,
    /// Each has a value among `known`, under a name that nothing hides.
    pub type_variables: Vec<Type>,
}

impl Scope {
    pub fn with(&self, x: &Name, ty: &Type) -> Scope {
        let mut inner = self.hiding(x);
        inner.known.push((variable(x), ty.clone()));
        inner
    }

    pub fn hiding(&self, x: &Name) -> Scope {
        let mut inner = self.clone();
        inner.known.retain(|(term, _)| !free_variables(term).contains(x));
        inner.polymorphic.retain(|(name, ..)| name != x);
        inner
    }
}

pub(super) struct Generator<'g> {
    pub dice: Dice<'g>,
    pub fragment: Fragment,
    names: usize,
}

/// `false` where the reference gives up, which only costs a choice.
pub(super) fn subtype(s: &Type, t: &Type) -> bool {
    s == t || Model::default().subtype(s, t) == Ok(true)
}

impl<'g> Generator<'g> {
    pub fn new(dice: Dice<'g>, fragment: Fragment) -> Self {
        Generator { dice, fragment, names: 0 }
    }

    /// From a few, so that names often hide each other.
    pub fn name(&mut self) -> Name {
        self.dice.pick(["x", "y", "z", "u", "v", "w"]).into()
    }

    pub fn fresh(&mut self, stem: &str) -> Name {
        self.names += 1;
        format!("{stem}{}", self.names).into()
    }

    pub fn shares_terms(&self) -> bool {
        matches!(self.fragment.system, System::Occurrence | System::Unified)
    }

    /// A term of about `size` nodes that has the type `goal`.
    pub fn term(&mut self, scope: &Scope, goal: &Type, size: usize) -> Term {
        let half = size / 2;
        let chosen = match self.dice.below(if size == 0 {
            4
        } else if self.fragment.later_forms {
            21
        } else {
            17
        }) {
            17.. => self.later_form(scope, goal, half),
            0..3 => self.use_known(scope, goal, half),
            3..6 => None,
            6 => self.operation(scope, goal, half),
            7 => {
                let domain = self.goal(scope, 1);
                Some(apply(self.term(scope, &arrow(&domain, goal), half), self.term(scope, &domain, half)))
            }
            8 => Some(self.projection(scope, goal, half)),
            9 | 10 => {
                let (x, mut inner) = (self.name(), scope.clone());
                let value = self.definition(&mut inner, &x, half, false);
                Some(TermKind::Let(x, value, self.term(&inner, goal, half)).into())
            }
            11..14 => Some(self.type_case(scope, goal, half)),
            14 => Some(self.matching(scope, goal, half)),
            15 if self.fragment.system == System::Core => {
                Some(TermKind::Choice(self.term(scope, goal, half), self.term(scope, goal, half)).into())
            }
            _ => self.instance(scope, goal, half).or_else(|| self.operation(scope, goal, half)),
        };
        chosen.unwrap_or_else(|| self.introduction(scope, goal, size))
    }

    /// A known term, or what one step of elimination makes of one.
    fn use_known(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        let mut uses = Vec::new();
        for (term, ty) in &scope.known {
            let mut parts = vec![(term.clone(), ty.clone(), None)];
            match ty.kind() {
                TypeKind::Tuple(pair) if pair.len() == 2 => {
                    parts.extend([Side::First, Side::Second].map(|side| {
                        (TermKind::Project(side, term.clone()).into(), pair[side as usize].clone(), None)
                    }))
                }
                TypeKind::Record { fields, .. } => {
                    parts.extend(fields.iter().map(|f| {
                        (TermKind::Select(term.clone(), f.label.clone()).into(), f.ty.clone(), None)
                    }))
                }
                _ if size > 0 => {
                    parts.extend(arrows(ty).into_iter().map(|(s, t)| (term.clone(), t, Some(s))))
                }
                _ => {}
            }
            uses.extend(parts.into_iter().filter(|(_, result, _)| subtype(result, goal)));
        }
        // The latest are the most refined.
        let recent = if self.dice.one_in(2) { uses.len().saturating_sub(2) } else { 0 };
        Some(match self.dice.among(&uses[recent..])? {
            (term, _, None) => term,
            (function, _, Some(domain)) => apply(function, self.term(scope, &domain, size)),
        })
    }

    fn instance(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        let (f, a, ty) = self.dice.among(&scope.polymorphic)?;
        let mut images = vec![self.goal(scope, 1), goal.clone()];
        goal.kind().for_each_child(|part| {
            images.extend((!matches!(goal.kind(), TypeKind::Arrow(..))).then(|| part.clone()))
        });
        let instances = images
            .into_iter()
            .flat_map(|image| arrows(&types::substitute(&ty, &[(a.clone(), image)].into())));
        let fitting: Vec<_> = instances.filter(|(_, codomain)| subtype(codomain, goal)).collect();
        let (domain, _) = self.dice.among(&fitting)?;
        Some(apply(variable(&f), self.term(scope, &domain, size)))
    }

    fn operation(&mut self, scope: &Scope, goal: &Type, size: usize) -> Option<Term> {
        let mut fitting = Vec::new();
        for op in Operator::ALL.into_iter().filter(|&op| op != Operator::Append || self.fragment.polymorphism)
        {
            let item = if let TypeKind::Named(_, items) = goal.kind() { items[0].clone() } else { int() };
            let (mut operands, mut result) =
                (Vec::new(), types::substitute(&op.ty(), &[("a".into(), item)].into()));
            while let TypeKind::Arrow(operand, rest) = result.kind() {
                operands.push(operand.clone());
                result = rest.clone();
            }
            if op == Operator::Not {
                (operands, result) = (vec![TypeKind::Bool.into()], TypeKind::Bool.into());
            }
            fitting.extend(subtype(&result, goal).then_some((op, operands)));
        }
        let (op, operands) = self.dice.among(&fitting)?;
        Some(
            operands
                .iter()
                .fold(TermKind::Operator(op).into(), |f, operand| apply(f, self.term(scope, operand, size))),
        )
    }

    fn projection(&mut self, scope: &Scope, goal: &Type, size: usize) -> Term {
        let other = self.goal(scope, 0);
        match self.dice.below(3) {
            0 => TermKind::Project(
                Side::First,
                self.term(scope, &TypeKind::Tuple(vec![goal.clone(), other]).into(), size),
            ),
            1 => TermKind::Project(
                Side::Second,
                self.term(scope, &TypeKind::Tuple(vec![other, goal.clone()]).into(), size),
            ),
            _ => TermKind::Select(
                self.term(scope, &record([("a".into(), goal.clone())], true), size),
                "a".into(),
            ),
        }
        .into()
    }

    /// A term whose root builds a value of `goal`.
    fn introduction(&mut self, scope: &Scope, goal: &Type, size: usize) -> Term {
        let half = size / 2;
        match goal.kind() {
            TypeKind::Singleton(c) => constant(c.clone()),
            TypeKind::Interval(..) => constant(Constant::Int((self.dice.below(3) as i64).into())),
            TypeKind::Bool => constant(Constant::bool(self.dice.one_in(2))),
            TypeKind::String => constant(Constant::String(self.dice.pick(["", "a", "bc"]).into())),
            TypeKind::Tuple(types) => {
                TermKind::Tuple(types.iter().map(|t| self.term(scope, t, half)).collect()).into()
            }
            TypeKind::Record { fields, open } => {
                let mut terms: Vec<_> =
                    fields.iter().map(|f| (f.label.clone(), self.term(scope, &f.ty, half))).collect();
                if *open && self.dice.one_in(2) {
                    terms.insert(0, ("extra".into(), constant(self.dice.constant())));
                }
                TermKind::Record(terms).into()
            }
            _ if let TypeView::Tag(tag, content) = goal.view() => {
                tagged(tag, &self.term(scope, content, size.saturating_sub(1)))
            }
            TypeKind::Named(_, item) => {
                let items = (0..self.dice.below(3)).map(|_| self.term(scope, &item[0], half / 2)).collect();
                sugar::list(Span::default(), items)
            }
            TypeKind::Union(types) => {
                let member = types[self.dice.below(types.len())].clone();
                self.introduction(scope, &member, size)
            }
            TypeKind::Arrow(..) | TypeKind::Intersection(_) => {
                self.abstraction(scope, goal, size.saturating_sub(1))
            }
            TypeKind::Variable(a) => variable(a),
            _ if size == 0 => constant(self.dice.constant()),
            _ => {
                let other = self.goal(scope, 1);
                self.term(scope, &other, half)
            }
        }
    }

    fn abstraction(&mut self, scope: &Scope, goal: &Type, size: usize) -> Term {
        let (x, arrows) = (self.name(), arrows(goal));
        let mut bodies =
            arrows.iter().rev().map(|(s, t)| (s, self.term(&scope.with(&x, s), t, size / arrows.len())));
        let last = bodies.next().map_or_else(|| variable(&x), |(_, body)| body);
        let body = bodies.fold(last, |rest, (s, body)| case(variable(&x), testable(s), body, rest));
        match (self.dice.below(6), arrows.as_slice()) {
            (0..3, _) if self.fragment.bare_functions && (arrows.len() == 1 || self.shares_terms()) => {
                function(&x, Signature::None, body)
            }
            (3, [(domain, _)]) => function(&x, Signature::Domain(domain.clone()), body),
            (4, _) => ascribe(function(&x, Signature::None, body), goal),
            _ => function(&x, Signature::Interface(goal.clone()), body),
        }
    }

    /// The term of `let x = …`; `scope` gains `x`.
    pub fn definition(&mut self, scope: &mut Scope, x: &Name, size: usize, at_top: bool) -> Term {
        let (term, ty) = match self.dice.below(8) {
            0 | 1 if self.fragment.polymorphism => return self.polymorphic(scope, x, size, at_top),
            2 => self.recursive(scope, x, size),
            _ => {
                let ty = self.goal(scope, 2 + usize::from(at_top));
                let term = self.term(scope, &ty, size);
                (if self.dice.one_in(if at_top { 2 } else { 4 }) { ascribe(term, &ty) } else { term }, ty)
            }
        };
        *scope = scope.with(x, &ty);
        term
    }

    /// A function from a type variable. Its parameter bears the variable's name, which nothing hides.
    fn polymorphic(&mut self, scope: &mut Scope, f: &Name, size: usize, at_top: bool) -> Term {
        let a = self.fresh("a");
        let domain = Type::from(TypeKind::Variable(a.clone()));
        let mut inner = scope.with(&a, &domain);
        inner.type_variables.extend([domain.clone(), domain.clone()]);
        let other = self.goal(&inner, 1);
        let pair = TypeKind::Tuple(vec![domain.clone(), other.clone()]).into();
        let codomain =
            self.dice.pick([domain.clone(), list(&domain), pair, union(vec![domain.clone(), other])]);
        let (ty, body) = (arrow(&domain, &codomain), self.term(&inner, &codomain, size));
        *scope = scope.hiding(f);
        scope.polymorphic.push((f.clone(), a.clone(), ty.clone()));
        let mentions_variable = function(&a, Signature::None, body.clone()).own_type_variables().contains(&a)
            || super::shrink::subterms(&body)
                .iter()
                .any(|term| matches!(term.kind(), TermKind::Function(_, Signature::Interface(_), _)));
        match self.dice.below(3) {
            0 if self.fragment.bare_functions && !mentions_variable => function(&a, Signature::None, body),
            1 => function(&a, Signature::Interface(ty), body),
            _ => {
                let quantified = if at_top { Vec::new() } else { vec![a.clone()] };
                TermKind::Ascribe(function(&a, Signature::None, body), Scheme { quantified, ty }).into()
            }
        }
    }

    /// A function that ends, by recursion on a list.
    fn recursive(&mut self, scope: &Scope, f: &Name, size: usize) -> (Term, Type) {
        let (item, result) = (self.goal(scope, 0), self.goal(scope, 1));
        let [whole, head, tail, rest] = ["l", "h", "t", "r"].map(|stem| self.fresh(stem));
        let outer = scope.hiding(f);
        let inner = outer.with(&head, &item).with(&tail, &list(&item)).with(&rest, &result);
        let step =
            TermKind::Let(rest, apply(variable(f), variable(&tail)), self.term(&inner, &result, size / 2));
        let [head, tail] = [head, tail].map(|name| semsub_spec::term::PatternKind::Capture(name).into());
        let arms = vec![
            (type_pattern(TypeKind::Singleton(Constant::nil()).into()), self.term(&outer, &result, size / 2)),
            (sugar::cons_pattern(Span::default(), head, tail), step.into()),
        ];
        let body = function(&whole, Signature::None, TermKind::Match(variable(&whole), arms).into());
        let other = (self.fragment.later_forms && self.dice.one_in(2)).then(|| self.fresh("g"));
        let body = other
            .map_or(body.clone(), |g| super::forms::by_way_of(f, &g, &body, &arrow(&list(&item), &result)));
        let (term, ty) = (TermKind::Recursive(f.clone(), body).into(), arrow(&list(&item), &result));
        (if self.fragment.bare_functions && self.dice.one_in(2) { term } else { ascribe(term, &ty) }, ty)
    }

    /// A term worth testing, with its type: most often a known one whose type has several kinds of value.
    pub fn subject(&mut self, scope: &Scope, size: usize) -> (Term, Type) {
        let mut known = scope.known.clone();
        known.retain(|(_, ty)| {
            members(ty).len() > 1 || matches!(ty.kind(), TypeKind::Any | TypeKind::Tuple(_))
        });
        if let Some(found) = self.dice.among(&known).filter(|_| !self.dice.one_in(4)) {
            return found;
        }
        let ty = union((0..2).map(|_| self.goal(scope, 1)).collect());
        let term = self.term(scope, &ty, size);
        (if self.dice.one_in(2) { ascribe(term, &ty) } else { term }, ty)
    }
}
