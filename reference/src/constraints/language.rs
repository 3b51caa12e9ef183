//! Structured constraints.

use semsub_spec::syntax::print_variable;
use semsub_spec::{Name, Tree, Type, with_stack};
use std::fmt;

/// A structured constraint. It is displayed over several lines.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint(Tree<Form>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// `t ≤ t`
    Subtype(Type, Type),
    /// `x ≤ t`, for a variable that a function or a pattern binds.
    Monomorphic(Name, Type),
    /// `x̂ ≤ t`, for a variable that a `let` binds.
    Polymorphic(Name, Type),
    /// `C ∧ … ∧ C`
    And(Vec<Constraint>),
    /// `C ∨ C`
    Or(Constraint, Constraint),
    /// `∃ᾱ. C`
    Exists(Vec<Name>, Constraint),
    /// `def x : t in C`
    Def(Name, Type, Constraint),
    /// `let x̂ : ∀ᾱ. α [C] in C`
    Let { x: Name, quantified: Vec<Name>, alpha: Name, bound: Constraint, body: Constraint },
}

impl Default for Form {
    fn default() -> Self {
        Form::And(Vec::new())
    }
}

impl From<Form> for Constraint {
    fn from(form: Form) -> Self {
        Constraint(form.into())
    }
}

impl Constraint {
    pub(super) fn form(&self) -> &Form {
        self.0.kind()
    }

    /// Lines at one depth are a conjunction, and a binder reaches the deeper lines under it.
    fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        const DEEPEST: usize = 100;
        let line = |f: &mut fmt::Formatter<'_>, text: String| {
            writeln!(f, "{}{text}", "  ".repeat(depth.min(DEEPEST)))
        };
        let list = |names: &[Name]| {
            Vec::from_iter(names.iter().map(|name| print_variable(name).to_string())).join(" ")
        };
        let blocks = match self.form() {
            Form::Subtype(s, t) => return line(f, format!("{s} <= {t}")),
            Form::Monomorphic(x, t) => return line(f, format!("{x} <= {t}")),
            Form::Polymorphic(x, t) => return line(f, format!("^{x} <= {t}")),
            Form::And(all) => return all.iter().try_for_each(|c| with_stack(|| c.write(f, depth))),
            Form::Or(left, right) => vec![("either".into(), left), ("or".into(), right)],
            Form::Exists(names, c) => vec![(format!("exists {}.", list(names)), c)],
            Form::Def(x, t, c) => vec![(format!("def {x} : {t} in"), c)],
            Form::Let { x, quantified, alpha, bound, body } => {
                let forall = if quantified.is_empty() {
                    String::new()
                } else {
                    format!("forall {}. ", list(quantified))
                };
                vec![
                    (format!("let ^{x} : {forall}{} with", print_variable(alpha)), bound),
                    ("in".into(), body),
                ]
            }
        };
        blocks
            .into_iter()
            .try_for_each(|(head, c)| line(f, head).and_then(|()| with_stack(|| c.write(f, depth + 1))))
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}
