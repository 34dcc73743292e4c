//! Bounds by templates, as Absynth finds them (Ngo, Carbonneaux and Hoffmann, 2018), one definition and
//! one question at a time, as ecoimp does (Avanzini, Moser and Schaper, 2020).
//!
//! A bound is a sum of products of norms, with unknown coefficients. One round of the program must keep
//! it, which in each state is a linear constraint on them. The constraints of many states make a linear
//! program, and the kernel has the last word on all the others.
//!
//! Where the rest of a program depends on the value of a call, that rest gets a template of its own.
//! The mean of each of its products over the call is then one more question.

use super::exact;
use super::linear::Problem;
use super::refusal::{Refusal, Refused};
use super::states::{Drawer, Scale};
use super::template::{Base, Bound, Factor, Shape, bases};
use super::tree::{self, Node};
use super::values::Values;
use crate::certify::Session;
use crate::syntax::FileId;
use excert_kernel::{Op, Rational, Term};
use excert_prover::{Fuel, Logic};
use std::rc::Rc;

/// The states that are drawn at each scale, from the smallest up.
const STATES: [(usize, Scale); 5] = [
    (160, Scale { number: 5, data: 3 }),
    (120, Scale { number: 40, data: 8 }),
    (70, Scale { number: 3_000, data: 14 }),
    (40, Scale { number: 100_000_000, data: 30 }),
    (30, Scale { number: 100_000_000_000, data: 90 }),
];
/// The same where each index of a range is summed, or a harmonic number.
const SMALL_STATES: [(usize, Scale); 3] = [
    (120, Scale { number: 5, data: 3 }),
    (50, Scale { number: 14, data: 8 }),
    (24, Scale { number: 48, data: 40 }),
];
const HIGHEST_DEGREE: usize = 3;
const MOST_BASES: usize = 130;
const MOST_QUESTIONS: usize = 40;
/// Steps in the values of terms, and in the simplex, for all questions together.
const VALUE_STEPS: usize = 40_000_000;
pub(super) const SIMPLEX_STEPS: usize = 12_000_000;

/// A definition, at its own parameters.
pub(super) struct Procedure {
    pub call: Term,
    pub requires: Term,
    pub tree: Node,
    /// The two sides of likely costs that divide by a parameter, which no linear program would find.
    pub guesses: Vec<Factor>,
}

impl Procedure {
    pub fn op(&self, logic: &Logic) -> Op {
        logic.op(self.call)
    }

    pub fn own_calls(&self, logic: &Logic) -> Vec<Term> {
        let calls = self.tree.all().into_iter().filter(|node| matches!(node, Node::Call(..)));
        calls.map(|node| node.terms()[0]).filter(|&call| logic.op(call) == self.op(logic)).collect()
    }

    pub fn tests(&self) -> Vec<Term> {
        let choices = self.tree.all().into_iter().filter(|node| matches!(node, Node::If(..)));
        choices.map(|node| node.terms()[0]).collect()
    }

    /// Whether a term mentions only parameters that each own call leaves alone.
    pub fn is_steady(&self, logic: &Logic, term: Term) -> bool {
        let calls = self.own_calls(logic);
        logic.free_variables(term).into_iter().all(|x| {
            logic.arguments(self.call).contains(&x)
                && calls.iter().all(|&call| self.images(logic, call).contains(&(x, x)))
        })
    }

    /// Its parameters, each with its argument in a call.
    pub fn images(&self, logic: &Logic, call: Term) -> Vec<(Term, Term)> {
        logic
            .arguments(self.call)
            .iter()
            .copied()
            .zip(logic.arguments(call).iter().copied())
            .collect()
    }
}

/// The mean of a product over a definition's value. The frame is its other variables.
#[derive(Clone, PartialEq)]
pub(super) struct Reward {
    pub value: Term,
    pub frame: Vec<Term>,
    pub base: Base,
}

pub(super) struct Answer {
    pub procedure: Rc<Procedure>,
    /// `None` for the cost.
    pub reward: Option<Reward>,
    pub degree: usize,
    pub bound: Bound,
    /// Whether each round kept the bound with nothing to spare, in every state.
    pub is_tight: bool,
    /// The answers that it rests on.
    pub uses: Vec<Rc<Answer>>,
    /// Each call on whose value the rest depends, the variable for that, and a bound on the rest.
    pub rests: Vec<(Term, Term, Bound)>,
}

