//! How proofs and samples come together in the report of `check`.

use crate::harness::*;
use serde_json::{Value, json};

const FALSE_LINK: &str = "\
theorem t(n: Nat) shows n + 2 > n
proof calc n + 2 = n + 3 by algebra
                 > n by algebra qed";
const TRUE_AXIOM: &str = "\
axiom given(n: Nat) shows n * n >= n
theorem t(n: Nat) shows n * n + 1 > n by given(n)";

#[track_caller]
fn check(text: &str, flags: &[&str], status: i32) -> Value {
    piped(text, &[&["check", "--json", "-"], flags].concat()).exits(status).report()
}

#[track_caller]
fn assert_says(report: &Value, code: &str, words: &str) {
    let diagnostic = items(&report["diagnostics"]).iter().find(|one| one["code"] == code);
    let message = diagnostic.and_then(|one| one["message"].as_str()).unwrap_or_default();
    assert!(message.contains(words), "no `{code}` says `{words}` in {report:#}");
}

#[test]
fn the_json_has_the_documented_shape() {
    let report = check("\ntheorem t(n: Nat)\n  shows n < 1\nby algebra", &[], 1);
    let mut theorem = theorem(&report, "t").clone();
    assert!(theorem["samples"].take().is_u64());
    let expected = json!({
        "name": "t", "file": "<stdin>", "line": 2, "status": "failed", "axioms": [],
        "samples": null, "skipped": 0, "counterexample": { "n": "1" },
    });
    assert_eq!(theorem, expected);
    let note = "there the left side is 1 and the right side is 1";
    let expected = json!({
        "severity": "error", "code": "counterexample",
        "message": format!("`t` is false at n = 1\n{note}"), "notes": [note],
        "file": "<stdin>", "line": 3, "column": 9, "end_line": 3, "end_column": 14,
    });
    assert_eq!(report["diagnostics"][0], expected);
}

#[test]
fn a_false_step_gets_values_and_a_true_statement_no_counterexample() {
    let report = check(FALSE_LINK, &[], 1);
    assert_eq!(found(&report, "error"), [("step", 2)]);
    assert_says(&report, "step", "this step is false at n = 0");
    assert_says(&report, "step", "the left side is 2 and the right side is 3");
    assert_eq!(theorem(&report, "t")["counterexample"], Value::Null);
}

#[test]
fn an_unproved_step_is_told_from_a_false_one() {
    let text = "import sums theorem t(n: Nat) shows harmonic(n) <= n by algebra";
    let report = check(text, &["--samples", "25"], 1);
    assert_says(&report, "step", "among 25 samples, so this step may be true but unproved");
}

#[test]
fn a_hole_says_what_the_samples_make_of_it() {
    let report = check("theorem t(n: Nat) shows n * n >= n by todo", &[], 1);
    assert_eq!(theorem(&report, "t")["status"], "open");
    assert_says(&report, "open", "the samples support this goal");

    let report = check("theorem t(n: Nat) shows n * n > n by todo", &[], 1);
    assert_eq!(theorem(&report, "t")["status"], "failed");
    assert_says(&report, "open", "this goal is false at n = 0");

    let text = "theorem t(n: Nat) shows n >= 0
                proof case n * n = 2: by todo otherwise: by algebra qed";
    assert_says(&check(text, &[], 1), "open", "no sample reached this goal");
}

#[test]
fn without_sanity_nothing_is_sampled() {
    let report = check("theorem t(n: Nat) shows n < 1 by algebra", &["--no-sanity"], 1);
    assert_eq!(found(&report, "error"), [("step", 1)]);
    assert_eq!(theorem(&report, "t")["samples"], 0);
    assert_eq!(theorem(&report, "t")["counterexample"], Value::Null);
    assert!(!report["diagnostics"].to_string().contains("sample"));
}

