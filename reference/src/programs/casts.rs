//! The reduction of casts.

use super::reduction::{Failure, Machine, Stop};
use super::values::interface;
use super::{any, arrow, empty, intersection, not, outer_arrows, record};
use crate::gradual;
use crate::types::{free_variables, substitute};
use semsub_spec::term::{Primitive, Signature, Term, TermKind};
use semsub_spec::{Span, Type, TypeKind, with_stack};

impl Machine<'_> {
    /// What `(v : s ⇒ t)` reduces to. `None` if it is a value: a function behind a guard.
    pub(super) fn cast(&self, span: Span, v: &Term, s: &Type, t: &Type) -> Result<Option<Term>, Stop> {
        let t = gradual::maximum(&self.model, t)?;
        let fit = intersection([t, self.outline(v)?]);
        if self.model.is_empty(&fit)? {
            return Err(Stop::Failure(Failure::Cast(span)));
        }
        let part =
            |v: &Term, t: Option<Type>| if holds_function(v) { cast(span, v, s, t) } else { v.clone() };
        let node = match v.kind() {
            _ if !holds_function(v) => return Ok(Some(v.clone())),
            node if let Some((a, content)) = node.as_tagged() => {
                return Ok(Some(
                    Primitive::Tag(a, &part(content, self.model.content(&fit, a)?)).at(v.span()),
                ));
            }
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
    ///
    /// If `f` states no closed domain, the argument cannot be checked. The cast on the result is then from `Any`,
    /// and takes the blame if the call, or a later call of its result, gets stuck.
    pub(super) fn guarded_call(
        &self,
        span: Span,
        f: &Term,
        s: &Type,
        t: &Type,
        v: &Term,
    ) -> Result<Term, Stop> {
        let t = intersection([gradual::maximum(&self.model, t)?, arrow(&empty(), &any())]);
        let (domain, unknown) = (self.domain(f)?, TypeKind::Unknown.into());
        let is_checked = matches!(f.kind(), TermKind::Cast(..)) && f.kind().primitive().is_none()
            || domain.as_ref().is_some_and(|d| free_variables(d).is_empty());
        let call = Term::at(span, TermKind::Apply(f.clone(), cast(span, v, &unknown, domain)));
        let promised = self.promised(&t, v)?;
        Ok(match is_checked && *s != any() {
            true => cast(span, &call, &unknown, promised),
            false => cast(span, &call, &any(), promised.or_else(|| Some(any()))),
        })
    }

    /// `t ∘ v`, unless `v` is outside the domain of `t`. That may depend on the arrows of a function in `v`.
    fn promised(&self, t: &Type, v: &Term) -> Result<Option<Type>, Stop> {
        let model = &self.model;
        let mut argument = intersection([self.outline(v)?, model.dom(t)?.unwrap_or_else(empty)]);
        let mut undetermined = Vec::new();
        for (domain, _) in if holds_function(v) { outer_arrows(*model, t)? } else { Vec::new() } {
            match self.belongs(v, &self.loosened(&domain)?) {
                Ok(is_in) => argument = intersection([argument, if is_in { domain } else { not(&domain) }]),
                Err(Stop::Failure(_)) => undetermined.push(domain),
                Err(stop) => return Err(stop),
            }
        }
        let result =
            |argument: &Type| if model.is_empty(argument)? { Ok(None) } else { model.apply(t, argument) };
        let Some(promised) = result(&argument)? else { return Ok(None) };
        for domain in undetermined {
            if let Some(finer) = result(&intersection([argument.clone(), domain]))?
                && !model.subtype(&promised, &finer)?
            {
                return Err(Stop::Failure(Failure::Undetermined));
            }
        }
        Ok(Some(promised))
    }

    /// The values that may be in `t`, whatever its variables and its `?` stand for.
    pub(super) fn loosened(&self, t: &Type) -> Result<Type, Stop> {
        let unknowns = free_variables(t).into_iter().map(|a| (a, TypeKind::Unknown.into())).collect();
        Ok(gradual::maximum(&self.model, &substitute(t, &unknowns))?)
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
            node if let Some((a, v)) = node.as_tagged() => TypeKind::tag(a, outline(v)?).into(),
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

fn cast(span: Span, e: &Term, source: &Type, target: Option<Type>) -> Term {
    target.map_or_else(|| e.clone(), |t| Term::at(span, TermKind::Cast(e.clone(), source.clone(), t)))
}

fn holds_function(v: &Term) -> bool {
    with_stack(|| match v.kind() {
        TermKind::Constant(_) => false,
        node if let Some((_, v)) = node.as_tagged() => holds_function(v),
        TermKind::Tuple(items) => items.iter().any(holds_function),
        TermKind::Record(fields) => fields.iter().any(|(_, v)| holds_function(v)),
        _ => true,
    })
}
