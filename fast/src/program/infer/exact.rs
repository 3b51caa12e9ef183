//! Writing an exact scheme as constraints, some of them under conditions.

use super::code::{Code, NodeId};
use semsub_spec::syntax::print_tag;
use semsub_spec::term::{Pattern, Primitive, Side, Signature, TermKind};
use semsub_spec::with_stack;

struct Writer<'a> {
    code: &'a Code,
    lines: Vec<String>,
    depth: usize,
    made: usize,
}

impl Code {
    /// A type, and then a line for each constraint on its variables.
    pub(in crate::program) fn constraints(&self) -> String {
        let mut writer = Writer { code: self, lines: Vec::new(), depth: 1, made: 0 };
        let ty = writer.ty(0);
        if writer.lines.is_empty() { ty } else { format!("{ty} given\n{}", writer.lines.join("\n")) }
    }
}

fn tested(pattern: &Pattern) -> String {
    pattern.before_guard().map_or_else(|| pattern.to_string(), |pattern| format!("{pattern} under a guard"))
}

impl Writer<'_> {
    fn line(&mut self, text: String) {
        // Past some depth, indentation would take quadratic space.
        self.lines.push(format!("{}{text}", "  ".repeat(self.depth.min(32))));
    }

    fn fresh(&mut self) -> String {
        self.made += 1;
        format!("'_{}", self.made)
    }

    fn variable(&self, id: usize) -> String {
        let (name, all) = (&self.code.variables[id].name, &self.code.variables);
        match all[..id].iter().filter(|other| other.scope.is_some() && other.name == *name).count() {
            _ if all[id].scope.is_none() => name.to_string(),
            0 => format!("'{}", name.trim_start_matches('$')),
            earlier => format!("'{}_{}", name.trim_start_matches('$'), earlier + 1),
        }
    }

    fn bound(&self, scope: NodeId) -> String {
        self.variable(self.code.nodes[scope].binds.start)
    }

    /// A type that can stand on the left of an arrow.
    fn operand(&mut self, node: NodeId) -> String {
        let ty = self.ty(node);
        if ty.contains("->") && !matches!(self.code.kind(node), TermKind::Tuple(_) | TermKind::Record(_)) {
            format!("({ty})")
        } else {
            ty
        }
    }

    fn ty(&mut self, node: NodeId) -> String {
        with_stack(|| self.rule(node))
    }

    fn rule(&mut self, node: NodeId) -> String {
        let (code, children) = (self.code, &self.code.nodes[node].children);
        match code.kind(node) {
            kind if let Some(primitive) = kind.primitive() => match primitive {
                Primitive::Tag(tag, _) => format!("{}({})", print_tag(tag), self.ty(node + 1)),
                Primitive::With(_, label, _) => {
                    format!("{{{} with {label}: {}}}", self.operand(node + 1), self.ty(children[1]))
                }
                Primitive::Without(_, label) => format!("{{{} without {label}}}", self.operand(node + 1)),
                _ => kind.as_built_in().map(|built_in| built_in.ty().to_string()).unwrap_or_default(),
            },
            TermKind::Tuple(items) if items.len() == 1 => format!("({},)", self.ty(node + 1)),
            TermKind::Variable(_) => self.variable(code.subject(node)),
            TermKind::Operator(operator) => operator.ty().to_string(),
            TermKind::Function(_, signature, _) => {
                let parameter = self.bound(node + 1);
                if let Signature::Domain(domain) = signature {
                    self.line(format!("{parameter} == {domain}"));
                }
                let arrow = format!("{parameter} -> {}", self.ty(node + 1));
                if let Signature::Interface(ty) = signature {
                    self.within(arrow, ty.to_string())
                } else {
                    arrow
                }
            }
            TermKind::Recursive(..) => {
                let ty = self.ty(node + 1);
                self.within(ty.clone(), self.bound(node + 1));
                ty
            }
            TermKind::Ascribe(_, scheme) => {
                let ty = self.ty(node + 1);
                self.within(ty, scheme.ty.to_string())
            }
            TermKind::Tuple(_) => {
                format!("({})", Vec::from_iter(children.iter().map(|&child| self.ty(child))).join(", "))
            }
            TermKind::Record(fields) => {
                let fields = fields
                    .iter()
                    .zip(children)
                    .map(|((label, _), &child)| format!("{label}: {}", self.ty(child)));
                format!("{{{}}}", Vec::from_iter(fields).join(", "))
            }
            TermKind::Apply(..) => {
                let (function, argument) = (self.ty(children[0]), self.operand(children[1]));
                self.used(function, |result| format!("{argument} -> {result}"))
            }
            TermKind::Project(side, _) => {
                let pair = self.ty(node + 1);
                self.used(pair, |part| {
                    if *side == Side::First { format!("({part}, Any)") } else { format!("(Any, {part})") }
                })
            }
            TermKind::Select(_, label) => {
                let record = self.ty(node + 1);
                self.used(record, |part| format!("{{{label}: {part}, ..}}"))
            }
            TermKind::Let(..) => {
                let ty = self.ty(node + 1);
                self.line(format!("let {} == {ty}", self.bound(children[1])));
                self.ty(children[1])
            }
            TermKind::Case { test, .. } => {
                self.conditions(node, vec![format!("in {test}"), "anything else".into()])
            }
            TermKind::Match(_, arms) => {
                self.conditions(node, arms.iter().map(|(pattern, _)| tested(pattern)).collect())
            }
            TermKind::Constant(_) | TermKind::Choice(..) | TermKind::Cast(..) => {
                code.nodes[node].term.to_string()
            }
        }
    }

    fn within(&mut self, ty: String, bound: String) -> String {
        self.line(format!("{ty} <= {bound}"));
        bound
    }

    fn used(&mut self, ty: String, bound: impl FnOnce(&str) -> String) -> String {
        let result = self.fresh();
        self.within(ty, bound(&result));
        result
    }

    fn conditions(&mut self, node: NodeId, tests: Vec<String>) -> String {
        let (subject, result) = (self.ty(node + 1), self.fresh());
        for (test, &body) in tests.iter().zip(&self.code.nodes[node].children[1..]) {
            let captures =
                Vec::from_iter(self.code.nodes[body].binds.clone().map(|variable| self.variable(variable)));
            let giving =
                if captures.is_empty() { String::new() } else { format!(", giving {}", captures.join(", ")) };
            self.line(format!("if {subject} may be {test}{giving}:"));
            self.depth += 1;
            let ty = self.ty(body);
            self.within(ty, result.clone());
            self.depth -= 1;
        }
        result
    }
}
