//! Supertypes that read as lists and trees: the nodes of a type that have the same constructor become one.

use super::drafts::Drafts;
use crate::program::Limited;
use crate::program::infer::equations::Equations;
use crate::program::infer::forms::{Forms, literals};
use crate::types::View;
use crate::{Arena, FieldTy, Names, Solution, Ty};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{Constant, TypeKind, with_stack};

/// The steps that widening one type may take.
const EFFORT: u64 = 2_000_000;
/// In a longer type, finite data is widened too.
const LONG: usize = 80;
/// A literal of more items is a list, and a long type with more numbers or strings has them all.
const MOST_LISTED: usize = 4;

#[derive(Clone)]
struct Case {
    /// A record's is open.
    shape: Ty,
    /// The closed shape, while every record here is closed.
    closed: Option<Ty>,
    /// The atom that a tuple starts with, or `Any`.
    tag: Ty,
    parts: Vec<usize>,
}

#[derive(Default)]
struct Node {
    leader: usize,
    /// What is no tuple or record.
    leaves: Vec<Ty>,
    cases: Vec<Case>,
    is_list: bool,
    is_cyclic: bool,
    /// Whether it stands under a tag, which then says what it is alike to.
    is_content: bool,
}

struct Graph<'a> {
    arena: &'a mut Arena,
    nodes: Vec<Node>,
    known: FxHashMap<Ty, usize>,
    path: Vec<usize>,
    is_long: bool,
}

/// `ty`, or a supertype that is shorter.
pub(super) fn shortened(arena: &mut Arena, drafts: &mut Drafts, ty: Ty) -> Limited<Ty> {
    let mut best = ty;
    arena.attempt(EFFORT, |arena| {
        for is_long in [false, true] {
            if is_long && drafts.length(arena, best)? <= LONG {
                break;
            }
            let mut wider = best;
            // A merge may show that a pair is of lists, which a second round merges in turn.
            for round in 0..2 {
                if round == 0 || wider != best {
                    wider = through_arrows(arena, wider, true, &mut Vec::new(), &mut |arena, ty| {
                        Graph::widened(arena, ty, is_long)
                    })?;
                }
            }
            if wider == best && drafts.length(arena, best)? <= LONG {
                break;
            }
            let simple = if wider != best && drafts.length(arena, best)? > 16 * LONG {
                best
            } else {
                drafts.simplified(arena, best)?
            };
            let wider = if wider == best { simple } else { drafts.simplified(arena, wider)? };
            best = if wider != simple && drafts.length(arena, wider)? < drafts.length(arena, simple)? {
                wider
            } else {
                simple
            };
        }
        Ok(())
    })?;
    Ok(best)
}

/// For each variable that stands for a list, a tree or a record in a result of `ty`, that list, tree or record.
pub(super) fn ends(arena: &mut Arena, ty: Ty) -> Limited<Solution> {
    let mut found = Solution::new();
    through_arrows(arena, ty, true, &mut Vec::new(), &mut |arena, ty| {
        let mut graph = Graph::new(arena, ty, false)?;
        let cyclic: Vec<usize> = (0..graph.nodes.len())
            .filter(|&id| {
                graph.nodes[id].is_cyclic || graph.nodes[id].cases.iter().any(|case| case.closed.is_some())
            })
            .collect();
        graph.merge_alike()?;
        let (pairs, nil) = (graph.arena.tuple(&[Ty::ANY; 2]), graph.arena.singleton(&Constant::nil()));
        for id in cyclic {
            let id = graph.leader(id);
            let (mut variables, mut leaves) = (Vec::new(), Vec::new());
            for leaf in graph.nodes[id].leaves.clone() {
                if let View::Variable(var) = graph.arena.view(leaf)? {
                    variables.push(var)
                } else {
                    leaves.push(leaf)
                }
            }
            let any = graph.arena.union(variables.iter().map(|&var| var.into()));
            leaves.retain(|&leaf| graph.arena.is_subtype(leaf, any) != Ok(true));
            if variables.is_empty() || leaves.iter().any(|&leaf| !graph.arena.is_closed(leaf)) {
                continue;
            }
            leaves.extend(
                graph.nodes[id]
                    .cases
                    .iter()
                    .all(|case| case.shape == pairs && case.tag == Ty::ANY)
                    .then_some(nil),
            );
            graph.nodes[id].leaves = leaves;
            let whole = graph.ty(id)?;
            let inside = graph.arena.variables(whole);
            variables.retain(|var| !inside.contains(var) && found.iter().all(|entry| entry.0 != *var));
            variables.dedup();
            if !graph.arena.is_empty(whole)? {
                found.extend(variables.into_iter().map(|var| (var, whole)));
            }
        }
        Ok(ty)
    })?;
    Ok(found)
}

