//! A few approximations in a type, for a listing to try functions on.

use super::{Answer, Semantics, Set};
use semsub_spec::{Approximation, ApproximationKind as Kind, Constant, Integer, Type, TypeKind};

/// How many are kept of a type, and how deep they are.
const BREADTH: usize = 4;
pub(super) const DEPTH: usize = 3;

/// A constant of each class that basic types among `parts` can tell apart.
pub(super) fn constants_of(parts: &[Type]) -> Set {
    let one = Integer::from(1);
    let mut constants = vec![
        Constant::Int(0.into()),
        Constant::Int(one.clone()),
        Constant::bool(true),
        Constant::bool(false),
    ];
    for part in parts {
        let edges: Vec<&Integer> = match part.kind() {
            TypeKind::Interval(low, high) => low.iter().chain(high).collect(),
            TypeKind::Singleton(Constant::Int(n)) => vec![n],
            TypeKind::Singleton(other) => {
                constants.push(other.clone());
                continue;
            }
            _ => continue,
        };
        constants.extend(edges.into_iter().flat_map(|n| [n - &one, n.clone(), n + &one]).map(Constant::Int));
    }
    for kind in [Constant::String, Constant::Atom] {
        let mut unmentioned = (1..).map(|length| kind("a".repeat(length).into()));
        let found = unmentioned.find(|constant| !constants.contains(constant));
        constants.extend(found);
    }
    constants.into_iter().map(|constant| Kind::Constant(constant).into()).collect()
}

impl Semantics<'_> {
    /// A few approximations in `⟦t⟧`, and one outside it if the few that it tries hold one.
    /// Only one past [`DEPTH`] curried parameters, or a listing would double with each.
    pub(super) fn samples(&self, t: &Type, depth: usize) -> Answer<Set> {
        self.charge(100)?;
        let constants = constants_of(&self.parts(&[t])?);
        let mut samples = self.inside(t, &constants, DEPTH)?;
        if depth >= DEPTH {
            return Ok(samples.into_iter().take(1).collect());
        }
        samples.extend(self.inside(&TypeKind::Not(t.clone()).into(), &constants, 0)?.pop_first());
        Ok(samples)
    }

    fn inside(&self, t: &Type, constants: &Set, depth: usize) -> Answer<Set> {
        let mut candidates = constants.clone();
        candidates.insert(Kind::Relation([].into()).into());
        let mut pending = Vec::from_iter((depth > 0).then(|| t.clone()));
        while let Some(part) = pending.pop() {
            self.charge(1)?;
            match self.unfold(&part)?.kind().clone() {
                TypeKind::Tuple(types) => {
                    let sets = types
                        .iter()
                        .map(|t| self.inside(t, constants, depth - 1))
                        .collect::<Answer<Vec<Set>>>()?;
                    let diagonal = (0..BREADTH)
                        .map(|i| sets.iter().map(|set| set.iter().cycle().nth(i).cloned()).collect());
                    candidates
                        .extend(diagonal.filter_map(|parts: Option<_>| Some(Kind::Tuple(parts?).into())));
                }
                TypeKind::Arrow(s, t) => {
                    let pairs = self
                        .inside(&s, constants, depth - 1)?
                        .into_iter()
                        .zip(self.inside(&t, constants, depth - 1)?.into_iter().rev());
                    candidates.extend(pairs.map(|(input, output)| single(Set::from([input]), Some(output))));
                }
                connective => connective.for_each_child(|part| pending.push(part.clone())),
            }
        }
        let mut found = Set::new();
        for d in candidates {
            if found.len() < BREADTH && self.member(&d, t)? {
                found.insert(d);
            }
        }
        Ok(found)
    }
}

/// `{(S, ∂)}`
pub(super) fn single(inputs: Set, output: Option<Approximation>) -> Approximation {
    Kind::Relation([(inputs, output)].into()).into()
}
