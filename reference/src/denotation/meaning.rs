//! Terms as sets of approximations.
//!
//! `⟦e⟧ρ` is infinite as soon as it holds a function, so a [`Meaning`] describes it by parts. The only
//! step that is not exact binds a variable to a function: `ρ` holds finite sets, so it takes a listing.

use super::samples::{DEPTH, single};
use super::{Answer, Error, Listing, Semantics, Set};
use crate::programs::{Machine, Progress, free_variables};
use semsub_spec::term::{Operator, Signature, Term, TermKind};
use semsub_spec::{Approximation, ApproximationKind as Kind, Name, Type, TypeKind, with_stack};
use std::cell::RefCell;
use std::collections::BTreeSet;

/// `ρ`
type Environment = im::OrdMap<Name, Set>;

/// A subset of `⟦e⟧ρ`.
#[derive(Clone, Default)]
struct Meaning {
    parts: Vec<Part>,
    fails: bool,
    /// Whether `⟦e⟧ρ` may hold more.
    is_partial: bool,
}

#[derive(Clone)]
enum Part {
    One(Approximation),
    /// All of `⟦fun (x : t) → e⟧ρ`.
    Function(Name, Type, Term, Environment),
    /// Every tuple of approximations from these.
    Tuples(std::rc::Rc<Components>),
}

/// Dropped on a fresh stack where need be, since a long list nests them deeply.
struct Components(Vec<Vec<Part>>);

impl Drop for Components {
    fn drop(&mut self) {
        with_stack(|| self.0.clear());
    }
}

impl Semantics<'_> {
    /// Whether `∂ ∈ ⟦term⟧`, where `None` is Ω; no answer if the rounds do not settle it.
    pub fn denotes(&self, term: &Term, approximation: Option<&Approximation>) -> Result<Option<bool>, Error> {
        self.in_rounds(term, |round, meaning| round.holds(&meaning, approximation), Option::is_some)
    }

    /// Approximations of the closed `term`.
    pub fn list(&self, term: &Term) -> Result<Listing, Error> {
        let list = |round: &Round, meaning: Meaning| {
            let (approximations, is_all) = round.listing(&meaning.parts, 0)?;
            Ok(Listing { approximations, fails: meaning.fails, is_complete: is_all && !meaning.is_partial })
        };
        self.in_rounds(term, list, |listing| listing.is_complete)
    }

    fn in_rounds<T>(
        &self,
        term: &Term,
        read: impl Fn(&Round, Meaning) -> Answer<T>,
        is_final: fn(&T) -> bool,
    ) -> Answer<T> {
        self.check_fragment(term)?;
        if !free_variables(term).is_empty() {
            return Err(Error::Outside(term.span(), "needs a term with no free variable"));
        }
        let (mut arguments, mut rounds, mut last) = (BTreeSet::new(), 1, None);
        loop {
            let round = Round { semantics: self, seen: RefCell::new(arguments.clone()), arguments };
            let result =
                match round.meaning(term, &Environment::new()).and_then(|meaning| read(&round, meaning)) {
                    // What an earlier round found still holds.
                    Err(limit @ Error::Limit(_)) => return last.ok_or(limit),
                    result => result?,
                };
            arguments = round.seen.into_inner();
            if is_final(&result) || arguments == round.arguments || rounds >= self.rounds {
                return Ok(result);
            }
            (rounds, last) = (rounds + 1, Some(result));
        }
    }

    fn check_fragment(&self, term: &Term) -> Answer<()> {
        let outside = |reason| Err(Error::Outside(term.span(), reason));
        match term.kind() {
            node if node.primitive().is_some() => {
                return outside("has no tags, records, `failwith` or `string_of_int`");
            }
            TermKind::Tuple(items) if items.len() == 1 => return outside("has no tuples of length one"),
            TermKind::Function(_, Signature::Domain(t), _) => _ = self.parts(&[t])?,
            TermKind::Function(..) => return outside("needs each function written `fun (x : t) -> e`"),
            TermKind::Operator(Operator::Equal | Operator::Append | Operator::Not) => {
                return outside("has only the operators on integers and strings");
            }
            TermKind::Case { .. } | TermKind::Match(..) => {
                return outside("has no type-cases and no matching");
            }
            TermKind::Record(_) | TermKind::Select(..) => return outside("has no records"),
            TermKind::Recursive(..) => return outside("has no `rec`: use a fixed-point combinator"),
            TermKind::Choice(..) | TermKind::Cast(..) => return outside("has no `choice` and no casts"),
            _ => {}
        }
        let mut checked = Ok(());
        term.kind().for_each_child(|part| {
            checked = checked.clone().and_then(|()| with_stack(|| self.check_fragment(part)))
        });
        checked
    }
}

