//! A gradual type as one static type with a switch in it.
//!
//! The switch is a variable that stands for each covariant `?`, while its negation stands for each
//! contravariant one. Setting it to `Empty` or to `Any` gives the two ends of the type. An equation may be
//! used at both variances, so it is made into two, and so is each of its parameters.

use crate::{Arena, BuildError, Ty, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{Declarations, Equation, Field, Limit, Name, Type, TypeKind, TypeView, with_stack};

/// It ends in a noncharacter, as the doubled names do, to stay apart from the names that people write.
const SWITCH: &str = "?\u{FFFF}";

pub(crate) fn switch(arena: &mut Arena) -> Var {
    arena.variable(&SWITCH.into())
}

/// As [`Arena::declare`], where the equations may hold `?`.
pub fn declare(arena: &mut Arena, declarations: &Declarations) -> Result<(), Limit> {
    let outcome = match arena.declare(declarations) {
        Err(BuildError::Gradual(_) | BuildError::Undeclared(..)) => {
            let gradual = gradual_names(declarations);
            arena.declare_each(declarations.equations().iter().filter(|each| !gradual.contains(&each.name)))
        }
        outcome => outcome,
    };
    if let Err(BuildError::Limit(limit)) = outcome { Err(limit) } else { Ok(()) }
}

/// The declared names from which a `?` may be reached.
fn gradual_names(declarations: &Declarations) -> FxHashSet<&Name> {
    let (mut users, mut found) = (FxHashMap::<&Name, Vec<&Name>>::default(), Vec::new());
    for equation in declarations.equations() {
        let mut pending = vec![&equation.body];
        while let Some(ty) = pending.pop() {
            match ty.kind() {
                TypeKind::Unknown => found.push(&equation.name),
                TypeKind::Named(name, _) => users.entry(name).or_default().push(&equation.name),
                _ => {}
            }
            ty.kind().for_each_child(|child| pending.push(child));
        }
    }
    let mut gradual = FxHashSet::default();
    while let Some(name) = found.pop() {
        gradual.insert(name);
        found.extend(users.remove(name).unwrap_or_default());
    }
    gradual
}

pub(crate) fn build_switched(
    arena: &mut Arena,
    declarations: &Declarations,
    ty: &Type,
) -> Result<Ty, BuildError> {
    let (parameters, names, needed, seen) = Default::default();
    let mut doubler = Doubler { arena, declarations, parameters, names, needed, seen };
    let [mut tree, _] = doubler.both(ty)?;
    let mut equations = Vec::new();
    while let Some(equation) = doubler.needed.pop() {
        equations.extend(doubler.equations(equation)?);
    }
    if !equations.is_empty() {
        tree = TypeKind::Where(tree, equations).into();
    }
    arena.build(&tree)
}

struct Doubler<'a> {
    arena: &'a mut Arena,
    declarations: &'a Declarations,
    /// The parameters and the names that the enclosing `where`s bind.
    parameters: Vec<&'a Name>,
    names: FxHashMap<&'a Name, usize>,
    /// The declarations that remain to be doubled.
    needed: Vec<&'a Equation>,
    seen: FxHashSet<&'a Name>,
}

fn signed(name: &Name) -> [Name; 2] {
    ['+', '-'].map(|sign| format!("{name}\u{FFFF}{sign}").into())
}

impl<'a> Doubler<'a> {
    /// The tree for `ty` in a covariant place, and in a contravariant one.
    fn both(&mut self, ty: &'a Type) -> Result<[Type; 2], Limit> {
        self.arena.spend(16)?;
        Ok(match ty.kind() {
            TypeKind::Unknown => {
                let switch = Type::from(TypeKind::Variable(SWITCH.into()));
                [switch.clone(), TypeKind::Not(switch).into()]
            }
            TypeKind::Variable(name) if self.parameters.contains(&name) => {
                signed(name).map(|name| TypeKind::Variable(name).into())
            }
            TypeKind::Where(body, equations) => {
                equations.iter().for_each(|each| *self.names.entry(&each.name).or_default() += 1);
                let mut doubled = Vec::new();
                for equation in equations {
                    doubled.extend(self.equations(equation)?);
                }
                let bodies = with_stack(|| self.both(body))?;
                equations.iter().for_each(|each| *self.names.entry(&each.name).or_default() -= 1);
                bodies.map(|body| TypeKind::Where(body, doubled.clone()).into())
            }
            kind => {
                let mut children = Vec::new();
                kind.for_each_child(|child| children.push(child));
                let children = children.into_iter().map(|child| with_stack(|| self.both(child)));
                let children = children.collect::<Result<Vec<_>, _>>()?;
                self.rebuilt(ty, &children)
            }
        })
    }

