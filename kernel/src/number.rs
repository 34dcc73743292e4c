//! Exact rational numbers that allocate only when they outgrow a machine word.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};
use std::{cmp::Ordering, fmt, hash, num::NonZeroI64, ops, sync::Arc};

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// In lowest terms with a positive denominator, and `Small` whenever it fits, so that each number
/// has one form and the derived equality is right.
#[derive(Clone, PartialEq, Eq)]
enum Repr {
    /// A denominator is never 0, which leaves room to tell the two forms apart in two words.
    Small(i64, NonZeroI64),
    /// Not a `BigRational`, which hashes and compares by a recursion as deep as it is long.
    Big(Arc<(BigInt, BigInt)>),
}
use Repr::{Big, Small};

/// By digits of 64 bits, where `BigInt` would hash those of the platform.
impl hash::Hash for Repr {
    fn hash<Hasher: hash::Hasher>(&self, hasher: &mut Hasher) {
        match self {
            Small(a, b) => (0_u64, a, b).hash(hasher),
            Big(big) => (big.0.iter_u64_digits().chain(big.1.iter_u64_digits()))
                .for_each(|digit| (big.0.is_negative(), digit).hash(hasher)),
        }
    }
}

/// The denominator of an integer.
const WHOLE: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    /// The number 0.
    pub const ZERO: Self = Self(Small(0, WHOLE));
    /// The number 1.
    pub const ONE: Self = Self(Small(1, WHOLE));

    /// `top / bottom`, for a positive `bottom`.
    #[inline]
    fn reduced(top: i128, bottom: i128) -> Self {
        let (Ok(a), Ok(b)) = (i64::try_from(top), i64::try_from(bottom)) else {
            return Self::reduced_big(top, bottom);
        };
        let common = if b == 1 { 1 } else { a.gcd(&b) };
        let (a, b) = if common == 1 { (a, b) } else { (a / common, b / common) };
        NonZeroI64::new(b).map_or_else(|| Self::reduced_big(top, bottom), |b| Self(Small(a, b)))
    }

    #[cold]
    fn reduced_big(top: i128, bottom: i128) -> Self {
        BigRational::new(top.into(), bottom.into()).into()
    }

    #[cold]
    fn by_big(&self, other: &Self, operator: fn(BigRational, BigRational) -> BigRational) -> Self {
        operator(self.to_big(), other.to_big()).into()
    }

    /// The same number as `num-rational` has it.
    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Small(a, b) => BigRational::new_raw((*a).into(), b.get().into()),
            Big(big) => BigRational::new_raw(big.0.clone(), big.1.clone()),
        }
    }

    /// The number, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        if let Small(a, WHOLE) = self.0 { Some(a) } else { None }
    }

    /// How the number compares with 0.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Small(a, _) => a.cmp(&0),
            Big(big) if big.0.is_negative() => Ordering::Less,
            Big(_) => Ordering::Greater,
        }
    }

    /// Whether the number is 0.
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    /// Whether the number is whole.
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, b) => *b == WHOLE,
            Big(big) => big.1.is_one(),
        }
    }

    /// The greatest integer that is not above the number.
    pub fn floor(&self) -> Self {
        match &self.0 {
            Small(a, b) => Self(Small(a.div_euclid(b.get()), WHOLE)),
            Big(big) => big.0.div_floor(&big.1).into(),
        }
    }

    /// `1 / self`, unless the number is 0.
    pub fn inverse(&self) -> Option<Self> {
        match &self.0 {
            Small(0, _) => None,
            Small(a, b) => Some(Self::reduced((b.get() * a.signum()).into(), i128::from(*a).abs())),
            Big(_) => Some(self.to_big().recip().into()),
        }
    }

    /// A bound on the binary digits of the numerator and of the denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Small(..) => 64,
            Big(big) => big.0.bits().max(big.1.bits()),
        }
    }

    pub(crate) fn check_size(&self) -> crate::Result<()> {
        crate::within(self.bits() <= 65_536, "65,536 binary digits in a number")
    }

    pub(crate) fn is_reduced(&self) -> bool {
        let big = self.to_big();
        big.denom().is_positive() && big.numer().gcd(big.denom()) == 1.into()
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(whole: i64) -> Self {
        Self(Small(whole, WHOLE))
    }
}

impl From<BigInt> for Rational {
    fn from(whole: BigInt) -> Self {
        BigRational::from_integer(whole).into()
    }
}

/// The argument is in lowest terms, as everything but `BigRational::new_raw` makes it. A number
/// enters the kernel only as a literal, and is tested there.
impl From<BigRational> for Rational {
    fn from(big: BigRational) -> Self {
        match (big.numer().to_i64(), big.denom().to_i64().and_then(NonZeroI64::new)) {
            (Some(a), Some(b)) => Self(Small(a, b)),
            _ => Self(Big(Arc::new(big.into_raw()))),
        }
    }
}

/// Products of two words, and sums of two such products, fit in an `i128`.
macro_rules! operator {
    ($name:ident, $method:ident, $whole:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $top:expr) => {
        impl ops::$name for &Rational {
            type Output = Rational;
            #[inline]
            fn $method(self, other: Self) -> Rational {
                let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) else {
                    return self.by_big(other, ops::$name::$method);
                };
                if let (WHOLE, WHOLE, Some(whole)) = (b, d, a.$whole(c)) {
                    return whole.into();
                }
                let [$a, $b, $c, $d] = [a, b.get(), c, d.get()].map(i128::from);
                Rational::reduced($top, $b * $d)
            }
        }
    };
}
operator!(Add, add, checked_add, |a, b, c, d| a * d + c * b);
operator!(Sub, sub, checked_sub, |a, b, c, d| a * d - c * b);
operator!(Mul, mul, checked_mul, |a, b, c, d| a * c);

impl ops::Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        &Rational::ZERO - self
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let (Small(a, b), Small(c, d)) = (&self.0, &other.0) else {
            let (a, b) = (self.to_big(), other.to_big());
            return (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()));
        };
        (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_big().fmt(out)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
