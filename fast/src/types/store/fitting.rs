//! Restating an inferred type with lists and trees.
//!
//! The most general type of a recursive function follows every path of its code:
//! `List('a) -> 'b -> X where X = 'b | ('a, X)`. Its author had in mind the instance in which each such
//! recursion is a plain list or tree. That one is found by solving: a recursion that is produced must be
//! below the data type, and one that is consumed above it.

use super::super::node::Kind;
use super::super::{Arena, Limited, Polarity, Solution, Ty, Tys, Var};
use super::polar::{self, Images, Mapping, Variances};
use super::{Side, Store};
use rustc_hash::FxHashSet;

/// How many of the latest declarations are tried.
const RECENT: usize = 32;
/// The most cases that a recursion may have.
const MOST_CASES: usize = 64;

struct Fitting {
    store: Store,
    /// Data types on their own parameters, the likeliest first.
    candidates: Tys,
    /// Whether an argument may lose what it accepts beside a named type: `List('a) | ~List(Any)`.
    may_narrow: bool,
    is_changed: bool,
    images: Images,
}

impl Arena {
    /// An instance of `ty` and a type above it in which some recursion is a data type, if there is one.
    pub(crate) fn fitted(
        &mut self,
        ty: Ty,
        quantified: &[Var],
        may_narrow: bool,
    ) -> Limited<Option<(Solution, Ty)>> {
        let instances = self.instances_in(ty);
        let recursions: Tys = instances.iter().copied().filter(|&ty| self.is_anonymous(ty)).collect();
        if recursions.is_empty() && !self.has_instance_under_connective(ty) {
            return Ok(None);
        }
        let mut store = Store::new(false);
        let mark = store.mark();
        let mut instance = store.instance(self, quantified, 1);
        let open = self.replace(ty, &instance)?;
        let candidates = self.data_types(&recursions)?;
        let mut fitting =
            Fitting { store, candidates, may_narrow, is_changed: false, images: Images::default() };
        let fitted = polar::map(&mut fitting, self, open, Polarity::Covariant)?;
        if !fitting.is_changed {
            return Ok(None);
        }
        let reading = fitting.store.read(self, fitted, 0)?;
        let solution = fitting.store.solution(self, mark, &reading, &[])?;
        for (_, ty) in &mut instance {
            *ty = self.replace(*ty, &solution)?;
        }
        Ok(Some((instance, reading.ty)))
    }

    /// The number of nodes in the tree that `ty` is written as.
    pub(crate) fn written_length(&mut self, ty: Ty) -> Limited<usize> {
        let tree = self.to_syntax(ty, super::super::Names::Declared)?;
        let (mut pending, mut length) = (vec![&tree], 0);
        while let Some(tree) = pending.pop() {
            tree.kind().for_each_child(|child| pending.push(child));
            length += 1;
        }
        Ok(length)
    }

    /// Whether `ty` has a recursive part without a name.
    pub(crate) fn has_anonymous_recursion(&self, ty: Ty) -> bool {
        self.instances_in(ty).iter().any(|&instance| self.is_anonymous(instance))
    }

    fn has_instance_under_connective(&self, ty: Ty) -> bool {
        let connectives = self.nodes_under(&[ty], Kind::And);
        !self.nodes_under(&connectives, Kind::Instance).is_empty()
    }

    fn instances_in(&self, ty: Ty) -> Tys {
        self.nodes_under(&[ty], Kind::Instance)
    }

    fn nodes_under(&self, types: &[Ty], kind: Kind) -> Tys {
        let mut found = Tys::new();
        let mut seen = FxHashSet::default();
        let mut pending = Tys::from_slice(types);
        while let Some(ty) = pending.pop().map(Ty::positive) {
            if (self.node(ty).arity() > 0 || self.kind(ty) == Kind::Instance) && seen.insert(ty) {
                found.extend((self.kind(ty) == kind).then_some(ty));
                pending.extend(self.children(ty).iter().rev().copied());
            }
        }
        found
    }

