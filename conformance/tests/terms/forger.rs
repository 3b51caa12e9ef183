//! Derivations built from the rules alone, with no help from the fast checker.
//!
//! The forger gives each step the form of its rule, chooses at random wherever the rule leaves a choice, and looks
//! at side conditions only now and then. So it is left to `verify` to tell the sound ones from the others.

use crate::forged_terms::Dice;
use semsub_reference::gradual;
use semsub_reference::programs::substitute as replace;
use semsub_reference::types::{Model, free_variables, substitute};
use semsub_spec::derivation::{Assumption, Proof, Rule, Step};
use semsub_spec::term::{Scheme, Side, Signature, System, Term, TermKind};
use semsub_spec::{Name, Substitution, Type, TypeKind};

pub struct Forger<'d> {
    pub dice: &'d mut Dice,
    pub system: System,
    pub model: Model<'static>,
    /// What it guesses where a rule asks for a type.
    pub types: Vec<Type>,
    pub gamma: Vec<Assumption>,
    /// How many more steps it may try.
    pub fuel: usize,
}

fn arrow(s: &Type, t: &Type) -> Type {
    TypeKind::Arrow(s.clone(), t.clone()).into()
}

fn all(types: impl IntoIterator<Item = Type>) -> Type {
    let types = Vec::from_iter(types);
    if let [only] = &types[..] { only.clone() } else { TypeKind::Intersection(types).into() }
}

fn not(ty: &Type) -> Type {
    TypeKind::Not(ty.clone()).into()
}

fn arrows(ty: &Type) -> Vec<(Type, Type)> {
    match ty.kind() {
        TypeKind::Arrow(s, t) => vec![(s.clone(), t.clone())],
        TypeKind::Intersection(parts) => parts.iter().flat_map(arrows).collect(),
        _ => Vec::new(),
    }
}

fn type_of(proof: &Proof) -> Type {
    proof.kind().ty.clone()
}

/// One more step about the term of `premise`.
fn restated(rule: Rule, premise: &Proof, ty: Type) -> Step {
    Step::new(rule, premise.kind().term.clone(), ty).premise(premise.clone())
}

