//! Proves a theorem, or a group of them by induction together, and files it in the library.

use super::marks;
use super::mentions::{Mentions, Visitor};
use super::outcome::{Finding, Options, Outcome, StepRecord, Verdict};
use super::script::{Goal, Hypothesis, Script, Wording};
use super::stored::Stored;
use super::theory::Theory;
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Header, Justification, TheoremId};
use crate::syntax::Span;
use crate::translate::{Judgement, MISSING, Statement, Status, is_log2_law};
use excert_kernel::{Claim, Error, Result, Rule};
use excert_prover::{Lemma, Logic};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A theorem of the group, with its proof.
struct Proved {
    statement: Statement,
    lemma: Rc<Lemma>,
    /// The best that it can have, by what its proof cites and leaves open.
    status: Status,
    records: Vec<StepRecord>,
    leaned_on: Vec<TheoremId>,
}

pub(super) fn prove_group(
    theory: &mut Theory<'_>,
    group: &[TheoremId],
    (stored, recalled): (Option<&Stored>, Option<&[&Judgement]>),
    options: Options,
    outcome: &mut Outcome,
) -> Result<()> {
    let program = theory.program;
    for &id in group.iter().filter(|_| stored.is_none()) {
        theory.note_refinements(&program.statement(id).requires);
    }
    let members = match (stored.filter(|_| !group.iter().any(|&id| program.is_axiom(id))), recalled)
    {
        (Some(first), _) => state_together(theory, group, first)?,
        (None, Some(judgements)) => recall_together(theory, judgements)?,
        (None, None) => prove_together(theory, group, options, &mut outcome.findings)?,
    };
    for (&id, Proved { statement, lemma, mut status, records, leaned_on }) in
        group.iter().zip(members)
    {
        let (logic, source) = (&theory.logic, program.statement(id));
        let mut report =
            |problem: Problem| outcome.findings.push(Finding { problem, theorem: None });
        if program.is_axiom(id) && !is_log2_law(logic, statement.formula(logic)?)? {
            let message = format!("`{}` is assumed, not proved", source.header.name);
            report(Problem::new(Code::Axiom, source.header.keyword, message)
                .note("a certified theorem rests on nothing but the three laws of `log2`; `--allow-axioms` accepts others"));
        }
        for (mark, patterns) in source.marks.iter().zip(&statement.patterns) {
            let parameters = &statement.claim().parameters;
            let patterns =
                patterns.iter().map(|&pattern| lemma.pattern(logic, parameters, pattern));
            marks::file(logic, &mut theory.library, &lemma, mark, patterns.collect::<Result<_>>()?)
                .unwrap_or_else(&mut report);
        }
        // A stored proof gets no verdict before it is replayed. What uses it has its axioms from the kernel.
        let theorem = if options.record { Some(lemma.theorem(logic)?) } else { lemma.proved() };
        if let Some(theorem) = theorem {
            let judgement = theory.ledger.judge(logic, &statement, theorem, status)?;
            status = judgement.status;
            let waits_on =
                if status > Status::Assumed { causes(theory, id, leaned_on) } else { Vec::new() };
            outcome.theorems.insert(id, Verdict { judgement, steps: records, waits_on });
        }
        if status > Status::Assumed && !source.marks.is_empty() {
            theory.unproved.push((id, lemma.clone()));
        }
        theory.theorems.insert(id, (lemma, status));
    }
    Ok(())
}

/// The earlier declarations that keep a theorem from being certified.
fn causes(theory: &Theory<'_>, id: TheoremId, leaned_on: Vec<TheoremId>) -> Vec<Span> {
    let (program, source) = (theory.program, theory.program.theorem(id));
    let mut mentions = Mentions { theorems: leaned_on, ..Mentions::default() };
    mentions.add_statement(source);
    if let Justification::Proof(proof) = &source.justification {
        mentions.add_proof(proof);
    }
    let lacks = |status: Option<Status>| status > Some(Status::Assumed);
    let defs = mentions.defs.iter().filter(|&&def| lacks(theory.ledger.def_status(def)));
    let theorems =
        mentions.theorems.iter().filter(|id| lacks(theory.theorems.get(id).map(|known| known.1)));
    let headers = defs
        .map(|def| &program.defs[def.0].header)
        .chain(theorems.map(|&id| &program.statement(id).header));
    Vec::from_iter(BTreeSet::from_iter(headers.map(|header| header.name_span)))
}

/// The statements from their source, with proofs that wait in the archive.
fn state_together(theory: &Theory<'_>, group: &[TheoremId], first: &Stored) -> Result<Vec<Proved>> {
    let members = group.iter().zip(first.slot..).map(|(&id, slot)| {
        let (statement, translator) = Statement::new(theory.context(), id)?;
        let Claim { parameters, formula, .. } = statement.claim();
        let (stored, own, formula) =
            (Stored { slot, ..first.clone() }, parameters.clone(), *formula);
        let replay = Box::new(move |logic: &Logic| stored.replay(logic, &own, formula));
        let name = Some(translator.header.name.clone());
        let lemma = Lemma::deferred(&theory.logic, name, (parameters, formula), replay)?;
        Ok(Proved {
            statement,
            lemma,
            status: translator.status,
            records: Vec::new(),
            leaned_on: Vec::new(),
        })
    });
    members.collect()
}

