use super::PatternForm;
use crate::{Name, Tree, Type, with_stack};

/// A pattern. The sides of a `|` bind the same variables; otherwise no variable is bound twice.
pub type Pattern = Tree<PatternKind>;

/// The root of a [`Pattern`]. Further forms are each a [`PatternForm`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PatternKind {
    /// A constant or a type: matches its values. `_` is `Any`.
    Type(Type),
    /// `x`: matches any value, and names it.
    Capture(Name),
    /// `()`, `(p,)`, `(p, p)`
    Tuple(Vec<Pattern>),
    /// `{a = p}`, `{a = p, ..}`
    Record {
        /// In the order written, with distinct labels.
        fields: Vec<(Name, Pattern)>,
        /// Whether further fields are allowed.
        open: bool,
    },
    /// `p & p`
    And(Pattern, Pattern),
    /// `p | p`: the left one wins.
    Or(Pattern, Pattern),
}

impl Default for PatternKind {
    fn default() -> Self {
        PatternKind::Tuple(Vec::new())
    }
}

impl PatternKind {
    /// Calls `visit` on each pattern directly inside this one, from left to right.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Pattern)) {
        match self {
            _ if let Some(form) = self.form() => match form {
                PatternForm::Tag(_, content) => visit(content),
                PatternForm::OpenTuple(items) => items.iter().for_each(visit),
            },
            PatternKind::Type(_) | PatternKind::Capture(_) => {}
            PatternKind::Tuple(items) => items.iter().for_each(visit),
            PatternKind::Record { fields, .. } => fields.iter().for_each(|(_, p)| visit(p)),
            PatternKind::And(p, q) | PatternKind::Or(p, q) => [p, q].into_iter().for_each(visit),
        }
    }
}

impl Pattern {
    /// The variables that it binds, from left to right; of a `|`, those of the left side.
    pub fn variables(&self) -> Vec<Name> {
        fn collect(pattern: &Pattern, found: &mut Vec<Name>) {
            with_stack(|| match pattern.kind() {
                PatternKind::Capture(name) => found.push(name.clone()),
                PatternKind::Or(left, _) => collect(left, found),
                other => other.for_each_child(|child| collect(child, found)),
            })
        }
        let mut found = Vec::new();
        collect(self, &mut found);
        found
    }
}
