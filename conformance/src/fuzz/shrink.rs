//! Cuts a disagreement down to a small case that shows it on a newly started implementation.

use super::Failure;
use super::expect::{Expectation, Oracle};
use super::report::Counts;
use crate::conform::{self, Implementation, Outcome};
use crate::generate::{shrink_question, shrink_together};
use crate::protocol::{Check, Question};
use crate::suite::Case;
use crate::terms;
use semsub_spec::syntax::Reader;
use std::mem::discriminant;
use std::time::{Duration, Instant};

/// How many smaller cases may be tried.
const TRIES: usize = 20_000;
/// After this long, the next crash or timeout ends the shrinking: each costs a restart, or a wait.
const PATIENCE: Duration = Duration::from_secs(20);

/// The shrunk case, with what went wrong as its note.
pub(super) fn finding(failure: Failure, implementation: &mut dyn Implementation) -> Case {
    let mut shrinker = Shrinker {
        best: failure,
        implementation,
        oracle: Oracle::new(),
        tries: TRIES,
        began: Instant::now(),
    };
    let recurs =
        shrinker.adopt_earlier(Vec::new()) || shrinker.adopt_earlier(shrinker.best.case.earlier.clone());
    if recurs {
        shrinker.drop_earlier();
        while shrinker.shrink_last() || shrinker.shrink_earlier() {}
    }
    let Failure { case, outcome, is_ours } = shrinker.best;
    let remark = match (is_ours, recurs) {
        (true, _) => "\nThis lies between semsub's own two checkers.",
        (_, false) => "\nIt did not recur when the same questions were asked again.",
        _ => "",
    };
    Case { note: format!("{outcome}{remark}"), ..case }
}

struct Shrinker<'a> {
    best: Failure,
    implementation: &'a mut dyn Implementation,
    oracle: Oracle,
    tries: usize,
    began: Instant,
}

impl Shrinker<'_> {
    /// Removes runs of earlier questions, from long ones to single ones.
    fn drop_earlier(&mut self) {
        let mut length = self.best.case.earlier.len() / 2;
        while length > 0 {
            let mut start = 0;
            while let Some((before, after)) = self.best.case.earlier.split_at_checked(start)
                && !after.is_empty()
            {
                if !self.adopt_earlier([before, after.get(length..).unwrap_or_default()].concat()) {
                    start += length;
                }
            }
            length /= 2;
        }
    }

    fn shrink_earlier(&mut self) -> bool {
        let earlier = self.best.case.earlier.clone();
        (0..earlier.len()).any(|at| {
            smaller(&earlier[at])
                .any(|one| self.adopt_earlier([&earlier[..at], &[one], &earlier[at + 1..]].concat()))
        })
    }

    fn shrink_last(&mut self) -> bool {
        let Some(question) = self.best.case.question() else { return false };
        let (hello, earlier) = (self.implementation.hello().clone(), self.best.case.earlier.clone());
        let with_last = |last| [&earlier[..], &[last]].concat();
        let together =
            shrink_together(&if earlier.is_empty() { Vec::new() } else { with_last(question.clone()) });
        let candidates = together.chain(smaller(&question).map(with_last));
        let mut candidates = candidates.filter(|all| all.iter().all(|one| hello.supports(one))).peekable();
        // In a batch, every candidate that hangs would be waited for.
        let is_breakdown = matches!(self.best.outcome, Outcome::Error(_));
        let batch = if is_breakdown { 1 } else { hello.batch_size() };
        while self.tries > 0 && candidates.peek().is_some() {
            let mut cases = Vec::new();
            for mut earlier in candidates.by_ref().take(batch) {
                let Some(question) = earlier.pop() else { continue };
                self.tries = self.tries.saturating_sub(1);
                match self.oracle.expect(&self.best.case.id, &question, &mut Counts::default()) {
                    Expectation::Refuted(case, outcome) if self.best.is_ours && self.is_alike(&outcome) => {
                        self.best = Failure { case, outcome, is_ours: true };
                        return true;
                    }
                    Expectation::Known(case) if !self.best.is_ours => cases.push(Case { earlier, ..case }),
                    _ => {}
                }
            }
            if !is_breakdown {
                // Restarts are slow, so only what fails without one is tried again after one.
                let outcomes = conform::run(self.implementation, &cases, |_| ()).outcomes;
                cases = outcomes
                    .into_iter()
                    .filter(|(_, o)| self.is_alike(o))
                    .map(|(case, _)| case.clone())
                    .collect();
            }
            if cases.into_iter().any(|case| self.adopt(case)) {
                return true;
            }
        }
        false
    }

    fn adopt_earlier(&mut self, earlier: Vec<Question>) -> bool {
        self.best.is_ours || self.adopt(Case { earlier, ..self.best.case.clone() })
    }

    /// Takes `case` as the best so far, if it fails as that did on a newly started implementation.
    fn adopt(&mut self, case: Case) -> bool {
        let Some(tries) = self.tries.checked_sub(1) else { return false };
        self.tries = tries;
        self.implementation.restart();
        let run = conform::run(self.implementation, std::slice::from_ref(&case), |_| ());
        let outcome =
            run.outcomes.into_iter().map(|(_, outcome)| outcome).find(|outcome| self.is_alike(outcome));
        outcome.map(|outcome| self.best = Failure { case, outcome, is_ours: false }).is_some()
    }

    /// Whether `outcome` is the same kind of failure. A late breakdown also ends the search.
    fn is_alike(&mut self, outcome: &Outcome) -> bool {
        if matches!(outcome, Outcome::Error(_)) && self.began.elapsed() > PATIENCE {
            self.tries = 0;
        }
        discriminant(outcome) == discriminant(&self.best.outcome)
            && outcome.fault() == self.best.outcome.fault()
    }
}

fn smaller(question: &Question) -> Box<dyn Iterator<Item = Question>> {
    let Question::Check(check) = question.clone() else { return Box::new(shrink_question(question)) };
    let programs =
        Reader::default().program(&check.program).into_iter().flat_map(|program| terms::shrink(&program));
    Box::new(
        programs.map(move |program| Question::Check(Check { program: program.to_string(), ..check.clone() })),
    )
}
