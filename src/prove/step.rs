//! One step of a proof: its hints become a search, and the search's end becomes a report.

use super::Status;
use super::fuel::Fuel;
use super::lemma::{Lemma, Schema, Use, slot_bit};
use super::operator::{Operator, Role};
use super::script::{Goal, Script, Wording};
use super::search::{Failure, Hints, SEARCH_STEPS, Success, Task};
use super::symbols::MISSING;

use crate::elaborate::tree::{Expr, Hint, HintKind};
use crate::syntax::Span;
use excert_kernel::{Claim, Error, Op, Result, Term, Theorem, Type};
use std::rc::Rc;

impl Script<'_> {
    /// Proves a goal by written hints.
    pub fn step(&mut self, place: Span, written: &[Hint], goal: &Goal) -> Result<Theorem> {
        if let Some(inquiry) = &self.theory.inquiry {
            if inquiry.places.contains(&place) {
                self.advise(inquiry, place, written, goal);
            }
            return self.gap(goal, Status::Open);
        }
        if written.iter().any(|hint| matches!(hint.kind, HintKind::Todo)) {
            let problem = self.describe_hole(place, goal);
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
        let outcome = self.attempt(hints, goal.formula, SEARCH_STEPS).or_else(|failure| {
            // Unfolding is what uses up a budget, and the goal may hold whatever a program returns.
            let strayed = matches!(&failure, Failure::Open(open) if open.spent.is_some());
            if !(hints.auto && strayed) {
                return Err(failure);
            }
            let patient = Hints { patient: true, ..hints.clone() };
            self.attempt(&patient, goal.formula, SEARCH_STEPS / 4).or(Err(failure))
        });
        self.record(place, goal, outcome.as_ref().ok());
        if let (Ok(success), Wording::Claim(_) | Wording::Link(..)) = (&outcome, &goal.wording) {
            self.warn_of_unused(written, goal.formula, success)?;
        }
        outcome.map(|success| success.theorem).or_else(|failure| {
            let problem = self.explain(place, hints, written, goal, &failure)?;
            self.report(problem);
            self.gap(goal, Status::Failed)
        })
    }

    /// A gap counts against the whole proof, even if no later step uses it.
    fn gap(&mut self, goal: &Goal, status: Status) -> Result<Theorem> {
        self.status = self.status.max(status);
        self.theory.gap(goal.formula, status)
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
        let mut scope = theory.scope(self.module);
        scope.imports = self.wider_scope.as_deref().unwrap_or(scope.imports);
        for known in self.knowledge.selections() {
            let fuel = Fuel::new(steps);
            let task = Task::new(self.logic, &theory.library, scope, hints, &fuel);
            outcome = task.prove(&known, goal);
            self.steps_taken.set(self.steps_taken.get() + steps.saturating_sub(fuel.left()));
            if let Ok(_) | Err(Failure::Kernel(_)) = outcome {
                break;
            }
        }
        outcome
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
                let op = Op::Defined(theory.symbols.constant(*def)?);
                theory.library.definition(op).map(|definition| &definition.equation)
            }
            HintKind::Theorem(id, _) => match self.hypotheses.iter().find(|h| h.theorem == *id) {
                Some(hypothesis) => Some(&hypothesis.lemma),
                None => theory.theorems.get(id).map(|(lemma, _)| lemma),
            },
            HintKind::Have(local, _) => self.haves.get(local),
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
                HintKind::Def(def, arguments) => (arguments, theory.def_statuses.get(def)),
                HintKind::Theorem(id, arguments) => {
                    (arguments, theory.theorems.get(id).map(|(_, status)| status))
                }
                HintKind::Have(_, arguments) => (arguments, None),
                HintKind::Algebra | HintKind::Auto | HintKind::Todo => continue,
            };
            self.status = status.map_or(self.status, |&status| self.status.max(status));
            if let HintKind::Def(def, _) = hint.kind
                && arguments.iter().all(Option::is_none)
            {
                hints.unfold.push(Op::Defined(theory.symbols.constant(def)?));
                continue;
            }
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
        let Some((own, Claim { parameters, metric, .. })) = &self.subject else { return Ok(()) };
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
}
