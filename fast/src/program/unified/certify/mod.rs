//! From a trace to a canonical derivation.
//!
//! Types are computed again, from the leaves, with the splits made so far. Each is at least as precise as
//! the one that inference recorded, since every rule is monotone.

mod aliases;
mod plan;
mod sites;

use super::outline::{NodeId, VariableId};
use super::terms::{constructed, projected};
use super::trace::{Alias, BindingId, How, TraceId};
use super::{Checked, Fault, Inference, Limited, Proof, Stop, Typed, schemes};
use crate::program::Scheme;
use crate::program::proofs::rule_for;
use crate::{Solution, Ty, Var};
pub(super) use plan::Plan;
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Signature, Term, TermKind};
use semsub_spec::{Name, with_stack};
use std::collections::BTreeMap;

struct Certifier<'i, 'a> {
    inference: &'i mut Inference<'a>,
    plan: Plan,
    /// The assumption on each variable; a top-level one has none until it is split.
    assumed: Vec<Option<Scheme>>,
    /// The occurrences that a variable of `[∨]` stands for.
    replaced: BTreeMap<NodeId, (Name, Ty)>,
    /// The occurrences of variables that `[Alias]` has put their definitions for.
    in_place: BTreeMap<NodeId, Alias>,
    /// Terms with those replacements.
    terms: FxHashMap<NodeId, Term>,
    simplified: FxHashMap<Ty, Ty>,
    /// How many variables of `[∨]` are in scope.
    depth: usize,
}

impl Inference<'_> {
    /// A derivation of `root`. Should the splits not give one, it is a failed step, which no checker accepts.
    pub(super) fn certify(&mut self, root: TraceId) -> Limited<Proof> {
        self.choose_idle_unknowns(root)?;
        let (ty, term) = (self.type_of(root)?, self.outline.nodes[0].term);
        let (plan, assumed) = (Plan::new(&self.record, self.outline), vec![None; self.scope.len()]);
        let (replaced, in_place, terms, simplified) = Default::default();
        let derived =
            Certifier { inference: self, plan, assumed, replaced, in_place, terms, simplified, depth: 0 }
                .derive(root);
        Ok(match derived {
            Ok(typed) if typed.ty == ty => typed.proof,
            Ok(typed) => self.cx.restate(Rule::Subsumption, typed, ty).proof,
            Err(Stop::Limit(limit)) => return Err(limit),
            Err(Stop::Error(fault)) => {
                let failed = self.cx.step(Rule::Failed, term, ty, &[]);
                self.cx.amend(failed, |step| step.failure = Some(fault.message.into_owned()));
                failed.proof
            }
        })
    }

    /// Any choice is right for an unknown that is never generalized, and `Any` keeps types small.
    pub(super) fn choose_idle_unknowns(&mut self, root: TraceId) -> Limited<()> {
        let ty = self.type_of(root)?;
        let mut generalized = FxHashSet::from_iter(self.cx.arena.variables(ty));
        generalized.extend(self.record.bindings.iter().flat_map(|binding| &binding.quantified));
        for trace in &self.record.traces {
            if let How::Instances(_, substitutions) = &trace.how {
                generalized.extend(substitutions.iter().flatten().map(|&(var, _)| var));
            }
        }
        let idle = self.unknowns.unchosen().filter(|var| !generalized.contains(var));
        let choices: Solution = idle.map(|var| (var, Ty::ANY)).collect();
        self.unknowns.choose(&mut self.cx.arena, &choices).map(drop)
    }
}

impl Certifier<'_, '_> {
    fn gap<T>(&self, node: NodeId) -> Checked<T> {
        let message = format!("no split gives `{:.80}` its type", self.inference.outline.nodes[node].term);
        Err(Fault::message(self.inference.span(node), message).into())
    }

    /// `ty` with all choices made, and simplified: the reference's work grows fast with the size of types.
    fn tidy(&mut self, ty: Ty) -> Limited<Ty> {
        if let Some(&known) = self.simplified.get(&ty) {
            return Ok(known);
        }
        let resolved = self.inference.resolve(ty)?;
        let simpler = self.inference.cx.arena.simplify(resolved)?;
        self.simplified.extend([(ty, simpler), (simpler, simpler)]);
        Ok(simpler)
    }

    fn term(&mut self, node: NodeId) -> Term {
        let source = &self.inference.outline.nodes[node];
        let built = match self.replaced.range(node..source.end).next() {
            None if self.in_place.range(node..source.end).next().is_none() => return source.term.clone(),
            Some((&first, (name, _))) if first == node => TermKind::Variable(name.clone()),
            _ if let Some(alias) = self.in_place.get(&node) => {
                return self.term(self.inference.record.traces[alias.trace].node);
            }
            _ if let Some(known) = self.terms.get(&node) => return known.clone(),
            _ => {
                let mut children = source.children.iter();
                source.term.kind().map_children(|own| match children.next() {
                    Some(&child) => with_stack(|| self.term(child)),
                    None => own.clone(),
                })
            }
        };
        self.terms.entry(node).or_insert(Term::at(source.term.span(), built)).clone()
    }

