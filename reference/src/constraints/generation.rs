//! `⟨⟨e : t⟩⟩`: the constraint under which `e` has the type `t`.

use super::language::{Constraint, Form};
use super::{Checked, Fixed, Solver, fault, variable};
use crate::programs::{
    Refusal, any, arrow, arrows, capturing, intersection, kept, not, reaching, record, union,
};
use crate::types::{free_variables, substitute};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Pattern, PatternKind, Scheme, Signature, Term, TermKind, sugar};
use semsub_spec::{Name, Substitution, Type, TypeKind, with_stack};

#[derive(Clone)]
struct Binding {
    /// Its name in constraints, which no binder under it takes again.
    name: Name,
    /// How many bindings of the same variable it hides.
    hides: usize,
    form: Option<fn(Name, Type) -> Form>,
    /// What the tests around this place have shown of its value.
    tested: Type,
}

/// What is in scope at a term.
#[derive(Clone, Default)]
pub(super) struct Scope {
    variables: im::OrdMap<Name, Binding>,
    /// What each variable of an annotation stands for. Their images are Δ.
    written: Substitution,
    delta: Fixed,
}

impl Scope {
    fn bind(&mut self, x: &Name, form: fn(Name, Type) -> Form) -> Name {
        let hides = self.variables.get(x).map_or(0, |hidden| hidden.hides + 1);
        let name = if hides == 0 { x.clone() } else { format!("{x}#{hides}").into() };
        self.variables
            .insert(x.clone(), Binding { name: name.clone(), hides, form: Some(form), tested: any() });
        name
    }

    /// Adds a top-level name.
    pub fn define(&mut self, x: &Name, has_type: bool) {
        let form = has_type.then_some(Form::Polymorphic as _);
        self.variables.insert(x.clone(), Binding { name: x.clone(), hides: 0, form, tested: any() });
    }

    pub fn with_fixed(&self, own: &Fixed) -> Scope {
        let written = own.iter().map(|name| (name.clone(), variable(name))).collect();
        Scope { written, delta: own.clone(), ..self.clone() }
    }

    fn refined(&self, subject: &Term, test: &Type) -> Scope {
        let mut scope = self.clone();
        if let TermKind::Variable(x) = subject.kind()
            && let Some(binding) = scope.variables.get_mut(x)
        {
            binding.tested = intersection([binding.tested.clone(), test.clone()]);
        }
        scope
    }
}

fn below(s: &Type, t: &Type) -> Constraint {
    Form::Subtype(s.clone(), t.clone()).into()
}

fn and(all: impl IntoIterator<Item = Constraint>) -> Constraint {
    Form::And(all.into_iter().collect()).into()
}

impl Solver<'_, '_> {
    /// `∃α₁…αₙ. ⋀ body(α₁…αₙ)`
    fn exists(
        &mut self,
        n: usize,
        body: impl FnOnce(&mut Self, &[Type]) -> Checked<Vec<Constraint>>,
    ) -> Checked<Constraint> {
        let names: Vec<Name> = (0..n).map(|_| self.fresh()).collect();
        let all = and(body(self, &Vec::from_iter(names.iter().map(variable)))?);
        Ok(if n == 0 { all } else { Form::Exists(names, all).into() })
    }

    /// `def x : s in ⟨⟨e : t⟩⟩`
    fn def(&mut self, x: &Name, s: &Type, e: &Term, t: &Type, scope: &Scope) -> Checked<Constraint> {
        let mut scope = scope.clone();
        let x = scope.bind(x, Form::Monomorphic);
        Ok(Form::Def(x, s.clone(), self.generate(e, t, &scope)?).into())
    }

