//! Questions that grow with a number, each of a shape on which some checker is known to blow up.

use serde_json::{Value, json};

/// A family of questions with the size that is measured, and the answer that it has by construction.
pub struct Shape {
    pub name: &'static str,
    pub size: usize,
    pub question: fn(usize) -> Value,
    pub holds: bool,
}

const fn shape(name: &'static str, size: usize, question: fn(usize) -> Value, holds: bool) -> Shape {
    Shape { name, size, question, holds }
}

pub const SHAPES: &[Shape] = &[
    shape("overloads", 1000, overloads, true),
    shape("tagged-overloads", 300, tagged_overloads, true),
    shape("tagged-union", 1000, tagged_union, true),
    shape("tagged-records", 1000, tagged_records, true),
    shape("untagged-records", 1000, untagged_records, true),
    shape("list-union", 1000, list_union, true),
    shape("tag-union", 1000, tag_union, true),
    shape("class-union", 1000, class_union, true),
    shape("tuple-lengths", 100, tuple_lengths, true),
    shape("map-values", 100, map_values, false),
    shape("applied-overloads", 1000, applied_overloads, true),
    shape("record-clauses", 300, record_clauses, true),
    shape("optional-fields", 10, optional_fields, true),
    shape("truth-table", 10, truth_table, true),
    shape("overlapping-patterns", 56, overlapping_patterns, false),
    shape("pigeonhole", 6, pigeonhole, true),
    shape("meet-of-unions", 300, meet_of_unions, true),
    shape("variable-clauses", 100, variable_clauses, true),
    shape("parity", 100, parity, true),
    shape("counters", 100, counters, true),
    shape("nth-from-end", 16, nth_from_end, true),
    shape("syntax-tree", 200, syntax_tree, true),
    shape("long-list", 5000, long_list, true),
    shape("doubling", 200, doubling, true),
    shape("tally-overloads", 300, tally_overloads, true),
    shape("tally-uses", 8, tally_uses, true),
    shape("tally-chain", 100, tally_chain, true),
    shape("tally-fields", 300, tally_fields, true),
    shape("tally-trees", 100, tally_trees, true),
];

