//! `merge`, on types that are unions of pieces. Within a piece, what one key holds says nothing of another.

use super::{Operator, any, with_field};
use crate::types::keys::Keys;
use crate::types::membership::all;
use crate::types::places::{Asked, Place};
use crate::types::{Limited, Work, connect, not};
use semsub_spec::{Type, TypeKind, TypeView, with_stack};

/// The maps that have what is asked under each key, and meet each need.
#[derive(Clone)]
struct Piece {
    /// For each label, then for all the keys of each region.
    asked: Vec<Asked>,
    /// Some key of the region at this position of `asked` holds an element of this type.
    needs: Vec<(usize, Type)>,
}

impl Operator<'_> {
    pub(super) fn merge(&mut self, left: &Type, right: &Type) -> Limited<Type> {
        let (left, right) = (self.without_idle_labels(left)?, self.without_idle_labels(right)?);
        let operands = [self.enumeration.operands(&left)?, self.enumeration.operands(&right)?].concat();
        let keys = Keys::of(self.model, &operands, &self.enumeration.work)?;
        let all_maps = Piece { asked: vec![(any(), true); keys.places().len()], needs: Vec::new() };
        let rights = self.cut(&keys, vec![all_maps.clone()], &right, true)?;
        let mut results = Vec::new();
        for left in self.cut(&keys, vec![all_maps], &left, true)? {
            for right in &rights {
                let size = left.asked.len() * (1 + left.needs.len() + right.needs.len());
                self.enumeration.spend(size * Work::ALLOCATION)?;
                results.push(left.overwritten_by(right).to_type(&keys));
            }
        }
        Ok(connect(false, results))
    }

    /// The same maps, written without variables, and without the labels that they treat as any other atom.
    fn without_idle_labels(&mut self, t: &Type) -> Limited<Type> {
        let (model, mut t) = (self.model, self.without_variables(t)?);
        for label in Keys::of(model, &self.enumeration.operands(&t)?, &self.enumeration.work)?.labels {
            let forgotten = self.rewrite(&t, &|map| match model.asked_at(map, &Place::field(&label))? {
                Some((_, true)) => Ok(with_field(map, &label, None)),
                _ => Ok(TypeKind::Empty.into()),
            })?;
            let forgotten = connect(true, vec![forgotten, super::open_map(Vec::new())]);
            if self.enumeration.subtype(&t, &forgotten)? && self.enumeration.subtype(&forgotten, &t)? {
                t = forgotten;
            }
        }
        Ok(t)
    }

    /// What `pieces` have inside `t`, or else outside it, as pieces that are not empty.
    fn cut(&mut self, keys: &Keys, pieces: Vec<Piece>, t: &Type, inside: bool) -> Limited<Vec<Piece>> {
        let t = self.model.unfold_within(t, &self.enumeration.work)?;
        self.enumeration.spend((1 + pieces.len()) * Work::ALLOCATION)?;
        let (takes_all, parts): (bool, Vec<(&Type, bool)>) = match t.view() {
            TypeView::Any => (inside, Vec::new()),
            TypeView::Intersection(parts) => (inside, parts.iter().map(|part| (part, inside)).collect()),
            TypeView::Union(parts) => (!inside, parts.iter().map(|part| (part, inside)).collect()),
            TypeView::Difference(s, t) => (inside, vec![(s, inside), (t, !inside)]),
            TypeView::Not(t) => (true, vec![(t, !inside)]),
            TypeView::Map { .. } => return self.cut_by_map(keys, &pieces, &t, inside),
            _ => (!inside, Vec::new()),
        };
        let mut cut = |pieces, (part, inside)| with_stack(|| self.cut(keys, pieces, part, inside));
        if takes_all {
            return parts.into_iter().try_fold(pieces, cut);
        }
        Ok(parts.into_iter().map(|part| cut(pieces.clone(), part)).collect::<Limited<Vec<_>>>()?.concat())
    }

    /// A map is inside `map` if it fits under every key, and outside it if it misfits under one.
    fn cut_by_map(&mut self, keys: &Keys, pieces: &[Piece], map: &Type, inside: bool) -> Limited<Vec<Piece>> {
        let asked =
            keys.places().into_iter().filter_map(|place| self.model.asked_at(map, &place).transpose());
        let asked: Vec<Asked> = asked.collect::<Limited<_>>()?;
        let mut found = Vec::new();
        for piece in pieces {
            let mut fitting = piece.clone();
            for (at, (ty, optional)) in asked.iter().cloned().enumerate() {
                fitting.restrict(at, &ty, optional);
                if !inside {
                    let mut misfitting = piece.clone();
                    match at < keys.labels.len() {
                        true => misfitting.restrict(at, &not(&ty), !optional),
                        false => misfitting.needs.push((at, not(&ty))),
                    }
                    self.keep(misfitting, &mut found)?;
                }
            }
            if inside {
                self.keep(fitting, &mut found)?;
            }
        }
        Ok(found)
    }

    fn keep(&mut self, piece: Piece, found: &mut Vec<Piece>) -> Limited<()> {
        self.enumeration.spend(piece.asked.len() * Work::ALLOCATION)?;
        let required = piece.asked.iter().filter(|(_, optional)| !optional).map(|(ty, _)| ty.clone());
        if all(required.chain(piece.needed().map(|(_, ty)| ty)), |ty| {
            Ok(!self.enumeration.subtype(&ty, &TypeKind::Empty.into())?)
        })? {
            found.push(piece);
        }
        Ok(())
    }
}

impl Piece {
    fn restrict(&mut self, at: usize, ty: &Type, optional: bool) {
        let (own, is_optional) = self.asked[at].clone();
        self.asked[at] = (connect(true, vec![own, ty.clone()]), is_optional && optional);
    }

    /// Each need, with the elements that can meet it.
    fn needed(&self) -> impl Iterator<Item = (usize, Type)> {
        self.needs.iter().map(|(at, ty)| (*at, connect(true, vec![ty.clone(), self.asked[*at].0.clone()])))
    }

    /// A key holds what `right` has there, or, if that may be nothing, what this piece has. An entry that met a
    /// need of this piece stays or is overwritten.
    fn overwritten_by(&self, right: &Piece) -> Piece {
        let either = |own: Type, at: usize| connect(false, vec![own, right.asked[at].0.clone()]);
        let asked =
            self.asked.iter().cloned().enumerate().map(|(at, (own, optional))| match &right.asked[at] {
                (_, true) => (either(own, at), optional),
                required => required.clone(),
            });
        let needs = self.needed().map(|(at, own)| (at, either(own, at))).chain(right.needed());
        Piece { asked: asked.collect(), needs: needs.collect() }
    }

    fn to_type(&self, keys: &Keys) -> Type {
        let met = self.needs.iter().map(|(own, ty)| {
            not(&keys.map((0..self.asked.len()).map(|at| (if at == *own { not(ty) } else { any() }, true))))
        });
        connect(true, [keys.map(self.asked.iter().cloned())].into_iter().chain(met).collect())
    }
}
