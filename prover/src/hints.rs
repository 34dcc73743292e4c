//! What one goal may use beyond the marked laws: facts, cited lemmas, and induction hypotheses.

use crate::arithmetic::algebra;
use crate::budget::INDUCTION_STRIDE;
use crate::library::{
    Bindings, Lemma, Library, Operator, Role, Schema, Scope, Use, calls, slot_bit, triggers,
};
use crate::logic::Logic;
use excert_kernel::{Claim, Op, Result, Term, Theorem, Type};
use std::rc::Rc;

/// Something that a step knows.
#[derive(Clone, Copy)]
pub struct Known {
    pub theorem: Theorem,
    /// Whether its terms are as promising as the goal's own.
    pub prominent: bool,
}

/// What a step may use beyond what it knows.
#[derive(Clone, Default)]
pub struct Hints {
    pub auto: bool,
    /// Whether to make the moves that are dear and seldom needed too.
    pub thorough: bool,
    /// Whether `auto` leaves recursive programs folded, but for those run on the induction's subject.
    pub keep_folded: bool,
    /// The definitions whose equation is cited for every call.
    pub unfold: Vec<Op>,
    pub schemas: Vec<Rc<Schema>>,
    /// The cited theorems that have the shape of a congruence.
    pub congruences: Vec<(Op, Rc<Operator>)>,
    /// The variables that the induction is on.
    pub subjects: Vec<Term>,
    /// All the parameters of the theorem being proved by induction.
    pub parameters: Vec<Term>,
    pub metric: Vec<Term>,
    /// The theorem being proved, at smaller arguments.
    pub own_hypothesis: Option<Rc<Schema>>,
}

impl Hints {
    /// Whether the induction follows the structure of a value.
    pub fn is_structural(&self, logic: &Logic) -> bool {
        self.metric.iter().any(|&entry| logic.op(entry) == Op::Size)
    }

    /// Whether a theorem or a definition is cited.
    pub(crate) fn cites(&self) -> bool {
        !self.unfold.is_empty() || self.schemas.iter().any(|schema| schema.usage == Use::Cited)
    }

    /// A theorem in a role: one that is cited, or else one that is marked.
    pub fn operator(
        &self,
        library: &Library,
        scope: Scope<'_>,
        op: Op,
        role: Role,
    ) -> Option<Rc<Operator>> {
        let cited =
            self.congruences.iter().find(|(other, _)| *other == op && role == Role::Congruence);
        cited.map(|(_, operator)| operator.clone()).or_else(|| library.operator(scope, op, role))
    }

    /// Whether this is the statement of a hint or of an induction hypothesis.
    pub(crate) fn has_schema(&self, statement: Term) -> bool {
        self.schemas.iter().any(|schema| schema.lemma.statement == statement)
    }

    /// Cites a theorem, with values for some of its variables. Any of its calls may be matched.
    pub fn cite(&mut self, logic: &Logic, lemma: &Rc<Lemma>, given: Bindings) {
        let patterns = calls(lemma, logic).into_iter().map(|call| call.term).collect();
        self.cite_at(logic, lemma, given, patterns);
    }

    /// Cites a theorem, to be matched only at these patterns.
    pub fn cite_at(
        &mut self,
        logic: &Logic,
        lemma: &Rc<Lemma>,
        given: Bindings,
        patterns: Vec<Term>,
    ) {
        let congruence = Operator::new(logic, lemma, Role::Congruence);
        self.congruences.extend(congruence.map(|(op, operator)| (op, Rc::new(operator))));
        self.schemas.push(Rc::new(Schema::new(lemma, Use::Cited, given, vec![patterns])));
    }

    /// Says which claim is being proved by induction. Its hypotheses are added after this.
    pub fn induct(&mut self, logic: &Logic, Claim { parameters, metric, .. }: &Claim) {
        let measured = |&x: &Term| metric.iter().any(|&entry| logic.occurs(x, entry));
        (self.parameters, self.metric) = (parameters.clone(), metric.clone());
        self.subjects = parameters.iter().copied().filter(measured).collect();
    }

