//! Programs that grow with a number.

use crate::shapes::joined;

/// Definitions of the usual kinds, each group using the one before it.
pub fn ordinary(count: usize) -> String {
    const GROUP: usize = 10;
    let group = |i: usize| {
        let previous = if i == 0 { "0".into() } else { format!("total{}", i - 1) };
        format!(
            "type Shape{i} = (`circle{i}, Int) | (`box{i}, Int, Int) | `dot
let add{i} x y = x + y + {i}
let area{i} : Shape{i} -> Int = function (`circle{i}, r) -> 3 * r * r | (`box{i}, w, h) -> w * h | `dot -> 0
let size{i} x = if x is Int then x else if x is String then strlen x else 0
let swap{i} p = (snd p, fst p)
let rec map{i} f l = match l with [] -> [] | h :: t -> f h :: map{i} f t
let rec sum{i} : List(Int) -> Int = function [] -> 0 | h :: t -> add{i} h (sum{i} t)
let item{i} = {{name = \"item {i}\", shape = (`box{i}, {i}, 2)}}
let areas{i} = map{i} area{i} [item{i}.shape; `dot]
let label{i} r = r.name ^ \"!\"
let total{i} = sum{i} areas{i} + size{i} (fst (swap{i} ({previous}, label{i} item{i})))
"
        )
    };
    joined(count / GROUP, "", group)
}

/// One function that tests `count` fields, each on its own.
pub fn independent_tests(count: usize) -> String {
    let fields = joined(count, ", ", |i| format!("f{i}: Int | String"));
    let sum = joined(count, "\n  + ", |i| format!("(if r.f{i} is Int then r.f{i} else strlen r.f{i})"));
    format!("let total (r : {{{fields}}}) =\n  {sum}\n")
}

/// One unannotated match with `count` branches.
pub fn wide_match(count: usize) -> String {
    format!("let code x = match x with\n{}\n", joined(count, "\n", |i| format!("  | (`op{i}, n) -> n + {i}")))
}
