//! The usual subtyping algorithm, on disjunctive normal forms, with a switch for each way to get it wrong.

use semsub_conformance::conform::{Breakdown, Implementation};
use semsub_conformance::protocol::{Feature, Hello, Op, Question, Refusal, RefusalKind, Reply};
use semsub_reference::types::Model;
use semsub_spec::{Constant, Integer, Name, Type, TypeKind, with_stack};
use std::collections::{BTreeSet, HashMap, HashSet};

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    /// An "empty" that rested on an assumption is kept when the assumption is refuted.
    StaleAssumption,
    /// It is withdrawn from the running question, but has already gone into the cache for later ones.
    StaleAcrossQuestions,
    /// A goal that is met again counts as inhabited.
    CycleIsInhabited,
    /// Past three levels, a goal counts as empty.
    DepthCutOff,
    /// Two recursive types with the same name count as the same.
    NamesAreCompared,
    /// An argument outside every domain does not refute an arrow into `Any`.
    OmegaForgotten,
    CovariantDomain,
    /// One arrow of an intersection must do alone.
    OverloadsNotCombined,
    /// `(a -> b) & (c -> d)` is read as `a | c -> b & d`.
    OverloadsMerged,
    /// One product of a union must do alone.
    ProductNotDistributed,
    /// `(a, b) | (c, d)` is read as `(a | c, b | d)`.
    ProductsMerged,
    /// A tuple is compared with the start of a longer one.
    LengthIgnored,
    OptionalIsRequired,
    /// Only the labels that are mentioned are compared.
    OtherFieldsForgotten,
    /// Fields are found by binary search, though nothing sorted them.
    LabelsAssumedSorted,
    UpperBoundExcluded,
    /// Integers are clamped to 64 bits.
    IntegersSaturate,
    BooleansAreNotAtoms,
    /// Any variable cancels the negation of any other.
    VariablesConfused,
}

/// An intersection of types (`true`) and negations of types (`false`), by their numbers.
type Goal = BTreeSet<(usize, bool)>;

/// What a product holds at one place: an intersection, and whether the place may be empty.
#[derive(Clone)]
struct Slot(Goal, bool);

const STEPS: usize = 3000;

pub struct Textbook {
    flaw: Option<Flaw>,
    hello: Hello,
    types: Vec<Type>,
    numbers: HashMap<Type, usize>,
    /// The goals that earlier questions found empty.
    cache: HashSet<Goal>,
    /// Those that this question assumes or has found empty, in order.
    assumed: Vec<Goal>,
    withdrawn: Vec<Goal>,
    pending: Vec<Goal>,
    steps: usize,
}

impl Implementation for Textbook {
    fn hello(&self) -> &Hello {
        &self.hello
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        let Question::Subtype { left, right } = question else { unreachable!("it declares only `subtype`") };
        self.steps = 0;
        let mut goal = self.with(&Goal::new(), left, true);
        if *right.kind() != TypeKind::Empty {
            goal = self.with(&goal, right, false);
        }
        let holds = self.is_empty(&goal);
        let (found, withdrawn) = (std::mem::take(&mut self.assumed), std::mem::take(&mut self.withdrawn));
        if self.steps > STEPS {
            return Ok(Err(Refusal::new(RefusalKind::Limit, "too many steps")));
        }
        self.cache.extend(found);
        if self.has(Flaw::StaleAcrossQuestions) {
            self.cache.extend(withdrawn);
        }
        Ok(Ok(holds.into()))
    }

    fn restart(&mut self) {
        *self = Textbook::new(self.flaw);
    }
}

impl Textbook {
    pub fn new(flaw: Option<Flaw>) -> Self {
        let mut hello = Hello::new("textbook", "");
        hello.ops = [Op::Subtype].into();
        let lacking = [Feature::Gradual, Feature::Witnesses, Feature::RefusesText, Feature::RefusesTrees];
        hello.features = hello.features.without(lacking.into_iter().collect());
        let (types, numbers, cache, assumed, withdrawn, pending) = Default::default();
        Textbook { flaw, hello, types, numbers, cache, assumed, withdrawn, pending, steps: 0 }
    }

    fn has(&self, flaw: Flaw) -> bool {
        self.flaw == Some(flaw)
    }

