//! `[→E]`, with the instances of the function and of its arguments found by tallying and expansion.

use super::instances::compose;
use super::{Checked, Checker, Fault, Limited, Stop, Typed};
use crate::types::View;
use crate::{Solution, Ty, Var};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Term, TermKind};
use semsub_spec::{Constant, Span};

/// An application whose argument has been typed.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub term: &'a Term,
    pub argument: Typed,
}

impl<'a> Call<'a> {
    /// The function and the argument.
    pub fn operands(&self) -> [&'a Term; 2] {
        match self.term.kind() {
            TermKind::Apply(function, argument) => [function, argument],
            _ => [self.term; 2],
        }
    }
}

/// One solution of the constraints of some calls.
struct Way {
    solution: Solution,
    /// The type after each call.
    results: Vec<Ty>,
    /// Whether it holds only because a variable is `Empty`.
    is_vacuous: bool,
}

impl Way {
    fn new(solution: Solution, results: Vec<Ty>) -> Self {
        Way { is_vacuous: solution.iter().any(|&(_, ty)| ty == Ty::EMPTY), solution, results }
    }

    fn result(&self) -> Ty {
        self.results[self.results.len() - 1]
    }
}

/// The instances to take, and the type after each call.
#[derive(Default)]
pub(super) struct Plan {
    pub instances: Vec<Solution>,
    pub results: Vec<Ty>,
}

impl Checker {
    /// The type of `function` applied to each argument in turn.
    pub(super) fn apply(&mut self, mut function: Typed, mut calls: &[Call]) -> Checked<Typed> {
        while let Some(&call) = calls.first() {
            let is_polymorphic =
                [function.ty, call.argument.ty].iter().any(|&ty| !self.polymorphic_variables(ty).is_empty());
            if !is_polymorphic {
                function = self.apply_monomorphic(function, call)?;
                calls = &calls[1..];
                continue;
            }
            let arguments: Vec<_> = calls.iter().map(|call| call.argument.ty).collect();
            let Some(plan) = self.plan(function.ty, &arguments)? else {
                return Err(self.refuse_call(function.ty, call));
            };
            function = self.follow(function, calls, &plan)?;
            calls = &calls[plan.results.len()..];
        }
        Ok(function)
    }

    pub(super) fn apply_monomorphic(&mut self, function: Typed, call: Call) -> Checked<Typed> {
        let argument = call.argument.ty;
        let result = match self.arena.view(function.ty)? {
            View::Arrow(..) if self.arena.is_empty(argument)? => Some(Ty::EMPTY),
            View::Arrow(domain, codomain) => self.arena.is_subtype(argument, domain)?.then_some(codomain),
            _ => self.arena.apply(function.ty, argument)?,
        };
        let Some(result) = result else { return Err(self.refuse_call(function.ty, call)) };
        Ok(self.step(Rule::ArrowElimCanonical, call.term, result, &[function.proof, call.argument.proof]))
    }

    /// As [`Self::apply`], with every solution, and an instance of the function for each case of the last
    /// argument. The result may be more precise, at the cost of a larger type and derivation.
    pub(super) fn apply_thoroughly(
        &mut self,
        function: Typed,
        before: &[Call],
        last: Call,
    ) -> Checked<Typed> {
        self.keeps_vacuous = true;
        let outcome = self.apply(function, before).and_then(|partial| {
            match self.plan_by_cases(partial.ty, last.argument.ty)? {
                Some(plan) => Ok(self.follow(partial, &[last], &plan)?),
                None => self.apply(partial, &[last]),
            }
        });
        self.keeps_vacuous = false;
        outcome
    }

    pub(super) fn refuse_call(&mut self, function: Ty, call: Call) -> Stop {
        let [head, argument] = call.operands().map(Term::span);
        self.call_fault(function, head, call.argument.ty, argument).map_or_else(Stop::from, Stop::from)
    }

