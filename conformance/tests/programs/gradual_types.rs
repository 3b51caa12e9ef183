//! The laws of gradual types, on both checkers.

use crate::{assert_decisive, sources};
use quickcheck::Gen;
use semsub_conformance::generate::Generator;
use semsub_conformance::protocol::{Answer, Checker, Engine, Feature, Features, Question};
use semsub_reference::gradual::{self, maximum, minimum};
use semsub_reference::types::Model;
use semsub_spec::syntax::Reader;
use semsub_spec::{Declarations, Type};

/// Declared types that hold `?`, and that use a parameter at both variances.
const DECLARED: &str = "type Loose = ? -> (Loose, ?) | Int and Endo('a) = 'a -> 'a | ~(Endo('a), 'a)";

/// Types with a hole `@` for a gradual type and `#` for a static one.
const SHAPES: [&str; 18] = [
    "?",
    "#",
    "? & #",
    "# | ?",
    "@ | @",
    "@ & @",
    "@ \\ @",
    "~@",
    "(@, @)",
    "@ -> @",
    "(@ -> @) & (@ -> @)",
    "{a: @, b?: @}",
    "List(@)",
    "X where X = (@, X) | (X -> @)",
    "T(@) where T('p) = ('p -> T('p)) | 'p",
    "Endo(@)",
    "Loose",
    "@ -> @",
];

struct Types {
    reader: Reader,
    source: Gen,
}

impl Types {
    fn each(count: u64) -> impl Iterator<Item = Types> {
        let mut reader = Reader::default();
        reader.declare(DECLARED).unwrap();
        sources(count, 3).map(move |source| Types { reader: reader.clone(), source })
    }

    fn read(&self, text: &str) -> Type {
        self.reader.ty(text).unwrap_or_else(|error| panic!("{text}: {error}"))
    }

    fn fixed(&mut self) -> String {
        let features: Features =
            Features::all().iter().filter(|&feature| feature != Feature::Recursion).collect();
        format!("({})", Generator::new(&mut self.source, features).ty())
    }

    /// `shape` with its holes filled, down to `depth`.
    fn fill(&mut self, shape: &str, depth: usize) -> String {
        let mut hole = |character| match character {
            '#' => self.fixed(),
            '@' => {
                let shape = self.source.choose(&SHAPES[..if depth == 0 { 4 } else { SHAPES.len() }]).unwrap();
                format!("({})", self.fill(shape, depth.saturating_sub(1)))
            }
            other => other.to_string(),
        };
        shape.chars().map(&mut hole).collect()
    }

    /// `text` with a random type in place of some of its `?`.
    fn materialized(&mut self, text: &str) -> String {
        let mut pieces = text.split_inclusive('?').peekable();
        let mut result = String::new();
        while let Some(piece) = pieces.next() {
            let is_type = pieces.peek().is_some_and(|next| !next.starts_with(':'));
            let shape = *self.source.choose(&["?", "#", "? & #", "Any", "Empty"]).unwrap();
            match piece.strip_suffix('?').filter(|_| is_type) {
                Some(before) => result.extend([before, "(", &self.fill(shape, 0), ")"]),
                None => result.push_str(piece),
            }
        }
        result
    }

    fn declarations(&self) -> &Declarations {
        &self.reader.declarations
    }

    /// The answer of both checkers, which must agree; `None` if the reference gives up.
    fn ask(&self, question: Question) -> Option<Answer> {
        let [fast, reference] = [Engine::Fast, Engine::Reference]
            .map(|engine| Checker::new(engine).answer_in(&question, self.declarations()));
        let (fast, reference) = (fast.unwrap(), reference.ok()?);
        match (&fast, &reference) {
            (Answer::Type(Some(one)), Answer::Type(Some(other))) => {
                let model = Model::new(self.declarations());
                let same = gradual::subtype(&model, one, other).ok()?
                    && gradual::subtype(&model, other, one).ok()?;
                assert!(same, "{question}: {one} against {other}");
            }
            (Answer::No(_), Answer::No(_)) => {}
            _ => assert_eq!(fast, reference, "{question}"),
        }
        Some(fast)
    }

    fn below(&self, left: &str, right: &str) -> Option<bool> {
        Some(self.ask(Question::Subtype { left: self.read(left), right: self.read(right) })? == Answer::Yes)
    }

    fn materializes(&self, left: &str, right: &str) -> Option<bool> {
        Some(self.ask(Question::Precision { left: self.read(left), right: self.read(right) })? == Answer::Yes)
    }

    fn extrema(&self, text: &str) -> [String; 2] {
        let model = Model::new(self.declarations());
        [minimum, maximum].map(|extremum| format!("({})", extremum(&model, &self.read(text)).unwrap()))
    }
}

