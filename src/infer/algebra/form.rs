//! The class of answers: sums of rational functions times `c^n`, and powers of `factorial(n)`
//! and `harmonic(n)`. Different kinds are linearly independent, so equal sequences have equal forms.

use super::{Fraction, Polynomial, Q, integer};
use num_bigint::BigInt;
use num_traits::{One, Pow, Zero};
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

/// `base^n * factorial(n)^factorial * harmonic(n)^harmonic`, where `base` is not zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kind {
    pub(crate) base: Q,
    pub(crate) factorial: i32,
    pub(crate) harmonic: u32,
}

impl Kind {
    /// The kind of a rational function.
    pub(crate) fn plain() -> Self {
        Self { base: Q::one(), factorial: 0, harmonic: 0 }
    }

    /// Shifts keep a term within its family: the kinds that differ only in `harmonic`.
    pub(super) fn family(&self) -> Self {
        self.with_harmonic(0)
    }

    pub(super) fn with_harmonic(&self, harmonic: u32) -> Self {
        Self { harmonic, ..self.clone() }
    }

    /// What a shift multiplies the power and the factorial by.
    pub(super) fn ratio(&self, by: i64) -> Fraction {
        factorial_ratio(by, self.factorial).scaled(&Pow::pow(&self.base, by))
    }

    fn at(&self, n: i64) -> Option<Q> {
        let mut value = Pow::pow(&self.base, n);
        if self.factorial != 0 || self.harmonic != 0 {
            let (mut harmonic, mut factorial) = (BigInt::zero(), BigInt::one());
            for k in 1..=u64::try_from(n).ok()? {
                harmonic = harmonic * k + &factorial;
                factorial *= k;
            }
            if self.harmonic != 0 {
                value *= Pow::pow(Q::new(harmonic, factorial.clone()), self.harmonic);
            }
            value *= Pow::pow(Q::from_integer(factorial), self.factorial);
        }
        Some(value)
    }
}

/// `n + k`, for each k above the lesser of 0 and `by` and up to the greater.
fn steps(by: i64) -> impl Iterator<Item = Polynomial> {
    (by.min(0) + 1..=by.max(0)).map(|k| Polynomial::variable_plus(integer(k)))
}

/// `(factorial(n + by) / factorial(n))^exponent`
pub(super) fn factorial_ratio(by: i64, exponent: i32) -> Fraction {
    let factors = (0..exponent.unsigned_abs()).flat_map(|_| steps(by));
    let product = factors.fold(Polynomial::one(), |all, step| &all * &step);
    if (by < 0) == (exponent < 0) {
        product.into()
    } else {
        Fraction::new(&Polynomial::one(), &product)
    }
}