    fn call_fault(&mut self, function: Ty, head: Span, argument: Ty, span: Span) -> Limited<Fault> {
        let Some(domain) = self.arena.dom(function)? else { return Ok(self.not_a_function(head, function)) };
        let (widest, _) = self.minimizer(!domain)?;
        let domain = self.arena.substitute(domain, &widest)?;
        Ok(Fault::mismatch(span, argument, domain).saying("the function does not accept this argument"))
    }

    fn follow(&mut self, function: Typed, calls: &[Call], plan: &Plan) -> Limited<Typed> {
        // Without a derivation only the results matter.
        let instances = Some(&plan.instances).filter(|_| self.proofs.wanted);
        let mut typed = instances.map_or(Ok(function), |instances| self.instantiated(function, instances))?;
        for (&Call { term, argument }, &result) in calls.iter().zip(&plan.results) {
            let argument =
                instances.map_or(Ok(argument), |instances| self.instantiated(argument, instances))?;
            typed = self.step(Rule::ArrowElimCanonical, term, result, &[typed.proof, argument.proof]);
        }
        Ok(typed)
    }

    /// A plan for the first argument at least. Solving for several at once leaves no variable waiting in a
    /// partial application, so types stay small.
    pub(super) fn plan(&mut self, function: Ty, arguments: &[Ty]) -> Limited<Option<Plan>> {
        let (mut constraints, mut results) = (Vec::new(), Vec::new());
        for &argument in arguments {
            let View::Arrow(domain, codomain) = self.arena.view(*results.last().unwrap_or(&function))? else {
                break;
            };
            if self.wants_copies(argument, domain)? {
                break;
            }
            constraints.push((argument, domain));
            results.push(codomain);
        }
        if results.len() > 1 {
            let ways = self.solve(function, &constraints, &results)?;
            if !ways.is_empty() {
                return self.best(ways);
            }
        }
        if let View::Arrow(domain, _) = self.arena.view(function)?
            && self.wants_copies(arguments[0], domain)?
        {
            return self.plan_with_copies(function, arguments[0]);
        }
        if let Some(plan) = self.plan_one(function, arguments[0])? {
            return Ok(Some(plan));
        }
        if self.polymorphic_variables(arguments[0]).is_empty() {
            self.plan_by_cases(function, arguments[0])
        } else {
            self.plan_with_copies(function, arguments[0])
        }
    }

    /// One instance might meet all of an intersection, but only by running its parts together.
    fn wants_copies(&mut self, argument: Ty, domain: Ty) -> Limited<bool> {
        Ok(!self.polymorphic_variables(argument).is_empty()
            && self.arrows(domain)?.is_some_and(|arrows| arrows.len() > 1))
    }

    fn plan_one(&mut self, function: Ty, argument: Ty) -> Limited<Option<Plan>> {
        let arrows = self.arrows(function)?.unwrap_or_default();
        let mut ways = Vec::new();
        // Where domains overlap, the instance that suits one arrow may not be the best for all together.
        if arrows.len() == 1 || self.may_choose(&arrows, argument)? {
            for &(domain, codomain) in &arrows {
                ways.extend(self.solve(function, &[(argument, domain)], &[codomain])?);
            }
        }
        if arrows.len() != 1
            && let Some(domain) = self.arena.dom(function)?
        {
            ways.extend(self.solve_overloaded(function, argument, &[(argument, domain)])?);
        }
        self.best(ways)
    }

    fn may_choose(&mut self, arrows: &[(Ty, Ty)], argument: Ty) -> Limited<bool> {
        let mut earlier = Ty::EMPTY;
        for &(domain, _) in arrows {
            if !self.arena.is_subtype(domain, !earlier)? {
                return Ok(true);
            }
            earlier = self.arena.join(earlier, domain);
        }
        Ok(!self.polymorphic_variables(argument).is_empty())
    }