    pub(super) fn generate(&mut self, term: &Term, t: &Type, scope: &Scope) -> Checked<Constraint> {
        self.spend(1)?;
        with_stack(|| match term.kind() {
            node if let Some(built_in) = node.as_built_in() => Ok(below(&built_in.ty(), t)),
            node if let Some((a, e)) = node.as_tagged() => {
                self.generate_product(vec![e], |alpha| TypeKind::tag(a, alpha[0].clone()).into(), t, scope)
            }
            node if node.primitive().is_some() => Err(Refusal::Unsupported(fault(
                Rule::RecordUpdate,
                term,
                "no constraint keeps the other fields",
            ))),
            node if let Some(comparison) = node.as_comparison() => self.generate(
                &sugar::is(term.span(), comparison.operand.clone(), comparison.test()),
                t,
                scope,
            ),
            node @ TermKind::Case { then, otherwise, .. }
                if let Some(comparison) = node.tested_comparison() =>
            {
                let (test, x) = (comparison.test(), Pattern::from(PatternKind::Type(any())));
                let branches = [(test.clone(), &x, then), (not(&test), &x, otherwise)];
                self.generate_branches(term, comparison.operand, None, &branches, t, scope)
            }
            TermKind::Constant(c) => Ok(below(&TypeKind::Singleton(c.clone()).into(), t)),
            TermKind::Variable(x) => self.generate_variable(term, x, t, scope),
            TermKind::Operator(op) => {
                Ok(Form::Polymorphic(format!("({})", op.name()).into(), t.clone()).into())
            }
            TermKind::Function(x, signature, e) => self.generate_function(term, (x, signature, e), t, scope),
            TermKind::Recursive(f, e) if !self.decomposition(t, scope)?.is_empty() => {
                self.def(f, t, e, t, scope)
            }
            TermKind::Recursive(f, e) => {
                self.exists(1, |this, a| Ok(vec![this.def(f, &a[0], e, &a[0], scope)?, below(&a[0], t)]))
            }
            TermKind::Apply(e1, e2) => self.exists(1, |this, a| {
                Ok(vec![this.generate(e1, &arrow(&a[0], t), scope)?, this.generate(e2, &a[0], scope)?])
            }),
            TermKind::Tuple(items) => self.generate_product(
                items.iter().collect(),
                |a| TypeKind::Tuple(a.to_vec()).into(),
                t,
                scope,
            ),
            TermKind::Record(fields) => {
                let build =
                    |a: &[Type]| record(fields.iter().map(|field| field.0.clone()).zip(a.to_vec()), false);
                self.generate_product(fields.iter().map(|field| &field.1).collect(), build, t, scope)
            }
            TermKind::Project(side, e) => self.exists(2, |this, a| {
                Ok(vec![
                    this.generate(e, &TypeKind::Tuple(a.to_vec()).into(), scope)?,
                    below(&a[*side as usize], t),
                ])
            }),
            TermKind::Select(e, label) => {
                self.generate(e, &record([(label.clone(), t.clone())], true), scope)
            }
            TermKind::Case { subject, test, binder, then, otherwise } => {
                let x = Pattern::from(binder.clone().map_or(PatternKind::Type(any()), PatternKind::Capture));
                let branches = [(test.clone(), &x, then), (not(test), &x, otherwise)];
                self.generate_branches(term, subject, None, &branches, t, scope)
            }
            TermKind::Match(subject, arms) => {
                let covered = union(arms.iter().map(|(p, _)| kept(p)));
                self.spend(arms.len().saturating_mul(arms.len()))?;
                let all = any();
                let branches = reaching(&all, arms).zip(arms).map(|(t, (p, e))| (t, p, e));
                self.generate_branches(term, subject, Some(&covered), &Vec::from_iter(branches), t, scope)
            }
            TermKind::Let(x, e1, e2) => self.generate_let(x, e1, e2, t, scope),
            TermKind::Ascribe(..) => self.generate_annotated(term, t, scope),
            TermKind::Choice(..) | TermKind::Cast(..) => {
                Err(Refusal::Invalid(fault(Rule::Choice, term, "only `core` has this form")))
            }
        })
    }

