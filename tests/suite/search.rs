//! `excert search`

use crate::harness::*;

const OWN: &str = "import sums
def twice(x: Real): Real := 2 * x
data Pair := Pair(a, b: Int)
theorem named(n: Nat) shows let h := harmonic(n + 1) in let (u, v) := (h, 7) in u * u >= v by todo
theorem passed(n: Nat) shows finSum(1, n, twice) = n * (n + 1) by todo
theorem chained(x, y: Real) requires 3 < x <= y shows 11 + log2(x) + 13 + abs(y) > min(x, 17) by todo
theorem nested(f: (Int, Int) -> Real) shows finSum(1, 19, i => finSum(1, 23, j => f(i, j) - j)) = 0 by todo
theorem quantified(p: Pair) shows forall k in 0..29, match p with | Pair(u, _) => [u] != [k div 2] end by todo
-- The Überschuss of a sorted_run.
theorem fastPath_ok shows twice(31) = 62 by todo
";

fn names(ran: &Ran) -> Vec<String> {
    let headings = ran.stdout.lines().filter(|line| line.ends_with(')') && !line.starts_with(' '));
    headings.map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

fn own_hits(pattern: &str) -> Vec<String> {
    let mut ran = piped(OWN, &["search", "--in", "-", pattern]);
    assert!(ran.status < 2 && ran.stderr.is_empty(), "{ran:?}");
    ran.stdout =
        ran.stdout.lines().filter(|line| line.contains("(<stdin>:")).collect::<Vec<_>>().join("\n");
    names(&ran)
}

#[test]
fn the_best_hit_comes_first() {
    let cases = [
        ("finSum(_, _, _ => _ + _)", "sum_linear"),
        ("finSum(a, b, i => f(i) + g(i)) = finSum(a, b, g) + finSum(a, b, f)", "sum_linear"),
        ("expectCost(bind(_, _))", "cost_bind"),
        ("log2(_ * _)", "log2_product"),
        ("_ <= log2(_)", "log2_nonneg"),
        ("SUM_SPLIT", "sum_split"),
        ("telescoping", "sum_telescope"),
        ("Markov's inequality", "markov"),
        ("expected cost bind", "cost_bind"),
    ];
    for_each(&cases, |(pattern, best)| {
        assert_eq!(names(&excert(&["search", pattern]).exits(0))[0], *best);
    });
}

#[test]
fn terms_match_whatever_their_spelling() {
    let cases: [(&str, &[&str]); 32] = [
        ("harmonic(_ + 1) * harmonic(1 + _)", &["named"]),
        ("7 <= x * x", &["named"]),
        ("x * x >= 7.0", &["named"]),
        ("7 >= x * x", &[]),
        ("let a := _ in a * a", &["named"]),
        ("7 < _", &[]),
        ("finSum(_, _, k => twice(k))", &["passed"]),
        ("(m + 1) * m = finSum(1, m, twice)", &["passed"]),
        ("(m + 1) * k = finSum(k, m, twice)", &[]),
        ("sums.finSum(_, _, twice)", &["passed"]),
        ("twice(_)", &["fastPath_ok", "passed"]),
        ("abs(_) + log2(_)", &["chained"]),
        ("_ < abs(_) + log2(_)", &[]),
        ("_ < abs(_) + _", &["chained"]),
        ("min(17, a) < log2(a) + rest", &["chained"]),
        ("abs(a) + log2(a)", &[]),
        ("a + b + c + d + e", &[]),
        ("b >= a && a > 3", &["chained"]),
        ("finSum(_, _, a => finSum(_, _, b => g(a, b) - b))", &["nested"]),
        ("finSum(_, _, a => finSum(_, _, b => _ - a))", &[]),
        ("j - g(i, j)", &[]),
        ("_(_, j) - j", &["nested"]),
        ("forall i in _..29, _", &["quantified"]),
        ("match _ with | Pair(w, _) => [w] != _ end", &["quantified"]),
        ("match _ with | Pair(_, w) => [w] != _ end", &[]),
        ("n div 2", &["quantified"]),
        ("PATH fast", &["fastPath_ok"]),
        ("astpa", &["fastPath_ok"]),
        ("überschuss run", &["fastPath_ok"]),
        ("überschuss harmonic", &[]),
        ("harmon", &["named"]),
        ("pair", &["quantified"]),
    ];
    for_each(&cases, |(pattern, expected)| assert_eq!(own_hits(pattern), *expected));
}

#[test]
fn a_lone_hole_lists_all_that_can_be_cited() {
    let listed = names(&excert(&["search", "_"]).exits(0));
    let texts: Vec<_> = shipped_files().iter().map(|path| read(path)).collect();
    let theorems: usize = texts.iter().map(|text| declared(text).len()).sum();
    assert_eq!(listed.len(), theorems + 3, "with the three axioms, and none of the prelude");
}

#[test]
fn a_hit_says_how_to_cite_it() {
    let scratch = Scratch::with(&[
        (
            "p/main.xcert",
            "import \"lib/a.xcert\"\ntheorem mine shows 41 > 0 by todo\ntheorem bad shows 41 by todo",
        ),
        (
            "p/lib/a.xcert",
            "import \"../b.xcert\"\n-- Said here.\nlemma near(n: Nat)\n  shows 41 > 1\n  decreases n\nby todo",
        ),
        ("p/b.xcert", "import sums\ntheorem sum_last shows 41 > 2 by todo"),
    ]);
    let ran = scratch.excert(&["search", "41 > _", "--in", "p/main.xcert"]).exits(0);
    assert!(ran.stderr.contains("which `excert check` shows"), "{ran:?}");
    assert!(ran.stdout.starts_with("mine (p/main.xcert:2)\n  theorem mine shows 41 > 0\n\n"));
    assert!(ran.stdout.contains("b.sum_last (import \"lib/../b.xcert\")\n"), "{ran:?}");
    let near = "near (import \"lib/a.xcert\")\n  -- Said here.\n  lemma near(n: Nat)\n    shows 41 > 1\n\n";
    assert!(ran.stdout.contains(near) && ran.stdout.ends_with("3 theorems found\n"), "{ran:?}");
}

#[test]
fn no_hit_exits_with_1_and_says_what_is_near() {
    let cases = [
        ("harmonc", "did you mean `harmonic`?"),
        ("split twice", "`twice` alone matches 2 theorems"),
        ("finsum(_, _, _)", "did you mean `finSum`?"),
        ("Piar(_, _)", "did you mean `Pair`?"),
        ("finSum(_, _)", "takes 3 arguments, but is given 2"),
        ("twice(twice(_))", "`fastPath_ok`, `passed`"),
        ("expectCost(bind(_, _))", "scope there is `cost_bind` (import monad)"),
    ];
    for_each(&cases, |(pattern, advice)| {
        let ran = piped(OWN, &["search", pattern, "--in", "-"]).exits(1);
        assert!(ran.stdout.starts_with("no theorem matches"));
        assert!(ran.stdout.contains(advice) || ran.stderr.contains(advice), "{ran:?}");
    });
}

#[test]
fn a_malformed_pattern_is_a_wrong_call_with_a_place() {
    let deep = "(".repeat(5000);
    let cases = [
        ("log2(_ *", ":1:9"),
        ("", ":1:1"),
        ("_ + * _", ":1:5"),
        ("_ _", ":1:3"),
        (&deep, "limit"),
    ];
    for_each(&cases, |(pattern, place)| {
        let ran = piped("", &["search", pattern, "--in", "-"]).exits(2);
        assert!(ran.stdout.is_empty() && ran.stderr.contains(place), "{ran:?}");
    });
}

#[test]
fn statements_and_patterns_that_blow_up_are_cut_short() {
    let lets: String = (0..200).map(|n| format!("let x{} := x{n} + x{n} in ", n + 1)).collect();
    let text = format!("theorem big(x0: Int) shows {lets} x200 > 5 by todo");
    piped(&text, &["search", "_ > 5", "--in", "-"]).exits(0);
    let sum = (1..40).map(|n| n.to_string()).collect::<Vec<_>>().join(" + ");
    let text = format!("theorem wide shows {sum} > 0 by todo");
    let ran = piped(&text, &["search", "a + b + c + d + d", "--in", "-"]).exits(1);
    assert!(ran.stderr.contains("`wide` was passed over"), "{ran:?}");
}

#[test]
fn an_exists_is_found_in_both_its_spellings() {
    let text = "theorem short shows exists k: Int, k > 77 by todo
        theorem long shows not forall j: Int, not (77 < j) by todo
        theorem other shows forall k: Int, k > 77 by todo";
    let found = piped(text, &["search", "--in", "-", "exists i: Int, i > 77"]).exits(0);
    let mut found = names(&found);
    found.sort();
    assert_eq!(found, ["long", "short"]);
}
