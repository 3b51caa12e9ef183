//! What a question means to an implementation whose lists, or functions of each arity, are kinds of their own.
//!
//! It is sent the question as written. The right answer is that of the question with those types under tags.

use crate::generate::shrink::with_types;
use crate::generate::tree::{children, map_children, subtrees};
use crate::protocol::{Answer, Dialect, Question};
use semsub_spec::{Constant, Equation, Type, TypeKind, TypeView, with_stack};
use std::collections::BTreeSet;

/// The tag of the functions of an arity is this and the number.
pub(super) const SEVERAL_ARGUMENTS: &str = "host_fun";

#[derive(Clone, Copy)]
pub(super) struct Reader<'a>(pub &'a BTreeSet<Dialect>);

impl Reader<'_> {
    /// Why `question` means nothing in this dialect.
    pub fn obstacle(self, question: &Question) -> Option<&'static str> {
        let is_changed = |equation: &Equation| self.ty(&equation.body) != equation.body;
        match question.bare() {
            _ if question.declarations().equations().iter().any(is_changed) => {
                Some("its dialect would change a declaration")
            }
            Question::Check(_) | Question::Denote { .. } if !self.0.is_empty() => {
                Some("programs are not written in its dialect")
            }
            Question::Dom { function } | Question::Apply { function, .. }
                if self.0.contains(&Dialect::Arities) && outer_arities(function).len() > 1 =>
            {
                Some("in its dialect, these functions differ in arity")
            }
            _ => None,
        }
    }

    /// The question that has the same answer in semsub, if it is another.
    pub fn question(self, question: &Question) -> Option<Question> {
        if self.0.is_empty() {
            return None;
        }
        let mut types: Vec<Type> = question.types().into_iter().map(|ty| self.ty(ty)).collect();
        if let Question::Dom { function } | Question::Apply { function, .. } = question.bare() {
            types[0] = self.callee(function);
        }
        Some(with_types(question, types)).filter(|read| read != question)
    }

    /// `answer` as one to the translated question. A witness does not say which of its pairs are lists.
    pub fn answer(self, answer: &Answer) -> Answer {
        match answer {
            Answer::No(_) => Answer::No(None),
            Answer::Type(ty) => Answer::Type(ty.as_ref().map(|ty| self.ty(ty))),
            Answer::Solutions(solutions) => Answer::Solutions(
                solutions
                    .iter()
                    .map(|solution| solution.iter().map(|(name, ty)| (name.clone(), self.ty(ty))).collect())
                    .collect(),
            ),
            other => other.clone(),
        }
    }

    fn ty(self, ty: &Type) -> Type {
        let inner = with_stack(|| map_children(ty, |_, child| self.ty(child)));
        match arity(ty) {
            _ if self.0.contains(&Dialect::Lists) && is_list(ty) => TypeKind::tag("host_list", inner).into(),
            Some(arity) if self.0.contains(&Dialect::Arities) && arity != 1 => {
                TypeKind::tag(&format!("{SEVERAL_ARGUMENTS}{arity}"), inner).into()
            }
            _ => inner,
        }
    }

    /// The operators on functions are those of the one arity that `function` has, so its arrows stay bare.
    fn callee(self, function: &Type) -> Type {
        match arity(function) {
            Some(_) => map_children(function, |_, child| self.ty(child)),
            None if is_connective(function) => {
                with_stack(|| map_children(function, |_, child| self.callee(child)))
            }
            None => self.ty(function),
        }
    }
}

fn is_list(ty: &Type) -> bool {
    match ty.kind() {
        TypeKind::Singleton(constant) => *constant == Constant::nil(),
        TypeKind::Named(name, arguments) => name.as_str() == "List" && arguments.len() == 1,
        _ => false,
    }
}

/// How many arguments an arrow takes.
fn arity(ty: &Type) -> Option<usize> {
    let TypeKind::Arrow(domain, _) = ty.kind() else { return None };
    Some(match domain.view() {
        TypeView::Tuple { items, rest: None } => items.len(),
        _ => 1,
    })
}

fn is_connective(ty: &Type) -> bool {
    use TypeKind::*;
    matches!(ty.kind(), Union(_) | Intersection(_) | Difference(..) | Not(_))
}

/// The arities of the arrows that stand under connectives alone. An arrow behind a name stays under its tag.
fn outer_arities(ty: &Type) -> BTreeSet<usize> {
    match ty.kind() {
        _ if is_connective(ty) => with_stack(|| children(ty).iter().flat_map(outer_arities).collect()),
        TypeKind::Where(..) => subtrees(ty).into_iter().filter_map(arity).chain([1]).collect(),
        _ => arity(ty).into_iter().collect(),
    }
}
