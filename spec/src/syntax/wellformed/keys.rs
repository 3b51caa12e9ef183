//! A key domain is a union of whole kinds, so that no type can count or name its keys.

use super::classes::lowest_disjoint;
use crate::syntax::Error;
use crate::{Declarations, Name, Type, TypeKind, TypeView};
use rustc_hash::FxHashSet;

/// A whole kind of keys. Each has infinitely many.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum KeyKind {
    /// `Any`
    Any,
    /// `Int`
    Int,
    /// `String`
    String,
    /// `Atom`
    Atom,
    /// `(..)`
    Tuple,
    /// `{..}`
    Map,
    /// `Empty -> Any`
    Function,
    /// `` `t(Any) ``
    Tag(Name),
    /// `Named`, `Named & Sized`: the instances of all these classes, which have no parameters.
    Instance(Vec<Name>),
}

impl KeyKind {
    /// The type of its keys.
    pub fn to_type(&self) -> Type {
        let any = || Type::from(TypeKind::Any);
        Type::from(match self {
            KeyKind::Any => TypeKind::Any,
            KeyKind::Int => TypeKind::Interval(None, None),
            KeyKind::String => TypeKind::String,
            KeyKind::Atom => TypeKind::Atom,
            KeyKind::Tuple => TypeKind::tuple(Vec::new(), Some(any())),
            KeyKind::Map => TypeKind::Record { fields: Vec::new(), open: true },
            KeyKind::Function => TypeKind::Arrow(TypeKind::Empty.into(), any()),
            KeyKind::Tag(name) => TypeKind::tag(name, any()),
            KeyKind::Instance(classes) => {
                let named = |class: &Name| TypeKind::Named(class.clone(), Vec::new());
                match &classes[..] {
                    [only] => named(only),
                    _ => TypeKind::Intersection(classes.iter().map(|class| named(class).into()).collect()),
                }
            }
        })
    }
}

impl Declarations {
    /// The kinds that the key domain `keys` is the union of, or why it is no key domain.
    pub fn key_kinds(&self, keys: &Type) -> Result<Vec<KeyKind>, Error> {
        let (mut kinds, mut seen) = (Vec::new(), FxHashSet::default());
        // A fault in a declared type is shown where that type is used.
        let mut pending = vec![(keys, keys.span(), true)];
        while let Some((ty, span, is_written_here)) = pending.pop() {
            match ty.view() {
                _ if !seen.insert(ty) => {}
                TypeView::Union(parts) if !parts.is_empty() => {
                    let place = |part: &Type| Some(part.span()).filter(|own| is_written_here && own.end > 0);
                    pending.extend(
                        parts.iter().rev().map(|part| (part, place(part).unwrap_or(span), is_written_here)),
                    );
                }
                TypeView::Named(name, [])
                    if self.class(name).is_none()
                        && let Some(alias) = self.get(name) =>
                {
                    pending.push((&alias.body, span, false));
                }
                _ => kinds.push(self.whole_kind(ty).map_err(|why| {
                    let whole = "Int, String, Atom, (..), {..}, Empty -> Any, `t(Any), classes or Any";
                    Error::invalid(
                        span,
                        format!("{ty:.60} is no key domain: {why}; a domain is a union of {whole}"),
                    )
                })?),
            }
        }
        Ok(kinds)
    }

    fn whole_kind(&self, ty: &Type) -> Result<KeyKind, String> {
        use TypeView::*;
        let is_any = |ty: &Type| ty.view() == Any;
        Ok(match ty.view() {
            Any => KeyKind::Any,
            Interval(None, None) => KeyKind::Int,
            String => KeyKind::String,
            Atom => KeyKind::Atom,
            Tuple { items: [], rest: Some(rest) } if is_any(rest) => KeyKind::Tuple,
            Map { fields: [], domains: [domain] } if domain.iter().all(is_any) => KeyKind::Map,
            Arrow(domain, codomain) if domain.view() == Empty && is_any(codomain) => KeyKind::Function,
            Tag(name, content) if is_any(content) => KeyKind::Tag(name.into()),
            _ if let Some(class) = self.plain_class(ty) => KeyKind::Instance(vec![class]),
            Intersection(parts @ [_, ..])
                if let Some(classes) =
                    parts.iter().map(|part| self.plain_class(part)).collect::<Option<Vec<_>>>() =>
            {
                lowest_disjoint(self, &classes)?;
                KeyKind::Instance(classes)
            }
            Singleton(crate::Constant::Atom(_)) | Bool => {
                return Err("it is finite (an atom as a key is a field, as in `a: t`)".into());
            }
            Empty | Singleton(_) | Interval(Some(_), Some(_)) | Tuple { items: [], rest: None } => {
                return Err("it is finite".into());
            }
            Variable(_) | Unknown => return Err("it could stand for finitely many keys".into()),
            Named(..) => return Err("it has arguments".into()),
            _ => return Err("it is not written as a whole kind".into()),
        })
    }

    fn plain_class(&self, ty: &Type) -> Option<Name> {
        match ty.view() {
            TypeView::Named(name, []) => self.class(name).map(|class| class.name.clone()),
            _ => None,
        }
    }
}
