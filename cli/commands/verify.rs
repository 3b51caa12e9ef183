use crate::input::Source;
use crate::options::LimitFlags;
use crate::report::printable;
use crate::status::{Outcome, Status, print};
use crate::terminal::labelled;
use semsub_conformance::evidence::verify_derivation;
use semsub_conformance::protocol::Settings;
use semsub_reference::programs::Refusal;
use semsub_reference::proofs;
use semsub_spec::derivation::Derivation;
use semsub_spec::proof::Proof;
use semsub_spec::term::{Term, TermKind};
use semsub_spec::{Declarations, Equation};
use std::path::{Path, PathBuf};

/// Have the reference check a derivation or a proof, from any checker
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub verify map.json
  semsub derive lists.sem map --format json | semsub verify -
  semsub ask --why --format json 'List(1) <= List(Int)' | semsub verify -")]
pub struct Arguments {
    /// A derivation or a proof in JSON, or `-` for standard input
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
    let verdict = if Proof::is_format_of(&source.text) {
        let proof = Proof::from_json(&source.text, settings.input).map_err(|error| source.failure(&error))?;
        match proofs::verify(&proof, settings.reference) {
            Err(proofs::Refusal::Limit(limit)) => return Err(limit.into()),
            verdict => verdict.map(|()| proved(&proof)).map_err(|refusal| refusal.to_string()),
        }
    } else {
        let derivation =
            Derivation::from_json(&source.text, settings.input).map_err(|error| source.failure(&error))?;
        match verify_derivation(&derivation, settings) {
            Err(Refusal::Limit(limit)) => return Err(limit.into()),
            verdict => verdict.map(|()| derived(&derivation)).map_err(|refusal| refusal.to_string()),
        }
    };
    let status = Status::of(verdict.is_ok());
    print(&verdict.unwrap_or_else(|why| format!("refused: {}\n", printable(&why))))?;
    Ok(status)
}

fn proved(proof: &Proof) -> String {
    format!(
        "verified\n{}{}{}",
        declared(&proof.declarations),
        labelled("left: ", &proof.left),
        labelled("right: ", &proof.right)
    )
}

/// The whole claim, as a file can assume whatever it likes.
fn derived(derivation: &Derivation) -> String {
    let mut text =
        format!("verified in the system {}\n{}", derivation.system, declared(&derivation.declarations));
    for assumption in &derivation.environment {
        let name = Term::from(TermKind::Variable(assumption.name.clone()));
        text += &labelled(&format!("assumed: {name} : "), &assumption.scheme);
    }
    let conclusion = derivation.root.kind();
    text += &labelled("term: ", &conclusion.term);
    text.extend(
        derivation.with_casts(|_| false).map(|casted| labelled("runs with casts as: ", &casted.term)),
    );
    text + &labelled("type: ", &conclusion.ty)
}

fn declared(declarations: &Declarations) -> String {
    let line = |equation: &Equation| match declarations.class(&equation.name) {
        Some(class) => labelled("declared: ", class),
        None => labelled("declared: ", equation),
    };
    declarations.equations().iter().map(line).collect()
}