/// `harmonic(n + by) - harmonic(n)`
pub(super) fn harmonic_difference(by: i64) -> Fraction {
    let product = steps(by).fold(Polynomial::one(), |all, step| &all * &step);
    Fraction::new(&product.derivative(), &product).scaled(&integer(by.signum()))
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Form {
    /// No fraction is zero.
    terms: BTreeMap<Kind, Fraction>,
}

impl From<Fraction> for Form {
    fn from(fraction: Fraction) -> Self {
        Self::term(Kind::plain(), fraction)
    }
}

impl FromIterator<(Kind, Fraction)> for Form {
    fn from_iter<I: IntoIterator<Item = (Kind, Fraction)>>(summands: I) -> Self {
        let mut terms = BTreeMap::<Kind, Fraction>::new();
        for (kind, fraction) in summands {
            terms.entry(kind).and_modify(|sum| *sum = &*sum + &fraction).or_insert(fraction);
        }
        terms.retain(|_, fraction| !fraction.is_zero());
        Self { terms }
    }
}

impl Form {
    pub(crate) fn term(kind: Kind, fraction: Fraction) -> Self {
        Self::from_iter([(kind, fraction)])
    }

    pub(crate) fn constant(value: Q) -> Self {
        Fraction::constant(value).into()
    }

    /// `base^n`. For base 0 this is 0, which is right from n = 1 on.
    pub(crate) fn power(base: Q) -> Self {
        if base.is_zero() {
            return Self::default();
        }
        Self::term(Kind { base, ..Kind::plain() }, Fraction::one())
    }

    pub(crate) fn factorial() -> Self {
        Self::term(Kind { factorial: 1, ..Kind::plain() }, Fraction::one())
    }

    pub(crate) fn harmonic() -> Self {
        Self::term(Kind::plain().with_harmonic(1), Fraction::one())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (&Kind, &Fraction)> {
        self.terms.iter()
    }

    pub(super) fn coefficient(&self, kind: &Kind) -> Fraction {
        self.terms.get(kind).cloned().unwrap_or_else(|| Fraction::constant(Q::zero()))
    }

    /// The terms of each family.
    pub(super) fn families(&self) -> BTreeMap<Kind, Form> {
        let mut families = BTreeMap::<Kind, Form>::new();
        for (kind, fraction) in self.terms() {
            families.entry(kind.family()).or_default().terms.insert(kind.clone(), fraction.clone());
        }
        families
    }

    pub(crate) fn at(&self, n: i64) -> Option<Q> {
        self.terms().map(|(kind, fraction)| Some(fraction.at(n)? * kind.at(n)?)).sum()
    }

    /// The form at `n + by`, rewritten over `factorial(n)` and `harmonic(n)`.
    pub(crate) fn shifted(&self, by: i64) -> Self {
        let moved = self.terms().map(|(kind, f)| (kind.clone(), &f.shifted(by) * &kind.ratio(by)));
        let moved: Self = moved.collect();
        if by == 0 || self.harmonic_powers() <= 1 {
            return moved;
        }
        moved.with_harmonic_plus(&harmonic_difference(by))
    }

    /// One more than the highest power of `harmonic`, and 0 for the form 0.
    pub(super) fn harmonic_powers(&self) -> u32 {
        self.terms.keys().map(|kind| kind.harmonic + 1).max().unwrap_or(0)
    }

    /// Puts `harmonic(n) + offset` in the place of `harmonic(n)`.
    pub(super) fn with_harmonic_plus(&self, offset: &Fraction) -> Self {
        let mut summands = Vec::new();
        for (kind, fraction) in self.terms() {
            let mut coefficient = fraction.clone();
            for power in (1..=kind.harmonic).rev() {
                let binomial_step = Q::new(power.into(), (kind.harmonic - power + 1).into());
                let next = (&coefficient * offset).scaled(&binomial_step);
                summands.push((kind.with_harmonic(power), coefficient));
                coefficient = next;
            }
            summands.push((kind.family(), coefficient));
        }
        summands.into_iter().collect()
    }

    pub(crate) fn times(&self, factor: &Fraction) -> Self {
        self.terms().map(|(kind, fraction)| (kind.clone(), fraction * factor)).collect()
    }

    pub(crate) fn scaled(&self, factor: &Q) -> Self {
        self.terms().map(|(kind, fraction)| (kind.clone(), fraction.scaled(factor))).collect()
    }

    /// Only a single term without `harmonic` has its reciprocal in the class.
    pub(crate) fn recip(&self) -> Option<Self> {
        let (kind, fraction) = self.terms().next()?;
        if self.terms.len() > 1 || kind.harmonic > 0 {
            return None;
        }
        let kind = Kind { base: kind.base.recip(), factorial: -kind.factorial, harmonic: 0 };
        Some(Self::term(kind, fraction.recip()?))
    }

    pub(crate) fn as_fraction(&self) -> Option<Fraction> {
        let plain = Kind::plain();
        self.terms.keys().all(|kind| *kind == plain).then(|| self.coefficient(&plain))
    }

    pub(crate) fn as_constant(&self) -> Option<Q> {
        self.as_fraction()?.as_constant()
    }

    /// The least natural number from which on no denominator vanishes.
    pub(crate) fn defined_from(&self) -> i64 {
        self.terms.values().map(|f| f.denominator().nonzero_from()).max().unwrap_or(0)
    }
}

impl Add for &Form {
    type Output = Form;

    fn add(self, other: Self) -> Form {
        self.terms().chain(other.terms()).map(|(kind, f)| (kind.clone(), f.clone())).collect()
    }
}

impl Neg for &Form {
    type Output = Form;

    fn neg(self) -> Form {
        self.terms().map(|(kind, fraction)| (kind.clone(), -fraction)).collect()
    }
}

impl Sub for &Form {
    type Output = Form;

    fn sub(self, other: Self) -> Form {
        self + &-other
    }
}

impl Mul for &Form {
    type Output = Form;

    fn mul(self, other: Self) -> Form {
        let pairs = self.terms().flat_map(|left| other.terms().map(move |right| (left, right)));
        pairs.map(|(left, right)| product_of_terms(left, right)).collect()
    }
}

fn product_of_terms((a, f): (&Kind, &Fraction), (b, g): (&Kind, &Fraction)) -> (Kind, Fraction) {
    let (factorial, harmonic) = (a.factorial + b.factorial, a.harmonic + b.harmonic);
    (Kind { base: &a.base * &b.base, factorial, harmonic }, f * g)
}
