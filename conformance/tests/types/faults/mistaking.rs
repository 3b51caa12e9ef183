//! Faults about tags, rests, key domains, classes and the operations: the fast checker, given the question that a
//! faulty one would really answer.

use semsub_conformance::conform::{Breakdown, Implementation};
use semsub_conformance::fuzz;
use semsub_conformance::protocol::{Feature, Features, Hello, Op, Question, Reply};
use semsub_spec::syntax::check_type;
use semsub_spec::{
    Constant, Declarations, Equation, Field, Modifier, Operation, Place, Type, TypeKind, TypeView, Variance,
    with_stack,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Mistake {
    TagsConfused,
    /// `` `a(t) `` is read as ``(`a, t)``.
    TagIsPair,
    /// `(t,)` is read as `(t)`.
    OneTupleIsItsComponent,
    /// A rest has at least one component.
    RestIsNeverEmpty,
    /// Only the first component of a rest is checked.
    RestCheckedOnce,
    /// `(...(s | t))` is read as `(...s) | (...t)`.
    RestDistributes,
    RightmostDomainWins,
    /// `{k => s | t}` is read as `{k => s} | {k => t}`.
    DomainDistributes,
    /// A field must also fit the domain that holds the atoms.
    DomainBindsFields,
    /// `..` allows only further atoms as keys.
    OpenMeansAtoms,
    DisjointIgnored,
    /// A final class is merely disjoint.
    FinalIsDisjoint,
    /// Unrelated classes share no instance.
    EveryClassIsDisjoint,
    SecondParentIgnored,
    InvariantIsCovariant,
    /// `C(s | t)` is read as `C(s) | C(t)`.
    ClassDistributes,
    /// A key that is no field finds nothing.
    LookupSkipsDomains,
    /// The maps taken away from a type still count.
    PutIgnoresDifference,
    RemoveIgnoresDifference,
    /// The new component goes after the index.
    InsertAfter,
    MergeLeftWins,
    /// An optional field of the right map always overwrites.
    MergeOptionalOverwrites,
    /// Without an arity, pairs are assumed.
    ProjectAssumesPairs,
    /// The static part of an argument need only overlap.
    CompatibleIsOverlap,
}

pub struct Mistaking {
    mistake: Mistake,
    hello: Hello,
    fast: Box<dyn Implementation>,
}

impl Mistaking {
    pub fn new(mistake: Mistake) -> Self {
        use Mistake::*;
        let mut hello = Hello::new("mistaking", "");
        let lacking = [Feature::Witnesses, Feature::RefusesText, Feature::RefusesTrees];
        hello.features = Features::all().without(lacking.into_iter().collect());
        hello.ops = [match mistake {
            LookupSkipsDomains => Op::Lookup,
            PutIgnoresDifference => Op::Put,
            RemoveIgnoresDifference => Op::Remove,
            InsertAfter => Op::Insert,
            MergeLeftWins | MergeOptionalOverwrites => Op::Merge,
            ProjectAssumesPairs => Op::Project,
            CompatibleIsOverlap => Op::Compatible,
            _ => Op::Subtype,
        }]
        .into();
        Mistaking { mistake, hello, fast: fuzz::fast() }
    }

    fn question(&self, question: &Question) -> Question {
        use Mistake::*;
        let ty = |ty: &Type| self.ty(ty, question.declarations());
        let bare = match question.bare().clone() {
            Question::Subtype { left, right } => Question::Subtype { left: ty(&left), right: ty(&right) },
            Question::Compatible { left, right } => Question::Compatible {
                left: TypeKind::Intersection(vec![TypeKind::Unknown.into(), left]).into(),
                right,
            },
            Question::Operate(Operation::Project { tuple, index }) => {
                Question::Project { tuple, index, arity: 2 }
            }
            Question::Operate(operation) => Question::Operate(match (self.mistake, operation) {
                (LookupSkipsDomains, Operation::Lookup { map, key }) => {
                    Operation::Lookup { map: ty(&map), key }
                }
                (InsertAfter, Operation::Insert { tuple, index, value }) => {
                    Operation::Insert { tuple, index: index + 1, value }
                }
                (MergeLeftWins, Operation::Merge { left, right }) => {
                    Operation::Merge { left: right, right: left }
                }
                (_, Operation::Merge { left, right }) => Operation::Merge { left, right: ty(&right) },
                (_, Operation::Put { target, place: place @ Place::Label(_), value }) => {
                    Operation::Put { target: ty(&target), place, value }
                }
                (_, Operation::Remove { target, place }) => Operation::Remove { target: ty(&target), place },
                (_, other) => other,
            }),
            other => other,
        };
        bare.under(
            self.declarations(question.declarations()).unwrap_or_else(|| question.declarations().clone()),
        )
    }

    fn declarations(&self, right: &Declarations) -> Option<Declarations> {
        let mut wrong = Declarations::default();
        let misread = right.classes().cloned().map(|mut class| {
            match (self.mistake, class.modifier) {
                (Mistake::DisjointIgnored, Modifier::Disjoint) => class.modifier = Modifier::Open,
                (Mistake::FinalIsDisjoint, Modifier::Final)
                | (Mistake::EveryClassIsDisjoint, Modifier::Open) => {
                    class.modifier = Modifier::Disjoint;
                }
                (Mistake::SecondParentIgnored, _) => class.parents.truncate(1),
                (Mistake::InvariantIsCovariant, _) => {
                    let invariant =
                        class.parameters.iter_mut().filter(|(_, variance)| *variance == Variance::Invariant);
                    invariant.for_each(|(_, variance)| *variance = Variance::Covariant);
                }
                _ => {}
            }
            class
        });
        wrong.declare_classes(misread.collect()).ok()?;
        wrong
            .declare(
                right.equations().iter().filter(|each| right.class(&each.name).is_none()).cloned().collect(),
            )
            .ok()?;
        Some(wrong)
    }

    fn ty(&self, ty: &Type, declarations: &Declarations) -> Type {
        let go = |part: &Type| with_stack(|| self.ty(part, declarations));
        let ty = match ty.view() {
            TypeView::Named(name, arguments) => {
                TypeKind::Named(name.clone(), arguments.iter().map(go).collect()).into()
            }
            TypeView::Where(body, equations) => {
                let equations =
                    equations.iter().map(|each| Equation { body: go(&each.body), ..each.clone() });
                TypeKind::Where(go(body), equations.collect()).into()
            }
            _ => ty.try_map_parts(|part, _| Ok::<_, ()>(go(part))).unwrap(),
        };
        self.root(&ty, declarations).map_or(ty, Type::from)
    }

    fn root(&self, ty: &Type, declarations: &Declarations) -> Option<TypeKind> {
        use {Mistake::*, TypeView::*};
        let any = || Type::from(TypeKind::Any);
        let longer = |items: &[Type], last: &Type| [items, std::slice::from_ref(last)].concat();
        let for_each_case = |part: &Type, with: &dyn Fn(Type) -> TypeKind| match part.view() {
            Union(cases) => {
                Some(TypeKind::Union(cases.iter().map(|case| with(case.clone()).into()).collect()))
            }
            _ => None,
        };
        Some(match (self.mistake, ty.view()) {
            (TagsConfused, Tag(_, content)) => TypeKind::tag("any", content.clone()),
            (TagIsPair, Tag(name, content)) => TypeKind::Tuple(vec![
                TypeKind::Singleton(Constant::Atom(name.into())).into(),
                content.clone(),
            ]),
            (OneTupleIsItsComponent, Tuple { items: [only], rest: None }) => only.kind().clone(),
            (RestIsNeverEmpty, Tuple { items, rest: Some(rest) }) => {
                TypeKind::tuple(longer(items, rest), Some(rest.clone()))
            }
            (RestCheckedOnce, Tuple { items, rest: Some(rest) }) => TypeKind::Union(vec![
                TypeKind::Tuple(items.to_vec()).into(),
                TypeKind::tuple(longer(items, rest), Some(any())).into(),
            ]),
            (RestDistributes, Tuple { items, rest: Some(rest) }) => {
                for_each_case(rest, &|case| TypeKind::tuple(items.to_vec(), Some(case)))?
            }
            (RightmostDomainWins, Map { fields, domains }) => {
                TypeKind::map(fields.to_vec(), domains.iter().rev().cloned().collect())
            }
            (DomainDistributes, Map { fields, domains: [[keys, values], later @ ..] }) => {
                for_each_case(values, &|case| {
                    TypeKind::map(fields.to_vec(), [&[[keys.clone(), case]], later].concat())
                })?
            }
            (DomainBindsFields, Map { domains: [[keys, values], ..], .. }) if keys.view() == Atom => {
                let bound = TypeKind::map(Vec::new(), vec![[keys.clone(), values.clone()], [any(), any()]]);
                TypeKind::Intersection(vec![ty.clone(), bound.into()])
            }
            (OpenMeansAtoms, Map { fields, domains: [[keys, values]] }) if keys.view() == Any => {
                TypeKind::map(fields.to_vec(), vec![[TypeKind::Atom.into(), values.clone()]])
            }
            (ClassDistributes, Named(name, [argument])) if declarations.class(name).is_some() => {
                for_each_case(argument, &|case| TypeKind::Named(name.clone(), vec![case]))?
            }
            (LookupSkipsDomains, Map { fields, .. }) => TypeKind::map(fields.to_vec(), Vec::new()),
            (PutIgnoresDifference | RemoveIgnoresDifference, Difference(kept, _)) => kept.kind().clone(),
            (MergeOptionalOverwrites, Map { fields, domains }) => TypeKind::map(
                fields.iter().map(|field| Field { optional: false, ..field.clone() }).collect(),
                domains.to_vec(),
            ),
            _ => return None,
        })
    }
}

impl Implementation for Mistaking {
    fn hello(&self) -> &Hello {
        &self.hello
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        // A misreading can leave a recursion unguarded, or a key domain without keys.
        let misread = self.question(question);
        let has_a_meaning = misread.types().iter().all(|ty| check_type(ty, misread.declarations()).is_ok());
        self.fast.ask(if has_a_meaning { &misread } else { question })
    }
}
