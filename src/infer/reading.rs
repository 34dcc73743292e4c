//! Reads a [`Term`] as a [`Linear`] combination, and gathers the steps that show the two equal.

use super::algebra::{Form, Fraction, Function, Polynomial, Recurrence, Scalar, Tidy, closed_form};
use super::linear::{Linear, Unknown, number};
use super::script::{Reason, Step};
use super::separate::separate;
use super::signs::{LATEST_START, sign_settles};
use super::term::{Operator, PARAMETER, Sum, Term};
use super::{Refusal, Solved, Solver, fold, nested, rows};
use crate::elaborate::tree::DefId;
use num_traits::{One, Zero};
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// How far from the parameter an argument may lie, and how many terms a short sum may have.
pub(super) const FARTHEST: i64 = 16;
/// The largest multiple of the parameter in a sum's upper bound.
const LONGEST_STRIDE: i64 = 4;
/// Bounds on every expression that is read, which keep the algebra quick.
const HIGHEST_DEGREE: usize = 24;
const MOST_TERMS: usize = 24;
const MOST_BITS: u64 = 2_000;

/// What the proof of one equation needs.
#[derive(Default)]
pub(super) struct Evidence {
    pub steps: Vec<Step>,
    pub hints: Vec<String>,
    /// Texts whose calls of the library's functions must be linked, each with its shift.
    pub mentions: Vec<(String, i64)>,
}

pub(super) struct Reading<'s, 'p> {
    pub solver: &'s mut Solver<'p>,
    pub def: DefId,
    /// Everything read so far holds from here on.
    pub from: i64,
    /// Sums from a constant up to the parameter, of terms that are free of it.
    pub running: Vec<Sum>,
    pub evidence: Evidence,
}

impl Reading<'_, '_> {
    fn refuse(&self, term: &Term, why: &str) -> Refusal {
        Refusal::about(&term.text(&self.solver.words), why)
    }

    pub fn start_at(&mut self, from: i64) -> Solved<()> {
        self.from = self.from.max(from);
        if self.from > LATEST_START {
            return Err(Refusal::because(&format!("more than {LATEST_START} values are special")));
        }
        Ok(())
    }

    pub fn avoid_roots(&mut self, polynomial: &Polynomial) -> Solved<()> {
        self.start_at(sign_settles(polynomial, self.from).unwrap_or(i64::MAX))
    }

    pub fn avoid_poles(&mut self, form: &Form) -> Solved<()> {
        form.terms().try_for_each(|(_, fraction)| self.avoid_roots(fraction.denominator()))
    }

    pub fn read(&mut self, term: &Term) -> Solved<Linear> {
        self.solver.spend()?;
        let read = match term {
            Term::Number(value) => Form::constant(value.clone().into()).into(),
            Term::Symbol(symbol) => Form::constant(self.solver.symbols[*symbol].clone()).into(),
            Term::Binary(Operator::Choose, above, below) => self.choose(term, above, below)?.into(),
            Term::Variable(_) => Form::from(Fraction::from(Polynomial::variable())).into(),
            Term::Negate(inner) => self.read(inner)?.times(&number(-1)),
            Term::Call(def, argument) => self.call(term, *def, argument)?,
            Term::Sum(sum) => self.sum(sum)?,
            Term::Binary(Operator::Power, base, exponent) => self.power(term, base, exponent)?,
            Term::Binary(operator, left, right) => {
                let (mut left, mut right) = (self.read(left)?, self.read(right)?);
                if *operator == Operator::Multiply && right.known().is_none() {
                    left = self.polynomials_summed(left)?;
                }
                if *operator == Operator::Divide
                    || (*operator == Operator::Multiply && left.known().is_none())
                {
                    right = self.polynomials_summed(right)?;
                }
                match (operator, left.known(), right.known()) {
                    (Operator::Add, ..) => left.plus(&number(1), &right),
                    (Operator::Subtract, ..) => left.plus(&number(-1), &right),
                    (Operator::Multiply, Some(factor), _) => {
                        self.join_powers(factor, &right.free);
                        right.times(factor)
                    }
                    (Operator::Multiply, _, Some(factor)) => left.times(factor),
                    (Operator::Divide, _, Some(divisor)) => {
                        let why = "has a divisor that is not a product of polynomials, powers and \
                                   factorials";
                        let inverse = divisor.recip().ok_or_else(|| self.refuse(term, why))?;
                        self.avoid_poles(&inverse)?;
                        for (kind, fraction) in inverse.terms() {
                            let constants = [&kind.base, &fraction.numerator().content()];
                            self.solver.words.divides_by(
                                constants.into_iter().flat_map(Scalar::divisors).collect(),
                            );
                        }
                        left.times(&inverse)
                    }
                    _ => return Err(self.refuse(term, "is not linear")),
                }
            }
        };
        if read.forms().all(is_modest) { Ok(read) } else { Err(self.refuse(term, "is too large")) }
    }

