//! Which trees are types: names resolve, labels differ, key domains are whole kinds, and recursion is guarded and regular.
//!
//! One walk numbers each equation and parameter, and notes what the two conditions on recursion need.

mod classes;
mod declaring;
mod guarded;
mod keys;
mod labels;
mod regular;
mod variance;

pub use keys::KeyKind;
pub(super) use labels::{distinct_keys, distinct_labels, distinct_marks, repeated_label};

use super::lexer::{Token, is_greek, sole_token};
use super::parse::basic_type;
use super::{Error, closest, print_variable};
use crate::{Declarations, Equation, Name, Span, Type, TypeKind, TypeView, with_stack};
use guarded::{Callee, Exposure, Head};
use regular::Flow;
use rustc_hash::{FxHashMap, FxHashSet};

type Checked = Result<(), Error>;

/// An equation by its number. Its parameters have the numbers that follow.
type Id = usize;

/// Checks a tree that was built by code. The readers have already checked the trees that they return.
pub fn check_type(ty: &Type, declarations: &Declarations) -> Result<(), Error> {
    let mut walk = Walk::new(declarations);
    walk.visit(ty, None)?;
    declarations.check_keys(&walk.finish()?.1)
}

/// What is known of an equation. The entries of parameters are blank.
#[derive(Default)]
struct Binder<'a> {
    equation: Option<&'a Equation>,
    /// What its body has outside every constructor.
    heads: Vec<Head<'a>>,
    /// Whether it stands in the body of an equation with parameters.
    may_capture: bool,
}

struct Walk<'a> {
    declarations: &'a Declarations,
    /// Whether every variable must be a parameter.
    closed: bool,
    binders: Vec<Binder<'a>>,
    names: FxHashMap<&'a str, Id>,
    parameters: FxHashMap<&'a str, Id>,
    /// The parameters met, and the equations that may capture one; a subtree's are at the end.
    mentions: Vec<Id>,
    flows: Vec<Flow<'a>>,
    /// Shared subtrees seen in the present scope, which need no second visit.
    seen: FxHashSet<&'a Type>,
    /// The key domains met. They are checked last, as they may use the names being declared.
    keys: Vec<Type>,
    /// The binders below this number are being declared; the others belong to a `where`.
    declared: Id,
}

/// Where to note the heads of a subtree; `None` under a constructor, or outside any equation.
type Heads<'h, 'a> = Option<&'h mut Vec<Head<'a>>>;

impl<'a> Walk<'a> {
    fn new(declarations: &'a Declarations) -> Self {
        Walk {
            declarations,
            closed: false,
            binders: Vec::new(),
            names: FxHashMap::default(),
            parameters: FxHashMap::default(),
            mentions: Vec::new(),
            flows: Vec::new(),
            seen: FxHashSet::default(),
            keys: Vec::new(),
            declared: 0,
        }
    }

    /// Checks a group of equations that is being declared.
    fn declared(
        declarations: &'a Declarations,
        group: &'a [Equation],
    ) -> Result<(Exposure, Vec<Type>), Error> {
        let declared = group.iter().map(|equation| 1 + equation.parameters.len()).sum();
        let mut walk = Walk { closed: true, declared, ..Walk::new(declarations) };
        walk.group(group, None, None)?;
        walk.finish()
    }

    fn finish(self) -> Result<(Exposure, Vec<Type>), Error> {
        let exposure = guarded::check(&self.binders)?;
        regular::check(self.binders.len(), &self.flows)?;
        Ok((exposure, self.keys))
    }

    #[inline]
    fn visit(&mut self, ty: &'a Type, heads: Heads<'_, 'a>) -> Checked {
        use TypeKind::*;
        match ty.kind() {
            Any | Empty | Singleton(_) | Interval(..) | String | Atom | Bool | Unknown => Ok(()),
            Variable(_) if self.parameters.is_empty() && !self.closed => Ok(()),
            _ if ty.is_shared() && heads.is_none() && self.parameters.is_empty() && !self.seen.insert(ty) => {
                Ok(())
            }
            _ => with_stack(|| self.compound(ty, heads)),
        }
    }

