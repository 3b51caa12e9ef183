//! From types in the arena back to syntax trees.

use crate::types::repr::buckets::UNMENTIONED;
use crate::types::repr::node::Kind;
use crate::types::{Arena, Limited, Ty, Tys, Var};
use rustc_hash::FxHashMap;
use semsub_spec::{Equation, Name, Span, Type, TypeKind};

/// Which declared names a syntax tree may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Names {
    /// All that were declared to the arena.
    Declared,
    /// Only `List`, so that the tree means the same anywhere.
    BuiltIn,
}

/// A repeated part with more nodes than this is written once, under a name. So the text of a type
/// stays proportional to its size in the arena.
const WORTH_NAMING: usize = 40;

#[derive(Default)]
struct Usage {
    count: usize,
    /// The nodes of its tree, names counting one; `None` while it is being measured.
    size: Option<usize>,
    is_recursive: bool,
    /// What an instance that is not written by its declared name stands for.
    expansion: Option<Ty>,
    written: Option<Type>,
}

impl Usage {
    fn is_named(&self) -> bool {
        self.is_recursive || (self.count > 1 && self.size > Some(WORTH_NAMING))
    }
}

struct Exporter<'arena> {
    arena: &'arena mut Arena,
    names: Names,
    bodies: &'arena FxHashMap<Ty, Ty>,
    usage: FxHashMap<Ty, Usage>,
    /// The named parts, in the order of their names.
    named: Vec<(Name, Ty)>,
    last_number: usize,
    /// If given, no part is named for being repeated: it is one tree, which is kept here.
    shared: Option<&'arena mut FxHashMap<Ty, Type>>,
}

impl Arena {
    /// A syntax tree for `ty`, in the form that it was built in. [`Arena::simplify`] makes it readable.
    pub fn to_syntax(&mut self, ty: Ty, names: Names) -> Limited<Type> {
        self.syntax_with_bodies(ty, names, &FxHashMap::default())
    }

    /// A tree for `ty` that shares its parts with the earlier `trees`, and so may be far too large to print.
    pub(crate) fn shared_syntax(&mut self, ty: Ty, trees: &mut FxHashMap<Ty, Type>) -> Limited<Type> {
        let bodies = &FxHashMap::default();
        self.metered(|arena| {
            Exporter { shared: Some(trees), ..Exporter::new(arena, Names::Declared, bodies) }.write(ty)
        })
    }

    /// As [`Arena::to_syntax`], writing the given `bodies` for some instances in place of their own.
    pub(in crate::types) fn syntax_with_bodies(
        &mut self,
        ty: Ty,
        names: Names,
        bodies: &FxHashMap<Ty, Ty>,
    ) -> Limited<Type> {
        self.metered(|arena| {
            let mut exporter = Exporter::new(arena, names, bodies);
            exporter.measure(ty)?;
            let body = exporter.write(ty)?;
            let mut equations = Vec::new();
            while let Some((name, part)) = exporter.named.get(equations.len()).cloned() {
                let body = exporter.spell(part)?;
                equations.push(Equation { name, parameters: Vec::new(), body, span: Span::default() });
            }
            Ok(if equations.is_empty() { body } else { TypeKind::Where(body, equations).into() })
        })
    }
}

fn several(mut parts: Vec<Type>, connective: fn(Vec<Type>) -> TypeKind) -> Type {
    if parts.len() == 1 { parts.remove(0) } else { connective(parts).into() }
}

impl<'arena> Exporter<'arena> {
    fn new(arena: &'arena mut Arena, names: Names, bodies: &'arena FxHashMap<Ty, Ty>) -> Self {
        let (usage, named, last_number, shared) = Default::default();
        Exporter { arena, names, bodies, usage, named, last_number, shared }
    }

    fn descend<R>(&mut self, level: impl FnOnce(&mut Self) -> Limited<R>) -> Limited<R> {
        self.arena.enter()?;
        let result = semsub_spec::with_stack(|| level(self));
        self.arena.leave();
        result
    }

    fn declared_name(&self, instance: Ty) -> Option<Name> {
        let usable = self.names == Names::Declared || self.arena.is_list(instance);
        self.arena.definition(instance).name.clone().filter(|_| usable)
    }

    fn measure(&mut self, ty: Ty) -> Limited<usize> {
        let ty = ty.positive();
        if matches!(self.arena.kind(ty), Kind::Any | Kind::Variable | Kind::Constants) {
            return Ok(1);
        }
        let is_expanded = self.arena.kind(ty) == Kind::Instance && self.declared_name(ty).is_none();
        let usage = self.usage.entry(ty).or_default();
        usage.count += 1;
        // A cycle is named at its instance, wherever it was entered.
        if usage.count > 1 && (is_expanded || usage.size.is_some()) {
            usage.is_recursive |= usage.size.is_none();
            return Ok(usage.size.filter(|_| !usage.is_named()).unwrap_or(1));
        }
        let expansion = match self.bodies.get(&ty) {
            None if is_expanded => Some(self.arena.expand(ty)?),
            given => given.copied(),
        };
        let parts = expansion
            .map_or_else(|| Tys::from_slice(self.arena.children(ty)), |body| Tys::from_slice(&[body]));
        let mut size = 1;
        for part in parts {
            size += self.descend(|exporter| exporter.measure(part))?;
        }
        let usage = self.usage.entry(ty).or_default();
        (usage.size, usage.expansion) = (Some(size), expansion);
        Ok(if usage.is_recursive { 1 } else { size })
    }

