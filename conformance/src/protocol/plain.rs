//! The commonest requests, read in one pass: a good `subtype` or `tally` whose types are strings.
//!
//! [`Request`](super::request::Request) reads every request, and says what is wrong with a bad one, but
//! goes over each string up to three times.

use super::Question;
use super::request::{Raw, Text};
use semsub_spec::syntax::Reader;
use serde::Deserialize;
use serde::de::IgnoredAny;

#[derive(Deserialize)]
struct Plain<'a> {
    #[serde(borrow)]
    id: Raw<'a>,
    op: &'a str,
    left: Option<Text<'a>>,
    right: Option<Text<'a>>,
    constraints: Option<Vec<[Text<'a>; 2]>>,
    #[serde(default)]
    fixed: Vec<Text<'a>>,
    declarations: Option<IgnoredAny>,
    reply: Option<IgnoredAny>,
    verify: Option<IgnoredAny>,
}

/// The `id` and the question of `line`; `None` if it is any other request.
pub(super) fn read<'a>(line: &'a [u8], reader: &Reader) -> Option<(Raw<'a>, Question)> {
    let plain: Plain =
        serde_json::from_str(str::from_utf8(line).ok().filter(|line| line.starts_with('{'))?).ok()?;
    if plain.declarations.is_some() || plain.reply.is_some() || plain.verify.is_some() {
        return None;
    }
    let ty = |Text(text): &Text| reader.ty(text).ok();
    let question = match plain.op {
        "subtype" => Question::Subtype { left: ty(&plain.left?)?, right: ty(&plain.right?)? },
        "tally" => {
            let constraint = |[sub, sup]: &[Text; 2]| Some((ty(sub)?, ty(sup)?));
            Question::Tally {
                constraints: plain.constraints?.iter().map(constraint).collect::<Option<_>>()?,
                fixed: plain
                    .fixed
                    .iter()
                    .map(|Text(name)| reader.variable(name).ok())
                    .collect::<Option<_>>()?,
            }
        }
        _ => return None,
    };
    Some((plain.id, question))
}
