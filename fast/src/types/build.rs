//! From syntax trees to types in the arena.

use super::kinds::records::Fields;
use super::kinds::recursion::{DefinitionId, Vars};
use super::repr::slot::Slot;
use super::{Arena, Ty, Tys, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{Declarations, Equation, Limit, Name, Span, Type, TypeView, with_stack};
use std::fmt;

/// Why a syntax tree gives no type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BuildError {
    /// No type of this name, with this many parameters, was declared to the arena.
    Undeclared(Name, Span),
    /// The tree holds `?`, which is not a static type.
    Gradual(Span),
    /// The tree is not well formed there.
    Malformed(Span),
    /// The budget ran out.
    Limit(Limit),
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            BuildError::Undeclared(name, _) => write!(f, "no type `{name}` with these arguments is declared"),
            BuildError::Gradual(_) => write!(f, "`?` cannot stand where a static type is needed"),
            BuildError::Malformed(_) => write!(f, "the type is not well formed"),
            BuildError::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for BuildError {}

impl From<Limit> for BuildError {
    fn from(limit: Limit) -> Self {
        BuildError::Limit(limit)
    }
}

/// How far an equation of a `where` has got. It is built when first used, and becomes a definition
/// only if it has parameters or turns out to use itself.
#[derive(Clone, Copy)]
pub(super) enum Progress {
    Unused,
    Building,
    Plain(Ty),
    Defined(DefinitionId),
}

/// The equations of the outermost `where`s that were built, so that a repeated one is the same type.
pub(super) type Groups = FxHashMap<Vec<Equation>, Vec<Progress>>;

/// A scope by its number.
type ScopeId = Option<usize>;

struct Scope<'a> {
    parent: ScopeId,
    parameters: &'a [Name],
    variables: Vars,
    equations: &'a [Equation],
    progress: Vec<Progress>,
    /// Where each equation stands, if there are too many to scan.
    positions: FxHashMap<&'a str, usize>,
    /// The free variables of all the equations, if there are too many to tell apart.
    captured: Option<Vars>,
}

const FEW_EQUATIONS: usize = 12;

impl<'a> Scope<'a> {
    fn new(parent: ScopeId, equations: &'a [Equation], progress: Vec<Progress>) -> Self {
        let mut positions = FxHashMap::default();
        if equations.len() > FEW_EQUATIONS {
            positions.extend(equations.iter().enumerate().map(|(index, each)| (each.name.as_str(), index)));
        }
        Scope {
            parent,
            parameters: &[],
            variables: Vars::new(),
            equations,
            progress,
            positions,
            captured: None,
        }
    }

    fn position(&self, name: &Name) -> Option<usize> {
        if self.positions.is_empty() {
            self.equations.iter().position(|equation| equation.name == *name)
        } else {
            self.positions.get(name.as_str()).copied()
        }
    }
}

struct Builder<'a, 'arena> {
    arena: &'arena mut Arena,
    scopes: Vec<Scope<'a>>,
    /// Subtrees that stand in several places, so that a shared tree is built in linear time.
    shared: FxHashMap<(&'a Type, ScopeId), Ty>,
}

impl Arena {
    /// The type that a well-formed tree denotes. The parser returns only such trees.
    pub fn build(&mut self, ty: &Type) -> Result<Ty, BuildError> {
        self.metered(|arena| Builder::new(arena).build(ty, None))
    }

    /// Makes the types and classes of `declarations` usable in [`Arena::build`]. A name that the arena already
    /// has keeps its meaning, so a growing set can be declared again.
    pub fn declare(&mut self, declarations: &Declarations) -> Result<(), BuildError> {
        self.metered(|arena| {
            declarations
                .classes()
                .try_for_each(|class| arena.declare_class(&class.name, declarations).map(drop))
        })?;
        if declarations.equations().iter().any(|equation| !self.is_declared(&equation.name)) {
            self.declarations.retain(|earlier| !declarations.equations().starts_with(earlier.equations()));
            self.declarations.push(declarations.clone());
        }
        self.declare_each(declarations.equations())
    }

    pub(crate) fn latest_declarations(&self) -> Option<&Declarations> {
        self.declarations.last()
    }

    pub(crate) fn is_declared(&self, name: &Name) -> bool {
        self.definitions.declared.contains_key(name)
    }

