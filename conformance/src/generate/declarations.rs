//! Declarations for a question to bring: a small hierarchy of classes, and now and then some types.

use super::Generator;
use super::tree::{arrow, equation, named, not, pair, variable};
use super::types::VARIABLES;
use crate::protocol::Feature;
use semsub_spec::{Class, Modifier, Type, TypeKind, Variance};

const CLASSES: [&str; 6] = ["A", "B", "C", "D", "E", "F"];
/// A declared key domain.
pub(super) const KEYS: &str = "K";
const ALIAS: &str = "T";

impl Generator<'_> {
    /// Declares some names, and adds them to the vocabulary.
    pub(super) fn declare(&mut self) {
        if self.palette.contains(Feature::Classes) {
            for name in &CLASSES[..2 + self.below(CLASSES.len() - 1)] {
                // Most that are refused have two disjoint ancestors, a final parent or a wrong variance.
                (0..4).find(|_| {
                    let class = self.class(name);
                    class.parents.iter().all(|parent| self.has_features_of(parent))
                        && self.declarations.declare_classes(vec![class]).is_ok()
                });
            }
            for _ in 0..2 + self.below(4) {
                let leaf = self.instance(&|this, _| this.leaf());
                self.leaves.push(leaf);
            }
        }
        if self.palette.contains(Feature::Recursion) && self.chance(25) {
            for (name, body) in [(KEYS, self.keys()), (ALIAS, self.small())] {
                if self.declarations.declare(vec![equation(name, Vec::new(), body)]).is_ok() {
                    self.leaves.push(named(name));
                }
            }
        }
    }

    fn class(&mut self, name: &str) -> Class {
        let modifier = match self.below(10) {
            0..=3 if self.palette.contains(Feature::DisjointClasses) => Modifier::Disjoint,
            4 | 5 if self.palette.contains(Feature::FinalClasses) => Modifier::Final,
            _ => Modifier::Open,
        };
        let mut class = Class::new(name.into(), modifier);
        let count =
            if self.palette.contains(Feature::GenericClasses) { self.pick(&[0, 0, 0, 1, 1, 2]) } else { 0 };
        let variances =
            [Variance::Invariant, Variance::Covariant, Variance::Covariant, Variance::Contravariant];
        class.parameters =
            VARIABLES[..count].iter().map(|&name| (name.into(), self.pick(&variances))).collect();
        let earlier: Vec<_> =
            self.declarations.classes().map(|each| (each.name.clone(), each.parameters.len())).collect();
        for (parent, arity) in self.shuffled(&earlier).into_iter().take(self.pick(&[0, 1, 1, 1, 2])) {
            let arguments = (0..arity).map(|_| self.argument_of_parent(&class)).collect();
            class.parents.push(TypeKind::Named(parent, arguments).into());
        }
        class
    }

    fn argument_of_parent(&mut self, class: &Class) -> Type {
        let own: Vec<Type> = class.parameters.iter().map(|(name, _)| variable(name)).collect();
        let parameter = self.random.choose(&own).cloned().unwrap_or_else(|| self.leaf());
        match self.below(12) {
            0 => TypeKind::Named(class.name.clone(), own).into(),
            1 => not(&parameter),
            2 => pair(&parameter, &self.leaf()),
            3 => arrow(&parameter, &self.leaf()),
            4 => self.leaf(),
            _ => parameter,
        }
    }
}
