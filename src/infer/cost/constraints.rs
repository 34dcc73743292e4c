//! What one round of a program asks of a template's coefficients, in one state.

use super::bounds::{Analysis, Answer, Reward};
use super::calls::{Attempt, Template};
use super::linear::Form;
use super::refusal::Refused;
use super::states::{Drawer, Scale};
use super::template::{Base, Factor, Shape, distances};
use super::tree::{Node, Procedure};
use super::values::{State, Value};
use excert_kernel::{Rational, Term};
use excert_prover::algebra;

/// How many indices of a range are summed at most.
const WIDEST_RANGE: i64 = 128;

/// A multiple of a base in a constraint. A logarithm is rounded, so it gets the benefit of the doubt.
fn leniently(base: &Base, value: Rational) -> Rational {
    match base.iter().any(|it| matches!(it.shape, Shape::Log | Shape::ClippedLog)) {
        true => &value - &algebra::ratio(&algebra::magnitude(&value), &(1_i64 << 28).into()),
        false => value,
    }
}

impl Analysis<'_, '_, '_> {
    /// The forms that must not be positive: that of the definition's template, and then those of the
    /// templates of its sites.
    pub fn constraints(
        &self,
        attempt: &Attempt<'_>,
        state: &State,
        drawer: &mut Drawer<'_>,
        scale: Scale,
    ) -> Option<Vec<Form>> {
        let (mut form, mut more) = (Form::default(), Vec::new());
        let start = (state, &Rational::ONE);
        self.walk(attempt, &attempt.procedure.tree, start, &mut form, (&mut more, drawer, scale))?;
        self.add(attempt, &attempt.template, state, &(-1).into(), &mut form)?;
        more.insert(0, form);
        Some(more)
    }

    /// What each unknown adds to the bound in these states together.
    pub fn weights(&self, attempt: &Attempt<'_>, typical: &[State]) -> Vec<Rational> {
        let mut weights =
            vec![algebra::ratio(&Rational::ONE, &1000.into()); attempt.template.first];
        for base in &attempt.template.bases {
            let values = typical.iter().filter_map(|state| self.product(attempt, base, state));
            let sum = values.fold(Rational::ZERO, |sum, value| &sum + &value).floor();
            // Of two bounds that are about as good, the one with fewer and plainer factors is wanted.
            let oddness =
                base.iter().map(|it| if it.shape == Shape::Step { 3 * typical.len() } else { 1 });
            weights.push(&sum + &(1 + oddness.sum::<usize>() as i64).into());
        }
        weights
    }

    /// States that meet the `requires`.
    pub fn draw(
        &self,
        drawer: &mut Drawer<'_>,
        procedure: &Procedure,
        (variables, factors): (&[Term], &[Factor]),
        (count, scale): (usize, Scale),
        moves: usize,
    ) -> Refused<Vec<State>> {
        let mut edges: Vec<_> = factors.iter().map(|it| it.norm).collect();
        for test in procedure.tests().into_iter().chain([procedure.requires]) {
            edges.extend(
                [distances(self.logic, test, true)?, distances(self.logic, test, false)?].concat(),
            );
        }
        let drawn = (0..30 * count).filter_map(|tries| {
            drawer.extend(
                Vec::new(),
                (variables, &edges),
                scale,
                if tries < 10 * count { moves } else { 3 },
            )
        });
        let valid =
            drawn.filter(|state| self.values.holds(procedure.requires, state) == Some(true));
        Ok(valid.take(if variables.is_empty() { 1 } else { count }).collect())
    }

    fn product(&self, attempt: &Attempt<'_>, base: &Base, state: &State) -> Option<Rational> {
        base.iter().try_fold(Rational::ONE, |all, factor| {
            Some(&all * &self.values.number(attempt.terms[factor], state)?)
        })
    }

    /// Adds a multiple of a template in a state.
    fn add(
        &self,
        attempt: &Attempt<'_>,
        template: &Template,
        state: &State,
        weight: &Rational,
        form: &mut Form,
    ) -> Option<()> {
        let mut known = rustc_hash::FxHashMap::<Factor, Rational>::default();
        for (at, base) in template.bases.iter().enumerate() {
            let mut product = weight.clone();
            for factor in base {
                if !known.contains_key(factor) {
                    known.insert(*factor, self.values.number(attempt.terms[factor], state)?);
                }
                product = &product * &known[factor];
            }
            form.add(template.first + at, &leniently(base, product));
        }
        self.values.steps.set(self.values.steps.get() + 2 * template.bases.len());
        Some(())
    }

    /// The state in which a call starts. Its frame has the values of `frame`.
    fn entered(
        &self,
        (procedure, reward): (&Procedure, Option<&Reward>),
        call: Term,
        frame: &[Term],
        state: &State,
    ) -> Option<State> {
        let framed =
            reward.iter().flat_map(|it| it.frame.iter().copied().zip(frame.iter().copied()));
        let images = procedure.images(self.logic, call).into_iter().chain(framed);
        images
            .map(|(variable, argument)| Some((variable, self.values.of(argument, state)?)))
            .collect()
    }

    fn bound_at(
        &self,
        attempt: &Attempt<'_>,
        answer: &Answer,
        call: Term,
        frame: &[Term],
        state: &State,
    ) -> Option<Rational> {
        let state =
            self.entered((&answer.procedure, answer.reward.as_ref()), call, frame, state)?;
        answer.bound.iter().try_fold(Rational::ZERO, |sum, (weight, base)| {
            Some(&sum + &leniently(base, weight * &self.product(attempt, base, &state)?))
        })
    }

    /// Adds what a node is worth in a state, times the chance of getting there. The constraints on the
    /// templates of its sites go to `more`.
    fn walk(
        &self,
        attempt: &Attempt<'_>,
        node: &Node,
        (state, chance): (&State, &Rational),
        form: &mut Form,
        (more, drawer, scale): (&mut Vec<Form>, &mut Drawer<'_>, Scale),
    ) -> Option<()> {
        let (logic, values) = (self.logic, self.values);
        let mut go = |node: &Node, state: &State, chance: &Rational, form: &mut Form| match chance
            .is_zero()
        {
            true => Some(()),
            false => self.walk(attempt, node, (state, chance), form, (more, drawer, scale)),
        };
        let reward_at = |value: Value, state: &State| {
            attempt.reward.map_or(Some(Rational::ZERO), |reward| {
                self.product(
                    attempt,
                    &reward.base,
                    &[&state[..], &[(reward.value, value)]].concat(),
                )
            })
        };
        match node {
            Node::End(_) if attempt.reward.is_none() => {}
            Node::End(end) => {
                form.add_number(&(chance * &reward_at(values.of(*end, state)?, state)?))
            }
            Node::Tick(cost, rest) => {
                if attempt.reward.is_none() {
                    form.add_number(&(chance * &values.number(*cost, state)?));
                }
                go(rest, state, chance, form)?;
            }
            Node::Coin(p, sides) => {
                let first = chance * &values.number(*p, state)?;
                go(&sides[0], state, &first, form)?;
                go(&sides[1], state, &(chance - &first), form)?;
            }
            Node::If(test, sides) => {
                go(&sides[usize::from(!values.holds(*test, state)?)], state, chance, form)?
            }
            Node::Uniform(index, [lo, hi], rest) => {
                let lo = values.number(*lo, state)?;
                let width = (&values.number(*hi, state)? - &lo)
                    .to_i64()
                    .filter(|it| (0..WIDEST_RANGE).contains(it))?;
                let (share, mut state) =
                    (algebra::ratio(chance, &(width + 1).into()), state.clone());
                for step in 0..=width {
                    state.push((*index, Value::Number(&lo + &step.into())));
                    go(rest, &state, &share, form)?;
                    state.pop();
                }
            }
            Node::Call(call, value, rest) => {
                let site = attempt.sites.iter().find(|it| std::ptr::eq(it.node, node))?;
                let is_own = logic.op(*call) == attempt.procedure.op(logic);
                let is_last = rest.is_just(*value);
                if is_own && (attempt.reward.is_none() || is_last || site.rest.is_some()) {
                    let frame = attempt.reward.map_or(&[][..], |it| &it.frame);
                    let next =
                        self.entered((attempt.procedure, attempt.reward), *call, frame, state)?;
                    self.add(attempt, &attempt.template, &next, chance, form)?;
                } else if let Some(cost) = &site.cost {
                    form.add_number(&(chance * &self.bound_at(attempt, cost, *call, &[], state)?));
                }
                let Some(template) = &site.rest else {
                    return if is_last { Some(()) } else { go(rest, state, chance, form) };
                };
                for (at, (base, mean)) in template.bases.iter().zip(&site.means).enumerate() {
                    let sure: Base =
                        base.iter().copied().filter(|it| !logic.occurs(*value, it.norm)).collect();
                    let mean = mean.as_ref().map_or(Some(Rational::ONE), |(it, frame)| {
                        self.bound_at(attempt, it, *call, frame, state)
                    })?;
                    form.add(
                        template.first + at,
                        &(&(chance * &mean) * &self.product(attempt, &sure, state)?),
                    );
                }
                for _ in 0..if more.len() < 12 { 2 } else { 0 } {
                    let state = drawer.extend(state.clone(), (&[*value], &site.edges), scale, 1)?;
                    let mut constraint = Form::default();
                    let walked = self.walk(
                        attempt,
                        rest,
                        (&state, &Rational::ONE),
                        &mut constraint,
                        (more, drawer, scale),
                    );
                    if walked
                        .and_then(|()| {
                            self.add(attempt, template, &state, &(-1).into(), &mut constraint)
                        })
                        .is_some()
                    {
                        if is_own {
                            constraint
                                .add_number(&-&reward_at(values.of(*value, &state)?, &state)?);
                        }
                        more.push(constraint);
                    }
                }
            }
        }
        Some(())
    }
}
