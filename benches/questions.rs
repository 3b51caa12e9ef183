//! Many small questions.

use quickcheck::Gen;
use semsub_conformance::generate::Generator;
use semsub_conformance::protocol::{Feature, Features, Op, Question};
use semsub_spec::syntax::Reader;
use serde_json::{Value, json};

/// The fuzzer's questions about static types, from fixed seeds.
pub fn generated(op: Op, features: Features) -> impl Iterator<Item = Question> {
    const SIZE: usize = 24;
    const SEEDS: u64 = 100_000;
    let features: Features = features.iter().filter(|&feature| feature != Feature::Gradual).collect();
    (0..SEEDS).filter_map(move |seed| {
        Generator::new(&mut Gen::from_size_and_seed(SIZE, seed), features).question(op)
    })
}

pub fn random(op: Op, features: Features, count: usize) -> impl Iterator<Item = Value> {
    generated(op, features).filter_map(request).take(count)
}

fn request(question: Question) -> Option<Value> {
    let types: Vec<String> = question.types().iter().map(ToString::to_string).collect();
    let mut request = match question.bare() {
        Question::Subtype { .. } => json!({"op": "subtype", "left": types[0], "right": types[1]}),
        Question::Tally { fixed, .. } => {
            let fixed: Vec<_> = fixed.iter().map(semsub_spec::syntax::print_variable).collect();
            json!({"op": "tally", "constraints": types.chunks(2).collect::<Vec<_>>(), "fixed": fixed})
        }
        _ => return None,
    };
    if !question.declarations().equations().is_empty() {
        request["declarations"] = question.declarations().to_string().into();
    }
    Some(request)
}

/// The question of a shape's request.
pub fn read(request: &Value) -> Option<Question> {
    let mut reader = Reader::default();
    reader.declare(request["declarations"].as_str().unwrap_or_default()).ok()?;
    let ty = |text: &Value| reader.ty(text.as_str()?).ok();
    let question = match request["op"].as_str()? {
        "subtype" => Question::Subtype { left: ty(&request["left"])?, right: ty(&request["right"])? },
        "apply" => {
            Question::Apply { function: ty(&request["function"])?, argument: ty(&request["argument"])? }
        }
        _ => {
            let constraints =
                request["constraints"].as_array()?.iter().map(|pair| ty(&pair[0]).zip(ty(&pair[1])));
            Question::Tally { constraints: constraints.collect::<Option<_>>()?, fixed: Default::default() }
        }
    };
    Some(question.under(reader.declarations))
}

/// Each has atoms, strings, labels and variables of its own, so that any table that kept them would grow.
pub fn all_different(count: usize) -> impl Iterator<Item = Value> {
    (0..count).map(|i| match i % 3 {
        0 => json!({"op": "subtype", "left": format!("List((`a{i}, \"s{i}\"))"), "right": format!("List((Atom, {i}))")}),
        1 => json!({"op": "tally", "constraints": [[format!("{{f{i}: {i}}}"), format!("{{f{i}: 'v{i}, ..}}")]]}),
        _ => json!({"op": "apply", "function": format!("({i} -> `a{i}) & (Int -> Atom)"), "argument": i.to_string()}),
    })
}
