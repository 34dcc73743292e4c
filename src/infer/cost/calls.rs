//! What is done at the calls in a body.
//!
//! Where the rest of a program depends on the value of a call, that rest gets a template of its own.
//! The mean of each of its products over the call is then one more question.

use super::bounds::{Analysis, Answer, MOST_BASES, Rest, Reward, STATES, Use};
use super::refusal::{Refusal, Refused};
use super::states::{Drawer, Scale};
use super::template::{Base, Bound, Factor, Shape, bases};
use super::tree::{Node, Procedure};
use super::values::State;
use excert_kernel::{Op, Rational, Term};
use std::rc::Rc;

/// Bases with their unknowns, which are numbered from `first`.
pub(super) struct Template {
    pub first: usize,
    pub bases: Vec<Base>,
}

impl Template {
    pub fn bound(&self, solution: &[Rational]) -> Bound {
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
    /// The norms of the rest that mention the value. States are drawn near their zeros.
    pub edges: Vec<Term>,
}

/// One attempt at one question.
pub(super) struct Attempt<'n> {
    pub procedure: &'n Procedure,
    pub reward: Option<&'n Reward>,
    pub template: Template,
    pub sites: Vec<Site<'n>>,
    /// Each factor as a term, to be evaluated in the states.
    pub terms: rustc_hash::FxHashMap<Factor, Term>,
}

impl Analysis<'_, '_, '_> {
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
        // Fixed variables make equal questions from different calls equal as terms, so that one answer
        // serves them all. Their numbers are far above those of fresh variables.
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
    pub fn factors_at(&self, answer: &Answer, call: Term, frame: &[Term]) -> Refused<Vec<Factor>> {
        let mut images = answer.procedure.images(self.logic, call);
        images.extend(
            answer.reward.iter().flat_map(|it| it.frame.iter().copied().zip(frame.iter().copied())),
        );
        let factors = answer.bound.iter().flat_map(|(_, base)| base);
        Ok(factors.map(|factor| factor.at(self.logic, &images)).collect::<Result<_, _>>()?)
    }

    /// The factors that bound what lies below a node, given those of the definition itself and of the
    /// sites further down.
    pub fn below(
        &self,
        attempt: &Attempt<'_>,
        root: &Node,
        own: &[Factor],
    ) -> Refused<Vec<Factor>> {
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

    /// The highest degree that a value can have in a bound on the rest, unless that is yet to be found.
    fn degree_in(&self, attempt: &Attempt<'_>, rest: &Node, value: Term) -> Option<usize> {
        let (logic, mut highest) = (self.logic, attempt.reward.map_or(1, |it| it.base.len()));
        for node in rest
            .all()
            .into_iter()
            .filter(|it| it.terms().iter().any(|&term| logic.occurs(value, term)))
        {
            let site = attempt.sites.iter().find(|it| std::ptr::eq(it.node, node));
            match (node, site) {
                (Node::End(_) | Node::Tick(..), _) => {}
                (Node::Call(call, ..), Some(site))
                    if logic.op(*call) != attempt.procedure.op(logic) =>
                {
                    let answers =
                        site.cost.iter().chain(site.means.iter().flatten().map(|it| &it.0));
                    highest = answers
                        .flat_map(|it| &it.bound)
                        .fold(highest, |most, it| most.max(it.1.len()));
                }
                _ => return None,
            }
        }
        Some(highest)
    }

    /// States of a small scale and of a large one, in which to see what sign a norm has.
    pub fn varied(
        &self,
        drawer: &mut Drawer<'_>,
        procedure: &Procedure,
        about: (&[Term], &[Factor]),
    ) -> Refused<Vec<State>> {
        let large = (30, Scale { data: 8, ..STATES[3].1 });
        Ok([
            self.draw(drawer, procedure, about, STATES[1], 2)?,
            self.draw(drawer, procedure, about, large, 1)?,
        ]
        .concat())
    }

    /// Plans each call, the innermost first. Gives the number of unknowns that their templates take.
    pub fn plan(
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
            if !depends || is_own && attempt.reward.is_some() && rest.is_just(*value) {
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
            let some = self.varied(drawer, procedure, (&variables, &known))?;
            let mut factors = self.settled(procedure, &factors, (&variables, &some))?;
            factors.retain(|it| it.shape != Shape::Step);
            let edges = factors
                .iter()
                .map(|it| it.norm)
                .filter(|&norm| logic.occurs(*value, norm))
                .collect();
            let (mut kept, mut means) = (Vec::new(), Vec::new());
            let highest = self.degree_in(attempt, rest, *value).unwrap_or(degree);
            for base in bases(&factors, degree, MOST_BASES / 2) {
                let random: Base =
                    base.iter().copied().filter(|it| logic.occurs(*value, it.norm)).collect();
                // After the definition's own call, its own reward is all that the rest may ask for.
                let mean = match random.is_empty() {
                    true => None,
                    false if random.iter().filter(|it| it.is_linear()).count() > highest => {
                        continue;
                    }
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

    /// The answers and the bounds after calls that a solution needs.
    pub fn leaned_on(
        &self,
        attempt: &Attempt<'_>,
        solution: &[Rational],
    ) -> Refused<(Vec<Use>, Vec<Rest>)> {
        let (logic, mut uses, mut rests) = (self.logic, Vec::new(), Vec::new());
        for site in &attempt.sites {
            let Node::Call(call, value, after) = site.node else { continue };
            let arguments = logic.arguments(*call);
            uses.extend(site.cost.iter().map(|cost| (cost.clone(), arguments.to_vec())));
            let Some(rest) = &site.rest else { continue };
            let needed =
                site.means.iter().zip(&solution[rest.first..]).filter(|it| !it.1.is_zero());
            for (mean, frame) in needed.filter_map(|it| it.0.as_ref()) {
                uses.push((mean.clone(), [&arguments, &frame[..]].concat()));
            }
            let mut bound = rest.bound(solution);
            if let Some(reward) =
                attempt.reward.filter(|_| logic.op(*call) == attempt.procedure.op(logic))
            {
                let base = reward.base.iter().map(|it| it.at(logic, &[(reward.value, *value)]));
                bound.push((Rational::ONE, base.collect::<Result<_, _>>()?));
            }
            rests.extend((!after.is_just(*value)).then_some((*call, *value, bound)));
        }
        Ok((uses, rests))
    }
}
