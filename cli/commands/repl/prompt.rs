//! The prompt: definitions, expressions and questions, against all that was defined before.

use super::entries::is_program;
use super::membership::Membership;
use super::transcript::Transcript;
use crate::answers::Asker;
use crate::input::Source;
use crate::options::Engines;
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, Status, print};
use crate::verdicts;
use semsub_conformance::programs::Report;
use semsub_conformance::protocol::Settings;
use semsub_fast::program::{Options, Session};
use semsub_reference::programs::free_variables;
use semsub_spec::syntax::{Error, ErrorKind, Inquiry, Query, Reader};
use semsub_spec::term::{Definition, Item, Program, System, Term};
use std::rc::Rc;

/// An item, with the text that its spans point into, and its line in `:env` if it was accepted.
pub struct Entered {
    pub item: Item,
    pub source: Rc<Source>,
    pub signature: Option<String>,
}

pub struct Prompt {
    pub asker: Asker,
    pub options: Options,
    pub reader: Reader,
    session: Session,
    pub items: Vec<Entered>,
    pub transcript: Transcript,
}

impl Prompt {
    pub fn new(options: Options, engines: Engines, settings: Settings) -> Self {
        let (asker, mut reader) =
            (Asker { engines, settings, value: false, verify: false }, Reader::new(settings.input));
        reader.is_session = true;
        Prompt {
            asker,
            options,
            reader,
            session: Session::new(options),
            items: Vec::new(),
            transcript: Transcript::default(),
        }
    }

    /// An expression, or else a term as a derivation shows it.
    pub fn term(&self, text: &str) -> Result<Term, Error> {
        self.reader.expression(text).or_else(|error| self.reader.term(text).map_err(|_| error))
    }

    pub fn enter(&mut self, source: Source) -> Outcome<()> {
        if is_program(&source.text, &self.reader) {
            return self.load(source);
        }
        let text = without_terminator(&source.text);
        if let Some(question) = Membership::read(text, &self.reader) {
            return self.answer_membership(question, &source);
        }
        let term = self.term(text);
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
        let is_defined = |name: &str| self.items.iter().any(|each| each.item.name().as_str() == name);
        free_variables(term).iter().any(|name| name.starts_with(char::is_uppercase) && !is_defined(name))
    }

    fn answer_membership(&mut self, question: Membership, source: &Source) -> Outcome<()> {
        // No program can name these items, so they leave the session as it was.
        let check = |term: Term| {
            let item = named("$member", term);
            Report::new(&item, self.session.item(&item))
        };
        match question.decide(&self.reader.declarations, check)? {
            Ok(holds) => print(if holds { "yes\n" } else { "no\n" }),
            Err(mut report) => {
                report.name = "it".into();
                Err(Failure {
                    status: Status::Fails,
                    text: verdicts::complaints(&report, &Excerpts::new(source)),
                })
            }
        }
    }

    fn evaluate(&mut self, term: Term, source: Source) -> Outcome<()> {
        let text = format!("let it = {}", without_terminator(&source.text).trim());
        let is_kept = self.define(vec![named("it", term)], source)?;
        self.transcript.add(is_kept.then_some(&text), None);
        Ok(())
    }

    pub fn load(&mut self, mut source: Source) -> Outcome<()> {
        let mut program = match source.program(&self.reader) {
            Ok(program) => program,
            // `let x = 1 in x` starts as a definition does.
            Err(failure) => {
                let term = self.term(without_terminator(&source.text)).map_err(|_| failure)?;
                return self.evaluate(term, source);
            }
        };
        if let Some(system) = program.system {
            self.switch(system)?;
        }
        suit_library(program.items.iter_mut(), self.options.system);
        self.session.declare(&program.declarations)?;
        let declares = program.declarations != self.reader.declarations;
        self.reader.continue_after(&program);
        let (text, path) = (source.text.clone(), source.path.clone());
        let is_kept = self.define(program.items, source)? || declares || path.is_some();
        self.transcript.add(is_kept.then_some(&text), path.as_deref());
        Ok(())
    }

    /// Whether any of them is accepted.
    fn define(&mut self, items: Vec<Item>, source: Source) -> Outcome<bool> {
        let (source, mut is_accepted) = (Rc::new(source), false);
        let excerpts = Excerpts::new(&source);
        for item in items {
            let mut report = Report::new(&item, self.session.item(&item));
            report.mind_text(&item, &source.text);
            if let Some(Err(failure)) = &mut report.value {
                // Its own place may be in an earlier entry.
                failure.span = report.span;
            }
            is_accepted |= report.outcome.is_ok();
            self.items.push(Entered {
                item,
                source: Rc::clone(&source),
                signature: verdicts::signature(&report),
            });
            if !report.goes_unsaid() {
                print(&(verdicts::evaluated(&report) + &verdicts::complaints(&report, &excerpts)))?;
            }
        }
        Ok(is_accepted)
    }

    /// Checks all items again under `system`, and names those that it rejects.
    pub fn switch(&mut self, system: System) -> Outcome<()> {
        self.options.system = system;
        self.session = Session::new(self.options);
        self.session.declare(&self.reader.declarations)?;
        suit_library(self.items.iter_mut().map(|each| &mut each.item), system);
        for Entered { item, signature, .. } in &mut self.items {
            *signature = verdicts::signature(&Report::new(item, self.session.item(item)));
            if signature.is_none() {
                print(&format!("`{}` is not accepted in the system {system}\n", item.name()))?;
            }
        }
        Ok(())
    }

    pub fn program(&self) -> Program {
        let items = self.items.iter().map(|each| each.item.clone()).collect();
        Program { system: Some(self.options.system), declarations: self.reader.declarations.clone(), items }
    }

    /// The program that ends in what `text` stands for, which is a defined name or else an expression, called `it`.
    pub fn ending_in(&self, text: &str) -> Outcome<(Program, Rc<Source>)> {
        let mut program = self.program();
        let position = program.items.iter().rposition(|item| item.name().as_str() == text);
        if let Some(position) = position.filter(|&position| matches!(program.items[position], Item::Let(_))) {
            program.items.truncate(position + 1);
            return Ok((program, Rc::clone(&self.items[position].source)));
        }
        let source = Source::new("<input>", text.into());
        program.items.push(named("it", self.term(text).map_err(|error| source.failure(&error))?));
        Ok((program, source.into()))
    }
}

fn named(name: &str, term: Term) -> Item {
    Item::Let(Definition { name: name.into(), span: term.span(), term })
}

/// Gives the definitions of the bundled library the form that they have under `system`. They alone have no text.
fn suit_library<'a>(items: impl Iterator<Item = &'a mut Item>, system: System) {
    let library =
        std::cell::LazyCell::new(|| Reader::default().under(Some(system)).program_with_errors("#use list").0);
    for item in items.filter(|item| item.is_implied()) {
        if let Item::Let(own) = item
            && own.term.span().start == own.term.span().end
            && let Some(Item::Let(suited)) = library.items.iter().find(|each| *each.name() == own.name)
        {
            own.term = suited.term.clone();
        }
    }
}

pub fn without_terminator(entry: &str) -> &str {
    entry.trim_end().trim_end_matches(";;")
}
