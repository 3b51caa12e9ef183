//! Elements of the domain.

use super::{Page, print_label};
use crate::{Approximation, ApproximationKind, Element, Shape};

impl Page<'_> {
    pub(super) fn element(&mut self, element: &Element) {
        match &element.kind().shape {
            Shape::Constant(constant) => self.constant(constant),
            Shape::Tuple(components) => self.list(["(", ")"], components, Self::element),
            Shape::Record(fields) => self.list(["{", "}"], fields, |page, (label, value)| {
                page.text(&print_label(label));
                page.text(" = ");
                page.element(value);
            }),
            Shape::Relation(pairs) => self.list(["fn{", "}"], pairs, |page, (input, output)| {
                page.element(input);
                page.text(" => ");
                match output {
                    Some(output) => page.element(output),
                    None => page.text("fail"),
                }
            }),
        }
        element.kind().labels.iter().for_each(|label| self.prefixed("^'", label));
    }

    pub(super) fn approximation(&mut self, approximation: &Approximation) {
        match approximation.kind() {
            ApproximationKind::Constant(constant) => self.constant(constant),
            ApproximationKind::Tuple(parts) => self.list(["(", ")"], parts, Self::approximation),
            ApproximationKind::Relation(pairs) => self.list(["fn{", "}"], pairs, |page, (inputs, output)| {
                page.list(["{", "}"], inputs, Self::approximation);
                page.text(" => ");
                page.approximation_or_failure(output);
            }),
        }
    }

    pub(super) fn approximation_or_failure(&mut self, output: &Option<Approximation>) {
        match output {
            Some(output) => self.approximation(output),
            None => self.text("fail"),
        }
    }
}
