//! The rule for each form of term, and those for variables, data and annotations.

use super::outline::{NodeId, VariableId};
use super::trace::{Binding, BindingId, How, Need, Source, TraceId};
use super::unknowns::GENERIC;
use super::{Checked, Fault, Halt, Inference, Limited, Outcome, Stop};
use crate::types::View;
use crate::{Arena, FieldTy, Solution, Ty, Var};
use semsub_spec::term::{Scheme, TermKind};
use semsub_spec::{Name, Span, Type, with_stack};
use smallvec::{SmallVec, smallvec};

/// The type of the tuple or record `kind`, whose parts have `types`.
pub(super) fn constructed(arena: &mut Arena, kind: &TermKind, types: &[Ty]) -> Ty {
    let TermKind::Record(fields) = kind else { return arena.tuple(types) };
    let field = |((label, _), &ty): (&(Name, _), &Ty)| FieldTy { label: label.clone(), optional: false, ty };
    arena.record(&fields.iter().zip(types).map(field).collect::<Vec<_>>(), false)
}

/// The type of the part of `ty` that the projection `kind` takes.
pub(super) fn projected(arena: &mut Arena, kind: &TermKind, ty: Ty) -> Limited<Option<Ty>> {
    match kind {
        TermKind::Project(side, _) => arena.project(ty, *side as usize, 2),
        TermKind::Select(_, label) => arena.field(ty, label),
        _ => Ok(None),
    }
}

/// The values from which the projection `kind` takes a value of `part`.
pub(super) fn holding(arena: &mut Arena, kind: &TermKind, part: Ty) -> Ty {
    match kind {
        TermKind::Project(side, _) => {
            let mut pair = [Ty::ANY; 2];
            pair[*side as usize] = part;
            arena.tuple(&pair)
        }
        TermKind::Select(_, label) => {
            arena.record(&[FieldTy { label: label.clone(), optional: false, ty: part }], true)
        }
        _ => Ty::ANY,
    }
}

