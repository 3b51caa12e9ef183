//! What a rule sees: one step, its environment, and the questions that it may ask about types.

use super::terms::Terms;
use super::{Fault, Refusal, empty};
use crate::gradual;
use crate::types::{Model, free_variables, substitute};
use semsub_spec::derivation::{Assumption, Premise, Step};
use semsub_spec::term::{Scheme, Signature, System, Term, TermKind};
use semsub_spec::{Limit, Name, Substitution, Type, TypeKind};
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

pub(super) type Checked<T = ()> = Result<T, Refusal>;

type Selection = (Type, Rc<[Type]>);

/// The subtyping of one system, with what has been found so far about types and terms.
pub(crate) struct Types<'a> {
    pub system: System,
    pub model: Model<'a>,
    pub terms: Terms,
    /// For each `match`, what its patterns accept, and the values that select each branch.
    pub(super) matches: RefCell<HashMap<Term, Selection>>,
    answers: RefCell<HashMap<(Type, Type), bool>>,
    static_types: RefCell<HashSet<Type>>,
}

impl<'a> Types<'a> {
    pub fn new(system: System, model: Model<'a>) -> Self {
        Types {
            system,
            model,
            terms: Terms::default(),
            matches: RefCell::default(),
            answers: RefCell::default(),
            static_types: RefCell::default(),
        }
    }

    pub fn subtype(&self, s: &Type, t: &Type) -> Result<bool, Limit> {
        if s == t {
            return Ok(true);
        }
        let question = (s.clone(), t.clone());
        if let Some(&answer) = self.answers.borrow().get(&question) {
            return Ok(answer);
        }
        let answer = match self.system {
            System::Core if !self.is_static(s) || !self.is_static(t) => gradual::subtype(&self.model, s, t)?,
            _ => self.model.subtype(s, t)?,
        };
        self.answers.borrow_mut().insert(question, answer);
        Ok(answer)
    }

    pub fn is_empty(&self, ty: &Type) -> Result<bool, Limit> {
        self.subtype(ty, &empty())
    }

    pub fn is_static(&self, ty: &Type) -> bool {
        gradual::is_static_given(&self.model, ty, &mut self.static_types.borrow_mut())
    }

    /// What an annotation accepts: any of its materializations, and so its greatest.
    pub fn maximum(&self, annotation: &Type) -> Result<Type, Limit> {
        // Elsewhere `?` is one more variable, also to subtyping.
        if self.system == System::Core {
            gradual::maximum(&self.model, annotation)
        } else {
            Ok(annotation.clone())
        }
    }

    /// Why `test` cannot be tested at run time, if it cannot.
    pub fn untestable(&self, test: &Type) -> Result<Option<&'static str>, Limit> {
        if !free_variables(test).is_empty() || !self.is_static(test) {
            return Ok(Some("it holds a type variable or `?`"));
        }
        let (mut pending, mut seen) = (vec![test.clone()], HashSet::new());
        while let Some(ty) = pending.pop().filter(|_| self.system != System::Core) {
            match self.model.unfold(&ty)?.kind() {
                _ if !seen.insert(ty) => {}
                TypeKind::Arrow(domain, _) if self.is_empty(domain)? => {}
                TypeKind::Arrow(..) => {
                    return Ok(Some("only `core` tests an arrow other than `Empty -> Any`"));
                }
                other => other.for_each_child(|part| pending.push(part.clone())),
            }
        }
        Ok(None)
    }
}

/// Γ
#[derive(Clone, Default)]
pub(super) struct Environment {
    variables: im::OrdMap<Name, Rc<(Scheme, BTreeSet<Name>)>>,
    /// In how many of those each type variable is free.
    occurrences: im::OrdMap<Name, usize>,
    /// The type variables that annotations can mention here, each with the variable that it stands for.
    pub written: im::OrdMap<Name, Name>,
    /// Those that an inner annotation hides. They stay fixed.
    pub hidden: im::OrdSet<Name>,
    /// The top-level names in scope, which may have no value.
    pub declared: im::OrdSet<Name>,
    /// The interface that an annotation directly on this term gives it at run time.
    pub interface: Option<Type>,
}

