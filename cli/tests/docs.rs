//! Runs the commands shown in the README and under `docs/`, and compares their output.
//!
//! In a `console` block, each line `$ COMMAND` is followed by its standard output and then its standard
//! error; a line `...` stands for any lines. A block fenced with `file=NAME` is a file for the later commands
//! of its page. `SEMSUB_BLESS=1` rewrites the output in place of comparing it.

use crate::{root, semsub};
use snapbox::assert_data_eq;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// Splits as a shell does, with quotes and without expansions.
fn words(command: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut characters = command.chars().peekable();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, ' ') => words.extend(word.take()),
            (None, '\'' | '"') => (quote, _) = (Some(character), word.get_or_insert_default()),
            (Some(open), _) if open == character => quote = None,
            (None | Some('"'), '\\') => {
                let escaped = characters.next_if(|next| quote.is_none() || "\"\\`$".contains(*next));
                word.get_or_insert_default().push(escaped.unwrap_or('\\'));
            }
            (None | Some('"'), '`' | '$') | (None, '|' | '&' | ';' | '(' | ')') => {
                panic!("a shell would not take `{character}` literally in: {command}")
            }
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.into_iter().chain(word).collect()
}

/// The repository as one page sees it: what the page writes stays in `scratch`.
struct Page {
    scratch: TempDir,
}

impl Page {
    fn locate(&self, name: &str) -> PathBuf {
        Some(self.scratch.path().join(name)).filter(|own| own.exists()).unwrap_or_else(|| root().join(name))
    }

    fn run(&self, command: &str) -> String {
        let mut words = words(command);
        let mut redirection = |sign| {
            let position = words.iter().position(|word| word == sign)?;
            words.drain(position..position + 2).nth(1)
        };
        let (input, output) = (redirection("<"), redirection(">"));
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let arguments = match &words[..] {
            ["cat", name] => return fs::read_to_string(self.locate(name)).expect(command),
            ["semsub", arguments @ ..] | ["cargo", "run", "--release", "--", arguments @ ..] => arguments,
            _ => panic!("only semsub and cat can be run; use a `sh` block for: {command}"),
        };
        let own = arguments.iter().any(|name| self.scratch.path().join(name).is_file());
        let result = semsub(arguments)
            .current_dir(if own { self.scratch.path() } else { root() })
            .stdin(input.map(|name| fs::read(self.locate(&name)).expect(command)).unwrap_or_default())
            .output()
            .expect(command);
        let [shown, errors] = [result.stdout, result.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        match output {
            Some(name) => fs::write(self.scratch.path().join(name), shown).map(|()| errors).unwrap(),
            None => shown + &errors,
        }
    }

    /// The block, with today's output.
    fn session(&self, block: &str) -> String {
        if block.contains(" python3 ") && std::process::Command::new("python3").arg("-V").output().is_err() {
            eprintln!("not compared, as python3 is not installed:\n{block}");
            return block.into();
        }
        let commands = block.lines().filter_map(|line| line.strip_prefix("$ "));
        let fresh: String = commands.map(|command| format!("$ {command}\n{}", self.run(command))).collect();
        let fresh: String = fresh.lines().flat_map(|line| [line.trim_end(), "\n"]).collect();
        if block.lines().any(|line| line == "...") && fits(block, &fresh) { block.into() } else { fresh }
    }
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((before, after)) = pattern.split_once("\n...\n") else { return pattern == text };
    let Some(rest) = text.strip_prefix(before).filter(|rest| rest.starts_with('\n')) else { return false };
    rest.match_indices('\n').any(|(position, _)| fits(after, &rest[position + 1..]))
}

/// The page, with today's output.
fn regenerate(text: &str) -> String {
    let page = Page { scratch: TempDir::new().unwrap() };
    let (mut lines, mut fresh) = (text.split_inclusive('\n'), String::new());
    while let Some(line) = lines.next() {
        fresh += line;
        let Some(info) = line.trim_end().strip_prefix("```") else { continue };
        let block: String = lines.by_ref().take_while(|line| line.trim_end() != "```").collect();
        if let Some((_, name)) = info.split_once("file=") {
            fs::write(page.scratch.path().join(name), &block).unwrap();
        }
        fresh += &if info == "console" { page.session(&block) } else { block };
        fresh += "```\n";
    }
    fresh
}

fn pages(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

#[test]
fn the_output_shown_is_what_the_commands_print() {
    let mut commands = 0;
    for path in pages(&root().join("docs")).into_iter().chain([root().join("README.md")]) {
        let text = fs::read_to_string(&path).unwrap();
        let fresh = regenerate(&text);
        commands += text.matches("\n$ ").count();
        if std::env::var_os("SEMSUB_BLESS").is_some() {
            fs::write(&path, fresh).unwrap();
        } else if fresh != text {
            eprintln!("{} is stale; SEMSUB_BLESS=1 cargo test --test cli docs rewrites it", path.display());
            assert_data_eq!(fresh, snapbox::Data::text(text).raw());
        }
    }
    assert!(commands > 20, "only {commands} commands were found");
}

#[test]
fn three_dots_stand_for_any_lines() {
    assert!(fits("$ a\n...\nc\n", "$ a\nb\nb\nc\n"));
    assert!(fits("$ a\n...\n", "$ a\n"));
    assert!(!fits("$ a\n...\nc\n", "$ a\nbc\n"));
}
