//! What the reference expects of a generated program.
//!
//! It cannot search for derivations, so it has four ways to a verdict: its own checker for monomorphic
//! `core`; a derivation from the fast checker, which it verifies; an evaluation that goes wrong; and ML's
//! inference, since `implicit` and `unified` must accept what that types.

use super::counts::Counts;
use super::expect::{Expectation, settings};
use crate::conform::{FaultKind, Outcome};
use crate::programs::{self, Problem, Report, Task};
use crate::protocol::{Answer, Check, Engine, Entry, Feature, Features, Question};
use crate::suite::Case;
use crate::terms::ml;
use semsub_reference::programs::{self as reference, Failure, Machine, Outcome as Ending, Refusal};
use semsub_reference::types::{free_variables, substitute};
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Item, Program, System, Term, TermKind};
use semsub_spec::{Type, TypeKind};

/// Reductions for one definition, over all its choices.
const STEPS: u64 = 400;

/// A program is cut short before the first definition that the reference cannot decide.
pub(super) fn expect(id: &str, check: &Check, counts: &mut Counts) -> Expectation {
    let Ok(mut program) = Reader::default().program(&check.program) else { return Expectation::Unknown };
    let task = Task { verify: true, derive: true, ..Task::new(Engine::Fast, check.system) };
    let Ok(reports) = programs::check(&program, task, &settings()) else { return Expectation::Unknown };
    let is_gradual = Features::of(&Question::Check(check.clone())).contains(Feature::Gradual);
    let is_core = check.system == Some(System::Core);
    let is_ml =
        matches!(check.system, Some(System::Implicit | System::Unified)) && ml::types(&program).is_some();
    let mut literal = if is_core { reference::algorithmic(&program) } else { Vec::new() }.into_iter();

    let (mut entries, mut items, mut lets, mut refuted) = (Vec::new(), 0, 0, None);
    let (mut all_end, mut all_have_values) = (true, true);
    for (report, item) in reports.zip(&program.items) {
        if let Item::Let(definition) = item {
            let endings = endings(&program, lets);
            lets += 1;
            // Without its casts, a gradual program may go wrong. So may one that uses a rejected name.
            let telling = if is_gradual || !all_have_values { &[][..] } else { &endings };
            let promised = report.outcome.as_ref().ok().or(definition.annotation().map(|scheme| &scheme.ty));
            let wrong = telling.iter().find_map(|ending| goes_wrong(&program, ending, promised));
            let known = verdict(&report, literal.next(), wrong, &mut refuted);
            let Some(error) = known.or(is_ml.then_some(None)) else { break };
            let mut entry = Entry { name: definition.name.to_string(), error, ..Entry::default() };
            if entry.error.is_none() {
                report.derivation.iter().for_each(|derivation| counts.derived(derivation));
                all_end &= !endings.contains(&Ending::Unfinished);
                match telling {
                    [Ending::Value(value)] => entry.value = Some(shown(value)),
                    [Ending::Failure(Failure::DivisionByZero)] => {
                        entry.failure = Some("division by zero".into())
                    }
                    [Ending::Failure(failure @ Failure::Raised(_))] => {
                        entry.failure = Some(failure.to_string())
                    }
                    _ => {}
                }
            }
            all_have_values &= entry.value.is_some();
            entries.extend((!item.is_implied()).then_some(entry));
        }
        items += 1;
        if refuted.is_some() {
            break;
        }
    }
    if entries.is_empty() {
        return Expectation::Unknown;
    }
    program.items.truncate(items);
    program.system = None;
    let run = check.run && all_end;
    if !run {
        entries.iter_mut().for_each(|entry| (entry.value, entry.failure) = (None, None));
    }
    let check = Check { program: program.to_string(), system: check.system, verify: refuted.is_some(), run };
    let case = Case::generated(id, Vec::new(), Question::Check(check), Answer::Definitions(entries));
    match refuted {
        Some(why) => Expectation::Refuted(case, Outcome::wrong(FaultKind::Unsound, why)),
        None => Expectation::Known(case),
    }
}

/// Why the definition must be rejected, or `Some(None)` if it must be accepted. Where the fast checker
/// accepts it against the evidence, `refuted` says so.
fn verdict(
    report: &Report,
    literal: Option<Result<Type, Refusal>>,
    wrong: Option<String>,
    refuted: &mut Option<String>,
) -> Option<Option<String>> {
    let name = &report.name;
    *refuted = match (&report.outcome, &report.verified, &wrong) {
        (Ok(ty), _, Some(wrong)) => Some(format!("`{name}` has the type {ty:.200}, but {wrong}")),
        (Ok(_), Some(Err(refusal @ Refusal::Invalid(_))), _) => {
            Some(format!("the derivation of `{name}`: {refusal}"))
        }
        _ => None,
    };
    match (&report.outcome, literal) {
        (Err(Problem::Limit(_)), _) => None,
        _ if wrong.is_some() => Some(wrong),
        (Ok(_), _) if refuted.is_some() || report.verified == Some(Ok(())) => Some(None),
        (_, Some(Ok(_))) => Some(None),
        (_, Some(Err(refusal @ Refusal::Invalid(_)))) => Some(Some(refusal.to_string())),
        _ => None,
    }
}

fn endings(program: &Program, index: usize) -> Vec<Ending> {
    let machine = Machine::new(&program.declarations);
    let endings = reference::close(program, index).and_then(|term| machine.outcomes(&term, STEPS).ok());
    endings.unwrap_or_else(|| vec![Ending::Unfinished])
}

/// How an evaluation contradicts being well typed, with the type `promised`.
fn goes_wrong(program: &Program, ending: &Ending, promised: Option<&Type>) -> Option<String> {
    match (ending, promised) {
        (Ending::Stuck(term), _) => Some(format!("its evaluation is stuck at {term:.200}")),
        (Ending::Value(value), Some(ty)) if !has_function(value) => {
            // A type scheme promises all its instances.
            let instance = |image: TypeKind| {
                substitute(
                    ty,
                    &free_variables(ty).into_iter().map(|name| (name, image.clone().into())).collect(),
                )
            };
            let is_outside = |ty| Machine::new(&program.declarations).has_type(value, &ty) == Ok(Some(false));
            let is_wrong = [TypeKind::Any, TypeKind::Empty].map(instance).into_iter().any(is_outside);
            is_wrong.then(|| format!("it evaluates to {value:.200}"))
        }
        _ => None,
    }
}

fn is_data(value: &Term) -> bool {
    matches!(value.kind(), TermKind::Constant(_) | TermKind::Tuple(_) | TermKind::Record(_))
        || value.kind().as_tagged().is_some()
}

fn has_function(value: &Term) -> bool {
    let mut found = !is_data(value);
    value.kind().for_each_child(|child| found = found || has_function(child));
    found
}

/// A value as a reply shows it, with `<fun>` for each function.
fn shown(value: &Term) -> String {
    const STAND_IN: &str = "a_function";
    fn hide(value: &Term) -> Term {
        if is_data(value) { value.kind().map_children(hide) } else { TermKind::Variable(STAND_IN.into()) }
            .into()
    }
    hide(value).to_string().replace(STAND_IN, "<fun>")
}