    /// `List`, the declared types, the trees that `recursions` suggest, and nested lists.
    fn data_types(&mut self, recursions: &[Ty]) -> Limited<Tys> {
        let mut declared: Vec<u32> = self.definitions.declared.values().copied().collect();
        self.spend(declared.len() / 8)?;
        declared.sort_unstable_by(|a, b| b.cmp(a));
        let list = self.list_definition();
        let mut found = Tys::new();
        for definition in [list].into_iter().chain(declared.into_iter().take(RECENT)) {
            let generic = self.generic_instance(definition);
            found.push(generic);
        }
        let named = found.len();
        for &recursion in recursions {
            found.extend(self.tree_like(recursion)?);
        }
        // Tagged pairs are lists only if they are nothing else.
        if found.len() > named {
            found.rotate_left(1);
        }
        let (leaf, itself, lists) = (self.fresh_variable(), self.fresh_variable(), self.list(Ty::ANY));
        let nested = [self.difference(leaf.0, lists), self.list(itself.0)];
        let nested = self.union(nested);
        found.push(self.fixed_point(itself, nested)?);
        Ok(found)
    }

    /// The data type with the constants and tags of `recursion`: a component is the type itself where
    /// `recursion` recurs, and a parameter elsewhere.
    fn tree_like(&mut self, recursion: Ty) -> Limited<Option<Ty>> {
        let Some(clauses) = self.some_clauses(recursion, MOST_CASES)? else { return Ok(None) };
        let (itself, integers) = (self.fresh_variable(), self.interval(None, None));
        let mut cases = Tys::new();
        let mut tagged: Vec<Tys> = Vec::new();
        for literal in clauses.into_iter().flat_map(|clause| self.conjuncts(clause)).collect::<Tys>() {
            if self.is_positive(literal, Kind::Constants) {
                cases.push(literal);
            }
            let components = Tys::from_slice(self.children(literal));
            let Some((&tag, rest)) = components.split_first() else { continue };
            if !self.is_positive(literal, Kind::Tuple)
                || !self.is_positive(tag, Kind::Constants)
                || !self.apart(tag, integers)
            {
                continue;
            }
            let is_same = |known: &Tys| known[0] == tag && known.len() == components.len();
            let index = tagged.iter().position(is_same).unwrap_or_else(|| {
                tagged.push([tag].into_iter().chain(rest.iter().map(|_| self.fresh_variable().0)).collect());
                tagged.len() - 1
            });
            for (known, &component) in tagged[index][1..].iter_mut().zip(rest) {
                if self.exposed_instances(component).iter().any(|&instance| self.is_anonymous(instance)) {
                    *known = itself.0;
                }
            }
        }
        cases.extend(tagged.iter().map(|components| self.tuple(components)));
        let body = self.union(cases);
        let tree = self.fixed_point(itself, body)?;
        Ok((tree != body).then_some(tree))
    }

    /// One tuple or record above a union of them, if its components come to named types that way:
    /// `(List('a), List('b))` for `([], []) | (('a, List('a)), ('b, List('b)))`.
    fn joined_products(&mut self, union: Ty) -> Limited<Option<Ty>> {
        let cases = self.disjuncts(union);
        let form = |arena: &Arena, ty: Ty| {
            (ty.is_negated(), arena.kind(ty), arena.node(ty).data, arena.node(ty).arity())
        };
        let [first, _, ..] = cases[..] else { return Ok(None) };
        let (false, Kind::Tuple | Kind::Record, _, arity) = form(self, first) else { return Ok(None) };
        if cases.iter().any(|&case| form(self, case) != form(self, first)) {
            return Ok(None);
        }
        let (mut components, mut gains_a_name) = (Tys::new(), false);
        for index in 0..arity {
            let column: Tys = cases.iter().map(|&case| self.children(case)[index]).collect();
            let joined = self.union(column.iter().copied());
            let joined = self.simplify(joined)?;
            let is_named = self.is_positive(joined, Kind::Instance);
            if !is_named && !column.contains(&joined) {
                return Ok(None);
            }
            gains_a_name |= is_named;
            components.push(joined);
        }
        Ok(gains_a_name.then(|| self.with_children(first, &components)))
    }

    /// The instances that `ty` has outside constructors and negations.
    fn exposed_instances(&self, ty: Ty) -> Tys {
        let cases = self.disjuncts(ty).into_iter().flat_map(|case| self.conjuncts(case));
        let parts = cases.flat_map(|part| self.disjuncts(part));
        parts.filter(|&part| self.is_positive(part, Kind::Instance)).collect()
    }
}

