//! For any set of laws, a translation of types under which those laws fail and the rest of the theory stands.

use super::dialect::SEVERAL_ARGUMENTS;
use super::laws::{Law, Laws};
use crate::generate::tree::{
    any, arrow, empty, equation, map_children, minus, named, not, or, pair, record, replace, subtrees,
    variable, with_child,
};
use crate::protocol::{Answer, Checker, Engine, Question, RefusalKind, Settings};
use semsub_spec::syntax::check_type;
use semsub_spec::{Constant, Declarations, Field, Name, Type, TypeKind, TypeView, with_stack};
use std::collections::BTreeSet;

/// What a checker may spend on one translated question. One that takes more stays unexplained.
const WORK: u64 = 2_000_000;
/// The equation of [`undivided`], under a name that no program can write.
const UNDIVIDED: &str = "undivided type";

/// What a checker that lacks `laws` would say to a question about subtyping.
pub(super) fn verdict_without(laws: &Laws, question: &Question) -> Option<bool> {
    let Question::Subtype { left, right } = question.bare() else { return None };
    let declarations = question.declarations();
    let [left, right] = [left, right].map(|ty| self_contained(ty, declarations));
    let (left, right) = (&left?, &right?);
    let parts = || [left, right].into_iter().flat_map(subtrees);
    let weakening = Weakening {
        laws,
        declarations,
        fields: parts().flat_map(fields).map(|field| (field.label.clone(), field.optional)).collect(),
        restricts_others: parts().any(|ty| domains(ty).iter().any(|[_, values]| *values != any())),
    };
    let side = |ty, is_given| {
        let both = pair(&variable("a"), &always(&variable("a")));
        TypeKind::Where(weakening.ty(ty, is_given), vec![equation(UNDIVIDED, vec!["a".into()], both)]).into()
    };
    holds(side(left, true), side(right, false), declarations)
}

/// `ty` with the declarations as its own equations, so that they are translated with it. A key domain cannot
/// name such an equation.
fn self_contained(ty: &Type, declarations: &Declarations) -> Option<Type> {
    if declarations.equations().is_empty() {
        return Some(ty.clone());
    }
    let whole = TypeKind::Where(ty.clone(), declarations.equations().to_vec()).into();
    check_type(&whole, declarations).is_ok().then_some(whole)
}

fn holds(left: Type, right: Type, declarations: &Declarations) -> Option<bool> {
    let mut settings = Settings { reference: Some(WORK), ..Settings::default() };
    settings.fast.work = WORK;
    let question = Question::Subtype { left, right };
    let ask = |engine| Checker::with_settings(engine, settings).answer_in(&question, declarations);
    let reply = match ask(Engine::Fast) {
        Err(refusal) if refusal.kind != RefusalKind::Limit => ask(Engine::Reference),
        reply => reply,
    };
    reply.ok().map(|answer| answer == Answer::Yes)
}

struct Weakening<'a> {
    laws: &'a Laws,
    declarations: &'a Declarations,
    /// Each label of the question, and whether it is optional there.
    fields: BTreeSet<(Name, bool)>,
    /// Whether some key domain of the question does not allow every value.
    restricts_others: bool,
}

