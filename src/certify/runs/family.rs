//! From a claim about one call of a loop to a claim about all the states that the loop can reach.
//!
//! The arguments that change from round to round become variables. Their domain is the loop's
//! `requires`, with each likely fact that holds at the start and that every round keeps. Those are
//! found as in Houdini (Flanagan and Leino, 2001): a fact that fails is dropped, until none does.

use super::paths::{Choice, Event, Path};
use super::session::{STUCK, Session};
use excert_kernel::{Op, Result, Term, Type};

/// The facts that are tried as invariants.
const MOST_CANDIDATES: usize = 24;

#[derive(Clone)]
pub(super) struct Family {
    /// The call at any state.
    pub call: Term,
    pub variables: Vec<Term>,
    /// Their values at the call that the claim is about.
    pub start: Vec<Term>,
    pub domain: Term,
    /// One round from that state.
    pub paths: Vec<Path>,
    /// Distances from the tests that keep the loop going. Each is positive while its test holds.
    pub norms: Vec<Term>,
    /// What each term of the claim becomes at any state.
    images: Vec<(Term, Term)>,
}

impl Session<'_, '_> {
    /// The family of a call, with its loop's `requires` for a domain.
    pub(super) fn family(&mut self, call: Term) -> Result<Family> {
        let (logic, op) = (self.logic, self.logic.op(call));
        let with = |arguments: &[Term]| logic.make(op, arguments, logic.type_of(call));
        let arguments = logic.arguments(call);
        let fresh = arguments.iter().map(|&argument| logic.fresh(logic.type_of(argument)));
        let mut general = fresh.collect::<Result<Vec<_>>>()?;
        let paths = self.paths(self.body(with(&general)?)?.0, Some(op))?;
        let (mut variables, mut start, mut images) = (Vec::new(), Vec::new(), Vec::new());
        for (place, &argument) in arguments.iter().enumerate() {
            let variable = general[place];
            let changes = |path: &Path| {
                matches!(path.event, Event::Call(next, _)
                    if logic.op(next) == op && logic.argument(next, place) != variable)
            };
            if !paths.iter().any(changes) {
                general[place] = argument;
                continue;
            }
            self.script.name_parameter(op, place, variable);
            variables.push(variable);
            start.push(argument);
            let elsewhere = |x: Term| {
                arguments
                    .iter()
                    .enumerate()
                    .any(|(at, &other)| at != place && logic.occurs(x, other))
            };
            let free = logic.free_variables(argument);
            let shifted = free.iter().filter(|&&x| logic.type_of(x) == Type::INT).find_map(|&x| {
                let shift =
                    logic.normal_form(logic.build(Op::Subtract, &[argument, x]).ok()?).ok()?;
                let image = logic.build(Op::Subtract, &[variable, shift]).ok()?;
                (!logic.occurs(x, shift) && !elsewhere(x)).then_some((x, image))
            });
            let whole = (!free.is_empty() && !elsewhere(argument)).then_some((argument, variable));
            images.extend(shifted.or(whole));
        }
        let call = with(&general)?;
        let (body, domain) = self.body(call)?;
        let paths = self.paths(body, Some(op))?;
        let family = Family { call, variables, start, domain, paths, norms: Vec::new(), images };
        Ok(Family { norms: self.norms(&family)?, ..family })
    }

    /// A term of the claim, at any state.
    pub(super) fn generalised(&self, family: &Family, term: Term) -> Result<Term> {
        let logic = self.logic;
        let mut images = family.images.iter();
        let image = images
            .try_fold(logic.normal_form(term)?, |term, &(old, new)| logic.replace(term, old, new));
        logic.normal_form(image?)
    }

    /// The values of the family's variables at a call, if that is one of the family.
    pub(super) fn state_at(&self, family: &Family, call: Term) -> Option<Vec<Term>> {
        state_at(self.logic, (family.call, &family.variables), call)
    }

    /// A term over the family's variables, at other values.
    pub(super) fn moved(&self, family: &Family, term: Term, state: &[Term]) -> Result<Term> {
        let images: Vec<_> = family.variables.iter().copied().zip(state.iter().copied()).collect();
        self.logic.normal_form(self.logic.substitute(term, &[], &images)?)
    }

    /// Whether a term is the same in every state.
    pub(super) fn is_steady(&self, family: &Family, term: Term) -> bool {
        !family.variables.iter().any(|&variable| self.logic.occurs(variable, term))
    }

