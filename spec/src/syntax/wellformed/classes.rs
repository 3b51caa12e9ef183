//! Which groups of classes can be declared: parents are classes, inheritance has no cycle, and each class can
//! have an instance.

use super::{Checked, Walk, variance};
use crate::syntax::Error;
use crate::{Class, Declarations, Equation, Modifier, Name, Span, Type, TypeView, with_stack};
use rustc_hash::FxHashMap;
use std::iter::successors;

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
            let mut visits = Visits::default();
            visits.finished.extend(group.iter().map(|class| (class.name.clone(), None)));
            group.iter().try_for_each(|class| visits.check_ancestry(all, class))?;
            let (_, keys) = Walk::declared(all, &equations)?;
            all.check_keys(&keys)?;
            group.iter().try_for_each(|class| variance::check(all, class))
        })
    }
}

/// A search that finishes the parents of a class before it.
#[derive(Default)]
struct Visits {
    /// The classes of the group: `None` before their visit, and `Some(false)` while they are on `path`.
    finished: FxHashMap<Name, Option<bool>>,
    path: Vec<Name>,
}

impl Visits {
    fn check_ancestry(&mut self, all: &mut Declarations, class: &Class) -> Checked {
        if self.finished.get(&class.name) != Some(&None) {
            return Ok(());
        }
        self.finished.insert(class.name.clone(), Some(false));
        self.path.push(class.name.clone());
        for parent in &class.parents {
            let parent = self.parent(all, parent, class.span)?.clone();
            with_stack(|| self.check_ancestry(all, &parent))?;
        }
        self.path.pop();
        self.finished.insert(class.name.clone(), Some(true));
        let above = lowest_disjoint(all, &Vec::from_iter(class.parent_names().cloned())).map_err(|why| {
            Error::invalid(class.span, format!("nothing could be an instance of `{}`: {why}", class.name))
        })?;
        all.set_disjoint_above(&class.name, above.cloned());
        Ok(())
    }

    /// The class that `parent` names, if the class being visited may inherit from it.
    fn parent<'a>(&self, all: &'a Declarations, parent: &Type, child: Span) -> Result<&'a Class, Error> {
        let span = if parent.span().end > 0 { parent.span() } else { child };
        let found = match parent.view() {
            TypeView::Named(name, _) if all.get(name).is_none() => return Err(all.unknown_class(name, span)),
            TypeView::Named(name, _) => all.class(name),
            _ => None,
        };
        let why = match found {
            None => format!("a parent is a class, and {parent:.60} is not"),
            Some(Class { name, .. }) if self.finished.get(name) == Some(&Some(false)) => {
                let cycle =
                    Vec::from_iter(self.path.iter().skip_while(|on_path| *on_path != name).map(Name::as_str));
                format!("the hierarchy is cyclic: {:.200} < {name}", cycle.join(" < "))
            }
            Some(Class { name, modifier: Modifier::Final, .. }) => {
                format!("`{name}` is final, so it has no subclass")
            }
            Some(class) => return Ok(class),
        };
        Err(Error::invalid(span, why))
    }
}

/// The lowest disjoint class of an instance of all `classes`, or why there is no such instance.
pub(super) fn lowest_disjoint<'a>(
    all: &'a Declarations,
    classes: &[Name],
) -> Result<Option<&'a Name>, String> {
    let mut lowest: Option<&Name> = None;
    for class in classes.iter().filter_map(|name| all.class(name)) {
        let name = &class.name;
        if class.modifier == Modifier::Final {
            let ancestors = all.ancestors(name);
            if let Some(other) = classes.iter().find(|other| !ancestors.contains(*other)) {
                return Err(format!("`{name}` is final, and does not inherit from `{other}`"));
            }
        }
        let own = if class.modifier == Modifier::Disjoint { Some(name) } else { all.disjoint_above(name) };
        let inherits = |low, high| {
            successors(Some(low), |name: &&Name| all.disjoint_above(name)).any(|name| name == high)
        };
        lowest = match (lowest, own) {
            (Some(known), Some(own)) if inherits(known, own) => Some(known),
            (Some(known), Some(own)) if !inherits(own, known) => {
                return Err(format!(
                    "`{known}` and `{own}` are disjoint classes, and neither inherits from the other"
                ));
            }
            _ => own.or(lowest),
        };
    }
    Ok(lowest)
}

impl Declarations {
    #[cold]
    pub(super) fn unknown_class(&self, name: &str, span: Span) -> Error {
        let near = crate::syntax::closest(name, self.classes().map(|class| class.name.as_str()));
        let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        Error::invalid(span, format!("unknown class `{}`{hint}", name.escape_debug()))
    }
}
