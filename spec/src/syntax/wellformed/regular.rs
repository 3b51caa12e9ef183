//! A type must unfold to finitely many distinct subtrees: no parameter may come back to itself inside a
//! larger argument.

use super::Id;
use crate::syntax::Error;
use crate::{Name, Span};

/// What `from` stands for becomes part of what `to` stands for.
pub(super) struct Flow<'a> {
    pub from: Id,
    pub to: Id,
    /// The use whose argument holds `from` as a proper part.
    pub growth: Option<(&'a Name, Span)>,
}

pub(super) fn check(count: usize, flows: &[Flow]) -> Result<(), Error> {
    if flows.iter().all(|flow| flow.growth.is_none()) {
        return Ok(());
    }
    let component = components(count, flows);
    let mut cyclic = flows.iter().filter(|flow| component[flow.from] == component[flow.to]);
    cyclic.find_map(|flow| flow.growth).map_or(Ok(()), |(name, span)| {
        let message = format!("`{name}` has no finite unfolding: its argument grows at each recursion");
        Err(Error::invalid(span, message))
    })
}

/// A representative of each node's strongly connected component, by Kosaraju's two searches.
fn components(count: usize, flows: &[Flow]) -> Vec<Option<Id>> {
    let (mut successors, mut predecessors) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for flow in flows {
        successors[flow.from].push(flow.to);
        predecessors[flow.to].push(flow.from);
    }
    let (mut visited, mut finished) = (vec![false; count], Vec::new());
    let mut pending: Vec<_> = (0..count).map(|id| (id, false)).collect();
    while let Some((id, leaving)) = pending.pop() {
        if leaving {
            finished.push(id);
        } else if !std::mem::replace(&mut visited[id], true) {
            pending.push((id, true));
            pending.extend(successors[id].iter().map(|&next| (next, false)));
        }
    }
    let mut component = vec![None; count];
    let mut pending: Vec<_> = finished.into_iter().map(|root| (root, root)).collect();
    while let Some((id, root)) = pending.pop() {
        if component[id].is_none() {
            component[id] = Some(root);
            pending.extend(predecessors[id].iter().map(|&next| (next, root)));
        }
    }
    component
}