    /// Past the budget every search fails at once, and the answer is thrown away.
    fn step(&mut self) -> bool {
        self.steps += 1;
        self.steps <= STEPS
    }

    fn number(&mut self, ty: &Type) -> usize {
        let key = match ty.kind() {
            TypeKind::Where(name, _)
                if self.has(Flaw::NamesAreCompared) && matches!(name.kind(), TypeKind::Named(..)) =>
            {
                name
            }
            _ => ty,
        };
        if let Some(&number) = self.numbers.get(key) {
            return number;
        }
        let unfolded = Model::default().unfold(ty).unwrap();
        let number = *self.numbers.entry(unfolded.clone()).or_insert_with(|| {
            self.types.push(unfolded);
            self.types.len() - 1
        });
        self.numbers.insert(key.clone(), number);
        number
    }

    fn with(&mut self, goal: &Goal, ty: &Type, positive: bool) -> Goal {
        goal.iter().copied().chain([(self.number(ty), positive)]).collect()
    }

    fn is_empty(&mut self, goal: &Goal) -> bool {
        if self.pending.contains(goal) {
            return !self.has(Flaw::CycleIsInhabited);
        }
        if self.cache.contains(goal) || self.assumed.contains(goal) {
            return true;
        }
        if self.has(Flaw::DepthCutOff) && self.pending.len() > 3 {
            return true;
        }
        let before = self.assumed.len();
        self.pending.push(goal.clone());
        let empty = self.clauses_are_empty(goal.iter().copied().collect(), Vec::new());
        self.pending.pop();
        if empty {
            self.assumed.push(goal.clone());
        } else if !self.has(Flaw::StaleAssumption) {
            self.withdrawn.extend(self.assumed.split_off(before));
        }
        empty
    }

    /// Distributes the connectives in `todo`, and decides each clause.
    fn clauses_are_empty(&mut self, mut todo: Vec<(usize, bool)>, mut clause: Vec<(Type, bool)>) -> bool {
        while let Some((number, positive)) = todo.pop() {
            let ty = self.types[number].clone();
            let (is_meet, operands): (bool, Vec<(&Type, bool)>) = match ty.kind() {
                TypeKind::Any => (true, Vec::new()),
                TypeKind::Empty => (false, Vec::new()),
                TypeKind::Not(inner) => (true, vec![(inner, false)]),
                TypeKind::Difference(s, t) => (true, vec![(s, true), (t, false)]),
                TypeKind::Intersection(types) => (true, types.iter().map(|t| (t, true)).collect()),
                TypeKind::Union(types) => (false, types.iter().map(|t| (t, true)).collect()),
                _ if clause.contains(&(ty.clone(), !positive)) => return true,
                _ => {
                    clause.push((ty, positive));
                    continue;
                }
            };
            let operands: Vec<_> =
                operands.into_iter().map(|(t, sign)| (self.number(t), sign == positive)).collect();
            if is_meet != positive {
                return operands.into_iter().all(|operand| {
                    self.step()
                        && with_stack(|| {
                            self.clauses_are_empty([&todo[..], &[operand]].concat(), clause.clone())
                        })
                });
            }
            todo.extend(operands);
        }
        self.step() && with_stack(|| self.clause_is_empty(&clause))
    }

    fn clause_is_empty(&mut self, clause: &[(Type, bool)]) -> bool {
        let is_variable = |ty: &TypeKind| matches!(ty, TypeKind::Variable(_));
        let side =
            |sign| clause.iter().filter(move |literal| literal.1 == sign).map(|literal| literal.0.kind());
        if self.has(Flaw::VariablesConfused) && side(true).any(is_variable) && side(false).any(is_variable) {
            return true;
        }
        let positives: Vec<_> = side(true).filter(|ty| !is_variable(ty)).collect();
        let Some(&first) = positives.first() else { return false };
        let ignores_length = self.has(Flaw::LengthIgnored);
        let is_alike = |other: &&TypeKind| match (first, other) {
            (TypeKind::Tuple(own), TypeKind::Tuple(other)) => {
                own.len() == other.len() || ignores_length && own.len() > other.len() && !other.is_empty()
            }
            (TypeKind::Tuple(_) | TypeKind::Record { .. } | TypeKind::Arrow(..), _) => {
                std::mem::discriminant(first) == std::mem::discriminant(other)
            }
            _ => true,
        };
        let negatives: Vec<_> = side(false).filter(is_alike).collect();
        !positives.iter().all(is_alike)
            || match first {
                TypeKind::Tuple(_) | TypeKind::Record { .. } => {
                    self.products_are_empty(&positives, &negatives)
                }
                TypeKind::Arrow(..) => {
                    negatives.iter().any(|negative| self.arrows_imply(&positives, negative))
                }
                _ => self.constants_are_empty(&positives, &negatives),
            }
    }

