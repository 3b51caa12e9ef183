//! The term that runs: that of a derivation in `core`, with a cast for each of its materializations.
//!
//! A cast cannot check a type variable, so it lets any value into one. A definition with such a cast is *lax*,
//! and so is one that uses a lax polymorphic one. There each instance is a cast too, and that checks the value.

use super::folding::folded;
use super::{Derivation, Rule, Step};
use crate::term::{Term, TermKind};
use crate::{Equation, Name, Type, TypeKind, with_stack};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Names the value that several casts apply to.
const VALUE: &str = "$cast";

/// What runs for a derivation that needs casts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Casted {
    /// The term with its casts. It has the same functions in the same order.
    pub term: Term,
    /// Whether it may let any value into a type variable, so that each of its instances must be checked.
    pub is_lax: bool,
}

impl Derivation {
    /// Its term with its casts, or `None` if it needs none. `is_lax` says which names of the environment are.
    ///
    /// The derivation must be valid.
    pub fn with_casts(&self, is_lax: impl Fn(&Name) -> bool) -> Option<Casted> {
        let is_open = |ty: &Type| !folded(ty).written_variables().is_empty();
        let lax = self.environment.iter().filter(|each| is_lax(&each.name) && is_open(&each.scheme.ty));
        let lax_names = lax.map(|each| &each.name);
        let mut writer = Writer { lax_names: lax_names.collect(), is_lax: false, binders: Vec::new() };
        let (mut pending, mut seen, mut has_casts) = (vec![self.root.kind()], FxHashSet::default(), false);
        while let Some(step) = pending.pop() {
            if seen.insert(std::ptr::from_ref(step)) {
                has_casts |= step.rule == Rule::Materialization;
                let is_cast = matches!(step.rule, Rule::Materialization | Rule::Cast);
                writer.is_lax |= is_cast && is_open(&step.ty);
                pending.extend(step.premises.iter().map(|premise| premise.proof.kind()));
            }
        }
        writer.is_lax |= !writer.lax_names.is_empty();
        let root = Typing { step: self.root.kind(), domains: Vec::new(), swaps: Rc::default() };
        let (Step { term, ty, .. }, is_lax) = (self.root.kind(), writer.is_lax);
        let term = (has_casts || is_lax).then(|| writer.term(term, vec![root]))?;
        Some(Casted { term: if is_lax && is_open(ty) { at_every_instance(term, ty) } else { term }, is_lax })
    }
}

/// A function is checked at each instance that it is used at. Data must be in its type at all of them.
fn at_every_instance(term: Term, ty: &Type) -> Term {
    let is_arrow = |ty: &Type| matches!(ty.kind(), TypeKind::Arrow(..));
    if is_arrow(ty) || matches!(ty.kind(), TypeKind::Intersection(parts) if parts.iter().any(is_arrow)) {
        return term;
    }
    let value = variable(&term, VALUE.into());
    let checked = [TypeKind::Any, TypeKind::Empty].iter().fold(value.clone(), |body, extreme| {
        let instance = replaced(ty, &|_| extreme.clone(), &Name::clone);
        let cast = TermKind::Cast(value.clone(), TypeKind::Unknown.into(), instance);
        around(&body, "$checked".into(), Term::at(term.span(), cast))
    });
    around(&checked, VALUE.into(), term)
}

/// One of the steps about a term, which has several in the body of an overloaded function.
#[derive(Clone)]
struct Typing<'d> {
    step: &'d Step,
    /// For each function around the term, the place of its parameter among the binders and the type assumed for it.
    domains: Vec<(usize, &'d Type)>,
    /// Exchanging these in turn gives each variable of an annotation the name that is written there.
    swaps: Rc<Vec<[Name; 2]>>,
}

/// The source and the target of each cast on a term, innermost first.
type Casts = Vec<[Type; 2]>;

struct Writer<'d> {
    lax_names: Vec<&'d Name>,
    is_lax: bool,
    /// The variables in scope, each with whether a cast needs it where a later one hides it.
    binders: Vec<(Name, bool)>,
}

impl<'d> Writer<'d> {
    fn term(&mut self, term: &Term, typings: Vec<Typing<'d>>) -> Term {
        let mut rules = Vec::new();
        let casts = Vec::from_iter(typings.iter().map(|typing| self.peel(typing.clone(), &mut rules)));
        let inner = match term.kind() {
            TermKind::Recursive(name, function) => self.recursion(term, name, function, &rules),
            _ => self.parts(term, &rules),
        };
        self.cast(inner, &typings, &casts)
    }

