//! Declaring a group of types, whole or not at all.

use super::{Checked, Walk};
use crate::syntax::Error;
use crate::{Declarations, Equation, Type};

impl Declarations {
    /// Declares a group of types, which may use each other and the earlier ones. After an error nothing
    /// is declared.
    pub fn declare(&mut self, group: Vec<Equation>) -> Result<(), Error> {
        group.iter().try_for_each(|equation| self.check_new(equation))?;
        let (exposure, keys) = Walk::declared(self, &group)?;
        self.atomically(|all| {
            let mut id = 0;
            for equation in group {
                let count = equation.parameters.len();
                let exposed = (1..=count).map(|offset| exposure.exposes(id, id + offset)).collect();
                all.push(equation, exposed, None);
                id += 1 + count;
            }
            all.check_keys(&keys)
        })
    }

    /// Undoes what `declare` added if it fails.
    pub(super) fn atomically(&mut self, declare: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let count = self.equations().len();
        declare(self).inspect_err(|_| self.truncate(count))
    }

    pub(super) fn check_new(&self, Equation { name, span, .. }: &Equation) -> Checked {
        let what = if self.class(name).is_some() { "class" } else { "type" };
        let why = if name.as_str() == "List" { "built in" } else { "already declared" };
        self.get(name).map_or(Ok(()), |_| Err(Error::invalid(*span, format!("the {what} `{name}` is {why}"))))
    }

    pub(super) fn check_keys(&self, domains: &[Type]) -> Checked {
        domains.iter().try_for_each(|keys| self.key_kinds(keys).map(drop))
    }
}
