//! Elements of the domain.

use super::{Page, print_label};
use crate::{Approximation, ApproximationKind, Conduct, Element, ElementView, Instance, Mark};

impl Page<'_> {
    pub(super) fn element(&mut self, element: &Element) {
        match element.view() {
            ElementView::Constant(constant) => self.constant(constant),
            ElementView::Tuple([only]) => self.list(["(", ",)"], [only], Self::element),
            ElementView::Tuple(components) => self.list(["(", ")"], components, Self::element),
            ElementView::Map { .. } => self.map_element(element, &[]),
            ElementView::Marked(map, marks) => self.map_element(map, &marks),
            ElementView::Tag(name, content) => {
                self.prefixed("`", name);
                match content.view() {
                    ElementView::Tuple([_, _, ..]) if content.kind().labels.is_empty() => {
                        self.element(content)
                    }
                    _ => self.list(["(", ")"], [content], Self::element),
                }
            }
            ElementView::Instance(instance) => self.instance(&instance),
            ElementView::Relation(pairs) => self.list(["fn{", "}"], pairs, |page, (input, output)| {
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

    fn map_element(&mut self, map: &Element, marks: &[Mark]) {
        let ElementView::Map { fields, entries } = map.view() else { return };
        let fields = fields.iter().map(|(label, value)| Ok((Ok(label), value)));
        let entries = entries.iter().map(|[key, value]| Ok((Err(key), value)));
        self.list(["{", "}"], fields.chain(entries).chain(marks.iter().map(Err)), |page, part| {
            let (key, value) = match part {
                Ok(entry) => entry,
                Err(mark) => return page.mark(mark),
            };
            match key {
                Ok(label) => page.text(&print_label(label)),
                Err(key) => page.element(key),
            }
            page.text(if key.is_ok() { " = " } else { " => " });
            page.element(value);
        });
    }

    fn mark(&mut self, Mark { key, labels, key_labels }: &Mark) {
        self.text("..");
        key.iter().for_each(|key| self.element(key));
        labels.iter().for_each(|label| self.prefixed("^'", label));
        if !key_labels.is_empty() {
            self.text("/");
            key_labels.iter().for_each(|label| self.prefixed("^'", label));
        }
    }

    fn instance(&mut self, instance: &Instance) {
        self.list(["new{", "}"], &instance.classes, |page, (class, conducts)| {
            page.text(class);
            if !conducts.is_empty() {
                page.list(["(", ")"], conducts, Self::conduct);
            }
        });
        if instance.identity > 0 {
            self.show(format_args!("#{}", instance.identity));
        }
    }

    fn conduct(&mut self, conduct: &Conduct) {
        if *conduct == Conduct::default() {
            return self.text("_");
        }
        let gives = conduct.gives.iter().map(|element| ("gives ", element));
        let refuses = conduct.refuses.iter().map(|element| ("refuses ", element));
        self.sequence(["", "", ""], gives.chain(refuses), |page, (verb, element)| {
            page.text(verb);
            page.element(element);
        });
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
