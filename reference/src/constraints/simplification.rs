//! `P; Δ ⊢ C ⇝ D | M | ᾱ`: from a structured constraint to sets of type constraints.
//!
//! The rules are not deterministic, so each function returns all their outcomes. New variables come from
//! one supply, which meets every condition of freshness and makes `ᾱ` needless.

use super::language::{Constraint, Form};
use super::{Fixed, Solver, variable};
use crate::programs::{any, intersection};
use crate::types::{free_variables, substitute};
use semsub_spec::{Limit, Name, Substitution, Type, with_stack};
use std::collections::BTreeMap;

/// `M`: what is needed of each variable that a function or a pattern binds.
type Monomorphic = BTreeMap<Name, Type>;
/// `P`: the typing scheme of each variable that a `let` binds.
pub(super) type Polymorphic = im::OrdMap<Name, TypingScheme>;
type Outcomes = Result<Vec<Outcome>, Limit>;

/// `⟨M⟩t`
#[derive(Clone)]
pub(super) struct TypingScheme {
    m: Monomorphic,
    t: Type,
    /// The variables that were in Δ where it was made, and so are not its own.
    fixed: Fixed,
}

impl TypingScheme {
    /// The scheme of a top-level name.
    pub fn closed(t: &Type) -> Self {
        TypingScheme { m: Monomorphic::new(), t: t.clone(), fixed: Fixed::new() }
    }
}

/// `D | M`
#[derive(Clone, Default)]
pub(super) struct Outcome {
    pub d: Vec<(Type, Type)>,
    m: Monomorphic,
}

impl Outcome {
    /// `D₁ ∪ D₂ | M₁ ∧ M₂`
    fn and(mut self, other: &Outcome) -> Outcome {
        self.d.extend_from_slice(&other.d);
        for (x, t) in &other.m {
            let both = intersection([self.m.remove(x).unwrap_or_else(any), t.clone()]);
            self.m.insert(x.clone(), both);
        }
        self
    }
}

fn substituted(m: &Monomorphic, sigma: &Substitution) -> Monomorphic {
    m.iter().map(|(x, t)| (x.clone(), substitute(t, sigma))).collect()
}

impl Solver<'_, '_> {
    pub(super) fn simplify(&mut self, p: &Polymorphic, delta: &Fixed, c: &Constraint) -> Outcomes {
        self.spend(1)?;
        with_stack(|| match c.form() {
            Form::Subtype(t1, t2) => {
                Ok(vec![Outcome { d: vec![(t1.clone(), t2.clone())], ..Outcome::default() }])
            }
            Form::Monomorphic(x, t) => {
                Ok(vec![Outcome { m: [(x.clone(), t.clone())].into(), ..Outcome::default() }])
            }
            Form::Polymorphic(x, t) => {
                Ok(Vec::from_iter(p.get(x).map(|scheme| self.simplify_instance(scheme, t))))
            }
            Form::And(all) => self.simplify_and(p, delta, all),
            Form::Or(c1, c2) => Ok([self.simplify(p, delta, c1)?, self.simplify(p, delta, c2)?].concat()),
            Form::Exists(_, c) => self.simplify(p, delta, c),
            Form::Def(x, t, c) => self.simplify_def(p, delta, x, t, c),
            Form::Let { x, quantified, alpha, bound, body } => {
                self.simplify_let(p, delta, (x, quantified, alpha), bound, body)
            }
        })
    }

    /// ```text
    /// ─────────────────────────────────────── [x̂]    P(x̂) = ⟨M₁⟩t₁, ρ renames its variables to fresh ones
    /// P; Δ ⊢ (x̂ ≤ t) ⇝ {t₁ρ ≤ t} | M₁ρ
    /// ```
    fn simplify_instance(&mut self, scheme: &TypingScheme, t: &Type) -> Outcome {
        let rho = self.renaming(scheme.m.values().chain([&scheme.t]), &scheme.fixed);
        Outcome { d: vec![(substitute(&scheme.t, &rho), t.clone())], m: substituted(&scheme.m, &rho) }
    }

    /// ```text
    /// P; Δ ⊢ C₁ ⇝ D₁ | M₁    P; Δ ⊢ C₂ ⇝ D₂ | M₂
    /// ────────────────────────────────────────── [∧]
    ///     P; Δ ⊢ C₁ ∧ C₂ ⇝ D₁ ∪ D₂ | M₁ ∧ M₂
    /// ```
    fn simplify_and(&mut self, p: &Polymorphic, delta: &Fixed, all: &[Constraint]) -> Outcomes {
        let mut outcomes = vec![Outcome::default()];
        for c in all {
            let (firsts, seconds) = (std::mem::take(&mut outcomes), self.simplify(p, delta, c)?);
            for (first, second) in
                firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second)))
            {
                self.spend(1 + first.d.len() + second.d.len() + first.m.len() + second.m.len())?;
                outcomes.push(first.clone().and(second));
            }
        }
        Ok(outcomes)
    }

    /// ```text
    ///                P; Δ ⊢ C ⇝ D | M
    /// ─────────────────────────────────────────────── [Def]
    /// P; Δ ⊢ def x : t in C ⇝ D ∪ {t ≤ M(x)} | M \ x
    /// ```
    fn simplify_def(
        &mut self,
        p: &Polymorphic,
        delta: &Fixed,
        x: &Name,
        t: &Type,
        c: &Constraint,
    ) -> Outcomes {
        let mut outcomes = self.simplify(p, delta, c)?;
        for Outcome { d, m } in &mut outcomes {
            d.push((t.clone(), m.remove(x).unwrap_or_else(any)));
        }
        Ok(outcomes)
    }

    /// ```text
    /// P; Δ ∪ ᾱ ⊢ C₁ ⇝ D₁ | M₁    P, x̂ : ⟨M₁σ₁⟩ασ₁; Δ ⊢ C₂ ⇝ D₂ | M₂
    /// ────────────────────────────────────────────────────────────── [Let]    σ₁ ∈ tally_{Δ∪ᾱ}(D₁), ᾱ # M₁σ₁,
    ///      P; Δ ⊢ let x̂ : ∀ᾱ. α [C₁] in C₂ ⇝ D₂ | M₁σ₁ρ ∧ M₂                 ρ renames all outside Δ
    /// ```
    fn simplify_let(
        &mut self,
        p: &Polymorphic,
        delta: &Fixed,
        (x, quantified, alpha): (&Name, &[Name], &Name),
        c1: &Constraint,
        c2: &Constraint,
    ) -> Outcomes {
        let inner: Fixed = delta.iter().chain(quantified).cloned().collect();
        let (mut outcomes, mut tried) = (Vec::new(), Vec::new());
        for Outcome { d, m } in self.simplify(p, &inner, c1)? {
            for sigma in self.tally(&d, &inner)? {
                let (m, t) = (substituted(&m, &sigma), substitute(&variable(alpha), &sigma));
                let escapes = m.values().flat_map(free_variables).any(|a| quantified.contains(&a));
                if escapes || tried.contains(&(m.clone(), t.clone())) {
                    continue;
                }
                tried.push((m.clone(), t.clone()));
                let needed =
                    Outcome { m: substituted(&m, &self.renaming(m.values(), delta)), ..Outcome::default() };
                let p = p.update(x.clone(), TypingScheme { m, t, fixed: delta.clone() });
                outcomes.extend(self.simplify(&p, delta, c2)?.into_iter().map(|second| second.and(&needed)));
            }
        }
        Ok(outcomes)
    }
}
