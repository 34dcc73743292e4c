//! The field of constants: rational functions of a definition's further parameters, with square
//! roots of whole numbers. Equal constants have equal representations.

use super::integers::{self, common_measure};
use super::{Multivariate, Q, effort};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};
use std::collections::BTreeMap;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

/// The largest number whose square root is taken.
const MOST_RADICAND: u64 = 1 << 32;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scalar {
    Rational(Q),
    Symbolic(Rc<Ratio>),
}

/// In lowest terms, with a primitive divisor.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ratio {
    /// What the root of each number without a square factor is multiplied by. None is zero.
    pub(super) above: BTreeMap<u64, Multivariate>,
    pub(super) below: Multivariate,
}

impl From<Q> for Scalar {
    fn from(number: Q) -> Self {
        Self::Rational(number)
    }
}

impl From<i64> for Scalar {
    fn from(number: i64) -> Self {
        super::integer(number).into()
    }
}

impl From<Multivariate> for Scalar {
    fn from(polynomial: Multivariate) -> Self {
        Self::reduced([(1, polynomial)], Multivariate::one())
    }
}

impl Scalar {
    pub(crate) fn symbol(symbol: usize) -> Self {
        Multivariate::power(symbol, 1).into()
    }

    fn reduced(parts: impl IntoIterator<Item = (u64, Multivariate)>, below: Multivariate) -> Self {
        let mut above = BTreeMap::<u64, Multivariate>::new();
        for (radicand, part) in parts {
            above.entry(radicand).and_modify(|sum| *sum = &*sum + &part).or_insert(part);
        }
        above.retain(|_, part| !part.is_zero());
        if above.is_empty() {
            return Self::zero();
        }
        let common = above.values().fold(below.clone(), |all, part| all.gcd(part));
        let common = common.scaled(&below.quotient(&common).content());
        above.values_mut().for_each(|part| *part = part.quotient(&common));
        let below = below.quotient(&common);
        match above.get(&1).and_then(Multivariate::as_constant) {
            Some(number) if above.len() == 1 && below.degree() == 0 => number.into(),
            _ => Self::Symbolic(Rc::new(Ratio { above, below })),
        }
    }

    pub(super) fn ratio(&self) -> Rc<Ratio> {
        match self {
            Self::Symbolic(ratio) => ratio.clone(),
            Self::Rational(number) => {
                let above = (!number.is_zero()).then(|| (1, number.clone().into()));
                Rc::new(Ratio { above: above.into_iter().collect(), below: Multivariate::one() })
            }
        }
    }

    pub(crate) fn as_rational(&self) -> Option<&Q> {
        match self {
            Self::Rational(number) => Some(number),
            Self::Symbolic(_) => None,
        }
    }

    pub(crate) fn has_root(&self) -> bool {
        matches!(self, Self::Symbolic(ratio) if ratio.above.keys().any(|&radicand| radicand > 1))
    }

    /// Whole numbers beyond `i64` count as its ends.
    pub(crate) fn as_integer(&self) -> Option<i64> {
        let whole = self.as_rational().filter(|number| number.is_integer())?;
        Some(whole.to_i64().unwrap_or(if whole.is_negative() { i64::MIN } else { i64::MAX }))
    }

    /// The rational factor that is written in front.
    pub(super) fn content(&self) -> Q {
        match self {
            Self::Rational(number) => number.clone(),
            Self::Symbolic(ratio) => {
                let contents: Vec<_> = ratio.above.values().map(Multivariate::content).collect();
                common_measure(&contents) * contents[0].signum()
            }
        }
    }

    /// Whether it is written with a minus in front. Only for a rational is that its sign.
    pub(crate) fn has_minus(&self) -> bool {
        self.content().is_negative()
    }

    pub(super) fn without_minus(&self) -> Self {
        if self.has_minus() { -self } else { self.clone() }
    }

    /// Roughly the room that it takes.
    pub(crate) fn bits(&self) -> u64 {
        let bits = |number: &Q| number.numer().bits().max(number.denom().bits());
        match self {
            Self::Rational(number) => bits(number),
            Self::Symbolic(ratio) => {
                let parts = ratio.above.values().chain([&ratio.below]);
                parts.map(|p| u64::from(p.degree()) + p.terms.values().map(bits).sum::<u64>()).sum()
            }
        }
    }

