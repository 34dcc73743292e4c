//! The theorems that the search asks for by name.
//!
//! Each is proved in the prelude or in `lemmas/` and marked `@law` there. A test of the `excert`
//! crate fails if one is missing or has other parameters than are listed here.

macro_rules! laws {
    ($($variant:ident = $name:ident($($parameter:ident),*),)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Law {
            $($variant),*
        }

        impl Law {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($name)),*
                }
            }

            /// In the order in which the search gives their values.
            pub fn parameters(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &[$(stringify!($parameter)),*]),*
                }
            }
        }
    };
}

laws! {
    ProperFraction = proper_fraction(part, whole),
    PowerSum = power_sum(x, m, n),
    PowerPower = power_power(x, m, n),
    PowerProduct = power_product(x, y, n),
    PowerOrdered = power_ordered(x, y, n),
    PowerApart = power_apart(x, m, n),
    PowerExponents = power_exponents(x, m, n),
    PowerAboveTangent = power_above_tangent(x, n),
    QuotientAtLeast = quotient_at_least(x, y, k),
    QuotientShifted = quotient_shifted(x, y, r, k),
    QuotientNegated = quotient_negated(x, y),
    Log2Base = log2_base(),
    Log2One = log2_one(),
    Log2Product = log2_product(x, y),
    Log2Power = log2_power(x, n),
    Log2Monotone = log2_monotone(x, y),
    Log2Le = log2_le(x, y),
    Log2Double = log2_double(x, y),
    Log2Concave = log2_concave(x, y, z),
    SumFirst = sum_first(lo, hi, f),
    SumShift = sum_shift(lo, hi, k, f),
    SumReverse = sum_reverse(lo, hi, f),
    SumAdjacent = sum_adjacent(lo, k, hi, f),
    SumExcept = sum_except(lo, hi, k, f, g),
    SumThreshold = sum_threshold(lo, hi, k, f, g, h),
}

impl Law {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|law| law.name() == name)
    }
}