impl Forger<'_> {
    /// A derivation about `term`, which aims at the type `wanted` if there is one.
    pub fn derive(&mut self, term: &Term, wanted: Option<&Type>) -> Option<Proof> {
        self.fuel = self.fuel.checked_sub(1)?;
        let proof = Proof::from(self.by_its_form(term, wanted)?);
        let guess = self.guess();
        Some(match self.dice.below(60) {
            0 => proof.subsumed(&guess),
            1 | 2 => proof.clone().subsumed(&TypeKind::Union(vec![type_of(&proof), guess]).into()),
            3..6 if self.is_gradual(&type_of(&proof)) => {
                restated(Rule::Materialization, &proof, guess).into()
            }
            6..9 => self.instance(&proof),
            9 | 10 if let Some(other) = self.derive(term, wanted) => {
                restated(Rule::Intersection, &proof, all([&proof, &other].map(type_of))).premise(other).into()
            }
            _ => proof,
        })
    }

    fn guess(&mut self) -> Type {
        self.dice.pick(&self.types)
    }

    fn is_gradual(&self, ty: &Type) -> bool {
        !gradual::is_static(&self.model, ty)
    }

    fn is_below(&self, s: &Type, t: &Type) -> bool {
        gradual::subtype(&self.model, s, t) == Ok(true)
    }

    fn greatest(&self, ty: &Type) -> Type {
        gradual::maximum(&self.model, ty).unwrap()
    }

    fn substitution(&mut self, variables: impl IntoIterator<Item = Name>) -> Substitution {
        variables.into_iter().map(|a| (a, self.guess())).collect()
    }

    /// `[Inst∧]`, whether or not the variables are free in the environment.
    fn instance(&mut self, proof: &Proof) -> Proof {
        let (ty, count) = (type_of(proof), 1 + self.dice.below(2));
        if free_variables(&ty).is_empty() {
            return proof.clone();
        }
        let sigmas = Vec::from_iter((0..count).map(|_| self.substitution(free_variables(&ty))));
        let instances = all(sigmas.iter().map(|sigma| substitute(&ty, sigma)));
        restated(Rule::Instantiation, proof, instances).with_substitutions(sigmas).into()
    }

    /// `proof`, brought below `wanted` by an instance or a materialization if that seems possible.
    fn towards(&mut self, proof: Proof, wanted: &Type) -> Proof {
        let (ty, wanted) = (type_of(&proof), self.greatest(wanted));
        if self.is_below(&ty, &wanted) {
            return proof;
        } else if self.is_gradual(&ty) {
            return restated(Rule::Materialization, &proof, all([self.greatest(&ty), wanted])).into();
        }
        let tries = Vec::from_iter((0..6).map(|_| self.instance(&proof)));
        tries.into_iter().find(|instance| self.is_below(&type_of(instance), &wanted)).unwrap_or(proof)
    }

    fn under(&mut self, assumed: &Assumption, term: &Term, wanted: Option<&Type>) -> Option<Proof> {
        self.gamma.push(assumed.clone());
        let proof = self.derive(term, wanted);
        self.gamma.pop();
        Some(if let Some(wanted) = wanted { self.towards(proof?, wanted) } else { proof? })
    }

    /// Some variables of `ty` are quantified, whether or not they may be.
    fn scheme(&mut self, ty: Type) -> Scheme {
        Scheme { quantified: free_variables(&ty).into_iter().filter(|_| !self.dice.one_in(3)).collect(), ty }
    }

    fn by_its_form(&mut self, term: &Term, wanted: Option<&Type>) -> Option<Step> {
        let step = |rule, ty| Step::new(rule, term.clone(), ty);
        if self.dice.one_in(4)
            && self.gamma.iter().any(|each| self.is_below(&each.scheme.ty, &TypeKind::Empty.into()))
        {
            return Some(step(Rule::ExFalso, self.guess()));
        }
        Some(match term.kind() {
            TermKind::Constant(c) => step(Rule::Constant, TypeKind::Singleton(c.clone()).into()),
            TermKind::Operator(operator) => step(Rule::Operator, operator.ty()),
            TermKind::Variable(x) => {
                let scheme = self.gamma.iter().rfind(|each| each.name == *x)?.scheme.clone();
                let sigma = self.substitution(scheme.quantified);
                step(Rule::Variable, substitute(&scheme.ty, &sigma)).with_substitutions(vec![sigma])
            }
            TermKind::Function(x, signature, body) => self.function(term, (x, signature, body), wanted)?,
            TermKind::Recursive(f, function) => {
                let stated = match function.kind() {
                    TermKind::Function(_, Signature::Interface(t), _) => Some(t),
                    _ => wanted,
                };
                let more = Vec::from_iter(
                    (0..self.dice.below(3)).map(|_| self.guess()).filter(|ty| !arrows(ty).is_empty()),
                );
                let own = all(stated.cloned().into_iter().chain(more));
                let assumed = Assumption::new(f.clone(), self.scheme(own.clone()));
                let proof = self.under(&assumed, function, Some(&own))?;
                step(Rule::Recursion, type_of(&proof)).premise_under([assumed], proof)
            }
            TermKind::Apply(function, argument) => self.application(term, function, argument)?,
            TermKind::Tuple(items) => {
                let proofs = items.iter().map(|item| self.derive(item, None)).collect::<Option<Vec<_>>>()?;
                let whole =
                    step(Rule::TupleIntro, TypeKind::Tuple(proofs.iter().map(type_of).collect()).into());
                proofs.into_iter().fold(whole, Step::premise)
            }
            TermKind::Project(Side::First, pair) => {
                let proof = self.derive(pair, None)?;
                let part = gradual::project(&self.model, &type_of(&proof), 0, 2).ok()?;
                step(Rule::FirstElimCanonical, part.unwrap_or_else(|| self.guess())).premise(proof)
            }
            TermKind::Let(x, bound, body) => {
                let value = self.derive(bound, None)?;
                if Rule::Alias.is_in(self.system) && self.dice.one_in(3) {
                    let proof = self.derive(&replace(body, x, bound), wanted)?;
                    return Some(step(Rule::Alias, type_of(&proof)).premise(value).premise(proof));
                }
                let assumed = Assumption::new(x.clone(), self.scheme(type_of(&value)));
                let proof = self.under(&assumed, body, wanted)?;
                step(Rule::Let, type_of(&proof)).premise(value).premise_under([assumed], proof)
            }
            TermKind::Ascribe(inner, Scheme { ty, .. }) => {
                let proof = self.derive(inner, Some(ty))?;
                step(Rule::Annotation, ty.clone()).premise(self.towards(proof, ty))
            }
            TermKind::Choice(left, right) => {
                let proofs = [self.derive(left, wanted)?, self.derive(right, wanted)?];
                let whole = step(Rule::Choice, TypeKind::Union(proofs.iter().map(type_of).collect()).into());
                proofs.into_iter().fold(whole, Step::premise)
            }
            TermKind::Case { subject, test, then, otherwise, .. } => {
                self.case(term, subject, test, [then, otherwise], wanted)?
            }
            _ => return None,
        })
    }

    fn function(
        &mut self,
        term: &Term,
        (x, signature, body): (&Name, &Signature, &Term),
        wanted: Option<&Type>,
    ) -> Option<Step> {
        let stated = if let Signature::Interface(t) = signature { Some(t) } else { wanted };
        let mut cases = Vec::from_iter(stated.into_iter().flat_map(arrows).map(|(s, t)| (s, Some(t))));
        match signature {
            Signature::Domain(s) => cases = vec![(s.clone(), cases.pop().and_then(|(_, t)| t))],
            _ if cases.is_empty() || self.dice.one_in(8) => cases.push((self.guess(), None)),
            _ => {}
        }
        let (mut step, mut found) =
            (Step::new(Rule::ArrowIntroCanonical, term.clone(), self.guess()), Vec::new());
        for (s, t) in cases {
            let assumed = Assumption::new(x.clone(), s.clone());
            let proof = self.under(&assumed, body, t.as_ref())?;
            found.push(arrow(&s, &type_of(&proof)));
            step = step.premise_under([assumed], proof);
        }
        step.ty = all(found);
        if let Signature::Interface(t) = signature {
            let negated = Some(self.guess())
                .filter(|ty| matches!(ty.kind(), TypeKind::Arrow(..)) && self.system == System::Core);
            (step.rule, step.ty) =
                (Rule::ArrowIntroInterface, all([t.clone()].into_iter().chain(negated.iter().map(not))));
            step.types.extend(negated);
        }
        Some(step)
    }

    fn application(&mut self, term: &Term, function: &Term, argument: &Term) -> Option<Step> {
        let (mut f, mut a) = (self.derive(function, None)?, self.derive(argument, None)?);
        if self.is_gradual(&type_of(&f)) && !self.dice.one_in(4) {
            let wanted = arrow(&self.greatest(&type_of(&a)), &self.guess());
            f = self.towards(f, &wanted);
        } else if !free_variables(&type_of(&f)).is_empty() {
            let wanted = arrow(&self.greatest(&type_of(&a)), &TypeKind::Any.into());
            f = self.towards(f, &wanted);
        }
        if let Some(domain) = gradual::dom(&self.model, &type_of(&f)).ok()? {
            a = self.towards(a, &domain);
        }
        let result = gradual::apply(&self.model, &type_of(&f), &type_of(&a)).ok()?;
        let result = result.or_else(|| self.dice.one_in(4).then(|| self.guess()))?;
        Some(Step::new(Rule::ArrowElimCanonical, term.clone(), result).premise(f).premise(a))
    }

    fn case(
        &mut self,
        term: &Term,
        subject: &Term,
        test: &Type,
        branches: [&Term; 2],
        wanted: Option<&Type>,
    ) -> Option<Step> {
        let tested = self.derive(subject, None)?;
        let sides = [test.clone(), not(test)].map(|side| all([type_of(&tested), side]));
        let is_split =
            Rule::UnionCanonical.is_in(self.system) && !matches!(subject.kind(), TermKind::Variable(_));
        let name = match subject.kind() {
            TermKind::Variable(x) => x.clone(),
            _ => format!("$shared{}", self.gamma.len()).into(),
        };
        let mut step = Step::new(Rule::Case, term.clone(), self.guess()).premise(tested);
        for (index, (side, branch)) in sides.into_iter().zip(branches).enumerate() {
            let (is_empty, assumed) =
                (self.is_below(&side, &TypeKind::Empty.into()), Assumption::new(name.clone(), side));
            if is_split {
                let shared = shared(term, subject, &name);
                step = step.premise_under([assumed.clone()], self.under(&assumed, &shared, wanted)?);
            } else if is_empty || self.dice.one_in(20) {
                step.skipped.push(index);
            } else {
                let proof = self.under(&assumed, branch, wanted)?;
                step = step.premise_under(
                    Vec::from_iter(matches!(subject.kind(), TermKind::Variable(_)).then_some(assumed)),
                    proof,
                );
            }
        }
        let results = step.premises[1..].iter().map(|premise| type_of(&premise.proof));
        step.ty =
            TypeKind::Union(results.chain([TypeKind::Empty.into(), TypeKind::Empty.into()]).collect()).into();
        step.rule = if is_split { Rule::UnionCanonical } else { Rule::Case };
        Some(step)
    }
}

/// `term` with `name` for each copy of `part`, whether or not a binder around it changes its meaning.
fn shared(term: &Term, part: &Term, name: &Name) -> Term {
    Term::from(if term == part {
        TermKind::Variable(name.clone())
    } else {
        term.kind().map_children(|child| shared(child, part, name))
    })
}
