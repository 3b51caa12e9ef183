use crate::input::Source;
use crate::options::{LimitFlags, SystemFlag};
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, print};
use crate::{terminal, verdicts};
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use semsub_conformance::programs::{self, Report, Task};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_spec::derivation::Style;
use semsub_spec::render::{self, Layout};
use semsub_spec::syntax::{Notation, closest};
use semsub_spec::term::{Item, Program, System};
use std::path::PathBuf;

/// Print the derivation of a definition, or how far it gets if the definition is ill typed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub derive lists.sem map --rules declarative
  semsub derive lists.sem map --format latex --standalone > map.tex
  semsub derive lists.sem map --format html > map.html
  semsub derive lists.sem map --format json | semsub verify -")]
pub struct Arguments {
    /// A program, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    drawing: Drawing,
    #[command(flatten)]
    system: SystemFlag,
    #[command(flatten)]
    limits: LimitFlags,
}

/// Which derivation to print, and how.
#[derive(clap::Args)]
pub struct Drawing {
    /// The definition; of several with this name, the last
    name: String,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// The rules to use [default: those that the checker used]
    #[arg(long, value_parser = PossibleValuesParser::new(Style::ALL.map(Style::name)).try_map(|name| name.parse::<Style>()))]
    rules: Option<Style>,
    /// Text in ASCII only
    #[arg(long)]
    ascii: bool,
    /// LaTeX as a whole document, not a fragment
    #[arg(long)]
    standalone: bool,
    /// Characters on a line [default: the terminal's, or 100; for a LaTeX fragment, 68]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// Abbreviate terms and types of more characters; 0 abbreviates nothing
    #[arg(long, value_name = "N", default_value_t = Layout::default().longest.unwrap_or(0))]
    abbreviate: usize,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A tree with rule bars if it fits the width, and otherwise an outline
    Text,
    /// For the package mathpartir
    Latex,
    /// One page, whose subtrees fold
    Html,
    /// What `semsub verify` reads
    Json,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let source = Source::read(&self.file, self.limits.input())?;
        self.drawing.print(&source, self.system.system, &self.limits.settings())
    }
}

impl Drawing {
    pub fn print(&self, source: &Source, system: Option<System>, settings: &Settings) -> Outcome {
        let report = self.report(source.program(settings.input)?, system, settings)?;
        let complaints = verdicts::complaints(&report, &Excerpts::new(source));
        let status = verdicts::status(&report);
        if let Some(found) = &report.derivation {
            let restyled = self.rules.filter(|_| report.outcome.is_ok()).map(|style| {
                found.restyled(style).ok_or_else(|| {
                    let why = "the checker found none that uses only those; leave out --rules, or choose looser ones";
                    Failure::bad_input(format!("`{}` has no derivation in the {style} rules: {why}", self.name))
                })
            });
            let derivation = &restyled.transpose()?.unwrap_or_else(|| found.clone());
            let mut layout = Layout::default();
            layout.title = format!("Derivation of {} (system {})", self.name, derivation.system);
            layout.longest = Some(self.abbreviate).filter(|&longest| longest > 0);
            let (format, width) = match self.format {
                Format::Json => {
                    return print(&derivation.to_json()?)
                        .map(|()| Failure { status, text: complaints }.report());
                }
                Format::Text if self.ascii => (render::Format::Text(Notation::Ascii), terminal::width()),
                Format::Text => (render::Format::Text(Notation::Unicode), terminal::width()),
                Format::Latex if self.standalone => (render::Format::LatexDocument, layout.width),
                // What the `article` class leaves between its margins.
                Format::Latex => (render::Format::LatexFragment, 68),
                Format::Html => (render::Format::Html, layout.width),
            };
            layout.width = self.width.unwrap_or(width);
            print(&render::render(derivation, format, &layout)?)?;
        }
        Ok(Failure { status, text: complaints }.report())
    }

    fn report(&self, program: Program, system: Option<System>, settings: &Settings) -> Outcome<Report> {
        let program = up_to(program, &self.name)?;
        let mut task = Task::new(Engine::Fast, system);
        task.derive = true;
        programs::check(&program, task, settings)?
            .last()
            .ok_or_else(|| Failure::bad_input("nothing was checked"))
    }
}

/// `program` without what follows the last definition of `name`.
pub fn up_to(mut program: Program, name: &str) -> Outcome<Program> {
    let Some(index) = program.items.iter().rposition(|item| defined(item) == Some(name)) else {
        let near = closest(name, program.items.iter().filter_map(defined));
        let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        return Err(Failure::bad_input(format!("no `let` defines `{name}`{hint}")));
    };
    program.items.truncate(index + 1);
    Ok(program)
}

fn defined(item: &Item) -> Option<&str> {
    if let Item::Let(definition) = item { Some(&definition.name) } else { None }
}