    /// A measure that multiplies along with factors that do not cancel.
    pub(super) fn height(&self) -> BigInt {
        let (content, ratio) = (self.content(), self.ratio());
        let degree = ratio.above.values().map(Multivariate::degree).max().unwrap_or(0);
        let weight: BigInt = Pow::pow(BigInt::from(1009), degree + ratio.below.degree());
        content.numer().abs() * content.denom() * weight
    }

    /// The least multiplier that leaves nothing to divide by.
    pub(super) fn denominator(&self) -> Self {
        self.ratio().below.scaled(&self.content().denom().clone().into()).into()
    }

    /// The polynomials in the parameters that must not be 0, for it to be defined.
    pub(crate) fn divisors(&self) -> Vec<Multivariate> {
        self.ratio().below.factors()
    }

    /// The greatest constant of which all are multiples with nothing to divide by.
    pub(super) fn common_measure(all: &[Self]) -> Self {
        let contents: Vec<_> = all.iter().map(Self::content).collect();
        let (mut above, mut below) = (Multivariate::default(), Multivariate::one());
        if all.iter().all(|one| one.as_rational().is_some()) {
            return common_measure(&contents).into();
        }
        for ratio in all.iter().map(Self::ratio) {
            above = ratio.above.values().fold(above, |all, part| all.gcd(part));
            below = &below * &ratio.below.quotient(&below.gcd(&ratio.below));
        }
        Self::reduced([(1, above.scaled(&common_measure(&contents)))], below)
    }

    /// It must not be zero.
    pub(crate) fn recip(&self) -> Self {
        let ratio = match self {
            Self::Rational(number) => return number.recip().into(),
            Self::Symbolic(ratio) => ratio,
        };
        let Some(&radicand) = ratio.above.keys().find(|&&radicand| radicand > 1) else {
            return Self::reduced([(1, ratio.below.clone())], ratio.above[&1].clone());
        };
        // A product with the conjugate has no root of this prime.
        let prime = (2..=radicand.isqrt()).find(|&d| radicand.is_multiple_of(d));
        let parts = ratio.above.iter().map(|(&own, part)| {
            let flips = own.is_multiple_of(prime.unwrap_or(radicand));
            (own, if flips { part.scaled(&-Q::one()) } else { part.clone() })
        });
        let conjugate = Self::reduced(parts, Multivariate::one());
        (self * &conjugate).recip() * conjugate
    }

    /// Zero must not be given a negative exponent.
    pub(crate) fn power(&self, exponent: i64) -> Self {
        match self {
            Self::Rational(number) => Pow::pow(number, exponent).into(),
            _ if exponent < 0 => self.recip().power(-exponent),
            _ => (0..exponent).fold(Self::one(), |power, _| power * self),
        }
    }

