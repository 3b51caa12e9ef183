//! The key domains of maps: what a map says of the keys that are not its fields.
//!
//! Domains are a list in which the first that holds a key decides. Each is one whole kind of keys. Only those of
//! classes can overlap, so the others are kept in order of their numbers, before them.

use super::hierarchy::ClassId;
use crate::types::repr::interner::Slices;
use crate::types::{Arena, Ty, Tys};
use semsub_spec::Type;
use semsub_spec::syntax::KeyKind;
use smallvec::SmallVec;

/// A whole kind of keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(in crate::types) enum Key {
    Int,
    String,
    Atom,
    Tuple,
    Map,
    Function,
    Tag(u32),
    /// The instances of all of some classes, none an ancestor of another, by the number of that set.
    Instance(u32),
    #[default]
    Any,
}

/// Keys with their values, of which the last, and no other, is [`Key::Any`]. Each decides for some key.
pub(in crate::types) type Domains = SmallVec<[(Key, Ty); 4]>;

#[derive(Clone, Default)]
pub(in crate::types) struct Keys {
    /// The keys of the domains of each map.
    pub lists: Slices<Key>,
    class_sets: Slices<ClassId>,
}

impl Keys {
    pub fn clear(&mut self) {
        self.lists.clear();
        self.class_sets.clear();
    }

    pub fn bytes_used(&self) -> usize {
        self.lists.bytes_used() + self.class_sets.bytes_used()
    }
}

impl Arena {
    /// `None` if it names a class that is not declared or has parameters, or classes that do not go together.
    pub(in crate::types) fn key(&mut self, kind: &KeyKind) -> Option<Key> {
        Some(match kind {
            KeyKind::Any => Key::Any,
            KeyKind::Int => Key::Int,
            KeyKind::String => Key::String,
            KeyKind::Atom => Key::Atom,
            KeyKind::Tuple => Key::Tuple,
            KeyKind::Map => Key::Map,
            KeyKind::Function => Key::Function,
            KeyKind::Tag(name) => Key::Tag(self.tags.intern(name)),
            KeyKind::Instance(names) if !names.is_empty() => {
                let is_plain = |&class: &ClassId| self.hierarchy.get(class).variances.is_empty();
                let classes = names.iter().map(|name| self.hierarchy.names.find(name).filter(is_plain));
                self.instances_of(classes.collect::<Option<_>>()?)?
            }
            _ => return None,
        })
    }

    fn instances_of(&mut self, mut classes: SmallVec<[ClassId; 4]>) -> Option<Key> {
        classes.sort_unstable();
        classes.dedup();
        let (hierarchy, all) = (&self.hierarchy, classes.clone());
        classes.retain(|&mut class| {
            !all.iter().any(|&other| other != class && hierarchy.descends(other, class))
        });
        let go_together = classes.iter().all(|&a| classes.iter().all(|&b| hierarchy.go_together(a, b)));
        go_together.then(|| Key::Instance(self.keys.class_sets.intern(&classes)))
    }

    pub(in crate::types) fn key_kind(&self, key: Key) -> KeyKind {
        match key {
            Key::Any => KeyKind::Any,
            Key::Int => KeyKind::Int,
            Key::String => KeyKind::String,
            Key::Atom => KeyKind::Atom,
            Key::Tuple => KeyKind::Tuple,
            Key::Map => KeyKind::Map,
            Key::Function => KeyKind::Function,
            Key::Tag(tag) => KeyKind::Tag(self.tags.name(tag).clone()),
            Key::Instance(set) => KeyKind::Instance(self.class_names(set)),
        }
    }

    fn class_names(&self, set: u32) -> Vec<semsub_spec::Name> {
        self.keys.class_sets.get(set).iter().map(|&class| self.hierarchy.names.name(class).clone()).collect()
    }

    fn key_type(&mut self, key: Key) -> Ty {
        match key {
            Key::Any => Ty::ANY,
            Key::Int => self.interval(None, None),
            Key::String => self.strings(),
            Key::Atom => self.atoms(),
            Key::Tuple => self.rest_tuple(&[], Ty::ANY),
            Key::Map => self.sorted_record(&[], true),
            Key::Function => self.functions(),
            Key::Tag(tag) => self.tag(&self.tags.name(tag).clone(), Ty::ANY),
            Key::Instance(set) => {
                let classes: Tys =
                    self.class_names(set).iter().filter_map(|name| self.named(name, &[])).collect();
                self.meet_all(&classes)
            }
        }
    }

