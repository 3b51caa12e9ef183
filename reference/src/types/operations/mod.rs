//! The operations on tuples and maps, each as the set of its results on the elements of its operands.
//!
//! A type is a combination, by connectives, of its *operands*. A change to an element that loses nothing can be
//! made to each operand by itself. Taking a part out loses that part, so it is done once for each way in which
//! the operands can judge the part.

mod merge;

use super::keys::{Keys, atom};
use super::membership::{all, label_of};
use super::places::Place;
use super::{Enumeration, Limited, Model, Work, connect, not};
use rustc_hash::FxHashMap;
use semsub_spec::{Constant, Field, Name, Operation, Type, TypeKind, TypeView, with_stack};

impl Model<'_> {
    /// The results of an operation on the elements of its operands; `None` if one of them does not have it.
    /// `lookup` and `merge` do not look into rows: there they give every value and every map.
    pub fn operate(&self, operation: &Operation) -> Limited<Option<Type>> {
        use semsub_spec::Place::{Index, Label};
        let mut operator = Operator { model: self, enumeration: Enumeration::new(self) };
        let bound = match operation {
            Operation::Project { index, .. }
            | Operation::Put { place: Index(index), .. }
            | Operation::Remove { place: Index(index), .. } => operator.with_component(*index, any())?,
            Operation::Insert { index, .. } => operator.long_tuples(*index, None)?,
            _ => open_map(Vec::new()),
        };
        let checked = if matches!(operation, Operation::Merge { .. }) { 2 } else { 1 };
        if !all(operation.operands().into_iter().take(checked), |t| operator.enumeration.subtype(t, &bound))?
        {
            return Ok(None);
        }
        Ok(Some(match operation {
            Operation::Project { tuple, index } => {
                let bound = |u| TypeKind::tuple([vec![any(); *index], vec![u]].concat(), Some(any())).into();
                return self.least_at(tuple, &[Place::Component(*index)], bound);
            }
            Operation::Lookup { map, .. } if operator.has_row(map)? => any(),
            Operation::Merge { left, right } if operator.has_row(left)? || operator.has_row(right)? => bound,
            Operation::Lookup { map, key } => return operator.lookup(map, key),
            Operation::Put { target, place: Label(label), value } => {
                operator.set_field(target, label, value, false)?
            }
            Operation::Remove { target, place: Label(label) } => {
                operator.set_field(target, label, &TypeKind::Empty.into(), true)?
            }
            Operation::Put { target, place: Index(index), value } => {
                let shorter = operator.remove_component(target, *index)?;
                operator.insert(&shorter, *index, value)?
            }
            Operation::Remove { target, place: Index(index) } => operator.remove_component(target, *index)?,
            Operation::Insert { tuple, index, value } => operator.insert(tuple, *index, value)?,
            Operation::Merge { left, right } => operator.merge(left, right)?,
            _ => return Ok(None),
        }))
    }
}

struct Operator<'a> {
    model: &'a Model<'a>,
    enumeration: Enumeration<'a>,
}

