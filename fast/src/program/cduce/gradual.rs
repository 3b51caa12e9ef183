//! Choosing materializations: the least change to a gradual type that lets a rule apply.

use super::super::application::Call;
use super::super::{Checked, Checker, Fault, Limited, Stop, Typed};
use super::goals::Goal;
use crate::types::{Polarity, View};
use crate::{Names, Solution, Ty, gradual};
use semsub_spec::derivation::Rule;
use semsub_spec::term::Term;
use semsub_spec::{Equation, Name, Span, TypeKind};

/// What a cast leaves of a gradual type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leaving {
    /// A static type: the value is handed on, and nothing looks into it.
    Nothing,
    /// The `?`, as the parts of the value are as unknown as it was.
    Unknown,
}

impl Checker {
    /// `typed` at a subtype of some materialization of `expected`.
    pub(super) fn convert(
        &mut self,
        typed: Typed,
        term: &Term,
        expected: Ty,
        leaving: Leaving,
    ) -> Checked<Typed> {
        let typed = self.with_unknown_results(typed)?;
        if self.unknown.is_none() {
            return self.coerce(typed, expected, term.span());
        }
        let target = self.upper(expected)?;
        let (lower, upper) = (self.lower(typed.ty)?, self.upper(typed.ty)?);
        let (mut typed, mut upper) = (typed, upper);
        if !self.arena.is_subtype(lower, target)? {
            let instances = self.instances_below(lower, target)?;
            let instances = instances.ok_or_else(|| Fault::mismatch(term.span(), typed.ty, expected))?;
            typed = self.instantiated(typed, &instances)?;
            upper = self.upper(typed.ty)?;
        }
        if self.arena.is_subtype(upper, target)? {
            return Ok(typed);
        }
        let narrowed = self.arena.meet(if leaving == Leaving::Unknown { typed.ty } else { upper }, target);
        Ok(self.materialize(typed, term, narrowed)?)
    }

    /// As [`Self::apply`], where the function and the arguments may be gradual.
    pub(super) fn apply_gradually(&mut self, mut function: Typed, calls: &mut [Call]) -> Checked<Typed> {
        if self.unknown.is_none() {
            return self.apply(function, calls);
        }
        if !self.is_gradual(function.ty) && !calls.iter().any(|call| self.is_gradual(call.argument.ty)) {
            return self.apply(function, calls);
        }
        for first in 0..calls.len() {
            if !self.polymorphic_variables(function.ty).is_empty() {
                function = self.instantiate_for(function, &mut calls[first..])?;
            }
            function = self.call_gradually(function, calls[first])?;
        }
        Ok(function)
    }

    /// The argument of `call`, kept to the arrows of an overloaded `function` whose results suit the goal,
    /// if it is unknown enough for that. `later` arguments follow it.
    pub(super) fn choose_overload(
        &mut self,
        function: Ty,
        call: Call,
        later: usize,
        goal: &Goal,
    ) -> Checked<Typed> {
        let argument = call.argument;
        if !self.is_gradual(argument.ty) {
            return Ok(argument);
        }
        let (arrows, hint) = (self.arrows(function)?.unwrap_or_default(), self.hint(goal)?);
        let (Some(hint), 2..) = (hint, arrows.len()) else { return Ok(argument) };
        let (wanted, count, mut suited) = (self.upper(hint.ty)?, arrows.len(), Vec::new());
        for (domain, codomain) in arrows {
            let mut result = self.lower(codomain)?;
            for _ in 0..later {
                let widest = self.arena.dom(result)?.unwrap_or(Ty::EMPTY);
                result = self.arena.apply(result, widest)?.unwrap_or(Ty::ANY);
            }
            if self.arena.is_subtype(result, wanted)? {
                suited.push(self.lower(domain)?);
            }
        }
        let (is_choice, suited) = (suited.len() < count, self.arena.union(suited));
        let (lower, upper) = (self.lower(argument.ty)?, self.upper(argument.ty)?);
        if !is_choice || !self.arena.is_subtype(lower, suited)? || self.arena.is_subtype(upper, !suited)? {
            return Ok(argument);
        }
        self.convert(argument, call.operands()[1], suited, Leaving::Nothing)
    }

