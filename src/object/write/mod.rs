//! Writes the inferences under a file's theorems and definitions, and no others.

mod archive;
mod shorten;

use super::archive::Line;
use super::format::{self, Back, Entry, Label, PLAIN_OPS, Shape, Step};
use super::{Development, Fault, Result, envelope};
use archive::Origin;
pub(crate) use archive::write_archive;
use excert_kernel::{Deduction, Head, Kernel, Op, Rule, Term, Theorem, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::hash::Hash;

/// Call this on a deep stack.
pub(crate) fn write(development: &Development) -> Result<Vec<u8>> {
    let mut writer = Writer::new(development);
    for (index, _) in development.own_datas() {
        writer.add_data(index)?;
    }
    // The kernel's own order puts each definition before every inference that mentions it.
    for theorem in needed(development)? {
        writer.add_inference(theorem)?;
    }
    for (label, theorem) in &development.theorems {
        writer.emit(Entry::Theorem(label.clone(), writer.inferences.back(*theorem)))?;
    }
    envelope::seal(&writer.body)
}

fn encode(value: &impl serde::Serialize, before: Vec<u8>) -> Result<Vec<u8>> {
    postcard::to_extend(value, before).map_err(|error| Fault(error.to_string()))
}

fn needed(development: &Development) -> Result<BTreeSet<Theorem>> {
    let kernel = &development.kernel;
    let group = |constant| development.definition(constant).group;
    let mut pending: Vec<_> = development.theorems.iter().map(|(_, theorem)| *theorem).collect();
    pending.extend(development.own_definitions().map(|(constant, _)| group(constant)));
    let (mut needed, mut seen) = (BTreeSet::new(), FxHashSet::default());
    while let Some(theorem) = pending.pop() {
        if !needed.insert(theorem) {
            continue;
        }
        let rule = kernel.rule(theorem)?;
        pending.extend(rule.premises());
        let mut terms = terms_of(&rule);
        while let Some(term) = terms.pop() {
            if seen.insert(term) {
                terms.extend(kernel.arguments(term).iter());
                if let Op::Defined(constant) = kernel.op(term) {
                    pending.push(group(constant));
                }
            }
        }
    }
    Ok(needed)
}

fn terms_of(rule: &Rule) -> Vec<Term> {
    match rule {
        Rule::Assume(term) | Rule::Meaning(term) | Rule::Axiom(term) => vec![*term],
        Rule::Discharge(term, _) | Rule::Compute(_, term) => vec![*term],
        Rule::Propagate(_, term) | Rule::Chain(_, term) | Rule::Congruence(_, term) => vec![*term],
        Rule::Generalise(terms, _) | Rule::Instantiate(_, _, terms) => terms.clone(),
        Rule::Arithmetic(_, goal, steps) => {
            let terms = steps.iter().flat_map(|step| match step {
                Deduction::Number(term) => vec![*term],
                Deduction::Sum(parts) => parts.iter().map(|(weight, _)| *weight).collect(),
                Deduction::Product(..) | Deduction::Sharpen(..) | Deduction::Round(_) => vec![],
            });
            terms.chain([*goal]).collect()
        }
        Rule::Induct(claims, _) => {
            let terms =
                claims.iter().map(|c| [&c.parameters[..], &c.metric, &[c.formula]].concat());
            terms.flatten().collect()
        }
        Rule::Define(group, _) => {
            let terms = group.iter().map(|f| {
                let single = [f.itself, f.other, f.requires, f.ensures, f.body];
                [&f.parameters[..], &f.metric, &single].concat()
            });
            terms.flatten().collect()
        }
    }
}

/// The place in the object of each thing of one kind that has been written.
struct Places<T>(FxHashMap<T, u32>);

impl<T: Copy + Eq + Hash> Places<T> {
    fn new() -> Self {
        Self(FxHashMap::default())
    }

    fn has(&self, thing: T) -> bool {
        self.0.contains_key(&thing)
    }

    fn add(&mut self, thing: T) {
        self.0.insert(thing, self.0.len() as u32);
    }

    fn place(&self, thing: T) -> u32 {
        self.0[&thing]
    }

    fn back(&self, thing: T) -> Back {
        self.0.len() as u32 - 1 - self.place(thing)
    }

    fn backs<Backs: FromIterator<Back>>(&self, things: &[T]) -> Backs {
        things.iter().map(|&thing| self.back(thing)).collect()
    }
}

struct Writer<'d> {
    development: &'d Development,
    kernel: &'d Kernel,
    /// The constants that each `Define` made.
    groups: FxHashMap<Theorem, Vec<u32>>,
    body: Vec<u8>,
    datas: Places<u32>,
    constants: Places<u32>,
    types: Places<Type>,
    terms: Places<Term>,
    inferences: Places<Theorem>,
    /// In an archive, the terms that the inferences so far have made.
    origins: Option<FxHashMap<Term, Origin>>,
}