    /// Narrows the domain by the facts that are invariant, among `wishes` and those that the step
    /// and the loop's own tests suggest. The values of its own calls may be taken to have a property.
    pub(super) fn narrow(
        &mut self,
        family: &mut Family,
        wishes: &[Term],
        property: Option<Term>,
    ) -> Result<()> {
        let logic = self.logic;
        let mut candidates = Vec::new();
        for fact in self.script.knowledge.assumed(logic) {
            let fact = self.generalised(family, fact)?;
            candidates.push(fact);
            // A claim that leaves out the states in which the loop stops often holds of them too.
            if let (Op::Less | Op::AtMost, &[low, high]) = (logic.op(fact), &*logic.arguments(fact))
            {
                if logic.op(fact) == Op::Less {
                    candidates.push(logic.build(Op::AtMost, &[low, high])?);
                } else if logic.type_of(low) == Type::INT {
                    candidates.push(logic.build(
                        Op::AtMost,
                        &[low, logic.build(Op::Add, &[high, logic.int(1)?])?],
                    )?);
                }
            }
        }
        candidates.extend(wishes);
        for &norm in &family.norms {
            candidates.push(logic.build(Op::AtMost, &[self.real(0)?, norm])?);
        }
        for (&variable, &start) in family.variables.iter().zip(&family.start) {
            if logic.type_of(variable).is_number() {
                candidates.push(logic.build(Op::AtMost, &[variable, start])?);
                candidates.push(logic.build(Op::AtMost, &[start, variable])?);
            }
        }
        let (required, mut kept) = (logic.conjuncts(logic.normal_form(family.domain)?), Vec::new());
        for candidate in candidates {
            let candidate = logic.normal_form(candidate)?;
            if !self.is_steady(family, candidate)
                && !required.contains(&candidate)
                && !kept.contains(&candidate)
                && kept.len() < MOST_CANDIDATES
                && self.is_evident(self.moved(family, candidate, &family.start)?)?
            {
                kept.push(candidate);
            }
        }
        let mut steps = Vec::new();
        for path in &family.paths {
            if let Event::Call(call, _) = path.event
                && logic.op(call) == logic.op(family.call)
            {
                let mut known = self.known_on(path)?;
                for (choice, property) in path.choices.iter().zip(property.iter().cycle()) {
                    if let Choice::Value(value, earlier) = *choice
                        && let Some(state) = self.state_at(family, earlier)
                    {
                        known.push(self.at(self.moved(family, *property, &state)?, value)?);
                    }
                }
                steps.push((known, self.state_at(family, call).ok_or(STUCK)?));
            }
        }
        loop {
            let before = kept.len();
            for (known, state) in &steps {
                let mut survivors = Vec::new();
                self.assuming(&[&[family.domain], &kept[..], known].concat(), |session| {
                    for &fact in &kept {
                        let holds = session.is_evident(session.moved(family, fact, state)?)?;
                        survivors.extend(holds.then_some(fact));
                    }
                    Ok(())
                })?;
                kept = survivors;
            }
            if kept.len() == before {
                family.domain = logic.and(&[logic.conjuncts(family.domain), kept].concat())?;
                break;
            }
        }
        // A test such as `x != 0` suggests two distances, of which the domain may rule one out.
        let norms = std::mem::take(&mut family.norms);
        self.assuming(&[family.domain], |session| {
            for norm in norms {
                let is_never =
                    session.is_evident(logic.build(Op::AtMost, &[norm, session.real(0)?])?)?;
                family.norms.extend((!is_never).then_some(norm));
            }
            Ok(())
        })
    }

    fn norms(&self, family: &Family) -> Result<Vec<Term>> {
        let (logic, mut norms, mut pending) = (self.logic, Vec::new(), Vec::new());
        for path in &family.paths {
            if matches!(path.event, Event::Call(call, _) if logic.op(call) == logic.op(family.call))
            {
                pending.extend(self.tests_of_state(path).map(|test| (test, true)));
            }
        }
        while let Some((test, holds)) = pending.pop() {
            let sides = logic.arguments(test);
            let mut add = |low: Term, high: Term, is_strict: bool| {
                let slack = self.real((!is_strict && logic.type_of(low) == Type::INT).into())?;
                let norm = self.total(&[self.compute(Op::Subtract, &[high, low])?, slack])?;
                norms.extend(
                    (!self.is_steady(family, norm) && !norms.contains(&norm)).then_some(norm),
                );
                Ok(())
            };
            match (logic.op(test), holds) {
                (Op::Not, _) => pending.push((sides[0], !holds)),
                (Op::And | Op::Or, _) => pending.extend(sides.iter().map(|&part| (part, holds))),
                _ if !logic.is_comparison(test) => {}
                (Op::Equal, true) => {}
                (Op::Equal, false) => {
                    add(sides[0], sides[1], true).and(add(sides[1], sides[0], true))?
                }
                (op, true) => add(sides[0], sides[1], op == Op::Less)?,
                (op, false) => add(sides[1], sides[0], op == Op::AtMost)?,
            }
        }
        Ok(norms)
    }
}

/// The values that turn a pattern with these variables into the call.
pub(super) fn state_at(
    logic: &excert_prover::Logic,
    (pattern, variables): (Term, &[Term]),
    call: Term,
) -> Option<Vec<Term>> {
    if logic.op(pattern) != logic.op(call) {
        return None;
    }
    let (wanted, found) = (logic.arguments(pattern), logic.arguments(call));
    let pairs = || wanted.iter().zip(found.iter());
    let fits = pairs().all(|(wanted, found)| wanted == found || variables.contains(wanted));
    fits.then(|| pairs().filter(|pair| variables.contains(pair.0)).map(|pair| *pair.1).collect())
}
