//! Recursive and declared types.
//!
//! A definition is closed: the variables of its body are its parameters. Its uses are instances, nodes
//! whose children are the arguments. So nodes never form a cycle, the variables of a type are those of
//! its children, and substitution need not look inside a definition.

use crate::types::repr::buckets;
use crate::types::repr::node::{EXPOSES_INSTANCE, Kind};
use crate::types::{Arena, Limited, Ty, Tys, Var};
use rustc_hash::FxHashMap;
use semsub_spec::{Constant, Name};
use smallvec::SmallVec;

/// A definition by its number.
pub(in crate::types) type DefinitionId = u32;
pub(in crate::types) type Vars = SmallVec<[Var; 4]>;

#[derive(Clone)]
pub(in crate::types) struct Definition {
    /// The name that it is declared under, if any.
    pub name: Option<Name>,
    pub parameters: Vars,
    /// `None` while it is being built.
    pub body: Option<Ty>,
}

#[derive(Clone, Default)]
pub(in crate::types) struct Definitions {
    pub all: Vec<Definition>,
    pub declared: FxHashMap<Name, DefinitionId>,
    pub list: Option<DefinitionId>,
}

impl Definitions {
    pub fn clear(&mut self) {
        self.all.clear();
        self.declared.clear();
        self.list = None;
    }
}

impl Arena {
    /// `List(item)`.
    pub fn list(&mut self, item: Ty) -> Ty {
        let list = self.list_definition();
        self.instance(list, &[item])
    }

    /// `Name(a, b, ...)`, for a declared type or class; `None` unless it has that many parameters.
    pub fn named(&mut self, name: &Name, arguments: &[Ty]) -> Option<Ty> {
        let definition = match self.definitions.declared.get(name) {
            Some(&definition) => definition,
            None => (name.as_str() == "List").then(|| self.list_definition())?,
        };
        let expected = self.definitions.all[definition as usize].parameters.len();
        (arguments.len() == expected).then(|| self.instance(definition, arguments))
    }

    pub(in crate::types) fn list_definition(&mut self) -> DefinitionId {
        if let Some(list) = self.definitions.list {
            return list;
        }
        let item = self.fresh_variable();
        let list = self.start_definition(Some("List".into()), Vars::from_slice(&[item]));
        let tail = self.instance(list, &[item.into()]);
        let cases = [self.singleton(&Constant::nil()), self.tuple(&[item.into(), tail])];
        let body = self.union(cases);
        self.finish_definition(list, body);
        self.definitions.list = Some(list);
        list
    }

    /// Whether `ty` is a recursive type that has no declared name.
    pub(in crate::types) fn is_anonymous(&self, ty: Ty) -> bool {
        self.kind(ty) == Kind::Instance && self.definition(ty).name.is_none()
    }

    pub(in crate::types) fn is_list(&self, ty: Ty) -> bool {
        self.kind(ty) == Kind::Instance && Some(self.node(ty).data) == self.definitions.list
    }

