//! `v ∈ t`, for a value in the heap.
//!
//! A type is turned once into a graph of tests. Only casts meet types with variables. Whatever depends on
//! a variable passes, and the cast on each instance checks it.

use super::Ran;
use super::code::Code;
use super::heap::{Kind, Value};
use super::machine::Machine;
use crate::types::View;
use crate::{Arena, Constants, Ty};
use rustc_hash::FxHashMap;
use semsub_spec::{Integer, Limit, Name};

pub(super) type TestId = u32;

enum Test {
    Any,
    /// `List(Any)`, which every pair knows of itself.
    List,
    Function,
    Integers(Option<Integer>, Option<Integer>),
    /// One string, or any.
    String(Option<Name>),
    /// One atom, or any.
    Atom(Option<u32>),
    Arrow(Ty),
    /// A tag, and the test of its content.
    Tag(u32, TestId),
    /// The first components, and each further one if there may be any.
    Tuple(Vec<TestId>, Option<TestId>),
    /// The label of each field, whether it is optional, and its test.
    Record {
        fields: Vec<(u32, bool, TestId)>,
        /// The test of each other field, if there may be any.
        others: Option<TestId>,
    },
    Union(Vec<TestId>),
    Intersection(Vec<TestId>),
    Not(TestId),
}

#[derive(Default)]
pub(super) struct Tests {
    all: Vec<Test>,
    known: FxHashMap<Ty, TestId>,
    /// The types that have a number but no test yet.
    pending: Vec<Ty>,
}

impl Tests {
    /// The types that the tests hold, to be changed.
    pub fn forget_numbers(&mut self) -> impl Iterator<Item = &mut Ty> {
        self.known.clear();
        self.pending.clear();
        self.all.iter_mut().filter_map(|test| if let Test::Arrow(ty) = test { Some(ty) } else { None })
    }

    fn add(&mut self, test: Test) -> TestId {
        self.all.push(test);
        self.all.len() as TestId - 1
    }

    fn union(&mut self, mut cases: Vec<Test>) -> Test {
        match cases.len() {
            1 => cases.remove(0),
            _ => Test::Union(cases.into_iter().map(|case| self.add(case)).collect()),
        }
    }

    fn number(&mut self, ty: Ty) -> TestId {
        self.known.get(&ty).copied().unwrap_or_else(|| {
            let id = self.add(Test::Any);
            self.known.insert(ty, id);
            self.pending.push(ty);
            id
        })
    }

    fn numbers(&mut self, types: Vec<Ty>) -> Vec<TestId> {
        types.into_iter().map(|ty| self.number(ty)).collect()
    }
}

impl Code {
    pub(super) fn test(&mut self, arena: &mut Arena, ty: Ty) -> Result<TestId, Limit> {
        let id = self.tests.number(ty);
        while let Some(ty) = self.tests.pending.pop() {
            let test = arena.metered(|arena| self.test_for(arena, ty));
            // After a limit the type stays pending, so that its placeholder is never consulted.
            let test = test.inspect_err(|_| self.tests.pending.push(ty))?;
            self.tests.all[self.tests.known[&ty] as usize] = test;
        }
        Ok(id)
    }

    fn test_for(&mut self, arena: &mut Arena, ty: Ty) -> Result<Test, Limit> {
        arena.spend(4)?;
        if ty == arena.list(Ty::ANY) {
            return Ok(Test::List);
        }
        let ty = arena.unfold(ty)?;
        let view = arena.view(ty)?;
        if let Some((items, rest)) = view.components() {
            return Ok(Test::Tuple(
                self.tests.numbers(items.to_vec()),
                rest.map(|rest| self.tests.number(rest)),
            ));
        }
        if let Some((fields, others)) = view.fields() {
            let numbered =
                fields.iter().map(|f| (self.names.number(&f.label), f.optional, self.tests.number(f.ty)));
            return Ok(Test::Record {
                fields: numbered.collect(),
                others: others.map(|others| self.tests.number(others)),
            });
        }
        Ok(match view {
            View::Any | View::Variable(_) => Test::Any,
            View::Tag(tag, content) => Test::Tag(self.names.number(&tag), self.tests.number(content)),
            // No term has a class.
            View::Empty | View::Class(..) => Test::Union(Vec::new()),
            View::Constants => arena.constants(ty)?.map_or(Test::Any, |set| self.constants(set)),
            View::Tuple(_)
            | View::RestTuple(..)
            | View::Record { .. }
            | View::Map { .. }
            | View::Row { .. } => {
                unreachable!("handled above")
            }
            View::Arrow(domain, _) if arena.is_empty(domain)? => Test::Function,
            View::Arrow(..) => Test::Arrow(ty),
            View::Union(parts) => Test::Union(self.tests.numbers(parts)),
            View::Intersection(parts) => Test::Intersection(self.tests.numbers(parts)),
            View::Not(inner) if arena.is_closed(inner) => Test::Not(self.tests.number(inner)),
            View::Not(_) => Test::Any,
        })
    }

