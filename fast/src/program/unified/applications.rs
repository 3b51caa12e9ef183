//! Applications. A polymorphic function is instantiated for all its arguments at once, arrow by arrow.

use super::instances::Instance;
use super::outline::NodeId;
use super::solve::Problem;
use super::trace::{How, TraceId};
use super::unknowns::GENERIC;
use super::{Fault, Halt, Inference, Limited, Outcome, schemes};
use crate::types::View;
use crate::{Ty, Var};
use semsub_spec::term::{Operator, TermKind};
use semsub_spec::with_stack;
use smallvec::{SmallVec, smallvec};

/// An argument with more arrows than this stands for one arrow in a partial application, which would
/// otherwise have an instance for each set of them.
const MOST_ARROWS_PASSED: usize = 4;

/// The instances found so far for a function, then for each of its arguments.
struct Call {
    generic: Vec<Var>,
    arguments: Vec<Ty>,
    is_overloaded: bool,
    instances: Vec<Vec<Instance>>,
}

impl Inference<'_> {
    pub(super) fn application(&mut self, node: NodeId) -> Outcome<TraceId> {
        let outline = self.outline;
        let (mut spine, mut head) = (SmallVec::<[NodeId; 4]>::new(), node);
        while matches!(outline.kind(head), TermKind::Apply(..))
            && (head == node || self.fact_at(head).is_none())
        {
            spine.push(head);
            head = outline.child(head, 0);
        }
        spine.reverse();
        let mut function = self.typed(head, None)?;
        let mut rest = &spine[..];
        while let Some(&next) = rest.first() {
            let ty = self.type_of(function)?;
            let count = if self.is_polymorphic() && self.has_generics(ty) {
                let count = self.arity(ty, rest.len())?.max(1);
                function = self.joint_call(function, &rest[..count], true)?;
                count
            } else if let count @ 2.. = self.overloaded_arity(ty, rest)? {
                function = self.joint_call(function, &rest[..count], false)?;
                count
            } else {
                function = self.monomorphic_call(next, function, ty)?;
                1
            };
            rest = &rest[count..];
        }
        Ok(function)
    }

    /// How many arguments, up to `most`, every arrow of `ty` takes.
    fn arity(&mut self, ty: Ty, most: usize) -> Limited<usize> {
        let Some(arrows) = self.cx.arrows(ty)?.filter(|_| most > 0) else { return Ok(0) };
        let mut further = most - 1;
        for (_, codomain) in arrows {
            self.cx.arena.spend(1)?;
            further = with_stack(|| self.arity(codomain, further))?;
        }
        Ok(1 + further)
    }

    /// Whether `count` arguments may together decide which arrow of `ty` applies, and so a parameter's type.
    fn may_choose_jointly(&self, ty: Ty, count: usize) -> bool {
        count > 1 && !self.open.is_empty() && !self.cx.arena.is_arrow(ty)
    }

    /// How many of `calls` do so.
    /// A function among the arguments is left for later, when it has an expected type.
    fn overloaded_arity(&mut self, ty: Ty, calls: &[NodeId]) -> Limited<usize> {
        if !self.may_choose_jointly(ty, calls.len()) {
            return Ok(0);
        }
        let outline = self.outline;
        let is_data =
            |call: &&NodeId| !matches!(outline.kind(outline.child(**call, 1)), TermKind::Function(..));
        self.arity(ty, calls.iter().take_while(is_data).count())
    }

    fn monomorphic_call(&mut self, node: NodeId, function: TraceId, ty: Ty) -> Outcome<TraceId> {
        let child = self.outline.child(node, 1);
        if let View::Arrow(domain, codomain) = self.cx.arena.view(ty)?
            && !self.has_unknowns(domain)
        {
            let argument = self.typed(child, Some(domain))?;
            return Ok(self.add(node, codomain, How::Parts(smallvec![function, argument])));
        }
        let argument = self.typed(child, None)?;
        if let View::Arrow(domain, codomain) = self.cx.arena.view(ty)?
            && self.puts_off(argument, domain)?
        {
            return Ok(self.add(node, codomain, How::Parts(smallvec![function, argument])));
        }
        self.offer_domains(ty, &[argument])?;
        if matches!(self.outline.kind(node + 1), TermKind::Operator(Operator::Not))
            && let Some(arrows) = self.cx.arrows(ty)?
        {
            self.suppose_outcome(argument, &[arrows[0].0, arrows[1].0])?;
        }
        self.call(node, function, argument)
    }

    /// Asks for a split of the parameters on which the choice of an arrow of `function` depends.
    fn offer_domains(&mut self, function: Ty, arguments: &[TraceId]) -> Outcome<()> {
        let Some((&argument, later)) = arguments.split_first().filter(|_| self.may_split()) else {
            return Ok(());
        };
        let function = self.resolve(function)?;
        let (arrows, found) = (self.cx.arrows(function)?.unwrap_or_default(), self.type_of(argument)?);
        // The case that only the widest arrow takes could narrow the enclosing functions' parameters.
        let is_left_to_cover =
            self.open.len() > 1 && !later.is_empty() && arrows.iter().any(|&(domain, _)| domain == Ty::ANY);
        for &(domain, codomain) in &arrows {
            let accepted = self.upper(domain)?;
            if !self.are_disjoint(found, accepted)? {
                if arrows.len() > 1 && !is_left_to_cover {
                    self.probe(argument, accepted)?;
                }
                with_stack(|| self.offer_domains(codomain, later))?;
            }
        }
        Ok(())
    }

    fn joint_call(&mut self, mut function: TraceId, nodes: &[NodeId], is_generic: bool) -> Outcome<TraceId> {
        let mut arguments = Vec::new();
        for &node in nodes {
            arguments.push(self.typed(self.outline.child(node, 1), None)?);
        }
        self.offer_domains(self.record.traces[function].ty, &arguments)?;
        self.cover(function, &arguments)?;
        let are_solved = !is_generic || self.instantiate(&mut function, &mut arguments)?;
        for (&node, argument) in nodes.iter().zip(&mut arguments) {
            // One at a time finds the argument at fault, and may find instances that differ between them.
            if !are_solved && nodes.len() > 1 {
                self.instantiate(&mut function, std::slice::from_mut(argument))?;
            }
            function = self.call(node, function, *argument)?;
        }
        Ok(function)
    }

    /// Makes `arguments` fit the arrows of an overloaded function all at once. Taken first and alone, an
    /// unknown would meet only the arrows that accept anything there.
    fn cover(&mut self, function: TraceId, arguments: &[TraceId]) -> Limited<()> {
        let ty = self.type_of(function)?;
        if !self.may_choose_jointly(ty, arguments.len()) {
            return Ok(());
        }
        let types: Vec<Ty> =
            arguments.iter().map(|&argument| self.type_of(argument)).collect::<Limited<_>>()?;
        // A generic argument has instances of its own, so it only rules arrows out.
        let generic: Vec<bool> = types.iter().map(|&ty| self.has_generics(ty)).collect();
        if !(0..types.len() - 1).any(|index| !generic[index] && self.has_unknowns(types[index])) {
            return Ok(());
        }
        let mut rows = Vec::new();
        'arrows: for arrow in schemes::overloads(&mut self.cx.arena, ty)? {
            let mut row = Vec::new();
            self.note_domains(arrow, &mut row)?;
            row.resize(types.len(), Ty::ANY);
            for (index, domain) in row.iter_mut().enumerate() {
                *domain = self.upper(*domain)?;
                if self.are_disjoint(types[index], *domain)? {
                    continue 'arrows;
                }
                *domain = if generic[index] { Ty::ANY } else { *domain };
            }
            rows.push(self.cx.arena.tuple(&row));
        }
        let types: Vec<Ty> = types
            .into_iter()
            .zip(generic)
            .map(|(ty, is_generic)| if is_generic { Ty::ANY } else { ty })
            .collect();
        let (all, accepted) = (self.cx.arena.tuple(&types), self.cx.arena.union(rows));
        if self.is_below(all, accepted)? { Ok(()) } else { self.constrain_jointly(&types, accepted) }
    }

    /// Replaces a function and its arguments by instances that fit each other, if it finds any.
    fn instantiate(&mut self, function: &mut TraceId, arguments: &mut [TraceId]) -> Limited<bool> {
        let ty = self.type_of(*function)?;
        let arrows = schemes::overloads(&mut self.cx.arena, ty)?;
        let mut call = Call {
            generic: self.unknowns.generic_in(&mut self.cx.arena, ty),
            arguments: arguments.iter().map(|&argument| self.type_of(argument)).collect::<Limited<_>>()?,
            is_overloaded: arrows.len() > 1,
            instances: vec![Vec::new(); 1 + arguments.len()],
        };
        let mut unsolved = Vec::new();
        for arrow in arrows {
            // Arrows may be alternatives: one constrains the environment only if the others do not suffice.
            if !call.is_overloaded || !self.instantiate_arrow(&mut call, arrow, false)? {
                unsolved.push(arrow);
            }
        }
        for arrow in unsolved {
            if !self.is_covered(&call)? {
                self.instantiate_arrow(&mut call, arrow, true)?;
            }
        }
        if call.instances[0].is_empty() {
            return Ok(false);
        }
        for (trace, instances) in std::iter::once(function).chain(arguments).zip(call.instances) {
            *trace = self.at_instances(*trace, instances);
        }
        Ok(true)
    }

    /// Whether the instances found so far can be applied.
    fn is_covered(&mut self, call: &Call) -> Limited<bool> {
        if call.instances[0].is_empty() {
            return Ok(false);
        }
        let mut ty = self.cx.arena.intersection(call.instances[0].iter().map(|instance| instance.ty));
        for (&argument, instances) in call.arguments.iter().zip(&call.instances[1..]) {
            let argument =
                self.cx.arena.intersection(instances.iter().map(|instance| instance.ty).chain([argument]));
            let (function, argument) = (self.resolve(ty)?, self.resolve(argument)?);
            let Some(result) = self.cx.arena.apply(function, argument)? else { return Ok(false) };
            ty = result;
        }
        Ok(true)
    }

    /// Adds the instances under which `arrow` takes its share of the arguments; `false` if there are none.
    fn instantiate_arrow(&mut self, call: &mut Call, arrow: Ty, may_choose: bool) -> Limited<bool> {
        let arrow = self.resolve(arrow)?;
        let mut copies = vec![(0, self.copy(arrow, &call.generic)?)];
        let (mut problem, mut result, mut domains) = (Problem::default(), copies[0].1.ty, Vec::new());
        while let View::Arrow(domain, codomain) = self.cx.arena.view(result)?
            && domains.len() < call.arguments.len()
        {
            domains.push(domain);
            result = codomain;
        }
        let is_partial = self.note_domains(result, &mut problem.wanted)?;
        for (index, (&domain, &argument)) in domains.iter().zip(&call.arguments).enumerate() {
            let mut argument = self.resolve(argument)?;
            let accepted = if call.is_overloaded { self.upper(domain)? } else { Ty::ANY };
            if call.is_overloaded && self.are_disjoint(argument, accepted)? {
                return Ok(true);
            }
            if is_partial {
                argument = self.with_few_arrows(argument)?;
            }
            let goals = if self.has_generics(argument) { self.cx.pieces(domain, 1)? } else { vec![domain] };
            for goal in goals {
                let own = self.copies(argument, goal)?;
                let share = self.cx.arena.intersection(own.iter().map(|copy| copy.ty).chain([accepted]));
                problem.constraints.push((share, goal));
                problem.present.push(share);
                copies.extend(own.into_iter().map(|copy| (index + 1, copy)));
            }
        }
        let types: Vec<Ty> = copies.iter().map(|(_, copy)| copy.ty).collect();
        let mut solutions = if domains.is_empty() { Vec::new() } else { self.solve(&problem, may_choose)? };
        if !may_choose
            && !solutions.is_empty()
            && self.has_generics(result)
            && let Some(linked) = self.solve_linking(&problem)?
        {
            solutions = vec![linked];
        }
        for solution in &solutions {
            let solution = self.completed(solution, &types, result)?;
            for (owner, copy) in &copies {
                let instance = self.solved(copy, &solution)?;
                let known = &mut call.instances[*owner];
                known.extend((!known.contains(&instance)).then_some(instance));
            }
        }
        Ok(!solutions.is_empty())
    }

    /// Appends the domains of a curried function type, and tells whether it is one.
    fn note_domains(&mut self, mut ty: Ty, domains: &mut Vec<Ty>) -> Limited<bool> {
        while self.cx.arena.is_arrow(ty)
            && let View::Arrow(domain, codomain) = self.cx.arena.view(ty)?
        {
            domains.push(domain);
            ty = codomain;
        }
        Ok(!domains.is_empty())
    }

    /// `ty`, or one arrow above it if it is closed and has many.
    fn with_few_arrows(&mut self, ty: Ty) -> Limited<Ty> {
        let arrows = self.cx.arrows(ty)?.unwrap_or_default();
        if arrows.len() <= MOST_ARROWS_PASSED || !self.cx.arena.is_closed(ty) {
            return Ok(ty);
        }
        let (domains, codomains): (Vec<Ty>, Vec<Ty>) = arrows.into_iter().unzip();
        let (domain, codomain) = (self.cx.arena.union(domains), self.cx.arena.union(codomains));
        Ok(self.cx.arena.arrow(domain, codomain))
    }

    /// `[→E]`, with one choice for each unknown that it needs.
    fn call(&mut self, node: NodeId, function: TraceId, mut argument: TraceId) -> Outcome<TraceId> {
        let (ty, found) = (self.type_of(function)?, self.type_of(argument)?);
        let mut result = self.cx.arena.apply(ty, found)?;
        if result.is_none() {
            let is_known = !self.exposes_unknown(ty)?;
            match self.cx.arena.dom(ty)?.filter(|_| is_known) {
                Some(domain) if !self.has_generics(domain) => argument = self.fit(argument, domain)?,
                Some(domain) => _ = self.constrain(found, domain, &[])?,
                None => {
                    let result = self.unknowns.fresh(&mut self.cx.arena, GENERIC);
                    let arrow = self.cx.arena.arrow(found, result.into());
                    self.constrain(ty, arrow, &[found])?;
                }
            }
            let (ty, found) = (self.type_of(function)?, self.type_of(argument)?);
            result = self.cx.arena.apply(ty, found)?;
        }
        let Some(result) = result else {
            let [called, passed] = [0, 1].map(|index| self.span(self.outline.child(node, index)));
            return Err(match self.cx.arena.dom(ty)? {
                Some(domain) => {
                    Halt::mismatch(Fault::mismatch(passed, found, domain), Some((argument, domain)))
                }
                None => Halt::mismatch(self.cx.not_a_function(called, ty), None),
            });
        };
        if self.has_generics(result) {
            let least = self.extremes(result)?;
            self.unknowns.choose(&mut self.cx.arena, &least)?;
        }
        Ok(self.add(node, result, How::Parts(smallvec![function, argument])))
    }
}
