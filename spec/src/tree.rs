use crate::limit::{has_stack, on_new_segment, with_stack};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cell::RefCell;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// A range of bytes in a source text. Trees that were not parsed have the empty span at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

/// An immutable, shared syntax tree whose nodes are `K`s.
///
/// Equality and hashing are structural and ignore spans. Cloning and hashing take constant time, and
/// no depth of nesting overflows the stack when a tree is compared or dropped.
pub struct Tree<K: Default>(Arc<Node<K>>);

struct Node<K: Default> {
    kind: K,
    span: Span,
    hash: u64,
}

impl<K: Default + Hash> Tree<K> {
    /// A node that stands at `span` in its source.
    #[inline]
    pub fn at(span: Span, kind: K) -> Self {
        let hash = FxBuildHasher.hash_one(&kind);
        Tree(Arc::new(Node { kind, span, hash }))
    }
}

impl<K: Default> Tree<K> {
    /// The root node.
    pub fn kind(&self) -> &K {
        &self.0.kind
    }

    /// Whether another handle to this very node exists. A traversal that remembers such nodes takes
    /// time in the number of distinct nodes, however often each is used.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// Where the tree stands in its source.
    pub fn span(&self) -> Span {
        self.0.span
    }
}

impl<K: Default + Hash> From<K> for Tree<K> {
    fn from(kind: K) -> Self {
        Tree::at(Span::default(), kind)
    }
}

impl<K: Default> Clone for Tree<K> {
    fn clone(&self) -> Self {
        Tree(Arc::clone(&self.0))
    }
}

impl<K: Default + PartialEq> PartialEq for Tree<K> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.hash == other.0.hash && self.has_equal_parts(other))
    }
}

impl<K: Default + PartialEq> Tree<K> {
    fn has_equal_parts(&self, other: &Self) -> bool {
        let compare = || with_stack(|| self.0.kind == other.0.kind);
        if self.is_shared() || other.is_shared() {
            Comparison::once([self, other].map(|tree| Arc::as_ptr(&tree.0).addr()), compare)
        } else {
            compare()
        }
    }
}

/// What the comparison under way has found, so that shared nodes are compared once and not once for each path.
#[derive(Default)]
struct Comparison {
    depth: usize,
    pairs: usize,
    equal: FxHashSet<[usize; 2]>,
}

thread_local!(static COMPARISON: RefCell<Comparison> = RefCell::default());

impl Comparison {
    /// So many pairs are compared before any is remembered, as most trees are small.
    const FEW: usize = 32;

    fn once(pair: [usize; 2], compare: impl FnOnce() -> bool) -> bool {
        /// Addresses mean nothing after the outermost comparison, however it ends.
        struct Level;
        impl Drop for Level {
            fn drop(&mut self) {
                COMPARISON.with_borrow_mut(|state| match state.depth {
                    1 => *state = Comparison::default(),
                    _ => state.depth -= 1,
                });
            }
        }
        let is_known = COMPARISON.with_borrow_mut(|state| {
            (state.depth, state.pairs) = (state.depth + 1, state.pairs + 1);
            state.equal.contains(&pair)
        });
        let _level = Level;
        let are_equal = is_known || compare();
        COMPARISON.with_borrow_mut(|state| are_equal && state.pairs > Self::FEW && state.equal.insert(pair));
        are_equal
    }
}

impl<K: Default + Eq> Eq for Tree<K> {}

impl<K: Default> Hash for Tree<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl<K: Default + fmt::Debug> fmt::Debug for Tree<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        with_stack(|| self.0.kind.fmt(f))
    }
}

impl<K: Default> Drop for Node<K> {
    #[inline]
    fn drop(&mut self) {
        if !has_stack() {
            on_new_segment(|| self.kind = K::default());
        }
    }
}
