//! One step of a proof: its hints become a search, and the search's end becomes a report.

use super::explainer::Tried;
use super::runs::{Study, laws_of_calls};
use super::script::{Goal, Script, Wording};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Expr, Hint, HintKind};
use crate::syntax::Span;
use crate::translate::{MISSING, Status};
use excert_kernel::{Op, Result, Term, Theorem, Type};

use excert_prover::{Hints, Lemma, Logic, Schema, Success, budget::QUICK_STEPS};
use std::rc::Rc;

impl Script<'_> {
    /// Proves a goal by written hints.
    pub fn step(&mut self, place: Span, written: &[Hint], goal: &Goal) -> Result<Theorem> {
        self.place = place;
        if let Some(inquiry) = self.theory.inquiry {
            inquiry.visit(self, place, written, goal);
            return self.gap(goal, Status::Open);
        }
        if written.iter().any(|hint| matches!(hint.kind, HintKind::Todo)) {
            let problem = self.theory.explainer.hole(self, place, goal);
            self.report(problem);
            self.record(place, goal, None);
            return self.gap(goal, Status::Open);
        }
        let mut hints = self.hints(written)?;
        hints.auto |= matches!(goal.wording, Wording::Duty(..));
        self.search(place, &hints, written, goal)
    }

    pub fn search(
        &mut self,
        place: Span,
        hints: &Hints,
        written: &[Hint],
        goal: &Goal,
    ) -> Result<Theorem> {
        let outer = std::mem::replace(&mut self.place, place);
        let may_induct = !matches!(goal.wording, Wording::Duty(..));
        let study = if may_induct { self.study_runs(hints, goal.formula)? } else { None };
        let (is_studied, mut obstacle) = (study.is_some(), None);
        let outcome = match study {
            Some(Study::Proved(success)) => Ok(success),
            Some(Study::Stuck(found @ Some(_))) => {
                obstacle = found;
                self.attempt(hints, goal.formula, QUICK_STEPS)
            }
            Some(Study::Stuck(None)) => {
                let unfold = [hints.unfold.clone(), self.theory.loops_in(goal.formula)].concat();
                self.attempt_fully(&Hints { unfold, ..hints.clone() }, goal.formula, true)
            }
            None => self.attempt_fully(hints, goal.formula, may_induct),
        };
        self.record(place, goal, outcome.as_ref().ok());
        for (id, lemma) in &self.theory.unproved {
            let is_used = |success: &Success| {
                success.instances(self.logic).any(|used| Rc::ptr_eq(&used.lemma, lemma))
            };
            self.leaned_on.extend(outcome.as_ref().is_ok_and(is_used).then_some(*id));
        }
        if let (Ok(success), Wording::Claim(_) | Wording::Link(..)) = (&outcome, &goal.wording)
            && !is_studied
        {
            self.warn_of_unused(written, goal.formula, success)?;
        }
        let theorem = outcome.map(|success| success.theorem).or_else(|failure| {
            let tried = Tried { place, goal, written, hints, obstacle };
            let problem = match self.trial() {
                Some(_) => Problem::new(Code::Step, place, "this guess was not proved"),
                None => self.theory.explainer.failure(self, &tried, &failure)?,
            };
            self.report(problem);
            self.knowledge.failures += 1;
            self.gap(goal, Status::Failed)
        });
        self.place = outer;
        theorem
    }

    /// A gap counts against the whole proof, even if no later step uses it.
    fn gap(&mut self, goal: &Goal, status: Status) -> Result<Theorem> {
        self.status = self.status.max(status);
        self.theory.gap(goal.formula, status)
    }

    /// What a hint cites, unless it is a keyword or a definition that is still being made.
    pub fn lemma_of(&self, hint: &HintKind) -> Result<Option<Rc<Lemma>>> {
        let (theory, group) = (self.theory, &self.translator.group);
        let lemma = match hint {
            HintKind::Algebra | HintKind::Auto | HintKind::Todo => return Ok(None),
            HintKind::Def(def, _) if group.iter().any(|member| member.0 == *def) => {
                return Ok(None);
            }
            HintKind::Def(def, _) => {
                let op = Op::Defined(theory.symbols().constant(*def)?);
                theory.library.definition(op).map(|definition| &definition.equation)
            }
            HintKind::Theorem(id, _) => match self.hypotheses.iter().find(|h| h.theorem == *id) {
                Some(hypothesis) => Some(&hypothesis.lemma),
                None => theory.theorems.get(id).map(|(lemma, _)| lemma),
            },
            HintKind::Have(local, _) => self.haves.get(local),
            HintKind::Completeness(_) => return completeness(self.logic).map(Some),
        };
        lemma.cloned().map(Some).ok_or(MISSING)
    }

    pub fn hints<'h>(&mut self, written: impl IntoIterator<Item = &'h Hint>) -> Result<Hints> {
        let (logic, theory) = (self.logic, self.theory);
        let mut hints = Hints::default();
        for hint in written {
            if let HintKind::Auto = hint.kind {
                self.add_induction(&mut hints)?;
                hints.auto = true;
            }
            let Some(lemma) = self.lemma_of(&hint.kind)? else { continue };
            let (arguments, status) = match &hint.kind {
                HintKind::Def(def, arguments) => (arguments, theory.ledger.def_status(*def)),
                HintKind::Theorem(id, arguments) => {
                    (arguments, theory.theorems.get(id).map(|(_, status)| *status))
                }
                HintKind::Have(_, arguments) | HintKind::Completeness(arguments) => {
                    (arguments, None)
                }
                HintKind::Algebra | HintKind::Auto | HintKind::Todo => continue,
            };
            self.status = status.map_or(self.status, |status| self.status.max(status));
            if let HintKind::Def(def, _) = hint.kind
                && theory.loop_of(Op::Defined(theory.symbols().constant(def)?)).is_some()
            {
                for (law, _) in
                    laws_of_calls(theory.program).filter_map(|id| theory.theorems.get(&id))
                {
                    hints.schemas.extend(Schema::law(logic, law, Vec::new(), false).map(Rc::new));
                }
            }
            if let HintKind::Def(def, _) = hint.kind
                && arguments.iter().all(Option::is_none)
            {
                hints.unfold.push(Op::Defined(theory.symbols().constant(def)?));
                // With no argument to tell the kind of program, a name that serves both stands for both.
                let twin = theory.program.runs_in(self.module).and_then(|runs| runs.on_runs(def));
                let twin = twin.and_then(|twin| theory.symbols().constant(twin).ok());
                hints.unfold.extend(twin.map(Op::Defined));
                continue;
            }
            let values = arguments.iter().map(|argument: &Option<Expr>| {
                argument.as_ref().map(|e| self.translator.term(e)).transpose()
            });
            let given = lemma
                .bound_to(logic, &values.collect::<Result<Vec<_>>>()?)?
                .unwrap_or_else(|| lemma.unbound());
            match hint.kind {
                HintKind::Def(..) => hints.cite_at(
                    logic,
                    &lemma,
                    given,
                    vec![logic.argument(lemma.conclusion(logic), 0)],
                ),
                _ => hints.cite(logic, &lemma, given),
            }
        }
        Ok(hints)
    }

    fn add_induction(&self, hints: &mut Hints) -> Result<()> {
        let Some((own, claim)) = &self.subject else { return Ok(()) };
        hints.induct(self.logic, claim);
        for hypothesis in self.hypotheses.iter().filter(|hypothesis| hypothesis.usable) {
            match hypothesis.theorem == *own {
                true => hints.add_own_hypothesis(self.logic, &hypothesis.lemma)?,
                false => hints.add_hypothesis(self.logic, &hypothesis.lemma)?,
            }
        }
        Ok(())
    }

    fn record(&mut self, place: Span, goal: &Goal, success: Option<&Success>) {
        if self.options.record {
            let record = self.theory.explainer.step(self, place, goal, success);
            self.records.extend(record);
        }
    }
}

/// The kernel's fact about the reals, for any set, member and bound.
fn completeness(logic: &Logic) -> Result<Rc<Lemma>> {
    let empty = logic.lambda(&[logic.fresh(Type::REAL)?], Term::FALSE)?;
    let set = logic.fresh(logic.type_of(empty))?;
    let fact = logic.meaning(logic.build(Op::Counterexample, &[set])?)?;
    Lemma::new(logic, Some("prelude.completeness".into()), logic.generalise(&[set], fact)?, 3)
}
