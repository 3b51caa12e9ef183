//! The grammar of patterns. Loosest first: `as`; `|`; `&` and `\`; `::`.
//!
//! A type in parentheses looks like a pattern until its `->` or `where`, and is converted there.

use super::constructors::continues_keys;
use super::{Parsed, Parser};
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::syntax::scope::is_capitalized;
use crate::syntax::{Error, check_type};
use crate::term::{Pattern, PatternForm, PatternKind, sugar};
use crate::{Constant, Name, Span, Type, TypeKind, with_stack};

type Captures = Vec<(Name, Span)>;

fn type_pattern(ty: Type) -> Pattern {
    Pattern::at(ty.span(), PatternKind::Type(ty))
}

impl Parser<'_> {
    fn pattern_from(&self, start: usize, kind: PatternKind) -> Pattern {
        Pattern::at(self.span_from(start), kind)
    }

    /// A well-formed pattern, whose variables it binds.
    pub fn checked_pattern(&mut self, read: fn(&mut Self) -> Parsed<Pattern>) -> Parsed<Pattern> {
        self.binding_pattern(read).map(|(pattern, _)| pattern)
    }

    /// As [`Self::checked_pattern`], with its variables in the order written.
    pub(super) fn binding_pattern(
        &mut self,
        read: fn(&mut Self) -> Parsed<Pattern>,
    ) -> Parsed<(Pattern, Captures)> {
        let (pattern, mut captures) = (read(self)?, Vec::new());
        self.check_pattern(&pattern, &mut captures)?;
        distinct(&mut captures)?;
        captures.iter().for_each(|(name, _)| self.hidden.bind(name));
        captures.sort_by_key(|&(_, span)| span);
        Ok((pattern, captures))
    }

    fn check_pattern(&self, pattern: &Pattern, captures: &mut Captures) -> Parsed<()> {
        with_stack(|| match pattern.kind() {
            PatternKind::Type(ty) => check_type(ty, &self.declarations).map_err(|error| {
                self.of_constructor(error, ty, |name| {
                    format!("a constructor starts with a backquote, as in `{name}")
                })
            }),
            PatternKind::Capture(name) => {
                captures.push((name.clone(), pattern.span()));
                Ok(())
            }
            PatternKind::Or(left, right) => {
                let (first, mut others) = (captures.len(), Vec::new());
                self.check_pattern(left, captures)?;
                self.check_pattern(right, &mut others)?;
                same_variables(&mut captures[first..], &mut others)
            }
            kind => {
                let mut children = smallvec::SmallVec::<[_; 4]>::new();
                kind.for_each_child(|child| children.push(child));
                children.into_iter().try_for_each(|child| self.check_pattern(child, captures))
            }
        })
    }

    pub fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.next.start;
        let mut pattern = self.conjunction()?;
        loop {
            pattern = if self.eat(Token::Bar) {
                let right = self.conjunction()?;
                self.pattern_from(start, PatternKind::Or(pattern, right))
            } else if self.eat_keyword(Keyword::As) {
                let (span, name) = (self.next_span(), self.name()?);
                let alias = sugar::alias_pattern(self.span_from(start), pattern, name, span);
                self.after_head(start, alias)?
            } else {
                return Ok(pattern);
            };
        }
    }

    fn conjunction(&mut self) -> Parsed<Pattern> {
        let start = self.next.start;
        let mut pattern = self.cons_pattern()?;
        loop {
            let right = if self.eat(Token::Ampersand) {
                self.cons_pattern()?
            } else if self.eat(Token::Backslash) {
                let removed = self.type_operand()?;
                type_pattern(Type::at(removed.span(), TypeKind::Not(removed)))
            } else {
                return Ok(pattern);
            };
            pattern = self.pattern_from(start, PatternKind::And(pattern, right));
        }
    }

    fn cons_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.next.start;
        let head = self.tagged_pattern()?;
        self.after_head(start, head)
    }

    fn after_head(&mut self, start: usize, head: Pattern) -> Parsed<Pattern> {
        if !self.eat(Token::Cons) {
            return Ok(head);
        }
        let tail = self.nested(Self::cons_pattern)?;
        Ok(sugar::cons_pattern(self.span_from(start), head, tail))
    }

    /// `` `some p ``, or an operand.
    fn tagged_pattern(&mut self) -> Parsed<Pattern> {
        let (start, is_atom) = (self.next.start, self.at(Token::Atom));
        let operand = self.pattern_operand()?;
        if let PatternKind::Type(atom) = operand.kind()
            && let TypeKind::Singleton(Constant::Atom(tag)) = atom.kind()
            && is_atom
            && self.at_content()
        {
            let content = self.nested(Self::tagged_pattern)?;
            self.has_later_forms = true;
            return Ok(PatternForm::Tag(tag, &content).at(self.span_from(start)));
        }
        Ok(operand)
    }

    /// Whether a pattern starts here. `when` is one only if no guard could follow it.
    fn at_content(&self) -> bool {
        use Token::*;
        match self.next.token {
            Word if self.slice() == "when" => {
                self.text[self.next.end..].trim_start().starts_with("when ")
                    || matches!(
                        self.second(),
                        Arrow
                            | Bar
                            | Close
                            | CloseBracket
                            | CloseBrace
                            | Comma
                            | Semicolon
                            | Colon
                            | Cons
                            | Ampersand
                            | Backslash
                            | Equals
                            | Keyword(self::Keyword::As)
                    )
            }
            Word | Generated | Open | OpenBracket | OpenBrace | Digits | Minus | DotDot | Text | Atom => true,
            Variable | Tilde | Question | Bottom | Top => true,
            Keyword(keyword) => matches!(keyword, self::Keyword::True | self::Keyword::False),
            Hash => !self.at_bare_guard(),
            _ => false,
        }
    }

    /// Whether `#when` is next. It marks a guarded branch whose guard a checker has replaced by a name.
    pub(super) fn at_bare_guard(&self) -> bool {
        self.internal && self.at(Token::Hash) && self.text[self.next.end..].starts_with("when")
    }

    /// An atom is no tag here: as a parameter, what follows it is the next one.
    pub(super) fn pattern_operand(&mut self) -> Parsed<Pattern> {
        use Token::*;
        let start = self.next.start;
        let kind = match self.next.token {
            Open => return self.nested(Self::bracketed_pattern),
            Atom => {
                let atom = TypeKind::Singleton(Constant::Atom(self.name_after(1)?));
                PatternKind::Type(self.type_from(start, atom))
            }
            OpenBracket => {
                self.advance();
                let mut items = Vec::new();
                self.until(CloseBracket, |parser| parser.component_pattern().map(|item| items.push(item)))?;
                return Ok(sugar::list_pattern(self.span_from(start), items));
            }
            OpenBrace if !self.at_record_type() => {
                self.advance();
                let (fields, open) = self.fields(true, Self::component_pattern, Self::punned_pattern)?;
                PatternKind::Record { fields, open }
            }
            Word if self.slice() == "_" => {
                self.advance();
                return Ok(sugar::wildcard(self.span_from(start)));
            }
            Word | Generated if !is_capitalized(self.slice()) => PatternKind::Capture(self.name()?),
            Word
            | OpenBrace
            | Digits
            | Minus
            | DotDot
            | Text
            | Variable
            | Tilde
            | Question
            | Bottom
            | Top
            | Hash
            | Keyword(self::Keyword::True | self::Keyword::False) => PatternKind::Type(self.type_operand()?),
            _ => return Err(self.expected("a pattern")),
        };
        Ok(self.pattern_from(start, kind))
    }

    fn punned_pattern(&mut self) -> Parsed<Pattern> {
        if is_capitalized(self.slice()) {
            let message = format!("a variable cannot start with a capital: write `{} = x`", self.slice());
            return Err(Error::syntax(self.next_span(), message));
        }
        self.pattern_operand()
    }

    fn at_record_type(&self) -> bool {
        let label = scan(self.text, self.next.end);
        match (label.token, scan(self.text, label.end).token) {
            (Token::CloseBrace, _) => false,
            (Token::Open | Token::OpenBrace, _) | (_, Token::Colon | Token::Question) => true,
            (_, after) => continues_keys(after),
        }
    }

    fn bracketed_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.next.start;
        self.advance();
        let (mut components, mut rest, mut ends_in_comma) = (Vec::new(), None, false);
        self.until(Token::Close, |parser| {
            match parser.at_rest() {
                true => rest = Some(parser.rest()?),
                false => components.push(parser.annotated_pattern()?),
            }
            ends_in_comma = parser.at(Token::Comma);
            Ok(())
        })?;
        if let Some(rest) = rest {
            (self.one_tuples.may_exist, self.has_later_forms) = (true, true);
            return Ok(open_tuple(self.span_from(start), &components, rest));
        }
        self.one_tuples.are_matched |= components.len() == 1 && ends_in_comma;
        Ok(match components.len() {
            1 if !ends_in_comma || self.one_tuples.are_parentheses => components.remove(0),
            _ => self.pattern_from(start, PatternKind::Tuple(components)),
        })
    }

    fn component_pattern(&mut self) -> Parsed<Pattern> {
        self.nested(Self::annotated_pattern)
    }

    /// Inside brackets: `p`, `p : t`, or any type.
    fn annotated_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.next.start;
        let is_wildcard = self.slice() == "_" && self.second() == Token::Colon;
        let pattern = self.pattern()?;
        if matches!(self.next.token, Token::Arrow | Token::Cross | Token::Keyword(Keyword::Where)) {
            return self.type_after(start, as_type(&pattern)?).map(type_pattern);
        }
        if !self.eat(Token::Colon) {
            return Ok(pattern);
        }
        let ty = self.ty()?;
        Ok(if is_wildcard {
            type_pattern(ty)
        } else {
            sugar::typed_pattern(self.span_from(start), pattern, ty)
        })
    }
}

