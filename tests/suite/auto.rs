//! What `auto` promises beyond the folder of cases.

use crate::harness::{ROOT, certificates, excert, for_each, piped, read};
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
    let text = "def f(n: Nat): Real := if n = 0 then 0 else f(n - 1) + 1 / n^2
                lemma spare(n: Nat) requires n >= 1 shows f(n) <= 2 - 1 / n by auto
                theorem bounded(n: Nat) MARK shows f(n) <= 2 by spare(n), f
                theorem both(m, n: Nat) shows f(m) + f(n) <= 4 by HINT";
    let verdict =
        |mark, hint| check(&text.replace("MARK", mark).replace("HINT", hint))["ok"] == true;
    assert!(verdict("@auto", "auto"));
    assert!(verdict("@thorough", "auto"));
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

#[test]
fn unrelated_hypotheses_leave_a_goal_proved() {
    const UNRELATED: [&str; 9] = [
        "u1 > 0 && u2 > 0 && log2(u1) <= log2(u2) + 7",
        "u3 > 0 && u4 > 0 && log2(u3 * u4) >= 3",
        "u1 * u2 <= u3 * u3 + 1",
        "abs(u1 - u4) <= max(u2, u3)",
        "w1 > 0 && w2 mod w1 = w3 div w1",
        "w1 >= 0 && 2^w1 <= w2 * w3",
        "w1 = 3 || w2 != w3 || w3 > 9",
        "forall u: Int, ug(u) <= ug(u + 1)",
        "w1 :: ul = ul ++ [w2]",
    ];
    let mut random = fastrand::Rng::with_seed(13);
    let texts = certificates("tests/cases/obvious").into_iter().map(|path| read(&path));
    let mut padded = Vec::new();
    for text in texts.filter(|text| text.contains("theorem claim(")) {
        let chosen = random.choose_multiple(UNRELATED, 3);
        let clauses: String = chosen.iter().map(|fact| format!("requires {fact} ")).collect();
        let parameters =
            "claim(u1, u2, u3, u4: Real, w1, w2, w3: Int, ug: Int -> Int, ul: List<Int>, ";
        padded.push(text.replace("claim(", parameters).replace("shows", &(clauses + "shows")));
    }
    assert!(padded.len() > 30);
    for_each(&padded, |text| assert_eq!(check(text)["ok"], true));
}

#[test]
fn replay_shows_the_induction_and_the_lemmas_that_were_found() {
    let shown =
        excert(&["replay", "tests/cases/kinds/induction.xcert", "all_rounds"]).exits(0).stdout;
    let lemma = "found  forall i: Int, i >= 0 ==> expectCost(flips(i)) = 1/2 * i\n             by induction on i";
    assert!(shown.contains(lemma) && shown.contains("by     induction on k"), "{shown}");
}

/// The samples are small, so they support each conjecture here.
#[test]
fn a_conjecture_that_fails_only_late_proves_nothing() {
    let late = "def f(n: Nat): Nat := if n = 0 then 0 else if n = 500 then 0 else f(n - 1) + 1
        def g(n: Nat): Nat := if n = 0 then 0 else g(n - 1) + f(n)
        theorem claim(n: Nat) shows 2 * g(n) = n * (n + 1) by auto";
    assert_eq!(check(late)["theorems"][0]["status"], "failed");
}
