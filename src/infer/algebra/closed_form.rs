//! Finds the solution of a linear recurrence that has given values, when it is a `Form`.

use super::form::Harmonics;
use super::linear::relations;
use super::rational_solutions::{MAX_DEGREE, Operator};
use super::{Form, Fraction, Kind, Polynomial, Scalar, Tidy};
use num_traits::{One, Zero};
use std::collections::BTreeSet;

const MAX_ORDER: usize = 16;
/// For the degrees of all coefficients together.
const MAX_TOTAL_DEGREE: usize = 72;
const MAX_TERMS: usize = 32;
/// For powers of `factorial` and of `harmonic`.
const MAX_EXPONENT: u32 = 6;
const MAX_BITS: u64 = 512;
/// The last index at which the search may begin to match values.
const MAX_START: i64 = 1000;

/// The sum over j of `coefficients[j](n) * t(n - j)` is `right(n)`, for every `n >= from`.
#[derive(Clone, Debug)]
pub(crate) struct Recurrence {
    pub(crate) coefficients: Vec<Polynomial>,
    pub(crate) right: Form,
    pub(crate) from: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub(crate) form: Tidy,
    /// The least natural number from which on the text is defined and right.
    pub(crate) from: i64,
}

/// `value(k)` is the exact `t(k)`. Gives nothing if no form fits, or if the sizes are too great.
pub(crate) fn closed_form(
    recurrence: &Recurrence,
    value: &mut dyn FnMut(i64) -> Option<Scalar>,
) -> Option<Answer> {
    if !recurrence.is_small() {
        return None;
    }
    let recurrence = recurrence.trimmed()?;
    fitted(&recurrence, value, false).or_else(|| fitted(&recurrence, value, true))
}

/// The narrow search is much the cheaper, and leaves out the functions that few answers need.
fn fitted(
    recurrence: &Recurrence,
    value: &mut dyn FnMut(i64) -> Option<Scalar>,
    is_wide: bool,
) -> Option<Answer> {
    let (particular, homogeneous) = recurrence.general_solution(is_wide)?;
    let start = recurrence.start(homogeneous.iter().chain([&particular]))?;

    let indices = start..start + recurrence.order() as i64;
    let sample = |at: &mut dyn FnMut(i64) -> Option<Scalar>| {
        indices.clone().map(at).collect::<Option<_>>().map(Polynomial::new)
    };
    let mut columns: Vec<_> =
        homogeneous.iter().map(|form| sample(&mut |n| form.at(n))).collect::<Option<_>>()?;
    columns.push(sample(&mut |n| Some(particular.at(n)? - value(n)?))?);
    let weights = relations(columns).pop().filter(|weights| weights.len() > homogeneous.len())?;
    let form = &particular + &combination(&homogeneous, &weights);

    // The value after the fitted ones exposes a recurrence that is not the sequence's own.
    if recurrence.left(&form) != recurrence.right || form.at(indices.end)? != value(indices.end)? {
        return None;
    }
    let lowest = form.defined_from();
    let wrong = (lowest..start).rev().find(|&n| form.at(n) != value(n));
    let from = wrong.map_or(lowest, |n| n + 1);
    Some(Answer { form: Tidy::for_indices_from(&form, from), from })
}

fn combination<'a>(forms: impl IntoIterator<Item = &'a Form>, weights: &[Scalar]) -> Form {
    forms.into_iter().zip(weights).fold(Form::default(), |sum, (form, w)| &sum + &form.scaled(w))
}

/// The terms of a solution down to some power of `harmonic`.
struct Attempt {
    form: Form,
    /// The multiple of the right side that it aims at.
    share: Scalar,
    /// What the lower powers still have to supply.
    missing: Form,
}

impl Recurrence {
    fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    fn left(&self, form: &Form) -> Form {
        let used = self.coefficients.iter().zip(0..).filter(|(c, _)| !c.is_zero());
        used.fold(Form::default(), |sum, (c, j)| &sum + &form.shifted(-j).times(&c.clone().into()))
    }