impl Weakening<'_> {
    /// `is_given` tells a type that values come from, as the left one, from one that they must fit.
    fn ty(&self, ty: &Type, is_given: bool) -> Type {
        use Law::*;
        let part = |part: &Type, law| self.unless(law, self.ty(part, is_given), never_empty);
        with_stack(|| match ty.view() {
            TypeView::Tuple { items, rest } => {
                let items = items.iter().map(|item| part(item, EmptyComponent)).collect();
                let mut tuple = TypeKind::tuple(items, rest.map(|rest| part(rest, EmptyComponent))).into();
                if rest.is_some() {
                    tuple = self.unless(TupleLengths, tuple, |tuple| or(tuple, &tagged("any length", tuple)));
                }
                let tuple = self.unless(TupleDistribution, tuple, |tuple| tagged("tuple", &undivided(tuple)));
                let tuple = self.unless(TupleIntersection, tuple, |tuple| tagged("tuple", &sometimes(tuple)));
                self.kind("tuple", tuple)
            }
            TypeView::Map { fields, domains } => {
                let mut fields: Vec<Field> = fields
                    .iter()
                    .map(|field| Field { ty: part(&field.ty, EmptyField), ..field.clone() })
                    .collect();
                let mut domains = domains.to_vec();
                if is_given && self.laws.contains(&UnlistedFields) && domains == [[any(), any()]] {
                    self.forget_unlisted(&mut fields, &mut domains);
                }
                let domains = domains.iter().map(|[keys, values]| [keys.clone(), part(values, EmptyField)]);
                let map = TypeKind::map(fields, domains.collect()).into();
                let map = self.unless(RecordDistribution, map, |map| tagged("record", &undivided(map)));
                let map = self.unless(RecordIntersection, map, |map| tagged("record", &sometimes(map)));
                self.kind("record", map)
            }
            TypeView::Arrow(domain, codomain) => {
                let domain = self.unless(EmptyDomain, self.ty(domain, !is_given), never_empty);
                let function = arrow(&domain, &self.ty(codomain, is_given));
                let function =
                    self.unless(ArrowIntersection, function, |own| tagged("arrow", &sometimes(own)));
                self.kind("function", function)
            }
            TypeView::Singleton(_)
            | TypeView::Interval(..)
            | TypeView::String
            | TypeView::Atom
            | TypeView::Bool => self.kind("constant", ty.clone()),
            TypeView::Named(name, [item]) if name.as_str() == "List" && self.bears_on_lists() => {
                self.ty(&list(item), is_given)
            }
            // Without the law, one empty argument among several does not make the others count for nothing.
            TypeView::Tag(name, function) if name.starts_with(SEVERAL_ARGUMENTS) => {
                let function = self.unless(EmptyDomain, function.clone(), |function| {
                    let each =
                        |arguments: &Type| map_children(arguments, |_, argument| never_empty(argument));
                    map_children(function, |at, part| if at == 0 { each(part) } else { part.clone() })
                });
                with_child(ty, 0, &self.ty(&function, is_given))
            }
            TypeView::Instance(_, bounds) => {
                let mut instance = map_children(ty, |at, bound| self.ty(bound, is_given == (at % 2 == 1)));
                if !bounds.is_empty() {
                    instance =
                        self.unless(GenericIntersection, instance, |own| tagged("instance", &sometimes(own)));
                }
                self.kind("instance", instance)
            }
            TypeView::Not(inner) => not(&self.ty(inner, !is_given)),
            TypeView::Difference(left, right) => minus(&self.ty(left, is_given), &self.ty(right, !is_given)),
            TypeView::Where(..) => map_children(
                &self.unless(FiniteElements, ty.clone(), |own| endless(own, self.declarations)),
                |_, own| self.ty(own, is_given),
            ),
            _ => map_children(ty, |_, child| self.ty(child, is_given)),
        })
    }

    /// Makes an open record lack the fields that the question restricts, and that it does not list.
    fn forget_unlisted(&self, fields: &mut Vec<Field>, domains: &mut Vec<[Type; 2]>) {
        // A label that is optional somewhere comes first. Another may be met in an intersection, and must stay.
        for (label, optional) in self.fields.iter().rev() {
            if fields.iter().all(|field| field.label != *label) {
                fields.push(Field {
                    label: label.clone(),
                    optional: true,
                    ty: if *optional { empty() } else { any() },
                });
            }
        }
        if self.restricts_others {
            domains.clear();
        }
    }

    /// `ty` if `law` stands, and its `change` if not.
    fn unless(&self, law: Law, ty: Type, change: impl FnOnce(&Type) -> Type) -> Type {
        if self.laws.contains(&law) { change(&ty) } else { ty }
    }

    /// Where kinds overlap, a value is a record of what it is as each kind.
    fn kind(&self, kind: &str, ty: Type) -> Type {
        let aspect = |ty: &Type| Field { label: kind.into(), optional: false, ty: ty.clone() };
        self.unless(Law::DisjointKinds, ty, |ty| record(vec![aspect(ty)], true))
    }

    /// Whether the pairs and the `[]` inside `List` change.
    fn bears_on_lists(&self) -> bool {
        self.laws.iter().any(|law| (Law::DisjointKinds..=Law::TupleIntersection).contains(law))
    }
}

fn fields(ty: &Type) -> &[Field] {
    if let TypeView::Map { fields, .. } = ty.view() { fields } else { &[] }
}

fn domains(ty: &Type) -> &[[Type; 2]] {
    if let TypeView::Map { domains, .. } = ty.view() { domains } else { &[] }
}

/// `List(item)`, written out.
fn list(item: &Type) -> Type {
    const NAME: &str = "written list";
    let of = |item: &Type| Type::from(TypeKind::Named(NAME.into(), vec![item.clone()]));
    let cases = or(&TypeKind::Singleton(Constant::nil()).into(), &pair(&variable("a"), &of(&variable("a"))));
    TypeKind::Where(of(item), vec![equation(NAME, vec!["a".into()], cases)]).into()
}

fn tagged(name: &str, ty: &Type) -> Type {
    TypeKind::tag(&format!("weakened {name}"), ty.clone()).into()
}

fn never_empty(ty: &Type) -> Type {
    or(ty, &tagged("bottom", &any()))
}

/// The procedures that only give `ty`. This keeps intersections and not unions.
fn always(ty: &Type) -> Type {
    arrow(&any(), ty)
}

/// The procedures that may give a `ty`. This keeps unions and emptiness, and not intersections.
fn sometimes(ty: &Type) -> Type {
    minus(&always(&any()), &always(&not(ty)))
}

/// `(ty, always(ty))`, which keeps intersections and emptiness, and not unions.
fn undivided(ty: &Type) -> Type {
    TypeKind::Named(UNDIVIDED.into(), vec![ty.clone()]).into()
}

/// A `where` whose empty names are given an element, as if their recursion could go on for ever.
fn endless(system: &Type, declarations: &Declarations) -> Type {
    let TypeKind::Where(_, equations) = system.kind() else { return system.clone() };
    let is_endless = |name: &Type| {
        let alone = with_child(system, 0, name);
        check_type(&alone, declarations).is_ok() && holds(alone, empty(), declarations) == Some(true)
    };
    let names = equations.iter().map(|equation| named(&equation.name)).filter(is_endless);
    names.fold(system.clone(), |system, name| {
        map_children(
            &system,
            |at, own| if at == 0 { own.clone() } else { replace(own, &name, &never_empty(&name)) },
        )
    })
}
