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
}

impl Law {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|law| law.name() == name)
    }
}
