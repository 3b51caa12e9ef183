//! The reduction of casts.

use super::reduction::{Failure, Machine, Stop};
use super::values::interface;
use super::{any, arrow, empty, intersection, record};
use crate::gradual;
use semsub_spec::term::{Signature, Term, TermKind};
use semsub_spec::{Span, Type, TypeKind, with_stack};

impl Machine<'_> {
    /// What `(v : s ⇒ t)` reduces to. `None` if it is a value: a function behind a guard.
    pub(super) fn cast(&self, span: Span, v: &Term, t: &Type) -> Result<Option<Term>, Stop> {
        let t = gradual::maximum(&self.model, t)?;
        let fit = intersection([t, self.outline(v)?]);
        if self.model.is_empty(&fit)? {
            return Err(Stop::Failure(Failure::Cast(span)));
        }
        let part = |v: &Term, t: Option<Type>| if holds_function(v) { cast(span, v, t) } else { v.clone() };
        let node = match v.kind() {
            _ if !holds_function(v) => return Ok(Some(v.clone())),
            TermKind::Tuple(items) => {
                let each = items
                    .iter()
                    .zip(0..)
                    .map(|(v, i)| Ok(part(v, self.model.project(&fit, i, items.len())?)));
                TermKind::Tuple(each.collect::<Result<_, Stop>>()?)
            }
            TermKind::Record(fields) => {
                let each = fields.iter().map(|(a, v)| Ok((a.clone(), part(v, self.model.field(&fit, a)?))));
                TermKind::Record(each.collect::<Result<_, Stop>>()?)
            }
            _ => return Ok(None),
        };
        Ok(Some(Term::at(v.span(), node)))
    }

    /// `(f : s ⇒ t) v ⇝ (f (v : ? ⇒ dom f) : ? ⇒ t↑ ∘ v)`. Outside its domain `t↑` promises nothing.
    pub(super) fn guarded_call(&self, span: Span, f: &Term, t: &Type, v: &Term) -> Result<Term, Stop> {
        let t = intersection([gradual::maximum(&self.model, t)?, arrow(&empty(), &any())]);
        let argument = intersection([self.outline(v)?, self.model.dom(&t)?.unwrap_or_else(empty)]);
        let call = Term::at(span, TermKind::Apply(f.clone(), cast(span, v, self.domain(f)?)));
        let promised =
            if self.model.is_empty(&argument)? { None } else { self.model.apply(&t, &argument)? };
        Ok(cast(span, &call, promised))
    }

    /// What a function says that it accepts, if it does.
    fn domain(&self, function: &Term) -> Result<Option<Type>, Stop> {
        match (function.kind(), interface(function)) {
            (_, Some(t)) => Ok(self.model.dom(&gradual::minimum(&self.model, &t)?)?),
            (TermKind::Function(_, Signature::Domain(t), _), _) => Ok(Some(t.clone())),
            (TermKind::Recursive(_, function), _) => self.domain(function),
            _ => Ok(None),
        }
    }

    /// The type of a value, where all functions count as one.
    fn outline(&self, v: &Term) -> Result<Type, Stop> {
        self.charge()?;
        let outline = |v| with_stack(|| self.outline(v));
        Ok(match v.kind() {
            TermKind::Constant(c) => TypeKind::Singleton(c.clone()).into(),
            TermKind::Tuple(items) => {
                TypeKind::Tuple(items.iter().map(outline).collect::<Result<_, _>>()?).into()
            }
            TermKind::Record(fields) => {
                let fields = fields.iter().map(|(a, v)| Ok((a.clone(), outline(v)?)));
                record(fields.collect::<Result<Vec<_>, Stop>>()?, false)
            }
            _ => arrow(&empty(), &any()),
        })
    }
}

fn cast(span: Span, e: &Term, target: Option<Type>) -> Term {
    target
        .map_or_else(|| e.clone(), |t| Term::at(span, TermKind::Cast(e.clone(), TypeKind::Unknown.into(), t)))
}

fn holds_function(v: &Term) -> bool {
    with_stack(|| match v.kind() {
        TermKind::Constant(_) => false,
        TermKind::Tuple(items) => items.iter().any(holds_function),
        TermKind::Record(fields) => fields.iter().any(|(_, v)| holds_function(v)),
        _ => true,
    })
}
