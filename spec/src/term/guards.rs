//! Guards. What a guard asks only of types moves into its pattern, and so refines the later branches too.

use super::{BuiltIn, Pattern, PatternForm, PatternKind, Primitive, Term, TermKind, sugar};
use crate::{Constant, Field, Name, Span, Type, TypeKind, with_stack};

/// The branch `pattern when guard -> body`: a guarded pattern, and `if guard then body else #next`.
pub fn guarded(pattern: Pattern, guard: Term, body: Term) -> (Pattern, Term) {
    let span = Span { start: guard.span().start, end: body.span().end };
    (pattern.guarded(), sugar::condition(span, guard, body, Primitive::BuiltIn(BuiltIn::Next).at(span)))
}

impl Term {
    /// The guard and the body of the branch that has `pattern` and this term, if it has a guard.
    pub fn as_guarded(&self, pattern: &Pattern) -> Option<(&Term, &Term)> {
        let TermKind::Case { subject, test, binder: None, then, otherwise } = self.kind() else {
            return None;
        };
        let passes_on = otherwise.kind().as_built_in() == Some(BuiltIn::Next);
        (passes_on && pattern.is_guarded() && *test == sugar::truthy()).then_some((subject, then))
    }
}

/// `match subject with p when g -> e | …`, with the type tests that start each guard moved into its pattern.
///
/// If they test other variables than those of the pattern and the subject, the match is on a tuple of the
/// subject and those variables. That tuple has the span of the whole.
pub fn matching(span: Span, subject: Term, branches: Vec<(Pattern, Option<Term>, Term)>) -> Term {
    if branches.iter().all(|(_, guard, _)| guard.is_none()) {
        return Term::at(
            span,
            TermKind::Match(subject, branches.into_iter().map(|(p, _, e)| (p, e)).collect()),
        );
    }
    let mut others = Vec::<Term>::new();
    for (pattern, guard, _) in &branches {
        let known = [pattern.variables(), as_pattern(&subject).variables()].concat();
        for test in guard.iter().flat_map(|guard| split(guard).0) {
            test.for_each_variable(&mut |name, variable| {
                if !known.contains(name) && !others.contains(variable) {
                    others.push(variable.clone());
                }
            });
        }
    }
    let widened = |pattern: Pattern| match others.len() {
        0 => pattern,
        count => {
            let rest = std::iter::repeat_n(sugar::wildcard(span), count);
            Pattern::at(pattern.span(), PatternKind::Tuple([pattern].into_iter().chain(rest).collect()))
        }
    };
    let subject = if others.is_empty() {
        subject
    } else {
        Term::at(span, TermKind::Tuple([&[subject], &others[..]].concat()))
    };
    let (whole, mut arms) = (as_pattern(&subject), Vec::new());
    for (pattern, guard, body) in branches {
        let (mut pattern, (tests, rest)) = (widened(pattern), guard.as_ref().map(split).unwrap_or_default());
        for (test, written) in tests.iter().zip(guard.iter().flat_map(conjuncts)) {
            let (holds, has_parts) = test.types(&pattern, &whole);
            if !is_any(&has_parts) {
                arms.push((within(span, &pattern, not(has_parts)), ill_typed(span, written)));
            }
            pattern = within(pattern.span(), &pattern, holds);
        }
        arms.push(match rest {
            Some(guard) => guarded(pattern, guard.clone(), body),
            None => (pattern, body),
        });
    }
    Term::at(span, TermKind::Match(subject, arms))
}

/// The body for the values that lack a part which `test` looks at. It has the error that the test has on them.
fn ill_typed(span: Span, test: &Term) -> Term {
    let message = Term::at(span, TermKind::Constant(Constant::String("a guard tests a missing part".into())));
    let failure = Term::at(span, TermKind::Apply(Primitive::BuiltIn(BuiltIn::Fail).at(span), message));
    Term::at(span, TermKind::Let("_".into(), test.clone(), failure))
}

fn within(span: Span, pattern: &Pattern, ty: Type) -> Pattern {
    sugar::typed_pattern(span, pattern.clone(), ty)
}