    /// Says what the products of two forms' powers are, where their bases have roots.
    fn join_powers(&mut self, left: &Form, right: &Form) {
        let (words, mut pairs) = (self.solver.words.clone(), BTreeSet::new());
        for (a, _) in left.terms() {
            pairs.extend(
                right.terms().map(|(b, _)| [(&a.base).min(&b.base), (&a.base).max(&b.base)]),
            );
        }
        pairs.retain(|[a, b]| !a.is_one() && b.has_root());
        for &[a, b] in &pairs {
            let claim = format!(
                "{} * {} = {}",
                words.power(a, 0),
                words.power(b, 0),
                words.power(&(a * b), 0)
            );
            self.evidence.mentions.push((claim.clone(), 0));
            self.evidence.steps.push(Step::Have(claim, Reason::auto()));
        }
        if !pairs.is_empty() && [left, right].iter().any(|form| form.terms().count() > 1) {
            let [a, b, product] =
                [left, right, &(left * right)].map(|form| words.tidy(&Tidy::of(form), 0));
            let claim = format!("({a}) * ({b}) = {product}");
            self.evidence.mentions.push((claim.clone(), 0));
            self.evidence.steps.push(Step::Have(claim, Reason::by([]).or(["auto".to_owned()])));
        }
    }

    fn power(&mut self, term: &Term, base: &Term, exponent: &Term) -> Solved<Linear> {
        let base = self.read(base)?;
        let Some(exponent) = exponent.affine() else {
            return Err(self.refuse(term, "has an exponent that is not linear"));
        };
        let (slope, constant) = (exponent.slope(PARAMETER), exponent.constant);
        if slope == 0 && constant == 1 {
            return Ok(base);
        }
        let base = base.known().ok_or_else(|| self.refuse(term, "is not linear"))?;
        if !(0..=FARTHEST).contains(&slope) || constant.abs() > LATEST_START {
            return Err(self.refuse(term, "is too large"));
        }
        if slope == 0 {
            let power = (0..constant).try_fold(number(1), |power, _| {
                self.join_powers(&power, base);
                Some(&power * base).filter(is_modest)
            });
            return power.map(Linear::from).ok_or_else(|| self.refuse(term, "is too large"));
        }
        let Some(base) = base.as_constant().filter(|base| !base.is_zero()) else {
            return Err(self.refuse(term, "has a base that is 0 or not constant"));
        };
        self.start_at((slope - 1 - constant).div_euclid(slope))?;
        let [ratio, factor] = [slope, constant].map(|exponent| base.power(exponent));
        Ok((&Form::power(ratio) * &Form::constant(factor)).into())
    }

    /// A number or the parameter plus a number: whether it is the latter, and the number.
    fn position(term: &Term) -> Option<(bool, i64)> {
        let affine = term.affine()?;
        match affine.slope(PARAMETER) {
            0 => (affine.constant.abs() <= LATEST_START).then_some((false, affine.constant)),
            1 => (affine.constant.abs() <= FARTHEST).then_some((true, affine.constant)),
            _ => None,
        }
    }

    fn call(&mut self, term: &Term, def: DefId, argument: &Term) -> Solved<Linear> {
        let words = self.solver.words.clone();
        if !argument.mentions(PARAMETER) {
            let value = self.solver.constant(term).filter(|value| value.bits() <= MOST_BITS);
            let value =
                value.ok_or_else(|| self.refuse(term, "has no value that `solve` can compute"))?;
            let claim = format!("{} = {}", term.text(&words), words.scalar(&value));
            self.evidence.steps.push(Step::Have(claim, Reason::auto()));
            return Ok(Form::constant(value).into());
        }
        if let Some(function) = Function::ALL.into_iter().find(|f| words.is_library(def, f.name()))
        {
            return Ok(self.applied(term, function, argument)?.into());
        }
        let (_, shift) =
            Self::position(argument).ok_or_else(|| self.misplaced(term, "an argument"))?;
        self.start_at(-shift)?;
        if def == self.def {
            return match shift {
                ..0 => Ok(Unknown::Value(Reverse(shift)).into()),
                _ => Err(self.refuse(term, "is not an earlier value")),
            };
        }
        let other = self.solver.auxiliary(def)?;
        self.start_at(other.from - shift)?;
        self.evidence.hints.push(words.instance(&other.theorem, def, &words.at(shift)));
        self.evidence.mentions.push((words.tidy(&other.form, 0), shift));
        Ok(other.form.form().shifted(shift).into())
    }