    /// The casts of the steps that are all about one term. The steps above those go to `rules`.
    fn peel(&self, typing: Typing<'d>, rules: &mut Vec<Typing<'d>>) -> Casts {
        let (step, mut casts) = (typing.step, Casts::new());
        let from = match step.rule {
            Rule::Materialization => step.premises.first().map(|premise| premise.proof.kind().ty.clone()),
            _ => self.needs_checking(step).then(|| TypeKind::Unknown.into()),
        };
        let cast = from.map(|from| [&from, &step.ty].map(|ty| typing.as_written(ty)));
        if matches!(
            step.rule,
            Rule::Materialization | Rule::Instantiation | Rule::Subsumption | Rule::Intersection
        ) {
            for premise in &step.premises {
                casts.extend(with_stack(|| {
                    self.peel(Typing { step: premise.proof.kind(), ..typing.clone() }, rules)
                }));
            }
            // The cast on an instance of an instance checks all that the first would.
            let is_checked = |premise: &super::Premise| self.needs_checking(premise.proof.kind());
            if self.needs_checking(step) && step.premises.first().is_some_and(is_checked) {
                casts.pop();
            }
        } else {
            rules.push(typing);
        }
        casts.into_iter().chain(cast).collect()
    }

    /// Whether the step takes an instance of what may be lax.
    fn needs_checking(&self, step: &Step) -> bool {
        let may_be_lax = match (step.rule, step.term.kind()) {
            _ if !self.is_lax => false,
            (Rule::Variable | Rule::Instantiation, TermKind::Variable(x)) => {
                self.lax_names.contains(&x) || self.binders.iter().any(|(bound, _)| bound == x)
            }
            (Rule::Instantiation, term) => !matches!(term, TermKind::Operator(_)),
            _ => false,
        };
        let changes =
            |(name, image): (&Name, &Type)| !matches!(image.kind(), TypeKind::Variable(same) if same == name);
        may_be_lax && step.substitutions.iter().flatten().any(changes)
    }

