//! The forms that are defined by expansion. `span` is the place of the whole form.

pub(crate) use super::guards::accepted;
pub use super::guards::{guarded, matching};
pub use super::recursion::recursive_group;

use super::{Definition, Operator, Pattern, PatternKind, Scheme, Signature, Term, TermKind};
use crate::{Constant, Name, Span, Type, TypeKind};

/// The parameter of a `function`. Names that start with `$` cannot be written in a program, so it
/// captures nothing.
pub const ARGUMENT: &str = "$x";

fn truth(span: Span, value: bool) -> Term {
    Term::at(span, TermKind::Constant(Constant::bool(value)))
}

fn case(span: Span, subject: Term, test: Type, then: Term, otherwise: Term) -> Term {
    Term::at(span, TermKind::Case { subject, test, binder: None, then, otherwise })
}

/// `~false`, the type that a condition is tested against.
pub fn truthy() -> Type {
    TypeKind::Not(TypeKind::Singleton(Constant::bool(false)).into()).into()
}

/// `if c then a else b` is `if c is ~false then a else b`.
pub fn condition(span: Span, subject: Term, then: Term, otherwise: Term) -> Term {
    case(span, subject, truthy(), then, otherwise)
}

/// `(e is t)` is `if e is t then true else false`.
pub fn is(span: Span, subject: Term, test: Type) -> Term {
    case(span, subject, test, truth(span, true), truth(span, false))
}

/// `a && b` is `if a then b else false`.
pub fn and(span: Span, left: Term, right: Term) -> Term {
    condition(span, left, right, truth(span, false))
}

/// `a || b` is `if a then true else b`.
pub fn or(span: Span, left: Term, right: Term) -> Term {
    condition(span, left, truth(span, true), right)
}

/// `a + b` is `(+) a b`; the operator stands at `operator_span`.
pub fn infix(span: Span, left: Term, operator: Operator, operator_span: Span, right: Term) -> Term {
    let operator = Term::at(operator_span, TermKind::Operator(operator));
    let partial =
        Term::at(Span { start: span.start, end: operator_span.end }, TermKind::Apply(operator, left));
    Term::at(span, TermKind::Apply(partial, right))
}

/// `a <> b` is `not (a == b)`; the operator stands at `operator_span`.
pub fn differs(span: Span, left: Term, operator_span: Span, right: Term) -> Term {
    let not = Term::at(span, TermKind::Operator(Operator::Not));
    Term::at(span, TermKind::Apply(not, infix(span, left, Operator::Equal, operator_span, right)))
}

/// `x |> f` is `f x`.
pub fn pipe(span: Span, argument: Term, function: Term) -> Term {
    Term::at(span, TermKind::Apply(function, argument))
}

/// `let x = a in let y = b in body`
pub fn definitions(span: Span, definitions: Vec<(Name, Term)>, body: Term) -> Term {
    definitions
        .into_iter()
        .rfold(body, |body, (name, value)| Term::at(span, TermKind::Let(name, value, body)))
}

/// The definitions that the top-level `let pattern = value` stands for, given the place of each of its variables.
///
/// With one variable it is `let x = match value with pattern -> x`. With any other number, an
/// [implied](super::Item::is_implied) definition holds the tuple of them all, and each takes its component of that.
pub fn destructuring(
    span: Span,
    pattern: Pattern,
    value: Term,
    variables: &[(Name, Span)],
) -> Vec<Definition> {
    let variable = |(name, span): &(Name, Span)| Term::at(*span, TermKind::Variable(name.clone()));
    let matched = |result| Term::at(span, TermKind::Match(value, vec![(pattern.clone(), result)]));
    if let [only @ (name, span)] = variables {
        return vec![Definition { name: name.clone(), span: *span, term: matched(variable(only)) }];
    }
    let term = matched(Term::at(span, TermKind::Tuple(variables.iter().map(variable).collect())));
    let names: Vec<&str> = variables.iter().map(|(name, _)| name.as_str()).collect();
    let (whole, start) = (Name::from(format!("({})", names.join(", "))), pattern.span().start);
    if variables.is_empty() {
        return vec![Definition { name: "_".into(), span: pattern.span(), term }];
    }
    let parts = variables.iter().enumerate().map(|(index, own @ (name, span))| {
        let mut items = vec![wildcard(*span); variables.len()];
        items[index] = Pattern::at(*span, PatternKind::Capture(name.clone()));
        let branch = (Pattern::at(*span, PatternKind::Tuple(items)), variable(own));
        let term = Term::at(*span, TermKind::Match(variable(&(whole.clone(), *span)), vec![branch]));
        Definition { name: name.clone(), span: *span, term }
    });
    [Definition { name: whole.clone(), span: Span { start, end: start }, term }]
        .into_iter()
        .chain(parts)
        .collect()
}