    fn call_gradually(&mut self, function: Typed, call: Call) -> Checked<Typed> {
        let [head, operand] = call.operands();
        let (function, callable) = self.callable(function, head)?;
        let Some(domain) = self.arena.dom(callable)? else {
            return Err(self.not_a_function(head.span(), function.ty).into());
        };
        let argument =
            self.convert(call.argument, operand, domain, Leaving::Nothing).map_err(|stop| match stop {
                Stop::Error(fault) => fault.saying("the function does not accept this argument").into(),
                limit => limit,
            })?;
        let ty = self.upper(argument.ty)?;
        let result = self.apply_monomorphic(
            Typed { ty: callable, ..function },
            Call { argument: Typed { ty, ..argument }, ..call },
        )?;
        Ok(result)
    }

    /// `function`, cast if need be, and a supertype of its type whose domains are static.
    ///
    /// Each domain takes its greatest materialization, and each result stays as it is. Where the whole
    /// function is unknown, it may accept more than its arrows say.
    fn callable(&mut self, function: Typed, term: &Term) -> Checked<(Typed, Ty)> {
        let (Some(unknown), true) = (self.unknown.map(Ty::from), self.is_gradual(function.ty)) else {
            return Ok((function, function.ty));
        };
        let (functions, lower) = (self.arena.functions(), self.lower(function.ty)?);
        if !self.arena.is_subtype(lower, functions)? {
            return Err(self.not_a_function(term.span(), function.ty).into());
        }
        let (whole, mut cases) = (self.arena.meet(function.ty, functions), Vec::new());
        for clause in self.arena.clauses(whole)? {
            let guard = if self.arena.is_subtype(clause, unknown)? { unknown } else { Ty::ANY };
            let (mut arrows, mut outside) = (Vec::new(), Ty::ANY);
            for (domain, codomain) in self.clause_arrows(clause)? {
                let (domain, codomain) = (self.lower(domain)?, self.arena.meet(codomain, guard));
                arrows.push(self.arena.arrow(domain, codomain));
                outside = self.arena.difference(outside, domain);
            }
            arrows.extend(
                (guard == unknown && outside != Ty::EMPTY).then(|| self.arena.arrow(outside, unknown)),
            );
            cases.push(self.arena.intersection(arrows));
        }
        let callable = self.arena.union(cases);
        let (promised, needed) = (self.upper(function.ty)?, self.upper(callable)?);
        if self.arena.is_subtype(promised, needed)? {
            return Ok((function, callable));
        }
        let is_narrower = self.arena.is_subtype(needed, promised)?;
        let ty = if is_narrower { callable } else { self.arena.meet(function.ty, callable) };
        Ok((self.materialize(function, term, ty)?, callable))
    }

