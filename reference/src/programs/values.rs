//! What reduction asks of a value: whether it is in a type, and whether it matches a pattern.

use super::reduction::{Failure, Machine, Stop};
use super::{any, arrow, empty};
use crate::gradual;
use crate::types::{free_variables, unmentioned};
use semsub_spec::term::{Pattern, PatternForm, PatternKind, Signature, Term, TermKind};
use semsub_spec::{Constant, Element, Name, Shape, Type, TypeKind, TypeView, with_stack};

impl Machine<'_> {
    /// `v ∈ t`, for a closed value and a type that can be tested.
    pub(super) fn belongs(&self, v: &Term, t: &Type) -> Result<bool, Stop> {
        self.charge()?;
        let belongs = |v: &Term, t: &Type| with_stack(|| self.belongs(v, t));
        match (self.model.unfold(t)?.view(), v.kind()) {
            (TypeView::Any, _) => Ok(true),
            (TypeView::Not(t), _) => Ok(!belongs(v, t)?),
            (TypeView::Union(types), _) => Ok(!all(types.iter().map(|t| Ok(!belongs(v, t)?)))?),
            (TypeView::Intersection(types), _) => all(types.iter().map(|t| belongs(v, t))),
            (TypeView::Difference(s, t), _) => all([belongs(v, s), belongs(v, t).map(|is_in| !is_in)]),
            (TypeView::Tuple { items: types, rest }, TermKind::Tuple(items))
                if types.len() <= items.len() =>
            {
                all(items
                    .iter()
                    .enumerate()
                    .map(|(i, v)| types.get(i).or(rest).map_or(Ok(false), |t| belongs(v, t))))
            }
            (TypeView::Map { fields, domains }, TermKind::Record(present)) => {
                let listed = fields
                    .iter()
                    .map(|f| field(present, &f.label).map_or(Ok(f.optional), |v| belongs(v, &f.ty)));
                let others =
                    present.iter().filter(|(a, _)| fields.iter().all(|f| f.label != *a)).map(|(a, v)| {
                        let key = Term::from(TermKind::Constant(Constant::Atom(a.clone())));
                        for [keys, values] in domains {
                            if belongs(&key, keys)? {
                                return belongs(v, values);
                            }
                        }
                        Ok(false)
                    });
                all(others.chain(listed))
            }
            (tested, node) if let Some((a, v)) = node.as_tagged() => match tested {
                TypeView::Tag(b, t) if a.as_str() == b => belongs(v, t),
                _ => Ok(false),
            },
            (TypeView::Row { fields, row }, TermKind::Record(present)) => {
                let mut labels = self.model.labels_in(row)?;
                labels.extend(present.iter().map(|(a, _)| a).chain(fields.iter().map(|f| &f.label)).cloned());
                labels.insert(unmentioned(0, |a| labels.contains(a)));
                all(labels.iter().map(|a| match (fields.iter().find(|f| f.label == *a), field(present, a)) {
                    (Some(f), v) => v.map_or(Ok(f.optional), |v| belongs(v, &f.ty)),
                    (None, v) => {
                        let key = Term::from(TermKind::Constant(Constant::Atom(a.clone())));
                        belongs(&TermKind::Tuple([key].into_iter().chain(v.cloned()).collect()).into(), row)
                    }
                }))
            }
            (_, TermKind::Constant(c)) => {
                Ok(self.model.member(&Element::from(Shape::Constant(c.clone())), t)?)
            }
            (_, TermKind::Tuple(_) | TermKind::Record(_)) => Ok(false),
            (TypeView::Arrow(..), _) => self.has_arrow(v, t),
            _ => Ok(false),
        }
    }

    /// A function has the arrows that its interface implies, and the negations of all others. With no
    /// closed interface, which others it has depends on how it was typed.
    fn has_arrow(&self, function: &Term, tested: &Type) -> Result<bool, Stop> {
        let interface = interface(function);
        let known = interface.clone().filter(|t| gradual::is_static(&self.model, t));
        if self.model.subtype(known.as_ref().unwrap_or(&arrow(&empty(), &any())), tested)? {
            return Ok(true);
        }
        match known {
            Some(t) if free_variables(&t).is_empty() => Ok(false),
            _ => Err(Stop::Failure(Failure::Undetermined)),
        }
    }

    /// `v/p`: what each variable of `pattern` captures, or `None` if the match fails.
    pub(super) fn matching(&self, v: &Term, pattern: &Pattern) -> Result<Option<Vec<(Name, Term)>>, Stop> {
        let matching = |v: &Term, p: &Pattern| with_stack(|| self.matching(v, p));
        let parts: Option<Vec<(&Term, &Pattern)>> = match (pattern.kind(), v.kind()) {
            (p, value) if let Some(form) = p.form() => match (form, value, value.as_tagged()) {
                (PatternForm::Tag(a, p), _, Some((b, v))) if a == b => Some(vec![(v, p)]),
                (PatternForm::OpenTuple(patterns), TermKind::Tuple(items), _)
                    if patterns.len() <= items.len() =>
                {
                    Some(items.iter().zip(patterns).collect())
                }
                _ => None,
            },
            (PatternKind::Capture(x), _) => return Ok(Some(vec![(x.clone(), v.clone())])),
            (PatternKind::Type(t), _) => return Ok(self.belongs(v, t)?.then(Vec::new)),
            (PatternKind::Or(p, q), _) => {
                return matching(v, p)?.map_or_else(|| matching(v, q), |found| Ok(Some(found)));
            }
            (PatternKind::And(p, q), _) => Some(vec![(v, p), (v, q)]),
            (PatternKind::Tuple(patterns), TermKind::Tuple(items)) if patterns.len() == items.len() => {
                Some(items.iter().zip(patterns).collect())
            }
            (PatternKind::Record { fields, open }, TermKind::Record(present))
                if *open || fields.len() == present.len() =>
            {
                fields.iter().map(|(a, p)| Some((field(present, a)?, p))).collect()
            }
            _ => None,
        };
        let Some(parts) = parts else { return Ok(None) };
        let mut captured = Vec::new();
        for (v, p) in parts {
            let Some(found) = matching(v, p)? else { return Ok(None) };
            captured.extend(found);
        }
        Ok(Some(captured))
    }
}

pub(super) fn interface(function: &Term) -> Option<Type> {
    match function.kind() {
        TermKind::Function(_, Signature::Interface(t), _) => Some(t.clone()),
        TermKind::Recursive(_, function) => interface(function),
        TermKind::Operator(op) => Some(op.ty()),
        node if let Some(built_in) = node.as_built_in() => Some(built_in.ty()),
        TermKind::Apply(op, _) => match interface(op)?.kind() {
            TypeKind::Arrow(_, rest) => Some(rest.clone()),
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn field<'a>(fields: &'a [(Name, Term)], label: &Name) -> Option<&'a Term> {
    fields.iter().find(|(a, _)| a == label).map(|(_, v)| v)
}

/// A conjunction that is false as soon as one part is, even if another is undetermined.
fn all(parts: impl IntoIterator<Item = Result<bool, Stop>>) -> Result<bool, Stop> {
    let mut answer = Ok(true);
    for part in parts {
        match part {
            Ok(true) => {}
            Err(Stop::Failure(_)) => answer = part,
            Ok(false) | Err(_) => return part,
        }
    }
    answer
}