    fn constants(&mut self, set: Constants) -> Test {
        let mut cases: Vec<Test> =
            set.integers.into_iter().map(|[low, high]| Test::Integers(low, high)).collect();
        let atoms: Vec<_> = set.atoms.iter().map(|name| Test::Atom(Some(self.names.number(name)))).collect();
        let strings = set.strings.into_iter().map(|text| Test::String(Some(text))).collect();
        for (listed, all, has_others) in [
            (strings, Test::String(None), set.has_other_strings),
            (atoms, Test::Atom(None), set.has_other_atoms),
        ] {
            if !has_others {
                cases.extend(listed);
            } else if listed.is_empty() {
                cases.push(all);
            } else {
                let listed = self.tests.union(listed);
                let outside = Test::Not(self.tests.add(listed));
                cases.push(Test::Intersection(vec![self.tests.add(all), self.tests.add(outside)]));
            }
        }
        self.tests.union(cases)
    }
}

/// A test that is under way.
#[derive(Clone, Copy)]
struct Question {
    value: Value,
    test: TestId,
    /// How many of its parts have been asked.
    asked: u32,
    /// How many questions it has taken so far.
    cost: u32,
}

/// What is known of objects. It holds until the heap is collected.
#[derive(Default)]
pub(super) struct Memo {
    /// The answers that were costly, so that a recursion that tests each tail of a list takes linear time.
    answers: FxHashMap<(u32, TestId), bool>,
    pub types: FxHashMap<u32, Ty>,
    /// The arrows that `types` say yes or no to, of every function in them.
    pub decided: Vec<Ty>,
    questions: Vec<Question>,
}

const WORTH_REMEMBERING: u32 = 32;

impl Memo {
    pub fn bytes(&self) -> usize {
        const ENTRY: usize = 32;
        (self.answers.len() + self.types.len()) * ENTRY + size_of_val(&self.questions[..])
    }

    pub fn clear(&mut self) {
        *self = Memo::default();
    }
}

enum Next {
    Answer(bool),
    Ask(Value, TestId),
    /// The next part holds, with nothing to ask.
    Skip,
    Arrow(Ty),
}

