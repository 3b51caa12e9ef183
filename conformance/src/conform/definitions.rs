//! Judges the entries of a `check` reply.

use super::FaultKind::{Incomplete, Other, Unsound};
use super::Outcome;
use super::compare::{Judge, Judged, is_static, misfit, require};
use crate::protocol::{Answer, Entry, Question, Verified};
use crate::suite::Claim;
use semsub_reference::types::{free_variables, substitute};
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Term, TermKind};
use semsub_spec::{Name, Type, TypeKind, with_stack};

/// How many instances of a reported type are intersected to reach one part of the expected type.
const MOST_INSTANCES: usize = 3;

/// The gravest outcome among the definitions, and of those the first.
pub(super) fn judge(judge: &Judge, claims: &[Claim], got: &Answer) -> Judged {
    let Answer::Definitions(entries) = got else { return Err(misfit()) };
    let names = || entries.iter().map(|entry| entry.name.as_str());
    require(names().eq(claims.iter().map(|claim| &claim.name)), Other, || {
        format!("its entries are for {:.200}", format!("{:?}", Vec::from_iter(names())))
    })?;
    // What follows a good definition that is not accepted may fail for want of it.
    let is_missed = |(claim, entry): (&Claim, &Entry)| entry.error.is_some() && !claim.rejected;
    let judged = claims.iter().zip(entries).position(is_missed).map_or(entries.len(), |last| last + 1);
    let faults = claims
        .iter()
        .zip(entries)
        .take(judged)
        .filter_map(|(claim, entry)| definition(judge, claim, entry).err());
    faults
        .min_by_key(|outcome| std::cmp::Reverse((outcome.fault(), matches!(outcome, Outcome::Error(_)))))
        .map_or(Ok(()), Err)
}

fn definition(judge: &Judge, claim: &Claim, entry: &Entry) -> Judged {
    let name = &claim.name;
    match (&entry.error, claim.rejected) {
        (Some(why), _) if entry.limit => return Err(Outcome::GaveUp(format!("`{name}`: {why:.200}"))),
        (Some(_), true) => return Ok(()),
        (Some(why), false) => {
            return Err(Outcome::wrong(Incomplete, format_args!("rejected `{name}`: {why:.200}")));
        }
        (None, rejected) => require(!rejected, Unsound, || format!("accepted `{name}`"))?,
    }
    require(entry.verified != Some(Verified::No), Unsound, || {
        format!("the derivation of `{name}` is refuted")
    })?;
    let reported =
        entry.ty.as_deref().ok_or_else(|| Outcome::Error(format!("`{name}` has neither type nor error")))?;
    let evaluation = || match (&entry.value, &entry.failure) {
        (Some(value), _) => format!("`{name}` evaluated to {value:.200}"),
        (_, Some(failure)) => format!("`{name}` failed: {failure:.200}"),
        _ => format!("`{name}` was not evaluated"),
    };
    if entry.limit && claim.value.is_some() {
        return Err(Outcome::GaveUp(evaluation()));
    }
    let has_value = |expected: &String| entry.value.as_ref().is_some_and(|value| same_value(value, expected));
    require(claim.value.as_ref().is_none_or(has_value), Other, evaluation)?;
    require(!claim.fails || entry.failure.is_some(), Other, evaluation)?;
    if let Some(expected) = &claim.ty {
        let mut reader = Reader::default();
        reader.declarations = judge.declarations.clone();
        let tree = serde_json::from_str(reported).ok().filter(|_| reported.starts_with('{'));
        let ty = tree.and_then(|tree| reader.json_type(tree).ok()).map_or_else(|| reader.ty(reported), Ok);
        let ty = ty.map_err(|error| Outcome::Error(format!("the type of `{name}`: {error}")))?;
        require(is_as_precise(judge, &ty, expected)?, Incomplete, || {
            format!("gave `{name}` the type {ty:.200}")
        })?;
    }
    require(!claim.warns || !entry.warnings.is_empty(), Incomplete, || {
        format!("gave no warning for `{name}`")
    })
}

/// Whether an intersection of instances of `reported` is a subtype of `expected`.
fn is_as_precise(judge: &Judge, reported: &Type, expected: &Type) -> Judged<bool> {
    let variables = free_variables(reported);
    let is_gradual = !is_static(&Question::Subtype { left: reported.clone(), right: expected.clone() });
    if judge.below(reported, expected)? {
        return Ok(true);
    } else if variables.is_empty() {
        return Ok(false);
    } else if is_gradual {
        return Err(Outcome::GaveUp("semsub could not compare two polymorphic gradual types".into()));
    }
    let fixed = Vec::from_iter(free_variables(expected));
    let longest = fixed.iter().map(|name| name.len()).max().unwrap_or(0);
    let instance = |number: usize| {
        let apart = |name: &Name| TypeKind::Variable(format!("{name}_{number:0longest$}").into()).into();
        substitute(reported, &variables.iter().map(|name| (name.clone(), apart(name))).collect())
    };
    let parts = match expected.kind() {
        TypeKind::Intersection(parts) => parts.as_slice(),
        _ => std::slice::from_ref(expected),
    };
    'parts: for part in parts {
        for count in 1..=MOST_INSTANCES {
            let instances = TypeKind::Intersection((0..count).map(instance).collect()).into();
            if !judge.tally(vec![(instances, part.clone())], fixed.clone())?.is_empty() {
                continue 'parts;
            }
        }
        return Ok(false);
    }
    Ok(true)
}

/// Values are the same whatever their spacing, the order of their fields, or the notation of their lists
/// and functions.
fn same_value(one: &str, other: &str) -> bool {
    fn sorted(value: &Term) -> Term {
        let mut node = match value.kind() {
            TermKind::Constant(_) | TermKind::Tuple(_) | TermKind::Record(_) => {
                with_stack(|| value.kind().map_children(sorted))
            }
            TermKind::Function(..) | TermKind::Recursive(..) | TermKind::Operator(_) => {
                TermKind::Variable("function_".into())
            }
            tagged if tagged.as_tagged().is_some() => with_stack(|| tagged.map_children(sorted)),
            other => other.clone(),
        };
        if let TermKind::Record(fields) = &mut node {
            fields.sort_by(|(a, _), (b, _)| a.cmp(b));
        }
        node.into()
    }
    let read = |text: &str| {
        Reader::default().term(&text.replace("<fun>", "function_")).ok().map(|value| sorted(&value))
    };
    one == other || read(one).is_some_and(|one| Some(one) == read(other))
}
