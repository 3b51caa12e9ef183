//! ML's types, their unification and their schemes.
//!
//! `h :: t` and `(h, t)` are one term here. So a pair waits, with its copies in the instances of schemes,
//! until the types around one of them tell how all are read.

use crate::terms::build::{arrow, int};
use semsub_spec::{Name, Type, TypeKind, TypeView};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ty(usize);

#[derive(Clone, PartialEq)]
pub(super) enum Symbol {
    Int,
    String,
    Bool,
    Arrow,
    Tuple,
    Named(Name),
    /// A variable of an annotation.
    Rigid(Name),
}

#[derive(Clone)]
enum Node {
    /// With the number of `let`s whose right sides hold all its occurrences.
    Variable(usize),
    Link(Ty),
    Applied(Symbol, Vec<Ty>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Cons,
    Tuple,
}

#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// Which pair of the program it is, or is a copy of.
    pub number: usize,
    pub whole: Ty,
    pub parts: [Ty; 2],
}

#[derive(Clone)]
pub(super) struct Scheme {
    /// The variables of deeper levels are quantified.
    level: usize,
    pub ty: Ty,
    waiting: Vec<Pair>,
}

impl From<Ty> for Scheme {
    fn from(ty: Ty) -> Self {
        Scheme { level: usize::MAX, ty, waiting: Vec::new() }
    }
}

#[derive(Clone, Default)]
pub(super) struct Unifier {
    nodes: Vec<Node>,
    level: usize,
    pub waiting: Vec<Pair>,
    pub readings: BTreeMap<usize, Reading>,
}

