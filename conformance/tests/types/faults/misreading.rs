//! Faults beyond subtyping: the fast checker, given the question that a faulty one would really answer,
//! or with its answer spoilt as a faulty one would spoil it.

use semsub_conformance::conform::{Breakdown, Implementation};
use semsub_conformance::fuzz;
use semsub_conformance::protocol::{Answer, Check, Feature, Hello, Op, Question, Reply};
use semsub_reference::programs;
use semsub_reference::types::substitute;
use semsub_spec::syntax::{Reader, parse_type};
use semsub_spec::term::{Item, PatternKind, Term, TermKind};
use semsub_spec::{Element, Substitution, Type, TypeKind, with_stack};

#[derive(Clone, Copy, PartialEq)]
pub enum Slip {
    /// Tallying stops at the first solution.
    LostSolution,
    /// It refuses recursive solutions, as unification does.
    OccursCheck,
    /// It gives each variable its lower bound, with no room to grow.
    LeastSolutionOnly,
    FixedIgnored,
    /// A union of functions takes what any of them takes.
    DomainOfUnionIsUnion,
    /// An argument need only meet the domain.
    ArgumentOnlyOverlaps,
    /// The tuples taken away from a type still count in its projection.
    ProjectionIgnoresDifference,
    /// A field that may be absent is read as if it were there.
    OptionalFieldIsRead,
    WitnessLosesLabels,
    /// The printer leaves out the brackets around an arrow in a domain.
    BracketsNotPrinted,
    /// `?` is read as `Any`.
    UnknownIsAny,
    /// The cases into which a test splits its subject do not cover it: the one where it fails is lost.
    UnsoundSplit,
    MatchNeedNotCover,
    /// A `let` is typed only when its variable is used, as if it were lazy.
    UnusedLetUnchecked,
    /// Testing or matching a variable tells the branches nothing about it.
    TestDoesNotRefine,
}

pub struct Misreading {
    slip: Slip,
    hello: Hello,
    fast: Box<dyn Implementation>,
}

impl Misreading {
    pub fn new(slip: Slip) -> Self {
        use Slip::*;
        let mut hello = Hello::new("misreading", "");
        let lacking = [Feature::Run, Feature::Warnings, Feature::RefusesText, Feature::RefusesTrees];
        hello.features = hello.features.without(lacking.into_iter().collect());
        hello.ops = [match slip {
            LostSolution | OccursCheck | LeastSolutionOnly | FixedIgnored => Op::Tally,
            DomainOfUnionIsUnion => Op::Dom,
            ArgumentOnlyOverlaps => Op::Apply,
            ProjectionIgnoresDifference | OptionalFieldIsRead => Op::Project,
            WitnessLosesLabels | UnknownIsAny => Op::Subtype,
            BracketsNotPrinted => Op::Simplify,
            UnsoundSplit | MatchNeedNotCover | UnusedLetUnchecked | TestDoesNotRefine => Op::Check,
        }]
        .into();
        Misreading { slip, hello, fast: fuzz::fast() }
    }

