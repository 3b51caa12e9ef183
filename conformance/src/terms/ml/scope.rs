//! What a generated term may use, and the generator's state.

use crate::terms::build::{Dice, arrow, type_variable, variable};
use semsub_spec::term::{Operator, Term};
use semsub_spec::{Declarations, Name, Substitution, Type, TypeKind};

#[derive(Clone)]
pub(super) struct Value {
    pub term: Term,
    pub ty: Type,
    pub quantified: Vec<Name>,
}

/// A function whose body is being built.
#[derive(Clone)]
pub(super) struct Recursion {
    pub name: Name,
    pub parameters: Vec<Type>,
    pub result: Type,
    /// What it may pass itself as its last argument. A function that never returns would leave its callers
    /// nothing to check.
    pub smaller: Vec<Term>,
}

/// No name hides another.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub values: Vec<Value>,
    pub recursions: Vec<Recursion>,
    pub type_variables: Vec<Type>,
}

impl Scope {
    pub fn add(&mut self, x: &Name, ty: &Type, quantified: Vec<Name>) {
        self.values.push(Value { term: variable(x), ty: ty.clone(), quantified });
    }

    /// Adds a variable that likely holds a part of an argument.
    pub fn add_part(&mut self, x: &Name, ty: &Type) {
        self.add(x, ty, Vec::new());
        let is_data = !matches!(ty.kind(), TypeKind::Interval(..));
        for recursion in &mut self.recursions {
            recursion
                .smaller
                .extend((is_data && recursion.parameters.last() == Some(ty)).then(|| variable(x)));
        }
    }

    pub fn monomorphic(&self) -> impl Iterator<Item = &Value> {
        self.values.iter().filter(|value| value.quantified.is_empty())
    }
}

pub(super) struct Generator<'g> {
    pub dice: Dice<'g>,
    pub declarations: Declarations,
    pub names: usize,
    /// Whether it uses tags, updates, guards and mutual recursion.
    pub later_forms: bool,
}

impl Generator<'_> {
    pub fn fresh(&mut self, stem: &str) -> Name {
        self.names += 1;
        format!("{stem}{}", self.names).into()
    }

    /// One of `options`, more often a late one.
    pub fn recent<T>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let options: Vec<T> = options.into_iter().collect();
        let place = self.dice.below(options.len()).max(self.dice.below(options.len()));
        options.into_iter().nth(place)
    }
}

pub(super) fn operator_type(operator: Operator) -> Type {
    let (a, bool) = (type_variable(&"a".into()), TypeKind::Bool.into());
    match operator {
        Operator::Equal => curried(&[a.clone(), a], &bool),
        Operator::Not => arrow(&bool, &bool),
        _ => operator.ty(),
    }
}

pub(super) fn curried(parameters: &[Type], result: &Type) -> Type {
    parameters.iter().rfold(result.clone(), |result, parameter| arrow(parameter, &result))
}

/// For each number of arguments that a value of `ty` takes, from none: their types, and that of the result.
pub(super) fn applications(ty: &Type) -> impl Iterator<Item = (Vec<Type>, Type)> + use<> {
    std::iter::successors(Some((Vec::new(), ty.clone())), |(parameters, result)| match result.kind() {
        TypeKind::Arrow(next, rest) => {
            Some(([parameters, std::slice::from_ref(next)].concat(), rest.clone()))
        }
        _ => None,
    })
}

/// `known`, extended on `quantified` so that it turns `general` into `ty`.
pub(super) fn fitted(
    general: &Type,
    ty: &Type,
    quantified: &[Name],
    known: &Substitution,
) -> Option<Substitution> {
    let each = |generals: &[Type], types: &[Type]| {
        let mut pairs = generals.iter().zip(types);
        pairs.try_fold(known.clone(), |known, (general, ty)| fitted(general, ty, quantified, &known))
    };
    match (general.kind(), ty.kind()) {
        (TypeKind::Variable(a), _) if quantified.contains(a) => {
            let mut known = known.clone();
            (known.entry(a.clone()).or_insert_with(|| ty.clone()) == ty).then_some(known)
        }
        (TypeKind::Arrow(s, t), TypeKind::Arrow(u, v)) => {
            fitted(t, v, quantified, &fitted(s, u, quantified, known)?)
        }
        (TypeKind::Tuple(xs), TypeKind::Tuple(ys)) if xs.len() == ys.len() => each(xs, ys),
        (TypeKind::Named(f, xs), TypeKind::Named(g, ys)) if f == g => each(xs, ys),
        _ => (general == ty).then(|| known.clone()),
    }
}
