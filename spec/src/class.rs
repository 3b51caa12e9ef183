use crate::{Equation, Name, Span, Type, TypeKind};

/// `disjoint class Name(+'a) < Parent('a), Other`
#[derive(Clone, Debug, Default, Eq)]
#[non_exhaustive]
pub struct Class {
    /// The name declared.
    pub name: Name,
    /// Which other classes its instances may have.
    pub modifier: Modifier,
    /// Type variables bound in the parents.
    pub parameters: Vec<(Name, Variance)>,
    /// Each is the name of a class, with its arguments.
    pub parents: Vec<Type>,
    /// Where the name stands; ignored by equality.
    pub span: Span,
}

/// The word before `class`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Modifier {
    /// None: an instance may have any other classes.
    #[default]
    Open,
    /// `disjoint`: the disjoint classes of one instance form a chain.
    Disjoint,
    /// `final`: an instance has no other class than this one and its ancestors.
    Final,
}

/// How the instances of a class vary with a parameter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variance {
    /// `'a`: they give it and take it.
    #[default]
    Invariant,
    /// `+'a`: they only give it.
    Covariant,
    /// `-'a`: they only take it.
    Contravariant,
}

impl PartialEq for Class {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.modifier, &self.parameters, &self.parents)
            == (&other.name, other.modifier, &other.parameters, &other.parents)
    }
}

impl Class {
    /// A class with no parameter and no parent.
    pub fn new(name: Name, modifier: Modifier) -> Self {
        Class { name, modifier, ..Class::default() }
    }

    /// The names of its parents.
    pub fn parent_names(&self) -> impl Iterator<Item = &Name> {
        self.parents.iter().filter_map(|parent| match parent.kind() {
            TypeKind::Named(name, _) => Some(name),
            _ => None,
        })
    }

    /// What its name stands for: `Stack('a) = #Stack('a <= 'a) & Seq('a)`.
    pub(crate) fn equation(&self) -> Equation {
        let bounds = self.parameters.iter().map(|(name, variance)| {
            let own = Type::from(TypeKind::Variable(name.clone()));
            match variance {
                Variance::Invariant => [own.clone(), own],
                Variance::Covariant => [TypeKind::Empty.into(), own],
                Variance::Contravariant => [own, TypeKind::Any.into()],
            }
        });
        let mut body = Type::at(self.span, TypeKind::instance(&self.name, bounds.collect()));
        if !self.parents.is_empty() {
            body = TypeKind::Intersection([body].into_iter().chain(self.parents.iter().cloned()).collect())
                .into();
        }
        let parameters = self.parameters.iter().map(|(name, _)| name.clone()).collect();
        Equation { name: self.name.clone(), parameters, body, span: self.span }
    }
}