/// `h :: t` is `(h, t)`.
pub fn cons(span: Span, head: Term, tail: Term) -> Term {
    Term::at(span, TermKind::Tuple(vec![head, tail]))
}

/// `[a; b]` is `(a, (b, []))`.
pub fn list(span: Span, items: Vec<Term>) -> Term {
    let nil = Term::at(span, TermKind::Constant(Constant::nil()));
    items.into_iter().enumerate().rfold(nil, |tail, (index, head)| {
        let start = if index == 0 { span.start } else { head.span().start };
        cons(Span { start, end: span.end }, head, tail)
    })
}

/// `function p -> a | q -> b` is `fun $x -> match $x with p -> a | q -> b`.
pub fn function(span: Span, branches: Vec<(Pattern, Term)>) -> Term {
    let argument = Term::at(span, TermKind::Variable(ARGUMENT.into()));
    let body = Term::at(span, TermKind::Match(argument, branches));
    Term::at(span, TermKind::Function(ARGUMENT.into(), Signature::None, body))
}

/// `fun x (y : t) -> e` is `fun x -> fun (y : t) -> e`.
pub fn curried(span: Span, parameters: Vec<(Name, Signature)>, body: Term) -> Term {
    parameters
        .into_iter()
        .rfold(body, |body, (x, signature)| Term::at(span, TermKind::Function(x, signature, body)))
}

/// The term that a `let` binds, given its right side `value`.
///
/// `let f : t = e` binds `(e : t)`; `let rec f = e` binds `rec f -> e`; `let rec f : t = e` binds
/// `(rec f -> e : t)`. With parameters, `let f x : t = e` is `let f = fun x -> (e : t)`: the caller
/// passes that function as `value`. `None` if a recursive `value` is not a function.
pub fn binding(recursive: Option<Name>, annotation: Option<Scheme>, value: Term) -> Option<Term> {
    let span = value.span();
    let mut annotations = Vec::from_iter(annotation);
    let mut value = value;
    if let Some(name) = recursive {
        while let TermKind::Ascribe(inner, scheme) = value.kind() {
            annotations.push(scheme.clone());
            value = inner.clone();
        }
        let TermKind::Function(..) = value.kind() else { return None };
        value = Term::at(span, TermKind::Recursive(name, value));
    }
    Some(annotations.into_iter().rfold(value, |term, scheme| Term::at(span, TermKind::Ascribe(term, scheme))))
}

/// The pattern `_` is the type `Any`.
pub fn wildcard(span: Span) -> Pattern {
    Pattern::at(span, PatternKind::Type(Type::at(span, TypeKind::Any)))
}

/// The pattern `(p : t)` is `p & t`.
pub fn typed_pattern(span: Span, pattern: Pattern, ty: Type) -> Pattern {
    Pattern::at(span, PatternKind::And(pattern, Pattern::at(ty.span(), PatternKind::Type(ty))))
}

/// The pattern `p as x` is `p & x`.
pub fn alias_pattern(span: Span, pattern: Pattern, name: Name, name_span: Span) -> Pattern {
    Pattern::at(span, PatternKind::And(pattern, Pattern::at(name_span, PatternKind::Capture(name))))
}

/// The pattern `h :: t` is `(h, t & List(Any))`.
pub fn cons_pattern(span: Span, head: Pattern, tail: Pattern) -> Pattern {
    let lists = Type::at(tail.span(), TypeKind::Named("List".into(), vec![TypeKind::Any.into()]));
    Pattern::at(span, PatternKind::Tuple(vec![head, typed_pattern(tail.span(), tail, lists)]))
}

/// The pattern `[p; q]` is `(p, (q, []))`.
pub fn list_pattern(span: Span, items: Vec<Pattern>) -> Pattern {
    let nil = Pattern::at(span, PatternKind::Type(Type::at(span, TypeKind::Singleton(Constant::nil()))));
    items.into_iter().rfold(nil, |tail, head| Pattern::at(span, PatternKind::Tuple(vec![head, tail])))
}