impl Operator<'_> {
    fn has_row(&mut self, t: &Type) -> Limited<bool> {
        Ok(self.enumeration.operands(t)?.iter().any(|operand| matches!(operand.view(), TypeView::Row { .. })))
    }

    /// `min { u | every map of t has nothing but u under the keys of k }`
    fn lookup(&mut self, t: &Type, k: &Type) -> Limited<Option<Type>> {
        let keys = Keys::of(self.model, &self.enumeration.operands(t)?, &self.enumeration.work)?;
        let atoms = keys.labels.iter().map(|label| TypeKind::Singleton(Constant::Atom(label.clone())).into());
        let (mut unseen, mut is_met) = (k.clone(), Vec::new());
        for own in atoms.chain(keys.regions.iter().map(|region| region.to_type())) {
            is_met.push(!self.enumeration.subtype(&unseen, &not(&own))?);
            unseen = TypeKind::Difference(unseen, own).into();
        }
        let places = keys.places().into_iter().zip(&is_met).filter(|(_, is_met)| **is_met);
        self.model.least_at(t, &Vec::from_iter(places.map(|(place, _)| place)), |u| {
            keys.map(is_met.iter().map(|&is_met| (if is_met { u.clone() } else { any() }, true)))
        })
    }

    /// The maps of `t`, with the field `label` as `{label: value}` or `{label?: value}` would have it.
    fn set_field(&mut self, t: &Type, label: &Name, value: &Type, optional: bool) -> Limited<Type> {
        let field = |ty, optional| Field { label: label.clone(), optional, ty };
        let place = if self.has_row(t)? { Place::Entry(atom(label)) } else { Place::field(label) };
        let freed = self.take_out(t, &place, &|map| with_field(map, label, Some(field(any(), true))))?;
        Ok(connect(true, vec![freed, open_map(vec![field(value.clone(), optional)])]))
    }

    fn remove_component(&mut self, t: &Type, index: usize) -> Limited<Type> {
        let shorter = self.take_out(t, &Place::Component(index), &|tuple| {
            with_items(tuple, index + 1, |items| _ = items.remove(index))
        })?;
        Ok(connect(true, vec![shorter, self.long_tuples(index, None)?]))
    }

    fn insert(&mut self, t: &Type, index: usize, value: &Type) -> Limited<Type> {
        let t = self.without_variables(t)?;
        let longer =
            self.rewrite(&t, &|tuple| Ok(with_items(tuple, index, |items| items.insert(index, any()))))?;
        Ok(connect(true, vec![longer, self.with_component(index, value.clone())?]))
    }

    /// The union, over each part that `place` can hold, of `t` with `change(u)` for each operand `u` that takes
    /// this part, and `Empty` for the others.
    fn take_out(&mut self, t: &Type, place: &Place, change: &dyn Fn(&Type) -> Type) -> Limited<Type> {
        let (model, t) = (self.model, self.without_variables(t)?);
        let mut cuts = model.cuts(&self.enumeration.operands(&t)?, std::slice::from_ref(place))?;
        cuts.push(place.parts());
        let parts = self.enumeration.representatives(&cuts)?.into_iter().map(Some);
        let mut cases = Vec::new();
        for part in parts.chain(matches!(place, Place::Key(_)).then_some(None)) {
            if !all(&part, |part| model.member(part, &place.parts()))? {
                continue;
            }
            cases.push(self.rewrite(&t, &|operand| {
                let takes = match (model.asked_at(operand, place)?, &part) {
                    (Some((ty, _)), Some(part)) => model.member(part, &ty)?,
                    (asked, _) => asked.is_some_and(|(_, optional)| optional),
                };
                Ok(if takes { change(operand) } else { TypeKind::Empty.into() })
            })?);
        }
        Ok(connect(false, cases))
    }

    /// The elements of `t` under any labels. The result of an operation is a new element, with labels of its own.
    fn without_variables(&mut self, t: &Type) -> Limited<Type> {
        let mut t = t.clone();
        while let Some(variable) =
            self.enumeration.operands(&t)?.into_iter().find(|u| label_of(u.kind()).is_some())
        {
            let put =
                |image: Type| self.rewrite(&t, &|u| Ok(if *u == variable { &image } else { u }.clone()));
            t = connect(false, vec![put(any())?, put(TypeKind::Empty.into())?]);
        }
        Ok(t)
    }

    /// `t` with `change(u)` for each operand `u`.
    fn rewrite(&self, t: &Type, change: &dyn Fn(&Type) -> Limited<Type>) -> Limited<Type> {
        self.rewrite_once(t, change, &mut FxHashMap::default())
    }

    fn rewrite_once(
        &self,
        t: &Type,
        change: &dyn Fn(&Type) -> Limited<Type>,
        done: &mut FxHashMap<Type, Type>,
    ) -> Limited<Type> {
        if let Some(known) = done.get(t) {
            return Ok(known.clone());
        }
        let unfolded = self.model.unfold_within(t, &self.enumeration.work)?;
        let mut go = |t: &Type| with_stack(|| self.rewrite_once(t, change, done));
        let rewritten = match unfolded.view() {
            TypeView::Any | TypeView::Empty => unfolded.clone(),
            TypeView::Union(parts) => connect(false, parts.iter().map(go).collect::<Limited<_>>()?),
            TypeView::Intersection(parts) => connect(true, parts.iter().map(go).collect::<Limited<_>>()?),
            TypeView::Difference(s, t) => connect(true, vec![go(s)?, not(&go(t)?)]),
            TypeView::Not(t) => not(&go(t)?),
            _ => change(&unfolded)?,
        };
        let mut size = 1;
        rewritten.kind().for_each_child(|_| size += 1);
        self.enumeration.spend(size * Work::ALLOCATION)?;
        done.insert(t.clone(), rewritten.clone());
        Ok(rewritten)
    }

    /// `(Any, ..., Any, component, ..)`, with `component` at `index`.
    fn with_component(&self, index: usize, component: Type) -> Limited<Type> {
        self.long_tuples(index, Some(component))
    }

    /// The tuples of `count` components, then `next`, then any others.
    fn long_tuples(&self, count: usize, next: Option<Type>) -> Limited<Type> {
        self.enumeration.spend(count.saturating_mul(Work::ALLOCATION))?;
        Ok(TypeKind::tuple(std::iter::repeat_n(any(), count).chain(next).collect(), Some(any())).into())
    }
}

fn any() -> Type {
    TypeKind::Any.into()
}

fn open_map(fields: Vec<Field>) -> Type {
    TypeKind::Record { fields, open: true }.into()
}

/// The map type `t` with `field` in place of its field `label`; `Empty` for any other operand.
fn with_field(t: &Type, label: &Name, field: Option<Field>) -> Type {
    let changed =
        |fields: &[Field]| fields.iter().filter(|own| own.label != *label).cloned().chain(field).collect();
    Type::from(match t.view() {
        TypeView::Map { fields, domains } => TypeKind::map(changed(fields), domains.to_vec()),
        TypeView::Row { fields, row } => TypeKind::row(changed(fields), row.clone()),
        _ => TypeKind::Empty,
    })
}

/// The tuples of the operand `t` that have `count` components or more, with a change to those components.
fn with_items(t: &Type, count: usize, change: impl FnOnce(&mut Vec<Type>)) -> Type {
    let TypeView::Tuple { items, rest } = t.view() else { return TypeKind::Empty.into() };
    let mut items = items.to_vec();
    match rest {
        _ if items.len() >= count => {}
        Some(rest) => items.resize(count, rest.clone()),
        None => return TypeKind::Empty.into(),
    }
    change(&mut items);
    TypeKind::tuple(items, rest.cloned()).into()
}
