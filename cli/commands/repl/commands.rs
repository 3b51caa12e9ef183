//! The entries that start with a colon, and the loop that takes all entries.

use super::editor::Lines;
use super::entries;
use super::prompt::{Prompt, without_terminator};
use crate::commands::derive::{Drawing, Picture};
use crate::commands::{ask, constraints, run, verify};
use crate::input::Source;
use crate::options::system_parser;
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, Status, has_lost_output, print};
use crate::terminal::{labelled, width};
use crate::verdicts;
use clap::{CommandFactory, Parser};
use semsub_conformance::programs::{self, Report, Runnable, Task};
use semsub_conformance::protocol::Engine;
use semsub_spec::syntax::Print;
use semsub_spec::term::{Program, System};
use std::collections::HashSet;
use std::path::PathBuf;

const ENTRIES: &str = "\
Enter the items of a file, an expression, a type, a question, `EXPRESSION : TYPE` or a command.
An unfinished entry goes on until an empty line or `;;`.";

#[derive(Parser)]
#[command(multicall = true, disable_help_subcommand = true, help_template = "Commands:\n{subcommands}")]
enum Command {
    /// Show the type of an expression, and do not evaluate it
    #[command(name = ":type", alias = ":t")]
    Type { expression: String },
    /// List the types and the names that are defined
    #[command(name = ":env")]
    Env,
    /// Prove `S <= T` or `S == T`, or show a witness; the flags are those of `semsub ask --why`
    #[command(name = ":why")]
    Why {
        question: String,
        #[command(flatten)]
        picture: Picture,
    },
    /// Print the derivation of a definition or an expression; the flags are those of `semsub derive`
    #[command(name = ":derive")]
    Derive(Drawing),
    /// Print each reduction of a definition or an expression
    #[command(name = ":steps")]
    Steps { expression: String },
    /// Show the constraints of a definition or an expression in the implicit system
    #[command(name = ":constraints")]
    Constraints { expression: String },
    /// Have the reference check a file of a derivation, or else every definition so far
    #[command(name = ":verify")]
    Verify { file: Option<PathBuf> },
    /// Check and run a file, and keep its definitions
    #[command(name = ":load")]
    Load { file: PathBuf },
    /// Write the definitions so far as a program; `:save!` also replaces a file that holds something else
    #[command(name = ":save", alias = ":save!")]
    Save { file: PathBuf },
    /// Show the type system, or change it
    #[command(name = ":system")]
    System {
        #[arg(value_parser = system_parser())]
        system: Option<System>,
    },
    /// Forget all definitions and types
    #[command(name = ":reset")]
    Reset,
    /// Show this help
    #[command(name = ":help")]
    Help,
    /// Leave; so does Ctrl-D
    #[command(name = ":quit", alias = ":q")]
    Quit,
}

/// Takes entries until the input ends, or the output cannot be written. A faulty entry is only reported.
pub fn converse(prompt: &mut Prompt, mut lines: Lines) -> Outcome {
    let mut status = Status::Holds;
    while let Some(entry) = entries::next(&mut lines, &prompt.reader)? {
        let outcome = match entry.trim_start().starts_with(':').then(|| parse(&words(&entry))) {
            None => prompt.enter(Source::new("<input>", entry)),
            Some(Ok(Command::Quit)) => break,
            Some(Ok(command @ Command::Save { .. })) => {
                let saved = obey(prompt, command, &words(&entry));
                status = if saved.is_ok() { Status::Holds } else { Status::BadInput };
                saved
            }
            Some(command) => command.and_then(|command| obey(prompt, command, &words(&entry))),
        };
        match outcome {
            Err(failure) if has_lost_output() => return Err(failure),
            outcome => outcome.unwrap_or_else(|failure| _ = failure.report()),
        }
        lines.offer(|| names(prompt));
    }
    Ok(status)
}

/// The words of a command. A file runs to the end of the line, and an expression or a question to the first flag.
fn words(entry: &str) -> Vec<&str> {
    match entry.trim().split_once(char::is_whitespace).map(|(command, rest)| (command, rest.trim())) {
        Some((command @ (":load" | ":verify" | ":save" | ":save!"), file)) if file != "--help" => {
            vec![command, "--", file.trim_matches('"')]
        }
        Some((command @ (":type" | ":t" | ":steps" | ":constraints" | ":derive" | ":why"), rest))
            if !rest.starts_with("--") =>
        {
            let is_flag = |&(start, _): &(usize, _)| {
                rest[start + 3..].starts_with(char::is_alphabetic) && !rest[start..].contains('"')
            };
            let flags = rest.match_indices(" --").find(is_flag).map_or(rest.len(), |(start, _)| start);
            let text = without_terminator(&rest[..flags]).trim_end();
            [command].into_iter().chain(rest[flags..].split_whitespace()).chain(["--", text]).collect()
        }
        _ => entry.split_whitespace().collect(),
    }
}

