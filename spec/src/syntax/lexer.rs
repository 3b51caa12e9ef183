//! Finds one token at a time. It never fails: what is no token is left to the parser to report.

/// The kind of a token. Its text stays in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Token {
    Word,
    Keyword(Keyword),
    Digits,
    /// A string with its quotes.
    Text,
    /// `` `red `` or `` `"any text" ``
    Atom,
    /// `'a` or `'"any text"`
    Variable,
    /// `$1` or `$"any text"`: a name that a checker made.
    Generated,
    /// `𝟘`
    Bottom,
    /// `𝟙`
    Top,
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Colon,
    Cons,
    Dot,
    DotDot,
    Ellipsis,
    Question,
    Tilde,
    Ampersand,
    Backslash,
    Bar,
    Cross,
    Arrow,
    MapsTo,
    Equals,
    EqualEqual,
    Less,
    LessEqual,
    LessGreater,
    Greater,
    GreaterEqual,
    Pipe,
    AndAnd,
    OrOr,
    Plus,
    Minus,
    Star,
    Slash,
    At,
    Caret,
    Hash,
    UnclosedComment,
    UnclosedText,
    Stray,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Keyword {
    And,
    As,
    Else,
    False,
    Fun,
    Function,
    If,
    In,
    Is,
    Let,
    Match,
    Mod,
    Rec,
    Then,
    True,
    Type,
    Val,
    Where,
    With,
}

/// A token and the bytes that it covers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    pub token: Token,
    pub start: usize,
    pub end: usize,
}

/// The first token at or after `start`.
#[inline]
pub(crate) fn scan(text: &str, mut start: usize) -> Lexeme {
    use Token::*;
    let bytes = text.as_bytes();
    loop {
        let Some(&first) = bytes.get(start) else { return Lexeme { token: End, start, end: start } };
        if first == b' ' {
            start += 1;
            continue;
        }
        let before = |second: u8| bytes.get(start + 1) == Some(&second);
        let (token, length) = match first {
            b'\t'..=b'\r' => {
                start += 1;
                continue;
            }
            b'(' if before(b'*') => match comment_end(bytes, start) {
                Some(end) => {
                    start = end;
                    continue;
                }
                None => (UnclosedComment, bytes.len() - start),
            },
            b'a'..=b'z' => {
                let end = word_end(text, start + 1);
                (keyword(&bytes[start..end]).map_or(Word, Keyword), end - start)
            }
            b'A'..=b'Z' | b'_' => (Word, word_end(text, start + 1) - start),
            b'0'..=b'9' => (Digits, bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()),
            b'"' => quoted(Text, bytes, start, start),
            b'`' | b'\'' | b'$' => {
                let token = match first {
                    b'`' => Atom,
                    b'$' => Generated,
                    _ => Variable,
                };
                match word_end(text, start + 1) - start {
                    1 if before(b'"') => quoted(token, bytes, start, start + 1),
                    1 => (Stray, 1),
                    length => (token, length),
                }
            }
            b'(' => (Open, 1),
            b')' => (Close, 1),
            b'[' => (OpenBracket, 1),
            b']' => (CloseBracket, 1),
            b'{' => (OpenBrace, 1),
            b'}' => (CloseBrace, 1),
            b',' => (Comma, 1),
            b';' => (Semicolon, 1),
            b':' if before(b':') => (Cons, 2),
            b':' => (Colon, 1),
            b'.' if bytes[start..].starts_with(b"...") => (Ellipsis, 3),
            b'.' if before(b'.') => (DotDot, 2),
            b'.' => (Dot, 1),
            b'?' => (Question, 1),
            b'~' => (Tilde, 1),
            b'&' if before(b'&') => (AndAnd, 2),
            b'&' => (Ampersand, 1),
            b'\\' => (Backslash, 1),
            b'|' if before(b'|') => (OrOr, 2),
            b'|' if before(b'>') => (Pipe, 2),
            b'|' => (Bar, 1),
            b'-' if before(b'>') => (Arrow, 2),
            b'-' => (Minus, 1),
            b'=' if before(b'>') => (MapsTo, 2),
            b'=' if before(b'=') => (EqualEqual, 2),
            b'=' => (Equals, 1),
            b'<' if before(b'=') => (LessEqual, 2),
            b'<' if before(b'>') => (LessGreater, 2),
            b'<' => (Less, 1),
            b'>' if before(b'=') => (GreaterEqual, 2),
            b'>' => (Greater, 1),
            b'+' => (Plus, 1),
            b'*' => (Star, 1),
            b'/' => (Slash, 1),
            b'@' => (At, 1),
            b'^' => (Caret, 1),
            b'#' => (Hash, 1),
            _ => match unusual(text, start) {
                (Some(token), length) => (token, length),
                (None, length) => {
                    start += length;
                    continue;
                }
            },
        };
        return Lexeme { token, start, end: start + length };
    }
}

