//! The implicit system: reconstruction with let-polymorphism.
//!
//! A definition is first typed directly: each constraint is solved as it is met, every branch that may
//! be taken is typed, and each `let` is generalized. That finds the type that a reader expects. If it
//! fails, or leaves a branch or a function unusable, a search follows that has all the freedom of the
//! constraint rules: it may rule a branch out, and it types a `let` anew at each use.

mod bindings;
mod branches;
mod demands;
mod functions;
mod generalization;
mod instances;
mod presentation;
mod terms;

use super::{Checked, Checker, Fault, Stop, Typed, unfolding};
use crate::Ty;
use crate::types::store::{Level, Store, Way};
use semsub_spec::Span;
use semsub_spec::term::{Definition, Term};

/// One search may take this fraction of the work budget. Past that, the direct verdict stands.
const SEARCH_SHARE: u64 = 25;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mode {
    #[default]
    Direct,
    Search,
}

/// What the term at hand is typed for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Purpose {
    /// It is the definition's own text.
    #[default]
    Own,
    /// It is bound by a `let`, and is typed again for a use.
    Use,
    /// It is an earlier definition, which must have some type even if it is not used.
    Earlier,
}

/// One attempt at a definition.
#[derive(Default)]
struct State {
    mode: Mode,
    purpose: Purpose,
    store: Store,
    level: Level,
    /// The definition's term, in a search.
    root: Option<Term>,
    /// How many of the `let`s ahead are earlier definitions.
    unfolded: usize,
    demands: Vec<demands::Demand>,
    /// Whether the attempt failed on a constraint, rather than on a fault that no search can mend.
    has_clashed: bool,
    /// The constraints of the branches under way that the search may rule out, innermost last.
    guarded: Vec<Way>,
    labels: u32,
    retyped: Vec<bindings::Retyped>,
    notes: instances::Notes,
    probes: Vec<generalization::Probe>,
    /// The probes that no solution leaves a value.
    dead: Vec<generalization::Probe>,
    /// Whether each branch of a `match` was live, each time that it was met.
    branches: Vec<(Span, bool)>,
}

struct Inference<'a> {
    cx: &'a mut Checker,
    state: &'a mut State,
}

pub(super) fn definition(cx: &mut Checker, definition: &Definition) -> Checked<Typed> {
    let term = &definition.term;
    let mut direct = State::default();
    let mut first = attempt(cx, &mut direct, term, None);
    let may_improve = match &first {
        Ok(_) => !direct.dead.is_empty(),
        Err(stop) => matches!(stop, Stop::Error(_)) && direct.has_clashed,
    };
    let found = if may_improve { search(cx, term, first.is_ok())? } else { Found::Nothing };
    let Found::Typing(typed, state) = found else {
        if let (Found::Unknown, Err(Stop::Error(fault))) = (found, &mut first) {
            fault.help =
                Some("the search for other solutions was cut short; `--max-work` allows it more".into());
        }
        direct.report(cx, None);
        return presentation::finish(cx, term, first?, &direct);
    };
    state.report(cx, if let Err(Stop::Error(fault)) = first { Some(*fault) } else { None });
    presentation::finish(cx, term, typed, &state)
}

fn attempt(cx: &mut Checker, state: &mut State, term: &Term, expected: Option<Ty>) -> Checked<Typed> {
    Inference { cx, state }.generalized(term, expected).map(|(typed, _)| typed)
}

enum Found {
    Typing(Typed, Box<State>),
    Nothing,
    /// The effort ran out.
    Unknown,
}

/// Searches with as many of the earlier definitions unfolded as the effort allows.
fn search(cx: &mut Checker, term: &Term, is_typed: bool) -> Checked<Found> {
    let effort = cx.arena.budget().work / SEARCH_SHARE / if is_typed { 4 } else { 1 };
    let mut found = Found::Nothing;
    for (program, unfolded) in unfolding::programs(cx, term)? {
        let (store, root) = (Store::new(true), Some(term.clone()));
        let mut state = State { mode: Mode::Search, store, root, unfolded, ..State::default() };
        let whole = cx.arena.set_aside(effort);
        let outcome = attempt(cx, &mut state, &program, None);
        cx.arena.resume(whole)?;
        match outcome {
            Ok(typed) => return Ok(Found::Typing(typed, Box::new(state))),
            Err(Stop::Error(_)) => break,
            Err(Stop::Limit(_)) => found = Found::Unknown,
        }
    }
    Ok(found)
}

impl State {
    /// Warns of what can never run. `avoided` is the error that the direct attempt met.
    fn report(&self, cx: &mut Checker, avoided: Option<Fault>) {
        self.branches.iter().for_each(|&(span, is_live)| cx.note_branch(span, is_live));
        for probe in &self.dead {
            let warning = probe.warning().map(|fault| cx.diagnose(fault));
            cx.warnings.extend(warning);
        }
        if let Some(fault) = avoided.filter(|_| !self.dead.is_empty()) {
            let help = "the definition is accepted only for the arguments that never lead here";
            let warning = cx.diagnose(fault.with_help(help));
            cx.warnings.push(warning);
        }
    }
}
