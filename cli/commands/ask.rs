use super::derive::{Format, Picture};
use crate::answers::{Asker, refusal};
use crate::input::Source;
use crate::options::{Engines, LimitFlags};
use crate::status::{Failure, Outcome, Status, print};
use semsub_conformance::present::Inclusion;
use semsub_spec::Declarations;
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
  semsub ask --why '(Bool, Int) <= (true, Int) | (false, Int)'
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
    /// Have the reference check the witness, the proof, the solutions or the result
    #[arg(long)]
    verify: bool,
    /// Prove an inclusion that holds
    #[arg(long)]
    why: bool,
    #[command(flatten, next_help_heading = "With --why")]
    picture: Picture,
    #[command(flatten, next_help_heading = None)]
    limits: LimitFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut reader = Reader::new(self.limits.input());
        if let Some(path) = &self.types {
            reader.declarations = Source::read(path, reader.limits)?.program(&reader)?.declarations;
        }
        let query = self.query(&reader)?;
        let (settings, value, verify) = (self.limits.settings(), self.value, self.verify);
        let asker = Asker { engines: self.engine, settings, value, verify };
        if self.why {
            return prove(&asker, query, &reader.declarations, &self.picture);
        } else if self.picture.format != Format::Text {
            return Err(Failure::bad_input("`--format` says how to print a proof, so it needs `--why`"));
        }
        let (text, status) = asker.answer(query, &reader.declarations)?;
        print(&text).map(|()| status)
    }

    fn query(&self, reader: &Reader) -> Outcome<Inquiry> {
        let joined = |separator| format!("{} {}", self.question, self.more.join(separator));
        let source = match self.question.as_str() {
            "-" if self.more.is_empty() => Source::read(Path::new("-"), reader.limits)?,
            _ => Source::new("<question>", joined(" ").trim_end().into()),
        };
        // The pieces of `apply F A` need no comma between them.
        reader
            .inquiry(&source.text)
            .or_else(|error| reader.inquiry(&joined(", ")).map_err(|_| source.failure(&error)))
    }
}

/// Prints the answer to an inclusion, with its proof or its witness.
pub fn prove(asker: &Asker, query: Inquiry, declarations: &Declarations, picture: &Picture) -> Outcome {
    let unprovable =
        || Failure::bad_input("`--why` proves only `S <= T` and `S == T`; `--verify` checks any answer");
    let inclusion = Inclusion::of(&query, declarations).ok_or_else(unprovable)?;
    let (text, status) = asker.answer(query, declarations)?;
    if picture.format == Format::Text {
        print(&text)?;
    } else if status != Status::Holds {
        // What reads standard output expects a proof.
        return Err(Failure { status, text });
    }
    if status == Status::Holds {
        let proof = inclusion.proof(picture.plan(), &asker.settings).map_err(refusal)?;
        print(&proof.ok_or_else(|| {
            Failure::new(Status::Fails, "the inclusion has no proof, which is a fault in semsub")
        })?)?;
    }
    Ok(status)
}
