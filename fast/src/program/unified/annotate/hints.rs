//! What inference found out about each class of subterms, whatever the case that it was in.

use super::super::certify::Plan;
use super::super::outline::Class;
use super::super::trace::{How, TraceId};
use super::super::{Inference, Limited};
use crate::Ty;
use rustc_hash::FxHashMap;
use semsub_spec::term::TermKind;

type Table = FxHashMap<Class, Vec<Ty>>;

#[derive(Default)]
pub(super) struct Hints {
    /// The types to split a subterm by.
    pub splits: Table,
    /// The domains of a function, the types of a recursion, and the types of the items of `@`.
    pub suppositions: Table,
}

impl Hints {
    pub fn new(inference: &mut Inference, root: TraceId) -> Limited<Self> {
        let (mut splits, mut suppositions) = (Vec::new(), Vec::new());
        let record = &inference.record;
        for (trace, types) in Plan::new(record, inference.outline).splits.into_values().flatten() {
            splits.extend(types.into_iter().map(|ty| (trace, ty)));
        }
        let mut pending = vec![root];
        while let Some(trace) = pending.pop() {
            pending.extend(record.children(trace).into_iter().rev());
            match &record.traces[trace].how {
                How::Function(cases, _) => {
                    suppositions.extend(cases.iter().map(|&(domain, _)| (trace, domain)))
                }
                &How::Recursive(binding, _) => suppositions.push((trace, record.bindings[binding].ty)),
                How::Instances(_, all) => {
                    suppositions.extend(all.iter().flatten().map(|&(_, item)| (trace, item)))
                }
                &How::Site(site) => {
                    let site = &record.sites[site];
                    if let TermKind::Case { binder: None, .. } = inference.outline.kind(site.node) {
                        splits
                            .extend(site.branches.iter().skip(1).map(|branch| (site.subject, branch.region)));
                    }
                }
                _ => {}
            }
        }
        splits.sort_unstable();
        Ok(Hints { splits: by_class(inference, splits)?, suppositions: by_class(inference, suppositions)? })
    }
}

fn by_class(inference: &mut Inference, hints: Vec<(TraceId, Ty)>) -> Limited<Table> {
    let mut table = Table::default();
    for (trace, ty) in hints {
        let ty = inference.resolve(ty)?;
        let types =
            table.entry(inference.outline.nodes[inference.record.traces[trace].node].class).or_default();
        inference.cx.arena.spend(types.len())?;
        types.extend((!types.contains(&ty)).then_some(ty));
    }
    Ok(table)
}