pub(super) struct Analysis<'a, 's, 't> {
    pub session: &'a mut Session<'s, 't>,
    pub logic: &'t Logic,
    pub values: &'a Values<'t>,
    pub home: FileId,
    pub harmonic: Op,
    pub fuel: &'a Fuel,
    pub procedures: Vec<Rc<Procedure>>,
    /// `None` while a question is under way, and where it has no answer.
    pub answers: Vec<(Op, Option<Reward>, Option<Rc<Answer>>)>,
    /// The definitions and degrees whose bounds were not proved.
    pub banned: Vec<(Op, Option<Reward>, usize)>,
}

/// Bases with their unknowns, which are numbered from `first`.
pub(super) struct Template {
    pub first: usize,
    pub bases: Vec<Base>,
}

impl Template {
    fn bound(&self, solution: &[Rational]) -> Bound {
        let terms = solution[self.first..].iter().cloned().zip(self.bases.iter().cloned());
        terms.filter(|it| !it.0.is_zero()).collect()
    }
}

/// What is done at one call.
pub(super) struct Site<'n> {
    pub node: &'n Node,
    /// The callee's cost, if it counts and is not the template itself.
    pub cost: Option<Rc<Answer>>,
    /// The template for the rest, if that depends on the value.
    pub rest: Option<Template>,
    /// For each base of that: the mean of its factors that mention the value, with their frame.
    pub means: Vec<Option<(Rc<Answer>, Vec<Term>)>>,
    pub edges: Vec<Term>,
}

