//! Keeps the line counts of `docs/trust.md` true.

use crate::specification::{files, root};
use std::fs;

fn code_lines(path: &str) -> usize {
    let sources = files(&root().join(path), "rs");
    assert!(!sources.is_empty(), "{path} holds no code");
    let text: String = sources.iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//")).count()
}

#[test]
fn the_trusted_lines_are_as_many_as_stated() {
    let page = fs::read_to_string(root().join("docs/trust.md")).unwrap();
    let (mut total, mut rows) = (0, 0);
    for row in page.lines() {
        let ["", part, paths, stated, ""] = row.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            continue;
        };
        let Ok(stated) = stated.replace(',', "").parse::<usize>() else { continue };
        let own: usize = paths.split('`').skip(1).step_by(2).map(code_lines).sum();
        total += own;
        let counted = if paths.is_empty() { total } else { own };
        assert!(counted.abs_diff(stated) * 10 <= counted, "{part}: {counted} lines, not about {stated}");
        rows += 1;
    }
    assert!(rows > 1);
}

#[test]
fn the_two_checkers_share_only_the_syntax() {
    for (checker, other) in [("reference", "semsub-fast"), ("fast", "semsub-reference")] {
        let manifest = fs::read_to_string(root().join(checker).join("Cargo.toml")).unwrap();
        let dependencies = manifest.split("[dependencies]").nth(1).unwrap().split("\n[").next().unwrap();
        assert!(!dependencies.contains(other), "{checker} depends on {other}");
    }
}
