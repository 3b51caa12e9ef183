//! Numbers for types. Equal trees get one number, as do a name and its unfolding, and `¬` is a sign.

use super::forms::{Cases, Form, Sort, Tags};
use super::steps::{Column, Literal, Mention};
use crate::{Declarations, Field, Limit, Type, TypeKind, TypeView, with_stack};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Gives the same type with neither a `where` nor a defined name at its root.
pub type Unfold<'a> = Box<dyn Fn(&Type) -> Result<Type, Limit> + Send + 'a>;

pub(super) struct Node {
    /// With no name and no negation at its root.
    pub ty: Type,
    /// The name under which it was first met.
    name: Option<Type>,
    /// How it was first met, and whether negated; `None` for a side of an inclusion.
    origin: Option<(Mention, bool)>,
    parts: Option<Arc<[Literal]>>,
    pub form: Option<Form>,
    pub cases: Option<Arc<Cases>>,
}

pub struct Table<'a> {
    pub declarations: &'a Declarations,
    unfold: Unfold<'a>,
    pub(super) nodes: Vec<Node>,
    literals: FxHashMap<Type, Literal>,
    pub(super) tags: FxHashMap<(Literal, Option<Column>), Arc<Tags>>,
}

impl<'a> Table<'a> {
    pub fn new(declarations: &'a Declarations, unfold: Unfold<'a>) -> Self {
        let (nodes, literals, tags) = Default::default();
        let mut table = Table { declarations, unfold, nodes, literals, tags };
        let any = table.add(&TypeKind::Any.into(), None, None);
        table.literals.extend([(TypeKind::Any.into(), any), (TypeKind::Empty.into(), !any)]);
        table
    }

    /// The literal of a side of an inclusion.
    pub fn side(&mut self, ty: &Type) -> Result<Literal, Limit> {
        self.intern(ty, None, None)
    }

    /// The literal of the type that `mention` stands for, if it stands for one.
    pub fn mentioned(&mut self, mention: Mention) -> Result<Option<Literal>, Limit> {
        if let Mention::Part(whole, position) = mention {
            return Ok(self.parts(whole)?.get(position).copied());
        }
        let made = self.make(&mention, &|literal| signed(literal, &self.nodes[literal.number()].ty));
        made.map(|ty| self.intern(&ty, None, Some((mention, false)))).transpose()
    }

    /// A mention of older types that stands for `literal`, or with `true` for its negation.
    pub fn origin(&self, literal: Literal) -> Option<(Mention, bool)> {
        let (mention, is_negated) = self.nodes[literal.number()].origin.clone()?;
        Some((mention, is_negated != literal.is_negated()))
    }

    /// The type as a reader knows it: by its name, if it has one.
    pub fn shown(&self, literal: Literal) -> Type {
        let node = &self.nodes[literal.number()];
        let made = || self.make(&node.origin.as_ref()?.0, &|part| with_stack(|| self.shown(part)));
        signed(literal, &node.name.clone().or_else(made).unwrap_or_else(|| node.ty.clone()))
    }

    /// The types directly inside one. A map has its fields, the values of its domains, and its further entries.
    pub fn parts(&mut self, whole: Literal) -> Result<Arc<[Literal]>, Limit> {
        let (number, mut types) = (whole.number(), Vec::new());
        if let Some(parts) = &self.nodes[number].parts {
            return Ok(parts.clone());
        }
        let ty = self.nodes[number].ty.clone();
        match ty.view() {
            TypeView::Tuple { items, rest } => types.extend(items.iter().chain(rest).cloned()),
            TypeView::Map { fields, domains } => {
                types.extend(fields.iter().map(|field| field.ty.clone()));
                types.extend(domains.iter().map(|[_, values]| values.clone()).chain([entries(domains)]));
            }
            TypeView::Row { fields, row } => {
                types.extend(fields.iter().map(|field| &field.ty).chain([row]).cloned())
            }
            TypeView::Tag(_, content) => types.push(content.clone()),
            TypeView::Instance(_, bounds) => types.extend(bounds.iter().flatten().cloned()),
            _ => ty.kind().for_each_child(|part| types.push(part.clone())),
        }
        let origin = |position| Some((Mention::Part(Literal::new(number), position), false));
        let parts = types.iter().enumerate().map(|(position, ty)| self.intern(ty, None, origin(position)));
        let parts: Arc<[Literal]> = parts.collect::<Result<_, _>>()?;
        Ok(self.nodes[number].parts.insert(parts).clone())
    }

