//! Sums along a row of Pascal's triangle. By the binomial theorem, `choose(n, k) * choose(k, j) * a^k`
//! adds up to `choose(n, j) * a^j * (1 + a)^(n - j)`, and `auto` proves such sums outright.

use super::algebra::{Form, Fraction, Kind, Polynomial, Scalar, Tidy};
use super::reading::Reading;
use super::script::{Reason, Step};
use super::separate::separate;
use super::term::{Operator, Sum, Term};
use num_traits::{One, Zero};

/// The value of a sum up to `n` whose term has the factor `choose(n, k)`, with the step that says so.
pub(super) fn summed(reading: &mut Reading, sum: &Sum) -> Option<Form> {
    let (words, n) = (reading.solver.words.clone(), Term::parameter(0));
    let entry = Term::binary(Operator::Choose, n.clone(), Term::Variable(sum.index));
    let low = sum
        .low
        .affine()
        .map(|low| low.constant)
        .filter(|low| (0..=3).contains(low) && sum.high == n)?;
    let parts =
        separate(&sum.of(without(&sum.body, &entry)?)).filter(|parts| parts.mirrored.is_none())?;
    // The parts divide by `b^k` where the term has `b^(n - k)`, but the proof does not.
    let (total, least) = words.without_divisors(|| {
        let (mut total, mut least) = (Form::default(), low);
        for part in &parts.multiples {
            let mut known = |term: &Term| reading.read(term).ok()?.known().cloned();
            let (factor, body) =
                (known(&part.factor.term())?, known(&part.body.with(sum.index, &n))?);
            let mut row = Form::default();
            for (kind, fraction) in body.terms() {
                row = &row + &whole_row(kind, fraction)?;
                if kind.base == -Scalar::one() {
                    least = least.max(fraction.numerator().degree() as i64 + 1);
                }
            }
            for k in 0..low {
                row = &row - &binomial(k).scaled(&body.at(k)?);
            }
            total = &total + &(&factor * &row);
        }
        Some((total, least))
    })?;
    reading.start_at(least).ok()?;
    reading.avoid_poles(&total).ok()?;
    let value = words.tidy(&Tidy::for_indices_from(&total, reading.from), 0);
    reading
        .evidence
        .steps
        .push(Step::Have(format!("{} = {value}", sum.text(&words)), Reason::auto()));
    Some(total)
}

/// The product with 1 in the place of a factor.
fn without(product: &Term, factor: &Term) -> Option<Term> {
    match product {
        _ if product == factor => Some(Term::int(1)),
        Term::Binary(operator @ (Operator::Multiply | Operator::Divide), left, right) => {
            let (left, right) = match without(left, factor) {
                Some(left) => (left, (**right).clone()),
                None if *operator == Operator::Multiply => {
                    ((**left).clone(), without(right, factor)?)
                }
                None => return None,
            };
            Some(Term::binary(*operator, left, right))
        }
        _ => None,
    }
}

/// `choose(n, count)`
fn binomial(count: i64) -> Form {
    Fraction::from(Polynomial::variable().choose(count)).into()
}

/// The sum from 0 of `choose(n, k)` times a power and a polynomial, which may be divided by `k + 1`.
fn whole_row(kind: &Kind, fraction: &Fraction) -> Option<Form> {
    let (base, next) = (&kind.base, Polynomial::variable().shifted(1));
    let is_plain = fraction.denominator().degree() == 0 || *fraction.denominator() == next;
    if !is_plain || kind.factorials() + kind.harmonic() > 0 {
        return None;
    }
    let (mut differences, remainder) = fraction.numerator().div_rem(fraction.denominator());
    let (grown, mut total) = (base + Scalar::one(), Form::default());
    let power = Form::power(grown.clone());
    for j in (0..=differences.degree() as i64).filter(|_| !grown.is_zero()) {
        let weight = differences.at(0) * (base / &grown).power(j);
        total = &total + &(&binomial(j) * &power).scaled(&weight);
        differences = &differences.shifted(1) - &differences;
    }
    let integral = &power.scaled(&grown) - &Form::constant(Scalar::one());
    Some(&total + &integral.times(&Fraction::from(next).recip()?).scaled(&(remainder.at(0) / base)))
}