pub fn joined(count: usize, separator: &str, part: impl FnMut(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn subtype(left: String, right: String) -> Value {
    json!({"op": "subtype", "left": left, "right": right})
}

fn tally(constraints: impl IntoIterator<Item = (String, String)>) -> Value {
    json!({"op": "tally", "constraints": constraints.into_iter().collect::<Vec<_>>(), "fixed": []})
}

fn overloads(n: usize) -> Value {
    subtype(joined(n, " & ", |i| format!("({i} -> {i})")), format!("0..{0} -> 0..{0}", n - 1))
}

fn tagged_overloads(n: usize) -> Value {
    let call = format!("{} -> 0..{}", joined(n, " | ", |i| format!("(`t{i}, Int)")), n - 1);
    subtype(joined(n, " & ", |i| format!("((`t{i}, Int) -> {i})")), call)
}

fn tagged_union(n: usize) -> Value {
    let left = joined(n, " | ", |i| format!("(`t{i}, {i}..{})", i + 9));
    subtype(left, joined(n, " | ", |i| format!("(`t{}, Int)", n - 1 - i)))
}

fn tagged_records(n: usize) -> Value {
    let left = joined(n, " | ", |i| format!("{{kind: \"k{i}\", size: {i}, extra{}: Bool}}", i % 7));
    subtype(left, joined(n, " | ", |i| format!("{{kind: \"k{}\", size: Int, ..}}", n - 1 - i)))
}

fn untagged_records(n: usize) -> Value {
    let union = |field: &str| joined(n, " | ", |i| format!("{{a{i}: {field}, b{i}: String, ..}}"));
    subtype(union("0.."), union("Int"))
}

fn list_union(n: usize) -> Value {
    let union = |item: &str| joined(n, " | ", |i| format!("List(`k{i} | {item})"));
    subtype(union("0.."), union("Int"))
}

fn tag_union(n: usize) -> Value {
    let union = |content: &str| joined(n, " | ", |i| format!("`t{i}({content})"));
    subtype(union("0.."), union("Int"))
}

fn class_union(n: usize) -> Value {
    let mut request = subtype(joined(n, " | ", |i| format!("D{i}")), joined(n, " | ", |i| format!("C{i}")));
    request["declarations"] = joined(n, " ", |i| format!("class C{i} class D{i} < C{i}")).into();
    request
}

/// A tuple is of some length below `n`, or has at least `n` components.
fn tuple_lengths(n: usize) -> Value {
    let short = joined(n, " | ", |length| format!("({})", "Int, ".repeat(length)));
    subtype("(...Int)".into(), format!("{short} | ({}..)", "Int, ".repeat(n)))
}

fn map_values(n: usize) -> Value {
    subtype(format!("{{Int => 0..{}}}", n - 1), joined(n, " | ", |i| format!("{{Int => {i}}}")))
}

fn applied_overloads(n: usize) -> Value {
    let function = joined(n, " & ", |i| format!("(`k{i} -> {i})"));
    json!({"op": "apply", "function": function, "argument": joined(n, " | ", |i| format!("`k{i}"))})
}

fn record_clauses(n: usize) -> Value {
    let (kinds, fields) = (joined(n, " | ", |i| format!("`t{i}")), joined(n, ", ", |i| format!("f{i}: Int")));
    subtype(
        format!("{{kind: {kinds}, {fields}}}"),
        joined(n, " | ", |i| format!("{{kind: `t{i}, f{i}: Int, ..}}")),
    )
}

/// A record of optional fields is the union of all its closed forms.
fn optional_fields(n: usize) -> Value {
    let form = |present: usize| {
        let fields: Vec<_> = (0..n).filter(|i| present >> i & 1 == 1).map(|i| format!("f{i}: Int")).collect();
        format!("{{{}}}", fields.join(", "))
    };
    subtype(format!("{{{}}}", joined(n, ", ", |i| format!("f{i}?: Int"))), joined(1 << n, " | ", form))
}

fn truth_table(n: usize) -> Value {
    let row = |row: usize| format!("({})", joined(n, ", ", |i| ((row * 37) >> i & 1 == 1).to_string()));
    subtype(format!("({})", joined(n, ", ", |_| "Bool".into())), joined(1 << n, " | ", row))
}

fn overlapping_patterns(n: usize) -> Value {
    let window = |start: usize, width: usize| {
        format!(
            "({})",
            joined(n, ", ", |i| if (i + n - start) % n < width { "`a | `b" } else { "Any" }.into())
        )
    };
    subtype(window(0, 2), joined(n, " | ", |start| window(start, 3)))
}

/// Of `n + 1` numbers below `n`, two are equal.
fn pigeonhole(n: usize) -> Value {
    let same = |a: usize, b: usize| {
        let tuple = |hole: usize| {
            joined(n + 1, ", ", |i| if i == a || i == b { hole.to_string() } else { "Any".into() })
        };
        joined(n, " | ", |hole| format!("({})", tuple(hole)))
    };
    let left = format!("({})", joined(n + 1, ", ", |_| format!("0..{}", n - 1)));
    subtype(left, joined(n, " | ", |b| joined(b + 1, " | ", |a| same(a, b + 1))))
}

fn meet_of_unions(n: usize) -> Value {
    let all = joined(n, " & ", |i| format!("'a{i}"));
    subtype(joined(n, " & ", |i| format!("(('a{i}, Int) | [])")), format!("({all}, Int) | []"))
}

/// A chain of implications between variables, beside as many unions that play no part.
fn variable_clauses(n: usize) -> Value {
    let links = joined(n, " & ", |i| format!("(~'a{i} | 'a{}) & ('b{i} | 'c{i})", i + 1));
    subtype(format!("('a0 | 'x) & ('a0 | ~'x) & {links}"), format!("'a{n}"))
}

/// The parity of some variables is the same in any order.
fn parity(n: usize) -> Value {
    let in_order = |variable: &dyn Fn(usize) -> usize| {
        let step = |i: usize| format!("P{} = P{i} \\ 'a{1} | 'a{1} \\ P{i}", i + 1, variable(i));
        format!("P{n} where P0 = Empty and {}", joined(n, " and ", step))
    };
    subtype(in_order(&|i| i), in_order(&|i| n - 1 - i))
}

/// A length that is a multiple of both `n` and `n + 1` is a multiple of `n`.
fn counters(n: usize) -> Value {
    let multiples = |period: usize, item: &str| {
        let state =
            |i: usize| format!("S{i} = {}({item}, S{})", if i == 0 { "[] | " } else { "" }, (i + 1) % period);
        format!("(S0 where {})", joined(period, " and ", state))
    };
    subtype(format!("{} & {}", multiples(n, "0..9"), multiples(n + 1, "0..9")), multiples(n, "Int"))
}

fn nth_from_end(n: usize) -> Value {
    let lists = |items: &str| {
        let rest = joined(n, " and ", |i| format!("A{} = ({items}, A{})", i + 1, i + 2));
        format!("A0 where A0 = ({items}, A0) | (`a, A1) and {rest} and A{} = []", n + 1)
    };
    subtype(lists("`a | `b"), lists("`a | `b | `c"))
}

fn syntax_tree(n: usize) -> Value {
    let grammar = |leaf: &str| {
        let case = |i: usize, op: usize| format!("(`op{op}, T{}, T{})", (3 * i + op) % n, (i + op + 1) % n);
        format!(
            "T0 where {}",
            joined(n, " and ", |i| format!("T{i} = {leaf} | {}", joined(3, " | ", |op| case(i, op))))
        )
    };
    subtype(grammar("0..9"), grammar("Int"))
}

fn long_list(n: usize) -> Value {
    subtype(format!("{}[]{}", joined(n, "", |i| format!("({i}, ")), ")".repeat(n)), "List(Int)".into())
}

fn doubling(n: usize) -> Value {
    let tower = |leaf: &str| {
        format!(
            "T{n} where T0 = {leaf} and {}",
            joined(n, " and ", |i| format!("T{} = (T{i}, T{i}) | []", i + 1))
        )
    };
    subtype(tower("0..9"), tower("Int"))
}

fn tally_overloads(n: usize) -> Value {
    tally([(joined(n, " & ", |i| format!("({i} -> {})", i + 1)), format!("0..{} -> 'r", n - 1))])
}

fn tally_uses(n: usize) -> Value {
    tally([
        ("'t -> Bool".into(), "'f".into()),
        ("'f".into(), joined(n, " & ", |i| format!("('a{i} -> 'b{i})"))),
    ])
}

fn tally_chain(n: usize) -> Value {
    let links = (0..n).map(|i| (format!("List('v{i})"), format!("List('v{})", i + 1)));
    tally(links.chain([("Int".into(), "'v0".into())]))
}

fn tally_fields(n: usize) -> Value {
    let record = |field: fn(usize) -> String| format!("{{{}}}", joined(n, ", ", field));
    tally([(record(|i| format!("f{i}: {i}")), record(|i| format!("f{i}: 'a{i}")))])
}

fn tally_trees(n: usize) -> Value {
    fn tree(leaves: std::ops::Range<usize>, stem: char) -> String {
        let middle = leaves.start.midpoint(leaves.end);
        match leaves.len() {
            1 => format!("'{stem}{middle}"),
            _ => format!("({}, {})", tree(leaves.start..middle, stem), tree(middle..leaves.end, stem)),
        }
    }
    tally([(tree(0..n, 'a'), tree(0..n, 'b'))])
}
