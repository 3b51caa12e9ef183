//! One function for each rule of proofs. It checks one step against the sequents of its premises.
//!
//! A sequent is a set of literals, and says that no element is in all of them: `s ≤ t` is `{s, ¬t}`.
//! A premise may leave out any literal, so weakening needs no rule.

use super::step::{Checked, Use, is_trivial};
use crate::types::is_constant_of;
use semsub_spec::proof::Rule;
use semsub_spec::proof::internal::{Column, Form, Literal, Mention, Sort};
use semsub_spec::{Constant, Integer, TypeKind};
use std::collections::BTreeMap;

pub(super) fn check(step: &mut Use) -> Checked {
    match step.step.rule {
        Rule::Same => same(step),
        Rule::Kinds => kinds(step),
        Rule::Basic => basic(step),
        Rule::Open => open(step),
        Rule::Cases => cases(step),
        Rule::Row => row(step),
        Rule::Split => split(step),
        Rule::Length => length(step),
        Rule::Arrow => arrow(step),
        Rule::Instance => instance(step),
        Rule::Entries => entries(step),
        _ => step.refuse("the reference does not know this rule"),
    }
}

/// ```text
/// ─────────── [Same]    or Γ holds 𝟘, or Δ holds 𝟙
/// Γ, t ≤ t, Δ
/// ```
fn same(step: &mut Use) -> Checked {
    step.premises::<0>()?;
    step.require(is_trivial(&step.step.sequent), "no type stands on both sides")
}

/// ```text
/// ─────────── [Kinds]    no element is of the kinds of both s and t
/// Γ, s, t ≤ Δ
/// ```
fn kinds(step: &mut Use) -> Checked {
    step.premises::<0>()?;
    let (s, t) = (step.principal(step.step.on)?, step.principal(step.step.by)?);
    let are_apart = match (step.table.sort(s), step.table.sort(t), step.table.form(s)?, step.table.form(t)?) {
        (Some(_), Some(_), Form::Instance(c, _), Form::Instance(d, _)) => {
            !step.model.are_compatible([&c, &d])?
        }
        (Some(one), Some(other), ..) => one != other,
        _ => false,
    };
    step.require(are_apart, "the two types are not of different kinds")
}

/// ```text
/// ───────────────────────────── [Basic]    n ≥ 1, each constant of all bᵢ is in some b′ⱼ
/// Γ, b₁, …, bₙ ≤ b′₁, …, b′ₘ, Δ
/// ```
fn basic(step: &mut Use) -> Checked {
    step.premises::<0>()?;
    let [inside, outside] = [false, true].map(|negated| step.basic_types(negated));
    let is_ruled_out = |c: Constant| {
        inside.iter().any(|b| !is_constant_of(&c, b)) || outside.iter().any(|b| is_constant_of(&c, b))
    };
    let holds =
        if let Some(TypeKind::Singleton(c)) = inside.iter().find(|b| matches!(b, TypeKind::Singleton(_))) {
            is_ruled_out(c.clone())
        } else if inside.contains(&&TypeKind::Bool) {
            [true, false].map(Constant::bool).into_iter().all(is_ruled_out)
        } else if let Some(all) = inside.iter().find(|b| matches!(b, TypeKind::Atom | TypeKind::String)) {
            // They are infinitely many, so one of them is named by no singleton.
            inside.iter().any(|b| b != all) || outside.contains(all)
        } else {
            !inside.is_empty() && intervals_cover(&inside, &outside)
        };
    step.require(holds, "some constant is in all the basic types on the left and in none on the right")
}

/// Whether the integers of all the intervals `inside` are among those of the types `outside`.
fn intervals_cover(inside: &[&TypeKind], outside: &[&TypeKind]) -> bool {
    let bounds = |b: &&TypeKind| match b {
        TypeKind::Interval(low, high) => Some((low.clone(), high.clone())),
        TypeKind::Singleton(Constant::Int(n)) => Some((Some(n.clone()), Some(n.clone()))),
        _ => None,
    };
    let last = inside.iter().filter_map(|b| bounds(b)?.1).min();
    // The least integer that is not yet ruled out; `None` is below all of them.
    let mut next = inside.iter().filter_map(|b| bounds(b)?.0).max();
    let mut intervals: Vec<_> = outside.iter().filter_map(bounds).collect();
    intervals.sort();
    for (low, high) in intervals {
        match high {
            _ if low > next => break,
            None => return true,
            Some(high) => next = next.max(Some(&high + &Integer::from(1))),
        }
    }
    last.is_some() && next > last
}

