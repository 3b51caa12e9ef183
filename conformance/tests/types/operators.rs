use crate::{Asked, check, decided, fast, model};
use quickcheck::TestResult;
use semsub_conformance::protocol::{Answer, Checker, Engine, Op, Question};
use semsub_spec::{Field, Operation, Type, TypeKind};

/// The type that `u` must keep the operand below, in the operator's definition.
fn bound(question: &Question, u: Type) -> Type {
    let any = || Type::from(TypeKind::Any);
    match question.clone() {
        Question::Dom { .. } => TypeKind::Arrow(u, any()),
        Question::Apply { argument, .. } => TypeKind::Arrow(argument, u),
        Question::Project { index, arity, .. } => {
            TypeKind::Tuple((0..arity).map(|at| if at == index { u.clone() } else { any() }).collect())
        }
        Question::Operate(Operation::Project { index, .. }) => {
            TypeKind::tuple([vec![any(); index], vec![u]].concat(), Some(any()))
        }
        Question::Field { label, .. } => {
            TypeKind::Record { fields: vec![Field { label, optional: false, ty: u }], open: true }
        }
        _ => unreachable!("not an operator"),
    }
    .into()
}

/// Both checkers give the same value, which satisfies the definition and is the best that does among
/// some types near it. Decisive where the operator is defined.
fn meets_its_definition<const OP: usize>(Asked(question): Asked<OP>) -> TestResult {
    let Ok(own) = Checker::new(Engine::Reference).answer(&question) else { return TestResult::discard() };
    let (own, value) = match (own, fast(&question)) {
        (Answer::Type(Some(own)), Answer::Type(Some(value))) => (own, value),
        (Answer::Type(None), Answer::Type(None)) => return TestResult::discard(),
        _ => return TestResult::failed(),
    };
    let (model, operand) = (model(), question.types()[0]);
    decided(|| {
        let mut holds =
            model.equivalent(&own, &value)? && model.subtype(operand, &bound(&question, value.clone()))?;
        for u in semsub_conformance::generate::shrink_type(&value).take(8) {
            let is_no_better =
                if OP == Op::Dom as usize { model.subtype(&u, &value) } else { model.subtype(&value, &u) };
            holds &= model.subtype(operand, &bound(&question, u))? == is_no_better?;
        }
        Ok(Some(holds))
    })
}

#[test]
fn dom() {
    check(400, meets_its_definition::<{ Op::Dom as usize }> as fn(_) -> _);
}

#[test]
fn apply() {
    check(400, meets_its_definition::<{ Op::Apply as usize }> as fn(_) -> _);
}

#[test]
fn projections() {
    check(600, meets_its_definition::<{ Op::Project as usize }> as fn(_) -> _);
}
