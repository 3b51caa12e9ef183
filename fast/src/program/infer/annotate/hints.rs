//! What inference found out about each subject, whatever the case that it was in.

use crate::Ty;
use crate::program::infer::code::{Code, Subject};
use crate::program::infer::equations::Equations;
use crate::program::infer::graph::How;
use crate::program::infer::pass::Solved;
use crate::program::infer::typing::Typing;
use crate::program::infer::values::Value;
use crate::program::{Checker, Limited};
use rustc_hash::FxHashMap;

type Table = FxHashMap<Subject, Vec<Ty>>;

#[derive(Default)]
pub(super) struct Hints {
    /// The types to split a subterm by.
    pub splits: Table,
    /// The domains of a function, the types of a recursion, the types of the items of `@`, and the constants that decide `==`.
    pub suppositions: Table,
}

impl Hints {
    pub fn new(cx: &mut Checker, code: &Code, solved: &mut Solved) -> Limited<Self> {
        let (trees, live, equations) = (
            solved.graph.trees_in(&solved.live, solved.root, code.position),
            &solved.live,
            &mut Equations::default(),
        );
        let mut typing = Typing {
            arena: &mut cx.arena,
            caches: &mut cx.caches,
            graph: &mut solved.graph,
            live,
            equations,
        };
        let (mut splits, mut suppositions) = (Vec::<(usize, Value)>::new(), Vec::new());
        for tree in trees.into_iter().rev() {
            let (node, how) = (typing.graph.trees[tree].node, typing.graph.trees[tree].how.clone());
            match *how {
                How::Split(shared, _, ref cases) => {
                    splits.extend(cases.iter().map(|case| (typing.graph.trees[shared].node, case.0.clone())))
                }
                How::Branches(_, ref branches) => {
                    splits.extend(
                        branches
                            .iter()
                            .skip(1)
                            .filter(|_| code.is_plain_test(node))
                            .map(|branch| (node + 1, branch.region.into())),
                    );
                    let refined = branches
                        .iter()
                        .flat_map(|branch| &branch.assumes)
                        .map(|(subject, value)| (code.occurrences(*subject), value));
                    let refined = refined.filter_map(|(nodes, value)| {
                        Some((*nodes.first().filter(|&&first| first < code.child(node, 1))?, value.clone()))
                    });
                    splits.extend(refined);
                    splits.extend(
                        branches
                            .iter()
                            .skip(1)
                            .filter(|_| code.occurrences(code.subject(node + 1)).len() > 1)
                            .map(|branch| (node + 1, branch.region.into())),
                    );
                }
                How::Function(object) => {
                    let Some(closure) = typing.graph.closure(object).cloned() else { continue };
                    if let Some((_, assumed)) = &closure.itself {
                        suppositions.push((
                            node,
                            assumed
                                .as_ref()
                                .map_or(Value::object(object, Ty::ANY), |scheme| scheme.ty.into()),
                        ));
                    }
                    for &frame in live.frames.get(&object).into_iter().flatten() {
                        let cells = closure
                            .functions
                            .iter()
                            .copied()
                            .zip(typing.graph.frames[frame].parameters.clone());
                        suppositions.extend(cells.map(|(function, cell)| (function, typing.peek(cell))));
                    }
                }
                How::Apply(operands, _)
                    if let Some((_, constant)) = typing.graph.compared(code, node, operands)
                        && typing.graph.trees[tree].value.known != typing.arena.booleans() =>
                {
                    suppositions.push((node + 2, typing.arena.singleton(constant).into()));
                }
                How::Instances(generic, _) => suppositions
                    .extend(typing.fillings(generic)?.into_iter().flatten().map(|item| (node, item))),
                _ => {}
            }
        }
        let mut table = |hints: Vec<(usize, Value)>| -> Limited<Table> {
            let mut table = Table::default();
            for (node, value) in hints {
                let (ty, types) = (typing.of(&value)?, table.entry(code.subject(node)).or_default());
                typing.arena.spend(types.len())?;
                types.extend((!types.contains(&ty)).then_some(ty));
            }
            Ok(table)
        };
        Ok(Hints { splits: table(splits)?, suppositions: table(suppositions)? })
    }
}
