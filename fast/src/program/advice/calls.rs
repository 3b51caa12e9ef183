//! The usual mistakes in writing a call.

use crate::Ty;
use crate::program::{Checker, Fault, Limited};
use crate::types::View;
use semsub_spec::syntax::print_tag;
use semsub_spec::term::{Operator, Term, TermKind};
use semsub_spec::{Constant, Span};

/// A function with all the arguments that are written after it.
struct Call<'t> {
    head: &'t Term,
    arguments: Vec<&'t Term>,
}

impl<'t> Call<'t> {
    fn of(mut head: &'t Term) -> Self {
        let mut arguments = Vec::new();
        while let TermKind::Apply(function, argument) = head.kind() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        Call { head, arguments }
    }

    /// The call that the last term of `path` is a function or an argument of.
    fn around(path: &[&'t Term]) -> Option<Self> {
        let parent =
            path.len().checked_sub(2).filter(|&parent| matches!(path[parent].kind(), TermKind::Apply(..)))?;
        let outer = path[..=parent].windows(2).rev().take_while(|pair| is_applied(pair[0], pair[1])).count();
        Some(Call::of(path[parent - outer]))
    }
}

fn is_applied(parent: &Term, term: &Term) -> bool {
    matches!(parent.kind(), TermKind::Apply(function, _) if std::ptr::eq(function, term))
}

/// `head` applied to `arguments`, as it is written.
fn written<'t>(head: &Term, arguments: impl IntoIterator<Item = &'t Term>) -> Term {
    arguments.into_iter().fold(head.clone(), |call, argument| TermKind::Apply(call, argument.clone()).into())
}

impl Checker {
    /// Whether it has something to say of the last term of `path`, which has the type `found`.
    pub(super) fn advise_on_call(&mut self, fault: &mut Fault, path: &[&Term], found: Ty) -> Limited<bool> {
        let (culprit, functions) = (path[path.len() - 1], self.arena.functions());
        let found = self.lower(found)?;
        let is_misplaced_function = found != Ty::EMPTY
            && self.arena.is_subtype(found, functions)?
            && self.arena.are_disjoint(fault.expected.unwrap_or(Ty::ANY), functions)?;
        let help = match (Call::around(path), fault.expected) {
            (Some(call), None) if self.arena.are_disjoint(found, functions)? => {
                too_many(fault, culprit, &call)
            }
            (Some(call), Some(_)) if let Some(help) = self.operand_help(&call, culprit, found)? => Some(help),
            (Some(call), Some(expected)) => {
                self.argument_help(&call, path, expected, is_misplaced_function)?
            }
            _ => None,
        };
        let help = help.or_else(|| {
            is_misplaced_function.then(|| "this is a function: an argument may be missing".into())
        });
        let has_help = help.is_some();
        fault.help = help.or(fault.help.take());
        Ok(has_help)
    }

    fn operand_help(&mut self, call: &Call, culprit: &Term, found: Ty) -> Limited<Option<String>> {
        use Operator::*;
        let (&TermKind::Operator(operator), &[left, right]) = (call.head.kind(), &call.arguments[..]) else {
            return Ok(None);
        };
        let kinds = [
            self.arena.interval(None, None),
            self.arena.strings(),
            self.arena.list(Ty::ANY),
            self.arena.functions(),
        ];
        let mut is = [false; 4];
        for (is_kind, kind) in is.iter_mut().zip(kinds) {
            *is_kind = found != Ty::EMPTY && self.arena.is_subtype(found, kind)?;
        }
        let [is_integer, is_string, is_list, is_function] = is;
        let is_sign = call.head.span().end == right.span().start && std::ptr::eq(culprit, left);
        Ok(Some(match operator {
            Add | Append if is_string => "strings are joined with `^`".into(),
            Add | Concatenate if is_list => "lists are joined with `@`".into(),
            Concatenate if is_integer => "`string_of_int` gives the digits of an integer".into(),
            Append if std::ptr::eq(culprit, left) && !is_function => {
                "`@` joins two lists; one item is put in front with `::`".into()
            }
            Less | Greater | LessOrEqual | GreaterOrEqual if is_string => {
                "only integers have an order".into()
            }
            Subtract if is_function && is_sign => {
                let negative = match right.kind() {
                    TermKind::Constant(Constant::Int(_)) | TermKind::Variable(_) => format!("-{right:.40}"),
                    _ => "-…".into(),
                };
                format!(
                    "this is a subtraction; a negative argument needs parentheses: `{left:.40} ({negative})`"
                )
            }
            _ => return Ok(None),
        }))
    }

