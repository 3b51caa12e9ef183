//! Types, with the parentheses that their structure needs.

use super::{Page, print_label};
use crate::{Equation, Field, Type, TypeKind, TypeView};

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Where,
    Arrow,
    Union,
    Intersection,
    Operand,
}

fn level(ty: &Type) -> Level {
    match ty.kind() {
        TypeKind::Where(..) => Level::Where,
        TypeKind::Arrow(..) => Level::Arrow,
        TypeKind::Union(parts) if !parts.is_empty() => Level::Union,
        TypeKind::Intersection(parts) if !parts.is_empty() => Level::Intersection,
        TypeKind::Difference(..) => Level::Intersection,
        _ => Level::Operand,
    }
}

/// Steps over the forms that have no syntax: a connective of one part, a `where` of no equation.
fn written(mut ty: &Type) -> &Type {
    loop {
        ty = match ty.kind() {
            TypeKind::Union(parts) | TypeKind::Intersection(parts) if parts.len() == 1 => &parts[0],
            TypeKind::Where(body, equations) if equations.is_empty() => body,
            _ => return ty,
        }
    }
}

impl Page<'_> {
    pub(super) fn ty(&mut self, ty: &Type) {
        self.type_at(Level::Where, ty);
    }

    /// Writes a type where forms looser than `loosest` need parentheses.
    pub(super) fn type_at(&mut self, loosest: Level, ty: &Type) {
        let ty = written(ty);
        self.parenthesized(level(ty) < loosest, |page| page.type_form(ty));
    }

    fn type_form(&mut self, ty: &Type) {
        match ty.view() {
            TypeView::Any => self.text("Any"),
            TypeView::Empty => self.text("Empty"),
            TypeView::String => self.text("String"),
            TypeView::Atom => self.text("Atom"),
            TypeView::Bool => self.text("Bool"),
            TypeView::Unknown => self.text("?"),
            TypeView::Singleton(constant) => self.constant(constant),
            TypeView::Interval(None, None) => self.text("Int"),
            TypeView::Interval(low, high) => {
                low.iter().for_each(|low| self.show(low));
                self.text("..");
                high.iter().for_each(|high| self.show(high));
            }
            TypeView::Variable(name) => self.prefixed("'", name),
            TypeView::Tuple { items: [only], rest: None } => self.list(["(", ",)"], [only], Self::component),
            TypeView::Tuple { items, rest } => {
                let parts = items.iter().map(|item| (item, false)).chain(rest.map(|rest| (rest, true)));
                self.list(
                    ["(", ")"],
                    parts,
                    |page, (ty, is_rest)| if is_rest { page.rest(ty) } else { page.component(ty) },
                );
            }
            TypeView::Map { fields, domains } => self.map_type(fields, domains),
            TypeView::Row { fields, row } => {
                self.list(["{", "}"], fields.iter().map(Some).chain([None]), |page, field| match field {
                    Some(field) => page.field(field),
                    None => page.row(row),
                });
            }
            TypeView::Tag(name, content) => {
                self.prefixed("`", name);
                match content.view() {
                    TypeView::Tuple { items: [_, _, ..], rest: None } => self.ty(content),
                    _ => self.list(["(", ")"], [content], Self::component),
                }
            }
            TypeView::Instance(class, bounds) => {
                self.show(format_args!("#{class}"));
                if !bounds.is_empty() {
                    self.list(["(", ")"], bounds, |page, [lower, upper]| {
                        page.component(lower);
                        page.symbol(" <= ", " ≤ ");
                        page.component(upper);
                    });
                }
            }
            TypeView::Arrow(..) => self.group(0, |page| page.arrows(ty)),
            TypeView::Union([]) => self.text("Empty"),
            TypeView::Union(cases) => self.connect(["| ", "∨ "], Level::Intersection, cases),
            TypeView::Intersection([]) => self.text("Any"),
            TypeView::Intersection(parts) => self.connect(["& ", "∧ "], Level::Operand, parts),
            TypeView::Difference(..) => self.group(0, |page| page.differences(ty)),
            TypeView::Not(inner) => {
                self.symbol("~", "¬");
                self.group(0, |page| page.type_at(Level::Operand, inner));
            }
            TypeView::Where(body, equations) => self.group(0, |page| page.recursion(body, equations)),
            TypeView::Named(name, arguments) => {
                self.text(name);
                if !arguments.is_empty() {
                    self.list(["(", ")"], arguments, Self::component);
                }
            }
        }
    }

    /// A `where` needs no parentheses before a comma, but reads better with them.
    fn component(&mut self, ty: &Type) {
        self.type_at(Level::Arrow, ty);
    }

    fn rest(&mut self, rest: &Type) {
        if rest.view() == TypeView::Any {
            return self.text("..");
        }
        self.text("...");
        let starts_with_dots = matches!(written(rest).view(), TypeView::Interval(None, Some(_)));
        self.parenthesized(starts_with_dots, |page| page.type_at(Level::Operand, rest));
    }

    fn row(&mut self, row: &Type) {
        self.text("..");
        let is_bare = matches!(written(row).view(), TypeView::Variable(_) | TypeView::Unknown);
        self.parenthesized(!is_bare, |page| page.ty(row));
    }

    fn map_type(&mut self, fields: &[Field], domains: &[[Type; 2]]) {
        let count = fields.len() + domains.len();
        self.list(["{", "}"], 0..count, |page, index| {
            let Some([keys, values]) = index.checked_sub(fields.len()).map(|at| &domains[at]) else {
                return page.field(&fields[index]);
            };
            if index + 1 == count && keys.view() == TypeView::Any && values.view() == TypeView::Any {
                return page.text("..");
            }
            page.component(keys);
            page.text(" => ");
            page.component(values);
        });
    }

    fn field(&mut self, field: &Field) {
        self.text(&print_label(&field.label));
        self.text(if field.optional { "?: " } else { ": " });
        self.component(&field.ty);
    }

    fn arrows(&mut self, mut ty: &Type) {
        while let TypeKind::Arrow(domain, codomain) = ty.kind() {
            self.type_at(Level::Union, domain);
            self.space();
            self.symbol("-> ", "→ ");
            ty = written(codomain);
        }
        self.type_at(Level::Arrow, ty);
    }

    /// Many short parts fill their lines; others get a line each.
    fn connect(&mut self, [ascii, unicode]: [&str; 2], loosest: Level, parts: &[Type]) {
        let short = |part: &Type| matches!(part.kind(), TypeKind::Singleton(_) | TypeKind::Interval(..));
        let space = if parts.iter().all(short) { Self::soft_space } else { Self::space };
        self.group(0, |page| {
            for (index, part) in parts.iter().enumerate() {
                if index > 0 {
                    space(page);
                    page.symbol(ascii, unicode);
                }
                page.type_at(loosest, part);
            }
        });
    }

    fn differences(&mut self, mut ty: &Type) {
        let mut removed = Vec::new();
        while let TypeKind::Difference(left, right) = ty.kind() {
            removed.push(right);
            ty = written(left);
        }
        self.type_at(Level::Intersection, ty);
        for right in removed.into_iter().rev() {
            self.space();
            self.text("\\ ");
            self.type_at(Level::Operand, right);
        }
    }

    fn recursion(&mut self, body: &Type, equations: &[Equation]) {
        self.type_at(Level::Arrow, body);
        for (index, equation) in equations.iter().enumerate() {
            self.space();
            self.text(if index == 0 { "where " } else { "and " });
            self.declared(equation);
        }
    }

    pub(super) fn declared(&mut self, equation: &Equation) {
        self.text(&equation.name);
        if !equation.parameters.is_empty() {
            self.list(["(", ")"], &equation.parameters, |page, name| page.prefixed("'", name));
        }
        self.text(" = ");
        self.type_at(Level::Arrow, &equation.body);
    }
}