impl Inference<'_> {
    /// A typing of `node`, within `expected` if that is given.
    pub(super) fn typed(&mut self, node: NodeId, expected: Option<Ty>) -> Outcome<TraceId> {
        self.cx.arena.spend(8)?;
        self.visits += 1;
        let (before, first_trace) = (self.snapshot(), self.record.traces.len());
        match with_stack(|| self.by_its_rule(node, expected)) {
            Err(Halt::Mismatch(mismatch)) => self.retried(node, expected, mismatch, &before, first_trace),
            outcome => outcome,
        }
    }

    fn by_its_rule(&mut self, node: NodeId, expected: Option<Ty>) -> Outcome<TraceId> {
        let trace = match self.outline.kind(node) {
            TermKind::Variable(_) => self.variable(node)?,
            _ if let Some(known) = self.known(node)? => known,
            TermKind::Constant(constant) => {
                let ty = self.cx.arena.singleton(constant);
                self.add(node, ty, How::Leaf)
            }
            TermKind::Operator(operator) => {
                let scheme = self.cx.operator_scheme(*operator)?;
                let trace = self.add(node, scheme.ty, How::Leaf);
                self.fresh_instance(trace, &scheme.quantified)?
            }
            TermKind::Function(..) | TermKind::Recursive(..) => self.function(node, expected)?,
            TermKind::Apply(..) => self.application(node)?,
            TermKind::Tuple(_) | TermKind::Record(_) => self.construction(node, expected)?,
            TermKind::Project(..) | TermKind::Select(..) => self.projection(node)?,
            TermKind::Case { .. } | TermKind::Match(..) => return self.branching(node, expected),
            TermKind::Let(..) => return self.binding(node, expected),
            TermKind::Ascribe(_, scheme) => self.ascription(node, scheme)?,
            TermKind::Choice(..) | TermKind::Cast(..) => {
                let message = format!("system `{}` does not support `choice`", self.cx.system);
                let help = "it takes equal terms to have equal values; system `core` does not";
                return Err(Stop::from(Fault::message(self.span(node), message).with_help(help)).into());
            }
        };
        expected.map_or(Ok(trace), |expected| self.fit(trace, expected))
    }

    pub(super) fn span(&self, node: NodeId) -> Span {
        self.outline.nodes[node].term.span()
    }

    pub(super) fn bind(
        &mut self,
        variable: VariableId,
        ty: Ty,
        quantified: Vec<Var>,
        source: Source,
    ) -> BindingId {
        let facts_before = self.facts.height().facts;
        self.record.bindings.push(Binding { ty, quantified, source, facts_before });
        *self.scope[variable].insert(self.record.bindings.len() - 1)
    }

    fn variable(&mut self, node: NodeId) -> Outcome<TraceId> {
        let variable = self.outline.subject(node);
        let binding = match self.scope[variable] {
            Some(binding) => binding,
            None => self.global(node, variable)?,
        };
        let mut ty = self.resolve(self.record.bindings[binding].ty)?;
        let trace = self.add(node, ty, How::Variable(binding));
        if let Some(fact) = self.fact_about(trace) {
            let known = self.resolve(self.record.facts[fact].ty)?;
            ty = self.narrower(known, ty)?;
            self.record.needs.push(Need::Fact(fact));
        }
        self.record.traces[trace].ty = self.present_type(variable, binding, ty)?;
        let quantified = self.record.bindings[binding].quantified.clone();
        Ok(self.fresh_instance(trace, &quantified)?)
    }

    /// The intersection, as one of the two if it can be.
    pub(super) fn narrower(&mut self, likely: Ty, other: Ty) -> Limited<Ty> {
        Ok(if self.is_below(likely, other)? { likely } else { self.cx.arena.meet(likely, other) })
    }

    fn global(&mut self, node: NodeId, variable: VariableId) -> Checked<BindingId> {
        let (name, span) = (&self.outline.variables[variable].name, self.span(node));
        if !self.cx.scope.globals.contains_key(name) {
            // The advice on spelling should know the local names too.
            let variables = self.outline.variables.iter();
            for local in
                variables.filter(|local| local.scope.is_some_and(|scope| self.outline.contains(scope, node)))
            {
                self.cx.bind(&local.name, Ty::ANY);
            }
        }
        let scheme = self.cx.lookup(name, span)?;
        self.needs_polymorphism(!scheme.quantified.is_empty(), span)?;
        Ok(self.bind(variable, scheme.ty, scheme.quantified, Source::Opaque))
    }

    fn needs_polymorphism(&self, is_needed: bool, span: Span) -> Checked<()> {
        if !is_needed || self.is_polymorphic() {
            return Ok(());
        }
        let fault = Fault::message(span, "system `occurrence` does not support type variables");
        Err(fault.with_help("system `unified`, the default, does").into())
    }

    pub(super) fn annotation(&mut self, written: &Type) -> Checked<Ty> {
        let ty = self.cx.annotation(written)?;
        self.needs_polymorphism(
            !self.is_polymorphic() && !written.written_variables().is_empty(),
            written.span(),
        )?;
        Ok(ty)
    }

    /// A term that an enclosing test has told something about.
    fn known(&mut self, node: NodeId) -> Outcome<Option<TraceId>> {
        let Some(fact) = self.fact_at(node) else { return Ok(None) };
        let (about, ty) = (self.record.facts[fact].about, self.record.facts[fact].ty);
        self.record.needs.push(Need::Fact(fact));
        self.record.twins.push((self.node_of_fact(fact), node));
        let (ty, present) = (self.resolve(ty)?, self.narrowed(about, u64::MAX)?);
        let ty = self.narrower(ty, present)?;
        Ok(Some(self.add(node, ty, How::Known(about))))
    }

    fn construction(&mut self, node: NodeId, expected: Option<Ty>) -> Outcome<TraceId> {
        let (kind, children) = (self.outline.kind(node), &self.outline.nodes[node].children);
        let wanted = expected.map(|expected| self.expected_parts(node, expected)).transpose()?.flatten();
        let (mut parts, mut types) = (SmallVec::new(), SmallVec::<[Ty; 4]>::new());
        for (index, &child) in children.iter().enumerate() {
            let part = self.typed(child, wanted.as_ref().map(|wanted| wanted[index]))?;
            parts.push(part);
            types.push(self.record.traces[part].ty);
        }
        let ty = constructed(&mut self.cx.arena, kind, &types);
        Ok(self.add(node, ty, How::Parts(parts)))
    }

    /// A type for each part of a tuple or record, if `expected` holds just one product of its shape.
    fn expected_parts(&mut self, node: NodeId, expected: Ty) -> Limited<Option<Vec<Ty>>> {
        let (kind, count) = (self.outline.kind(node), self.outline.nodes[node].children.len());
        let arena = &mut self.cx.arena;
        let shape = constructed(arena, kind, &vec![Ty::ANY; count]);
        let unfolded = arena.unfold(expected)?;
        let product = arena.meet(unfolded, shape);
        Ok(match (arena.view(product)?, kind) {
            (View::Tuple(components), _) => Some(components),
            (View::Record { fields, .. }, TermKind::Record(written)) => {
                let of =
                    |label: &Name| fields.iter().find(|field| field.label == *label).map(|field| field.ty);
                arena.spend(count * count / 16)?;
                written.iter().map(|(label, _)| of(label)).collect()
            }
            _ => None,
        })
    }

    fn projection(&mut self, node: NodeId) -> Outcome<TraceId> {
        let (kind, child) = (self.outline.kind(node), self.outline.child(node, 0));
        let whole = self.typed(child, None)?;
        let found = self.type_of(whole)?;
        let mut part = projected(&mut self.cx.arena, kind, found)?;
        // An unknown gets a variable for this part, so that later uses can say more about it.
        let booleans = self.cx.arena.booleans();
        let is_told = match part {
            Some(part) => {
                !self.exposes_unknown(found)?
                    || self.exposes_unknown(part)?
                    || self.is_below(part, booleans)?
            }
            None => false,
        };
        if !is_told {
            let mut fresh = || self.unknowns.fresh(&mut self.cx.arena, GENERIC).into();
            let (own, other) = (fresh(), fresh());
            let shape = match kind {
                TermKind::Project(..) if self.is_in_recursion() => self.cx.arena.tuple(&[own, other]),
                _ => holding(&mut self.cx.arena, kind, own),
            };
            let target = self.unconditional(whole, found, shape)?;
            if self.constrain(target, shape, &[])? {
                let found = self.resolve(found)?;
                part = projected(&mut self.cx.arena, kind, found)?;
            }
        }
        let Some(ty) = part else {
            let expected = holding(&mut self.cx.arena, kind, Ty::ANY);
            let fault = Fault::mismatch(self.span(child), found, expected).saying(match kind {
                TermKind::Select(_, label) => format!("this may have no field `{label}`"),
                _ => "this may not be a pair".into(),
            });
            return Err(Halt::mismatch(fault, None));
        };
        Ok(self.add(node, ty, How::Parts(smallvec![whole])))
    }

    /// What to constrain so that `found`, the type of `trace`, is within `shape`. If it is `'a & t` and no
    /// test gave the `t`, then `'a` never occurs without it, and a bound on `'a` alone is far shorter.
    fn unconditional(&mut self, mut trace: TraceId, found: Ty, shape: Ty) -> Limited<Ty> {
        let is_tested =
            self.facts.reads_since(0) & self.outline.nodes[self.record.traces[trace].node].reads != 0;
        while let (How::Parts(parts), TermKind::Project(..) | TermKind::Select(..)) =
            (&self.record.traces[trace].how, self.outline.kind(self.record.traces[trace].node))
        {
            trace = parts[0];
        }
        let is_parameter =
            |binding: BindingId| matches!(self.record.bindings[binding].source, Source::Parameter(..));
        if is_tested
            || !matches!(self.record.traces[trace].how, How::Variable(binding) if is_parameter(binding))
        {
            return Ok(found);
        }
        let arena = &mut self.cx.arena;
        let View::Intersection(parts) = arena.view(found)? else { return Ok(found) };
        let [var] = arena.exposed_variables(found)?[..] else { return Ok(found) };
        let is_plain = parts.contains(&var.into())
            && self.unknowns.is_shared(var)
            && !self.are_disjoint(found, shape)?;
        Ok(if is_plain { var.into() } else { found })
    }

    fn ascription(&mut self, node: NodeId, scheme: &Scheme) -> Outcome<TraceId> {
        self.quantifying(node, &scheme.quantified, |inference, names| {
            let ty = inference.annotation(&scheme.ty)?;
            let inner = inference.typed(inference.outline.child(node, 0), Some(ty))?;
            Ok(inference.add(node, ty, How::Annotated(inner, names.clone())))
        })
    }

    /// Types `node` by `rule` with a rigid variable for each of `names`, which is generic afterwards.
    pub(super) fn quantifying(
        &mut self,
        node: NodeId,
        names: &[Name],
        rule: impl FnOnce(&mut Self, &Solution) -> Outcome<TraceId>,
    ) -> Outcome<TraceId> {
        let (height, outside) = (self.unknowns.height(), self.cx.renaming.len());
        let rigid: Vec<Var> = names.iter().map(|_| self.cx.arena.fresh_variable()).collect();
        let named = names.iter().zip(&rigid).map(|(name, &var)| (self.cx.arena.variable(name), var.into()));
        let renaming: Solution = named.collect();
        self.cx.renaming.extend_from_slice(&renaming);
        let trace = rule(self, &renaming);
        self.cx.renaming.truncate(outside);
        let trace = trace?;
        for shared in if rigid.is_empty() { Vec::new() } else { self.unknowns.changed_since(height) } {
            let chosen = self.resolve(shared.into())?;
            let mentioned = self.cx.arena.variables(chosen);
            if let Some((name, _)) = names.iter().zip(&rigid).find(|(_, var)| mentioned.contains(var)) {
                let message =
                    format!("this is not polymorphic in '{name}, which an outer variable would mention");
                return Err(Halt::mismatch(Fault::message(self.span(node), message), None));
            }
        }
        Ok(self.fresh_instance(trace, &rigid)?)
    }
}
