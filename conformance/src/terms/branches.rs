//! Well-typed type-cases and matches, whose branches use what the test has shown.

use super::build::*;
use super::goals::{members, testable};
use super::typed::{Generator, Scope, subtype};
use semsub_reference::programs::accepted;
use semsub_spec::term::{Pattern, PatternForm, PatternKind, Side, System, Term, TermKind, sugar};
use semsub_spec::{Constant, Name, Span, Type, TypeKind, TypeView};

/// A goal that holds the values of `ty` that pass `test`, or `None` if none does.
fn passing(ty: &Type, test: &Type) -> Option<Type> {
    let fails = TypeKind::Not(test.clone()).into();
    let kept: Vec<Type> = members(ty).into_iter().filter(|member| !subtype(member, &fails)).collect();
    (!kept.is_empty()).then(|| union(kept))
}

impl Generator<'_> {
    pub(super) fn type_case(&mut self, scope: &Scope, goal: &Type, size: usize) -> Term {
        if self.dice.one_in(5) {
            let [condition, then, otherwise] =
                [&TypeKind::Bool.into(), goal, goal].map(|ty| self.term(scope, ty, size));
            return case(condition, sugar::truthy(), then, otherwise);
        }
        let (subject, ty) = self.subject(scope, size);
        let member = self.dice.among(&members(&ty)).filter(|member| *member != any());
        let member = member.unwrap_or_else(|| self.goal(&Scope::default(), 0));
        let is_interface =
            matches!(subject.kind(), TermKind::Function(_, semsub_spec::term::Signature::Interface(_), _));
        let tests_arrow =
            self.fragment.system == System::Core && is_interface && member.written_variables().is_empty();
        let test = if tests_arrow { member } else { testable(&member) };
        let binder = self.dice.one_in(4).then(|| self.name());
        let passed = if ty == any() { Some(test.clone()) } else { passing(&ty, &test) };
        let [then, otherwise] = [passed, passing(&ty, &TypeKind::Not(test.clone()).into())].map(|refined| {
            let captured = Vec::from_iter(binder.clone().zip(refined.clone()));
            self.branch(scope, &subject, refined, captured, goal, size)
        });
        TermKind::Case { subject, test, binder, then, otherwise }.into()
    }

    pub(super) fn matching(&mut self, scope: &Scope, goal: &Type, size: usize) -> Term {
        let (subject, ty) = self.subject(scope, size);
        let (mut left, mut arms) = (Some(ty), Vec::new());
        while let Some(ty) = left {
            let (candidates, mut captured) = (members(&ty), Vec::new());
            let member = candidates[self.dice.below(candidates.len())].clone();
            let mut pattern = self.pattern_of(&member, &mut captured);
            // The captures' types are right only if no other member can match.
            let is_exact = passing(&ty, &accepted(&pattern)).is_some_and(|kept| kept == member);
            if !is_exact || arms.len() == 3 {
                let x = self.name();
                (pattern, captured) = (PatternKind::Capture(x.clone()).into(), vec![(x, ty.clone())]);
            }
            let test = accepted(&pattern);
            let body = self.branch(scope, &subject, passing(&ty, &test), captured, goal, size / 2);
            arms.push((pattern, body));
            left = passing(&ty, &TypeKind::Not(test).into());
        }
        TermKind::Match(subject, arms).into()
    }

    /// A pattern that every value of `ty` matches.
    fn pattern_of(&mut self, ty: &Type, captured: &mut Vec<(Name, Type)>) -> Pattern {
        let x = self.fresh("c");
        let capture = Pattern::from(PatternKind::Capture(x.clone()));
        Pattern::from(match (ty.kind(), self.dice.below(4)) {
            (_, 1..) if let TypeView::Tag(tag, content) = ty.view() => {
                return tag_pattern(tag, &self.pattern_of(content, captured));
            }
            (TypeKind::Tuple(types), 1) if self.fragment.later_forms => {
                let first = self.pattern_of(&types[0], captured);
                if !first.variables().is_empty() {
                    return PatternForm::OpenTuple(&[first]).at(Span::default());
                }
                // Without a capture, `(p, ..)` would read back as a type.
                let others = types[1..].iter().map(|_| sugar::wildcard(Span::default()));
                PatternKind::Tuple([first].into_iter().chain(others).collect())
            }
            (TypeKind::Tuple(types), 1..) => {
                PatternKind::Tuple(types.iter().map(|t| self.pattern_of(t, captured)).collect())
            }
            (TypeKind::Record { fields, open }, 1..) => {
                let fields =
                    fields.iter().map(|f| (f.label.clone(), self.pattern_of(&f.ty, captured))).collect();
                PatternKind::Record { fields, open: *open }
            }
            (TypeKind::Union(types), 1 | 2) => {
                captured.push((x, ty.clone()));
                let first = PatternKind::And(capture.clone(), type_pattern(testable(&types[0]))).into();
                PatternKind::Or(first, PatternKind::And(capture, type_pattern(testable(&types[1]))).into())
            }
            (_, 0 | 1) => PatternKind::Type(testable(ty)),
            _ => {
                captured.push((x, ty.clone()));
                PatternKind::And(capture, type_pattern(testable(ty)))
            }
        })
    }

    /// The branch in which the subject has the type `refined`. If none does, it is ill typed.
    fn branch(
        &mut self,
        scope: &Scope,
        subject: &Term,
        refined: Option<Type>,
        captured: Vec<(Name, Type)>,
        goal: &Type,
        size: usize,
    ) -> Term {
        let Some(refined) = refined else {
            return TermKind::Project(Side::First, constant(Constant::nil())).into();
        };
        let mut inner = scope.clone();
        if self.shares_terms() || matches!(subject.kind(), TermKind::Variable(_)) {
            inner.known.push((subject.clone(), refined));
        }
        let inner = captured.iter().fold(inner, |inner, (x, ty)| inner.with(x, ty));
        self.term(&inner, goal, size)
    }
}
