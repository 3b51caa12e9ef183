//! Fitting text to the terminal.

use semsub_spec::syntax::Print;
use std::sync::LazyLock;

/// The columns of the terminal; 100 for a file or a pipe.
pub fn width() -> usize {
    static WIDTH: LazyLock<usize> = LazyLock::new(|| {
        console::Term::stdout().size_checked().map_or(100, |(_, columns)| columns.max(40).into())
    });
    *WIDTH
}

/// A line with `label` and then `tree`, whose later lines are aligned under its first.
pub fn labelled(label: &str, tree: &impl Print) -> String {
    let width = width();
    hanging(label, &tree.pretty(width.saturating_sub(label.chars().count()).max(width / 2)))
}

pub fn hanging(label: &str, text: &str) -> String {
    if !text.contains('\n') {
        return [label, text, "\n"].concat();
    }
    format!("{label}{}\n", text.replace('\n', &format!("\n{}", " ".repeat(label.chars().count().min(40)))))
}
