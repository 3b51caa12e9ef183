//! The declared classes, and which of them one instance can have together.

use crate::types::repr::interner::Symbols;
use crate::types::{Arena, Limited};
use semsub_spec::{Declarations, Modifier, Name, Variance, with_stack};

/// A class by its number. Its ancestors have smaller ones.
pub(in crate::types) type ClassId = u32;

#[derive(Clone)]
pub(in crate::types) struct Class {
    pub variances: Vec<Variance>,
    pub is_final: bool,
    /// Whether a proper ancestor has parameters, of which the name of the class then says something.
    pub inherits_parameters: bool,
    /// Its ancestors and itself, in order.
    pub lineage: Vec<ClassId>,
    /// The last disjoint class of the lineage, which descends from the others.
    pub disjoint: Option<ClassId>,
}

#[derive(Clone, Default)]
pub(in crate::types) struct Hierarchy {
    pub names: Symbols,
    classes: Vec<Class>,
    ancestors: usize,
}

impl Hierarchy {
    pub fn clear(&mut self) {
        self.names.clear();
        self.classes.clear();
        self.ancestors = 0;
    }

    pub fn bytes_used(&self) -> usize {
        self.classes.len() * size_of::<Class>() + self.ancestors * size_of::<ClassId>()
    }

    pub fn get(&self, class: ClassId) -> &Class {
        &self.classes[class as usize]
    }

    /// Whether `ancestor` is `class` or one of its ancestors.
    pub fn descends(&self, class: ClassId, ancestor: ClassId) -> bool {
        self.get(class).lineage.binary_search(&ancestor).is_ok()
    }

    /// Whether an instance can have both. One can have any classes that go together in pairs.
    pub fn go_together(&self, a: ClassId, b: ClassId) -> bool {
        let admits = |class, other| !self.get(class).is_final || self.descends(class, other);
        let is_chain = match self.get(a).disjoint.zip(self.get(b).disjoint) {
            Some((a, b)) => self.descends(a.max(b), a.min(b)),
            None => true,
        };
        is_chain && admits(a, b) && admits(b, a)
    }
}

impl Arena {
    /// Numbers the class `name` of `declarations` and its ancestors, unless the arena has them.
    pub(in crate::types) fn declare_class(
        &mut self,
        name: &Name,
        declarations: &Declarations,
    ) -> Limited<Option<ClassId>> {
        let (None, Some(declared)) = (self.hierarchy.names.find(name), declarations.class(name)) else {
            return Ok(self.hierarchy.names.find(name));
        };
        let (mut lineage, mut disjoint, mut inherits_parameters) = (Vec::new(), None, false);
        for parent in declared.parent_names() {
            let Some(parent) = with_stack(|| self.declare_class(parent, declarations))? else { continue };
            let parent = self.hierarchy.get(parent);
            lineage.extend_from_slice(&parent.lineage);
            disjoint = disjoint.max(parent.disjoint);
            inherits_parameters |= parent.inherits_parameters || !parent.variances.is_empty();
        }
        self.spend(1 + lineage.len() / 8)?;
        let own = self.hierarchy.names.intern(name);
        lineage.push(own);
        lineage.sort();
        lineage.dedup();
        self.hierarchy.ancestors += lineage.len();
        self.hierarchy.classes.push(Class {
            variances: declared.parameters.iter().map(|parameter| parameter.1).collect(),
            is_final: declared.modifier == Modifier::Final,
            inherits_parameters,
            lineage,
            disjoint: if declared.modifier == Modifier::Disjoint { Some(own) } else { disjoint },
        });
        Ok(Some(own))
    }
}