    /// Instantiates `function` and the arguments of `calls`. The instances are found for the least
    /// materializations; what they leave open of a variable that a gradual argument bears on is `?`. The
    /// rules forbid that for a negated variable, which gets the static type that promises the least.
    fn instantiate_for(&mut self, function: Typed, calls: &mut [Call]) -> Checked<Typed> {
        let (mut constraints, mut result, mut open) = (Vec::new(), self.lower(function.ty)?, Vec::new());
        let mut flexible = self.polymorphic_variables(function.ty);
        for call in calls.iter() {
            let (domain, codomain) = match self.arena.view(result)? {
                View::Arrow(domain, codomain) => (domain, Some(codomain)),
                _ if constraints.is_empty()
                    && let Some(domain) = self.arena.dom(result)? =>
                {
                    (domain, None)
                }
                _ => break,
            };
            constraints.push((self.lower(call.argument.ty)?, domain));
            flexible.extend(self.polymorphic_variables(call.argument.ty));
            if self.is_gradual(call.argument.ty) {
                open.extend(self.arena.variables(domain));
            }
            let Some(codomain) = codomain else { break };
            result = codomain;
        }
        let mut solutions = self.arena.tally(&constraints, &flexible)?;
        while solutions.is_empty() && constraints.pop().is_some() && !constraints.is_empty() {
            solutions = self.arena.tally(&constraints, &flexible)?;
        }
        let mut negated = self.arena.negated_variables(function.ty)?;
        for call in calls.iter() {
            negated.extend(self.arena.negated_variables(call.argument.ty)?);
        }
        let mut instances = Vec::new();
        for solution in solutions {
            let mut kept_static = Vec::new();
            for &var in &negated {
                let image = self.arena.substitute(var.into(), &solution)?;
                kept_static.extend(self.arena.variables(image));
            }
            let unknown = Ty::from(gradual::switch(&mut self.arena));
            let instance = self.arena.substitute(result, &solution)?;
            let polarities = self.arena.polarities(instance)?;
            let mut choices = Solution::new();
            for &var in &flexible {
                choices.push((
                    var,
                    match polarities.get(&var) {
                        _ if open.contains(&var) && !kept_static.contains(&var) => unknown,
                        Some(Polarity::Contravariant) if open.contains(&var) => Ty::EMPTY,
                        _ if open.contains(&var) => Ty::ANY,
                        Some(Polarity::Both) => self.arena.fresh_variable().into(),
                        Some(Polarity::Contravariant) => Ty::ANY,
                        Some(Polarity::Covariant) | None => Ty::EMPTY,
                    },
                ));
            }
            instances.push((solution, choices));
        }
        if instances.is_empty() {
            return Ok(function);
        }
        for call in calls.iter_mut().take(constraints.len()) {
            call.argument = self.instantiated_gradually(call.argument, &instances)?;
        }
        self.instantiated_gradually(function, &instances)
    }

    /// `typed` at the intersection of its instances, each a static solution and then gradual choices.
    fn instantiated_gradually(&mut self, typed: Typed, instances: &[(Solution, Solution)]) -> Checked<Typed> {
        let variables = self.polymorphic_variables(typed.ty);
        if variables.is_empty() {
            return Ok(typed);
        }
        let (mut types, mut substitutions) = (Vec::new(), Vec::new());
        for (solution, choices) in instances {
            let mut whole = Solution::new();
            for &var in &variables {
                let solved = self.arena.substitute(var.into(), solution)?;
                whole.push((var, self.substitute_gradually(solved, choices)?));
            }
            types.push(self.substitute_gradually(typed.ty, &whole)?);
            substitutions.push(whole);
        }
        let ty = self.arena.intersection(types);
        let conclusion = self.restate(Rule::Instantiation, typed, ty);
        self.amend(conclusion, |step| step.substitutions = substitutions);
        Ok(conclusion)
    }

    /// A `?` in an image takes the variance of each place where it lands, which only a tree can tell.
    pub(super) fn substitute_gradually(&mut self, ty: Ty, substitution: &Solution) -> Checked<Ty> {
        let variables = self.arena.variables(ty);
        let (gradual, fixed): (Solution, Solution) = substitution
            .iter()
            .filter(|(var, _)| variables.contains(var))
            .partition(|&&(_, image)| self.is_gradual(image));
        if gradual.is_empty() {
            return Ok(self.arena.substitute(ty, &fixed)?);
        }
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for (var, image) in gradual.into_iter().chain(fixed) {
            parameters.push(self.arena.variable_name(var));
            arguments.push(self.tree(image)?);
        }
        let name = Name::from("instance");
        let equation =
            Equation { name: name.clone(), parameters, body: self.tree(ty)?, span: Span::default() };
        let instance = TypeKind::Where(TypeKind::Named(name, arguments).into(), vec![equation]).into();
        Ok(gradual::build_switched(&mut self.arena, &self.declarations, &instance)?)
    }

    fn tree(&mut self, ty: Ty) -> Limited<semsub_spec::Type> {
        Ok(gradual::with_unknowns(&self.arena.to_syntax(ty, Names::Declared)?))
    }
}
