//! Makes a definition, or a group of them, and files it in the library.

use super::obligations::{Congruences, Draft};
use super::outcome::{Options, Outcome};
use super::stored::{DAMAGED, Stored};
use super::theory::{Theory, module};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{DefId, Looping, Program};
use crate::object::Piece;
use crate::translate::{Group, MISSING, Status, is_choice, measure};
use excert_kernel::{Function, Op, Result, Term, Theorem, Type};
use excert_prover::{Definition, Lemma};
use std::rc::Rc;

/// How many choices of metrics are tried for a group that gives none.
const MOST_CHOICES: usize = 16;

pub(super) fn define_group(
    theory: &mut Theory<'_>,
    group: &[DefId],
    stored: Option<&Stored>,
    options: Options,
    outcome: &mut Outcome,
) -> Result<()> {
    let first = theory.logic.next_constant()?;
    for source in group.iter().map(|id| &theory.program.defs[id.0]) {
        theory.note_refinements(source.requires.iter().chain(&source.ensures));
    }
    let (translated, proofs, status) = match stored {
        Some(stored) => replay(theory, group, stored)?,
        None => justify(theory, group, options, outcome)?,
    };
    let specifications = theory.ledger.define(&theory.logic, &translated, proofs, status)?;
    let (logic, functions) = (&theory.logic, translated.functions());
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
            Lemma::general(logic, name, (parameters, formula), theorem)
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
            module: module(header.keyword.file),
            parameters: parameters.clone(),
            body,
            metric: if recursive_parts.is_empty() {
                Vec::new()
            } else {
                functions[place].metric.clone()
            },
            chooses: is_about_depths(theory.program, id)
                || logic.subterms(body, |_| true).into_iter().any(|part| is_choice(logic, part)),
            matched: tests.map(|test| logic.argument(test, 0)).collect(),
            may_repeat: branches
                || recursive_parts.iter().any(|&part| logic.op(part) == Op::Defined(constant)),
            recursive_parts,
            equation: lemma(Some(header.name.clone()), equation)?,
            ensures: (ensures != Term::TRUE).then(|| lemma(None, ensures)).transpose()?,
        };
        theory.library.define(constant, definition);
    }
    super::loops::state_equations(theory, group, outcome)
}

/// Whether the body speaks of depths, so that the laws say more to a user than unfolding it would.
fn is_about_depths(program: &Program, id: DefId) -> bool {
    let (def, home) =
        (&program.defs[id.0], program.module_at(program.defs[id.0].header.keyword.file));
    !matches!(def.looping, Looping::No)
        || home.shipped
            && (&*home.name == "runs" || home.name.starts_with("run_"))
            && !["terminates", "runProbOf", "isRun"].contains(&&*def.header.name)
}

/// The subterms that hold a call of one of the constants.
pub(super) fn parts_calling(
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

/// A group, the proof of each member's obligation, and the best status that it can have.
type Justified = (Group, Vec<Theorem>, Status);

fn replay(
    theory: &Theory<'_>,
    group: &[DefId],
    Stored { archive, slot }: &Stored,
) -> Result<Justified> {
    let mut translated = Group::new(theory.context(), group, |source| {
        Some(Rc::new(Congruences::new(theory, source)))
    })?
    .0;
    let Piece { theorems, terms } = archive.replay(&theory.logic, *slot).map_err(|_| DAMAGED)?;
    (0..group.len()).zip(terms).for_each(|(member, metric)| translated.set_metric(member, metric));
    Ok((translated, theorems, Status::Certified))
}

/// Where an obligation fails, that is reported and a gap stands in.
fn justify(
    theory: &Theory<'_>,
    group: &[DefId],
    options: Options,
    outcome: &mut Outcome,
) -> Result<Justified> {
    let (logic, defs) = (&theory.logic, &theory.program.defs);
    let (mut translated, translators) = Group::new(theory.context(), group, |source| {
        Some(Rc::new(Congruences::new(theory, source)))
    })?;
    let draft =
        |(id, translator): (&DefId, _)| Draft::new(theory, &defs[id.0], translator, options);
    let mut drafts: Vec<_> = group.iter().zip(translators).map(draft).collect();
    let mut functions = translated.functions().to_vec();
    for (draft, function) in drafts.iter_mut().zip(&functions) {
        for (id, other) in group.iter().zip(&functions) {
            [other.itself, other.other].into_iter().for_each(|x| {
                draft.script.translator.names.give(x, &theory.program.defs[id.0].header.name)
            });
        }
        let mut clauses = function.metric.iter().chain([&function.requires, &function.ensures]);
        if clauses.any(|&clause| functions.iter().any(|member| logic.occurs(member.itself, clause)))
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
        translated.set_metric(place, functions[place].metric.clone());
    }
    Ok((translated, proofs, status))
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
    for _ in 0..MOST_CHOICES {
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
