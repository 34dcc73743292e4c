//! The real functions: their exact values, their digits, their laws, and what has no value.

use super::agreement::by_definition;
use super::{File, on_deep_stack};
use crate::evaluate::interval::{Interval, Rounding};
use crate::evaluate::stop::Meter;
use crate::evaluate::{Evaluated, Request};
use crate::testing::rounds;
use excert_kernel::Rational;
use fastrand::Rng;
use num_rational::BigRational;

fn assert_values(cases: &[(&str, &str)]) {
    let mut file = File::new("import reals");
    for (expression, expected) in cases {
        let said = file.value(expression);
        let is_message = said.contains(" @ ") && expected.contains(' ');
        assert!(said == *expected || is_message && said.contains(expected), "{expression}: {said}");
    }
}

#[test]
fn a_rational_value_is_exact() {
    assert_values(&[
        ("(floor(-7/2), ceil(-7/2), floor(3), ceil(3))", "(-4, -3, 3, 3)"),
        ("(sqrt(0), sqrt(49/4), exp(0), ln(1))", "(0, 7/2, 1, 0)"),
        ("(pow(8, 2/3), pow(4/9, -3/2), pow(5, 0), pow(1, sqrt(2)))", "(4, 27/8, 1, 1)"),
        ("(sqrt(2) * sqrt(8), ln(exp(3)), exp(2 * ln(3)), ln(8) / ln(2))", "(4, 3, 9, 3)"),
        ("(log2(sqrt(2)), pow(2, log2(7)), pow(pow(3, sqrt(2)), sqrt(2)))", "(1/2, 7, 9)"),
        ("1 / (1 + sqrt(2)) - sqrt(2)", "-1"),
        ("sqrt(1 + sqrt(3))^2 - sqrt(3)", "1"),
        ("sqrt((2^600 + 1)^2) - 2^600", "1"),
        ("pow(2^600, log2(3)) / 3^600", "1"),
        ("floor(sqrt(3)^2) + ceil(ln(exp(2)))", "5"),
        ("2 * sqrt(2) + exp(1/2) - (1 - ln(3)^2)", "2 * sqrt(2) + exp(1/2) - (1 - ln(3)^2)"),
    ]);
}

#[test]
fn close_large_and_small_numbers_are_told_apart() {
    assert_values(&[
        ("2^300 < sqrt(2^600 + 1) < 2^300 + 1 / 2^301", "true"),
        ("sqrt(2^600 + 1) + sqrt(2^600 - 1) < 2^301", "true"),
        ("(floor(sqrt(2^600 - 1)) - 2^300, ceil(sqrt(2^600 + 1)) - 2^300)", "(-1, 1)"),
        ("1 < pow(2^600 + 1, log2(3)) / 3^600 < 1 + 1 / 2^599", "true"),
        ("0 < ln(1 + 1 / 2^600) < 1 / 2^600", "true"),
        ("0 < exp(-10^9) < exp(1 - 10^9)", "true"),
        ("exp(10^9) > 2^100000", "true"),
        ("floor(2^200 * log2(3)) div 2^190", "1623"),
        ("floor(finSum(1, 1000, sqrt))", "21097"),
    ]);
}

#[test]
fn what_has_no_value_gets_none() {
    assert_values(&[
        ("sqrt(1 - sqrt(2))", "`sqrt` of a number that is negative"),
        ("ln(0)", "`ln` of a number that is not positive"),
        ("pow(0, 2)", "`pow` of a number that is not positive"),
        ("1 / (sqrt(2)^2 - 2)", "division by 0"),
        ("exp(10^100)", "binary digits in a number"),
        ("exp(exp(exp(exp(3))))", "binary digits in a number"),
        ("pow(3/2, 10^100)", "binary digits in a number"),
        ("floor(exp(10^9))", "binary digits in a number"),
        ("floor(sqrt(3 + 2 * sqrt(2)) - sqrt(2))", "cannot tell"),
        ("sqrt(3 + 2 * sqrt(2)) = 1 + sqrt(2)", "cannot tell"),
    ]);
}

/// The digits are those of `bc -l` at 500 places.
#[test]
fn each_digit_is_right() {
    let mut file = File::new("import reals");
    for (text, expected) in [
        ("exp(1)", "2.718281828459045235360287471352662497757247093"),
        ("exp(-7/3)", "0.096971967864405062809906659298370731480720858"),
        ("exp(20)", "485165195.409790277969106830541540558684638988944847254"),
        ("ln(2)", "0.693147180559945309417232121458176568075500134"),
        ("ln(1/1000)", "-6.907755278982137052053974364053092622803304465"),
        ("ln(2^600 + 1)", "415.888308335967185650339272874905940845300080616"),
        ("sqrt(2)", "1.414213562373095048801688724209698078569671875"),
        ("pow(3, sqrt(2))", "4.728804387837414947894283340416005366839716424"),
        ("exp(sqrt(ln(10)))", "4.560476571618192867996026076790662673238771934"),
        ("pow(2^600 + 1, 1/100)", "64.000000000000000000000000000000000000000000000"),
        (
            "(sqrt(2^600 + 1) - 2^300) * 2^302 / 3",
            "0.666666666666666666666666666666666666666666666",
        ),
        ("pow(3^400, log2(3)) / 2^1004", "1.793094442221051068006498246698560418476882405"),
        ("pow(1 + 1/10^9, 10^9)", "2.718281827099904322376644023860332862825013164"),
    ] {
        let value = file.evaluate_as(text, Request { digits: Some(45), ..Request::default() });
        assert!(matches!(&value, Ok(Evaluated::Value(said)) if said == expected), "{text}");
    }
}

