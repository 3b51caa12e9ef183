//! Programs one change away from a given one.

use super::build::*;
use super::shrink::{replace, subterms};
use quickcheck::Gen;
use semsub_spec::term::{
    BuiltIn, Item, Operator, Primitive, Program, Scheme, Side, Signature, Term, TermKind,
};
use semsub_spec::{Field, Type, TypeKind};

/// `program` with one small change, which often leaves it ill typed.
pub fn near_miss(source: &mut Gen, program: &Program) -> Program {
    change_one(&mut Dice(source), program, |dice, term| dice.slip(term))
}

/// `program` with a part of one annotation made `?`, if it has one. Types that are tested stay.
pub fn blur(source: &mut Gen, program: &Program) -> Program {
    change_one(&mut Dice(source), program, |dice, term| {
        dice.annotation(term, &|dice, ty, keep| dice.retype(ty, keep, &TypeKind::Unknown.into()))
    })
}

fn change_one(
    dice: &mut Dice,
    program: &Program,
    change: impl Fn(&mut Dice, &Term) -> Option<TermKind>,
) -> Program {
    const ATTEMPTS: usize = 50;
    let mut changed = program.clone();
    for _ in 0..ATTEMPTS {
        let Some(Item::Let(definition)) = changed.items.get_mut(dice.below(program.items.len())) else {
            continue;
        };
        let parts = subterms(&definition.term);
        let place = dice.below(parts.len());
        if let Some(new) = change(dice, &parts[place]).filter(|new| new != parts[place].kind()) {
            definition.term = replace(&definition.term, place, &new.into());
            break;
        }
    }
    changed
}

impl Dice<'_> {
    fn slip(&mut self, term: &Term) -> Option<TermKind> {
        use TermKind::*;
        let other = self.test(0);
        Some(match term.kind().clone() {
            _ if let Some(primitive) = term.kind().primitive() => match primitive {
                Primitive::Tag(tag, content) => tagged(if tag.as_str() == "a" { "b" } else { "a" }, content),
                Primitive::With(record, label, _) => updated(record, label, None),
                Primitive::Without(record, _) => updated(record, &"a".into(), None),
                _ => return None,
            }
            .kind()
            .clone(),
            Constant(_) | Variable(_) => Constant(self.constant()),
            Operator(op) if op.is_infix() => {
                Operator(self.pick([self::Operator::Add, self::Operator::Less, self::Operator::Concatenate]))
            }
            Apply(function, argument) => {
                self.pick([function.kind().clone(), argument.kind().clone(), Apply(argument, function)])
            }
            Tuple(items) => Tuple(items.into_iter().rev().collect()),
            Project(side, pair) => {
                Project(if side == Side::First { Side::Second } else { Side::First }, pair)
            }
            Record(fields) => Record(fields.into_iter().skip(1).collect()),
            Select(record, _) => Select(record, "b".into()),
            // A program can write `#next` only as part of a guard.
            Case { otherwise, .. } if otherwise.kind().as_built_in() == Some(BuiltIn::Next) => return None,
            Case { subject, test, binder, then, otherwise } => match self.one_in(2) {
                true => Case { subject, test, binder, then: otherwise, otherwise: then },
                false => Case { subject, test: other, binder, then, otherwise },
            },
            Match(subject, mut arms) if arms.len() > 1 => {
                let arm = arms.remove(self.below(arms.len()));
                arms.splice(0..0, self.one_in(2).then_some(arm));
                Match(subject, arms)
            }
            _ => return self.annotation(term, &|dice, ty, keep| dice.retype(ty, keep, &other)),
        })
    }

    /// `term` with its own annotation changed. `change` is told whether arrows must stay at its root.
    fn annotation(
        &mut self,
        term: &Term,
        change: &dyn Fn(&mut Self, &Type, bool) -> Type,
    ) -> Option<TermKind> {
        Some(match term.kind().clone() {
            TermKind::Function(x, Signature::Domain(ty), body) => {
                TermKind::Function(x, Signature::Domain(change(self, &ty, false)), body)
            }
            TermKind::Function(x, Signature::Interface(ty), body) => {
                TermKind::Function(x, Signature::Interface(change(self, &ty, true)), body)
            }
            TermKind::Ascribe(inner, Scheme { quantified, ty }) => {
                let ty = change(
                    self,
                    &ty,
                    matches!(inner.kind(), TermKind::Function(..) | TermKind::Recursive(..)),
                );
                TermKind::Ascribe(inner, Scheme { quantified, ty })
            }
            _ => return None,
        })
    }

    /// `ty` with `new` for one part of it. No type variable is lost, since an annotation may bind it.
    fn retype(&mut self, ty: &Type, keep_arrows: bool, new: &Type) -> Type {
        let mut node = ty.kind().clone();
        let (mut parts, keep_inside): (Vec<&mut Type>, _) = match &mut node {
            TypeKind::Arrow(domain, codomain) => (vec![domain, codomain], false),
            TypeKind::Intersection(types) => (types.iter_mut().collect(), keep_arrows),
            TypeKind::Tuple(types) | TypeKind::Union(types) | TypeKind::Named(_, types) => {
                (types.iter_mut().collect(), false)
            }
            TypeKind::Record { fields, .. } => {
                (fields.iter_mut().map(|Field { ty, .. }| ty).collect(), false)
            }
            _ => (Vec::new(), false),
        };
        if !keep_arrows && ty.written_variables().is_empty() && (parts.is_empty() || self.one_in(3)) {
            return new.clone();
        }
        let index = self.below(parts.len());
        if let Some(part) = parts.get_mut(index) {
            **part = self.retype(part, keep_inside, new);
        }
        node.into()
    }
}
