//! An element of the domain, in English.

use crate::syntax::print_variable;
use crate::{Constant, Element, ElementView, Instance, Mark, Shape};

/// Past these, words are harder to read than the notation.
const DEEPEST: usize = 3;
const MOST_PARTS: usize = 6;

/// Describes an element, as in "a function that maps 1 to true". A large one is cut short.
pub fn in_words(element: &Element) -> String {
    describe(element, 0)
}

fn describe(element: &Element, depth: usize) -> String {
    let part = |part| mention(part, depth + 1);
    let what = match element.view() {
        ElementView::Constant(constant) if depth > 0 => format!("{constant:.40}"),
        ElementView::Constant(constant @ Constant::Int(_)) => format!("the integer {constant:.40}"),
        ElementView::Constant(constant @ Constant::String(_)) => format!("the string {constant:.40}"),
        ElementView::Constant(constant) if *constant == Constant::nil() => "the empty list".into(),
        ElementView::Constant(constant) => format!("the atom {constant:.40}"),
        ElementView::Tuple(components) => match (components.len(), as_list(element)) {
            (0, _) => "the empty tuple".into(),
            (_, Some(items)) => format!("a list of {}", enumerate(items.into_iter().map(part))),
            (1, _) => format!("a tuple of {} alone", part(&components[0])),
            (2, _) => format!("a pair of {}", enumerate(components.iter().map(part))),
            _ => format!("a tuple of {}", enumerate(components.iter().map(part))),
        },
        ElementView::Map { fields, entries: [] } if fields.is_empty() => "a record with no field".into(),
        ElementView::Map { fields, entries } => {
            let fields =
                fields.iter().map(|(label, value)| format!("{} is {}", label.escape_debug(), part(value)));
            let others =
                entries.iter().map(|[key, value]| format!("the key {} holds {}", part(key), part(value)));
            let what = if entries.is_empty() { "record" } else { "map" };
            format!("a {what} in which {}", enumerate(Vec::from_iter(fields.chain(others)).into_iter()))
        }
        ElementView::Marked(map, marks) => {
            let marked = |mark| describe_mark(mark, marks.len() == 1, depth);
            format!("{}, where {}", describe(map, depth), enumerate(marks.iter().map(marked)))
        }
        ElementView::Tag(name, content) => format!("{} under the tag {}", part(content), name.escape_debug()),
        ElementView::Instance(instance) => describe_instance(&instance, depth),
        ElementView::Relation([]) => "a function".into(),
        ElementView::Relation(pairs) => {
            let pairs = pairs.iter().map(|(input, output)| match output {
                Some(output) => format!("maps {} to {}", part(input), part(output)),
                None => format!("fails on {}", part(input)),
            });
            format!("a function that {}", enumerate(pairs))
        }
    };
    match &element.kind().labels {
        labels if labels.is_empty() => what,
        labels => format!("{what}, taken to be in {}", enumerate(labels.iter().map(print_variable))),
    }
}

fn describe_mark(Mark { key, labels, key_labels }: &Mark, is_alone: bool, depth: usize) -> String {
    let which = match key {
        Some(key) => format!("the entry under {}", mention(key, depth + 1)),
        None => format!("every {}field, present or absent,", if is_alone { "" } else { "other " }),
    };
    let [rows, keys] = [labels, key_labels].map(|names| enumerate(names.iter().map(print_variable)));
    let with = if keys.is_empty() { keys } else { format!(" with its key in {keys}") };
    format!("{which} is taken to be in {}{with}", if rows.is_empty() { "no row" } else { &rows })
}

fn describe_instance(instance: &Instance, depth: usize) -> String {
    if instance.classes.is_empty() {
        return "an instance of no declared class".into();
    }
    let mut deeds = Vec::new();
    for (class, conducts) in &instance.classes {
        for conduct in conducts {
            let gives = conduct.gives.iter().map(|element| ("gives", element));
            let all = gives.chain(conduct.refuses.iter().map(|element| ("refuses", element)));
            deeds.extend(
                all.map(|(verb, element)| format!("as a {class} {verb} {}", mention(element, depth + 1))),
            );
        }
    }
    let classes = enumerate(instance.classes.keys().map(|class| class.escape_debug().to_string()));
    let that =
        if deeds.is_empty() { String::new() } else { format!(" that {}", enumerate(deeds.into_iter())) };
    format!("an instance of {classes}{that}")
}

/// An element inside another: in the notation, unless that has a relation or a label to explain.
fn mention(element: &Element, depth: usize) -> String {
    let written = format!("{element:.60}");
    let is_constant = matches!(element.kind().shape, Shape::Constant(_)) && element.kind().labels.is_empty();
    if depth >= DEEPEST || is_constant || !(written.contains("fn{") || written.contains('^')) {
        written
    } else {
        format!("({})", describe(element, depth))
    }
}

fn as_list(list: &Element) -> Option<Vec<&Element>> {
    let (mut items, mut rest) = (Vec::new(), list);
    while let Shape::Tuple(pair) = &rest.kind().shape
        && let [head, tail] = &pair[..]
        && tail.kind().labels.is_empty()
    {
        items.push(head);
        rest = tail;
    }
    (rest.kind().shape == Shape::Constant(Constant::nil())).then_some(items)
}

/// "a, b and c"
fn enumerate(parts: impl ExactSizeIterator<Item = String>) -> String {
    let left_out = parts.len().saturating_sub(MOST_PARTS);
    let mut parts: Vec<_> = parts.take(MOST_PARTS).collect();
    let last = if left_out > 0 { format!("{left_out} more") } else { parts.pop().unwrap_or_default() };
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}
