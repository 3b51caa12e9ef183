//! The intermediate typing rules, and the algorithmic ones, which take their choices from annotations.

use crate::programs::{Types, accepted, captures, kept, least_type};
use crate::types::{Model, substitute};
use semsub_spec::term::{Annotated, Comparison, Operator, Pattern, Signature, System, Term, TermKind};
use semsub_spec::{Field, Limit, Name, Resource, Type, TypeKind, with_stack};
use std::cell::Cell;

/// How many rules may be applied. The cases of nested `bind`s multiply.
const STEPS: u64 = 200_000;

type Environment = im::OrdMap<Name, Type>;
/// The types `tⱼ` for a variable, given the type of each variable in scope.
type Choose<'a> = &'a dyn Fn(&Name, &dyn Fn(&Name) -> Option<Type>) -> Result<Vec<Type>, Limit>;

enum Stop {
    NoRule,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Stop::Limit(limit)
    }
}

type Typed<T = Type> = Result<T, Stop>;

/// The type that the intermediate rules give `expression` under `gamma`; `None` if they give none.
///
/// The rules for `fun`, `rec` and `bind` leave some types `tⱼ` open. `choose` gives them, from the variable
/// bound and a function that looks a variable up in Γ.
pub fn intermediate(
    model: &Model,
    gamma: &[(Name, Type)],
    expression: &Term,
    choose: Choose,
) -> Result<Option<Type>, Limit> {
    match (Rules { model, choose, steps: Cell::new(0) }).typed(&gamma.iter().cloned().collect(), expression) {
        Ok(ty) => Ok(Some(ty)),
        Err(Stop::NoRule) => Ok(None),
        Err(Stop::Limit(limit)) => Err(limit),
    }
}

/// The type that the algorithmic rules give an annotated form; `None` if they give none.
///
/// They are the intermediate rules, where `x : {Γᵢ ▷ tᵢ}` chooses the `tⱼ` with `J = {i | Γ ≤ Γᵢ}`.
pub fn algorithmic(model: &Model, gamma: &[(Name, Type)], form: &Annotated) -> Result<Option<Type>, Limit> {
    intermediate(model, gamma, &form.term, &|x, gamma| {
        let mut chosen = Vec::new();
        for supposition in form.annotations.get(x).into_iter().flatten() {
            if is_below(model, gamma, &supposition.when)? {
                chosen.push(supposition.ty.clone());
            }
        }
        Ok(chosen)
    })
}

/// `Γ ≤ Γ′`: Γ gives each variable of Γ′ a subtype.
fn is_below(
    model: &Model,
    gamma: &dyn Fn(&Name) -> Option<Type>,
    other: &[(Name, Type)],
) -> Result<bool, Limit> {
    for (x, t) in other {
        if !gamma(x).map_or(Ok(false), |s| model.subtype(&s, t))? {
            return Ok(false);
        }
    }
    Ok(true)
}

struct Rules<'a> {
    model: &'a Model<'a>,
    choose: Choose<'a>,
    steps: Cell<u64>,
}

fn require(condition: bool) -> Typed<()> {
    if condition { Ok(()) } else { Err(Stop::NoRule) }
}

fn union(mut types: Vec<Type>) -> Type {
    types.dedup();
    match types.as_slice() {
        [] => TypeKind::Empty.into(),
        [only] => only.clone(),
        _ => TypeKind::Union(types).into(),
    }
}

fn intersection(types: Vec<Type>) -> Type {
    if let [only] = types.as_slice() { only.clone() } else { TypeKind::Intersection(types).into() }
}

fn not(ty: &Type) -> Type {
    TypeKind::Not(ty.clone()).into()
}

