//! What the evaluator needs of the checker: the types of functions, for tests on arrows and for casts.

use super::scope::Mark;
use super::{Checker, Limited, Stop};
use crate::Ty;
use crate::types::View;
use rustc_hash::FxHashMap;
use semsub_spec::term::{Operator, Term};
use semsub_spec::{Name, Type};

/// A static type of a function, and the types that it rests on for the locals outside the function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Typing {
    pub ty: Ty,
    pub assumes: Vec<(Name, Ty)>,
}

/// The identity of a node. Equal terms at two places may be typed differently.
pub(super) type Address = usize;

pub(super) fn address(term: &Term) -> Address {
    std::ptr::from_ref(term.kind()).addr()
}

/// The typings of the functions of the current definition, if it is to be run.
#[derive(Default)]
pub(super) struct Typings {
    pub wanted: bool,
    /// The positions of the locals that were looked up.
    pub uses: Vec<usize>,
    found: FxHashMap<Address, Vec<Typing>>,
}

impl Typings {
    pub fn new(wanted: bool) -> Self {
        Typings { wanted, ..Default::default() }
    }
}

impl Checker {
    /// `function` has `arrows`. The uses from number `first_use` on were made in its body.
    pub(super) fn note_typing(
        &mut self,
        function: &Term,
        arrows: &[(Ty, Ty)],
        first_use: usize,
    ) -> Limited<()> {
        if !self.typings.wanted {
            return Ok(());
        }
        let (outside, mut uses): (Mark, _) = (self.mark(), self.typings.uses.split_off(first_use));
        uses.retain(|&position| position < outside);
        uses.sort_unstable();
        uses.dedup();
        self.arena.spend(8 * uses.len())?;
        let mut assumes = Vec::new();
        for &position in &uses {
            let local = &self.scope.locals[position];
            assumes.push((local.name.clone(), self.upper(local.scheme.ty)?));
        }
        self.typings.uses.append(&mut uses);
        let mut parts = Vec::new();
        for &(domain, codomain) in arrows {
            let (domain, codomain) = (self.upper(domain)?, self.upper(codomain)?);
            parts.push(self.arena.arrow(domain, codomain));
        }
        let typing = Typing { ty: self.arena.intersection(parts), assumes };
        let known = self.typings.found.entry(address(function)).or_default();
        if known.last() != Some(&typing) {
            known.push(typing);
        }
        Ok(())
    }

    pub(crate) fn typings_of(&self, function: &Term) -> Vec<Typing> {
        self.typings.found.get(&address(function)).cloned().unwrap_or_default()
    }

    pub(crate) fn has_instance_below(&mut self, ty: Ty, expected: Ty) -> Limited<bool> {
        Ok(self.arena.is_subtype(ty, expected)? || self.instances_below(ty, expected)?.is_some())
    }

    /// The intersection of the instances of `ty` under which each value's type is below the one assumed.
    pub(crate) fn instances_under(&mut self, ty: Ty, assumed: &[(Ty, Ty)]) -> Limited<Ty> {
        let own: Vec<_> = [ty].into_iter().chain(assumed.iter().map(|&(_, assumed)| assumed)).collect();
        let mut flexible = Vec::new();
        self.arena.collect_variables(&own, &mut flexible);
        // The values may be closures of the same code, whose variables must not be taken for these.
        let renaming = self.fresh_renaming(&flexible);
        let ty = self.arena.substitute(ty, &renaming)?;
        let constraints =
            assumed.iter().map(|&(found, assumed)| Ok((found, self.arena.substitute(assumed, &renaming)?)));
        let constraints = constraints.collect::<Limited<Vec<_>>>()?;
        let mut instances = Vec::new();
        for solution in self.arena.tally_fixing(&constraints, &[])? {
            let instance = self.arena.substitute(ty, &solution)?;
            let (mut least, invariant) = self.minimizer(instance)?;
            least.extend(self.fresh_renaming(&invariant));
            instances.push(self.arena.substitute(instance, &least)?);
        }
        Ok(self.arena.intersection(instances))
    }

    pub(crate) fn operator_type(&mut self, operator: Operator) -> Limited<Ty> {
        match self.operator_scheme(operator) {
            Ok(scheme) => Ok(scheme.ty),
            Err(Stop::Limit(limit)) => Err(limit),
            Err(Stop::Error(_)) => Ok(self.arena.functions()),
        }
    }

    /// The type of an infix operator that has been given a first operand of type `operand`.
    pub(crate) fn partial_type(&mut self, operator: Operator, operand: Ty) -> Limited<Ty> {
        let whole = self.operator_type(operator)?;
        self.metered(|checker| match checker.arena.view(whole)? {
            View::Arrow(_, rest) if checker.arena.is_closed(rest) => Ok(rest),
            View::Arrow(domain, rest) => checker.instances_under(rest, &[(operand, domain)]),
            _ => Ok(whole),
        })
    }

    /// `ty` for a message.
    pub(crate) fn describe(&mut self, ty: Ty) -> Limited<Type> {
        Ok(self.shown(ty, &mut self.naming())?.1)
    }
}