    fn is_small(&self) -> bool {
        let number = |q: &Scalar| q.bits() <= MAX_BITS;
        let polynomial =
            |p: &Polynomial| p.degree() <= MAX_DEGREE && p.coefficients().iter().all(number);
        let term = |(kind, fraction): (&Kind, &Fraction)| {
            number(&kind.base)
                && kind.factorials().max(kind.harmonic()) <= MAX_EXPONENT
                && polynomial(fraction.numerator())
                && polynomial(fraction.denominator())
        };
        self.coefficients.len() <= MAX_ORDER + 1
            && self.from <= MAX_START
            && self.coefficients.iter().map(Polynomial::degree).sum::<usize>() <= MAX_TOTAL_DEGREE
            && self.coefficients.iter().all(polynomial)
            && self.right.terms().count() <= MAX_TERMS
            && self.right.terms().all(term)
    }

    /// The same recurrence with no zero coefficient at either end.
    fn trimmed(&self) -> Option<Self> {
        let first = self.coefficients.iter().position(|c| !c.is_zero())?;
        let last = self.coefficients.iter().rposition(|c| !c.is_zero())?;
        let by = first as i64;
        Some(Self {
            coefficients: self.coefficients[first..=last].iter().map(|c| c.shifted(by)).collect(),
            right: self.right.shifted(by),
            from: self.from.max(self.right.defined_from()) - by,
        })
    }