    /// `X where X = body`, with `X` in the place of `var`; `None` if `var` can be reached in `body`
    /// without passing through a constructor.
    pub fn recursive(&mut self, var: Var, body: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let exposed = arena.exposed_variables(body)?.contains(&var);
            if exposed { Ok(None) } else { arena.fixed_point(var, body).map(Some) }
        })
    }

    /// As [`Arena::recursive`], where `var` is known to be under a constructor.
    pub(in crate::types) fn fixed_point(&mut self, var: Var, body: Ty) -> Limited<Ty> {
        let mut parameters = Vars::from_vec(self.variables(body));
        let count = parameters.len();
        parameters.retain(|parameter| *parameter != var);
        if parameters.len() == count {
            return Ok(body);
        }
        let definition = self.start_definition(None, parameters);
        let itself = self.generic_instance(definition);
        let body = self.replace(body, &[(var, itself)])?;
        self.finish_definition(definition, body);
        Ok(itself)
    }

    /// The solution of each equation of a system whose cycles all pass through constructors.
    pub(crate) fn fixed_points(&mut self, equations: &[(Var, Ty)]) -> Limited<Vec<Ty>> {
        let (mut parameters, mut unknowns) =
            (Vec::new(), Vec::from_iter(equations.iter().map(|entry| entry.0)));
        self.collect_variables(&Vec::from_iter(equations.iter().map(|entry| entry.1)), &mut parameters);
        unknowns.sort_unstable();
        parameters.retain(|parameter| unknowns.binary_search(parameter).is_err());
        self.spend(equations.len() * (1 + parameters.len()))?;
        let definitions: Vec<_> =
            equations.iter().map(|_| self.start_definition(None, Vars::from_slice(&parameters))).collect();
        let solution: Vec<Ty> =
            definitions.iter().map(|&definition| self.generic_instance(definition)).collect();
        let mut images = equations.iter().map(|entry| entry.0.0).zip(solution.iter().copied()).collect();
        for (&(_, body), definition) in equations.iter().zip(definitions) {
            let body = self.substitute_remembering(body, &mut images)?;
            self.finish_definition(definition, body);
        }
        Ok(solution)
    }

    pub(in crate::types) fn start_definition(
        &mut self,
        name: Option<Name>,
        parameters: Vars,
    ) -> DefinitionId {
        self.definitions.all.push(Definition { name, parameters, body: None });
        (self.definitions.all.len() - 1) as DefinitionId
    }

    pub(in crate::types) fn finish_definition(&mut self, definition: DefinitionId, body: Ty) {
        self.definitions.all[definition as usize].body = Some(body);
        let itself = self.generic_instance(definition);
        self.learn_buckets(itself, body);
    }

    pub(in crate::types) fn definition(&self, instance: Ty) -> &Definition {
        &self.definitions.all[self.node(instance).data as usize]
    }

    /// The instance whose arguments are the parameters.
    pub(in crate::types) fn generic_instance(&mut self, definition: DefinitionId) -> Ty {
        let parameters = &self.definitions.all[definition as usize].parameters;
        let arguments: Tys = parameters.iter().map(|&var| Ty::from(var)).collect();
        self.instance(definition, &arguments)
    }

    pub(in crate::types) fn instance(&mut self, definition: DefinitionId, arguments: &[Ty]) -> Ty {
        let body = self.definitions.all[definition as usize].body;
        let buckets = body.map_or([buckets::ALL; 2], |body| [self.buckets(body), self.buckets(!body)]);
        self.intern(Kind::Instance, definition, arguments, buckets)
    }

    fn learn_buckets(&mut self, ty: Ty, equivalent: Ty) {
        let known = [self.buckets(equivalent), self.buckets(!equivalent)];
        let buckets = &mut self.node_mut(ty).buckets;
        *buckets = [buckets[0] & known[0], buckets[1] & known[1]];
    }

    /// The body of an instance, negated if the instance is, on its arguments.
    pub(in crate::types) fn expand(&mut self, instance: Ty) -> Limited<Ty> {
        let definition = self.definition(instance);
        // Only a failed `build` leaves a definition without a body, and it returns no type.
        let body = definition.body.unwrap_or(Ty::EMPTY);
        let pairs = definition.parameters.iter().copied().zip(self.children(instance).iter().copied());
        let changes: SmallVec<[(Var, Ty); 4]> = pairs.filter(|&(var, ty)| Ty::from(var) != ty).collect();
        Ok(self.replace(body, &changes)?.negated_if(instance.is_negated()))
    }

    /// An equivalent type whose instances are all under constructors.
    #[inline]
    pub(crate) fn unfold(&mut self, ty: Ty) -> Limited<Ty> {
        let node = self.node(ty);
        match node.unfolded {
            _ if node.flags & EXPOSES_INSTANCE == 0 => Ok(ty),
            Some(unfolded) => Ok(unfolded.negated_if(ty.is_negated())),
            None => Ok(self.descend(|arena| arena.unfold_node(ty.positive()))?.negated_if(ty.is_negated())),
        }
    }

    fn unfold_node(&mut self, ty: Ty) -> Limited<Ty> {
        let unfolded = if self.kind(ty) == Kind::Instance {
            let body = self.expand(ty)?;
            self.unfold(body)?
        } else {
            let mut parts = self.conjuncts(ty);
            for part in &mut parts {
                *part = self.unfold(*part)?;
            }
            self.meet_all(&parts)
        };
        self.learn_buckets(ty, unfolded);
        self.node_mut(ty).unfolded = Some(unfolded);
        Ok(unfolded)
    }
}