    fn intern(
        &mut self,
        ty: &Type,
        name: Option<&Type>,
        origin: Option<(Mention, bool)>,
    ) -> Result<Literal, Limit> {
        if let Some(&literal) = self.literals.get(ty) {
            return Ok(literal);
        }
        let literal = match ty.view() {
            TypeView::Not(inner) => {
                let origin = origin.map(|(mention, is_negated)| (mention, !is_negated));
                !with_stack(|| self.intern(inner, None, origin))?
            }
            TypeView::Named(..) | TypeView::Where(..) if name.is_none() => {
                let unfolded = (self.unfold)(ty)?;
                with_stack(|| self.intern(&unfolded, Some(ty), origin))?
            }
            _ => self.add(ty, name.cloned(), origin),
        };
        self.literals.insert(ty.clone(), literal);
        Ok(literal)
    }

    fn add(&mut self, ty: &Type, name: Option<Type>, origin: Option<(Mention, bool)>) -> Literal {
        self.nodes.push(Node { ty: ty.clone(), name, origin, parts: None, form: None, cases: None });
        Literal::new(self.nodes.len() - 1)
    }

    /// The type that a mention builds, with the trees that `tree` gives for its literals.
    fn make(&self, mention: &Mention, tree: &dyn Fn(Literal) -> Type) -> Option<Type> {
        let any = &self.nodes[0].ty;
        let view = |product: &Literal| self.nodes[product.number()].ty.view();
        let tuples = |length, rest: Option<&Type>| TypeKind::tuple(vec![any.clone(); length], rest.cloned());
        Some(Type::from(match mention {
            Mention::Pair(first, second) => TypeKind::Tuple(vec![tree(*first), tree(*second)]),
            Mention::Union(cases) => TypeKind::Union(cases.iter().copied().map(tree).collect()),
            Mention::Exactly(tuple) if let TypeView::Tuple { items, .. } = view(tuple) => {
                tuples(items.len(), None)
            }
            Mention::Longer(tuple) if let TypeView::Tuple { items, .. } = view(tuple) => {
                tuples(items.len() + 1, Some(any))
            }
            Mention::Entries(map, labels) => {
                return super::entries::as_tuples(self.tree(*map), labels, self.declarations);
            }
            Mention::Placed(product, column, slot) => match (view(product), column) {
                (TypeView::Map { .. }, Column::Label(label)) => {
                    let field = Field { label: label.clone(), optional: slot.optional, ty: tree(slot.ty) };
                    TypeKind::Record { fields: vec![field], open: true }
                }
                (TypeView::Tuple { items, rest }, &Column::Index(index)) if !slot.optional => {
                    let mut items = vec![any.clone(); items.len()];
                    *items.get_mut(index)? = tree(slot.ty);
                    TypeKind::tuple(items, rest.map(|_| any.clone()))
                }
                (TypeView::Tag(name, _), Column::Index(0)) if !slot.optional => {
                    TypeKind::tag(name, tree(slot.ty))
                }
                _ => return None,
            },
            _ => return None,
        }))
    }

    /// The kind of the elements of a basic type or a constructor. A negation has none.
    pub fn sort(&self, literal: Literal) -> Option<Sort> {
        use TypeView::*;
        Some(match self.nodes[literal.number()].ty.view() {
            _ if literal.is_negated() => return None,
            Singleton(_) | Interval(..) | String | Atom | Bool => Sort::Constant,
            Tuple { .. } => Sort::Tuple,
            Map { .. } | Row { .. } => Sort::Map,
            Tag(name, _) => Sort::Tag(name.into()),
            Arrow(..) => Sort::Function,
            Instance(..) => Sort::Instance,
            _ => return None,
        })
    }

    /// The type of a literal, without its sign.
    pub fn tree(&self, literal: Literal) -> &Type {
        &self.nodes[literal.number()].ty
    }
}

fn signed(literal: Literal, ty: &Type) -> Type {
    match literal {
        Literal::EMPTY => TypeKind::Empty.into(),
        _ if literal.is_negated() => TypeKind::Not(ty.clone()).into(),
        _ => ty.clone(),
    }
}

/// The pairs of a key and a value that `domains` allow: a key belongs to the leftmost domain that holds it.
fn entries(domains: &[[Type; 2]]) -> Type {
    let mut pairs = domains.iter().enumerate().map(|(position, [keys, values])| {
        let less = |keys, [earlier, _]: &[Type; 2]| TypeKind::Difference(keys, earlier.clone()).into();
        Type::from(TypeKind::Tuple(vec![domains[..position].iter().fold(keys.clone(), less), values.clone()]))
    });
    match domains.len() {
        0 | 1 => pairs.next().unwrap_or_else(|| TypeKind::Empty.into()),
        _ => TypeKind::Union(pairs.collect()).into(),
    }
}
