//! The benchmark: `cargo bench --bench semsub -- [--instructions] [FILTER] [--peer COMMAND...]`.
//!
//! It generates its inputs, leaves them in `target/tmp/bench`, and prints a table in Markdown.

mod measure;
mod peers;
mod programs;
mod questions;
mod shapes;

use clap::Parser;
use semsub_conformance::protocol::{Features, Op};
use serde_json::Value;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

#[derive(Parser)]
struct Benchmark {
    /// Run only the rows whose name holds this text
    #[arg(default_value = "")]
    filter: String,
    /// Also count instructions, with valgrind
    #[arg(long)]
    instructions: bool,
    /// Compare with this implementation of the protocol instead; all later arguments are its own
    #[arg(long, value_name = "COMMAND", num_args = 1.., allow_hyphen_values = true)]
    peer: Vec<String>,
    /// Given by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn lines(requests: impl IntoIterator<Item = Value>) -> impl Iterator<Item = String> {
    requests.into_iter().map(|request| request.to_string())
}

fn write_input(name: &str, extension: &str, lines: impl Iterator<Item = String>) -> io::Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench");
    fs::create_dir_all(&folder)?;
    let path = folder.join(format!("{}.{extension}", name.replace('/', "-")));
    let mut file = BufWriter::new(File::create(&path)?);
    for line in lines {
        writeln!(file, "{line}")?;
    }
    file.flush().map(|()| path)
}

impl Benchmark {
    /// Measures `semsub COMMAND` on the lines of `input`. Its output must hold `expected`.
    fn row(
        &self,
        command: &str,
        name: &str,
        input: impl Iterator<Item = String>,
        expected: &str,
    ) -> io::Result<()> {
        if !format!("{command} {name}").contains(&self.filter) {
            return Ok(());
        }
        let file = write_input(name, if command == "check" { "sem" } else { "jsonl" }, input)?;
        let run = measure::time(command, &file)?;
        if !run.output.contains(expected) {
            return Err(io::Error::other(format!("{name}: expected `{expected}` in: {}", run.output)));
        }
        // Under valgrind, a million requests take minutes.
        let counted =
            (self.instructions && command != "serve").then(|| measure::instructions(command, &file));
        let millions =
            counted.transpose()?.map_or(String::new(), |count| format!("{:.1}", count as f64 / 1e6));
        let (milliseconds, mebibytes) =
            (run.wall.as_secs_f64() * 1e3, run.peak_bytes as f64 / f64::from(1 << 20));
        println!("| `{command}` | {name} | {milliseconds:.1} | {mebibytes:.1} | {millions} |");
        Ok(())
    }

    fn program(&self, name: &str, size: usize, program: fn(usize) -> String) -> io::Result<()> {
        self.row("check", &format!("{name}/{size}"), std::iter::once_with(|| program(size)), " : ")
    }

    fn run(&self) -> io::Result<()> {
        println!(
            "| Command | Input | ms | Peak MiB | Million instructions |\n| --- | --- | --: | --: | --: |"
        );
        let (first, all) = (Features::first(), Features::all());
        for (name, op, features) in
            [("subtype", Op::Subtype, first), ("tally", Op::Tally, first), ("kinds", Op::Subtype, all)]
        {
            let questions = lines(questions::random(op, features, 2000));
            self.row("bench", &format!("random-{name}/2000"), questions, " 0 errors")?;
        }
        for shape in shapes::SHAPES {
            let question = std::iter::once_with(|| (shape.question)(shape.size));
            let expected = if shape.holds { "1 yes" } else { "1 no" };
            self.row("bench", &format!("{}/{}", shape.name, shape.size), lines(question), expected)?;
        }
        self.program("definitions", 1000, programs::ordinary)?;
        self.program("definitions", 10_000, programs::ordinary)?;
        for size in [30, 300] {
            self.program("independent-tests", size, programs::independent_tests)?;
        }
        for size in [200, 2000] {
            self.program("branches", size, programs::wide_match)?;
        }
        for count in [10_000, 1_000_000] {
            self.row(
                "serve",
                &format!("requests/{count}"),
                lines(questions::all_different(count)),
                "result",
            )?;
        }
        Ok(())
    }
}

fn main() -> io::Result<()> {
    let mut benchmark = Benchmark::parse();
    // Cargo puts its flag last, where it would count as one of the peer's.
    benchmark.bench |= benchmark.peer.pop_if(|last| last == "--bench").is_some();
    match &benchmark.peer[..] {
        // `cargo test --all-targets` runs this too, without the flag and unoptimized.
        _ if !benchmark.bench => Ok(()),
        [] => benchmark.run(),
        command => peers::compare(command, &benchmark.filter),
    }
}
