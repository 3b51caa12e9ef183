//! A tree with rule bars where it fits, and an outline where it does not.

use super::figure::{Figure, Node, NodeId, Parts};
use super::label::Label;
use crate::syntax::Notation;
use crate::with_stack;
use unicode_width::UnicodeWidthStr;

/// Columns between two premises.
const GAP: usize = 3;

pub(super) fn write(figure: &Figure, width: usize) -> String {
    let mut page = Page { figure, width, text: String::new() };
    match figure.roots.iter().map(|&root| tree(figure, root, width)).collect::<Option<Vec<_>>>() {
        Some(blocks) => blocks.iter().for_each(|block| {
            page.paragraph();
            block.lines.iter().rev().for_each(|line| page.line(line));
        }),
        None => Parts::draw(figure, |parts, number, root| {
            page.paragraph();
            if number > 0 {
                page.line(&format!("{}:", figure.part_name(number)));
            }
            page.outline(parts, root, "", "");
        }),
    }
    if !figure.failures.is_empty() {
        page.line("");
    }
    for reason in &figure.failures {
        page.wrapped(&format!("{} ", label(figure, Label::FAILED)), "    ", reason);
    }
    if !figure.legend.is_empty() {
        page.line("\nwhere");
    }
    for (name, meaning) in &figure.legend {
        page.wrapped(&format!("  {name} = "), &" ".repeat(name.width() + 5), meaning);
    }
    page.text
}

fn label(figure: &Figure, rule: Label) -> String {
    const SPELLINGS: [(char, &str); 12] = [
        ('→', "->"),
        ('×', "x"),
        ('∧', "&"),
        ('∨', "|"),
        ('≤', "<="),
        ('∈', "is"),
        ('𝟘', "Empty"),
        ('₁', "1"),
        ('₂', "2"),
        ('∀', "forall"),
        ('⊑', "Materialize"),
        ('✗', "Failed"),
    ];
    let spellings = SPELLINGS.iter().filter(|_| figure.notation == Notation::Ascii);
    spellings.fold(rule.to_string(), |name, (symbol, spelling)| name.replace(*symbol, spelling))
}

/// A drawn subtree.
#[derive(Default)]
struct Block {
    /// From the bottom up.
    lines: Vec<String>,
    width: usize,
    /// The columns of the bottom line, which the bar below must cover.
    foot: std::ops::Range<usize>,
}

impl Block {
    fn of(text: &str) -> Block {
        Block { lines: vec![text.into()], width: text.width(), foot: 0..text.width() }
    }

    fn beside(mut self, right: Block) -> Block {
        let start = self.width + GAP;
        self.lines.resize(self.lines.len().max(right.lines.len()), String::new());
        for (line, more) in self.lines.iter_mut().zip(right.lines) {
            *line += &" ".repeat(start.saturating_sub(line.width()));
            *line += &more;
        }
        Block { lines: self.lines, width: start + right.width, foot: self.foot.start..start + right.foot.end }
    }

    /// These premises, over a bar and a conclusion.
    fn over(self, stroke: &str, label: &str, conclusion: &str) -> Block {
        let bar = self.foot.len().max(conclusion.width());
        let overhang = (bar - self.foot.len()) / 2;
        let (shift, start) =
            (overhang.saturating_sub(self.foot.start), self.foot.start.saturating_sub(overhang));
        let left = start + (bar - conclusion.width()) / 2;
        let indented = |columns, text: &str| " ".repeat(columns) + text;
        let mut lines =
            vec![indented(left, conclusion), indented(start, &format!("{} {label}", stroke.repeat(bar)))];
        lines.extend(self.lines.iter().map(|line| indented(shift, line)));
        let width = (shift + self.width).max(start + bar + 1 + label.width());
        Block { lines, width, foot: left..left + conclusion.width() }
    }
}

/// The subtree with bars, unless it is wider than `width` or too tall to follow.
fn tree(figure: &Figure, id: NodeId, width: usize) -> Option<Block> {
    const TALLEST: usize = 400;
    let Node { rule, judgment, notes, premises, .. } = &figure.nodes[id];
    let premises = premises.iter().map(|&premise| with_stack(|| tree(figure, premise, width)));
    let mut above: Option<Block> = None;
    for block in premises.chain(notes.iter().map(|note| Some(Block::of(note.text())))) {
        above = Some(match above {
            Some(left) if left.width > width => return None,
            Some(left) => left.beside(block?),
            None => block?,
        });
    }
    let stroke = if figure.notation == Notation::Ascii { "-" } else { "─" };
    let block = above.unwrap_or_default().over(stroke, &label(figure, *rule), judgment);
    (block.width <= width && block.lines.len() <= TALLEST).then_some(block)
}

struct Page<'a> {
    figure: &'a Figure,
    width: usize,
    text: String,
}

impl Page<'_> {
    fn line(&mut self, line: &str) {
        self.text += line.trim_end();
        self.text.push('\n');
    }

    fn paragraph(&mut self) {
        if !self.text.is_empty() {
            self.line("");
        }
    }

    /// Writes `text` after `first`, and what does not fit after `later`. Strings are not broken.
    fn wrapped(&mut self, first: &str, later: &str, text: &str) {
        let (mut quoted, mut escaped) = (false, false);
        let words = text.split(|character| {
            quoted ^= character == '"' && !escaped;
            escaped = quoted && character == '\\' && !escaped;
            character == ' ' && !quoted
        });
        let (mut line, mut columns) = (first.to_owned(), first.width());
        for (index, word) in words.enumerate() {
            if index > 0 && columns + word.width() > self.width {
                self.line(&line);
                (line, columns) = (later.to_owned(), later.width());
            }
            line.extend([word, " "]);
            columns += word.width() + 1;
        }
        self.line(&line);
    }

    /// The conclusion after `lead`, and below it each premise after `margin`.
    fn outline(&mut self, parts: &mut Parts, id: NodeId, lead: &str, margin: &str) {
        const WIDEST_MARGIN: usize = 60;
        let figure = self.figure;
        let [fork, last, stem] = if figure.notation == Notation::Ascii {
            ["+- ", "`- ", "|  "]
        } else {
            ["├─ ", "└─ ", "│  "]
        };
        let Node { rule, judgment, notes, premises, .. } = &figure.nodes[id];
        let below = format!("{margin}{}   ", if premises.is_empty() { "   " } else { stem });
        self.wrapped(&format!("{lead}{} ", label(figure, *rule)), &below, judgment);
        notes.iter().for_each(|note| self.wrapped(&below, &below, note.text()));
        let crowded = margin.width() >= (self.width / 3).min(WIDEST_MARGIN);
        for (index, &premise) in premises.iter().enumerate() {
            let (branch, stem) = if index + 1 < premises.len() { (fork, stem) } else { (last, "   ") };
            if crowded && !figure.nodes[premise].premises.is_empty() {
                self.line(&format!("{margin}{branch}{}", figure.part_name(parts.add(premise))));
            } else {
                self.outline(parts, premise, &format!("{margin}{branch}"), &format!("{margin}{stem}"));
            }
        }
    }
}