/// `(p, q, ...rest)`
fn open_tuple(span: Span, items: &[Pattern], rest: Type) -> Pattern {
    let ty = |items| Type::at(span, TypeKind::tuple(items, Some(rest.clone())));
    match items.iter().map(as_type).collect() {
        Ok(types) => type_pattern(ty(types)),
        Err(_) if *rest.kind() == TypeKind::Any => PatternForm::OpenTuple(items).at(span),
        Err(_) => {
            let tuples = ty(vec![TypeKind::Any.into(); items.len()]);
            sugar::typed_pattern(span, PatternForm::OpenTuple(items).at(span), tuples)
        }
    }
}

fn as_type(pattern: &Pattern) -> Parsed<Type> {
    let Some(name) = pattern.variables().into_iter().next() else { return Ok(sugar::accepted(pattern)) };
    let message = format!("expected `)`: the variable `{name}` cannot be captured inside a type");
    Err(Error::syntax(pattern.span(), message))
}

/// Sorts the captures, and refuses a variable that is bound twice.
fn distinct(captures: &mut [(Name, Span)]) -> Parsed<()> {
    captures.sort_unstable();
    match captures.array_windows().find(|[a, b]| a.0 == b.0) {
        Some([_, (name, span)]) => {
            Err(Error::invalid(*span, format!("`{name}` is bound twice in this pattern")))
        }
        None => Ok(()),
    }
}

fn same_variables(left: &mut [(Name, Span)], right: &mut [(Name, Span)]) -> Parsed<()> {
    distinct(left)?;
    distinct(right)?;
    let lacks =
        |side: &[(Name, Span)], name: &Name| side.binary_search_by(|other| other.0.cmp(name)).is_err();
    match left.iter().chain(&*right).find(|(name, _)| lacks(left, name) || lacks(right, name)) {
        Some((name, span)) => {
            Err(Error::invalid(*span, format!("`{name}` must be bound on both sides of `|`")))
        }
        None => Ok(()),
    }
}
