//! One rule for each form of term.

use super::{Halt, Label, Mismatch, Outcome, Pass, Purpose};
use crate::program::infer::code::{NodeId, Subject, VariableId};
use crate::program::infer::forms::{Slot, shape_of, slots_of};
use crate::program::infer::graph::{Binding, Event, How, Site, TreeId};
use crate::program::infer::plan::Step;
use crate::program::infer::values::Value;
use crate::program::{Fault, Limited, Scheme};
use crate::types::View;
use crate::{Solution, Ty, Var};
use semsub_spec::term::{Primitive, Signature, System, TermKind};
use semsub_spec::{Name, Span, Type, with_stack};
use smallvec::smallvec;
use std::sync::Arc;

/// What a tree is charged, so that the work limit also bounds their memory.
const TREE_COST: usize = 16;

impl Pass<'_> {
    pub(super) fn term(&mut self, node: NodeId) -> Outcome<TreeId> {
        self.cx.arena.spend(TREE_COST)?;
        if let Some(binding) = self.named(node) {
            return Ok(self.add(node, binding.value, How::Bound(binding.origin)));
        }
        let outcome = with_stack(|| match self.plan.splits_around(self.place(node)) {
            Some(splits) => self.planned_splits(node, &splits),
            None => self.rule(node),
        });
        outcome.map_err(|halt| self.located(halt, node))
    }

    /// A mismatch that has no place yet happened at `node`.
    pub(super) fn located(&self, halt: Halt, node: NodeId) -> Halt {
        halt.amended(|mismatch| {
            let place = self.place(node);
            if mismatch.cause.is_none() && mismatch.fault.span == Span::default() {
                mismatch.fault.span = self.local.code.nodes[node].term.span();
            }
            mismatch.cause.get_or_insert(place);
            if mismatch.blamed.is_none() && place.0 == self.position {
                mismatch.blamed = Some(place);
                self.note_scope(mismatch);
            }
        })
    }

    pub(super) fn note_scope(&self, mismatch: &mut Mismatch) {
        let bindings = self.local.bindings.iter().filter(|_| self.local.code.position == self.position);
        mismatch.scope = bindings.map(|(&variable, binding)| (variable, binding.value.clone())).collect();
    }

    pub(super) fn rule(&mut self, node: NodeId) -> Outcome<TreeId> {
        let code = self.local.code.clone();
        match code.kind(node) {
            kind if let Some(primitive) = kind.primitive() => match primitive {
                Primitive::With(_, label, _) | Primitive::Without(_, label) => self.update(node, label),
                Primitive::BuiltIn(built_in) => {
                    let ty = self.cx.built_in_type(built_in)?;
                    Ok(self.add(node, ty.into(), How::Given))
                }
                _ => self.construction(node),
            },
            TermKind::Constant(constant) => {
                let ty = self.cx.arena.singleton(constant);
                Ok(self.add(node, ty.into(), How::Given))
            }
            TermKind::Operator(operator) => {
                let scheme = self.cx.operator_scheme(*operator)?;
                Ok(self.at_scheme(node, &scheme, None)?)
            }
            TermKind::Variable(_) => self.variable(node, code.subject(node)),
            TermKind::Function(..) | TermKind::Recursive(..) => self.function(node, None),
            TermKind::Apply(..) => self.application(node),
            TermKind::Tuple(_) | TermKind::Record(_) => self.construction(node),
            &TermKind::Project(side, _) => {
                self.projection(node, Slot::Component { index: side as usize, arity: 2 })
            }
            TermKind::Select(_, label) => self.projection(node, Slot::Field(label.clone())),
            TermKind::Case { .. } | TermKind::Match(..) => self.test(node),
            TermKind::Let(..) => self.let_in(node),
            TermKind::Ascribe(_, scheme) => {
                self.annotated(node, &scheme.quantified, &scheme.ty, |pass, ty, own| {
                    // The variables of a top-level annotation are quantified too.
                    let quantified = if node == 0 { pass.cx.arena.variables(ty) } else { own.to_vec() };
                    pass.checked(node + 1, ty, &quantified)
                })
            }
            TermKind::Choice(..) => Err(self.cx.core_only(code.nodes[node].term.span(), "`choice`").into()),
            TermKind::Cast(..) => {
                Err(Fault::message(code.nodes[node].term.span(), "a program cannot contain a cast").into())
            }
        }
    }

    /// Runs `work` under further bindings.
    pub(super) fn assuming<T>(
        &mut self,
        bindings: Vec<(Subject, Binding)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let hidden: Vec<_> = bindings
            .into_iter()
            .map(|(subject, binding)| (subject, self.local.bindings.insert(subject, binding)))
            .collect();
        let result = work(self);
        for (subject, binding) in hidden.into_iter().rev() {
            match binding {
                Some(binding) => self.local.bindings.insert(subject, binding),
                None => self.local.bindings.remove(&subject),
            };
        }
        result
    }

    fn variable(&mut self, node: NodeId, variable: VariableId) -> Outcome<TreeId> {
        let code = self.local.code.clone();
        if let Some(definition) = self.plan.alias(&code, variable) {
            let tree = match self.local.aliases.get(&variable) {
                Some(&known) => known,
                None => self.within(Label::Aside(node), |pass| pass.term(definition))?,
            };
            self.local.aliases.insert(variable, tree);
            let value = self.copied(self.value(tree), node);
            return Ok(self.add(node, value, How::Alias(tree)));
        }
        let Some(binding) = self.local.bindings.get(&variable).cloned() else {
            return self.earlier(node, variable);
        };
        if let Some(scheme) = &binding.scheme {
            return Ok(self.at_scheme(node, scheme, None)?);
        }
        let is_parameter = code.binder(variable).is_some_and(|binder| {
            matches!(code.kind(binder), TermKind::Function(..) | TermKind::Recursive(..))
        });
        let value = if is_parameter { binding.value } else { self.copied(binding.value, node) };
        Ok(self.add(node, value, How::Bound(binding.origin)))
    }

    fn earlier(&mut self, node: NodeId, variable: VariableId) -> Outcome<TreeId> {
        let code = self.local.code.clone();
        let (name, item) = (&code.variables[variable].name, code.variables[variable].item);
        let scheme = self.cx.item_scheme(item, name, code.nodes[node].term.span())?;
        let cut_short = item.and_then(|item| self.cx.scope.items[item].cut_short);
        match (item.and_then(|item| self.cx.exact_scheme(item)), cut_short) {
            (None, Some(limit)) => Err(limit.into()),
            (Some(exact), _) if self.is_exact => {
                let (frame, value) = self.definition(exact)?;
                let value = self.copied(value, node);
                Ok(self.add(node, value, How::Exact(frame)))
            }
            (exact, _) => {
                self.made.stand_ins.extend(exact.map(|_| (code.position, node)));
                Ok(self.at_scheme(node, &scheme, None)?)
            }
        }
    }

    fn construction(&mut self, node: NodeId) -> Outcome<TreeId> {
        let code = self.local.code.clone();
        let trees = code.nodes[node]
            .children
            .iter()
            .map(|&child| self.term(child))
            .collect::<Outcome<smallvec::SmallVec<_>>>()?;
        let is_constant =
            |tree: TreeId| matches!(code.kind(self.graph.trees[tree].node), TermKind::Constant(_));
        let mut parts: Vec<_> = trees.iter().map(|&tree| (self.value(tree), is_constant(tree))).collect();
        let shape = shape_of(self.cx, code.kind(node));
        if let kind @ TermKind::Record(_) = code.kind(node) {
            let form = self.cx.caches.forms.form(&mut self.cx.arena, shape)?;
            let mut labelled: Vec<_> =
                slots_of(kind).iter().map(|slot| form.position(slot)).zip(parts).collect();
            labelled.sort_by_key(|&(position, _)| position);
            parts = labelled.into_iter().map(|(_, part)| part).collect();
        }
        let is_literal = |&tree: &TreeId| {
            let kind = code.kind(self.graph.trees[tree].node);
            matches!(kind, TermKind::Constant(_) | TermKind::Tuple(_) | TermKind::Record(_))
                || kind.as_tagged().is_some()
        };
        let may_vary = self.local.is_in_loop && !trees.iter().all(is_literal);
        let value = self.built((self.site(self.place(node)), Purpose::Term), shape, parts, may_vary)?;
        Ok(self.add(node, value, How::Parts(trees)))
    }

    /// A tuple or record of types is a type. One that varies from round to round is an object, so that it can hold itself.
    /// Each part says whether it is a constant.
    pub(super) fn built(
        &mut self,
        key: (Site, Purpose),
        shape: Ty,
        parts: Vec<(Value, bool)>,
        may_vary: bool,
    ) -> Limited<Value> {
        if parts.iter().any(|part| part.0.is_empty()) {
            return Ok(Value::default());
        }
        let form = self.cx.caches.forms.form(&mut self.cx.arena, shape)?;
        if let Some(types) =
            parts.iter().map(|part| part.0.as_type().filter(|_| !may_vary)).collect::<Option<Vec<_>>>()
        {
            let ty = form.filled(&mut self.cx.arena, &types);
            if *self.made.types.entry(key).or_insert(ty) == ty {
                return Ok(ty.into());
            }
        }
        let (heap, is_in_loop) = (&mut self.graph.heap, self.local.is_in_loop);
        let object = *self.made.objects.entry(key).or_insert_with(|| {
            let fixed =
                parts.iter().map(|(part, is_constant)| if *is_constant { part.known } else { Ty::ANY });
            let head = form.filled(&mut self.cx.arena, &Vec::from_iter(fixed));
            heap.add_built(key.0.place, form, head, is_in_loop)
        });
        self.values().set_parts(object, parts.into_iter().map(|part| part.0).collect());
        Ok(Value::object(object, Ty::ANY))
    }

    fn projection(&mut self, node: NodeId, slot: Slot) -> Outcome<TreeId> {
        let tree = self.term(node + 1)?;
        let (whole, needed) = (self.value(tree), slot.holding(&mut self.cx.arena, Ty::ANY));
        if !self.values().demand(&whole, needed)? {
            let message = match &slot {
                Slot::Field(label) => format!("this may have no field `{label}`"),
                _ => "this is projected, but may not be a pair".into(),
            };
            let halt =
                Self::mismatch(&whole, needed).amended(|mismatch| mismatch.fault.message = message.into());
            return Err(self.blame(halt, tree));
        }
        let consumer = (self.place(node), self.copy(), 0);
        let value = self.values().part(&whole, &slot, consumer)?;
        Ok(self.add(node, value, How::Parts(smallvec![tree])))
    }

    fn let_in(&mut self, node: NodeId) -> Outcome<TreeId> {
        let (definition, body) = (self.term(node + 1)?, self.local.code.child(node, 1));
        let (variable, value, lets) =
            (self.local.code.nodes[body].binds.start, self.value(definition), self.local.lets.len());
        self.note_let(variable, &value)?;
        self.local.aliases.insert(variable, definition);
        let body =
            self.assuming(vec![(variable, Binding::new(value, Some(definition)))], |pass| pass.term(body));
        self.local.lets.truncate(lets);
        let body = body?;
        Ok(self.add(node, self.value(body), How::Let([definition, body])))
    }

    /// The term at `node` states that it has the type `written`, which binds `names`. `check` shows that it does.
    pub(super) fn annotated(
        &mut self,
        node: NodeId,
        names: &[Name],
        written: &Type,
        check: impl FnOnce(&mut Self, Ty, &[Var]) -> Outcome<TreeId>,
    ) -> Outcome<TreeId> {
        let (site, arena) = (self.site(self.place(node)), &mut self.cx.arena);
        let fresh =
            || names.iter().map(|name| (arena.variable(name), arena.fresh_variable().into())).collect();
        let renaming: Solution = self.made.renamings.entry(site).or_insert_with(fresh).clone();
        let own: Arc<[Var]> = renaming.iter().flat_map(|&(_, ty)| self.cx.arena.variables(ty)).collect();
        let outer = self.cx.renaming.clone();
        self.cx.renaming.retain(|(written, _)| renaming.iter().all(|(inner, _)| inner != written));
        self.cx.renaming.extend(&renaming);
        let outcome = self.annotation(written).and_then(|ty| Ok((check(self, ty, &own)?, ty)));
        self.cx.renaming = outer;
        let (inner, ty) = outcome?;
        let known = if self.cx.arena.is_empty(ty)? { Ty::EMPTY } else { ty };
        let tree = self.add(node, known.into(), How::Checked(inner, ty, renaming));
        if own.is_empty() {
            return Ok(tree);
        }
        self.local.events.push(Event::Quantified(self.local.frame, own.clone()));
        Ok(self.at_scheme(node, &Scheme { quantified: own.to_vec(), ty }, Some(tree))?)
    }

    pub(super) fn annotation(&mut self, written: &Type) -> Outcome<Ty> {
        match written.written_variables().first().filter(|_| self.cx.system == System::Occurrence) {
            Some(name) => {
                let fault = Fault::message(
                    written.span(),
                    format!("system `occurrence` is monomorphic, and has no '{name}"),
                );
                Err(fault.with_help("system `unified` has type variables: pass `--system unified`").into())
            }
            None => Ok(self.cx.annotation(written)?),
        }
    }

    /// The tree of `node`, which is within `ty`. A recursive function may call itself at any instance of `quantified`.
    pub(super) fn checked(&mut self, node: NodeId, ty: Ty, quantified: &[Var]) -> Outcome<TreeId> {
        let (code, place) = (self.local.code.clone(), self.place(node));
        let is_bare_recursion = matches!(code.kind(node), TermKind::Recursive(..))
            && !matches!(code.kind(node + 1), TermKind::Function(_, Signature::Interface(_), _));
        let is_assumed = is_bare_recursion
            && self.named(node).is_none()
            && !self.plan.has(Step::Unassumed(place))
            && matches!(self.cx.arena.view(ty)?, View::Arrow(..) | View::Intersection(_));
        let quantified = if self.plan.has(Step::Monomorphic(place)) { &[] } else { quantified };
        let tree = if is_assumed {
            self.function(node, Some(Scheme { quantified: quantified.to_vec(), ty }))
        } else {
            self.term(node)
        };
        let outcome = tree.and_then(|tree| self.fit_tree(tree, ty).map(|()| tree));
        outcome.map_err(|halt| {
            halt.amended(|mismatch| {
                mismatch
                    .steps
                    .extend((is_assumed && !quantified.is_empty()).then_some(Step::Monomorphic(place)));
                mismatch.steps.extend(is_assumed.then_some(Step::Unassumed(place)));
            })
        })
    }
}
