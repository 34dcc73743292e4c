//! Questions about runs: known answers, bounds, samples, and agreement with runs that are cut off.

use super::File;
use super::samples::confirmed;
use crate::evaluate::{Evaluated, Request, Tested};
use crate::testing::rounds;
use crate::threads::on_deep_stack;
use fastrand::Rng;

const LOOPS: &str = "
import loops
import reals
import combinatorics
loop def toss(p: Real): Run<Bool> requires 0 < p <= 1 := tick(1, coin(p, dunit(true), toss(p)))
loop def tails(p: Real): Run<Int> requires 0 < p <= 1
:= tick(1, coin(p, dunit(0), fMap(tails(p), k => k + 1)))
loop def parity: Run<Bool> := coin(1/2, dunit(true), fMap(parity, b => not b))
loop def word: Run<List<Int>> := coin(1/2, dunit([]), combine(uniform(0, 1, dunit), word, (x, l) => x :: l))
loop def drift: Run<Int> := coin(1/2, dunit(0), coin(1/2, fMap(drift, k => k + 1), fMap(drift, k => k - 1)))
loop def gamble(p: Real, x, goal: Int): Run<Int> requires 0 <= p <= 1
:= if x <= 0 || x >= goal then dunit(x)
   else tick(1, coin(p, gamble(p, x + 1, goal), gamble(p, x - 1, goal)))
loop def walk(p: Real, x: Int): Run<Int> requires 0 <= p <= 1
:= if x <= 0 then dunit(x) else tick(1, coin(p, walk(p, x - 1), walk(p, x + 1)))
loop def count(k: Nat): Run<Int> := coin(1/2, dunit(k), count(k + 1))
loop def debt(k: Int): Run<Int> := if k > 10^6 then dunit(-9^k) else coin(1/2, dunit(k), debt(k + 1))
loop def stake: Run<Int> := coin(1/2, dunit(1), fMap(stake, v => 2 * v))
loop def grow(n: Nat): Run<Int>
:= tick(1, coin(1/3, combine(grow(n + 1), grow(n + 2), (a, b) => a + b), dunit(1)))
loop def heads(n: Int): Run<Int>
:= if n <= 0 then dunit(0) else coin(1/2, heads(n - 1), fMap(heads(n - 1), k => k + 1))
loop def spin(c: Real): Run<Int> requires c >= 0 := tick(c, spin(c))
loop def cell: Run<Int> := tick(1, coin(1/3, bind(cell, _ => cell), dunit(0)))
loop def retry(r: Run<a>, ok: a -> Bool): Run<a> := bind(r, x => if ok(x) then dunit(x) else retry(r, ok))
loop def thin(p: Real): Run<Int> requires p > 0 := coin(1/2, dunit(0), thin(p - 1))
mutual
loop def mine: Run<Bool> := coin(1/3, dunit(true), yours)
loop def yours: Run<Bool> := coin(1/3, dunit(false), mine)
end
def wins(n: Nat): Run<Int>
:= if n = 0 then dunit(0) else combine(gamble(1/2, 1, 2), wins(n - 1), (a, b) => a div 2 + b)
def towers(n: Nat): Run<List<Int>>
:= if n = 0 then dunit([]) else combine(tails(1/2), towers(n - 1), (h, l) => h :: l)
def tallest(l: List<Int>): Int := match l with | [] => 0 | h :: r => max(h, tallest(r)) end
";

const FEW_STEPS: Request = Request { steps: 300_000, digits: None };

fn assert_values(cases: &[(&str, &str)]) {
    let mut file = File::new(LOOPS);
    for (text, value) in cases {
        assert_eq!(file.value(text), *value, "{text}");
    }
}

