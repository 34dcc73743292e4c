//! Makes a definition, or a group of them, and files it in the library.

use super::lemma::{Lemma, Proof};
use super::library::Definition;
use super::obligations::Draft;
use super::stored::{DAMAGED, Stored};
use super::symbols::MISSING;
use super::theory::Theory;
use super::translate::measure;
use super::{Options, Outcome, Status};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::DefId;
use crate::object::Piece;
use excert_kernel::{Function, Op, Result, Rule, Term, Theorem, Type};

pub(super) fn define_group(
    theory: &mut Theory<'_>,
    group: &[DefId],
    stored: Option<&Stored>,
    options: Options,
    outcome: &mut Outcome,
) -> Result<()> {
    let first = theory.logic.next_constant()?;
    let (functions, specifications, status) = justify(theory, group, stored, options, outcome)?;
    theory.groups.push((group.to_vec(), specifications));
    let logic = &theory.logic;
    let status = status.max(theory.status_of(specifications)?);
    let constants = first..first + group.len() as u32;
    for (place, (&id, constant)) in group.iter().zip(constants.clone()).enumerate() {
        let (header, Function { parameters, requires, .. }) =
            (&theory.program.defs[id.0].header, &functions[place]);
        let whole = logic
            .propagate(&[specifications], logic.argument(logic.claim(specifications), place))?;
        let specification = logic.specialise(whole, parameters)?;
        let (equation, ensures) = logic
            .operands(Op::And, logic.argument(logic.claim(specification), 1))
            .ok_or(MISSING)?;
        let lemma = |name, part: Term| {
            let formula = logic.implies(*requires, part)?;
            let theorem =
                logic.generalise(parameters, logic.propagate(&[specification], formula)?)?;
            Lemma::general(logic, name, (parameters, formula), Proof::Known(theorem))
        };
        let body = logic.argument(equation, 1);
        let recursive_parts = parts_calling(theory, body, &constants);
        let branches = recursive_parts
            .iter()
            .any(|&part| matches!(logic.op(part), Op::If | Op::And | Op::Or | Op::Implies));
        let tests = logic
            .subterms(body, |_| true)
            .into_iter()
            .filter(|&part| matches!(logic.op(part), Op::Is(_)));
        let definition = Definition {
            module: header.keyword.file,
            parameters: parameters.clone(),
            body,
            matched: tests.map(|test| logic.argument(test, 0)).collect(),
            may_repeat: branches
                || recursive_parts.iter().any(|&part| logic.op(part) == Op::Defined(constant)),
            recursive_parts,
            equation: lemma(Some(header.name.clone()), equation)?,
            ensures: (ensures != Term::TRUE).then(|| lemma(None, ensures)).transpose()?,
        };
        theory.library.define(constant, definition);
        theory.symbols.declare_constant(id, constant);
        theory.def_statuses.insert(id, status);
    }
    Ok(())
}

/// The subterms that hold a call of one of the constants.
fn parts_calling(
    theory: &Theory<'_>,
    body: Term,
    constants: &std::ops::Range<u32>,
) -> rustc_hash::FxHashSet<Term> {
    let (mut parts, mut calling) =
        (theory.logic.subterms(body, |_| true), rustc_hash::FxHashSet::default());
    // A term is always made after its arguments.
    parts.sort_unstable();
    for part in parts {
        let is_call =
            matches!(theory.logic.op(part), Op::Defined(constant) if constants.contains(&constant));
        if is_call || theory.logic.arguments(part).iter().any(|argument| calling.contains(argument))
        {
            calling.insert(part);
        }
    }
    calling
}

