//! The annotated form of a definition of `occurrence`.
//!
//! The form is typed as the algorithmic rules do it, with the splits that inference found, and each type
//! given to a variable is noted with the environment at that point. These rules split a variable for the
//! whole rest of its scope, so here independent splits do multiply.

mod form;
mod hints;

use super::code::{Code, NodeId};
use super::search::Accepted;
use crate::Ty;
use crate::program::{Checked, Checker, Limited};
use form::{Form, Slot};
use hints::Hints;
use semsub_spec::term::{Annotated, Comparison, Operator, Signature, Supposition, TermKind};
use semsub_spec::{Name, with_stack};
use std::collections::BTreeMap;

/// The types that a variable was given at one point.
struct Row {
    name: Name,
    types: Vec<Ty>,
    environment: Vec<Option<Ty>>,
    /// The variables that had other types in other cases. They tell this point from any other.
    deciding: Vec<Slot>,
}

struct Annotator<'i> {
    cx: &'i mut Checker,
    code: &'i Code,
    form: &'i Form<'i>,
    hints: &'i Hints,
    environment: Vec<Option<Ty>>,
    deciding: Vec<Slot>,
    rows: Vec<Row>,
}

/// `None` if the splits that inference found do not give the form the type `goal`.
pub(super) fn form(
    cx: &mut Checker,
    code: &Code,
    accepted: &mut Accepted,
    goal: Ty,
) -> Checked<Option<Annotated>> {
    let hints = Hints::new(cx, code, &mut accepted.solved)?;
    // A parameter is split by the annotation of its function.
    let is_split = |node: NodeId| hints.splits.contains_key(&code.subject(node)) && !code.is_parameter(node);
    let form = Form::new(&mut cx.arena, code, &is_split)?;
    let mut environment = vec![None; form.names.len()];
    for (id, variable) in code.variables.iter().enumerate() {
        environment[id] =
            variable.item.and_then(|item| cx.scope.items[item].typed.as_ref()).map(|typed| typed.0.ty);
    }
    let (deciding, rows) = Default::default();
    let mut annotator = Annotator { cx, code, form: &form, hints: &hints, environment, deciding, rows };
    match annotator.expression(form.binds(None), 0)? {
        Some(ty) if annotator.cx.arena.is_subtype(ty, goal)? => {
            Ok(Some(Annotated { annotations: annotator.annotations()?, term: form.term() }))
        }
        _ => Ok(None),
    }
}

