//! Bounds by templates, as Absynth finds them (Ngo, Carbonneaux and Hoffmann, 2018), one definition and
//! one question at a time, as ecoimp does (Avanzini, Moser and Schaper, 2020).
//!
//! A bound is a sum of products of norms, with unknown coefficients. One round of the program must keep
//! it, which in each state is a linear constraint on them. The constraints of many states make a linear
//! program, and the kernel has the last word on all the others.

use super::calls::{Attempt, Site, Template};
use super::exact;
use super::linear::Problem;
use super::refusal::{Refusal, Refused};
use super::states::{Drawer, Scale};
use super::template::{Base, Bound, Factor, Shape, bases};
use super::tree::{self, Node, Procedure};
use super::values::Values;
use crate::certify::Session;
use crate::syntax::FileId;
use excert_kernel::{Op, Term};
use excert_prover::{Fuel, Logic};
use std::rc::Rc;

/// The states that are drawn at each scale, from the smallest up.
pub(super) const STATES: [(usize, Scale); 5] = [
    (160, Scale { number: 5, data: 3 }),
    (120, Scale { number: 40, data: 8 }),
    (70, Scale { number: 3_000, data: 14 }),
    (40, Scale { number: 2_000_000, data: 30 }),
    (30, Scale { number: 300_000_000, data: 90 }),
];
/// The same where each index of a range is summed, or a harmonic number.
const SMALL_STATES: [(usize, Scale); 3] = [
    (120, Scale { number: 5, data: 3 }),
    (50, Scale { number: 14, data: 8 }),
    (24, Scale { number: 48, data: 40 }),
];
const HIGHEST_DEGREE: usize = 3;
pub(super) const MOST_BASES: usize = 130;
const MOST_QUESTIONS: usize = 40;
/// Steps in the values of terms, and in the simplex, for all questions together.
const VALUE_STEPS: usize = 40_000_000;
pub(super) const SIMPLEX_STEPS: usize = 12_000_000;

/// A base whose mean over a definition's result is asked for. `value` stands for that result, and
/// `frame` lists the base's other variables.
#[derive(Clone, PartialEq)]
pub(super) struct Reward {
    pub value: Term,
    pub frame: Vec<Term>,
    pub base: Base,
}

/// A definition, with the reward whose mean is asked for, or `None` for its cost.
pub(super) type Question = (Op, Option<Reward>);

pub(super) struct Answer {
    pub procedure: Rc<Procedure>,
    /// `None` for the cost.
    pub reward: Option<Reward>,
    pub degree: usize,
    pub bound: Bound,
    /// Whether each round kept the bound with nothing to spare, in every state.
    pub is_tight: bool,
    pub uses: Vec<Use>,
    pub rests: Vec<Rest>,
}

/// An answer that another rests on, at these values of its parameters and its frame.
pub(super) type Use = (Rc<Answer>, Vec<Term>);
/// A call on whose value the rest depends, the variable for that value, and a bound on the rest.
pub(super) type Rest = (Term, Term, Bound);

pub(super) struct Analysis<'a, 's, 't> {
    pub session: &'a mut Session<'s, 't>,
    pub logic: &'t Logic,
    pub values: &'a Values<'t>,
    pub home: FileId,
    pub harmonic: Op,
    pub fuel: &'a Fuel,
    pub procedures: Vec<Rc<Procedure>>,
    /// `None` while a question is under way, and where it has no answer.
    pub answers: Vec<(Question, Option<Rc<Answer>>)>,
    /// The questions and degrees whose bounds were not proved.
    pub banned: Vec<(Question, usize)>,
}

