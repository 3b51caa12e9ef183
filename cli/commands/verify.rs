use crate::input::Source;
use crate::options::LimitFlags;
use crate::report::printable;
use crate::status::{Outcome, Status, print};
use crate::terminal::labelled;
use semsub_conformance::protocol::Settings;
use semsub_reference::programs::{Refusal, verify};
use semsub_spec::derivation::Derivation;
use semsub_spec::term::{Term, TermKind};
use std::path::{Path, PathBuf};

/// Check a derivation from any checker, with the reference alone
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub verify map.json
  semsub derive lists.sem map --format json | semsub verify -")]
pub struct Arguments {
    /// A derivation in JSON, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        verify_file(&self.file, &self.limits.settings())
    }
}

pub fn verify_file(file: &Path, settings: &Settings) -> Outcome {
    let source = Source::read(file, settings.input)?;
    let derivation =
        Derivation::from_json(&source.text, settings.input).map_err(|error| source.failure(&error))?;
    let (text, status) = match verify(&derivation, settings.reference) {
        Ok(()) => (proved(&derivation), Status::Holds),
        Err(Refusal::Limit(limit)) => return Err(limit.into()),
        Err(refusal) => (format!("refused: {}\n", printable(&refusal.to_string())), Status::Fails),
    };
    print(&text)?;
    Ok(status)
}

/// The whole claim, as a file can assume whatever it likes.
fn proved(derivation: &Derivation) -> String {
    let mut text = format!("verified in the system {}\n", derivation.system);
    text.extend(derivation.declarations.equations().iter().map(|equation| labelled("declared: ", equation)));
    for assumption in &derivation.environment {
        let name = Term::from(TermKind::Variable(assumption.name.clone()));
        text += &labelled(&format!("assumed: {name} : "), &assumption.scheme);
    }
    let conclusion = derivation.root.kind();
    text + &labelled("term: ", &conclusion.term) + &labelled("type: ", &conclusion.ty)
}
