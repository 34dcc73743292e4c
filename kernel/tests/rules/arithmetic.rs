//! Signs, constraints and each deduction.

use crate::theory::{NO_CONTRADICTION, Theory, UNBOUND, rational, refused};
use excert_kernel::Deduction::{Number, Product, Round, Sharpen};
use excert_kernel::Sign::{self, Any, NonNegative, NonZero, Positive, Zero};
use excert_kernel::{Constraint, Polynomial};

/// Strongest first.
const SIGNS: [Sign; 5] = [Zero, Positive, NonNegative, NonZero, Any];

fn holds(sign: Sign, value: i64) -> bool {
    match sign {
        Zero => value == 0,
        Positive => value > 0,
        NonNegative => value >= 0,
        NonZero => value != 0,
        Any => true,
    }
}

#[test]
fn signs_of_sums_and_products_are_the_strongest_true_ones() {
    let values = |sign| (-2..=2).filter(move |&value| holds(sign, value));
    for (a, b) in SIGNS.into_iter().flat_map(|a| SIGNS.map(|b| (a, b))) {
        let strongest = |op: fn(i64, i64) -> i64| {
            let always = |&sign: &Sign| values(a).all(|x| values(b).all(|y| holds(sign, op(x, y))));
            SIGNS.into_iter().find(always)
        };
        assert_eq!(Some(a.plus(b)), strongest(|x, y| x + y), "{a:?} + {b:?}");
        assert_eq!(Some(a.times(b)), strongest(|x, y| x * y), "{a:?} * {b:?}");
    }
    assert_eq!(["-1", "0", "1/2"].map(|n| Sign::of(&rational(n))), [NonZero, Zero, Positive]);
}

#[test]
fn only_a_false_claim_about_a_constant_is_absurd() {
    let t = Theory::new();
    for (sign, value) in SIGNS.into_iter().flat_map(|sign| [-1, 0, 1].map(|value| (sign, value))) {
        let polynomial = Polynomial::monomial(value.into(), &[]);
        assert_eq!(Constraint { polynomial, sign }.is_absurd(), !holds(sign, value));
        let polynomial = (*t.polynomial(t.term(&format!("(+ i {value})"))).unwrap()).clone();
        assert!(!Constraint { polynomial, sign }.is_absurd());
    }
}

#[test]
fn constraints() {
    let t = Theory::new();
    for (formula, holds, polynomial, sign) in [
        ("(= x y)", true, "(- x y)", Zero),
        ("(= x y)", false, "(- x y)", NonZero),
        ("(< x y)", true, "(- y x)", Positive),
        ("(< x y)", false, "(- x y)", NonNegative),
        ("(<= x y)", true, "(- y x)", NonNegative),
        ("(<= x y)", false, "(- x y)", Positive),
        ("(not (< x y))", true, "(- x y)", NonNegative),
        ("(not (not (< x y)))", true, "(- y x)", Positive),
    ] {
        let polynomial = (*t.polynomial(t.term(polynomial)).unwrap()).clone();
        assert_eq!(t.constraint(t.term(formula), holds), Ok(Constraint { polynomial, sign }));
    }
    refused(t.constraint(t.term("p"), true), "a comparison was expected");
}

#[test]
fn the_last_constraint_must_be_absurd() {
    let t = Theory::new();
    t.gives(t.arithmetic("", "(< i (+ i 1))", &[]), "", "", "(< i (+ i 1))");
    t.gives(t.arithmetic("(< i i)", "false", &[]), "", "(< i i)", "false");
    refused(t.arithmetic("", "false", &[]), NO_CONTRADICTION);
    refused(t.arithmetic("", "(< i i)", &[]), NO_CONTRADICTION);
    refused(t.arithmetic("(< i i) (< i j)", "false", &[]), NO_CONTRADICTION);
    refused(t.arithmetic("(< i i)", "p", &[]), "a comparison was expected");
    refused(t.arithmetic("p", "(< 0 1)", &[]), "a comparison was expected");
}

#[test]
fn sum() {
    let t = Theory::new();
    let all = [t.sum(&[("1", 0), ("1", 1), ("1", 2)])];
    let given = "(< x y) (<= y z)";
    t.gives(t.arithmetic(given, "(< x z)", &all), "", given, "(< x z)");
    refused(t.arithmetic("(<= x y) (<= y z)", "(< x z)", &all), NO_CONTRADICTION);
    let (given, minus) = ("(= (* 2r x) 0r)", [t.sum(&[("1", 0), ("-1/2r", 1)])]);
    t.gives(t.arithmetic(given, "(= x 0r)", &minus), "", given, "(= x 0r)");
    refused(t.arithmetic("(<= 0r (* 2r x))", "(<= x 0r)", &minus), NO_CONTRADICTION);
    refused(t.arithmetic("(< 0r x)", "false", &[t.sum(&[("0", 0)])]), NO_CONTRADICTION);
    refused(t.arithmetic("", "false", &[t.sum(&[])]), NO_CONTRADICTION);
    refused(t.arithmetic("(< i i)", "false", &[t.sum(&[("j", 0)])]), "a weight is not a literal");
}

