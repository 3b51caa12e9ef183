//! Random regular datatypes, and random types over them.

use super::datatypes::Form;
use super::scope::Generator;
use crate::terms::build::{arrow, int, list, type_variable, union};
use semsub_spec::{Constant, Equation, Name, Span, Type, TypeKind};

impl Generator<'_> {
    /// Declares one more datatype. Its first constructor does not mention it, so it has a finite value.
    pub fn declare(&mut self) {
        let name = self.fresh("T");
        let parameters: Vec<Name> = ["a", "b"].map(Name::from)[..self.dice.pick([0, 0, 0, 1, 1, 2])].to_vec();
        let variables: Vec<Type> = parameters.iter().map(type_variable).collect();
        let itself = Type::from(TypeKind::Named(name.clone(), variables.clone()));
        let (count, is_recursive) = (self.dice.pick([1, 2, 2, 2, 3, 3, 4, 5]), !self.dice.one_in(4));
        let is_enumeration = count > 1 && parameters.is_empty() && !is_recursive && self.dice.one_in(2);
        let has_records = self.dice.one_in(4);
        let cases = (0..count).map(|index| {
            let arity = match index {
                _ if is_enumeration => 0,
                0 if count > 1 => self.dice.pick([0, 0, 1]),
                _ => self.dice.pick([usize::from(count == 1), 1, 1, 2, 2, 2, 3, 4]),
            };
            let itself = Some(&itself).filter(|_| is_recursive && index > 0);
            let fields = (0..arity).map(|_| self.field(&variables, itself)).collect();
            match self.form(arity, has_records || count == 1) {
                tag @ Form::Tag(_) if arity > 1 => tag.ty(vec![TypeKind::Tuple(fields).into()]),
                form => form.ty(fields),
            }
        });
        let equation = Equation { body: union(cases.collect()), name, parameters, span: Span::default() };
        self.declarations.declare(vec![equation]).expect("a regular datatype is well formed");
    }

    fn form(&mut self, arity: usize, prefers_record: bool) -> Form {
        let tag = Constant::Atom(self.fresh("c"));
        match (arity, self.dice.below(if prefers_record { 3 } else { 24 })) {
            (0, _) => Form::Constant(tag),
            (_, 0) => Form::Record(Some(tag), ["p", "q", "r", "s"].map(Name::from)[..arity].to_vec()),
            (_, 1) => Form::Record(None, (0..arity).map(|_| self.fresh("l")).collect()),
            (_, 2) if self.later_forms && prefers_record => {
                Form::Record(None, (0..arity).map(|_| self.fresh("l")).collect())
            }
            _ if self.later_forms => Form::Tag(tag),
            _ => Form::Tuple(Some(tag)),
        }
    }

    fn field(&mut self, variables: &[Type], itself: Option<&Type>) -> Type {
        let other = match self.dice.among(variables).filter(|_| self.dice.one_in(2)) {
            Some(parameter) => parameter,
            None => self.ty(variables, 1),
        };
        let Some(itself) = itself else { return other };
        match self.dice.below(24) {
            0..9 => itself.clone(),
            9 => list(itself),
            10 => list(&TypeKind::Tuple(vec![other, itself.clone()]).into()),
            11 => self.data(|_| itself.clone()),
            12 => arrow(&self.dice.pick([other, TypeKind::Tuple(Vec::new()).into(), itself.clone()]), itself),
            _ => other,
        }
    }

    /// A list or a declared datatype, with arguments from `argument`.
    pub fn data(&mut self, mut argument: impl FnMut(&mut Self) -> Type) -> Type {
        let declared = self.declarations.equations().to_vec();
        match self.recent(declared).filter(|_| !self.dice.one_in(4)) {
            Some(Equation { name, parameters, .. }) => {
                TypeKind::Named(name, parameters.iter().map(|_| argument(self)).collect()).into()
            }
            None => list(&argument(self)),
        }
    }

    /// A type about `depth` constructors deep.
    pub fn ty(&mut self, variables: &[Type], depth: usize) -> Type {
        let part = |this: &mut Self| this.ty(variables, depth - 1);
        match self.dice.below(if depth == 0 { 8 } else { 18 }) {
            0..3 => self.dice.among(variables).unwrap_or_else(int),
            3 | 4 => int(),
            5 => TypeKind::Bool.into(),
            6 => TypeKind::String.into(),
            7 => self.data(|this| this.dice.among(variables).unwrap_or_else(int)),
            8..14 => self.data(part),
            14..16 => TypeKind::Tuple((0..self.dice.pick([2, 2, 2, 3])).map(|_| part(self)).collect()).into(),
            16 => arrow(&part(self), &part(self)),
            _ => list(&part(self)),
        }
    }
}
