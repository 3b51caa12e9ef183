//! Replacing the variables, or the children, of a type.

use crate::types::repr::node::{EXPOSES_VARIABLE, Kind};
use crate::types::{Arena, Limited, Ty, Tys, Var};
use rustc_hash::FxHashMap;

impl Arena {
    /// The node of `ty`, negated if `ty` is, with `children` in place of its own.
    pub(crate) fn with_parts(&mut self, ty: Ty, children: &[Ty]) -> Ty {
        let rebuilt = match self.kind(ty) {
            Kind::Any | Kind::Variable | Kind::Constants => return ty,
            Kind::Built(constructor) => constructor.rules().rebuild(self, ty.positive(), children),
            Kind::And => self.meet_all(children),
            Kind::Instance => self.instance(self.node(ty).data, children),
        };
        rebuilt.negated_if(ty.is_negated())
    }

    /// `ty` with each variable of `substitution` replaced by its type, all at once.
    pub fn substitute(&mut self, ty: Ty, substitution: &[(Var, Ty)]) -> Limited<Ty> {
        self.metered(|arena| arena.replace(ty, substitution))
    }

    /// `ty` with each node that `images` lists replaced by its image. It adds the nodes that it passes, so
    /// a long substitution costs no more on many types than on one.
    pub(crate) fn substitute_remembering(&mut self, ty: Ty, images: &mut FxHashMap<Ty, Ty>) -> Limited<Ty> {
        let node = ty.positive();
        if let Some(&image) = images.get(&!node) {
            return Ok(image.negated_if(!ty.is_negated()));
        }
        if !self.is_closed(node) && !images.contains_key(&node) {
            let mut children = Tys::from_slice(self.children(node));
            for child in &mut children {
                *child = self.descend(|arena| arena.substitute_remembering(*child, images))?;
            }
            images.insert(node, self.with_parts(node, &children));
        }
        Ok(images.get(&node).map_or(ty, |image| image.negated_if(ty.is_negated())))
    }

    pub(in crate::types) fn replace(&mut self, ty: Ty, substitution: &[(Var, Ty)]) -> Limited<Ty> {
        let mut types = [ty];
        self.replace_in_each(&mut types, substitution)?;
        Ok(types[0])
    }

    pub(in crate::types) fn replace_in_each(
        &mut self,
        types: &mut [Ty],
        substitution: &[(Var, Ty)],
    ) -> Limited<()> {
        let visit = self.nodes.start_visit();
        let mut replaced = 0;
        for &(var, image) in substitution {
            let node = self.node_mut(var.0);
            (node.visit, node.image) = (visit, image);
            replaced |= node.variables;
        }
        for ty in types {
            *ty = self.image(*ty, visit, replaced)?;
        }
        Ok(())
    }

    #[inline]
    fn image(&mut self, ty: Ty, visit: u32, replaced: u64) -> Limited<Ty> {
        let node = self.node(ty);
        if node.visit == visit {
            Ok(node.image.negated_if(ty.is_negated()))
        } else if node.variables & replaced == 0 || node.kind == Kind::Variable {
            Ok(ty)
        } else {
            let image = self.descend(|arena| arena.new_image(ty.positive(), visit, replaced))?;
            Ok(image.negated_if(ty.is_negated()))
        }
    }

    fn new_image(&mut self, ty: Ty, visit: u32, replaced: u64) -> Limited<Ty> {
        let mut children = Tys::from_slice(self.children(ty));
        let mut changed = false;
        for child in &mut children {
            let image = self.image(*child, visit, replaced)?;
            changed |= std::mem::replace(child, image) != image;
        }
        let image = if changed { self.with_parts(ty, &children) } else { ty };
        let node = self.node_mut(ty);
        (node.visit, node.image) = (visit, image);
        Ok(image)
    }

    /// An unfolded type, for the elements that have the label `var` or for those that lack it.
    pub(in crate::types) fn cofactor(&mut self, ty: Ty, var: Var, labelled: bool) -> Limited<Ty> {
        let mut known = FxHashMap::default();
        known.insert(var.0, Ty::EMPTY.negated_if(labelled));
        self.cofactor_with(ty, &mut known)
    }

    fn cofactor_with(&mut self, ty: Ty, known: &mut FxHashMap<Ty, Ty>) -> Limited<Ty> {
        if let Some(image) = known.get(&ty.positive()) {
            return Ok(image.negated_if(ty.is_negated()));
        }
        if self.kind(ty) != Kind::And || self.node(ty).flags & EXPOSES_VARIABLE == 0 {
            return Ok(ty);
        }
        let mut parts = self.conjuncts(ty.positive());
        for part in &mut parts {
            *part = self.descend(|arena| arena.cofactor_with(*part, known))?;
        }
        let image = self.meet_all(&parts);
        known.insert(ty.positive(), image);
        Ok(image.negated_if(ty.is_negated()))
    }
}
