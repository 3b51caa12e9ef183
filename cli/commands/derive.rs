use crate::input::Source;
use crate::options::{LimitFlags, SystemFlag};
use crate::place::Place;
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, print};
use crate::{terminal, verdicts};
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use semsub_conformance::present;
use semsub_conformance::programs::Report;
use semsub_conformance::protocol::Settings;
use semsub_spec::Span;
use semsub_spec::derivation::{Derivation, Style};
use semsub_spec::render::{self, Layout};
use semsub_spec::syntax::{Notation, Reader};
use semsub_spec::term::{Program, System};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Print the derivation of a definition, or how far it gets if the definition is ill typed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub derive lists.sem map --rules declarative
  semsub derive lists.sem map --format latex --standalone > map.tex
  semsub derive lists.sem map --at 3:15 --depth 2 --hide-leaves --format latex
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
    pub name: String,
    /// The rules to use [default: those that the checker used]
    #[arg(long, value_parser = PossibleValuesParser::new(Style::ALL.map(Style::name)).try_map(|name| name.parse::<Style>()))]
    rules: Option<Style>,
    /// Only the subterm that starts at this place, or the smallest that covers this range
    #[arg(long, value_name = "LINE:COLUMN[-LINE:COLUMN]")]
    at: Option<Place>,
    /// Every step: also one for each argument of a call, and those of splits that refine nothing, and of earlier definitions
    #[arg(long)]
    full: bool,
    #[command(flatten)]
    picture: Picture,
}

/// How to print a derivation or a proof.
#[derive(clap::Args)]
pub struct Picture {
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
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
    /// Only so many levels of steps
    #[arg(long, value_name = "N")]
    depth: Option<NonZeroUsize>,
    /// Leave out the axioms, such as the steps for variables and constants
    #[arg(long)]
    hide_leaves: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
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
        let settings = self.limits.settings();
        let mut source = Source::read(&self.file, settings.input)?;
        let program = source.program(&Reader::new(settings.input).under(self.system.system))?;
        let (_, report) = self.drawing.derive(program, self.system.system, &settings)?;
        self.drawing.print(&report, &source)
    }
}

impl Drawing {
    /// The position of the definition, and its report with a derivation in the rules asked for.
    pub fn derive(
        &self,
        program: Program,
        system: Option<System>,
        settings: &Settings,
    ) -> Outcome<(usize, Report)> {
        Ok(present::derive(program, &self.name, system, self.rules, settings)?)
    }

    pub fn print(&self, report: &Report, source: &Source) -> Outcome {
        if let Some(derivation) = &report.derivation {
            let mut picture = self.picture.plan();
            if let present::Picture::Drawn(_, layout) = &mut picture {
                layout.abridged = !self.full;
                layout.subterm = self.at.map(|place| self.subterm(place, derivation, source)).transpose()?;
            }
            print(&picture.draw(derivation, &self.name)?)?;
        }
        let text = verdicts::complaints(report, &Excerpts::new(source));
        Ok(Failure { status: verdicts::status(report), text }.report())
    }

    fn subterm(&self, place: Place, derivation: &Derivation, source: &Source) -> Outcome<Span> {
        let found = place.span_in(&source.text).and_then(|wanted| render::subterm_at(derivation, wanted));
        found.ok_or_else(|| {
            Failure::bad_input(format!("the derivation of `{}` has no step at {place}", self.name))
        })
    }
}

impl Picture {
    pub fn plan(&self) -> present::Picture {
        let mut layout = Layout::default();
        let (format, width) = match self.format {
            Format::Json => return present::Picture::Json,
            Format::Text if self.ascii => (render::Format::Text(Notation::Ascii), terminal::width()),
            Format::Text => (render::Format::Text(Notation::Unicode), terminal::width()),
            Format::Latex if self.standalone => (render::Format::LatexDocument, layout.width),
            Format::Latex => (render::Format::LatexFragment, present::Picture::FRAGMENT_WIDTH),
            Format::Html => (render::Format::Html, layout.width),
        };
        layout.width = self.width.unwrap_or(width);
        layout.longest = Some(self.abbreviate).filter(|&longest| longest > 0);
        (layout.depth, layout.leaves) = (self.depth.map(NonZeroUsize::get), !self.hide_leaves);
        present::Picture::Drawn(format, layout)
    }
}
