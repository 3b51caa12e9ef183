//! The outermost form of a numbered type, worked out once.

use super::steps::{Column, Literal, Slot};
use super::table::Table;
use crate::syntax::KeyKind;
use crate::{Constant, Limit, Name, TypeKind, TypeView};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A kind of element. No element is of two.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Constant,
    Tuple,
    Map,
    Tag(Name),
    Function,
    Instance,
}

/// What a type is, whatever the sign of its literal.
#[derive(Clone)]
pub enum Form {
    Product(Arc<Product>),
    Arrow(Literal, Literal),
    /// A class, and the lower and upper bound of each parameter in turn.
    Instance(Name, Arc<[Literal]>),
    Other,
}

/// A tuple, a map or a tagged type.
pub struct Product {
    pub sort: Sort,
    /// The columns that it lists, in order.
    pub columns: Vec<(Column, Slot)>,
    /// What may stand at an index or a label that it does not list.
    pub others: Literal,
    /// What may stand in [`Column::Rest`].
    pub rest: Literal,
    /// Whether it says nothing of what it does not list.
    pub is_open: bool,
}

impl Product {
    pub fn slot(&self, column: &Column) -> Slot {
        match self.columns.binary_search_by(|(listed, _)| listed.cmp(column)) {
            Ok(position) => self.columns[position].1,
            Err(_) if *column == Column::Rest => Slot { ty: self.rest, optional: true },
            Err(_) => Slot { ty: self.others, optional: true },
        }
    }
}

/// The types that a literal is the union of.
#[derive(Default)]
pub struct Cases {
    pub list: Vec<Literal>,
    pub set: FxHashSet<Literal>,
}

/// What all the elements of a type have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Constant(Constant),
    /// Any but [`Sort::Constant`], so that types with different heads are disjoint.
    Sort(Sort),
}

/// The cases of a union, by their head in one place.
#[derive(Default)]
pub struct Tags(FxHashMap<Option<Head>, Vec<Literal>>);

impl Tags {
    /// The cases with this head, and those with none.
    pub fn allowing(&self, head: Head) -> [&[Literal]; 2] {
        [Some(head), None].map(|head| self.0.get(&head).map_or(&[][..], Vec::as_slice))
    }
}

impl Table<'_> {
    pub fn form(&mut self, literal: Literal) -> Result<Form, Limit> {
        if let Some(form) = &self.nodes[literal.number()].form {
            return Ok(form.clone());
        }
        let (ty, parts) = (self.tree(literal).clone(), self.parts(literal)?);
        let components =
            |count| (0..count).map(|at| (Column::Index(at), Slot { ty: parts[at], optional: false }));
        let product = |sort, mut columns: Vec<_>, others, rest, is_open| {
            columns.sort();
            Form::Product(Arc::new(Product { sort, columns, others, rest, is_open }))
        };
        let form = match ty.view() {
            TypeView::Tuple { items, .. } => {
                let rest = parts.get(items.len()).copied().unwrap_or(Literal::EMPTY);
                product(Sort::Tuple, components(items.len()).collect(), rest, rest, rest == Literal::ANY)
            }
            TypeView::Tag(name, _) => {
                product(Sort::Tag(name.into()), components(1).collect(), Literal::ANY, Literal::ANY, true)
            }
            TypeView::Map { fields, domains } => {
                let columns = fields.iter().zip(parts.iter()).map(|(field, &ty)| {
                    (Column::Label(field.label.clone()), Slot { ty, optional: field.optional })
                });
                let is_for_labels = |kind: &KeyKind| matches!(kind, KeyKind::Any | KeyKind::Atom);
                let of_labels = domains.iter().position(|[keys, _]| {
                    self.declarations.key_kinds(keys).iter().flatten().any(is_for_labels)
                });
                let others = of_labels.map_or(Literal::EMPTY, |position| parts[fields.len() + position]);
                let is_open = matches!(domains, [both] if both.iter().all(|ty| *ty.kind() == TypeKind::Any));
                product(Sort::Map, columns.collect(), others, parts[parts.len() - 1], is_open)
            }
            TypeView::Arrow(..) => Form::Arrow(parts[0], parts[1]),
            TypeView::Instance(class, _) => Form::Instance(class.into(), parts),
            _ => Form::Other,
        };
        Ok(self.nodes[literal.number()].form.insert(form).clone())
    }

    /// Whether the literal is a union, or the negation of an intersection or a difference.
    pub fn is_union(&self, literal: Literal) -> bool {
        match self.tree(literal).kind() {
            TypeKind::Union(_) => !literal.is_negated(),
            TypeKind::Any | TypeKind::Intersection(_) | TypeKind::Difference(..) => literal.is_negated(),
            _ => false,
        }
    }

    /// The cases of a literal that [is a union](Self::is_union). Those of a `|` inside a `|` count as its own.
    pub fn cases(&mut self, union: Literal) -> Result<Arc<Cases>, Limit> {
        if let Some(cases) = &self.nodes[union.number()].cases {
            return Ok(cases.clone());
        }
        let (mut cases, mut pending, mut seen) = (Cases::default(), vec![union], FxHashSet::default());
        while let Some(next) = pending.pop() {
            let is_taken_apart =
                next == union || !union.is_negated() && !next.is_negated() && self.is_union(next);
            if !is_taken_apart {
                cases.list.extend(cases.set.insert(next).then_some(next));
            } else if seen.insert(next) {
                let parts = self.parts(next)?;
                match self.tree(next).kind() {
                    TypeKind::Difference(..) => pending.extend([parts[1], !parts[0]]),
                    _ => pending.extend(parts.iter().rev().map(|part| part.negated_if(next.is_negated()))),
                }
            }
        }
        Ok(self.nodes[union.number()].cases.insert(cases.into()).clone())
    }

    /// The head of the literal's elements, or of what they all have in `column`, where that is plain to see.
    pub fn head(&mut self, literal: Literal, column: Option<&Column>) -> Result<Option<Head>, Limit> {
        let Some(sort) = self.sort(literal) else { return Ok(None) };
        Ok(match (column, self.tree(literal).kind()) {
            (None, TypeKind::Singleton(constant)) => Some(Head::Constant(constant.clone())),
            (None, _) => (sort != Sort::Constant).then_some(Head::Sort(sort)),
            (Some(column), _) => match self.form(literal)? {
                Form::Product(product) if !product.slot(column).optional => {
                    self.head(product.slot(column).ty, None)?
                }
                _ => None,
            },
        })
    }

    pub fn tags(&mut self, union: Literal, column: Option<&Column>) -> Result<Arc<Tags>, Limit> {
        let key = (union, column.cloned());
        if !self.tags.contains_key(&key) {
            let mut tags = Tags::default();
            for &case in &self.cases(union)?.list {
                tags.0.entry(self.head(case, column)?).or_default().push(case);
            }
            self.tags.insert(key.clone(), tags.into());
        }
        Ok(self.tags[&key].clone())
    }
}
