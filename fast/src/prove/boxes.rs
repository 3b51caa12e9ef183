//! Clauses of tuples, maps and tagged types: a box, less some rows.
//!
//! A row keeps only the cells that the box is not yet proved to lie within. The box is split on a cell of the
//! shortest row, until a row has none left or a column is empty.

use super::{Found, Limited, Literals, Prover, StepId};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::proof::Rule;
use semsub_spec::proof::internal::{Column, Form, Head, Literal, Mention, Product, Slot, Sort, Step};
use semsub_spec::with_stack;
use smallvec::SmallVec;
use std::sync::Arc;

type Products = SmallVec<[(Literal, Arc<Product>); 2]>;

/// What the box has in one column.
struct Side {
    column: Column,
    /// Each slot that says something, with the literal that it comes from.
    slots: SmallVec<[(Slot, Literal); 2]>,
}

impl Side {
    fn types(&self) -> impl Iterator<Item = Literal> {
        self.slots.iter().map(|(slot, _)| slot.ty)
    }

    fn required_by(&self) -> Option<Literal> {
        self.slots.iter().find(|(slot, _)| !slot.optional).map(|&(_, source)| source)
    }
}

#[derive(Clone)]
struct Row {
    literal: Literal,
    /// By the number of their side.
    cells: SmallVec<[(usize, Slot); 3]>,
    /// The latest of its cells that the box lies within, in [`Grid::covered`].
    covered: Option<usize>,
}

/// Why the box lies within one cell.
struct Covered {
    side: usize,
    /// `None` where that is trivial.
    premise: Option<StepId>,
    sources: Literals,
    earlier: Option<usize>,
}

struct Grid {
    positives: Products,
    sides: Vec<Side>,
    numbers: FxHashMap<Column, usize>,
    covered: Vec<Covered>,
}

impl Grid {
    fn side(&mut self, column: &Column) -> usize {
        if let Some(&number) = self.numbers.get(column) {
            return number;
        }
        let slots = self.positives.iter().map(|(source, product)| (product.slot(column), *source));
        let slots = slots.filter(|(slot, _)| !slot.optional || slot.ty != Literal::ANY).collect();
        self.sides.push(Side { column: column.clone(), slots });
        self.numbers.insert(column.clone(), self.sides.len() - 1);
        self.sides.len() - 1
    }
}

/// What a split puts in its side, and the places of the rows that can matter there.
type Case = (Slot, Vec<usize>);

/// The rows that are left, or the proof that there is no need of any.
type Rows = Result<Vec<Row>, StepId>;