struct Round<'a> {
    semantics: &'a Semantics<'a>,
    /// The sets that a listing tries each function on, beside samples of its domain.
    arguments: BTreeSet<Set>,
    /// Those, and the arguments that a relation was applied to in this round.
    seen: RefCell<BTreeSet<Set>>,
}

impl Round<'_> {
    /// `⟦e⟧ρ`
    fn meaning(&self, term: &Term, rho: &Environment) -> Answer<Meaning> {
        self.semantics.charge(1)?;
        let meaning = |e| with_stack(|| self.meaning(e, rho));
        let only = |parts| Ok(Meaning { parts, ..Meaning::default() });
        match term.kind() {
            TermKind::Constant(c) => only(vec![Part::One(Kind::Constant(c.clone()).into())]),
            TermKind::Variable(x) => only(rho.get(x).into_iter().flatten().cloned().map(Part::One).collect()),
            TermKind::Function(x, Signature::Domain(t), e) => {
                only(vec![Part::Function(x.clone(), t.clone(), e.clone(), rho.clone())])
            }
            TermKind::Operator(op) => meaning(&expanded(*op)),
            TermKind::Apply(e1, e2) => match primitive(term, rho) {
                Some((op, operands)) => self.operation(op, operands),
                None => self
                    .in_order(&[meaning(e1)?, meaning(e2)?], |parts| self.application(&parts[0], &parts[1])),
            },
            TermKind::Let(x, e1, e2) => {
                let function = [Part::Function(x.clone(), TypeKind::Any.into(), e2.clone(), rho.clone())];
                self.in_order(&[meaning(e1)?], |parts| self.application(&function, &parts[0]))
            }
            TermKind::Tuple(items) => {
                let items = items.iter().map(meaning).collect::<Answer<Vec<_>>>()?;
                self.in_order(&items, |parts| only(vec![Part::Tuples(Components(parts).into())]))
            }
            TermKind::Project(side, e) => {
                self.in_order(&[meaning(e)?], |parts| Ok(projection(*side as usize, &parts[0])))
            }
            TermKind::Ascribe(e, _) => meaning(e),
            _ => Err(Error::Outside(term.span(), "does not cover this term")),
        }
    }

    /// Operands are evaluated from left to right: Ω of one counts if all before it have an approximation.
    fn in_order(
        &self,
        operands: &[Meaning],
        combine: impl FnOnce(Vec<Vec<Part>>) -> Answer<Meaning>,
    ) -> Answer<Meaning> {
        let mut result = Meaning::default();
        for operand in operands {
            self.semantics.charge(operand.parts.len())?;
            result.add(Meaning { parts: Vec::new(), ..operand.clone() });
            if operand.parts.is_empty() {
                return Ok(result);
            }
        }
        result.add(combine(operands.iter().map(|operand| operand.parts.clone()).collect())?);
        Ok(result)
    }

    /// `{∂ | R ∈ functions, (S, ∂) ∈ R, S ⊆ arguments}`, with Ω if one of `functions` is no relation.
    fn application(&self, functions: &[Part], arguments: &[Part]) -> Answer<Meaning> {
        let (listed, is_all) = self.listing(arguments, 0)?;
        let mut result = Meaning::default();
        for function in functions {
            match function {
                // A larger S gives more, so the largest inside and outside t stand for all.
                Part::Function(x, t, e, rho) => {
                    let inside = self.restricted(&listed, t)?;
                    result.add(Meaning {
                        parts: Vec::new(),
                        fails: inside.len() < listed.len(),
                        is_partial: !is_all,
                    });
                    if !inside.is_empty() {
                        result.add(with_stack(|| self.meaning(e, &rho.update(x.clone(), inside)))?);
                    }
                }
                Part::One(d) if let Kind::Relation(pairs) = d.kind() => {
                    self.seen.borrow_mut().insert(listed.clone());
                    for (inputs, output) in pairs {
                        match all(inputs.iter().map(|d| self.contains(arguments, d)))? {
                            Some(true) if output.is_none() => result.fails = true,
                            Some(true) => result.parts.extend(output.clone().map(Part::One)),
                            known => result.is_partial |= known.is_none(),
                        }
                    }
                }
                _ => result.fails = true,
            }
        }
        Ok(result)
    }

    /// `δ(op, c…)` for each choice of operands. A division by zero has no approximation.
    fn operation(&self, op: Operator, operands: Vec<Set>) -> Answer<Meaning> {
        let (machine, mut result) = (Machine::new(self.semantics.declarations), Meaning::default());
        for operands in self.semantics.product(&operands)? {
            let redex = operands.iter().fold(TermKind::Operator(op), |function, operand| {
                let operand = if let Kind::Constant(c) = operand.kind() {
                    TermKind::Constant(c.clone())
                } else {
                    TermKind::default()
                };
                TermKind::Apply(function.into(), operand.into())
            });
            match &machine.step(&redex.into())? {
                Progress::Next(next) if let TermKind::Constant(c) = next[0].kind() => {
                    result.parts.push(Part::One(Kind::Constant(c.clone()).into()));
                }
                progress => result.fails |= *progress == Progress::Stuck,
            }
        }
        Ok(result)
    }

    /// `∂ ∈ meaning`
    fn holds(&self, meaning: &Meaning, approximation: Option<&Approximation>) -> Answer<Option<bool>> {
        let found = approximation.map_or(Ok(Some(meaning.fails)), |d| self.contains(&meaning.parts, d))?;
        Ok(found.filter(|&is_in| is_in || !meaning.is_partial))
    }

    fn contains(&self, parts: &[Part], d: &Approximation) -> Answer<Option<bool>> {
        let is_outside = |part: &Part| {
            self.semantics.charge(1)?;
            let is_in = match (part, d.kind()) {
                (Part::One(other), _) => Some(other == d),
                (Part::Tuples(sets), Kind::Tuple(items)) if sets.0.len() == items.len() => {
                    all(sets.0.iter().zip(items).map(|(parts, d)| with_stack(|| self.contains(parts, d))))?
                }
                (Part::Function(x, t, e, rho), Kind::Relation(pairs)) => {
                    all(pairs.iter().map(|(inputs, output)| {
                        with_stack(|| self.abstraction((x, t, e, rho), inputs, output.as_ref()))
                    }))?
                }
                _ => Some(false),
            };
            Ok(is_in.map(|is_in| !is_in))
        };
        Ok(all(parts.iter().map(is_outside))?.map(|is_outside| !is_outside))
    }

    /// `(S, ∂)` may be in a relation of `⟦fun (x : t) → e⟧ρ`: either `S ⊆ ⟦t⟧` and `∂ ∈ ⟦e⟧ρ,x↦S`, or
    /// `S ⊆ ⟦¬t⟧` and `∂ = Ω`.
    fn abstraction(
        &self,
        (x, t, e, rho): (&Name, &Type, &Term, &Environment),
        inputs: &Set,
        output: Option<&Approximation>,
    ) -> Answer<Option<bool>> {
        let inside = self.restricted(inputs, t)?;
        if inside.len() < inputs.len() {
            return Ok(Some(inside.is_empty() && output.is_none()));
        }
        self.holds(&self.meaning(e, &rho.update(x.clone(), inside))?, output)
    }

    /// Some of the approximations in `parts`, which `depth` functions return, and whether they are all.
    fn listing(&self, parts: &[Part], depth: usize) -> Answer<(Set, bool)> {
        let (mut listed, mut is_all) = (Set::new(), true);
        for part in parts {
            match part {
                Part::One(d) => _ = listed.insert(d.clone()),
                Part::Tuples(sets) => {
                    let listings = sets.0.iter().map(|parts| with_stack(|| self.listing(parts, depth)));
                    let (sets, are_all): (Vec<Set>, Vec<bool>) = listings.collect::<Answer<_>>()?;
                    listed.extend(
                        self.semantics.product(&sets)?.into_iter().map(|items| Kind::Tuple(items).into()),
                    );
                    is_all &= !are_all.contains(&false);
                }
                Part::Function(x, t, e, rho) => {
                    let samples = self.semantics.samples(t, depth)?.into_iter().map(|d| Set::from([d]));
                    for inputs in samples.chain(self.arguments.iter().cloned()) {
                        let inside = self.restricted(&inputs, t)?;
                        if inside.is_empty() {
                            listed.insert(single(inputs, None));
                            continue;
                        }
                        let body = with_stack(|| self.meaning(e, &rho.update(x.clone(), inside.clone())))?;
                        let outputs =
                            with_stack(|| self.listing(&body.parts, depth + 1))?.0.into_iter().map(Some);
                        self.semantics.charge(outputs.len() * inside.len())?;
                        listed.extend(
                            outputs
                                .chain(body.fails.then_some(None))
                                .map(|output| single(inside.clone(), output)),
                        );
                    }
                    if depth < DEPTH || listed.is_empty() {
                        listed.insert(Kind::Relation(BTreeSet::new()).into());
                    }
                    is_all = false;
                }
            }
        }
        Ok((listed, is_all))
    }

    /// `S ∩ ⟦t⟧`
    fn restricted(&self, set: &Set, t: &Type) -> Answer<Set> {
        let kept = set.iter().map(|d| Ok(self.semantics.member(d, t)?.then(|| d.clone())));
        kept.filter_map(Result::transpose).collect()
    }
}

