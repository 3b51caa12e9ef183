//! `⌈p⌉`: a map type as a type of tuples, in which a row is a component like another.

use super::steps::Column;
use crate::syntax::KeyKind;
use crate::{Constant, Declarations, Field, Name, Type, TypeKind, TypeView};

/// The tuples of an entry for each of `labels`, and then of pairs of another key and its entry, the first of which
/// is absent. `None` unless `map` is a map type that lists no other label.
pub(super) fn as_tuples(map: &Type, labels: &[Column], declarations: &Declarations) -> Option<Type> {
    let labels =
        labels.iter().map(|column| if let Column::Label(label) = column { Some(label) } else { None });
    let labels: Vec<&Name> = labels.collect::<Option<_>>()?;
    let (any, atoms) = (Type::from(TypeKind::Any), Type::from(TypeKind::Atom));
    let (fields, unlisted, further): (&[Field], Type, Type) = match map.view() {
        TypeView::Row { fields, row } => (fields, row.clone(), tuple([&any, row])),
        TypeView::Map { fields, domains } => {
            let holds_atoms = |keys: &Type| {
                declarations
                    .key_kinds(keys)
                    .iter()
                    .flatten()
                    .any(|kind| matches!(kind, KeyKind::Any | KeyKind::Atom))
            };
            let values = domains.iter().find(|[keys, _]| holds_atoms(keys)).map(|[_, values]| values.clone());
            let mut outside = any.clone();
            let mut pairs = vec![tuple([&any, &tuple([&any])])];
            for [keys, values] in domains {
                pairs.push(tuple([&both(&outside, keys), &tuple([&any, values])]));
                outside = TypeKind::Difference(outside, keys.clone()).into();
            }
            let unlisted = entries(&any, &values.unwrap_or_else(|| TypeKind::Empty.into()), true);
            (fields, unlisted, TypeKind::Union(pairs).into())
        }
        _ => return None,
    };
    if !fields.iter().all(|field| labels.contains(&&field.label)) {
        return None;
    }
    let atom = |label: &&Name| Type::from(TypeKind::Singleton(Constant::Atom((*label).clone())));
    let mut items =
        Vec::from_iter(labels.iter().map(|label| match fields.iter().find(|field| field.label == **label) {
            Some(field) => entries(&atom(label), &field.ty, field.optional),
            None => both(&entries(&atom(label), &any, true), &unlisted),
        }));
    let listed = Type::from(TypeKind::Union(labels.iter().map(atom).collect()));
    let others =
        if labels.is_empty() { atoms.clone() } else { TypeKind::Difference(atoms.clone(), listed).into() };
    items.push(both(&tuple([&others, &tuple([&others])]), &further));
    let under_labels = tuple([&others, &entries(&others, &any, true)]);
    let under_other_keys = tuple([&TypeKind::Not(atoms).into(), &tuple([&tuple([]), &any])]);
    let rest = both(&TypeKind::Union(vec![under_labels, under_other_keys]).into(), &further);
    Some(TypeKind::tuple(items, Some(rest)).into())
}

fn entries(keys: &Type, values: &Type, may_be_absent: bool) -> Type {
    let present = tuple([keys, values]);
    if may_be_absent { TypeKind::Union(vec![present, tuple([keys])]).into() } else { present }
}

fn tuple<const N: usize>(items: [&Type; N]) -> Type {
    TypeKind::tuple(items.map(Type::clone).into(), None).into()
}

fn both(one: &Type, other: &Type) -> Type {
    TypeKind::Intersection(vec![one.clone(), other.clone()]).into()
}
