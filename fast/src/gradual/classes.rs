//! Writing `Box(?)` for what the ends of a gradual type say of a class.
//!
//! Each rewriting here is a guess, which is kept only if it has the same ends.

use super::Gradual;
use super::switch::with_children;
use crate::{Arena, BuildError};
use semsub_spec::{Declarations, Limit, Type, TypeKind, TypeView, Variance, with_stack};

impl Gradual {
    /// The first of `trees` that stands for this type once the bounds of classes in it are written as arguments.
    pub(super) fn with_class_names(self, arena: &mut Arena, trees: &[Type]) -> Result<Option<Type>, Limit> {
        let Some(declarations) =
            arena.latest_declarations().filter(|_| trees.iter().any(has_bounds)).cloned()
        else {
            return Ok(None);
        };
        for (tree, keeps_parents) in trees.iter().flat_map(|tree| [(tree, false), (tree, true)]) {
            let guess = named(tree, &declarations, keeps_parents);
            match Gradual::build(arena, &declarations, &guess) {
                Ok(other) if self.is_subtype(other, arena)? && other.is_subtype(self, arena)? => {
                    return Ok(Some(guess));
                }
                Err(BuildError::Limit(limit)) => return Err(limit),
                _ => {}
            }
        }
        Ok(None)
    }
}

pub(super) fn has_bounds(ty: &Type) -> bool {
    let mut found = matches!(ty.view(), TypeView::Instance(..));
    ty.kind().for_each_child(|child| found = found || with_stack(|| has_bounds(child)));
    found
}

fn named(ty: &Type, declarations: &Declarations, keeps_parents: bool) -> Type {
    let rewritten = |child: &Type| with_stack(|| named(child, declarations, keeps_parents));
    match ty.view() {
        TypeView::Instance(name, bounds) if let Some(class) = declarations.class(name) => {
            let arguments = class
                .parameters
                .iter()
                .zip(bounds)
                .map(|((_, variance), bounds)| rewritten(&argument(*variance, bounds)));
            TypeKind::Named(name.into(), arguments.collect()).into()
        }
        TypeView::Intersection(parts) if !keeps_parents => {
            let is_parent = |part: &Type| parts.iter().any(|other| inherits(other, part, declarations));
            let mut kept: Vec<Type> = parts.iter().filter(|part| !is_parent(part)).map(rewritten).collect();
            if kept.len() == 1 { kept.remove(0) } else { TypeKind::Intersection(kept).into() }
        }
        _ => {
            let mut children = Vec::new();
            ty.kind().for_each_child(|child| children.push(rewritten(child)));
            with_children(ty, children)
        }
    }
}

/// Whether `ty` is the bounds of a class, and `parent` is of a proper ancestor.
fn inherits(ty: &Type, parent: &Type, declarations: &Declarations) -> bool {
    let TypeView::Instance(class, _) = ty.view() else { return false };
    let parent = match parent.view() {
        TypeView::Instance(name, _) => name,
        TypeView::Named(name, _) => name.as_str(),
        _ => return false,
    };
    parent != class && declarations.ancestors(class).contains(parent)
}

/// For an invariant parameter, `lower | ? & upper`.
fn argument(variance: Variance, [lower, upper]: &[Type; 2]) -> Type {
    let unknown = Type::from(TypeKind::Unknown);
    let further = match variance {
        Variance::Contravariant => return lower.clone(),
        _ if variance == Variance::Covariant || lower == upper => return upper.clone(),
        _ if upper.view() == TypeView::Any => unknown,
        _ => TypeKind::Intersection(vec![unknown, upper.clone()]).into(),
    };
    if lower.view() == TypeView::Empty {
        further
    } else {
        TypeKind::Union(vec![lower.clone(), further]).into()
    }
}
