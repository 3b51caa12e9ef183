//! Tuples and arrows, and rebuilding a node on other children.

use super::node::Kind;
use super::{Arena, Ty, Tys, classes};

impl Arena {
    /// `(a, b, ...)`. As in the syntax, one component alone is that component.
    pub fn tuple(&mut self, components: &[Ty]) -> Ty {
        if let [only] = components {
            return *only;
        }
        if components.contains(&Ty::EMPTY) {
            return Ty::EMPTY;
        }
        let whole = components.len() < classes::LONG_TUPLE && components.iter().all(|&ty| ty == Ty::ANY);
        self.intern(Kind::Tuple, 0, components, classes::within(classes::tuples(components.len()), whole))
    }

    /// `domain -> codomain`.
    pub fn arrow(&mut self, domain: Ty, codomain: Ty) -> Ty {
        let whole = domain == Ty::EMPTY;
        let children = [domain, if whole { Ty::ANY } else { codomain }];
        self.intern(Kind::Arrow, 0, &children, classes::within(classes::FUNCTIONS, whole))
    }

    /// `Empty -> Any`.
    pub(crate) fn functions(&mut self) -> Ty {
        self.arrow(Ty::EMPTY, Ty::ANY)
    }

    /// The intersection of tuples, as one tuple.
    pub(super) fn meet_tuples(&mut self, tuples: &[Ty]) -> Ty {
        let arity = self.node(tuples[0]).arity();
        if tuples.iter().any(|&tuple| self.node(tuple).arity() != arity) {
            return Ty::EMPTY;
        }
        let mut components = Tys::new();
        for index in 0..arity {
            let column: Tys = tuples.iter().map(|&tuple| self.children(tuple)[index]).collect();
            match self.meet_all(&column) {
                Ty::EMPTY => return Ty::EMPTY,
                component => components.push(component),
            }
        }
        self.tuple(&components)
    }

    /// The node of `ty`, negated if `ty` is, with `children` in place of its own.
    pub(super) fn with_children(&mut self, ty: Ty, children: &[Ty]) -> Ty {
        let data = self.node(ty).data;
        let rebuilt = match self.kind(ty) {
            Kind::Any | Kind::Variable | Kind::Constants => return ty,
            Kind::Tuple => self.tuple(children),
            Kind::Record => self.record_like(ty, children),
            Kind::Arrow => self.arrow(children[0], children[1]),
            Kind::And => self.meet_all(children),
            Kind::Instance => self.instance(data, children),
        };
        rebuilt.negated_if(ty.is_negated())
    }
}
