//! Which branches a value can reach, after Maranget's "Warnings for pattern matching".

use super::datatypes::Form;

/// A pattern without its variables.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    Any,
    Or(Vec<Shape>),
    Built(Head, Vec<Shape>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Head {
    pub form: Form,
    /// How many constructors its type has; `None` for integers and strings.
    pub among: Option<usize>,
}

/// Whether some value matches `shape` and none of `earlier`.
pub(super) fn is_reached(earlier: &[Shape], shape: &Shape) -> bool {
    is_useful(&earlier.iter().map(|shape| vec![shape]).collect::<Vec<_>>(), &[shape])
}

type Row<'a> = Vec<&'a Shape>;

fn is_useful(rows: &[Row], row: &[&Shape]) -> bool {
    let Some((&first, rest)) = row.split_first() else { return rows.is_empty() };
    let rows: Vec<Row> = rows.iter().flat_map(|row| alternatives(row)).collect();
    let is_useful_under = |head: &Head, arity: usize| {
        let rows: Vec<Row> = rows.iter().filter_map(|row| opened(row, head, arity)).collect();
        opened(row, head, arity).is_some_and(|row| is_useful(&rows, &row))
    };
    match first {
        Shape::Or(_) => alternatives(row).iter().any(|row| is_useful(&rows, row)),
        Shape::Built(head, fields) => is_useful_under(head, fields.len()),
        Shape::Any => {
            let mut heads = Vec::new();
            for row in &rows {
                if let Shape::Built(head, fields) = row[0]
                    && !heads.contains(&(head, fields.len()))
                {
                    heads.push((head, fields.len()));
                }
            }
            if heads.first().is_some_and(|(head, _)| head.among == Some(heads.len())) {
                return heads.into_iter().any(|(head, arity)| is_useful_under(head, arity));
            }
            let defaults = rows.iter().filter(|row| *row[0] == Shape::Any).map(|row| row[1..].to_vec());
            is_useful(&defaults.collect::<Vec<_>>(), rest)
        }
    }
}

/// Rows that together match what `row` does, and do not start with an or-pattern.
fn alternatives<'a>(row: &[&'a Shape]) -> Vec<Row<'a>> {
    match row[0] {
        Shape::Or(shapes) => {
            shapes.iter().flat_map(|shape| alternatives(&[&[shape], &row[1..]].concat())).collect()
        }
        _ => vec![row.to_vec()],
    }
}

/// `row` with the fields of `head` for its first column, if it can match that constructor.
fn opened<'a>(row: &[&'a Shape], head: &Head, arity: usize) -> Option<Row<'a>> {
    let fields: Row = match row[0] {
        Shape::Any => vec![row[0]; arity],
        Shape::Built(own, fields) if own == head => fields.iter().collect(),
        _ => return None,
    };
    Some([&fields, &row[1..]].concat())
}
