//! A file's kernel with the names of what it holds, to be exported or compared with an export.

use super::declaration::{Group, Statement};
use super::expression::Context;
use super::ledger::Ledger;
use super::status::{Status, gap};
use super::symbols::MISSING;
use crate::elaborate::tree::{self, Header, Item, Local, LocalId, Program};
use crate::object::{Data, DataLabel, Definition, Development, Label};
use crate::syntax::FileId;
use excert_kernel::{Kernel, Result};
use std::cell::Cell;

/// What the file states, with no search: every proof is left as a gap.
pub(crate) fn state(program: &Program, root: FileId) -> Result<Development> {
    let (kernel, mut ledger, variables) = (Kernel::new(), Ledger::new(program), &Cell::new(0));
    for item in program.order.iter().flat_map(|&module| &program.module_at(module).items) {
        let open = |goal| gap(&kernel, goal, Status::Open);
        match item {
            Item::Data(id) => ledger.declare_data(&kernel, *id)?,
            Item::Defs(ids) => {
                let context = Context { kernel: &kernel, ledger: &ledger, variables };
                let mut group = Group::new(context, ids, |_| None)?.0;
                (0..ids.len()).for_each(|member| group.set_metric(member, Vec::new()));
                let obligations = kernel.recursion_obligations(group.functions())?;
                let gaps = obligations.iter().map(|obligation| open(obligation.goal));
                ledger.define(&kernel, &group, gaps.collect::<Result<_>>()?, Status::Open)?;
            }
            Item::Theorems(ids) => {
                for &id in ids {
                    let context = Context { kernel: &kernel, ledger: &ledger, variables };
                    let statement = Statement::new(context, id)?.0;
                    ledger.proofs.push((id, open(statement.formula(&kernel)?)?));
                }
            }
        }
    }
    labelled(kernel, ledger, root)
}

pub(crate) fn labelled(kernel: Kernel, ledger: Ledger<'_>, root: FileId) -> Result<Development> {
    let Ledger { program, symbols, groups, proofs, .. } = ledger;
    let label = |header: &Header, locals: &[Local], parameters: &[LocalId]| {
        let home = header.keyword.file;
        Label {
            module: (home != root).then(|| Label::module_name(&program.module_at(home).name)),
            name: header.name.to_string(),
            parameters: parameters.iter().map(|local| locals[local.0].name.to_string()).collect(),
        }
    };
    let data_label = |data: &tree::Data| {
        let constructors = data.constructors.iter().map(|constructor| {
            let fields = constructor.fields.iter().map(|(name, _)| name.to_string());
            (constructor.name.to_string(), fields.collect())
        });
        DataLabel { label: label(&data.header, &[], &[]), constructors: constructors.collect() }
    };
    let mut development = Development { kernel, ..Development::default() };
    let Development { kernel, datas, definitions, theorems, axioms } = &mut development;
    for (id, parameters, constructors) in symbols.into_declared() {
        let label = id.map(|id| data_label(&program.datas[id.0]));
        datas.push(Data { label, parameters, constructors });
    }
    for (ids, group) in groups {
        for (id, &specification) in ids.iter().zip(&*kernel.arguments(kernel.conclusion(group)?)) {
            let source = &program.defs[id.0];
            let mut label = label(&source.header, &source.locals, &source.params);
            if source.is_stage() {
                label.name += "'stage";
                while program.module_at(source.header.keyword.file).declared.contains(&*label.name)
                {
                    label.name.push('\'');
                }
            }
            definitions.push(Definition { label, group, specification });
        }
    }
    if definitions.len() != kernel.next_constant()? as usize {
        return Err(MISSING);
    }
    for (id, theorem) in proofs {
        let (source, formula) = (program.statement(id), kernel.conclusion(theorem)?);
        let label = label(&source.header, &source.locals, &source.params);
        if !matches!(source.justification, tree::Justification::Axiom) {
            theorems.extend(label.module.is_none().then_some((label, theorem)));
        } else if axioms.iter().all(|(_, known)| *known != formula) {
            axioms.push((label, formula));
        }
    }
    Ok(development)
}
