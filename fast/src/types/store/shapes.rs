//! The data types that an ML checker would see in a type.
//!
//! Components that share a variable or a recursion are put in one class, whatever the connectives
//! between them, and so are the matching components of a class's tuples. A class that comes back to
//! itself is a list or a tree. This is only a guess, which `fitting` has to prove.

use super::super::repr::node::Kind;
use super::super::{Arena, Limited, Ty, Tys};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{Constant, with_stack};

/// How many of the latest declarations a class is compared with.
const RECENT: usize = 32;

pub(super) type ClassId = usize;

/// A tuple, record or arrow in a class.
struct Form {
    /// One node of this form.
    model: Ty,
    /// The first component of a tuple, if that is a set of atoms or strings.
    tag: Option<Ty>,
    children: Vec<ClassId>,
    /// Whether it was met inside a recursion, and so is a case of the data type.
    is_case: bool,
}

#[derive(Default)]
struct Class {
    /// The class that it was merged into.
    merged: Option<ClassId>,
    /// The sets of constants met inside recursions.
    constants: Tys,
    has_nil: bool,
    is_list: bool,
    forms: Vec<Form>,
}

#[derive(Default)]
pub(super) struct Shapes {
    classes: Vec<Class>,
    /// The class of each variable and instance that links the places where it occurs.
    links: FxHashMap<Ty, ClassId>,
    /// The class of each whole component outside recursions, as it is written.
    components: FxHashMap<Ty, ClassId>,
}

impl Shapes {
    pub fn of(arena: &mut Arena, ty: Ty) -> Limited<Self> {
        let mut shapes = Shapes::default();
        shapes.component(arena, ty, false)?;
        while shapes.merge_forms(arena)? {}
        for class in 0..shapes.classes.len() {
            if let Some(declared) = shapes.declared_like(arena, class)? {
                shapes.part(arena, declared, class, true)?;
                while shapes.merge_forms(arena)? {}
            }
        }
        Ok(shapes)
    }

    /// A declared type with just the tags of `class`, on fresh variables.
    fn declared_like(&self, arena: &mut Arena, class: ClassId) -> Limited<Option<Ty>> {
        let tagged = self.cases(class).filter_map(|form| Some((form.tag?, form.children.len())));
        let mut tagged: Vec<(Ty, usize)> = tagged.collect();
        if tagged.is_empty() {
            return Ok(None);
        }
        tagged.sort_unstable();
        let mut declared: Vec<u32> = arena.definitions.declared.values().copied().collect();
        arena.spend(declared.len() / 8)?;
        declared.sort_unstable();
        for &definition in declared.iter().rev().take(RECENT) {
            let generic = arena.generic_instance(definition);
            let body = arena.unfold(generic)?;
            let tuples =
                arena.disjuncts(body).into_iter().filter(|&case| arena.is_positive(case, Kind::TUPLE));
            let mut own: Vec<_> = tuples
                .filter_map(|case| Some((*arena.children(case).first()?, arena.node(case).arity())))
                .collect();
            own.sort_unstable();
            if own == tagged {
                let arguments: Tys =
                    (0..arena.node(generic).arity()).map(|_| arena.fresh_variable().0).collect();
                return Ok(Some(arena.with_parts(generic, &arguments)));
            }
        }
        Ok(None)
    }

    fn find(&self, mut class: ClassId) -> ClassId {
        while let Some(merged) = self.classes[class].merged {
            class = merged;
        }
        class
    }

