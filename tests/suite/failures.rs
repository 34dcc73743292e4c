//! What the report of a failed step says is true, and of use.

use crate::harness::*;

fn report(text: &str) -> String {
    piped(text, &["check", "-"]).exits(1).stdout
}

fn note<'r>(report: &'r str, start: &str) -> Option<&'r str> {
    report.lines().find_map(|line| line.trim_start().strip_prefix("= ")?.strip_prefix(start))
}

#[test]
fn a_weak_claim_gets_a_stronger_one_that_goes_through() {
    let start = "import sums
        def t(n: Nat): Real := if n <= 1 then 1 else 4 * t(n div 2) + n
        def nodes(n: Nat): Real := if n <= 1 then 1 else nodes(n div 2) + nodes(n - n div 2) + 1";
    let theorem = |claim: &str, clause: &str| {
        format!("{start} theorem bound(n: Nat) requires n >= 1 shows {claim} {clause} by auto")
    };
    let claims = [
        ("t(n) <= 2 * n^2", "decreases n"),
        ("finSum(1, n, k => 1 / k^2) <= 2", "decreases n"),
        ("finSum(1, n, k => (1/3)^k) < 1/2", "decreases n"),
        ("nodes(n) <= 2 * n", ""),
    ];
    for_each(&claims, |(claim, clause)| {
        let report = report(&theorem(claim, clause));
        assert!(note(&report, "help: the claim is too weak").is_some(), "{report}");
        assert!(!report.contains("budget") && !report.contains("`decreases`"), "{report}");
        let stronger = note(&report, "`auto` proves `").and_then(|rest| rest.split('`').next());
        piped(&theorem(stronger.expect(&report), "decreases n"), &["check", "-"]).exits(0);
    });
}

#[test]
fn an_open_case_has_only_conditions_that_matter() {
    let recurrence = "def t(n: Nat): Real := if n <= 1 then 1 else 4 * t(n div 2) + n
        theorem bound(n: Nat) requires n >= 1 shows t(n) <= 2 * n^2 decreases n by auto";
    assert_eq!(note(&report(recurrence), "open case: "), Some("n > 1"));
    // The search stops where the divisor is 0, which it never is.
    let euclid = "def gcd(a, b: Nat): Nat decreases b := if b = 0 then a else gcd(b, a mod b)
        theorem divides(a, b: Nat) requires b > 0 shows a mod gcd(a, b) = 0 decreases b by auto";
    let report = report(euclid);
    assert!(!report.contains("mod 0") && !report.contains("gcd(a, b) <= 0"), "{report}");
    assert!(note(&report, "help: ").expect(&report).contains("`gcd`"), "{report}");
}

#[test]
fn a_false_lemma_is_never_offered() {
    let text = "def f(n: Nat): Real := if n = 0 then 0 else f(n - 1) + 1 / n^3
        lemma wrong(n: Nat) shows f(n) <= 1 by todo
        theorem bound(n: Nat) shows f(n) <= 5/4 by algebra";
    assert!(!report(text).contains("`by wrong`"));
    assert!(report(&text.replace("<= 1 by", "<= 1.21 by")).contains("`by wrong`"));
}

#[test]
fn a_theorem_that_fails_through_another_names_it() {
    let cases = [
        "lemma t(n: Int) shows n * n > n by algebra theorem u shows 3 * 3 > 3 by t(3)",
        "lemma t(n: Int) shows n + 0 = n by todo theorem u shows 1 = 1 by t(1)",
        "def t(n: Int): Nat := n theorem u shows t(1) = 1 by t",
        "def t(n: Int): Int := nowhere theorem u shows t(1) = 1 by t",
        "lemma t(n: Int) shows nowhere by algebra theorem u shows 1 = 1 by t(1)",
        "def f(n: Int): Int := n lemma t(n: Int) @auto shows f(n) = n + 1 by todo
         theorem u shows f(1) = 2 by auto",
    ];
    for_each(&cases, |text| {
        let listed = report(text);
        let line = listed.lines().find(|line| line.contains(" u (")).expect(&listed);
        assert!(line.ends_with(", waiting on `t`"), "{listed}");
        let json = piped(text, &["check", "--json", "-"]).report();
        assert_eq!(theorem(&json, "u")["waits_on"][0], "t");
    });
}

#[test]
fn the_work_for_failing_steps_grows_as_their_number() {
    let steps = |count: usize| -> usize {
        let haves = (0..count).map(|i| format!("have f(x + {i}) <= y * {i} by algebra\n"));
        let haves: String = haves.collect();
        let text = format!("theorem t(x, y: Real, f: Real -> Real) shows x = x proof {haves} qed");
        let trace = piped(&text, &["trace", "--counters", "-"]).stdout;
        let totals = trace.lines().filter_map(|line| line.strip_prefix("all "));
        totals.map(|row| row.split_whitespace().nth(2).unwrap().parse::<usize>().unwrap()).sum()
    };
    let [few, some, many] = [200, 300, 400].map(steps);
    assert!(few > 0 && 4 * (many - some) < 5 * (some - few), "{few} {some} {many}");
}
