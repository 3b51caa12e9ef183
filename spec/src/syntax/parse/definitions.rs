//! What follows `let`, in a term or at the top level.

use super::binders::Parameter;
use super::{Parsed, Parser};
use crate::syntax::Error;
use crate::syntax::lexer::{Keyword, Token};
use crate::term::{Definition, Pattern, Scheme, Term, TermKind, sugar};
use crate::{Name, Span};

/// `name x y [: t] =`
struct Header {
    name: Name,
    span: Span,
    parameters: Vec<Parameter>,
    annotation: Option<Scheme>,
}

/// The name that a definition binds, its place, and its type if that is written.
pub(super) type Declared = (Name, Span, Option<Scheme>);

/// `p [: t] = e`
pub(super) struct Destructuring {
    pub pattern: Pattern,
    pub variables: Vec<(Name, Span)>,
    pub value: Term,
}

impl Parser<'_> {
    /// Whether what follows `let` defines a name, and is no pattern.
    pub(super) fn at_named_definition(&self) -> bool {
        matches!(self.next.token, Token::Word | Token::Generated | Token::Keyword(_))
            && self.second() != Token::Cons
    }

    /// `name … = e`, or `rec name … = e and name … = e`. It binds the names, and adds each to `declared` once its
    /// header is read.
    pub(super) fn named_definitions(
        &mut self,
        is_top_level: bool,
        declared: &mut Vec<Declared>,
    ) -> Parsed<Vec<Definition>> {
        let (start, is_recursive) = (self.next.start, self.eat_keyword(Keyword::Rec));
        let (first, end) = (self.next, self.end);
        let mut group = self.group(is_recursive, declared)?;
        let before = self.hidden;
        if let [only, others @ ..] = &group[..] {
            self.hidden.bind(&only.name);
            let own = self.hidden;
            others.iter().for_each(|definition| self.hidden.bind(&definition.name));
            // A later name hides a built-in word, in the functions before it too.
            if self.hidden != own && self.hidden != before {
                (self.next, self.end) = (first, end);
                group = self.group(is_recursive, &mut Vec::new())?;
            }
        }
        if group.len() > 1 {
            self.has_later_forms = true;
            let functions = Vec::from_iter(group.iter().map(|each| (each.name.clone(), each.term.clone())));
            let terms = sugar::recursive_group(&functions, is_top_level);
            let terms = terms.map_err(|limit| Error::limit(self.span_from(start), limit))?;
            group.iter_mut().zip(terms).for_each(|(definition, term)| definition.term = term);
        }
        Ok(group)
    }

    fn group(&mut self, is_recursive: bool, declared: &mut Vec<Declared>) -> Parsed<Vec<Definition>> {
        let (mut group, mut names) = (Vec::new(), rustc_hash::FxHashSet::default());
        loop {
            let definition = self.scoped(|parser| {
                let header = parser.header(is_recursive)?;
                let stated = header.annotation.clone().filter(|_| header.parameters.is_empty());
                declared.push((header.name.clone(), header.span, stated));
                parser.bound_term(header, is_recursive)
            })?;
            if !group.is_empty() || self.at(Token::Keyword(Keyword::And)) {
                let Definition { name, span, .. } = &definition;
                if !names.insert(name.clone()) {
                    return Err(Error::invalid(
                        *span,
                        format!("`{name}` is defined twice in this `let rec`"),
                    ));
                }
            }
            group.push(definition);
            if !self.at(Token::Keyword(Keyword::And)) {
                return Ok(group);
            } else if !is_recursive {
                let message = "`and` joins recursive functions: write `let rec`, or a `let` for each name";
                return Err(Error::syntax(self.next_span(), message));
            }
            self.advance();
        }
    }

    /// It binds the parameters.
    fn header(&mut self, is_recursive: bool) -> Parsed<Header> {
        let (span, name) = (self.next_span(), self.name()?);
        if is_recursive {
            self.hidden.bind(&name);
        }
        let parameters = self.parameters()?;
        let annotation = self.eat(Token::Colon).then(|| self.scheme()).transpose()?;
        self.expect(Token::Equals, "`=`")?;
        Ok(Header { name, span, parameters, annotation })
    }

    fn bound_term(&mut self, header: Header, is_recursive: bool) -> Parsed<Definition> {
        let Header { name, span, parameters, mut annotation } = header;
        let mut value = self.term()?;
        let place = value.span();
        if !parameters.is_empty() {
            if let Some(result) = annotation.take() {
                value = Term::at(place, TermKind::Ascribe(value, result));
            }
            value = self.abstraction(parameters, value);
        }
        let term = sugar::binding(is_recursive.then(|| name.clone()), annotation, value);
        Ok(Definition { name, span, term: term.ok_or_else(|| not_a_function(place))? })
    }

    /// It binds the variables of the pattern.
    pub(super) fn destructuring(&mut self) -> Parsed<Destructuring> {
        let outside = self.hidden;
        let (pattern, variables) = self.binding_pattern(Self::pattern)?;
        let inside = std::mem::replace(&mut self.hidden, outside);
        let annotation = self.eat(Token::Colon).then(|| self.scheme()).transpose()?;
        self.expect(Token::Equals, "`=`")?;
        let mut value = self.term()?;
        if let Some(scheme) = annotation {
            value = Term::at(value.span(), TermKind::Ascribe(value, scheme));
        }
        self.hidden = inside;
        Ok(Destructuring { pattern, variables, value })
    }

    /// `let x = e in e`, `let p = e in e`
    pub(super) fn local_definition(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        self.scoped(|parser| {
            if !parser.at_named_definition() {
                let Destructuring { pattern, value, .. } = parser.destructuring()?;
                let body = parser.body_of_let(start)?;
                return Ok(parser.term_from(start, TermKind::Match(value, vec![(pattern, body)])));
            }
            let group = parser.named_definitions(false, &mut Vec::new())?;
            let body = parser.body_of_let(start)?;
            let group = group.into_iter().map(|definition| (definition.name, definition.term)).collect();
            Ok(sugar::definitions(parser.span_from(start), group, body))
        })
    }

    fn body_of_let(&mut self, start: usize) -> Parsed<Term> {
        if self.eat_keyword(Keyword::In) {
            return self.term();
        }
        Err(self.missing(start, Keyword::In))
    }
}

pub(super) fn not_a_function(span: Span) -> Error {
    Error::invalid(span, "only a function can be recursive")
}
