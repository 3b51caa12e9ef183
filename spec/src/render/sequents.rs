//! A proof as a figure. A step that is used several times is drawn once, with a number.

use super::Layout;
use super::abbreviations::{Abbreviations, Style};
use super::figure::{Builder, Figure, NodeId, Note};
use super::label::Label;

use crate::proof::internal::{Literal, Step, Table};
use crate::proof::{Proof, Rule};
use crate::syntax::Notation;
use crate::{Limit, Type, TypeKind, with_stack};
use rustc_hash::FxHashMap;

struct Drawing<'p, 'a> {
    builder: Builder,
    layout: &'p Layout,
    table: Table<'a>,
    /// The table's literal for each number of the proof.
    types: Vec<Literal>,
    shown: FxHashMap<Literal, String>,
    steps: Vec<&'p Step>,
    uses: Vec<usize>,
    /// The steps with several uses that have been drawn.
    numbers: FxHashMap<usize, usize>,
}

/// The proof must be valid, and `inclusions` those that its arguments are about.
pub(super) fn figure(
    proof: &Proof,
    inclusions: &[(Type, Type)],
    table: Table,
    layout: &Layout,
    style: Style,
) -> Result<Figure, Limit> {
    let written = format!("{} {} {}", proof.declarations, proof.left, proof.right);
    let steps = Vec::from_iter(proof.arguments.iter().flat_map(|argument| &argument.steps));
    let mut uses = vec![0; steps.len()];
    let roots = proof.arguments.iter().map(|argument| &argument.root);
    steps.iter().flat_map(|step| &step.premises).chain(roots).for_each(|&used| uses[used] += 1);
    let (builder, (shown, numbers)) =
        (Builder::new(Abbreviations::avoiding(&written, style), style), Default::default());
    let mut drawing =
        Drawing { builder, layout, table, types: vec![Literal::ANY], shown, steps, uses, numbers };
    let mut roots = Vec::new();
    for (argument, (left, right)) in proof.arguments.iter().zip(inclusions) {
        drawing.types.extend([drawing.table.side(left)?, drawing.table.side(right)?]);
        for mut mention in argument.types.iter().cloned() {
            mention.literals().into_iter().for_each(|literal| *literal = drawing.literal(*literal));
            drawing.types.push(drawing.table.mentioned(mention)?.unwrap_or_default());
        }
        // A sequent holds only what its step uses, but the root should read as the question did.
        let claim = (drawing.uses[argument.root] == 1).then(|| drawing.inclusion(left, right));
        roots.push(drawing.step(argument.root, claim, inclusions.len())?);
    }
    if roots.len() > 1 {
        let claim = drawing.inclusion(&proof.left, &proof.right);
        roots = vec![drawing.builder.add(Label::Extrema, &claim, Vec::new(), roots)?];
    }
    Ok(drawing.builder.finish(roots))
}

impl Drawing<'_, '_> {
    fn literal(&self, written: Literal) -> Literal {
        self.types[written.number()].negated_if(written.is_negated())
    }

    fn step(&mut self, position: usize, claim: Option<String>, depth: usize) -> Result<NodeId, Limit> {
        let step = self.steps[position];
        let mut claim = claim.unwrap_or_else(|| self.sequent(&step.sequent));
        if let Some(number) = self.numbers.get(&position) {
            return self.builder.add(
                Label::Again,
                &claim,
                vec![Note::Words(format!("({number})"))],
                Vec::new(),
            );
        }
        let is_axiom = |at: usize| matches!(self.steps[at].rule, Rule::Same | Rule::Kinds | Rule::Basic);
        let above = Vec::from_iter(step.premises.iter().filter(|&&at| self.layout.leaves || !is_axiom(at)));
        if self.layout.depth.is_some_and(|deepest| depth >= deepest) && !above.is_empty() {
            let notes = vec![self.builder.ellipsis()];
            return self.builder.add(Label::Subtyping(step.rule), &claim, notes, Vec::new());
        }
        if self.uses[position] > 1 && !step.premises.is_empty() {
            self.numbers.insert(position, self.numbers.len() + 1);
            claim = format!("({}) {claim}", self.numbers.len());
        }
        let premises = above.into_iter().map(|&premise| with_stack(|| self.step(premise, None, depth + 1)));
        let premises = premises.collect::<Result<_, _>>()?;
        self.builder.add(Label::Subtyping(step.rule), &claim, Vec::new(), premises)
    }

    fn sequent(&mut self, sequent: &[Literal]) -> String {
        let mut sides = [Vec::new(), Vec::new()];
        for literal in Vec::from_iter(sequent.iter().map(|&written| self.literal(written))) {
            let is_on_the_right = literal.is_negated() && literal != Literal::EMPTY;
            let ty = literal.negated_if(is_on_the_right);
            if !self.shown.contains_key(&ty) {
                let text = self.ty(&self.table.shown(ty));
                self.shown.insert(ty, text);
            }
            sides[usize::from(is_on_the_right)].push(self.shown[&ty].clone());
        }
        let [left, right] = [(0, TypeKind::Any), (1, TypeKind::Empty)].map(|(side, unit)| {
            if sides[side].is_empty() { self.ty(&unit.into()) } else { sides[side].join(", ") }
        });
        self.below(&left, &right)
    }

    fn inclusion(&mut self, left: &Type, right: &Type) -> String {
        let (left, right) = (self.ty(left), self.ty(right));
        self.below(&left, &right)
    }

    fn below(&self, left: &str, right: &str) -> String {
        format!("{left} {} {right}", if self.builder.figure.notation == Notation::Ascii { "<=" } else { "≤" })
    }

    fn ty(&mut self, ty: &Type) -> String {
        let short = self.builder.abbreviations.ty(ty);
        self.builder.abbreviations.print(&short)
    }
}
