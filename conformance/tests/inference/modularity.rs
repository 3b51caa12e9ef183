//! A verdict depends on the schemes of the names that a definition uses, and on nothing else.

use crate::faults::{Examined, Fault, assert_none};
use crate::samples::{INFERRING, programs};
use crate::verdicts::*;
use semsub_spec::Declarations;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Definition, Item, Program, TermKind};
use std::collections::BTreeSet;

/// A changed program, and where each item of the original now stands.
type Variant = (Program, Vec<usize>);
type Change = fn(&Program) -> Variant;

const CHANGES: [(&str, Change); 7] = [
    ("renaming", renamed),
    ("hiding names", hidden),
    ("defining each name as itself", |program| {
        extended(program, |index| parse(&format!("let {0} = {0}", name(&program.items[index]))).items)
    }),
    ("repeating definitions", repeated),
    ("adding unused definitions", |program| {
        extended(program, |index| {
            let used = name(&program.items[index]);
            parse(&format!("let unused = ({used}, {used})  let unused = {used} 1")).items
        })
    }),
    ("adding unused declarations", |program| {
        let mut declarations = program.declarations.clone();
        declarations.declare(parse(UNUSED).declarations.equations().to_vec()).expect("the names are new");
        in_place(Program { declarations, ..program.clone() })
    }),
    ("dropping unused declarations", |program| {
        let bare = Program { declarations: Declarations::default(), ..program.clone() };
        in_place(Reader::default().program(&bare.to_string()).unwrap_or_else(|_| program.clone()))
    }),
];

const UNUSED: &str = "
    type Rose('a) = ('a, List(Rose('a)))
    type Tree('a) = ('a \\ List(Any)) | List(Tree('a))
    type Numbers = List(Int)
    type Scalar = Int | String | Bool
    type Endo('a) = 'a -> 'a";

const RESERVED: &str = "let rec in fun function match with if is as then else type and val where forall true \
    false nil fst snd not strlen mod when without failwith string_of_int next _ Any Empty Int String Atom Bool List";

fn in_place(program: Program) -> Variant {
    let places = (0..program.items.len()).collect();
    (program, places)
}

/// Variables, types, labels and atoms all get new names, which sort the other way.
fn renamed(program: &Program) -> Variant {
    let text = Program { system: None, ..program.clone() }.to_string();
    let is_gap = |next: char| !next.is_alphanumeric() && next != '_';
    let is_name =
        |word: &&str| word.starts_with(char::is_alphabetic) && !RESERVED.split(' ').any(|w| w == *word);
    let names: BTreeSet<&str> = text.split(is_gap).filter(is_name).collect();
    let pieces = text.split_inclusive(is_gap).map(|piece| {
        let (word, gap) = piece.split_at(piece.trim_end_matches(is_gap).len());
        let initial = if word.starts_with(char::is_uppercase) { 'N' } else { 'n' };
        let rank = names.iter().rev().position(|name| *name == word);
        rank.map_or(piece.into(), |rank| format!("{initial}{rank:04}{gap}"))
    });
    in_place(Program { system: program.system, ..parse(&pieces.collect::<String>()) })
}

/// `program` with `added(i)` after its item number `i`.
fn extended(program: &Program, added: impl Fn(usize) -> Vec<Item>) -> Variant {
    let (mut items, mut places) = (Vec::new(), Vec::new());
    for (index, item) in program.items.iter().enumerate() {
        places.push(items.len());
        items.push(item.clone());
        items.extend(added(index));
    }
    (Program { items, ..program.clone() }, places)
}

/// Each name is hidden after its last use.
fn hidden(program: &Program) -> Variant {
    extended(program, |index| {
        let needed: BTreeSet<_> = program.items[index + 1..].iter().flat_map(uses).collect();
        let finished = uses(&program.items[index]).into_iter().filter(|used| !needed.contains(used));
        finished.flat_map(|name| parse(&format!("let {name} = `hidden")).items).collect()
    })
}

fn repeated(program: &Program) -> Variant {
    extended(program, |index| {
        let item = &program.items[index];
        Vec::from_iter((!uses(item).contains(name(item))).then(|| item.clone()))
    })
}

fn unchanged(program: &Program) -> Examined {
    let before = verdicts(program);
    let founded = founded(program, before.iter().map(is_accepted));
    let decided: Vec<_> =
        (0..before.len()).filter(|&i| founded[i] && decision(&before[i]).is_some()).collect();
    for (what, change) in CHANGES {
        let (variant, places) = change(program);
        if variant == *program {
            continue;
        }
        let after = verdicts(&variant);
        let mut pairs = decided.iter().map(|&index| (&before[index], &after[places[index]]));
        if let Some((old, new)) = pairs.find(|(old, new)| decision(old) != decision(new)) {
            let detail = format!("{} became {}", describe(old), describe(new));
            return Err(Fault::new(format!("{what} changes a verdict"), detail));
        }
    }
    Ok(decided.len())
}

#[test]
fn verdicts_do_not_depend_on_names_or_on_what_is_unused() {
    assert_none(programs(&INFERRING, 200), unchanged);
}

fn shown_types_are_accepted(program: &Program) -> Examined {
    let shown = verdicts(program);
    let typed = well_typed(program, shown.iter().map(is_accepted));
    let declarations = Program { declarations: program.declarations.clone(), ..Program::default() };
    // From the last, so that the earlier positions stay.
    let mut annotated = program.clone();
    for &index in typed.iter().rev() {
        let (Item::Let(own), Ok(ty)) = (&program.items[index], &shown[index].outcome) else { continue };
        let claim = parse(&format!("{declarations} let on_name : {ty} = {}", own.name)).items.remove(0);
        let Item::Let(definition) = &claim else { continue };
        let scheme = definition.annotation().expect("it was written with one").clone();
        let term = TermKind::Ascribe(own.term.clone(), scheme).into();
        let copy = Item::Let(Definition { name: "on_term".into(), term, ..own.clone() });
        annotated.items.splice(index..=index, [copy, program.items[index].clone(), claim]);
    }
    for window in verdicts(&annotated).windows(3).filter(|window| window[0].name.as_str() == "on_term") {
        let explained =
            |fault: Fault| Fault::new(fault.kind, format!("{}; {}", describe(&window[1]), fault.detail));
        must_accept(&window[0], "a definition annotated with its shown type").map_err(explained)?;
        must_accept(&window[2], "a name annotated with its shown type").map_err(explained)?;
    }
    Ok(typed.len())
}

#[test]
fn each_shown_type_is_accepted_as_an_annotation() {
    assert_none(programs(&INFERRING, 400), shown_types_are_accepted);
}