    /// A function of the library at a small number, plus the parameter or its double or neither.
    fn applied(&mut self, term: &Term, function: Function, argument: &Term) -> Solved<Form> {
        let words = self.solver.words.clone();
        let near = argument.affine().filter(|affine| affine.constant.abs() <= FARTHEST);
        let found = near.and_then(|affine| {
            let (stride, shift) = (affine.slope(PARAMETER), affine.constant);
            let form = if stride == 0 {
                Form::constant(function.at(shift)?)
            } else {
                function.form(stride, shift)?
            };
            Some((stride, shift, form))
        });
        let (stride, shift, form) = found.ok_or_else(|| self.misplaced(term, "an argument"))?;
        let call = words.applied(function, stride, shift);
        if let Some(value) = form.as_constant() {
            self.evidence
                .steps
                .push(Step::Have(format!("{call} = {}", words.scalar(&value)), Reason::auto()));
        } else {
            self.start_at(-shift.div_euclid(stride))?;
            self.evidence.mentions.push((call, 0));
        }
        Ok(form)
    }

    /// A polynomial if the lower argument is a number, and otherwise a quotient of factorials.
    fn choose(&mut self, term: &Term, above: &Term, below: &Term) -> Solved<Form> {
        let words = self.solver.words.clone();
        let law = |name: &str, below: &Term| {
            format!("{}({}, {})", words.library(name), above.text(&words), below.text(&words))
        };
        if let Some((false, count @ 0..=FARTHEST)) = Self::position(below) {
            let growing = above.affine().filter(|affine| affine.slope(PARAMETER) > 0);
            let top = growing.ok_or_else(|| self.misplaced(term, "an argument"))?;
            self.start_at(-top.constant.div_euclid(top.slope(PARAMETER)))?;
            let top = Polynomial::new(vec![top.constant.into(), top.slope(PARAMETER).into()]);
            let form = Form::from(Fraction::from(top.choose(count)));
            let hints = (1..=count).rev().map(|k| law("choose_next", &Term::int(k)));
            let reason = Reason::by(hints.chain([law("choose_edges", &Term::int(0))]))
                .or(["auto".to_owned()]);
            let claim = format!("{} = {}", term.text(&words), words.tidy(&Tidy::of(&form), 0));
            self.evidence.steps.push(Step::Have(claim, reason));
            return Ok(form);
        }
        let rest = Term::binary(Operator::Subtract, above.clone(), below.clone());
        let [all, taken, left] =
            [above, below, &rest].map(|at| self.applied(term, Function::Factorial, at));
        self.evidence.hints.push(law("choose_factorials", below));
        let inverse =
            (&taken? * &left?).recip().ok_or_else(|| self.misplaced(term, "an argument"))?;
        Ok(&all? * &inverse)
    }

    fn misplaced(&self, term: &Term, what: &str) -> Refusal {
        let variable = self.solver.words.variable(PARAMETER);
        self.refuse(
            term,
            &format!("has {what} other than a small number or `{variable}` plus such a number"),
        )
    }

    fn sum(&mut self, sum: &Sum) -> Solved<Linear> {
        let (words, term) = (self.solver.words.clone(), sum.term());
        let growing = sum.high.affine().map(|high| (high.slope(PARAMETER), high.constant));
        let growing = growing.filter(|&(stride, offset)| {
            (1..=LONGEST_STRIDE).contains(&stride) && offset.abs() <= FARTHEST
        });
        match (Self::position(&sum.low), Self::position(&sum.high), growing) {
            (Some((false, _)), _, Some((stride, offset))) if !sum.body.mentions(PARAMETER) => {
                let shift = offset.div_euclid(stride);
                let high = sum.high.with(PARAMETER, &Term::parameter(-shift));
                let running = Sum { high, ..sum.clone() };
                let number = self.running.iter().position(|known| *known == running);
                let number = number.unwrap_or_else(|| {
                    self.running.push(running);
                    self.running.len() - 1
                });
                Ok(Unknown::Sum(number, shift).into())
            }
            (Some((false, _)), _, Some(_)) => {
                if let Some(total) = rows::summed(self, sum) {
                    return Ok(total.into());
                }
                let mut sum = sum.clone();
                if let Some((simpler, steps)) = nested::inner_sums_folded(&sum, &words) {
                    self.evidence.steps.extend(steps);
                    sum = simpler;
                }
                let why = "has a term that does not split into functions of the index alone and \
                           of the argument alone, in either direction";
                let (folded, step) =
                    fold::separated(&sum, &words).ok_or_else(|| self.refuse(&term, why))?;
                self.evidence.steps.push(step);
                self.read(&folded)
            }
            (Some((true, low)), Some((false, high)), _) => {
                self.start_at(high - low + 1)?;
                self.evidence.hints.push(words.library("sum_empty"));
                Ok(number(0).into())
            }
            (Some((moves, low)), Some((also, high)), _)
                if moves == also && high - low < FARTHEST =>
            {
                let at = |shift| if moves { Term::parameter(shift) } else { Term::int(shift) };
                let (spelt, step) = fold::spelt_out(sum, (low..=high).map(at).collect(), &words);
                self.evidence.steps.push(step);
                self.read(&spelt)
            }
            (_, _, Some((stride, _)))
                if sum
                    .low
                    .affine()
                    .is_some_and(|low| (1..stride).contains(&low.slope(PARAMETER))) =>
            {
                let (shifted, mut step) = fold::from_zero(sum, &words);
                let mut moved = shifted.term();
                if !sum.body.mentions(PARAMETER) && separate(&shifted).is_none() {
                    let gap = Term::binary(Operator::Subtract, sum.high.clone(), sum.low.clone())
                        .affine()
                        .unwrap_or_default();
                    self.start_at(-(gap.constant + 1).div_euclid(gap.slope(PARAMETER).max(1)))?;
                    (moved, step) = fold::as_difference(sum, self.from, &words);
                }
                self.evidence.steps.push(step);
                self.read(&moved)
            }
            _ => Err(self.misplaced(&term, "a bound")),
        }
    }