/// ```text
///  Γ, t₁, …, tₙ ≤ Δ
/// ─────────────────── [Open]
/// Γ, t₁ ∧ … ∧ tₙ ≤ Δ
/// ```
fn open(step: &mut Use) -> Checked {
    let [premise] = step.premises()?;
    let whole = step.principal(step.step.on)?;
    step.require(
        step.table.is_union(!whole),
        "its type is no intersection on the left or union on the right",
    )?;
    let parts = step.table.cases(!whole)?;
    step.adding(premise, |part| parts.set.contains(&!part))
}

/// ```text
///   ∀i. Γ, tᵢ ≤ Δ
/// ─────────────────── [Cases]    a tᵢ with another tag than a type of Γ needs no premise
/// Γ, t₁ ∨ … ∨ tₙ ≤ Δ
/// ```
fn cases(step: &mut Use) -> Checked {
    let whole = step.principal(step.step.on)?;
    step.require(
        step.table.is_union(whole),
        "its type is no union on the left or intersection on the right",
    )?;
    let cases = match step.step.by {
        None => step.table.cases(whole)?.list.clone(),
        by => {
            let (tagged, column) = (step.principal(by)?, step.step.columns.first());
            let Some(tag) = step.table.head(tagged, column)? else {
                return step.refuse("the type has no tag there");
            };
            step.table.tags(whole, column)?.allowing(tag).concat()
        }
    };
    step.each_adding(&step.step.premises, &cases)
}

/// ```text
/// ∀k. p₁.k, …, pₙ.k ≤ r.k
/// ─────────────────────── [Row]    n ≥ 1, some pᵢ requires each k that r does
///  Γ, p₁, …, pₙ ≤ r, Δ
/// ```
fn row(step: &mut Use) -> Checked {
    let negated = step.principal(step.step.on)?;
    let (r, products) = step.products_like(!negated)?;
    step.require(step.step.columns.len() == step.step.premises.len(), "it needs the column of each premise")?;
    let premises: BTreeMap<_, _> = step.step.columns.iter().zip(&step.step.premises).collect();
    let mut columns: Vec<&Column> = r.columns.iter().map(|(k, _)| k).collect();
    if !r.is_open {
        columns.extend(products.iter().flat_map(|p| &p.columns).map(|(k, _)| k).chain([&Column::Rest]));
    }
    for k in columns {
        let is_present = products.iter().any(|p| !p.slot(k).optional);
        step.require(is_present || r.slot(k).optional, "a column that the right requires may be absent")?;
        let sequent = products.iter().map(|p| p.slot(k).ty).chain([!r.slot(k).ty]);
        step.about_a_part(premises.get(k).copied(), sequent)?;
    }
    Ok(())
}

/// ```text
/// p₁.k, …, pₙ.k ≤ t₁, …, tₘ    ∀j. Γ, p₁, …, pₙ, ⟨k: tⱼ⟩ ≤ Δ
/// ─────────────────────────────────────────────────────────── [Split]    some pᵢ requires k, or some ⟨k: tⱼ⟩ does not
///                     Γ, p₁, …, pₙ ≤ Δ
/// ```
fn split(step: &mut Use) -> Checked {
    let (p, slots) = (step.principal(step.step.on)?, &step.step.cases);
    let (_, products) = step.products_like(p)?;
    let [k] = step.step.columns.as_slice() else { return step.refuse("it needs one column") };
    let covers_absence = products.iter().any(|p| !p.slot(k).optional) || slots.iter().any(|t| t.optional);
    step.require(covers_absence, "the column may be absent, and no case allows that")?;
    let (column, branches) = step.step.premises.split_at(usize::from(step.step.premises.len() > slots.len()));
    let sequent = products.iter().map(|p| p.slot(k).ty).chain(slots.iter().map(|t| !t.ty));
    step.about_a_part(column.first(), sequent)?;
    let placed = slots.iter().map(|&t| step.made(Mention::Placed(p, k.clone(), t)));
    let placed = placed.collect::<Checked<Vec<_>>>()?;
    step.each_adding(branches, &placed)
}