    fn step(&mut self, rule: Rule, node: NodeId, ty: Ty, premises: &[Proof]) -> Typed {
        let term = self.term(node);
        self.inference.cx.step(rule, &term, ty, premises)
    }

    /// Runs `inside` under `assumptions`, and makes its proof a premise that adds them.
    fn assuming(
        &mut self,
        assumptions: Vec<(VariableId, Scheme)>,
        inside: impl FnOnce(&mut Self) -> Checked<Typed>,
    ) -> Checked<Typed> {
        let hidden: Vec<_> = assumptions
            .iter()
            .map(|(variable, scheme)| self.assumed[*variable].replace(scheme.clone()))
            .collect();
        let typed = inside(self);
        assumptions.iter().zip(hidden).for_each(|((variable, _), scheme)| self.assumed[*variable] = scheme);
        let (typed, variables) = (typed?, &self.inference.outline.variables);
        let named =
            assumptions.into_iter().map(|(variable, scheme)| (variables[variable].name.clone(), scheme));
        Ok(Typed { proof: self.inference.cx.under(named, typed.proof), ..typed })
    }

    /// A binding as inference made it.
    fn scheme(&mut self, binding: BindingId) -> Limited<Scheme> {
        let binding = self.inference.record.bindings[binding].clone();
        Ok(Scheme { quantified: binding.quantified, ty: self.tidy(binding.ty)? })
    }

    fn derive(&mut self, trace: TraceId) -> Checked<Typed> {
        self.inference.cx.arena.spend(8)?;
        with_stack(|| self.by_its_rule(trace))
    }

    fn by_its_rule(&mut self, id: TraceId) -> Checked<Typed> {
        let id = self.as_written(id);
        let trace = self.inference.record.traces[id].clone();
        let (node, outline) = (trace.node, self.inference.outline);
        if let Some(&(_, ty)) = self.replaced.get(&node) {
            return Ok(self.step(Rule::Variable, node, ty, &[]));
        }
        let rule = rule_for(outline.nodes[node].term);
        match trace.how {
            How::Leaf => Ok(self.step(rule, node, trace.ty, &[])),
            How::Variable(binding) => self.variable(node, binding, &[Solution::new()]),
            How::Known(alias) => self.known(node, alias.trace),
            How::Parts(parts) => self.composite(rule, node, &parts),
            How::Function(cases, names) => self.function(node, trace.ty, &cases, names),
            How::Recursive(binding, function) => {
                let itself = (outline.nodes[outline.child(node, 0)].binds.start, self.scheme(binding)?);
                let typed = self.assuming(vec![itself], |certifier| certifier.derive(function))?;
                Ok(self.step(rule, node, typed.ty, &[typed.proof]))
            }
            How::Annotated(inner, names) => {
                let (inner, ty) = (self.derive(inner)?, trace.ty);
                let typed = self.step(rule, node, ty, &[inner.proof]);
                Ok(self.renaming(typed, names))
            }
            How::Site(site) => self.site(site),
            How::Instances(..) => self.instances(id),
        }
    }

    fn renaming(&mut self, typed: Typed, names: Solution) -> Typed {
        self.inference
            .cx
            .amend(typed, |step| step.substitutions.extend((!names.is_empty()).then_some(names)));
        typed
    }

    /// The assumption on a variable; its quantified variables stand for those of `binding`, in order.
    fn assumption(&mut self, node: NodeId, binding: BindingId) -> Checked<Scheme> {
        let variable = self.inference.outline.subject(node);
        let declared = &self.inference.record.bindings[binding];
        match (&self.assumed[variable], self.inference.outline.variables[variable].scope) {
            (Some(scheme), _) => Ok(scheme.clone()),
            (None, None) => Ok(Scheme { quantified: declared.quantified.clone(), ty: declared.ty }),
            (None, Some(_)) => self.gap(node),
        }
    }

    /// `[Var]`, at instances of the quantified variables of `binding`.
    fn variable(&mut self, node: NodeId, binding: BindingId, instances: &[Solution]) -> Checked<Typed> {
        let scheme = self.assumption(node, binding)?;
        let declared = &self.inference.record.bindings[binding].quantified;
        let names: Solution =
            scheme.quantified.iter().zip(declared).map(|(&var, &declared)| (var, declared.into())).collect();
        let instances = instances.iter().map(|instance| self.inference.cx.map_images(&names, instance));
        let instances = instances.collect::<Limited<Vec<_>>>()?;
        Ok(self.at_instances(Rule::Variable, node, scheme.ty, &[], instances)?)
    }