/// One attempt at one question.
pub(super) struct Attempt<'n> {
    pub procedure: &'n Procedure,
    pub reward: Option<&'n Reward>,
    pub template: Template,
    pub sites: Vec<Site<'n>>,
    pub terms: rustc_hash::FxHashMap<Factor, Term>,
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
        let (tree, mut guesses) = (tree::read(self.session, call)?, Vec::new());
        let is_open = |node: &&Node| {
            matches!(node, Node::Coin(..) | Node::Uniform(..))
                && node.terms().iter().any(|&it| logic.value(it).is_none())
        };
        if tree.all().iter().any(is_open) && self.session.is_recursive_loop(call) {
            for cost in
                self.session.solved_cost(call)?.into_iter().chain(self.session.guessed_costs(call)?)
            {
                if let Some(cost) = exact::tidied(self.session, cost)?
                    && let Some((top, bottom)) = logic.operands(Op::Divide, cost)
                {
                    let norm =
                        self.session.compute(Op::Divide, &[self.session.real(1)?, bottom])?;
                    guesses.extend([
                        Factor::clipped(self.session.total(&[top])?),
                        Factor { shape: Shape::Rate, norm },
                    ]);
                }
            }
        }
        let procedure = Rc::new(Procedure { call, requires, tree, guesses });
        self.procedures.push(procedure.clone());
        Ok(procedure)
    }

    /// The least bound of the lowest degree that has one.
    pub fn answer(&mut self, call: Term, reward: Option<Reward>) -> Refused<Rc<Answer>> {
        let (procedure, op) = (self.procedure(call)?, self.logic.op(call));
        let refusal = Refusal::NoBound(op);
        if let Some((.., known)) = self.answers.iter().find(|it| it.0 == op && it.1 == reward) {
            return known.clone().ok_or(refusal);
        }
        if self.answers.len() >= MOST_QUESTIONS {
            return Err(Refusal::TooLarge(op));
        }
        let place = self.answers.len();
        self.answers.push((op, reward.clone(), None));
        let mut refusal = refusal;
        for degree in reward
            .as_ref()
            .map_or(1, |it| it.base.iter().filter(|it| it.shape != Shape::Rate).count().max(1))
            ..=HIGHEST_DEGREE
        {
            if self.banned.contains(&(op, reward.clone(), degree)) {
                continue;
            }
            match self.attempt(&procedure, &reward, degree) {
                Ok(answer) => return Ok(self.answers[place].2.insert(answer.into()).clone()),
                Err(Refusal::NoBound(other)) if other == op => {}
                Err(why @ Refusal::Value(..)) => refusal = why,
                Err(other) => return Err(other),
            }
        }
        Err(refusal)
    }

    /// The mean over a call of some factors, and the variables that stand for its frame.
    fn mean(
        &mut self,
        call: Term,
        value: Term,
        base: &Base,
    ) -> Refused<Option<(Rc<Answer>, Vec<Term>)>> {
        let (logic, mut frame, callee) = (self.logic, Vec::new(), self.procedure(call)?);
        // A variable that the callee has throughout as a parameter needs no place in the frame.
        let shared =
            callee.images(logic, call).into_iter().filter(|it| callee.is_steady(logic, it.0));
        let mut shared = Vec::from_iter(shared.map(|(parameter, argument)| (argument, parameter)));
        shared.retain(|it| matches!(logic.op(it.0), Op::Variable(_)));
        for x in base.iter().flat_map(|factor| logic.free_variables(factor.norm)) {
            frame.extend(
                (x != value && !frame.contains(&x) && shared.iter().all(|it| it.0 != x))
                    .then_some(x),
            );
        }
        // The same question is then put in the same words, wherever it comes from.
        let renamed = (0..)
            .zip(std::iter::once(&value).chain(&frame))
            .map(|(at, &x)| Ok((x, logic.variable((1 << 29) + at, logic.type_of(x))?)));
        let renamed = renamed.collect::<Refused<Vec<_>>>()?;
        let mut base = base
            .iter()
            .map(|factor| factor.at(logic, &[&renamed[..], &shared].concat()))
            .collect::<Result<Base, _>>()?;
        base.sort_unstable();
        let reward = Reward {
            value: renamed[0].1,
            frame: renamed[1..].iter().map(|it| it.1).collect(),
            base,
        };
        match self.answer(call, Some(reward)) {
            Ok(answer) => Ok(Some((answer, frame))),
            Err(Refusal::NoBound(_) | Refusal::Value(..)) => Ok(None),
            Err(other) => Err(other),
        }
    }

    /// The factors of an answer at a call.
    fn factors_at(&self, answer: &Answer, call: Term, frame: &[Term]) -> Refused<Vec<Factor>> {
        let mut images = answer.procedure.images(self.logic, call);
        images.extend(
            answer.reward.iter().flat_map(|it| it.frame.iter().copied().zip(frame.iter().copied())),
        );
        let factors = answer.bound.iter().flat_map(|(_, base)| base);
        Ok(factors.map(|factor| factor.at(self.logic, &images)).collect::<Result<_, _>>()?)
    }

    /// The factors that bound what lies below a node, given those of the definition itself and of the
    /// sites further down.
    fn below(&self, attempt: &Attempt<'_>, root: &Node, own: &[Factor]) -> Refused<Vec<Factor>> {
        let (logic, procedure) = (self.logic, attempt.procedure);
        let mut found = self.suggested(procedure, root)?;
        for node in root.all() {
            match (node, attempt.reward) {
                (Node::End(end), Some(Reward { value, base, .. }))
                    if logic.type_of(*end) == logic.type_of(*value) =>
                {
                    for factor in base {
                        let factor = factor.at(logic, &[(*value, *end)])?;
                        let is_product =
                            logic.polynomial(factor.norm)?.parts().iter().any(|it| it.0.len() > 1);
                        found.push(factor);
                        found.extend(
                            is_product
                                .then(|| self.with_parts(factor.norm))
                                .transpose()?
                                .into_iter()
                                .flatten(),
                        );
                    }
                }
                (Node::Call(call, ..), _) if logic.op(*call) == procedure.op(logic) => {
                    for factor in own {
                        found.push(factor.at(logic, &procedure.images(logic, *call))?);
                    }
                }
                _ => {}
            }
            if let (Node::Call(call, ..), Some(site)) =
                (node, attempt.sites.iter().find(|it| std::ptr::eq(it.node, node)))
            {
                for (answer, frame) in site
                    .cost
                    .iter()
                    .map(|it| (it, &[][..]))
                    .chain(site.means.iter().flatten().map(|it| (&it.0, &it.1[..])))
                {
                    found.extend(self.factors_at(answer, *call, frame)?);
                }
                found.extend(site.rest.iter().flat_map(|it| it.bases.concat()));
            }
        }
        Ok(found)
    }

    /// Plans each call, the innermost first. Gives the number of unknowns that their templates take.
    fn plan(
        &mut self,
        attempt: &mut Attempt<'_>,
        own: &[Factor],
        degree: usize,
        drawer: &mut Drawer<'_>,
    ) -> Refused<usize> {
        let (logic, procedure, mut unknowns) = (self.logic, attempt.procedure, 0);
        for place in (0..attempt.sites.len()).rev() {
            let Node::Call(call, value, rest) = attempt.sites[place].node else { continue };
            let counts = |node: &&&Node| attempt.reward.is_some() || !matches!(node, Node::End(_));
            let depends = rest
                .all()
                .iter()
                .filter(counts)
                .any(|it| it.terms().iter().any(|&term| logic.occurs(*value, term)));
            let is_own = logic.op(*call) == procedure.op(logic);
            if !depends
                || is_own
                    && attempt.reward.is_some()
                    && matches!(**rest, Node::End(end) if end == *value)
            {
                continue;
            }
            let later: Vec<_> = rest
                .all()
                .into_iter()
                .filter_map(|node| match node {
                    Node::Call(_, x, _) | Node::Uniform(x, ..) => Some(*x),
                    _ => None,
                })
                .collect();
            let factors = self.below(attempt, rest, own)?;
            let mut variables: Vec<_> =
                factors.iter().flat_map(|it| logic.free_variables(it.norm)).collect();
            variables.retain(|x| !later.contains(x));
            variables.extend(logic.arguments(procedure.call).iter());
            variables.sort_unstable();
            variables.dedup();
            let known = self.settled(procedure, &factors, (&variables, &[]))?;
            let some = self.draw(drawer, procedure, (&variables, &known), STATES[1], 2)?;
            let mut factors = self.settled(procedure, &factors, (&variables, &some))?;
            factors.retain(|it| it.shape != Shape::Step);
            let edges = factors
                .iter()
                .map(|it| it.norm)
                .filter(|&norm| logic.occurs(*value, norm))
                .collect();
            let (mut kept, mut means) = (Vec::new(), Vec::new());
            for base in bases(&factors, degree, MOST_BASES / 2) {
                let random: Base =
                    base.iter().copied().filter(|it| logic.occurs(*value, it.norm)).collect();
                // After the definition's own call, its own reward is all that the rest may ask for.
                let mean = match random.is_empty() {
                    true => None,
                    false if is_own && attempt.reward.is_some() => continue,
                    false => match self.mean(*call, *value, &random)? {
                        None => continue,
                        mean => mean,
                    },
                };
                kept.push(base);
                means.push(mean);
            }
            let site = &mut attempt.sites[place];
            (site.means, site.edges) = (means, edges);
            unknowns += kept.len();
            site.rest = Some(Template { first: unknowns - kept.len(), bases: kept });
        }
        Ok(unknowns)
    }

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
        let some = self.draw(&mut drawer, procedure, (&variables, &factors), STATES[1], 2)?;
        let own = self.settled(procedure, &factors, (&variables, &some))?;
        let first = self.plan(&mut attempt, &own, degree, &mut drawer)?;
        // What a site's template took from the definition's own factors would only bring shifted copies.
        let mut factors = own.clone();
        for site in &attempt.sites {
            let Node::Call(call, ..) = site.node else { continue };
            for (answer, frame) in site.means.iter().flatten() {
                factors.extend(self.factors_at(answer, *call, frame)?);
            }
        }
        factors.extend(self.slower(procedure, &factors)?);
        let some = self.draw(&mut drawer, procedure, (&variables, &factors), STATES[1], 2)?;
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
        let is_wide = |node: &&Node| matches!(node, Node::Uniform(_, ends, _) if self.session.compute(Op::Subtract, ends).is_ok_and(|it| logic.value(it).is_none()));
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
        let slack = |&at: &usize| -&problem.constraints[at].value(&solution);
        let is_tight = own_rounds.iter().all(|at| slack(at).is_zero());
        let (mut uses, mut rests) = (Vec::<Rc<Answer>>::new(), Vec::new());
        for site in &attempt.sites {
            if let (Node::Call(call, value, _), Some(rest)) = (site.node, &site.rest) {
                let mut bound = rest.bound(&solution);
                if let Some(reward) = reward.as_ref().filter(|_| logic.op(*call) == op) {
                    let base = reward.base.iter().map(|it| it.at(logic, &[(reward.value, *value)]));
                    bound.push((Rational::ONE, base.collect::<Result<_, _>>()?));
                }
                rests.push((*call, *value, bound));
            }
            let needed = site.means.iter().enumerate().filter(|(at, _)| {
                site.rest.as_ref().is_some_and(|it| !solution[it.first + at].is_zero())
            });
            for answer in
                site.cost.iter().chain(needed.filter_map(|(_, mean)| Some(&mean.as_ref()?.0)))
            {
                uses.extend(
                    (!uses.iter().any(|it| Rc::ptr_eq(it, answer))).then(|| answer.clone()),
                );
            }
        }

        let is_tight = is_tight && first == 0 && uses.iter().all(|it| it.is_tight);
        Ok(Answer {
            procedure: procedure.clone(),
            reward: reward.clone(),
            degree,
            bound: attempt.template.bound(&solution),
            rests,
            is_tight,
            uses,
        })
    }

    /// Why the attempt would have no solution.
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