impl Rules<'_> {
    fn typed(&self, gamma: &Environment, e: &Term) -> Typed {
        self.steps.set(self.steps.get() + 1);
        if self.steps.get() > STEPS {
            return Err(Limit { resource: Resource::Work, allowed: STEPS }.into());
        }
        let of = |e: &Term| self.typed(gamma, e);
        with_stack(|| match e.kind() {
            _ if let Some((x, e1, e2)) = e.kind().as_bind() => self.bind(gamma, x, e1, e2),
            node if let Some(primitive) = node.primitive() => {
                let mut operands = Vec::new();
                node.for_each_child(|e| operands.push(of(e)));
                let operands = operands.into_iter().collect::<Typed<Vec<_>>>()?;
                least_type(self.model, primitive, &operands)?.ok_or(Stop::NoRule)
            }
            TermKind::Constant(c) => Ok(TypeKind::Singleton(c.clone()).into()),
            TermKind::Variable(x) => gamma.get(x).cloned().ok_or(Stop::NoRule),
            TermKind::Operator(operator) => self.operator(gamma, *operator),
            TermKind::Function(x, signature, body) => self.arrow_intro(gamma, x, signature, body),
            TermKind::Recursive(f, function) => self.recursion(gamma, f, function),
            TermKind::Apply(e1, e2) => self.model.apply(&of(e1)?, &of(e2)?)?.ok_or(Stop::NoRule),
            TermKind::Tuple(items) => Ok(TypeKind::Tuple(items.iter().map(of).collect::<Typed<_>>()?).into()),
            TermKind::Project(side, e) => self.model.project(&of(e)?, *side as usize, 2)?.ok_or(Stop::NoRule),
            TermKind::Record(fields) => {
                let field = |(label, e): &(Name, Term)| {
                    Ok(Field { label: label.clone(), optional: false, ty: of(e)? })
                };
                Ok(TypeKind::Record { fields: fields.iter().map(field).collect::<Typed<_>>()?, open: false }
                    .into())
            }
            TermKind::Select(e, label) => self.model.field(&of(e)?, label)?.ok_or(Stop::NoRule),
            TermKind::Case { subject, test, binder, then, otherwise } => {
                self.case(gamma, &of(subject)?, test, binder.as_ref(), [then, otherwise])
            }
            TermKind::Match(subject, branches) => self.matching(gamma, &of(subject)?, branches),
            TermKind::Let(x, e1, e2) => self.typed(&gamma.update(x.clone(), of(e1)?), e2),
            TermKind::Ascribe(e, scheme) => self.below(&of(e)?, &scheme.ty).map(|()| scheme.ty.clone()),
            TermKind::Choice(..) | TermKind::Cast(..) => Err(Stop::NoRule),
        })
    }

    fn below(&self, s: &Type, t: &Type) -> Typed<()> {
        require(self.model.subtype(s, t)?)
    }

    fn chosen(&self, gamma: &Environment, x: &Name) -> Typed<Vec<Type>> {
        Ok((self.choose)(x, &|y| gamma.get(y).cloned())?)
    }

    /// ```text
    ///       Γ ⊢ e₂ : s                       Γ ⊢ e₁ : t ≤ ⋁ⱼ tⱼ    ∀j. Γ, x : tⱼ ⊢ e₂ : sⱼ
    /// ───────────────────────── [∨₁] J = ∅   ───────────────────────────────────────────── [∨₂] J ≠ ∅
    /// Γ ⊢ bind x = e₁ in e₂ : s                     Γ ⊢ bind x = e₁ in e₂ : ⋁ⱼ sⱼ
    /// ```
    fn bind(&self, gamma: &Environment, x: &Name, e1: &Term, e2: &Term) -> Typed {
        let parts = self.chosen(gamma, x)?;
        if parts.is_empty() {
            return self.typed(&gamma.without(x), e2);
        }
        self.below(&self.typed(gamma, e1)?, &union(parts.clone()))?;
        Ok(union(
            parts.into_iter().map(|t| self.typed(&gamma.update(x.clone(), t), e2)).collect::<Typed<_>>()?,
        ))
    }

    /// ```text
    ///   ∀j. Γ, x : tⱼ ⊢ e : sⱼ
    /// ───────────────────────────── [→I]    J ≠ ∅
    /// Γ ⊢ fun x → e : ⋀ⱼ (tⱼ → sⱼ)
    /// ```
    /// `fun (x : t)` needs `⋁ⱼ tⱼ ≃ t`. `fun[t]` has the type `t`, which must be above the intersection.
    fn arrow_intro(&self, gamma: &Environment, x: &Name, signature: &Signature, e: &Term) -> Typed {
        let domains = self.chosen(gamma, x)?;
        require(!domains.is_empty())?;
        let arrow = |t: &Type| {
            Ok(TypeKind::Arrow(t.clone(), self.typed(&gamma.update(x.clone(), t.clone()), e)?).into())
        };
        let arrows = intersection(domains.iter().map(arrow).collect::<Typed<_>>()?);
        match signature {
            Signature::None => Ok(arrows),
            Signature::Domain(t) => require(self.model.equivalent(&union(domains), t)?).map(|()| arrows),
            Signature::Interface(t) => self.below(&arrows, t).map(|()| t.clone()),
        }
    }

    /// ```text
    /// Γ, f : t₁ ⊢ e : t ≤ t₁
    /// ────────────────────── [Rec]    J = {1}
    ///   Γ ⊢ rec f → e : t
    /// ```
    fn recursion(&self, gamma: &Environment, f: &Name, e: &Term) -> Typed {
        let [t1] = &self.chosen(gamma, f)?[..] else { return Err(Stop::NoRule) };
        let t = self.typed(&gamma.update(f.clone(), t1.clone()), e)?;
        self.below(&t, t1).map(|()| t)
    }

    /// An operator has its type. That of `@` is taken at each `tⱼ`.
    fn operator(&self, gamma: &Environment, operator: Operator) -> Typed {
        let ty = operator.ty();
        if operator == Operator::Equal {
            let constants = self.chosen(gamma, &operator.name().into())?;
            require(constants.iter().all(|c| matches!(c.kind(), TypeKind::Singleton(_))))?;
            return Ok(intersection(
                [ty].into_iter().chain(constants.iter().map(Comparison::operator_type)).collect(),
            ));
        }
        let Some(variable) = ty.written_variables().pop_first() else { return Ok(ty) };
        let items = self.chosen(gamma, &operator.name().into())?;
        require(!items.is_empty())?;
        Ok(intersection(
            items.into_iter().map(|t| substitute(&ty, &[(variable.clone(), t)].into())).collect(),
        ))
    }

    /// `[𝟘]`, `[∈₁]` and `[∈₂]`, where the subject has the type `t`. A test that is not decided has a type
    /// only if it names its subject.
    fn case(
        &self,
        gamma: &Environment,
        t: &Type,
        test: &Type,
        x: Option<&Name>,
        branches: [&Term; 2],
    ) -> Typed {
        self.testable(test)?;
        let mut results = Vec::new();
        for (side, e) in [test.clone(), not(test)].into_iter().zip(branches) {
            let share = intersection(vec![t.clone(), side]);
            if !self.model.is_empty(&share)? {
                results.push(self.typed(&x.map_or(gamma.clone(), |x| gamma.update(x.clone(), share)), e)?);
            }
        }
        require(x.is_some() || results.len() < 2).map(|()| union(results))
    }

    fn testable(&self, test: &Type) -> Typed<()> {
        require(Types::new(System::Occurrence, *self.model).untestable(test)?.is_none())
    }

    /// `[Match]`, where the subject has the type `t`.
    fn matching(&self, gamma: &Environment, t: &Type, branches: &[(Pattern, Term)]) -> Typed {
        let (mut rest, mut results) = (vec![t.clone()], Vec::new());
        for (p, e) in branches {
            self.testable(&accepted(p))?;
            let share = intersection([&rest[..], &[accepted(p)]].concat());
            if !self.model.is_empty(&share)? {
                let mut gamma = gamma.clone();
                gamma.extend(captures(*self.model, &share, p)?);
                results.push(self.typed(&gamma, e)?);
            }
            rest.push(not(&kept(p)));
        }
        require(self.model.is_empty(&intersection(rest))?).map(|()| union(results))
    }
}
