//! Types as patterns that values flow through.
//!
//! A *template* is a type whose quantified variables have been renamed to *holes*, which an instance fills. Its
//! *outline* is what a test can see of it: `Any` for each hole, and every function for each arrow.

use super::equations::Equations;
use super::forms::{Slot, literals};
use crate::program::Limited;
use crate::types::{Polarity, View};
use crate::{Arena, FieldTy, Solution, Ty, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// One clause of a template.
pub(super) struct Case {
    pub ty: Ty,
    pub outline: Ty,
    /// The numbers of the holes that it is within.
    pub holes: Vec<usize>,
    /// Its tuple or record: the shape, and what is in each slot, optional ones included.
    pub product: Option<(Ty, Vec<(Slot, Ty)>)>,
    /// If the row of its record is a hole: the hole, and the record with any values in its fields.
    pub row: Option<(Var, Ty)>,
    pub arrows: Vec<(Ty, Ty)>,
    /// Whether it says something that the fields above and the outline leave out.
    pub is_opaque: bool,
    /// Whether a later case has some of its outline.
    pub is_contested: bool,
}

/// The parameters of one curried arrow, and its result.
pub(super) struct Row {
    pub parameters: Vec<Ty>,
    pub result: Ty,
}

#[derive(Default)]
pub(super) struct Templates {
    holes: Vec<Var>,
    numbers: FxHashMap<Var, usize>,
    open: FxHashMap<Ty, bool>,
    arrowed: FxHashMap<Ty, bool>,
    outlines: FxHashMap<Ty, Ty>,
    cases: FxHashMap<Ty, Arc<[Case]>>,
    directed: FxHashMap<Ty, bool>,
}

impl Templates {
    pub fn template(&mut self, arena: &mut Arena, quantified: &[Var], ty: Ty) -> Limited<Ty> {
        while self.holes.len() < quantified.len() {
            let hole = arena.fresh_variable();
            self.numbers.insert(hole, self.holes.len());
            self.holes.push(hole);
        }
        let renaming: Solution =
            quantified.iter().zip(&self.holes).map(|(&var, &hole)| (var, hole.into())).collect();
        arena.substitute(ty, &renaming)
    }

    pub fn holes(&self, count: usize) -> &[Var] {
        &self.holes[..count]
    }

    pub fn number(&self, var: Var) -> Option<usize> {
        self.numbers.get(&var).copied()
    }

    /// `template` with `types` in its holes.
    pub fn filled(&self, arena: &mut Arena, template: Ty, types: &[Ty]) -> Limited<Ty> {
        arena
            .substitute(template, &Solution::from_iter(self.holes.iter().copied().zip(types.iter().copied())))
    }

    pub fn has_holes(&mut self, arena: &mut Arena, ty: Ty) -> bool {
        let numbers = &self.numbers;
        !arena.is_closed(ty)
            && *self
                .open
                .entry(ty)
                .or_insert_with(|| arena.variables(ty).iter().any(|var| numbers.contains_key(var)))
    }

    /// Whether `ty` tells functions apart somewhere.
    pub fn has_arrows(&mut self, arena: &mut Arena, ty: Ty) -> Limited<bool> {
        if let Some(&known) = self.arrowed.get(&ty) {
            return Ok(known);
        }
        let (mut seen, mut pending) = (FxHashSet::default(), vec![ty]);
        while let Some(part) = pending.pop() {
            arena.spend(1)?;
            let known = self.arrowed.get(&part).copied();
            if known == Some(false) || !seen.insert(part) {
                continue;
            }
            match arena.view(part)? {
                _ if known == Some(true) => return Ok(*self.arrowed.entry(ty).or_insert(true)),
                View::Any
                | View::Empty
                | View::Constants
                | View::Variable(_)
                | View::Arrow(Ty::EMPTY, Ty::ANY) => {}
                View::Arrow(..) => return Ok(*self.arrowed.entry(ty).or_insert(true)),
                View::Union(parts) | View::Intersection(parts) => pending.extend(parts),
                View::Not(inner) => pending.push(inner),
                _ => {
                    let node = arena.unfold(part)?;
                    pending.extend(arena.parts(node).into_iter().map(|(part, _)| part));
                }
            }
        }
        self.arrowed.extend(seen.into_iter().map(|part| (part, false)));
        Ok(false)
    }

    pub fn outline(&mut self, arena: &mut Arena, ty: Ty) -> Limited<Ty> {
        if let Some(&known) = self.outlines.get(&ty) {
            return Ok(known);
        }
        let outline = if self.has_arrows(arena, ty)? {
            let mut equations = Equations::default();
            let outline = self.erased(arena, ty, &mut equations)?;
            equations.solve(arena, outline)?
        } else {
            // This keeps the names, where each hole has an extreme.
            let mut extremes = Solution::new();
            for (var, polarity) in
                arena.polarities(ty)?.into_iter().filter(|(var, _)| self.numbers.contains_key(var))
            {
                match polarity {
                    Polarity::Covariant => extremes.push((var, Ty::ANY)),
                    Polarity::Contravariant => extremes.push((var, Ty::EMPTY)),
                    Polarity::Both => {}
                }
            }
            let outline = arena.substitute(ty, &extremes)?;
            if self.has_holes(arena, outline) {
                let mut equations = Equations::default();
                let outline = self.erased(arena, outline, &mut equations)?;
                equations.solve(arena, outline)?
            } else {
                outline
            }
        };
        self.outlines.insert(ty, outline);
        Ok(outline)
    }

    fn erased(&mut self, arena: &mut Arena, ty: Ty, equations: &mut Equations<Ty>) -> Limited<Ty> {
        let (view, has_holes, has_arrows) =
            (arena.view(ty)?, self.has_holes(arena, ty), self.has_arrows(arena, ty)?);
        let mut each = |arena: &mut Arena, types: Vec<Ty>, equations: &mut Equations<Ty>| {
            types
                .into_iter()
                .map(|ty| arena.descend(|arena| self.erased(arena, ty, equations)))
                .collect::<Limited<Vec<_>>>()
        };
        Ok(match view {
            View::Arrow(..) => arena.functions(),
            View::Variable(_) | View::Not(_) if has_holes => Ty::ANY,
            View::Any | View::Empty | View::Constants | View::Variable(_) | View::Not(_) => ty,
            _ if !has_holes && !has_arrows => ty,
            View::Union(parts) => {
                let parts = each(arena, parts, equations)?;
                arena.union(parts)
            }
            View::Intersection(parts) => {
                let parts = each(arena, parts, equations)?;
                arena.intersection(parts)
            }
            _ => {
                let node = arena.unfold(ty)?;
                let (parts, variances): (Vec<_>, Vec<_>) = arena.parts(node).into_iter().unzip();
                if variances.iter().any(|&variance| variance != Polarity::Covariant) {
                    return Ok(if has_holes { Ty::ANY } else { ty });
                } else if let Some(known) = equations.enter(arena, node) {
                    return Ok(known);
                }
                let parts = each(arena, parts, equations)?;
                equations.leave(node, arena.with_parts(node, &parts))
            }
        })
    }

    /// Those that ask least come first, and those that a hole takes whole come last.
    pub fn cases(&mut self, arena: &mut Arena, ty: Ty) -> Limited<Arc<[Case]>> {
        if let Some(known) = self.cases.get(&ty) {
            return Ok(known.clone());
        }
        let cases = arena.clauses(ty)?.into_iter().map(|clause| self.case(arena, clause));
        let mut cases = cases.collect::<Limited<Vec<_>>>()?;
        cases.sort_by_key(|case| (case.outline != case.ty, case.holes.len()));
        for index in 0..cases.len() {
            for later in (index + 1..cases.len())
                .take_while(|_| cases[index].outline != cases[index].ty)
                .collect::<Vec<_>>()
            {
                cases[index].is_contested |=
                    !arena.are_disjoint(cases[index].outline, cases[later].outline)?;
            }
        }
        Ok(self.cases.entry(ty).or_insert(cases.into()).clone())
    }

    fn case(&mut self, arena: &mut Arena, ty: Ty) -> Limited<Case> {
        let outline = self.outline(arena, ty)?;
        let (holes, product, row, arrows, is_opaque, is_contested) = Default::default();
        let mut case = Case { ty, outline, holes, product, row, arrows, is_opaque, is_contested };
        for literal in literals(arena, ty)? {
            match arena.view(literal)? {
                View::Arrow(domain, codomain) if domain != Ty::EMPTY => case.arrows.push((domain, codomain)),
                _ if self.outline(arena, literal)? == literal => {}
                View::Variable(var) => case.holes.extend(self.number(var)),
                View::Tag(tag, content) => {
                    case.product = Some((arena.tag(&tag, Ty::ANY), vec![(Slot::Content(tag), content)]));
                }
                View::RestTuple(parts, rest) if self.outline(arena, rest)? == rest => {
                    let shape = arena.rest_tuple(&vec![Ty::ANY; parts.len()], rest);
                    case.product = Some((shape, (0..).map(Slot::Index).zip(parts).collect()));
                }
                View::Tuple(parts) => {
                    let slots = (0..parts.len()).map(|index| Slot::Component { index, arity: parts.len() });
                    case.product = Some((
                        arena.exact_tuple(&vec![Ty::ANY; parts.len()]),
                        slots.zip(parts.iter().copied()).collect(),
                    ));
                }
                View::Record { fields, open } => {
                    let mut loose = Vec::new();
                    for field in &fields {
                        let ty = if field.optional { self.outline(arena, field.ty)? } else { Ty::ANY };
                        loose.push(FieldTy { ty, ..field.clone() });
                    }
                    let parts = fields.into_iter().map(|field| (Slot::Field(field.label), field.ty));
                    case.product = Some((arena.record(&loose, open), parts.collect()));
                }
                View::Row { fields, row }
                    if literal == ty
                        && let View::Variable(hole) = arena.view(row)?
                        && self.number(hole).is_some() =>
                {
                    let loose =
                        Vec::from_iter(fields.iter().map(|field| FieldTy { ty: Ty::ANY, ..field.clone() }));
                    case.row = Some((hole, arena.record_with_row(&loose, row)));
                    let open = arena.record(&fields, true);
                    case.product = self.case(arena, open)?.product;
                }
                _ => case.is_opaque = true,
            }
        }
        Ok(case)
    }

    /// How many arguments a function of this type takes before its holes are filled.
    pub fn arity(&mut self, arena: &mut Arena, function: Ty) -> Limited<usize> {
        let (mut level, mut seen, mut arity) = (vec![function], FxHashSet::default(), 0);
        loop {
            let mut results = Vec::new();
            for ty in level {
                match &self.cases(arena, ty)?[..] {
                    [case] if !case.arrows.is_empty() && case.holes.is_empty() && !seen.contains(&ty) => {
                        results.extend(case.arrows.iter().map(|&(_, result)| (ty, result)));
                    }
                    _ => return Ok(arity),
                }
            }
            seen.extend(results.iter().map(|&(ty, _)| ty));
            (level, arity) = (results.into_iter().map(|(_, result)| result).collect(), arity + 1);
        }
    }

    /// The arrows of `function`, each taken `count` parameters deep.
    pub fn rows(&mut self, arena: &mut Arena, function: Ty, count: usize) -> Limited<Vec<Row>> {
        let mut rows = vec![Row { parameters: Vec::new(), result: function }];
        for _ in 0..count {
            for row in std::mem::take(&mut rows) {
                for &(domain, result) in self.cases(arena, row.result)?.iter().flat_map(|case| &case.arrows) {
                    arena.spend(4)?;
                    rows.push(Row { parameters: [&row.parameters[..], &[domain]].concat(), result });
                }
            }
        }
        Ok(rows)
    }

    /// Whether the arguments of a function of this type tell what is best for each hole, with no choice to make.
    pub fn is_directed(&mut self, arena: &mut Arena, function: Ty) -> Limited<bool> {
        if let Some(&known) = self.directed.get(&function) {
            return Ok(known);
        }
        let (mut pending, mut seen, mut is_directed) = (vec![(function, true)], FxHashSet::default(), true);
        while is_directed && let Some((ty, is_given)) = pending.pop() {
            if !self.has_holes(arena, ty) || !seen.insert((ty, is_given)) {
                continue;
            }
            for case in self.cases(arena, ty)?.iter() {
                let parts = case.product.iter().flat_map(|(_, parts)| parts);
                pending.extend(parts.map(|&(_, part)| (part, is_given)));
                pending
                    .extend(case.arrows.iter().flat_map(|&(from, to)| [(from, !is_given), (to, is_given)]));
                let sources =
                    case.holes.len() + usize::from(case.product.is_some() || !case.arrows.is_empty());
                is_directed &= !case.is_opaque
                    && case.row.is_none()
                    && if is_given { sources < 2 } else { !case.is_contested };
                if is_given && case.arrows.len() > 1 {
                    is_directed &= self.has_disjoint_rows(arena, case.ty)?;
                }
            }
        }
        self.directed.insert(function, is_directed);
        Ok(is_directed)
    }

    fn has_disjoint_rows(&mut self, arena: &mut Arena, function: Ty) -> Limited<bool> {
        let (arity, mut earlier) = (self.arity(arena, function)?, Ty::EMPTY);
        for row in self.rows(arena, function, arity)? {
            let domain = arena.tuple(&row.parameters);
            let domain = self.outline(arena, domain)?;
            if !arena.are_disjoint(domain, earlier)? {
                return Ok(false);
            }
            earlier = arena.join(earlier, domain);
        }
        Ok(true)
    }
}
