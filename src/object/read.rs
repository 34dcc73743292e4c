//! Hands an object's entries to a new kernel, one by one.

use super::format::{Back, DataLabel, Entry, Label, Step};
use super::names::check_name;
use super::tables::Tables;
use super::{Data, Definition, Development, Fault, Result, require, type_variables, within};
use crate::limits::{MAX_PROOF_GROUP, MAX_PROOF_PARTS, MAX_TYPE_SIZE};
use excert_kernel::{Rule, Term, Type};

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
    tables: Tables,
    type_sizes: FxHashMap<Type, usize>,
    tuple_lengths: FxHashSet<u16>,
    axioms: FxHashSet<Term>,
    /// Counts what the kernel stores or visits that the length of the object does not bound.
    parts: usize,
}

impl Reader {
    fn entry(&mut self, entry: Entry) -> Result<()> {
        let kernel = &self.development.kernel;
        match entry {
            Entry::Type(head, arguments) => {
                let size = 1 + self.size_of(&self.tables.types.all::<Vec<_>>(&arguments)?);
                self.type_sizes.insert(self.tables.add_type(kernel, head, &arguments)?, size);
            }
            Entry::Data(label, parameters, constructors) => {
                let constructors = constructors.iter().map(|fields| self.tables.types.all(fields));
                let constructors = constructors.collect::<Result<Vec<Vec<_>>>>()?;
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
            Entry::Term(shape, arguments) => self.tables.add_term(kernel, shape, &arguments)?,
            Entry::Inference(step, premises) => self.infer(step, &premises)?,
            Entry::Theorem(label, inference) => {
                check_label(&label)?;
                let theorem = self.tables.inferences.get(inference)?;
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

    fn infer(&mut self, step: Step, premises: &[Back]) -> Result<()> {
        let rule = self.tables.rule(&step, premises)?;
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
        self.tables.inferences.push(theorem);
        self.spend(stored)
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
