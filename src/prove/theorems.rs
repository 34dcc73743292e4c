//! Proves a theorem, or a group of them by induction together.

use super::lemma::Lemma;
use super::script::{Goal, Hypothesis, Script, Wording};
use super::theory::Theory;
use super::{Finding, Options, Outcome, Status, StepRecord, Verdict, marks, refusal};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Justification, TheoremId};
use excert_kernel::{Claim, Result, Rule, Term, Theorem};

/// A theorem of the group, once the kernel has it.
struct Proved {
    theorem: Theorem,
    parameters: Vec<Term>,
    /// The patterns of each mark.
    patterns: Vec<Vec<Term>>,
    status: Status,
    records: Vec<StepRecord>,
}

pub(super) fn prove_group(
    theory: &mut Theory<'_>,
    group: &[TheoremId],
    options: Options,
    outcome: &mut Outcome,
) -> Result<()> {
    let program = theory.program;
    for (&id, proved) in
        group.iter().zip(prove_together(theory, group, options, &mut outcome.findings)?)
    {
        let (logic, source) = (&theory.logic, &program.theorems[id.0]);
        let name = Some(source.header.name.clone());
        let lemma = Lemma::new(logic, name, proved.theorem, source.params.len(), true)?;
        let status = proved.status.max(theory.status_of(proved.theorem)?);
        let mut report =
            |problem: Problem| outcome.findings.push(Finding { problem, theorem: None });
        if let Justification::Axiom = source.justification {
            theory.axioms.entry(logic.claim(proved.theorem)).or_default().push(id);
            if !theory.is_log2_law(logic.claim(proved.theorem))? {
                let message = format!("`{}` is assumed, not proved", source.header.name);
                report(Problem::new(Code::Axiom, source.header.keyword, message)
                    .note("a certified theorem rests on nothing but the three laws of `log2`; `--allow-axioms` accepts others"));
            }
        }
        for (mark, patterns) in source.marks.iter().zip(proved.patterns) {
            let patterns = patterns
                .into_iter()
                .map(|pattern| lemma.pattern(logic, &proved.parameters, pattern));
            marks::file(logic, &mut theory.library, &lemma, mark, patterns.collect::<Result<_>>()?)
                .unwrap_or_else(&mut report);
        }
        // An axiom may be stated twice: name the first one in scope.
        let module = source.header.keyword.file;
        let in_scope = |axiom: &&TheoremId| {
            let home = program.theorems[axiom.0].header.keyword.file;
            home == module || theory.scope(module).imports.contains(&home)
        };
        let stated = logic
            .axioms(proved.theorem)?
            .into_iter()
            .filter_map(|axiom| theory.axioms.get(&axiom)?.iter().find(in_scope));
        let mut axioms: Vec<_> = stated.copied().collect();
        axioms.sort_unstable();
        outcome.theorems.insert(id, Verdict { status, axioms, steps: proved.records });
        theory.proofs.push((id, proved.theorem));
        theory.theorems.insert(id, (lemma, status));
    }
    Ok(())
}

fn prove_together(
    theory: &Theory<'_>,
    group: &[TheoremId],
    options: Options,
    findings: &mut Vec<Finding>,
) -> Result<Vec<Proved>> {
    let logic = &theory.logic;
    let sources: Vec<_> = group.iter().map(|id| &theory.program.theorems[id.0]).collect();
    let (mut scripts, mut claims, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for (&id, source) in group.iter().zip(&sources) {
        let mut script = Script::new(theory, source.header.keyword.file, &source.locals, options);
        let translator = &mut script.translator;
        let parameters = translator.introduce(&source.params)?;
        let (requires, shows) =
            (logic.and(&translator.terms(&source.requires)?)?, translator.term(&source.shows)?);
        let metric = translator.metric(&source.decreases)?;
        let patterns = source
            .marks
            .iter()
            .map(|mark| translator.terms(&mark.patterns))
            .collect::<Result<Vec<_>>>()?;
        let claim = Claim { parameters, metric, formula: logic.implies(requires, shows)? };
        script.subject = Some((id, claim.clone()));
        claims.push(claim);
        parts.push((requires, shows, patterns));
        scripts.push(script);
    }
    let mut proofs = Vec::new();
    for (place, obligation) in logic.induction_obligations(&claims)?.into_iter().enumerate() {
        let (script, source, (requires, shows, _)) =
            (&mut scripts[place], sources[place], &parts[place]);
        for ((&theorem, other), &hypothesis) in
            group.iter().zip(&sources).zip(&obligation.hypotheses)
        {
            let name = Some(other.header.name.clone());
            let lemma =
                Lemma::new(logic, name, logic.assume(hypothesis)?, other.params.len(), false)?;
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
            Justification::Broken => theory.gap(claim.formula, Status::Failed),
            _ if theory.inquiry.as_ref().is_some_and(|i| !i.asks_within(source.header.span)) => {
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
    let all = logic.infer(Rule::Induct(claims.clone(), proofs))?;
    let status = scripts
        .iter()
        .map(|script| script.status.max(script.translator.status))
        .max()
        .unwrap_or(Status::Failed);
    let members = scripts.into_iter().zip(claims).zip(parts).enumerate();
    let proved = members.map(|(place, ((script, claim), (.., patterns)))| {
        let theorem = logic.propagate(&[all], logic.argument(logic.claim(all), place))?;
        Ok(Proved {
            theorem,
            parameters: claim.parameters,
            patterns,
            status,
            records: script.records,
        })
    });
    proved.collect()
}