    /// Puts its closed form for each sum of a polynomial, so that it can be a factor or a divisor.
    fn polynomials_summed(&mut self, mut linear: Linear) -> Solved<Linear> {
        for (number, shift) in linear.sums().collect::<Vec<_>>() {
            let sum = self.running_sum(number, shift);
            let is_plain = sum.body.is_polynomial() && sum.high == Term::parameter(shift);
            let Some(low) = sum.low.affine().filter(|_| is_plain) else { continue };
            let last = self.read(&sum.body.with(sum.index, &Term::parameter(0)))?.free;
            let Some(total) = partial_sums(&last, low.constant) else { continue };
            let (total, words) = (total.shifted(shift), self.solver.words.clone());
            self.start_at(low.constant - 1 - shift)?;
            let claim = format!("{} = {}", sum.text(&words), words.tidy(&Tidy::of(&total), 0));
            self.evidence.steps.push(Step::Have(claim, Reason::auto()));
            if let Some(coefficient) = linear.multiples.remove(&Unknown::Sum(number, shift)) {
                linear = linear.plus(&coefficient, &total.into());
            }
        }
        Ok(linear)
    }

    /// A running sum, at the parameter plus `shift`.
    pub fn running_sum(&self, number: usize, shift: i64) -> Sum {
        let sum = &self.running[number];
        Sum { high: sum.high.with(PARAMETER, &Term::parameter(shift)), ..sum.clone() }
    }

    /// The terms by which a running sum grew in its last step. The evidence takes them out of it.
    pub fn last_terms(&mut self, number: usize, shift: i64) -> Solved<Linear> {
        let (sum, words) = (self.running_sum(number, shift), self.solver.words.clone());
        let [low, high] = [&sum.low, &sum.high].map(|bound| bound.affine().unwrap_or_default());
        let (stride, mut terms) = (high.slope(PARAMETER).max(1), Vec::new());
        for back in 0..stride {
            self.start_at((low.constant - high.constant + back + stride - 1).div_euclid(stride))?;
            let index = Term::signed_sum([(false, Term::parameter(0)), (true, Term::int(back))]);
            let shorter = Sum { high: index.with(PARAMETER, &sum.high), ..sum.clone() };
            let hint = format!("{}({})", words.library("sum_last"), shorter.arguments(&words));
            self.evidence.hints.push(hint);
            terms.push((false, sum.body.with(sum.index, &shorter.high)));
        }
        self.read(&Term::signed_sum(terms))
    }
}

/// The sum of a form's values from `low` up to the parameter.
fn partial_sums(last: &Form, low: i64) -> Option<Form> {
    let coefficients = [1, -1].map(|value| Polynomial::constant(value.into())).to_vec();
    let recurrence = Recurrence { coefficients, right: last.clone(), from: low.max(0) + 1 };
    let answer = closed_form(&recurrence, &mut |n| (low..=n).map(|k| last.at(k)).sum())?;
    Some(answer.form.form().clone())
}

pub(super) fn is_modest(form: &Form) -> bool {
    let is_short = |polynomial: &Polynomial| {
        polynomial.coefficients().len() <= HIGHEST_DEGREE + 1
            && polynomial.coefficients().iter().all(is_small)
    };
    form.terms().count() <= MOST_TERMS
        && form.terms().all(|(kind, fraction)| {
            is_small(&kind.base)
                && kind.factorials() + kind.harmonic() <= 8
                && is_short(fraction.numerator())
                && is_short(fraction.denominator())
        })
}

fn is_small(number: &Scalar) -> bool {
    number.bits() <= MOST_BITS
}