    /// A step that concludes the intersection of some instances of `ty`.
    fn at_instances(
        &mut self,
        rule: Rule,
        node: NodeId,
        ty: Ty,
        premises: &[Proof],
        all: Vec<Solution>,
    ) -> Limited<Typed> {
        let own: Vec<Var> = self.inference.cx.arena.variables(ty);
        let (mut instances, mut types) = (Vec::new(), Vec::new());
        for instance in all {
            let relevant =
                instance.into_iter().filter(|&(var, image)| own.contains(&var) && image != var.into());
            let instance =
                relevant.map(|(var, image)| Ok((var, self.tidy(image)?))).collect::<Limited<Solution>>()?;
            if !instances.contains(&instance) {
                types.push(self.inference.cx.arena.substitute(ty, &instance)?);
                instances.push(instance);
            }
        }
        if let ([only], []) = (&instances[..], premises)
            && only.is_empty()
        {
            return Ok(self.step(rule, node, ty, premises));
        }
        let ty = self.inference.cx.arena.intersection(types);
        let ty = self.tidy(ty)?;
        let typed = self.step(rule, node, ty, premises);
        self.inference.cx.amend(typed, |step| step.substitutions = instances);
        Ok(typed)
    }

    /// Instances of instances are one step.
    fn instances(&mut self, mut trace: TraceId) -> Checked<Typed> {
        let mut instances = vec![Solution::new()];
        while let How::Instances(inner, own) = self.inference.record.traces[trace].how.clone() {
            let mut composed = Vec::new();
            for mut first in own {
                for (_, image) in &mut first {
                    *image = self.inference.resolve(*image)?;
                }
                for second in &instances {
                    composed.push(schemes::compose(&mut self.inference.cx.arena, &first, second)?);
                }
            }
            (trace, instances) = (inner, composed);
        }
        let base = self.inference.record.traces[trace].clone();
        Ok(match base.how {
            How::Variable(binding) => self.variable(base.node, binding, &instances)?,
            How::Leaf => self.at_instances(Rule::Operator, base.node, base.ty, &[], instances)?,
            _ => {
                let typed = self.derive(trace)?;
                self.at_instances(Rule::Instantiation, base.node, typed.ty, &[typed.proof], instances)?
            }
        })
    }

    /// A term that is typed as its earlier occurrence was. If they name their variables differently,
    /// `[∨]` with one case takes one to the other.
    fn known(&mut self, node: NodeId, earlier: TraceId) -> Checked<Typed> {
        let typed = self.derive(earlier)?;
        if self.term(node) == self.term(self.inference.record.traces[earlier].node) {
            return Ok(typed);
        }
        let name = Name::from("$0");
        let itself =
            self.inference.cx.step(Rule::Variable, &TermKind::Variable(name.clone()).into(), typed.ty, &[]);
        let case = self.inference.cx.under([(name, typed.ty.into())], itself.proof);
        Ok(self.step(Rule::UnionCanonical, node, typed.ty, &[typed.proof, case]))
    }

    /// An application, a tuple, a record or a projection.
    fn composite(&mut self, rule: Rule, node: NodeId, parts: &[TraceId]) -> Checked<Typed> {
        let parts = parts.iter().map(|&part| self.derive(part)).collect::<Checked<Vec<_>>>()?;
        let (types, premises): (Vec<Ty>, Vec<Proof>) = parts.iter().map(|part| (part.ty, part.proof)).unzip();
        let (kind, arena) = (self.inference.outline.kind(node), &mut self.inference.cx.arena);
        let ty = match kind {
            TermKind::Apply(..) => arena.apply(types[0], types[1])?,
            TermKind::Project(..) | TermKind::Select(..) => projected(arena, kind, types[0])?,
            _ => {
                let ty = constructed(arena, kind, &types);
                return Ok(self.step(rule, node, ty, &premises));
            }
        };
        let Some(ty) = ty else { return self.gap(node) };
        let ty = self.tidy(ty)?;
        Ok(self.step(rule, node, ty, &premises))
    }

    fn function(
        &mut self,
        node: NodeId,
        recorded: Ty,
        cases: &[(Ty, TraceId)],
        names: Solution,
    ) -> Checked<Typed> {
        let outline = self.inference.outline;
        let parameter = outline.nodes[outline.child(node, 0)].binds.start;
        let (mut arrows, mut premises) = (Vec::new(), Vec::new());
        for &(domain, body) in cases {
            let domain = self.tidy(domain)?;
            let body = self.assuming(vec![(parameter, domain.into())], |certifier| certifier.derive(body))?;
            arrows.push(self.inference.cx.arena.arrow(domain, body.ty));
            premises.push(body.proof);
        }
        let ty = match outline.kind(node) {
            TermKind::Function(_, Signature::Interface(_), _) => self.inference.resolve(recorded)?,
            _ => self.inference.cx.arena.intersection(arrows),
        };
        let typed = self.step(rule_for(outline.nodes[node].term), node, ty, &premises);
        Ok(self.renaming(typed, names))
    }
}
