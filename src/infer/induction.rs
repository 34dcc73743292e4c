//! Finds a definition's closed form, and proves it by induction along the recurrence.

use super::algebra::{Answer, Form, Fraction, Function, Recurrence, Scalar, Tidy, closed_form};
use super::equation::{Equation, sides, without_sums};
use super::reading::{Evidence, Reading, is_modest};
use super::script::{Reason, Step, Theorem};
use super::term::PARAMETER;
use super::{ClosedForm, Refusal, Solved, Solver, branch};
use crate::elaborate::tree::DefId;
use num_traits::Zero;

/// Adds the theorem, as `keyword name`, and its lemmas to the solver's.
pub(super) fn prove(
    solver: &mut Solver,
    def: DefId,
    keyword: &str,
    name: String,
) -> Solved<ClosedForm> {
    let words = solver.words.clone();
    let branch = branch::read(&words, def)?;
    let (running, evidence) = (Vec::new(), Evidence::default());
    let mut reading = Reading { solver, def, from: branch.from, running, evidence };
    reading.start_at(branch.from)?;
    let equation = without_sums(&mut reading, &branch)?;
    let stated = equation.sides.join(" = ");
    let recurrence = equation.recurrence(reading.from).ok_or_else(|| {
        Refusal::about(&stated, "has a coefficient that is not a rational function")
    })?;
    reading.avoid_roots(&recurrence.coefficients[0])?;
    let Answer { form, from } = answer(&reading, &recurrence, branch.domain).ok_or_else(|| {
        let why = "has no solution with these first values that `solve` can build from rational \
                   functions, powers, square roots of numbers, factorials and harmonic numbers";
        Refusal::about(&stated, why)
    })?;
    if !is_modest(form.form()) {
        return Err(Refusal::about(&stated, "has a solution that is too large to prove"));
    }
    let from = from.max(branch.domain).max(form.defined_from());
    let at = |shift| words.tidy(&form, shift);
    let call = words.call(def, &words.at(0));

    let order = recurrence.coefficients.len() as i64 - 1;
    reading.start_at(from + order)?;
    for back in 0..=order {
        reading.avoid_poles(&form.form().shifted(-back))?;
    }
    let earlier = (1..=order).filter(|&back| !recurrence.coefficients[back as usize].is_zero());
    let hypotheses = earlier.map(|back| words.instance(&name, def, &words.at(-back)));
    let [goal, substituted] = sides(&reading, &equation.zero, &at);
    let Equation { sides: [first, unfolded], steps: mut rest, reason, .. } = equation;
    let mut links = vec![(unfolded, reason)];
    if order > 0 {
        links.push((substituted.clone(), Reason::by(hypotheses)));
    }
    if substituted != goal {
        let texts = [(&substituted[..], 0), (&goal, 0)];
        let bridges = words.bridges(&texts);
        rest.extend(words.lowered_powers(&texts));
        links.push((
            goal,
            Reason::by(bridges.clone()).or(bridges.into_iter().chain(["auto".to_owned()])),
        ));
    }
    rest.push(Step::Calc(first, links));

    let variable = words.variable(PARAMETER);
    let case = |n| Ok((format!("{variable} = {n}"), first_value(&reading, &at(0), n)?));
    let cases = (from..reading.from).map(case).collect::<Solved<_>>()?;
    let method = if order > 0 { ", by induction" } else { "" };
    solver.theorems.push(Theorem {
        comment: format!("The closed form of {}{method}.", solver.name(def)),
        heading: format!("{keyword} {name}({})", words.heading(words.has_further(def))),
        requires: (from > 0).then(|| format!("{variable} >= {from}")),
        shows: [call, at(0)],
        decreases: (order > 0).then(|| variable.to_owned()),
        cases,
        rest,
    });
    Ok(ClosedForm { theorem: name, form, from })
}

fn answer(reading: &Reading, recurrence: &Recurrence, domain: i64) -> Option<Answer> {
    let Recurrence { coefficients, right, .. } = recurrence;
    let evaluated = |n| reading.solver.value(reading.def, n).filter(|_| n >= domain);
    if let [only] = &coefficients[..] {
        let form = right * &Form::from(Fraction::from(only.clone()).recip()?);
        let form = if form.is_rational() {
            Tidy::of(&form)
        } else {
            Tidy::for_indices_from(&form, reading.from)
        };
        let agrees = |&n: &i64| evaluated(n).is_some_and(|value| form.form().at(n) == Some(value));
        let from = (0..reading.from).rev().take_while(agrees).last().unwrap_or(reading.from);
        return Some(Answer { form, from });
    }
    // Where the recurrence holds, it is much cheaper than the definition.
    let mut values: Vec<Option<Scalar>> = Vec::new();
    closed_form(recurrence, &mut |wanted| {
        for n in values.len() as i64..=wanted {
            let next = || {
                let mut rest = right.at(n)?;
                for (back, coefficient) in coefficients.iter().enumerate().skip(1) {
                    rest = rest - coefficient.at(n) * values.iter().nth_back(back - 1)?.as_ref()?;
                }
                Some(rest / Some(coefficients[0].at(n)).filter(|first| !first.is_zero())?)
            };
            let computed = if n >= reading.from { next() } else { None };
            values.push(computed.or_else(|| evaluated(n)));
        }
        values.get(usize::try_from(wanted).ok()?)?.clone()
    })
}

/// The proof of the closed form at one number, by computing both sides.
fn first_value(reading: &Reading, form: &str, n: i64) -> Solved<Vec<Step>> {
    let words = &reading.solver.words;
    let call = words.call(reading.def, &n.to_string());
    let value = reading.solver.value(reading.def, n);
    let mut facts = vec![(call.clone(), value)];
    for (function, stride) in Function::with_strides() {
        for at in
            words.shifts_in(form, function, stride).into_iter().map(|shift| stride * n + shift)
        {
            let fact = (words.applied(function, 0, at), function.at(at));
            if !facts.contains(&fact) {
                facts.push(fact);
            }
        }
    }
    let have = |(call, value): (String, Option<Scalar>)| {
        let value =
            value.ok_or_else(|| Refusal::about(&call, "has no value that `solve` can compute"))?;
        Ok(Step::Have(format!("{call} = {}", words.scalar(&value)), Reason::auto()))
    };
    facts.into_iter().map(have).collect()
}
