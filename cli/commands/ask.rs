use crate::answers::Asker;
use crate::input::Source;
use crate::options::{Engines, LimitFlags};
use crate::status::{Outcome, print};
use semsub_spec::syntax::{Inquiry, Reader};
use std::path::{Path, PathBuf};

pub const QUESTIONS: &str = "\
Questions:
  S <= T                            is S a subtype of T?
  S == T                            are they the same set?
  tally S <= T, U <= V [fixed 'a]   which substitutions satisfy all constraints?
  dom F                             the arguments that F accepts
  apply F, A                        the result of applying F to A
  fst T, snd T                      a component of pairs
  project I [of N], T               component I, from 0, of tuples [of length N]
  field LABEL, T                    a field of records
  lookup K, T                       what maps hold under a key of type K
  put LABEL|I, V, T                 T with a field set, or a component replaced
  remove LABEL|I, T                 T without a field or a component
  insert I, V, T                    T with one more component, at I
  merge S, T                        two maps joined; the right one wins
  simplify T                        T as a person would write it
  precision S, T                    does the gradual type S materialize into T?
  compatible S, T                   may an argument of gradual type S be passed for T?
  denote D in E                     is the approximation D in the meaning of the term E?
  DECLARATIONS in QUESTION          a question that uses some `type` and `class` items";

const EXAMPLES: &str = r#"Examples:
  semsub ask '(Int | Bool, Int) <= (Int, Int) | (Bool, Int)'
  semsub ask --engine both --value 'Int -> Any <= Int -> Int'
  semsub ask "tally 'a -> 'a <= Int -> 'b"
  semsub ask 'class Named final class Float in Named & Float <= Empty'
  semsub ask apply '(Int -> Bool) & (String -> Int)' 'Int | String'"#;

/// Answer one question about types
#[derive(clap::Args)]
#[command(after_help = format!("{QUESTIONS}\n\n{EXAMPLES}"))]
pub struct Arguments {
    /// The question, or `-` to read it from standard input
    #[arg(allow_hyphen_values = true)]
    question: String,
    /// The rest of the question, if it is given in pieces
    #[arg(allow_negative_numbers = true)]
    more: Vec<String>,
    /// The checker that answers
    #[arg(long, value_enum, default_value_t)]
    engine: Engines,
    /// A program whose types and classes the question may use
    #[arg(long, value_name = "FILE")]
    types: Option<PathBuf>,
    /// Beside a witness, print a value of the language that tells the two types apart
    #[arg(long)]
    value: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut reader = Reader::new(self.limits.input());
        if let Some(path) = &self.types {
            reader.declarations = Source::read(path, reader.limits)?.program(&reader)?.declarations;
        }
        let query = self.query(&reader)?;
        let asker = Asker { engines: self.engine, settings: self.limits.settings(), value: self.value };
        let (text, status) = asker.answer(query, &reader.declarations)?;
        print(&text)?;
        Ok(status)
    }

    fn query(&self, reader: &Reader) -> Outcome<Inquiry> {
        let joined = |separator| format!("{} {}", self.question, self.more.join(separator));
        let source = match self.question.as_str() {
            "-" if self.more.is_empty() => Source::read(Path::new("-"), reader.limits)?,
            _ => Source { name: "<question>".into(), text: joined(" ").trim_end().into() },
        };
        // The pieces of `apply F A` need no comma between them.
        reader
            .inquiry(&source.text)
            .or_else(|error| reader.inquiry(&joined(", ")).map_err(|_| source.failure(&error)))
    }
}
