//! Running a definition with the reference, one reduction at a time.

use super::Report;
use quickcheck::{Arbitrary, Gen};
use semsub_fast::eval::{Cause, Failure, Options};
use semsub_reference::programs::{self as reference, Machine, Progress, close};
use semsub_spec::term::{Definition, Item, Program, Term};
use semsub_spec::{Limit, Resource, Span, TypeKind};

/// A program as it runs: with its casts, and with only a declaration for each definition that was not
/// accepted.
pub struct Runnable {
    program: Program,
}

impl Runnable {
    /// `reports` are those of all the items of `program`.
    pub fn new(program: &Program, reports: &[Report]) -> Self {
        let item = |(item, report): (&Item, &Report)| match (item, &report.outcome) {
            (Item::Let(definition), Ok(_)) => {
                let term = report.with_casts.as_ref().unwrap_or(&definition.term).clone();
                Item::Let(Definition { term, ..definition.clone() })
            }
            _ => Item::Val { name: report.name.clone(), span: report.span, ty: TypeKind::Any.into() },
        };
        let items = program.items.iter().zip(reports).map(item).collect();
        Runnable {
            program: Program { items, system: program.system, declarations: program.declarations.clone() },
        }
    }

    /// The term of item number `position`, under the definitions that it needs, and then each term that it
    /// reduces to. The last is a value or a failure. There is none unless the item is an accepted `let`.
    pub fn reductions(
        &self,
        position: usize,
        options: Options,
    ) -> impl Iterator<Item = Result<Term, Failure>> {
        let items = &self.program.items;
        let (first, span) = match items.get(position) {
            Some(Item::Let(definition)) => {
                let index = items[..position].iter().filter(|item| matches!(item, Item::Let(_))).count();
                (close(&self.program, index), definition.span)
            }
            _ => (None, Span::default()),
        };
        let machine = Machine::new(&self.program.declarations);
        let (mut random, mut steps) = (Gen::from_size_and_seed(1, options.seed), 0);
        std::iter::successors(first.map(Ok), move |last| {
            let limit = |limit| Some(Err(Failure::new(span, Cause::Limit(limit))));
            steps += 1;
            match machine.step(last.as_ref().ok()?) {
                Ok(Progress::Value) => None,
                _ if steps > options.steps => {
                    limit(Limit { resource: Resource::Steps, allowed: options.steps })
                }
                Ok(Progress::Next(mut next)) => {
                    let second = next.len() > 1 && bool::arbitrary(&mut random);
                    Some(Ok(next.swap_remove(usize::from(second))))
                }
                Ok(Progress::Failure(failure)) => Some(Err(translated(failure, span))),
                Ok(Progress::Stuck) => Some(Err(Failure::new(span, Cause::Stuck))),
                Err(reached) => limit(reached),
            }
        })
    }
}

fn translated(failure: reference::Failure, definition: Span) -> Failure {
    match failure {
        reference::Failure::DivisionByZero => Failure::new(definition, Cause::DivisionByZero),
        reference::Failure::Undefined(name) => Failure::new(definition, Cause::Undefined(name)),
        reference::Failure::Raised(message) => Failure::new(definition, Cause::Raised(message)),
        reference::Failure::Cast(span) => {
            Failure::new(span, Cause::Cast("the value is not in its target".into()))
        }
        _ => Failure::new(definition, Cause::Undetermined),
    }
}
