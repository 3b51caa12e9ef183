//! Exhaustive matches, with nested and overlapping patterns, or-patterns and default branches.

use super::coverage::{Head, Shape, is_reached};
use super::datatypes::{Constructor, Form, constructors};
use super::scope::{Generator, Scope};
use crate::terms::build::{infix, int};
use semsub_spec::term::{Operator, Pattern, PatternKind, Term, TermKind, sugar};
use semsub_spec::{Name, Span, Type, TypeKind};

/// Past this many branches, the rest become a default one.
const BRANCHES: usize = 8;

/// A subpattern outside every or-pattern, which may be given a name.
struct Place {
    ty: Type,
    is_wildcard: bool,
    name: Option<Name>,
}

impl Generator<'_> {
    pub fn can_match(&self, ty: &Type) -> bool {
        !matches!(ty.kind(), TypeKind::Variable(_) | TypeKind::Arrow(..))
    }

    /// A match on the tuple of `subjects`, or on the only one.
    pub fn matching(
        &mut self,
        scope: &Scope,
        subjects: Vec<(Term, Type)>,
        goal: &Type,
        size: usize,
    ) -> Option<Term> {
        let (terms, types): (Vec<_>, Vec<_>) = subjects.iter().cloned().unzip();
        let (subject, ty) = match &subjects[..] {
            [only] => only.clone(),
            _ => (TermKind::Tuple(terms).into(), TypeKind::Tuple(types).into()),
        };
        let shapes = self.exhaustive(&ty);
        let (size, mut rest, mut branches) = (size * 2 / (shapes.len() + 1).max(3), &shapes[..], Vec::new());
        while !rest.is_empty() {
            let count = if rest.contains(&Shape::Any) && rest.len() < 4 {
                1
            } else {
                self.dice.pick([1, 1, 1, 1, 1, 2, 2, 3])
            };
            let alternatives = rest.split_off(..count.min(rest.len()))?;
            let (pattern, inner) = self.branch(scope, alternatives, &ty, subjects.len() > 1);
            let body = match pattern.kind() {
                _ if ty != *goal || *alternatives != [Shape::Any] || self.dice.one_in(4) => {
                    self.term(&inner, goal, size)?
                }
                PatternKind::Capture(x) => TermKind::Variable(x.clone()).into(),
                _ => subject.clone(),
            };
            if self.later_forms && self.dice.one_in(10) {
                let [left, right] = [(); 2].map(|()| self.term(&inner, &int(), 1));
                let (guard, body) =
                    (infix(left?, Operator::Less, right?), self.term(&inner, goal, size / 2)?);
                branches.push(sugar::guarded(pattern.clone(), guard, body));
            }
            branches.push((pattern, body));
        }
        Some(TermKind::Match(subject, branches).into())
    }

    /// Some special cases, then a partition of `ty` whose later parts may spread over the earlier ones.
    fn exhaustive(&mut self, ty: &Type) -> Vec<Shape> {
        let mut candidates: Vec<_> =
            (0..self.dice.pick([0, 0, 0, 1, 1, 2, 3])).map(|_| self.special(ty, 3)).collect();
        let mut partition = self.partition(ty, 2);
        while !partition.is_empty() {
            let place = if self.dice.one_in(2) { 0 } else { self.dice.below(partition.len()) };
            let part = partition.remove(place);
            candidates.push(if self.dice.one_in(3) { self.widened(&part) } else { part });
        }
        let mut shapes = Vec::new();
        for shape in candidates {
            if is_reached(&shapes, &shape) || self.dice.one_in(40) {
                shapes.push(shape);
            }
        }
        let kept =
            if self.dice.one_in(3) { 1 + self.dice.below(shapes.len().min(BRANCHES) - 1) } else { BRANCHES };
        if kept < shapes.len() {
            shapes.splice(kept.., [Shape::Any]);
        }
        shapes
    }

    /// The constructors of `ty`, or one of its literals, each with the types of its fields.
    fn heads(&mut self, ty: &Type) -> Vec<(Head, Vec<Type>)> {
        if matches!(ty.kind(), TypeKind::Interval(..) | TypeKind::String) {
            return vec![(Head { form: Form::Constant(self.literal(ty)), among: None }, Vec::new())];
        }
        let all = constructors(&self.declarations, ty);
        let among = Some(all.len());
        all.into_iter().map(|Constructor { form, fields }| (Head { form, among }, fields)).collect()
    }

    fn special(&mut self, ty: &Type, depth: usize) -> Shape {
        let heads = if depth == 0 { Vec::new() } else { self.heads(ty) };
        let Some((head, fields)) = self.recent(heads) else { return Shape::Any };
        let fields = fields.iter().map(|ty| match self.dice.below(10) {
            0..5 => Shape::Any,
            5 if self.can_match(ty) && depth > 1 => {
                Shape::Or(vec![self.special(ty, 1), self.special(ty, depth - 1)])
            }
            _ => self.special(ty, depth - 1),
        });
        Shape::Built(head, fields.collect())
    }

    /// Shapes that together match all of `ty`.
    fn partition(&mut self, ty: &Type, depth: usize) -> Vec<Shape> {
        let heads = self.heads(ty);
        let is_complete = heads.first().is_some_and(|(head, _)| head.among.is_some());
        let mut shapes = Vec::new();
        for (head, fields) in heads {
            let (is_product, mut rows) = (head.among == Some(1), vec![Vec::new()]);
            for ty in &fields {
                let is_split = depth > 0
                    && rows.len() < BRANCHES / 2
                    && self.dice.below(8) < if is_product { 5 } else { 1 };
                let parts = match (&head.form, ty.kind()) {
                    // The components under a tag are the fields of its constructor.
                    (Form::Tag(_), TypeKind::Tuple(_)) if !self.dice.one_in(8) => {
                        self.partition(ty, depth.saturating_sub(1))
                    }
                    _ if is_split => self.partition(ty, depth - 1),
                    _ => vec![Shape::Any],
                };
                let extended = |row: &Vec<Shape>| {
                    parts.iter().map(|part| [row, std::slice::from_ref(part)].concat()).collect::<Vec<_>>()
                };
                rows = rows.iter().flat_map(extended).collect();
            }
            shapes.extend(rows.into_iter().map(|row| Shape::Built(head.clone(), row)));
        }
        shapes.extend((!is_complete).then_some(Shape::Any));
        shapes
    }

    /// `shape` with a wildcard for one of its fields.
    fn widened(&mut self, shape: &Shape) -> Shape {
        let mut shape = shape.clone();
        if let Shape::Built(_, fields) = &mut shape {
            let place = self.dice.below(fields.len());
            fields.iter_mut().skip(place).take(1).for_each(|field| *field = Shape::Any);
        }
        shape
    }

    /// The or-pattern of `alternatives`, and the scope of its branch.
    fn branch(
        &mut self,
        scope: &Scope,
        alternatives: &[Shape],
        ty: &Type,
        is_tuple: bool,
    ) -> (Pattern, Scope) {
        let mut places: Vec<_> = alternatives.iter().map(|shape| self.places(shape, ty)).collect();
        let mut inner = scope.clone();
        for first in 0..places[0].len() {
            let (ty, is_wildcard) = (places[0][first].ty.clone(), places[0][first].is_wildcard);
            let partners = places[1..].iter().map(|places| {
                let fits = |&index: &usize| places[index].ty == ty && places[index].name.is_none();
                let fitting = (0..places.len()).filter(fits).filter(|&index| places[index].is_wildcard);
                self.dice.among(&fitting.collect::<Vec<_>>())
            });
            let partners: Option<Vec<usize>> = partners.collect();
            let is_named = if is_wildcard { !self.dice.one_in(6) } else { self.dice.one_in(12) };
            if let Some(partners) = partners.filter(|_| is_named) {
                let x = self.fresh("z");
                for (places, index) in places.iter_mut().zip([first].into_iter().chain(partners)) {
                    places[index].name = Some(x.clone());
                }
                let is_subject = first == 0 || (is_tuple && is_field(&alternatives[0], first));
                if is_subject { inner.add(&x, &ty, Vec::new()) } else { inner.add_part(&x, &ty) }
            }
        }
        let patterns = alternatives
            .iter()
            .zip(places)
            .map(|(shape, places)| self.pattern(shape, &mut places.into_iter()));
        (either(patterns), inner)
    }

    /// Each place comes before those inside it.
    fn places(&self, shape: &Shape, ty: &Type) -> Vec<Place> {
        let mut found = vec![Place { ty: ty.clone(), is_wildcard: *shape == Shape::Any, name: None }];
        if let Shape::Built(head, fields) = shape {
            let own = constructors(&self.declarations, ty).into_iter().filter(|own| own.form == head.form);
            let typed = fields.iter().zip(own.flat_map(|own| own.fields));
            found.extend(typed.flat_map(|(field, ty)| self.places(field, &ty)));
        }
        found
    }

    fn pattern(&mut self, shape: &Shape, places: &mut std::vec::IntoIter<Place>) -> Pattern {
        let name = places.next().and_then(|place| place.name);
        let pattern = match shape {
            Shape::Any => {
                return name.map_or(sugar::wildcard(Span::default()), |x| PatternKind::Capture(x).into());
            }
            Shape::Or(shapes) => {
                either(shapes.iter().map(|shape| self.pattern(shape, &mut Default::default())))
            }
            Shape::Built(head, fields) => {
                let fields = fields.iter().map(|field| self.pattern(field, places)).collect();
                head.form.pattern(fields, self.dice.one_in(2))
            }
        };
        name.into_iter()
            .fold(pattern, |pattern, x| sugar::alias_pattern(Span::default(), pattern, x, Span::default()))
    }
}

fn either(patterns: impl Iterator<Item = Pattern>) -> Pattern {
    patterns.reduce(|left, right| PatternKind::Or(left, right).into()).expect("an or-pattern has a side")
}

/// Whether the place with this number is directly under the root of `shape`.
fn is_field(shape: &Shape, place: usize) -> bool {
    fn count(shape: &Shape) -> usize {
        if let Shape::Built(_, fields) = shape { 1 + fields.iter().map(count).sum::<usize>() } else { 1 }
    }
    let Shape::Built(_, fields) = shape else { return false };
    (0..fields.len()).any(|index| 1 + fields[..index].iter().map(count).sum::<usize>() == place)
}