    /// A tree for `ty`: its name, if it has one.
    fn write(&mut self, ty: Ty) -> Limited<Type> {
        if self.shared.is_some() {
            return self.write_once(ty);
        }
        let Some(usage) = self.usage.get(&ty.positive()).filter(|usage| usage.is_named()) else {
            return self.descend(|exporter| exporter.spell(ty));
        };
        // A union is named as it is read, and not as the negation that the arena holds.
        let part =
            ty.positive().negated_if(self.arena.kind(ty) == Kind::And && self.reads_as_union(ty.positive()));
        let reference = usage.written.clone().unwrap_or_else(|| {
            let name = self.next_name();
            self.named.push((name.clone(), part));
            let reference = Type::from(TypeKind::Named(name, Vec::new()));
            self.usage.entry(ty.positive()).or_default().written = Some(reference.clone());
            reference
        });
        Ok(if ty == part { reference } else { TypeKind::Not(reference).into() })
    }

    fn write_once(&mut self, ty: Ty) -> Limited<Type> {
        if let Some(known) = self.shared.as_ref().and_then(|trees| trees.get(&ty)) {
            return Ok(known.clone());
        }
        let tree = match self.arena.kind(ty) {
            Kind::Any | Kind::And => self.descend(|exporter| exporter.spell(ty))?,
            _ if ty.is_negated() => TypeKind::Not(self.write_once(!ty)?).into(),
            Kind::Instance if self.declared_name(ty).is_none() => self.arena.to_syntax(ty, self.names)?,
            _ => self.descend(|exporter| exporter.spell(ty))?,
        };
        self.shared.iter_mut().for_each(|trees| _ = trees.insert(ty, tree.clone()));
        Ok(tree)
    }

    fn next_name(&mut self) -> Name {
        loop {
            self.last_number += 1;
            let name = match self.last_number {
                number @ 1..=3 => Name::from(&"XYZ"[number - 1..number]),
                number => format!("X{number}").into(),
            };
            if !self.arena.definitions.declared.contains_key(&name) {
                return name;
            }
        }
    }

    /// Whether every part of an intersection is negative, so that its negation is the plainer type.
    fn reads_as_union(&self, intersection: Ty) -> bool {
        self.arena.children(intersection).iter().all(|&part| self.is_negative(part))
    }

    /// Whether the negation of `ty` is the plainer type. The depth of a formula is no measure of that,
    /// but nearly every negative type has the bucket that no constructor has.
    fn is_negative(&self, ty: Ty) -> bool {
        match self.arena.kind(ty) {
            Kind::And => self.arena.buckets(ty) & !self.arena.buckets(!ty) & UNMENTIONED != 0,
            _ => ty.is_negated(),
        }
    }

    fn write_each(&mut self, types: &[Ty]) -> Limited<Vec<Type>> {
        types.iter().map(|&ty| self.write(ty)).collect()
    }

    /// A tree for `ty`, written out at its top.
    fn spell(&mut self, ty: Ty) -> Limited<Type> {
        if let Some(body) = self.usage.get(&ty.positive()).and_then(|usage| usage.expansion) {
            return self.write(body.negated_if(ty.is_negated()));
        }
        let children = Tys::from_slice(self.arena.children(ty));
        Ok(match self.arena.kind(ty) {
            Kind::Any if ty.is_negated() => TypeKind::Empty.into(),
            Kind::And if ty.is_negated() => self.spell_union(&self.arena.disjuncts(ty))?,
            _ if ty.is_negated() => TypeKind::Not(self.spell(!ty)?).into(),
            Kind::Any => TypeKind::Any.into(),
            Kind::Variable => TypeKind::Variable(self.arena.variable_name(Var(ty))).into(),
            Kind::Constants => several(self.arena.constants_syntax(ty), TypeKind::Union),
            Kind::Built(constructor) => {
                let children = self.write_each(&children)?;
                constructor.rules().syntax(self.arena, ty, children)
            }
            Kind::And => self.spell_intersection(&children)?,
            Kind::Instance => {
                TypeKind::Named(self.declared_name(ty).unwrap_or_default(), self.write_each(&children)?)
                    .into()
            }
        })
    }

    /// Variables come first and constants next, then the rest in the order built.
    fn in_reading_order(&self, parts: &[Ty]) -> Tys {
        let mut parts = Tys::from_slice(parts);
        parts.sort_by_key(|&part| match self.arena.kind(part) {
            Kind::Variable => 0,
            Kind::Constants => 1,
            _ => 2,
        });
        parts
    }

    fn spell_union(&mut self, cases: &[Ty]) -> Limited<Type> {
        let mut written = Vec::new();
        for case in self.in_reading_order(cases) {
            if self.arena.is_positive(case, Kind::Constants) {
                written.extend(self.arena.constants_syntax(case));
            } else {
                written.push(self.write(case)?);
            }
        }
        Ok(several(written, TypeKind::Union))
    }

    fn spell_intersection(&mut self, parts: &[Ty]) -> Limited<Type> {
        let (negatives, positives): (Tys, Tys) =
            self.in_reading_order(parts).into_iter().partition(|&part| self.is_negative(part));
        let excluded: Tys = negatives.iter().map(|&part| !part).collect();
        let included = self.write_each(&positives)?;
        Ok(match (included.is_empty(), excluded.is_empty()) {
            (_, true) => several(included, TypeKind::Intersection),
            (true, _) => TypeKind::Not(self.spell_union(&excluded)?).into(),
            _ => {
                TypeKind::Difference(several(included, TypeKind::Intersection), self.spell_union(&excluded)?)
                    .into()
            }
        })
    }
}
