//! Proves a theorem, or a group of them by induction together.

use super::lemma::{Lemma, Proof};
use super::logic::Logic;
use super::script::{Goal, Hypothesis, Script, Wording};
use super::stored::Stored;
use super::theory::Theory;
use super::translate::Translator;
use super::{Finding, Options, Outcome, Status, StepRecord, Verdict, marks, refusal};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{self, Justification, TheoremId};
use crate::syntax::FileId;
use excert_kernel::{Claim, Result, Rule, Term, Theorem};
use std::cell::OnceCell;

/// A theorem of the group, with its proof.
struct Proved {
    /// Over the parameters.
    formula: Term,
    proof: Proof,
    parameters: Vec<Term>,
    /// The patterns of each mark.
    patterns: Vec<Vec<Term>>,
    status: Status,
    records: Vec<StepRecord>,
}

pub(super) fn prove_group(
    theory: &mut Theory<'_>,
    group: &[TheoremId],
    stored: Option<&Stored>,
    options: Options,
    outcome: &mut Outcome,
) -> Result<()> {
    let program = theory.program;

    let members = match stored.filter(|_| !group.iter().any(|&id| program.is_axiom(id))) {
        Some(first) => state_together(theory, group, first)?,
        None => prove_together(theory, group, options, &mut outcome.findings)?,
    };
    for (&id, proved) in group.iter().zip(members) {
        let (logic, source) = (&theory.logic, program.statement(id));
        let (name, statement) =
            (Some(source.header.name.clone()), (&*proved.parameters, proved.formula));
        let lemma = Lemma::general(logic, name, statement, proved.proof)?;
        let mut report =
            |problem: Problem| outcome.findings.push(Finding { problem, theorem: None });
        if let Justification::Axiom = source.justification {
            let axiom = logic.claim(lemma.theorem(logic)?);
            theory.axioms.entry(axiom).or_default().push(id);
            if !theory.is_log2_law(axiom)? {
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
        // A stored proof gets no verdict before it is replayed. What uses it has its axioms from the kernel.
        let theorem = if options.record { Some(lemma.theorem(logic)?) } else { lemma.proved() };
        let mut status = proved.status;
        if let Some(theorem) = theorem {
            status = status.max(theory.status_of(theorem)?);
            let axioms = named_axioms(theory, theorem, source.header.keyword.file)?;
            outcome.theorems.insert(id, Verdict { status, axioms, steps: proved.records });
            theory.proofs.push((id, theorem));
        }
        theory.theorems.insert(id, (lemma, status));
    }
    Ok(())
}

/// An axiom may be stated twice: this names the first one in scope.
fn named_axioms(theory: &Theory<'_>, theorem: Theorem, module: FileId) -> Result<Vec<TheoremId>> {
    let home = |axiom: &TheoremId| theory.program.statement(*axiom).header.keyword.file;
    let named = |axiom: Term| {
        theory.axioms.get(&axiom)?.iter().copied().find(|id| theory.scope(module).sees(home(id)))
    };
    let mut axioms: Vec<_> =
        theory.logic.axioms(theorem)?.iter().copied().filter_map(named).collect();
    axioms.sort_unstable();
    Ok(axioms)
}

/// A statement in the kernel's terms.
pub(super) struct Statement {
    pub parameters: Vec<Term>,
    pub requires: Term,
    pub shows: Term,
    metric: Vec<Term>,
    patterns: Vec<Vec<Term>>,
}

impl Statement {
    pub fn new(
        translator: &mut Translator<'_>,
        logic: &Logic,
        source: &tree::Theorem,
    ) -> Result<Self> {
        let parameters = translator.introduce(&source.params)?;
        let requires = logic.and(&translator.terms(&source.requires)?)?;
        let (shows, metric) =
            (translator.term(&source.shows)?, translator.metric(&source.decreases)?);
        let patterns = source.marks.iter().map(|mark| translator.terms(&mark.patterns));
        Ok(Self { parameters, requires, shows, metric, patterns: patterns.collect::<Result<_>>()? })
    }

    pub fn formula(&self, logic: &Logic) -> Result<Term> {
        logic.forall(&self.parameters, logic.implies(self.requires, self.shows)?)
    }
}

/// The statements from their source, with proofs that wait in the archive.
fn state_together(theory: &Theory<'_>, group: &[TheoremId], first: &Stored) -> Result<Vec<Proved>> {
    let members = group.iter().zip(first.slot..).map(|(id, slot)| {
        let source = theory.program.statement(*id);
        let mut translator = Translator::new(theory, source.header.keyword.file, &source.locals);
        let statement = Statement::new(&mut translator, &theory.logic, source)?;
        let formula = theory.logic.implies(statement.requires, statement.shows)?;
        let stored = Stored { slot, ..first.clone() };
        Ok(Proved {
            formula,
            proof: Proof::Stored(stored, statement.parameters.clone(), formula, OnceCell::new()),
            parameters: statement.parameters,
            patterns: statement.patterns,
            status: translator.status,
            records: Vec::new(),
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
    let (mut scripts, mut claims, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for (&id, source) in group.iter().zip(&sources) {
        let mut script = Script::new(theory, source.header.keyword.file, &source.locals, options);
        let Statement { parameters, requires, shows, metric, patterns } =
            Statement::new(&mut script.translator, logic, source)?;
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
            formula: claim.formula,
            proof: Proof::Known(theorem),
            parameters: claim.parameters,
            patterns,
            status,
            records: script.records,
        })
    });
    proved.collect()
}