/// The statements from their source, with stand-ins for proofs that an earlier kernel has judged.
fn recall_together(theory: &mut Theory<'_>, judgements: &[&Judgement]) -> Result<Vec<Proved>> {
    let members = judgements.iter().map(|judgement| {
        let statement = Statement::new(theory.context(), judgement.theorem)?.0;
        let name = Some(theory.program.statement(judgement.theorem).header.name.clone());
        let logic = &theory.logic;
        let theorem = theory.ledger.recall(logic, &statement, judgement)?;
        let Claim { parameters, formula, .. } = statement.claim();
        let lemma = Lemma::general(logic, name, (parameters, *formula), theorem)?;
        Ok(Proved {
            statement,
            lemma,
            status: judgement.status,
            records: Vec::new(),
            leaned_on: Vec::new(),
        })
    });
    members.collect()
}

fn prove_together(
    theory: &Theory<'_>,
    group: &[TheoremId],
    options: Options,
    findings: &mut Vec<Finding>,
) -> Result<Vec<Proved>> {
    let logic = &theory.logic;
    let sources: Vec<_> = group.iter().map(|&id| theory.program.theorem(id)).collect();
    let (mut scripts, mut claims, mut statements) = (Vec::new(), Vec::new(), Vec::new());
    for &id in group {
        let (statement, translator) = Statement::new(theory.context(), id)?;
        let mut script = Script::new(theory, translator, options);
        script.subject = Some((id, statement.claim().clone()));
        claims.push(statement.claim().clone());
        statements.push(statement);
        scripts.push(script);
    }
    let mut proofs = Vec::new();
    for (place, obligation) in logic.induction_obligations(&claims)?.into_iter().enumerate() {
        let (script, source, Statement { requires, shows, .. }) =
            (&mut scripts[place], sources[place], &statements[place]);
        for ((&theorem, other), &hypothesis) in
            group.iter().zip(&sources).zip(&obligation.hypotheses)
        {
            let name = Some(other.header.name.clone());
            let lemma = Lemma::new(logic, name, logic.assume(hypothesis)?, other.params.len())?;
            let usable = !source.decreases.is_empty() && !other.decreases.is_empty();
            script.hypotheses.push(Hypothesis { theorem, lemma, usable });
        }
        let claim = &claims[place];
        let proof = match &source.justification {
            Justification::Axiom => {
                let axiom =
                    logic.infer(Rule::Axiom(logic.forall(&claim.parameters, claim.formula)?))?;
                logic.specialise(axiom, &claim.parameters)
            }
            Justification::Broken | Justification::Unread => {
                theory.gap(claim.formula, Status::Failed)
            }
            _ if theory.inquiry.is_some_and(|i| !i.asks_within(source.header.span)) => {
                theory.gap(claim.formula, Status::Open)
            }
            Justification::Proof(proof) => {
                let goal = Goal { formula: *shows, wording: Wording::Claim(&source.shows) };
                script.assuming(&[*requires], |script| {
                    logic.imply(*requires, script.proof(proof, &goal)?)
                })
            }
        };
        findings.append(&mut script.findings);
        proofs.push(proof.or_else(|error| {
            findings.extend(refusal(error, &source.header));
            theory.gap(claim.formula, Status::Failed)
        })?);
    }
    let all = logic.infer(Rule::Induct(claims, proofs))?;
    let status = scripts
        .iter()
        .map(|script| script.status.max(script.translator.status))
        .max()
        .unwrap_or(Status::Failed);
    let members = scripts.into_iter().zip(statements).enumerate();
    let proved = members.map(|(place, (script, statement))| {
        let theorem = logic.propagate(&[all], logic.argument(logic.claim(all), place))?;
        let (name, claim) = (Some(script.translator.header.name.clone()), statement.claim());
        let lemma = Lemma::general(logic, name, (&claim.parameters, claim.formula), theorem)?;
        Ok(Proved {
            statement,
            lemma,
            status,
            records: script.records,
            leaned_on: script.leaned_on,
        })
    });
    proved.collect()
}

/// What to say when the kernel will not take a declaration.
pub(super) fn refusal(error: Error, header: &Header) -> Option<Finding> {
    let (code, message) = match error {
        MISSING => return None,
        Error::Limit(_) => (Code::Limit, error.to_string()),
        Error::Refused(reason) => {
            (Code::Type, format!("the kernel refused `{}`: {reason}", header.name))
        }
    };
    Some(Finding { problem: Problem::new(code, header.name_span, message), theorem: None })
}
