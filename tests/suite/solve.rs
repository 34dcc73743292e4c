//! `excert solve`: every answer is appended to its file, which must then be certified.

use crate::harness::*;
use crate::snapshots::assert_snapshot;
use fastrand::Rng;

/// Solves `t`, checks the answer as a user would, and returns it.
fn solved(file: &str) -> String {
    let added = piped(file, &["solve", "-", "t"]).exits(0).stdout;
    let statement = added.split_once("theorem t_closed_form").expect("the theorem").1;
    let shown = statement.split_once("shows t(").expect("its claim").1;
    let shown = shown.split("\n  decreases").next().unwrap().split("\nproof").next().unwrap();
    assert!(!shown.contains(" t(") && !shown.contains("finSum"), "not closed: {shown}");
    assert!(added.lines().all(|line| line.chars().count() <= 100), "too wide:\n{added}");
    piped(added.trim_start(), &["fmt", "--check", "-"]).exits(0);
    let report = piped(&format!("{file}{added}"), &["check", "--json", "--samples", "5", "-"]);
    assert_certified(&report.exits(0).report(), &added);
    added
}

fn definition(body: &str) -> String {
    format!("import sums\ndef t(n: Nat): Real := {body}\n")
}

#[test]
fn certificates_of_well_known_recurrences() {
    for_each(&certificates("tests/solve"), |path| {
        assert_snapshot("solve", path, &solved(&read(path)));
    });
}

#[test]
fn every_way_to_write_a_definition() {
    let shapes = read("tests/solve/shapes.txt");
    let shapes: Vec<_> = shapes.split("\n\n").collect();
    for_each(&shapes, |shape| drop(solved(&format!("import sums\n{shape}"))));
}

