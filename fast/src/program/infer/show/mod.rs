//! Choosing the type that is shown. Every candidate is checked as an annotation would be.
//!
//! A function is called on unknown arguments, which gives a *sketch*. `reading` makes a type of that, and `tidying`
//! makes it short. A function gets several arrows if its own type tests give different results, or if one arrow would
//! lose a branch.

mod classes;
mod drafts;
mod reading;
mod tidying;
mod warnings;
mod widening;

use super::code::Code;
use super::equations::Equations;
use super::graph::How;
use super::pass::{self, Choice, Failure, Goal, Solved, Test};
use super::plan::{Plan, Step};
use super::search::{self, Accepted};
use super::typing::Typing;
use super::values::{Object, Values};
use crate::Ty;
use crate::program::{Checker, Diagnostic, Limited};
use drafts::{Drafts, LONGEST};
use reading::Style;
use semsub_spec::term::{Signature, TermKind};
use std::collections::VecDeque;
use std::sync::Arc;
use warnings::{reached, takes_nothing, warn, warn_of_no_argument};

/// A function with more cases, or a long type, is shown with one arrow if that loses no branch.
const MOST_CASES: usize = 8;
/// How many sketches may be made to find cases that lose no branch.
const MOST_SKETCHES: usize = 48;

pub(super) struct Shown {
    pub ty: Ty,
    /// Whether the run showed nothing more than this.
    pub is_exact: bool,
}

struct Candidate {
    ty: Ty,
    accepted: Accepted,
    /// How many nodes have a value under it.
    reach: usize,
    excluded: Vec<Diagnostic>,
}

/// The types that the parameters of a sketch are within.
type Bounds = Vec<(usize, Ty)>;

struct Chooser<'a> {
    cx: &'a mut Checker,
    code: &'a Arc<Code>,
    plan: Plan,
    is_exact: bool,
    /// Whether uses will see the exact scheme, so that the type may lose what a reader would not miss.
    is_free: bool,
    sketches: usize,
    drafts: Drafts,
    best: Option<Candidate>,
    /// Why the first sketch failed, if it did.
    failure: Option<Failure>,
}

/// The type to show, and a run that justifies it. If the type `is_free` to decide nothing, a limit only makes it worse.
pub(super) fn shown(
    cx: &mut Checker,
    code: &Arc<Code>,
    mut accepted: Accepted,
    has_exact: bool,
    is_free: bool,
) -> Limited<(Shown, Accepted)> {
    if let How::Instances(_, Some(inner)) = *accepted.solved.graph.trees[accepted.solved.root].how {
        accepted.solved.root = inner;
    }
    let value = accepted.solved.graph.trees[accepted.solved.root].value.clone();
    let has_functions = accepted.solved.graph.heap.holds(&value, |object| matches!(object, Object::Function));
    let is_stated = code.states_its_type();
    if has_functions && !is_stated {
        let mut chooser = Chooser {
            cx,
            code,
            plan: accepted.plan.clone(),
            is_exact: accepted.is_exact,
            is_free,
            sketches: 0,
            drafts: Drafts::default(),
            best: None,
            failure: None,
        };
        let whole = chooser.cx.arena.set_aside(chooser.cx.arena.budget().work / if is_free { 8 } else { 1 });
        let outcome = chooser.choose(has_exact);
        let Chooser { best, failure, .. } = chooser;
        if is_free {
            _ = cx.arena.resume(whole);
            cx.cut_short = outcome.err();
            cx.arena.restart_metering();
        } else {
            cx.arena.resume(whole).and(outcome.map(drop))?;
        }
        match (best, outcome) {
            (Some(best), _) => {
                if takes_nothing(code, &best.accepted.solved) {
                    warn_of_no_argument(cx, code);
                } else {
                    warn(cx, code, &best.accepted.solved, &best.excluded);
                }
                return Ok((Shown { ty: best.ty, is_exact: false }, best.accepted));
            }
            (None, Ok(())) => match failure {
                Some(failure) => {
                    let fault = super::reports::fault(cx, code, failure, None);
                    let fault = fault.with_help("so this function can never be applied: it is accepted only for arguments that have no value");
                    let warning = cx.diagnose(fault);
                    cx.warnings.push(warning);
                }
                None => warn_of_no_argument(cx, code),
            },
            (None, Err(_)) => {
                let message = "finding a type to show for this function reached the work limit; its uses do not depend on that";
                cx.warnings.push(Diagnostic::new(code.nodes[0].term.span(), message));
            }
        }
    }
    if is_stated || !has_functions {
        warn(cx, code, &accepted.solved, &[]);
    }
    let (solved, equations) = (&mut accepted.solved, &mut Equations::default());
    let exact = Typing {
        arena: &mut cx.arena,
        caches: &mut cx.caches,
        graph: &mut solved.graph,
        live: &solved.live,
        equations,
    }
    .of(&value)?;
    let exact = if let How::Checked(_, ty, _) = *solved.graph.trees[solved.root].how { ty } else { exact };
    let is_stated = is_stated || matches!(*solved.graph.trees[solved.root].how, How::Given);
    let ty = if is_stated || has_functions || !is_free {
        exact
    } else {
        widening::shortened(&mut cx.arena, &mut Drafts::default(), exact)?
    };
    Ok((
        Shown {
            ty,
            is_exact: ty == exact
                && !has_functions
                && solved.live.entered.is_empty()
                && code.is_unconditional(0),
        },
        accepted,
    ))
}

