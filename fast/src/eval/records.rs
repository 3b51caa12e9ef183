//! Reading and changing one field of a record.

use super::Runtime;
use super::heap::{Kind, Value};

impl Runtime {
    pub(super) fn field(&self, record: Value, label: u32) -> Option<Value> {
        let (Kind::Record(layout), fields) = self.heap.open(record)? else { return None };
        Some(fields[self.code.layouts.get(layout).iter().position(|&known| known == label)?])
    }

    /// `record` with `value` as its field `label`, or else without that field, and how many fields it had.
    pub(super) fn updated(
        &mut self,
        record: Value,
        label: u32,
        value: Option<Value>,
    ) -> Option<(Value, usize)> {
        let (Kind::Record(layout), fields) = self.heap.open(record)? else { return None };
        let (mut labels, mut fields, count) =
            (self.code.layouts.get(layout).clone(), fields.to_vec(), fields.len());
        let old = labels.iter().position(|&known| known == label).map_or(count..count, |at| at..at + 1);
        labels.splice(old.clone(), value.map(|_| label));
        fields.splice(old, value);
        Some((self.heap.allocate(Kind::Record(self.code.layouts.number(&labels)), &fields), count))
    }
}
