//! The search among connectives: it opens intersections and splits unions, until a clause is left.
//!
//! A wide intersection, such as the negation of a large union, is opened last, and at first only for the parts
//! that look useful. A wide union is split only into the cases that have the right tag.

use super::{Found, Limited, Literals, Prover, StepId};
use rustc_hash::FxHashMap;
use semsub_spec::proof::Rule;
use semsub_spec::proof::internal::{Column, Literal, Sort, Step};
use semsub_spec::with_stack;
use smallvec::SmallVec;
use std::ops::Range;

/// The most cases that are simply tried in turn.
pub(super) const NARROW: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Fresh,
    /// A wide intersection whose likely parts have been added.
    Sampled,
    Used,
}

struct Entry {
    literal: Literal,
    state: State,
    /// What `places` held for it before.
    hidden: u32,
}

/// The literals of all the goals under examination. Those of the innermost start at `base`.
#[derive(Default)]
pub(super) struct Branch {
    entries: Vec<Entry>,
    base: usize,
    /// For each type and sign, one more than its latest place in `entries`.
    places: Vec<[u32; 2]>,
    lemmas: FxHashMap<Literal, StepId>,
}

impl Branch {
    fn place(&self, literal: Literal) -> Option<usize> {
        let place = self.places.get(literal.number())?[usize::from(literal.is_negated())] as usize;
        place.checked_sub(1).filter(|&place| place >= self.base)
    }

    fn holds(&self, literal: Literal) -> bool {
        literal == Literal::ANY || self.place(literal).is_some()
    }

    fn push(&mut self, literal: Literal) {
        if self.places.len() <= literal.number() {
            self.places.resize(literal.number() + 1, [0; 2]);
        }
        let place = &mut self.places[literal.number()][usize::from(literal.is_negated())];
        let hidden = std::mem::replace(place, self.entries.len() as u32 + 1);
        self.entries.push(Entry { literal, state: State::Fresh, hidden });
    }

    fn truncate(&mut self, height: usize) {
        for Entry { literal, hidden, .. } in self.entries.drain(height..).rev() {
            self.places[literal.number()][usize::from(literal.is_negated())] = hidden;
        }
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.entries[self.base..].iter().map(|entry| entry.literal)
    }
}

/// The basic types and constructors of a branch.
#[derive(Default)]
pub(super) struct Clause {
    pub positives: Literals,
    pub negatives: Literals,
}

/// A union to split.
struct Choice {
    place: usize,
    /// How many of its cases are not plainly impossible.
    live: usize,
    /// The literal whose tag rules the others out, and where the tag stands.
    by: Option<(Literal, Option<Column>)>,
}

/// The intersections that were opened, each with the places of the parts that it added.
type Openings = SmallVec<[(Literal, Range<usize>); 2]>;