impl<'t> Analysis<'_, '_, 't> {
    pub fn procedure(&mut self, call: Term) -> Refused<Rc<Procedure>> {
        let logic = self.logic;
        if let Some(known) = self.procedures.iter().find(|it| it.op(logic) == logic.op(call)) {
            return Ok(known.clone());
        }
        let mut parameters = Vec::new();
        for (place, &argument) in logic.arguments(call).iter().enumerate() {
            parameters.push(logic.fresh(logic.type_of(argument))?);
            self.session.script.name_parameter(logic.op(call), place, parameters[place]);
        }
        let call = logic.make(logic.op(call), &parameters, logic.type_of(call))?;
        let requires = logic.normal_form(self.session.body(call)?.1)?;
        let tree = tree::read(self.session, call)?;
        let has_unknown_chance = |node: &&Node| {
            matches!(node, Node::Coin(..) | Node::Uniform(..))
                && node.terms().iter().any(|&it| logic.value(it).is_none())
        };
        let needs_guesses =
            tree.all().iter().any(has_unknown_chance) && self.session.is_recursive_loop(call);
        let guesses = if needs_guesses { self.guessed_factors(call)? } else { Vec::new() };
        let procedure = Rc::new(Procedure { call, requires, tree, guesses });
        self.procedures.push(procedure.clone());
        Ok(procedure)
    }

    /// A template has no division. So each fraction that `auto` guesses for a loop's cost gives two
    /// factors: its numerator, and 1 over its denominator.
    fn guessed_factors(&mut self, call: Term) -> Refused<Vec<Factor>> {
        let (solved, mut factors) = (self.session.solved_cost(call)?, Vec::new());
        for cost in solved.into_iter().chain(self.session.guessed_costs(call)?) {
            if let Some(cost) = exact::tidied(self.session, cost)?
                && let Some((top, bottom)) = self.logic.operands(Op::Divide, cost)
            {
                let norm = self.session.compute(Op::Divide, &[self.session.real(1)?, bottom])?;
                let numerator = Factor::clipped(self.session.total(&[top])?);
                factors.extend([numerator, Factor { shape: Shape::Rate, norm }]);
            }
        }
        Ok(factors)
    }

    /// The least bound of the lowest degree that has one.
    pub fn answer(&mut self, call: Term, reward: Option<Reward>) -> Refused<Rc<Answer>> {
        let (procedure, op) = (self.procedure(call)?, self.logic.op(call));
        let (question, mut refusal) = ((op, reward.clone()), Refusal::NoBound(op));
        if let Some((_, known)) = self.answers.iter().find(|(asked, _)| *asked == question) {
            return known.clone().ok_or(refusal);
        }
        if self.answers.len() >= MOST_QUESTIONS {
            return Err(Refusal::TooLarge(op));
        }
        let place = self.answers.len();
        self.answers.push((question.clone(), None));
        let degree_of = |base: &Base| base.iter().filter(|it| it.shape != Shape::Rate).count();
        let lowest = reward.as_ref().map_or(1, |reward| degree_of(&reward.base).max(1));
        for degree in lowest..=HIGHEST_DEGREE {
            if self.banned.contains(&(question.clone(), degree)) {
                continue;
            }
            match self.attempt(&procedure, &reward, degree) {
                Ok(answer) => return Ok(self.answers[place].1.insert(answer.into()).clone()),
                Err(Refusal::NoBound(other)) if other == op => {}
                Err(why @ Refusal::Value(..)) => refusal = why,
                Err(other) => return Err(other),
            }
        }
        Err(refusal)
    }

