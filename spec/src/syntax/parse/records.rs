//! The grammar of records, of their updates, and of the fields of record patterns.

use super::{Parsed, Parser};
use crate::Name;
use crate::syntax::Error;
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::term::{Primitive, Term, TermKind};

impl Parser<'_> {
    /// `{a = e, b}`, `{r with a = e, b}` or `{r without a, b}`.
    pub(super) fn record(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        let is_literal = match (self.next.token, self.second()) {
            (Token::OpenBrace, _) => false,
            (Token::CloseBrace | Token::End, _) | (_, Token::Equals | Token::Comma | Token::CloseBrace) => {
                true
            }
            (_, second) => matches!(second, Token::Colon | Token::Semicolon | Token::EqualEqual),
        };
        if is_literal {
            let (fields, _) = self.fields(false, Self::term, |parser| parser.operand(false))?;
            return Ok(self.term_from(start, TermKind::Record(fields)));
        }
        let record = self.nested(|parser| parser.application(Self::at_without))?;
        self.has_later_forms = true;
        let is_update = self.eat_keyword(Keyword::With);
        if !is_update && !self.eat_word("without") {
            return Err(self.expected("`=`, `with` or `without`"));
        } else if self.at(Token::CloseBrace) {
            return Err(self.expected("a label"));
        } else if is_update {
            let (fields, _) = self.fields(false, Self::term, |parser| parser.operand(false))?;
            let span = self.span_from(start);
            return Ok(fields
                .iter()
                .fold(record, |record, (label, e)| Primitive::With(&record, label, e).at(span)));
        }
        let mut labels = Vec::new();
        self.until(Token::CloseBrace, |parser| parser.label().map(|label| labels.push(label)))?;
        let span = self.span_from(start);
        Ok(labels.iter().fold(record, |record, label| Primitive::Without(&record, label).at(span)))
    }

    /// Whether `without` is next, and is no argument.
    fn at_without(&self) -> bool {
        self.slice() == "without" && self.second() != Token::Keyword(Keyword::With) && {
            let label = scan(self.text, self.next.end);
            label.token == Token::CloseBrace
                || matches!(
                    scan(self.text, label.end).token,
                    Token::Comma | Token::CloseBrace | Token::Equals
                )
        }
    }

    /// `a = x, b}` with distinct labels, and whether it ends in `..`. `pun` reads a label that stands alone.
    pub(super) fn fields<T>(
        &mut self,
        may_be_open: bool,
        value: fn(&mut Self) -> Parsed<T>,
        pun: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<(Vec<(Name, T)>, bool)> {
        let (mut fields, mut labels, mut open) = (Vec::new(), rustc_hash::FxHashSet::default(), false);
        self.until(Token::CloseBrace, |parser| {
            if may_be_open && parser.eat_open_end()? {
                open = true;
                return Ok(());
            }
            let (first, end) = (parser.next, parser.end);
            let (span, label) = (parser.next_span(), parser.label()?);
            if !labels.insert(label.clone()) {
                return Err(Error::invalid(span, crate::syntax::wellformed::repeated_label(&label)));
            }
            let stands_alone =
                matches!(parser.next.token, Token::Comma | Token::CloseBrace | Token::Semicolon);
            if stands_alone && first.token == Token::Word && label.as_str() != "_" {
                (parser.next, parser.end, parser.has_later_forms) = (first, end, true);
                fields.push((label, pun(parser)?));
            } else {
                parser.expect(Token::Equals, "`=`")?;
                fields.push((label, value(parser)?));
            }
            Ok(())
        })?;
        Ok((fields, open))
    }
}
