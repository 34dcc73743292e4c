//! One step of a proof: its hints become a search, and the search's end becomes a report.

use super::lemma::{Lemma, Schema, Use, slot_bit};
use super::library::{Operator, Role};
use super::script::{Goal, Script, Wording};
use super::search::{Failure, Hints, Instance, OpenCase, SEARCH_STEPS, Success, Task};
use super::symbols::MISSING;
use super::{InstanceRecord, Status, StepRecord};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Expr, Hint, HintKind};
use crate::syntax::Span;
use excert_kernel::{Error, Op, Result, Term, Theorem, Type};
use std::rc::Rc;

impl Script<'_> {
    /// Proves a goal by written hints.
    pub fn step(&mut self, place: Span, written: &[Hint], goal: &Goal) -> Result<Theorem> {
        if written.iter().any(|hint| matches!(hint.kind, HintKind::Todo)) {
            let problem = Problem::new(Code::Open, place, "this proof has a hole");
            let problem = self.describe_goal(problem, goal);
            self.report(problem);
            self.record(place, goal, None);
            return self.theory.gap(goal.formula, Status::Open);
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
        let outcome = self.attempt(hints, goal.formula, SEARCH_STEPS);
        self.record(place, goal, outcome.as_ref().ok());
        outcome.map(|success| success.theorem).or_else(|failure| {
            let problem = self.explain(place, hints, written, goal, &failure)?;
            self.report(problem);
            self.theory.gap(goal.formula, Status::Failed)
        })
    }

    /// Searches without reporting anything.
    pub fn attempt(
        &self,
        hints: &Hints,
        goal: Term,
        steps: usize,
    ) -> std::result::Result<Success, Failure> {
        let (theory, mut outcome) = (self.theory, Err(Failure::Kernel(MISSING)));
        let hints = &Hints {
            schemas: [&hints.schemas[..], &self.recursive_calls].concat(),
            ..hints.clone()
        };
        for known in self.knowledge.selections() {
            let task =
                Task::new(self.logic, &theory.library, theory.scope(self.module), hints, steps);
            outcome = task.prove(&known, goal);
            if let Ok(_) | Err(Failure::Kernel(_)) = outcome {
                break;
            }
        }
        outcome
    }

    pub fn hints(&mut self, written: &[Hint]) -> Result<Hints> {
        let (logic, theory) = (self.logic, self.theory);
        let mut hints = Hints::default();
        for hint in written {
            let (lemma, arguments) = match &hint.kind {
                HintKind::Algebra | HintKind::Todo => continue,
                HintKind::Auto => {
                    self.add_induction(&mut hints)?;
                    hints.auto = true;
                    continue;
                }
                HintKind::Def(def, _)
                    if self.translator.group.iter().any(|(member, _)| member == def) =>
                {
                    continue;
                }
                HintKind::Def(def, arguments) => {
                    let op = Op::Defined(theory.symbols.constant(*def)?);
                    self.status = self.status.max(*theory.def_statuses.get(def).ok_or(MISSING)?);
                    if arguments.iter().all(Option::is_none) {
                        hints.unfold.push(op);
                        continue;
                    }
                    (theory.library.definition(op).ok_or(MISSING)?.equation.clone(), arguments)
                }
                HintKind::Theorem(id, arguments) => {
                    match self.hypotheses.iter().find(|h| h.theorem == *id) {
                        Some(hypothesis) => (hypothesis.lemma.clone(), arguments),
                        None => {
                            let (lemma, status) = theory.theorems.get(id).ok_or(MISSING)?;
                            self.status = self.status.max(*status);
                            (lemma.clone(), arguments)
                        }
                    }
                }
                HintKind::Have(local, arguments) => {
                    (self.haves.get(local).ok_or(MISSING)?.clone(), arguments)
                }
            };
            let values = arguments.iter().map(|argument: &Option<Expr>| {
                argument.as_ref().map(|e| self.translator.term(e)).transpose()
            });
            let given = lemma
                .bound_to(logic, &values.collect::<Result<Vec<_>>>()?)?
                .unwrap_or_else(|| lemma.unbound());
            let calls = match hint.kind {
                HintKind::Def(..) => vec![logic.argument(lemma.conclusion(logic), 0)],
                _ => lemma.calls(logic).into_iter().map(|call| call.term).collect(),
            };
            let congruence = Operator::new(logic, &lemma, Role::Congruence);
            hints.congruences.extend(congruence.map(|(op, operator)| (op, Rc::new(operator))));
            hints.schemas.push(Rc::new(Schema::new(&lemma, Use::Cited, given, vec![calls])));
        }
        Ok(hints)
    }

    /// Offers the induction hypotheses: wherever their calls occur, and a few steps down each integer.
    fn add_induction(&self, hints: &mut Hints) -> Result<()> {
        let logic = self.logic;
        let Some((own, parameters, metric)) = &self.subject else { return Ok(()) };
        let measured =
            |&parameter: &Term| metric.iter().any(|&entry| logic.occurs(parameter, entry));
        (hints.parameters, hints.metric) = (parameters.clone(), metric.clone());
        hints.subjects = parameters.iter().copied().filter(measured).collect();
        let structural = hints.is_structural(logic);
        for hypothesis in self.hypotheses.iter().filter(|hypothesis| hypothesis.usable) {
            let (lemma, is_own) = (&hypothesis.lemma, hypothesis.theorem == *own);
            if is_own {
                hints.own_hypothesis =
                    Some(Rc::new(Schema::new(lemma, Use::Induction, lemma.unbound(), Vec::new())));
            }
            let mut offer = |values: &[Option<Term>], triggers: Vec<Vec<Term>>, least: usize| {
                let Some(given) = lemma.bound_to(logic, values)? else { return Ok(()) };
                // The theorem is about its sums, or else its newest definition. Other calls, such as
                // the one that measures its argument, occur where no induction is meant.
                let newest = |trigger: &Vec<Term>| {
                    trigger
                        .iter()
                        .map(|&call| {
                            let is_sum = logic
                                .arguments(call)
                                .iter()
                                .any(|&part| logic.op(part) == Op::Lambda);
                            (
                                is_sum,
                                if let Op::Defined(constant) = logic.op(call) {
                                    constant
                                } else {
                                    0
                                },
                            )
                        })
                        .max()
                };
                let principal = triggers.iter().map(newest).max().flatten();
                let (eager, others) = triggers
                    .into_iter()
                    .partition(|trigger| structural || newest(trigger) == principal);
                for (triggers, reluctance) in [(eager, least), (others, 2)] {
                    let schema = Schema {
                        reluctance,
                        ..Schema::new(lemma, Use::Induction, given.clone(), triggers)
                    };
                    hints.schemas.extend((!schema.triggers.is_empty()).then(|| Rc::new(schema)));
                }
                Ok::<_, Error>(())
            };
            let matched = lemma.calls(logic).iter().fold(0, |all, call| all | call.slots);
            let unmatched = parameters
                .iter()
                .enumerate()
                .map(|(slot, &x)| (is_own && matched & slot_bit(slot) == 0).then_some(x));
            let unchanged: Vec<_> =
                parameters.iter().map(|x| (!measured(x)).then_some(*x)).collect();
            let settled = (0..unchanged.len())
                .filter(|&slot| unchanged[slot].is_some())
                .fold(0, |all, slot| all | slot_bit(slot));
            if is_own && settled != 0 {
                offer(&unchanged, lemma.triggers(logic, settled), 0)?;
            }
            offer(&unmatched.collect::<Vec<_>>(), lemma.triggers(logic, 0), 0)?;
            let integers = parameters
                .iter()
                .filter(|&x| is_own && logic.type_of(*x) == Type::INT && measured(x));
            for &parameter in integers {
                let first = metric
                    .iter()
                    .find(|&&entry| logic.occurs(parameter, entry))
                    .copied()
                    .unwrap_or(parameter);
                let slope = super::arithmetic::algebra::coefficient(
                    &*logic.polynomial(first)?,
                    parameter,
                    1,
                )?;
                let op = if slope.constant_part().sign().is_lt() { Op::Add } else { Op::Subtract };
                // Further steps pin down sums whose term depends on the bound.
                for steps in 1..=3 {
                    let moved = logic.build(op, &[parameter, logic.int(steps as i64)?])?;
                    let values: Vec<_> = parameters
                        .iter()
                        .map(|&x| Some(if x == parameter { moved } else { x }))
                        .collect();
                    offer(&values, vec![Vec::new()], steps)?;
                }
            }
        }
        Ok(())
    }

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

    fn describe_goal(&self, problem: Problem, goal: &Goal) -> Problem {
        match goal.wording {
            Wording::Link(left, _, right) => problem
                .note(format!("left:  {}", self.quote(left)))
                .note(format!("right: {}", self.quote(right))),
            Wording::Duty(..) if goal.formula == Term::FALSE => problem,
            _ => problem.note(format!("goal: {}", self.goal_text(goal))),
        }
    }

    fn record(&mut self, place: Span, goal: &Goal, success: Option<&Success>) {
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

    fn explain(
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
        if let Wording::Duty(..) = goal.wording {
            let (mut printer, assumptions) = (self.printer(), self.knowledge.assumptions.iter());
            let known = assumptions
                .map(|&fact| self.logic.claim(fact))
                .flat_map(|fact| self.logic.conjuncts(fact));
            let known: Vec<_> = known
                .filter(|&fact| self.logic.op(fact) != Op::Forall)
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
