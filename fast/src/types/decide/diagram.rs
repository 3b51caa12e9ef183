//! Deciding a deep formula over variables by a decision diagram.
//!
//! Splitting unions never finds that two of its cases are the same formula in other words, so it is
//! exponential on a parity. A diagram does find that, but can be huge where splitting is quick. So it is
//! tried only on deep formulas, for a bounded time.

use crate::types::repr::node::{EXPOSES_VARIABLE, Kind, Verdict};
use crate::types::{Arena, Limited, Ty, Tys, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// Unions and intersections must alternate this often for a diagram to be tried.
const DEEP: u8 = 8;
/// What the diagrams of one question may cost together, in steps.
const EFFORT: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Diagram {
    /// A type that exposes no variable.
    Leaf(Ty),
    /// A test by its number, or its negation.
    Test { number: u32, is_negated: bool },
}

const FULL: Diagram = Diagram::Leaf(Ty::ANY);
const NOTHING: Diagram = Diagram::Leaf(Ty::EMPTY);

impl Diagram {
    fn is_negated(self) -> bool {
        match self {
            Diagram::Leaf(ty) => ty.is_negated(),
            Diagram::Test { is_negated, .. } => is_negated,
        }
    }

    fn negated_if(self, negate: bool) -> Diagram {
        match self {
            Diagram::Leaf(ty) => Diagram::Leaf(ty.negated_if(negate)),
            Diagram::Test { number, is_negated } => {
                Diagram::Test { number, is_negated: is_negated != negate }
            }
        }
    }
}

/// A variable, and the diagrams for the elements with its label and without. Younger variables come first.
type Test = (Var, [Diagram; 2]);

#[derive(Default)]
struct Diagrams {
    tests: Vec<Test>,
    numbers: FxHashMap<Test, u32>,
    of_formulas: FxHashMap<Ty, Diagram>,
    meets: FxHashMap<(Diagram, Diagram), Diagram>,
}

impl Diagrams {
    fn test(&mut self, var: Var, branches: [Diagram; 2]) -> Diagram {
        if branches[0] == branches[1] {
            return branches[0];
        }
        let is_negated = branches[0].is_negated();
        let test = (var, branches.map(|branch| branch.negated_if(is_negated)));
        let number = *self.numbers.entry(test).or_insert_with(|| {
            self.tests.push(test);
            self.tests.len() as u32 - 1
        });
        Diagram::Test { number, is_negated }
    }

    fn first_test(&self, diagram: Diagram) -> Option<Test> {
        let Diagram::Test { number, is_negated } = diagram else { return None };
        let (var, branches) = self.tests[number as usize];
        Some((var, branches.map(|branch| branch.negated_if(is_negated))))
    }

    fn of(&mut self, arena: &mut Arena, ty: Ty) -> Limited<Diagram> {
        let formula = ty.positive();
        let diagram = if arena.node(ty).flags & EXPOSES_VARIABLE == 0 {
            Diagram::Leaf(formula)
        } else if arena.kind(ty) == Kind::Variable {
            self.test(Var(formula), [FULL, NOTHING])
        } else if let Some(&known) = self.of_formulas.get(&formula) {
            known
        } else {
            let mut all = FULL;
            for part in arena.conjuncts(formula) {
                let part = arena.descend(|arena| self.of(arena, part))?;
                all = self.meet(arena, all, part)?;
            }
            self.of_formulas.insert(formula, all);
            all
        };
        Ok(diagram.negated_if(ty.is_negated()))
    }

    fn meet(&mut self, arena: &mut Arena, a: Diagram, b: Diagram) -> Limited<Diagram> {
        match (a, b) {
            (Diagram::Leaf(a), Diagram::Leaf(b)) => return Ok(Diagram::Leaf(arena.meet(a, b))),
            (NOTHING, _) | (_, NOTHING) => return Ok(NOTHING),
            (FULL, other) | (other, FULL) => return Ok(other),
            _ if a == b => return Ok(a),
            _ if a == b.negated_if(true) => return Ok(NOTHING),
            _ => {}
        }
        let key = (a.min(b), a.max(b));
        if let Some(&known) = self.meets.get(&key) {
            return Ok(known);
        }
        let tested = [a, b].into_iter().filter_map(|side| Some(self.first_test(side)?.0));
        let var = tested.max().expect("two leaves are met above");
        let [left, right] = [a, b].map(|side| match self.first_test(side) {
            Some((tested, branches)) if tested == var => branches,
            _ => [side; 2],
        });
        let with = arena.descend(|arena| self.meet(arena, left[0], right[0]))?;
        let without = arena.descend(|arena| self.meet(arena, left[1], right[1]))?;
        let meet = self.test(var, [with, without]);
        self.meets.insert(key, meet);
        Ok(meet)
    }

    /// Whether `diagram` has an inhabited leaf. If so, `path` gains it and the literals that lead there.
    fn find_leaf(
        &self,
        arena: &mut Arena,
        diagram: Diagram,
        path: &mut Tys,
        seen: &mut FxHashSet<Diagram>,
    ) -> Limited<bool> {
        if let Diagram::Leaf(leaf) = diagram
            && !arena.empty(leaf)?
        {
            path.push(arena.inhabited_clause(leaf));
            return Ok(true);
        }
        let Some((var, [with, without])) = self.first_test(diagram).filter(|_| seen.insert(diagram)) else {
            return Ok(false);
        };
        for (literal, branch) in [(!Ty::from(var), without), (var.into(), with)] {
            if arena.descend(|arena| self.find_leaf(arena, branch, path, seen))? {
                path.push(literal);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Arena {
    #[inline]
    pub(in crate::types) fn is_worth_a_diagram(&self, ty: Ty) -> bool {
        let node = self.node(ty);
        node.depth >= DEEP && node.flags & EXPOSES_VARIABLE != 0 && self.steps_left_for_diagrams() > 0
    }

    fn steps_left_for_diagrams(&self) -> u64 {
        EFFORT.min(self.budget().work / 4).saturating_sub(self.meter.spent_on_diagrams)
    }

    /// The verdict on an unfolded type, unless its diagram is too large.
    #[cold]
    pub(in crate::types) fn decide_by_diagram(&mut self, ty: Ty) -> Limited<Option<Verdict>> {
        let (mut diagrams, before) = (Diagrams::default(), self.meter.used());
        let diagram = self.attempt(self.steps_left_for_diagrams(), |arena| diagrams.of(arena, ty))?;
        self.meter.spent_on_diagrams += self.meter.used() - before;
        let Some(diagram) = diagram else { return Ok(None) };
        let mut path = Tys::new();
        if !diagrams.find_leaf(self, diagram, &mut path, &mut FxHashSet::default())? {
            return Ok(Some(Verdict::Empty));
        }
        // The clause may be one that is assumed empty for now, which says nothing of the other paths.
        let clause = self.meet_all(&path);
        Ok((!self.empty(clause)?).then_some(Verdict::Includes(clause)))
    }
}