    pub(crate) fn declare_each<'a>(
        &mut self,
        equations: impl IntoIterator<Item = &'a Equation>,
    ) -> Result<(), BuildError> {
        let mut new = Vec::new();
        for equation in equations {
            if !self.definitions.declared.contains_key(&equation.name) {
                let parameters = equation.parameters.iter().map(|_| self.fresh_variable()).collect();
                let definition = self.start_definition(Some(equation.name.clone()), parameters);
                self.definitions.declared.insert(equation.name.clone(), definition);
                new.push((equation, definition));
            }
        }
        let outcome = self.metered(|arena| {
            new.iter().try_for_each(|&(equation, definition)| {
                Builder::new(arena).define(equation, definition, None)
            })
        });
        if outcome.is_err() {
            new.iter().for_each(|(equation, _)| _ = self.definitions.declared.remove(&equation.name));
            self.groups.clear();
        }
        outcome
    }
}

impl<'a, 'arena> Builder<'a, 'arena> {
    fn new(arena: &'arena mut Arena) -> Self {
        Builder { arena, scopes: Vec::new(), shared: FxHashMap::default() }
    }

    fn build(&mut self, ty: &'a Type, scope: ScopeId) -> Result<Ty, BuildError> {
        Ok(match ty.view() {
            TypeView::Any => Ty::ANY,
            TypeView::Empty => Ty::EMPTY,
            TypeView::Singleton(constant) => self.arena.singleton(constant),
            TypeView::Interval(low, high) => self.arena.interval(low, high),
            TypeView::String => self.arena.strings(),
            TypeView::Atom => self.arena.atoms(),
            TypeView::Bool => self.arena.booleans(),
            TypeView::Variable(name) => self.variable(name, scope).into(),
            _ if ty.is_shared() => match self.shared.get(&(ty, scope)) {
                Some(&built) => built,
                None => {
                    let built = with_stack(|| self.compound(ty, scope))?;
                    self.shared.insert((ty, scope), built);
                    built
                }
            },
            _ => with_stack(|| self.compound(ty, scope))?,
        })
    }

    fn compound(&mut self, ty: &'a Type, scope: ScopeId) -> Result<Ty, BuildError> {
        self.arena.spend(1)?;
        let mut parts = Tys::new();
        Ok(match ty.view() {
            TypeView::Tuple { items, rest } => {
                self.build_each(items, scope, &mut parts)?;
                let rest = rest.map(|rest| self.build(rest, scope)).transpose()?;
                self.arena.tuple_of(&parts, rest)
            }
            TypeView::Map { fields, domains } => {
                let mut built = Fields::new();
                for field in fields {
                    let slot = Slot { ty: self.build(&field.ty, scope)?, absent: field.optional };
                    built.push((self.arena.layouts.labels.intern(&field.label), slot));
                }
                match domains {
                    [] => self.arena.unsorted_record(built, false),
                    [domain] if domain.iter().all(|side| side.view() == TypeView::Any) => {
                        self.arena.unsorted_record(built, true)
                    }
                    _ => self.build_map(built, domains, scope)?,
                }
            }
            TypeView::Row { fields, row } => {
                let mut built = Vec::new();
                for semsub_spec::Field { label, optional, ty } in fields {
                    built.push(super::FieldTy {
                        label: label.clone(),
                        optional: *optional,
                        ty: self.build(ty, scope)?,
                    });
                }
                let row = self.build(row, scope)?;
                self.arena.record_with_row(&built, row)
            }
            TypeView::Tag(name, content) => {
                let content = self.build(content, scope)?;
                self.arena.tag(&name.into(), content)
            }
            TypeView::Instance(class, bounds) => {
                self.build_each(bounds.as_flattened(), scope, &mut parts)?;
                self.arena
                    .class(class, &parts)
                    .ok_or_else(|| BuildError::Undeclared(class.into(), ty.span()))?
            }
            TypeView::Arrow(domain, codomain) => {
                let (domain, codomain) = (self.build(domain, scope)?, self.build(codomain, scope)?);
                self.arena.arrow(domain, codomain)
            }
            TypeView::Union(cases) => {
                self.build_each(cases, scope, &mut parts)?;
                parts.iter_mut().for_each(|part| *part = !*part);
                !self.arena.meet_all(&parts)
            }
            TypeView::Intersection(_) | TypeView::Difference(..) => {
                self.build_conjuncts(ty, scope, &mut parts)?;
                self.arena.meet_all(&parts)
            }
            TypeView::Not(inner) => !self.build(inner, scope)?,
            TypeView::Where(body, equations) => self.build_where(body, equations, scope)?,
            TypeView::Named(name, arguments) => {
                self.build_each(arguments, scope, &mut parts)?;
                self.named(name, parts, scope)?
                    .ok_or_else(|| BuildError::Undeclared(name.clone(), ty.span()))?
            }
            TypeView::Unknown => return Err(BuildError::Gradual(ty.span())),
            _ => return Err(BuildError::Malformed(ty.span())),
        })
    }

