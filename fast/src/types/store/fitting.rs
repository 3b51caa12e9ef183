//! Restating an inferred type with lists and trees.
//!
//! The most general type of a recursive function follows every path of its code:
//! `List('a) -> 'b -> X where X = 'b | ('a, X)`. Its author had in mind the instance in which each such
//! recursion is a plain list or tree. That one is found by solving: a recursion that is produced must be
//! below the data type, and one that is consumed above it.

use super::super::repr::node::Kind;
use super::super::{Arena, Limited, Polarity, Solution, Ty, Tys, Var};
use super::Store;
use super::polar::{self, Images, Mapping, Variances};
use super::shapes::Shapes;
use rustc_hash::FxHashSet;

struct Fitting {
    store: Store,
    shapes: Shapes,
    is_changed: bool,
    images: Images,
}

impl Arena {
    /// An instance of `ty` and a type above it that has more lists and trees, if there is one. Unless it
    /// is that of a recursive function, or has a recursion without a name, nothing is instantiated.
    pub(crate) fn fitted(
        &mut self,
        ty: Ty,
        quantified: &[Var],
        is_recursive: bool,
    ) -> Limited<Option<(Solution, Ty)>> {
        let (connectives, is_anonymous) =
            (self.nodes_under(&[ty], Kind::And), self.has_anonymous_recursion(ty));
        if !is_anonymous && self.nodes_under(&connectives, Kind::Instance).is_empty() {
            return Ok(None);
        }
        let mut store = Store::new(true);
        let mark = store.mark();
        let mut instance = store.instance(self, quantified, 1);
        let open = self.replace(ty, &instance)?;
        let shapes = if is_recursive || is_anonymous { Shapes::of(self, open)? } else { Shapes::default() };
        let mut fitting = Fitting { store, shapes, is_changed: false, images: Images::default() };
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

    /// Whether a union or an intersection is written in `ty`.
    pub(crate) fn has_connective(&self, ty: Ty) -> bool {
        !self.nodes_under(&[ty], Kind::And).is_empty()
    }

    /// Whether `ty` has a recursive part without a name.
    pub(crate) fn has_anonymous_recursion(&self, ty: Ty) -> bool {
        self.nodes_under(&[ty], Kind::Instance).iter().any(|&instance| self.is_anonymous(instance))
    }

    fn nodes_under(&self, types: &[Ty], kind: Kind) -> Tys {
        let mut found = Tys::new();
        let mut seen = FxHashSet::default();
        let mut pending = Tys::from_slice(types);
        while let Some(ty) = pending.pop().map(Ty::positive) {
            if (self.node(ty).arity() > 0 || self.kind(ty) == kind) && seen.insert(ty) {
                found.extend((self.kind(ty) == kind).then_some(ty));
                pending.extend_from_slice(self.children(ty));
            }
        }
        found
    }

    /// One tuple or record above a union of them, if its components come to named types that way:
    /// `(List('a), List('b))` for `([], []) | (('a, List('a)), ('b, List('b)))`.
    fn joined_products(&mut self, union: Ty) -> Limited<Option<Ty>> {
        let cases = self.disjuncts(union);
        let form = |arena: &Arena, ty: Ty| {
            (ty.is_negated(), arena.kind(ty), arena.node(ty).data, arena.node(ty).arity())
        };
        let [first, _, ..] = cases[..] else { return Ok(None) };
        let (false, Kind::TUPLE | Kind::RECORD, _, arity) = form(self, first) else { return Ok(None) };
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
        Ok(gains_a_name.then(|| self.with_parts(first, &components)))
    }
}

impl Fitting {
    /// The data type that a component turns out to be above if it is consumed, and else below.
    fn fit(&mut self, arena: &mut Arena, component: Ty, is_consumed: bool) -> Limited<Option<Ty>> {
        let Some(class) = self.shapes.data_class(component) else { return Ok(None) };
        // Every type is below some nested list, which so tells nothing of a result.
        if !is_consumed && self.shapes.is_nested_list(arena, class) {
            return Ok(None);
        }
        let (store, mut parameters) = (&mut self.store, Tys::new());
        let mark = store.mark();
        let data = self.shapes.data_type(arena, class, &mut |arena| {
            let parameter = store.flexible(arena, 1).0;
            parameters.push(parameter);
            parameter
        })?;
        let fitted = with_same_cases(arena, data, component)?;
        let (sub, sup) = if is_consumed { (fitted, component) } else { (component, fitted) };
        let (goal, cause) = (arena.difference(sub, sup), store.no_cause());
        if !arena.empty(fitted)?
            && store.require(arena, goal, cause)?.is_ok()
            && let Ok(paths) = store.paths(arena, mark, Some((parameters.to_vec(), 0)))?
            && store.follow(arena, mark, &paths[0])?.is_ok()
            && !store.largest(arena, &parameters, 0)?.contains(&Ty::EMPTY)
        {
            store.drop_choices(mark);
            return Ok(Some(fitted));
        }
        store.undo(mark);
        Ok(None)
    }
}

/// The cases of `data` that `component` has, with the constants and tuples of `component` that `data` lacks.
fn with_same_cases(arena: &mut Arena, data: Ty, component: Ty) -> Limited<Ty> {
    let unfolded = arena.unfold(data)?;
    let all = arena.disjuncts(unfolded);
    let mut cases = Tys::new();
    for &case in &all {
        cases.extend((!arena.disjoint(case, component)?).then_some(case));
    }
    if cases == all {
        cases = Tys::from_slice(&[data]);
    }
    for case in arena.disjuncts(component) {
        let is_plain = !case.is_negated() && !matches!(arena.kind(case), Kind::Variable | Kind::And);
        if is_plain && (arena.kind(case) == Kind::Constants || arena.disjoint(case, data)?) {
            cases.push(case);
        }
    }
    Ok(arena.union(cases))
}

impl Mapping for Fitting {
    fn memory(&mut self) -> (&mut Images, &mut Variances) {
        (&mut self.images, &mut self.store.variances)
    }

    fn replace(&mut self, arena: &mut Arena, node: Ty, polarity: Polarity) -> Limited<Option<Ty>> {
        if polarity == Polarity::Both {
            return Ok(Some(node));
        }
        if arena.kind(node) != Kind::And && !arena.is_anonymous(node) {
            return Ok(None);
        }
        if let Some(&known) = self.images.get(&(node, polarity)) {
            return Ok(Some(known));
        }
        for is_negated in [false, true] {
            let component = node.negated_if(is_negated);
            let is_consumed = (polarity == Polarity::Contravariant) != is_negated;
            let mut fitted = self.fit(arena, component, is_consumed)?;
            if fitted.is_none() && !is_consumed {
                fitted = arena.joined_products(component)?;
            }
            if let Some(fitted) = fitted {
                self.is_changed = true;
                self.images.insert((node, polarity), fitted.negated_if(is_negated));
                return Ok(Some(fitted.negated_if(is_negated)));
            }
        }
        Ok(arena.is_anonymous(node).then_some(node))
    }
}