impl Prover<'_> {
    pub(super) fn products(&mut self, positives: &[Literal], negatives: &[Literal]) -> Found {
        let (positives, rows) = (self.as_products(positives)?, self.as_products(negatives)?);
        let (sides, numbers, covered) = Default::default();
        let grid = &mut Grid { positives: positives.clone(), sides, numbers, covered };
        if let Some(((_, newest), older)) = positives.split_last() {
            for (_, other) in older {
                if let Some(side) = self.clashing_column(newest, other)?.map(|column| grid.side(&column))
                    && let Some(step) = self.empty_side(grid, side)?
                {
                    return Ok(Some(step));
                }
            }
        }
        if let Some(longest) = too_short(&positives, &rows) {
            return with_stack(|| self.lengths(&positives, negatives, longest));
        }
        let mut left = Vec::new();
        for (literal, product) in &rows {
            match self.row(grid, *literal, product)? {
                Some(row) if row.cells.is_empty() => return Ok(Some(self.cover(grid, &row))),
                row => left.extend(row),
            }
        }
        // No row covers the box alone, so now the cells after each one's first failure are worth a look.
        for row in &mut left {
            for (side, cell) in Vec::from_iter(row.cells.drain(1..)) {
                if !self.lies_within(grid, row, side, cell)? {
                    row.cells.push((side, cell));
                }
            }
        }
        for (column, _) in positives.iter().flat_map(|(_, product)| &product.columns) {
            let side = grid.side(column);
            if let Some(step) = self.empty_side(grid, side)? {
                return Ok(Some(step));
            }
        }
        self.split_box(grid, left)
    }

    fn as_products(&mut self, literals: &[Literal]) -> Limited<Products> {
        let mut products = Products::new();
        for &literal in literals {
            if let Form::Product(product) = self.table.form(literal)? {
                products.push((literal, product));
            }
        }
        Ok(products)
    }

    /// `[Length]`
    fn lengths(&mut self, positives: &Products, negatives: &[Literal], longest: Literal) -> Found {
        let mut step =
            Step { rule: Rule::Length, sequent: vec![longest], on: Some(longest), ..Step::default() };
        for mention in [Mention::Exactly(longest), Mention::Longer(longest)] {
            let case = self.made(mention)?;
            let literals: Literals = positives.iter().map(|&(literal, _)| literal).chain([case]).collect();
            match self.products(&literals, negatives)? {
                Some(premise) if self.uses(premise, case) => {
                    step.sequent.extend(self.beside(premise, case));
                    step.premises.push(premise);
                }
                settled => return Ok(settled),
            }
        }
        Ok(Some(self.add(step)))
    }

    /// The row that `product` makes, from the first cell that the box does not lie within; `None` if it is of no use.
    fn row(&mut self, grid: &mut Grid, literal: Literal, product: &Product) -> Limited<Option<Row>> {
        let mut cells = SmallVec::<[(usize, Slot); 8]>::new();
        let positives = if product.is_open { Products::new() } else { grid.positives.clone() };
        let unlisted = positives.iter().flat_map(|(_, positive)| &positive.columns);
        let mut seen = FxHashSet::default();
        for (column, _) in product.columns.iter().chain(unlisted) {
            let (side, mut cell) = (grid.side(column), product.slot(column));
            // A tuple can be split only on a component that is there.
            cell.optional &= grid.sides[side].required_by().is_none();
            if self.misses_cell(&grid.sides[side], cell)? {
                return Ok(None);
            }
            cells.extend((product.is_open || seen.insert(side)).then_some((side, cell)));
        }
        let mut row = Row { literal, cells: SmallVec::new(), covered: None };
        if !product.is_open {
            // There is room for a further component or entry against each row, so such a row takes nothing away.
            let rest = grid.side(&Column::Rest);
            if !self.lies_within(grid, &mut row, rest, product.slot(&Column::Rest))? {
                return Ok(None);
            }
        }
        for (side, cell) in cells {
            if !row.cells.is_empty() || !self.lies_within(grid, &mut row, side, cell)? {
                row.cells.push((side, cell));
            }
        }
        Ok(Some(row))
    }

    fn misses_cell(&mut self, side: &Side, cell: Slot) -> Limited<bool> {
        if cell.optional && side.required_by().is_none() {
            return Ok(false);
        }
        Ok(cell.ty == Literal::EMPTY || self.is_apart_from(cell.ty, &Literals::from_iter(side.types()))?)
    }

    /// Whether a side lies within `cell`. If so, `row` remembers why.
    fn lies_within(&mut self, grid: &mut Grid, row: &mut Row, number: usize, cell: Slot) -> Limited<bool> {
        let side = &grid.sides[number];
        if !cell.optional && side.required_by().is_none() {
            return Ok(false);
        }
        let (premise, mut sources) =
            match side.slots.iter().find(|(slot, _)| [cell.ty, Literal::EMPTY].contains(&slot.ty)) {
                _ if cell.ty == Literal::ANY => (None, Literals::new()),
                Some(&(_, source)) => (None, Literals::from_slice(&[source])),
                None => match self.goal(side.types().chain([!cell.ty]))? {
                    Some(premise) => (Some(premise), self.sources(side, premise)),
                    None => return Ok(false),
                },
            };
        if !cell.optional {
            require(side, &mut sources);
        }
        grid.covered.push(Covered { side: number, premise, sources, earlier: row.covered });
        row.covered = Some(grid.covered.len() - 1);
        Ok(true)
    }

    /// The literals that give a side the types that `premise` uses.
    fn sources(&self, side: &Side, premise: StepId) -> Literals {
        let source =
            |&used: &Literal| side.slots.iter().find(|(slot, _)| slot.ty == used).map(|&(_, source)| source);
        self.steps[premise].sequent.iter().filter_map(source).collect()
    }

    /// `[Row]`
    fn cover(&mut self, grid: &Grid, row: &Row) -> StepId {
        let mut step = Step { rule: Rule::Row, on: Some(row.literal), ..Step::default() };
        let covered = std::iter::successors(row.covered, |&at| grid.covered[at].earlier);
        let mut premises = Vec::new();
        for Covered { side, premise, sources, .. } in covered.map(|at| &grid.covered[at]) {
            step.sequent.extend_from_slice(sources);
            premises.extend(premise.map(|premise| (grid.sides[*side].column.clone(), premise)));
        }
        premises.sort();
        (step.columns, step.premises) = premises.into_iter().unzip();
        step.sequent
            .extend(step.sequent.is_empty().then_some(grid.positives[0].0).into_iter().chain([row.literal]));
        self.add(step)
    }

    /// `[Split]` into no case.
    fn empty_side(&mut self, grid: &Grid, side: usize) -> Found {
        let side = &grid.sides[side];
        let Some(on) = side.required_by() else { return Ok(None) };
        let Some(premise) = self.goal(side.types())? else { return Ok(None) };
        Ok(Some(self.conclude_split(side, on, premise, Step::default())))
    }

    /// Completes a step that has the cases of a `[Split]`, their premises, and what those use.
    fn conclude_split(&mut self, side: &Side, on: Literal, premise: StepId, mut step: Step) -> StepId {
        let mut sources = self.sources(side, premise);
        sources.push(on);
        if !step.cases.iter().any(|case| case.optional) {
            require(side, &mut sources);
        }
        step.sequent.extend(sources);
        if self.steps[premise].rule != Rule::Same {
            step.premises.insert(0, premise);
        }
        self.add(Step { rule: Rule::Split, on: Some(on), columns: vec![side.column.clone()], ..step })
    }

    /// No side of the box is empty, and no row covers it.
    fn split_box(&mut self, grid: &mut Grid, mut rows: Vec<Row>) -> Found {
        loop {
            self.spend(rows.len())?;
            let Some(shortest) = (0..rows.len()).min_by_key(|&at| rows[at].cells.len()) else {
                return Ok(None);
            };
            if !self.misses_row(grid, &rows[shortest])? {
                let (side, cases) = self.cases_for(&rows[shortest], &rows)?;
                return with_stack(|| self.split_side(grid, &rows, side, cases));
            }
            rows.remove(shortest);
        }
    }

    fn misses_row(&mut self, grid: &Grid, row: &Row) -> Limited<bool> {
        for &(side, cell) in &row.cells {
            let side = &grid.sides[side];
            let shares_absence = cell.optional && side.required_by().is_none();
            if !shares_absence && self.is_surely_empty(side.types().chain([cell.ty]))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A side to split, and its cases, each with the rows that can matter to it. Rows that are down to that
    /// side, or that name one constant there, are all dealt with at once.
    fn cases_for(&mut self, shortest: &Row, rows: &[Row]) -> Limited<(usize, Vec<Case>)> {
        let (side, cell) = shortest.cells[0];
        let (is_last, mut cases, mut others) = (shortest.cells.len() == 1, Vec::new(), Vec::new());
        if !is_last && !self.is_one_constant(cell)? {
            return Ok((side, vec![(cell, (0..rows.len()).collect())]));
        }
        let mut places = FxHashMap::default();
        for (at, row) in rows.iter().enumerate() {
            match row.cells.iter().find(|(other, _)| *other == side) {
                Some(&(_, cell))
                    if if is_last { row.cells.len() == 1 } else { self.is_one_constant(cell)? } =>
                {
                    let place = *places.entry(cell).or_insert(cases.len());
                    cases.extend((place == cases.len()).then_some((cell, Vec::new())));
                    cases[place].1.push(at);
                }
                _ if is_last => {}
                _ => others.push(at),
            }
        }
        self.spend(cases.len() * others.len())?;
        cases.iter_mut().for_each(|(_, rows)| rows.extend_from_slice(&others));
        Ok((side, cases))
    }

    fn is_one_constant(&mut self, cell: Slot) -> Limited<bool> {
        Ok(!cell.optional && matches!(self.table.head(cell.ty, None)?, Some(Head::Constant(_))))
    }

    /// `[Split]`. What the cases leave over is tried first, as that is where an element is likeliest.
    fn split_side(&mut self, grid: &mut Grid, rows: &[Row], number: usize, mut cases: Vec<Case>) -> Found {
        let side = &grid.sides[number];
        let on = side.required_by().unwrap_or(grid.positives[0].0);
        let absent_case = cases.iter().map(|(case, _)| *case).find(|case| case.optional);
        let is_absence_left = side.required_by().is_none() && absent_case.is_none();
        let outside = Vec::from_iter(cases.iter().map(|(case, _)| !case.ty));
        let is_worth_trying = cases.len() > 1 && !is_absence_left;
        let covering =
            if is_worth_trying { self.goal(side.types().chain(outside.iter().copied()))? } else { None };
        let premise = if let Some(premise) = covering {
            cases.retain(|(case, _)| self.uses(premise, !case.ty) || Some(*case) == absent_case);
            premise
        } else {
            let taken: FxHashSet<_> = cases.iter().map(|&(case, _)| (number, case)).collect();
            let left = (0..rows.len()).filter(|&at| !rows[at].cells.iter().any(|cell| taken.contains(cell)));
            let union = match cases.as_slice() {
                [(only, _)] => only.ty,
                _ => self.made(Mention::Union(cases.iter().map(|(case, _)| case.ty).collect()))?,
            };
            cases.insert(0, (Slot { ty: !union, optional: is_absence_left }, left.collect()));
            let Some(premise) = self.goal(outside.into_iter().chain([union]))? else { return Ok(None) };
            premise
        };
        let mut step = Step::default();
        for (case, chosen) in cases {
            let placed = self.made(Mention::Placed(on, grid.sides[number].column.clone(), case))?;
            grid.sides[number].slots.push((case, placed));
            let found = self.narrowed(grid, chosen.iter().map(|&at| &rows[at]), number);
            grid.sides[number].slots.pop();
            match found? {
                Some(branch) if self.uses(branch, placed) => {
                    step.sequent.extend(self.beside(branch, placed));
                    step.premises.push(branch);
                    step.cases.push(case);
                }
                settled => return Ok(settled),
            }
        }
        Ok(Some(self.conclude_split(&grid.sides[number], on, premise, step)))
    }

    /// Goes on after a side has shrunk.
    fn narrowed<'r>(&mut self, grid: &mut Grid, rows: impl Iterator<Item = &'r Row>, side: usize) -> Found {
        match self.narrow(grid, rows, side)? {
            Err(step) => Ok(Some(step)),
            Ok(rows) => {
                self.empty_side(grid, side)?.map_or_else(|| self.split_box(grid, rows), |step| Ok(Some(step)))
            }
        }
    }

    fn narrow<'r>(
        &mut self,
        grid: &mut Grid,
        rows: impl Iterator<Item = &'r Row>,
        side: usize,
    ) -> Limited<Rows> {
        let mut left = Vec::new();
        for row in rows {
            self.spend(1 + row.cells.len() / 4)?;
            let place = row.cells.iter().position(|&(other, _)| other == side);
            if let Some(place) = place
                && self.misses_cell(&grid.sides[side], row.cells[place].1)?
            {
                continue;
            }
            let mut row = row.clone();
            if let Some((place, cell)) = place.map(|place| (place, row.cells[place].1))
                && self.lies_within(grid, &mut row, side, cell)?
            {
                row.cells.remove(place);
            }
            if row.cells.is_empty() {
                return Ok(Err(self.cover(grid, &row)));
            }
            left.push(row);
        }
        Ok(Ok(left))
    }
}

/// Adds a literal that requires the side's column, unless `sources` has one.
fn require(side: &Side, sources: &mut Literals) {
    if !side.slots.iter().any(|(slot, source)| !slot.optional && sources.contains(source)) {
        sources.extend(side.required_by());
    }
}

/// The longest of some tuples of no fixed length, if a row tells apart lengths that they do not.
fn too_short(positives: &Products, rows: &Products) -> Option<Literal> {
    let is_fixed = |product: &Product| product.sort != Sort::Tuple || product.rest == Literal::EMPTY;
    let (longest, product) = positives.iter().max_by_key(|(_, product)| product.columns.len())?;
    let needs_more =
        |(_, row): &(_, Arc<Product>)| row.columns.len() + usize::from(is_fixed(row)) > product.columns.len();
    (!positives.iter().any(|(_, product)| is_fixed(product)) && rows.iter().any(needs_more))
        .then_some(*longest)
}
