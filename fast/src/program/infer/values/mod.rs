//! What a term may evaluate to, as far as inference can tell.
//!
//! A [`Value`] is a union of a type and of *objects*: tuples, records and functions, known by the place that made
//! them. Objects and *cells* only grow, and the heap notes when one grows after it was read.

mod cases;
mod demands;
mod filters;
mod readers;

pub(super) use demands::constants;
pub(super) use readers::Reads;

use super::code::Place;
use super::forms::{Form, Forms, Slot};
use crate::program::Limited;
use crate::{Arena, Ty};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::sync::Arc;

pub(super) type ObjectId = usize;
pub(super) type CellId = usize;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub known: Ty,
    /// In order, each with the tests that it has passed.
    pub objects: SmallVec<[(ObjectId, Ty); 1]>,
}

impl Clone for Value {
    fn clone(&self) -> Self {
        Value { known: self.known, objects: SmallVec::from_slice(&self.objects) }
    }
}

impl From<Ty> for Value {
    fn from(known: Ty) -> Self {
        Value { known, objects: SmallVec::new() }
    }
}

impl Default for Value {
    fn default() -> Self {
        Ty::EMPTY.into()
    }
}

impl Value {
    pub fn object(object: ObjectId, filter: Ty) -> Self {
        Value { known: Ty::EMPTY, objects: SmallVec::from_buf([(object, filter)]) }
    }

    pub fn is_empty(&self) -> bool {
        self.known == Ty::EMPTY && self.objects.is_empty()
    }

    pub fn as_type(&self) -> Option<Ty> {
        self.objects.is_empty().then_some(self.known)
    }

    /// Its type, and each of its objects.
    pub fn pieces(&self) -> impl Iterator<Item = Value> {
        let known = (self.known != Ty::EMPTY).then(|| self.known.into());
        known.into_iter().chain(self.objects.iter().map(|&(object, filter)| Value::object(object, filter)))
    }
}

pub(super) enum Object {
    Built(Built),
    /// No test tells functions apart, so the heap need not know which.
    Function,
    /// An argument that is not given. Only the search for a type to show makes these.
    Unknown(Unknown),
}

pub(super) struct Built {
    pub form: Arc<Form>,
    pub parts: Arc<[Value]>,
    /// Whether each part has a value.
    is_whole: bool,
    /// Whether it may hold itself. Such an object forgets its tests when it is stored, or they would multiply.
    is_cyclic: bool,
    /// For an update of an unknown record: that record, which has the other fields.
    pub base: Option<Value>,
    reads: Reads,
}

/// What has been asked of an argument that is not given.
pub(super) struct Unknown {
    pub bound: Ty,
    /// When it is in the type, its part at the slot is used as that unknown.
    pub parts: Vec<(Ty, Slot, ObjectId)>,
    /// It is called on what the cell holds, and the result is used as that unknown.
    pub calls: Vec<(CellId, ObjectId)>,
    /// The unknown that it was first seen as a part of.
    pub whole: Option<(ObjectId, Slot)>,
}

/// What takes a part of a value or calls it: a place in one copy of its definition, and a detail of that place.
pub(super) type Consumer = (Place, usize, u64);

#[derive(Default)]
struct Cell {
    value: Value,
    /// The types stored since it was last read. Joining them one by one would take quadratic time.
    unread: Vec<Ty>,
    reads: Reads,
}

#[derive(Default)]
pub(super) struct Heap {
    pub objects: Vec<Object>,
    /// The node that made each object.
    origins: Vec<Place>,
    /// The form of each tuple or record, with the parts that can never grow. Most tests need no more.
    heads: Vec<Ty>,
    cells: Vec<Cell>,
    answers: filters::Answers,
    /// For each object, its tests in the union that is being made, or `Empty`.
    gathered: Vec<Ty>,
    children: FxHashMap<(Consumer, Option<Slot>), ObjectId>,
    pub has_unknowns: bool,
    pub readers: readers::Readers,
}

impl Heap {
    pub fn add(&mut self, origin: Place, object: Object) -> ObjectId {
        self.objects.push(object);
        self.origins.push(origin);
        self.heads.push(Ty::ANY);
        self.gathered.push(Ty::EMPTY);
        self.objects.len() - 1
    }

    pub fn add_built(&mut self, origin: Place, form: Arc<Form>, head: Ty, is_cyclic: bool) -> ObjectId {
        let (parts, is_whole, base, reads) = Default::default();
        let object = self.add(origin, Object::Built(Built { form, parts, is_whole, is_cyclic, base, reads }));
        self.heads[object] = head;
        object
    }

    pub fn add_unknown(&mut self, origin: Place, whole: Option<(ObjectId, Slot)>) -> ObjectId {
        self.has_unknowns = true;
        self.add(
            origin,
            Object::Unknown(Unknown { bound: Ty::ANY, parts: Vec::new(), calls: Vec::new(), whole }),
        )
    }

    pub fn add_cell(&mut self) -> CellId {
        self.cells.push(Cell::default());
        self.cells.len() - 1
    }

    pub fn built(&self, object: ObjectId) -> Option<&Built> {
        if let Object::Built(built) = &self.objects[object] { Some(built) } else { None }
    }

    pub fn set_base(&mut self, object: ObjectId, base: Option<Value>) {
        if let Object::Built(built) = &mut self.objects[object] {
            built.base = base;
        }
    }

    pub fn unknown(&self, object: ObjectId) -> Option<&Unknown> {
        if let Object::Unknown(unknown) = &self.objects[object] { Some(unknown) } else { None }
    }

