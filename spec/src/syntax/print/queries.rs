//! Questions and substitutions.

use super::{Page, print_label};
use crate::syntax::{Inquiry, Query};
use crate::{Operation, Place, Substitution, Type};

impl Page<'_> {
    pub(super) fn inquiry(&mut self, inquiry: &Inquiry) {
        match inquiry {
            Inquiry::Query(query) => self.query(query),
            Inquiry::Operation(operation) => self.operation(operation),
            Inquiry::Compatible(left, right) => self.list(["compatible ", ""], [left, right], Self::ty),
            Inquiry::Under(declarations, inquiry) => {
                if !declarations.equations().is_empty() {
                    self.separated_declarations(declarations, Self::space);
                    self.space();
                    self.text("in ");
                }
                self.inquiry(inquiry);
            }
        }
    }

    pub(super) fn operation(&mut self, operation: &Operation) {
        let written = |place: &Place| match place {
            Place::Label(label) => print_label(label).into_owned(),
            Place::Index(index) => index.to_string(),
        };
        let (start, operands) = match operation {
            Operation::Project { tuple, index } => (format!("project {index}, "), vec![tuple]),
            Operation::Lookup { map, key } => ("lookup ".into(), vec![key, map]),
            Operation::Put { target, place, value } => {
                (format!("put {}, ", written(place)), vec![value, target])
            }
            Operation::Remove { target, place } => (format!("remove {}, ", written(place)), vec![target]),
            Operation::Insert { tuple, index, value } => (format!("insert {index}, "), vec![value, tuple]),
            Operation::Merge { left, right } => ("merge ".into(), vec![left, right]),
        };
        self.list([&start, ""], operands, Self::ty);
    }

    pub(super) fn query(&mut self, query: &Query) {
        match query {
            Query::Subtype(left, right) => self.compare(left, ["<= ", "≤ "], right),
            Query::Equivalent(left, right) => self.compare(left, ["== ", "≃ "], right),
            Query::Precision(left, right) => self.list(["precision ", ""], [left, right], Self::ty),
            Query::Apply(function, argument) => self.list(["apply ", ""], [function, argument], Self::ty),
            Query::Dom(function) => self.list(["dom ", ""], [function], Self::ty),
            Query::Simplify(ty) => self.list(["simplify ", ""], [ty], Self::ty),
            Query::Denote(approximation, term) => {
                self.text("denote ");
                self.approximation_or_failure(approximation);
                self.text(" in ");
                self.term(term);
            }
            Query::Project { tuple, index, arity } => {
                self.show(format_args!("project {index} of {arity}, "));
                self.ty(tuple);
            }
            Query::Field { record, label } => {
                self.show(format_args!("field {}, ", print_label(label)));
                self.ty(record);
            }
            Query::Tally { constraints, fixed } => {
                self.list(["tally ", ""], constraints, |page, (s, t)| page.compare(s, ["<= ", "≤ "], t));
                self.text(if fixed.is_empty() { "" } else { " fixed" });
                fixed.iter().for_each(|name| self.prefixed(" '", name));
            }
        }
    }

    fn compare(&mut self, left: &Type, [ascii, unicode]: [&str; 2], right: &Type) {
        self.group(0, |page| {
            page.ty(left);
            page.space();
            page.symbol(ascii, unicode);
            page.ty(right);
        });
    }

    pub(super) fn substitution(&mut self, substitution: &Substitution) {
        self.list(["{", "}"], substitution, |page, (name, ty)| {
            page.prefixed("'", name);
            page.text(" := ");
            page.ty(ty);
        });
    }
}
