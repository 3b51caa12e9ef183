//! The elements worth trying for one question: each shape, then its labels. `products` has most shapes.

use super::outline::{Leaf, Outline, Standing, Truth};
use super::{Claim, Enumeration, Limited, Work, no_better};
use crate::types::keys::unmentioned;
use crate::types::membership::{is_constant_of, label_of};
use rustc_hash::FxHashMap;
use semsub_spec::{Constant, Element, ElementKind, Integer, Name, Shape, Type, TypeKind, with_stack};
use std::collections::BTreeSet;

/// Adds to the table what can be built from the elements kept so far.
pub(super) fn try_all(enumeration: &mut Enumeration, table: usize) -> Limited<()> {
    let outline = enumeration.tables[table].outline.clone();
    let mut builder = Builder { enumeration, table, outline: &outline, seen: FxHashMap::default() };
    let Some(start) = builder.advance(vec![Truth::Open; outline.len()])? else { return Ok(()) };
    builder.constants(&start)?;
    builder.tuples(&start)?;
    builder.maps(&start)?;
    builder.relations(&start)?;
    builder.instances(&start)?;
    builder.tagged(&start)
}

pub(super) struct Builder<'b, 'a> {
    pub enumeration: &'b mut Enumeration<'a>,
    table: usize,
    outline: &'b Outline,
    /// The unfinished elements of the present shape, by the number of steps taken.
    seen: FxHashMap<usize, Vec<Vec<Truth>>>,
}

/// A part of an element. `None` is a place left empty, or the result Ω.
pub(super) type Part = Option<Element>;

/// What the next part does to one open leaf.
pub(super) struct Test {
    pub line: usize,
    /// What a part that is there must meet to pass.
    pub claim: Claim,
    /// Whether `None` passes.
    pub none_passes: bool,
    /// Whether only parts that pass are of use.
    pub required: bool,
    pub passed: Truth,
    pub failed: Truth,
}