    fn constants_are_empty(&mut self, positives: &[&TypeKind], negatives: &[&TypeKind]) -> bool {
        let one = Integer::from(1);
        let unmentioned = || Name::from("\0");
        let mut candidates =
            vec![Constant::Int(one.clone()), Constant::String(unmentioned()), Constant::Atom(unmentioned())];
        candidates.extend([true, false].map(Constant::bool));
        for basic in positives.iter().chain(negatives) {
            let around = |n: &Integer| [n - &one, n.clone(), n + &one].map(Constant::Int);
            match basic {
                TypeKind::Singleton(Constant::Int(n)) => candidates.extend(around(n)),
                TypeKind::Singleton(constant) => candidates.push(constant.clone()),
                TypeKind::Interval(low, high) => candidates.extend(low.iter().chain(high).flat_map(around)),
                _ => {}
            }
        }
        self.steps += candidates.len() / 8;
        !candidates.iter().any(|c| {
            positives.iter().all(|basic| self.contains(basic, c))
                && !negatives.iter().any(|basic| self.contains(basic, c))
        })
    }

    fn contains(&self, basic: &TypeKind, constant: &Constant) -> bool {
        let read = |n: &Integer| match self.has(Flaw::IntegersSaturate) {
            true => n.clone().clamp(i64::MIN.into(), i64::MAX.into()),
            false => n.clone(),
        };
        let is_boolean = [true, false].map(Constant::bool).contains(constant);
        match (basic, constant) {
            (TypeKind::Singleton(Constant::Int(only)), Constant::Int(n)) => read(only) == read(n),
            (TypeKind::Singleton(only), _) => only == constant,
            (TypeKind::Interval(_, Some(high)), Constant::Int(n))
                if self.has(Flaw::UpperBoundExcluded) && n == high =>
            {
                false
            }
            (TypeKind::Interval(low, high), Constant::Int(n)) => {
                low.iter().all(|low| read(low) <= read(n)) && high.iter().all(|high| read(n) <= read(high))
            }
            (TypeKind::String, Constant::String(_)) => true,
            (TypeKind::Atom, Constant::Atom(_)) => !(is_boolean && self.has(Flaw::BooleansAreNotAtoms)),
            (TypeKind::Bool, _) => is_boolean,
            _ => false,
        }
    }

    /// What a tuple or record asks at each place: a type, and whether the place may be empty.
    fn row(&self, product: &TypeKind, labels: &BTreeSet<Name>) -> Vec<(Type, bool)> {
        let (fields, open) = match product {
            TypeKind::Tuple(types) => return types.iter().map(|ty| (ty.clone(), false)).collect(),
            TypeKind::Record { fields, open } => (fields, *open),
            _ => unreachable!("not a product"),
        };
        let other = (if open { TypeKind::Any } else { TypeKind::Empty }.into(), true);
        let find = |label: &Name| match self.has(Flaw::LabelsAssumedSorted) {
            true => fields.binary_search_by_key(&label, |field| &field.label).ok().map(|at| &fields[at]),
            false => fields.iter().find(|field| field.label == *label),
        };
        let asked =
            |label| find(label).map(|f| (f.ty.clone(), f.optional && !self.has(Flaw::OptionalIsRequired)));
        let rest = (!self.has(Flaw::OtherFieldsForgotten)).then(|| other.clone());
        labels.iter().map(|label| asked(label).unwrap_or(other.clone())).chain(rest).collect()
    }