/// The token that a character outside the ASCII syntax starts; `None` for a blank.
#[cold]
fn unusual(text: &str, start: usize) -> (Option<Token>, usize) {
    let first = text[start..].chars().next().unwrap_or(' ');
    let token = match first {
        '∨' => Token::Bar,
        '∧' => Token::Ampersand,
        '¬' => Token::Tilde,
        '∖' => Token::Backslash,
        '→' => Token::Arrow,
        '×' => Token::Cross,
        '≤' => Token::LessEqual,
        '≥' => Token::GreaterEqual,
        '≃' => Token::EqualEqual,
        '𝟘' => Token::Bottom,
        '𝟙' => Token::Top,
        '−' => Token::Minus,
        '\u{feff}' | '\u{200b}' | '\u{2060}' => return (None, first.len_utf8()),
        _ if first.is_whitespace() => return (None, first.len_utf8()),
        _ if first.is_alphabetic() => return (Some(Token::Word), word_end(text, start) - start),
        _ => Token::Stray,
    };
    (Some(token), first.len_utf8())
}

fn keyword(word: &[u8]) -> Option<Keyword> {
    use Keyword::*;
    Some(match word {
        b"and" => And,
        b"as" => As,
        b"else" => Else,
        b"false" => False,
        b"fun" => Fun,
        b"function" => Function,
        b"if" => If,
        b"in" => In,
        b"is" => Is,
        b"let" => Let,
        b"match" => Match,
        b"mod" => Mod,
        b"rec" => Rec,
        b"then" => Then,
        b"true" => True,
        b"type" => Type,
        b"val" => Val,
        b"where" => Where,
        b"with" => With,
        _ => return None,
    })
}

const IN_WORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'';
        byte += 1;
    }
    table
};

#[inline]
fn word_end(text: &str, mut end: usize) -> usize {
    while let Some(&byte) = text.as_bytes().get(end) {
        if IN_WORD[usize::from(byte)] {
            end += 1;
        } else if byte.is_ascii() {
            break;
        } else {
            return wide_word_end(text, end);
        }
    }
    end
}

#[cold]
fn wide_word_end(text: &str, start: usize) -> usize {
    let is_accent = |c: char| ('\u{300}'..='\u{36f}').contains(&c);
    let ends = |c: char| !(c.is_alphanumeric() || c == '_' || c == '\'' || is_accent(c));
    text[start..].find(ends).map_or(text.len(), |length| start + length)
}

/// A token that ends with the string opened at `quote`. A string does not cross a line.
fn quoted(token: Token, bytes: &[u8], start: usize, quote: usize) -> (Token, usize) {
    let mut end = quote + 1;
    loop {
        match bytes.get(end) {
            Some(b'"') => return (token, end + 1 - start),
            Some(b'\\') if matches!(bytes.get(end + 1), Some(b'"' | b'\\')) => end += 2,
            None | Some(b'\n' | b'\r') => return (Token::UnclosedText, end - start),
            Some(_) => end += 1,
        }
    }
}

fn comment_end(bytes: &[u8], start: usize) -> Option<usize> {
    let (mut end, mut depth) = (start + 2, 1usize);
    while depth > 0 {
        match bytes.get(end..end + 2)? {
            b"(*" => (end, depth) = (end + 2, depth + 1),
            b"*)" => (end, depth) = (end + 2, depth - 1),
            _ => end += 1,
        }
    }
    Some(end)
}

/// The token that `text` is, if it is exactly one.
pub(crate) fn sole_token(text: &str) -> Option<Token> {
    let lexeme = scan(text, 0);
    (lexeme.start == 0 && lexeme.end == text.len()).then_some(lexeme.token)
}

/// Whether `name` can follow `` ` `` or `'` without quotes.
pub(crate) fn is_bare(name: &str) -> bool {
    !name.is_empty() && word_end(name, 0) == name.len()
}

/// Whether a word in a type is a variable, as `α` is.
pub(crate) fn is_greek(word: &str) -> bool {
    word.starts_with(|first| ('α'..='ω').contains(&first))
}

/// Each token of `text`, with the blanks before it and its own text.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (&str, Token, &str)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let next = scan(text, end);
        let blanks = &text[std::mem::replace(&mut end, next.end)..next.start];
        (next.token != Token::End).then(|| (blanks, next.token, &text[next.start..next.end]))
    })
}
