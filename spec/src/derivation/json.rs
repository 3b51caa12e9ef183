//! The derivation format: a flat list of steps, each after its premises.

use super::folding::{folded, has_at_most};
use super::{Assumption, Derivation, Premise, Proof, Rule, Step};
use crate::document::{Header, compact, not_json, span_of, within};
use crate::syntax::{Error, Limits, Reader, print_variable};
use crate::term::Scheme;
use crate::{Limit, Resource, Span, Type, with_stack};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::fmt::Display;

const FORMAT: &str = "semsub-derivation";
const VERSION: u64 = 1;

/// How many characters of terms and types a derivation may be written with.
const OUTPUT: usize = 16 << 20;
const FULL: Limit = Limit { resource: Resource::Output, allowed: OUTPUT as u64 };
/// With no more than these, its types are written out in full, and read back as the very same trees.
const UNFOLDED: usize = 1 << 20;

/// `T` is a type: text when written, text or a tree when read.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "T: Deserialize<'de>"))]
struct Document<T> {
    format: String,
    version: u64,
    system: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    style: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    declarations: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    environment: Vec<JsonAssumption<T>>,
    #[serde(skip_serializing)]
    steps: Vec<JsonStep<T>>,
}

#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "T: Deserialize<'de>"))]
struct JsonStep<T> {
    rule: String,
    term: String,
    #[serde(rename = "type")]
    ty: T,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    premises: Vec<JsonPremise<T>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    substitutions: Vec<BTreeMap<String, T>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    types: Vec<T>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    skipped: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    failure: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "T: Deserialize<'de>"))]
struct JsonPremise<T> {
    step: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    assumes: Vec<JsonAssumption<T>>,
}

#[derive(Serialize, Deserialize)]
struct JsonAssumption<T> {
    name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    forall: Vec<String>,
    #[serde(rename = "type")]
    ty: T,
}

impl Derivation {
    /// The derivation as JSON, one step a line. Equal steps are written once.
    pub fn to_json(&self) -> Result<String, Limit> {
        self.write(UNFOLDED, false).or_else(|_| self.write(OUTPUT, true))
    }

    fn write(&self, room: usize, folds: bool) -> Result<String, Limit> {
        let mut writer = Writer { lines: Vec::new(), positions: FxHashMap::default(), room, folds };
        let document = Document {
            format: FORMAT.into(),
            version: VERSION,
            system: self.system.to_string(),
            style: self.style.map(|style| style.to_string()),
            declarations: writer.text(&*self.declarations)?.trim_end().into(),
            environment: writer.assumptions(&self.environment)?,
            steps: Vec::new(),
        };
        writer.step(&self.root)?;
        let head = compact(&document);
        Ok(format!(
            "{},\"steps\":[\n{}\n]}}\n",
            head.strip_suffix('}').unwrap_or(&head),
            writer.lines.join(",\n")
        ))
    }

    /// Reads what [`Self::to_json`] or another checker wrote. An error's span lies in `text`.
    pub fn from_json(text: &str, limits: Limits) -> Result<Derivation, Error> {
        Header::read(text, "derivation")?.expect("derivation", FORMAT, VERSION)?;
        let invalid = |message: String| Error::invalid(Span::default(), message);
        let document: Document<&RawValue> =
            serde_json::from_str(text).map_err(|error| not_json(text, "derivation", &error))?;
        let mut reader = Reader::new(limits);
        reader
            .declare(&document.declarations)
            .map_err(|error| within("`declarations`", Span::default(), &error))?;
        let environment = assumptions(&reader, &document.environment);
        let environment = environment.map_err(|error| within("`environment`", Span::default(), &error))?;
        let mut steps = Vec::new();
        for (index, step) in document.steps.iter().enumerate() {
            let place = |error| within(&format!("step {index}"), span_of(step.ty.get(), text), &error);
            steps.push(read_step(&reader, step, &steps).map_err(place)?);
        }
        Ok(Derivation {
            system: document.system.parse().map_err(invalid)?,
            style: document.style.map(|style| style.parse()).transpose().map_err(invalid)?,
            declarations: reader.declarations.into(),
            environment,
            root: steps.pop().ok_or_else(|| invalid("`steps` is empty".into()))?,
        })
    }
}