    pub fn unknown_mut(&mut self, object: ObjectId) -> Option<&mut Unknown> {
        if let Object::Unknown(unknown) = &mut self.objects[object] { Some(unknown) } else { None }
    }

    /// Whether `value` has, at any depth of its tuples and records, an object that `is_sought`.
    pub fn holds(&self, value: &Value, is_sought: impl Fn(&Object) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(value) = pending.pop() {
            for &(object, _) in value.objects.iter().filter(|entry| seen.insert(entry.0)) {
                match &self.objects[object] {
                    Object::Built(built) => pending.extend(built.parts.iter()),
                    other if is_sought(other) => return true,
                    _ => {}
                }
            }
        }
        false
    }

    /// The functions among the objects of `value`.
    pub fn functions(&self, value: &Value) -> Value {
        let objects =
            value.objects.iter().copied().filter(|entry| matches!(self.objects[entry.0], Object::Function));
        Value { known: Ty::EMPTY, objects: objects.collect() }
    }

    pub fn is_empty(&self, cell: CellId) -> bool {
        self.cells[cell].value.is_empty() && self.cells[cell].unread.is_empty()
    }

    /// Makes `frame` the reader, and gives the one before. It must see for itself what its answers rest on.
    pub fn read_as(&mut self, frame: usize) -> usize {
        self.answers.forget_empty();
        std::mem::replace(&mut self.readers.current, frame)
    }

    /// Gives a cell a value that only later readers are to see.
    pub fn replace(&mut self, cell: CellId, value: Value) {
        self.cells[cell] = Cell { value, ..Cell::default() };
    }

    fn forget_tests(&self, value: &mut Value) {
        for (object, filter) in &mut value.objects {
            if matches!(&self.objects[*object], Object::Built(built) if built.is_cyclic) {
                *filter = Ty::ANY;
            }
        }
    }
}

/// The heap, with what it takes to work on it.
pub(super) struct Values<'a> {
    pub arena: &'a mut Arena,
    pub forms: &'a mut Forms,
    pub heap: &'a mut Heap,
}

impl Values<'_> {
    pub fn union(&mut self, mut values: Vec<Value>) -> Value {
        if values.len() < 2 {
            return values.pop().unwrap_or_default();
        }
        self.union_of(&values)
    }

    fn union_of<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Value {
        let (mut known, mut all, mut last) = (SmallVec::<[Ty; 4]>::new(), Value::default(), None);
        for value in values.into_iter().filter(|&value| last.replace(value) != Some(value)) {
            if value.known != Ty::EMPTY && known.last() != Some(&value.known) {
                known.push(value.known);
            }
            for &(object, filter) in &value.objects {
                let gathered = &mut self.heap.gathered[object];
                if *gathered == Ty::EMPTY {
                    all.objects.push((object, filter));
                    *gathered = filter;
                } else if *gathered != filter {
                    *gathered = self.arena.join(*gathered, filter);
                }
            }
        }
        for (object, filter) in &mut all.objects {
            *filter = std::mem::replace(&mut self.heap.gathered[*object], Ty::EMPTY);
        }
        all.objects.sort_by_key(|entry| entry.0);
        Value { known: self.arena.union(known), ..all }
    }

    pub fn set_parts(&mut self, object: ObjectId, mut parts: Vec<Value>) {
        let Object::Built(built) = &self.heap.objects[object] else { return };
        if *built.parts == *parts {
            return;
        }
        let is_cyclic = built.is_cyclic || !built.parts.is_empty();
        parts.iter_mut().filter(|_| is_cyclic).for_each(|part| self.heap.forget_tests(part));
        if let Object::Built(built) = &mut self.heap.objects[object]
            && *built.parts != *parts
        {
            built.is_whole = !parts.iter().any(Value::is_empty);
            (built.parts, built.is_cyclic) = (parts.into(), is_cyclic);
            if self.heap.readers.outdate(&mut built.reads) {
                self.heap.answers.forget_empty();
            }
        }
    }

    /// What a cell holds, for one who will not act on it.
    pub fn peek(&mut self, cell: CellId) -> Value {
        let cell = &mut self.heap.cells[cell];
        if !cell.unread.is_empty() {
            cell.value.known = self.arena.union(cell.unread.drain(..).chain([cell.value.known]));
        }
        cell.value.clone()
    }

    pub fn read(&mut self, cell: CellId) -> Value {
        self.heap.readers.note(&mut self.heap.cells[cell].reads);
        self.peek(cell)
    }

    /// Adds `value` to a cell.
    pub fn store(&mut self, id: CellId, mut value: Value) -> Limited<()> {
        self.arena.spend(1 + value.objects.len())?;
        self.heap.forget_tests(&mut value);
        let (cell, mut has_grown) = (&mut self.heap.cells[id], false);
        if value.known != Ty::EMPTY && !self.arena.is_subtype(value.known, cell.value.known)? {
            cell.unread.push(value.known);
            has_grown = true;
        }
        for (object, filter) in value.objects {
            let objects = &mut cell.value.objects;
            match objects.binary_search_by_key(&object, |entry| entry.0) {
                Ok(at) if objects[at].1 == filter || self.arena.is_subtype(filter, objects[at].1)? => {
                    continue;
                }
                Ok(at) => objects[at].1 = self.arena.join(objects[at].1, filter),
                Err(at) => objects.insert(at, (object, filter)),
            }
            has_grown = true;
        }
        if has_grown {
            self.heap.readers.outdate(&mut cell.reads);
        }
        Ok(())
    }
}
