//! Type-cases and matches.

use super::super::proofs::rule_for;
use super::super::{Checked, Fault, Limited, Proof, Scheme, Typed};
use super::demands::Reason;
use super::generalization::Place;
use super::{Inference, Purpose};
use crate::types::store::{Choice, Way};
use crate::{Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::term::{Pattern, PatternKind, Term, TermKind};
use semsub_spec::{Name, with_stack};

type Captures = Vec<(Name, Ty)>;

struct Branch<'t> {
    pattern: Option<&'t Pattern>,
    body: &'t Term,
    /// The values of the subject that reach it.
    input: Ty,
    /// Its variables, once their types are known.
    captures: Option<Captures>,
}

impl Inference<'_> {
    pub(super) fn branching(&mut self, term: &Term, expected: Option<Ty>) -> Checked<Typed> {
        match term.kind() {
            TermKind::Case { subject, test, binder, then, otherwise } => {
                let (tested, general) = self.subject(subject, false)?;
                let test = self.cx.test_type(test)?;
                let branches = [(test, then), (!test, otherwise)].map(|(side, body)| {
                    let input = self.cx.arena.meet(tested.ty, side);
                    let captures = Some(Vec::from_iter(binder.clone().map(|x| (x, input))));
                    Branch { pattern: None, body, input, captures }
                });
                self.branches(term, (subject, tested, &general), branches.into(), expected)
            }
            TermKind::Match(subject, arms) => {
                let (matched, general) = self.subject(subject, true)?;
                let branches = self.arms(term, matched.ty, &general, arms)?;
                self.branches(term, (subject, matched, &general), branches, expected)
            }
            _ => self.check(term, expected),
        }
    }

    /// The subject is solved first, so that the branches that its least type rules out are known. It stays
    /// polymorphic unless it is to be taken apart by constraints.
    fn subject(&mut self, subject: &Term, is_matched: bool) -> Checked<(Typed, Vec<Var>)> {
        if self.is_search() {
            return Ok((self.infer(subject)?, Vec::new()));
        }
        let (typed, Scheme { quantified, ty }) = self.generalized(subject, None)?;
        let store = &self.state.store;
        let is_open = |var: &Var| !quantified.contains(var) && store.is_inside(*var, 0);
        if quantified.is_empty() || !is_matched || !self.cx.arena.variables(ty).iter().any(is_open) {
            return Ok((typed, quantified));
        }
        Ok((self.instance_of(typed, &quantified)?, Vec::new()))
    }

    /// The branches of a match, once it is required to be exhaustive.
    fn arms<'t>(
        &mut self,
        term: &Term,
        ty: Ty,
        general: &[Var],
        arms: &'t [(Pattern, Term)],
    ) -> Checked<Vec<Branch<'t>>> {
        // Of an unknown subject one union of shapes is asked, which becomes its type as it stands.
        let is_unknown = general.is_empty() && !self.is_transparent(ty)?;
        let (mut branches, mut shapes) = (Vec::new(), Vec::new());
        let mut earlier = Earlier::default();
        for (pattern, body) in arms {
            let accepted = self.cx.accepted(pattern)?;
            let outside = !earlier.overlapping(&mut self.cx.arena, accepted)?;
            let input = self.cx.arena.intersection([ty, accepted, outside]);
            let mut branch = Branch { pattern: Some(pattern), body, input, captures: None };
            if is_unknown {
                let mut captures = Captures::new();
                let shape = self.outer_shape(pattern, input, &mut captures)?;
                shapes.push(self.cx.arena.meet(shape, outside));
                branch.captures = Some(captures);
            } else if !general.is_empty() && !self.cx.arena.is_empty(input)? {
                branch.captures = Some(self.cx.captures(input, pattern)?);
            }
            branches.push(branch);
        }
        let accepted = self.cx.arena.union(earlier.all);
        let shape = if is_unknown { self.cx.arena.union(shapes) } else { accepted };
        if general.is_empty() {
            self.require(term.span(), ty, shape, Reason::Matched(accepted))?;
        } else if !self.cx.arena.is_subtype(ty, accepted)? {
            self.state.has_clashed = true;
            return Err(Fault::not_exhaustive(term.span(), self.cx.arena.difference(ty, accepted)).into());
        }
        Ok(branches)
    }

    /// As [`Self::shape`], but a variable that names the whole value has the type `input`.
    fn outer_shape(&mut self, pattern: &Pattern, input: Ty, captures: &mut Captures) -> Checked<Ty> {
        match pattern.kind() {
            PatternKind::Capture(x) => {
                captures.push((x.clone(), input));
                Ok(Ty::ANY)
            }
            PatternKind::And(left, right) => with_stack(|| {
                let sides =
                    [self.outer_shape(left, input, captures)?, self.outer_shape(right, input, captures)?];
                Ok(self.cx.arena.intersection(sides))
            }),
            _ => {
                let first = captures.len();
                for x in pattern.variables() {
                    captures.push((x, self.fresh()));
                }
                self.shape(pattern, &captures[first..].iter().cloned().collect())
            }
        }
    }

    /// The values that match `pattern` and give each variable a value of its type.
    fn shape(&mut self, pattern: &Pattern, variables: &FxHashMap<Name, Ty>) -> Checked<Ty> {
        if let PatternKind::Capture(x) = pattern.kind() {
            return Ok(variables.get(x).copied().unwrap_or(Ty::ANY));
        }
        let mut children = Vec::new();
        pattern.kind().for_each_child(|child| children.push(child));
        let parts = children.iter().map(|child| with_stack(|| self.shape(child, variables)));
        let mut parts = parts.collect::<Checked<Vec<Ty>>>()?;
        if let (PatternKind::Or(left, _), [_, second]) = (pattern.kind(), &mut parts[..]) {
            let first = self.cx.accepted(left)?;
            let both = self.cx.arena.meet(*second, first);
            if !self.cx.arena.is_empty(both)? {
                *second = self.cx.arena.difference(*second, first);
            }
        }
        self.cx.assemble(pattern, &parts)
    }

    /// `input / pattern`, by projection as far as the form of `input` is known.
    fn take_apart(&mut self, input: Ty, pattern: &Pattern, captures: &mut Captures) -> Checked<()> {
        if !self.is_flexible(input) {
            captures.extend(self.cx.captures(input, pattern)?);
            return Ok(());
        }
        let is_transparent = self.is_transparent(input)?;
        with_stack(|| match pattern.kind() {
            PatternKind::Type(_) => Ok(()),
            PatternKind::And(left, right) => {
                [left, right].into_iter().try_for_each(|side| self.take_apart(input, side, captures))
            }
            PatternKind::Tuple(items) if is_transparent => (0..items.len()).try_for_each(|index| {
                let component = self.cx.component(input, index, items.len())?;
                self.take_apart(component, &items[index], captures)
            }),
            PatternKind::Record { fields, .. } if is_transparent => {
                fields.iter().try_for_each(|(label, item)| {
                    let field = self.cx.field(input, label)?;
                    self.take_apart(field, item, captures)
                })
            }
            _ => {
                let shape = self.outer_shape(pattern, input, captures)?;
                self.require(pattern.span(), input, shape, Reason::Expected)
            }
        })
    }

    fn branches(
        &mut self,
        term: &Term,
        (subject, typed, general): (&Term, Typed, &[Var]),
        branches: Vec<Branch>,
        mut expected: Option<Ty>,
    ) -> Checked<Typed> {
        if self.is_search() && expected.is_none() && self.is_flexible(typed.ty) {
            expected = Some(self.fresh());
        }
        let (mut types, mut premises) = (Vec::new(), vec![typed.proof]);
        let (mut skipped, mut labels) = (Vec::new(), Vec::new());
        for (index, branch) in branches.into_iter().enumerate() {
            let (input, pattern) = (branch.input, branch.pattern.map(Pattern::span));
            let is_live = !self.cx.arena.is_empty(input)?;
            let is_unsure = is_live && general.is_empty() && self.is_flexible(input);
            if is_unsure {
                self.probe(input, Place::Branch(pattern));
            } else if self.state.purpose == Purpose::Own {
                self.state.branches.extend(pattern.map(|span| (span, is_live)));
            }
            if !is_live {
                skipped.push(index);
                continue;
            }
            let is_guarded = is_unsure && self.is_search();
            if is_guarded {
                self.state.labels += 1;
                labels.push((index, premises.len(), self.state.labels));
                self.state.guarded.push(Way { label: Some(self.state.labels), ..Way::default() });
            }
            let (ty, proof) = self.branch(subject, general, branch, expected)?;
            if is_guarded {
                self.offer_to_rule_out(input);
            }
            types.push(ty);
            premises.push(proof);
        }
        let ty = expected.unwrap_or_else(|| self.cx.arena.union(types));
        let typed = self.cx.step(rule_for(term), term, ty, &premises);
        self.cx.amend(typed, |step| step.skipped = skipped);
        self.state.notes.guarded(typed.proof, labels);
        Ok(typed)
    }

    /// Either the constraints of the branch that was just typed hold, or no value reaches it.
    fn offer_to_rule_out(&mut self, input: Ty) {
        let ruled_out = Way { is_last_resort: self.state.purpose == Purpose::Earlier, ..Way::to(input) };
        let ways = self.state.guarded.pop().into_iter().chain([ruled_out]).collect();
        let choice = Choice::new(ways, self.state.store.no_cause());
        match self.state.guarded.last_mut() {
            Some(outer) => outer.choices.push(choice),
            None => self.state.store.add_choice(choice),
        }
    }

    fn branch(
        &mut self,
        subject: &Term,
        general: &[Var],
        branch: Branch,
        expected: Option<Ty>,
    ) -> Checked<(Ty, Proof)> {
        let mut captures = Captures::new();
        match (branch.captures, branch.pattern) {
            (None, Some(pattern)) => self.take_apart(branch.input, pattern, &mut captures)?,
            (known, _) => captures.extend(known.into_iter().flatten()),
        }
        let mut refined = Captures::new();
        for (x, ty) in self.cx.refinements(subject, branch.input)? {
            if captures.iter().all(|(captured, _)| *captured != x)
                && self.is_worth_refining(&x, ty, general)?
            {
                refined.push((x, ty));
            }
        }
        let mark = self.cx.mark();
        for (x, ty) in refined.into_iter().chain(captures) {
            let mut quantified = if general.is_empty() { Vec::new() } else { self.cx.arena.variables(ty) };
            quantified.retain(|var| general.contains(var));
            self.cx.bind(&x, Scheme { quantified, ty });
        }
        let result = self.check(branch.body, expected)?;
        Ok((result.ty, self.cx.discharge(mark, result.proof)))
    }

    /// Whether `x : ty` says more than the assumption that it would hide, and loses no polymorphism.
    fn is_worth_refining(&mut self, x: &Name, ty: Ty, general: &[Var]) -> Checked<bool> {
        let known = self.cx.lookup(x, Default::default())?;
        if self.is_retyped_function(x) || (!known.quantified.is_empty() && general.is_empty()) {
            return Ok(false);
        }
        Ok(!self.cx.arena.is_subtype(known.ty, ty)?)
    }
}

/// What the earlier patterns of a match accept.
#[derive(Default)]
struct Earlier {
    all: Vec<Ty>,
}

impl Earlier {
    /// Adds `accepted`, and returns the union of those before it that it overlaps.
    fn overlapping(&mut self, arena: &mut crate::Arena, accepted: Ty) -> Limited<Ty> {
        arena.spend(self.all.len() / 4)?;
        let mut found = Vec::new();
        for &earlier in &self.all {
            if !arena.are_disjoint(earlier, accepted)? {
                found.push(earlier);
            }
        }
        self.all.push(accepted);
        Ok(arena.union(found))
    }
}
