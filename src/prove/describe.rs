//! What a step looks like to its reader: its record for `replay`, and the report of its failure.

use super::lemma::{Lemma, Schema, Use};
use super::script::{Goal, Script, Wording};
use super::search::{Failure, Hints, Instance, OpenCase, SEARCH_STEPS, Success};
use super::{InstanceRecord, StepRecord};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::Hint;
use crate::syntax::Span;
use excert_kernel::{Error, Op, Result, Term};
use std::rc::Rc;

impl Script<'_> {
    /// The source text at a span, on one line.
    fn quote(&self, span: Span) -> String {
        let lines = self.theory.program.text(span).lines();
        let code =
            lines.flat_map(|line| line.split("--").next().unwrap_or_default().split_whitespace());
        code.collect::<Vec<_>>().join(" ")
    }

    fn goal_text(&self, goal: &Goal) -> String {
        match goal.wording {
            Wording::Claim(span) => self.quote(span),
            Wording::Link(left, relation, right) => {
                [left, relation, right].map(|span| self.quote(span)).join(" ")
            }
            Wording::Duty(..) => self.printer().show(goal.formula),
        }
    }

    pub fn describe_goal(&self, problem: Problem, goal: &Goal) -> Problem {
        match goal.wording {
            Wording::Link(left, _, right) => problem
                .note(format!("left:  {}", self.quote(left)))
                .note(format!("right: {}", self.quote(right))),
            Wording::Duty(..) if goal.formula == Term::FALSE => problem,
            _ => problem.note(format!("goal: {}", self.goal_text(goal))),
        }
    }

    pub fn record(&mut self, place: Span, goal: &Goal, success: Option<&Success>) {
        if !self.options.record
            || goal.formula == Term::FALSE
                && matches!(goal.wording, Wording::Duty(..))
                && success.is_some()
        {
            return;
        }
        let (logic, mut printer) = (self.logic, self.printer());
        let mut record = StepRecord {
            place,
            goal: self.goal_text(goal),
            proved: success.is_some(),
            cases: Vec::new(),
            instances: Vec::new(),
        };
        for &case in success.iter().flat_map(|success| &success.cases) {
            let case = printer.show(case);
            record.cases.extend((!record.cases.contains(&case)).then_some(case));
        }
        for Instance { lemma, values, theorem } in
            success.iter().flat_map(|success| &success.instances)
        {
            let citation = printer.citation(lemma.name.as_deref().unwrap_or_default(), values);
            if record.instances.iter().all(|other| other.citation != citation) {
                let (premises, conclusion) = logic.premises_and_conclusion(logic.claim(*theorem));
                // A definition that was unfolded at a constructor reads better with its case picked.
                let decided = |part: Term| {
                    matches!(
                        (logic.op(part), logic.op(logic.argument(part, 0))),
                        (Op::Is(_), Op::Construct(_))
                    )
                };
                let picks = logic.subterms(conclusion, |_| true).into_iter().any(decided);
                let conclusion = if picks {
                    logic.normal_form(conclusion).unwrap_or(conclusion)
                } else {
                    conclusion
                };
                let conditions = premises.into_iter().flat_map(|premise| logic.conjuncts(premise));
                let side_conditions = conditions.map(|condition| printer.show(condition)).collect();
                record.instances.push(InstanceRecord {
                    citation,
                    statement: printer.show(conclusion),
                    side_conditions,
                });
            }
        }
        self.records.push(record);
    }

    pub fn explain(
        &self,
        place: Span,
        hints: &Hints,
        written: &[Hint],
        goal: &Goal,
        failure: &Failure,
    ) -> Result<Problem> {
        let mut problem = match (&goal.wording, failure) {
            (_, Failure::Kernel(error @ Error::Limit(_))) => {
                return Ok(Problem::new(Code::Limit, place, error.to_string()));
            }
            (Wording::Duty(code, span, message), _) => Problem::new(*code, *span, message),
            (Wording::Link(..), _) => {
                Problem::new(Code::Step, place, "this step of the calculation was not proved")
            }
            (Wording::Claim(_), _) => Problem::new(Code::Step, place, "this step was not proved"),
        };
        if let Some(complaint) = self.circular_citation(hints, goal.formula)? {
            (problem.code, problem.message) = (Code::Termination, complaint);
        }
        problem = self.describe_goal(problem, goal);
        if !written.is_empty() {
            let cited: Vec<_> = written.iter().map(|hint| self.quote(hint.span)).collect();
            problem = problem.note(format!("cited: {}", cited.join(", ")));
        }
        if let Wording::Duty(code, ..) = goal.wording {
            // The arms that were passed say less than the missing patterns do.
            let is_passed_arm = |fact: Term| {
                let parts = self.logic.subterms(fact, |_| true);
                code == Code::Cases && parts.iter().any(|&x| matches!(self.logic.op(x), Op::Is(_)))
            };
            let (mut printer, assumptions) = (self.printer(), self.knowledge.assumptions.iter());
            let known = assumptions
                .map(|&fact| self.logic.claim(fact))
                .flat_map(|fact| self.logic.conjuncts(fact));
            let known: Vec<_> = known
                .filter(|&fact| self.logic.op(fact) != Op::Forall && !is_passed_arm(fact))
                .map(|fact| printer.show(fact))
                .collect();
            problem
                .notes
                .extend((!known.is_empty()).then(|| format!("known here: {}", known.join(", "))));
        }
        match failure {
            Failure::Open(_) if problem.code == Code::Termination => {}
            Failure::Open(open) => {
                problem.notes.extend(self.describe_open(open, hints, goal.formula))
            }

            Failure::Kernel(error) => problem.notes.push(format!(
                "the kernel refused the proof that was found ({error}); this is a bug in excert"
            )),
        }
        Ok(problem)
    }

    fn describe_open(&self, open: &OpenCase, hints: &Hints, goal: Term) -> Vec<String> {
        let (mut printer, mut notes) = (self.printer(), Vec::new());
        for (Instance { lemma, values, .. }, condition) in
            open.blocked.iter().take(if hints.auto { 0 } else { 1 })
        {
            let citation = printer.citation(lemma.name.as_deref().unwrap_or_default(), values);
            notes.push(format!(
                "`{citation}` needs `{}`, which was not proved",
                printer.show(*condition)
            ));
        }
        if hints.auto && !open.remainder.decisions.is_empty() {
            let cases = open
                .remainder
                .decisions
                .iter()
                .take(8)
                .map(|&(formula, holds)| printer.show_literal(formula, holds));
            notes.push(format!("open case: {}", cases.collect::<Vec<_>>().join(", ")));
        }
        let normal = |formula: Term| self.logic.normal_form(formula).ok();
        if hints.auto && normal(open.remainder.goal) != normal(goal) {
            notes.push(format!("left to show: {}", printer.show(open.remainder.goal)));
        }
        notes.extend(open.spent.map(|budget| {
            format!("the search stopped at its budget of {budget}; a smaller step may go through")
        }));
        notes
    }

    /// If the step fails because a theorem cites itself where its metric is not known to fall, says so.
    fn circular_citation(&self, hints: &Hints, goal: Term) -> Result<Option<String>> {
        let logic = self.logic;
        for (place, schema) in
            hints.schemas.iter().enumerate().filter(|(_, schema)| schema.usage == Use::Cited)
        {
            let Some(hypothesis) =
                self.hypotheses.iter().find(|h| Rc::ptr_eq(&h.lemma, &schema.lemma))
            else {
                continue;
            };
            let name = schema.lemma.name.as_deref().unwrap_or_default();
            if !hypothesis.usable {
                return Ok(Some(format!(
                    "to cite `{name}` in its own proof or group, each theorem needs a `decreases`"
                )));
            }
            let Some((falls, claim)) = logic.operands(Op::Implies, schema.lemma.statement) else {
                continue;
            };
            if schema.given.is_complete() {
                let falls = schema.given.apply(logic, falls)?;
                if self.attempt(hints, falls, SEARCH_STEPS / 10).is_err() {
                    let needed = self.printer().show(falls);
                    return Ok(Some(format!(
                        "`{name}` is cited where its `decreases` is not known to fall: that needs `{needed}`"
                    )));
                }
                continue;
            }
            // See whether the step would go through if the metric did not have to fall.
            let unguarded = logic.assume(logic.forall(&schema.lemma.variables, claim)?)?;
            let lemma = Lemma::new(logic, None, unguarded, schema.lemma.variables.len(), false)?;
            let mut lax = hints.clone();
            lax.schemas[place] = Rc::new(Schema { lemma, ..(**schema).clone() });
            if self.attempt(&lax, goal, SEARCH_STEPS / 10).is_ok() {
                return Ok(Some(format!(
                    "`{name}` is needed where its `decreases` is not known to fall"
                )));
            }
        }
        Ok(None)
    }
}