impl Environment {
    pub fn with(&self, assumptions: &[Assumption]) -> Environment {
        let mut extended = self.clone();
        for Assumption { name, scheme } in assumptions {
            let mut free = free_variables(&scheme.ty);
            free.retain(|a| !scheme.quantified.contains(a));
            free.iter().for_each(|a| *extended.occurrences.entry(a.clone()).or_default() += 1);
            extended.declared.remove(name);
            let hidden = extended.variables.insert(name.clone(), Rc::new((scheme.clone(), free)));
            hidden.iter().flat_map(|entry| &entry.1).for_each(|a| extended.occurrences[a] -= 1);
        }
        extended
    }

    pub fn get(&self, x: &Name) -> Option<&Scheme> {
        self.variables.get(x).map(|entry| &entry.0)
    }

    /// The schemes of the variables that are sure to have a value.
    pub fn schemes(&self) -> impl Iterator<Item = &Scheme> {
        self.variables.iter().filter(|(x, _)| !self.declared.contains(*x)).map(|(_, entry)| &entry.0)
    }

    /// Whether the type variable is free in an assumption.
    pub fn assumes_of(&self, variable: &Name) -> bool {
        self.occurrences.get(variable).is_some_and(|&count| count > 0)
    }
}

/// One use of a rule. It dereferences to its [`Step`].
pub(super) struct Use<'a> {
    pub step: &'a Step,
    pub gamma: Environment,
    pub types: &'a Types<'a>,
}

impl std::ops::Deref for Use<'_> {
    type Target = Step;
    fn deref(&self) -> &Step {
        self.step
    }
}

impl<'a> Use<'a> {
    pub fn refuse<T>(&self, reason: impl Into<String>) -> Checked<T> {
        Err(Refusal::Invalid(Fault { rule: self.rule, term: self.term.clone(), reason: reason.into() }))
    }

    pub fn require(&self, condition: bool, otherwise: &str) -> Checked {
        if condition { Ok(()) } else { self.refuse(otherwise) }
    }

    pub fn wrong_form<T>(&self) -> Checked<T> {
        self.refuse("the term does not have the form in the rule's conclusion")
    }

    /// `s ≤ t`
    pub fn below(&self, s: &Type, t: &Type) -> Checked {
        match self.types.subtype(s, t)? {
            true => Ok(()),
            false => self.refuse(format!("`{s:.300}` is not a subtype of `{t:.300}`")),
        }
    }

    /// `s ≃ t`
    pub fn same(&self, s: &Type, t: &Type) -> Checked {
        self.below(s, t)?;
        self.below(t, s)
    }

    /// The conclusion's type is `ty`.
    pub fn concludes(&self, ty: impl Into<Type>) -> Checked {
        self.same(&ty.into(), &self.ty)
    }