impl Annotator<'_> {
    /// `[∨₁]` and `[∨₂]`: the type of `result` after `binds`.
    fn expression(&mut self, binds: &[NodeId], result: NodeId) -> Checked<Option<Ty>> {
        let Some((&node, rest)) = binds.split_first() else {
            return Ok(self.environment[self.form.slot(result)]);
        };
        let Some(ty) = self.attempt(|annotator| annotator.atom(node))? else {
            self.note(self.form.names[self.form.slot(node)].clone(), Vec::new())?;
            return with_stack(|| self.expression(rest, result));
        };
        let (slot, parts) = (self.form.slot(node), self.parts(vec![ty], node)?);
        self.note(self.form.names[slot].clone(), parts.clone())?;
        let results = parts.iter().map(|&part| {
            self.supposing(slot, part, parts.len(), |annotator| annotator.expression(rest, result))
        });
        let results = results.collect::<Checked<Option<Vec<Ty>>>>()?;
        Ok(results.map(|results| self.cx.arena.union(results)))
    }

    /// Runs `typing`, and forgets what it noted unless it gives a type.
    fn attempt(&mut self, typing: impl FnOnce(&mut Self) -> Checked<Option<Ty>>) -> Checked<Option<Ty>> {
        let rows = self.rows.len();
        let ty = with_stack(|| typing(self))?;
        self.rows.truncate(if ty.is_some() { usize::MAX } else { rows });
        Ok(ty)
    }

    /// Runs `typing` where `slot` has `ty`, one of `count` types that it may have.
    fn supposing(
        &mut self,
        slot: Slot,
        ty: Ty,
        count: usize,
        typing: impl FnOnce(&mut Self) -> Checked<Option<Ty>>,
    ) -> Checked<Option<Ty>> {
        let deciding = self.deciding.len();
        self.environment[slot] = Some(ty);
        self.deciding.extend((count > 1).then_some(slot));
        let result = self.attempt(typing);
        self.environment[slot] = None;
        self.deciding.truncate(deciding);
        result
    }

    fn note(&mut self, name: Name, types: Vec<Ty>) -> Limited<()> {
        self.cx.arena.spend(64 + 2 * self.environment.len())?;
        self.rows.push(Row {
            name,
            types,
            environment: self.environment.clone(),
            deciding: self.deciding.clone(),
        });
        Ok(())
    }

    /// Disjoint types whose union is that of `types`, none cut by those or by a split of `node`.
    fn parts(&mut self, types: Vec<Ty>, node: NodeId) -> Limited<Vec<Ty>> {
        let splits = self.hints.splits.get(&self.code.subject(node));
        let arena = &mut self.cx.arena;
        let mut parts = vec![arena.union(types.iter().copied())];
        for &by in types.iter().chain(splits.into_iter().flatten()) {
            for part in std::mem::take(&mut parts) {
                let sides = [arena.meet(part, by), arena.difference(part, by)];
                let is_cut = !arena.is_empty(sides[0])? && !arena.is_empty(sides[1])?;
                parts.extend_from_slice(if is_cut { &sides } else { std::slice::from_ref(&part) });
            }
            arena.spend(parts.len())?;
        }
        parts.into_iter().map(|part| arena.simplify(part)).collect()
    }

    fn suppositions(&self, node: NodeId) -> Vec<Ty> {
        self.hints.suppositions.get(&self.code.subject(node)).cloned().unwrap_or_default()
    }

    fn atom(&mut self, node: NodeId) -> Checked<Option<Ty>> {
        let code = self.code;
        let kind = code.kind(node);
        match kind {
            TermKind::Constant(constant) => return Ok(Some(self.cx.arena.singleton(constant))),
            TermKind::Variable(_) => return Ok(self.environment[code.subject(node)]),
            TermKind::Operator(operator) => return self.operator(node, *operator),
            TermKind::Function(_, signature, _) => return self.function(node, signature),
            TermKind::Recursive(..) => return self.recursion(node),
            TermKind::Case { .. } | TermKind::Match(..) | TermKind::Let(..) => return self.branches(node),
            _ => {}
        }
        let types = code.nodes[node].children.iter().map(|&child| self.environment[self.form.slot(child)]);
        let Some(types) = types.collect::<Option<Vec<Ty>>>() else { return Ok(None) };
        let arena = &mut self.cx.arena;
        Ok(match kind {
            _ if let Some(primitive) = kind.primitive() => self.cx.primitive_type(primitive, &types)?,
            TermKind::Apply(..) => arena.apply(types[0], types[1])?,
            TermKind::Project(side, _) => arena.project(types[0], *side as usize, 2)?,
            TermKind::Select(_, label) => arena.field(types[0], label)?,
            TermKind::Tuple(_) => Some(arena.exact_tuple(&types)),
            TermKind::Record(fields) => Some(self.cx.record_of(fields, types, false)),
            TermKind::Ascribe(_, scheme) => self.annotated(types[0], &scheme.ty)?,
            _ => None,
        })
    }

    /// The type `written`, if `ty` is within it.
    fn annotated(&mut self, ty: Ty, written: &semsub_spec::Type) -> Checked<Option<Ty>> {
        let Ok(annotation) = self.cx.annotation(written) else { return Ok(None) };
        Ok(self.cx.arena.is_subtype(ty, annotation)?.then_some(annotation))
    }

    fn operator(&mut self, node: NodeId, operator: Operator) -> Checked<Option<Ty>> {
        let scheme = self.cx.operator_scheme(operator)?;
        if let (Operator::Equal, constants @ [_, ..]) = (operator, &self.suppositions(node)[..]) {
            let mut types = vec![scheme.ty];
            for &constant in constants {
                let written = self.cx.written(constant)?;
                types.push(self.cx.arena.build(&Comparison::operator_type(&written))?);
            }
            self.note(operator.name().into(), constants.to_vec())?;
            return Ok(Some(self.cx.arena.intersection(types)));
        }
        let Some(&variable) = scheme.quantified.first() else { return Ok(Some(scheme.ty)) };
        let (items, arena) = (self.suppositions(node), &mut self.cx.arena);
        let instances = items.iter().map(|&item| arena.substitute(scheme.ty, &[(variable, item)]));
        let instances = instances.collect::<Limited<Vec<_>>>()?;
        let ty = (!items.is_empty()).then(|| arena.intersection(instances));
        self.note(operator.name().into(), items)?;
        Ok(ty)
    }

    /// `[→I]`, on each part of the domains found under which the body has a type.
    fn function(&mut self, node: NodeId, signature: &Signature) -> Checked<Option<Ty>> {
        let (code, domains) = (self.code, self.suppositions(node));
        let (body, parameter) = (node + 1, code.nodes[node + 1].binds.start);
        let uses = (body..code.nodes[body].end).find(|&inner| code.nodes[inner].variable == Some(parameter));
        let parts = if domains.is_empty() { domains } else { self.parts(domains, uses.unwrap_or(node))? };
        let (mut accepted, mut arrows) = (Vec::new(), Vec::new());
        for &part in &parts {
            let binds = self.form.binds(Some(body));
            if let Some(result) =
                self.supposing(parameter, part, parts.len(), |annotator| annotator.expression(binds, body))?
            {
                accepted.push(part);
                arrows.push(self.cx.arena.arrow(part, result));
            }
        }
        let arena = &mut self.cx.arena;
        let (domain, ty) = (arena.union(accepted.iter().copied()), arena.intersection(arrows));
        let is_typed = !accepted.is_empty();
        self.note(self.form.names[parameter].clone(), accepted)?;
        Ok(match signature {
            _ if !is_typed => None,
            Signature::None => Some(ty),
            Signature::Interface(written) => self.annotated(ty, written)?,
            Signature::Domain(written) => {
                let fixed = self.cx.annotation(written)?;
                self.cx.arena.is_subtype(fixed, domain)?.then_some(ty)
            }
        })
    }

    /// `[Rec]`, at all the types found together, or else at the first that works.
    fn recursion(&mut self, node: NodeId) -> Checked<Option<Ty>> {
        let (itself, types) = (self.code.nodes[node + 1].binds.start, self.suppositions(node));
        let all = (types.len() > 1).then(|| self.cx.arena.intersection(types.iter().copied()));
        for supposed in all.into_iter().chain(types) {
            let typing = |annotator: &mut Self| match annotator.atom(node + 1)? {
                Some(ty) if annotator.cx.arena.is_subtype(ty, supposed)? => Ok(Some(ty)),
                _ => Ok(None),
            };
            if let Some(ty) = self.supposing(itself, supposed, 1, typing)? {
                self.note(self.form.names[itself].clone(), vec![supposed])?;
                return Ok(Some(ty));
            }
        }
        Ok(None)
    }

    fn branches(&mut self, node: NodeId) -> Checked<Option<Ty>> {
        let code = self.code;
        let Some(subject) = self.environment[self.form.slot(node + 1)] else { return Ok(None) };
        let Ok(arms) = super::arms::of(self.cx, code, node) else { return Ok(None) };
        let live = match code.kind(node) {
            TermKind::Let(..) => vec![0],
            _ => {
                let mut live = Vec::new();
                for index in arms.candidates(&mut self.cx.arena, subject)? {
                    live.extend(
                        (!self.cx.arena.are_disjoint(subject, arms.regions[index])?).then_some(index),
                    );
                }
                live
            }
        };
        let is_undecided = matches!(code.kind(node), TermKind::Case { binder: None, .. }) && live.len() > 1;
        if is_undecided || !self.cx.arena.is_subtype(subject, arms.covered())? {
            return Ok(None);
        }
        let mut results = Vec::new();
        for index in live {
            let (body, share) =
                (code.child(node, index + 1), self.cx.arena.meet(subject, arms.regions[index]));
            let variables = code.nodes[body].binds.clone();
            let captured = match code.kind(node) {
                TermKind::Match(_, arms) => {
                    self.cx.captures(share, &arms[index].0)?.into_iter().map(|(_, ty)| ty).collect()
                }
                _ => vec![share],
            };
            for (variable, ty) in variables.clone().zip(captured) {
                self.environment[variable] = Some(ty);
            }
            let result = self.expression(self.form.binds(Some(body)), body)?;
            self.environment[variables].fill(None);
            let Some(result) = result else { return Ok(None) };
            results.push(result);
        }
        Ok(Some(self.cx.arena.union(results)))
    }

    fn annotations(&mut self) -> Limited<BTreeMap<Name, Vec<Supposition>>> {
        let mut rows = BTreeMap::<Name, Vec<Row>>::new();
        std::mem::take(&mut self.rows)
            .into_iter()
            .for_each(|row| rows.entry(row.name.clone()).or_default().push(row));
        rows.into_iter().map(|(name, rows)| Ok((name, self.suppositions_for(rows)?))).collect()
    }

    /// `Γ ▷ t` for each type of each row, with no more in Γ than tells the rows apart.
    fn suppositions_for(&mut self, rows: Vec<Row>) -> Limited<Vec<Supposition>> {
        let mut found = Vec::<Supposition>::new();
        for row in &rows {
            let mut when = row.deciding.clone();
            for position in (0..when.len()).rev() {
                let slot = when.remove(position);
                if self.misleads(row, &when, &rows)? {
                    when.insert(position, slot);
                }
            }
            let typed = when.iter().filter_map(|&slot| Some((slot, row.environment[slot]?)));
            let written = typed.map(|(slot, ty)| Ok((self.form.names[slot].clone(), self.cx.written(ty)?)));
            let when = written.collect::<Limited<Vec<_>>>()?;
            for &ty in &row.types {
                let supposition = Supposition { when: when.clone(), ty: self.cx.written(ty)? };
                found.extend((!found.contains(&supposition)).then_some(supposition));
            }
        }
        Ok(found)
    }

    /// Whether `row`, stated under the variables `when` alone, would apply where it does not hold.
    fn misleads(&mut self, row: &Row, when: &[Slot], rows: &[Row]) -> Limited<bool> {
        self.cx.arena.spend(rows.len())?;
        'rows: for other in rows.iter().filter(|other| !row.types.iter().all(|ty| other.types.contains(ty))) {
            for &slot in when {
                match (other.environment[slot], row.environment[slot]) {
                    (Some(there), Some(stated)) if self.cx.arena.is_subtype(there, stated)? => {}
                    _ => continue 'rows,
                }
            }
            return Ok(true);
        }
        Ok(false)
    }
}