impl<'d> Writer<'d> {
    fn new(development: &'d Development) -> Self {
        let mut groups = FxHashMap::<_, Vec<_>>::default();
        for (constant, definition) in (0..).zip(&development.definitions) {
            groups.entry(definition.group).or_default().push(constant);
        }
        Self {
            development,
            kernel: &development.kernel,
            groups,
            body: Vec::new(),
            datas: Places::new(),
            constants: Places::new(),
            types: Places::new(),
            terms: Places::new(),
            inferences: Places::new(),
            origins: None,
        }
    }

    fn emit(&mut self, entry: Entry) -> Result<()> {
        if self.origins.is_some() { self.put(&Line::Entry(entry)) } else { self.put(&entry) }
    }

    fn put(&mut self, value: &impl serde::Serialize) -> Result<()> {
        self.body = encode(value, std::mem::take(&mut self.body))?;
        Ok(())
    }

    fn add_data(&mut self, index: u32) -> Result<()> {
        if self.datas.has(index) {
            return Ok(());
        }
        let data = self.development.data(index);
        let entry = match &data.label {
            None => Entry::Tuple(data.parameters),
            Some(label) => {
                data.constructors.iter().flatten().try_for_each(|&field| self.add_type(field))?;
                let fields = data.constructors.iter().map(|fields| self.types.backs(fields));
                Entry::Data(label.clone(), data.parameters, fields.collect())
            }
        };
        self.datas.add(index);
        self.emit(entry)
    }

    fn add_type(&mut self, ty: Type) -> Result<()> {
        if self.types.has(ty) {
            return Ok(());
        }
        let (head, arguments) = self.kernel.type_parts(ty);
        arguments.iter().try_for_each(|&argument| self.add_type(argument))?;
        let head = match head {
            Head::Bool => format::Head::Bool,
            Head::Int => format::Head::Int,
            Head::Real => format::Head::Real,
            Head::Variable(index) => format::Head::Variable(index),
            Head::Function => format::Head::Function,
            Head::Data(index) => {
                self.add_data(index)?;
                format::Head::Data(self.datas.place(index))
            }
        };
        self.emit(Entry::Type(head, self.types.backs(&arguments)))?;
        self.types.add(ty);
        Ok(())
    }

    fn add_term(&mut self, term: Term) -> Result<()> {
        if self.terms.has(term) {
            return Ok(());
        }
        if let Some(&origin) = self.origins.as_ref().and_then(|origins| origins.get(&term)) {
            return self.point_at(term, origin);
        }
        let (op, arguments) = (self.kernel.op(term), self.kernel.arguments(term));
        arguments.iter().try_for_each(|&argument| self.add_term(argument))?;
        self.add_type(self.kernel.type_of(term))?;
        let ty = self.types.back(self.kernel.type_of(term));
        let shape = match (op, self.kernel.value(term)) {
            (_, Some(value)) => {
                let (top, bottom) = value.to_big().into_raw();
                Shape::Number(top.to_signed_bytes_le(), bottom.to_signed_bytes_le(), ty)
            }
            (Op::Variable(index), _) => Shape::Variable(index, ty),
            (Op::Bound(index), _) => Shape::Bound(index, ty),
            (Op::Lambda, _) => Shape::Lambda(ty),
            (Op::Defined(constant), _) => Shape::Defined(self.constants.place(constant), ty),
            (Op::Construct(constructor), _) => Shape::Construct(constructor, ty),
            (Op::Is(constructor), _) => Shape::Is(constructor),
            (Op::Field(constructor, field), _) => Shape::Field(constructor, field),
            _ => match PLAIN_OPS.iter().position(|&plain| plain == op) {
                Some(place) => Shape::Plain(place as u8),
                None => return Err(Fault(format!("the format has no operation {op:?}"))),
            },
        };
        self.emit(Entry::Term(shape, self.terms.backs(&arguments)))?;
        self.terms.add(term);
        Ok(())
    }

