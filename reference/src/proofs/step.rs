//! What a rule sees: one step, and the sequents of all the others.

use super::Refusal;
use crate::types::Model;
use semsub_spec::TypeKind;
use semsub_spec::proof::internal::{Form, Literal, Mention, Product, Sort, Step, Table};
use std::sync::Arc;

pub(super) type Checked<T = ()> = Result<T, Refusal>;

/// One use of a rule. All sequents are sorted.
pub(super) struct Use<'s, 'a> {
    pub step: &'s Step,
    pub number: usize,
    pub sequents: &'s [Vec<Literal>],
    pub model: Model<'a>,
    pub table: &'s mut Table<'a>,
}

/// Whether a sorted sequent holds `Empty`, or a literal and its negation.
pub(super) fn is_trivial(sequent: &[Literal]) -> bool {
    sequent.contains(&Literal::EMPTY) || sequent.windows(2).any(|pair| pair[0] == !pair[1])
}

impl<'s> Use<'s, '_> {
    pub fn refuse<T>(&self, reason: &str) -> Checked<T> {
        Err(Refusal::Invalid(format!("{} does not apply at step {}: {reason}", self.step.rule, self.number)))
    }

    pub fn require(&self, condition: bool, otherwise: &str) -> Checked {
        if condition { Ok(()) } else { self.refuse(otherwise) }
    }

    /// The step has exactly `N` premises.
    pub fn premises<const N: usize>(&self) -> Checked<[usize; N]> {
        self.step.premises.as_slice().try_into().or_else(|_| self.refuse(&format!("it needs {N} premises")))
    }

    /// A literal that the step names, which must be in its sequent.
    pub fn principal(&self, literal: Option<Literal>) -> Checked<Literal> {
        let found = literal.filter(|literal| self.step.sequent.binary_search(literal).is_ok());
        found.map_or_else(|| self.refuse("the type that it is about is not in its sequent"), Ok)
    }

    pub fn made(&mut self, mention: Mention) -> Checked<Literal> {
        self.table.mentioned(mention)?.map_or_else(|| self.refuse("its type has no such column"), Ok)
    }

    /// The premise is about the same element, so it must come earlier. It adds only literals that are `allowed`.
    pub fn adding(&self, premise: usize, allowed: impl Fn(Literal) -> bool) -> Checked {
        self.require(premise < self.number, "a premise about the same element must be an earlier step")?;
        let is_known =
            |literal: &Literal| self.step.sequent.binary_search(literal).is_ok() || allowed(*literal);
        self.require(
            self.sequents[premise].iter().all(is_known),
            "a premise adds a type that the rule does not",
        )
    }

    /// Each premise adds its own case.
    pub fn each_adding(&self, premises: &[usize], cases: &[Literal]) -> Checked {
        self.require(premises.len() == cases.len(), "it needs one premise for each case")?;
        premises
            .iter()
            .zip(cases)
            .try_for_each(|(&premise, &case)| self.adding(premise, |added| added == case))
    }

    /// The premise proves `sequent`, which may do without one if it is trivial.
    ///
    /// It is about a smaller element, so it may be any step: no element is smaller for ever.
    pub fn about_a_part(
        &self,
        premise: Option<&usize>,
        sequent: impl IntoIterator<Item = Literal>,
    ) -> Checked {
        let mut sequent = Vec::from_iter(sequent);
        sequent.sort_unstable();
        let is_enough = |proved: &Vec<Literal>| proved.iter().all(|each| sequent.binary_search(each).is_ok());
        let holds = premise.map_or(is_trivial(&sequent), |&at| self.sequents.get(at).is_some_and(is_enough));
        self.require(holds, "no premise proves what the rule needs of a part")
    }

    pub fn forms_on_the_left(&mut self) -> Checked<Vec<Form>> {
        let left = self.step.sequent.iter().filter(|literal| !literal.is_negated());
        Ok(left.map(|&literal| self.table.form(literal)).collect::<Result<_, _>>()?)
    }

    /// The product that `literal` is, and those of its kind on the left, of which there must be one.
    pub fn products_like(&mut self, literal: Literal) -> Checked<(Arc<Product>, Vec<Arc<Product>>)> {
        let (false, Form::Product(product)) = (literal.is_negated(), self.table.form(literal)?) else {
            return self.refuse("its type is no tuple, map or tagged type on the side that the rule says");
        };
        let alike = self.forms_on_the_left()?.into_iter().filter_map(|form| match form {
            Form::Product(other) if other.sort == product.sort => Some(other),
            _ => None,
        });
        let alike = Vec::from_iter(alike);
        self.require(!alike.is_empty(), "no type on the left is of that kind")?;
        Ok((product, alike))
    }

    /// The basic types on the left, or those on the right.
    pub fn basic_types(&self, on_the_right: bool) -> Vec<&TypeKind> {
        let types = self.step.sequent.iter().map(|literal| literal.negated_if(on_the_right));
        let basic = types.filter(|&ty| self.table.sort(ty) == Some(Sort::Constant));
        basic.map(|ty| self.table.tree(ty).kind()).collect()
    }
}
