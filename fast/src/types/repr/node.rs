//! The table of nodes, in which equal structure means equal index.

use super::buckets::{self, Buckets};
use crate::types::{Arena, Tys};
use hashbrown::HashTable;
use std::ops::Range;

/// A type in an [`Arena`]. `!ty` is its negation.
///
/// Equal handles are equivalent types; the converse takes [`Arena::is_equivalent`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ty(u32);

impl Ty {
    /// Everything.
    pub const ANY: Ty = Ty(0);
    /// Nothing.
    pub const EMPTY: Ty = Ty(1);

    pub(in crate::types) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The node itself, without the negation.
    pub(in crate::types) fn positive(self) -> Ty {
        Ty(self.0 & !1)
    }

    pub(in crate::types) fn negated_if(self, negate: bool) -> Ty {
        Ty(self.0 ^ u32::from(negate))
    }

    pub(in crate::types) fn side(self) -> usize {
        (self.0 & 1) as usize
    }

    fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

impl std::ops::Not for Ty {
    type Output = Ty;
    fn not(self) -> Ty {
        Ty(self.0 ^ 1)
    }
}

/// A type variable in an [`Arena`]. Variables are ordered by age; `Ty::from` gives the type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(in crate::types) Ty);

impl From<Var> for Ty {
    fn from(var: Var) -> Ty {
        var.0
    }
}

/// The kinds of values that have parts. Each has a module in `kinds`, which says what `data` and the children are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::types) enum Constructor {
    Tuple,
    Record,
    Arrow,
    Tag,
    Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::types) enum Kind {
    Any,
    Variable,
    /// `data` is a set of constants.
    Constants,
    Built(Constructor),
    /// Sorted children, none a positive `And`. Negated, it is the union of their negations.
    And,
    /// `data` is a definition, and the children are its arguments.
    Instance,
}

impl Kind {
    pub const TUPLE: Kind = Kind::Built(Constructor::Tuple);
    pub const RECORD: Kind = Kind::Built(Constructor::Record);
    pub const ARROW: Kind = Kind::Built(Constructor::Arrow);
    pub const TAG: Kind = Kind::Built(Constructor::Tag);
    pub const CLASS: Kind = Kind::Built(Constructor::Class);

    #[inline]
    fn number(self) -> u64 {
        match self {
            Kind::Built(constructor) => constructor as u64,
            Kind::And => u64::from(u8::MAX),
            Kind::Any | Kind::Variable | Kind::Constants | Kind::Instance => u64::from(u8::MAX - 1),
        }
    }
}

/// What is known of the emptiness of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::types) enum Verdict {
    Unknown,
    Empty,
    /// Empty for now; it stands at this place on the trail.
    Assumed(u32),
    /// It includes this type, which is inhabited.
    Includes(Ty),
    /// A clause whose element's parts are in the slots that start here.
    Inhabited(u32),
}

/// A variable may be reached without passing through a constructor.
pub(in crate::types) const EXPOSES_VARIABLE: u8 = 1;
/// An instance is reached without passing through a constructor.
pub(in crate::types) const EXPOSES_INSTANCE: u8 = 2;

#[derive(Clone)]
pub(in crate::types) struct Node {
    pub kind: Kind,
    pub flags: u8,
    /// How many levels of connectives it has above its constructors, up to 255.
    pub depth: u8,
    pub data: u32,
    start: u32,
    len: u32,
    hash: u32,
    /// The buckets that the node, and its negation, may have elements in.
    pub buckets: [Buckets; 2],
    /// One bit, shared with others, for each variable at any depth.
    pub variables: u64,
    /// What is known of the emptiness of the node, and of its negation.
    pub verdicts: [Verdict; 2],
    pub unfolded: Option<Ty>,
    /// The memo of the traversal that is numbered `visit`.
    pub visit: u32,
    pub image: Ty,
}

impl Node {
    #[inline]
    fn leaf(ty: Ty, kind: Kind, data: u32, buckets: [Buckets; 2]) -> Node {
        Node {
            kind,
            flags: 0,
            depth: 0,
            data,
            start: 0,
            len: 0,
            hash: 0,
            buckets,
            variables: 0,
            verdicts: [Verdict::Unknown; 2],
            unfolded: None,
            visit: 0,
            image: ty,
        }
    }

    /// Where its children stand, for [`Arena::child`].
    pub fn positions(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    pub fn arity(&self) -> usize {
        self.len as usize
    }
}

#[derive(Clone)]
pub(in crate::types) struct Nodes {
    all: Vec<Node>,
    children: Vec<Ty>,
    table: HashTable<u32>,
    visits: u32,
}

/// Spreads a stored hash over the high bits, which the table also reads.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Nodes {
    pub fn new() -> Self {
        let mut nodes = Nodes { all: Vec::new(), children: Vec::new(), table: HashTable::new(), visits: 0 };
        nodes.clear();
        nodes
    }

    pub fn clear(&mut self) {
        self.all.clear();
        self.children.clear();
        self.table.clear();
        self.push(Kind::Any, 0, [buckets::ALL, 0]);
    }