    /// `term` with the casts inside it, given the steps that take it apart.
    fn parts(&mut self, term: &Term, rules: &[Typing<'d>]) -> Term {
        let mut premises = Vec::from_iter(rules.iter().map(Typing::premises));
        let (is_function, mut indices) = (matches!(term.kind(), TermKind::Function(..)), 0..);
        let node = term.kind().map_children(|part| {
            let (index, depth, mut typings) =
                (indices.next().unwrap_or_default(), self.binders.len(), Vec::new());
            for (rule, premises) in rules.iter().zip(&mut premises) {
                while let Some((_, premise)) = premises.next_if(|&(about, _)| about == index) {
                    let mut typing = rule.above(premise.proof.kind());
                    let parameter = premise.assumes.first().filter(|_| is_function);
                    typing.domains.extend(parameter.map(|parameter| (depth, &parameter.scheme.ty)));
                    typings.push(typing);
                }
            }
            self.binders.extend(term.kind().bound_in_child(index).into_iter().map(|name| (name, false)));
            let part = with_stack(|| self.term(part, typings));
            match self.binders.drain(depth..).next() {
                Some((parameter, true)) => around(&part, alias(depth), variable(&part, parameter)),
                _ => part,
            }
        });
        Term::at(term.span(), node)
    }

    /// The body of a `rec` must be a function, so its casts stand around the `rec`, and around each call of itself.
    fn recursion(&mut self, term: &Term, name: &Name, function: &Term, rules: &[Typing<'d>]) -> Term {
        let typings = rules
            .iter()
            .flat_map(|rule| rule.premises().map(|(_, premise)| rule.above(premise.proof.kind())));
        let (typings, mut rules) = (Vec::from_iter(typings), Vec::new());
        self.binders.push((name.clone(), false));
        let casts = Vec::from_iter(typings.iter().map(|typing| self.peel(typing.clone(), &mut rules)));
        let mut function = self.parts(function, &rules);
        if let TermKind::Function(x, signature, body) = function.kind()
            && x != name
            && casts.iter().any(|casts| !casts.is_empty())
        {
            self.binders.push((x.clone(), false));
            let body = around(body, name.clone(), self.cast(variable(term, name.clone()), &typings, &casts));
            self.binders.pop();
            function = Term::at(function.span(), TermKind::Function(x.clone(), signature.clone(), body));
        }
        self.binders.pop();
        self.cast(Term::at(term.span(), TermKind::Recursive(name.clone(), function)), &typings, &casts)
    }

    /// Where its typings differ, a term gets the casts of each one whose domains hold the arguments.
    fn cast(&mut self, term: Term, typings: &[Typing], casts: &[Casts]) -> Term {
        let apply = |term: Term, casts: &Casts| {
            let one = |term: Term, [from, to]: &[Type; 2]| {
                Term::at(term.span(), TermKind::Cast(term, from.clone(), to.clone()))
            };
            casts.iter().fold(term, one)
        };
        if casts.iter().all(|each| *each == casts[0]) {
            return casts.first().map_or(term.clone(), |casts| apply(term, casts));
        }
        let value = variable(&term, VALUE.into());
        let mut whole = value.clone();
        for (typing, casts) in typings.iter().zip(casts).rev().filter(|(_, casts)| !casts.is_empty()) {
            let mut then = apply(value.clone(), casts);
            for (level, &(place, domain)) in typing.domains.iter().enumerate().rev() {
                if typings.iter().any(|other| other.domains[level].1 != domain) {
                    let (subject, test) = (variable(&term, self.parameter(place)), typing.as_written(domain));
                    let case = TermKind::Case { subject, test, binder: None, then, otherwise: value.clone() };
                    then = Term::at(term.span(), case);
                }
            }
            whole = if whole == value { then } else { around(&whole, VALUE.into(), then) };
        }
        around(&whole, VALUE.into(), term)
    }

    /// A name for the parameter at `place` that no binder hides here.
    fn parameter(&mut self, place: usize) -> Name {
        let name = self.binders[place].0.clone();
        let is_hidden =
            name.as_str() == VALUE || self.binders[place + 1..].iter().any(|(later, _)| *later == name);
        self.binders[place].1 |= is_hidden;
        if is_hidden { alias(place) } else { name }
    }
}

impl<'d> Typing<'d> {
    /// Each premise, after the number of the child of the term that it is about.
    fn premises(&self) -> std::iter::Peekable<impl Iterator<Item = (usize, &'d super::Premise)> + use<'d>> {
        let step = self.step;
        let skipped: FxHashSet<_> = step.skipped.iter().copied().collect();
        let has_branches = matches!(step.rule, Rule::Case | Rule::Match);
        let children = (0usize..).filter(move |child| {
            !(has_branches && child.checked_sub(1).is_some_and(|at| skipped.contains(&at)))
        });
        let is_function = matches!(step.term.kind(), TermKind::Function(..));
        children.map(move |child| if is_function { 0 } else { child }).zip(&step.premises).peekable()
    }

    /// The typing of a premise, inside the annotation that this step may rename the variables of.
    fn above(&self, premise: &'d Step) -> Typing<'d> {
        let mut typing = Typing { step: premise, ..self.clone() };
        let is_annotation = matches!(self.step.rule, Rule::Annotation | Rule::ArrowIntroInterface);
        for (written, image) in self.step.substitutions.iter().take(usize::from(is_annotation)).flatten() {
            if let TypeKind::Variable(renamed) = image.kind() {
                let swap = [written.clone(), swapped(renamed, &typing.swaps)];
                Rc::make_mut(&mut typing.swaps).push(swap);
            }
        }
        typing
    }

    fn as_written(&self, ty: &Type) -> Type {
        let name = |name: &Name| swapped(name, &self.swaps);
        let ty = folded(ty);
        if self.swaps.is_empty() { ty } else { replaced(&ty, &|old| TypeKind::Variable(name(old)), &name) }
    }
}

/// `ty` with an `image` for each variable, and a new name for each `parameter`, so that none captures an image.
fn replaced(ty: &Type, image: &dyn Fn(&Name) -> TypeKind, parameter: &dyn Fn(&Name) -> Name) -> Type {
    let inside = |part: &Type| with_stack(|| replaced(part, image, parameter));
    Type::from(match ty.kind() {
        TypeKind::Variable(name) => image(name),
        TypeKind::Named(name, arguments) => {
            TypeKind::Named(name.clone(), arguments.iter().map(inside).collect())
        }
        TypeKind::Where(body, equations) => {
            let equations = equations.iter().map(|equation| {
                let image = |name: &Name| match equation.parameters.contains(name) {
                    true => TypeKind::Variable(parameter(name)),
                    false => image(name),
                };
                let parameters = equation.parameters.iter().map(parameter).collect();
                Equation {
                    parameters,
                    body: with_stack(|| replaced(&equation.body, &image, parameter)),
                    ..equation.clone()
                }
            });
            TypeKind::Where(inside(body), equations.collect())
        }
        _ => {
            let Ok(mapped) = ty.try_map_parts(|part, _| Ok::<_, std::convert::Infallible>(inside(part)));
            return mapped;
        }
    })
}

fn swapped(name: &Name, swaps: &[[Name; 2]]) -> Name {
    let once = |name, [a, b]: &[Name; 2]| {
        if name == *a {
            b.clone()
        } else if name == *b {
            a.clone()
        } else {
            name
        }
    };
    swaps.iter().fold(name.clone(), once)
}

fn alias(place: usize) -> Name {
    format!("$argument{place}").into()
}

fn variable(at: &Term, name: Name) -> Term {
    Term::at(at.span(), TermKind::Variable(name))
}

/// `let name = value in body`
fn around(body: &Term, name: Name, value: Term) -> Term {
    Term::at(body.span(), TermKind::Let(name, value, body.clone()))
}
