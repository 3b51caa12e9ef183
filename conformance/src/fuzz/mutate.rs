//! Cases of the suite, changed a little. They have shapes that people wrote and the generators seldom reach.

use crate::conform::Policy;
use crate::generate::shrink::with_types;
use crate::generate::tree::{pair, replace, subtrees};
use crate::generate::{Generator, size};
use crate::protocol::{Feature, Features, Op, Question};
use crate::suite::{self, Point};
use quickcheck::Gen;
use semsub_spec::Type;
use semsub_spec::syntax::check_type;

/// The most nodes in a case that is mutated. The reference decides few larger ones in a fuzzer's budget.
const LARGEST: usize = 80;

/// The written questions about types that a run may ask.
pub(super) struct Seeds {
    questions: Vec<&'static Question>,
    /// Those with recursion or with many nodes, which are few and where crashes and hangs lie.
    intricate: Vec<&'static Question>,
    features: Features,
}

impl Seeds {
    pub fn new(policy: &Policy, features: Features, is_possible: impl Fn(Op) -> bool) -> Self {
        let written =
            suite::built_in().iter().filter(|case| !case.generated && !policy.known.contains(&case.id));
        let mut questions: Vec<&Question> = written
            .filter_map(
                |case| if let Point::Types(question, _) = &case.point { Some(question) } else { None },
            )
            .collect();
        questions.retain(|question| {
            (1..=LARGEST).contains(&nodes(question)) && is_possible(question.op()) && fits(question, features)
        });
        let is_intricate = |question: &&Question| {
            Features::of(question).contains(Feature::Recursion) || nodes(question) > LARGEST / 4
        };
        Seeds { intricate: questions.iter().copied().filter(is_intricate).collect(), questions, features }
    }

    pub fn is_empty(&self) -> bool {
        self.questions.is_empty()
    }

    pub fn mutant(&self, random: &mut Gen) -> Option<Question> {
        let pool = *random.choose(&[&self.questions, &self.intricate])?;
        let question = *random.choose(pool)?;
        let mut types: Vec<Type> = question.types().into_iter().cloned().collect();
        let side = *random.choose(&Vec::from_iter(0..types.len()))?;
        let piece = (*random.choose(&subtrees(&types[side]))?).clone();
        let change = *random.choose(&[0, 1, 2, 3, 4, 5, 6, 7])?;
        let is_relation = question.op() == Op::Subtype;
        let mut generator = Generator::new(random, self.features.answered_by(question.op()));
        match change {
            0 if is_relation => types.reverse(),
            1 if is_relation => {
                let beside = generator.ty();
                types = types.iter().map(|ty| pair(ty, &beside)).collect();
            }
            // The same change wherever the piece stands keeps the two sides related.
            2 | 3 if size(&piece) == 1 => {
                let other = generator.near(&piece);
                types = types.iter().map(|ty| replace(ty, &piece, &other)).collect();
            }
            4 | 5 => types[side] = generator.rewritten(&types[side]),
            _ => types[side] = generator.near(&types[side]),
        }
        let is_well_formed = |ty| check_type(ty, question.declarations()).is_ok();
        let mutant = types.iter().all(is_well_formed).then(|| with_types(question, types.clone()))?;
        fits(&mutant, self.features).then_some(mutant)
    }
}

fn nodes(question: &Question) -> usize {
    question.types().into_iter().map(size).sum()
}

fn fits(question: &Question, features: Features) -> bool {
    Features::of(question).without(features) == Features::default()
}
