//! Inference for `unified`, and for its restrictions `implicit` and `occurrence`.
//!
//! One `pass` lets values flow through a definition and leaves a typed tree. Where it meets a mismatch, one `search`
//! tells more cases apart. That is the verdict. Afterwards `show` chooses a type for the reader, and `certify` reads a
//! derivation off the tree.

mod annotate;
mod arms;
mod certify;
mod code;
mod equations;
mod exact;
mod forms;
mod graph;
mod pass;
mod plan;
mod probes;
mod reports;
mod search;
mod show;
mod templates;
mod typing;
mod values;

pub(super) use code::Code;

use super::{Checked, Checker, Limited, Proof, Stop, Typed};
use crate::types::View;
use crate::{Arena, Ty};
use pass::Goal;
use plan::Plan;
use rustc_hash::FxHashMap;
use search::Accepted;
use semsub_spec::term::{Definition, System};
use std::sync::Arc;

/// What is worked out once about the types of an arena.
#[derive(Default)]
pub(super) struct Caches {
    forms: forms::Forms,
    templates: templates::Templates,
    arms: FxHashMap<code::Place, Arc<arms::Arms>>,
    domains: FxHashMap<Ty, (Ty, Arc<[Ty]>)>,
}

impl Caches {
    /// The domain of a function, and those of its arrows.
    fn domains(&mut self, arena: &mut Arena, function: Ty) -> Limited<(Ty, Arc<[Ty]>)> {
        if let Some(known) = self.domains.get(&function) {
            return Ok(known.clone());
        }
        let mut domains = Vec::new();
        for arrow in arena.function_clauses(function)?.into_iter().flatten().flatten() {
            if let View::Arrow(domain, _) = arena.view(arrow)? {
                domains.push(domain);
            }
        }
        let found = (arena.dom(function)?.unwrap_or(Ty::EMPTY), domains.into());
        Ok(self.domains.entry(function).or_insert(found).clone())
    }
}

/// The type to show for a definition. If it has more types than that, it is left in `cx.exact`.
pub(super) fn definition(cx: &mut Checker, definition: &Definition) -> Checked<Typed> {
    let code = Arc::new(Code::new(&definition.term, cx.scope.items.len(), |name| cx.scope.item(name)));
    let has_exact = code
        .variables
        .iter()
        .filter_map(|variable| variable.item)
        .any(|item| cx.exact_scheme(item).is_some());
    let accepted = verdict(cx, &code, has_exact)?;
    let is_annotated = code.states_its_type();
    // No use can instantiate the variables of an annotation in an exact scheme, so there the type shown decides.
    let is_closed = cx.fixed.is_empty();
    let (shown, mut accepted) = show::shown(cx, &code, accepted, has_exact, is_closed)?;
    let is_monomorphic = cx.system == System::Occurrence && code.is_unconditional(0) && !has_exact;
    if is_closed && !is_annotated && !is_monomorphic && (has_exact || !shown.is_exact) {
        cx.exact = Some(code.clone());
    }
    if cx.annotates && cx.system == System::Occurrence {
        cx.annotated = aside(cx, |cx| annotate::form(cx, &code, &mut accepted, shown.ty))?.flatten();
    }
    let mut proof = Proof::default();
    if cx.proofs.wanted {
        proof = aside(cx, |cx| Ok(certify::derivation(cx, &mut accepted, shown.ty)?))?.unwrap_or_default();
    }
    Ok(Typed { ty: shown.ty, proof })
}

/// The types shown for earlier definitions are instances of their schemes, and are cheaper. What holds with them
/// holds with the schemes.
fn verdict(cx: &mut Checker, code: &Arc<Code>, has_exact: bool) -> Checked<Accepted> {
    let mut first = None;
    if has_exact {
        let mut plan = Plan::default();
        match pass::run(cx, code, &mut plan, false, &Goal::Value)? {
            Ok(solved) => return Ok(Accepted { solved, plan, is_exact: false }),
            Err(failure) => first = Some(failure),
        }
    }
    match search::search(cx, code, Plan::default(), has_exact, &Goal::Value)? {
        Ok(accepted) => Ok(accepted),
        Err(failure) => Err(reports::fault(cx, code, failure, first).into()),
    }
}

/// Runs `work` on a budget of its own. The definition stays accepted if that runs out.
fn aside<T>(cx: &mut Checker, work: impl FnOnce(&mut Checker) -> Checked<T>) -> Checked<Option<T>> {
    cx.arena.restart_metering();
    match work(cx) {
        Err(Stop::Limit(limit)) => cx.unfinished = Some(limit),
        outcome => return outcome.map(Some),
    }
    Ok(None)
}
