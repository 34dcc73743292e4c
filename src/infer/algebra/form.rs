//! The class of answers: sums of rational functions times `c^n`, and powers of a few [`Function`]s.
//! Different kinds are linearly independent, so equal sequences have equal forms.

use super::{Fraction, Polynomial, Scalar};
use num_traits::{One, Zero};
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

/// A function of the library, which is taken at the variable or at its double.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Function {
    Harmonic,
    Harmonic2,
    Factorial,
}

impl Function {
    pub(crate) const ALL: [Self; 3] = [Self::Harmonic, Self::Harmonic2, Self::Factorial];

    pub(crate) fn with_strides() -> impl Iterator<Item = (Self, i64)> {
        Self::ALL.into_iter().flat_map(|function| [(function, 1), (function, 2)])
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Factorial => "factorial",
            Self::Harmonic => "harmonic",
            Self::Harmonic2 => "harmonic2",
        }
    }

    pub(crate) fn at(self, n: i64) -> Option<Scalar> {
        let numbers = (1..=n).map(Scalar::from);
        (n >= 0).then(|| match self {
            Self::Factorial => numbers.fold(Scalar::one(), |all, k| all * k),
            Self::Harmonic => numbers.map(|k| k.recip()).sum(),
            Self::Harmonic2 => numbers.map(|k| k.power(-2)).sum(),
        })
    }

    /// From `stride * n` to `stride * n + by`: the ratio of a factorial, or else the difference.
    pub(super) fn change(self, stride: i64, by: i64) -> Fraction {
        let steps = by.min(0) + 1..=by.max(0);
        let steps = steps.map(|k| Polynomial::new(vec![k.into(), stride.into()]));
        if self == Self::Factorial {
            return Fraction::from(steps.fold(Polynomial::one(), |all, step| &all * &step))
                .power(by.signum() as i32);
        }
        let exponent = if self == Self::Harmonic { -1 } else { -2 };
        let terms = steps.map(|step| Fraction::from(step).power(exponent));
        let total = terms.fold(Fraction::constant(Scalar::zero()), |sum, term| &sum + &term);
        total.scaled(&by.signum().into())
    }

    /// The function at `stride * n + by`, if that is in the class.
    pub(crate) fn form(self, stride: i64, by: i64) -> Option<Form> {
        let mut kind = Kind::plain();
        match (self, stride) {
            (Self::Factorial, 1) => kind.factorial = 1,
            (Self::Factorial, 2) => kind.doubled = 1,
            _ => kind.harmonics[HARMONICS.iter().position(|&own| own == (self, stride))?] = 1,
        }
        let (form, change) = (Form::term(kind, Fraction::one()), self.change(stride, by));
        Some(if self == Self::Factorial { form.times(&change) } else { &form + &change.into() })
    }
}

/// The functions to which a shift adds a rational function, each with its multiple of the variable.
pub(super) const HARMONICS: [(Function, i64); 4] = [
    (Function::Harmonic, 1),
    (Function::Harmonic, 2),
    (Function::Harmonic2, 1),
    (Function::Harmonic2, 2),
];

/// An exponent for each of [`HARMONICS`].
pub(super) type Harmonics = [u32; 4];

/// `base^n * factorial(n)^factorial * factorial(2 * n)^doubled` times powers of harmonic numbers,
/// where `base` is not zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kind {
    pub(crate) base: Scalar,
    pub(crate) factorial: i32,
    pub(crate) doubled: i32,
    pub(crate) harmonics: Harmonics,
}

impl Kind {
    /// The kind of a rational function.
    pub(crate) fn plain() -> Self {
        Self { base: Scalar::one(), factorial: 0, doubled: 0, harmonics: [0; 4] }
    }

    /// Shifts keep a term within its family: the kinds that differ only in `harmonics`.
    pub(super) fn family(&self) -> Self {
        self.with_harmonics([0; 4])
    }

    pub(super) fn with_harmonics(&self, harmonics: Harmonics) -> Self {
        Self { harmonics, ..self.clone() }
    }

    /// How many harmonic numbers are multiplied.
    pub(crate) fn harmonic(&self) -> u32 {
        self.harmonics.iter().sum()
    }

    /// How many factorials are multiplied or divided by.
    pub(crate) fn factorials(&self) -> u32 {
        self.factorial.unsigned_abs() + self.doubled.unsigned_abs()
    }

    /// Orders families by how fast they grow.
    pub(super) fn growth(&self) -> (i32, Scalar) {
        let base = self.base.without_minus() * Scalar::from(4).power(self.doubled.into());
        (self.factorial + 2 * self.doubled, base)
    }

    /// What a shift multiplies the power and the factorials by.
    pub(super) fn ratio(&self, by: i64) -> Fraction {
        let ratio =
            &factorial_ratio(1, by, self.factorial) * &factorial_ratio(2, 2 * by, self.doubled);
        ratio.scaled(&self.base.power(by))
    }

    /// Each function that is a factor, with its multiple of the variable and its exponent.
    pub(super) fn functions(&self) -> impl Iterator<Item = (Function, i64, i32)> {
        let factorials =
            [(Function::Factorial, 2, self.doubled), (Function::Factorial, 1, self.factorial)];
        let harmonics =
            HARMONICS.into_iter().zip(self.harmonics).map(|((f, s), e)| (f, s, e as i32));
        factorials.into_iter().chain(harmonics).filter(|&(.., exponent)| exponent != 0)
    }