/// `ty` with `change` made to each result, and to what it gives to the functions that it takes.
fn through_arrows(
    arena: &mut Arena,
    ty: Ty,
    is_given: bool,
    around: &mut Vec<Ty>,
    change: &mut dyn FnMut(&mut Arena, Ty) -> Limited<Ty>,
) -> Limited<Ty> {
    arena.spend(1 + around.len())?;
    if around.contains(&ty) {
        return Ok(ty);
    }
    around.push(ty);
    let changed = match arena.view(ty)? {
        View::Arrow(domain, codomain) => {
            let mut part = |ty, is_given| with_stack(|| through_arrows(arena, ty, is_given, around, change));
            let parts = (part(domain, !is_given)?, part(codomain, is_given)?);
            if parts == (domain, codomain) { ty } else { arena.arrow(parts.0, parts.1) }
        }
        View::Intersection(parts) if parts.iter().any(|&part| arena.is_arrow(part)) => {
            let parts = parts
                .into_iter()
                .map(|part| through_arrows(arena, part, is_given, around, change))
                .collect::<Limited<Vec<_>>>()?;
            arena.intersection(parts)
        }
        _ if is_given => change(arena, ty)?,
        _ => ty,
    };
    around.pop();
    Ok(changed)
}

impl<'a> Graph<'a> {
    fn new(arena: &'a mut Arena, ty: Ty, is_long: bool) -> Limited<Self> {
        let mut graph =
            Graph { arena, nodes: Vec::new(), known: FxHashMap::default(), path: Vec::new(), is_long };
        graph.add(ty, false)?;
        Ok(graph)
    }

    fn widened(arena: &'a mut Arena, ty: Ty, is_long: bool) -> Limited<Ty> {
        let mut graph = Graph::new(arena, ty, is_long)?;
        if graph.merge_alike()? || is_long || graph.nodes.iter().any(|node| node.is_cyclic) {
            graph.ty(0)
        } else {
            Ok(ty)
        }
    }

    /// Whether there was anything to merge.
    fn merge_alike(&mut self) -> Limited<bool> {
        let mut pending = self.alike()?;
        let has_merged = !pending.is_empty();
        while let Some((one, other)) = pending.pop() {
            self.merge(one, other, &mut pending)?;
        }
        Ok(has_merged)
    }

    fn add(&mut self, ty: Ty, is_content: bool) -> Limited<usize> {
        let ty = self.arena.unfold(ty)?;
        // Two tags with equal contents do not share them, or merging one would widen the other.
        if let Some(&known) = self.known.get(&ty).filter(|known| !is_content || self.path.contains(known)) {
            let cycle = self.path.binary_search(&known).map_or(&[][..], |start| &self.path[start..]);
            self.arena.spend(cycle.len())?;
            cycle.iter().for_each(|&id| self.nodes[id].is_cyclic = true);
            return Ok(known);
        }
        let (id, lists, atoms) = (self.nodes.len(), self.arena.list(Ty::ANY), self.arena.atoms());
        self.nodes.push(Node {
            leader: id,
            is_list: self.arena.is_subtype(ty, lists)?,
            is_content,
            ..Node::default()
        });
        self.path.push(id);
        for clause in self.arena.clauses(ty)? {
            let Some((shape, closed, parts)) = product(self.arena, clause)? else {
                self.nodes[id].leaves.push(clause);
                continue;
            };
            // Leaves are not shared, or merging one place would widen every other.
            self.known.insert(ty, id);
            let is_tagged = !is_content
                && matches!(self.arena.view(shape)?, View::Tuple(_))
                && self.arena.is_subtype(parts[0], atoms)?;
            let tag = if is_tagged && parts[0] != self.arena.singleton(&Constant::nil()) {
                parts[0]
            } else {
                Ty::ANY
            };
            let is_content = matches!(self.arena.view(shape)?, View::Tag(..));
            let parts = parts
                .into_iter()
                .map(|part| with_stack(|| self.add(part, is_content)))
                .collect::<Limited<_>>()?;
            self.nodes[id].cases.push(Case { shape, closed, tag, parts });
        }
        self.path.pop();
        Ok(id)
    }