    fn build_each(&mut self, types: &'a [Type], scope: ScopeId, built: &mut Tys) -> Result<(), BuildError> {
        for ty in types {
            built.push(self.build(ty, scope)?);
        }
        Ok(())
    }

    fn build_map(
        &mut self,
        fields: Fields,
        domains: &'a [[Type; 2]],
        scope: ScopeId,
    ) -> Result<Ty, BuildError> {
        let mut built = Vec::new();
        for [keys, values] in domains {
            let malformed = || BuildError::Malformed(keys.span());
            let mut known = self.arena.declarations.iter().rev();
            let kinds = known.find_map(|declarations| declarations.key_kinds(keys).ok());
            let kinds =
                kinds.or_else(|| Declarations::default().key_kinds(keys).ok()).ok_or_else(malformed)?;
            let values = self.build(values, scope)?;
            for kind in kinds {
                built.push((self.arena.key(&kind).ok_or_else(malformed)?, values));
            }
        }
        let domains = self.arena.domains_of(built);
        Ok(self.arena.unsorted_map(fields, &domains))
    }

    /// Builds `a & b \ c \ ...` as one intersection, from the left.
    fn build_conjuncts(&mut self, ty: &'a Type, scope: ScopeId, built: &mut Tys) -> Result<(), BuildError> {
        let (first, rest, negate) = match ty.view() {
            TypeView::Difference(left, right) => (left, std::slice::from_ref(right), true),
            TypeView::Intersection(parts) if !parts.is_empty() => (&parts[0], &parts[1..], false),
            _ => return Ok(()),
        };
        if matches!(first.view(), TypeView::Difference(..) | TypeView::Intersection(_)) && !first.is_shared()
        {
            with_stack(|| self.build_conjuncts(first, scope, built))?;
        } else {
            built.push(self.build(first, scope)?);
        }
        for part in rest {
            built.push(self.build(part, scope)?.negated_if(negate));
        }
        Ok(())
    }

    fn build_where(
        &mut self,
        body: &'a Type,
        equations: &'a [Equation],
        parent: ScopeId,
    ) -> Result<Ty, BuildError> {
        let earlier = parent.is_none().then(|| self.arena.groups.remove_entry(equations)).flatten();
        let (key, progress) = earlier.map_or((None, None), |(key, progress)| (Some(key), Some(progress)));
        let progress = progress.unwrap_or_else(|| vec![Progress::Unused; equations.len()]);
        let scope = self.scopes.len();
        self.scopes.push(Scope::new(parent, equations, progress));
        let built = self.build(body, Some(scope))?;
        if parent.is_none() {
            let progress = std::mem::take(&mut self.scopes[scope].progress);
            self.arena.groups.insert(key.unwrap_or_else(|| equations.to_vec()), progress);
        }
        Ok(built)
    }

    fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = usize> {
        std::iter::successors(scope, |&scope| self.scopes[scope].parent)
    }

    fn variable(&mut self, name: &Name, scope: ScopeId) -> Var {
        let parameter = self.enclosing(scope).find_map(|scope| {
            let scope = &self.scopes[scope];
            scope
                .parameters
                .iter()
                .position(|parameter| parameter == name)
                .map(|index| scope.variables[index])
        });
        parameter.unwrap_or_else(|| self.arena.variable(name))
    }

    /// The scope and the position of the equation for `name`.
    fn resolve(&self, name: &Name, scope: ScopeId) -> Option<(usize, usize)> {
        self.enclosing(scope).find_map(|scope| Some((scope, self.scopes[scope].position(name)?)))
    }

