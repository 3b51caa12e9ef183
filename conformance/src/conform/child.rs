//! A child process that can neither block its parent nor outlive it.

use super::Breakdown;
use crate::protocol::lines::Lines;
use std::ffi::OsString;
use std::io::{self, BufReader, Write};
use std::process::{self, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

const LONGEST_LINE: u64 = 64 << 20;
/// Lines read ahead. A child that floods its output waits.
const BACKLOG: usize = 4;
/// How long a child has to end by itself.
const GRACE: Duration = Duration::from_millis(500);

pub(super) struct Child {
    process: process::Child,
    watchdog: Option<process::Child>,
    input: Option<Sender<String>>,
    output: Receiver<Vec<u8>>,
}

impl Child {
    pub fn spawn(program: &OsString, arguments: &[OsString]) -> io::Result<Child> {
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut watchdog = watch(&mut command);
        let mut process = command.spawn().inspect_err(|_| release(&mut watchdog))?;
        let (input, to_write) = mpsc::channel::<String>();
        let (lines, output) = mpsc::sync_channel(BACKLOG);
        if let (Some(mut stdin), Some(stdout)) = (process.stdin.take(), process.stdout.take()) {
            thread::spawn(move || to_write.iter().try_for_each(|text| stdin.write_all(text.as_bytes())));
            thread::spawn(move || forward(stdout, &lines));
        }
        Ok(Child { process, watchdog, input: Some(input), output })
    }

    /// Queues `text` for its input. If it has stopped reading, that shows when its reply is awaited.
    pub fn write(&self, text: String) {
        _ = self.input.as_ref().map(|input| input.send(text));
    }

    pub fn read_line(&mut self, timeout: Duration) -> Result<Vec<u8>, Breakdown> {
        self.output.recv_timeout(timeout).map_err(|error| match error {
            RecvTimeoutError::Timeout => Breakdown::Timeout(timeout),
            RecvTimeoutError::Disconnected => {
                Breakdown::Crash(self.await_end().unwrap_or("it closed its output".into()))
            }
        })
    }

    /// Closes its input and lets it tidy up.
    pub fn finish(mut self) {
        self.input = None;
        self.await_end();
    }

    fn await_end(&mut self) -> Option<String> {
        let start = Instant::now();
        while start.elapsed() < GRACE {
            match self.process.try_wait().ok()? {
                Some(status) => return Some(status.to_string()),
                None => thread::sleep(Duration::from_millis(1)),
            }
        }
        None
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        _ = self.process.kill();
        release(&mut self.watchdog);
        _ = self.process.wait();
    }
}

fn forward(stdout: ChildStdout, to: &SyncSender<Vec<u8>>) {
    let mut lines = Lines::new(BufReader::new(stdout), LONGEST_LINE);
    while let Ok(Some(line)) = lines.next()
        && to.send(line.bytes.to_vec()).is_ok()
    {}
}

/// Starts a shell that leads a new process group, and has `command` join it. When the shell's input closes
/// it kills the group, so the child's own children end too, and even if this process is killed.
#[cfg(unix)]
fn watch(command: &mut Command) -> Option<process::Child> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "trap '' HUP INT TERM; read -r _; kill -s KILL 0"]).process_group(0);
    let watchdog = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(watchdog.id().cast_signed());
    Some(watchdog)
}

#[cfg(not(unix))]
fn watch(_: &mut Command) -> Option<process::Child> {
    None
}

/// Waiting closes the watchdog's input first.
fn release(watchdog: &mut Option<process::Child>) {
    _ = watchdog.take().map(|mut watchdog| watchdog.wait());
}
