//! The intermediate language of occurrence typing, with annotations.

use super::{Signature, Term, TermKind};
use crate::{Name, Type, with_stack};
use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

/// An expression of the intermediate language, and the types that its variables are supposed to have.
///
/// `bind x = e in e` is held as a `let` of a name that starts with `$`, which no program can write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotated {
    /// No two of its binders have the same name.
    pub term: Term,
    /// The annotation of each `bind`, parameter and `rec`. That of `@` holds the types of the items that
    /// this operator is used at, and that of `==` the constants that it tells apart.
    pub annotations: BTreeMap<Name, Vec<Supposition>>,
}

/// `Γ ▷ t`: where the environment is below Γ, the variable is supposed to have the type `t`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Supposition {
    /// Γ
    pub when: Vec<(Name, Type)>,
    /// `t`
    pub ty: Type,
}

impl TermKind {
    /// The variable, the bound expression and the body of a `bind`.
    pub fn as_bind(&self) -> Option<(&Name, &Term, &Term)> {
        match self {
            TermKind::Let(name, bound, body) if name.starts_with('$') => Some((name, bound, body)),
            _ => None,
        }
    }
}

/// One `bind` a line, indented by scope.
impl fmt::Display for Annotated {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.expression(f, &self.term, 0)
    }
}

fn variable(name: &Name) -> Term {
    TermKind::Variable(name.clone()).into()
}

/// Deeper scopes are not indented further, so that the text stays linear.
const DEEPEST: usize = 32;

fn new_line(f: &mut Formatter<'_>, depth: usize) -> fmt::Result {
    write!(f, "\n{:1$}", "", 2 * depth.min(DEEPEST))
}

impl Annotated {
    fn binder(&self, f: &mut Formatter<'_>, name: &Name) -> fmt::Result {
        write!(f, "{} : {{", variable(name))?;
        for (index, Supposition { when, ty }) in self.annotations.get(name).into_iter().flatten().enumerate()
        {
            f.write_str(if index > 0 { "; " } else { "" })?;
            for (position, (name, ty)) in when.iter().enumerate() {
                write!(
                    f,
                    "{} : {ty}{}",
                    variable(name),
                    if position + 1 < when.len() { ", " } else { " ▷ " }
                )?;
            }
            write!(f, "{ty}")?;
        }
        f.write_str("}")
    }

    fn scope(&self, f: &mut Formatter<'_>, body: &Term, depth: usize) -> fmt::Result {
        if body.kind().as_bind().is_some() { new_line(f, depth + 1) } else { f.write_str(" ") }?;
        with_stack(|| self.expression(f, body, depth + 1))
    }

    fn expression(&self, f: &mut Formatter<'_>, mut term: &Term, depth: usize) -> fmt::Result {
        while let Some((name, bound, body)) = term.kind().as_bind() {
            f.write_str("bind ")?;
            self.binder(f, name)?;
            f.write_str(" = ")?;
            with_stack(|| self.expression(f, bound, depth))?;
            f.write_str(" in")?;
            new_line(f, depth)?;
            term = body;
        }
        match term.kind() {
            TermKind::Function(name, signature, body) => {
                match signature {
                    Signature::Interface(ty) => write!(f, "fun[{ty}] "),
                    _ => f.write_str("fun "),
                }?;
                self.binder(f, name)?;
                f.write_str(" ->")?;
                self.scope(f, body, depth)
            }
            TermKind::Recursive(name, function) => {
                f.write_str("rec ")?;
                self.binder(f, name)?;
                f.write_str(" -> ")?;
                self.expression(f, function, depth)
            }
            TermKind::Let(name, bound, body) => {
                write!(f, "let {} = {bound} in", variable(name))?;
                self.scope(f, body, depth)
            }
            TermKind::Case { subject, test, binder: Some(name), then, otherwise } => {
                write!(f, "if {subject} is {test} as {} then", variable(name))?;
                self.scope(f, then, depth)?;
                new_line(f, depth + 1)?;
                f.write_str("else")?;
                self.scope(f, otherwise, depth)
            }
            TermKind::Match(subject, branches) => {
                write!(f, "match {subject} with")?;
                branches.iter().try_for_each(|(pattern, body)| {
                    new_line(f, depth + 1)?;
                    write!(f, "| {pattern} ->")?;
                    self.scope(f, body, depth + 1)
                })
            }
            _ => write!(f, "{term}"),
        }
    }
}
