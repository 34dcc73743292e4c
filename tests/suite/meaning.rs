//! Text that could be taken for something else gets a warning, or means one thing by any route.

use crate::harness::*;

const FUNCTIONS: &str = "import sums def f(x: Real): Real := x * x def same(p, q: a): Bool := p = q \
                         def holds(p: a -> Bool): Bool := forall x: a, p(x)\n";

/// The codes of the diagnostics for a claim that is well formed.
fn warnings(claim: &str) -> Vec<String> {
    let text = format!("{FUNCTIONS}axiom t(n: Int, h: Int -> Real) shows {claim}\n");
    let report = piped(&text, &["check", "--json", "--allow-axioms", "-"]).exits(0).report();
    found(&report, "warning").iter().map(|(code, _)| code.to_string()).collect()
}

#[test]
fn misleading_claims_get_a_warning() {
    let claims = [
        "(x => f(x)) = (x => x * x)",
        "(x => x / 2) = (y => y * 0.5)",
        "((x, y) => f(x) + y) = ((x, y) => y + f(x))",
        "(p => f(p.1)) = (q => let (a, b) := q in f(a))",
        "((p, q) => p(1) = q(1) && p = q)(f, f)",
        "let p := x => f(x) in p(1) = 1 && [p] = [p]",
        "let p := x => f(x) in p(1) = 1 && same(p, p)",
        "holds(x => f(x) >= x)",
        "n = n--1",
        "n = n --1",
        "n = n-- 1",
        "n = (n)--n * 2",
        "n = 1--(n + 1) -- a remark",
        "n = n---1",
    ];
    for_each(&claims, |claim| {
        let codes = warnings(claim);
        assert!(!codes.is_empty() && codes.iter().all(|code| code == "misleading"), "{codes:?}");
    });
}

#[test]
fn plain_claims_get_none() {
    let claims = [
        "((x: Real) => f(x)) = f",
        "(x => f(x)) = f",
        "((x: Int) => f(x)) = (x => f(x))",
        "(k => f(k)) = h",
        "(k => f(2^k)) = (k => 4.0^k)",
        "let p := k => 1 / k in finSum(1, n, p) >= p(1)",
        "finSum(1, n, f) = finSum(1, n, k => f(k))",
        "n = n -- 1",
        "n = n - -1",
        "n = n --obvious",
        "n = n-- n is whole, of course",
        "n = n --2 cases follow",
        "n = n\n--1",
    ];
    for_each(&claims, |claim| assert_eq!(warnings(claim), [""; 0]));
}

#[test]
fn a_warning_does_not_stop_the_formatter() {
    let text = "def f(x: Int): Int := x--1\n";
    assert_eq!(piped(text, &["fmt", "-"]).exits(0).stdout.matches("--1").count(), 1);
}

#[test]
fn a_wrong_field_or_test_says_what_is_wrong() {
    let cases = [
        ("l.tial = l", "`List<Int>` has no field `tial`\ndid you mean `tail`?"),
        ("(1, 2).3 = 1", "has no field `3`\nit has 2 components"),
        ("(1, 2).0 = 1", "has no field `0`"),
        ("l.head.1 = 1", "`Int` has no field `1`"),
        ("e.left = e", "both `Add` and `Mul` have a field `left`"),
        ("(p => p.1) = (p => p.2)", "nothing tells the type of the value before `.1`"),
        ("l is x :: _", "cannot bind `x`"),
    ];
    for_each(&cases, |(claim, message)| {
        let text = format!(
            "data E := One | Add(left: E) | Mul(left: E)\ntheorem t(l: List<Int>, e: E) shows {claim} by auto"
        );
        let report = piped(&text, &["check", "--json", "-"]).exits(1).report();
        let [only] = items(&report["diagnostics"]) else { panic!("{report:#}") };
        assert!(only["message"].as_str().unwrap().contains(message), "{only:#}");
    });
}

#[test]
fn a_field_of_another_constructor_has_no_value() {
    let report = piped("def f(l: List<Int>): Int := l.head", &["check", "--json", "-"]).report();
    assert_eq!(found(&report, "error"), [("cases", 1)]);
    let report =
        piped("theorem t shows [].head = 0 by auto", &["check", "--json", "-"]).exits(1).report();
    assert_eq!(found(&report, "warning"), [("undefined", 1)]);
}

