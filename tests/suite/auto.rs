//! What `auto` promises beyond the folder of cases.

use crate::harness::{ROOT, piped};
use serde_json::Value;
use std::fs;

fn check(text: &str) -> Value {
    piped(text, &["check", "--json", "--no-sanity", "-"]).report()
}

fn first_message(text: &str) -> String {
    check(text)["diagnostics"][0]["message"].as_str().unwrap().into()
}

#[test]
fn a_renamed_copy_of_a_study_needs_no_more_proof() {
    let studies = [
        ("meldable_heap", [("meld", "join"), ("Heap", "Pile"), ("key", "rank"), ("Empty", "None")]),
        ("splay_tree", [("splay", "lift"), ("Tree", "Bush"), ("leaves", "tips"), ("Node", "Fork")]),
    ];
    for (study, renamings) in studies {
        let text = fs::read_to_string(format!("{ROOT}/certificates/{study}.xcert")).unwrap();
        let copy =
            renamings.iter().fold(text, |text, (old, new)| text.replace(old, &format!("{new}_")));
        let report = check(&copy);
        assert_eq!(report["ok"], true, "{report}");
        assert_eq!(report["theorems"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn the_order_of_hypotheses_changes_no_verdict() {
    let mut hypotheses = ["a >= 1", "b >= 1", "c >= 1", "a + b <= s", "s + c <= t"];
    for (bound, holds) in [(3, true), (5, false)] {
        for turn in 0..2 * hypotheses.len() {
            hypotheses.rotate_left(1);
            hypotheses.swap(0, turn % 3);
            let text = format!(
                "import logs
                 theorem shares(a, b, c, s, t: Real) requires {}
                 shows log2(a) + log2(b) + 2 * log2(c) + 2 * {bound} <= 4 * log2(t) by auto",
                hypotheses.join(" && ")
            );
            assert_eq!(check(&text)["ok"], holds, "{text}");
        }
    }
}

#[test]
fn a_failure_names_the_case_and_what_is_left() {
    let message = first_message(
        "import lists
         def double(l: List<Int>): List<Int>
         := match l with | [] => [] | x :: xs => x :: x :: double(xs) end
         theorem t(items: List<Int>) shows length(double(items)) = 3 * length(items)
         decreases items by auto",
    );
    assert!(message.contains("open case: items is _ :: _"), "{message}");
    assert!(message.contains("left to show: 3 * length(items.tail) + 2 = "), "{message}");
}

#[test]
fn an_open_case_is_shown_with_its_choices_made() {
    let message = first_message(
        "def pick(x: Int, l, m: List<Int>): Int
         := match (if x < 0 then l else m) with | [] => 0 | y :: _ => y end
         theorem t(x: Int, l, m: List<Int>) shows pick(x, l, m) = 0 by auto",
    );
    assert!(message.contains("open case: x < 0, l is _ :: _"), "{message}");
}

#[test]
fn only_a_marked_theorem_is_used_without_being_cited() {
    let text = "def f(n: Nat): Nat := if n = 0 then 0 else f(n - 1) + 2
                theorem closed(n: Nat) MARK shows f(n) = 2 * n decreases n by auto
                theorem additive(m, n: Nat) shows f(m + n) = f(m) + f(n) by HINT";
    let verdict =
        |mark, hint| check(&text.replace("MARK", mark).replace("HINT", hint))["ok"] == true;
    assert!(verdict("@auto", "auto"));
    assert!(!verdict("", "auto"));
    assert!(!verdict("@auto", "algebra"));
}

#[test]
fn a_mark_that_cannot_work_is_an_error() {
    for (mark, complaint) in [
        ("@simp", "there is no mark `@simp`"),
        ("@auto", "needs calls to look for"),
        ("@congruence", "shows `F(f) = F(g)`"),
    ] {
        let message =
            first_message(&format!("theorem t(n: Nat) {mark} shows n + 1 > 0 by algebra"));
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn a_gap_counts_even_if_nothing_uses_it() {
    for (hint, status) in [("todo", "open"), ("algebra", "failed")] {
        let report = check(&format!(
            "theorem t(m, n: Nat) shows n >= 0 proof have m > 5 by {hint} qed
             theorem u(n: Nat) shows n >= 0 by t(n, n)"
        ));
        assert_eq!(report["theorems"][0]["status"], status);
        assert_eq!(report["theorems"][1]["status"], status);
    }
}