    /// The step has exactly `N` premises.
    pub fn premises<const N: usize>(&self) -> Checked<&'a [Premise; N]> {
        self.step.premises.as_slice().try_into().or_else(|_| self.refuse(format!("it needs {N} premises")))
    }

    /// The type that `premise` gives `term`, whatever it assumes.
    pub fn type_of(&self, premise: &'a Premise, term: &Term) -> Checked<&'a Type> {
        match premise.proof.kind() {
            step if step.term == *term => Ok(&step.ty),
            _ => self.refuse(format!("a premise should be about `{term:.80}`")),
        }
    }

    /// `premise` is `Γ ⊢ term : t`; gives `t`.
    pub fn plain(&self, premise: &'a Premise, term: &Term) -> Checked<&'a Type> {
        self.require(premise.assumes.is_empty(), "a premise adds an assumption that the rule does not")?;
        self.type_of(premise, term)
    }

    /// `premise` is `Γ, x : σ ⊢ term : t`; gives `σ` and `t`.
    pub fn under(&self, premise: &'a Premise, x: &Name, term: &Term) -> Checked<(&'a Scheme, &'a Type)> {
        match premise.assumes.as_slice() {
            [only] if only.name == *x => Ok((&only.scheme, self.type_of(premise, term)?)),
            _ => self.refuse(format!("a premise should assume `{x}` and nothing else")),
        }
    }

    /// The premises are `Γ ⊢ termᵢ : tᵢ`, in order; gives the `tᵢ`.
    pub fn each_about<'t>(&self, terms: impl ExactSizeIterator<Item = &'t Term>) -> Checked<Vec<Type>> {
        self.require(terms.len() == self.premises.len(), "it needs one premise for each part")?;
        self.step
            .premises
            .iter()
            .zip(terms)
            .map(|(premise, term)| self.plain(premise, term).cloned())
            .collect()
    }

    /// As [`Self::each_about`], for a fixed number of premises.
    pub fn premises_about<const N: usize>(&self, terms: [&Term; N]) -> Checked<[&'a Type; N]> {
        let premises = self.premises::<N>()?;
        self.each_about(terms.into_iter())?;
        Ok(premises.each_ref().map(|premise| &premise.proof.kind().ty))
    }

    /// `whole` is `e{part/x}`, up to the names of bound variables, and no type variable is captured.
    pub fn is_instance(&self, whole: &Term, e: &Term, x: &Name, part: &Term) -> bool {
        let terms = &self.types.terms;
        let variables = part.own_type_variables();
        let is_new = |a: &Name| !self.gamma.written.contains_key(a);
        let captures = |around: &Term| match around.kind() {
            TermKind::Ascribe(_, scheme) => scheme.quantified.iter().any(|a| variables.contains(a)),
            TermKind::Function(_, Signature::Interface(t), _) => {
                free_variables(t).intersection(&variables).any(is_new)
            }
            _ => false,
        };
        terms.alpha_equivalent(whole, &terms.substitute(e, x, part))
            && (variables.is_empty() || !terms.occurs_within(e, x, &captures))
    }

    /// The type of a scheme that must quantify nothing.
    pub fn monomorphic(&self, scheme: &'a Scheme) -> Checked<&'a Type> {
        self.require(scheme.quantified.is_empty(), "this assumption cannot be polymorphic")?;
        Ok(&scheme.ty)
    }

    /// `ᾱ # Γ`: none is free in an assumption, or stands for a variable of an annotation.
    pub fn fresh<'n>(&self, variables: impl IntoIterator<Item = &'n Name>) -> Checked {
        let is_fixed = |a: &Name| self.gamma.written.values().chain(&self.gamma.hidden).any(|b| b == a);
        let taken = |a: &&Name| self.gamma.assumes_of(a) || is_fixed(a);
        variables
            .into_iter()
            .find(taken)
            .map_or(Ok(()), |a| self.refuse(format!("'{a} is free in the environment")))
    }

    /// The type that an annotation in the term stands for.
    pub fn annotation(&self, written: &Type) -> Checked<Type> {
        self.require(
            self.types.system == System::Core || self.types.is_static(written),
            "only `core` has `?`",
        )?;
        self.require(
            self.types.system != System::Occurrence || free_variables(written).is_empty(),
            "`occurrence` is monomorphic",
        )?;
        let renamed = self.gamma.written.iter().filter(|(a, b)| a != b);
        let renaming: Substitution =
            renamed.map(|(a, b)| (a.clone(), TypeKind::Variable(b.clone()).into())).collect();
        Ok(if renaming.is_empty() { written.clone() } else { substitute(written, &renaming) })
    }

    /// `test` is a τ: a type that this system can test at run time.
    pub fn testable(&self, test: &Type) -> Checked {
        let refuse = |why| self.refuse(format!("`{test:.300}` cannot be tested: {why}"));
        self.types.untestable(test)?.map_or(Ok(()), refuse)
    }
}
