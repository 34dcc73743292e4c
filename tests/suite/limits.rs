//! Hostile input ends in an error that names a limit and a place, as valid JSON.

use crate::harness::{Scratch, piped};
use serde_json::Value;

fn theorem(parameters: &str, claim: &str) -> String {
    format!("import permutations\ntheorem t{parameters} shows {claim}\nby auto\n")
}

/// `let x0 := first in let x1 := double(x0) in ... let x60 := double(x59) in`
fn doubled(first: &str, double: impl Fn(&str) -> String) -> String {
    let step = |level: usize| format!("let x{} := {} in ", level + 1, double(&format!("x{level}")));
    format!("let x0 := {first} in {}", (0..60).map(step).collect::<String>())
}

fn check(text: &str) -> Value {
    piped(text, &["check", "--json", "-"]).report()
}

#[track_caller]
fn assert_stopped(text: &str, code: &str, limit: &str) {
    let report = check(text);
    let error = &report["diagnostics"][0];
    assert_eq!(error["code"], code, "{error}");
    assert!(error["message"].as_str().unwrap().contains(limit), "{error}");
    assert!((2..=3).contains(&error["line"].as_u64().unwrap()), "{error}");
}

#[test]
fn nesting() {
    let brackets = format!("{}1{} = 1", "(".repeat(200_000), ")".repeat(200_000));
    assert_stopped(&theorem("", &brackets), "limit", "nesting limit");
    let sum = format!("{} > 0", ["x"; 300_000].join(" + "));
    assert_stopped(&theorem("(x: Int)", &sum), "limit", "nesting limit");
}

#[test]
fn numbers_and_polynomials() {
    assert_stopped(&theorem("", "9^9^9^9 > 0"), "limit", "binary digits");
    let power = theorem("(a, b, c, d, e, f: Real)", "(a + b + c + d + e + f)^200 >= 0");
    assert_stopped(&power, "limit", "terms in");
    let squares = doubled("y + 1", |x| format!("{x} * {x}")) + "x60 >= 0";
    assert_stopped(&theorem("(y: Int)", &squares), "limit", "terms in");
}

#[test]
fn terms_and_types_that_double() {
    let pairs = doubled("y", |x| format!("({x}, {x})")) + "x60 = x60";
    assert_stopped(&theorem("(y: Int)", &pairs), "limit", "parts");
    let functions = doubled("(z: Int) => z + 1", |f| format!("(z: Int) => {f}({f}(z))"));
    assert_stopped(&theorem("(y: Int)", &(functions + "x60(y) > y")), "limit", "levels");
    let sums = doubled("y", |x| format!("{x} + {x}")) + "x60 = 2^60 * y";
    assert_eq!(check(&theorem("(y: Int)", &sums))["ok"], true);
}

#[test]
fn search() {
    let names: Vec<_> = (0..60).map(|index| format!("x{index}")).collect();
    // Sixty signs cannot add up to 1, but each way to choose them has to be tried.
    let signs: String = names.iter().map(|x| format!("({x} = 1 || {x} = -1) && ")).collect();
    let claim = format!("{signs}true ==> {} != 1", names.join(" + "));
    assert_stopped(&theorem(&format!("({}: Real)", names.join(", ")), &claim), "step", "budget of");
    let range = "import sums\ntheorem t shows finSum(1, 10^15, k => 1 / k) < 99\nby finSum";
    assert_stopped(range, "step", "budget of");
}

#[test]
fn evaluation() {
    let scratch = Scratch::with(&[(
        "dear.xcert",
        "import permutations
         def ack(m, n: Nat): Nat decreases m, n
         := if m = 0 then n + 1 else if n = 0 then ack(m - 1, 1) else ack(m - 1, ack(m, n - 1))",
    )]);
    let keys: Vec<_> = (0..40).collect();
    let shuffles = format!("support(permute({keys:?}))");
    for dear in ["ack(4, 3)", "finSum(1, 10^15, k => k)", "9^9^9^9", &shuffles] {
        let ran = scratch.excert(&["eval", "dear.xcert", dear]).exits(1);
        assert!((ran.stdout + &ran.stderr).contains("error[limit]"), "{dear}");
    }
    let deep = scratch.excert(&["eval", "dear.xcert", "9 < harmonic(5000) < 9.1"]).exits(0);
    assert_eq!(deep.stdout, "true\n");
}

#[test]
fn a_dear_sample_is_skipped_and_counted() {
    let report = check(&theorem("", "finSum(1, 10^15, k => k) = 10^15 * (10^15 + 1) / 2"));
    let verdict = &report["theorems"][0];
    assert_eq!(verdict["status"], "certified");
    assert_eq!((&verdict["samples"], &verdict["skipped"]), (&0.into(), &1.into()));
}
