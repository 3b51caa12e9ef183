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
        if recursions.is_empty() && (instances.is_empty() || !may_narrow) {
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

    fn instances_in(&self, ty: Ty) -> Tys {
        let mut found = Tys::new();
        let mut seen = FxHashSet::default();
        let mut pending = Tys::from_slice(&[ty]);
        while let Some(ty) = pending.pop().map(Ty::positive) {
            if (self.node(ty).arity() > 0 || self.kind(ty) == Kind::Instance) && seen.insert(ty) {
                found.extend((self.kind(ty) == Kind::Instance).then_some(ty));
                pending.extend(self.children(ty).iter().rev().copied());
            }
        }
        found
    }

    /// `List`, the declared types, and the trees that `recursions` suggest.
    fn data_types(&mut self, recursions: &[Ty]) -> Limited<Tys> {
        let mut declared: Vec<u32> = self.definitions.declared.values().copied().collect();
        self.spend(declared.len() / 8)?;
        declared.sort_unstable_by(|a, b| b.cmp(a));
        let list = self.list_definition();
        let mut found = Tys::new();
        for definition in [list].into_iter().chain(declared.into_iter().take(RECENT)) {
            let generic = self.generic_instance(definition);
            if self.exposed_variables(generic)?.is_empty() {
                found.push(generic);
            }
        }
        for &recursion in recursions {
            found.extend(self.tree_like(recursion)?);
        }
        Ok(found)
    }

    /// The data type with the constants and tags of `recursion`: a component is the type itself where
    /// `recursion` recurs, and a parameter elsewhere.
    fn tree_like(&mut self, recursion: Ty) -> Limited<Option<Ty>> {
        let Some(clauses) = self.some_clauses(recursion, MOST_CASES)? else { return Ok(None) };
        let itself = self.fresh_variable();
        let mut cases = Tys::new();
        let mut tagged: Vec<Tys> = Vec::new();
        for literal in clauses.into_iter().flat_map(|clause| self.conjuncts(clause)).collect::<Tys>() {
            if self.is_positive(literal, Kind::Constants) {
                cases.push(literal);
            }
            let components = Tys::from_slice(self.children(literal));
            let Some((&tag, rest)) = components.split_first() else { continue };
            if !self.is_positive(literal, Kind::Tuple) || !self.is_positive(tag, Kind::Constants) {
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
        let data = if is_whole { data } else { arena.union(cases) };
        let goal = if is_consumed { arena.difference(data, ty) } else { arena.difference(ty, data) };
        let cause = store.no_cause();
        if data == Ty::EMPTY || store.require(arena, goal, cause)?.is_err() {
            return Ok(None);
        }
        let Ok(paths) = store.paths(arena, mark, false)? else { return Ok(None) };
        if store.follow(arena, mark, &paths[0])?.is_err()
            || store.are_inhabited(arena, &arguments, 0)?.contains(&false)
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
        self.is_changed = true;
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
        } else if self.may_narrow && arena.kind(ty) == Kind::And {
            let argument = ty.negated_if(!is_consumed);
            let has_data = !arena.exposed_instances(argument).is_empty();
            let fitted = if has_data { self.fit(arena, argument, true)? } else { None };
            fitted.map(|fitted| fitted.negated_if(!is_consumed))
        } else {
            None
        };
        self.images.extend(fitted.map(|fitted| ((ty, polarity), fitted)));
        Ok(fitted)
    }
}
