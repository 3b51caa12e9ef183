//! Runs the binary, and measures the whole process.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use wait4::Wait4;

pub const SEMSUB: &str = env!("CARGO_BIN_EXE_semsub");
/// A run is repeated until this much time has gone, and the quickest counts.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Measured {
    pub wall: Duration,
    pub peak_bytes: u64,
    /// The start of what it printed.
    pub output: String,
}

/// `semsub COMMAND FILE`; `serve` gets the file on standard input.
fn with_input(mut process: Command, command: &str, file: &Path) -> io::Result<Command> {
    process.arg(command);
    match command {
        "serve" => process.stdin(File::open(file)?),
        _ => process.arg(file),
    };
    Ok(process)
}

pub fn time(command: &str, file: &Path) -> io::Result<Measured> {
    let start = Instant::now();
    let mut best = once(command, file)?;
    while start.elapsed() < PATIENCE {
        best = std::cmp::min_by_key(best, once(command, file)?, |run| run.wall);
    }
    Ok(best)
}

fn once(command: &str, file: &Path) -> io::Result<Measured> {
    let start = Instant::now();
    let mut child = with_input(Command::new(SEMSUB), command, file)?.stdout(Stdio::piped()).spawn()?;
    let mut output = Vec::new();
    if let Some(mut stdout) = child.stdout.take() {
        stdout.by_ref().take(1024).read_to_end(&mut output)?;
        io::copy(&mut stdout, &mut io::sink())?;
    }
    let usage = child.wait4()?;
    let (wall, output) = (start.elapsed(), String::from_utf8_lossy(&output).into_owned());
    if !usage.status.success() {
        return Err(io::Error::other(format!(
            "semsub {command} {}: {}\n{output}",
            file.display(),
            usage.status
        )));
    }
    Ok(Measured { wall, peak_bytes: usage.rusage.maxrss, output })
}

pub fn instructions(command: &str, file: &Path) -> io::Result<u64> {
    let counts = file.with_extension("cachegrind");
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--tool=cachegrind", "--cache-sim=no"]);
    valgrind.arg(format!("--cachegrind-out-file={}", counts.display())).arg(SEMSUB);
    let run = with_input(valgrind, command, file)?.stdout(Stdio::null()).stderr(Stdio::null()).status();
    run.map_err(|error| io::Error::other(format!("cannot run valgrind: {error}")))?;
    let counts = std::fs::read_to_string(counts)?;
    let total = counts.lines().find_map(|line| line.strip_prefix("summary:")?.trim().parse().ok());
    total.ok_or_else(|| io::Error::other("valgrind gave no count"))
}
