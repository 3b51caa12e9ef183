//! Closing the circle: a value of the language for an element of the domain.

use semsub_reference::gradual::is_static;
use semsub_reference::types::{Model, free_variables};
use semsub_spec::term::{Signature, Term, TermKind};
use semsub_spec::{
    Declarations, Element, ElementView, Field, Limit, Resource, Type, TypeKind, TypeView, with_stack,
};
use std::collections::HashSet;

type Limited<T> = Result<T, Limit>;

/// The most parts of a value. An element that shares its parts can stand for a far larger tree.
const MOST_PARTS: u64 = 100_000;

/// A value that has the type `sub \ sup` under system `core`, made from the `witness` that `sub` is no
/// subtype of `sup`. `None` if either type has a variable or a `?`: no value separates such types. Also
/// `None` if no term writes the witness, as it has a tag, an instance, a key that is no atom or a tuple of length one.
pub fn separating_value(
    declarations: &Declarations,
    sub: &Type,
    sup: &Type,
    witness: &Element,
) -> Limited<Option<Term>> {
    let (model, types) = (Model::new(declarations), [sub.clone(), sup.clone()]);
    if !types.iter().all(|ty| free_variables(ty).is_empty() && is_static(&model, ty)) {
        return Ok(None);
    }
    let mut builder = Builder { model, parts: 0, is_faithful: true };
    let value = builder.value(witness, types.into())?;
    Ok(builder.is_faithful.then_some(value))
}

struct Builder<'a> {
    model: Model<'a>,
    parts: u64,
    /// Whether every part so far had a term.
    is_faithful: bool,
}