fn parse(words: &[&str]) -> Outcome<Command> {
    Command::try_parse_from(words).map_err(|error| match error.kind() {
        clap::error::ErrorKind::InvalidSubcommand => {
            let word = words.first().copied().unwrap_or_default().escape_debug();
            Failure::bad_input(format!("there is no command `{word}`; `:help` lists them"))
        }
        _ => Failure { status: Status::BadInput, text: error.render().ansi().to_string() },
    })
}

fn names(prompt: &Prompt) -> Vec<String> {
    let types = prompt.reader.declarations.equations().iter().map(|equation| equation.name.to_string());
    let commands = Command::command();
    let commands = commands.get_subcommands().map(|command| command.get_name().to_owned());
    prompt.items.iter().map(|each| each.item.name().to_string()).chain(types).chain(commands).collect()
}

fn obey(prompt: &mut Prompt, command: Command, words: &[&str]) -> Outcome<()> {
    let settings = prompt.asker.settings;
    match command {
        Command::Type { expression } => {
            let (program, source) = prompt.ending_in(&expression)?;
            if let Some(mut report) = reports(prompt, &program, Task::new(Engine::Fast, None))?.pop() {
                program.items.last().inspect(|item| report.mind_text(item, &source.text));
                let ty = report.outcome.as_ref().map(|ty| labelled(&format!("{expression} : "), ty));
                print(&(ty.unwrap_or_default() + &verdicts::complaints(&report, &Excerpts::new(&source))))?;
            }
        }
        Command::Env => print(&environment(prompt))?,
        Command::Why { question, picture } => {
            let source = Source::new("<question>", question);
            let inquiry = prompt.reader.inquiry(&source.text).map_err(|error| source.failure(&error))?;
            ask::prove(&prompt.asker, inquiry, &prompt.reader.declarations, &picture)?;
        }
        Command::Derive(mut drawing) => {
            let (program, source) = prompt.ending_in(&drawing.name)?;
            drawing.name = program.items.last().map(|item| item.name().to_string()).unwrap_or_default();
            let (_, report) = drawing.derive(program, None, &settings)?;
            drawing.print(&report, &source)?;
        }
        Command::Steps { expression } => {
            let (program, source) = prompt.ending_in(&expression)?;
            let mut reports = reports(prompt, &program, Task::new(Engine::Fast, None))?;
            let (runnable, mut options) =
                (Runnable::new(&program, &reports), prompt.options.run.unwrap_or_default());
            options.steps = options.steps.min(run::STEPS_SHOWN);
            if let Some(report) = reports.pop() {
                run::show_steps(
                    report,
                    runnable.reductions(reports.len(), options),
                    &Excerpts::new(&source),
                )?;
            }
        }
        Command::Constraints { expression } => {
            let (program, source) = prompt.ending_in(&expression)?;
            constraints::show(&program, &source, constraints::SETS_SHOWN, &settings)?;
        }
        Command::Verify { file: Some(file) } => _ = verify::verify_file(&file, &settings)?,
        Command::Verify { file: None } => verify_all(prompt)?,
        Command::Load { file } => prompt.load(Source::read(&file, settings.input)?)?,
        Command::Save { file } => {
            prompt.transcript.save(&file, prompt.options.system, words[0].ends_with('!'))?
        }
        Command::System { system: Some(system) } => prompt.switch(system)?,
        Command::System { system: None } => print(&format!("{}\n", prompt.options.system))?,
        Command::Reset => *prompt = Prompt::new(prompt.options, prompt.asker.engines, settings),
        Command::Help => {
            print(&format!("{ENTRIES}\n\n{}\n\n{}", ask::QUESTIONS, Command::command().render_help()))?
        }
        Command::Quit => {}
    }
    Ok(())
}

fn reports(prompt: &Prompt, program: &Program, task: Task) -> Outcome<Vec<Report>> {
    Ok(programs::check(program, task, &prompt.asker.settings)?.collect())
}

/// The declarations, and the type of each name that no later one hides.
fn environment(prompt: &Prompt) -> String {
    let mut seen = HashSet::new();
    let visible = prompt
        .items
        .iter()
        .rev()
        .filter(|each| seen.insert(each.item.name()) && !each.item.name().starts_with('('));
    let mut lines: Vec<String> = visible.filter_map(|each| each.signature.clone()).collect();
    let declarations = &prompt.reader.declarations;
    lines.extend(
        (!declarations.equations().is_empty()).then(|| format!("{}\n", declarations.pretty(width()))),
    );
    lines.into_iter().rev().collect()
}

fn verify_all(prompt: &Prompt) -> Outcome<()> {
    let mut task = Task::new(Engine::Fast, None);
    task.verify = true;
    let mut reports = reports(prompt, &prompt.program(), task)?;
    for (report, entered) in reports.iter().zip(&prompt.items) {
        if let Some(Err(_)) = report.verified {
            print(&verdicts::complaints(report, &Excerpts::new(&entered.source)))?;
        }
    }
    reports.retain(|report| !report.goes_unsaid());
    print(&verdicts::verified(&reports))
}
