use crate::{Type, TypeKind};

/// A built-in name that is no [`super::Operator`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BuiltIn {
    /// `failwith`, which ends the evaluation with a message.
    Fail,
    /// `string_of_int`, which gives decimal digits.
    Digits,
    /// `#next`: where a guard has failed, the later branches. It is no value, and no program can write it.
    Next,
}

impl BuiltIn {
    /// How it is written.
    pub fn name(self) -> &'static str {
        ["failwith", "string_of_int", "next"][self as usize]
    }

    /// The one written `name`.
    pub fn named(name: &str) -> Option<BuiltIn> {
        [BuiltIn::Fail, BuiltIn::Digits, BuiltIn::Next].into_iter().find(|built_in| built_in.name() == name)
    }

    /// Its type, which has no variable.
    pub fn ty(self) -> Type {
        let arrow = |from: TypeKind, to: TypeKind| TypeKind::Arrow(from.into(), to.into());
        Type::from(match self {
            BuiltIn::Fail => arrow(TypeKind::String, TypeKind::Empty),
            BuiltIn::Digits => arrow(TypeKind::Interval(None, None), TypeKind::String),
            BuiltIn::Next => TypeKind::Empty,
        })
    }
}
