//! Terms for the forger: roughly well typed, with a stuck term wherever a derivation might not look.

use quickcheck::{Arbitrary, Gen};
use semsub_spec::term::System;

/// Static and closed first, then with variables, then with `?`.
const TYPES: [&str; 18] = [
    "Int",
    "Bool",
    "Int | Bool",
    "(Int, Bool)",
    "Int -> Int",
    "Bool -> Bool",
    "(Int -> Int) & (Bool -> Bool)",
    "Int -> Bool",
    "(Int -> Int) -> Int",
    "Any",
    "'a -> 'a",
    "'a -> 'b",
    "'a",
    "?",
    "?",
    "? -> Int",
    "Int | ?",
    "? -> ?",
];

pub struct Dice(pub Gen);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        (0..10).fold(0, |bits, _| bits << 1 | usize::from(bool::arbitrary(&mut self.0))) % bound
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}

/// The types that a case draws on.
pub fn vocabulary(dice: &mut Dice, system: System) -> &'static [&'static str] {
    match system {
        System::Core => &TYPES[..dice.pick(&[10, 13, 18, 18])],
        System::Occurrence => &TYPES[..10],
        _ => &TYPES[..dice.pick(&[10, 13])],
    }
}

pub struct Writer<'d> {
    pub dice: &'d mut Dice,
    pub system: System,
    pub types: &'static [&'static str],
    pub scope: Vec<(String, &'static str)>,
}

impl Writer<'_> {
    /// The text of a term that is meant to have the type `goal`.
    pub fn term(&mut self, goal: &'static str, depth: usize) -> String {
        let goal = if self.dice.one_in(25) { self.any_type() } else { goal };
        let known = Vec::from_iter(
            self.scope.iter().filter(|(_, ty)| *ty == goal || goal == "?").map(|(x, _)| x.clone()),
        );
        if !known.is_empty() && (depth == 0 || self.dice.one_in(2)) {
            return self.dice.pick(&known);
        }
        let (other, less) = (self.any_type(), depth.saturating_sub(1));
        match if depth == 0 { usize::MAX } else { self.dice.below(14) } {
            0..3 => self.call(goal, less),
            3..6 => self.test(goal, less),
            6 => {
                let (x, value) = (self.name(), self.term(other, less));
                format!("(let {x} = {value} in {})", self.under(&[(&x, other)], goal, less))
            }
            7 | 8 if self.types.contains(&"?") => format!("(({} : ?) : {goal})", self.term(other, less)),
            9 => format!("(fst ({}, {}))", self.term(goal, less), self.term(other, 0)),
            10 if self.system == System::Core => {
                format!("choice({}, {})", self.term(goal, less), self.term(goal, 0))
            }
            _ => self.value(goal, less),
        }
    }

    fn any_type(&mut self) -> &'static str {
        self.dice.pick(self.types)
    }

    fn name(&mut self) -> String {
        format!("x{}", self.scope.len())
    }

    fn under(&mut self, bound: &[(&str, &'static str)], goal: &'static str, depth: usize) -> String {
        self.scope.extend(bound.iter().map(|&(x, ty)| (x.into(), ty)));
        let term = self.term(goal, depth);
        self.scope.truncate(self.scope.len() - bound.len());
        term
    }

    fn call(&mut self, goal: &'static str, depth: usize) -> String {
        let gives = |(_, (_, result)): &(_, (&str, &str))| *result == goal || result.starts_with(['\'', '?']);
        let calls = self.types.iter().flat_map(|&ty| arrows(ty).iter().map(move |&arrow| (ty, arrow)));
        let calls = Vec::from_iter(calls.filter(gives));
        if calls.is_empty() {
            return self.value(goal, depth);
        }
        let (function, (domain, _)) = self.dice.pick(&calls);
        let domain = if domain == "'a" { goal } else { domain };
        format!("({} {})", self.term(function, depth), self.term(domain, depth.min(1)))
    }

    fn test(&mut self, goal: &'static str, depth: usize) -> String {
        let tests = ["Int", "Bool", "Empty -> Any", "Int -> Int", "Bool -> Bool", "Bool -> Bool"];
        let test = self.dice.pick(&tests[..if self.system == System::Core { 6 } else { 3 }]);
        let other = self.any_type();
        let subject = if self.scope.is_empty() || self.dice.one_in(4) {
            self.term(other, depth)
        } else {
            self.dice.pick(&self.scope).0
        };
        let mut branches = [self.term(goal, depth), self.term(goal, 0)];
        if let Some(branch) = branches.get_mut(self.dice.pick(&[0, 1, 1, 2, 2])) {
            *branch =
                self.dice.pick(&["(1 1)".into(), format!("({subject} + 1)"), format!("(not {subject})")]);
        }
        format!("(if {subject} is {test} then {} else {})", branches[0], branches[1])
    }

    fn value(&mut self, goal: &'static str, depth: usize) -> String {
        match goal {
            "Int" if depth > 0 => format!("({} + 1)", self.term("Int", depth - 1)),
            "Bool" if depth > 0 => format!("(not {})", self.term("Bool", depth - 1)),
            "Int" => "1".into(),
            "Bool" => "true".into(),
            "(Int, Bool)" => format!("({}, {})", self.term("Int", depth), self.term("Bool", 0)),
            "?" | "'a" | "'b" if self.types.contains(&"?") => {
                format!("({} : ?)", self.dice.pick(&["1", "true", "not"]))
            }
            _ if !arrows(goal).is_empty() => self.function(goal, depth),
            _ => self.dice.pick(&["1", "true"]).into(),
        }
    }

    fn function(&mut self, goal: &'static str, depth: usize) -> String {
        let (x, (domain, result)) = (self.name(), self.dice.pick(arrows(goal)));
        let (f, is_recursive) = (format!("f{}", self.scope.len()), self.dice.one_in(3));
        // A function that gives its argument back has many arrows.
        let result = if domain == result && self.dice.one_in(2) { "'a" } else { result };
        let parameter = (x.as_str(), if result == "'a" { result } else { domain });
        let body = match is_recursive {
            true => self.under(&[(&f, "Any"), parameter], result, depth.max(1)),
            false => self.under(&[parameter], result, depth),
        };
        let head = if is_recursive { format!("rec {f} -> ") } else { String::new() };
        match self.dice.below(6) {
            0 | 1 => format!("({head}fun[{goal}] {x} -> {body})"),
            2 | 3 => format!("({head}fun {x} -> {body} : {goal})"),
            4 => format!("({head}fun ({x} : {domain}) -> {body})"),
            _ => format!("({head}fun {x} -> {body})"),
        }
    }
}

fn arrows(ty: &str) -> &'static [(&'static str, &'static str)] {
    match ty {
        "Int -> Int" => &[("Int", "Int")],
        "Bool -> Bool" => &[("Bool", "Bool")],
        "(Int -> Int) & (Bool -> Bool)" => &[("Int", "Int"), ("Bool", "Bool")],
        "Int -> Bool" => &[("Int", "Bool")],
        "(Int -> Int) -> Int" => &[("Int -> Int", "Int")],
        "'a -> 'a" => &[("'a", "'a")],
        "'a -> 'b" => &[("'a", "'b")],
        "? -> Int" => &[("?", "Int")],
        "? -> ?" => &[("?", "?")],
        _ => &[],
    }
}
