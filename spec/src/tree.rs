use crate::limit::{has_stack, on_new_segment, with_stack};
use rustc_hash::FxBuildHasher;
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
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && with_stack(|| self.0.kind == other.0.kind))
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
