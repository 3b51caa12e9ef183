//! The generators make what they promise: without that, the other properties say little.

use crate::{Asked, SUBTYPE, is_subtype, model, random, setting, static_features};
use quickcheck::Arbitrary;
use semsub_conformance::generate::{Generator, shrink_question};
use semsub_conformance::protocol::{Feature, Features, Op, Question};
use semsub_spec::syntax::Reader;

#[test]
fn both_verdicts_are_common() {
    let mut random = random();
    let holds = |asked: Asked<SUBTYPE>| is_subtype(asked.sides().0, asked.sides().1);
    let yes = (0..1000).filter(|_| holds(Asked::arbitrary(&mut random))).count();
    assert!((300..700).contains(&yes), "{yes} of 1000 hold");
}

#[test]
fn rewriting_keeps_the_meaning() {
    let mut random = random();
    let (cases, mut changed) = (2000 * setting("SEMSUB_SCALE"), 0);
    for _ in 0..cases {
        let mut generator = Generator::new(&mut random, static_features());
        let ty = generator.ty();
        let same = generator.rewritten(&ty);
        changed += u64::from(same != ty);
        assert_ne!(model().equivalent(&ty, &same), Ok(false), "{ty} == {same}");
    }
    assert!(changed > cases * 3 / 4, "only {changed} changed");
}

#[test]
fn questions_parse_back_and_keep_to_their_features() {
    let mut random = random();
    let (mut made, mut reached) = (0, Vec::new());
    for &op in Op::ALL.iter().cycle().take(300 * Op::ALL.len()) {
        let features: Features =
            Features::all().iter().filter(|_| *random.choose(&[true, true, false]).unwrap()).collect();
        let Some(question) = Generator::new(&mut random, features).question(op) else { continue };
        assert_eq!(Features::of(&question).without(features), Features::default(), "{question}");
        let read = Reader::default().inquiry(&question.to_string()).unwrap();
        assert_eq!(Question::from_inquiry(read)[0].to_string(), question.to_string());
        reached.extend(Features::of(&question).iter());
        made += 1;
    }
    assert!(made > 2400, "only {made} questions");
    for feature in
        Feature::ALL.iter().filter(|feature| !(Feature::Witnesses..=Feature::RefusesTrees).contains(feature))
    {
        assert!(reached.contains(feature) || *feature == Feature::Language2, "no question needs {feature}");
    }
}

#[test]
fn shrinking_ends_at_a_small_question() {
    let mut random = random();
    let fails = |asked: &Asked<SUBTYPE>| !is_subtype(asked.sides().0, asked.sides().1);
    let failing: Vec<_> = (0..60).map(|_| Asked::arbitrary(&mut random)).filter(fails).collect();
    assert!(failing.len() > 10);
    for mut asked in failing {
        while let Some(smaller) = shrink_question(&asked.0).map(Asked).find(fails) {
            asked = smaller;
        }
        assert_eq!(asked.0.to_string(), "Any <= Empty");
    }
}
