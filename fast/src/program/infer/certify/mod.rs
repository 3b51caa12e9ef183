//! The derivation of a typed tree. Each step has a type within that of its tree's value.
//!
//! A function is derived once for each of its frames, by `[→I∧]`. An earlier definition that was used by its exact
//! scheme is derived again in the same way, in a `let` around the whole.

mod branches;
mod functions;
mod terms;

pub(super) use terms::rename;

use super::code::{NodeId, Subject};
use super::equations::Equations;
use super::graph::{GenericId, How, TreeId};
use super::plan::Step;
use super::search::Accepted;
use super::typing::Typing;
use super::values::{ObjectId, Value};
use crate::program::proofs::rule_for;
use crate::program::{Checker, Limited, Proof, Scheme, Typed};
use crate::{Solution, Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::derivation::Rule;
use semsub_spec::term::TermKind;
use semsub_spec::{Constant, Name, with_stack};
use terms::{Names, Spelling};

struct Certifier<'a> {
    cx: &'a mut Checker,
    accepted: &'a mut Accepted,
    equations: Equations<ObjectId>,
    types: FxHashMap<Value, Ty>,
    steps: FxHashMap<TreeId, Typed>,
    spelling: Spelling,
    names: Names,
    /// The variables that a `let` may quantify: those of local annotations, and those of `outside`.
    quantifiable: Vec<Var>,
    /// Those of them that are free in Γ here.
    held: Vec<Var>,
    /// What stands for the variables of the definition within earlier ones. Its recursion may need them not to be in Γ.
    outside: Solution,
}

pub(super) fn derivation(cx: &mut Checker, accepted: &mut Accepted, ty: Ty) -> Limited<Proof> {
    let (root, live) = (accepted.solved.root, &accepted.solved.live);
    let (code, earlier) =
        (accepted.solved.graph.trees[root].code.clone(), Vec::from_iter(live.definitions.clone()));
    let mut quantifiable: Vec<Var> =
        live.quantified.iter().flat_map(|entry| entry.1.iter().copied()).collect();
    let is_recursive =
        code.nodes.iter().take(2).any(|node| matches!(node.term.kind(), TermKind::Recursive(..)));
    let own = if is_recursive && !earlier.is_empty() { cx.arena.variables(ty) } else { Vec::new() };
    let outside = cx.fresh_renaming(&own);
    quantifiable.extend(outside.iter().flat_map(|&(_, fresh)| cx.arena.variables(fresh)));
    let (spelling, (equations, types, steps, names, held)) =
        (Spelling::new(code, &cx.scope), Default::default());
    let mut certifier =
        Certifier { cx, accepted, equations, types, steps, spelling, names, quantifiable, held, outside };
    let mut typed = certifier.step(root)?;
    if typed.ty != ty && !certifier.cx.arena.is_subtype(ty, typed.ty)? {
        typed = certifier.cx.restate(Rule::Subsumption, typed, ty);
    }
    let is_subsumed = certifier.cx.proofs.get(typed.proof).rule == Rule::Subsumption && !earlier.is_empty();
    if is_subsumed {
        let proof = certifier.cx.proofs.get(typed.proof).premises[0];
        typed = Typed { ty: certifier.cx.proofs.get(proof).ty, proof };
    }
    for (position, frame) in earlier.into_iter().rev() {
        let Some(tree) = certifier.accepted.solved.graph.frames[frame].tree else { continue };
        certifier.spelling =
            Spelling::new(certifier.accepted.solved.graph.trees[tree].code.clone(), &certifier.cx.scope);
        let name = certifier.cx.scope.unique_name(&certifier.cx.scope.items[position].name, Some(position));
        let (definition, scheme) = (certifier.step(tree)?, certifier.scheme(&certifier.value(tree))?);
        let [bound, body] =
            [definition, typed].map(|typed| certifier.cx.proofs.get(typed.proof).term.clone());
        let premise = certifier.cx.under([(name.clone(), scheme)], typed.proof);
        typed = certifier.cx.step(
            Rule::Let,
            &TermKind::Let(name, bound, body).into(),
            typed.ty,
            &[definition.proof, premise],
        );
    }
    Ok(if is_subsumed { certifier.cx.restate(Rule::Subsumption, typed, ty) } else { typed }.proof)
}

