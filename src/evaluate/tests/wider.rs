//! What the wider search finds, and how far it says that it went.

use super::samples::{confirmed, shown, theorem};
use super::{File, on_deep_stack};
use crate::evaluate::{Sampler, Settings, TheoremTest};

fn test_widely(file: &File) -> TheoremTest {
    Sampler::new(&file.0.program, Settings::default()).test_widely(file.last_theorem(), 1)
}

fn refute(params: &str, requires: &str, shows: &str) -> String {
    let mut file = theorem(params, requires, shows);
    let found = test_widely(&file).statement.counterexample.expect(shows);
    confirmed(&mut file, requires, shows, &found)
}

#[test]
fn a_late_counterexample_is_found_and_shrunk() {
    on_deep_stack(|| {
        let zeros = format!("l = [{}]", ["0"; 100].join(", "));
        for (params, requires, shows, smallest) in [
            ("n: Nat", "n > 0", "log2(n) <= 40", "n = 1099511627777"),
            ("n: Nat", "true", "1.01^n <= n^2 + 2", "n = 1466"),
            ("n: Nat", "true", "n * n != 1522756", "n = 1234"),
            ("p: Real", "0 < p <= 1", "1 / p <= 100 * 100", "p = 1/10001"),
            ("l: List<Int>", "true", "all(l, x => x < 10^5)", "l = [100000]"),
            ("l: List<Int>", "true", "length(l) < 100", &zeros),
            ("f: Int -> Real", "true", "f(0) < 1000", "f = x => 1000"),
        ] {
            assert_eq!(refute(params, requires, shows), smallest);
        }
    });
}

#[test]
fn narrow_and_large_failures_are_found() {
    on_deep_stack(|| {
        for (params, requires, shows) in [
            ("n: Nat", "true", "n < 2^64"),
            ("x: Real", "x * x < 2", "x < 1.414"),
            ("x: Real", "true", "(3 * x - 111.8)^2 > 0.001"),
            ("p, q: Real", "p + q = 1 && p > 0 && q > 0", "1 <= 1 / (p * q) <= 100000"),
            ("t: Tree", "true", "length(inorder(t)) < 40"),
            ("l: List<Int>", "true", "length(l) < 1000"),
            ("l, m: List<Int>", "noDuplicates(m) && length(m) = 3", "l != m ++ m"),
        ] {
            refute(params, requires, shows);
        }
    });
}

#[test]
fn the_parameters_of_a_have_go_far_too() {
    let file = File::new("theorem t shows true proof have big(k: Nat): k < 10^6 by todo qed");
    let steps = test_widely(&file).steps.into_values();
    let found: Vec<_> = steps.filter_map(|step| step.counterexample).map(|w| shown(&w)).collect();
    let [only] = &found[..] else { panic!("{found:?}") };
    assert!(only.trim_start_matches("k = ").parse::<u128>().unwrap() >= 1_000_000);
}

#[test]
fn a_true_claim_says_how_far_its_samples_went() {
    on_deep_stack(|| {
        let file = theorem("n: Nat, l: List<Int>, b: Bool", "n <= 3 && length(l) <= 8", "n < 4");
        let test = test_widely(&file);
        assert_eq!((test.statement.samples, test.statement.counterexample), (100, None));
        let extents: Vec<_> = test.steps.into_values().map(|step| step.extent).collect();
        assert_eq!(extents, [["`n` from 0 to 3", "lists of up to 8 items for `l`"]]);
    });
}

#[test]
fn the_usual_samples_solve_linear_equations() {
    for (params, requires) in [
        ("x, y, z: Real", "3 * x + y + z = 1000 && x + 3 * y = z / 7 && x - y + z = 0.3"),
        ("a, b, c: Nat", "a + b + c = 1000 && a - b = 123 && b + 2 * c = 1028"),
        ("x, y, z: Real", "x + y + z = 500 && x - y = 77 && 2 * x + z = 577 && z > 100"),
        ("x, y, z: Real", "x + y = 100 && x - y = 17 && z = x * y"),
        ("n: Int, x: Real", "n + x = 100.5 && n - x = 13.5"),
    ] {
        let mut file = theorem(params, requires, "false");
        let found = file.test_last().statement.counterexample.expect(requires);
        confirmed(&mut file, requires, "false", &found);
    }
    for requires in ["a + b = 100 && a - b = 17", "a + b = 100 && 2 * a + 2 * b = 7"] {
        assert_eq!(theorem("a, b: Int", requires, "false").test_last().statement.samples, 0);
    }
}