#[test]
fn finite_chains_are_exact() {
    assert_values(&[
        ("expectCost(toss(1/6))", "6"),
        ("expectCost(toss(sqrt(1/2))) = sqrt(2)", "true"),
        ("gamble(1/2, 2, 6)", "2/3 0; 1/3 6; never 0; cost 8"),
        ("gamble(1, 2, 6)", "1 6; never 0; cost 4"),
        ("probOf(true, mine)", "3/5"),
        ("retry(tick(1, uniform(1, 8, dunit)), k => k <= 2)", "1/2 1; 1/2 2; never 0; cost 4"),
        ("probOf(20, wins(40)) = choose(40, 20) / 2^40", "true"),
        ("bind(gamble(1/2, 1, 4), x => gamble(1/2, x, 8))", "7/8 0; 1/8 8; never 0; cost 7"),
        ("forall x: Int, canEnd(gamble(1/2, 1, 9), x) ==> x = 0 || x = 9", "true"),
    ]);
}

#[test]
fn a_thousand_states_take_few_steps() {
    let mut file = File::new(LOOPS);
    let fair = file.evaluate_as(
        "expectCost(gamble(1/2, 500, 1000))",
        Request { steps: 2_000_000, digits: None },
    );
    assert_eq!(fair.unwrap(), Evaluated::Value("250000".into()));
    assert_eq!(file.value("probOf(1000, gamble(1/3, 500, 1000)) = 1 / (2^500 + 1)"), "true");
}

#[test]
fn the_solution_is_the_least() {
    assert_values(&[
        ("spin(0)", "never 1; cost 0"),
        ("coin(1/4, spin(1), dunit(5))", "3/4 5; never 1/4; cost infinite"),
        ("coin(0, spin(1), dunit(5))", "1 5; never 0; cost 0"),
        ("bind(spin(0), _ => spin(1))", "never 1; cost 0"),
        (
            "(finiteCost(spin(1)), terminates(spin(0)), always(spin(1), _ => false))",
            "(false, false, true)",
        ),
        (
            "expectCost(spin(1))",
            "the expected cost of this run is infinite, so `expectCost` has no value @ expectCost(spin(1))",
        ),
        ("probMass(thin(2))", "the call `thin(0)` is outside its `requires` @ thin(p - 1)"),
    ]);
}

#[test]
fn mapped_calls_are_exact_though_their_values_are_many() {
    assert_values(&[
        ("expectCost(tails(1/3))", "3"),
        ("parity", "2/3 true; 1/3 false; never 0; cost 0"),
        ("probOf(50, tails(1/3)) = 1/3 * (2/3)^50", "true"),
        ("(probOf(-1, tails(1/3)), canEnd(tails(1/3), -1))", "(0, false)"),
        ("expectVal(heads(100), k => k mod 2)", "1/2"),
        ("probOf([0, 1, 1], word)", "1/128"),
        ("(expectVal(tails(1/3), k => k), expectVal(tails(1/3), k => (k - 2)^2))", "(2, 6)"),
        ("(expectVal(drift, k => k), expectVal(drift, k => k * k))", "(0, 1)"),
        ("(expectCost(towers(30)), terminates(towers(30)))", "(60, true)"),
    ]);
    let table = File::new(LOOPS).value("tails(1/2)");
    assert!(table.ends_with("; 1/4096 11; 1/4096 others; never 0; cost 2"), "{table}");
}

#[test]
fn bounds_decide_a_comparison_that_they_pass() {
    for claim in [
        "expectCost(walk(3/4, 1)) > 1.999",
        "not (1 - 2 * expectCost(walk(1/2, 1)) >= -200)",
        "1 / expectCost(walk(3/4, 1)) < 0.51",
        "log2(expectCost(cell))^2 > 2.5",
        "0.49 < probMass(walk(1/3, 1)) <= 1",
        "min(expectCost(walk(1/2, 1)), 7) = 7",
        "0.999 < probOf(0, drift) * sqrt(3) < 1.001",
        "0.124 < evProb(tails(1/2), k => k >= 3) < 0.126",
        "expectVal(towers(2), tallest) > 1.6",
        "expectVal(count(0), k => k) > 0.99 && expectVal(stake, v => v) > 20",
        "expectCost(grow(0)) > 2.7 && expectVal(grow(0), k => k) > 1.4",
        "0.333 < expectVal(tails(1/2), k => k mod 2) < 0.334",
        "not always(tails(1/2), k => k < 100)",
        "not terminates(bind(walk(1/2, 1), _ => spin(0)))",
        "finiteMean(walk(1/2, 1), x => if x = 0 then 3 else 0)",
    ] {
        assert_values(&[(claim, "true")]);
    }
}