    /// Offers the hypothesis about another claim of the same induction, wherever its calls occur.
    pub fn add_hypothesis(&mut self, logic: &Logic, lemma: &Rc<Lemma>) -> Result<()> {
        self.offer(logic, lemma, &[], triggers(lemma, logic, 0), 0)
    }

    /// Offers the hypothesis about the claim itself: wherever its calls occur, with the other
    /// parameters unchanged or not, and a few steps down each integer of the metric.
    pub fn add_own_hypothesis(&mut self, logic: &Logic, lemma: &Rc<Lemma>) -> Result<()> {
        self.own_hypothesis =
            Some(Rc::new(Schema::new(lemma, Use::Induction, lemma.unbound(), Vec::new())));
        let (parameters, subjects) = (self.parameters.clone(), self.subjects.clone());
        let keeping = |slots: u64| -> Vec<_> {
            let kept = |(slot, &x): (usize, &Term)| (slots & slot_bit(slot) != 0).then_some(x);
            parameters.iter().enumerate().map(kept).collect()
        };
        let unmeasured =
            (0..parameters.len()).filter(|&slot| !subjects.contains(&parameters[slot]));
        let unmeasured = unmeasured.fold(0, |all, slot| all | slot_bit(slot));
        if unmeasured != 0 {
            self.offer(logic, lemma, &keeping(unmeasured), triggers(lemma, logic, unmeasured), 0)?;
        }
        let matched = calls(lemma, logic).iter().fold(0, |all, call| all | call.slots);
        self.offer(logic, lemma, &keeping(!matched), triggers(lemma, logic, 0), 0)?;
        for &subject in subjects.iter().filter(|&&x| logic.type_of(x) == Type::INT) {
            let first = self.metric.iter().copied().find(|&entry| logic.occurs(subject, entry));
            let slope =
                algebra::coefficient(&*logic.polynomial(first.unwrap_or(subject))?, subject, 1)?;
            let op = if slope.constant_part().sign().is_lt() { Op::Add } else { Op::Subtract };
            for stride in 1..=INDUCTION_STRIDE {
                let moved = logic.build(op, &[subject, logic.int(stride as i64)?])?;
                let at = |&x: &Term| Some(if x == subject { moved } else { x });
                let values: Vec<_> = parameters.iter().map(at).collect();
                self.offer(logic, lemma, &values, vec![Vec::new()], stride)?;
            }
        }
        Ok(())
    }

    fn offer(
        &mut self,
        logic: &Logic,
        lemma: &Rc<Lemma>,
        values: &[Option<Term>],
        triggers: Vec<Vec<Term>>,
        first_level: usize,
    ) -> Result<()> {
        let Some(given) = lemma.bound_to(logic, values)? else { return Ok(()) };
        // A claim is about its sums, or else its newest definition. Its other calls, such as the one
        // that measures its argument, also occur where no induction is meant, so they wait.
        let rank = |&call: &Term| {
            let is_sum = logic.arguments(call).iter().any(|&part| logic.op(part) == Op::Lambda);
            (is_sum, if let Op::Defined(constant) = logic.op(call) { constant } else { 0 })
        };
        let (principal, structural) =
            (triggers.iter().flatten().map(rank).max(), self.is_structural(logic));
        let is_principal = |trigger: &Vec<Term>| trigger.iter().map(rank).max() == principal;
        let (eager, others): (Vec<_>, Vec<_>) =
            triggers.into_iter().partition(|trigger| structural || is_principal(trigger));
        for (triggers, first_level) in [(eager, first_level), (others, 2)] {
            if !triggers.is_empty() {
                let schema = Schema::new(lemma, Use::Induction, given.clone(), triggers);
                self.schemas.push(Rc::new(Schema { first_level, ..schema }));
            }
        }
        Ok(())
    }
}
