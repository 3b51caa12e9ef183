//! A derivation or a proof as lines of text in a tree: what every format starts from.

use super::abbreviations::{Abbreviations, Environment, Style, numbered};
use super::label::Label;
use crate::derivation::{Derivation, Rule, Step};
use crate::syntax::{Notation, is_invisible};
use crate::term::TermKind;
use crate::{Limit, Resource, Substitution, TypeKind, with_stack};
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
    /// Premises come before their conclusion; the root is last.
    pub nodes: Vec<Node>,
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
    pub fn new(derivation: &Derivation, style: Style) -> Result<Figure, Limit> {
        let mut builder = Builder::new(Abbreviations::new(derivation, style), style);
        let environment = builder.abbreviations.extended(&Environment::default(), &derivation.environment);
        builder.step(derivation.root.kind(), &environment)?;
        Ok(builder.finish())
    }

    pub fn root(&self) -> NodeId {
        self.nodes.len() - 1
    }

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
        let (nodes, legend, failures) = Default::default();
        Builder {
            figure: Figure { notation: style.notation, nodes, legend, failures },
            abbreviations,
            size: 0,
        }
    }

    pub fn finish(self) -> Figure {
        let (mut figure, legend) = (self.figure, self.abbreviations.legend().into_iter());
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
        Ok(self.figure.root())
    }

    fn charge(&mut self, bytes: usize) -> Result<(), Limit> {
        self.size += 1 + bytes as u64 / BYTES_PER_STEP;
        if self.size > MOST_STEPS {
            Err(Limit { resource: Resource::Output, allowed: MOST_STEPS })
        } else {
            Ok(())
        }
    }

    fn step(&mut self, step: &Step, environment: &Environment) -> Result<NodeId, Limit> {
        let (context, claim) = (environment.text(), self.claim(step, environment));
        let notes = self.notes(step);
        self.charge(context.len() + claim.len() + notes.iter().map(|note| note.text().len()).sum::<usize>())?;
        let mut premises = Vec::new();
        for premise in &step.premises {
            let environment = self.abbreviations.extended(environment, &premise.assumes);
            premises.push(with_stack(|| self.step(premise.proof.kind(), &environment))?);
        }
        if let Some(reason) = step.failure.as_ref().map(|reason| self.figure.plain(reason))
            && self.figure.failures.last() != Some(&reason)
        {
            self.figure.failures.push(reason);
        }
        let failed = step.rule == Rule::Failed || premises.iter().any(|&id| self.figure.nodes[id].failed);
        let turnstile = if self.figure.notation == Notation::Ascii { ["|-", "|/-"] } else { ["⊢", "⊬"] };
        let judgment = format!("{context} {} {claim}", turnstile[usize::from(failed)]);
        let judgment = self.figure.plain(judgment.trim_start());
        self.figure.nodes.push(Node { rule: Label::Typing(step.rule), judgment, failed, notes, premises });
        Ok(self.figure.root())
    }

    /// `e : t`
    fn claim(&mut self, step: &Step, environment: &Environment) -> String {
        let ty = self.abbreviations.ty(&step.ty);
        let (environment, ty) = (environment.text(), self.abbreviations.print(&ty));
        let term = self.abbreviations.term(&step.term, &format!("{environment}{ty}"));
        format!("{term} : {ty}")
    }

    fn notes(&mut self, step: &Step) -> Vec<Note> {
        let mut formulas = Vec::new();
        for substitution in
            step.substitutions.iter().filter(|each| step.substitutions.len() > 1 || !is_identity(each))
        {
            formulas.push(self.abbreviations.substitution(substitution));
        }
        for ty in &step.types {
            // The types of `[∨∀]` are splits, and those of other rules are arrows that are negated.
            let negated = || TypeKind::Not(ty.clone()).into();
            let ty = self.abbreviations.ty(&if step.rule == Rule::UnionPolymorphic {
                ty.clone()
            } else {
                negated()
            });
            formulas.push(self.abbreviations.print(&ty));
        }
        let mut notes: Vec<_> = formulas.iter().map(|text| Note::Formula(self.figure.plain(text))).collect();
        notes.extend(step.skipped.iter().map(|&branch| match (step.term.kind(), branch) {
            (TermKind::Case { .. }, 0) => Note::Words("then: not taken".into()),
            (TermKind::Case { .. }, _) => Note::Words("else: not taken".into()),
            _ => Note::Words(format!("branch {}: not taken", branch.saturating_add(1))),
        }));
        notes
    }
}

fn is_identity(substitution: &Substitution) -> bool {
    substitution.iter().all(|(name, ty)| matches!(ty.kind(), TypeKind::Variable(same) if same == name))
}

/// The subtrees that are drawn apart, numbered from 1 as they are first mentioned. The root is number 0.
pub(super) struct Parts(Vec<NodeId>);

impl Parts {
    pub fn new(figure: &Figure) -> Self {
        Parts(vec![figure.root()])
    }

    /// Sets a subtree apart, and gives its number.
    pub fn add(&mut self, node: NodeId) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    /// Calls `draw` with each part's number and root, also for the parts that it adds.
    pub fn draw(mut self, mut draw: impl FnMut(&mut Parts, usize, NodeId)) {
        let mut number = 0;
        while let Some(&node) = self.0.get(number) {
            draw(&mut self, number, node);
            number += 1;
        }
    }
}