#[test]
fn what_bounds_leave_open_cannot_be_told() {
    let mut file = File::new(LOOPS);
    for (text, bound) in [
        ("expectCost(walk(3/4, 1))", "the value is at least 1.999999, which is only a lower bound"),
        ("expectCost(walk(3/4, 1)) <= 2", "the expected cost is at least 1.999999,"),
        ("(expectCost(cell), 0)", "the expected cost is at least 2.9"),
        ("5 - expectCost(walk(3/4, 1))", "the value is at most 3.000001, which is only an upper"),
        (
            "terminates(walk(1/3, 1))",
            "the probability of ending is at least 0.499999 and at most 1",
        ),
        ("finiteCost(walk(1/2, 1))", "the expected cost is at least"),
        // The values that were not reached could be as far below 0 as they like.
        ("expectVal(tails(1/2), k => if k < 10^6 then 1 else -9^k) > 0", "the mean is unknown"),
        ("expectVal(debt(0), k => k) > 0", "the mean is unknown"),
        ("always(tails(1/2), k => k >= 0)", "`--steps`"),
    ] {
        let problem = file.evaluate_as(text, FEW_STEPS).unwrap_err();
        assert!(problem.message.starts_with("cannot tell"), "{text}: {problem:?}");
        assert!(problem.notes[0].starts_with(bound), "{text}: {problem:?}");
    }
    let digits =
        file.evaluate_as("probOf(0, drift)", Request { digits: Some(5), ..Request::default() });
    assert_eq!(digits.unwrap(), Evaluated::Value("0.57735".into()));
}

#[test]
fn a_look_inside_a_run_follows_the_definitions() {
    assert_values(&[
        ("cutOff(toss(1/2), 2)", "1 1/2 Ended(true); 2 1/4 Ended(true); 2 1/4 Cut"),
        ("afterCall(toss(1/2)) = toss(1/2)", "false"),
        ("tick(1, toss(1/2)) = tick(1, toss(1/2))", "true"),
        ("(toss(1/2), isRun(toss(1/2)))", "(toss(1/2), true)"),
    ]);
    let handmade = File::new(LOOPS).value("probMass(Run(_ => dunit(Ended(1))))");
    assert!(handmade.starts_with("cannot tell the limit"), "{handmade}");
}

/// A run in which `CALL` goes to one of the states. No function changes -1, which marks a cut-off.
fn random_step(rng: &mut Rng, states: u32, depth: u32) -> String {
    let mut below = || random_step(rng, states, depth.saturating_sub(1));
    if depth == 0 {
        return match rng.u32(0..4) {
            0 => format!("dunit({})", rng.u32(0..3)),
            _ => format!("CALL({})", rng.u32(0..states)),
        };
    }
    let (first, second) = (below(), below());
    match rng.u32(0..8) {
        0 => first,
        1 | 2 => format!("tick({}/2, {first})", rng.u32(0..4)),
        3 => format!("fMap({first}, v => if v < 0 then v else (v + {}) mod 3)", rng.u32(1..3)),
        4 => {
            format!("bind(tick(1, uniform(0, 2, dunit)), i => if i = 0 then {first} else {second})")
        }
        _ => format!("coin({}/4, {first}, {second})", rng.u32(1..4)),
    }
}

#[test]
fn exact_answers_are_the_limits_of_runs_that_are_cut_off() {
    on_deep_stack(compare_with_cut_offs);
}

