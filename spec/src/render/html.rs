//! A page whose subtrees fold. All but its shortcuts work without scripts.

use super::figure::{Figure, Node, NodeId, Note, Parts};
use super::label::Label;
use crate::syntax::lexer::{Token, tokens};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::fmt::Write;

/// Levels of one part; more would leave no room for the text.
const DEEPEST: usize = 24;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(super) fn write(figure: &Figure, title: &str) -> String {
    let meanings = figure.legend.iter().map(|(name, meaning)| (name.as_str(), meaning.as_str())).collect();
    let mut page = Page { figure, meanings, html: String::new() };
    for reason in &figure.failures {
        _ = writeln!(page.html, "<p class=\"failed\">✗ {}</p>", escape(reason));
    }
    Parts::draw(figure, |parts, number, root| {
        if number > 0 {
            _ = writeln!(
                page.html,
                "<h2 id=\"part-{number}\" tabindex=\"-1\">{}</h2>",
                figure.part_name(number)
            );
        }
        page.html += "<ul class=\"tree\">\n";
        page.step(parts, root, 0);
        page.html += "</ul>\n";
    });
    page.legend();
    figure
        .nodes
        .iter()
        .map(|node| node.rule)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .for_each(|rule| page.rule(rule));
    format!(
        include_str!("page.html"),
        title = escape(&figure.plain(title)),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        body = page.html
    )
}

struct Page<'a> {
    figure: &'a Figure,
    meanings: FxHashMap<&'a str, &'a str>,
    html: String,
}

impl Page<'_> {
    fn formula(&self, text: &str) -> String {
        let mut html = String::from("<code>");
        for (blanks, token, text) in tokens(text) {
            let shown = escape(text);
            html += blanks;
            _ = match (token, self.meanings.get(text)) {
                (_, Some(meaning)) => {
                    write!(html, "<abbr title=\"{}\">{shown}</abbr>", escape(&format!("{meaning:.300}")))
                }
                (Token::Keyword(_), _) if !matches!(text, "true" | "false") => write!(html, "<b>{shown}</b>"),
                (Token::Stray, _) => write!(html, "<b>{shown}</b>"),
                (Token::Keyword(_) | Token::Text | Token::Atom | Token::Digits, _) => {
                    write!(html, "<span>{shown}</span>")
                }
                _ => write!(html, "{shown}"),
            };
        }
        html + "</code>"
    }

    fn step(&mut self, parts: &mut Parts, id: NodeId, depth: usize) {
        let Node { rule, judgment, notes, premises, .. } = &self.figure.nodes[id];
        let (key, class) = (rule.key(), if *rule == Label::FAILED { " class=\"failed\"" } else { "" });
        _ = write!(
            self.html,
            "<li{class}><button class=\"rule\" popovertarget=\"rule-{key}\">{}</button>",
            escape(&rule.to_string())
        );
        let mut line = self.formula(judgment);
        for note in notes {
            _ = match note {
                Note::Formula(text) => write!(line, " <small>{}</small>", self.formula(text)),
                Note::Words(text) => write!(line, " <small>{}</small>", escape(text)),
            };
        }
        if premises.is_empty() {
            _ = writeln!(self.html, "<div class=\"axiom\">{line}</div></li>");
            return;
        }
        _ = writeln!(self.html, "<details open><summary>{line}</summary><ul>");
        for &premise in premises {
            if depth < DEEPEST || self.figure.nodes[premise].premises.is_empty() {
                self.step(parts, premise, depth + 1);
            } else {
                let number = parts.add(premise);
                _ = writeln!(
                    self.html,
                    "<li><a href=\"#part-{number}\">{}</a></li>",
                    self.figure.part_name(number)
                );
            }
        }
        self.html += "</ul></details></li>\n";
    }

    fn legend(&mut self) {
        if self.figure.legend.is_empty() {
            return;
        }
        self.html += "<h2>Abbreviations</h2>\n<dl>\n";
        for (name, meaning) in &self.figure.legend {
            let meaning = self.formula(meaning);
            _ = writeln!(self.html, "<dt><code>{}</code></dt><dd>{meaning}</dd>", escape(name));
        }
        self.html += "</dl>\n";
    }

    fn rule(&mut self, rule: Label) {
        let (premises, conclusion, conditions) = rule.statement();
        let each = |lines: &[&str]| {
            lines.iter().map(|line| format!("<span>{}</span>", escape(line))).collect::<String>()
        };
        let name = escape(&rule.to_string());
        _ = writeln!(
            self.html,
            "<div popover id=\"rule-{}\" role=\"dialog\" aria-label=\"Rule {name}\"><h2>{name}</h2>\
             <div class=\"premises\">{}</div><div class=\"conclusion\">{}</div><div class=\"conditions\">{}</div></div>",
            rule.key(),
            each(premises),
            escape(conclusion),
            each(conditions),
        );
    }
}
