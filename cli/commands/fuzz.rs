use crate::options::seconds;
use crate::status::{Failure, Outcome, Status, print};
use indicatif::{ProgressBar, ProgressStyle};
use semsub_conformance::conform::{Implementation, Process};
use semsub_conformance::fuzz::{self, Plan};
use semsub_conformance::protocol::{Feature, Op};
use semsub_conformance::suite;
use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

/// Compare an implementation with the reference on generated questions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub fuzz --seed 7 --cases 100000
  semsub fuzz --op subtype --without recursion -- python3 adapter.py
  semsub fuzz --cases 1000000 --shard 2/8 --save found.cases -- ./adapter")]
pub struct Arguments {
    /// Picks the questions: the same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = Plan::default().seed)]
    seed: u64,
    /// How many questions to generate, over all shards
    #[arg(long, value_name = "N", default_value_t = Plan::default().cases)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    cases: u64,
    /// About the most nodes in a generated type
    #[arg(long, value_name = "NODES", default_value_t = Plan::default().size)]
    size: NonZero<u8>,
    /// Only questions of this op; may be repeated
    #[arg(long)]
    op: Vec<Op>,
    /// No question that needs this feature; may be repeated
    #[arg(long, value_name = "FEATURE")]
    without: Vec<Feature>,
    /// Run the Kth of N shares of the cases
    #[arg(long, value_name = "K/N", default_value = "1/1", value_parser = shard)]
    shard: (u64, NonZero<u64>),
    /// How many copies of the implementation to run at once [default: one a core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<u8>>,
    /// How long to wait for each reply of COMMAND
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Accept answers that say no wrongly, or are less precise than they could be
    #[arg(long)]
    allow_incomplete: bool,
    /// Stop at this many disagreements
    #[arg(long, value_name = "N", default_value_t = Plan::default().most_findings)]
    max_findings: NonZero<usize>,
    /// Where to write the disagreements, if there are any [default: a new file, fuzz-N.cases]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// A program that speaks the protocol, and its arguments [default: the fast checker]
    #[arg(last = true)]
    command: Vec<OsString>,
}

fn shard(text: &str) -> Result<(u64, NonZero<u64>), &'static str> {
    let read = || {
        let (index, shards) = text.split_once('/')?;
        let (index, shards): (NonZero<u64>, _) = (index.parse().ok()?, shards.parse().ok()?);
        (index <= shards).then_some((index.get() - 1, shards))
    };
    read().ok_or("expected K/N with K from 1 to N, such as 2/8")
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let start = || -> Result<Box<dyn Implementation>, _> {
            match &self.command[..] {
                [] => Ok(fuzz::fast()),
                command => Ok(Box::new(Process::spawn(command, self.timeout)?)),
            }
        };
        const STEPS: f64 = 1000.0;
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
        let bar = ProgressBar::new(STEPS as u64).with_style(style.unwrap_or(ProgressStyle::default_bar()));
        bar.tick();
        let report = fuzz::run(&self.plan(), &start, |share| bar.set_position((share * STEPS) as u64));
        bar.finish_and_clear();
        let report = report.map_err(Failure::bad_input)?;
        if report.generated() == 0 {
            let why = "no question fits these ops and features, or this shard has none of so few cases";
            return Err(Failure::bad_input(why));
        }
        print(&report.to_string())?;
        if !report.findings.is_empty() {
            let unused =
                || (1u64..).map(|n| PathBuf::from(format!("fuzz-{n}.cases"))).find(|path| !path.exists());
            let path = self.save.or_else(unused).unwrap_or_default();
            let name = path.display();
            let written = std::fs::write(&path, suite::write(&report.findings));
            written.map_err(|error| Failure::bad_input(format!("cannot write {name}: {error}")))?;
            print(&format!("saved to {name}, which `semsub conform --cases` replays\n"))?;
        } else if report.compared() == 0 {
            return Err(Failure::new(Status::Limit, "no answer could be compared"));
        }
        Ok(Status::of(report.findings.is_empty()))
    }

    fn plan(&self) -> Plan {
        let mut plan = Plan::default();
        (plan.seed, plan.cases, plan.size, plan.shard) = (self.seed, self.cases, self.size, self.shard);
        (plan.allow_incomplete, plan.most_findings) = (self.allow_incomplete, self.max_findings);
        plan.jobs = self.jobs.map_or(plan.jobs, NonZero::from);
        plan.ops.retain(|op| self.op.is_empty() || self.op.contains(op));
        plan.features = plan.features.without(self.without.iter().copied().collect());
        plan
    }
}