impl Prover<'_> {
    pub(super) fn search_afresh(&mut self, goal: &[Literal]) -> Found {
        let height = self.branch.entries.len();
        let outer = std::mem::replace(&mut self.branch.base, height);
        let found = self.suppose(None, goal, 0);
        self.branch.base = outer;
        found
    }

    /// Searches with `literals` added, which are parts of `whole` if that is given.
    ///
    /// The branch's clause is known to have an element if it has just `tried` literals.
    fn suppose(&mut self, whole: Option<Literal>, literals: &[Literal], tried: usize) -> Found {
        let (height, mut openings) = (self.branch.entries.len(), Openings::new());
        let mut found = self.extend(whole, literals, &mut openings);
        if found == Ok(None) {
            found = with_stack(|| self.search(tried));
        }
        let found = found
            .map(|step| Some(openings.into_iter().rev().fold(step?, |step, each| self.open(step, each))));
        self.branch.truncate(height);
        found
    }

    /// Adds literals and the parts of the narrow intersections among them; stops at a contradiction.
    fn extend(&mut self, whole: Option<Literal>, literals: &[Literal], openings: &mut Openings) -> Found {
        let mut next = self.branch.entries.len();
        let mut found = self.add_literals(whole, literals.iter().copied(), openings)?;
        while found.is_none()
            && let Some(&Entry { literal, .. }) = self.branch.entries.get(next)
        {
            if self.table.is_union(!literal) && self.width(!literal)? <= NARROW {
                self.branch.entries[next].state = State::Used;
                let cases = self.table.cases(!literal)?;
                found = self.add_literals(Some(literal), cases.list.iter().map(|&case| !case), openings)?;
            }
            next += 1;
        }
        Ok(found)
    }

    fn add_literals(
        &mut self,
        whole: Option<Literal>,
        literals: impl Iterator<Item = Literal>,
        openings: &mut Openings,
    ) -> Found {
        let (start, mut clash) = (self.branch.entries.len(), None);
        for literal in literals {
            if !self.branch.holds(literal) {
                self.branch.push(literal);
                clash = clash.or(self.branch.holds(!literal).then_some(literal));
            }
        }
        self.spend(1 + self.branch.entries.len() - start)?;
        openings.extend(whole.map(|whole| (whole, start..self.branch.entries.len())));
        match clash {
            None => Ok(None),
            Some(Literal::EMPTY) => self.axiom(Rule::Same, vec![Literal::EMPTY]),
            Some(literal) => self.axiom(Rule::Same, vec![literal, !literal]),
        }
    }

    /// `[Open]`, if `premise` uses a part of `whole`.
    fn open(&mut self, premise: StepId, (whole, parts): (Literal, Range<usize>)) -> StepId {
        let is_part = |literal| self.branch.place(literal).is_some_and(|place| parts.contains(&place));
        let used = &self.steps[premise].sequent;
        if !used.iter().any(|&literal| is_part(literal)) {
            return premise;
        }
        let sequent = used.iter().copied().filter(|&literal| !is_part(literal)).chain([whole]).collect();
        self.add(Step {
            rule: Rule::Open,
            sequent,
            on: Some(whole),
            premises: vec![premise],
            ..Step::default()
        })
    }

    fn search(&mut self, mut tried: usize) -> Found {
        let (mut clause, mut unions, mut unopened) = (Clause::default(), SmallVec::<[usize; 4]>::new(), None);
        let mut wide = Literals::new();
        self.spend(1 + (self.branch.entries.len() - self.branch.base) / 4)?;
        for (place, &Entry { literal, state, .. }) in
            self.branch.entries.iter().enumerate().skip(self.branch.base)
        {
            if state == State::Used {
            } else if self.table.is_union(literal) {
                unions.push(place);
            } else if self.table.is_union(!literal) {
                wide.push(literal);
                let is_sooner =
                    unopened.is_none_or(|(_, other)| other == State::Sampled && state == State::Fresh);
                unopened = if is_sooner { Some((place, state)) } else { unopened };
            } else if self.table.sort(literal).is_some() {
                clause.positives.push(literal);
            } else if self.table.sort(!literal).is_some() {
                clause.negatives.push(literal);
            }
        }
        if let Some(step) = self.different_kinds(&clause.positives) {
            return Ok(Some(step));
        }
        for whole in wide {
            if let Some(case) = self.known_case(!whole)? {
                return self.suppose(Some(whole), &[!case], tried);
            }
        }
        let choice = self.best_choice(&unions, &clause.positives)?;
        let size = clause.positives.len() + clause.negatives.len();
        let is_forced = choice.as_ref().is_some_and(|choice| choice.live <= 1);
        if size != tried && (!is_forced || self.is_quickly_settled(&clause)?) {
            if let Some(step) = self.close(&clause)? {
                return Ok(Some(step));
            }
            tried = size;
        }
        match (choice, unopened) {
            (Some(choice), _) => self
                .with_state(choice.place, State::Used, |prover, union| prover.split(union, choice.by, tried)),
            (None, Some((place, state))) => self.open_wide(place, state, &clause, tried),
            (None, None) => Ok(None),
        }
    }

    fn is_quickly_settled(&mut self, clause: &Clause) -> Limited<bool> {
        let Some((&newest, older)) = clause.positives.split_last() else { return Ok(false) };
        Ok(self.table.sort(newest) == Some(Sort::Constant) || self.is_apart_from(newest, older)?)
    }

    fn with_state(
        &mut self,
        place: usize,
        state: State,
        search: impl FnOnce(&mut Self, Literal) -> Found,
    ) -> Found {
        let before = std::mem::replace(&mut self.branch.entries[place].state, state);
        let found = search(self, self.branch.entries[place].literal);
        self.branch.entries[place].state = before;
        found
    }

    /// A case of `union` that the branch holds.
    fn known_case(&mut self, union: Literal) -> Limited<Option<Literal>> {
        let cases = self.table.cases(union)?;
        let mut known = self.branch.literals().chain([Literal::ANY]);
        Ok(match cases.list.len() <= NARROW {
            true => cases.list.iter().copied().find(|&case| self.branch.holds(case)),
            false => known.find(|literal| cases.set.contains(literal)),
        })
    }

    /// Whether supposing `case` is seen at once to contradict the branch.
    fn is_ruled_out(&mut self, case: Literal, positives: &[Literal]) -> Limited<bool> {
        Ok(self.branch.holds(!case)
            || self.lemma_for(case).is_some()
            || self.table.is_union(!case) && self.known_case(!case)?.is_some()
            || self.is_apart_from(case, positives)?)
    }

    /// The step that last ruled out `case`, if the branch holds all else that it used.
    fn lemma_for(&self, case: Literal) -> Option<StepId> {
        let lemma = self.branch.lemmas.get(&case).copied();
        lemma.filter(|&step| self.beside(step, case).all(|literal| self.branch.holds(literal)))
    }

    /// Searches with one case of a union. A proof that rests on no assumption serves again in any goal.
    fn suppose_case(&mut self, case: Literal, tried: usize) -> Found {
        if let Some(lemma) = self.lemma_for(case) {
            return Ok(Some(lemma));
        }
        let (found, is_final) = self.watching_assumptions(|prover| prover.suppose(None, &[case], tried));
        if let (&Ok(Some(step)), true) = (&found, is_final) {
            self.branch.lemmas.insert(case, step);
        }
        found
    }

    fn open_wide(&mut self, place: usize, state: State, clause: &Clause, tried: usize) -> Found {
        let whole = self.branch.entries[place].literal;
        let cases = self.table.cases(!whole)?;
        let (parts, is_all) = match state {
            State::Fresh => self.likely_parts(whole, clause)?,
            _ => (cases.list.iter().map(|&case| !case).collect(), true),
        };
        let state = if is_all { State::Used } else { State::Sampled };
        self.with_state(place, state, |prover, whole| prover.suppose(Some(whole), &parts, tried))
    }

    /// The union with the fewest possible cases, of those that no literal of the branch is a case of.
    fn best_choice(&mut self, unions: &[usize], positives: &[Literal]) -> Limited<Option<Choice>> {
        let mut best: Option<Choice> = None;
        for &place in unions {
            let union = self.branch.entries[place].literal;
            let cases = self.table.cases(union)?;
            self.spend(1)?;
            let choice = if self.known_case(union)?.is_some() {
                continue;
            } else if cases.list.len() > NARROW {
                let (live, by) = self.best_tag(union, positives)?;
                Choice { place, live, by }
            } else {
                let mut live = 0;
                for &case in &cases.list {
                    live += usize::from(!self.is_ruled_out(case, positives)?);
                }
                Choice { place, live, by: None }
            };
            if choice.live <= 1 {
                return Ok(Some(choice));
            }
            best = best.filter(|best| best.live <= choice.live).or(Some(choice));
        }
        Ok(best)
    }

    /// `[Cases]`
    fn split(&mut self, union: Literal, by: Option<(Literal, Option<Column>)>, tried: usize) -> Found {
        let (all, mut selected) = (self.table.cases(union)?, None);
        let mut step = Step { rule: Rule::Cases, sequent: vec![union], on: Some(union), ..Step::default() };
        if let Some((tagged, column)) = by
            && let Some(tag) = self.table.head(tagged, column.as_ref())?
        {
            selected = Some(self.table.tags(union, column.as_ref())?.allowing(tag).concat());
            (step.by, step.columns) = (Some(tagged), Vec::from_iter(column));
            step.sequent.push(tagged);
        }
        for &case in selected.as_ref().unwrap_or(&all.list) {
            match self.suppose_case(case, tried)? {
                Some(premise) if self.uses(premise, case) => {
                    step.sequent.extend(self.beside(premise, case));
                    step.premises.push(premise);
                }
                settled => return Ok(settled),
            }
        }
        Ok(Some(self.add(step)))
    }
}
