//! Questions and substitutions.

use super::{Page, print_label};
use crate::syntax::Query;
use crate::{Substitution, Type};

impl Page<'_> {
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