    fn products_are_empty(&mut self, positives: &[&TypeKind], negatives: &[&TypeKind]) -> bool {
        let mut labels = BTreeSet::new();
        for product in positives.iter().chain(negatives) {
            if let TypeKind::Record { fields, .. } = product {
                labels.extend(fields.iter().map(|field| field.label.clone()));
            }
        }
        let mut slots = vec![Slot(Goal::new(), true); self.row(positives[0], &labels).len()];
        for product in positives {
            for (Slot(goal, may_be_absent), (ty, optional)) in
                slots.iter_mut().zip(self.row(product, &labels))
            {
                (*goal, *may_be_absent) = (self.with(goal, &ty, true), *may_be_absent && optional);
            }
        }
        let rows: Vec<_> = negatives.iter().map(|product| self.row(product, &labels)).collect();
        if slots.iter().any(|slot| self.slot_is_empty(slot)) {
            true
        } else if self.has(Flaw::ProductNotDistributed) {
            rows.chunks(1).any(|row| self.is_covered(&slots, row))
        } else if self.has(Flaw::ProductsMerged) && !rows.is_empty() {
            slots.iter().enumerate().all(|(at, slot)| {
                let rest = rows.iter().fold(slot.clone(), |slot, row| self.outside(&slot, &row[at]));
                self.slot_is_empty(&rest)
            })
        } else {
            self.is_covered(&slots, &rows)
        }
    }

    fn slot_is_empty(&mut self, Slot(goal, may_be_absent): &Slot) -> bool {
        !may_be_absent && self.is_empty(goal)
    }

    fn outside(&mut self, Slot(goal, may_be_absent): &Slot, (ty, optional): &(Type, bool)) -> Slot {
        Slot(self.with(goal, ty, false), *may_be_absent && !optional)
    }

    /// Whether the inhabited product `slots` lies within the union of `rows`.
    fn is_covered(&mut self, slots: &[Slot], rows: &[Vec<(Type, bool)>]) -> bool {
        let Some((row, later)) = rows.split_first() else { return false };
        row.iter().enumerate().all(|(at, asked)| {
            let mut rest = slots.to_vec();
            rest[at] = self.outside(&slots[at], asked);
            self.step() && (self.slot_is_empty(&rest[at]) || with_stack(|| self.is_covered(&rest, later)))
        })
    }

    fn arrows_imply(&mut self, positives: &[&TypeKind], negative: &TypeKind) -> bool {
        let parts = |arrow: &TypeKind| match arrow {
            TypeKind::Arrow(s, t) => (s.clone(), t.clone()),
            _ => unreachable!("not an arrow"),
        };
        let ((s, t), arrows) = (parts(negative), Vec::from_iter(positives.iter().copied().map(parts)));
        let (arguments, results) = (self.with(&Goal::new(), &s, true), self.with(&Goal::new(), &t, false));
        match (self.flaw, &arrows[..]) {
            (Some(Flaw::CovariantDomain), [(own, result)]) => {
                let arguments = self.with(&Goal::new(), own, true);
                self.maps(&arguments, &results, false, &[(s, result.clone())])
            }
            (Some(Flaw::OverloadsNotCombined), _) => {
                arrows.chunks(1).any(|one| self.maps(&arguments, &results, false, one))
            }
            (Some(Flaw::OverloadsMerged), _) => {
                let (domains, codomains) = arrows.into_iter().unzip();
                let merged = (TypeKind::Union(domains).into(), TypeKind::Intersection(codomains).into());
                self.maps(&arguments, &results, false, &[merged])
            }
            _ => self.maps(&arguments, &results, self.has(Flaw::OmegaForgotten), &arrows),
        }
    }

    /// Whether `arrows` keep all `arguments` from all `results`, and from Ω unless that is `ruled_out`.
    fn maps(&mut self, arguments: &Goal, results: &Goal, ruled_out: bool, arrows: &[(Type, Type)]) -> bool {
        if self.is_empty(arguments) || ruled_out && self.is_empty(results) {
            return true;
        }
        let Some(((s, t), later)) = arrows.split_first() else { return false };
        let (outside, within) = (self.with(arguments, s, false), self.with(results, t, true));
        self.step()
            && with_stack(|| {
                self.maps(&outside, results, ruled_out, later) && self.maps(arguments, &within, true, later)
            })
    }
}
