//! Hands an object's entries to a new kernel, one by one.

use super::format::{self, Back, DataLabel, Entry, Label, PLAIN_OPS, Shape, Step};
use super::names::check_name;
use super::{Data, Definition, Development, Fault, Result, require, type_variables, within};
use crate::limits::{MAX_PROOF_GROUP, MAX_PROOF_PARTS, MAX_TYPE_SIZE};
use excert_kernel::{Claim, Deduction, Function, Head, Op, Rule, Term, Theorem, Type};
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn replay(mut entries: &[u8]) -> Result<Development> {
    let (mut reader, mut place) = (Reader::default(), 0_usize);
    while !entries.is_empty() {
        place += 1;
        let at = |why: Fault| Fault(format!("entry {place} of the proof object is refused: {why}"));
        let malformed = |_| at(Fault("it does not follow the format".into()));
        let (entry, rest) = postcard::take_from_bytes(entries).map_err(malformed)?;
        reader.entry(entry).map_err(at)?;
        entries = rest;
    }
    Ok(reader.development)
}

#[derive(Default)]
struct Reader {
    development: Development,
    types: Table<Type>,
    terms: Table<Term>,
    inferences: Table<Theorem>,
    type_sizes: FxHashMap<Type, usize>,
    tuple_lengths: FxHashSet<u16>,
    axioms: FxHashSet<Term>,
    /// Counts what the kernel stores or visits that the length of the object does not bound.
    parts: usize,
}

