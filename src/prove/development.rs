//! A file's kernel with the names of what it holds, to be exported or compared with an export.

use super::symbols::MISSING;
use super::theorems::Statement;
use super::theory::Theory;
use super::translate::Translator;
use super::{Options, Outcome, Status, prove_all};
use crate::elaborate::tree::{self, DefId, Header, Item, Local, LocalId, Program, TheoremId};
use crate::object::{Data, DataLabel, Definition, Development, Label};
use crate::syntax::FileId;
use excert_kernel::{Function, Result, Rule};

/// As [`super::prove`], and keeps the inferences. They are worth having only if nothing failed.
pub(crate) fn prove_and_keep(program: &Program, root: FileId) -> (Outcome, Result<Development>) {
    let (theory, outcome) = prove_all(program, Options::default());
    (outcome, labelled(theory, root))
}

/// What the file states, with no search: every proof is left as a gap.
pub(crate) fn state(program: &Program, root: FileId) -> Result<Development> {
    let mut theory = Theory::new(program);
    for item in program.order.iter().flat_map(|&module| &program.module_at(module).items) {
        match item {
            Item::Data(id) => theory.symbols.declare_data(&theory.logic, program, *id)?,
            Item::Defs(group) => state_definitions(&mut theory, group)?,
            Item::Theorems(group) => {
                group.iter().try_for_each(|&id| state_theorem(&mut theory, id))?;
            }
        }
    }
    labelled(theory, root)
}

fn state_definitions(theory: &mut Theory<'_>, group: &[DefId]) -> Result<()> {
    let (logic, program) = (&theory.logic, theory.program);
    let stand_in = |&id: &DefId| {
        let source = &program.defs[id.0];
        let ty = |local: &LocalId| theory.symbols.kernel_type(logic, &source.locals[local.0].ty);
        let from = source.params.iter().map(ty).collect::<Result<Vec<_>>>()?;
        Ok((id, logic.fresh(logic.function_type(&from, ty(&source.result)?)?)?))
    };
    let stand_ins = group.iter().map(stand_in).collect::<Result<Vec<_>>>()?;
    let functions = stand_ins.iter().map(|&(id, itself)| {
        let source = &program.defs[id.0];
        let mut translator = Translator::new(theory, source.header.keyword.file, &source.locals);
        translator.group.clone_from(&stand_ins);
        let parameters = translator.introduce(&source.params)?;
        let (requires, body) =
            (translator.clauses(&source.requires)?, translator.term(&source.body)?);
        let result = translator.introduce(&[source.result])?;
        let ensures = logic.lambda(&result, translator.clauses(&source.ensures)?)?;
        let other = logic.fresh(logic.type_of(itself))?;
        Ok(Function { itself, other, parameters, metric: Vec::new(), requires, ensures, body })
    });
    let functions = functions.collect::<Result<Vec<_>>>()?;
    let obligations = logic.recursion_obligations(&functions)?;
    let gaps = obligations.iter().map(|obligation| theory.gap(obligation.goal, Status::Open));
    let (first, gaps) = (logic.next_constant()?, gaps.collect::<Result<_>>()?);
    let specifications = logic.infer(Rule::Define(functions, gaps))?;
    theory.groups.push((group.to_vec(), specifications));
    for (&id, constant) in group.iter().zip(first..) {
        theory.symbols.declare_constant(id, constant);
        theory.def_statuses.insert(id, Status::Open);
    }
    Ok(())
}

fn state_theorem(theory: &mut Theory<'_>, id: TheoremId) -> Result<()> {
    let (logic, source) = (&theory.logic, theory.program.statement(id));
    let mut translator = Translator::new(theory, source.header.keyword.file, &source.locals);
    let statement = Statement::new(&mut translator, logic, source)?.formula(logic)?;
    theory.proofs.push((id, theory.gap(statement, Status::Open)?));
    Ok(())
}

fn labelled(theory: Theory<'_>, root: FileId) -> Result<Development> {
    let Theory { program, logic, symbols, groups, proofs, .. } = theory;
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
    let mut development = Development { kernel: logic.into_kernel(), ..Development::default() };
    let Development { kernel, datas, definitions, theorems, axioms } = &mut development;
    for (id, parameters, constructors) in symbols.into_declared() {
        let label = id.map(|id| data_label(&program.datas[id.0]));
        datas.push(Data { label, parameters, constructors });
    }
    for (ids, group) in groups {
        for (id, &specification) in ids.iter().zip(&*kernel.arguments(kernel.conclusion(group)?)) {
            let source = &program.defs[id.0];
            let label = label(&source.header, &source.locals, &source.params);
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
