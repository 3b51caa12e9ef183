//! Printed terms and types as LaTeX that needs no package. No character of the input reaches TeX as a command.

use crate::syntax::lexer::{Token, tokens};
use std::fmt::Write;

/// Characters after which a word or a string may be broken.
const UNBROKEN: usize = 40;

fn greek(letter: char) -> Option<&'static str> {
    const LOWER: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho \
        varsigma sigma tau upsilon varphi chi psi omega";
    match letter {
        'ο' => None,
        'α'..='ω' => LOWER.split(' ').nth(letter as usize - 'α' as usize),
        'Γ' => Some("Gamma"),
        'Δ' => Some("Delta"),
        'Ω' => Some("Omega"),
        '𝒟' => Some("mathcal{D}"),
        _ => None,
    }
}

/// Any text, for typewriter type. What pdfLaTeX has no glyph for is shown as its `\u` escape.
pub(super) fn verbatim(text: &str) -> String {
    escaped(text, |character| format!("\\symbol{{{}}}", u32::from(character)))
}

fn escaped(text: &str, special: impl Fn(char) -> String) -> String {
    let (mut written, mut run) = (String::new(), 0);
    for character in text.chars() {
        run = if character == ' ' { 0 } else { run + 1 };
        if run > UNBROKEN {
            written += "\\allowbreak{}";
        }
        match character {
            ' ' => written += "\\ ",
            '.' | '(' | ')' | '/' | '+' | '*' | '=' => written.push(character),
            'À'..='ÿ' if !"ÐðÞþ×÷".contains(character) => written.push(character),
            _ if character.is_ascii_alphanumeric() => written.push(character),
            _ if character.is_ascii_graphic() => written += &special(character),
            _ if let Some(name) = greek(character) => _ = write!(written, "\\ensuremath{{\\{name}}}"),
            _ => character.encode_utf16(&mut [0; 2]).iter().for_each(|unit| {
                _ = write!(written, "\\texttt{{\\symbol{{92}}u{unit:04x}}}");
            }),
        }
    }
    written
}

fn word(font: &str, word: &str) -> String {
    let stem = word.trim_end_matches(|c| ('₀'..='₉').contains(&c));
    let digits: String =
        word[stem.len()..].chars().filter_map(|c| char::from_digit(c as u32 - '₀' as u32, 10)).collect();
    let subscript = if digits.is_empty() { digits } else { format!("_{{{digits}}}") };
    let mut letters = stem.chars();
    match (letters.next(), letters.next()) {
        (Some(letter), None) if let Some(name) = greek(letter) => format!("\\{name}{subscript}"),
        (Some(letter), None) if letter.is_ascii_alphabetic() => format!("{letter}{subscript}"),
        _ => {
            let special = |character| {
                if character == '_' {
                    "\\_".into()
                } else {
                    format!("\\textup{{\\texttt{{{}}}}}", verbatim(&String::from(character)))
                }
            };
            format!(
                "\\{font}{{{}}}{subscript}",
                escaped(stem, |c| if c == '\'' { "'".into() } else { special(c) })
            )
        }
    }
}

/// The command for an operator, which TeX spaces by itself.
fn operator(text: &str) -> Option<&str> {
    Some(match text {
        "⊢" => "\\vdash",
        "⊬" => "\\not\\vdash",
        "⋮" => "\\vdots",
        "→" => "\\to",
        "=>" => "\\Rightarrow",
        "∨" => "\\vee",
        "∧" => "\\wedge",
        "\\" => "\\setminus",
        "|" => "\\mid",
        "<=" | "≤" => "\\leq",
        ">=" => "\\geq",
        "&" => "\\mathbin{\\&}",
        "&&" => "\\mathbin{\\&\\&}",
        "||" => "\\mathbin{\\|}",
        "@" => "\\mathbin{@}",
        "^" => "\\mathbin{\\texttt{\\symbol{94}}}",
        ":" | "::" | "=" | "==" | "<" | ">" | "+" | "-" | "*" | "," | ";" => text,
        _ => return None,
    })
}