    /// Builds the template of one degree, draws states, and solves their constraints.
    fn attempt(
        &mut self,
        procedure: &Rc<Procedure>,
        reward: &Option<Reward>,
        degree: usize,
    ) -> Refused<Answer> {
        let (logic, op) = (self.logic, procedure.op(self.logic));
        let mut variables = logic.arguments(procedure.call).to_vec();
        variables.extend(reward.iter().flat_map(|it| &it.frame));
        let template = Template { first: 0, bases: Vec::new() };
        let mut attempt = Attempt {
            procedure,
            reward: reward.as_ref(),
            template,
            sites: Vec::new(),
            terms: Default::default(),
        };
        for node in procedure.tree.all() {
            if let Node::Call(call, ..) = node {
                let counts = reward.is_none() && logic.op(*call) != op;
                let cost = counts.then(|| self.answer(*call, None)).transpose()?;
                attempt.sites.push(Site {
                    node,
                    cost,
                    rest: None,
                    means: Vec::new(),
                    edges: Vec::new(),
                });
            }
        }
        let mut drawer =
            Drawer { logic, values: self.values, random: fastrand::Rng::with_seed(degree as u64) };
        let factors =
            [self.below(&attempt, &procedure.tree, &[])?, self.given(procedure)?].concat();
        let some = self.varied(&mut drawer, procedure, (&variables, &factors))?;
        let own = self.settled(procedure, &factors, (&variables, &some))?;
        let first = self.plan(&mut attempt, &own, degree, &mut drawer)?;
        // Of the sites, only the factors of their means are added: their templates hold nothing else
        // but shifted copies of the definition's own factors.
        let mut factors = own.clone();
        for site in &attempt.sites {
            let Node::Call(call, ..) = site.node else { continue };
            for (answer, frame) in site.means.iter().flatten() {
                factors.extend(self.factors_at(answer, *call, frame)?);
            }
        }
        factors.extend(self.slower(procedure, &factors)?);
        let some = self.varied(&mut drawer, procedure, (&variables, &factors))?;
        let factors = self.settled(procedure, &factors, (&variables, &some))?;
        attempt.template = Template { first, bases: bases(&factors, degree, MOST_BASES) };

        let all = attempt.sites.iter().flat_map(|site| {
            let answers = site.cost.iter().chain(site.means.iter().flatten().map(|it| &it.0));
            let inner = answers.flat_map(|answer| answer.bound.iter().flat_map(|it| &it.1));
            inner.chain(site.rest.iter().flat_map(|it| it.bases.iter().flatten()))
        });
        let all: Vec<_> =
            all.chain(&factors).chain(reward.iter().flat_map(|it| &it.base)).copied().collect();
        for &factor in &all {
            attempt.terms.insert(factor, factor.term(logic, self.harmonic)?);
        }
        let is_wide = |node: &&Node| {
            let Node::Uniform(_, ends, _) = node else { return false };
            self.session.compute(Op::Subtract, ends).is_ok_and(|width| logic.value(width).is_none())
        };
        let is_small = all.iter().any(|it| it.shape == Shape::Harmonic)
            || procedure.tree.all().iter().any(is_wide);

        let scales = if is_small { &SMALL_STATES[..] } else { &STATES[..] };

        let (mut constraints, mut own_rounds, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        let mut objectives = Vec::new();
        for &(count, scale) in scales {
            for state in
                self.draw(&mut drawer, procedure, (&variables, &factors), (count, scale), 3)?
            {
                if let Some(forms) = self.constraints(&attempt, &state, &mut drawer, scale) {
                    own_rounds.push(constraints.len());
                    constraints.extend(forms);
                }
            }
            ends.push(constraints.len());
            if objectives.len() < 3 {
                let typical =
                    self.draw(&mut drawer, procedure, (&variables, &factors), (40, scale), 0)?;
                objectives.push(self.weights(&attempt, &typical));
            }
        }
        if self.values.steps.get() > VALUE_STEPS {
            return Err(Refusal::TooLarge(op));
        }
        if own_rounds.is_empty() {
            return Err(Refusal::NoStates(op));
        }

        let problem = Problem { constraints, ends, first, fuel: self.fuel };
        let solution = problem.solve(&objectives).map_err(|_| Refusal::TooLarge(op))?;
        let solution = solution.ok_or_else(|| self.stuck(&attempt))?;
        let is_met = |&at: &usize| problem.constraints[at].value(&solution).is_zero();
        let (uses, rests) = self.leaned_on(&attempt, &solution)?;
        let is_tight =
            own_rounds.iter().all(is_met) && first == 0 && uses.iter().all(|it| it.0.is_tight);
        let (procedure, reward, bound) =
            (procedure.clone(), reward.clone(), attempt.template.bound(&solution));
        Ok(Answer { procedure, reward, degree, bound, is_tight, uses, rests })
    }

    /// What to blame for an attempt that has no solution.
    fn stuck(&self, attempt: &Attempt<'_>) -> Refusal {
        let (logic, op) = (self.logic, attempt.procedure.op(self.logic));
        let unbounded = attempt.sites.iter().find_map(|site| {
            let Node::Call(call, ..) = site.node else { return None };
            (!site.edges.is_empty()
                && site.means.iter().all(Option::is_none)
                && logic.op(*call) != op)
                .then_some(*call)
        });
        unbounded.map_or(Refusal::NoBound(op), |call| Refusal::Value(op, call))
    }
}