    fn misread(&mut self, question: Question) -> Question {
        let meet = |s, t| TypeKind::Intersection(vec![s, t]).into();
        match (self.slip, question) {
            (Slip::FixedIgnored, Question::Tally { constraints, .. }) => {
                Question::Tally { constraints, fixed: Vec::new() }
            }
            (Slip::DomainOfUnionIsUnion, Question::Dom { function }) => match function.kind() {
                TypeKind::Union(cases)
                    if cases.iter().all(|case| matches!(case.kind(), TypeKind::Arrow(..))) =>
                {
                    Question::Dom { function: TypeKind::Intersection(cases.clone()).into() }
                }
                _ => Question::Dom { function },
            },
            (Slip::ArgumentOnlyOverlaps, Question::Apply { function, mut argument }) => {
                if let Ok(Ok(Answer::Type(Some(domain)))) =
                    self.fast.ask(&Question::Dom { function: function.clone() })
                {
                    let (left, right) = (meet(argument.clone(), domain), TypeKind::Empty.into());
                    if self.fast.ask(&Question::Subtype { left: Type::clone(&left), right })
                        != Ok(Ok(Answer::Yes))
                    {
                        argument = left;
                    }
                }
                Question::Apply { function, argument }
            }
            (Slip::ProjectionIgnoresDifference, Question::Project { tuple, index, arity }) => {
                match tuple.kind() {
                    TypeKind::Difference(kept, _) => Question::Project { tuple: kept.clone(), index, arity },
                    _ => Question::Project { tuple, index, arity },
                }
            }
            (Slip::OptionalFieldIsRead, Question::Field { record, label }) => {
                Question::Field { record: parse_type(&record.to_string().replace("?:", ":")).unwrap(), label }
            }
            (Slip::UnknownIsAny, Question::Subtype { left, right }) => {
                let read = |ty: Type| {
                    parse_type(&ty.to_string().replace("?:", "\0").replace('?', "Any").replace('\0', "?:"))
                };
                Question::Subtype { left: read(left).unwrap(), right: read(right).unwrap() }
            }
            (_, Question::Check(check)) => {
                let Ok(mut program) = Reader::default().program(&check.program) else {
                    return Question::Check(check);
                };
                for item in &mut program.items {
                    if let Item::Let(definition) = item {
                        definition.term = self.misread_term(&definition.term);
                    }
                }
                let ty = parse_type("Any -> Empty").unwrap();
                program.items.insert(0, Item::Val { name: "never".into(), span: Default::default(), ty });
                Question::Check(Check { program: program.to_string(), verify: false, ..check })
            }
            (_, question) => question,
        }
    }

    fn misread_term(&self, term: &Term) -> Term {
        let never = || Reader::default().term("never 0").unwrap();
        let mut node = with_stack(|| term.kind().map_children(|child| self.misread_term(child)));
        match (self.slip, &mut node) {
            (Slip::UnsoundSplit, TermKind::Case { otherwise, .. }) => *otherwise = never(),
            (Slip::MatchNeedNotCover, TermKind::Match(_, branches)) => {
                branches.push((PatternKind::Type(TypeKind::Any.into()).into(), never()));
            }
            (Slip::UnusedLetUnchecked, TermKind::Let(x, _, body))
                if !programs::free_variables(body).contains(x) =>
            {
                return body.clone();
            }
            (Slip::TestDoesNotRefine, TermKind::Case { subject, .. } | TermKind::Match(subject, _)) => {
                if let TermKind::Variable(x) = subject.kind()
                    && let Ok(copy) = Reader::default().term(&format!("{{copy = {x}}}.copy"))
                    && !x.starts_with('$')
                {
                    *subject = copy;
                }
            }
            _ => {}
        }
        node.into()
    }

    fn spoil(&self, question: &Question, answer: Answer) -> Answer {
        match (self.slip, answer) {
            (Slip::LostSolution, Answer::Solutions(all)) => {
                Answer::Solutions(all.into_iter().take(1).collect())
            }
            (Slip::OccursCheck, Answer::Solutions(mut all)) => {
                let is_recursive =
                    |ty: &Type| ["where", "List"].iter().any(|word| ty.to_string().contains(word));
                if !question.types().into_iter().any(is_recursive) {
                    all.retain(|solution| !solution.values().any(is_recursive));
                }
                Answer::Solutions(all)
            }
            (Slip::LeastSolutionOnly, Answer::Solutions(all)) => {
                let lower = |solution: Substitution| {
                    let nothing =
                        solution.keys().map(|name| (name.clone(), TypeKind::Empty.into())).collect();
                    solution.into_iter().map(|(name, ty)| (name, substitute(&ty, &nothing))).collect()
                };
                Answer::Solutions(all.into_iter().map(lower).collect())
            }
            (Slip::WitnessLosesLabels, Answer::No(Some(witness))) => {
                Answer::No(Some(Element::from(witness.kind().shape.clone())))
            }
            (Slip::BracketsNotPrinted, Answer::Type(Some(ty))) => Answer::Type(Some(match ty.kind() {
                TypeKind::Arrow(s, t) => parse_type(&format!("{s} -> {t}")).unwrap_or(ty),
                _ => ty,
            })),
            (_, answer) => answer,
        }
    }
}

impl Implementation for Misreading {
    fn hello(&self) -> &Hello {
        &self.hello
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        let misread = self.misread(question.clone());
        Ok(self.fast.ask(&misread)?.map(|answer| self.spoil(question, answer)))
    }
}