fn compare_with_cut_offs() {
    let (mut rng, mut close, mut endless) = (Rng::with_seed(7), 0, 0);
    for _ in 0..rounds(16) {
        let states = rng.u32(1..=4);
        let arms =
            (0..states).map(|state| format!("| {state} => {}\n", random_step(&mut rng, states, 3)));
        let body = format!("match s with {} | _ => dunit(0) end", arms.collect::<String>());
        let text = format!(
            "import loops\nloop def step(s: Int): Run<Int> := {}\n\
             def upTo(n, s: Int): Dist<Int> := if n <= 0 then dunit(-1) else {}\n",
            body.replace("CALL(", "step("),
            body.replace("CALL(", "upTo(n - 1, "),
        );
        let mut file = File::new(&text);
        let mut holds = |claim: &str| {
            let value = file.value(&format!("let (r, d) := (step(0), upTo(60, 0)) in {claim}"));
            assert!(value == "true" || value == "false", "{value}: {claim}\n{text}");
            value == "true"
        };
        assert!(holds("expectCost(cutOff(r, 2)) = expectCost(upTo(2, 0))"), "{text}");
        let late = "(probOf(-1, d) - (1 - probMass(r)))";
        let between = format!("forall v in 0..2, 0 <= probOf(v, r) - probOf(v, d) <= {late}");
        assert!(holds(&between), "{text}");
        if !holds("finiteCost(r)") {
            endless += 1;
            assert!(
                holds("expectCost(d) > expectCost(upTo(40, 0)) && not terminates(r)"),
                "{text}"
            );
        } else if holds(&format!("{late} < 1 / 10^8")) {
            close += 1;
            assert!(holds("0 <= expectCost(r) - expectCost(d) < 0.001"), "{text}");
        }
    }
    assert!(close >= 5 && endless >= 1, "{close} converged, and {endless} cost infinitely much");
}

fn tested(params: &str, requires: &str, shows: &str) -> (File, Tested) {
    let file = File::new(&format!(
        "{LOOPS} theorem t({params}) requires {requires} shows {shows} by todo"
    ));
    let tested = file.test_last().statement;
    (file, tested)
}

#[test]
fn false_claims_get_a_counterexample_that_evaluation_confirms() {
    for (params, requires, shows, smallest) in [
        ("p: Real", "0 < p <= 1", "expectCost(toss(p)) = 2 - p", "p = 1/2"),
        ("x: Int", "x >= 0", "expectCost(walk(3/4, x)) <= 3/2 * x", "x = 1"),
        ("x: Int", "x >= 0", "probMass(walk(1/3, x)) = (1/3)^x", "x = 1"),
        ("n: Int", "n >= 1", "expectVal(towers(n), tallest) <= 1.5", "n = 2"),
        ("r: Run<Int>", "finiteCost(r)", "terminates(r)", "r = neverEnds"),
        ("r: Run<Int>", "true", "finiteCost(r)", "r = paysForEver"),
        ("r: Run<Int>", "terminates(r)", "expectCost(r) = 0", "r = tick(1, dunit(0))"),
    ] {
        let (mut file, tested) = tested(params, requires, shows);
        let found = tested.counterexample.expect(shows);
        assert_eq!(confirmed(&mut file, requires, shows, &found), smallest);
    }
}

#[test]
fn a_sample_that_was_cut_off_counts_only_if_it_could_have_failed() {
    for (shows, counts) in [
        ("expectCost(walk(3/4, x)) = 2 * x", true),
        ("terminates(walk(1/2, x)) && not finiteCost(walk(1/2, x))", true),
        ("expectCost(walk(3/4, x)) >= 2 * x", false),
        ("not finiteCost(walk(1/2, x))", false),
        ("not terminates(walk(1/3, x))", false),
    ] {
        let Tested { samples, counterexample, undefined, .. } = tested("x: Int", "x >= 1", shows).1;
        assert!(counterexample.is_none() && undefined.is_none(), "{shows}");
        assert_eq!(samples >= 3, counts, "{shows}: {samples}");
    }
}