    pub(super) fn key_syntax(&self, key: Key) -> Type {
        self.key_kind(key).to_type()
    }

    /// Whether every key of `narrow` is one of `wide`. As the world is open, several kinds together hold no
    /// kind that one of them does not.
    fn key_is_within(&self, narrow: Key, wide: Key) -> bool {
        let (Key::Instance(narrow), Key::Instance(wide)) = (narrow, wide) else {
            return narrow == wide || wide == Key::Any;
        };
        let (own, wanted) = (self.keys.class_sets.get(narrow), self.keys.class_sets.get(wide));
        wanted.iter().all(|&wanted| own.iter().any(|&own| self.hierarchy.descends(own, wanted)))
    }

    fn meet_keys(&mut self, a: Key, b: Key) -> Option<Key> {
        match (a, b) {
            (Key::Any, key) | (key, Key::Any) => Some(key),
            (Key::Instance(a), Key::Instance(b)) => {
                let sets = &self.keys.class_sets;
                self.instances_of(sets.get(a).iter().chain(sets.get(b)).copied().collect())
            }
            _ => (a == b).then_some(a),
        }
    }

    /// `list` in order, without the kinds that decide for no key. It must hold [`Key::Any`].
    fn in_order<T: Copy>(&mut self, list: impl IntoIterator<Item = (Key, T)>) -> SmallVec<[(Key, T); 4]> {
        let mut kept = SmallVec::<[(Key, T); 4]>::new();
        for (key, value) in list {
            self.meter.charge(1 + kept.len() / 4);
            if !kept.iter().any(|&(earlier, _)| self.key_is_within(key, earlier)) {
                kept.push((key, value));
            }
        }
        kept.sort_by_key(|&(key, _)| if let Key::Instance(_) = key { Key::Instance(0) } else { key });
        kept
    }

    /// The domains that `list` stands for, in which a key that none holds must be absent.
    pub(in crate::types) fn domains_of(&mut self, list: impl IntoIterator<Item = (Key, Ty)>) -> Domains {
        let mut domains = self.in_order(list.into_iter().chain([(Key::Any, Ty::EMPTY)]));
        let otherwise = domains[domains.len() - 1].1;
        for index in (0..domains.len() - 1).rev() {
            let (key, value) = domains[index];
            let mut overlaps =
                |&(later, other): &(Key, Ty)| other != value && self.meet_keys(key, later).is_some();
            if value == otherwise && !domains[index + 1..].iter().any(&mut overlaps) {
                domains.remove(index);
            }
        }
        domains
    }

    /// Domains that give each key the value that `a` gives it, and the value that `b` does.
    pub(in crate::types) fn paired_domains(
        &mut self,
        a: &Domains,
        b: &Domains,
    ) -> SmallVec<[(Key, [Ty; 2]); 4]> {
        self.meter.charge(a.len() * b.len() / 4);
        let pairs = a.iter().flat_map(|&left| b.iter().map(move |&right| (left, right)));
        let both = |(left, right): ((Key, Ty), (Key, Ty))| {
            Some((self.meet_keys(left.0, right.0)?, [left.1, right.1]))
        };
        let list: Vec<_> = pairs.filter_map(both).collect();
        self.in_order(list)
    }

    /// The domains that give each key `combine` of its values in `a` and `b`.
    pub(in crate::types) fn combined_domains(
        &mut self,
        a: &Domains,
        b: &Domains,
        combine: fn(&mut Arena, Ty, Ty) -> Ty,
    ) -> Domains {
        let paired = self.paired_domains(a, b).into_iter();
        let list: Domains = paired.map(|(key, [left, right])| (key, combine(self, left, right))).collect();
        self.domains_of(list)
    }

    /// For each domain, the keys that it decides for, and their values.
    pub(in crate::types) fn regions(&mut self, domains: &Domains) -> Vec<[Ty; 2]> {
        let (mut regions, mut outside) = (Vec::new(), Tys::new());
        for &(key, values) in domains {
            let keys = self.key_type(key);
            let is_apart = !matches!(key, Key::Instance(_) | Key::Any);
            let own = if is_apart { keys } else { self.intersection(outside.iter().copied().chain([keys])) };
            regions.push([own, values]);
            outside.push(!keys);
        }
        regions
    }
}
