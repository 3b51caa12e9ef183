//! The protocol's `check` op.

use super::{Diagnostic, Problem, Report, Task, check_text};
use crate::present::Places;
use crate::protocol::{Check, Engine, Entry, Refusal, Settings, Verified};
use semsub_fast::eval::Cause;
use semsub_spec::syntax::{Broken, ErrorKind, KeyKind, Reader};
use semsub_spec::{Declarations, Equation, Type, TypeKind, TypeView, with_stack};
use std::collections::{BTreeMap, HashSet};
use std::convert::Infallible;

/// An entry for each top-level `let` of the program.
pub(crate) fn answer(
    engine: Engine,
    settings: &Settings,
    request: &Check,
    declarations: &Declarations,
) -> Result<Vec<Entry>, Refusal> {
    let mut reader = Reader::with(declarations);
    reader.limits = settings.input;
    let (program, broken) = reader.under(request.system).program_with_errors(&request.program);
    let places = Places::new(&request.program);
    let mut entries = Vec::new();
    for Broken { name, error, .. } in broken {
        let message = places.locate(error.span().start, &error);
        let Some(name) = name.filter(|_| error.kind() == ErrorKind::Invalid) else {
            return Err(Refusal::new(error.kind().into(), message));
        };
        entries.push((
            error.span().start,
            Entry { name: name.to_string(), error: Some(message), ..Entry::default() },
        ));
    }
    let task = Task {
        verify: request.verify,
        run: request.run.then(Default::default),
        ..Task::new(engine, request.system)
    };
    // The variables of a top-level pattern share the fate of its value, which is no entry.
    let mut whole: Option<(Entry, usize)> = None;
    for report in
        check_text(&program, &request.program, task, settings)?.filter(|report| report.is_definition)
    {
        let (start, is_implied) = (report.span.start, report.is_implied);
        let mut entry = entry(report, &program.declarations, &places);
        if is_implied {
            let count = entry.name.split(',').count();
            whole = Some((entry, count)).filter(|(_, count)| *count > 1);
            continue;
        } else if let Some((value, left @ 1..)) = &mut whole {
            *left -= 1;
            if value.error.is_some() || value.failure.is_some() {
                (entry.error, entry.failure) = (value.error.clone(), value.failure.clone());
            }
            entry.warnings.append(&mut value.warnings);
        }
        entries.push((start, entry));
    }
    entries.sort_by_key(|&(start, _)| start);
    Ok(entries.into_iter().map(|(_, entry)| entry).collect())
}

/// `ty` with the declarations that it uses, so that it parses on its own, or beside the classes.
fn standalone(ty: &Type, declarations: &Declarations) -> Type {
    let (mut pending, mut seen, mut used) = (vec![ty], HashSet::new(), BTreeMap::new());
    while let Some(part) = pending.pop() {
        if part.is_shared() && !seen.insert(part) {
            continue;
        }
        if let TypeKind::Named(name, _) = part.kind()
            && name.as_str() != "List"
            && declarations.class(name).is_none()
            && let Some(equation) = declarations.get(name)
            && used.insert(name, equation).is_none()
        {
            pending.push(&equation.body);
        }
        part.kind().for_each_child(|child| pending.push(child));
    }
    if used.is_empty() {
        return ty.clone();
    }
    let local = |equation: &Equation| Equation {
        body: with_plain_keys(&equation.body, declarations),
        ..equation.clone()
    };
    TypeKind::Where(ty.clone(), used.into_values().map(local).collect()).into()
}

/// `ty` with its key domains written out, as they cannot use the names of a `where`.
fn with_plain_keys(ty: &Type, declarations: &Declarations) -> Type {
    let go = |part: &Type| with_stack(|| with_plain_keys(part, declarations));
    let plain = |keys: &Type| {
        let kinds = declarations.key_kinds(keys).unwrap_or_default();
        Type::from(TypeKind::Union(kinds.iter().map(KeyKind::to_type).collect()))
    };
    let Ok(ty) = ty.try_map_parts(|part, _| Ok::<_, Infallible>(go(part)));
    Type::from(match ty.view() {
        TypeView::Named(name, arguments) => TypeKind::Named(name.clone(), arguments.iter().map(go).collect()),
        TypeView::Where(body, equations) => TypeKind::Where(
            go(body),
            equations.iter().map(|each| Equation { body: go(&each.body), ..each.clone() }).collect(),
        ),
        TypeView::Map { fields, domains } if !matches!(ty.kind(), TypeKind::Record { .. }) => TypeKind::map(
            fields.to_vec(),
            domains.iter().map(|[keys, values]| [plain(keys), values.clone()]).collect(),
        ),
        _ => return ty,
    })
}

fn entry(report: Report, declarations: &Declarations, places: &Places) -> Entry {
    let located = |diagnostic: &Diagnostic| places.locate(diagnostic.span.start, diagnostic);
    let mut entry = Entry { name: report.name.to_string(), ..Entry::default() };
    entry.limit = matches!(report.outcome, Err(Problem::Limit(_) | Problem::Undecided(_)));
    match &report.outcome {
        Ok(ty) => entry.ty = Some(standalone(ty, declarations).to_string()),
        Err(Problem::Error(diagnostic) | Problem::Undecided(diagnostic)) => {
            entry.error = Some(located(diagnostic))
        }
        Err(problem @ Problem::Limit(_)) => entry.error = Some(problem.to_string()),
    }
    entry.warnings = report.warnings.iter().map(located).collect();
    entry.verified = report.verified.as_ref().map(Verified::of_derivation);
    match report.value {
        Some(Ok(value)) => entry.value = Some(value),
        Some(Err(failure)) => {
            entry.limit = matches!(failure.cause, Cause::Limit(_) | Cause::Undetermined);
            entry.failure = Some(places.locate(failure.span.start, failure));
        }
        None => {}
    }
    entry
}
