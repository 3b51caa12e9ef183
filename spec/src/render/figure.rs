//! A derivation or a proof as lines of text in a tree: what every format starts from.

use super::abbreviations::{Abbreviations, Style, numbered};
use super::label::Label;
use crate::syntax::{Notation, is_invisible};
use crate::{Limit, Resource};
use std::fmt::Write;

/// A step counts once for each line's worth of its text.
const MOST_STEPS: u64 = 500_000;
const BYTES_PER_STEP: u64 = 100;

/// A step, by its position in [`Figure::nodes`].
pub(super) type NodeId = usize;

pub(super) struct Node {
    pub rule: Label,
    /// `Γ ⊢ e : t`, or `Γ ≤ Δ`
    pub judgment: String,
    /// Whether it leads to a step that failed, and so proves nothing.
    pub failed: bool,
    /// What the step chose that its premises do not show.
    pub notes: Vec<Note>,
    pub premises: Vec<NodeId>,
}

pub(super) enum Note {
    Formula(String),
    Words(String),
}

impl Note {
    pub fn text(&self) -> &str {
        let (Note::Formula(text) | Note::Words(text)) = self;
        text
    }
}

pub(super) struct Figure {
    pub notation: Notation,
    /// Premises come before their conclusion.
    pub nodes: Vec<Node>,
    /// A subterm may have several derivations.
    pub roots: Vec<NodeId>,
    /// Each abbreviation and what it stands for.
    pub legend: Vec<(String, String)>,
    /// Why the failed steps failed.
    pub failures: Vec<String>,
}

pub(super) struct Builder {
    pub figure: Figure,
    pub abbreviations: Abbreviations,
    size: u64,
}

impl Figure {
    /// The name of a subtree that is drawn apart.
    pub fn part_name(&self, number: usize) -> String {
        numbered(if self.notation == Notation::Ascii { "D" } else { "𝒟" }, number, self.notation)
    }

    /// Escapes what a terminal would obey or hide, and in ASCII every other character.
    pub fn plain(&self, text: &str) -> String {
        let mut plain = String::with_capacity(text.len());
        for character in text.chars() {
            if character == '\n' {
                plain.push(' ');
            } else if is_invisible(character) || (self.notation == Notation::Ascii && !character.is_ascii()) {
                character
                    .encode_utf16(&mut [0; 2])
                    .iter()
                    .for_each(|unit| _ = write!(plain, "\\u{unit:04x}"));
            } else {
                plain.push(character);
            }
        }
        plain
    }
}

impl Builder {
    pub fn new(abbreviations: Abbreviations, style: Style) -> Self {
        let (nodes, roots, legend, failures) = Default::default();
        Builder {
            figure: Figure { notation: style.notation, nodes, roots, legend, failures },
            abbreviations,
            size: 0,
        }
    }

    pub fn finish(self, roots: Vec<NodeId>) -> Figure {
        let (mut figure, legend) = (Figure { roots, ..self.figure }, self.abbreviations.legend().into_iter());
        figure.legend = legend.map(|(name, meaning)| (name, figure.plain(&meaning))).collect();
        figure
    }

    /// Adds a step that did not fail.
    pub fn add(
        &mut self,
        rule: Label,
        judgment: &str,
        notes: Vec<Note>,
        premises: Vec<NodeId>,
    ) -> Result<NodeId, Limit> {
        self.charge(judgment.len())?;
        let judgment = self.figure.plain(judgment);
        self.figure.nodes.push(Node { rule, judgment, failed: false, notes, premises });
        Ok(self.figure.nodes.len() - 1)
    }

    /// What stands for the premises that are too deep to be drawn.
    pub fn ellipsis(&self) -> Note {
        Note::Formula(if self.figure.notation == Notation::Ascii { "..." } else { "⋮" }.into())
    }

    pub fn charge(&mut self, bytes: usize) -> Result<(), Limit> {
        self.size += 1 + bytes as u64 / BYTES_PER_STEP;
        if self.size > MOST_STEPS {
            Err(Limit { resource: Resource::Output, allowed: MOST_STEPS })
        } else {
            Ok(())
        }
    }
}

/// The subtrees that are drawn apart, numbered from 1 as they are first mentioned.
#[derive(Default)]
pub(super) struct Parts(Vec<NodeId>);

impl Parts {
    /// Sets a subtree apart, and gives its number.
    pub fn add(&mut self, node: NodeId) -> usize {
        self.0.push(node);
        self.0.len()
    }

    /// Calls `draw` with each root of `figure` under the number 0, and then with each part that it adds.
    pub fn draw(figure: &Figure, mut draw: impl FnMut(&mut Parts, usize, NodeId)) {
        let mut parts = Parts::default();
        figure.roots.iter().for_each(|&root| draw(&mut parts, 0, root));
        let mut drawn = 0;
        while let Some(&node) = parts.0.get(drawn) {
            drawn += 1;
            draw(&mut parts, drawn, node);
        }
    }
}