#[test]
fn the_checkers_agree() {
    let mut counts = [0; 2];
    for mut types in Types::each(150) {
        let one = types.fill("@", 2);
        let other = types.materialized(&one);
        for answer in [types.below(&one, &other), types.below(&other, &one), types.materializes(&other, &one)]
        {
            answer.into_iter().for_each(|holds| counts[usize::from(holds)] += 1);
        }
        types.ask(Question::Simplify { ty: types.read(&one) });
    }
    assert_decisive("questions that fail", counts[0], 80);
    assert_decisive("questions that hold", counts[1], 80);
}

#[test]
fn a_type_is_the_unknown_between_its_extrema() {
    let mut proper = 0;
    for mut types in Types::each(100) {
        let ty = types.fill("@", 2);
        let [least, greatest] = types.extrema(&ty);
        let interval = format!("{least} | ? & {greatest}");
        assert!(
            types.below(&ty, &interval) != Some(false) && types.below(&interval, &ty) != Some(false),
            "{ty}"
        );
        proper += usize::from(types.below(&greatest, &least) == Some(false));
    }
    assert_decisive("types whose extrema differ", proper, 60);
}

#[test]
fn materializations_lie_between_the_extrema() {
    let mut strict = 0;
    for mut types in Types::each(100) {
        let ty = types.fill("@", 2);
        let (precise, [least, greatest]) = (types.materialized(&ty), types.extrema(&ty));
        let laws = [
            types.materializes(&ty, &precise),
            types.below(&least, &precise),
            types.below(&precise, &greatest),
        ];
        assert!(!laws.contains(&Some(false)), "{ty} and {precise}: {laws:?}");
        strict += usize::from(types.materializes(&precise, &ty) == Some(false));
    }
    assert_decisive("strict materializations", strict, 40);
}

/// `result` is the best `u` for which `ty` is below `bound(u)`: the largest if `is_largest`, or else the least.
/// Returns how many other types were shown to be no better.
fn characterized(
    types: &mut Types,
    ty: &str,
    question: Question,
    bound: impl Fn(&str) -> String,
    is_largest: bool,
) -> usize {
    let Some(Answer::Type(result)) = types.ask(question) else { return 0 };
    let Some(result) = result.map(|result| format!("({result})")) else {
        assert_ne!(types.below(ty, &bound(if is_largest { "Empty" } else { "Any" })), Some(true), "{ty}");
        return 0;
    };
    assert_ne!(types.below(ty, &bound(&result)), Some(false), "{ty}: {result}");
    let mut others = Vec::from(types.extrema(&result));
    others.extend(["| @", "& @"].map(|change| format!("({result} {})", types.fill(change, 0))));
    let judged = others.iter().filter_map(|other| {
        let is_no_better =
            if is_largest { types.below(other, &result) } else { types.below(&result, other) }?;
        assert_eq!(types.below(ty, &bound(other))?, is_no_better, "{ty}: {result} and {other}");
        Some(())
    });
    judged.count()
}

#[test]
fn the_operators_meet_their_characterizations() {
    let mut counts = [0; 4];
    for mut types in Types::each(40) {
        let shape =
            *types.source.choose(&["@ -> @", "(@ -> @) & (# -> @)", "(@ -> @) | ? & (@ -> @)", "@"]).unwrap();
        let (ty, argument) = (types.fill(shape, 0), types.fill("@", 0));
        let function = types.read(&ty);
        let question = Question::Dom { function: function.clone() };
        let Some(Answer::Type(domain)) = types.ask(question.clone()) else { continue };
        counts[0] += characterized(&mut types, &ty, question, |u| format!("{u} -> Any"), true);
        let argument = domain.map_or(argument.clone(), |domain| format!("({domain}) & {argument}"));
        let question = Question::Apply { function, argument: types.read(&argument) };
        counts[1] += characterized(&mut types, &ty, question, |u| format!("{argument} -> {u}"), false);

        let ty = types.fill("(@, @) | @ & (@, Any) \\ (@, #)", 0);
        let question = Question::Project { tuple: types.read(&ty), index: 1, arity: 2 };
        counts[2] += characterized(&mut types, &ty, question, |u| format!("(Any, {u})"), false);
        let ty = types.fill("{a: @} | @ & {a: @, b?: #, ..}", 0);
        let question = Question::Field { record: types.read(&ty), label: "a".into() };
        counts[3] += characterized(&mut types, &ty, question, |u| format!("{{a: {u}, ..}}"), false);
    }
    for (operator, count) in ["dom", "apply", "project", "field"].into_iter().zip(counts) {
        assert_decisive(operator, count, 80);
    }
}
