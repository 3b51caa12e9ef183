//! Many small questions.

use quickcheck::Gen;
use semsub_conformance::generate::Generator;
use semsub_conformance::protocol::{Feature, Features, Op, Question};
use serde_json::{Value, json};

/// The fuzzer's questions about static types, from fixed seeds.
pub fn random(op: Op, count: usize) -> impl Iterator<Item = Value> {
    const SIZE: usize = 24;
    let features: Features = Features::all().iter().filter(|&feature| feature != Feature::Gradual).collect();
    let questions = (0..).filter_map(move |seed| {
        Generator::new(&mut Gen::from_size_and_seed(SIZE, seed), features).question(op)
    });
    questions.filter_map(request).take(count)
}

fn request(question: Question) -> Option<Value> {
    let types: Vec<String> = question.types().iter().map(ToString::to_string).collect();
    match question {
        Question::Subtype { .. } => Some(json!({"op": "subtype", "left": types[0], "right": types[1]})),
        Question::Tally { fixed, .. } => {
            let fixed: Vec<_> = fixed.iter().map(semsub_spec::syntax::print_variable).collect();
            Some(json!({"op": "tally", "constraints": types.chunks(2).collect::<Vec<_>>(), "fixed": fixed}))
        }
        _ => None,
    }
}

/// Each has atoms, strings, labels and variables of its own, so that any table that kept them would grow.
pub fn all_different(count: usize) -> impl Iterator<Item = Value> {
    (0..count).map(|i| match i % 3 {
        0 => json!({"op": "subtype", "left": format!("List((`a{i}, \"s{i}\"))"), "right": format!("List((Atom, {i}))")}),
        1 => json!({"op": "tally", "constraints": [[format!("{{f{i}: {i}}}"), format!("{{f{i}: 'v{i}, ..}}")]]}),
        _ => json!({"op": "apply", "function": format!("({i} -> `a{i}) & (Int -> Atom)"), "argument": i.to_string()}),
    })
}
