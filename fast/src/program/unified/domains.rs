//! Functions whose domain is inferred.
//!
//! Such a function is typed once for each *case*: a part of each parameter, and a choice wherever
//! tallying has several solutions. It has an arrow for each case that has a type. If the cases multiply,
//! it is typed once with its parameters whole.

use super::outline::NodeId;
use super::trace::{How, Source, TraceId};
use super::unknowns::Level;
use super::{Fault, Halt, Inference, Mismatch, Outcome, Splitting};
use crate::{Solution, Ty, Var};
use rustc_hash::FxHashSet;
use semsub_spec::term::{Signature, TermKind};
use semsub_spec::{Limit, Resource};

/// How much a function may be split.
#[derive(Clone, Copy)]
struct Allowance {
    /// How often a test may split a case when it has split another already.
    repeats: usize,
    /// How often each subterm may be typed, on average.
    visits: usize,
}

const USUAL: Allowance = Allowance { repeats: 12, visits: 24 };
/// For a function that has no type with its parameters whole.
const GENEROUS: Allowance = Allowance { repeats: 256, visits: 1024 };
/// How many cases a function may have for other solutions of tallying.
const MOST_ALTERNATIVES: usize = 8;

/// A function that is being typed.
pub(super) struct Open {
    node: NodeId,
    level: Level,
    is_tied: bool,
    /// The types of its parameters in the present case.
    parameters: Vec<Ty>,
    /// The values that each parameter must accept, where it is annotated.
    fixed: Vec<Option<Ty>>,
    /// `None` if its parameters stay whole.
    allowance: Option<Allowance>,
    first_visit: usize,
    splitters: FxHashSet<NodeId>,
    repeats: usize,
    /// The solution taken at each choice of this case, with their number. It starts with those prescribed.
    choices: Vec<(usize, usize)>,
    choices_made: usize,
}

#[derive(Clone)]
struct Case {
    parts: Vec<Ty>,
    choices: Vec<(usize, usize)>,
}

/// The curried functions that are typed together, and whether the outermost calls itself at its own type.
struct Chain {
    functions: Vec<NodeId>,
    fixed: Vec<Option<Ty>>,
    is_tied: bool,
}