    pub fn bytes_used(&self) -> usize {
        self.all.len() * (size_of::<Node>() + 2 * size_of::<u32>()) + self.children.len() * size_of::<Ty>()
    }

    /// Adds a childless node that is never looked up.
    #[inline]
    pub fn push(&mut self, kind: Kind, data: u32, buckets: [Buckets; 2]) -> Ty {
        let ty = self.next();
        self.all.push(Node::leaf(ty, kind, data, buckets));
        ty
    }

    #[inline]
    fn next(&self) -> Ty {
        Ty((self.all.len() as u32) << 1)
    }

    /// A number that no node's `visit` has yet.
    pub fn start_visit(&mut self) -> u32 {
        if self.visits == u32::MAX {
            self.all.iter_mut().for_each(|node| node.visit = 0);
            self.visits = 0;
        }
        self.visits += 1;
        self.visits
    }
}

impl Arena {
    pub(in crate::types) fn intern(
        &mut self,
        kind: Kind,
        data: u32,
        children: &[Ty],
        buckets: [Buckets; 2],
    ) -> Ty {
        const SPREAD: u64 = 0xf135_7aea_2e62_a9c5;
        let seed = (u64::from(data) << 8 | kind.number()).wrapping_mul(SPREAD);
        let mix = |hash: u64, child: &Ty| hash.wrapping_add(u64::from(child.0)).wrapping_mul(SPREAD);
        let hash = (children.iter().fold(seed, mix) >> 32) as u32;
        let nodes = &mut self.nodes;
        let same = |&index: &u32| {
            let node = &nodes.all[index as usize];
            node.hash == hash
                && node.kind == kind
                && node.data == data
                && nodes.children[node.positions()].iter().eq(children)
        };
        if let Some(&index) = nodes.table.find(widen(hash), same) {
            return Ty(index << 1);
        }
        let (mut variables, mut flags, mut depth) = (0, 0, 0);
        let start = nodes.children.len() as u32;
        for &child in children {
            let node = &nodes.all[child.index()];
            variables |= node.variables;
            flags |= node.flags;
            depth = node.depth.max(depth);
            nodes.children.push(child);
        }
        let (flags, depth) = match kind {
            Kind::And => (flags, depth.saturating_add(1)),
            Kind::Instance => (EXPOSES_INSTANCE | if variables == 0 { 0 } else { EXPOSES_VARIABLE }, 0),
            _ => (0, 0),
        };
        let (ty, len) = (nodes.next(), children.len() as u32);
        nodes.all.push(Node {
            flags,
            depth,
            start,
            len,
            hash,
            variables,
            ..Node::leaf(ty, kind, data, buckets)
        });
        nodes.table.insert_unique(widen(hash), ty.0 >> 1, |&index| widen(nodes.all[index as usize].hash));
        ty
    }

    #[inline]
    pub(in crate::types) fn node(&self, ty: Ty) -> &Node {
        &self.nodes.all[ty.index()]
    }

    #[inline]
    pub(in crate::types) fn node_mut(&mut self, ty: Ty) -> &mut Node {
        &mut self.nodes.all[ty.index()]
    }

    #[inline]
    pub(in crate::types) fn kind(&self, ty: Ty) -> Kind {
        self.node(ty).kind
    }

    #[inline]
    pub(in crate::types) fn is_positive(&self, ty: Ty, kind: Kind) -> bool {
        !ty.is_negated() && self.kind(ty) == kind
    }

    /// The constructor of `ty`, unless it is negated.
    #[inline]
    pub(in crate::types) fn constructor(&self, ty: Ty) -> Option<Constructor> {
        match self.kind(ty) {
            Kind::Built(constructor) if !ty.is_negated() => Some(constructor),
            _ => None,
        }
    }

    #[inline]
    pub(in crate::types) fn is_union(&self, ty: Ty) -> bool {
        ty.is_negated() && self.kind(ty) == Kind::And
    }

    /// The buckets that `ty` may have elements in.
    #[inline]
    pub(in crate::types) fn buckets(&self, ty: Ty) -> Buckets {
        self.node(ty).buckets[ty.side()]
    }

    #[inline]
    pub(in crate::types) fn child(&self, position: usize) -> Ty {
        self.nodes.children[position]
    }

    #[inline]
    pub(in crate::types) fn children(&self, ty: Ty) -> &[Ty] {
        &self.nodes.children[self.node(ty).positions()]
    }

    /// The types that `ty` is the intersection of.
    #[inline]
    pub(in crate::types) fn conjuncts(&self, ty: Ty) -> Tys {
        match self.kind(ty) {
            Kind::And if !ty.is_negated() => Tys::from_slice(self.children(ty)),
            _ if ty == Ty::ANY => Tys::new(),
            _ => Tys::from_slice(&[ty]),
        }
    }

    /// The types that `ty` is the union of.
    pub(in crate::types) fn disjuncts(&self, ty: Ty) -> Tys {
        let mut parts = self.conjuncts(!ty);
        parts.iter_mut().for_each(|part| *part = !*part);
        parts
    }
}
