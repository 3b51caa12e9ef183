//! Tables that number what is put in them.

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use semsub_spec::Name;
use std::hash::{BuildHasher, Hash};

/// Distinct names, numbered from 0.
#[derive(Clone, Default)]
pub(in crate::types) struct Symbols {
    names: Vec<Name>,
    table: HashTable<u32>,
}

impl Symbols {
    pub fn find(&self, name: &str) -> Option<u32> {
        self.find_hashed(name, FxBuildHasher.hash_one(name.as_bytes()))
    }

    fn find_hashed(&self, name: &str, hash: u64) -> Option<u32> {
        self.table.find(hash, |&id| self.names[id as usize].as_str() == name).copied()
    }

    pub fn intern(&mut self, name: &Name) -> u32 {
        let hash = FxBuildHasher.hash_one(name.as_bytes());
        self.find_hashed(name, hash).unwrap_or_else(|| {
            let id = self.names.len() as u32;
            self.names.push(name.clone());
            let names = &self.names;
            self.table.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(names[id as usize].as_bytes()));
            id
        })
    }

    pub fn get(&self, id: u32) -> Option<&Name> {
        self.names.get(id as usize)
    }

    pub fn name(&self, id: u32) -> &Name {
        &self.names[id as usize]
    }

    /// The names that are not in the table: `stem`, then `stem` with numbers.
    pub fn unused_names<'a>(&'a self, stem: &'a str) -> impl Iterator<Item = Name> + 'a {
        let numbered = (1u64..).map(move |number| Name::from(format!("{stem}{number}")));
        std::iter::once(Name::from(stem)).chain(numbered).filter(|name| self.find(name).is_none())
    }

    pub fn unused(&self, stem: &str) -> Name {
        self.unused_names(stem).next().unwrap_or_default()
    }

    pub fn clear(&mut self) {
        self.names.clear();
        self.table.clear();
    }

    pub fn bytes_used(&self) -> usize {
        self.names.len() * 2 * size_of::<Name>()
    }
}

/// Distinct slices, numbered from 0 and stored end to end.
#[derive(Clone, Default)]
pub(in crate::types) struct Slices<T> {
    items: Vec<T>,
    bounds: Vec<(u32, u32)>,
    table: HashTable<u32>,
}

impl<T: Copy + Eq + Hash> Slices<T> {
    pub fn intern(&mut self, slice: &[T]) -> u32 {
        let hash = FxBuildHasher.hash_one(slice);
        if let Some(&id) = self.table.find(hash, |&id| self.get(id) == slice) {
            return id;
        }
        let id = self.bounds.len() as u32;
        let start = self.items.len() as u32;
        self.items.extend_from_slice(slice);
        self.bounds.push((start, self.items.len() as u32));
        let (items, bounds) = (&self.items, &self.bounds);
        self.table.insert_unique(hash, id, |&id| {
            let (start, end) = bounds[id as usize];
            FxBuildHasher.hash_one(&items[start as usize..end as usize])
        });
        id
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        let (start, end) = self.bounds[id as usize];
        &self.items[start as usize..end as usize]
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.bounds.clear();
        self.table.clear();
    }

    pub fn bytes_used(&self) -> usize {
        self.items.len() * size_of::<T>() + self.bounds.len() * 4 * size_of::<u32>()
    }
}
