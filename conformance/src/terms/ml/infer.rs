//! Hindley and Milner's inference, with declared datatypes and exhaustive matches.

use super::coverage::{Head, Shape, is_reached};
use super::datatypes::{Constructor, Form, TAG, atom, constructors};
use super::scope::operator_type;
use super::unify::{Pair, Reading, Scheme, Symbol, Ty, Unifier};
use crate::terms::build::{any, list};
use semsub_spec::term::{
    BuiltIn, Definition, Item, Pattern, PatternForm, PatternKind, Primitive, Program, Signature, Term,
    TermKind, sugar,
};
use semsub_spec::{Constant, Declarations, Name, Type, TypeKind};
use std::collections::BTreeMap;

/// The principal type of each item, if `program` is one of ML. Its only annotations may be top-level ones
/// on a name, as in `let g : t = f`.
///
/// A pair that ML could read as a tuple or as a list is read one way throughout. This is sound, but may miss
/// the one reading under which a program has a type.
pub fn types(program: &Program) -> Option<Vec<Type>> {
    let declared = declared(&program.declarations)?;
    let pass = |readings| {
        let mut inference =
            Inference { declared: &declared, unifier: Unifier::default(), scope: Vec::new(), pairs: 0 };
        inference.unifier.readings = readings;
        program.items.iter().try_for_each(|item| inference.item(item)).map(|()| inference)
    };
    // The first pass only finds how to read the pairs. The second is plain ML.
    let Inference { unifier, scope, .. } = pass(pass(BTreeMap::new())?.unifier.readings()?)?;
    Some(scope.iter().map(|(_, scheme)| unifier.export(scheme.ty, &mut Vec::new())).collect())
}

struct Declared {
    datatype: Type,
    constructor: Constructor,
    among: usize,
}

/// The constructors in scope but `::`, if every declaration is a datatype.
fn declared(declarations: &Declarations) -> Option<Vec<Declared>> {
    let own = declarations.equations().iter().chain(declarations.get("List")).map(|equation| {
        let parameters = equation.parameters.iter().map(|name| TypeKind::Variable(name.clone()).into());
        Type::from(TypeKind::Named(equation.name.clone(), parameters.collect()))
    });
    let mut found: Vec<Declared> = Vec::new();
    for datatype in own.chain([TypeKind::Bool.into()]) {
        let all = Some(constructors(declarations, &datatype)).filter(|all| !all.is_empty())?;
        for constructor in all.iter().filter(|constructor| constructor.form != Form::Cons) {
            let is_ml = |field| Unifier::default().import(field, &mut BTreeMap::new()).is_some();
            let clashes = |known: &Declared| known.constructor.form.clashes_with(&constructor.form);
            if !constructor.fields.iter().all(is_ml) || found.iter().any(clashes) {
                return None;
            }
            found.push(Declared {
                datatype: datatype.clone(),
                constructor: constructor.clone(),
                among: all.len(),
            });
        }
    }
    Some(found)
}

/// A term or a pattern.
trait Part {
    fn atom(&self) -> Option<Constant>;
}

impl Part for Term {
    fn atom(&self) -> Option<Constant> {
        if let TermKind::Constant(atom @ Constant::Atom(_)) = self.kind() { Some(atom.clone()) } else { None }
    }
}

impl Part for Pattern {
    fn atom(&self) -> Option<Constant> {
        if let PatternKind::Type(ty) = self.kind() { atom(ty) } else { None }
    }
}

/// A constructor as it is used: its head, unless it is a pair that waits, and for each field what is written
/// there and its type.
type Use<'t, T> = (Option<Head>, Vec<(Option<&'t T>, Ty)>);

struct Inference<'d> {
    declared: &'d [Declared],
    unifier: Unifier,
    scope: Vec<(Name, Scheme)>,
    pairs: usize,
}