    fn compound(&mut self, ty: &'a Type, mut heads: Heads<'_, 'a>) -> Checked {
        match ty.view() {
            TypeView::Variable(name) => self.variable(name, ty.span(), heads),
            TypeView::Named(name, arguments) => self.named(name, arguments, ty.span(), heads),
            TypeView::Where(body, equations) => self.group(equations, Some(body), heads),
            TypeView::Tuple { items, rest } => {
                items.iter().chain(rest).try_for_each(|each| self.visit(each, None))
            }
            TypeView::Map { fields, domains } => {
                distinct_labels(fields, ty.span())?;
                fields.iter().try_for_each(|field| self.visit(&field.ty, None))?;
                domains.iter().try_for_each(|[keys, values]| {
                    self.key_domain(keys).and_then(|()| self.visit(values, None))
                })
            }
            TypeView::Row { fields, row } => {
                distinct_labels(fields, ty.span())?;
                fields.iter().map(|field| &field.ty).chain([row]).try_for_each(|each| self.visit(each, None))
            }
            TypeView::Tag(_, content) => self.visit(content, None),
            TypeView::Instance(name, bounds) => {
                let class = self
                    .declarations
                    .class(name)
                    .ok_or_else(|| self.declarations.unknown_class(name, ty.span()))?;
                check_arity(name, class.parameters.len(), bounds.len(), ty.span())?;
                bounds.as_flattened().iter().try_for_each(|bound| self.visit(bound, None))
            }
            TypeView::Arrow(domain, codomain) => {
                self.visit(domain, None).and_then(|()| self.visit(codomain, None))
            }
            TypeView::Union(parts) | TypeView::Intersection(parts) => {
                parts.iter().try_for_each(|part| self.visit(part, heads.as_deref_mut()))
            }
            TypeView::Difference(left, right) => {
                self.visit(left, heads.as_deref_mut()).and_then(|()| self.visit(right, heads))
            }
            TypeView::Not(inner) => self.visit(inner, heads),
            _ => Ok(()),
        }
    }

    fn key_domain(&mut self, keys: &'a Type) -> Checked {
        if keys.view() == TypeView::Any {
            return Ok(());
        }
        self.visit(keys, None)?;
        let mut pending = vec![keys];
        while let Some(part) = pending.pop() {
            match part.view() {
                TypeView::Union(parts) | TypeView::Intersection(parts) => pending.extend(parts),
                TypeView::Named(name, _)
                    if self.names.get(name.as_str()).is_some_and(|&id| id >= self.declared) =>
                {
                    let message =
                        format!("`{name}` is no key domain: it is defined by a `where`, not by `type`");
                    return Err(Error::invalid(part.span(), message));
                }
                _ => {}
            }
        }
        self.keys.push(keys.clone());
        Ok(())
    }

    fn variable(&mut self, name: &Name, span: Span, heads: Heads<'_, 'a>) -> Checked {
        match self.parameters.get(name.as_str()) {
            Some(&id) => {
                self.mentions.push(id);
                heads.into_iter().for_each(|heads| heads.push(Head::Parameter(id)));
            }
            None if self.closed => {
                let message = format!("{} is not a parameter of the type declared", print_variable(name));
                return Err(Error::invalid(span, message));
            }
            None => {}
        }
        Ok(())
    }