impl<'b> Builder<'b, '_> {
    /// Those at the edges of the basic types, and an unmentioned one of each kind.
    fn constants(&mut self, start: &Standing) -> Limited<()> {
        let one = Integer::from(1);
        let around = |n: &Integer| [n - &one, n.clone(), n + &one].map(Constant::Int);
        let mut constants = BTreeSet::new();
        for leaf in self.open(start) {
            match leaf.ty.kind() {
                TypeKind::Singleton(Constant::Int(n)) => constants.extend(around(n)),
                TypeKind::Interval(low, high) => constants.extend(low.iter().chain(high).flat_map(around)),
                TypeKind::Singleton(constant) => constants.extend([constant.clone()]),
                TypeKind::Bool => constants.extend([true, false].map(Constant::bool)),
                _ => {}
            }
        }
        let others = [Constant::String, Constant::Atom]
            .map(|kind| kind(unmentioned(0, |name| constants.contains(&kind(name.clone())))));
        for constant in [Constant::Int(0.into())].into_iter().chain(constants).chain(others) {
            if let Some(standing) =
                self.begin(start, |basic| is_constant_of(&constant, basic.kind()).into())?
            {
                self.labels(&standing, &Shape::Constant(constant), &mut Vec::new())?;
            }
        }
        Ok(())
    }

    fn relations(&mut self, start: &Standing) -> Limited<()> {
        let is_arrow = |t: &Type| open_if(matches!(t.kind(), TypeKind::Arrow(..)));
        let Some(standing) = self.begin(start, is_arrow)? else { return Ok(()) };
        let to_leave: Vec<_> = self.arrows(&standing, false).collect();
        self.grow(&standing, &to_leave, &mut Vec::new())
    }

    /// The empty relation is in every arrow, and one pair is enough to leave an arrow. So a relation
    /// needs at most one pair for each arrow `s → t` to leave: an argument in `s`, a result not in `t`.
    fn grow(
        &mut self,
        standing: &Standing,
        to_leave: &[Arrow],
        pairs: &mut Vec<(Element, Part)>,
    ) -> Limited<()> {
        let Some(((target, s, t), later)) = to_leave.split_first() else {
            return self.finish(standing, Shape::Relation(pairs.clone()));
        };
        if !self.is_worth_trying(standing, later.len())? {
            return Ok(());
        }
        if standing.is_open(target) {
            let to_stay_in: Vec<_> = self.arrows(standing, true).collect();
            let mut claims = Vec::new();
            for (_, domain, _) in &to_stay_in {
                claims.push((!self.enumeration.claim(domain)?, false));
            }
            claims.push((self.enumeration.claim(s)?, true));
            for (argument, outside_domain) in self.enumeration.elements(&claims)? {
                let (line, claim, failed) = (target.line, !self.enumeration.claim(t)?, Truth::No);
                let mut tests =
                    vec![Test { line, claim, none_passes: true, required: true, passed: Truth::Yes, failed }];
                for ((leaf, _, codomain), _) in to_stay_in.iter().zip(outside_domain).filter(|(_, out)| !out)
                {
                    let (line, claim, required) =
                        (leaf.line, self.enumeration.claim(codomain)?, standing.requires(leaf));
                    tests.push(Test {
                        line,
                        claim,
                        none_passes: false,
                        required,
                        passed: Truth::Open,
                        failed,
                    });
                }
                self.each_part(standing, &tests, &TypeKind::Any.into(), true, |builder, next, result| {
                    pairs.push((argument.clone(), result));
                    builder.grow(next, later, pairs)?;
                    pairs.pop();
                    Ok(())
                })?;
            }
        }
        match self.decide(standing, |leaf| (leaf.line == target.line).then_some(false))? {
            Some(next) => with_stack(|| self.grow(&next, later, pairs)),
            None => Ok(()),
        }
    }

    /// Goes on with each part in `among` kept for `tests`, and first with `None` if `or_none`.
    pub fn each_part(
        &mut self,
        standing: &Standing,
        tests: &[Test],
        among: &Type,
        or_none: bool,
        mut go_on: impl FnMut(&mut Self, &Standing, Part) -> Limited<()>,
    ) -> Limited<()> {
        let mut add = |builder: &mut Self, part: Part, row: Vec<bool>| {
            let mut truths = standing.truths.clone();
            for (test, passes) in tests.iter().zip(row) {
                truths[test.line] = if passes { test.passed } else { test.failed };
            }
            builder.advance(truths)?.map_or(Ok(()), |next| with_stack(|| go_on(builder, &next, part)))
        };
        if or_none {
            add(self, None, tests.iter().map(|test| test.none_passes).collect())?;
        }
        if self.is_promising(standing)? {
            let mut claims: Vec<_> = tests.iter().map(|test| (test.claim, test.required)).collect();
            if *among.kind() != TypeKind::Any {
                claims.push((self.enumeration.claim(among)?, true));
            }
            for (element, row) in self.enumeration.elements(&claims)? {
                add(self, Some(element), row)?;
            }
        }
        Ok(())
    }

    /// With no part left to add, the element is in each constructor that it has not left.
    pub fn finish(&mut self, standing: &Standing, shape: Shape) -> Limited<()> {
        match self.decide(standing, |leaf| label_of(leaf.ty.kind()).is_none().then_some(leaf.holds))? {
            Some(next) => self.labels(&next, &shape, &mut Vec::new()),
            None => Ok(()),
        }
    }

    /// Puts on or leaves off the label of the next variable, as the open claims about it would have.
    fn labels(&mut self, standing: &Standing, shape: &Shape, labels: &mut Vec<Name>) -> Limited<()> {
        let Some(label) = self.open(standing).find_map(|leaf| label_of(leaf.ty.kind())) else {
            let element =
                ElementKind { shape: shape.clone(), labels: labels.iter().cloned().collect() }.into();
            self.enumeration.keep(self.table, element, self.outline.best_row(standing));
            return Ok(());
        };
        let is_about = |leaf: &Leaf| label_of(leaf.ty.kind()) == Some(label);
        for labelled in self.open(standing).filter(is_about).map(|leaf| leaf.holds) {
            if let Some(next) =
                self.decide(standing, |leaf| is_about(leaf).then_some(leaf.holds == labelled))?
            {
                labels.extend(labelled.then(|| label.into()));
                with_stack(|| self.labels(&next, shape, labels))?;
                labels.pop_if(|_| labelled);
            }
        }
        Ok(())
    }

    /// Starts on a shape, given whether its elements are in each type that is not a variable.
    pub fn begin(&mut self, start: &Standing, is_in: impl Fn(&Type) -> Truth) -> Limited<Option<Standing>> {
        self.seen.clear();
        if !self.is_promising(start)? {
            return Ok(None);
        }
        self.decide(start, |leaf| match is_in(leaf.ty) {
            truth if truth == Truth::Open || label_of(leaf.ty.kind()).is_some() => None,
            truth => Some(truth == leaf.holds.into()),
        })
    }

    /// Closes the open claims for which `is_met` has an answer.
    pub fn decide(
        &self,
        standing: &Standing,
        is_met: impl Fn(&Leaf) -> Option<bool>,
    ) -> Limited<Option<Standing>> {
        let mut truths = standing.truths.clone();
        for leaf in self.open(standing) {
            truths[leaf.line] = is_met(&leaf).map_or(Truth::Open, Truth::from);
        }
        self.advance(truths)
    }

    /// The standing that `truths` lead to, unless no ending could make the element worth keeping.
    fn advance(&self, truths: Vec<Truth>) -> Limited<Option<Standing>> {
        self.enumeration.spend(0)?;
        let Some(standing) = self.outline.settle(truths, &self.enumeration.work) else { return Ok(None) };
        Ok(self.is_promising(&standing)?.then_some(standing))
    }

    fn is_promising(&self, standing: &Standing) -> Limited<bool> {
        self.enumeration.is_new(self.table, &self.outline.best_row(standing))
    }

    /// Whether no element tried before stood as well at this step.
    pub fn is_worth_trying(&mut self, standing: &Standing, step: usize) -> Limited<bool> {
        let seen = self.seen.entry(step).or_default();
        self.enumeration.spend(Work::ALLOCATION / 10 + seen.len() * (1 + self.outline.len() / 8))?;
        let is_new = !seen.iter().any(|other| no_better(&standing.truths, other));
        seen.extend(is_new.then(|| standing.truths.clone()));
        Ok(is_new)
    }

    pub fn open<'s>(&self, standing: &'s Standing) -> impl Iterator<Item = Leaf<'b>> + use<'b, 's> {
        self.outline.leaves().filter(|leaf| standing.is_open(leaf))
    }

    /// The open claims to be in an arrow (`holds`), or to be outside one.
    fn arrows<'s>(
        &self,
        standing: &'s Standing,
        holds: bool,
    ) -> impl Iterator<Item = Arrow<'b>> + use<'b, 's> {
        self.open(standing).filter_map(move |leaf| match leaf.ty.kind() {
            TypeKind::Arrow(s, t) if leaf.holds == holds => Some((leaf, s, t)),
            _ => None,
        })
    }
}

/// A claim about an arrow, with its domain and codomain.
type Arrow<'a> = (Leaf<'a>, &'a Type, &'a Type);

pub(super) fn open_if(possible: bool) -> Truth {
    if possible { Truth::Open } else { Truth::No }
}
