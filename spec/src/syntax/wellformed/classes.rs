//! Which groups of classes can be declared: parents are classes, inheritance has no cycle, and each class can
//! have an instance.

use super::{Checked, Walk, variance};
use crate::syntax::Error;
use crate::{Class, Declarations, Equation, Modifier, Name, TypeView, with_stack};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

impl Declarations {
    /// Declares a group of classes, which may use each other and what was declared earlier. After an error
    /// nothing is declared.
    pub fn declare_classes(&mut self, group: Vec<Class>) -> Result<(), Error> {
        let equations: Vec<Equation> = group.iter().map(Class::equation).collect();
        self.atomically(|all| {
            for (class, equation) in group.iter().zip(&equations) {
                all.check_new(equation)?;
                all.push(equation.clone(), vec![false; class.parameters.len()], Some(class.clone()));
            }
            let mut finished = FxHashMap::default();
            finished.extend(group.iter().map(|class| (&class.name, None)));
            group.iter().try_for_each(|class| check_ancestry(all, class, &mut finished, &mut Vec::new()))?;
            let (_, keys) = Walk::declared(all, &equations)?;
            all.check_keys(&keys)?;
            group
                .iter()
                .try_for_each(|class| check_inhabited(all, class).and_then(|()| variance::check(all, class)))
        })
    }
}

/// `finished` has the classes of the group: `None` before their visit, and `Some(false)` while they are on `path`.
fn check_ancestry<'a>(
    all: &'a Declarations,
    class: &'a Class,
    finished: &mut FxHashMap<&'a Name, Option<bool>>,
    path: &mut Vec<&'a str>,
) -> Checked {
    if finished.get(&class.name) != Some(&None) {
        return Ok(());
    }
    finished.insert(&class.name, Some(false));
    path.push(&class.name);
    for parent in &class.parents {
        let span = if parent.span().end > 0 { parent.span() } else { class.span };
        let found = match parent.view() {
            TypeView::Named(name, _) if all.get(name).is_none() => return Err(all.unknown_class(name, span)),
            TypeView::Named(name, _) => all.class(name),
            _ => None,
        };
        let found = found
            .ok_or_else(|| Error::invalid(span, format!("a parent is a class, and {parent:.60} is not")))?;
        if finished.get(&found.name) == Some(&Some(false)) {
            let cycle =
                path.iter().copied().skip_while(|name| *name != found.name.as_str()).collect::<Vec<_>>();
            let message = format!("the hierarchy is cyclic: {:.200} < {}", cycle.join(" < "), found.name);
            return Err(Error::invalid(span, message));
        }
        if found.modifier == Modifier::Final {
            return Err(Error::invalid(span, format!("`{}` is final, so it has no subclass", found.name)));
        }
        with_stack(|| check_ancestry(all, found, finished, path))?;
    }
    path.pop();
    finished.insert(&class.name, Some(true));
    Ok(())
}

fn check_inhabited(all: &Declarations, class: &Class) -> Checked {
    let parents: Vec<Name> = class.parent_names().cloned().collect();
    conflict(all, &parents).map_or(Ok(()), |why| {
        Err(Error::invalid(class.span, format!("nothing could be an instance of `{}`: {why}", class.name)))
    })
}

/// Why no instance has all of `classes`, each of which has one.
pub(super) fn conflict(all: &Declarations, classes: &[Name]) -> Option<String> {
    if classes.len() < 2 {
        return None;
    }
    let lines: Vec<BTreeSet<Name>> = classes.iter().map(|class| all.ancestors(class)).collect();
    let is = |name: &Name, modifier| all.class(name).is_some_and(|class| class.modifier == modifier);
    for (class, line) in classes.iter().zip(&lines).filter(|(class, _)| is(class, Modifier::Final)) {
        if let Some(other) = classes.iter().find(|other| !line.contains(*other)) {
            return Some(format!("`{class}` is final, and does not inherit from `{other}`"));
        }
    }
    // The disjoint ancestors of each class are a chain, so all together are one if the longest holds the others.
    let chains: Vec<Vec<&Name>> =
        lines.iter().map(|line| line.iter().filter(|name| is(name, Modifier::Disjoint)).collect()).collect();
    let longest = chains.iter().max_by_key(|chain| chain.len())?;
    let (chain, stray) = chains
        .iter()
        .find_map(|chain| Some((chain, chain.iter().find(|name| longest.binary_search(name).is_err())?)))?;
    let rival = longest.iter().find(|name| chain.binary_search(name).is_err())?;
    Some(format!("`{stray}` and `{rival}` are disjoint classes, and neither inherits from the other"))
}

impl Declarations {
    #[cold]
    pub(super) fn unknown_class(&self, name: &str, span: crate::Span) -> Error {
        let near = crate::syntax::closest(name, self.classes().map(|class| class.name.as_str()));
        let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        Error::invalid(span, format!("unknown class `{}`{hint}", name.escape_debug()))
    }
}
