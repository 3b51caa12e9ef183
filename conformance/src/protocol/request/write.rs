//! The request that asks a question.

use crate::protocol::{Check, Question, TypeFormat};
use semsub_spec::syntax::{self, print_variable};
use semsub_spec::{Operation, Place, Type};

/// The members of the request that asks `question`, without `id` and the braces around them.
pub(crate) fn members(question: &Question, format: TypeFormat) -> String {
    let ty = |ty: &Type| write_type(ty, format);
    let place = |place: &Place| match place {
        Place::Label(label) => format!(r#""label":{}"#, quote(label)),
        Place::Index(index) => format!(r#""index":{index}"#),
        _ => String::new(),
    };
    let rest = match question {
        Question::Under(declarations, bare) => {
            let declarations = match format {
                TypeFormat::Text => quote(&declarations.to_string()),
                TypeFormat::Tree => syntax::declarations_to_json(declarations),
            };
            return format!(r#"{},"declarations":{declarations}"#, members(bare, format));
        }
        Question::Operate(Operation::Project { tuple, index }) => {
            format!(r#""type":{},"index":{index}"#, ty(tuple))
        }
        Question::Operate(Operation::Lookup { map, key }) => {
            format!(r#""type":{},"key":{}"#, ty(map), ty(key))
        }
        Question::Operate(Operation::Put { target, place: at, value }) => {
            format!(r#""type":{},{},"value":{}"#, ty(target), place(at), ty(value))
        }
        Question::Operate(Operation::Remove { target, place: at }) => {
            format!(r#""type":{},{}"#, ty(target), place(at))
        }
        Question::Operate(Operation::Insert { tuple, index, value }) => {
            format!(r#""type":{},"index":{index},"value":{}"#, ty(tuple), ty(value))
        }
        Question::Subtype { left, right }
        | Question::Precision { left, right }
        | Question::Compatible { left, right }
        | Question::Operate(Operation::Merge { left, right }) => {
            format!(r#""left":{},"right":{}"#, ty(left), ty(right))
        }
        Question::Tally { constraints, fixed } => {
            let constraints = list(constraints.iter().map(|(sub, sup)| list([ty(sub), ty(sup)])));
            let fixed = list(fixed.iter().map(|name| quote(&print_variable(name))));
            format!(r#""constraints":{constraints},"fixed":{fixed}"#)
        }
        Question::Dom { function: only } | Question::Simplify { ty: only } => {
            format!(r#""type":{}"#, ty(only))
        }
        Question::Apply { function, argument } => {
            format!(r#""function":{},"argument":{}"#, ty(function), ty(argument))
        }
        Question::Project { tuple, index, arity } => {
            format!(r#""type":{},"index":{index},"arity":{arity}"#, ty(tuple))
        }
        Question::Field { record, label } => format!(r#""type":{},"label":{}"#, ty(record), quote(label)),
        Question::Denote { approximation, term } => {
            let approximation = approximation.as_ref().map_or("fail".into(), ToString::to_string);
            format!(r#""approximation":{},"term":{}"#, quote(&approximation), quote(&term.to_string()))
        }
        Question::Check(Check { program, system, verify, run }) => {
            let system = system.map(|system| format!(r#","system":"{system}""#)).unwrap_or_default();
            format!(r#""program":{}{system},"verify":{verify},"run":{run}"#, quote(program))
        }
        Question::Operate(_) => String::new(),
    };
    format!(r#""op":"{}",{rest}"#, question.op())
}

pub(crate) fn write_type(ty: &Type, format: TypeFormat) -> String {
    match format {
        TypeFormat::Text => quote(&ty.to_string()),
        TypeFormat::Tree => syntax::type_to_json(ty),
    }
}

pub(crate) fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(","))
}