#[test]
fn the_laws_are_seen_to_hold() {
    let (mut file, mut rng) = (File::new("import reals"), Rng::with_seed(1));
    for _ in 0..rounds(25) {
        let mut number = || {
            let plain = format!("{} / {}", rng.i64(1..200), rng.i64(1..30));
            [format!("sqrt({plain})"), format!("1 + exp(-{plain})"), plain][rng.usize(..5).min(2)]
                .clone()
        };
        let (x, y) = (number(), number());
        for law in [
            "floor(x) <= x < floor(x) + 1 && ceil(x) - 1 < x <= ceil(x)",
            "sqrt(x)^2 = x && sqrt(x + y) < sqrt(x) + sqrt(y)",
            "exp(x - y) = exp(x) / exp(y) && 1 - x < exp(-x)",
            "ln(exp(x)) = x && exp(ln(x)) = x && ln(x) <= x - 1",
            "ln(x) = ln(2) * log2(x) && ln(x^3) <= 3 * ln(x) + 1 / 10^40",
            "pow(x, y) = exp(y * ln(x)) && pow(x, 3) = x^3 && pow(x, 1/2) = sqrt(x)",
        ] {
            let text = format!("let (x, y) := ({x}, {y}) in {law}");
            assert_eq!(file.value(&text), "true", "{text}");
        }
    }
}

#[test]
fn samples_confirm_equalities_and_refute_false_claims() {
    let test = |shows: &str| {
        let text =
            format!("import reals theorem t(x, y: Real) requires x > 0 shows {shows} by todo");
        File::new(&text).test_last().statement
    };
    on_deep_stack(|| {
        for shows in ["exp(x + y) = exp(x) * exp(y)", "ln(x) = ln(2) * log2(x)", "sqrt(x)^2 = x"] {
            let tested = test(shows);
            assert!(tested.samples >= 20 && tested.example.is_some(), "{shows}");
            assert!(tested.counterexample.is_none(), "{shows}");
        }
        for shows in [
            "exp(y) <= 1 + y + y^2",
            "sqrt(x) <= x",
            "ln(x) < x - 1",
            "floor(2 * x) = 2 * floor(x)",
        ] {
            assert!(test(shows).counterexample.is_some(), "{shows}");
        }
    });
}

/// With few digits, an error of one unit in the last place would show.
#[test]
fn coarse_bounds_hold_what_fine_ones_do() {
    let (mut rng, mut meter) = (Rng::with_seed(2), Meter::default());
    meter.allow(u64::MAX);
    for _ in 0..rounds(300) {
        let mut number =
            || Rational::from(BigRational::new(rng.i64(1..999).into(), rng.i64(9..99).into()));
        let (x, y) = (number(), -&number());
        let [coarse, fine] = [rng.i64(12..24), 200].map(|digits| {
            let mut at = Rounding { digits, meter: &mut meter };
            let (x, y) = (at.rational(&x).unwrap(), at.rational(&y).unwrap());
            let results: [Interval; 8] = [
                at.add(&x, &y).unwrap(),
                at.multiply(&x, &y).unwrap(),
                at.divide(&x, &y).unwrap().unwrap(),
                at.min(&x, &y.negated()).unwrap(),
                at.power(&y, &5.into()).unwrap(),
                at.sqrt(&x).unwrap(),
                at.exp(&y).unwrap().unwrap(),
                at.ln(&x).unwrap().unwrap(),
            ];
            results.map(|bounds| bounds.ends(400, &mut meter).unwrap())
        });
        let fifth = &(&(&y * &y) * &(&y * &y)) * &y;
        let exact = [&x + &y, &x * &y, &x * &y.inverse().unwrap(), x.clone().min(-&y), fifth];
        for ((low, high), exact) in coarse.iter().zip(&exact) {
            assert!(low <= exact && exact <= high, "{x} and {y}");
        }
        for (coarse, fine) in coarse.iter().zip(&fine) {
            assert!(coarse.0 <= fine.1 && fine.0 <= coarse.1, "{x} and {y}");
        }
    }
}

#[test]
fn products_and_binomials_agree_with_their_definitions() {
    on_deep_stack(|| {
        let mut file = File::new("import combinatorics");
        for (n, k) in (0..8).flat_map(|n| (-1..9).map(move |k| (n, k))) {
            let text = format!("(choose({n}, {k}), finProd({k}, {n}, i => i - 1/2))");
            assert_eq!(file.value(&text), by_definition(&mut file, &text), "{text}");
        }
        let central = "choose(1000, 500) = factorial(1000) / factorial(500)^2";
        assert_eq!(file.value(central), "true");
        assert_eq!(file.value("choose(10^30, 10^30 - 1) = 10^30"), "true");
        assert!(file.value("choose(10^30, 10^29)").contains("limit"));
    });
}
