//! Patterns, with their sugar restored.

use super::types::Level;
use super::{Page, print_label};
use crate::syntax::scope::is_capitalized;
use crate::term::{Pattern, PatternForm, PatternKind};
use crate::{Constant, Type, TypeKind};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Or,
    And,
    Cons,
    Operand,
}

fn type_of(pattern: &Pattern) -> Option<&Type> {
    if let PatternKind::Type(ty) = pattern.kind() { Some(ty) } else { None }
}

fn as_cons(pattern: &Pattern) -> Option<[&Pattern; 2]> {
    let PatternKind::Tuple(items) = pattern.kind() else { return None };
    let [head, tail] = &items[..] else { return None };
    let PatternKind::And(tail, lists) = tail.kind() else { return None };
    let TypeKind::Named(name, arguments) = type_of(lists)?.kind() else { return None };
    let any = matches!(&arguments[..], [item] if *item.kind() == TypeKind::Any);
    (name.as_str() == "List" && any).then_some([head, tail])
}

fn as_list(mut pattern: &Pattern) -> Option<Vec<&Pattern>> {
    // Looking further down each of many nested pairs would take quadratic time.
    const LONGEST: usize = 100;
    let mut items = Vec::new();
    while let PatternKind::Tuple(pair) = pattern.kind()
        && let ([head, tail], ..LONGEST) = (&pair[..], items.len())
    {
        items.push(head);
        pattern = tail;
    }
    (*type_of(pattern)?.kind() == TypeKind::Singleton(Constant::nil())).then_some(items)
}

/// Whether the type's own text, read as a pattern, is that type and not a pattern of types.
fn stands_alone(ty: &Type) -> bool {
    use TypeKind::*;
    match ty.kind() {
        Named(name, _) => is_capitalized(name),
        Record { fields, .. } => !fields.is_empty(),
        Tuple(_) | Arrow(..) | Union(_) | Intersection(_) | Difference(..) | Where(..) => false,
        _ => true,
    }
}

impl Page<'_> {
    /// Writes a pattern, and binds its variables.
    pub(super) fn pattern(&mut self, pattern: &Pattern) {
        self.pattern_at(Tightness::Or, pattern.before_guard().unwrap_or(pattern));
        self.text(if pattern.is_guarded() { " #when" } else { "" });
    }

    fn pattern_at(&mut self, loosest: Tightness, pattern: &Pattern) {
        use Tightness::*;
        if let Some([head, tail]) = as_cons(pattern) {
            return self.pattern_operation(loosest > Cons, (Operand, head), ":: ", (Cons, tail));
        }
        match pattern.kind() {
            node if let Some(form) = node.form() => self.pattern_form(form),
            PatternKind::Tuple(items) if items.len() == 1 => self.list(["(", ",)"], items, Self::pattern),
            PatternKind::Type(ty) if *ty.kind() == TypeKind::Any => self.text("_"),
            PatternKind::Type(ty) if stands_alone(ty) => self.type_at(Level::Operand, ty),
            PatternKind::Type(ty) => self.list(["(_ : ", ")"], [ty], Self::ty),
            PatternKind::Capture(name) => {
                self.name(name, name.as_str() != "_" && !is_capitalized(name));
                self.hidden.bind(name);
            }
            PatternKind::Tuple(items) => match as_list(pattern) {
                Some(items) => self.sequence(["[", ";", "]"], items, Self::pattern),
                None => self.list(["(", ")"], items, Self::pattern),
            },
            PatternKind::Record { fields, open } => {
                self.list(["{", "}"], fields.iter().map(Some).chain(open.then_some(None)), |page, field| {
                    let Some((label, pattern)) = field else { return page.text("..") };
                    page.show(format_args!("{} = ", print_label(label)));
                    page.pattern(pattern);
                });
            }
            PatternKind::And(left, right) => match (left.kind(), type_of(right)) {
                (PatternKind::Capture(_), Some(ty)) => self.list(["(", ")"], [ty], |page, ty| {
                    page.pattern(left);
                    page.text(" : ");
                    page.ty(ty);
                }),
                _ => self.pattern_operation(loosest > And, (And, left), "& ", (Cons, right)),
            },
            PatternKind::Or(left, right) => {
                self.pattern_operation(loosest > Or, (Or, left), "| ", (And, right))
            }
        }
    }

    fn pattern_form(&mut self, form: PatternForm) {
        match form {
            PatternForm::Tag(tag, content) => {
                self.prefixed("`", tag);
                self.text(" ");
                let is_when = matches!(content.kind(), PatternKind::Capture(name) if name.as_str() == "when");
                self.parenthesized(
                    is_when
                        || content.kind().form().is_some_and(|inner| matches!(inner, PatternForm::Tag(..))),
                    |page| page.pattern_at(Tightness::Operand, content),
                );
            }
            PatternForm::OpenTuple(items) => {
                self.list(["(", ")"], items.iter().map(Some).chain([None]), |page, item| match item {
                    Some(item) => page.pattern(item),
                    None => page.text(".."),
                });
            }
        }
    }

    fn pattern_operation(
        &mut self,
        parentheses: bool,
        left: (Tightness, &Pattern),
        operator: &str,
        right: (Tightness, &Pattern),
    ) {
        self.parenthesized(parentheses, |page| {
            page.group(0, |page| {
                page.pattern_at(left.0, left.1);
                page.space();
                page.text(operator);
                page.pattern_at(right.0, right.1);
            });
        });
    }
}
