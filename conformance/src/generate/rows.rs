//! Rows: fresh ones, and near misses.

use super::Generator;
use super::forms::Part;
use super::tree::{and, any, minus, or, pair, record, tuple, variable, without};
use super::types::LABELS;
use semsub_spec::{Constant, Field, Type, TypeKind, TypeView};

impl Generator<'_> {
    /// Mostly a variable, as people write; otherwise what tallying puts for one.
    pub(super) fn row(&mut self, part: Part<Self>) -> Type {
        let own = variable(self.pick(&["r", "r", "r", "s"]));
        match self.below(12) {
            0 => or(&own, &self.entries(part)),
            1 => and(&own, &self.entries(part)),
            2 => self.entries(part),
            3 => self.pick(&[or, and, minus])(&variable("r"), &variable("s")),
            _ => own,
        }
    }

    /// Some entries, and mostly those of the other absent labels.
    fn entries(&mut self, part: Part<Self>) -> Type {
        let label = Type::from(TypeKind::Singleton(Constant::Atom(self.pick(&LABELS).into())));
        let atoms = Type::from(TypeKind::Atom);
        let keys = [label.clone(), label.clone(), atoms.clone(), any(), tuple(Vec::new(), None), self.leaf()];
        let absent = [atoms.clone(), minus(&atoms, &label), any(), self.leaf()];
        or(&pair(&self.pick(&keys), &part(self, 2)), &tuple(vec![self.pick(&absent)], None))
    }

    /// Now and then, `t` with another row or with none, or with a label more or fewer out of its row.
    pub(super) fn miss_of_row(&mut self, t: &Type) -> Option<Type> {
        let leaf: Part<Self> = &|this, _| this.leaf();
        let (fields, row) = match t.view() {
            TypeView::Row { fields, row } if self.chance(60) => (fields, row.clone()),
            TypeView::Map { fields, .. } if self.chance(10) => {
                return Some(TypeKind::row(fields.to_vec(), self.row(leaf)).into());
            }
            _ => return None,
        };
        let free = LABELS.iter().find(|&&label| fields.iter().all(|field| *field.label != *label));
        Some(match (self.below(5), free) {
            (0, _) => record(fields.to_vec(), self.chance(70)),
            (1, _) => TypeKind::row(without(fields, self.below(fields.len())), row).into(),
            (2, Some(&label)) => {
                let exempt = Field { label: label.into(), optional: true, ty: any() };
                TypeKind::row(fields.iter().cloned().chain([exempt]).collect(), row).into()
            }
            _ => TypeKind::row(fields.to_vec(), self.row(leaf)).into(),
        })
    }
}
