//! The connectives of a question's types, evaluated on an element that is not finished.

use super::{Claim, Enumeration, Limited, Question, Row, Work};
use rustc_hash::FxHashMap;
use semsub_spec::{Type, TypeKind, with_stack};

/// Whether an unfinished element meets a claim. `No` also stands for a claim that was given up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    No,
    Open,
    Yes,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        if holds { Truth::Yes } else { Truth::No }
    }
}

/// What an open claim matters to the question.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    None,
    Wished,
    Required,
}

/// A claim, by the clause of membership that applies to it.
enum Line {
    All(Vec<usize>),
    Any(Vec<usize>),
    /// A basic type, variable or constructor, and whether the element is claimed to be in it.
    Leaf(Type, bool),
}

/// The claims of a question and all that they combine. A line refers only to earlier lines.
#[derive(Default)]
pub(super) struct Outline {
    lines: Vec<Line>,
    required: Vec<usize>,
    wished: Vec<usize>,
    /// The lines of claims that are each other's negation.
    opposites: Vec<[usize; 2]>,
    /// How often lines are referred to, which is what an evaluation costs.
    uses: usize,
}

/// A claim about a type that is not a connective.
#[derive(Clone, Copy)]
pub(super) struct Leaf<'a> {
    pub line: usize,
    pub ty: &'a Type,
    pub holds: bool,
}

/// How an unfinished element stands with each line.
pub(super) struct Standing {
    pub truths: Vec<Truth>,
    needs: Vec<Need>,
}

impl Standing {
    pub fn is_open(&self, leaf: &Leaf) -> bool {
        self.truths[leaf.line] == Truth::Open
    }

    pub fn requires(&self, leaf: &Leaf) -> bool {
        self.needs[leaf.line] == Need::Required
    }
}

impl Enumeration<'_> {
    pub(super) fn outline(&mut self, question: &Question) -> Limited<Outline> {
        let (mut outline, mut lines) = (Outline::default(), FxHashMap::default());
        outline.required = self.add_lines(&question.required, &mut outline, &mut lines)?;
        outline.wished = self.add_lines(&question.wished, &mut outline, &mut lines)?;
        Ok(outline)
    }

    fn add_lines(
        &mut self,
        claims: &[Claim],
        outline: &mut Outline,
        lines: &mut FxHashMap<Claim, usize>,
    ) -> Limited<Vec<usize>> {
        let mut added = Vec::with_capacity(claims.len());
        outline.uses += claims.len();
        for &claim in claims {
            if let Some(&line) = lines.get(&claim) {
                added.push(line);
                continue;
            }
            self.spend(Work::ALLOCATION)?;
            let line = match self.connective(claim)? {
                Some((all, operands)) => {
                    let operands = with_stack(|| self.add_lines(&operands, outline, lines))?;
                    if all { Line::All(operands) } else { Line::Any(operands) }
                }
                None => Line::Leaf(self.types[claim.ty].clone(), claim.holds),
            };
            let number = outline.lines.len();
            outline.lines.push(line);
            outline.opposites.extend(lines.get(&!claim).map(|&opposite| [number, opposite]));
            lines.insert(claim, number);
            added.push(number);
        }
        Ok(added)
    }

    /// The claims that a claim about a connective comes to, and whether it takes all of them or any one.
    fn connective(&mut self, claim: Claim) -> Limited<Option<(bool, Vec<Claim>)>> {
        let (all, operands) = match self.types[claim.ty].clone().kind() {
            TypeKind::Any => (true, Vec::new()),
            TypeKind::Empty => (false, Vec::new()),
            TypeKind::Intersection(ts) => (true, ts.iter().map(|t| self.claim(t)).collect::<Limited<_>>()?),
            TypeKind::Union(ts) => (false, ts.iter().map(|t| self.claim(t)).collect::<Limited<_>>()?),
            TypeKind::Difference(s, t) => (true, vec![self.claim(s)?, !self.claim(t)?]),
            _ => return Ok(None),
        };
        let negated = |operands: Vec<Claim>| operands.into_iter().map(|operand| !operand).collect();
        Ok(Some(if claim.holds { (all, operands) } else { (!all, negated(operands)) }))
    }
}

impl Outline {
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn leaves(&self) -> impl Iterator<Item = Leaf<'_>> {
        self.lines.iter().enumerate().filter_map(|(line, claim)| match claim {
            Line::Leaf(ty, holds) => Some(Leaf { line, ty, holds: *holds }),
            _ => None,
        })
    }

    /// The row of an element, if every claim that is open comes true.
    pub fn best_row(&self, standing: &Standing) -> Row {
        self.wished.iter().map(|&line| standing.truths[line] != Truth::No).collect()
    }

    /// Draws the consequences of `truths`; `None` if a required claim fails.
    pub fn settle(&self, mut truths: Vec<Truth>, work: &Work) -> Option<Standing> {
        loop {
            work.add(Work::ALLOCATION / 10 + self.uses);
            self.evaluate(&mut truths);
            if self.required.iter().any(|&line| truths[line] == Truth::No) {
                return None;
            }
            let needs = self.needs(&truths);
            // What must be in a type cannot be outside it.
            let mut settled = true;
            for (line, opposite) in self.opposites.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
                if needs[line] == Need::Required && truths[opposite] == Truth::Open {
                    (truths[opposite], settled) = (Truth::No, false);
                }
            }
            if settled {
                let idle = truths.iter_mut().zip(&needs).filter(|(_, need)| **need == Need::None);
                idle.filter(|(truth, _)| **truth == Truth::Open).for_each(|(truth, _)| *truth = Truth::No);
                return Some(Standing { truths, needs });
            }
        }
    }

    fn evaluate(&self, truths: &mut [Truth]) {
        for (number, line) in self.lines.iter().enumerate() {
            truths[number] = match line {
                _ if truths[number] != Truth::Open => continue,
                Line::All(operands) => operands.iter().map(|&at| truths[at]).min().unwrap_or(Truth::Yes),
                Line::Any(operands) => operands.iter().map(|&at| truths[at]).max().unwrap_or(Truth::No),
                Line::Leaf(..) => continue,
            };
        }
    }

    /// An open line passes its need to its open operands; one of several alternatives is only wished.
    fn needs(&self, truths: &[Truth]) -> Vec<Need> {
        let is_open = |line: &&usize| truths[**line] == Truth::Open;
        let mut needs = vec![Need::None; self.len()];
        self.wished.iter().filter(is_open).for_each(|&line| needs[line] = Need::Wished);
        self.required.iter().filter(is_open).for_each(|&line| needs[line] = Need::Required);
        for (number, line) in self.lines.iter().enumerate().rev() {
            let (need, operands) = match line {
                Line::Any(operands) if operands.iter().filter(is_open).count() > 1 => {
                    (needs[number].min(Need::Wished), operands)
                }
                Line::Any(operands) | Line::All(operands) => (needs[number], operands),
                Line::Leaf(..) => continue,
            };
            operands.iter().filter(is_open).for_each(|&line| needs[line] = needs[line].max(need));
        }
        needs
    }
}
