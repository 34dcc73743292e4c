//! What a step looks like to its reader: its record for `replay`, and the report of its failure.

use super::lemma::{Lemma, Schema, Use};
use super::script::{Goal, Script, Wording};
use super::search::{Failure, Hints, Instance, OpenCase, SEARCH_STEPS, Success};
use super::show::{Names, Printer};
use super::{InstanceRecord, StepRecord, difference};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::Hint;
use crate::syntax::Span;
use excert_kernel::{Error, Op, Result, Term};
use std::rc::Rc;

/// How many assumptions, and how many results, a `todo` lists.
const MOST_KNOWN: usize = 16;
/// How many instances are examined for a condition that fails.
const MOST_OBSTACLES: usize = 6;

impl Script<'_> {
    /// The source text at a span, on one line.
    pub fn quote(&self, span: Span) -> String {
        let lines = self.theory.program.text(span).lines();
        let code =
            lines.flat_map(|line| line.split("--").next().unwrap_or_default().split_whitespace());
        code.collect::<Vec<_>>().join(" ")
    }

    fn goal_text(&self, goal: &Goal) -> String {
        match goal.wording {
            Wording::Claim(claim) => self.quote(claim.span),
            Wording::Link(left, relation, right) => {
                [left.span, relation, right.span].map(|span| self.quote(span)).join(" ")
            }
            Wording::Duty(..) => self.printer().show(goal.formula),
        }
    }

    fn describe_goal(&self, problem: Problem, goal: &Goal) -> Problem {
        match goal.wording {
            Wording::Link(left, _, right) => problem
                .note(format!("left:  {}", self.quote(left.span)))
                .note(format!("right: {}", self.quote(right.span))),
            Wording::Duty(..) if goal.formula == Term::FALSE => problem,
            _ => problem.note(format!("goal: {}", self.goal_text(goal))),
        }
    }

    /// Names for terms, with those that `let` has given to compound ones.
    fn names_with_lets(&self) -> Names {
        let (logic, mut names) = (self.logic, self.translator.names.clone());
        for (term, name) in &self.knowledge.lets {
            let forms = [Ok(*term), logic.normal_form(*term)].into_iter().flatten();
            forms
                .filter(|&form| !logic.arguments(form).is_empty())
                .for_each(|f| names.give(f, name));
        }
        names
    }

    pub fn show_with_lets(&self, term: Term) -> String {
        Printer::new(self.theory, self.module, &self.names_with_lets()).show(term)
    }

    /// The goal of a `todo`, and all that its proof could use without citing anything.
    pub fn describe_hole(&self, place: Span, goal: &Goal) -> Problem {
        let (logic, names) = (self.logic, self.names_with_lets());
        let problem = Problem::new(Code::Open, place, "this proof has a hole");
        let mut problem = self.describe_goal(problem, goal);
        let mut printer = Printer::new(self.theory, self.module, &names);
        let mut known = Vec::new();
        for &fact in self.knowledge.assumptions.iter().rev().take(MOST_KNOWN).rev() {
            known.extend(logic.conjuncts(logic.claim(fact)).iter().map(|&x| printer.show(x)));
        }
        for &fact in self.knowledge.results.iter().rev().take(MOST_KNOWN).rev() {
            let have = self.haves.values().find(|lemma| lemma.proved() == Some(fact));
            let name = have.and_then(|lemma| lemma.name.as_ref()).map(|name| format!("{name}: "));
            known.push(name.unwrap_or_default() + &printer.show(logic.claim(fact)));
        }
        problem.notes.extend(known.into_iter().map(|fact| format!("known: {fact}")));
        let counts = [&self.knowledge.assumptions, &self.knowledge.results].map(Vec::len);
        let earlier: usize = counts.iter().map(|count| count.saturating_sub(MOST_KNOWN)).sum();
        problem.notes.extend((earlier > 0).then(|| format!("known: {earlier} earlier facts too")));
        for hypothesis in self.hypotheses.iter().filter(|hypothesis| hypothesis.usable) {
            let source = self.theory.program.statement(hypothesis.theorem);
            let metric: Vec<_> = source.decreases.iter().map(|e| self.quote(e.span)).collect();
            let (name, metric) = (&source.header.name, metric.join(", "));
            problem.notes.push(format!("by induction: `{name}`, wherever `{metric}` is smaller"));
        }
        problem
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
        for case in success.iter().flat_map(|success| success.cases(logic)) {
            let case = printer.show(case);
            record.cases.extend((!record.cases.contains(&case)).then_some(case));
        }
        for Instance { lemma, values, theorem } in
            success.iter().flat_map(|success| success.instances(logic))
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
        &mut self,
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
        let sides = match goal.wording {
            Wording::Link(left, _, right) => Some((left, right)),
            Wording::Claim(claim) => difference::sides(claim),
            Wording::Duty(..) => None,
        };
        if let Some((left, right)) = sides {
            self.point_at_difference(&mut problem, left, right);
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
        let (names, mut notes) = (self.names_with_lets(), Vec::new());
        let mut printer = Printer::new(self.theory, self.module, &names);
        if let Some((Instance { lemma, values, .. }, condition)) = self.obstacle(open, hints, goal)
        {
            let citation = printer.citation(lemma.name.as_deref().unwrap_or_default(), values);
            notes.push(format!(
                "`{citation}` needs `{}`, which was not proved",
                printer.show(condition)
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

    /// A cited instance with the condition that stands in its way: at best one that would close the step.
    fn obstacle<'o>(
        &self,
        open: &'o OpenCase,
        hints: &Hints,
        goal: Term,
    ) -> Option<(&'o Instance, Term)> {
        let logic = self.logic;
        let holds = |formula: Term| self.attempt(hints, formula, SEARCH_STEPS / 30).is_ok();
        let mut fallback = None;
        for instance in open.blocked.iter().take(MOST_OBSTACLES) {
            let (premises, conclusion) =
                logic.premises_and_conclusion(logic.claim(instance.theorem));
            let mut conditions = premises.into_iter().flat_map(|premise| logic.conjuncts(premise));
            let is_trivial = logic.normal_form(conclusion) == Ok(Term::TRUE);
            let Some(condition) = conditions.find(|&c| !is_trivial && !holds(c)) else { continue };
            if logic.implies(conclusion, goal).is_ok_and(holds) {
                return Some((instance, condition));
            }
            let is_circular = self.hypotheses.iter().any(|h| Rc::ptr_eq(&h.lemma, &instance.lemma));
            fallback = fallback.or((!is_circular).then_some((instance, condition)));
        }
        fallback.filter(|_| !hints.auto)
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
            let lemma = Lemma::new(logic, None, unguarded, schema.lemma.variables.len())?;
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