impl Fitting {
    fn fit(&mut self, arena: &mut Arena, ty: Ty, is_consumed: bool) -> Limited<Option<Ty>> {
        let Some(clauses) = arena.some_clauses(ty, MOST_CASES)? else { return Ok(None) };
        let functions = arena.functions();
        // What a last branch takes in, or a variable stands for, need not be a case of the data type.
        let cases: Tys = clauses.into_iter().filter(|&clause| arena.apart(clause, functions)).collect();
        'candidates: for generic in self.candidates.clone() {
            for &case in &cases {
                if arena.disjoint(case, generic)? {
                    continue 'candidates;
                }
            }
            // One whose parameter is a case of it is above every type, and so tells nothing of a result.
            let is_open = !arena.exposed_variables(generic)?.is_empty();
            if is_open && !(is_consumed && arena.is_anonymous(ty) && !arena.disjoint(ty, functions)?) {
                continue;
            }
            // A type that accepts nearly everything says nothing of the data that it never looks into.
            if arena.below(functions, ty)? && arena.disjoint(!ty, generic)? {
                continue;
            }
            let mark = self.store.mark();
            match self.fit_to(arena, ty, is_consumed, generic)? {
                Some(fitted) => return Ok(Some(fitted)),
                None => self.store.undo(mark),
            }
        }
        Ok(None)
    }

    fn fit_to(&mut self, arena: &mut Arena, ty: Ty, is_consumed: bool, generic: Ty) -> Limited<Option<Ty>> {
        let store = &mut self.store;
        let mark = store.mark();
        let arguments: Tys = (0..arena.node(generic).arity()).map(|_| store.flexible(arena, 1).0).collect();
        let data = arena.with_children(generic, &arguments);
        let unfolded = arena.unfold(data)?;
        let (mut cases, mut is_whole) = (Tys::new(), true);
        for case in arena.disjuncts(unfolded) {
            if arena.disjoint(case, ty)? { is_whole = false } else { cases.push(case) }
        }
        if !is_whole && arena.exposed_instances(ty).is_empty() {
            return Ok(None);
        }
        let data = if is_whole { data } else { arena.union(cases) };
        let goal = if is_consumed { arena.difference(data, ty) } else { arena.difference(ty, data) };
        let cause = store.no_cause();
        if data == Ty::EMPTY || store.require(arena, goal, cause)?.is_err() {
            return Ok(None);
        }
        let Ok(paths) = store.paths(arena, mark, None)? else { return Ok(None) };
        if store.follow(arena, mark, &paths[0])?.is_err()
            || store.largest(arena, &arguments, 0)?.contains(&Ty::EMPTY)
        {
            return Ok(None);
        }
        store.drop_choices(mark);
        // Nothing is gained if the recursion has only moved into an argument.
        let definition =
            |arena: &Arena, instance: Ty| arena.is_anonymous(instance).then(|| arena.node(instance).data);
        for argument in arguments {
            let bound =
                store.bound(arena, Var(argument), if is_consumed { Side::Upper } else { Side::Lower });
            let is_same = |&inner: &Ty| definition(arena, inner) == definition(arena, ty);
            if arena.is_anonymous(ty) && arena.instances_in(bound).iter().any(is_same) {
                return Ok(None);
            }
        }
        Ok(Some(data))
    }
}

impl Mapping for Fitting {
    fn memory(&mut self) -> (&mut Images, &mut Variances) {
        (&mut self.images, &mut self.store.variances)
    }

    fn replace(&mut self, arena: &mut Arena, ty: Ty, polarity: Polarity) -> Limited<Option<Ty>> {
        if polarity == Polarity::Both {
            return Ok(Some(ty));
        }
        let is_consumed = polarity == Polarity::Contravariant;
        if let Some(&known) = self.images.get(&(ty, polarity)) {
            return Ok(Some(known));
        }
        let fitted = if arena.is_anonymous(ty) {
            Some(self.fit(arena, ty, is_consumed)?.unwrap_or(ty))
        } else if arena.kind(ty) == Kind::And {
            let argument = ty.negated_if(!is_consumed);
            let functions = arena.functions();
            let has_data = !arena.exposed_instances(argument).is_empty()
                || (arena.apart(argument, functions) && !arena.instances_in(argument).is_empty());
            let fitted = match arena.joined_products(!argument)? {
                Some(joined) => Some(!joined),
                None if self.may_narrow && has_data => self.fit(arena, argument, true)?,
                None => None,
            };
            fitted.map(|fitted| fitted.negated_if(!is_consumed))
        } else {
            None
        };
        self.is_changed |= fitted.is_some_and(|fitted| fitted != ty);
        self.images.extend(fitted.map(|fitted| ((ty, polarity), fitted)));
        Ok(fitted)
    }
}
