//! Trees for `mathpartir`, cut into named parts that each fit a page.

use super::Layout;
use super::figure::{Figure, Node, NodeId, Note, Parts};
use super::latex_math::{formula, rule_name, verbatim, width};
use std::fmt::Write;

/// In digits: the space between premises, and the name of a part.
const GAP: usize = 4;
const NAME: usize = 6;
/// In digits. TeX's lengths end at 16,383 points.
const WIDEST: usize = 3000;
/// Lines of one part. TeX also limits how deep groups nest.
const TALLEST: usize = 14;

pub(super) fn document(figure: &Figure, layout: &Layout) -> String {
    // A digit of 10-point type is 5 points wide.
    let points = 5 * layout.width.clamp(20, WIDEST);
    let paper = if points <= 520 {
        "a4paper".into()
    } else {
        format!("paperwidth={}pt,paperheight=297mm", points + 100)
    };
    format!(
        "\\documentclass{{article}}\n\\usepackage[{paper},textwidth={points}pt,vmargin=2cm]{{geometry}}\n\
         \\usepackage{{mathpartir}}\n\\begin{{document}}\n\\noindent{{\\large\\raggedright\\texttt{{{}}}\\par}}\n{}\\end{{document}}\n",
        verbatim(&figure.plain(&layout.title)),
        fragment(figure, layout.width)
    )
}

pub(super) fn fragment(figure: &Figure, width: usize) -> String {
    let plan = Plan::new(figure, width.min(WIDEST).saturating_sub(NAME));
    let mut text = String::from("% Needs \\usepackage{mathpartir}.\n");
    Parts::draw(figure, |parts, number, root| {
        text += "\\begin{mathpar}\n";
        if number > 0 {
            _ = writeln!(text, "{}\\colon\\;", formula(&figure.part_name(number), false));
        }
        plan.write(parts, root, "", &mut text);
        text += "\n\\end{mathpar}\n";
    });
    if figure.failures.is_empty() && figure.legend.is_empty() {
        return text;
    }
    text += "\\begin{flushleft}\n";
    for reason in &figure.failures {
        _ = writeln!(text, "\\hangindent=2em ${}$ \\texttt{{{}}}\\par", rule_name("✗"), verbatim(reason));
    }
    for (name, meaning) in &figure.legend {
        _ = writeln!(text, "\\hangindent=2em ${} = {}$\\par", formula(name, false), formula(meaning, true));
    }
    text + "\\end{flushleft}\n"
}

#[derive(Clone, Copy)]
struct Size {
    width: usize,
    height: usize,
}

/// Where to cut, and where to start a new row of premises.
struct Plan<'a> {
    figure: &'a Figure,
    sizes: Vec<Size>,
    apart: Vec<bool>,
    /// For each step, the positions among its premises and notes that start a later row.
    breaks: Vec<Vec<usize>>,
}

impl<'a> Plan<'a> {
    fn new(figure: &'a Figure, page: usize) -> Self {
        let mut plan =
            Plan { figure, sizes: Vec::new(), apart: vec![false; figure.nodes.len()], breaks: Vec::new() };
        figure.nodes.iter().for_each(|node| plan.place(node, page));
        plan
    }

    fn size(&self, id: NodeId) -> Size {
        if self.apart[id] { Size { width: NAME, height: 1 } } else { self.sizes[id] }
    }

    fn place(&mut self, node: &Node, page: usize) {
        let label = node.rule.name().chars().count() + 4;
        let room = page.saturating_sub(label);
        // Subtrees are set apart, the widest first, until the rest stand in one row. Axioms may take more rows.
        let mut widest_last = node.premises.clone();
        widest_last.sort_by_key(|&id| self.sizes[id].width);
        let mut total: usize = widest_last.iter().map(|&id| self.sizes[id].width + GAP).sum();
        let many_rows = total / (TALLEST / 3) > room;
        for id in widest_last.into_iter().rev() {
            let Size { width, height } = self.sizes[id];
            let crowded = total > room + GAP && (many_rows || !self.figure.nodes[id].premises.is_empty());
            if crowded || width > room || height >= TALLEST {
                self.apart[id] = true;
                total = total + NAME - width;
            }
        }
        let notes = node.notes.iter().map(|note| Size { width: width(note.text()), height: 1 });
        let mut rows: Vec<Size> = Vec::new();
        let mut breaks = Vec::new();
        for (index, item) in node.premises.iter().map(|&id| self.size(id)).chain(notes).enumerate() {
            match rows.last_mut() {
                Some(row) if row.width + GAP + item.width <= room => {
                    *row = Size { width: row.width + GAP + item.width, height: row.height.max(item.height) };
                }
                _ => {
                    breaks.extend((index > 0).then_some(index));
                    rows.push(item);
                }
            }
        }
        self.breaks.push(breaks);
        let bar = rows.iter().map(|row| row.width).fold(width(&node.judgment), usize::max);
        self.sizes
            .push(Size { width: bar + label, height: 1 + rows.iter().map(|row| row.height).sum::<usize>() });
    }

    fn write(&self, parts: &mut Parts, id: NodeId, margin: &str, text: &mut String) {
        let Node { rule, judgment, notes, premises, .. } = &self.figure.nodes[id];
        _ = write!(text, "\\inferrule*[right={{${}$}}]{{", rule_name(rule.name()));
        let (inner, count) = (format!("{margin}  "), premises.len() + notes.len());
        for index in 0..count {
            if index > 0 {
                *text += if self.breaks[id].binary_search(&index).is_ok() { " \\\\\\\\" } else { " \\\\" };
            }
            _ = write!(text, "\n{inner}");
            match premises.get(index) {
                Some(&premise) if self.apart[premise] => {
                    *text += &formula(&self.figure.part_name(parts.add(premise)), false)
                }
                Some(&premise) => self.write(parts, premise, &inner, text),
                None => match &notes[index - premises.len()] {
                    Note::Formula(note) => *text += &formula(note, false),
                    Note::Words(words) => _ = write!(text, "\\mbox{{{words}}}"),
                },
            }
        }
        let close = if count == 0 { " ".into() } else { format!("\n{margin}") };
        _ = write!(text, "{close}}}{{{}}}", formula(judgment, false));
    }
}
