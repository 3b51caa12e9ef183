use crate::findings::{Format, PolicyFlags};
use crate::options::seconds;
use crate::saving::SavedFile;
use crate::status::{Failure, Outcome, Status, print};
use indicatif::{ProgressBar, ProgressStyle};
use semsub_conformance::conform::{Implementation, Process};
use semsub_conformance::fuzz::{self, Event, Plan};
use semsub_conformance::protocol::{Feature, Op};
use semsub_conformance::suite::{self, Case};
use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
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
    #[command(flatten)]
    policy: PolicyFlags,
    /// Stop at this many disagreements; those that repeat a law do not count
    #[arg(long, value_name = "N", default_value_t = Plan::default().most_findings)]
    max_findings: NonZero<usize>,
    /// After that many, go on asking, and only count what else is wrong
    #[arg(long)]
    keep_going: bool,
    /// The longest that one disagreement is shrunk
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    shrink_time: Duration,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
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
        let plan = self.plan()?;
        let output = Mutex::new(Output { file: self.file()?, printed: Ok(()) });
        let lock = || output.lock().unwrap_or_else(PoisonError::into_inner);
        const STEPS: f64 = 1000.0;
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
        let bar = ProgressBar::new(STEPS as u64).with_style(style.unwrap_or(ProgressStyle::default_bar()));
        bar.tick();
        let report = fuzz::watch(&plan, &start, |event| match event {
            Event::Progress(share) => bar.set_position((share * STEPS) as u64),
            Event::Keep(cases) => bar.suspend(|| lock().keep(cases)),
            Event::Found(hello, finding) => bar.suspend(|| lock().show(&self.format.finding(hello, finding))),
            _ => {}
        });
        bar.finish_and_clear();
        let Output { mut file, printed } = output.into_inner().unwrap_or_else(PoisonError::into_inner);
        let saved = file.as_mut().map(SavedFile::finish).transpose();
        let report = report.map_err(Failure::bad_input)?;
        if report.generated() == 0 {
            let why = "no question fits these ops and features, or this shard has none of so few cases";
            return Err(Failure::bad_input(why));
        }
        let mut summary = report.summary();
        if let (Some(file), Ok(_), false) = (&file, &saved, report.findings.is_empty()) {
            summary += &format!("saved to {}, which `semsub conform --cases` replays\n", file.name.display());
        }
        let printed = print(&self.format.summary(&summary)).and(printed);
        saved.and(printed)?;
        if report.passed() && report.compared() == 0 {
            return Err(Failure::new(Status::Limit, "no answer could be compared"));
        }
        Ok(Status::of(report.passed()))
    }

    /// A run that finds nothing needs no file, so only a place that the user named must be writable.
    fn file(&self) -> Outcome<Option<SavedFile>> {
        self.save.as_deref().map(SavedFile::prepare).transpose()
    }

    fn plan(&self) -> Outcome<Plan> {
        let mut plan = Plan::default();
        (plan.seed, plan.cases, plan.size, plan.shard) = (self.seed, self.cases, self.size, self.shard);
        (plan.policy, plan.most_findings) = (self.policy.policy(&[])?, self.max_findings);
        (plan.keep_going, plan.shrink_time) = (self.keep_going, self.shrink_time);
        plan.jobs = self.jobs.map_or(plan.jobs, NonZero::from);
        plan.ops.retain(|op| self.op.is_empty() || self.op.contains(op));
        plan.features = plan.features.without(self.without.iter().copied().collect());
        Ok(plan)
    }
}

/// Where findings go. A failure to write one place stops neither the other nor the run.
struct Output {
    file: Option<SavedFile>,
    printed: Outcome<()>,
}

impl Output {
    fn keep(&mut self, cases: &[Case]) {
        self.file.get_or_insert_with(|| SavedFile::unused("fuzz", "cases")).update(suite::write(cases));
    }

    fn show(&mut self, text: &str) {
        if let Err(failure) = print(text) {
            self.printed = Err(failure);
        }
    }
}
