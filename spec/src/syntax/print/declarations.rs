//! `type` and `class` items.

use super::Page;
use crate::{Class, Declarations, Modifier, Variance};

impl Page<'_> {
    pub(super) fn declarations(&mut self, declarations: &Declarations) {
        self.separated_declarations(declarations, Self::new_line);
    }

    /// Types that follow each other are one group, which serves whichever of them use each other.
    pub(super) fn separated_declarations(&mut self, declarations: &Declarations, separate: fn(&mut Self)) {
        let mut in_group = false;
        for (index, equation) in declarations.equations().iter().enumerate() {
            if index > 0 {
                separate(self);
            }
            let class = declarations.class(&equation.name);
            match class {
                Some(class) => self.class(class),
                None => {
                    self.text(if in_group { "and " } else { "type " });
                    self.declared(equation);
                }
            }
            in_group = class.is_none();
        }
    }

    pub(super) fn class(&mut self, class: &Class) {
        self.text(match class.modifier {
            Modifier::Open => "class ",
            Modifier::Disjoint => "disjoint class ",
            Modifier::Final => "final class ",
        });
        self.text(&class.name);
        if !class.parameters.is_empty() {
            self.list(["(", ")"], &class.parameters, |page, (name, variance)| {
                let prefix = match variance {
                    Variance::Invariant => "'",
                    Variance::Covariant => "+'",
                    Variance::Contravariant => "-'",
                };
                page.prefixed(prefix, name);
            });
        }
        if !class.parents.is_empty() {
            self.list([" < ", ""], &class.parents, Self::ty);
        }
    }
}
