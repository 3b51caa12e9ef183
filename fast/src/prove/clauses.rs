//! Clauses of basic types and constructors, by their kind.

use super::connectives::Clause;
use super::{Found, Limited, Literals, Prover, StepId, constants};
use semsub_spec::proof::Rule;
use semsub_spec::proof::internal::{Form, Literal, Mention, Sort, Step};
use semsub_spec::{Modifier, Name};
use std::sync::Arc;

impl Prover<'_> {
    /// `[Kinds]`
    pub(super) fn different_kinds(&mut self, positives: &[Literal]) -> Option<StepId> {
        let (&first, others) = positives.split_first()?;
        let sort = self.table.sort(first);
        let &other = others.iter().find(|&&other| self.table.sort(other) != sort)?;
        Some(self.kinds(first, other))
    }

    fn kinds(&mut self, one: Literal, other: Literal) -> StepId {
        let sequent = vec![one, other];
        self.add(Step { rule: Rule::Kinds, sequent, on: Some(one), by: Some(other), ..Step::default() })
    }

    /// Proves a clause whose positive literals are all of one kind. Finitely many types never cover all kinds.
    pub(super) fn close(&mut self, Clause { positives, negatives }: &Clause) -> Found {
        let Some(sort) = positives.first().and_then(|&first| self.table.sort(first)) else { return Ok(None) };
        let is_alike = |literal: &Literal| self.table.sort(!*literal).as_ref() == Some(&sort);
        let negatives: Literals = negatives.iter().copied().filter(is_alike).collect();
        self.spend(positives.len() + negatives.len())?;
        match sort {
            Sort::Constant => {
                let basic = |&literal: &Literal| (self.table.tree(literal).kind(), literal);
                let [inside, outside] =
                    [positives, &negatives].map(|side| Vec::from_iter(side.iter().map(basic)));
                constants::contradiction(&inside, &outside)
                    .map_or(Ok(None), |used| self.axiom(Rule::Basic, used))
            }
            Sort::Map if positives.iter().chain(&negatives).any(|&map| self.has_row(map)) => {
                self.entries(positives, &negatives)
            }
            Sort::Tuple | Sort::Map | Sort::Tag(_) => self.products(positives, &negatives),
            Sort::Function => self.first_of(&negatives, |prover, negative| prover.arrow(positives, negative)),
            Sort::Instance => self.instances(positives, &negatives),
        }
    }

    fn first_of(
        &mut self,
        negatives: &[Literal],
        mut rule: impl FnMut(&mut Self, Literal) -> Found,
    ) -> Found {
        negatives
            .iter()
            .map(|&negative| rule(self, negative))
            .find(|found| *found != Ok(None))
            .unwrap_or(Ok(None))
    }

    /// `[Arrow]`
    fn arrow(&mut self, positives: &[Literal], negative: Literal) -> Found {
        let mut arrows = Vec::new();
        for &literal in [negative].iter().chain(positives) {
            if let Form::Arrow(domain, result) = self.table.form(literal)? {
                arrows.push((literal, domain, result));
            }
        }
        // Each arrow gives a literal of the opposite sign.
        let opposite = |arrow: Literal, ty: Literal| ty.negated_if(!arrow.is_negated());
        let arguments = Vec::from_iter(arrows.iter().map(|&(arrow, domain, _)| opposite(arrow, domain)));
        let Some(on_arguments) = self.goal(arguments.iter().copied())? else { return Ok(None) };
        let call = |&(arrow, domain, result): &(_, _, Literal)| {
            Ok(opposite(arrow, self.made(Mention::Pair(domain, !result))?))
        };
        let calls = arrows.iter().map(call).collect::<Limited<Vec<_>>>()?;
        let Some(on_calls) = self.goal(calls.iter().copied())? else { return Ok(None) };
        let is_used = |at: &usize| self.uses(on_arguments, arguments[*at]) || self.uses(on_calls, calls[*at]);
        let mut sequent = Vec::from_iter((1..arrows.len()).filter(is_used).map(|at| arrows[at].0));
        sequent.extend(sequent.is_empty().then_some(positives[0]).into_iter().chain([negative]));
        let premises = vec![on_arguments, on_calls];
        Ok(Some(self.add(Step {
            rule: Rule::Arrow,
            sequent,
            on: Some(negative),
            premises,
            ..Step::default()
        })))
    }

    fn instances(&mut self, positives: &[Literal], negatives: &[Literal]) -> Found {
        let mut instances = Vec::new();
        for &literal in positives {
            let Form::Instance(class, bounds) = self.table.form(literal)? else { continue };
            self.spend(instances.len())?;
            if let Some(&(other, ..)) =
                instances.iter().find(|(_, other, _)| self.exclude_each_other(&class, other))
            {
                return Ok(Some(self.kinds(other, literal)));
            }
            instances.push((literal, class, bounds));
        }
        self.first_of(negatives, |prover, negative| prover.instance(&instances, negative))
    }

    fn exclude_each_other(&self, one: &Name, other: &Name) -> bool {
        let declarations = self.table.declarations;
        let modifier = |class: &Name| declarations.class(class).map(|class| class.modifier);
        // Each has what the other's subclasses can no longer gain.
        let lacks = |class: &Name, of: &Name| {
            let own = declarations.ancestors(class);
            let missing = declarations.ancestors(of).into_iter().filter(|ancestor| !own.contains(ancestor));
            Vec::from_iter(missing.map(|ancestor| modifier(&ancestor)))
        };
        let (one_lacks, other_lacks) = (lacks(one, other), lacks(other, one));
        modifier(one) == Some(Modifier::Final) && !one_lacks.is_empty()
            || modifier(other) == Some(Modifier::Final) && !other_lacks.is_empty()
            || [one_lacks, other_lacks].iter().all(|missing| missing.contains(&Some(Modifier::Disjoint)))
    }

    /// `[Instance]`
    fn instance(&mut self, instances: &[(Literal, Name, Arc<[Literal]>)], negative: Literal) -> Found {
        let Form::Instance(class, bounds) = self.table.form(negative)? else { return Ok(None) };
        let inherits =
            |(_, other, _): &&(_, Name, _)| self.table.declarations.ancestors(other).contains(&class);
        let Some(&(heir, ..)) = instances.iter().find(inherits) else { return Ok(None) };
        let given = Vec::from_iter(instances.iter().filter(|(_, other, _)| *other == class));
        let mut step = Step { rule: Rule::Instance, on: Some(negative), ..Step::default() };
        for (place, &wanted) in bounds.iter().enumerate() {
            let signed = |bound: Literal| bound.negated_if(place % 2 == 0);
            let literals = given.iter().map(|(.., bounds)| signed(bounds[place]));
            let Some(premise) = self.goal(literals.chain([signed(!wanted)]))? else { return Ok(None) };
            let used = given.iter().filter(|(.., bounds)| self.uses(premise, signed(bounds[place])));
            step.sequent.extend(used.map(|(literal, ..)| literal));
            step.premises.push(premise);
        }
        step.sequent.extend(step.sequent.is_empty().then_some(heir).into_iter().chain([negative]));
        Ok(Some(self.add(step)))
    }
}
