//! Gives a `loop def` the equation that its user wrote, in place of the one that defines it.

use super::definitions::parts_calling;
use super::obligations::closing_hints;
use super::outcome::{Finding, Options, Outcome};
use super::runs::{Member, equations};
use super::script::Script;
use super::theory::{Loop, Theory, module};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{DefId, Looping, Proof};
use crate::translate::{Group, MISSING};
use excert_kernel::{Op, Result, Term, Theorem};
use excert_prover::{Definition, Lemma};

/// Does nothing unless the group, which has just been defined, is one of loops.
pub(super) fn state_equations(
    theory: &mut Theory<'_>,
    group: &[DefId],
    outcome: &mut Outcome,
) -> Result<()> {
    let defs = &theory.program.defs;
    let stage = |id: &DefId| {
        if let Looping::Loop { stage, .. } = defs[id.0].looping { Some(stage) } else { None }
    };
    let Some(stages) = group.iter().map(stage).collect::<Option<Vec<_>>>() else { return Ok(()) };
    let op = |id: &DefId| theory.symbols().constant(*id).map(Op::Defined);
    let (ops, stage_ops) = (
        group.iter().map(op).collect::<Result<Vec<_>>>()?,
        stages.iter().map(op).collect::<Result<Vec<_>>>()?,
    );
    let proved = match prove(theory, &stages, (&ops, &stage_ops)) {
        Ok(Some(proved)) => proved,
        Ok(None) => return Ok(()),
        Err(error) => {
            // If an obligation has failed, that has been reported, and is the cause.
            if stages.iter().all(|&stage| {
                theory.ledger.def_status(stage) <= Some(crate::translate::Status::Assumed)
            }) {
                let header = &defs[group[0].0].header;
                let message = format!("`{}` was not proved to meet its equation", header.name);
                let note = match error {
                    excert_kernel::Error::Limit(_) => error.to_string(),
                    _ => "its obligations are proved again for that, so end the proof after its body with `by`, and not with cases".into(),
                };
                let problem =
                    Problem::new(Code::Precondition, header.name_span, message).note(note);
                outcome.findings.push(Finding { problem, theorem: None });
            }
            return Ok(());
        }
    };
    let first = theory.symbols().constant(group[0])?;
    for (place, (parameters, theorem)) in proved.into_iter().enumerate() {
        let (logic, header) = (&theory.logic, &defs[group[place].0].header);
        let formula = logic.claim(theorem);
        let body = logic.argument(logic.premises_and_conclusion(formula).1, 1);
        let general = logic.generalise(&parameters, theorem)?;
        let equation =
            Lemma::general(logic, Some(header.name.clone()), (&parameters, formula), general)?;
        let tests = logic
            .subterms(body, |_| true)
            .into_iter()
            .filter(|&part| matches!(logic.op(part), Op::Is(_)));
        let old = theory.library.definition(ops[place]).ok_or(MISSING)?;
        let own =
            Loop { stage: stage_ops[place], definition: old.equation.clone(), group: ops.clone() };
        let definition = Definition {
            module: module(header.keyword.file),
            parameters,
            body,
            metric: Vec::new(),
            recursive_parts: parts_calling(theory, body, &(first..first + group.len() as u32)),
            may_repeat: true,
            chooses: true,
            matched: tests.map(|test| logic.argument(test, 0)).collect(),
            equation,
            ensures: old.ensures.clone(),
        };
        theory.library.define(first + place as u32, definition);
        theory.loops.insert(ops[place], own);
    }
    Ok(())
}

/// Each loop's parameters, and its equation over them.
type Proved = Vec<(Vec<Term>, Theorem)>;

fn prove(
    theory: &Theory<'_>,
    stages: &[DefId],
    (ops, stage_ops): (&[Op], &[Op]),
) -> Result<Option<Proved>> {
    let logic = &theory.logic;
    let (translated, translators) = Group::new(theory.context(), stages, |_| None)?;
    let mut members = Vec::new();
    for (place, (function, translator)) in
        translated.functions().iter().zip(translators).enumerate()
    {
        let (proof, requires) =
            (theory.program.defs[stages[place].0].proof.as_ref(), function.requires);
        let mut script = Script::new(theory, translator, Options::default());
        if let Some(Proof::Block(block)) = proof {
            script.knowledge.results = script.assuming(&[requires], |script| {
                script.steps(&block.steps)?;
                script
                    .knowledge
                    .results
                    .iter()
                    .map(|&result| logic.imply(requires, result))
                    .collect()
            })?;
        }
        let hints = script.hints(closing_hints(proof))?;
        let call =
            logic.make(ops[place], &function.parameters[1..], logic.type_of(function.body))?;
        members.push(Member { script, hints, call, stage: stage_ops[place], requires });
    }
    let parameters =
        Vec::from_iter(members.iter().map(|member| logic.arguments(member.call).to_vec()));
    Ok(equations(&mut members)?.map(|all| parameters.into_iter().zip(all).collect()))
}
