//! `#use`: the items of a bundled library or of another file, in the place of the directive.

use super::{Parsed, Parser};
use crate::syntax::files::{File, Files};
use crate::syntax::lexer::{Token, scan};
use crate::syntax::{Broken, Error, Reader, closest};
use crate::term::{Definition, Item, Program, System, TermKind};
use crate::{Limit, Resource, Span};
use rustc_hash::FxHashMap;

const LIBRARIES: [(&str, &str); 1] = [("list", include_str!("../../../library/list.sem"))];

/// How many files may use each other in a chain.
const DEEPEST: u64 = 200;

/// What lasts while a program and the files that it uses are read.
pub(crate) struct Uses<'f> {
    files: Option<&'f mut dyn Files>,
    /// The system that the program is checked under, if not the one that it names.
    system: Option<System>,
    /// Whether more text may follow, as at a prompt.
    pub(super) is_session: bool,
    pub(super) broken: Vec<Broken>,
    /// The files that are being read, outermost first.
    open: Vec<File>,
    /// The items of each library and file that has been read.
    read: FxHashMap<String, Vec<Item>>,
    /// How many items have been brought in.
    count: u64,
}

impl<'f> Uses<'f> {
    pub fn new(reader: &Reader, files: Option<&'f mut dyn Files>) -> Self {
        let (broken, open, read, count) = Default::default();
        Uses { files, system: reader.system, is_session: reader.is_session, broken, open, read, count }
    }
}

impl Parser<'_> {
    /// What follows the `#use` at `start`.
    pub(super) fn use_directive(
        &mut self,
        start: usize,
        program: &mut Program,
        uses: &mut Uses,
    ) -> Parsed<()> {
        (self.one_tuples.may_exist, self.has_later_forms) = (true, true);
        let is_file = self.at(Token::Text);
        if !is_file && !self.at(Token::Word) {
            return Err(self.expected("the name of a library, as in `#use list`, or of a file in quotes"));
        }
        let (name, span) = (self.name_after(0)?, self.span_from(start));
        let (place, first) =
            (self.implied_at.unwrap_or(Span { start: span.end, ..span }), program.items.len());
        let key = if is_file {
            self.use_file(&name, span, place, program, uses)?
        } else {
            let is_annotated = uses.system.or(program.system) == Some(System::Core);
            if !uses.read.contains_key(name.as_str()) {
                uses.read.insert(name.to_string(), library(&name, span, place, is_annotated)?);
            }
            name.to_string()
        };
        let items = &uses.read[&key];
        let allowed = self.limits.input / 16;
        uses.count += items.len() as u64;
        if uses.count > allowed {
            return Err(Error::limit(span, Limit { resource: Resource::Input, allowed: self.limits.input }));
        } else if program.items.len() == first && !are_in_scope(items, &program.items) {
            program.items.extend(items.iter().map(|item| implied(item, place)));
        }
        items.iter().for_each(|item| self.hidden.bind(item.name()));
        Ok(())
    }

    /// Reads a file into `program`, unless it has been read, and gives the key of its items.
    fn use_file(
        &mut self,
        path: &str,
        span: Span,
        place: Span,
        program: &mut Program,
        uses: &mut Uses,
    ) -> Parsed<String> {
        let Some(files) = &mut uses.files else {
            return Err(Error::invalid(
                span,
                "no file can be used here, only a bundled library such as `#use list`",
            ));
        };
        let file = files.open(path, uses.open.last()).map_err(|reason| Error::invalid(span, reason))?;
        let key = format!("\"{}", file.identity);
        if file.offset == 0 || uses.open.iter().any(|open| open.identity == file.identity) {
            let between =
                uses.open.iter().skip_while(|open| file.offset > 0 && open.identity != file.identity);
            let names =
                between.filter(|open| open.identity != file.identity).chain([&file]).map(|each| &*each.name);
            let message = format!(
                "a file cannot use itself: {} uses {}",
                file.name,
                Vec::from_iter(names).join(", which uses ")
            );
            return Err(Error::invalid(span, message));
        } else if uses.read.contains_key(&key) {
            return Ok(key);
        } else if uses.open.len() as u64 >= DEEPEST {
            return Err(Error::limit(span, Limit { resource: Resource::Nesting, allowed: DEEPEST }));
        } else if (file.offset + file.text.len()) as u64 > self.limits.input.min(u32::MAX.into()) {
            return Err(Error::limit(span, Limit { resource: Resource::Input, allowed: self.limits.input }));
        }
        // Line breaks stand in for the texts before it, so that its spans are apart from theirs.
        let (text, first) = ("\n".repeat(file.offset) + &file.text, program.items.len());
        let mut inner = Parser {
            text: &text,
            next: scan(&text, file.offset),
            end: 0,
            last_term: 0..0,
            offset: file.offset,
            declarations: std::mem::take(&mut self.declarations),
            implied_at: Some(place),
            ..*self
        };
        uses.open.push(file);
        crate::with_stack(|| inner.items(program, uses));
        uses.open.pop();
        self.declarations = std::borrow::Cow::Owned(inner.declarations.into_owned());
        program.items[first..].iter_mut().for_each(|item| *item = implied(item, place));
        uses.read.insert(key.clone(), program.items[first..].to_vec());
        Ok(key)
    }
}

/// The items of a bundled library. Only `core` needs their annotations, and the other systems do better without.
fn library(name: &str, span: Span, place: Span, is_annotated: bool) -> Parsed<Vec<Item>> {
    let Some((_, text)) = LIBRARIES.iter().find(|library| library.0 == name) else {
        let help = match closest(name, LIBRARIES.map(|library| library.0)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("there is only `list`; a file is used as in `#use \"{name}.sem\"`"),
        };
        return Err(Error::invalid(span, format!("there is no library `{name}`; {help}")));
    };
    let reader = Reader::default();
    let (program, _) = Parser::whole(text, &reader, |parser| {
        parser.pinned = Some(place);
        Ok(parser.program(Uses::new(&reader, None)))
    })?;
    let bare = |item| match item {
        Item::Let(ref definition)
            if !is_annotated && let TermKind::Ascribe(term, _) = definition.term.kind() =>
        {
            Item::Let(Definition { term: term.clone(), ..definition.clone() })
        }
        item => item,
    };
    Ok(program.items.into_iter().map(bare).collect())
}

fn implied(item: &Item, place: Span) -> Item {
    let mut item = item.clone();
    let (Item::Let(Definition { span, .. }) | Item::Val { span, .. }) = &mut item;
    *span = place;
    item
}

/// Whether each name that `items` define stands for that definition after `program`.
fn are_in_scope(items: &[Item], program: &[Item]) -> bool {
    fn latest(items: &[Item]) -> FxHashMap<&str, Item> {
        items.iter().map(|item| (item.name().as_str(), implied(item, Span::default()))).collect()
    }
    let current = latest(program);
    latest(items).iter().all(|(name, item)| current.get(name) == Some(item))
}