impl Inference<'_> {
    fn item(&mut self, item: &Item) -> Option<()> {
        let Item::Let(Definition { name, term, .. }) = item else { return None };
        let scheme = self.generalized(|this| match term.kind() {
            TermKind::Ascribe(inner, claim) if matches!(inner.kind(), TermKind::Variable(_)) => {
                let names = claim.ty.written_variables().into_iter();
                let mut rigid =
                    names.map(|a| (a.clone(), this.unifier.applied(Symbol::Rigid(a), &[]))).collect();
                let claimed = this.unifier.import(&claim.ty, &mut rigid)?;
                this.check(inner, claimed)?;
                this.unifier.import(&claim.ty, &mut BTreeMap::new())
            }
            _ => this.infer(term),
        })?;
        self.scope.push((name.clone(), scheme));
        Some(())
    }

    fn generalized(&mut self, infer: impl FnOnce(&mut Self) -> Option<Ty>) -> Option<Scheme> {
        let earlier = self.unifier.enter();
        let ty = infer(self)?;
        self.unifier.generalize(ty, earlier)
    }

    fn infer(&mut self, term: &Term) -> Option<Ty> {
        let ty = self.unifier.fresh();
        self.check(term, ty).map(|()| ty)
    }

    fn check_under(&mut self, bound: Vec<(Name, Scheme)>, term: &Term, ty: Ty) -> Option<()> {
        let outer = self.scope.len();
        self.scope.extend(bound);
        self.check(term, ty).map(|()| self.scope.truncate(outer))
    }

    fn check_fields(&mut self, (_, fields): Use<Term>) -> Option<()> {
        fields.into_iter().try_for_each(|(field, ty)| self.check(field?, ty))
    }

    fn require(&mut self, ty: Ty, symbol: Symbol, arguments: &[Ty]) -> Option<()> {
        let required = self.unifier.applied(symbol, arguments);
        self.unifier.unify(ty, required)
    }

    fn check(&mut self, term: &Term, ty: Ty) -> Option<()> {
        match term.kind() {
            node if let Some(primitive) = node.primitive() => match primitive {
                Primitive::Tag(tag, content) => {
                    self.tagged(tag, content, ty).and_then(|used| self.check_fields(used))
                }
                Primitive::With(record, label, value) => {
                    self.check(record, ty)?;
                    let field = self.field(ty, label, term)?;
                    self.check(value, field)
                }
                Primitive::BuiltIn(BuiltIn::Next) => Some(()),
                Primitive::BuiltIn(BuiltIn::Digits) => {
                    let own = self.unifier.import(&BuiltIn::Digits.ty(), &mut BTreeMap::new())?;
                    self.unifier.unify(ty, own)
                }
                _ => None,
            },
            TermKind::Constant(constant) => self.constant(constant, ty).map(drop),
            TermKind::Variable(x) => {
                let instance = self.unifier.instance(&self.scope.iter().rfind(|(name, _)| name == x)?.1);
                self.unifier.unify(ty, instance)
            }
            TermKind::Operator(operator) => {
                let instance = self.unifier.import(&operator_type(*operator), &mut BTreeMap::new())?;
                self.unifier.unify(ty, instance)
            }
            TermKind::Function(x, Signature::None, body) => {
                let [domain, codomain] = [(); 2].map(|()| self.unifier.fresh());
                self.require(ty, Symbol::Arrow, &[domain, codomain])?;
                self.check_under(vec![(x.clone(), domain.into())], body, codomain)
            }
            TermKind::Recursive(f, function) => self.check_under(vec![(f.clone(), ty.into())], function, ty),
            TermKind::Apply(function, argument) => {
                let domain = self.infer(argument)?;
                let arrow = self.unifier.applied(Symbol::Arrow, &[domain, ty]);
                self.check(function, arrow)
            }
            TermKind::Tuple(items) => self.tuple(items, ty, None).and_then(|used| self.check_fields(used)),
            TermKind::Record(fields) => {
                self.record(fields, false, ty).and_then(|used| self.check_fields(used))
            }
            TermKind::Project(side, pair) => {
                let mut parts = [self.unifier.fresh(); 2];
                parts[*side as usize] = ty;
                let whole = self.unifier.applied(Symbol::Tuple, &parts);
                self.check(pair, whole)
            }
            TermKind::Select(record, label) => {
                let whole = self.infer(record)?;
                let field = self.field(whole, label, term)?;
                self.unifier.unify(ty, field)
            }
            TermKind::Case { subject, test, binder: None, then, otherwise } if *test == sugar::truthy() => {
                let bool = self.unifier.applied(Symbol::Bool, &[]);
                self.check(subject, bool)?;
                self.check(then, ty).and_then(|()| self.check(otherwise, ty))
            }
            TermKind::Match(subject, branches) => self.matching(subject, branches, ty),
            TermKind::Let(x, value, body) => {
                let scheme = self.generalized(|this| this.infer(value))?;
                self.check_under(vec![(x.clone(), scheme)], body, ty)
            }
            _ => None,
        }
    }

    /// The type of the field that `term` reads or sets, in a record of type `whole`.
    fn field(&mut self, whole: Ty, label: &Name, term: &Term) -> Option<Ty> {
        let selection = [(label.clone(), term.clone())];
        let (head, fields) = self.record(&selection, true, whole)?;
        head.filter(|head| head.among == Some(1))?;
        fields.into_iter().find_map(|(written, ty)| written.map(|_| ty))
    }

    fn tagged<'t, T>(&mut self, tag: &Name, content: &'t T, ty: Ty) -> Option<Use<'t, T>> {
        let form = Form::Tag(Constant::Atom(tag.clone()));
        let declared = self.declared.iter().find(|declared| declared.constructor.form == form)?;
        self.instance(declared, vec![Some(content)], ty)
    }

    fn matching(&mut self, subject: &Term, branches: &[(Pattern, Term)], ty: Ty) -> Option<()> {
        let (subject, mut shapes) = (self.infer(subject)?, Vec::new());
        for (pattern, body) in branches {
            let mut captures = BTreeMap::new();
            let shape = self.pattern(pattern.before_guard().unwrap_or(pattern), subject, &mut captures)?;
            shapes.extend((!pattern.is_guarded()).then_some(shape));
            self.check_under(captures.into_iter().map(|(x, ty)| (x, ty.into())).collect(), body, ty)?;
        }
        (!is_reached(&shapes, &Shape::Any)).then_some(())
    }

    /// A pair that waits counts as a wildcard. None does in the second pass.
    fn pattern(&mut self, pattern: &Pattern, ty: Ty, captures: &mut BTreeMap<Name, Ty>) -> Option<Shape> {
        let (head, fields) = match pattern.kind() {
            node if let Some(form) = node.form() => match form {
                PatternForm::Tag(tag, content) => self.tagged(tag, content, ty)?,
                _ => return None,
            },
            PatternKind::Type(test) => match test.kind() {
                TypeKind::Any => return Some(Shape::Any),
                TypeKind::Singleton(constant) => (Some(self.constant(constant, ty)?), Vec::new()),
                _ => return None,
            },
            PatternKind::Capture(x) => {
                return self.unifier.unify(ty, *captures.entry(x.clone()).or_insert(ty)).map(|()| Shape::Any);
            }
            PatternKind::And(p, q) => {
                return match [self.pattern(p, ty, captures)?, self.pattern(q, ty, captures)?] {
                    [shape, Shape::Any] => Some(shape),
                    _ => None,
                };
            }
            PatternKind::Or(p, q) => {
                return Some(Shape::Or(vec![self.pattern(p, ty, captures)?, self.pattern(q, ty, captures)?]));
            }
            PatternKind::Tuple(items) => match as_cons(items) {
                Some(parts) => self.pair(parts, ty, Some(Reading::Cons))?,
                None => self.tuple(items, ty, (!is_list_literal(pattern)).then_some(Reading::Tuple))?,
            },
            PatternKind::Record { fields, open } => self.record(fields, *open, ty)?,
        };
        let fields = fields
            .into_iter()
            .map(|(field, ty)| field.map_or(Some(Shape::Any), |field| self.pattern(field, ty, captures)));
        let fields = fields.collect::<Option<_>>()?;
        Some(head.map_or(Shape::Any, |head| Shape::Built(head, fields)))
    }

    fn constant(&mut self, constant: &Constant, ty: Ty) -> Option<Head> {
        let form = Form::Constant(constant.clone());
        match constant {
            Constant::Int(_) => self.require(ty, Symbol::Int, &[])?,
            Constant::String(_) => self.require(ty, Symbol::String, &[])?,
            Constant::Atom(_) => {
                let declared = self.declared.iter().find(|declared| declared.constructor.form == form)?;
                return self.instance::<Term>(declared, Vec::new(), ty)?.0;
            }
        }
        Some(Head { form, among: None })
    }

    fn tuple<'t, T: Part>(&mut self, items: &'t [T], ty: Ty, reading: Option<Reading>) -> Option<Use<'t, T>> {
        let form = Form::Tuple(items.first().and_then(Part::atom));
        if let Some(declared) = self.declared.iter().find(|declared| declared.constructor.form == form) {
            return self.instance(declared, items[1..].iter().map(Some).collect(), ty);
        }
        if let [first, second] = items {
            return self.pair([first, second], ty, reading);
        }
        let types: Vec<_> = items.iter().map(|_| self.unifier.fresh()).collect();
        self.require(ty, Symbol::Tuple, &types)?;
        Some((Some(head_of(Reading::Tuple)), items.iter().map(Some).zip(types).collect()))
    }

    fn pair<'t, T>(
        &mut self,
        written: [&'t T; 2],
        whole: Ty,
        reading: Option<Reading>,
    ) -> Option<Use<'t, T>> {
        self.pairs += 1;
        let pair = Pair { number: self.pairs, whole, parts: written.map(|_| self.unifier.fresh()) };
        let reading = reading.or(self.unifier.readings.get(&pair.number).copied());
        match reading {
            Some(reading) => self.unifier.read_as(pair, reading)?,
            None => self.unifier.waiting.push(pair),
        }
        Some((reading.map(head_of), written.into_iter().map(Some).zip(pair.parts).collect()))
    }

    fn record<'t, T: Part>(&mut self, fields: &'t [(Name, T)], open: bool, ty: Ty) -> Option<Use<'t, T>> {
        let field = |label: &str| fields.iter().find(|(own, _)| own.as_str() == label).map(|(_, part)| part);
        let tag = field(TAG).and_then(Part::atom);
        let (declared, parts) = self.declared.iter().find_map(|declared| {
            let Form::Record(own, labels) = &declared.constructor.form else { return None };
            let parts: Vec<_> = labels.iter().map(|label| field(label)).collect();
            let known = parts.iter().flatten().count() + usize::from(tag.is_some());
            let is_whole = open || parts.iter().all(Option::is_some);
            (*own == tag && known == fields.len() && known > 0 && is_whole).then_some((declared, parts))
        })?;
        self.instance(declared, parts, ty)
    }

    fn instance<'t, T>(
        &mut self,
        declared: &Declared,
        parts: Vec<Option<&'t T>>,
        ty: Ty,
    ) -> Option<Use<'t, T>> {
        let (Constructor { form, fields }, mut variables) = (&declared.constructor, BTreeMap::new());
        let whole = self.unifier.import(&declared.datatype, &mut variables)?;
        self.unifier.unify(ty, whole).filter(|()| parts.len() == fields.len())?;
        let types: Option<Vec<_>> =
            fields.iter().map(|field| self.unifier.import(field, &mut variables)).collect();
        let head = Head { form: form.clone(), among: Some(declared.among) };
        Some((Some(head), parts.into_iter().zip(types?).collect()))
    }
}

fn head_of(reading: Reading) -> Head {
    match reading {
        Reading::Cons => Head { form: Form::Cons, among: Some(2) },
        Reading::Tuple => Head { form: Form::Tuple(None), among: Some(1) },
    }
}

/// The two sides of the pattern `h :: t`.
fn as_cons(items: &[Pattern]) -> Option<[&Pattern; 2]> {
    let [head, tail] = items else { return None };
    let PatternKind::And(tail, test) = tail.kind() else { return None };
    (*test.kind() == PatternKind::Type(list(&any()))).then_some([head, tail])
}

/// Whether `pattern` could have been written `[p; q]`.
fn is_list_literal(pattern: &Pattern) -> bool {
    match pattern.kind() {
        PatternKind::Tuple(items) => matches!(&items[..], [_, tail] if is_list_literal(tail)),
        _ => pattern.atom() == Some(Constant::nil()),
    }
}