    /// `⟨⟨x : t⟩⟩ = x ≤ t` and `⟨⟨x̂ : ⋀ᵢ tᵢ⟩⟩ = ⋀ᵢ x̂ ≤ tᵢ`. Where `x` has passed the test `τ`, `t ∨ ¬τ`
    /// stands for `t`.
    fn generate_variable(&mut self, term: &Term, x: &Name, t: &Type, scope: &Scope) -> Checked<Constraint> {
        let Some(Binding { name, form, tested, .. }) = scope.variables.get(x) else {
            return Err(Refusal::Invalid(fault(
                Rule::Variable,
                term,
                "the variable is not in the environment",
            )));
        };
        let Some(form) = form else {
            return Err(Refusal::Unsupported(fault(Rule::Variable, term, "its definition has no type")));
        };
        let parts = match self.types.model.unfold(t)?.kind() {
            TypeKind::Intersection(parts) => parts.clone(),
            _ => vec![t.clone()],
        };
        let widened = |t: Type| if *tested == any() { t } else { union([t, not(tested)]) };
        Ok(and(parts.into_iter().map(|t| form(name.clone(), widened(t)).into())))
    }

    /// `d^Δ(t)`: the arrows with an inhabited domain whose intersection is `t`, if all its variables are in Δ.
    fn decomposition(&self, t: &Type, scope: &Scope) -> Checked<Vec<(Type, Type)>> {
        let mut inhabited = Vec::new();
        if free_variables(t).is_subset(&scope.delta) {
            for (t1, t2) in arrows(self.types.model, t)?.unwrap_or_default() {
                inhabited.extend((!self.types.model.is_empty(&t1)?).then_some((t1, t2)));
            }
        }
        Ok(inhabited)
    }

    /// `⟨⟨λx.e : t⟩⟩ = ⋀ (def x : t₁ in ⟨⟨e : t₂⟩⟩)` over the `t₁ → t₂` in `d^Δ(t)`, or if there is none,
    /// `∃α₁α₂. (def x : α₁ in ⟨⟨e : α₂⟩⟩) ∧ (α₁ → α₂ ≤ t)`.
    fn generate_function(
        &mut self,
        term: &Term,
        (x, signature, e): (&Name, &Signature, &Term),
        t: &Type,
        scope: &Scope,
    ) -> Checked<Constraint> {
        let declared = match signature {
            Signature::None => None,
            Signature::Domain(s) => Some(self.annotation(term, s, scope)?),
            Signature::Interface(ty) if arrows(self.types.model, ty)?.is_none() => {
                let reason = "the interface is not an intersection of arrows";
                return Err(Refusal::Invalid(fault(Rule::ArrowIntroInterface, term, reason)));
            }
            Signature::Interface(ty) => {
                let quantified =
                    free_variables(ty).into_iter().filter(|a| !scope.written.contains_key(a)).collect();
                let bare = Term::at(term.span(), TermKind::Function(x.clone(), Signature::None, e.clone()));
                let annotated = TermKind::Ascribe(bare, Scheme { quantified, ty: ty.clone() });
                return self.generate_annotated(&Term::at(term.span(), annotated), t, scope);
            }
        };
        let parts = self.decomposition(t, scope)?;
        if !parts.is_empty() && declared.is_none() {
            let each = parts.iter().map(|(t1, t2)| self.def(x, t1, e, t2, scope));
            return Ok(and(each.collect::<Checked<Vec<_>>>()?));
        }
        self.exists(if declared.is_some() { 1 } else { 2 }, |this, a| {
            let (t1, t2) = (declared.as_ref().unwrap_or(&a[0]), &a[a.len() - 1]);
            Ok(vec![this.def(x, t1, e, t2, scope)?, below(&arrow(t1, t2), t)])
        })
    }

    /// `⟨⟨(e₁, e₂) : t⟩⟩ = ∃α₁α₂. ⟨⟨e₁ : α₁⟩⟩ ∧ ⟨⟨e₂ : α₂⟩⟩ ∧ (α₁ × α₂ ≤ t)`, and records likewise.
    fn generate_product(
        &mut self,
        items: Vec<&Term>,
        build: impl Fn(&[Type]) -> Type,
        t: &Type,
        scope: &Scope,
    ) -> Checked<Constraint> {
        self.exists(items.len(), |this, a| {
            let each = items.iter().zip(a).map(|(e, alpha)| this.generate(e, alpha, scope));
            each.chain([Ok(below(&build(a), t))]).collect()
        })
    }