/// A judgment, a term or a type, for math mode. With `breakable`, a line may end at any space.
pub(super) fn formula(text: &str, breakable: bool) -> String {
    let (mut written, mut after_operator) = (String::new(), true);
    for (blanks, token, text) in tokens(text) {
        let operator = operator(text);
        if !blanks.is_empty() {
            written += if breakable { " \\allowbreak " } else { " " };
            if operator.is_none() && !after_operator {
                written.pop();
                written += "\\ ";
            }
        } else if written.ends_with(|c: char| c.is_ascii_alphabetic()) && token == Token::Word {
            written += " ";
        }
        after_operator = operator.is_some();
        written += &match (token, text) {
            _ if let Some(command) = operator => command.into(),
            (_, "¬") => "\\neg ".into(),
            (_, "∀") => "\\forall ".into(),
            (_, "{" | "}" | "#") => format!("\\{text}"),
            (_, "(" | ")" | "[" | "]" | "." | ".." | "/") => text.into(),
            (_, "?") => "{?}".into(),
            (Token::Digits, _) if text.len() <= UNBROKEN => text.into(),
            (Token::Keyword(_), "true" | "false") => word("textsf", text),
            (Token::Keyword(_), _) => word("textbf", text),
            (Token::Word, _) => {
                word(if text.starts_with(char::is_uppercase) { "textsf" } else { "textit" }, text)
            }
            (Token::Variable, _) if text[1..].starts_with(|c| greek(c).is_some()) => {
                word("textit", &text[1..])
            }
            (Token::Variable | Token::Generated, _) if !text.ends_with('"') => word("textit", text),
            _ => format!("\\texttt{{{}}}", verbatim(text)),
        };
    }
    written
}

/// The name of a rule, for math mode.
pub(super) fn rule_name(name: &str) -> String {
    let symbol = |character: char| match character {
        '→' => "{\\to}".into(),
        '×' => "{\\times}".into(),
        '∧' => "{\\wedge}".into(),
        '∨' => "{\\vee}".into(),
        '≤' => "{\\leq}".into(),
        '∈' => "{\\in}".into(),
        '∀' => "{\\forall}".into(),
        '⊑' => "{\\sqsubseteq}".into(),
        '𝟘' => "Empty".into(),
        '✗' => "Failed".into(),
        '₁' => "_1".into(),
        '₂' => "_2".into(),
        '-' => "\\mbox{-}".into(),
        '{' | '}' => format!("\\{character}"),
        _ => String::from(character),
    };
    format!("[\\mathrm{{{}}}]", name.chars().map(symbol).collect::<String>())
}

/// About how wide a formula is set, in digits.
pub(super) fn width(text: &str) -> usize {
    let tenths = |character: char| match character {
        ' ' | '.' | ',' | ':' | '\'' | 'i' | 'l' | '[' | ']' | '⋮' => 6,
        '(' | ')' | 't' | 'f' | 'r' | '₀'..='₉' => 8,
        '→' | 'M' | 'W' => 20,
        'A'..='Z'
        | 'm'
        | 'w'
        | '='
        | '+'
        | '-'
        | '<'
        | '>'
        | '&'
        | '@'
        | '⊢'
        | '⊬'
        | '≤'
        | '∨'
        | '∧'
        | '¬'
        | 'Γ' => 15,
        '\0'..='ÿ' | 'α'..='ω' => 10,
        _ => 63 * character.len_utf16(),
    };
    let each = tokens(text).map(|(blanks, token, text)| {
        // Typewriter type has no narrow letters.
        let least = if matches!(token, Token::Text | Token::Atom) { 11 } else { 0 };
        blanks.chars().chain(text.chars()).map(|character| tenths(character).max(least)).sum::<usize>()
    });
    each.sum::<usize>().div_ceil(10)
}
