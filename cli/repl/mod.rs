//! The prompt: definitions, expressions, questions and commands, against all that was defined before.

mod editor;
mod entries;

pub use editor::Lines;

use crate::answers::Asker;
use crate::commands::{Drawing, QUESTIONS, verify_file};
use crate::input::Source;
use crate::options::{Engines, system_parser};
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, Status, print};
use crate::verdicts;
use clap::{CommandFactory, Parser};
use semsub_conformance::programs::{self, Report, Task};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_fast::program::{Options, Session};
use semsub_reference::programs::free_variables;
use semsub_spec::syntax::{ErrorKind, Inquiry, Query, Reader};
use semsub_spec::term::{Definition, Item, Program, System, Term};
use std::path::PathBuf;
use std::rc::Rc;

const ENTRIES: &str = "\
Enter a `let`, `type`, `class` or `val` as in a file, an expression, a type, a question or a command.
An unfinished entry goes on until an empty line or `;;`.";

#[derive(Parser)]
#[command(multicall = true, disable_help_subcommand = true, help_template = "Commands:\n{subcommands}")]
enum Command {
    /// Check and run a file, and keep its definitions
    #[command(name = ":load")]
    Load { file: PathBuf },
    /// Print the derivation of a definition; the flags are those of `semsub derive`
    #[command(name = ":derive")]
    Derive(Drawing),
    /// Have the reference check a file of a derivation, or else every definition so far
    #[command(name = ":verify")]
    Verify { file: Option<PathBuf> },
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

pub struct Prompt {
    asker: Asker,
    options: Options,
    reader: Reader,
    session: Session,
    /// Each item so far, and the text that its spans point into.
    items: Vec<(Item, Rc<Source>)>,
}

impl Prompt {
    pub fn new(options: Options, engines: Engines, settings: Settings) -> Self {
        let asker = Asker { engines, settings, value: false, verify: false };
        Prompt {
            asker,
            options,
            reader: Reader::new(settings.input),
            session: Session::new(options),
            items: Vec::new(),
        }
    }

    /// Takes entries until the input ends. A faulty one is reported, and changes nothing.
    pub fn converse(&mut self, mut lines: Lines) -> Outcome {
        while let Some(entry) = entries::next(&mut lines, &self.reader)? {
            let outcome = if entry.trim_start().starts_with(':') {
                match Command::try_parse_from(words(&entry)) {
                    Ok(Command::Quit) => break,
                    Ok(command) => self.command(command),
                    Err(error) if error.kind() == clap::error::ErrorKind::InvalidSubcommand => {
                        let word = entry.split_whitespace().next().unwrap_or_default().escape_debug();
                        Err(Failure::bad_input(format!("there is no command `{word}`; `:help` lists them")))
                    }
                    Err(error) => {
                        Err(Failure { status: Status::BadInput, text: error.render().ansi().to_string() })
                    }
                }
            } else {
                self.enter(Source::new("<input>", entry))
            };
            outcome.unwrap_or_else(|failure| _ = failure.report());
            lines.offer(|| self.names());
        }
        Ok(Status::Holds)
    }

    fn names(&self) -> Vec<String> {
        let types = self.reader.declarations.equations().iter().map(|equation| equation.name.to_string());
        let commands = Command::command();
        let commands = commands.get_subcommands().map(|command| command.get_name().to_owned());
        self.items.iter().map(|(item, _)| name_of(item).into()).chain(types).chain(commands).collect()
    }

    fn enter(&mut self, source: Source) -> Outcome<()> {
        if entries::is_program(&source.text, &self.reader) {
            return self.load(source);
        }
        let text = without_terminator(&source.text);
        let term = self.reader.term(text);
        let is_value = term.as_ref().is_ok_and(|term| !self.names_a_type(term));
        // A type alone is simplified, unless it is also a value, as `(1, 2)` is.
        let alone = self.reader.ty(text).ok().filter(|_| !is_value);
        let refusal = match alone
            .map_or_else(|| self.reader.inquiry(text), |ty| Ok(Inquiry::Query(Query::Simplify(ty))))
        {
            Ok(query) => return print(&self.asker.answer(query, &self.reader.declarations)?.0),
            Err(refusal) => refusal,
        };
        // Of two errors the later is likelier to be meant, unless the other is about the name of a type.
        let faulty = text.get(refusal.span().start as usize..).unwrap_or_default();
        let of_a_type = refusal.kind() == ErrorKind::Invalid && faulty.starts_with(char::is_uppercase);
        match term {
            Ok(term) if is_value => self.evaluate(term, source),
            Err(error) if !of_a_type && error.span().start >= refusal.span().start => {
                Err(source.failure(&error))
            }
            _ => Err(source.failure(&refusal)),
        }
    }