#[test]
fn number() {
    let t = Theory::new();
    let scaled = |by| [Number(t.term(by)), Product(1, 2), t.sum(&[("1", 0), ("1", 3)])];
    let goal = "(< 0r (* 2r x))";
    t.gives(t.arithmetic("(< 0r x)", goal, &scaled("(+ 1 1)")), "", "(< 0r x)", goal);
    let goal = "(<= 0r (* x y))";
    t.gives(t.arithmetic("(= x 0r)", goal, &scaled("y")), "", "(= x 0r)", goal);
    refused(t.arithmetic("(< 0r x)", goal, &scaled("y")), NO_CONTRADICTION);
    refused(t.arithmetic("(< 0r x)", "(<= 0r (neg x))", &scaled("-1")), NO_CONTRADICTION);
    for constant in ["-1", "0", "1"] {
        refused(t.arithmetic("", "false", &[Number(t.term(constant))]), NO_CONTRADICTION);
    }
    refused(t.arithmetic("(= x 0r)", goal, &scaled("#0")), UNBOUND);
    refused(t.arithmetic("(= x 0r)", goal, &scaled("p")), "a number was expected");
}

#[test]
fn product() {
    let t = Theory::new();
    for (given, second, goal, sound) in [
        ("(< 0r x) (< 0r y)", 2, "(< 0r (* x y))", true),
        ("(< 0r x) (<= 0r y)", 2, "(<= 0r (* x y))", true),
        ("(< 0r x) (<= 0r y)", 2, "(< 0r (* x y))", false),
        ("(not (= x 0r)) (< y z)", 1, "(< 0r (* x x))", true),
        ("(<= 0r x) (< y z)", 1, "(< 0r (* x x))", false),
        ("(not (= x 0r)) (not (= y 0r))", 2, "(<= 0r (* x y))", false),
        ("(not (= x 0r)) (<= 0r y)", 2, "(<= 0r (* x y))", false),
    ] {
        let result = t.arithmetic(given, goal, &[Product(1, second), t.sum(&[("1", 0), ("1", 3)])]);
        if sound { t.gives(result, "", given, goal) } else { refused(result, NO_CONTRADICTION) }
    }
    let square = [Number(t.term("x")), Product(1, 1), t.sum(&[("1", 0), ("1", 2)])];
    t.gives(t.arithmetic("", "(<= 0r (* x x))", &square), "", "", "(<= 0r (* x x))");
    refused(t.arithmetic("", "(< 0r (* x x))", &square), NO_CONTRADICTION);
}

#[test]
fn sharpen() {
    let t = Theory::new();
    let from =
        |given| t.arithmetic(given, "(< 0r x)", &[Sharpen(1, 2), t.sum(&[("1", 0), ("1", 3)])]);
    t.gives(from("(<= 0r x) (not (= x 0r))"), "", "(<= 0r x) (not (= x 0r))", "(< 0r x)");
    for given in
        ["(<= 0r x) (not (= y 0r))", "(<= 0r x) (<= 0r x)", "(not (= x 0r)) (not (= x 0r))"]
    {
        refused(from(given), "sharpening needs `p >= 0` and `p != 0`");
    }
}

#[test]
fn round_gives_the_tightest_bound_and_no_more() {
    let t = Theory::new();
    let from =
        |given, goal: &str| t.arithmetic(given, goal, &[Round(1), t.sum(&[("1", 0), ("1", 2)])]);
    for (given, least) in [
        ("(< 2 i)", 3),
        ("(< -2 i)", -1),
        ("(<= 2 i)", 2),
        ("(= i 2)", 2),
        ("(< 5/2r (real i))", 3),
        ("(< -5/2r (real i))", -2),
        ("(<= 5/2r (real i))", 3),
        ("(<= -5/2r (real i))", -2),
        ("(= (real i) 5/2r)", 3),
    ] {
        let tight = format!("(<= {least} i)");
        t.gives(from(given, &tight), "", given, &tight);
        refused(from(given, &format!("(< {least} i)")), NO_CONTRADICTION);
    }
    refused(from("(not (= i 0))", "(<= 0 i)"), "only a bound can be rounded");
    refused(
        t.arithmetic("", "false", &[Number(t.term("i")), Round(0)]),
        "only a bound can be rounded",
    );
}
