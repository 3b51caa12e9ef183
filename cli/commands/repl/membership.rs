//! `e : t` at the prompt: whether the value of an expression, or a witness, is in a type.

use crate::status::Outcome;
use semsub_conformance::programs::Report;
use semsub_reference::gradual::is_static;
use semsub_reference::types::Model;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Term, TermKind, sugar};
use semsub_spec::{Declarations, Element, Type};

pub struct Membership {
    element: Option<Element>,
    term: Option<Term>,
    ty: Type,
}

/// How many colons are tried as the one between the two sides.
const MOST_COLONS: usize = 64;

impl Membership {
    pub fn read(text: &str, reader: &Reader) -> Option<Membership> {
        text.match_indices(':').take(MOST_COLONS).find_map(|(colon, _)| {
            let (left, ty) = (&text[..colon], reader.ty(&text[colon + 1..]).ok()?);
            let (element, term) = (reader.element(left).ok(), reader.expression(left).ok());
            (element.is_some() || term.is_some()).then_some(Membership { element, term, ty })
        })
    }

    /// `check` checks and runs a term. Its report is the answer if the value cannot be had, or cannot be tested.
    pub fn decide(
        self,
        declarations: &Declarations,
        mut check: impl FnMut(Term) -> Report,
    ) -> Outcome<Result<bool, Box<Report>>> {
        let model = Model::new(declarations);
        let term = match (self.element, self.term) {
            (Some(element), None) => return Ok(Ok(model.member(&element, &self.ty)?)),
            (Some(element), _) if is_static(&model, &self.ty) => {
                return Ok(Ok(model.member(&element, &self.ty)?));
            }
            (_, term) => term.unwrap_or_else(|| TermKind::default().into()),
        };
        let tested = check(sugar::is(term.span(), term.clone(), self.ty.clone()));
        Ok(match &tested.value {
            Some(Ok(value)) => Ok(value == "true"),
            Some(Err(_)) => Err(tested.into()),
            // No test tells a function's arrows, or a type variable, but an annotation may.
            None => {
                let annotated = check(Term::at(term.span(), TermKind::Ascribe(term, self.ty.into())));
                if annotated.outcome.is_ok() { Ok(true) } else { Err(annotated.into()) }
            }
        })
    }
}