impl Inference<'_> {
    /// Whether a recursive function whose type is being inferred encloses this point.
    pub(super) fn is_in_recursion(&self) -> bool {
        self.open.iter().any(|open| open.is_tied)
    }

    /// The level and the type of each parameter of those functions.
    pub(super) fn recursive_parameters(&self) -> Vec<(Level, Ty)> {
        let tied = self.open.iter().filter(|open| open.is_tied);
        tied.flat_map(|open| open.parameters.iter().map(|&parameter| (open.level, parameter))).collect()
    }

    /// The types of the parameters of all the functions that are being inferred.
    pub(super) fn open_parameters(&self) -> Vec<Ty> {
        self.open.iter().flat_map(|open| open.parameters.iter().copied()).collect()
    }

    pub(super) fn may_split(&self) -> bool {
        self.open.iter().any(|open| open.allowance.is_some())
    }

    /// If `trace` is a parameter that may be split, asks for a case for each of `parts`, and for the rest.
    pub(super) fn offer_parts(&mut self, trace: TraceId, mut parts: Vec<Ty>) -> Outcome<()> {
        let How::Variable(binding) = self.record.traces[trace].how else { return Ok(()) };
        let Source::Parameter(function, parameter) = self.record.bindings[binding].source else {
            return Ok(());
        };
        let Some(allowance) = self.open.get(function).and_then(|open| open.allowance) else { return Ok(()) };
        let whole = self.cx.arena.union(parts.iter().copied());
        if !self.cx.arena.is_closed(whole) || self.cx.tells_functions_apart(whole)? {
            return Ok(());
        }
        let open = &mut self.open[function];
        // What no branch of a `match` accepts is no part of an inferred domain.
        parts.extend((parts.len() == 1 || open.fixed[parameter].is_some()).then_some(!whole));
        open.repeats += usize::from(!open.splitters.insert(self.record.traces[trace].node));
        let (node, repeats) = (open.node, open.repeats);
        if repeats > allowance.repeats && repeats > allowance.repeats + 2 * self.further_arms(node) {
            return Err(Halt::Crowded(function));
        }
        let is_overdue = |open: &Open| {
            let size = self.outline.size(open.node) + 8;
            open.allowance.is_some_and(|allowance| self.visits - open.first_visit > allowance.visits * size)
        };
        if let Some(outermost) = self.open.iter().position(is_overdue) {
            self.crowded.extend(self.open[outermost..].iter().map(|open| open.node));
            return Err(Halt::Crowded(outermost));
        }
        Err(Halt::Split { function, parameter, parts })
    }

    /// How many branches the matches in `node` have beyond two each.
    fn further_arms(&self, node: NodeId) -> usize {
        let inside = &self.outline.nodes[node..self.outline.nodes[node].end];
        let matches = inside.iter().filter(|node| matches!(node.term.kind(), TermKind::Match(..)));
        matches.map(|node| node.children.len().saturating_sub(3)).sum()
    }

    /// Which of `count` solutions to take, where they replace variables of `level` and further in.
    pub(super) fn choice(&mut self, level: Level, count: usize) -> usize {
        let owner = self.open.iter_mut().rev().find(|open| open.level <= level);
        let Some(open) = owner.filter(|_| count > 1) else { return 0 };
        if open.choices_made == open.choices.len() {
            open.choices.push((0, count));
        }
        open.choices_made += 1;
        open.choices[open.choices_made - 1].0.min(count - 1)
    }

    /// The branch that this case supposes a test on an unknown of `level` to take, if any. Only the first
    /// such test of a function gets cases, which keeps its type short.
    pub(super) fn supposed_outcome(&mut self, level: Level) -> Option<usize> {
        let owner = self.open.iter().rev().find(|open| open.level <= level)?;
        let has_cases = owner.level == level && owner.allowance.is_some() && owner.choices_made == 0;
        has_cases.then(|| self.choice(level, 3))?.checked_sub(1)
    }

    /// The functions from `node` on. One whose domain is fixed stands alone unless all are tied, as it
    /// must cover that domain in each case of the others.
    fn chain(&mut self, mut node: NodeId, is_tied: bool) -> Outcome<Chain> {
        let mut chain = Chain { functions: Vec::new(), fixed: Vec::new(), is_tied };
        while let TermKind::Function(_, signature, _) = self.outline.kind(node) {
            let fixed = match signature {
                Signature::None => None,
                Signature::Domain(written) if is_tied || chain.functions.is_empty() => {
                    Some(self.annotation(written)?)
                }
                _ => break,
            };
            chain.functions.push(node);
            chain.fixed.push(fixed);
            node = self.outline.child(node, 0);
            if fixed.is_some() && !is_tied {
                break;
            }
        }
        Ok(chain)
    }

    pub(super) fn inferred_function(&mut self, node: NodeId) -> Outcome<TraceId> {
        let (chain, own) = (self.chain(node, false)?, self.open.len());
        if self.splitting != Splitting::Least && !self.crowded.contains(&node) {
            match self.in_cases(&chain, Some(USUAL)) {
                Err(Halt::Crowded(function)) if function == own => _ = self.crowded.insert(node),
                outcome => return outcome,
            }
        }
        let mismatch = match self.in_cases(&chain, None) {
            Err(Halt::Mismatch(mismatch)) => mismatch,
            outcome => return outcome,
        };
        // A fault in an inferred type may come from keeping the parameters whole, so it is no verdict.
        if !mismatch.fault.evidence.is_some_and(|(found, _)| self.has_unknowns(found)) {
            return Err(Halt::Mismatch(mismatch));
        }
        match self.in_cases(&chain, Some(GENEROUS)) {
            Err(Halt::Crowded(function)) if function == own => {
                Err(Limit { resource: Resource::Cases, allowed: GENEROUS.repeats as u64 }.into())
            }
            outcome => outcome,
        }
    }

    /// A recursive function first calls itself at its own type, with its parameters whole, as in ML. If that
    /// fails, it is split, and calls itself at one arrow that its cases cover.
    pub(super) fn inferred_recursion(&mut self, node: NodeId, function: NodeId) -> Outcome<TraceId> {
        let chain = self.chain(function, true)?;
        let mismatch = match self.in_cases(&chain, None) {
            Ok(trace) => {
                let ty = self.record.traces[trace].ty;
                if self.splitting == Splitting::Most
                    && self.is_bound_recursion(node)
                    && let Some(split) = self.split_recursion(node, ty)?
                {
                    return Ok(split);
                }
                return self.recursion(node, ty, Vec::new(), |_| Ok(trace));
            }
            Err(Halt::Mismatch(mismatch)) => mismatch,
            Err(halt) => return Err(halt),
        };
        self.unknowns.level += 1;
        let domains = chain.fixed.iter().map(|&fixed| self.given_or_unknown(fixed)).collect::<Vec<_>>();
        let result = self.result_of(&chain)?;
        let itself = self.curried(&domains, result);
        let outcome = self.recursion_in_cases(node, itself, Vec::new());
        self.unknowns.level -= 1;
        let trace = outcome
            .map_err(|halt| if let Halt::Mismatch(_) = halt { Halt::Mismatch(mismatch) } else { halt })?;
        self.record.traces[trace].ty = self.reduced(self.record.traces[trace].ty)?;
        Ok(trace)
    }

    pub(super) fn is_bound_recursion(&self, node: NodeId) -> bool {
        let is_bound = node > 0 && matches!(self.outline.kind(node - 1), TermKind::Let(..));
        is_bound && matches!(self.outline.kind(node), TermKind::Recursive(..))
    }

    /// A recursive function that has the type `known`, typed by cases with its calls at instances of that.
    fn split_recursion(&mut self, node: NodeId, known: Ty) -> Outcome<Option<TraceId>> {
        let (before, known) = (self.snapshot(), self.resolve(known)?);
        let generic = self.unknowns.generic_in(&mut self.cx.arena, known);
        let rigid = self.cx.fresh_renaming(&generic);
        let itself = self.cx.arena.substitute(known, &rigid)?;
        let quantified = rigid.iter().flat_map(|&(_, var)| self.cx.arena.variables(var)).collect();
        let outcome = self.recursion_in_cases(node, itself, quantified);
        if let Err(Halt::Mismatch(_)) = outcome {
            self.roll_back(&before);
            return Ok(None);
        }
        outcome.map(Some)
    }

    /// The function of `node`, split into cases that together have the type at which it calls itself.
    fn recursion_in_cases(&mut self, node: NodeId, itself: Ty, quantified: Vec<Var>) -> Outcome<TraceId> {
        self.recursion(node, itself, quantified, |inference| {
            let trace = inference.inferred_function(inference.outline.child(node, 0))?;
            inference.fit_keeping(trace, itself)
        })
    }

    fn given_or_unknown(&mut self, given: Option<Ty>) -> Ty {
        given.unwrap_or_else(|| self.unknowns.fresh(&mut self.cx.arena, self.unknowns.level).into())
    }

    fn body_of(&self, chain: &Chain) -> NodeId {
        self.outline.child(chain.functions[chain.functions.len() - 1], 0)
    }

    /// The type of the result of a recursive call.
    fn result_of(&mut self, chain: &Chain) -> Outcome<Ty> {
        let written = match self.outline.kind(self.body_of(chain)) {
            TermKind::Ascribe(_, scheme) if scheme.quantified.is_empty() => {
                Some(self.annotation(&scheme.ty)?)
            }
            _ => None,
        };
        Ok(self.given_or_unknown(written))
    }

    fn curried(&mut self, domains: &[Ty], result: Ty) -> Ty {
        domains.iter().rfold(result, |result, &domain| self.cx.arena.arrow(domain, result))
    }

    /// The typing of a chain in all its cases. If there is none, nothing has changed.
    fn in_cases(&mut self, chain: &Chain, allowance: Option<Allowance>) -> Outcome<TraceId> {
        let (start, node) = (self.snapshot(), chain.functions[0]);
        let (parameters, splitters, choices) = Default::default();
        let (level, fixed, first_visit) = (self.unknowns.level + 1, chain.fixed.clone(), self.visits);
        let (repeats, choices_made) = (0, 0);
        self.open.push(Open {
            node,
            level,
            is_tied: chain.is_tied,
            parameters,
            fixed,
            allowance,
            first_visit,
            splitters,
            repeats,
            choices,
            choices_made,
        });
        let outcome = self.each_case(chain);
        self.open.truncate(start.open);
        let cases = outcome.inspect_err(|_| self.roll_back(&start))?;
        let ty = self.cx.arena.intersection(cases.iter().map(|&(_, _, ty)| ty));
        let cases = cases.into_iter().map(|(domain, body, _)| (domain, body)).collect();
        Ok(self.add(node, ty, How::Function(cases, Solution::new())))
    }

    /// The first domain, the body and the type of each case that has a type.
    fn each_case(&mut self, chain: &Chain) -> Outcome<Vec<(Ty, TraceId, Ty)>> {
        let own = self.open.len() - 1;
        let parts = chain.fixed.iter().map(|fixed| fixed.unwrap_or(Ty::ANY)).collect();
        let mut pending = vec![Case { parts, choices: Vec::new() }];
        let (mut typed, mut mismatches, mut alternatives) = (Vec::new(), Vec::<Box<Mismatch>>::new(), 0);
        let is_total = !chain.is_tied && chain.fixed[0].is_some();
        while let Some(case) = pending.pop() {
            let before = self.snapshot();
            (self.open[own].choices, self.open[own].choices_made) = (case.choices.clone(), 0);
            match self.case(chain, &case.parts) {
                // A further case must not cost the enclosing functions anything.
                Ok(_)
                    if !case.choices.is_empty()
                        && !typed.is_empty()
                        && self.unknowns.has_chosen_since(before.unknowns) =>
                {
                    self.roll_back(&before);
                }
                Ok(arrow) => typed.push(arrow),
                Err(Halt::Mismatch(mismatch)) if !is_total || !case.choices.is_empty() => {
                    self.roll_back(&before);
                    mismatches.push(mismatch);
                }
                Err(Halt::Split { function, parameter, parts }) if function == own => {
                    self.roll_back(&before);
                    for part in parts.into_iter().rev() {
                        let mut smaller = Case { parts: case.parts.clone(), choices: Vec::new() };
                        smaller.parts[parameter] = self.narrower(part, case.parts[parameter])?;
                        pending
                            .extend((!self.cx.arena.is_empty(smaller.parts[parameter])?).then_some(smaller));
                    }
                    continue;
                }
                Err(halt) => return Err(halt),
            }
            let made = std::mem::take(&mut self.open[own].choices);
            for (position, &(_, count)) in made.iter().enumerate().skip(case.choices.len()) {
                for other in (1..count).take(MOST_ALTERNATIVES - alternatives) {
                    let choices = made[..position].iter().copied().chain([(other, count)]).collect();
                    pending.push(Case { parts: case.parts.clone(), choices });
                    alternatives += 1;
                }
            }
        }
        if typed.is_empty() {
            let fault = || {
                Halt::mismatch(
                    Fault::message(self.span(chain.functions[0]), "this accepts no argument"),
                    None,
                )
            };
            return Err(mismatches.into_iter().next().map_or_else(fault, Halt::Mismatch));
        }
        self.dropped.extend(mismatches.into_iter().map(|mismatch| mismatch.fault));
        Ok(typed)
    }

    fn case(&mut self, chain: &Chain, parts: &[Ty]) -> Outcome<(Ty, TraceId, Ty)> {
        let (own, outline) = (self.open.len() - 1, self.outline);
        self.unknowns.level += 1;
        let mut domains = Vec::new();
        for (index, (&function, &part)) in chain.functions.iter().zip(parts).enumerate() {
            let whole = self.given_or_unknown(chain.fixed[index].map(|_| part));
            domains.push(self.cx.arena.meet(whole, part));
            let variable = outline.nodes[outline.child(function, 0)].binds.start;
            self.bind(variable, domains[index], Vec::new(), Source::Parameter(own, index));
        }
        self.open[own].parameters.clone_from(&domains);
        let promised = chain.is_tied.then(|| self.result_of(chain)).transpose()?;
        if let Some(result) = promised {
            let itself = self.curried(&domains, result);
            self.bind(outline.nodes[chain.functions[0]].binds.start, itself, Vec::new(), Source::Opaque);
        }
        let mut body = self.typed(self.body_of(chain), None)?;
        if let Some(result) = promised {
            self.keep_promises()?;
            body = self.fit(body, result)?;
        }
        self.unknowns.level -= 1;
        if chain.is_tied {
            self.forget_spines(&domains)?;
        }
        let mut result = promised.unwrap_or(self.record.traces[body].ty);
        for (&function, &domain) in chain.functions.iter().zip(&domains).skip(1).rev() {
            result = self.cx.arena.arrow(domain, result);
            body = self.add(function, result, How::Function(vec![(domain, body)], Solution::new()));
        }
        let ty = self.cx.arena.arrow(domains[0], result);
        Ok((domains[0], body, self.reduced(ty)?))
    }
}
