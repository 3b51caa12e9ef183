//! A derivation as a figure.

use super::Layout;
use super::abbreviations::{Abbreviations, Environment, Style};
use super::abridging::{Abridger, Shown, cited, is_part_of_an_infix};
use super::figure::{Builder, Figure, NodeId, Note};
use crate::derivation::{Assumption, Derivation, Rule, Step};
use crate::syntax::Notation;
use crate::term::TermKind;
use crate::{Limit, Span, Substitution, TypeKind, with_stack};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

struct Drawing<'l> {
    builder: Builder,
    layout: &'l Layout,
    abridger: Abridger,
}

pub(super) fn figure(derivation: &Derivation, layout: &Layout, style: Style) -> Result<Figure, Limit> {
    let builder = Builder::new(Abbreviations::new(derivation, style), style);
    let mut drawing = Drawing { builder, layout, abridger: Abridger::default() };
    let root = derivation.root.kind();
    let (earlier, own) = if layout.abridged { cited(root) } else { (Vec::new(), root) };
    let mut assumptions = [&derivation.environment[..], &earlier].concat();
    let mut roots = Vec::new();
    if let Some(place) = layout.subterm {
        drawing.steps_about(place, own, &mut assumptions, &mut roots)?;
    }
    if roots.is_empty() {
        let environment = drawing.builder.abbreviations.extended(&Environment::default(), &assumptions);
        // The root may have weakened the type of the `let`s that are left out.
        let weakened = (own.ty != root.ty)
            .then(|| Step::new(Rule::Subsumption, own.term.clone(), root.ty.clone()).premise(own.clone()));
        roots.push(drawing.step(weakened.as_ref().unwrap_or(own), &environment, 1)?);
    }
    Ok(drawing.builder.finish(roots))
}

/// The place of the subterm that `wanted` points at, if the derivation has a step about it.
///
/// That is the smallest subterm that covers it. An empty `wanted` first picks the largest that starts there.
pub fn subterm_at(derivation: &Derivation, wanted: Span) -> Option<Span> {
    let (mut pending, mut seen) = (vec![cited(derivation.root.kind()).1], FxHashSet::default());
    let mut places = Vec::new();
    while let Some(step) = pending.pop() {
        if seen.insert(std::ptr::from_ref(step)) {
            places.extend((!is_part_of_an_infix(&step.term)).then_some(step.term.span()));
            pending.extend(step.premises.iter().map(|premise| premise.proof.kind()));
        }
    }
    places.retain(|place| place.start <= wanted.start && wanted.start < place.end && wanted.end <= place.end);
    let starting = places.iter().filter(|place| wanted.start == wanted.end && place.start == wanted.start);
    let smallest = || places.iter().min_by_key(|place| (Reverse(place.start), place.end));
    starting.max_by_key(|place| place.end).or_else(smallest).copied()
}

impl Drawing<'_> {
    fn shown<'d>(&mut self, step: &'d Step) -> Shown<'d> {
        if self.layout.abridged { self.abridger.shown(step) } else { Shown::whole(step) }
    }

    /// Draws the lowest steps about `place`: there is one for each arrow and each case that reaches it.
    fn steps_about(
        &mut self,
        place: Span,
        step: &Step,
        assumptions: &mut Vec<Assumption>,
        roots: &mut Vec<NodeId>,
    ) -> Result<(), Limit> {
        self.builder.charge(0)?;
        if step.term.span() == place {
            let environment = self.builder.abbreviations.extended(&Environment::default(), assumptions);
            roots.push(self.step(step, &environment, 1)?);
            return Ok(());
        }
        for (assumes, premise) in self.shown(step).premises {
            assumptions.extend_from_slice(assumes);
            with_stack(|| self.steps_about(place, premise, assumptions, roots))?;
            assumptions.truncate(assumptions.len() - assumes.len());
        }
        Ok(())
    }

    fn step(&mut self, step: &Step, environment: &Environment, depth: usize) -> Result<NodeId, Limit> {
        let Shown { label, noted, premises: mut above } = self.shown(step);
        let (context, claim) = (environment.text(), self.claim(step, environment));
        let mut notes = self.notes(noted);
        self.builder.charge(notes.iter().map(|note| note.text().len()).sum())?;
        let is_leaf = |step: &Step| {
            matches!(step.rule, Rule::Constant | Rule::Operator | Rule::Equality | Rule::Variable)
        };
        above.retain(|(_, premise)| self.layout.leaves || !is_leaf(premise));
        let mut failure = Some(step).filter(|step| step.rule == Rule::Failed);
        if self.layout.depth.is_some_and(|deepest| depth >= deepest) && !above.is_empty() {
            above.clear();
            notes.insert(0, self.builder.ellipsis());
            let mut path = std::iter::successors(Some(step), |step| Some(step.premises.last()?.proof.kind()));
            failure = path.find(|step| step.rule == Rule::Failed);
        }
        let mut premises = Vec::new();
        for (assumes, premise) in above {
            let environment = self.builder.abbreviations.extended(environment, assumes);
            premises.push(with_stack(|| self.step(premise, &environment, depth + 1))?);
        }
        let figure = &mut self.builder.figure;
        if let Some(reason) = failure.and_then(|step| Some(figure.plain(step.failure.as_ref()?)))
            && figure.failures.last() != Some(&reason)
        {
            figure.failures.push(reason);
        }
        let failed = failure.is_some() || premises.iter().any(|&id| figure.nodes[id].failed);
        let turnstile = if figure.notation == Notation::Ascii { ["|-", "|/-"] } else { ["⊢", "⊬"] };
        let judgment = format!("{context} {} {claim}", turnstile[usize::from(failed)]);
        let id = self.builder.add(label, judgment.trim_start(), notes, premises)?;
        self.builder.figure.nodes[id].failed = failed;
        Ok(id)
    }

    /// `e : t`
    fn claim(&mut self, step: &Step, environment: &Environment) -> String {
        let ty = self.builder.abbreviations.ty(&step.ty);
        let (environment, ty) = (environment.text(), self.builder.abbreviations.print(&ty));
        let term = self.builder.abbreviations.term(&step.term, &format!("{environment}{ty}"));
        format!("{term} : {ty}")
    }

    fn notes(&mut self, step: &Step) -> Vec<Note> {
        let mut formulas = Vec::new();
        for substitution in
            step.substitutions.iter().filter(|each| step.substitutions.len() > 1 || !is_identity(each))
        {
            formulas.push(self.builder.abbreviations.substitution(substitution));
        }
        for ty in &step.types {
            let is_negated = matches!(step.rule, Rule::ArrowIntroInterface | Rule::Annotation);
            let ty = if is_negated { TypeKind::Not(ty.clone()).into() } else { ty.clone() };
            let ty = self.builder.abbreviations.ty(&ty);
            formulas.push(self.builder.abbreviations.print(&ty));
        }
        let mut notes: Vec<_> =
            formulas.iter().map(|text| Note::Formula(self.builder.figure.plain(text))).collect();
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
