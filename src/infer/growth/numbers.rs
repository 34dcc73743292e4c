//! Orders of growth, and rational bounds on the irrational numbers that compare them.

use crate::infer::algebra::{Q, integer};
use num_bigint::BigInt;
use num_traits::{One, Pow, Signed, ToPrimitive};

/// The highest power of the argument, and of its logarithm.
pub(super) const HIGHEST: i64 = 12;
/// The largest denominator of an exponent in a toll.
const FINEST: i64 = 100;

/// `n^power * log2(n)^logs`. A faster order is greater.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Order {
    pub power: Q,
    pub logs: i64,
}

impl Order {
    pub fn power(power: i64) -> Self {
        Self { power: integer(power), logs: 0 }
    }

    pub fn logarithm() -> Self {
        Self { power: integer(0), logs: 1 }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self { power: &self.power + &other.power, logs: self.logs + other.logs }
    }

    pub fn is_modest(&self) -> bool {
        self.power.abs() <= integer(HIGHEST)
            && self.logs <= HIGHEST
            && *self.power.denom() <= FINEST.into()
    }
}

/// Rounded up, and kept far enough from the ends of `i64` for sums.
pub(super) fn whole(value: &Q) -> i64 {
    const FAR: i64 = 1 << 40;
    value.ceil().clamp(integer(-FAR), integer(FAR)).to_i64().unwrap_or(FAR)
}

pub(super) fn raised(base: &Q, exponent: i64) -> Q {
    Pow::pow(base, BigInt::from(exponent))
}

/// The least `l` with `value <= base^l`, for a base above 1.
pub(super) fn log_above(base: &Q, value: &Q) -> i64 {
    let powers = std::iter::successors(Some(Q::one()), |power| Some(power * base));
    powers.take_while(|power| power < value).count() as i64
}

/// Bounds on `base^exponent`: equal if it is rational, and else of three digits.
pub(super) fn power_bounds(base: &Q, exponent: &Q) -> [Q; 2] {
    let power: Q = Pow::pow(base, exponent.numer());
    let degree = exponent.denom().to_u32().unwrap_or(u32::MAX);
    let root = Q::new(power.numer().nth_root(degree), power.denom().nth_root(degree));
    if raised(&root, degree.into()) == power {
        return [root.clone(), root];
    }
    let mut scale = integer(100);
    loop {
        let digits = (&power * raised(&scale, degree.into())).to_integer().nth_root(degree);
        if digits >= 100.into() {
            return [0, 1].map(|more| Q::from(&digits + more) / &scale);
        }
        scale *= integer(10);
    }
}

/// Positive bounds on `-log2(share)`, for a share below 1.
pub(super) fn halvings(share: &Q) -> [Q; 2] {
    let mut parts = 1;
    loop {
        let power = raised(&share.recip(), parts);
        let most = log_above(&integer(2), &power);
        let least = if raised(&integer(2), most) == power { most } else { most - 1 };
        if least == most || least >= 4 {
            return [least, most].map(|count| integer(count) / integer(parts));
        }
        parts *= 2;
    }
}

/// A short number that is at least this positive one.
pub(super) fn round_up(value: &Q) -> Q {
    if *value < Q::one() { value.recip().floor().recip() } else { value.ceil() }
}

/// A short positive number that is at most this positive one.
pub(super) fn round_down(value: &Q) -> Q {
    round_up(&value.recip()).recip()
}
