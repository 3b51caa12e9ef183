//! No label and no key is given twice.

use super::Checked;
use crate::syntax::{Error, print_label};
use crate::{Constant, Element, ElementView, Field, Mark, Span};
use rustc_hash::FxHashSet;

pub(in crate::syntax) fn distinct_labels(fields: &[Field], record: Span) -> Checked {
    if fields.is_sorted_by(|a, b| a.label < b.label) {
        return Ok(());
    }
    let mut labels = FxHashSet::with_capacity_and_hasher(fields.len(), Default::default());
    match fields.iter().find(|field| !labels.insert(field.label.as_str())) {
        Some(field) => Err(Error::invalid(record, repeated_label(&field.label))),
        None => Ok(()),
    }
}

/// The keys of a map, as an element, differ and have no labels of their own.
pub(in crate::syntax) fn distinct_keys(entries: &[[Element; 2]]) -> Checked {
    let mut seen = FxHashSet::default();
    entries.iter().try_for_each(|[key, _]| {
        let message = match key.view() {
            _ if !key.kind().labels.is_empty() => "a key belongs to no type variable".into(),
            _ if seen.insert(key) => return Ok(()),
            ElementView::Constant(Constant::Atom(label)) => repeated_label(label),
            _ => format!("the key {key:.60} is given twice"),
        };
        Err(Error::invalid(key.span(), message))
    })
}

/// No key of a map has two marks.
pub(in crate::syntax) fn distinct_marks(marks: &[Mark], map: Span) -> Checked {
    let mut seen = FxHashSet::default();
    let is_distinct = |mark: &&Mark| mark.key.iter().all(|key| key.kind().labels.is_empty());
    match marks.iter().all(|mark| is_distinct(&mark) && seen.insert(&mark.key)) {
        true => Ok(()),
        false => Err(Error::invalid(map, "the keys of marks must differ, and belong to no type variable")),
    }
}

pub(in crate::syntax) fn repeated_label(label: &str) -> String {
    format!("the label `{}` is given twice", print_label(label))
}
