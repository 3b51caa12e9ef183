//! Fresh types.

use super::Generator;
use super::tree::{
    any, arrow, empty, equation, intersection, map_children, minus, named, not, pair, record, union, variable,
};
use crate::protocol::Feature;
use semsub_spec::syntax::parse_type;
use semsub_spec::{Field, Name, Type, TypeKind};
use std::sync::LazyLock;

pub(super) const LABELS: [&str; 4] = ["a", "b", "c", "d"];
pub(super) const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];
const NAMES: [&str; 4] = ["X", "Y", "Z", "W"];

/// Families of leaves that overlap. The first five are drawn most often.
static LEAVES: LazyLock<Vec<Vec<Type>>> = LazyLock::new(|| {
    [
        "Int; 0; 1; 2; -1; 0..1; 1..2; 0..3; 2..5; 0..; 2..; ..0; ..-1",
        "Bool; true; false; Atom",
        "Atom; `a; `b; `c; []",
        "Int; String; Bool; Atom",
        "'a; 'b; 'c",
        r#"String; "a"; "b"; ""; "true"; "0"; `a"#,
        r#""é\"\\\n"; "𝟙"; `"two words"; `nil; "nil"; `true; Bool"#,
        "9223372036854775807; 9223372036854775808..; ..9223372036854775806; 0..18446744073709551616; \
         18446744073709551616; -9223372036854775808; ..-9223372036854775809; -9223372036854775808..; 0",
        "(); {}; {..}; (Any, Any); Empty -> Any; List(Any)",
    ]
    .map(|family| family.split(';').filter_map(|text| parse_type(text).ok()).collect())
    .into()
});

/// A name that a `where` around the type being made defines.
#[derive(Clone)]
struct Binding {
    name: &'static str,
    parameters: Vec<Name>,
    /// Whether using it here passes through a constructor, or cannot lead back here.
    usable: bool,
}

/// The root of a type that is not a connective.
#[derive(Clone, Copy)]
pub(super) enum Constructor {
    Tuple(usize),
    Record,
    Arrow,
    Tag,
    /// A tuple of any length, perhaps with a rest.
    Sequence,
    /// A record with key domains.
    Map,
    Instance,
}

#[derive(Clone, Copy)]
enum Form {
    Constructor,
    /// Connectives over constructors of one kind, where the algorithms do their real work.
    Alike,
    Union,
    Intersection,
    Difference,
    Not,
    List,
    Where,
}

