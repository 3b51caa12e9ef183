//! Values, and the heap that holds the compound ones.
//!
//! Objects never change, so each refers only to older ones. One pass from the newest marks all that is
//! live, and one from the oldest packs it.

use semsub_spec::term::{BuiltIn, Operator};
use semsub_spec::{Constant, Integer, Name};

/// The numbers of the atoms that the machine itself knows.
pub(super) const FALSE: Value = Value::Atom(0);
pub(super) const TRUE: Value = Value::Atom(1);
pub(super) const NIL: Value = Value::Atom(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Int(i64),
    Atom(u32),
    Operator(Operator),
    BuiltIn(BuiltIn),
    Object(u32),
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        if truth { TRUE } else { FALSE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A string or a large integer. It has no fields: `start` is its place among the constants.
    Constant,
    /// A pair whose second component is a list.
    Cons,
    Tuple,
    /// The number of its list of labels.
    Record(u32),
    /// The number of its tag. Its one field is the content.
    Tagged(u32),
    /// The number of its code. Its fields are what it captured.
    Closure(u32),
    /// An infix operator with its first operand.
    Partial(Operator),
    /// A function behind a cast, with the number of its guard.
    Guarded(u32),
}

#[derive(Clone, Copy)]
struct Object {
    kind: Kind,
    start: u32,
    len: u32,
}

#[derive(Default)]
pub(super) struct Heap {
    objects: Vec<Object>,
    fields: Vec<Value>,
    constants: Vec<Constant>,
    constant_bytes: usize,
}

fn bytes_of(constant: &Constant) -> usize {
    size_of::<Constant>()
        + match constant {
            Constant::Int(integer) => integer.bits() as usize / 8,
            Constant::String(text) | Constant::Atom(text) => text.len(),
        }
}

impl Heap {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.objects[..]) + size_of_val(&self.fields[..]) + self.constant_bytes
    }

    #[inline]
    pub fn allocate(&mut self, kind: Kind, fields: &[Value]) -> Value {
        self.objects.push(Object { kind, start: self.fields.len() as u32, len: fields.len() as u32 });
        self.fields.extend_from_slice(fields);
        Value::Object(self.objects.len() as u32 - 1)
    }

    #[inline]
    pub fn tuple(&mut self, fields: &[Value]) -> Value {
        let is_cons = matches!(*fields, [_, tail] if self.is_list(tail));
        self.allocate(if is_cons { Kind::Cons } else { Kind::Tuple }, fields)
    }

    pub fn integer(&mut self, integer: Integer) -> Value {
        integer.to_i64().map_or_else(|| self.boxed(Constant::Int(integer)), Value::Int)
    }

    pub fn string(&mut self, text: Name) -> Value {
        self.boxed(Constant::String(text))
    }

    fn boxed(&mut self, constant: Constant) -> Value {
        self.objects.push(Object { kind: Kind::Constant, start: self.constants.len() as u32, len: 0 });
        self.constant_bytes += bytes_of(&constant);
        self.constants.push(constant);
        Value::Object(self.objects.len() as u32 - 1)
    }

    /// The kind and the fields of a value in the heap.
    #[inline]
    pub fn open(&self, value: Value) -> Option<(Kind, &[Value])> {
        let Value::Object(index) = value else { return None };
        let Object { kind, start, len } = self.objects[index as usize];
        Some((kind, if len == 0 { &[] } else { &self.fields[start as usize..][..len as usize] }))
    }

    #[inline]
    pub fn components(&self, value: Value) -> Option<&[Value]> {
        self.open(value).and_then(|(kind, fields)| matches!(kind, Kind::Cons | Kind::Tuple).then_some(fields))
    }

    #[inline]
    pub fn is_list(&self, value: Value) -> bool {
        value == NIL
            || matches!(value, Value::Object(index) if self.objects[index as usize].kind == Kind::Cons)
    }

    pub fn is_function(&self, value: Value) -> bool {
        matches!(value, Value::Operator(_) | Value::BuiltIn(_))
            || matches!(self.open(value), Some((Kind::Closure(_) | Kind::Partial(_) | Kind::Guarded(_), _)))
    }

    /// A string or a large integer.
    pub fn constant(&self, value: Value) -> Option<&Constant> {
        let Value::Object(index) = value else { return None };
        let object = self.objects[index as usize];
        (object.kind == Kind::Constant).then(|| &self.constants[object.start as usize])
    }

    pub fn as_integer(&self, value: Value) -> Option<Integer> {
        match (value, self.constant(value)) {
            (Value::Int(small), _) => Some(small.into()),
            (_, Some(Constant::Int(large))) => Some(large.clone()),
            _ => None,
        }
    }

    pub fn as_string(&self, value: Value) -> Option<&Name> {
        if let Constant::String(text) = self.constant(value)? { Some(text) } else { None }
    }

    /// Frees all that `roots` do not reach, and points them at the new places of their objects.
    pub fn collect(&mut self, roots: [&mut [Value]; 2]) {
        const DEAD: u32 = u32::MAX;
        let mut places = vec![DEAD; self.objects.len()];
        let mark = |places: &mut [u32], values: &[Value]| {
            values.iter().for_each(|value| {
                if let Value::Object(index) = *value {
                    places[index as usize] = 0;
                }
            })
        };
        roots.iter().for_each(|values| mark(&mut places, values));
        for index in (0..self.objects.len()).rev() {
            if places[index] != DEAD
                && let Some((_, fields)) = self.open(Value::Object(index as u32))
            {
                mark(&mut places, fields);
            }
        }
        let moved = |places: &[u32], value| match value {
            Value::Object(index) => Value::Object(places[index as usize]),
            other => other,
        };
        let (mut objects, mut fields, mut constants) = (0, 0, 0);
        for index in 0..self.objects.len() {
            if places[index] == DEAD {
                continue;
            }
            let object = self.objects[index];
            let start = if object.kind == Kind::Constant {
                self.constants.swap(constants, object.start as usize);
                constants += 1;
                constants - 1
            } else {
                for offset in 0..object.len as usize {
                    self.fields[fields + offset] =
                        moved(&places, self.fields[object.start as usize + offset]);
                }
                fields += object.len as usize;
                fields - object.len as usize
            };
            self.objects[objects] = Object { start: start as u32, ..object };
            places[index] = objects as u32;
            objects += 1;
        }
        self.objects.truncate(objects);
        self.fields.truncate(fields);
        self.constants.truncate(constants);
        self.constant_bytes = self.constants.iter().map(bytes_of).sum();
        roots.into_iter().flatten().for_each(|root| *root = moved(&places, *root));
    }
}