    fn argument_help(
        &mut self,
        call: &Call,
        path: &[&Term],
        expected: Ty,
        is_function: bool,
    ) -> Limited<Option<String>> {
        let (culprit, tuples, head) = (path[path.len() - 1], self.arena.rest_tuple(&[], Ty::ANY), call.head);
        let Some(index) = call.arguments.iter().position(|&argument| std::ptr::eq(argument, culprit)) else {
            return Ok(None);
        };
        let (before, after) = (&call.arguments[..index], &call.arguments[index + 1..]);
        if matches!(head.kind(), TermKind::Operator(operator) if operator.is_infix()) {
            return Ok(None);
        }
        let arity = self.arity(head, path);
        Ok(Some(match (culprit.kind(), self.arena.view(expected)?) {
            _ if is_function
                && !after.is_empty()
                && arity.is_none_or(|arity| arity < call.arguments.len()) =>
            {
                let inner = written(culprit, after.iter().copied());
                let mended = written(head, before.iter().copied().chain([&inner]));
                format!("an argument that is itself a call needs parentheses: `{mended:.80}`")
            }
            (TermKind::Tuple(items), _)
                if items.len() > 1
                    && arity >= Some(items.len() + call.arguments.len() - 1)
                    && self.arena.are_disjoint(expected, tuples)? =>
            {
                let mended = written(head, before.iter().copied().chain(items).chain(after.iter().copied()));
                format!(
                    "`{head:.40}` takes its arguments one after the other, not as a tuple: `{mended:.80}`"
                )
            }
            (_, View::Tuple(items))
                if index == 0
                    && items.len() > 1
                    && items.len() == call.arguments.len()
                    && arity == Some(1) =>
            {
                let tuple = TermKind::Tuple(call.arguments.iter().copied().cloned().collect()).into();
                format!("`{head:.40}` takes one tuple: `{:.80}`", written(head, [&tuple]))
            }
            _ => return Ok(None),
        }))
    }

    /// How many arguments a named function takes, as its definition on `path` or else its type shows.
    fn arity(&mut self, function: &Term, path: &[&Term]) -> Option<usize> {
        let TermKind::Variable(name) = function.kind() else { return None };
        let local = path.iter().rev().find_map(|term| match term.kind() {
            TermKind::Let(own, value, _) if own == name => Some(value),
            _ => None,
        });
        if let Some(value) = local {
            let heads = std::iter::successors(Some(value), |term| match term.kind() {
                TermKind::Function(_, _, inner)
                | TermKind::Recursive(_, inner)
                | TermKind::Ascribe(inner, _) => Some(inner),
                _ => None,
            });
            return Some(heads.filter(|term| matches!(term.kind(), TermKind::Function(..))).count());
        }
        let (mut ty, mut arity) = (self.scope.items[self.scope.item(name)?].typed.as_ref()?.0.ty, 0);
        while let Some(&(_, result)) =
            self.arrows(ty).ok()?.unwrap_or_default().first().filter(|_| arity < MOST_COUNTED)
        {
            (ty, arity) = (result, arity + 1);
        }
        Some(arity)
    }
}

/// A recursive type may take arguments for ever.
const MOST_COUNTED: usize = 64;

/// Restates that `applied`, which is no function, is given the last arguments of `call`.
fn too_many(fault: &mut Fault, applied: &Term, call: &Call) -> Option<String> {
    let (taken, given) = (Call::of(applied).arguments.len(), call.arguments.len());
    let (first, last) = (call.arguments.get(taken)?.span(), call.arguments.last()?.span());
    let help = match call.head.kind() {
        // With `|>`, the argument comes first.
        _ if first.start < applied.span().start => return None,
        node if let Some((tag, content)) = node.as_tagged() => {
            fault.message =
                format!("a tag takes one value, but {} is given {}", print_tag(tag), given + 1).into();
            let tuple = Term::from(TermKind::Tuple(
                [content].into_iter().chain(call.arguments.iter().copied()).cloned().collect(),
            ));
            format!("several values go in a tuple: {} {tuple:.80}", print_tag(tag))
        }
        TermKind::Variable(_) | TermKind::Operator(_) if taken > 0 && applied.kind().as_infix().is_none() => {
            let plural = if taken == 1 { "" } else { "s" };
            fault.message =
                format!("`{:.40}` takes {taken} argument{plural}, but is given {given}", call.head).into();
            "remove this, or put parentheses around an argument that is itself a call".into()
        }
        _ => return None,
    };
    (fault.span, fault.found, fault.evidence) = (Span { start: first.start, end: last.end }, None, None);
    Some(help)
}
