//! The types that a program writes, and the scope of their variables.

use super::{Checked, Checker, Fault, Limited};
use crate::types::View;
use crate::{Solution, Ty, Var, gradual};
use rustc_hash::FxHashSet;
use semsub_spec::term::System;
use semsub_spec::{Name, Span, Type};

impl Checker {
    /// The type that an annotation stands for here.
    pub(super) fn annotation(&mut self, written: &Type) -> Checked<Ty> {
        let ty = match self.arena.build(written) {
            Ok(ty) => ty,
            Err(crate::BuildError::Limit(limit)) => return Err(limit.into()),
            Err(_) => {
                let ty = gradual::build_switched(&mut self.arena, &self.declarations, written)?;
                self.needs_core(written.span(), "the unknown type `?`")?;
                self.unknown = Some(gradual::switch(&mut self.arena));
                ty
            }
        };
        Ok(if self.renaming.is_empty() { ty } else { self.arena.substitute(ty, &self.renaming)? })
    }

    /// Refuses `what` under any system but `core`.
    pub(super) fn needs_core(&self, span: Span, what: &str) -> Checked<()> {
        if self.system == System::Core { Ok(()) } else { Err(self.core_only(span, what).into()) }
    }

    pub(super) fn core_only(&self, span: Span, what: &str) -> Fault {
        let message = format!("system `{}` does not support {what}", self.system);
        let help = "system `core` does: pass `--system core`, or start the file with `#system core`";
        Fault::message(span, message).with_help(help)
    }

    /// A type that values are tested against at run time.
    pub(super) fn test_type(&mut self, written: &Type) -> Checked<Ty> {
        let ty = self.annotation(written)?;
        if self.is_gradual(ty) {
            let fault = Fault::message(written.span(), "a value cannot be tested against `?`");
            return Err(fault.with_help("`Any` accepts every value").into());
        }
        if let Some(name) = written.written_variables().first() {
            let message = format!("a value cannot be tested against the type variable '{name}");
            let help = "a test needs a type without variables; `Any` accepts every value";
            return Err(Fault::message(written.span(), message).with_help(help).into());
        }
        if self.system != System::Core && self.tells_functions_apart(ty)? {
            self.needs_core(written.span(), "tests on arrow types other than `Empty -> Any`")?;
        }
        Ok(ty)
    }

    pub(super) fn tells_functions_apart(&mut self, ty: Ty) -> Limited<bool> {
        Ok(!self.tested_arrows(ty)?.is_empty())
    }

    /// The arrows that a test for `ty` asks about, each with whether it stands under a negation. Those that
    /// hold every function are left out.
    pub(super) fn tested_arrows(&mut self, ty: Ty) -> Limited<Vec<(Ty, bool)>> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        let mut pending = vec![(ty, false)];
        while let Some((ty, negated)) = pending.pop() {
            self.arena.spend(1)?;
            match self.arena.view(ty)? {
                View::Any | View::Empty | View::Variable(_) | View::Constants => {}
                _ if !seen.insert((ty, negated)) => {}
                View::Union(parts) | View::Intersection(parts) => {
                    pending.extend(parts.into_iter().map(|part| (part, negated)));
                }
                View::Not(inner) => pending.push((inner, !negated)),
                View::Arrow(domain, _) if self.arena.is_empty(domain)? => {}
                View::Arrow(..) => found.push((ty, negated)),
                _ => {
                    let node = self.arena.unfold(ty)?;
                    pending.extend(self.arena.parts(node).into_iter().map(|(part, _)| (part, negated)));
                }
            }
        }
        Ok(found)
    }

    /// The domain and codomain of each arrow; `None` unless `ty` is written as an intersection of arrows.
    pub(super) fn arrows(&mut self, ty: Ty) -> Limited<Option<Vec<(Ty, Ty)>>> {
        let parts = match self.arena.view(ty)? {
            View::Arrow(domain, codomain) => return Ok(Some(vec![(domain, codomain)])),
            View::Intersection(parts) => parts,
            _ => return Ok(None),
        };
        let mut arrows = Vec::with_capacity(parts.len());
        for part in parts {
            let View::Arrow(domain, codomain) = self.arena.view(part)? else { return Ok(None) };
            arrows.push((domain, codomain));
        }
        Ok(Some(arrows))
    }

    /// The variables that `fun[interface]` binds: those that are not in scope yet.
    pub(super) fn new_variables(&mut self, interface: &Type) -> Vec<Name> {
        let is_new = |name: &Name| {
            let var = self.arena.variable(name);
            !self.fixed.contains(&var) && self.renaming.iter().all(|&(bound, _)| bound != var)
        };
        interface.written_variables().into_iter().filter(is_new).collect()
    }

    /// Runs `inside` with a fresh, fixed variable for each of `names`, and returns that renaming too.
    /// Afterwards those variables are polymorphic.
    pub(super) fn quantifying<R>(
        &mut self,
        names: &[Name],
        inside: impl FnOnce(&mut Self) -> Checked<R>,
    ) -> Checked<(R, Solution)> {
        let (fixed, renamed) = (self.fixed.len(), self.renaming.len());
        for name in names {
            let (written, fresh): (Var, Var) = (self.arena.variable(name), self.arena.fresh_variable());
            self.fixed.push(fresh);
            self.renaming.push((written, fresh.into()));
        }
        let outcome = inside(self);
        self.fixed.truncate(fixed);
        let renaming = self.renaming.split_off(renamed);
        Ok((outcome?, renaming))
    }

    /// Whether `?` occurs in `ty`.
    pub(super) fn is_gradual(&mut self, ty: Ty) -> bool {
        self.unknown.is_some_and(|unknown| self.arena.variables(ty).contains(&unknown))
    }
}