impl Builder<'_> {
    /// A value that is in just those of `types` that `element` is in.
    fn value(&mut self, element: &Element, types: Vec<Type>) -> Limited<Term> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return Err(Limit { resource: Resource::Output, allowed: MOST_PARTS });
        }
        let constructors = self.constructors(types)?;
        let mut part = |element: &Element, select: &dyn Fn(TypeView) -> Vec<Type>| {
            with_stack(|| self.value(element, constructors.iter().flat_map(|ty| select(ty.view())).collect()))
        };
        Ok(Term::from(match element.view() {
            ElementView::Constant(constant) => TermKind::Constant(constant.clone()),
            ElementView::Tuple(parts) if parts.len() != 1 => {
                let each = parts.iter().enumerate().map(|(index, item)| {
                    part(item, &|ty| match ty {
                        TypeView::Tuple { items, rest } => {
                            items.get(index).or(rest).cloned().into_iter().collect()
                        }
                        _ => Vec::new(),
                    })
                });
                TermKind::Tuple(each.collect::<Limited<_>>()?)
            }
            ElementView::Map { fields, entries: [] } => {
                let each = fields.iter().map(|(label, item)| {
                    let select = |ty: TypeView| match ty {
                        TypeView::Map { fields, domains } => {
                            match fields.iter().find(|f| f.label == *label) {
                                Some(field) => vec![field.ty.clone()],
                                None => domains.iter().map(|[_, values]| values.clone()).collect(),
                            }
                        }
                        _ => Vec::new(),
                    };
                    Ok((label.clone(), part(item, &select)?))
                });
                TermKind::Record(each.collect::<Limited<_>>()?)
            }
            ElementView::Relation(pairs) => self.function(element, pairs, &constructors)?,
            _ => {
                self.is_faithful = false;
                TermKind::Tuple(Vec::new())
            }
        }))
    }

    /// The tuples, maps and arrows that `types` are Boolean combinations of.
    fn constructors(&self, mut types: Vec<Type>) -> Limited<Vec<Type>> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        types.reverse();
        while let Some(ty) = types.pop() {
            let ty = self.model.unfold(&ty)?;
            match ty.view() {
                _ if !seen.insert(ty.clone()) => {}
                TypeView::Tuple { .. } | TypeView::Map { .. } | TypeView::Arrow(..) => found.push(ty),
                TypeView::Tag(..) | TypeView::Instance(..) => {}
                _ => {
                    let start = types.len();
                    ty.kind().for_each_child(|part| types.push(part.clone()));
                    types[start..].reverse();
                }
            }
        }
        Ok(found)
    }

    /// The interface lists the arrows that the relation is in, so the function has those and no other of
    /// `constructors`. The body returns what the relation does, and otherwise what it may, or else loops.
    fn function(
        &mut self,
        relation: &Element,
        pairs: &[(Element, Option<Element>)],
        constructors: &[Type],
    ) -> Limited<TermKind> {
        let (mut interface, mut domains, mut codomains) = (Vec::new(), Vec::new(), Vec::new());
        for ty in constructors {
            if let TypeKind::Arrow(domain, codomain) = ty.kind()
                && self.model.member(relation, ty)?
            {
                interface.push(ty.clone());
                domains.push(domain.clone());
                codomains.push(codomain.clone());
            }
        }
        let (mut cases, mut default) = (Vec::<(Type, Term)>::new(), None);
        for (argument, result) in
            pairs.iter().filter_map(|(argument, result)| Some((argument, result.as_ref()?)))
        {
            let value = with_stack(|| self.value(result, codomains.clone()))?;
            if default.is_none()
                && self.model.member(result, &TypeKind::Intersection(codomains.clone()).into())?
            {
                default = Some(value.clone());
            }
            let test = self.class(argument, &domains)?;
            match cases.iter_mut().find(|(known, _)| *known == test) {
                Some((_, earlier)) if *earlier == value => {}
                Some((_, earlier)) => *earlier = TermKind::Choice(earlier.clone(), value).into(),
                None => cases.push((test, value)),
            }
        }
        let body = cases.into_iter().rfold(default.unwrap_or_else(diverging), |otherwise, (test, then)| {
            if then == otherwise {
                return then;
            }
            TermKind::Case { subject: variable("x"), test, binder: None, then, otherwise }.into()
        });
        let interface = match interface.len() {
            0 => TypeKind::Arrow(TypeKind::Empty.into(), TypeKind::Any.into()).into(),
            1 => interface.remove(0),
            _ => TypeKind::Intersection(interface).into(),
        };
        Ok(TermKind::Function("x".into(), Signature::Interface(interface), body))
    }

    /// A type that holds `argument`, and that each of `domains` either contains or avoids.
    fn class(&self, argument: &Element, domains: &[Type]) -> Limited<Type> {
        if let Some(singleton) = singleton(argument, &mut 100) {
            return Ok(singleton);
        }
        let side = |domain: &Type| {
            Ok(if self.model.member(argument, domain)? {
                domain.clone()
            } else {
                TypeKind::Not(domain.clone()).into()
            })
        };
        let mut sides = domains.iter().map(side).collect::<Limited<Vec<Type>>>()?;
        Ok(match sides.len() {
            0 => TypeKind::Any.into(),
            1 => sides.remove(0),
            _ => TypeKind::Intersection(sides).into(),
        })
    }
}

/// The type of `element` alone, if it is made of constants, tuples and records, and has at most `parts` parts.
fn singleton(element: &Element, parts: &mut u32) -> Option<Type> {
    *parts = parts.checked_sub(1)?;
    Some(Type::from(match element.view() {
        ElementView::Constant(constant) => TypeKind::Singleton(constant.clone()),
        ElementView::Tuple(items) => {
            TypeKind::Tuple(items.iter().map(|item| singleton(item, parts)).collect::<Option<_>>()?)
        }
        ElementView::Map { fields, entries: [] } => {
            let each = fields.iter().map(|(label, item)| {
                Some(Field { label: label.clone(), optional: false, ty: singleton(item, parts)? })
            });
            TypeKind::Record { fields: each.collect::<Option<_>>()?, open: false }
        }
        _ => return None,
    }))
}

fn variable(name: &str) -> Term {
    TermKind::Variable(name.into()).into()
}

/// `let rec loop = fun[Any -> Empty] x -> loop x in loop x`
fn diverging() -> Term {
    let again = Term::from(TermKind::Apply(variable("loop"), variable("x")));
    let never = TypeKind::Arrow(TypeKind::Any.into(), TypeKind::Empty.into()).into();
    let function = TermKind::Function("x".into(), Signature::Interface(never), again.clone());
    TermKind::Let("loop".into(), TermKind::Recursive("loop".into(), function.into()).into(), again).into()
}
