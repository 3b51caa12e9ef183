//! The types of a derivation share their parts. As text, a large part that is repeated goes under a name.

use crate::{Equation, Name, Span, Type, TypeKind, TypeView, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};
use std::convert::Infallible;

/// A repeated part with more nodes than this gets a name.
const WORTH_NAMING: usize = 40;

#[derive(Default)]
struct Folding<'t> {
    uses: FxHashMap<&'t Type, usize>,
    taken: FxHashSet<&'t Name>,
    /// Each part as it is written, and how many nodes that has.
    written: FxHashMap<Type, (Type, usize)>,
    equations: Vec<Equation>,
}

/// An equivalent type, whose text is proportional to the number of its distinct parts. Print the types of steps so.
pub fn folded(ty: &Type) -> Type {
    if has_at_most(2 * WORTH_NAMING, ty) {
        return ty.clone();
    }
    let (mut folding, mut pending) = (Folding::default(), vec![ty]);
    while let Some(part) = pending.pop() {
        let uses = folding.uses.entry(part).or_default();
        *uses += 1;
        if *uses == 1 {
            if let TypeKind::Named(name, _) = part.kind() {
                folding.taken.insert(name);
            }
            part.kind().for_each_child(|child| pending.push(child));
        }
    }
    let (body, _) = folding.write(ty);
    if folding.equations.is_empty() { ty.clone() } else { TypeKind::Where(body, folding.equations).into() }
}

/// Whether `ty`, written out, has at most so many nodes.
pub(super) fn has_at_most(most: usize, ty: &Type) -> bool {
    let (mut pending, mut nodes) = (vec![ty], 0);
    while let Some(part) = pending.pop().filter(|_| nodes <= most) {
        nodes += 1;
        part.kind().for_each_child(|child| pending.push(child));
    }
    nodes <= most
}

impl Folding<'_> {
    fn write(&mut self, ty: &Type) -> (Type, usize) {
        if let Some(known) = self.written.get(ty) {
            return known.clone();
        }
        let mut size = 1;
        let mut inside = |part: &Type| {
            let (part, nodes) = with_stack(|| self.write(part));
            size += nodes;
            part
        };
        // A `where` stays whole, as a part of it means nothing outside it.
        let Ok(mut tree) = match ty.view() {
            TypeView::Named(name, arguments) => {
                Ok(TypeKind::Named(name.clone(), arguments.iter().map(inside).collect()).into())
            }
            _ => ty.try_map_parts(|part, _| Ok::<_, Infallible>(inside(part))),
        };
        if self.uses.get(ty) > Some(&1) && (size > WORTH_NAMING || matches!(ty.kind(), TypeKind::Where(..))) {
            let mut name = Name::from(format!("S{}", self.equations.len() + 1));
            while self.taken.contains(&name) {
                name = format!("{name}_").into();
            }
            let body = std::mem::replace(&mut tree, TypeKind::Named(name.clone(), Vec::new()).into());
            self.equations.push(Equation { name, parameters: Vec::new(), body, span: Span::default() });
            size = 1;
        }
        self.written.entry(ty.clone()).or_insert((tree, size)).clone()
    }
}