    /// `∃α. ⟨⟨e₀ : α⟩⟩ ∧ ⋀ᵢ ((α ≤ ¬τᵢ) ∨ ⟨⟨eᵢ : t⟩⟩)`, where `τᵢ` holds the values that reach branch `i`.
    /// A match adds `α ≤ covered`, and a `def` for each variable of a pattern.
    fn generate_branches(
        &mut self,
        term: &Term,
        subject: &Term,
        covered: Option<&Type>,
        branches: &[(Type, &Pattern, &Term)],
        t: &Type,
        scope: &Scope,
    ) -> Checked<Constraint> {
        self.exists(1, |this, a| {
            let mut all = vec![this.generate(subject, &a[0], scope)?];
            all.extend(covered.map(|covered| below(&a[0], covered)));
            for (tau, p, e) in branches {
                if let Some(why) = this.types.untestable(tau)? {
                    return Err(Refusal::Invalid(fault(
                        Rule::Case,
                        term,
                        format!("it cannot be tested: {why}"),
                    )));
                }
                let (reached, captured) = (intersection([a[0].clone(), tau.clone()]), p.variables());
                let taken = this.exists(captured.len(), |this, b| {
                    let mut scope = scope.refined(subject, tau);
                    let names: Vec<Name> =
                        captured.iter().map(|x| scope.bind(x, Form::Monomorphic)).collect();
                    let def = |c, (x, beta): (Name, &Type)| Form::Def(x, beta.clone(), c).into();
                    let body = names.into_iter().zip(b).rfold(this.generate(e, t, &scope)?, def);
                    let each =
                        captured.iter().zip(b).map(|(x, beta)| below(&reached, &capturing(p, x, beta)));
                    Ok(each.chain([body]).collect())
                })?;
                all.push(Form::Or(below(&a[0], &not(tau)), taken).into());
            }
            Ok(all)
        })
    }

    /// `⟨⟨let x̂ = e₁ in e₂ : t⟩⟩ = let x̂ : α [⟨⟨e₁ : α⟩⟩] in ⟨⟨e₂ : t⟩⟩`, and with the annotation `∀ᾱ. t′`,
    /// `let x̂ : ∀ᾱ. α [⟨⟨e₁ : t′⟩⟩ ∧ (t′ ≤ α)] in ⟨⟨e₂ : t⟩⟩`.
    fn generate_let(
        &mut self,
        x: &Name,
        e1: &Term,
        e2: &Term,
        t: &Type,
        scope: &Scope,
    ) -> Checked<Constraint> {
        let (alpha, mut quantified) = (self.fresh(), Vec::new());
        let bound = if let TermKind::Ascribe(e, scheme) = e1.kind() {
            quantified.extend(scheme.quantified.iter().map(|_| self.fresh()));
            let mut inner = scope.clone();
            inner.written.extend(scheme.quantified.iter().cloned().zip(quantified.iter().map(variable)));
            inner.delta.extend(quantified.iter().cloned());
            let stated = self.annotation(e1, &scheme.ty, &inner)?;
            and([self.generate(e, &stated, &inner)?, below(&stated, &variable(&alpha))])
        } else {
            self.generate(e1, &variable(&alpha), scope)?
        };
        let mut scope = scope.clone();
        let x = scope.bind(x, Form::Polymorphic);
        Ok(Form::Let { x, quantified, alpha, bound, body: self.generate(e2, t, &scope)? }.into())
    }

    /// `(e : ∀ᾱ. t′)` is `let x̂ : ∀ᾱ. t′ = e in x̂`.
    fn generate_annotated(&mut self, term: &Term, t: &Type, scope: &Scope) -> Checked<Constraint> {
        let x = Name::from("$annotated");
        self.generate_let(&x, term, &TermKind::Variable(x.clone()).into(), t, scope)
    }

    fn annotation(&self, term: &Term, written: &Type, scope: &Scope) -> Checked<Type> {
        if !self.types.is_static(written) {
            return Err(Refusal::Invalid(fault(Rule::Annotation, term, "only `core` has `?`")));
        }
        Ok(substitute(written, &scope.written))
    }
}