#[test]
fn an_axiom_is_an_error_unless_it_is_allowed() {
    let refused = check(TRUE_AXIOM, &[], 1);
    assert_eq!(found(&refused, "error"), [("axiom", 1)]);
    let allowed = check(TRUE_AXIOM, &["--allow-axioms"], 0);
    assert_eq!(allowed["diagnostics"], json!([]));
    for report in [refused, allowed] {
        assert_eq!(items(&report["theorems"]).len(), 1);
        assert_eq!(theorem(&report, "t")["status"], "assumed");
        assert_eq!(theorem(&report, "t")["axioms"], json!(["given"]));
    }
}

#[test]
fn an_assumed_theorem_that_fails_a_sample_is_false_and_no_bug() {
    let text = "axiom wrong(n: Nat) shows n > 0 theorem t(n: Nat) shows n >= 1 by wrong(n)";
    let report = check(text, &["--allow-axioms"], 1);
    assert_eq!(theorem(&report, "t")["status"], "failed");
    assert_says(&report, "counterexample", "an axiom under its proof is false: `wrong`");
    assert!(!report.to_string().contains("bug"));
}

#[test]
fn warnings_do_not_fail_a_run() {
    let text = "theorem never(n: Int) requires 0 < n < 1 shows n = 7 by algebra
                theorem wild(x: Real) shows 1 / x = 1 / x by algebra";
    assert_eq!(found(&check(text, &[], 0), "warning"), [("vacuous", 1), ("undefined", 2)]);
}

#[test]
fn one_run_lists_every_theorem_in_the_order_of_the_text() {
    let text = "theorem a shows 1 = 2 by algebra
                lemma b shows nowhere by algebra
                theorem c shows 1 = 1 by algebra";
    let report = check(text, &["--no-sanity"], 1);
    let listed = items(&report["theorems"]).iter().map(|t| json!([t["name"], t["status"]]));
    let expected = json!([["a", "failed"], ["b", "failed"], ["c", "certified"]]);
    assert_eq!(listed.collect::<Value>(), expected);
    assert_eq!(found(&report, "error"), [("step", 1), ("name", 2)]);
}

#[test]
fn an_error_in_an_import_fails_the_run() {
    let scratch = Scratch::with(&[
        ("main.xcert", "import \"util.xcert\" theorem mine shows 1 = 1 by algebra"),
        ("util.xcert", "theorem theirs shows 1 = 2 by algebra"),
    ]);
    let report = scratch.excert(&["check", "--json", "main.xcert"]).exits(1).report();
    assert_eq!(items(&report["theorems"]).len(), 1);
    assert_eq!(theorem(&report, "mine")["status"], "certified");
    assert_eq!(report["diagnostics"][0]["file"], "util.xcert");
}

#[test]
fn a_theorem_is_sampled_alike_whatever_shares_the_run() {
    let alone = excert(&["check", "--json", "tests/cases/false/bernoulli_reversed.xcert"]).report();
    let together = || excert(&["check", "--json", "tests/cases/false"]).report();
    let first = together();
    assert_eq!(first, together());
    assert!(items(&first["theorems"]).contains(theorem(&alone, "claim")));
}

#[test]
fn the_library_gives_the_reports_that_the_program_prints() {
    let input = excert::Input::text("<stdin>", FALSE_LINK);
    let report = excert::check([input], &excert::Options::default());
    assert_eq!(report.to_string(), piped(FALSE_LINK, &["check", "-"]).stdout);
    assert_eq!(serde_json::to_value(&report).unwrap(), check(FALSE_LINK, &[], 1));
}

#[test]
fn a_file_with_no_declaration_gets_a_warning() {
    for_each(&["", "\u{FEFF}\n", "-- theorem t shows false by auto", "import sums"], |text| {
        assert_eq!(found(&check(text, &[], 0), "warning"), [("empty", 1)]);
    });
    assert_eq!(found(&check("data Unit := Only", &[], 0), "warning"), []);
    assert_eq!(found(&check("theorem", &[], 1), "warning"), []);
}