struct Writer {
    lines: Vec<String>,
    positions: FxHashMap<Proof, usize>,
    room: usize,
    folds: bool,
}

impl Writer {
    fn step(&mut self, proof: &Proof) -> Result<usize, Limit> {
        if let Some(&position) = self.positions.get(proof) {
            return Ok(position);
        }
        let step = proof.kind();
        let mut premises = Vec::new();
        for premise in &step.premises {
            let step = with_stack(|| self.step(&premise.proof))?;
            premises.push(JsonPremise { step, assumes: self.assumptions(&premise.assumes)? });
        }
        let substitutions = step.substitutions.iter().map(|sigma| {
            sigma.iter().map(|(variable, ty)| Ok((print_variable(variable), self.ty(ty)?))).collect()
        });
        let line = compact(&JsonStep {
            substitutions: substitutions.collect::<Result<_, Limit>>()?,
            rule: step.rule.statement().key.into(),
            term: self.text(&step.term)?,
            ty: self.ty(&step.ty)?,
            premises,
            types: step.types.iter().map(|ty| self.ty(ty)).collect::<Result<_, _>>()?,
            skipped: step.skipped.clone(),
            failure: step.failure.clone(),
        });
        self.positions.insert(proof.clone(), self.lines.len());
        self.lines.push(line);
        Ok(self.lines.len() - 1)
    }

    fn assumptions(&mut self, assumptions: &[Assumption]) -> Result<Vec<JsonAssumption<String>>, Limit> {
        let write = |Assumption { name, scheme }: &Assumption| {
            let forall = scheme.quantified.iter().map(print_variable).collect();
            Ok(JsonAssumption { name: name.to_string(), forall, ty: self.ty(&scheme.ty)? })
        };
        assumptions.iter().map(write).collect()
    }

    fn ty(&mut self, ty: &Type) -> Result<String, Limit> {
        match self.folds {
            true => self.text(&folded(ty)),
            false if has_at_most(self.room, ty) => self.text(ty),
            false => Err(FULL),
        }
    }

    fn text(&mut self, tree: &impl Display) -> Result<String, Limit> {
        let text = tree.to_string();
        self.room = self.room.checked_sub(text.len()).ok_or(FULL)?;
        Ok(text)
    }
}

fn read_step(reader: &Reader, json: &JsonStep<&RawValue>, earlier: &[Proof]) -> Result<Proof, Error> {
    let invalid = |message: String| Error::invalid(Span::default(), message);
    let rule = Rule::named(&json.rule).ok_or_else(|| invalid(format!("there is no rule {:?}", json.rule)))?;
    let mut step = Step::new(rule, reader.term(&json.term)?, reader.json_type(json.ty)?);
    for premise in &json.premises {
        let proof = earlier
            .get(premise.step)
            .ok_or_else(|| invalid(format!("premise {} is not an earlier step", premise.step)))?;
        step.premises.push(Premise { assumes: assumptions(reader, &premise.assumes)?, proof: proof.clone() });
    }
    for sigma in &json.substitutions {
        let pairs =
            sigma.iter().map(|(variable, ty)| Ok((reader.variable(variable)?, reader.json_type(ty)?)));
        step.substitutions.push(pairs.collect::<Result<_, Error>>()?);
    }
    step.types = json.types.iter().map(|ty| reader.json_type(ty)).collect::<Result<Vec<Type>, _>>()?;
    (step.skipped, step.failure) = (json.skipped.clone(), json.failure.clone());
    Ok(step.into())
}

fn assumptions(reader: &Reader, json: &[JsonAssumption<&RawValue>]) -> Result<Vec<Assumption>, Error> {
    let read = |json: &JsonAssumption<&RawValue>| {
        let quantified =
            json.forall.iter().map(|variable| reader.variable(variable)).collect::<Result<_, _>>()?;
        Ok(Assumption::new(json.name.as_str().into(), Scheme { quantified, ty: reader.json_type(json.ty)? }))
    };
    json.iter().map(read).collect()
}