    fn named(&mut self, name: &Name, mut arguments: Tys, scope: ScopeId) -> Result<Option<Ty>, BuildError> {
        let Some((scope, index)) = self.resolve(name, scope) else {
            return Ok(self.arena.named(name, &arguments));
        };
        let expected = self.scopes[scope].equations[index].parameters.len();
        let definition = match self.use_equation(scope, index)? {
            Progress::Defined(definition) => definition,
            Progress::Plain(ty) if arguments.is_empty() => return Ok(Some(ty)),
            _ => return Ok(None),
        };
        if arguments.len() != expected {
            return Ok(None);
        }
        let captured = &self.arena.definitions.all[definition as usize].parameters[expected..];
        arguments.extend(captured.iter().map(|&var| Ty::from(var)));
        Ok(Some(self.arena.instance(definition, &arguments)))
    }

    fn use_equation(&mut self, scope: usize, index: usize) -> Result<Progress, BuildError> {
        let equation = &self.scopes[scope].equations[index];
        match self.scopes[scope].progress[index] {
            Progress::Unused if equation.parameters.is_empty() => {
                self.scopes[scope].progress[index] = Progress::Building;
                let body = self.build(&equation.body, Some(scope))?;
                match &mut self.scopes[scope].progress[index] {
                    Progress::Defined(definition) => self.arena.finish_definition(*definition, body),
                    progress => *progress = Progress::Plain(body),
                }
            }
            Progress::Unused => {
                let definition = self.start_definition(scope, index)?;
                self.define(equation, definition, Some(scope))?;
            }
            Progress::Building => _ = self.start_definition(scope, index)?,
            Progress::Plain(_) | Progress::Defined(_) => {}
        }
        Ok(self.scopes[scope].progress[index])
    }

    /// The variables that an equation captures become parameters, after its own.
    fn start_definition(&mut self, scope: usize, index: usize) -> Result<DefinitionId, Limit> {
        let equations = self.scopes[scope].equations;
        let mut parameters: Vars =
            equations[index].parameters.iter().map(|_| self.arena.fresh_variable()).collect();
        if equations.len() <= FEW_EQUATIONS {
            parameters.extend(self.captured(vec![(scope, index)])?);
        } else {
            if self.scopes[scope].captured.is_none() {
                let captured = self.captured((0..equations.len()).map(|index| (scope, index)).collect())?;
                self.scopes[scope].captured = Some(captured);
            }
            parameters.extend(self.scopes[scope].captured.iter().flatten().copied());
        }
        let definition = self.arena.start_definition(None, parameters);
        self.scopes[scope].progress[index] = Progress::Defined(definition);
        Ok(definition)
    }

    fn define(
        &mut self,
        equation: &'a Equation,
        definition: DefinitionId,
        parent: ScopeId,
    ) -> Result<(), BuildError> {
        let parameters = &equation.parameters;
        let variables =
            Vars::from_slice(&self.arena.definitions.all[definition as usize].parameters[..parameters.len()]);
        self.scopes.push(Scope { parameters, variables, ..Scope::new(parent, &[], Vec::new()) });
        let body = self.build(&equation.body, Some(self.scopes.len() - 1))?;
        self.arena.finish_definition(definition, body);
        Ok(())
    }

    /// The variables free in the given equations or in those that they use. It may list too many, where
    /// an inner `where` hides a name, which does no harm.
    fn captured(&mut self, mut equations: Vec<(usize, usize)>) -> Result<Vars, Limit> {
        let mut found = Vars::new();
        let mut seen: FxHashSet<_> = equations.iter().copied().collect();
        let mut pending = smallvec::SmallVec::<[&Type; 16]>::new();
        while let Some((scope, index)) = equations.pop() {
            let equation = &self.scopes[scope].equations[index];
            pending.push(&equation.body);
            while let Some(ty) = pending.pop() {
                self.arena.spend(1)?;
                match ty.view() {
                    TypeView::Variable(name) if !equation.parameters.contains(name) => {
                        found.push(self.variable(name, Some(scope)));
                    }
                    TypeView::Named(name, _) => {
                        equations.extend(self.resolve(name, Some(scope)).filter(|&used| seen.insert(used)));
                    }
                    _ => {}
                }
                ty.kind().for_each_child(|child| pending.push(child));
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