    fn rebuilt(&mut self, ty: &'a Type, children: &[[Type; 2]]) -> [Type; 2] {
        if let TypeView::Named(name, _) = ty.view()
            && self.is_doubled(name, children)
        {
            return signed(name).map(|name| Type::at(ty.span(), TypeKind::Named(name, children.concat())));
        }
        let flips = |index: usize| match ty.view() {
            TypeView::Arrow(..) | TypeView::Not(_) | TypeView::Instance(..) => index.is_multiple_of(2),
            TypeView::Difference(..) => index == 1,
            _ => false,
        };
        [0, 1].map(|side| {
            let parts = children.iter().enumerate();
            with_children(ty, parts.map(|(index, both)| both[side ^ usize::from(flips(index))].clone()))
        })
    }

    /// `List` is covariant, and a static declaration on static arguments needs no second form.
    fn is_doubled(&mut self, name: &'a Name, arguments: &[[Type; 2]]) -> bool {
        if self.names.get(name).is_some_and(|&binders| binders > 0) {
            return true;
        }
        let is_static =
            self.arena.is_declared(name) && arguments.iter().all(|[first, second]| first == second);
        let Some(equation) = self.declarations.get(name).filter(|_| !is_static && name.as_str() != "List")
        else {
            return false;
        };
        if self.seen.insert(name) {
            self.needed.push(equation);
        }
        true
    }

    fn equations(&mut self, equation: &'a Equation) -> Result<[Equation; 2], Limit> {
        let depth = self.parameters.len();
        self.parameters.extend(&equation.parameters);
        let [covariant, contravariant] = with_stack(|| self.both(&equation.body))?;
        self.parameters.truncate(depth);
        let parameters: Vec<Name> = equation.parameters.iter().flat_map(signed).collect();
        let [plus, minus] = signed(&equation.name);
        let made =
            |(name, body)| Equation { name, parameters: parameters.clone(), body, span: equation.span };
        Ok([(plus, covariant), (minus, contravariant)].map(made))
    }
}

/// `ty` with `children` in place of its own, in the order of [`TypeKind::for_each_child`].
pub(super) fn with_children(ty: &Type, children: impl IntoIterator<Item = Type>) -> Type {
    use TypeKind::*;
    let mut kind = ty.kind().clone();
    let places: Vec<&mut Type> = match &mut kind {
        Tuple(types) | Union(types) | Intersection(types) | Named(_, types) => types.iter_mut().collect(),
        Record { fields, .. } => fields.iter_mut().map(|Field { ty, .. }| ty).collect(),
        Arrow(left, right) | Difference(left, right) => vec![left, right],
        Not(inner) => vec![inner],
        Where(body, equations) => {
            [body].into_iter().chain(equations.iter_mut().map(|each| &mut each.body)).collect()
        }
        _ => return ty.clone(),
    };
    places.into_iter().zip(children).for_each(|(place, child)| *place = child);
    Type::at(ty.span(), kind)
}

/// `ty` with `?` for the switch. As `~?` is `?`, one that is taken away is written as an intersection.
pub(crate) fn with_unknowns(ty: &Type) -> Type {
    with_unknowns_given(ty, &mut FxHashMap::default())
}

/// As [`with_unknowns`], where `done` holds the shared trees that were met before.
pub(crate) fn with_unknowns_given(ty: &Type, done: &mut FxHashMap<Type, Type>) -> Type {
    if let Some(known) = done.get(ty) {
        return known.clone();
    }
    let mut children = Vec::new();
    ty.kind().for_each_child(|child| children.push(with_stack(|| with_unknowns_given(child, done))));
    let tree = with_unknown_at_the_top(ty, children);
    done.extend(ty.is_shared().then(|| (ty.clone(), tree.clone())));
    tree
}

fn with_unknown_at_the_top(ty: &Type, children: Vec<Type>) -> Type {
    let unknown = || Type::from(TypeKind::Unknown);
    let (kept, removed) = match (ty.kind(), &children[..]) {
        (TypeKind::Variable(name), _) if name.as_str() == SWITCH => return unknown(),
        (TypeKind::Not(_), [removed]) => (None, removed),
        (TypeKind::Difference(..), [kept, removed]) => (Some(kept), removed),
        _ => return with_children(ty, children),
    };
    let mut others =
        if let TypeKind::Union(cases) = removed.kind() { cases.clone() } else { vec![removed.clone()] };
    let Some(position) = others.iter().position(|case| *case.kind() == TypeKind::Unknown) else {
        return with_children(ty, children);
    };
    others.remove(position);
    let kept = kept.map_or_else(unknown, |kept| TypeKind::Intersection(vec![unknown(), kept.clone()]).into());
    match &others[..] {
        [] => kept,
        [only] => TypeKind::Difference(kept, only.clone()).into(),
        _ => TypeKind::Difference(kept, TypeKind::Union(others).into()).into(),
    }
}
