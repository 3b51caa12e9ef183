//! The derivation of one definition.

use crate::programs::{self, Report, Task};
use crate::protocol::{Engine, Refusal, RefusalKind, Settings};
use semsub_spec::Limit;
use semsub_spec::derivation::{Derivation, Style};
use semsub_spec::render::{Format, Layout, render};
use semsub_spec::syntax::closest;
use semsub_spec::term::{Item, Program, System};

/// How to print a derivation or a proof.
#[derive(Clone, Debug)]
pub enum Picture {
    /// As `semsub verify` reads it.
    Json,
    /// For people.
    Drawn(Format, Layout),
}

impl Picture {
    /// What LaTeX's `article` class leaves between its margins.
    pub const FRAGMENT_WIDTH: usize = 68;

    pub(super) fn titled(self, title: String) -> Option<(Format, Layout)> {
        let Picture::Drawn(format, mut layout) = self else { return None };
        layout.title = title;
        Some((format, layout))
    }

    /// Prints the derivation of the definition `name`.
    pub fn draw(self, derivation: &Derivation, name: &str) -> Result<String, Limit> {
        match self.titled(format!("Derivation of {name} (system {})", derivation.system)) {
            Some((format, layout)) => render(derivation, format, &layout),
            None => derivation.to_json(),
        }
    }
}

/// The position of the last definition of `name`, and its report with a derivation in the `rules` asked for.
pub fn derive(
    mut program: Program,
    name: &str,
    system: Option<System>,
    rules: Option<Style>,
    settings: &Settings,
) -> Result<(usize, Report), Refusal> {
    let position = end_at(&mut program, name)?;
    let mut task = Task::new(Engine::Fast, system);
    task.derive = true;
    let last = programs::check(&program, task, settings)?.last();
    let mut report = last.ok_or_else(|| Refusal::invalid("nothing was checked"))?;
    match (&report.derivation, rules, report.outcome.is_ok()) {
        (None, _, true) => {
            let message = format!("`{name}` is accepted, but its derivation is past a limit on size");
            return Err(Refusal::new(RefusalKind::Limit, message));
        }
        (Some(found), Some(style), true) => {
            let message = format!(
                "the derivation found for `{name}` has no form in the {style} rules; the declarative ones always apply"
            );
            let restyled = programs::restyled(found, style, settings)?;
            report.derivation = Some(restyled.ok_or_else(|| Refusal::invalid(message))?);
        }
        (Some(partial), Some(style), false) => {
            report.derivation = partial.restyled(style).or(report.derivation.take())
        }
        _ => {}
    }
    Ok((position, report))
}

/// Drops what follows the last `let` of `name`, and gives its position.
pub fn end_at(program: &mut Program, name: &str) -> Result<usize, Refusal> {
    let names = program.items.iter().map(|item| match item {
        Item::Let(definition) => Some(definition.name.as_str()),
        Item::Val { .. } => None,
    });
    let Some(position) = names.clone().rposition(|defined| defined == Some(name)) else {
        let hint = closest(name, names.flatten()).map(|near| format!("; did you mean `{near}`?"));
        return Err(Refusal::invalid(format!("no `let` defines `{name}`{}", hint.unwrap_or_default())));
    };
    program.items.truncate(position + 1);
    Ok(position)
}