    fn at(&self, n: i64) -> Option<Scalar> {
        self.functions().try_fold(self.base.power(n), |all, (function, stride, exponent)| {
            Some(all * function.at(stride * n)?.power(exponent.into()))
        })
    }
}

/// `(factorial(stride * n + by) / factorial(stride * n))^exponent`
pub(super) fn factorial_ratio(stride: i64, by: i64, exponent: i32) -> Fraction {
    if exponent == 0 {
        Fraction::one()
    } else {
        Function::Factorial.change(stride, by).power(exponent)
    }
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

    pub(crate) fn constant(value: Scalar) -> Self {
        Fraction::constant(value).into()
    }

    /// `base^n`. For base 0 this is 0, which is right from n = 1 on.
    pub(crate) fn power(base: Scalar) -> Self {
        if base.is_zero() {
            return Self::default();
        }
        Self::term(Kind { base, ..Kind::plain() }, Fraction::one())
    }

    /// Whether it has no parameter and no root.
    pub(crate) fn is_rational(&self) -> bool {
        self.terms().all(|(kind, f)| {
            kind.base.as_rational().is_some()
                && f.numerator().is_rational()
                && f.denominator().is_rational()
        })
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (&Kind, &Fraction)> {
        self.terms.iter()
    }

    pub(super) fn coefficient(&self, kind: &Kind) -> Fraction {
        self.terms.get(kind).cloned().unwrap_or_else(|| Fraction::constant(Scalar::zero()))
    }

    /// The terms of each family.
    pub(super) fn families(&self) -> BTreeMap<Kind, Form> {
        let mut families = BTreeMap::<Kind, Form>::new();
        for (kind, fraction) in self.terms() {
            families.entry(kind.family()).or_default().terms.insert(kind.clone(), fraction.clone());
        }
        families
    }

    pub(crate) fn at(&self, n: i64) -> Option<Scalar> {
        self.terms().map(|(kind, fraction)| Some(fraction.at(n)? * kind.at(n)?)).sum()
    }

    /// The form at `n + by`, rewritten over `factorial(n)` and `harmonic(n)`.
    pub(crate) fn shifted(&self, by: i64) -> Self {
        let moved = self.terms().map(|(kind, f)| (kind.clone(), &f.shifted(by) * &kind.ratio(by)));
        let moved: Self = moved.collect();
        HARMONICS.iter().enumerate().fold(moved, |form, (which, &(function, stride))| {
            if by == 0 || form.harmonic_powers(which) <= 1 {
                return form;
            }
            form.with_harmonic_plus(which, &function.change(stride, stride * by))
        })
    }

    /// One more than the highest power of one of [`HARMONICS`], and 0 for the form 0.
    pub(super) fn harmonic_powers(&self, which: usize) -> u32 {
        self.terms.keys().map(|kind| kind.harmonics[which] + 1).max().unwrap_or(0)
    }

    /// Adds an offset to one of [`HARMONICS`], wherever that stands.
    pub(super) fn with_harmonic_plus(&self, which: usize, offset: &Fraction) -> Self {
        let mut summands = Vec::new();
        for (kind, fraction) in self.terms() {
            let (mut lower, mut coefficient) = (kind.clone(), fraction.clone());
            for taken in 1..=i64::from(kind.harmonics[which]) {
                let binomial_step =
                    Scalar::from(i64::from(lower.harmonics[which])) / Scalar::from(taken);
                let next = (&coefficient * offset).scaled(&binomial_step);
                summands.push((lower.clone(), coefficient));
                coefficient = next;
                lower.harmonics[which] -= 1;
            }
            summands.push((lower, coefficient));
        }
        summands.into_iter().collect()
    }

    pub(crate) fn times(&self, factor: &Fraction) -> Self {
        self.terms().map(|(kind, fraction)| (kind.clone(), fraction * factor)).collect()
    }

    pub(crate) fn scaled(&self, factor: &Scalar) -> Self {
        self.terms().map(|(kind, fraction)| (kind.clone(), fraction.scaled(factor))).collect()
    }

    /// Only a single term without `harmonic` has its reciprocal in the class.
    pub(crate) fn recip(&self) -> Option<Self> {
        let (kind, fraction) = self.terms().next()?;
        if self.terms.len() > 1 || kind.harmonic() > 0 {
            return None;
        }
        let kind = Kind {
            base: kind.base.recip(),
            factorial: -kind.factorial,
            doubled: -kind.doubled,
            ..Kind::plain()
        };
        Some(Self::term(kind, fraction.recip()?))
    }

    pub(crate) fn as_fraction(&self) -> Option<Fraction> {
        let plain = Kind::plain();
        self.terms.keys().all(|kind| *kind == plain).then(|| self.coefficient(&plain))
    }

    pub(crate) fn as_constant(&self) -> Option<Scalar> {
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
    let (factorial, doubled) = (a.factorial + b.factorial, a.doubled + b.doubled);
    let harmonics = std::array::from_fn(|which| a.harmonics[which] + b.harmonics[which]);
    (Kind { base: &a.base * &b.base, factorial, doubled, harmonics }, f * g)
}