    fn add_inference(&mut self, theorem: Theorem) -> Result<()> {
        let rule = self.kernel.rule(theorem)?;
        terms_of(&rule).into_iter().try_for_each(|term| self.add_term(term))?;
        if let Rule::Instantiate(_, types, _) = &rule {
            types.iter().try_for_each(|&(_, ty)| self.add_type(ty))?;
        }
        let constants = self.groups.remove(&theorem).unwrap_or_default();
        let step = self.step(&rule, &constants)?;
        self.emit(Entry::Inference(step, self.inferences.backs(rule.premises())))?;
        constants.into_iter().for_each(|constant| self.constants.add(constant));
        self.enter(theorem)
    }

    fn step(&self, rule: &Rule, constants: &[u32]) -> Result<Step> {
        let terms = &self.terms;
        Ok(match rule {
            Rule::Assume(formula) => Step::Assume(terms.back(*formula)),
            Rule::Discharge(formula, _) => Step::Discharge(terms.back(*formula)),
            Rule::Generalise(variables, _) => Step::Generalise(terms.backs(variables)),
            Rule::Instantiate(_, types, values) => {
                let types = types.iter().map(|&(index, ty)| (index, self.types.back(ty)));
                Step::Instantiate(types.collect(), terms.backs(values))
            }
            Rule::Compute(_, goal) => Step::Compute(terms.back(*goal)),
            Rule::Propagate(_, goal) => Step::Propagate(terms.back(*goal)),
            Rule::Chain(_, goal) => Step::Chain(terms.back(*goal)),
            Rule::Congruence(_, goal) => Step::Congruence(terms.back(*goal)),
            Rule::Arithmetic(_, goal, steps) => {
                let steps = steps.iter().map(|step| self.deduction(step));
                Step::Arithmetic(terms.back(*goal), steps.collect())
            }
            Rule::Meaning(term) => Step::Meaning(terms.back(*term)),
            Rule::Induct(claims, _) => {
                let claims = claims.iter().map(|claim| format::Claim {
                    parameters: terms.backs(&claim.parameters),
                    metric: terms.backs(&claim.metric),
                    formula: terms.back(claim.formula),
                });
                Step::Induct(claims.collect())
            }
            Rule::Define(group, _) => {
                let group = group.iter().zip(constants).map(|(f, &constant)| format::Function {
                    label: self.development.definition(constant).label.clone(),
                    itself: terms.back(f.itself),
                    other: terms.back(f.other),
                    parameters: terms.backs(&f.parameters),
                    metric: terms.backs(&f.metric),
                    requires: terms.back(f.requires),
                    ensures: terms.back(f.ensures),
                    body: terms.back(f.body),
                });
                Step::Define(group.collect())
            }
            Rule::Axiom(formula) => Step::Axiom(self.axiom_label(*formula)?, terms.back(*formula)),
        })
    }

    fn deduction(&self, step: &Deduction) -> format::Deduction {
        match *step {
            Deduction::Number(term) => format::Deduction::Number(self.terms.back(term)),
            Deduction::Sum(ref parts) => format::Deduction::Sum(
                parts.iter().map(|&(weight, at)| (self.terms.back(weight), at)).collect(),
            ),
            Deduction::Product(first, second) => format::Deduction::Product(first, second),
            Deduction::Sharpen(first, second) => format::Deduction::Sharpen(first, second),
            Deduction::Round(place) => format::Deduction::Round(place),
        }
    }

    fn axiom_label(&self, formula: Term) -> Result<Label> {
        let stated = self.development.axioms.iter().find(|(_, axiom)| *axiom == formula);
        stated.map(|(label, _)| label.clone()).ok_or(Fault("a proof has a gap".into()))
    }
}