/// `a` and `b` of `a && b`.
fn as_conjunction(term: &Term) -> Option<[&Term; 2]> {
    let TermKind::Case { subject, test, binder: None, then, otherwise } = term.kind() else { return None };
    (*test == sugar::truthy() && *otherwise.kind() == TermKind::Constant(Constant::bool(false)))
        .then_some([subject, then])
}

/// `a && b && c`, then `b && c`, then `c`.
fn suffixes(guard: &Term) -> impl Iterator<Item = &Term> {
    std::iter::successors(Some(guard), |rest| as_conjunction(rest).map(|[_, rest]| rest))
}

fn conjuncts(guard: &Term) -> impl Iterator<Item = &Term> {
    suffixes(guard).map(|rest| as_conjunction(rest).map_or(rest, |[first, _]| first))
}

/// The conjuncts at the start of a guard that only test types, and the rest of it.
fn split(guard: &Term) -> (Vec<Test<'_>>, Option<&Term>) {
    let tests: Vec<_> = conjuncts(guard).map_while(Test::of).collect();
    let rest = suffixes(guard).nth(tests.len());
    (tests, rest)
}

/// A condition on the types of variables and of their parts.
enum Test<'a> {
    Always(bool),
    /// A variable or a part of one, and the type that it is tested against.
    Has(&'a Term, Type),
    /// If the first holds, the second, and otherwise the third.
    If(Box<[Test<'a>; 3]>),
}

/// The variable that a chain of fields and projections starts at.
fn root(mut path: &Term) -> Option<(&Name, &Term)> {
    loop {
        match path.kind() {
            TermKind::Variable(name) => return Some((name, path)),
            TermKind::Select(whole, _) | TermKind::Project(_, whole) => path = whole,
            _ => return None,
        }
    }
}

impl<'a> Test<'a> {
    fn of(term: &'a Term) -> Option<Self> {
        let has = |path, ty| root(path).map(|_| Test::Has(path, ty));
        let parts = with_stack(|| match term.kind() {
            TermKind::Case { subject, test, binder: None, then, otherwise } => {
                let first =
                    if *test == sugar::truthy() { Test::of(subject) } else { has(subject, test.clone()) };
                Some([first?, Test::of(then)?, Test::of(otherwise)?])
            }
            other => Some([Test::of(other.as_negation()?)?, Test::Always(false), Test::Always(true)]),
        });
        match (parts, term.kind()) {
            (Some(parts), _) => Some(Test::If(parts.into())),
            (_, TermKind::Constant(constant)) => {
                [true, false].into_iter().find(|&truth| *constant == Constant::bool(truth)).map(Test::Always)
            }
            (_, other) => other.as_comparison().and_then(|compared| has(compared.operand, compared.test())),
        }
    }

    fn for_each_variable(&self, visit: &mut dyn FnMut(&Name, &Term)) {
        match self {
            Test::Always(_) => {}
            Test::Has(path, _) => root(path).into_iter().for_each(|(name, variable)| visit(name, variable)),
            Test::If(parts) => parts.iter().for_each(|part| with_stack(|| part.for_each_variable(visit))),
        }
    }

    /// The values of the subject that pass it, and those that have each part that it looks at.
    fn types(&self, pattern: &Pattern, subject: &Pattern) -> (Type, Type) {
        let at = |path: &Term, ty: Type| {
            let Some((name, _)) = root(path) else { return ty };
            let source = if pattern.variables().contains(name) { pattern } else { subject };
            capturing(source, name, &holding(path, ty))
        };
        match self {
            Test::Always(truth) => (if *truth { any() } else { not(any()) }, any()),
            Test::Has(path, ty) => (at(path, ty.clone()), at(path, any())),
            Test::If(parts) => {
                let [(holds, first), then, otherwise] =
                    parts.each_ref().map(|part| with_stack(|| part.types(pattern, subject)));
                (either(&holds, then.0, otherwise.0), both(first, either(&holds, then.1, otherwise.1)))
            }
        }
    }
}

/// The values of the root of `path` that have a value of `ty` there.
fn holding(mut path: &Term, mut ty: Type) -> Type {
    loop {
        (path, ty) = match path.kind() {
            TermKind::Select(whole, label) => {
                let fields = vec![Field { label: label.clone(), optional: false, ty }];
                (whole, TypeKind::Record { fields, open: true }.into())
            }
            TermKind::Project(side, whole) => {
                let mut pair = vec![any(), any()];
                pair[*side as usize] = ty;
                (whole, TypeKind::Tuple(pair).into())
            }
            _ => return ty,
        }
    }
}

/// Of the values that match `pattern`, those from which `name` captures a value of `ty`.
fn capturing(pattern: &Pattern, name: &Name, ty: &Type) -> Type {
    let inside = |part: &Pattern| with_stack(|| capturing(part, name, ty));
    match pattern.kind() {
        _ if is_any(ty) => any(),
        PatternKind::Capture(own) if own == name => ty.clone(),
        PatternKind::Type(_) | PatternKind::Capture(_) => any(),
        PatternKind::Or(left, right) => either(&accepted(left), inside(left), inside(right)),
        _ => {
            let mut parts = Vec::new();
            pattern.kind().for_each_child(|part| parts.push(inside(part)));
            if parts.iter().all(is_any) { any() } else { assembled(pattern, parts) }
        }
    }
}

/// The values that match `pattern`.
pub(crate) fn accepted(pattern: &Pattern) -> Type {
    let mut parts = Vec::new();
    pattern.kind().for_each_child(|part| parts.push(with_stack(|| accepted(part))));
    assembled(pattern, parts)
}

/// The type that has the form of `pattern`, with `parts` for the patterns directly inside it.
fn assembled(pattern: &Pattern, mut parts: Vec<Type>) -> Type {
    let kind = match (pattern.kind().form(), pattern.kind()) {
        (Some(PatternForm::Tag(tag, _)), _) => TypeKind::tag(tag, parts.remove(0)),
        (Some(PatternForm::OpenTuple(_)), _) => TypeKind::tuple(parts, Some(any())),
        (_, PatternKind::Type(ty)) => return ty.clone(),
        (_, PatternKind::Capture(_)) => TypeKind::Any,
        (_, PatternKind::Tuple(_)) => TypeKind::Tuple(parts),
        (_, PatternKind::Record { fields, open }) => {
            let field =
                |((label, _), ty): (&(Name, _), _)| Field { label: label.clone(), optional: false, ty };
            TypeKind::Record { fields: fields.iter().zip(parts).map(field).collect(), open: *open }
        }
        (_, PatternKind::And(..)) => return parts.into_iter().fold(any(), both),
        (_, PatternKind::Or(..)) => TypeKind::Union(parts),
    };
    Type::at(pattern.span(), kind)
}

/// The pattern by which each variable that stands directly in `subject` captures its own value.
fn as_pattern(subject: &Term) -> Pattern {
    with_stack(|| match subject.kind() {
        TermKind::Variable(name) => PatternKind::Capture(name.clone()).into(),
        TermKind::Tuple(items) => PatternKind::Tuple(items.iter().map(as_pattern).collect()).into(),
        _ => sugar::wildcard(subject.span()),
    })
}

fn any() -> Type {
    TypeKind::Any.into()
}

fn is_any(ty: &Type) -> bool {
    *ty.kind() == TypeKind::Any
}

fn not(ty: Type) -> Type {
    match ty.kind() {
        TypeKind::Any => TypeKind::Empty.into(),
        TypeKind::Empty => any(),
        TypeKind::Not(inner) => inner.clone(),
        _ => TypeKind::Not(ty).into(),
    }
}

fn both(one: Type, other: Type) -> Type {
    match (one.kind(), other.kind()) {
        (TypeKind::Any, _) | (_, TypeKind::Empty) => other,
        (_, TypeKind::Any) | (TypeKind::Empty, _) => one,
        _ => TypeKind::Intersection(vec![one, other]).into(),
    }
}

/// `then` within `test`, and `otherwise` outside it.
fn either(test: &Type, then: Type, otherwise: Type) -> Type {
    if then == otherwise {
        return then;
    }
    let outside = if is_any(&then) { otherwise } else { both(not(test.clone()), otherwise) };
    let inside = both(test.clone(), then);
    match (inside.kind(), outside.kind()) {
        (TypeKind::Empty, _) => outside,
        (_, TypeKind::Empty) => inside,
        _ => TypeKind::Union(vec![inside, outside]).into(),
    }
}
