use crate::{Class, Constant, Equation, Name, Span, Type, TypeKind};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// The declared types and classes in scope. `List` always is.
///
/// A name is declared once, and the variables of its body are all parameters. A class is also an equation, which
/// says what its name stands for. `Display` gives the text that declares them all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declarations {
    equations: Vec<Equation>,
    positions: FxHashMap<Name, usize>,
    exposed: Vec<Vec<bool>>,
    /// For each equation, the class that it comes from.
    classes: Vec<Option<Class>>,
    /// For each class that has one, the lowest disjoint class among the ancestors of its parents.
    disjoint_above: FxHashMap<Name, Name>,
}

impl std::hash::Hash for Declarations {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.equations.hash(state);
    }
}

static LIST: LazyLock<Equation> = LazyLock::new(|| {
    let item = Type::from(TypeKind::Variable("a".into()));
    let tail = TypeKind::Named("List".into(), vec![item.clone()]).into();
    let cases = vec![TypeKind::Singleton(Constant::nil()).into(), TypeKind::Tuple(vec![item, tail]).into()];
    let body = TypeKind::Union(cases).into();
    Equation { name: "List".into(), parameters: vec!["a".into()], body, span: Span::default() }
});

impl Declarations {
    /// The declaration of `name`.
    pub fn get(&self, name: &str) -> Option<&Equation> {
        match self.positions.get(name) {
            Some(&position) => self.equations.get(position),
            None => (name == "List").then(|| &*LIST),
        }
    }

    /// The declarations in the order made, those of classes included, without the built-in `List`.
    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    /// The class `name`.
    pub fn class(&self, name: &str) -> Option<&Class> {
        self.classes.get(*self.positions.get(name)?)?.as_ref()
    }

    /// The classes in the order declared. A class may come before its parents.
    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.classes.iter().flatten()
    }

    /// The class `name`, its parents, theirs, and so on; nothing if it is no class.
    pub fn ancestors(&self, name: &str) -> BTreeSet<Name> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(self.class(name)));
        while let Some(class) = pending.pop() {
            if found.insert(class.name.clone()) {
                pending.extend(class.parent_names().filter_map(|parent| self.class(parent)));
            }
        }
        found
    }

    pub(crate) fn disjoint_above(&self, class: &str) -> Option<&Name> {
        self.disjoint_above.get(class)
    }

    pub(crate) fn set_disjoint_above(&mut self, class: &Name, above: Option<Name>) {
        self.disjoint_above.extend(above.map(|above| (class.clone(), above)));
    }

    /// For each parameter of `name`, whether unfolding can leave it under no constructor.
    pub(crate) fn exposed_parameters(&self, name: &str) -> Option<&[bool]> {
        match self.positions.get(name) {
            Some(&position) => self.exposed.get(position).map(Vec::as_slice),
            None => (name == "List").then_some(&[false]),
        }
    }

    /// Adds an equation, whose name is new.
    pub(crate) fn push(&mut self, equation: Equation, exposed: Vec<bool>, class: Option<Class>) {
        self.exposed.push(exposed);
        self.classes.push(class);
        self.positions.insert(equation.name.clone(), self.equations.len());
        self.equations.push(equation);
    }

    /// Keeps only the first `count` equations.
    pub(crate) fn truncate(&mut self, count: usize) {
        for equation in self.equations.drain(count..) {
            self.positions.remove(&equation.name);
            self.disjoint_above.remove(&equation.name);
        }
        self.exposed.truncate(count);
        self.classes.truncate(count);
    }
}