impl Chooser<'_> {
    fn leaves(&self) -> usize {
        self.code.nodes.iter().filter(|node| node.children.is_empty()).count()
    }

    fn length(&mut self, ty: Ty) -> Limited<usize> {
        self.drafts.length(&mut self.cx.arena, ty)
    }

    fn is_done(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.reach == self.leaves())
    }

    fn choose(&mut self, has_exact: bool) -> Limited<()> {
        self.offer_all()?;
        if has_exact && !self.is_exact && !self.is_done() {
            (self.is_exact, self.sketches) = (true, 0);
            self.offer_all()?;
        }
        Ok(())
    }

    fn offer_all(&mut self) -> Limited<()> {
        let (mut whole, choices) = self.sketch(&Bounds::new())?;
        self.offer(whole.as_mut_slice(), |_, _| Ok(true))?;
        let is_recursive = matches!(self.code.kind(0), TermKind::Recursive(..));
        let own = choices.iter().find(|choice| {
            !self.is_free || choice.kind != Test::Other && !is_recursive && choice.tests.len() <= MOST_CASES
        });
        if let (Some(own), true, Some(single)) = (own, self.is_done(), self.best.as_ref().map(|best| best.ty))
        {
            let (mut cases, parameter, is_free) = (Vec::new(), own.parameter, self.is_free);
            let most = self.sketches + if is_free { 2 * MOST_CASES } else { MOST_SKETCHES };
            self.divide(&Bounds::new(), own, &mut cases, most, &|choice, _| {
                !is_free || choice.kind == Test::Own && choice.parameter == parameter
            })?;
            if self.sketches <= most && cases.len() > 1 && (!is_free || cases.len() <= MOST_CASES) {
                self.offer(&mut cases, |this, ty| {
                    Ok((!is_free || this.length(ty)? <= LONGEST) && !tidying::implies(this.cx, single, ty)?)
                })?;
            }
        } else if let (Some(choice), true, TermKind::Apply(..)) = (
            choices.iter().find(|choice| (2..MOST_CASES).contains(&choice.items.len())),
            self.is_done(),
            self.code.kind(0),
        ) {
            // `map f` has an arrow for the lists of each domain of `f`, beside its general one.
            let mut cases = Vec::new();
            for &item in &choice.items {
                let lists = self.cx.arena.list(item);
                cases.extend(self.sketch(&vec![(choice.parameter, lists)])?.0);
            }
            cases.extend(whole);
            self.offer(&mut cases, |this, ty| Ok(this.length(ty)? <= LONGEST))?;
        } else if !self.is_done() {
            for choice in self.annotated_choices()?.iter().chain(choices.iter().take(2)) {
                let mut cases = Vec::new();
                self.divide(&Bounds::new(), choice, &mut cases, MOST_SKETCHES, &|_, is_lossy| is_lossy)?;
                let reach = self.best.as_ref().map(|best| best.reach);
                if self.sketches <= MOST_SKETCHES && Some(self.reach_of(&cases)) > reach {
                    self.offer(&mut cases, |_, _| Ok(true))?;
                }
            }
        }
        Ok(())
    }

    /// An upper bound on the reach of the type of some sketches.
    fn reach_of(&self, sketches: &[Solved]) -> usize {
        let typed: Vec<_> = sketches.iter().map(|sketch| reached(self.code, sketch).0).collect();
        (0..self.code.nodes.len())
            .filter(|&node| self.code.nodes[node].children.is_empty() && typed.iter().any(|each| each[node]))
            .count()
    }

    /// The cases of the first annotated parameter that has some.
    fn annotated_choices(&mut self) -> Limited<Option<Choice>> {
        let first = usize::from(matches!(self.code.kind(0), TermKind::Recursive(..)));
        for (parameter, node) in
            (first..).take_while(|&node| matches!(self.code.kind(node), TermKind::Function(..))).enumerate()
        {
            let TermKind::Function(_, Signature::Domain(written), _) = self.code.kind(node) else { continue };
            let Ok(domain) = self.cx.annotation(written) else { continue };
            let mut values = Values {
                arena: &mut self.cx.arena,
                forms: &mut self.cx.caches.forms,
                heap: &mut Default::default(),
            };
            let tests: Vec<Ty> =
                values.cases(&domain.into(), &[])?.into_iter().map(|(_, case)| case.known).collect();
            if tests.len() > 1 {
                self.plan.take(
                    Step::Parameter((self.code.position, self.code.nodes[node + 1].binds.start)),
                    self.code,
                );
                return Ok(Some(Choice { parameter, tests, items: Vec::new(), kind: Test::Own }));
            }
        }
        Ok(None)
    }

    /// The sketch within `bounds`, if there is one, and the choices that it made.
    fn sketch(&mut self, bounds: &Bounds) -> Limited<(Option<Solved>, Vec<Choice>)> {
        self.sketches += 1;
        Ok(
            match pass::run(self.cx, self.code, &mut self.plan, self.is_exact, &Goal::Sketch(bounds.clone()))?
            {
                Ok(mut solved) => {
                    let choices = std::mem::take(&mut solved.sketch.choices);
                    (Some(solved), choices)
                }
                Err(mut failure) => {
                    let choices = std::mem::take(&mut failure.sketch.choices);
                    self.failure.get_or_insert(failure);
                    (None, choices)
                }
            },
        )
    }

    /// Adds a sketch for each outcome of `choice`. One that meets a choice that `goes_on` is divided again, until `most` sketches have been made.
    fn divide(
        &mut self,
        bounds: &Bounds,
        choice: &Choice,
        cases: &mut Vec<Solved>,
        most: usize,
        goes_on: &dyn Fn(&Choice, bool) -> bool,
    ) -> Limited<()> {
        let mut rest = Ty::ANY;
        for &test in choice.tests.iter().chain(&[Ty::ANY]) {
            let part = self.cx.arena.meet(rest, test);
            rest = self.cx.arena.difference(rest, test);
            let outer = bounds.iter().filter(|bound| bound.0 == choice.parameter).map(|bound| bound.1);
            let whole = self.cx.arena.intersection(outer.chain([part]));
            if self.sketches > most || self.cx.arena.is_empty(whole)? {
                continue;
            }
            let bounds = [&bounds[..], &[(choice.parameter, part)]].concat();
            let (sketch, choices) = self.sketch(&bounds)?;
            let is_lossy = sketch.as_ref().is_none_or(|solved| !solved.sketch.excluded.is_empty());
            match choices.iter().find(|next| *next != choice && goes_on(next, is_lossy)) {
                Some(next) => self.divide(&bounds, next, cases, most, goes_on)?,
                None => cases.extend(
                    sketch.filter(|solved| solved.sketch.parameters.iter().all(|value| !value.is_empty())),
                ),
            }
        }
        Ok(())
    }

    fn read(&mut self, sketches: &mut [Solved], style: Style) -> Limited<Ty> {
        let mut arrows = Vec::new();
        for sketch in sketches {
            let read = reading::read(self.cx, sketch, style)?;
            arrows.push(tidying::tidied(self.cx, &mut self.drafts, read, style)?);
        }
        tidying::joined(self.cx, arrows)
    }

    /// A sketch made no step of the search. Arrows that were joined may need some, and a recursion may need more than `ty`.
    fn check(&mut self, ty: Ty, is_joined: bool) -> Limited<Option<Accepted>> {
        let (mut plan, goal, is_exact) = (self.plan.clone(), Goal::Type(ty), self.is_exact);
        for is_assumed in [true, false]
            .into_iter()
            .filter(|&is_assumed| is_assumed || matches!(self.code.kind(0), TermKind::Recursive(..)))
        {
            if !is_assumed {
                plan.take(Step::Unassumed((self.code.position, 0)), self.code);
            }
            if let Ok(solved) = pass::run(self.cx, self.code, &mut plan, is_exact, &goal)? {
                return Ok(Some(Accepted { solved, plan, is_exact }));
            }
        }
        Ok(if is_joined { search::search(self.cx, self.code, plan, is_exact, &goal)?.ok() } else { None })
    }

    /// Keeps the first reading of `sketches` that holds and reaches all that they do, or else one that reaches more
    /// than the best so far.
    fn offer(
        &mut self,
        sketches: &mut [Solved],
        is_welcome: impl Fn(&mut Self, Ty) -> Limited<bool>,
    ) -> Limited<()> {
        let (mut tried, most, mut has_own) = (Vec::new(), self.reach_of(sketches), false);
        let styles = if self.is_free {
            vec![Style::Lists, Style::Uniform, Style::Literal]
        } else {
            vec![Style::Literal]
        };
        let mut readings: VecDeque<_> =
            styles.into_iter().filter(|_| most > 0).map(|style| (style, None)).collect();
        while let Some((style, known)) = readings.pop_front() {
            let ty = known.map_or_else(|| self.read(sketches, style), Ok)?;
            // Taking more for a tree than a recursion shows is only worth it for a long type.
            if (style, known) == (Style::Lists, None)
                && let length @ LONGEST.. = self.length(ty)?
            {
                let trees = self.read(sketches, Style::Trees)?;
                if self.length(trees)? < length {
                    [(style, Some(ty)), (Style::Trees, Some(trees))]
                        .into_iter()
                        .for_each(|reading| readings.push_front(reading));
                    continue;
                }
            }
            let named = self.cx.named(ty, &mut self.cx.naming())?;
            if tried.contains(&named) || !is_welcome(self, ty)? {
                continue;
            }
            tried.push(named);
            let Some(accepted) = self.check(ty, sketches.len() > 1)? else { continue };
            let (is_typed, reach) = reached(self.code, &accepted.solved);
            // A leaf without a value, such as a call that never returns, is all that the sketch reached.
            let is_whole = self.reach_of(std::slice::from_ref(&accepted.solved)) == most
                && reach >= sketches.iter().map(|sketch| reached(self.code, sketch).1).max().unwrap_or(0);
            let reach = if is_whole
                && is_typed
                    .iter()
                    .zip(&self.code.nodes)
                    .all(|(&typed, node)| typed || !node.children.is_empty())
            {
                self.leaves()
            } else {
                reach
            };
            let is_better = self.best.as_ref().is_none_or(|best| {
                reach > best.reach || reach == best.reach && is_whole && !has_own && sketches.len() > 1
            });
            if is_better {
                let excluded = sketches.iter().flat_map(|sketch| sketch.sketch.excluded.clone()).collect();
                (self.best, has_own) = (Some(Candidate { ty, accepted, reach, excluded }), true);
            }
            if is_whole {
                break;
            }
        }
        Ok(())
    }
}