#[test]
fn parameters_roots_and_further_functions() {
    let kinds = read("tests/solve/kinds.txt");
    let kinds: Vec<_> = kinds.split("\n\n").collect();
    for_each(&kinds, |kind| drop(solved(&format!("import sums\n{kind}"))));
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn polynomial(random: &mut Rng, x: &str) -> String {
    let terms = (0..=random.u8(..3)).map(|power| format!("{} * {x}^{power}", random.i8(-4..=6)));
    format!("({})", terms.collect::<Vec<_>>().join(" + "))
}

fn exponential(random: &mut Rng, x: &str) -> String {
    let base = pick(random, &["1", "2", "3", "(-1)", "(-2)", "(1/2)", "(2/3)"]);
    format!("{} * {base}^{x}", polynomial(random, x))
}

/// A definition whose first `count` values are arbitrary.
fn after_first_values(random: &mut Rng, count: usize, rest: &str) -> String {
    let first = (0..count).map(|n| format!("if n = {n} then {} else ", random.i8(-3..=5)));
    definition(&(first.collect::<String>() + rest))
}

fn solves_random(make: impl Fn(&mut Rng) -> String) {
    let count = 8 * std::env::var("EXCERT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let files: Vec<_> = (0..count).map(|seed| make(&mut Rng::with_seed(seed))).collect();
    for_each(&files, |file| drop(solved(file)));
}

#[test]
fn random_first_order() {
    solves_random(|random| {
        let (a, b) = (random.u8(..4), random.u8(..4));
        let rest = match random.u8(..3) {
            0 => format!("(n + {a}) / (n + {b}) * t(n - 1) + {}", polynomial(random, "n")),
            1 => format!("(n + {a}) * t(n - 1) + {b} * factorial(n + {a}) / (n + {b})"),
            _ => format!("{a} / 2 * t(n - 1) + {}", exponential(random, "n")),
        };
        after_first_values(random, 1 + usize::from(a == b), &rest)
    });
}

#[test]
fn random_constant_coefficients() {
    solves_random(|random| {
        let mut characteristic = vec![1];
        for _ in 0..random.u8(2..=4) {
            let (above, below) = ([-3, -2, -1, 1, 2, 3][random.usize(..6)], random.i32(1..=2));
            let (high, low) =
                (characteristic.iter().chain(&[0]), [0].iter().chain(&characteristic));
            characteristic = high.zip(low).map(|(high, low)| below * high - above * low).collect();
        }
        let earlier = characteristic.iter().enumerate().skip(1);
        let earlier: String = earlier.map(|(back, c)| format!(" - {c} * t(n - {back})")).collect();
        let rest = format!("({}{earlier}) / {}", exponential(random, "n"), characteristic[0]);
        after_first_values(random, characteristic.len() - 1, &rest)
    });
}

#[test]
fn random_polynomial_coefficients() {
    solves_random(|random| {
        // u(n) = (n + a) * t(n) has the characteristic roots r and s.
        let (a, r, s) = (random.u8(1..4), random.i8(1..=3), random.i8(-2..=2));
        let rest = format!(
            "({} * (n + {a} - 1) * t(n - 1) - {} * (n + {a} - 2) * t(n - 2) + {}) / (n + {a})",
            r + s,
            r * s,
            polynomial(random, "n"),
        );
        after_first_values(random, 2, &rest)
    });
}

#[test]
fn random_full_history() {
    solves_random(|random| {
        let histories = [
            "finSum(0, n - 1, t) / n",
            "3 / n * finSum(1, n, k => t(k - 1))",
            "finSum(1, n, k => t(k - 1) + t(n - k) + k) / n",
            "2 * finSum(0, n - 1, k => t(n - 1 - k)) / (n + 1)",
            "2 / (n * n) * finSum(0, n - 1, k => k * t(k))",
            "finSum(0, n - 1, k => 3^(n - k) * t(k))",
            "finSum(1, n, k => k * t(n - k)) / 2",
            "finSum(0, n - 1, k => 6 * k * (n - 1 - k) * (t(k) + t(n - 1 - k))) / n / (n - 1) / (n - 2)",
        ];
        let rest = format!("{} + {}", polynomial(random, "n"), pick(random, &histories));
        let count = random.usize(3..=5);
        after_first_values(random, count, &rest)
    });
}

#[test]
fn random_sums() {
    solves_random(|random| {
        let term = match random.u8(..5) {
            0 => exponential(random, "k"),
            1 => format!("{} * {}", polynomial(random, "k"), exponential(random, "(n + 1 - k)")),
            2 => format!("{} * harmonic(k)", polynomial(random, "k")),
            3 => format!("{} / (k + {})", polynomial(random, "(n - k)"), random.u8(1..4)),
            _ => format!("1 / ((k + 1) * (k + {}))", random.u8(2..5)),
        };
        definition(&format!("finSum({}, n + {}, k => {term})", random.u8(..3), random.i8(-1..=1)))
    });
}

#[test]
fn random_further_parameters() {
    solves_random(|random| {
        let roots = ["p", "(1 - p)", "(p / 2)", "(1 / p)", "q", "2", "1"];
        let [r, s] = [&roots[..5], &roots[..]].map(|roots| pick(random, roots));
        let toll = pick(random, &["0", "1", "q", "n", "q * n + 1", "2^n"]);
        let rest = match random.u8(..3) {
            0 => format!("{r} * t(p, n - 1, q) + {toll}"),
            1 => format!("({r} + {s}) * t(p, n - 1, q) - {r} * {s} * t(p, n - 2, q)"),
            _ => format!("finSum(1, n, k => {} * {r}^k)", polynomial(random, "k")),
        };
        let first = pick(random, &["1", "n", "q * n"]);
        format!(
            "import sums\ndef t(p: Real, n: Nat, q: Real): Real requires p > 0 := if n <= 1 then {first} else {rest}\n"
        )
    });
}

#[test]
fn random_irrational_roots() {
    solves_random(|random| {
        let (a, b) = (random.i8(-2..=4), random.i8(1..=5));
        let toll = if random.bool() { polynomial(random, "n") } else { exponential(random, "n") };
        after_first_values(random, 2, &format!("{a} * t(n - 1) + {b} * t(n - 2) + {toll}"))
    });
}

#[test]
fn random_further_functions() {
    solves_random(|random| {
        let (a, b, odd) = (random.u8(..3), random.u8(1..4), 2 * random.i8(0..3) - 1);
        let rest = match random.u8(..5) {
            0 => format!("t(n - 1) + {} / (n + {a})^2", polynomial(random, "n")),
            1 => format!("t(n - 1) + {} / (2 * n + {odd})", polynomial(random, "n")),
            2 => format!("{b} * (2 * n + {odd}) / (n + {a}) * t(n - 1)"),
            3 => format!("(n + {a}) / (2 * n + {odd}) * t(n - 1)"),
            _ => format!("finSum(0, n, k => {} * choose(k + {a}, {b}))", polynomial(random, "k")),
        };
        format!("import combinatorics\n{}", after_first_values(random, 1, &rest))
    });
}

#[track_caller]
fn assert_refused(file: &str, name: &str, phrases: &[&str]) {
    let ran = piped(file, &["solve", "-", name]).exits(1);
    assert_eq!(ran.stdout, "");
    for phrase in phrases {
        assert!(ran.stderr.contains(phrase), "`{phrase}` is not in:\n{}", ran.stderr);
    }
}

#[test]
fn no_answer_comes_with_the_reason_and_the_first_values() {
    let cases = [
        (
            "if n <= 1 then n else t(n - 1) - t(n - 2)",
            "has no solution",
            "0, 1, 1, 0, -1, -1, 0, 1",
        ),
        ("if n = 0 then 0 else t(n div 2) + 1", "`n div 2`", "0, 1, 2, 2, 3"),
        ("if n = 0 then 1 else t(n - 1) * t(n - 1) + 1", "is not linear", "1, 2, 5, 26"),
        ("finSum(1, n, k => 1 / k^3)", "has no solution", "0, 1, 9/8, 251/216"),
        (
            "if n = 0 then 1 else finSum(1, n, k => t(k - 1) * t(n - k))",
            "does not split",
            "1, 2, 5, 14",
        ),
        ("if n = 0 then 1 else 2^n * t(n - 1)", "not a rational function", "1, 2, 8, 64"),
        ("if n < 1000 then 0 else t(n - 1) + 1", "is not settled", "0, 0, 0"),
        ("finSum(1, n, k => (k + 1)^60)", "too large", "0, 1152921504606846976"),
    ];
    for_each(&cases, |(body, why, values)| assert_refused(&definition(body), "t", &[why, values]));
}

#[test]
fn faults_of_the_call_and_of_the_file_are_named() {
    let doubling = definition("if n = 0 then 1 else 2 * t(n - 1)");
    assert_refused(&doubling, "u", &["has no definition `u`", "it defines `t`"]);
    assert_refused(&(doubling.clone() + &solved(&doubling)), "t", &["already has `t_closed_form`"]);
    assert_refused("def t(b: Bool, n: Nat): Nat := n", "t", &["must take a `Nat`"]);
    assert_refused("def t(n: Nat): Nat := n +", "t", &["error[syntax]"]);
    assert_refused(&definition("t(n + 1)"), "t", &["error[termination]"]);
    assert_refused(&definition("2 * t(n - 1)"), "t", &["error[precondition]"]);
}

#[test]
fn an_answer_brings_the_import_that_it_needs() {
    let cases = [
        ("if n = 0 then 0 else t(n - 1) + 1 / n", "\nimport sums\n"),
        ("if n = 0 then 0 else t(n - 1) + 1 / n^2", "\nimport harmonics\n"),
        ("if n <= 1 then n else t(n - 1) + t(n - 2)", "\nimport reals\n"),
        ("if n = 0 then 0 else t(n - 1) + n", "\n--"),
    ];
    for_each(&cases, |(body, start)| {
        for own in ["", "def sqrt(x: Int): Int := x\ndef harmonic(x: Int): Int := x\n"] {
            let added = solved(&format!("{own}def t(n: Nat): Real := {body}\n"));
            assert!(added.starts_with(start), "{added}");
        }
    });
}

#[test]
fn only_the_conditions_that_do_not_follow_are_added() {
    let file = |requires: &str| {
        format!(
            "def t(p: Real, n: Nat): Real {requires} := if n = 0 then 0 else p * t(p, n - 1) + 1\n"
        )
    };
    assert!(solved(&file("")).contains("(p: Real, n: Nat)\n  requires p != 1\n  shows"));
    assert!(solved(&file("requires p < 1")).contains(")\n  requires p < 1\n  shows"));
    assert!(solved(&file("requires p = 1")).contains("shows t(p, n) = n\n"));
    assert_refused(&file("requires 1 <= p <= 1"), "t", &["`p = 1` makes a divisor"]);
}

#[test]
fn further_parameters_that_are_out_of_reach_are_named() {
    let cases = [
        (
            "t(n - 1, p + 1)",
            "`t(n - 1, p + 1)` is a recursion over something other",
            "t(0, p) on are 1, 1",
        ),
        ("t(n - 1, p) + p * t(n - 2, p)", "has no solution", "1, 1, p + 1, 2 * p + 1"),
        ("if n < p then 0 else t(n - 1, p)", "`n < p` is not settled", "1, 1"),
    ];
    for_each(&cases, |(body, why, values)| {
        let file = format!("def t(n: Nat, p: Real): Real := if n <= 1 then 1 else {body}");
        assert_refused(&file, "t", &[why, values]);
    });
}

#[test]
fn neither_a_failing_theorem_nor_a_missing_import_is_in_the_way() {
    let file = "def t(n: Nat): Nat := if n = 0 then 0 else 2 * t(n - 1) + 1\n\
                theorem wrong shows t(1) = 2 by t -- and no line ends the file";
    let added = piped(file, &["solve", "-", "t"]).exits(0).stdout;
    assert!(added.contains("shows t(n) = 2^n - 1\n"), "{added}");
    let report = piped(&format!("{file}{added}"), &["check", "--json", "-"]).exits(1).report();
    assert_certified(&report, &added);
}

#[test]
fn an_answer_is_appended_in_the_files_encoding_and_line_endings() {
    let text = "def t\u{e9}(n: Nat): Int := if n = 0 then 0 else t\u{e9}(n - 1) + n\r\n";
    let whole =
        text.to_owned() + &piped(text, &["solve", "-", "t\u{e9}"]).stdout.replace('\n', "\r\n");
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for_each(&encodings, |encode| {
        let scratch = Scratch::with(&[]);
        let path = scratch.path("a.xcert");
        std::fs::write(&path, encode(text)).unwrap();
        let end = std::fs::File::options().append(true).open(&path).unwrap();
        run(command(&scratch.path(""), &["solve", "a.xcert", "t\u{e9}"]).stdout(end), "").exits(0);
        assert_eq!(std::fs::read(path).unwrap(), encode(&whole));
        assert!(scratch.excert(&["check", "a.xcert"]).exits(0).stdout.contains("1 of 1"));
    });
}