    /// The pairs of nodes to merge.
    fn alike(&mut self) -> Limited<Vec<(usize, usize)>> {
        let (pairs, nil) = (self.arena.tuple(&[Ty::ANY; 2]), self.arena.singleton(&Constant::nil()));
        let (mut found, mut holders, mut lengths) =
            (Vec::new(), FxHashMap::<_, Vec<usize>>::default(), vec![None; self.nodes.len()]);
        let (mut lists, is_recursive) = (FxHashSet::default(), self.nodes.iter().any(|node| node.is_cyclic));
        for id in (0..self.nodes.len()).rev() {
            let node = &self.nodes[id];
            lengths[id] = match &node.cases[..] {
                [] => (node.leaves == [nil]).then_some(0),
                [only] if node.leaves.is_empty() && only.shape == pairs => {
                    lengths[only.parts[1]].map(|tail: usize| tail + 1)
                }
                _ => None,
            };
            // A tag before a list is no item of it.
            let is_tag = |case: &Case| {
                case.tag != Ty::ANY && self.nodes[case.parts[1]].cases.iter().all(|next| next.tag == Ty::ANY)
            };
            let is_literal = lengths[id] > Some(if self.is_long { 2 } else { MOST_LISTED })
                && !node.cases.iter().any(is_tag);
            let is_list = node.is_list && !node.cases.is_empty() && (node.is_cyclic || is_literal);
            let has_tail_list = node.is_list
                && node.leaves.contains(&nil)
                && node.cases.iter().any(|case| self.nodes[case.parts[1]].is_cyclic);
            lists.extend((is_list || has_tail_list).then_some(id));
        }
        let mut pending: Vec<usize> = lists.iter().copied().collect();
        while let Some(id) = pending.pop() {
            self.nodes[id].leaves.push(nil);
            for case in &mut self.nodes[id].cases {
                case.tag = Ty::ANY;
                found.push((id, case.parts[1]));
                pending.extend(lists.insert(case.parts[1]).then_some(case.parts[1]));
            }
        }
        for (id, node) in
            self.nodes.iter().enumerate().filter(|(id, node)| !lists.contains(id) && !node.is_content)
        {
            let named = node.cases.iter().filter(|case| case.shape != pairs || case.tag != Ty::ANY);
            named.for_each(|case| holders.entry((case.shape, case.tag)).or_default().push(id));
            found.extend((node.cases.len() > 1 && (is_recursive || self.is_long)).then_some((id, id)));
        }
        for ids in
            holders.into_values().filter(|ids| self.is_long || ids.iter().any(|&id| self.nodes[id].is_cyclic))
        {
            found.extend(ids.windows(2).map(|pair| (pair[0], pair[1])));
        }
        found.sort_unstable();
        Ok(found)
    }

    fn leader(&mut self, mut id: usize) -> usize {
        while self.nodes[id].leader != id {
            self.nodes[id].leader = self.nodes[self.nodes[id].leader].leader;
            id = self.nodes[id].leader;
        }
        id
    }