    /// An index from which on the forms are defined, and any `order` values in a row fix the rest.
    fn start<'a>(&self, forms: impl Iterator<Item = &'a Form>) -> Option<i64> {
        let regular = self.from.max(self.coefficients[0].nonzero_from());
        // At a root of the last coefficient, a part that lies outside the class can die out.
        let roots = self.coefficients[self.order()].integer_roots();
        let settled = roots.into_iter().rfind(|&root| root < MAX_START).map_or(0, |root| root + 1);
        let start = regular.max(settled) - self.order() as i64;
        let start = forms.map(Form::defined_from).fold(start.max(0), i64::max);
        (start <= MAX_START).then_some(start)
    }

    /// One solution, and a basis of the solutions with right side 0, all within the class.
    fn general_solution(&self, is_wide: bool) -> Option<(Form, Vec<Form>)> {
        let mut rights = self.right.families();
        for family in self.homogeneous_families(is_wide) {
            rights.entry(family).or_default();
        }
        let (mut particular, mut homogeneous) = (Form::default(), Vec::new());
        for (family, right) in rights {
            let mut solutions = self.solutions_in(&family, right, is_wide);
            let chosen = solutions.remove(solutions.iter().position(|s| !s.share.is_zero())?);
            let solution = chosen.form.scaled(&chosen.share.recip());
            homogeneous.extend(solutions.iter().map(|s| &s.form - &solution.scaled(&s.share)));
            particular = &particular + &solution;
        }
        Some((particular, homogeneous))
    }

    /// The families in which the fastest growing terms of the left side can cancel: the integer
    /// slopes of the Newton polygon, each with the roots of its edge.
    fn homogeneous_families(&self, is_wide: bool) -> Vec<Kind> {
        let degree = |c: &Polynomial| (!c.is_zero()).then(|| c.degree() as i32);
        let points: Vec<(i32, i32)> =
            (0..).zip(&self.coefficients).filter_map(|(j, c)| Some((j, degree(c)?))).collect();
        let pairs = points.iter().flat_map(|a| points.iter().map(|b| (b.0 - a.0, b.1 - a.1)));
        let slopes: BTreeSet<i32> = pairs
            .filter(|(run, rise)| *run > 0 && rise % run == 0)
            .map(|(run, rise)| rise / run)
            .collect();
        // Each `factorial(2 * n)` leaves a root halfway between integers in an outer coefficient.
        let halves = |c: &Polynomial| -> i32 {
            let is_half =
                |root: &Scalar| root.as_integer().is_none() && (root + root).as_integer().is_some();
            c.rational_roots()
                .iter()
                .filter(|(root, _)| is_half(root))
                .map(|(_, times)| *times as i32)
                .sum()
        };
        let [first, last] = [0, self.order()]
            .map(|j| if is_wide { halves(&self.coefficients[j]).min(3) } else { 0 });
        let mut families = Vec::new();
        for factorial in slopes.into_iter().filter(|slope| slope.unsigned_abs() <= MAX_EXPONENT) {
            let growth = |(j, degree): &(i32, i32)| degree - factorial * j;
            let fastest = points.iter().map(growth).max();
            let mut edge = vec![Scalar::zero(); self.coefficients.len()];
            for &(j, _) in points.iter().filter(|point| Some(growth(point)) == fastest) {
                edge[self.order() - j as usize] = self.coefficients[j as usize].leading();
            }
            for root in Polynomial::new(edge).roots().into_iter().filter(|root| !root.is_zero()) {
                families.extend((-first..=last).map(|doubled| Kind {
                    base: &root / Scalar::from(4).power(doubled.into()),
                    factorial: factorial - 2 * doubled,
                    doubled,
                    ..Kind::plain()
                }));
            }
        }
        families
    }

    /// The left side, as it acts on the rational factor of a term, times the second result.
    fn operator_in(&self, family: &Kind) -> (Operator, Fraction) {
        let weighted = self.coefficients.iter().zip(0..);
        let weighted: Vec<_> =
            weighted.map(|(c, j)| &Fraction::from(c.clone()) * &family.ratio(-j)).collect();
        let common = weighted.iter().fold(Polynomial::one(), |all, f| all.lcm(f.denominator()));
        let cleared = weighted.iter().map(|f| f.numerator() * &common.quotient(f.denominator()));
        (Operator::new(cleared.collect()), common.into())
    }

    /// A basis of the forms of one family whose left side is a multiple of `right`. With `is_wide`
    /// they may have one harmonic number other than `harmonic(n)` that `right` lacks.
    fn solutions_in(&self, family: &Kind, right: Form, is_wide: bool) -> Vec<Attempt> {
        let operator = self.operator_in(family);
        let below = |powers: u32, others: &BTreeSet<[u32; 3]>, right| {
            let kinds =
                others.iter().flat_map(|&[a, b, c]| (0..powers).map(move |power| [power, a, b, c]));
            self.solutions_among(family, &operator, kinds.collect(), right)
        };
        // Differentiating by `harmonic` commutes with shifts. So the powers that solutions with
        // right side 0 reach have no gap, and they bound how far any solution exceeds its right side.
        let mut others = BTreeSet::from([[0; 3]]);
        let reached = |&power: &u32| {
            below(power + 1, &others, Form::default())
                .iter()
                .any(|s| s.form.harmonic_powers(0) > power)
        };
        let free = (0..MAX_EXPONENT.min(self.order() as u32)).take_while(reached).count() as u32;
        for [_, a, b, c] in right.terms().map(|(kind, _)| kind.harmonics) {
            let pairs = (0..=a).flat_map(|a| (0..=b).map(move |b| (a, b)));
            others.extend(pairs.flat_map(|(a, b)| (0..=c).map(move |c| [a, b, c])));
        }
        if is_wide && free > 0 {
            others.extend([[1, 0, 0], [0, 1, 0], [0, 0, 1]]);
        }
        below(right.harmonic_powers(0) + free, &others, right)
    }

    /// Those with these powers of harmonic numbers. A shift adds only lower powers, so the powers
    /// are settled in turn from the highest down.
    fn solutions_among(
        &self,
        family: &Kind,
        (operator, multiplier): &(Operator, Fraction),
        powers: Vec<Harmonics>,
        right: Form,
    ) -> Vec<Attempt> {
        let mut attempts =
            vec![Attempt { form: Form::default(), share: Scalar::one(), missing: right }];
        for power in powers.into_iter().rev() {
            let kind = family.with_harmonics(power);
            let rights: Vec<_> =
                attempts.iter().map(|a| &a.missing.coefficient(&kind) * multiplier).collect();
            let extended = operator.solutions(&rights).into_iter().map(|solution| {
                let (term, weights) =
                    (Form::term(kind.clone(), solution.function), solution.weights);
                let missing = combination(attempts.iter().map(|a| &a.missing), &weights);
                Attempt {
                    form: &combination(attempts.iter().map(|a| &a.form), &weights) + &term,
                    share: attempts.iter().zip(&weights).map(|(a, w)| &a.share * w).sum(),
                    missing: if power == [0; 4] {
                        Form::default()
                    } else {
                        &missing - &self.left(&term)
                    },
                }
            });
            attempts = extended.collect();
        }
        attempts
    }
}