struct Table<T>(Vec<T>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Table<T> {
    fn get(&self, back: Back) -> Result<T> {
        let found = self.0.iter().nth_back(back as usize).copied();
        found.ok_or_else(|| Fault("it refers to an entry that is not there".into()))
    }

    fn all(&self, backs: &[Back]) -> Result<Vec<T>> {
        backs.iter().map(|&back| self.get(back)).collect()
    }
}

impl Reader {
    fn entry(&mut self, entry: Entry) -> Result<()> {
        let kernel = &self.development.kernel;
        match entry {
            Entry::Type(head, arguments) => {
                let arguments = self.types.all(&arguments)?;
                let ty = kernel.make_type(kernel_head(head), &arguments)?;
                self.type_sizes.insert(ty, 1 + self.size_of(&arguments));
                self.types.0.push(ty);
            }
            Entry::Data(label, parameters, constructors) => {
                let constructors = constructors.iter().map(|fields| self.types.all(fields));
                let constructors = constructors.collect::<Result<Vec<_>>>()?;
                check_data_label(&label, &constructors)?;
                self.declare(Data { label: Some(label), parameters, constructors })?;
            }
            Entry::Tuple(length) => {
                // Two tuple types of one length would print alike.
                let is_new = length >= 2 && self.tuple_lengths.insert(length);
                require(is_new, "a tuple type is too short, or is declared twice")?;
                let constructors = vec![type_variables(kernel, length)?];
                self.declare(Data { label: None, parameters: length, constructors })?;
            }
            Entry::Term(shape, arguments) => {
                let term = self.term(shape, &self.terms.all(&arguments)?)?;
                self.terms.0.push(term);
            }
            Entry::Inference(step, premises) => self.infer(step, &premises)?,
            Entry::Theorem(label, inference) => {
                check_label(&label)?;
                let theorem = self.inferences.get(inference)?;
                let hypotheses = kernel.hypotheses(theorem)?;
                require(hypotheses.is_empty(), "a stated theorem has a hypothesis")?;
                let free = kernel.free_variables(kernel.conclusion(theorem)?);
                require(free.is_empty(), "a stated theorem has a free variable")?;
                self.development.theorems.push((label, theorem));
            }
        }
        Ok(())
    }

    fn size_of(&self, types: &[Type]) -> usize {
        types.iter().map(|ty| self.type_sizes.get(ty).unwrap_or(&1)).sum()
    }

    fn spend(&mut self, parts: usize) -> Result<()> {
        self.parts = self.parts.saturating_add(parts);
        within(self.parts, MAX_PROOF_PARTS, "hypotheses, axioms and parts of data types")
    }

    fn declare(&mut self, data: Data) -> Result<()> {
        let parameters = usize::from(data.parameters);
        within(parameters, MAX_TYPE_SIZE, "parameters of a type")?;
        let size: usize = data.constructors.iter().map(|fields| self.size_of(fields)).sum();
        self.spend(size.saturating_mul(parameters + 1))?;
        self.development.kernel.declare_data(data.parameters, data.constructors.clone())?;
        self.development.datas.push(data);
        Ok(())
    }

    fn term(&self, shape: Shape, arguments: &[Term]) -> Result<Term> {
        let kernel = &self.development.kernel;
        let typed = |op, ty| Ok(kernel.make(op, arguments, self.types.get(ty)?)?);
        let plain = |op| Ok(kernel.build(op, arguments)?);
        match shape {
            Shape::Plain(place) => match PLAIN_OPS.get(usize::from(place)) {
                Some(&op) => plain(op),
                None => Err(Fault("there is no such operation".into())),
            },
            Shape::Variable(index, ty) => typed(Op::Variable(index), ty),
            Shape::Bound(index, ty) => typed(Op::Bound(index), ty),
            Shape::Lambda(ty) => typed(Op::Lambda, ty),
            Shape::Defined(constant, ty) => typed(Op::Defined(constant), ty),
            Shape::Construct(constructor, ty) => typed(Op::Construct(constructor), ty),
            Shape::Is(constructor) => plain(Op::Is(constructor)),
            Shape::Field(constructor, field) => plain(Op::Field(constructor, field)),
            Shape::Number(top, bottom, ty) => {
                require(arguments.is_empty(), "a number has arguments")?;
                let [top, bottom] = [top, bottom].map(|bytes| BigInt::from_signed_bytes_le(&bytes));
                // The kernel refuses a fraction that is too long or not in lowest terms.
                Ok(kernel.number(BigRational::new_raw(top, bottom).into(), self.types.get(ty)?)?)
            }
        }
    }

    fn infer(&mut self, step: Step, premises: &[Back]) -> Result<()> {
        let rule = self.rule(&step, self.inferences.all(premises)?)?;
        require(rule.premises().len() == premises.len(), "a rule has too many premises")?;
        // Each member of a group gets a hypothesis about every other.
        let members = match &rule {
            Rule::Induct(claims, _) => claims.len(),
            Rule::Define(group, _) => group.len(),
            _ => 0,
        };
        within(members, MAX_PROOF_GROUP, "members of one mutual group")?;
        let Development { kernel, definitions, axioms, .. } = &mut self.development;
        let theorem = kernel.infer(rule)?;
        let conclusion = kernel.conclusion(theorem)?;
        match step {
            Step::Define(functions) => {
                for (function, &specification) in
                    functions.into_iter().zip(kernel.arguments(conclusion).iter())
                {
                    let label = function.label;
                    check_label(&label)?;
                    let fits = label.parameters.len() == function.parameters.len();
                    require(fits, "a label does not name each parameter")?;
                    definitions.push(Definition { label, group: theorem, specification });
                }
            }
            Step::Axiom(label, _) => {
                check_label(&label)?;
                axioms.extend(self.axioms.insert(conclusion).then_some((label, conclusion)));
            }
            _ => {}
        }
        let stored = kernel.hypotheses(theorem)?.len() + kernel.axioms(theorem)?.len();
        self.inferences.0.push(theorem);
        self.spend(stored)
    }

    fn rule(&self, step: &Step, premises: Vec<Theorem>) -> Result<Rule> {
        let (terms, first) = (&self.terms, premises.first().copied());
        let only = || first.ok_or_else(|| Fault("a rule lacks its premise".into()));
        Ok(match step {
            Step::Assume(formula) => Rule::Assume(terms.get(*formula)?),
            Step::Discharge(formula) => Rule::Discharge(terms.get(*formula)?, only()?),
            Step::Generalise(variables) => Rule::Generalise(terms.all(variables)?, only()?),
            Step::Instantiate(types, values) => {
                let types = each(types, |&(index, ty)| Ok((index, self.types.get(ty)?)))?;
                Rule::Instantiate(only()?, types, terms.all(values)?)
            }
            Step::Compute(goal) => Rule::Compute(first, terms.get(*goal)?),
            Step::Propagate(goal) => Rule::Propagate(premises, terms.get(*goal)?),
            Step::Chain(goal) => Rule::Chain(premises, terms.get(*goal)?),
            Step::Congruence(goal) => Rule::Congruence(premises, terms.get(*goal)?),
            Step::Arithmetic(goal, steps) => {
                Rule::Arithmetic(premises, terms.get(*goal)?, each(steps, |s| self.deduction(s))?)
            }
            Step::Meaning(term) => Rule::Meaning(terms.get(*term)?),
            Step::Induct(claims) => Rule::Induct(each(claims, |c| self.claim(c))?, premises),
            Step::Define(group) => Rule::Define(each(group, |f| self.function(f))?, premises),
            Step::Axiom(_, formula) => Rule::Axiom(terms.get(*formula)?),
        })
    }

    fn deduction(&self, step: &format::Deduction) -> Result<Deduction> {
        Ok(match *step {
            format::Deduction::Number(term) => Deduction::Number(self.terms.get(term)?),
            format::Deduction::Sum(ref parts) => {
                Deduction::Sum(each(parts, |&(weight, at)| Ok((self.terms.get(weight)?, at)))?)
            }
            format::Deduction::Product(first, second) => Deduction::Product(first, second),
            format::Deduction::Sharpen(first, second) => Deduction::Sharpen(first, second),
            format::Deduction::Round(place) => Deduction::Round(place),
        })
    }

    fn claim(&self, claim: &format::Claim) -> Result<Claim> {
        Ok(Claim {
            parameters: self.terms.all(&claim.parameters)?,
            metric: self.terms.all(&claim.metric)?,
            formula: self.terms.get(claim.formula)?,
        })
    }

    fn function(&self, function: &format::Function) -> Result<Function> {
        Ok(Function {
            itself: self.terms.get(function.itself)?,
            other: self.terms.get(function.other)?,
            parameters: self.terms.all(&function.parameters)?,
            metric: self.terms.all(&function.metric)?,
            requires: self.terms.get(function.requires)?,
            ensures: self.terms.get(function.ensures)?,
            body: self.terms.get(function.body)?,
        })
    }
}

fn each<A, B>(items: &[A], convert: impl Fn(&A) -> Result<B>) -> Result<Vec<B>> {
    items.iter().map(convert).collect()
}

fn kernel_head(head: format::Head) -> Head {
    match head {
        format::Head::Bool => Head::Bool,
        format::Head::Int => Head::Int,
        format::Head::Real => Head::Real,
        format::Head::Variable(index) => Head::Variable(index),
        format::Head::Function => Head::Function,
        format::Head::Data(index) => Head::Data(index),
    }
}

fn check_label(label: &Label) -> Result<()> {
    label.module.iter().chain([&label.name]).chain(&label.parameters).try_for_each(check_name)
}

fn check_data_label(label: &DataLabel, constructors: &[Vec<Type>]) -> Result<()> {
    check_label(&label.label)?;
    let named = label.constructors.iter().map(|(_, fields)| fields.len());
    let fits = named.eq(constructors.iter().map(Vec::len));
    require(fits, "a label does not name each constructor and field")?;
    let names = label.constructors.iter().flat_map(|(name, fields)| fields.iter().chain([name]));
    names.into_iter().try_for_each(check_name)
}