    fn merge(&mut self, one: usize, other: usize, pending: &mut Vec<(usize, usize)>) -> Limited<()> {
        let (one, other) = (self.leader(one), self.leader(other));
        let mut cases = std::mem::take(&mut self.nodes[one].cases);
        if one != other {
            let mut gone = std::mem::replace(&mut self.nodes[other], Node { leader: one, ..Node::default() });
            if gone.leaves.len() > self.nodes[one].leaves.len() {
                std::mem::swap(&mut gone.leaves, &mut self.nodes[one].leaves);
            }
            self.nodes[one].leaves.extend(gone.leaves);
            cases.extend(gone.cases);
        }
        cases.sort_by_key(|case| case.tag != Ty::ANY);
        let mut kept: Vec<Case> = Vec::new();
        for case in cases {
            self.arena.spend(1 + kept.len())?;
            let mut twin = None;
            for (index, other) in kept.iter().enumerate().filter(|(_, other)| other.shape == case.shape) {
                twin = twin.or((!self.arena.are_disjoint(other.tag, case.tag)?).then_some(index));
            }
            match twin {
                Some(twin) => {
                    kept[twin].closed = kept[twin].closed.and(case.closed);
                    kept[twin].tag = self.arena.join(kept[twin].tag, case.tag);
                    pending.extend(
                        kept[twin].parts.iter().copied().zip(case.parts).filter(|(one, other)| one != other),
                    );
                }
                None => kept.push(case),
            }
        }
        self.nodes[one].cases = kept;
        Ok(())
    }

    fn ty(&mut self, id: usize) -> Limited<Ty> {
        let mut equations = Equations::default();
        let ty = self.written(id, &mut equations, &mut Forms::default())?;
        equations.solve(self.arena, ty)
    }

    fn written(&mut self, id: usize, equations: &mut Equations<usize>, forms: &mut Forms) -> Limited<Ty> {
        let id = self.leader(id);
        if let Some(known) = equations.enter(self.arena, id) {
            return Ok(known);
        }
        let mut cases = vec![self.arena.union(self.nodes[id].leaves.iter().copied())];
        for kind in
            [self.arena.interval(None, None), self.arena.strings()].into_iter().filter(|_| self.is_long)
        {
            let listed = self.arena.meet(cases[0], kind);
            let written = self.arena.to_syntax(listed, Names::Declared)?;
            cases.extend(
                matches!(written.kind(), TypeKind::Union(members) if members.len() > MOST_LISTED)
                    .then_some(kind),
            );
        }
        for case in self.nodes[id].cases.clone() {
            let parts = case
                .parts
                .iter()
                .map(|&part| with_stack(|| self.written(part, equations, forms)))
                .collect::<Limited<Vec<_>>>()?;
            cases.push(forms.form(self.arena, case.closed.unwrap_or(case.shape))?.filled(self.arena, &parts));
        }
        let ty = self.arena.union(cases);
        Ok(equations.leave(id, ty))
    }
}

/// The `shape` and `closed` of a [`Case`], and the types of its parts.
type Product = (Ty, Option<Ty>, Vec<Ty>);

/// The tuple, record or tagged value that `clause` is within, unless it is within a variable.
fn product(arena: &mut Arena, clause: Ty) -> Limited<Option<Product>> {
    let mut found = None;
    for literal in literals(arena, clause)? {
        match arena.view(literal)? {
            View::Variable(_) => return Ok(None),
            View::Tag(tag, content) => found = Some((arena.tag(&tag, Ty::ANY), None, vec![content])),
            View::Tuple(parts) if parts.len() > 1 => {
                found = Some((arena.tuple(&vec![Ty::ANY; parts.len()]), None, parts))
            }
            View::Record { fields, open }
                if !fields.is_empty() && fields.iter().all(|field| !field.optional) =>
            {
                let loose: Vec<_> =
                    fields.iter().map(|field| FieldTy { ty: Ty::ANY, ..field.clone() }).collect();
                found = Some((
                    arena.record(&loose, true),
                    (!open).then(|| arena.record(&loose, false)),
                    fields.iter().map(|field| field.ty).collect(),
                ));
            }
            _ => {}
        }
    }
    Ok(found)
}
