//! Turning the recipes that emptiness leaves behind into elements of the domain.

use super::clauses::Clause;
use super::emptiness::Verdict;
use super::node::Kind;
use super::{Arena, Limited, Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::{Element, ElementKind, Shape};
use std::collections::BTreeMap;

type Made = FxHashMap<Ty, Element>;

impl Arena {
    /// An element of `sub` that is not in `sup`; `None` exactly when `sub` is a subtype of `sup`.
    pub fn counterexample(&mut self, sub: Ty, sup: Ty) -> Limited<Option<Element>> {
        self.metered(|arena| {
            let outside = arena.difference(sub, sup);
            if arena.meet_is_empty(sub, !sup, outside)? {
                return Ok(None);
            }
            arena.element(outside, &mut Made::default()).map(Some)
        })
    }

    /// An element of a type that was found inhabited.
    fn element(&mut self, ty: Ty, made: &mut Made) -> Limited<Element> {
        let ty = self.inhabited_clause(ty);
        if let Some(element) = made.get(&ty) {
            return Ok(element.clone());
        }
        let literals = self.conjuncts(ty);
        let start = match self.node(ty).verdicts[ty.side()] {
            Verdict::Inhabited(start) => start as usize,
            _ => 0,
        };
        let clause = self.clause(&literals);
        let is_plain = matches!(clause, Clause::Plain);
        let shape = self.descend(|arena| match clause {
            Clause::Plain => Ok(arena.plain_shape(&literals)),
            Clause::Product { positive, .. } if arena.kind(positive) == Kind::Tuple => {
                let places = start..start + arena.node(positive).arity();
                places
                    .map(|place| arena.element(arena.search.parts[place].ty, made))
                    .collect::<Limited<_>>()
                    .map(Shape::Tuple)
            }
            Clause::Product { positive, negatives } => arena.record_shape(positive, &negatives, start, made),
            Clause::Function { negatives, .. } => arena.relation_shape(negatives.len(), start, made),
        })?;
        let mut kind = ElementKind { shape, labels: Default::default() };
        for literal in literals {
            if self.is_positive(literal, Kind::Variable) {
                kind.labels.insert(self.variable_name(Var(literal)));
            }
        }
        let element = Element::from(kind);
        if !is_plain {
            made.insert(ty, element.clone());
        }
        Ok(element)
    }

    fn plain_shape(&mut self, literals: &[Ty]) -> Shape {
        let stated = literals.iter().copied().find(|&literal| self.kind(literal) == Kind::Constants);
        let all = self.all_constants();
        let constants = self.meet(all, stated.unwrap_or(Ty::ANY));
        if constants != Ty::EMPTY {
            return Shape::Constant(self.sample_constant(constants));
        }
        let tuples = literals.iter().filter(|&&literal| self.kind(literal) == Kind::Tuple);
        let mut mentioned: Vec<usize> = tuples.map(|&tuple| self.node(tuple).arity()).chain([1]).collect();
        mentioned.sort_unstable();
        let arity = mentioned.into_iter().fold(0, |arity, taken| arity + usize::from(arity == taken));
        Shape::Tuple(vec![Shape::default().into(); arity])
    }

    fn record_shape(
        &mut self,
        positive: Ty,
        negatives: &[Ty],
        start: usize,
        made: &mut Made,
    ) -> Limited<Shape> {
        let labels = self.labels_of(negatives.iter().copied().chain([positive]));
        let mut fields = BTreeMap::new();
        for column in 0..=labels.len() {
            let slot = self.search.parts[start + column];
            if !slot.absent {
                let table = &self.layouts.labels;
                let label = labels
                    .get(column)
                    .map_or_else(|| table.unused("other"), |&label| table.name(label).clone());
                fields.insert(label, self.element(slot.ty, made)?);
            }
        }
        Ok(Shape::Record(fields))
    }

    fn relation_shape(&mut self, pairs: usize, start: usize, made: &mut Made) -> Limited<Shape> {
        let mut relation = Vec::with_capacity(pairs);
        for place in (start..start + 2 * pairs).step_by(2) {
            let (argument, result) = (self.search.parts[place], self.search.parts[place + 1]);
            let result = if result.absent { None } else { Some(self.element(result.ty, made)?) };
            relation.push((self.element(argument.ty, made)?, result));
        }
        relation.dedup();
        Ok(Shape::Relation(relation))
    }
}