    fn named(&mut self, name: &'a Name, arguments: &'a [Type], span: Span, heads: Heads<'_, 'a>) -> Checked {
        let (callee, arity) = self.resolve(name).ok_or_else(|| self.unknown(name, span))?;
        check_arity(name, arity, arguments.len(), span)?;
        let mut heads_of_arguments = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            let (first, mut found) = (self.mentions.len(), Vec::new());
            self.visit(argument, heads.is_some().then_some(&mut found))?;
            if heads.is_some() {
                heads_of_arguments.push(found);
            }
            if let Callee::Local(id) = callee {
                let grows = !matches!(argument.kind(), TypeKind::Variable(_));
                self.flow(first, id + 1 + index, grows.then_some((name, span)));
            }
        }
        if let Callee::Local(id) = callee
            && self.binders[id].may_capture
        {
            self.mentions.push(id);
        }
        if let Some(heads) = heads {
            heads.push(Head::Use { callee, arguments: heads_of_arguments, span });
        }
        Ok(())
    }

    /// Notes that what was mentioned from `first` on goes into `to`.
    fn flow(&mut self, first: usize, to: Id, growth: Option<(&'a Name, Span)>) {
        if first == self.mentions.len() {
            return;
        }
        let mut sources = self.mentions.split_off(first);
        sources.sort_unstable();
        sources.dedup();
        self.flows.extend(sources.iter().map(|&from| Flow { from, to, growth }));
        self.mentions.append(&mut sources);
    }

    fn resolve(&self, name: &str) -> Option<(Callee<'a>, usize)> {
        if let Some(&id) = self.names.get(name) {
            return Some((Callee::Local(id), self.binders[id].equation?.parameters.len()));
        }
        let exposed = self.declarations.exposed_parameters(name)?;
        Some((Callee::Declared(exposed), exposed.len()))
    }

    #[cold]
    fn unknown(&self, name: &str, span: Span) -> Error {
        let built_in = ["Any", "Empty", "Int", "String", "Atom", "Bool", "List", "true", "false"];
        let declared = self.declarations.equations().iter().rev().map(|equation| equation.name.as_str());
        let known = built_in.into_iter().chain(self.names.keys().copied()).chain(declared);
        let hint = match closest(name, known) {
            Some(near) => format!("; did you mean `{near}`?"),
            None if name.len() == 1 && name.starts_with(char::is_lowercase) => {
                format!("; a type variable is written '{name}")
            }
            None => String::new(),
        };
        Error::invalid(span, format!("unknown type `{}`{hint}", name.escape_debug()))
    }

    /// Visits `body` and the equations, with their names in scope.
    fn group(&mut self, equations: &'a [Equation], body: Option<&'a Type>, heads: Heads<'_, 'a>) -> Checked {
        let (first, first_mention) = (self.binders.len(), self.mentions.len());
        let mut bound = smallvec::SmallVec::<[(Id, Option<Id>); 4]>::new();
        for equation in equations {
            let (id, Equation { name, span, .. }) = (self.binders.len(), equation);
            definable(name, *span)?;
            let hidden = self.names.insert(name, id);
            if hidden.is_some_and(|hidden| hidden >= first) {
                return Err(Error::invalid(*span, format!("the type `{name}` is defined twice")));
            }
            bound.push((id, hidden));
            let may_capture = !self.parameters.is_empty();
            self.binders.push(Binder { equation: Some(equation), heads: Vec::new(), may_capture });
            self.binders.resize_with(id + 1 + equation.parameters.len(), Binder::default);
        }
        let (after, seen) = (self.binders.len(), std::mem::take(&mut self.seen));
        body.map_or(Ok(()), |body| self.visit(body, heads))?;
        for (equation, &(id, _)) in equations.iter().zip(&bound) {
            self.equation(equation, id, after)?;
        }
        for (equation, (_, hidden)) in equations.iter().zip(bound) {
            restore(&mut self.names, &equation.name, hidden);
        }
        self.seen = seen;
        self.forget_mentions(first_mention, |id| id >= first);
        Ok(())
    }

    /// Visits the body of the equation `id`, whose group ends before the number `after`.
    fn equation(&mut self, equation: &'a Equation, id: Id, after: Id) -> Checked {
        let own = id + 1..=id + equation.parameters.len();
        let mut hidden = Vec::new();
        for (name, parameter) in equation.parameters.iter().zip(own.clone()) {
            hidden.push(self.parameters.insert(name, parameter));
            if hidden.last().copied().flatten().is_some_and(|earlier| own.contains(&earlier)) {
                let message = format!("the parameter {} is given twice", print_variable(name));
                return Err(Error::invalid(equation.span, message));
            }
        }
        let (first_mention, mut heads) = (self.mentions.len(), Vec::new());
        self.visit(&equation.body, Some(&mut heads))?;
        self.binders[id].heads = heads;
        for (name, hidden) in equation.parameters.iter().zip(hidden) {
            restore(&mut self.parameters, name, hidden);
        }
        if self.mentions.len() > first_mention {
            self.forget_mentions(first_mention, |mention| own.contains(&mention) || mention >= after);
            self.flow(first_mention, id, None);
        }
        Ok(())
    }

    fn forget_mentions(&mut self, first: usize, out_of_scope: impl Fn(Id) -> bool) {
        self.mentions.extract_if(first.., |id| out_of_scope(*id)).for_each(drop);
    }
}

fn restore<'a>(scope: &mut FxHashMap<&'a str, Id>, name: &'a str, hidden: Option<Id>) {
    match hidden {
        Some(id) => scope.insert(name, id),
        None => scope.remove(name),
    };
}

fn check_arity(name: &str, arity: usize, given: usize, span: Span) -> Checked {
    let takes = match arity {
        _ if arity == given => return Ok(()),
        0 => "no argument".into(),
        1 => "1 argument".into(),
        _ => format!("{arity} arguments"),
    };
    Err(Error::invalid(span, format!("`{name}` takes {takes}, not {given}")))
}

fn definable(name: &str, span: Span) -> Checked {
    if basic_type(name).is_some() {
        Err(Error::invalid(span, format!("the type `{name}` is built in")))
    } else if sole_token(name) != Some(Token::Word) || is_greek(name) {
        Err(Error::invalid(span, format!("`{}` cannot name a type", name.escape_debug())))
    } else {
        Ok(())
    }
}
