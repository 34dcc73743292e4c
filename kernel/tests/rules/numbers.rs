//! `Rational` against `num-rational`, on both sides of a machine word.

use crate::theory::{ILL_TYPED, Theory, rational, refused};
use excert_kernel::{Op, Rational, Type};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

fn samples() -> Vec<BigRational> {
    let word = 1_i128 << 63;
    let sizes = [1, 2, 3, 6, word - 1, word, word + 1, word << 9];
    let tops = sizes.into_iter().flat_map(|size| [size, -size]).chain([0]);
    tops.flat_map(|top| sizes.map(|bottom| BigRational::new(top.into(), bottom.into()))).collect()
}

#[test]
fn operations_on_one_number() {
    for big in samples() {
        let number = Rational::from(big.clone());
        assert_eq!(number.to_big().into_raw(), big.clone().into_raw());
        assert_eq!(number.to_i64(), big.numer().to_i64().filter(|_| big.is_integer()));
        assert_eq!(number.sign(), big.cmp(&BigRational::zero()));
        assert_eq!((number.is_zero(), number.is_integer()), (big.is_zero(), big.is_integer()));
        assert_eq!(number.floor(), big.floor().into());
        assert_eq!(number.inverse(), (!big.is_zero()).then(|| big.recip().into()));
        assert_eq!(-&number, (-&big).into());
        assert_eq!(number.bits(), big.numer().bits().max(big.denom().bits()).max(64));
        assert_eq!(format!("{number} {number:?}"), format!("{big} {big}"));
    }
    assert_eq!([Rational::ZERO, Rational::ONE], [0.into(), BigInt::from(1).into()]);
}

#[test]
fn operations_on_two_numbers() {
    let samples = samples();
    for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
        let (x, y) = (Rational::from(a.clone()), Rational::from(b.clone()));
        assert_eq!([&x + &y, &x - &y, &x * &y], [a + b, a - b, a * b].map(Rational::from));
        assert_eq!((x.partial_cmp(&y), x == y), (a.partial_cmp(b), a == b), "{a} {b}");
    }
}

#[test]
fn literals() {
    let t = Theory::new();
    assert_eq!(t.value(t.term("2/4r")), Some(rational("1/2")));
    assert_eq!(t.value(t.term("(+ 1 1)")), None);
    assert_ne!(t.term("1"), t.term("1r"));
    refused(t.parse("1/2"), ILL_TYPED);
    refused(t.number(Rational::ONE, Type::BOOL), ILL_TYPED);
    refused(t.make(Op::Number(99), &[], Type::INT), ILL_TYPED);
    for (top, bottom) in
        [(2_i128, 4_i128), (1, 0), (0, 0), (0, 2), (1, -2), (1 << 70, 0), (1 << 70, 2)]
    {
        let raw = BigRational::new_raw(top.into(), bottom.into());
        refused(t.number(raw.into(), Type::REAL), "a number is not in lowest terms");
    }
}
