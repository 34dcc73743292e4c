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
    LnAsLog2 = ln_as_log2(x),
    LnTangent = ln_tangent(x),
    LnProduct = ln_product(x, y),
    LnOne = ln_one(),
    ExpTangentAt = exp_tangent_at(x, y),
    PowPow = pow_pow(x, y, z),
    PowExp = pow_exp(x, y),
    LnPower = ln_power(x, n),
    LnDifference = ln_difference(x, y),
    LnMonotone = ln_monotone(x, y),
    LnLe = ln_le(x, y),
    LnInjective = ln_injective(x, y),
    LnConcave = ln_concave(x, y, z),
    LnDouble = ln_double(x, y),
    ExpLn = exp_ln(x),
    ExpZero = exp_zero(),
    ExpSum = exp_sum(x, y),
    ExpTangent = exp_tangent(x),
    PowerLeExp = power_le_exp(x, n),
    PowWhole = pow_whole(x, n),
    PowZeroAndOne = pow_zero_and_one(x),
    PowOfOne = pow_of_one(y),
    PowSum = pow_sum(x, y, z),
    PowProduct = pow_product(x, y, z),
    SqrtCompare = sqrt_compare(x, y),
    SqrtProduct = sqrt_product(x, y),
    SqrtMeans = sqrt_means(x, y),
    Archimedes = archimedes(step, bound),
    WholePartExists = whole_part_exists(x),
    LnMidpoint = ln_midpoint(x),
    LnTrapezoid = ln_trapezoid(x),
    LnBelowOne = ln_below_one(x),
    ExpSecondOrder = exp_second_order(x),
    ExpNearZero = exp_near_zero(x),
    PowTangent = pow_tangent(x, y),
    EDigits = e_digits(),
    LnTwoDigits = ln_two_digits(),
    SumFirst = sum_first(lo, hi, f),
    SumShift = sum_shift(lo, hi, k, f),
    SumReverse = sum_reverse(lo, hi, f),
    SumAdjacent = sum_adjacent(lo, k, hi, f),
    SumExcept = sum_except(lo, hi, k, f, g),
    SumThreshold = sum_threshold(lo, hi, k, f, g, h),
    ProductFirst = product_first(lo, hi, f),
    ProductShift = product_shift(lo, hi, k, f),
    ProductReverse = product_reverse(lo, hi, f),
    ProductPositive = product_positive(lo, hi, f),
    ProductNonneg = product_nonneg(lo, hi, f),
    ProductMonotone = product_monotone(lo, hi, f, g),
    ProductOfChances = product_of_chances(lo, hi, f),
    ProductOfGains = product_of_gains(lo, hi, f),
    ProductLeExp = product_le_exp(lo, hi, f),
    ChoosePascal = choose_pascal(n, k),
    RowRange = row_range(lo, hi, n, f, first, last),
    RowPascal = row_pascal(lo, hi, n, f),
    RowAbsorption = row_absorption(lo, hi, n, f),
    RowDivided = row_divided(lo, hi, n, f),
    RowPowers = row_powers(lo, hi, n, f, c, x, y),
}

impl Law {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|law| law.name() == name)
    }
}
