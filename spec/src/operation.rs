use crate::{Name, Type};

/// An operation on tuples or maps, applied to types. It stands for the set of its results on their values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Operation {
    /// `project 0, t`: component `index`, from 0, of tuples of any length.
    Project { tuple: Type, index: usize },
    /// `lookup k, t`: what `map` holds under a key of the type `key`.
    Lookup { map: Type, key: Type },
    /// `put a, v, t`: `target` with `value` at `place`.
    Put { target: Type, place: Place, value: Type },
    /// `remove a, t`: `target` without what it has at `place`.
    Remove { target: Type, place: Place },
    /// `insert 0, v, t`: `tuple` with one more component, `value`, which gets the number `index`.
    Insert { tuple: Type, index: usize, value: Type },
    /// `merge s, t`: the entries of `right`, and those of `left` under the other keys.
    Merge { left: Type, right: Type },
}

/// A field of a map, or a component of a tuple.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// The field with this label.
    Label(Name),
    /// The component with this number, from 0.
    Index(usize),
}

impl Operation {
    /// The types that it is applied to: first the tuple or the map, then any other.
    pub fn operands(&self) -> Vec<&Type> {
        match self {
            Operation::Project { tuple: only, .. } | Operation::Remove { target: only, .. } => vec![only],
            Operation::Lookup { map: first, key: second }
            | Operation::Put { target: first, value: second, .. }
            | Operation::Insert { tuple: first, value: second, .. }
            | Operation::Merge { left: first, right: second } => vec![first, second],
        }
    }

    /// The same operation on `change` of each operand, in the order of [`Operation::operands`].
    pub fn try_map<E>(&self, mut change: impl FnMut(&Type) -> Result<Type, E>) -> Result<Operation, E> {
        let mut changed = self.clone();
        let (first, second) = match &mut changed {
            Operation::Project { tuple: only, .. } | Operation::Remove { target: only, .. } => (only, None),
            Operation::Lookup { map: first, key: second }
            | Operation::Put { target: first, value: second, .. }
            | Operation::Insert { tuple: first, value: second, .. }
            | Operation::Merge { left: first, right: second } => (first, Some(second)),
        };
        for operand in [first].into_iter().chain(second) {
            *operand = change(operand)?;
        }
        Ok(changed)
    }
}
