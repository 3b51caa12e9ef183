//! The type of a subterm, read off the derivation of its definition.

use crate::protocol::Settings;
use semsub_fast::program::{Options, Session};
use semsub_spec::derivation::{Premise, Rule, Step, folded};
use semsub_spec::term::{Item, Program, System, Term, TermKind};
use semsub_spec::{Limit, Span, Type, TypeKind};
use std::collections::{BTreeMap, HashSet};

/// The place and the type of the smallest subterm or bound name of `program` that covers `wanted`.
///
/// A place is typed once for each arrow and each case that reaches it, and its type is the union of those.
pub(crate) fn type_at(
    text: &str,
    program: &Program,
    system: Option<System>,
    wanted: Span,
    settings: &Settings,
) -> Result<Option<(Span, Type)>, Limit> {
    let extent = |item: &Item| match item {
        Item::Let(definition) => Span { start: definition.span.start, end: definition.term.span().end },
        Item::Val { span, .. } => *span,
    };
    let Some(position) = program.items.iter().rposition(|item| covers(extent(item), wanted)) else {
        return Ok(None);
    };
    let mut options = Options::new(system.or(program.system).unwrap_or_default());
    (options.budget, options.derive) = (settings.fast, true);
    let mut session = Session::new(options);
    session.declare(&program.declarations)?;
    let Some(verdict) = program.items[..=position].iter().map(|item| session.item(item)).last() else {
        return Ok(None);
    };
    if covers(verdict.span, wanted) {
        return Ok(verdict.outcome.ok().map(|ty| (verdict.span, ty)));
    }
    let Some(derivation) = verdict.derivation else { return verdict.unfinished.map_or(Ok(None), Err) };
    let mut types = BTreeMap::<Span, Vec<Type>>::new();
    visit(text, derivation.root.kind(), |span, ty| {
        if covers(span, wanted) && covers(extent(&program.items[position]), span) {
            types.entry(span).or_default().push(ty.clone());
        }
    });
    let smallest = types.into_iter().min_by_key(|(span, _)| span.end - span.start);
    Ok(smallest.map(|(span, mut types)| {
        let mut seen = HashSet::new();
        types.retain(|ty| seen.insert(ty.clone()));
        (span, folded(&if types.len() == 1 { types.remove(0) } else { TypeKind::Union(types).into() }))
    }))
}

fn covers(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// Calls `found` on each typing of a place. Of the steps about one place, the lowest counts that is no weakening.
fn visit(text: &str, root: &Step, mut found: impl FnMut(Span, &Type)) {
    let (mut pending, mut seen) = (vec![(root, None)], HashSet::new());
    while let Some((step, mut typed)) = pending.pop() {
        if !seen.insert((std::ptr::from_ref(step), typed)) {
            continue;
        }
        let span = step.term.span();
        let weakens = matches!(step.rule, Rule::Subsumption | Rule::Materialization | Rule::Failed);
        if typed != Some(span) && !weakens && !is_half_an_infix(&step.term) {
            found(span, &step.ty);
            typed = Some(span);
        }
        for Premise { assumes, proof } in step.premises.iter().rev() {
            for assumption in assumes {
                let binder = binder(text, &step.term, proof.kind().term.span(), &assumption.name);
                binder.into_iter().for_each(|span| found(span, &assumption.scheme.ty));
            }
            pending.push((proof.kind(), typed));
        }
    }
}

/// The `(+) a` of `a + b`.
fn is_half_an_infix(term: &Term) -> bool {
    matches!(term.kind(), TermKind::Apply(function, argument) if argument.span().start < function.span().start)
}

/// Where `term` writes the `name` that it binds in its part at `scope`: names have no places in the tree.
fn binder(text: &str, term: &Term, scope: Span, name: &str) -> Option<Span> {
    let mut parts = Vec::new();
    term.kind().for_each_child(|part| parts.push(part.span()));
    let own = term.span();
    let before = parts.iter().map(|part| part.end).filter(|&end| end <= scope.start).max();
    let (start, end) = match term.kind() {
        TermKind::Function(..) | TermKind::Let(..) => (own.start, parts[0].start),
        TermKind::Match(..) | TermKind::Case { .. } => (before.unwrap_or(own.start), scope.start),
        _ => return None,
    };
    let between = text.get(start as usize..end as usize)?;
    let is_in_word = |c: char| c.is_alphanumeric() || "_'`\"".contains(c);
    let stands_alone = |&at: &usize| {
        !between[..at].ends_with(is_in_word) && !between[at + name.len()..].starts_with(is_in_word)
    };
    let mut places = between.match_indices(name).map(|(at, _)| at).filter(stands_alone);
    // In a pattern, a label may come before the name; elsewhere a type may follow it.
    let at = start
        + if matches!(term.kind(), TermKind::Match(..)) { places.last() } else { places.next() }? as u32;
    Some(Span { start: at, end: at + name.len() as u32 })
}
