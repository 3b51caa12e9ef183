//! Disjointness that is plain to see. It guides the search, and rests on no assumption.

use super::connectives::NARROW;
use super::constants::are_disjoint;
use super::{Limited, Prover};
use semsub_spec::proof::internal::{Column, Form, Literal, Product, Sort};

/// How many levels of unions and constructors are looked into.
const DEPTH: usize = 3;

impl Prover<'_> {
    pub(super) fn is_apart_from(&mut self, literal: Literal, others: &[Literal]) -> Limited<bool> {
        for &other in others {
            if self.are_apart(literal, other)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn are_apart(&mut self, a: Literal, b: Literal) -> Limited<bool> {
        self.are_apart_within(a, b, DEPTH)
    }

    /// A column that one product requires, and in which the other allows none of the same.
    pub(super) fn clashing_column(&mut self, a: &Product, b: &Product) -> Limited<Option<Column>> {
        self.clash_within(a, b, DEPTH)
    }

    fn are_apart_within(&mut self, a: Literal, b: Literal, depth: usize) -> Limited<bool> {
        self.spend(1)?;
        if a == !b || a == Literal::EMPTY || b == Literal::EMPTY {
            return Ok(true);
        } else if a == b || a == Literal::ANY || b == Literal::ANY {
            return Ok(false);
        }
        match (self.table.sort(a), self.table.sort(b)) {
            (Some(Sort::Constant), Some(Sort::Constant)) => {
                Ok(are_disjoint(self.table.tree(a).kind(), self.table.tree(b).kind()))
            }
            (Some(one), Some(other)) if one != other => Ok(true),
            _ if depth == 0 => Ok(false),
            (Some(_), Some(_)) => match (self.table.form(a)?, self.table.form(b)?) {
                (Form::Product(a), Form::Product(b)) => Ok(self.clash_within(&a, &b, depth - 1)?.is_some()),
                _ => Ok(false),
            },
            (Some(_), None) => self.misses(a, b, depth - 1),
            (None, Some(_)) => self.misses(b, a, depth - 1),
            (None, None) => Ok(false),
        }
    }

    /// Whether `other` is a narrow union with no case that meets `single`, or excludes `single` by name.
    fn misses(&mut self, single: Literal, other: Literal, depth: usize) -> Limited<bool> {
        if self.table.is_union(!other) {
            return Ok(self.table.cases(!other)?.set.contains(&single));
        } else if !self.table.is_union(other) || self.width(other)? > NARROW {
            return Ok(false);
        }
        for &case in &self.table.cases(other)?.list {
            if !self.are_apart_within(single, case, depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn clash_within(&mut self, a: &Product, b: &Product, depth: usize) -> Limited<Option<Column>> {
        let (narrow, wide) = if a.columns.len() <= b.columns.len() { (a, b) } else { (b, a) };
        // What only the wider one lists matters only if the narrower allows nothing there.
        let beyond = if narrow.others == Literal::EMPTY { narrow.columns.len() + 1 } else { 0 };
        for (column, _) in narrow.columns.iter().chain(wide.columns.iter().take(beyond)) {
            let (one, other) = (narrow.slot(column), wide.slot(column));
            if !(one.optional && other.optional) && self.are_apart_within(one.ty, other.ty, depth)? {
                return Ok(Some(column.clone()));
            }
        }
        Ok(None)
    }
}