/// Has the kernel make the constants. Where an obligation fails, that is reported and a gap stands in.
fn justify(
    theory: &Theory<'_>,
    group: &[DefId],
    stored: Option<&Stored>,
    options: Options,
    outcome: &mut Outcome,
) -> Result<(Vec<Function>, Theorem, Status)> {
    let logic = &theory.logic;
    let mut stand_ins = Vec::new();
    for &id in group {
        let source = &theory.program.defs[id.0];
        let ty = |local: &crate::elaborate::tree::LocalId| {
            theory.symbols.kernel_type(logic, &source.locals[local.0].ty)
        };
        let from = source.params.iter().map(ty).collect::<Result<Vec<_>>>()?;
        stand_ins.push((id, logic.fresh(logic.function_type(&from, ty(&source.result)?)?)?));
    }
    let drafts = stand_ins.iter().map(|&(id, itself)| {
        Draft::new(theory, &theory.program.defs[id.0], itself, &stand_ins, options)
    });
    let (mut drafts, mut functions): (Vec<_>, Vec<_>) =
        drafts.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    if let Some(Stored { archive, slot }) = stored {
        let Piece { theorems, terms } = archive.replay(logic, *slot).map_err(|_| DAMAGED)?;
        functions.iter_mut().zip(terms).for_each(|(function, metric)| function.metric = metric);
        let specifications = logic.infer(Rule::Define(functions.clone(), theorems))?;
        return Ok((functions, specifications, Status::Certified));
    }
    for (draft, function) in drafts.iter_mut().zip(&functions) {
        for (&(id, _), other) in stand_ins.iter().zip(&functions) {
            [other.itself, other.other].into_iter().for_each(|x| {
                draft.script.translator.names.give(x, &theory.program.defs[id.0].header.name)
            });
        }
        let mut clauses = function.metric.iter().chain([&function.requires, &function.ensures]);
        if clauses.any(|&clause| stand_ins.iter().any(|&(_, itself)| logic.occurs(itself, clause)))
        {
            let message = "a `requires`, `ensures` or `decreases` cannot call the function that it is about, nor one of its group";
            draft.script.report(Problem::new(
                Code::Termination,
                draft.source.header.name_span,
                message,
            ));
            outcome.findings.append(&mut draft.script.findings);
            return Err(MISSING);
        }
    }
    choose_metrics(&mut drafts, &mut functions, group)?;
    let (mut proofs, mut status) = (Vec::new(), Status::Certified);
    for (place, obligation) in logic.recursion_obligations(&functions)?.into_iter().enumerate() {
        let draft = &mut drafts[place];
        let proof = draft.prove(&obligation, &functions, group, place);
        status = status.max(draft.script.status).max(draft.script.translator.status);
        outcome.findings.append(&mut draft.script.findings);
        outcome.defs.insert(group[place], std::mem::take(&mut draft.script.records));
        proofs.push(proof?);
    }
    Ok((functions.clone(), logic.infer(Rule::Define(functions, proofs))?, status))
}

/// Gives each recursive definition without a `decreases` the first parameter that falls at every
/// recursive call. If none does, the last candidate stays, and is reported.
fn choose_metrics(
    drafts: &mut [Draft<'_>],
    functions: &mut [Function],
    group: &[DefId],
) -> Result<()> {
    let Some(logic) = drafts.first().map(|draft| draft.script.logic) else { return Ok(()) };
    let mut candidates = Vec::new();
    for (place, (draft, function)) in drafts.iter().zip(&*functions).enumerate() {
        let own_calls = || draft.calls(group).filter(|(callee, ..)| *callee == place);
        let changes = |&(at, &parameter): &(usize, &Term)| {
            own_calls().all(|(_, arguments, _)| arguments[at] != parameter)
        };
        let measurable = |(_, x): &(usize, &Term)| {
            logic.type_of(**x) == Type::INT || logic.constructor_count(logic.type_of(**x)) > 0
        };
        let parameters = function.parameters.iter().enumerate().filter(measurable).filter(changes);
        let needs_one = function.metric.is_empty()
            && drafts.iter().any(|draft| draft.calls(group).next().is_some());
        candidates.push(
            parameters
                .filter(|_| needs_one)
                .map(|(_, &x)| measure(logic, x))
                .collect::<Result<Vec<_>>>()?,
        );
    }
    let mut choice = vec![0; functions.len()];
    for _ in 0..16 {
        for ((function, candidates), &at) in functions.iter_mut().zip(&candidates).zip(&choice) {
            function.metric =
                candidates.get(at).map_or(function.metric.clone(), |&metric| vec![metric]);
        }
        // The choices count up like the digits of a number.
        let Some(digit) = (0..choice.len()).rev().find(|&at| choice[at] + 1 < candidates[at].len())
        else {
            break;
        };
        let obligations = logic.recursion_obligations(functions)?;
        if drafts.iter_mut().zip(&obligations).zip(&*functions).try_fold(
            true,
            |all, ((draft, obligation), function)| {
                draft.know_recursive_calls(obligation, functions)?;
                Ok(all && draft.all_calls_fall(obligation, function, group)?)
            },
        )? {
            break;
        }
        choice[digit] += 1;
        choice[digit + 1..].fill(0);
    }
    Ok(())
}
