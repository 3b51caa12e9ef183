use crate::input::Source;
use crate::options::LimitFlags;
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, Status, print};
use semsub_conformance::programs;
use semsub_conformance::protocol::Settings;
use semsub_reference::constraints::{Reconstruction, Simplification};
use semsub_reference::programs::Refusal;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Item, Program};
use std::path::PathBuf;

/// Show the constraints of a definition in the implicit system, before and after simplification
#[derive(clap::Args)]
#[command(after_help = "\
These are the constraints of the literal algorithm, which tries every alternative: keep the
definition small. `^x` is a variable that a `let` binds, and lines at one depth all hold.

Examples:
  semsub constraints lists.sem head
  echo 'let apply f = f 1' | semsub constraints - apply")]
pub struct Arguments {
    /// A program, or `-` for standard input
    file: PathBuf,
    /// The definition; of several with this name, the last
    name: String,
    /// Show at most this many of the sets that simplification gives
    #[arg(long, value_name = "N", default_value_t = SETS_SHOWN)]
    show: usize,
    #[command(flatten)]
    limits: LimitFlags,
}

pub const SETS_SHOWN: usize = 16;

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut source = Source::read(&self.file, self.limits.input())?;
        let mut program = source.program(&Reader::new(self.limits.input()))?;
        semsub_conformance::present::end_at(&mut program, &self.name)?;
        show(&program, &source, self.show, &self.limits.settings())
    }
}

/// Prints the constraints of the last definition of `program`, and at `most` so many of its simplified sets.
pub fn show(program: &Program, source: &Source, most: usize, settings: &Settings) -> Outcome {
    let (found, name) =
        (programs::reconstruct(program, settings)?.last(), program.items.last().map(Item::name));
    let (found, name) = found.zip(name).ok_or_else(|| Failure::bad_input("nothing was checked"))?;
    print(&listing(&found, most))?;
    match found.outcome {
        Ok(ty) => print(&format!("{name} : {ty}\n")).map(|()| Status::Holds),
        Err(Refusal::Invalid(fault) | Refusal::Unsupported(fault)) => {
            let text = Excerpts::new(source).error(fault.term.span(), &fault.reason, &[]);
            Err(Failure { status: Status::Fails, text })
        }
        Err(other) => Err(Failure::new(Status::Limit, other)),
    }
}

fn listing(found: &Reconstruction, most: usize) -> String {
    let mut text = String::new();
    if let Some(constraint) = &found.constraint {
        text += "generated:\n";
        text.extend(constraint.to_string().lines().map(|line| format!("  {line}\n")));
    }
    let count = found.simplifications.len();
    for (index, Simplification { constraints, types, .. }) in
        found.simplifications.iter().take(most).enumerate()
    {
        text += &format!("simplified, {} of {count}:\n", index + 1);
        text.extend(constraints.iter().map(|(sub, sup)| format!("  {sub} <= {sup}\n")));
        match types.as_deref() {
            None => text += "  not solved\n",
            Some([]) => text += "  no solution\n",
            Some(types) => text.extend(types.iter().map(|ty| format!("  a solution gives {ty}\n"))),
        }
    }
    if count > most {
        text += &format!("and {} more\n", count - most);
    }
    text
}