impl Meaning {
    fn add(&mut self, other: Meaning) {
        self.parts.extend(other.parts);
        self.fails |= other.fails;
        self.is_partial |= other.is_partial;
    }
}

/// `{dᵢ | (d₁, d₂) ∈ pairs}`, with Ω if one of `pairs` is no pair.
fn projection(index: usize, pairs: &[Part]) -> Meaning {
    let mut result = Meaning::default();
    for pair in pairs {
        match pair {
            Part::Tuples(sets) if sets.0.len() == 2 => result.parts.extend(sets.0[index].clone()),
            Part::One(d)
                if let Kind::Tuple(items) = d.kind()
                    && items.len() == 2 =>
            {
                result.parts.push(Part::One(items[index].clone()))
            }
            _ => result.fails = true,
        }
    }
    result
}

/// The names of an operator's parameters, which no program can write.
const OPERANDS: [&str; 2] = ["$left", "$right"];

/// An operator means `fun ($left : s) → fun ($right : t) → $left op $right`, whose body is [`primitive`].
fn expanded(op: Operator) -> Term {
    let (mut domains, mut ty) = (Vec::new(), op.ty());
    while let TypeKind::Arrow(domain, rest) = ty.kind().clone() {
        domains.push(domain);
        ty = rest;
    }
    let parameters = OPERANDS.iter().zip(domains).map(|(&x, t)| (Name::from(x), t));
    let body = parameters
        .clone()
        .fold(TermKind::Operator(op), |f, (x, _)| TermKind::Apply(f.into(), TermKind::Variable(x).into()));
    parameters.rfold(body, |body, (x, t)| TermKind::Function(x, Signature::Domain(t), body.into())).into()
}

/// An operator and the sets that it is applied to, if `term` applies it to all the variables that it takes.
fn primitive(term: &Term, rho: &Environment) -> Option<(Operator, Vec<Set>)> {
    let (mut function, mut operands) = (term, Vec::new());
    while let TermKind::Apply(f, operand) = function.kind() {
        let TermKind::Variable(x) = operand.kind() else { return None };
        operands
            .insert(0, rho.get(x).filter(|_| OPERANDS.contains(&x.as_str()) && operands.len() < 2)?.clone());
        function = f;
    }
    match function.kind() {
        TermKind::Operator(op) if operands.len() == 1 + usize::from(op.is_infix()) => Some((*op, operands)),
        _ => None,
    }
}

/// A conjunction of answers that may be unknown.
fn all(answers: impl Iterator<Item = Answer<Option<bool>>>) -> Answer<Option<bool>> {
    let mut all = Some(true);
    for answer in answers {
        match answer? {
            Some(false) => return Ok(Some(false)),
            known => all = all.and(known),
        }
    }
    Ok(all)
}
