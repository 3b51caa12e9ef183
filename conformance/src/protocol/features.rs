//! What a question needs of an implementation.

use super::{Check, Question};
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Item, Pattern, PatternForm, PatternKind, Signature, System, Term, TermKind};
use semsub_spec::{
    Constant, Declarations, Equation, Integer, Modifier, Operation, Type, TypeKind, TypeView, with_stack,
};
use serde::Serialize;

names! {
    /// Something that an implementation may lack. `Any` and `Empty` need no feature.
    pub enum Feature {
        Integers = "integers",
        IntegerSingletons = "integer-singletons",
        Intervals = "intervals",
        BigIntegers = "big-integers",
        Strings = "strings",
        StringSingletons = "string-singletons",
        Atoms = "atoms",
        AtomSingletons = "atom-singletons",
        Booleans = "booleans",
        Tuples = "tuples",
        ClosedRecords = "closed-records",
        OpenRecords = "open-records",
        OptionalFields = "optional-fields",
        Arrows = "arrows",
        Unions = "unions",
        Intersections = "intersections",
        Negations = "negations",
        Recursion = "recursion",
        Lists = "lists",
        Parameters = "parameters",
        Variables = "variables",
        Gradual = "gradual",
        Witnesses = "witnesses",
        Core = "core",
        Implicit = "implicit",
        Occurrence = "occurrence",
        Unified = "unified",
        Run = "run",
        Warnings = "warnings",
        RefusesText = "refuses-text",
        RefusesTrees = "refuses-trees",
        Tags = "tags",
        OneTuples = "one-tuples",
        OpenTuples = "open-tuples",
        RestTuples = "rest-tuples",
        KeyDomains = "key-domains",
        Declarations = "declarations",
        Classes = "classes",
        DisjointClasses = "disjoint-classes",
        FinalClasses = "final-classes",
        GenericClasses = "generic-classes",
        InstanceBounds = "instance-bounds",
        AnyArity = "any-arity",
        Language2 = "language-2",
        Rows = "rows",
    }
}

/// A set of features.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Features(u64);

impl Features {
    /// Every feature.
    pub fn all() -> Self {
        Feature::ALL.iter().copied().collect()
    }

    /// Those of the first release.
    pub fn first() -> Self {
        Features::all().iter().filter(|&feature| feature <= Feature::RefusesTrees).collect()
    }

    /// Those that `question` needs.
    pub fn of(question: &Question) -> Self {
        let mut features = Features::default();
        question.types().into_iter().for_each(|ty| features.add_type(ty));
        let declarations = question.declarations();
        features.extend((!declarations.equations().is_empty()).then_some(Feature::Declarations));
        features.add_declarations(declarations);
        match question.bare() {
            Question::Project { arity: 1, .. } => features.insert(Feature::OneTuples),
            Question::Operate(Operation::Project { .. }) => features.insert(Feature::AnyArity),
            Question::Check(check) => features.add_program(check, declarations),
            Question::Denote { term, .. } => features.add_term(term),
            _ => {}
        }
        features
    }

    /// Whether `feature` is one of them.
    pub fn contains(self, feature: Feature) -> bool {
        self.0 & 1 << feature as u32 != 0
    }

    /// Those that are not in `other`.
    pub fn without(self, other: Features) -> Features {
        Features(self.0 & !other.0)
    }

    /// Those that a question for `op` may have, and still be answered.
    pub(crate) fn answered_by(self, op: super::Op) -> Features {
        let refuses_rows = matches!(op, super::Op::Lookup | super::Op::Merge);
        self.without(refuses_rows.then_some(Feature::Rows).into_iter().collect())
    }