impl Certifier<'_> {
    fn typing(&mut self) -> Typing<'_> {
        let solved = &mut self.accepted.solved;
        Typing {
            arena: &mut self.cx.arena,
            caches: &mut self.cx.caches,
            graph: &mut solved.graph,
            live: &solved.live,
            equations: &mut self.equations,
        }
    }

    fn value(&self, tree: TreeId) -> Value {
        self.accepted.solved.graph.trees[tree].value.clone()
    }

    fn is_in_earlier(&self) -> bool {
        self.spelling.code.position < self.cx.scope.items.len()
    }

    fn ty(&mut self, value: &Value) -> Limited<Ty> {
        let ty = match value.as_type().or_else(|| self.types.get(value).copied()) {
            Some(ty) => ty,
            None => {
                let ty = self.typing().of(value)?;
                *self.types.entry(value.clone()).or_insert(ty)
            }
        };
        if self.is_in_earlier() { self.cx.arena.substitute(ty, &self.outside) } else { Ok(ty) }
    }

    /// The type of `value`, with all that may be quantified here.
    fn scheme(&mut self, value: &Value) -> Limited<Scheme> {
        let ty = self.ty(value)?;
        let mut quantified =
            if self.quantifiable.is_empty() { Vec::new() } else { self.cx.arena.variables(ty) };
        quantified.retain(|var| self.quantifiable.contains(var) && !self.held.contains(var));
        Ok(Scheme { quantified, ty })
    }

    /// The step that `derive` gives, as a premise that assumes `assumptions`.
    fn under(
        &mut self,
        assumptions: Vec<(Name, Scheme)>,
        derive: impl FnOnce(&mut Self) -> Limited<Typed>,
    ) -> Limited<Typed> {
        let held = self.held.len();
        for (_, scheme) in assumptions.iter().filter(|_| !self.quantifiable.is_empty()) {
            self.held.extend(
                self.cx.arena.variables(scheme.ty).into_iter().filter(|var| !scheme.quantified.contains(var)),
            );
        }
        let typed = derive(self)?;
        self.held.truncate(held);
        Ok(Typed { proof: self.cx.under(assumptions, typed.proof), ..typed })
    }

    fn assumption(&mut self, subject: Subject, value: &Value) -> Limited<(Name, Scheme)> {
        Ok((self.spelling.name(subject), self.scheme(value)?))
    }

    fn spelled<T>(&mut self, spelling: Spelling, derive: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.spelling, spelling);
        let result = derive(self);
        self.spelling = outer;
        result
    }

    fn conclude(&mut self, rule: Rule, node: NodeId, ty: Ty, premises: &[Typed]) -> Typed {
        let premises: Vec<Proof> = premises.iter().map(|premise| premise.proof).collect();
        self.cx.step(rule, &self.spelling.term(node), ty, &premises)
    }

    fn step(&mut self, tree: TreeId) -> Limited<Typed> {
        self.cx.arena.spend(8)?;
        if let Some(&known) = self.steps.get(&tree) {
            return Ok(known);
        }
        let typed = with_stack(|| self.rule(tree))?;
        self.steps.insert(tree, typed);
        Ok(typed)
    }

    fn rule(&mut self, tree: TreeId) -> Limited<Typed> {
        let own = &self.accepted.solved.graph.trees[tree];
        let (code, node, value, how) = (own.code.clone(), own.node, own.value.clone(), own.how.clone());
        let rule = rule_for(&code.nodes[node].term);
        if let (How::Given | How::Instances(..), Some(variable)) = (&*how, code.nodes[node].variable) {
            self.cx.proofs.globals.extend(code.variables[variable].item);
        }
        match *how {
            How::Given | How::Bound(_) => {
                let ty = self.ty(&value)?;
                Ok(self.conclude(
                    if matches!(*how, How::Given) { rule } else { Rule::Variable },
                    node,
                    ty,
                    &[],
                ))
            }
            How::Exact(_) => {
                let ty = self.ty(&value)?;
                let (typed, variables) = (self.conclude(rule, node, ty, &[]), self.cx.arena.variables(ty));
                let renamed = self.outside.iter().filter(|entry| variables.contains(&entry.0));
                let back: Solution = renamed
                    .flat_map(|&(own, fresh)| self.cx.arena.variables(fresh).pop().zip(Some(own.into())))
                    .collect();
                self.cx.amend(typed, |step| step.substitutions.extend((!back.is_empty()).then_some(back)));
                Ok(typed)
            }
            How::Alias(inner) => self.step(inner),
            How::Instances(generic, inner) => self.instances(node, generic, inner),
            How::Parts(ref parts) => {
                let premises = parts.iter().map(|&part| self.step(part)).collect::<Limited<Vec<_>>>()?;
                let term = self.spelling.term(node);
                if let Some(primitive) = term.kind().primitive() {
                    return self.cx.primitive_step(&term, primitive, &premises);
                }
                let types = premises.iter().map(|premise| premise.ty);
                let ty = match code.kind(node) {
                    TermKind::Tuple(_) => self.cx.arena.exact_tuple(&Vec::from_iter(types)),
                    TermKind::Record(fields) => self.cx.record_of(fields, types, false),
                    _ => self.ty(&value)?,
                };
                Ok(self.conclude(rule, node, ty, &premises))
            }
            How::Apply(operands, _)
                if value.known != self.cx.arena.booleans()
                    && !value.is_empty()
                    && let Some((_, constant)) =
                        self.accepted.solved.graph.compared(&code, node, operands) =>
            {
                self.comparison(node, operands, constant, value.known)
            }
            How::Apply([function, argument], _) => {
                let (premises, ty) = ([self.step(function)?, self.step(argument)?], self.ty(&value)?);
                Ok(self.conclude(rule, node, ty, &premises))
            }
            How::Function(object) => self.function(node, object, None),
            How::Checked(inner, ty, ref renaming) => self.checked(node, inner, ty, renaming),
            How::Let([definition, body]) => {
                let (variable, first) = (code.nodes[code.child(node, 1)].binds.start, self.step(definition)?);
                let (rule, second) = if self.accepted.plan.has(Step::Alias((code.position, variable))) {
                    (Rule::Alias, self.spelled(self.spelling.aliasing(variable), |this| this.step(body))?)
                } else {
                    let assumption = self.assumption(variable, &self.value(definition))?;
                    (rule, self.under(vec![assumption], |this| this.step(body))?)
                };
                Ok(self.conclude(rule, node, second.ty, &[first, second]))
            }
            How::Branches(subject, ref branches) => self.branches(node, &value, subject, branches),
            How::Split(shared, _, ref cases) => self.split(node, &value, shared, cases),
        }
    }

    /// A comparison with `constant` whose `outcome` is known, by `[Op=]`.
    fn comparison(
        &mut self,
        node: NodeId,
        [partial, right]: [TreeId; 2],
        constant: &Constant,
        outcome: Ty,
    ) -> Limited<Typed> {
        let left = self.accepted.solved.graph.children(partial)[1];
        let (left, right, constant) =
            (self.step(left)?, self.step(right)?, self.cx.arena.singleton(constant));
        let rest = self.cx.arena.arrow(right.ty, outcome);
        let whole = self.cx.arena.arrow(left.ty, rest);
        let operator = self.conclude(Rule::Equality, node + 2, whole, &[]);
        self.cx.amend(operator, |step| step.types = vec![constant]);
        let partial = self.conclude(Rule::ArrowElimCanonical, node + 1, rest, &[operator, left]);
        Ok(self.conclude(Rule::ArrowElimCanonical, node, outcome, &[partial, right]))
    }

    fn instances(&mut self, node: NodeId, generic: GenericId, inner: Option<TreeId>) -> Limited<Typed> {
        let scheme = self.accepted.solved.graph.generics[generic].scheme.clone();
        let (mut substitutions, mut types) = (Vec::new(), Vec::new());
        for filling in self.typing().fillings(generic)? {
            let images =
                scheme.quantified.iter().zip(&filling).map(|(&var, value)| Ok((var, self.ty(value)?)));
            let substitution = images.collect::<Limited<Solution>>()?;
            if !substitutions.contains(&substitution) {
                types.push(self.cx.arena.substitute(scheme.ty, &substitution)?);
                substitutions.push(substitution);
            }
        }
        let (ty, premise) =
            (self.cx.arena.intersection(types), inner.map(|inner| self.step(inner)).transpose()?);
        let rule = if inner.is_some() {
            Rule::Instantiation
        } else {
            rule_for(&self.spelling.code.nodes[node].term)
        };
        let typed = self.conclude(rule, node, ty, premise.as_slice());
        self.cx.amend(typed, |step| step.substitutions = substitutions);
        Ok(typed)
    }
}
