//! What each command makes of a `loop def`.

use crate::harness::*;

const TOSS: &str = "import loops

loop def toss(p: Real): Run<Bool>
  requires 0 < p <= 1
:= tick(1, coin(p, dunit(true), toss(p)))

def toss'stage: Int := 0

theorem heads(p: Real)
  requires 0 < p <= 1
  shows probOf(true, toss(p)) = evProb(toss(p), x => x = true)
by probOf
";

#[track_caller]
fn assert_as_written(text: &str) {
    for word in ["depth", "Cut", "afterCall", "asRun", "runTick", "runCoin", "runProbOf"] {
        assert!(!text.contains(word), "`{word}` is in:\n{text}");
    }
}

#[test]
fn a_replay_gives_the_obligations_to_the_loop() {
    let text = piped(TOSS, &["replay", "--no-sanity", "-"]).exits(0).stdout;
    assert_eq!(text.matches("loop def toss").count(), 1);
    assert!(text.contains("line 5: p >= 0 && p <= 1") && text.contains("probOf(true, toss(p))"));
    assert_as_written(&text);
}

#[test]
fn a_page_shows_what_was_written_and_links_to_what_it_means() {
    let page = piped(TOSS, &["replay", "--html", "--no-sanity", "-"]).exits(0).stdout;
    let main = page.split("<main>").nth(1).unwrap().split("</main>").next().unwrap();
    assert_eq!(main.matches("Definition <code>toss</code>").count(), 1);
    assert!(main.contains("<b>loop def</b>") && main.contains("<a href=\"#runTick\">tick</a>"));
    assert_as_written(&main.replace("#run", ""));
}

#[test]
fn a_listing_shows_the_stage_under_a_name_of_its_own() {
    let scratch = Scratch::with(&[("a.xcert", TOSS)]);
    scratch.excert(&["export", "--no-sanity", "a.xcert", "-o", "a.xproof"]).exits(0);
    let listing = scratch.excert(&["verify", "a.xproof", "--against", "a.xcert"]).exits(0).stdout;
    assert!(listing.contains("def toss'stage'(depth: Int, p: Real): Run<Bool>"), "{listing}");
    assert!(listing.contains(":= limitOfStages((x2: Int) => toss'stage'(x2, p))"), "{listing}");

    scratch.write("a.xcert", &TOSS.replace("tick(1,", "tick(2,"));
    let ran = scratch.excert(&["verify", "a.xproof", "--against", "a.xcert"]).exits(1);
    assert!((ran.stdout + &ran.stderr).contains("the definition `toss'stage'` differs"));
}

#[test]
fn failed_obligations_speak_of_what_was_written() {
    let text = "import loops
        loop def thin(p: Real, d: Dist<Int>): Run<Int> requires 1 / p > 0
        := tick(p, coin(1/2, d, thin(p - 1, d)))
        loop def pay(n: Int): Run<Int> := bind(pay(n), k => tick(k, pay(n)))
        loop def fall(n: Nat): Run<Int> ensures always(result, k => k >= n)
        := if n = 0 then dunit(0) else coin(1/2, fall(n - 1), dunit(n))";
    let report = piped(text, &["check", "-"]).exits(1).stdout;
    for message in
        ["divisor may be 0", "may not be `proper`", "of `thin`", "of `tick`", "on its result"]
    {
        assert_eq!(report.matches(message).count(), 1, "{message}\n{report}");
    }
    assert!(report.contains("canEnd(pay(n), k)") && !report.contains("help"), "{report}");
    assert_as_written(&report);
}

#[test]
fn a_program_that_does_not_end_is_pointed_to_loop_def() {
    let is_pointed = |text| piped(text, &["check", "-"]).exits(1).stdout.contains("`loop def`");
    assert!(is_pointed("import monad def f(n: Int): Dist<Int> := coin(1/2, dunit(n), f(n))"));
    assert!(is_pointed("import loops def f(n: Nat): Run<Int> := coin(1/2, dunit(n), f(n + 1))"));
    assert!(!is_pointed("import monad def f(n: Int): Int := f(n)"));
    assert!(!is_pointed(
        "import monad def f(a, b: Int): Dist<Int> := if a >= b then dunit(a) else f(a + 1, b)"
    ));
}

#[test]
fn a_search_by_a_shared_name_finds_the_laws_of_both_kinds() {
    for pattern in ["expectCost(tick(_, _))", "expectCost tick"] {
        let hits = excert(&["search", pattern]).exits(0).stdout;
        assert!(hits.contains("cost_tick (import monad)"), "{hits}");
        assert!(hits.contains("cost_runTick (import loops)"), "{hits}");
    }
}

#[test]
fn the_keyword_is_laid_out_with_one_space() {
    let spread = TOSS.replace("\n\nloop def", " loop \n def");
    assert_eq!(piped(&spread, &["fmt", "-"]).exits(0).stdout, TOSS);
}

#[test]
fn a_loop_is_no_recurrence_to_solve() {
    let ran = piped(TOSS, &["solve", "-", "toss"]).exits(1);
    assert!(ran.stdout.is_empty() && ran.stderr.contains("`toss` is a program"), "{ran:?}");
    assert!(ran.stderr.contains("`excert cost` finds"), "{ran:?}");
}