    fn merge(&mut self, a: ClassId, b: ClassId) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        let (kept, gone) = (a.min(b), a.max(b));
        if kept != gone {
            let gone =
                std::mem::replace(&mut self.classes[gone], Class { merged: Some(kept), ..Class::default() });
            let kept = &mut self.classes[kept];
            kept.constants.extend(gone.constants);
            kept.forms.extend(gone.forms);
            kept.has_nil |= gone.has_nil;
            kept.is_list |= gone.is_list;
        }
        kept != gone
    }

    fn class(&mut self, class: ClassId) -> &mut Class {
        let class = self.find(class);
        &mut self.classes[class]
    }

    fn component(&mut self, arena: &mut Arena, ty: Ty, is_inside: bool) -> Limited<ClassId> {
        let class = self.classes.len();
        self.classes.push(Class::default());
        if !is_inside {
            self.components.entry(ty).or_insert(class);
        }
        arena.descend(|arena| self.part(arena, ty.positive(), class, is_inside))?;
        Ok(class)
    }

    fn part(&mut self, arena: &mut Arena, node: Ty, class: ClassId, is_inside: bool) -> Limited<()> {
        let (kind, children) = (arena.kind(node), Tys::from_slice(arena.children(node)));
        if let Some(&linked) = self.links.get(&node) {
            self.merge(class, linked);
            return Ok(());
        }
        match kind {
            Kind::Any => {}
            Kind::Variable => drop(self.links.insert(node, class)),
            Kind::Constants => {
                let nil = arena.singleton(&Constant::nil());
                self.class(class).has_nil |= !arena.apart(node, nil);
                self.class(class).constants.extend(is_inside.then_some(node));
            }
            Kind::And => {
                for child in children {
                    arena.descend(|arena| self.part(arena, child.positive(), class, is_inside))?;
                }
            }
            Kind::Instance if arena.is_list(node) => {
                let children = vec![self.component(arena, children[0], is_inside)?, class];
                let model = arena.tuple(&[Ty::ANY; 2]);
                self.class(class).is_list = true;
                self.class(class).forms.push(Form { model, tag: None, children, is_case: true });
            }
            Kind::Instance => {
                self.links.insert(node, class);
                let body = arena.expand(node)?;
                arena.descend(|arena| self.part(arena, body.positive(), class, true))?;
            }
            Kind::Built(_) => {
                let integers = arena.interval(None, None);
                let is_tag =
                    |&first: &Ty| arena.is_positive(first, Kind::Constants) && arena.apart(first, integers);
                let tag = children.first().copied().filter(is_tag).filter(|_| kind == Kind::TUPLE);
                let children = children.iter().map(|&child| self.component(arena, child, is_inside));
                let form = Form {
                    model: node,
                    tag,
                    children: children.collect::<Limited<_>>()?,
                    is_case: is_inside,
                };
                self.class(class).forms.push(form);
            }
        }
        Ok(())
    }

    /// One pass over the classes; `false` if it changes nothing.
    fn merge_forms(&mut self, arena: &mut Arena) -> Limited<bool> {
        let mut is_changed = false;
        for class in 0..self.classes.len() {
            let Class { forms, has_nil, constants, .. } = &self.classes[class];
            // A chain of pairs with no end of its own is a list too: `X = 'b | ('a, X)`.
            let is_link = |form: &Form| {
                constants.is_empty() && form.tag.is_none() && self.find(form.children[1]) == class
            };
            let has_cell = forms.iter().any(|form| is_pair(arena, form) && (*has_nil || is_link(form)));
            let Class { forms, is_list, .. } = &mut self.classes[class];
            *is_list |= has_cell;
            let (mut kept, mut equal): (Vec<Form>, _) = (Vec::new(), Vec::new());
            for mut form in std::mem::take(forms) {
                arena.spend(1 + kept.len())?;
                if *is_list && is_pair(arena, &form) {
                    form.tag = None;
                    equal.push((class, form.children[1]));
                }
                let Some(same) = kept.iter_mut().find(|known| are_alike(arena, known, &form)) else {
                    kept.push(form);
                    continue;
                };
                same.tag = same.tag.zip(form.tag).map(|(a, b)| arena.join(a, b));
                same.is_case |= form.is_case;
                equal.extend(same.children.iter().copied().zip(form.children));
                is_changed = true;
            }
            *forms = kept;
            equal.into_iter().for_each(|(a, b)| is_changed |= self.merge(a, b));
        }
        Ok(is_changed)
    }

    /// The class of a whole component, if that is a list or a tree.
    pub fn data_class(&self, component: Ty) -> Option<ClassId> {
        let class = self.find(*self.components.get(&component)?);
        self.reaches(class, &|reached| reached == class).then_some(class)
    }

    fn cases(&self, class: ClassId) -> impl Iterator<Item = &Form> {
        let Class { forms, is_list, .. } = &self.classes[class];
        forms.iter().filter(move |form| {
            if *is_list { form.children.len() == 2 && form.tag.is_none() } else { form.is_case }
        })
    }

    /// Whether the components of the cases of `class` lead to a class that is `wanted`.
    fn reaches(&self, class: ClassId, wanted: &dyn Fn(ClassId) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![class], FxHashSet::default());
        while let Some(class) = pending.pop() {
            for child in self.cases(class).flat_map(|form| &form.children).map(|&child| self.find(child)) {
                if wanted(child) {
                    return true;
                }
                pending.extend(seen.insert(child).then_some(child));
            }
        }
        false
    }

    /// The class of the elements, if `class` is a list.
    fn element(&self, arena: &Arena, class: ClassId) -> Option<ClassId> {
        let Class { forms, is_list, .. } = &self.classes[class];
        forms.iter().find(|form| *is_list && is_pair(arena, form)).map(|form| self.find(form.children[0]))
    }

    /// Whether `class` is of lists that hold themselves, among other things.
    pub fn is_nested_list(&self, arena: &Arena, class: ClassId) -> bool {
        self.element(arena, class) == Some(class)
    }

    /// The data type of `class`, with `parameter()` for each component that does not lead back to it.
    pub fn data_type(
        &self,
        arena: &mut Arena,
        class: ClassId,
        parameter: &mut dyn FnMut(&mut Arena) -> Ty,
    ) -> Limited<Ty> {
        self.spell(arena, class, &mut Vec::new(), parameter)
    }

    fn spell(
        &self,
        arena: &mut Arena,
        class: ClassId,
        around: &mut Vec<(ClassId, Ty)>,
        parameter: &mut dyn FnMut(&mut Arena) -> Ty,
    ) -> Limited<Ty> {
        arena.spend(self.classes.len())?;
        if let Some(&(_, itself)) = around.iter().find(|outer| outer.0 == class) {
            return Ok(itself);
        }
        let is_data = |reached| reached == class || around.iter().any(|outer| outer.0 == reached);
        if !self.reaches(class, &is_data) {
            return Ok(parameter(arena));
        }
        let itself = arena.fresh_variable();
        around.push((class, itself.0));
        let mut cases = Tys::new();
        if let Some(element) = self.element(arena, class) {
            let (item, lists) =
                (with_stack(|| self.spell(arena, element, around, parameter))?, arena.list(Ty::ANY));
            cases.push(arena.list(item));
            if element == class {
                let leaf = parameter(arena);
                cases.push(arena.difference(leaf, lists));
            }
        } else {
            cases.extend_from_slice(&self.classes[class].constants);
            for form in self.cases(class) {
                let mut children = Tys::from_iter(form.tag);
                for &child in &form.children[children.len()..] {
                    children.push(with_stack(|| self.spell(arena, self.find(child), around, parameter))?);
                }
                cases.push(arena.with_parts(form.model, &children));
            }
        }
        around.pop();
        let body = arena.union(cases);
        arena.fixed_point(itself, body)
    }
}

fn is_pair(arena: &Arena, form: &Form) -> bool {
    arena.kind(form.model) == Kind::TUPLE && form.children.len() == 2
}

fn are_alike(arena: &Arena, a: &Form, b: &Form) -> bool {
    let layout = |form: &Form| (arena.kind(form.model), arena.node(form.model).data, form.children.len());
    layout(a) == layout(b) && a.tag.zip(b.tag).is_none_or(|(a, b)| !arena.apart(a, b))
}