impl Machine<'_> {
    #[inline]
    pub(super) fn member(&mut self, value: Value, test: TestId) -> Ran<bool> {
        let (inner, negated) = match self.runtime.code.tests.all[test as usize] {
            Test::Not(inner) => (inner, true),
            _ => (test, false),
        };
        let question = Question { value, test: inner, asked: 0, cost: 0 };
        Ok(negated
            != match self.next(question, true) {
                Next::Answer(answer) => answer,
                _ => self.search(question)?,
            })
    }

    pub(super) fn belongs(&mut self, value: Value, ty: Ty) -> Ran<bool> {
        let test = self.runtime.code.test(&mut self.checker.arena, ty)?;
        self.member(value, test)
    }

    fn search(&mut self, mut question: Question) -> Ran<bool> {
        let (floor, mut latest) = (self.memo.questions.len(), true);
        loop {
            self.spend(1)?;
            let key =
                if let Value::Object(object) = question.value { Some((object, question.test)) } else { None };
            let known =
                key.filter(|_| question.asked == 0).and_then(|key| self.memo.answers.get(&key).copied());
            latest = match known.map_or_else(|| self.next(question, latest), Next::Answer) {
                Next::Ask(value, test) => {
                    self.memo.questions.push(Question { asked: question.asked + 1, ..question });
                    question = Question { value, test, asked: 0, cost: 0 };
                    continue;
                }
                Next::Skip => {
                    (question.asked, latest) = (question.asked + 1, true);
                    continue;
                }
                Next::Answer(answer) => answer,
                Next::Arrow(arrow) => {
                    question.cost = WORTH_REMEMBERING;
                    self.has_arrow(question.value, arrow)?
                }
            };
            if let Some(key) = key.filter(|_| question.cost >= WORTH_REMEMBERING) {
                self.memo.answers.insert(key, latest);
                question.cost = 0;
            }
            if self.memo.questions.len() == floor {
                return Ok(latest);
            }
            let parent = self.memo.questions.pop().unwrap_or(question);
            question = Question { cost: parent.cost.saturating_add(question.cost + 1), ..parent };
        }
    }

    /// What follows, given the `latest` answer if a part has been asked.
    #[inline]
    fn next(&self, Question { value, test, asked, .. }: Question, latest: bool) -> Next {
        let (runtime, heap, index) = (&*self.runtime, &self.runtime.heap, asked as usize);
        let stops_at = |answer| asked > 0 && latest == answer;
        let in_turn = |parts: &[TestId], decisive: bool| match parts.get(index) {
            _ if stops_at(decisive) => Next::Answer(decisive),
            Some(&part) => Next::Ask(value, part),
            None => Next::Answer(!decisive),
        };
        Next::Answer(match &runtime.code.tests.all[test as usize] {
            Test::Any => true,
            Test::List => heap.is_list(value),
            Test::Function => heap.is_function(value),
            Test::Integers(low, high) => heap.as_integer(value).is_some_and(|n| {
                low.as_ref().is_none_or(|low| *low <= n) && high.as_ref().is_none_or(|high| n <= *high)
            }),
            Test::String(only) => {
                heap.as_string(value).is_some_and(|text| only.as_ref().is_none_or(|only| only == text))
            }
            Test::Atom(only) => matches!(value, Value::Atom(atom) if only.is_none_or(|only| only == atom)),
            Test::Arrow(arrow) if heap.is_function(value) => return Next::Arrow(*arrow),
            Test::Arrow(_) => false,
            Test::Not(inner) if asked == 0 => return Next::Ask(value, *inner),
            Test::Not(_) => !latest,
            Test::Union(parts) => return in_turn(parts, true),
            Test::Intersection(parts) => return in_turn(parts, false),
            _ if stops_at(false) => false,
            Test::Tag(tag, content) => match heap.open(value) {
                Some((Kind::Tagged(own), &[inner])) if own == *tag && asked == 0 => {
                    return Next::Ask(inner, *content);
                }
                _ => asked > 0,
            },
            Test::Tuple(parts, rest) => {
                let fits = |values: &&[Value]| {
                    values.len() == parts.len() || (rest.is_some() && values.len() > parts.len())
                };
                let values = heap.components(value).filter(fits);
                match values.and_then(|values| values.get(index)).zip(parts.get(index).or(rest.as_ref())) {
                    Some((&component, &test)) => return Next::Ask(component, test),
                    None => values.is_some(),
                }
            }
            Test::Record { fields, others } => match (heap.open(value), fields.get(index)) {
                (Some((Kind::Record(_), _)), Some(&(label, optional, test))) => {
                    match runtime.field(value, label) {
                        Some(field) => return Next::Ask(field, test),
                        None if optional => return Next::Skip,
                        None => false,
                    }
                }
                (Some((Kind::Record(layout), values)), None) => {
                    let labels = runtime.code.layouts.get(layout);
                    let is_listed = |label: &u32| fields.iter().any(|field| field.0 == *label);
                    let position = index - fields.len();
                    match *others {
                        None => labels.iter().all(is_listed),
                        Some(test)
                            if position == labels.len()
                                || matches!(runtime.code.tests.all[test as usize], Test::Any) =>
                        {
                            true
                        }
                        Some(_) if is_listed(&labels[position]) => return Next::Skip,
                        Some(test) => return Next::Ask(values[position], test),
                    }
                }
                _ => false,
            },
        })
    }
}