    /// Each of them.
    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |&feature| self.contains(feature))
    }

    pub(crate) fn insert(&mut self, feature: Feature) {
        self.0 |= 1 << feature as u32;
    }

    fn add_type(&mut self, ty: &Type) {
        use Feature::*;
        match ty.view() {
            TypeView::Singleton(constant) => self.add_constant(constant),
            TypeView::Interval(low, high) => {
                self.insert(Integers);
                low.into_iter().chain(high).for_each(|bound| self.add_integer(bound, Intervals));
            }
            TypeView::String => self.insert(Strings),
            TypeView::Atom => self.insert(Atoms),
            TypeView::Bool => self.insert(Booleans),
            TypeView::Variable(_) => self.insert(Variables),
            TypeView::Tuple { items, rest: None } => {
                self.extend([Tuples].into_iter().chain((items.len() == 1).then_some(OneTuples)));
            }
            TypeView::Tuple { rest: Some(rest), .. } => {
                self.extend([Tuples, if rest.view() == TypeView::Any { OpenTuples } else { RestTuples }]);
            }
            TypeView::Map { fields, domains } => {
                self.insert(match ty.kind() {
                    TypeKind::Record { open: true, .. } => OpenRecords,
                    _ if domains.is_empty() => ClosedRecords,
                    _ => KeyDomains,
                });
                self.extend(fields.iter().any(|field| field.optional).then_some(OptionalFields));
            }
            TypeView::Row { fields, row } => {
                self.extend(
                    [Rows].into_iter().chain(fields.iter().any(|f| f.optional).then_some(OptionalFields)),
                );
                let mut parts = fields.iter().map(|field| &field.ty).chain([row]);
                return with_stack(|| parts.by_ref().for_each(|part| self.add_type(part)));
            }
            TypeView::Tag(..) => self.insert(Tags),
            TypeView::Instance(..) => self.insert(InstanceBounds),
            TypeView::Arrow(..) => self.insert(Arrows),
            TypeView::Union(_) => self.insert(Unions),
            TypeView::Intersection(_) => self.insert(Intersections),
            TypeView::Difference(..) => self.extend([Intersections, Negations]),
            TypeView::Not(_) => self.insert(Negations),
            TypeView::Where(_, equations) => self.add_heads(equations),
            TypeView::Named(name, arguments) if name.as_str() == "List" && arguments.len() == 1 => {
                self.insert(Lists);
            }
            TypeView::Unknown => self.insert(Gradual),
            _ => {}
        }
        with_stack(|| ty.kind().for_each_child(|child| self.add_type(child)));
    }

    fn add_declarations(&mut self, declarations: &Declarations) {
        for equation in declarations.equations() {
            let Some(class) = declarations.class(&equation.name) else {
                self.add_heads(std::slice::from_ref(equation));
                self.add_type(&equation.body);
                continue;
            };
            self.insert(Feature::Classes);
            self.extend((class.modifier == Modifier::Disjoint).then_some(Feature::DisjointClasses));
            self.extend((class.modifier == Modifier::Final).then_some(Feature::FinalClasses));
            self.extend((!class.parameters.is_empty()).then_some(Feature::GenericClasses));
            let mut in_parents = Features::default();
            class.parents.iter().for_each(|parent| in_parents.add_type(parent));
            // A class has no free variable.
            self.extend(in_parents.iter().filter(|&feature| feature != Feature::Variables));
        }
    }

    fn add_heads(&mut self, equations: &[Equation]) {
        for equation in equations {
            self.insert(Feature::Recursion);
            self.extend((!equation.parameters.is_empty()).then_some(Feature::Parameters));
        }
    }

    fn add_constant(&mut self, constant: &Constant) {
        match constant {
            Constant::Int(integer) => self.add_integer(integer, Feature::IntegerSingletons),
            Constant::String(_) => self.insert(Feature::StringSingletons),
            Constant::Atom(name) if matches!(name.as_str(), "true" | "false") => {
                self.insert(Feature::Booleans)
            }
            Constant::Atom(_) => self.insert(Feature::AtomSingletons),
        }
    }

    fn add_integer(&mut self, integer: &Integer, feature: Feature) {
        self.insert(feature);
        self.extend((integer.bits() > u64::from(f64::MANTISSA_DIGITS)).then_some(Feature::BigIntegers));
    }

    fn add_program(&mut self, check: &Check, declarations: &Declarations) {
        let program = Reader::with(declarations).program(&check.program).ok();
        let system = check.system.or(program.as_ref().and_then(|program| program.system));
        self.insert(match system.unwrap_or_default() {
            System::Core => Feature::Core,
            System::Implicit => Feature::Implicit,
            System::Occurrence => Feature::Occurrence,
            System::Unified => Feature::Unified,
        });
        self.extend(check.run.then_some(Feature::Run));
        self.extend(Reader::with(declarations).has_later_forms(&check.program).then_some(Feature::Language2));
        let Some(program) = program else { return self.insert(Feature::RefusesText) };
        self.add_declarations(&program.declarations);
        for item in &program.items {
            match item {
                Item::Val { ty, .. } => self.add_type(ty),
                Item::Let(definition) => self.add_term(&definition.term),
            }
        }
    }

    fn add_term(&mut self, term: &Term) {
        match term.kind() {
            node if node.as_tagged().is_some() => self.insert(Feature::Tags),
            TermKind::Constant(constant) => self.add_constant(constant),
            TermKind::Function(_, signature, _) => {
                self.insert(Feature::Arrows);
                if let Signature::Domain(ty) | Signature::Interface(ty) = signature {
                    self.add_type(ty);
                }
            }
            TermKind::Tuple(_) | TermKind::Project(..) => self.insert(Feature::Tuples),
            TermKind::Record(_) => self.insert(Feature::ClosedRecords),
            TermKind::Select(..) => self.insert(Feature::OpenRecords),
            TermKind::Case { test, .. } => self.add_type(test),
            TermKind::Match(_, branches) => {
                branches.iter().for_each(|(pattern, _)| self.add_pattern(pattern))
            }
            TermKind::Ascribe(_, scheme) => self.add_type(&scheme.ty),
            _ => {}
        }
        with_stack(|| term.kind().for_each_child(|child| self.add_term(child)));
    }

    fn add_pattern(&mut self, pattern: &Pattern) {
        match pattern.kind() {
            node if let Some(PatternForm::Tag(..)) = node.form() => self.insert(Feature::Tags),
            PatternKind::Type(ty) => self.add_type(ty),
            PatternKind::Tuple(_) => self.insert(Feature::Tuples),
            PatternKind::Record { open: true, .. } => self.insert(Feature::OpenRecords),
            PatternKind::Record { open: false, .. } => self.insert(Feature::ClosedRecords),
            _ => {}
        }
        with_stack(|| pattern.kind().for_each_child(|child| self.add_pattern(child)));
    }
}

impl Extend<Feature> for Features {
    fn extend<I: IntoIterator<Item = Feature>>(&mut self, features: I) {
        features.into_iter().for_each(|feature| self.insert(feature));
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        let mut set = Features::default();
        set.extend(features);
        set
    }
}

impl Serialize for Features {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}
