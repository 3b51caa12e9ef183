//! Subtyping by enumerating the domain.
//!
//! Finitely many types tell only finitely many elements apart, so it is enough to keep one element for
//! each *row* of answers to `d : t`. A [`Question`] lists the types; `candidates` builds its elements
//! from those kept for the questions about their parts; and this is repeated over all questions reached
//! until none gains an element. As elements are finite, none is then missing.
//!
//! There are four economies.
//!
//! 1. A question says which answer it wishes from each type, and a row is dropped for one that grants
//!    the same wishes and more: as a part of a larger element, the second serves wherever the first does.
//! 2. An element is built one part at a time, and dropped as soon as no ending could make it worth keeping.
//! 3. A part is asked only about the types whose answer can still change the row.
//! 4. Of two unfinished elements, one that stands no better with any type than the other is dropped.

mod candidates;
mod outline;
mod products;

use super::{Limited, Model, Work};
use outline::Outline;
use rustc_hash::FxHashMap;
use semsub_spec::{Element, Type, TypeKind, with_stack};
use std::rc::Rc;

/// `d : t` if `holds`, else `d : ¬t`, for the type with this number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Claim {
    ty: usize,
    holds: bool,
}

impl std::ops::Not for Claim {
    type Output = Claim;
    fn not(self) -> Claim {
        Claim { holds: !self.holds, ..self }
    }
}

/// Among the elements that meet all `required` claims, which sets of `wished` claims can be met together?
#[derive(PartialEq, Eq, Hash)]
struct Question {
    required: Vec<Claim>,
    wished: Vec<Claim>,
}

/// Which of some claims an element meets.
type Row = Vec<bool>;

/// What is known about a question.
struct Table {
    outline: Rc<Outline>,
    kept: Vec<(Element, Row)>,
    /// The last round that worked on it.
    round: u64,
    /// Whether `kept` was used since that work began.
    used: bool,
}

pub(super) struct Enumeration<'a> {
    model: &'a Model<'a>,
    pub work: Work,
    /// The types reached, unfolded, by number.
    types: Vec<Type>,
    claims: FxHashMap<Type, Claim>,
    questions: FxHashMap<Question, usize>,
    tables: Vec<Table>,
    round: u64,
    /// Whether, in this round, a table gained an element after it was used.
    grew: bool,
}

impl<'a> Enumeration<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let (types, claims, questions, tables) = Default::default();
        Enumeration { model, work: Work::default(), types, claims, questions, tables, round: 0, grew: false }
    }

    pub fn subtype(&mut self, s: &Type, t: &Type) -> Limited<bool> {
        Ok(self.counterexample(s, t)?.is_none())
    }

    pub fn counterexample(&mut self, s: &Type, t: &Type) -> Limited<Option<Element>> {
        let claims = [(self.claim(s)?, true), (!self.claim(t)?, true)];
        loop {
            (self.round, self.grew) = (self.round + 1, false);
            let found = self.elements(&claims)?.pop();
            if found.is_some() || !self.grew {
                return Ok(found.map(|(element, _)| element));
            }
        }
    }

    /// An element for each row of answers that `types` can give.
    pub fn representatives(&mut self, types: &[Type]) -> Limited<Vec<Element>> {
        let claims = types.iter().map(|t| self.claim(t)).collect::<Limited<Vec<_>>>()?;
        let wishes: Vec<_> = claims.into_iter().flat_map(|claim| [(claim, false), (!claim, false)]).collect();
        loop {
            (self.round, self.grew) = (self.round + 1, false);
            let found = self.elements(&wishes)?;
            if !self.grew {
                return Ok(found.into_iter().map(|(element, _)| element).collect());
            }
        }
    }

    /// The types that `t` combines by connectives alone.
    pub fn operands(&mut self, t: &Type) -> Limited<Vec<Type>> {
        let question = Question { required: vec![self.claim(t)?], wished: Vec::new() };
        Ok(self.outline(&question)?.leaves().map(|leaf| leaf.ty.clone()).collect())
    }

    pub fn spend(&self, steps: usize) -> Limited<()> {
        self.work.spend(steps, self.model)
    }

    /// The claim `d : t`.
    fn claim(&mut self, t: &Type) -> Limited<Claim> {
        if let Some(&claim) = self.claims.get(t) {
            return Ok(claim);
        }
        self.spend(Work::ALLOCATION)?;
        let claim = match t.kind() {
            TypeKind::Not(inner) => !with_stack(|| self.claim(inner))?,
            _ => match self.model.unfold_within(t, &self.work)? {
                unfolded if unfolded != *t => with_stack(|| self.claim(&unfolded))?,
                unfolded => {
                    self.types.push(unfolded);
                    Claim { ty: self.types.len() - 1, holds: true }
                }
            },
        };
        self.claims.insert(t.clone(), claim);
        Ok(claim)
    }

    /// The elements kept so far for `claims`, each with its row. A claim paired with `true` is required.
    fn elements(&mut self, claims: &[(Claim, bool)]) -> Limited<Vec<(Element, Row)>> {
        let sorted = |required: bool| {
            let mut chosen: Vec<_> = claims.iter().filter(|c| c.1 == required).map(|c| c.0).collect();
            chosen.sort();
            chosen.dedup();
            chosen
        };
        let question = Question { required: sorted(true), wished: sorted(false) };
        let columns: Vec<_> = claims.iter().map(|(claim, _)| question.wished.binary_search(claim)).collect();
        let number = self.table(question)?;
        if self.tables[number].round < self.round {
            (self.tables[number].round, self.tables[number].used) = (self.round, false);
            with_stack(|| candidates::try_all(self, number))?;
        }
        self.tables[number].used = true;
        let kept = &self.tables[number].kept;
        self.spend((kept.len() + 1) * (claims.len() + Work::ALLOCATION / 10))?;
        let reorder = |row: &Row| columns.iter().map(|column| column.map_or(true, |at| row[at])).collect();
        Ok(kept.iter().map(|(element, row)| (element.clone(), reorder(row))).collect())
    }

    fn table(&mut self, question: Question) -> Limited<usize> {
        if let Some(&number) = self.questions.get(&question) {
            return Ok(number);
        }
        let outline = Rc::new(self.outline(&question)?);
        self.tables.push(Table { outline, kept: Vec::new(), round: 0, used: false });
        self.questions.insert(question, self.tables.len() - 1);
        Ok(self.tables.len() - 1)
    }

    /// Whether no element kept in the table meets all the wishes that `row` does.
    fn is_new(&self, table: usize, row: &Row) -> Limited<bool> {
        let kept = &self.tables[table].kept;
        self.spend(kept.len() * (1 + row.len() / 8))?;
        Ok(!kept.iter().any(|(_, other)| no_better(row, other)))
    }

    fn keep(&mut self, table: usize, element: Element, row: Row) {
        let table = &mut self.tables[table];
        table.kept.retain(|(_, other)| !no_better(other, &row));
        table.kept.push((element, row));
        self.grew |= table.used;
        self.work.add(Work::ALLOCATION);
    }
}

fn no_better<T: Ord>(row: &[T], other: &[T]) -> bool {
    row.iter().zip(other).all(|(own, other)| own <= other)
}