impl Unifier {
    fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        Ty(self.nodes.len() - 1)
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Node::Variable(self.level))
    }

    pub fn applied(&mut self, symbol: Symbol, arguments: &[Ty]) -> Ty {
        self.add(Node::Applied(symbol, arguments.to_vec()))
    }

    fn root(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) = self.nodes[ty.0] {
            ty = next;
        }
        ty
    }

    /// `None` if `ty` is no type of ML. The variables that `variables` lacks are added to it.
    pub fn import(&mut self, ty: &Type, variables: &mut BTreeMap<Name, Ty>) -> Option<Ty> {
        let symbol = match ty.kind() {
            TypeKind::Variable(name) => {
                return Some(*variables.entry(name.clone()).or_insert_with(|| self.fresh()));
            }
            TypeKind::Interval(None, None) => Symbol::Int,
            TypeKind::String => Symbol::String,
            TypeKind::Bool => Symbol::Bool,
            TypeKind::Arrow(..) => Symbol::Arrow,
            TypeKind::Tuple(_) => Symbol::Tuple,
            TypeKind::Named(name, _) if let TypeView::Named(..) = ty.view() => Symbol::Named(name.clone()),
            _ => return None,
        };
        let mut arguments = Vec::new();
        ty.kind().for_each_child(|child| arguments.push(self.import(child, variables)));
        Some(self.applied(symbol, &arguments.into_iter().collect::<Option<Vec<_>>>()?))
    }

    /// Variables are named after their places in `seen`.
    pub fn export(&self, ty: Ty, seen: &mut Vec<Ty>) -> Type {
        let ty = self.root(ty);
        let Node::Applied(symbol, arguments) = &self.nodes[ty.0] else {
            let place = seen.iter().position(|&known| known == ty).unwrap_or(seen.len());
            seen.extend((place == seen.len()).then_some(ty));
            let name = ('a'..='z').nth(place).map_or_else(|| format!("t{place}"), String::from);
            return TypeKind::Variable(name.into()).into();
        };
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.export(argument, seen)).collect();
        match symbol {
            Symbol::Int => int(),
            Symbol::String => TypeKind::String.into(),
            Symbol::Bool => TypeKind::Bool.into(),
            Symbol::Arrow => arrow(&arguments[0], &arguments[1]),
            Symbol::Tuple => TypeKind::Tuple(arguments).into(),
            Symbol::Named(name) => TypeKind::Named(name.clone(), arguments).into(),
            Symbol::Rigid(name) => TypeKind::Variable(name.clone()).into(),
        }
    }

    pub fn unify(&mut self, left: Ty, right: Ty) -> Option<()> {
        let (left, right) = (self.root(left), self.root(right));
        match (self.nodes[left.0].clone(), self.nodes[right.0].clone()) {
            _ if left == right => return Some(()),
            (Node::Variable(level), _) => self.prepare(left, level, right)?,
            (_, Node::Variable(_)) => return self.unify(right, left),
            (Node::Applied(f, xs), Node::Applied(g, ys)) if f == g && xs.len() == ys.len() => {
                return xs.into_iter().zip(ys).try_for_each(|(x, y)| self.unify(x, y));
            }
            _ => return None,
        }
        self.nodes[left.0] = Node::Link(right);
        Some(())
    }

    /// Moves the variables of `ty` out to `level`, and fails if `variable` is among them.
    fn prepare(&mut self, variable: Ty, level: usize, ty: Ty) -> Option<()> {
        let ty = self.root(ty);
        match self.nodes[ty.0].clone() {
            Node::Applied(_, arguments) => {
                return arguments
                    .into_iter()
                    .try_for_each(|argument| self.prepare(variable, level, argument));
            }
            Node::Variable(own) if ty != variable => self.nodes[ty.0] = Node::Variable(own.min(level)),
            _ => return None,
        }
        Some(())
    }

    /// Starts the right side of a `let`. The pairs that wait so far are set aside for [`Self::generalize`].
    pub fn enter(&mut self) -> Vec<Pair> {
        self.level += 1;
        std::mem::take(&mut self.waiting)
    }

    pub fn generalize(&mut self, ty: Ty, earlier: Vec<Pair>) -> Option<Scheme> {
        self.level -= 1;
        self.read_pairs()?;
        let waiting = self.waiting.clone();
        self.waiting.extend(earlier);
        Some(Scheme { level: self.level, ty, waiting })
    }

    pub fn instance(&mut self, scheme: &Scheme) -> Ty {
        let mut copies = BTreeMap::new();
        for pair in &scheme.waiting {
            let whole = self.copy(pair.whole, scheme.level, &mut copies);
            let parts = pair.parts.map(|part| self.copy(part, scheme.level, &mut copies));
            self.waiting.push(Pair { whole, parts, ..*pair });
        }
        self.copy(scheme.ty, scheme.level, &mut copies)
    }

    fn copy(&mut self, ty: Ty, level: usize, copies: &mut BTreeMap<Ty, Ty>) -> Ty {
        let ty = self.root(ty);
        match self.nodes[ty.0].clone() {
            Node::Variable(own) if own > level => *copies.entry(ty).or_insert_with(|| self.fresh()),
            Node::Applied(symbol, arguments) if level != usize::MAX => {
                let arguments: Vec<_> = arguments.into_iter().map(|x| self.copy(x, level, copies)).collect();
                self.applied(symbol, &arguments)
            }
            _ => ty,
        }
    }

    fn is_list(&self, ty: Ty) -> Option<bool> {
        match &self.nodes[self.root(ty).0] {
            Node::Applied(symbol, _) => {
                Some(matches!(symbol, Symbol::Named(name) if name.as_str() == "List"))
            }
            _ => None,
        }
    }

    pub fn read_as(&mut self, pair: Pair, reading: Reading) -> Option<()> {
        self.readings.insert(pair.number, reading);
        let whole = match reading {
            Reading::Tuple => self.applied(Symbol::Tuple, &pair.parts),
            Reading::Cons => {
                let list = self.applied(Symbol::Named("List".into()), &pair.parts[..1]);
                self.unify(pair.parts[1], list).map(|()| list)?
            }
        };
        self.unify(pair.whole, whole)
    }

    /// Reads the pairs that leave no choice.
    fn read_pairs(&mut self) -> Option<()> {
        loop {
            let count = self.waiting.len();
            for pair in std::mem::take(&mut self.waiting) {
                let forced = match (self.is_list(pair.whole), self.is_list(pair.parts[1])) {
                    (Some(true), _) => Some(Reading::Cons),
                    (Some(false), _) | (_, Some(false)) => Some(Reading::Tuple),
                    _ => None,
                };
                match self.readings.get(&pair.number).copied().or(forced) {
                    Some(reading) => self.read_as(pair, reading)?,
                    None => self.waiting.push(pair),
                }
            }
            if self.waiting.len() == count {
                return Some(());
            }
        }
    }

    /// A reading of every pair. Where both are possible, one is kept as soon as what it forces is consistent:
    /// going back on it could take exponential time, and a miss only leaves a program unrecognized.
    pub fn readings(mut self) -> Option<BTreeMap<usize, Reading>> {
        self.read_pairs()?;
        while let Some(&pair) = self.waiting.iter().max_by_key(|pair| self.is_list(pair.parts[1])) {
            let order = match self.is_list(pair.parts[1]) {
                Some(_) => [Reading::Cons, Reading::Tuple],
                None => [Reading::Tuple, Reading::Cons],
            };
            self = order.into_iter().find_map(|reading| {
                let mut trial = self.clone();
                trial.readings.insert(pair.number, reading);
                trial.read_pairs().map(|()| trial)
            })?;
        }
        Some(self.readings)
    }
}
