//! The rational functions that solve a linear recurrence, by Abramov's method: bound the
//! denominator, bound the degree, and solve for the numerator's coefficients.

use super::linear::relations;
use super::{Fraction, Polynomial, Scalar};

use std::collections::BTreeSet;

/// The highest degree tried for a denominator, and the most by which a numerator exceeds it.
pub(super) const MAX_DEGREE: usize = 48;

/// Sends `z` to the sum over j of `coefficients[j](n) * z(n - j)`.
pub(super) struct Operator {
    /// The first and the last are not zero.
    coefficients: Vec<Polynomial>,
    /// The operator raises a degree by this much,
    degree_gain: i64,
    /// except for these degrees, where the leading terms cancel.
    cancelling_degrees: Vec<i64>,
}

/// The operator sends `function` to the sum of the right sides under `weights`.
pub(super) struct Solution {
    pub(super) function: Fraction,
    /// Zeros at the end are left out.
    pub(super) weights: Vec<Scalar>,
}

impl Operator {
    pub(super) fn new(coefficients: Vec<Polynomial>) -> Self {
        // Written over backward differences, the k-th of which lowers a degree by k.
        let mut over_differences = coefficients.clone();
        for lowest in 0..coefficients.len() {
            for j in (lowest + 1..coefficients.len()).rev() {
                over_differences[j - 1] = &over_differences[j - 1] + &over_differences[j];
            }
        }
        let gain = |p: &Polynomial, k: i64| (!p.is_zero()).then(|| p.degree() as i64 - k);
        let greatest = over_differences.iter().zip(0..).filter_map(|(p, k)| gain(p, k)).max();
        let mut indicial = Polynomial::default();
        let mut falling_power = Polynomial::one();
        for (p, k) in over_differences.iter().zip(0..) {
            if gain(p, k) == greatest {
                indicial = &indicial + &falling_power.scaled(&p.leading());
            }
            falling_power = &falling_power * &-&Polynomial::variable_plus(Scalar::from(-k));
        }
        let cancelling_degrees = indicial.integer_roots();
        Self { coefficients, degree_gain: greatest.unwrap_or(0), cancelling_degrees }
    }

    /// A basis of the solutions, as far as they keep within `MAX_DEGREE`.
    pub(super) fn solutions(&self, rights: &[Fraction]) -> Vec<Solution> {
        let poles = rights.iter().fold(Polynomial::one(), |all, f| all.lcm(f.denominator()));
        let denominator = self.universal_denominator(&poles);
        let unknowns = self.numerator_length(rights, &denominator);
        let shifts = (0..self.coefficients.len() as i64).map(|j| denominator.shifted(-j));
        let shifts: Vec<_> = shifts.collect();
        let common = shifts.iter().fold(poles, |all, shift| all.lcm(shift));

        let mut parts: Vec<_> =
            self.coefficients.iter().zip(&shifts).map(|(c, s)| c * &common.quotient(s)).collect();
        let mut columns = Vec::new();
        for _ in 0..unknowns {
            columns.push(parts.iter().fold(Polynomial::default(), |sum, part| &sum + part));
            for (part, j) in parts.iter_mut().zip(0..) {
                *part = &*part * &Polynomial::variable_plus(Scalar::from(-j));
            }
        }
        columns.extend(rights.iter().map(|f| &-f.numerator() * &common.quotient(f.denominator())));

        let solution = |mut numerator: Vec<Scalar>| {
            let weights = numerator.split_off(unknowns.min(numerator.len()));
            Solution { function: Fraction::new(&Polynomial::new(numerator), &denominator), weights }
        };
        relations(columns).into_iter().map(solution).collect()
    }

    fn numerator_length(&self, rights: &[Fraction], denominator: &Polynomial) -> usize {
        let forced = rights.iter().filter(|f| !f.is_zero()).map(|f| f.degree() - self.degree_gain);
        forced
            .chain(self.cancelling_degrees.iter().copied())
            .filter(|&degree| degree <= MAX_DEGREE as i64)
            .filter_map(|degree| usize::try_from(degree + denominator.degree() as i64).ok())
            .max()
            .map_or(0, |degree| degree + 1)
    }

    /// Among the poles of a solution that differ by integers, the least can only be cancelled by
    /// the first coefficient or the right side, and the greatest by the last or the right side.
    fn universal_denominator(&self, poles: &Polynomial) -> Polynomial {
        let order = self.coefficients.len() - 1;
        let mut least = &self.coefficients[0] * poles;
        let mut greatest = (&self.coefficients[order] * poles).shifted(order as i64);
        let mut denominator = Polynomial::one();
        for distance in root_distances(&least, &greatest).into_iter().rev() {
            let shared = least.gcd(&greatest.shifted(distance));
            if denominator.degree() + shared.degree() * (distance as usize + 1) > MAX_DEGREE {
                continue;
            }
            least = least.quotient(&shared);
            greatest = greatest.quotient(&shared.shifted(-distance));
            denominator = (0..=distance).fold(denominator, |all, i| &all * &shared.shifted(-i));
        }
        denominator
    }
}

/// Includes each small natural number by which a root of `upper` exceeds a root of `lower`.
fn root_distances(lower: &Polynomial, upper: &Polynomial) -> BTreeSet<i64> {
    let small = 0..MAX_DEGREE as i64;
    let ((lows, lower_rest), (highs, upper_rest)) = (lower.split_roots(), upper.split_roots());
    let differences =
        lows.iter().flat_map(|(low, _)| highs.iter().map(move |(high, _)| high - low));
    let whole = differences.filter_map(|d| d.as_integer());
    let mut distances: BTreeSet<i64> = whole.filter(|d| small.contains(d)).collect();
    if lower_rest.degree() > 0 && upper_rest.degree() > 0 {
        distances.extend(small.filter(|&d| lower_rest.gcd(&upper_rest.shifted(d)).degree() > 0));
    }
    distances
}
