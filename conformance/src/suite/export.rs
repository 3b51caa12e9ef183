//! The suite as JSON Lines, for test runners that do not want to start semsub.

use super::{Case, Claim, Point, VERSION};
use crate::protocol::request::{list, members, quote, write_type};
use crate::protocol::{Answer, Question, TypeFormat};
use semsub_spec::syntax::print_variable;
use semsub_spec::{Substitution, Type};
use serde_json::json;

const SCHEMA: &str = include_str!("../../protocol.schema.json");

/// The names and the contents of the files that describe `cases` and the protocol.
pub fn export(cases: &[Case]) -> Vec<(&'static str, String)> {
    vec![("cases.jsonl", cases.iter().map(line).collect()), ("protocol.schema.json", SCHEMA.into())]
}

fn line(case: &Case) -> String {
    let Case { id, note, covers, generated, .. } = case;
    let (id, note, covers, features) = (quote(id), quote(note), json!(covers), json!(case.features()));
    let (op, text, tree) = (case.op(), exchange(case, TypeFormat::Text), exchange(case, TypeFormat::Tree));
    let about = format!(
        r#""op":"{op}","note":{note},"covers":{covers},"features":{features},"generated":{generated}"#
    );
    format!("{{\"version\":{VERSION},\"id\":{id},{about},\"text\":{text},\"tree\":{tree}}}\n")
}

/// The requests and the expectation, with types in `format`; `null` if the request has only the other one.
fn exchange(case: &Case, format: TypeFormat) -> String {
    let write = |question: &Question| format!("{{{}}}", members(question, format));
    let request = match (&case.point, case.question()) {
        (_, Some(question)) => write(&question),
        (Point::BadRequest(_, own, members), _) if *own == format => format!("{{{members}}}"),
        _ => return "null".into(),
    };
    let expect = match &case.point {
        Point::Types(_, answer) => result(answer, format),
        Point::Program(_, _, claims) => format!(r#""definitions":{}"#, list(claims.iter().map(definition))),
        Point::BadProgram(_) | Point::BadRequest(..) => r#""refused":true"#.into(),
    };
    format!(
        r#"{{"before":{},"request":{request},"expect":{{{expect}}}}}"#,
        list(case.earlier.iter().map(write))
    )
}

fn result(answer: &Answer, format: TypeFormat) -> String {
    let solution = |solution: &Substitution| {
        let binding = |(name, ty)| format!("{}:{}", quote(&print_variable(name)), write_type(ty, format));
        format!("{{{}}}", solution.iter().map(binding).collect::<Vec<_>>().join(","))
    };
    let value = match answer {
        Answer::Yes => "true".into(),
        Answer::No(None) => "false".into(),
        Answer::No(Some(witness)) => format!(r#"false,"witness":{}"#, quote(&witness.to_string())),
        Answer::Solutions(solutions) => list(solutions.iter().map(solution)),
        Answer::Type(Some(ty)) => write_type(ty, format),
        Answer::Type(None) | Answer::Definitions(_) => "null".into(),
    };
    format!(r#""result":{value}"#)
}

fn definition(Claim { name, rejected, ty, value, fails, warns }: &Claim) -> String {
    let ty = ty.as_ref().map(Type::to_string);
    json!({"name": name, "rejected": rejected, "type": ty, "value": value, "fails": fails, "warns": warns})
        .to_string()
}