impl Generator<'_> {
    /// A fresh type without `?`.
    pub fn ty(&mut self) -> Type {
        let size = 1 + self.below(self.size);
        self.attempt(|this| {
            let recursive = this.palette.contains(Feature::Recursion) && this.chance(30);
            Some(if recursive { this.recursive(size, &[]) } else { this.sized(size, &[]) })
        })
        .unwrap_or_else(any)
    }

    /// A type of a few nodes.
    pub(super) fn small(&mut self) -> Type {
        let size = self.pick(&[1, 1, 1, 2, 3, 4]);
        self.sized(size, &[])
    }

    /// Connectives over types that `constructor` makes, and now and then a leaf.
    pub(super) fn mostly(&mut self, constructor: Constructor) -> Type {
        let size = 3 + self.below(self.size);
        self.alike(constructor, size, &[])
    }

    pub(super) fn vocabulary(&mut self) -> Vec<Type> {
        let mut leaves = Vec::new();
        for _ in 0..1 + self.below(3) {
            let among = self.pick(&[5, 5, LEAVES.len()]);
            let family = &LEAVES[self.below(among)];
            for _ in 0..2 + self.below(3) {
                leaves.push(self.pick(family));
            }
        }
        leaves.retain(|leaf| self.has_features_of(leaf));
        leaves
    }

    pub(super) fn leaf(&mut self) -> Type {
        match self.below(20) {
            0..=4 if self.gradual => TypeKind::Unknown.into(),
            5 | 6 => any(),
            7 => empty(),
            _ => self.random.choose(&self.leaves).cloned().unwrap_or_else(any),
        }
    }

    pub(super) fn constructor(&mut self) -> Option<Constructor> {
        let records =
            self.palette.contains(Feature::OpenRecords) || self.palette.contains(Feature::ClosedRecords);
        let sequences = [Feature::OneTuples, Feature::OpenTuples, Feature::RestTuples];
        let sequences = self.features.contains(Feature::Tuples)
            && sequences.into_iter().any(|feature| self.palette.contains(feature));
        let arity = self.pick(&[2, 2, 2, 2, 2, 3, 3, 4]);
        let choices = [
            self.palette.contains(Feature::Tuples).then_some(Constructor::Tuple(arity)),
            records.then_some(Constructor::Record),
            self.palette.contains(Feature::Arrows).then_some(Constructor::Arrow),
            self.palette.contains(Feature::Tags).then_some(Constructor::Tag),
            sequences.then_some(Constructor::Sequence),
            self.palette.contains(Feature::KeyDomains).then_some(Constructor::Map),
            self.declarations.classes().next().map(|_| Constructor::Instance),
            self.declarations.classes().next().map(|_| Constructor::Instance),
        ];
        self.random.choose(&Vec::from_iter(choices.into_iter().flatten())).copied()
    }

    fn sized(&mut self, size: usize, scope: &[Binding]) -> Type {
        use Form::*;
        if size <= 1 {
            return self.name(scope).unwrap_or_else(|| self.leaf());
        }
        let form = self.pick(&[
            Constructor,
            Constructor,
            Constructor,
            Constructor,
            Constructor,
            Alike,
            Alike,
            Alike,
            Union,
            Union,
            Union,
            Intersection,
            Difference,
            Difference,
            Not,
            List,
            Where,
        ]);
        let has = |feature| self.palette.contains(feature);
        match form {
            Union if has(Feature::Unions) => union(self.operands(size, |this, size| this.sized(size, scope))),
            Intersection if has(Feature::Intersections) => {
                intersection(self.operands(size, |this, size| this.sized(size, scope)))
            }
            Difference if has(Feature::Negations) && has(Feature::Intersections) => {
                minus(&self.sized(size / 2, scope), &self.sized(size / 2, scope))
            }
            Not if has(Feature::Negations) => not(&self.sized(size - 1, scope)),
            List if has(Feature::Lists) => {
                TypeKind::Named("List".into(), vec![self.sized(size - 1, &guarded(scope))]).into()
            }
            Where if has(Feature::Recursion) && size > 3 => self.recursive(size, scope),
            _ => match (self.constructor(), form) {
                (Some(constructor), Alike) => self.alike(constructor, size, scope),
                (Some(constructor), _) => self.constructed(constructor, size, scope),
                (None, _) => self.sized(size - 1, scope),
            },
        }
    }

    /// Two or more types that share `size`.
    fn operands(&mut self, size: usize, mut make: impl FnMut(&mut Self, usize) -> Type) -> Vec<Type> {
        let count = 2 + self.below((size / 3).min(4));
        (0..count).map(|_| make(self, size / count)).collect()
    }

    fn alike(&mut self, constructor: Constructor, size: usize, scope: &[Binding]) -> Type {
        let operand = |this: &mut Self, size| match this.below(12) {
            0 if size > 2 => this.leaf(),
            1..=4 if size > 3 => this.alike(constructor, size, scope),
            _ => this.constructed(constructor, size, scope),
        };
        let has = |feature| self.features.contains(feature);
        let (unions, meets, negations) =
            (has(Feature::Unions), has(Feature::Intersections), has(Feature::Negations));
        // Overloading is to arrows what a union of cases is to tuples and records.
        let intersections = match constructor {
            Constructor::Arrow => 6,
            Constructor::Instance => 4,
            _ => 2,
        };
        match self.below(10) {
            choice if choice < intersections && meets => intersection(self.operands(size, operand)),
            8.. if meets && negations => minus(&operand(self, size / 2), &operand(self, size / 2)),
            _ if unions => union(self.operands(size, operand)),
            _ => self.constructed(constructor, size, scope),
        }
    }

    pub(super) fn constructed_leaf(&mut self, constructor: Constructor) -> Type {
        let size = self.pick(&[2, 2, 5]);
        self.constructed(constructor, size, &[])
    }

    fn constructed(&mut self, constructor: Constructor, size: usize, scope: &[Binding]) -> Type {
        let scope = &guarded(scope);
        let part = |this: &mut Self, among: usize| {
            let most = size.saturating_sub(1) / among + usize::from(this.chance(20));
            this.sized(most, scope)
        };
        match constructor {
            Constructor::Tuple(arity) => {
                TypeKind::Tuple((0..arity).map(|_| part(self, arity)).collect()).into()
            }
            Constructor::Arrow => arrow(&part(self, 2), &part(self, 2)),
            Constructor::Tag => self.tagged(&part),
            Constructor::Sequence => self.sequence(&part),
            Constructor::Instance => self.instance(&part),
            Constructor::Map => {
                let record = self.constructed(Constructor::Record, size / 2, scope);
                self.with_domains(&record, &part)
            }
            Constructor::Record => {
                let among = self.pick(&[2, 2, 3, 4]);
                let mut labels = self.shuffled(&LABELS[..among]);
                labels.truncate(self.pick(&[0, 1, 1, 1, 2, 2, 2, 3]));
                let fields = labels.iter().map(|&label| Field {
                    label: label.into(),
                    optional: self.palette.contains(Feature::OptionalFields) && self.chance(30),
                    ty: part(self, labels.len()),
                });
                let fields = fields.collect();
                let open = self.features.contains(Feature::OpenRecords)
                    && (!self.features.contains(Feature::ClosedRecords) || self.chance(50));
                if self.palette.contains(Feature::Rows) && self.chance(30) {
                    return TypeKind::row(fields, self.row(&part)).into();
                }
                record(fields, open)
            }
        }
    }

    /// `t where ...`. The names hide those of an outer `where`.
    fn recursive(&mut self, size: usize, outer: &[Binding]) -> Type {
        let (count, first) = (self.pick(&[1, 1, 2, 2, 3]), self.below(2));
        let parameters =
            if self.palette.contains(Feature::Parameters) { self.pick(&[0, 0, 0, 1, 2]) } else { 0 };
        let parameters: Vec<Name> = VARIABLES[..parameters].iter().map(|&name| name.into()).collect();
        let names = &NAMES[first..first + count];
        let mut scope: Vec<_> =
            outer.iter().filter(|binding| !names.contains(&binding.name)).cloned().collect();
        let own = scope.len();
        scope.extend(names.iter().map(|name| Binding {
            name,
            parameters: parameters.clone(),
            usable: false,
        }));

        let leaves = self.leaves.len();
        self.leaves.extend(parameters.iter().map(|name| variable(name)));
        let mut equations = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let size = (size / count).max(3);
            let mut cases = vec![self.sized(size, &scope)];
            if self.features.contains(Feature::Unions) && self.chance(65) {
                cases.push(self.leaf());
            }
            equations.push(equation(name, parameters.clone(), union(self.shuffled(&cases))));
            scope[own + index].usable = true;
        }
        self.leaves.truncate(leaves);

        let body = match self.below(3) {
            0 => self.sized(3, &scope),
            _ => {
                let arguments = parameters.iter().map(|_| self.sized(1, outer)).collect();
                TypeKind::Named(self.pick(names).into(), arguments).into()
            }
        };
        TypeKind::Where(body, equations).into()
    }

    /// A few names, each a union of constructors over the others. Whether one is empty, or below another,
    /// hangs on assumptions about the rest.
    pub(super) fn grammar(&mut self, constructor: Constructor) -> Type {
        let names = &NAMES[..2 + self.below(3)];
        let equations = names.iter().map(|name| {
            let cases = (0..self.pick(&[1, 1, 2, 2, 3])).map(|_| {
                let case = self.constructed(constructor, 1, &[]);
                let share = self.pick(&[0, 70, 70]);
                map_children(
                    &case,
                    |_, leaf| if self.chance(share) { named(self.pick(names)) } else { leaf.clone() },
                )
            });
            equation(name, Vec::new(), union(cases.collect()))
        });
        let equations = equations.collect();
        let start = named(names[0]);
        TypeKind::Where(if self.chance(25) { pair(&start, &named(names[1])) } else { start }, equations)
            .into()
    }

    /// Now and then, a use of a name in scope.
    fn name(&mut self, scope: &[Binding]) -> Option<Type> {
        let usable: Vec<_> = scope.iter().filter(|binding| binding.usable).collect();
        let binding = self.random.choose(&usable)?;
        // An argument that wraps a parameter would make the recursion irregular, so each is a leaf.
        let own = self.features.contains(Feature::Variables);
        let argument =
            |this: &mut Self, name: &Name| if own && this.chance(85) { variable(name) } else { this.leaf() };
        let arguments = self.shuffled(&binding.parameters).iter().map(|name| argument(self, name)).collect();
        self.chance(60).then(|| TypeKind::Named(binding.name.into(), arguments).into())
    }
}

fn guarded(scope: &[Binding]) -> Vec<Binding> {
    scope.iter().map(|binding| Binding { usable: true, ..binding.clone() }).collect()
}

#[test]
fn every_leaf_parses() {
    assert_eq!(LEAVES.iter().map(Vec::len).collect::<Vec<_>>(), [13, 4, 5, 4, 3, 7, 7, 9, 6]);
}
