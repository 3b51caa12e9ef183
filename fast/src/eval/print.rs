//! Values as a program would write them. A function is `<fun>`.

use super::Runtime;
use super::heap::{Kind, Value};
use semsub_spec::syntax::{print_label, print_tag};
use semsub_spec::{Constant, Limit, Resource};
use std::collections::BTreeMap;

/// The most that is printed of one value, where each 8 bytes of a constant count as a node.
const MOST_NODES: u64 = 4_000_000;
/// The most that a message shows.
const FEW_NODES: u64 = 40;
/// Writing an integer in decimal takes more than linear time.
const MOST_BITS: u64 = 1 << 22;

enum Piece {
    Value(Value),
    /// The rest of a list, after an item.
    Rest(Value),
    Label(u32),
    Tag(u32),
    Text(&'static str),
}

impl Runtime {
    pub(super) fn print(&self, value: Value) -> Result<String, Limit> {
        let mut text = String::new();
        let is_whole = self.has_few_objects(value) && self.write(value, MOST_NODES, &mut text);
        if is_whole { Ok(text) } else { Err(Limit { resource: Resource::Output, allowed: MOST_NODES }) }
    }

    pub(super) fn abridged(&self, value: Value) -> String {
        let mut text = String::new();
        if !self.write(value, FEW_NODES, &mut text) {
            text.push_str("...");
        }
        text
    }

    /// Counts each object as often as it would be printed, but visits it once: the newest comes first, so
    /// all its uses are known by then.
    fn has_few_objects(&self, value: Value) -> bool {
        let Value::Object(root) = value else { return true };
        let (mut uses, mut total) = (BTreeMap::from([(root, 1)]), 0);
        while let Some((object, count)) = uses.pop_last() {
            total += count;
            if total > MOST_NODES {
                return false;
            }
            let Some((Kind::Cons | Kind::Tuple | Kind::Record(_) | Kind::Tagged(_), fields)) =
                self.heap.open(Value::Object(object))
            else {
                continue;
            };
            for field in fields {
                if let Value::Object(part) = *field {
                    *uses.entry(part).or_default() += count;
                }
            }
        }
        true
    }

    /// Whether `nodes` were enough.
    fn write(&self, value: Value, mut nodes: u64, text: &mut String) -> bool {
        let mut pending = vec![Piece::Value(value)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(fixed) => text.push_str(fixed),
                Piece::Tag(tag) => text.extend([&print_tag(self.code.names.get(tag)), " "]),
                Piece::Label(label) => text.extend([&print_label(self.code.names.get(label)), " = "]),
                Piece::Rest(list) => match self.heap.components(list) {
                    Some(&[head, tail]) => {
                        pending.extend([Piece::Rest(tail), Piece::Value(head), Piece::Text("; ")])
                    }
                    _ => text.push(']'),
                },
                Piece::Value(value) => {
                    let constant = self.as_constant(value);
                    let size = match &constant {
                        Some(Constant::Int(n)) if n.bits() > MOST_BITS => return false,
                        Some(Constant::Int(n)) => n.bits() / 64,
                        Some(Constant::String(name) | Constant::Atom(name)) => name.len() as u64 / 8,
                        None => 0,
                    };
                    let Some(left) = nodes.checked_sub(1 + size) else { return false };
                    nodes = left;
                    match constant {
                        Some(constant) => text.push_str(&constant.to_string()),
                        None => text.push_str(self.expand(value, &mut pending)),
                    }
                }
            }
        }
        true
    }

    fn as_constant(&self, value: Value) -> Option<Constant> {
        match value {
            Value::Int(n) => Some(Constant::Int(n.into())),
            Value::Atom(atom) => Some(Constant::Atom(self.code.names.get(atom).clone())),
            _ => self.heap.constant(value).cloned(),
        }
    }

    /// Returns how a compound value starts, and leaves the rest of it `pending`.
    fn expand(&self, value: Value, pending: &mut Vec<Piece>) -> &'static str {
        let (labels, parts, [start, end]) = match self.heap.open(value) {
            Some((Kind::Cons, &[head, tail])) => {
                pending.extend([Piece::Rest(tail), Piece::Value(head)]);
                return "[";
            }
            Some((Kind::Tagged(tag), &[content])) => {
                let is_operand = !matches!(self.heap.open(content), Some((Kind::Tagged(_), _)))
                    && !self.heap.as_integer(content).is_some_and(|integer| integer.is_negative());
                let [start, end] = if is_operand { ["", ""] } else { ["(", ")"] };
                pending.extend([
                    Piece::Text(end),
                    Piece::Value(content),
                    Piece::Text(start),
                    Piece::Tag(tag),
                ]);
                return "";
            }
            Some((Kind::Tuple, parts @ [_])) => (&[][..], parts, ["(", ",)"]),
            Some((Kind::Tuple, parts)) => (&[][..], parts, ["(", ")"]),
            Some((Kind::Record(layout), parts)) => (&self.code.layouts.get(layout)[..], parts, ["{", "}"]),
            _ => return "<fun>",
        };
        pending.push(Piece::Text(end));
        for (index, &part) in parts.iter().enumerate().rev() {
            pending.push(Piece::Value(part));
            pending.extend(labels.get(index).map(|&label| Piece::Label(label)));
            pending.extend((index > 0).then_some(Piece::Text(", ")));
        }
        start
    }
}