    /// A constant with this square, if the field has one that is real. A number's is not negative.
    pub(crate) fn square_root(&self) -> Option<Self> {
        if self.is_zero() {
            return Some(Self::zero());
        }
        let ratio = self.ratio();
        let whole = ratio.above.get(&1).filter(|_| ratio.above.len() == 1)? * &ratio.below;
        let factors = whole.factors();
        let half = factors.iter().step_by(2).fold(Multivariate::one(), |all, next| &all * next);
        let number = factors.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]);
        let number = number.then(|| whole.quotient(&(&half * &half)).as_constant())??;
        let mut radicand = (number.numer() * number.denom()).to_u64()?;
        let mut outside = Q::from_integer(number.denom().clone()).recip();
        for divisor in 2..=Some(radicand).filter(|&r| r <= MOST_RADICAND)?.isqrt() {
            while radicand.is_multiple_of(divisor * divisor) {
                radicand /= divisor * divisor;
                outside *= BigInt::from(divisor);
            }
        }
        Some(Self::reduced([(radicand, half.scaled(&outside))], ratio.below.clone()))
    }

    /// The last parameter that is a multiple of the others plus a number where this is 0, and that.
    pub(crate) fn solved(&self) -> Option<(usize, Self)> {
        let ratio = self.ratio();
        let whole = ratio.above.get(&1).filter(|_| ratio.above.len() == 1)?;
        let mut linear = whole.symbols().rev().filter(|&symbol| whole.degree_in(symbol) == 1);
        linear.find_map(|symbol| {
            let slope = whole.coefficient(symbol, 1).as_constant()?;
            Some((symbol, whole.coefficient(symbol, 0).scaled(&-slope.recip()).into()))
        })
    }

    fn sum(&self, other: &Self) -> Self {
        if let (Self::Rational(a), Self::Rational(b)) = (self, other) {
            let numerator = a.numer() * b.denom() + b.numer() * a.denom();
            return integers::reduced(numerator, &(a.denom() * b.denom())).into();
        }
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let (a, b) = (self.ratio(), other.ratio());
        let common = a.below.gcd(&b.below);
        let (only_a, only_b) = (a.below.quotient(&common), b.below.quotient(&common));
        let left = a.above.iter().map(|(&radicand, part)| (radicand, part * &only_b));
        let right = b.above.iter().map(|(&radicand, part)| (radicand, part * &only_a));
        Self::reduced(left.chain(right), &a.below * &only_b)
    }

    fn product(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Rational(a), Self::Rational(b)) => {
                return integers::reduced(a.numer() * b.numer(), &(a.denom() * b.denom())).into();
            }
            (Self::Rational(number), Self::Symbolic(ratio))
            | (Self::Symbolic(ratio), Self::Rational(number))
                if !number.is_zero() =>
            {
                let above = ratio.above.iter().map(|(&r, part)| (r, part.scaled(number))).collect();
                return Self::Symbolic(Rc::new(Ratio { above, below: ratio.below.clone() }));
            }
            _ => {}
        }
        let (a, b) = (self.ratio(), other.ratio());
        let pairs = a.above.iter().flat_map(|left| b.above.iter().map(move |right| (left, right)));
        let parts = pairs.map(|((r, f), (s, g))| {
            let shared = r.gcd(s);
            let radicand = (r / shared).checked_mul(s / shared).filter(|&r| r <= MOST_RADICAND);
            let part = (f * g).scaled(&Q::from_integer(shared.into()));
            (radicand.unwrap_or_else(|| effort::give_up()), part)
        });
        Self::reduced(parts, &a.below * &b.below)
    }
}

/// An operator for values and references alike.
macro_rules! operator {
    ($name:ident, $method:ident, $body:expr) => {
        operator!($name, $method, $body, Scalar, Scalar);
        operator!($name, $method, $body, Scalar, &Scalar);
        operator!($name, $method, $body, &Scalar, Scalar);
        operator!($name, $method, $body, &Scalar, &Scalar);
    };
    ($name:ident, $method:ident, $body:expr, $left:ty, $right:ty) => {
        impl $name<$right> for $left {
            type Output = Scalar;

            fn $method(self, other: $right) -> Scalar {
                let body: fn(&Scalar, &Scalar) -> Scalar = $body;
                body(&self, &other)
            }
        }
    };
}

operator!(Add, add, Scalar::sum);
operator!(Sub, sub, |a, b| a.sum(&b.neg()));
operator!(Mul, mul, Scalar::product);
operator!(Div, div, |a, b| a.product(&b.recip()));

impl Neg for &Scalar {
    type Output = Scalar;

    fn neg(self) -> Scalar {
        match self {
            Scalar::Rational(number) => (-number).into(),
            Scalar::Symbolic(_) => self.product(&Scalar::from(-1)),
        }
    }
}

impl Neg for Scalar {
    type Output = Self;

    fn neg(self) -> Self {
        -&self
    }
}

impl Zero for Scalar {
    fn zero() -> Self {
        Q::zero().into()
    }

    fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Q::is_zero)
    }
}

impl One for Scalar {
    fn one() -> Self {
        Q::one().into()
    }
}

impl std::iter::Sum for Scalar {
    fn sum<I: Iterator<Item = Self>>(summands: I) -> Self {
        summands.fold(Self::zero(), |sum, next| sum + next)
    }
}