    /// Expands the function: one instance for each case of a monomorphic argument.
    fn plan_by_cases(&mut self, function: Ty, argument: Ty) -> Limited<Option<Plan>> {
        let cases = self.cases(argument, 2)?;
        if cases.len() < 2 || !self.polymorphic_variables(argument).is_empty() {
            return Ok(None);
        }
        let mut whole = Plan::default();
        for case in cases {
            let Some(plan) = self.plan_one(function, case)? else { return Ok(None) };
            whole.instances.extend(plan.instances);
            whole.results.extend(plan.results);
        }
        Ok(Some(Plan { results: vec![self.arena.union(whole.results)], ..whole }))
    }

    /// Expands the argument: one instance for each piece of the domain.
    fn plan_with_copies(&mut self, function: Ty, argument: Ty) -> Limited<Option<Plan>> {
        let Some(domain) = self.arena.dom(function)? else { return Ok(None) };
        let pieces = self.finest_pieces(domain)?;
        if pieces.len() < 2 {
            return Ok(None);
        }
        let variables = self.polymorphic_variables(argument);
        let (mut renamings, mut constraints) = (Vec::new(), Vec::new());
        for piece in pieces {
            let renaming = self.fresh_renaming(&variables);
            constraints.push((self.arena.substitute(argument, &renaming)?, piece));
            renamings.push(renaming);
        }
        let copies = self.arena.intersection(constraints.iter().map(|&(copy, _)| copy));
        let ways = self.solve_overloaded(function, copies, &constraints)?;
        let Some(plan) = self.best(ways)? else { return Ok(None) };
        let mut instances = Vec::new();
        for (renaming, instance) in
            renamings.iter().flat_map(|each| plan.instances.iter().map(move |i| (each, i)))
        {
            instances.push(compose(&mut self.arena, renaming, instance)?);
        }
        Ok(Some(Plan { instances, ..plan }))
    }

    /// The variables of the function come first, so that they are expressed by those of the arguments.
    fn flexible(&mut self, function: Ty, constraints: &[(Ty, Ty)]) -> Vec<Var> {
        let mut flexible = self.polymorphic_variables(function);
        constraints.iter().for_each(|&(argument, _)| flexible.extend(self.polymorphic_variables(argument)));
        flexible
    }

    fn solve(&mut self, function: Ty, constraints: &[(Ty, Ty)], results: &[Ty]) -> Limited<Vec<Way>> {
        let flexible = self.flexible(function, constraints);
        let widened =
            constraints.iter().map(|&(argument, domain)| Ok((self.as_list(argument, domain)?, domain)));
        let (constraints, mut ways) = (widened.collect::<Limited<Vec<_>>>()?, Vec::new());
        for solution in self.arena.tally(&constraints, &flexible)? {
            let results = results.iter().map(|&result| self.arena.substitute(result, &solution));
            let results = results.collect::<Limited<_>>()?;
            ways.push(self.minimized(Way::new(solution, results), &flexible)?);
        }
        Ok(ways)
    }

    /// `argument` as a list of the union of its items, if it is a list of known length and `domain` a list
    /// type. The solutions are the same, and tallying would build that union one item at a time.
    fn as_list(&mut self, argument: Ty, domain: Ty) -> Limited<Ty> {
        let View::Union(cases) = self.arena.view(domain)? else { return Ok(argument) };
        let mut is_list = false;
        for case in cases {
            is_list |= matches!(self.arena.view(case)?, View::Tuple(pair) if pair.len() == 2 && self.arena.list(pair[0]) == domain);
        }
        let (mut items, mut rest, nil) = (Vec::new(), argument, self.arena.singleton(&Constant::nil()));
        // Only a recursive type could go on for ever, and it is empty.
        is_list = is_list && !self.arena.is_empty(argument)?;
        while is_list
            && let View::Tuple(pair) = self.arena.view(rest)?
            && let [item, tail] = pair[..]
        {
            self.arena.spend(1)?;
            items.push(item);
            rest = tail;
        }
        if rest != nil || items.len() < 2 {
            return Ok(argument);
        }
        let item = self.arena.union(items);
        Ok(self.arena.list(item))
    }

