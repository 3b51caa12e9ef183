//! Rewriting the parts of a type according to their polarity.

use super::super::kinds::recursion::DefinitionId;
use super::super::repr::node::Kind;
use super::super::{Arena, Limited, Polarity, Ty, Tys};
use rustc_hash::FxHashMap;

pub(super) type Images = FxHashMap<(Ty, Polarity), Ty>;
/// The polarity of each parameter of a definition in its body.
pub(super) type Variances = FxHashMap<(DefinitionId, usize), Polarity>;

pub(super) trait Mapping {
    fn memory(&mut self) -> (&mut Images, &mut Variances);

    /// The image of a node that is not negated; `None` to map its children.
    fn replace(&mut self, arena: &mut Arena, ty: Ty, polarity: Polarity) -> Limited<Option<Ty>>;
}

pub(super) fn flipped(polarity: Polarity) -> Polarity {
    match polarity {
        Polarity::Covariant => Polarity::Contravariant,
        Polarity::Contravariant => Polarity::Covariant,
        Polarity::Both => Polarity::Both,
    }
}

/// What makes a type least when it is put in a place of this polarity.
pub(super) fn extreme(polarity: Polarity) -> Option<Ty> {
    match polarity {
        Polarity::Covariant => Some(Ty::EMPTY),
        Polarity::Contravariant => Some(Ty::ANY),
        Polarity::Both => None,
    }
}

pub(super) fn map(mapping: &mut impl Mapping, arena: &mut Arena, ty: Ty, polarity: Polarity) -> Limited<Ty> {
    let (node, polarity) = (ty.positive(), if ty.is_negated() { flipped(polarity) } else { polarity });
    let image = match mapping.replace(arena, node, polarity)? {
        Some(image) => image,
        None => map_children(mapping, arena, node, polarity)?,
    };
    Ok(image.negated_if(ty.is_negated()))
}

fn map_children(mapping: &mut impl Mapping, arena: &mut Arena, node: Ty, polarity: Polarity) -> Limited<Ty> {
    if let Some(&known) = mapping.memory().0.get(&(node, polarity)) {
        return Ok(known);
    }
    let mut children = Tys::from_slice(arena.children(node));
    for (index, child) in children.iter_mut().enumerate() {
        let within = child_polarity(arena, mapping.memory().1, node, index, polarity)?;
        *child = arena.descend(|arena| map(mapping, arena, *child, within))?;
    }
    let image = if children[..] == *arena.children(node) { node } else { arena.with_parts(node, &children) };
    mapping.memory().0.insert((node, polarity), image);
    Ok(image)
}

pub(super) fn child_polarity(
    arena: &mut Arena,
    variances: &mut Variances,
    node: Ty,
    index: usize,
    polarity: Polarity,
) -> Limited<Polarity> {
    let variance = match arena.kind(node) {
        Kind::Built(constructor) => constructor.rules().variance(arena, node, index),
        Kind::Instance if !arena.is_list(node) => {
            let definition = arena.node(node).data;
            if !variances.contains_key(&(definition, index)) {
                let generic = arena.generic_instance(definition);
                let polarities = arena.polarities(generic)?;
                for (index, parameter) in arena.definition(node).parameters.iter().enumerate() {
                    let variance = polarities.get(parameter).copied().unwrap_or(Polarity::Covariant);
                    variances.insert((definition, index), variance);
                }
            }
            variances[&(definition, index)]
        }
        _ => Polarity::Covariant,
    };
    Ok(match variance {
        Polarity::Covariant => polarity,
        Polarity::Contravariant => flipped(polarity),
        Polarity::Both => Polarity::Both,
    })
}