    /// Whether a term uses a variable that is not defined and is spelt as a type is.
    fn names_a_type(&self, term: &Term) -> bool {
        let is_defined = |name: &str| self.items.iter().any(|(item, _)| name_of(item) == name);
        free_variables(term).iter().any(|name| name.starts_with(char::is_uppercase) && !is_defined(name))
    }

    fn evaluate(&mut self, term: Term, source: Source) -> Outcome<()> {
        self.define(vec![Item::Let(Definition { name: "it".into(), span: term.span(), term })], source)
    }

    pub fn load(&mut self, mut source: Source) -> Outcome<()> {
        let program = match source.program(&self.reader) {
            Ok(program) => program,
            // `let x = 1 in x` starts as a definition does.
            Err(failure) => {
                let term = self.reader.term(without_terminator(&source.text)).map_err(|_| failure)?;
                return self.evaluate(term, source);
            }
        };
        if let Some(system) = program.system {
            self.switch(system)?;
        }
        self.session.declare(&program.declarations)?;
        self.reader.continue_after(&program);
        self.define(program.items, source)
    }

    fn define(&mut self, items: Vec<Item>, source: Source) -> Outcome<()> {
        let source = Rc::new(source);
        let excerpts = Excerpts::new(&source);
        for item in items {
            let mut report = Report::new(&item, self.session.item(&item));
            if let Some(Err(failure)) = &mut report.value {
                // Its own place may be in an earlier entry.
                failure.span = report.span;
            }
            print(&(verdicts::evaluated(&report) + &verdicts::complaints(&report, &excerpts)))?;
            self.items.push((item, Rc::clone(&source)));
        }
        Ok(())
    }

    /// Checks all items again under `system`, and names those that it rejects.
    fn switch(&mut self, system: System) -> Outcome<()> {
        self.options.system = system;
        self.session = Session::new(self.options);
        self.session.declare(&self.reader.declarations)?;
        for (item, _) in &self.items {
            if self.session.item(item).outcome.is_err() {
                print(&format!("`{}` is not accepted in the system {system}\n", name_of(item)))?;
            }
        }
        Ok(())
    }

    fn program(&self) -> Program {
        let items = self.items.iter().map(|(item, _)| item.clone()).collect();
        Program { system: Some(self.options.system), declarations: self.reader.declarations.clone(), items }
    }

    fn command(&mut self, command: Command) -> Outcome<()> {
        let settings = self.asker.settings;
        match command {
            Command::Load { file } => self.load(Source::read(&file, settings.input)?)?,
            Command::Derive(drawing) => {
                let (index, report) = drawing.derive(self.program(), None, &settings)?;
                drawing.print(&report, &self.items[index].1)?;
            }
            Command::Verify { file: Some(file) } => _ = verify_file(&file, &settings)?,
            Command::Verify { file: None } => self.verify()?,
            Command::System { system: Some(system) } => self.switch(system)?,
            Command::System { system: None } => print(&format!("{}\n", self.options.system))?,
            Command::Reset => *self = Prompt::new(self.options, self.asker.engines, settings),
            Command::Help => {
                print(&format!("{ENTRIES}\n\n{QUESTIONS}\n\n{}", Command::command().render_help()))?
            }
            Command::Quit => {}
        }
        Ok(())
    }

    fn verify(&self) -> Outcome<()> {
        let mut task = Task::new(Engine::Fast, None);
        task.verify = true;
        let reports: Vec<_> = programs::check(&self.program(), task, &self.asker.settings)?.collect();
        for (report, (_, source)) in reports.iter().zip(&self.items) {
            if let Some(Err(_)) = report.verified {
                print(&verdicts::complaints(report, &Excerpts::new(source)))?;
            }
        }
        print(&verdicts::verified(&reports))
    }
}

fn without_terminator(entry: &str) -> &str {
    entry.trim_end().trim_end_matches(";;")
}

fn name_of(item: &Item) -> &str {
    match item {
        Item::Let(Definition { name, .. }) | Item::Val { name, .. } => name,
    }
}

/// The words of a command. The name of a file runs to the end of the line, so it needs no quotes.
fn words(entry: &str) -> Vec<&str> {
    match entry.trim().split_once(char::is_whitespace) {
        Some((command @ (":load" | ":verify"), file)) => vec![command, file.trim().trim_matches('"')],
        _ => entry.split_whitespace().collect(),
    }
}