/// ```text
/// Γ, p, (𝟙ⁿ) ≤ Δ    Γ, p, (𝟙ⁿ, 𝟙, ..) ≤ Δ
/// ─────────────────────────────────────── [Length]    p is a tuple that lists n components
///                Γ, p ≤ Δ
/// ```
fn length(step: &mut Use) -> Checked {
    let p = step.principal(step.step.on)?;
    step.require(!p.is_negated(), "its tuple is not on the left")?;
    let lengths = [step.made(Mention::Exactly(p))?, step.made(Mention::Longer(p))?];
    step.each_adding(&step.step.premises, &lengths)
}

/// ```text
/// s ≤ s₁, …, sₙ    (s, ¬t) ≤ (s₁, ¬t₁), …, (sₙ, ¬tₙ)
/// ────────────────────────────────────────────────── [Arrow]    n ≥ 1
///        Γ, s₁ → t₁, …, sₙ → tₙ ≤ s → t, Δ
/// ```
fn arrow(step: &mut Use) -> Checked {
    let [on_arguments, on_calls] = step.premises()?;
    let negated = step.principal(step.step.on)?;
    let (true, Form::Arrow(s, t)) = (negated.is_negated(), step.table.form(negated)?) else {
        return step.refuse("its type is no arrow on the right");
    };
    let (mut arguments, mut calls) = (vec![s], vec![step.made(Mention::Pair(s, !t))?]);
    for form in step.forms_on_the_left()? {
        if let Form::Arrow(s, t) = form {
            arguments.push(!s);
            calls.push(!step.made(Mention::Pair(s, !t))?);
        }
    }
    step.require(arguments.len() > 1, "it has no arrow on the left")?;
    step.about_a_part(Some(&on_arguments), arguments)?;
    step.about_a_part(Some(&on_calls), calls)
}

/// ```text
///  ∀k. lₖ ≤ l₁ₖ, …, lₙₖ    ∀k. u₁ₖ, …, uₙₖ ≤ uₖ
/// ──────────────────────────────────────────────── [Instance]    n ≥ 1, or Γ holds an instance of a subclass of C
/// Γ, #C(l₁ ≤ u₁), …, #C(lₙ ≤ uₙ) ≤ #C(l ≤ u), Δ
/// ```
fn instance(step: &mut Use) -> Checked {
    let negated = step.principal(step.step.on)?;
    let (true, Form::Instance(class, bounds)) = (negated.is_negated(), step.table.form(negated)?) else {
        return step.refuse("its type is no instance on the right");
    };
    let (mut inherits, mut given) = (false, Vec::new());
    for form in step.forms_on_the_left()? {
        if let Form::Instance(other, bounds) = form {
            inherits |= step.table.declarations.ancestors(&other).contains(&class);
            given.extend((other == class).then_some(bounds));
        }
    }
    step.require(inherits, "no class on the left inherits from the one on the right")?;
    step.require(step.step.premises.len() == bounds.len(), "it needs two premises for each parameter")?;
    for (k, premise) in step.step.premises.iter().enumerate() {
        let is_lower = k % 2 == 0;
        let literals = given.iter().filter_map(|each| each.get(k).copied()).chain([!bounds[k]]);
        step.about_a_part(Some(premise), literals.map(|bound: Literal| bound.negated_if(is_lower)))?;
    }
    Ok(())
}

/// ```text
/// ⌈p₁⌉, …, ⌈pₙ⌉ ≤ ⌈r₁⌉, …, ⌈rₘ⌉
/// ───────────────────────────── [Entries]    n ≥ 1, all are maps, and list only labels of the step
/// Γ, p₁, …, pₙ ≤ r₁, …, rₘ, Δ
/// ```
fn entries(step: &mut Use) -> Checked {
    let [premise] = step.premises()?;
    let is_map =
        |literal: &Literal| step.table.sort(literal.negated_if(literal.is_negated())) == Some(Sort::Map);
    let maps = Vec::from_iter(step.step.sequent.iter().copied().filter(is_map));
    step.require(maps.iter().any(|map| !map.is_negated()), "it has no map on the left")?;
    let mut tuples = Vec::new();
    for map in maps {
        let mention = Mention::Entries(map.negated_if(map.is_negated()), step.step.columns.clone());
        tuples.push(step.made(mention)?.negated_if(map.is_negated()));
    }
    step.about_a_part(Some(&premise), tuples)
}
