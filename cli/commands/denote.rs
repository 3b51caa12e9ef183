use crate::input::Source;
use crate::options::LimitFlags;
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, Status, print};
use semsub_reference::denotation::{Error, Listing, Semantics};
use semsub_spec::syntax::Reader;

/// Show finite approximations of what a term means, or test one
#[derive(clap::Args)]
#[command(after_help = "\
The term may use constants, tuples, fst, snd, `fun (x : t) -> e`, application, let,
and the operators on integers and strings.

Examples:
  semsub denote 'fun (x : Bool) -> (x, 1)'
  semsub denote 'fun (x : Int) -> x + 1' --has 'fn{{1} => 2, {true} => fail}'")]
pub struct Arguments {
    /// A closed term
    #[arg(allow_hyphen_values = true)]
    term: String,
    /// Test whether this approximation, or `fail`, is in the term's meaning
    #[arg(long, value_name = "APPROXIMATION", allow_hyphen_values = true)]
    has: Option<String>,
    /// How many times to try functions again on the arguments that they were seen to get
    #[arg(long, value_name = "N", default_value_t = 4)]
    rounds: usize,
    /// Show at most this many approximations
    #[arg(long, value_name = "N", default_value_t = 20)]
    show: usize,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let reader = Reader::new(self.limits.input());
        let source = Source::new("<term>", self.term.clone());
        let term = reader.term(&self.term).map_err(|error| source.failure(&error))?;
        let mut semantics = Semantics::new(&reader.declarations).with_rounds(self.rounds);
        if let Some(steps) = self.limits.max_work {
            semantics = semantics.with_budget(steps);
        }
        let refused = |error: Error| match error {
            Error::Outside(span, _) => Failure {
                status: Status::BadInput,
                text: Excerpts::new(&source).error(span, &error.to_string(), &[]),
            },
            other => Failure::new(Status::Limit, other),
        };
        let Some(text) = &self.has else {
            print(&lines(&semantics.list(&term).map_err(refused)?, self.show))?;
            return Ok(Status::Holds);
        };
        let approximation = reader
            .approximation(text)
            .map_err(|error| Source::new("<approximation>", text.clone()).failure(&error))?;
        let (answer, status) = match semantics.denotes(&term, approximation.as_ref()).map_err(refused)? {
            Some(true) => ("yes\n", Status::Holds),
            Some(false) => ("no\n", Status::Fails),
            None => (
                "unknown: it is not among the approximations found, and there may be others\n",
                Status::Limit,
            ),
        };
        print(answer).map(|()| status)
    }
}

fn lines(listing: &Listing, most: usize) -> String {
    let found = listing.approximations.iter().map(|approximation| format!("{approximation:.2000}"));
    let mut lines: Vec<String> =
        listing.fails.then(|| "fail".into()).into_iter().chain(found.take(most)).collect();
    let is_all = listing.is_complete && listing.approximations.len() <= most;
    lines.push(match (lines.is_empty() && listing.approximations.is_empty(), is_all) {
        (true, true) => "(no approximation)".into(),
        (true, false) => "(no approximation found)".into(),
        (false, true) => "(and no other)".into(),
        (false, false) => "(and perhaps others)".into(),
    });
    lines.join("\n") + "\n"
}