    fn solve_overloaded(
        &mut self,
        function: Ty,
        argument: Ty,
        constraints: &[(Ty, Ty)],
    ) -> Limited<Vec<Way>> {
        let flexible = self.flexible(function, constraints);
        let mut ways = Vec::new();
        for solution in self.arena.tally(constraints, &flexible)? {
            let function = self.arena.substitute(function, &solution)?;
            let argument = self.arena.substitute(argument, &solution)?;
            if let Some(result) = self.arena.apply(function, argument)? {
                ways.push(self.minimized(Way::new(solution, vec![result]), &flexible)?);
            }
        }
        Ok(ways)
    }

    /// The instance of `way` with the least final result. The variables that stay are made fresh, so that
    /// no two ways share one.
    fn minimized(&mut self, mut way: Way, flexible: &[Var]) -> Limited<Way> {
        let (mut choices, invariant) = self.minimizer(way.result())?;
        choices.extend(self.fresh_renaming(&invariant));
        let unused = flexible.iter().filter(|var| choices.iter().all(|(chosen, _)| chosen != *var));
        let unused: Solution = unused.map(|&var| (var, Ty::EMPTY)).collect();
        choices.extend(unused);
        self.refine(&mut way, &choices)?;
        Ok(way)
    }

    /// The intersection of `ways`, without those that another improves on.
    fn best(&mut self, mut ways: Vec<Way>) -> Limited<Option<Plan>> {
        // A partial application would gain arrows such as `[] -> []`, which hide what it is for.
        if !self.keeps_vacuous && ways.iter().any(|way| !way.is_vacuous) {
            let functions = self.arena.functions();
            for index in (0..ways.len()).rev() {
                if ways[index].is_vacuous && self.arena.is_subtype(ways[index].result(), functions)? {
                    ways.remove(index);
                }
            }
        }
        let mut kept: Vec<Way> = Vec::new();
        'ways: for way in ways {
            for index in (0..kept.len()).rev() {
                if self.improves(kept[index].result(), way.result())? {
                    continue 'ways;
                }
                if self.improves(way.result(), kept[index].result())? {
                    kept.remove(index);
                }
            }
            kept.push(way);
        }
        if kept.len() > 1 {
            self.share_variables(&mut kept)?;
        }
        let Some(calls) = kept.first().map(|way| way.results.len()) else { return Ok(None) };
        let results =
            (0..calls).map(|call| self.arena.intersection(kept.iter().map(|way| way.results[call])));
        Ok(Some(Plan {
            results: results.collect(),
            instances: kept.into_iter().map(|way| way.solution).collect(),
        }))
    }

    /// As each arrow of an intersection can be instantiated apart, they may all use the same variables.
    fn share_variables(&mut self, ways: &mut [Way]) -> Limited<()> {
        let mut shared: Vec<Ty> = Vec::new();
        for way in ways {
            let own = self.polymorphic_variables(way.result());
            shared.extend(own.iter().skip(shared.len()).map(|&var| Ty::from(var)));
            let renaming = own.into_iter().zip(shared.iter().copied()).collect();
            self.refine(way, &renaming)?;
        }
        Ok(())
    }

    fn refine(&mut self, way: &mut Way, further: &Solution) -> Limited<()> {
        for result in &mut way.results {
            *result = self.arena.substitute(*result, further)?;
        }
        way.solution = compose(&mut self.arena, &way.solution, further)?;
        Ok(())
    }

    /// A monomorphic result stays beside a polymorphic one that has it as an instance: it is the easier
    /// to read and to use.
    fn improves(&mut self, result: Ty, other: Ty) -> Limited<bool> {
        if self.arena.is_subtype(result, other)? {
            return Ok(true);
        }
        let flexible = self.polymorphic_variables(result);
        if flexible.is_empty() || self.polymorphic_variables(other).is_empty() {
            return Ok(false);
        }
        Ok(!self.arena.tally(&[(result, other)], &flexible)?.is_empty())
    }
}