#[test]
fn a_captured_qualifier_gets_a_warning_and_quotes_reach_each_file() {
    let scratch = Scratch::with(&[
        ("sums.xcert", "def harmonic(n: Int): Real := 0 def own: Int := 1"),
        ("prelude.xcert", "def abs(x: Int): Int := x"),
        ("a/my-util.xcert", "def one: Int := 1"),
        ("b/my-util.xcert", "def one: Int := 2"),
        (
            "main.xcert",
            r#"import sums import "sums.xcert" import "prelude.xcert" import "a/my-util.xcert" import "b/my-util.xcert"
            theorem captured shows sums.harmonic(5) = 0 by auto
            theorem built_in shows prelude.abs(-1) = -1 by auto
            theorem mine shows "sums.xcert".harmonic(1) = sums.own - 1 by "sums.xcert".harmonic, own
            theorem shipped shows "shipped:sums".harmonic(1) = "shipped:prelude".abs(-1) by auto
            theorem twins shows "a/my-util.xcert".one < "b/my-util.xcert".one by auto"#,
        ),
    ]);
    let report = scratch.excert(&["check", "--json", "main.xcert"]).exits(0).report();
    let in_main = [("shadow", 1), ("shadow", 2), ("shadow", 3)];
    assert_eq!(found(&report, "warning"), [&in_main[..], &[("shadow", 1)]].concat());
    let note = "write `\"shipped:sums\".harmonic` for the hidden one";
    assert_eq!(report["diagnostics"][0]["notes"][0], note);
    let replay = scratch.excert(&["replay", "main.xcert", "twins"]).exits(0).stdout;
    assert!(replay.contains("gives \"a/my-util.xcert\".one = 1"), "{replay}");
}

#[cfg(unix)]
#[test]
fn a_linked_file_means_the_same_whichever_path_comes_first() {
    let claim = |import: &str, name: &str, value: u32| {
        format!("import \"{import}\" theorem t shows {name} = {value} by auto")
    };
    let scratch = Scratch::with(&[
        ("real/lib.xcert", "import \"base.xcert\" def value: Int := base"),
        ("real/base.xcert", "def base: Int := 1"),
        ("other/base.xcert", "def base: Int := 2"),
        ("by_real.xcert", &claim("real/lib.xcert", "lib.value", 1)),
        ("by_other.xcert", &claim("other/lib.xcert", "lib.value", 2)),
        ("by_alias.xcert", &claim("alias.xcert", "alias.value", 1)),
        (
            "by_both.xcert",
            &format!("import \"alias.xcert\" {}", claim("real/lib.xcert", "value", 1)),
        ),
    ]);
    for link in ["other/lib.xcert", "alias.xcert"] {
        std::os::unix::fs::symlink(scratch.path("real/lib.xcert"), scratch.path(link)).unwrap();
    }
    let files =
        ["by_real.xcert", "by_other.xcert", "by_alias.xcert", "by_both.xcert", "other/lib.xcert"];
    for first in files {
        scratch.excert(&[&["check", "--no-sanity", first], &files[..]].concat()).exits(0);
    }
}

#[test]
fn each_fault_on_a_long_line_shows_only_its_own_surroundings() {
    let line: String = (0..900).map(|index| format!("def é{index}: Int := true ")).collect();
    let report = piped(&line, &["check", "--json", "-"]).exits(1).report();
    let last = items(&report["diagnostics"]).last().unwrap();
    assert_eq!(last["end_column"], line.chars().count());
    assert!(piped(&line, &["check", "-"]).stdout.len() < 900 * 400);
}

#[test]
fn a_lambda_in_a_hint_needs_no_type() {
    let text = "import loops
        loop def fall(x: Nat): Run<Int> := if x = 0 then dunit(0) else coin(1/2, fall(x), fall(x - 1))
        theorem t(x: Nat) shows terminates(fall(x))
        by variant_rule(variant := y => y, fall := 1, chance := 1/2)";
    let report = piped(text, &["check", "--json", "--no-sanity", "-"]).exits(0).report();
    assert_eq!(found(&report, "warning"), []);
}

#[test]
fn a_module_qualifies_the_names_of_its_parts() {
    let text = r#"import reals def sqrt(x: Real): Real := 0
        theorem t shows "shipped:reals".sqrt(4) = real_functions.sqrt(4) by algebra
        theorem u shows reals.sqrt(4) = 2 by todo"#;
    let ran = piped(text, &["check", "--no-sanity", "-"]).exits(1);
    assert!(ran.stdout.contains("goal: reals.sqrt(4) = 2"), "{}", ran.stdout);
    assert!(ran.stdout.contains("1 of 2 theorems certified"), "{}", ran.stdout);
}
