//! What a compiler asks of the engine: is a match exhaustive, and what does a call return?

use semsub_fast::{Arena, Names, Ty};
use semsub_spec::Constant;
use semsub_spec::syntax::parse_type;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arena = Arena::new();

    // Types are built from parts, or from text.
    let int = arena.interval(None, None);
    let ok = arena.singleton(&Constant::Atom("ok".into()));
    let handled = arena.tuple(&[ok, Ty::ANY]);
    let reply = arena.build(&parse_type("(`ok, Int) | (`error, String)")?)?;
    if let Some(missed) = arena.counterexample(reply, handled)? {
        println!("the match misses {missed}");
    }

    // Tallying finds the instances of a polymorphic function that fit its argument.
    let (item, result) = (arena.fresh_variable(), arena.fresh_variable());
    let items = arena.list(item.into());
    let reverse = arena.arrow(items, items);
    let argument = arena.list(int);
    let call = arena.arrow(argument, result.into());
    for solution in arena.tally(&[(reverse, call)], &[result, item])? {
        let general = arena.substitute(result.into(), &solution)?;
        let least = arena.substitute(general, &[(result, Ty::EMPTY), (item, Ty::EMPTY)])?;
        let readable = arena.simplify(least)?;
        println!("the call returns {}", arena.to_syntax(readable, Names::BuiltIn)?);
    }
    Ok(())
}
