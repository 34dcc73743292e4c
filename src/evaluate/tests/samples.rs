//! What the sampler finds.

use super::File;
use crate::evaluate::{Sampler, Settings, Tested, Witness};

const DEFINITIONS: &str = "
import monad
import logs
data Tree := Leaf | Node(left: Tree, key: Int, right: Tree)
data Heap := Empty | Heap(top: Int, first, second: Heap)
data Rose := Rose(label: Int, children: List<Rose>)
def inorder(t: Tree): List<Int>
:= match t with | Leaf => [] | Node(l, k, r) => inorder(l) ++ k :: inorder(r) end
def keys(h: Heap): List<Int>
:= match h with | Empty => [] | Heap(k, l, r) => k :: keys(l) ++ keys(r) end
def isHeap(h: Heap): Bool
:= match h with
   | Empty => true
   | Heap(k, l, r) => all(keys(l) ++ keys(r), x => k < x) && isHeap(l) && isHeap(r)
   end
def slow(n: Nat, f: Int -> Int): Int := if n = 0 then 1 else slow(n - 1, f) + slow(n - 1, f)
def occurs(l: List<a>, x: a): Bool := match l with | [] => false | y :: r => x = y || occurs(r, x) end
def above(x: Int, l: List<Int>): Bool := x > 1000 * length(l)
";

const INVERSES: &str = "forall i in lo..hi, lo <= p(i) <= hi && q(p(i)) = i && p(q(i)) = i";

pub(super) fn theorem(params: &str, requires: &str, shows: &str) -> File {
    File::new(&format!(
        "{DEFINITIONS} theorem t({params}) requires {requires} shows {shows} by todo"
    ))
}

pub(super) fn shown(witness: &Witness) -> String {
    let values = witness.values.iter().map(|(name, value)| format!("{name} = {value}"));
    values.collect::<Vec<_>>().join(", ")
}

fn refute(params: &str, requires: &str, shows: &str) -> String {
    let mut file = theorem(params, requires, shows);
    let found = file.test_last().statement.counterexample.expect(shows);
    confirmed(&mut file, requires, shows, &found)
}

/// A counterexample, once evaluation has confirmed its printed form.
pub(super) fn confirmed(file: &mut File, requires: &str, shows: &str, found: &Witness) -> String {
    let bound: String = found.values.iter().map(|(n, v)| format!("let {n} := {v} in ")).collect();
    assert_eq!(file.value(&format!("{bound}{requires}")), "true", "{bound}");
    assert_eq!(file.value(&format!("{bound}{shows}")), "false", "{bound}");
    shown(found)
}

#[test]
fn a_false_statement_gets_its_smallest_counterexample() {
    for (params, requires, shows, smallest) in [
        ("n: Nat", "true", "2^n <= n^3 + 1", "n = 10"),
        ("n: Nat", "true", "n < 1000", "n = 1000"),
        ("n: Nat", "n >= 1000", "n mod 7 != 3", "n = 1004"),
        ("n: Int", "true", "n > -15", "n = -15"),
        ("x: Real", "x > 0", "x * x >= x", "x = 1/2"),
        ("a, b: Nat", "true", "a * b < 80 || a != b", "a = 9, b = 9"),
        ("a, b: Bool", "true", "a ==> b", "a = true, b = false"),
        ("l: List<Real>", "l != []", "ref(l, 0)^2 >= ref(l, 0)", "l = [1/2]"),
        ("l: List<a>", "true", "length(l) < 7", "l = [0, 0, 0, 0, 0, 0, 0]"),
        ("f: Int -> Int", "true", "f = (x => f(0))", "f = x => if x = 0 then 1 else 0"),
        ("d: ProperDist<a>", "true", "expectCost(d) = 0", "d = DSome(Outcome(1, 0, 1), DEmpty)"),
        ("n: Nat", "n > 0", "log2(n)^2 <= n", "n = 5"),
    ] {
        assert_eq!(refute(params, requires, shows), smallest);
    }
}

#[test]
fn samples_that_meet_narrow_conditions_are_not_all_trivial() {
    for (params, requires, shows) in [
        ("l: List<Int>", "noDuplicates(l)", "length(l) < 8"),
        ("t: Tree", "sorted(inorder(t)) && noDuplicates(inorder(t))", "length(inorder(t)) < 6"),
        ("h: Heap", "isHeap(h)", "length(keys(h)) < 6"),
        ("r: Rose", "true", "match r with | Rose(_, c) => length(c) < 3 end"),
        ("l, m: List<Int>", "noDuplicates(l) && sameElements(l, m)", "length(l) < 4 || l = m"),
        ("d: Dist<Int>", "proper(d)", "length(support(d)) < 4"),
        ("lo, hi: Int, p, q: Int -> Int", INVERSES, "forall i in lo..hi, p(i) = q(i)"),
        (
            "n: Int, f, g: Int -> Real",
            "forall i in 0..n, f(i) = g(i)",
            "n < 3 || f(n + 1) = g(n + 1)",
        ),
        ("n: Int, f, g: Int -> Real", "forall i in 0..n, f(i) <= g(i)", "n < 3 || f(n) = g(n)"),
        ("f: (Int, Int) -> Real", "true", "f(1, 2) = f(2, 1)"),
        ("f: Int -> Int -> Int", "true", "f(1)(2) = f(2)(1)"),
        (
            "d: Dist<a>, f: a -> Dist<b>",
            "proper(d) && always(d, x => probMass(f(x)) = 1)",
            "length(support(d)) < 2 || expectCost(bind(d, f)) = expectCost(d)",
        ),
    ] {
        refute(params, requires, shows);
    }
}

#[test]
fn a_true_statement_gets_enough_samples_and_no_counterexample() {
    for (params, requires, shows) in [
        ("a, b, n: Nat", "a + b = n && a > 2 && b > 3", "a < n"),
        ("p, q: Real", "p + q = 1 && p > 0 && q > 0", "p * q <= 1/4"),
        ("a, b, c, d, e: Real", "0 < a < b < c < d < e < 1", "a * e < b"),
        ("n, k: Nat", "n = 2^k", "log2(n) = k"),
        ("l, m: List<Int>", "length(l) = length(m) >= 5 && sorted(l) && sorted(m)", "m != []"),
        ("l: List<Int>", "forall x: Int, member(x, l) ==> x > 0", "all(l, x => x > 0)"),
        (
            "l: List<a>, p, q: a -> Bool",
            "forall x: a, occurs(l, x) ==> p(x) = q(x)",
            "filter(l, p) = filter(l, q)",
        ),
        ("f, g: Int -> Real, n: Int", "forall x: Int, f(x) <= g(x)", "f(7 * n) <= g(7 * n)"),
        ("f, g: Real -> Real, y: Real", "forall x: Real, f(x) <= g(x)", "f(y / 7) <= g(y / 7)"),
        ("f, g: Int -> Real, n: Int", "f = g", "f(7 * n) = g(7 * n)"),
        ("f: Int -> Real, n: Nat", "forall x: Nat, f(x) <= f(x + 1)", "f(n) <= f(3 * n)"),
        (
            "f: Int -> Real, n: Nat",
            "forall x: Int, forall y: Int, x <= y ==> f(x) <= f(y)",
            "f(-n) <= f(n)",
        ),
        ("d: SubDist<a>, e: a -> Real", "expectVal(d, x => abs(e(x))) = 0", "expectVal(d, e) = 0"),
        ("n: Nat", "n > 0", "log2(n)^2 = log2(n) * log2(n)"),
        ("n: Nat", "true", "forall k: Int, k * k + n >= 0"),
        ("a, b: Bool", "true", "a && b ==> a"),
    ] {
        let tested = theorem(params, requires, shows).test_last().statement;
        assert_eq!(tested.counterexample, None, "{requires}");
        assert!(tested.samples >= 20, "{requires}: {}", tested.samples);
    }
}

#[test]
fn only_evaluated_instances_of_the_requires_are_counted() {
    let counts = |params, requires, shows| {
        let Tested { samples, skipped, counterexample, .. } =
            theorem(params, requires, shows).test_last().statement;
        assert_eq!(counterexample, None);
        (samples, skipped > 0)
    };
    // Only a definition that is generic in the item cannot tell far values from near ones.
    assert_eq!(counts("l: List<Int>", "l != [] && forall x: Int, not above(x, l)", "false").0, 0);
    assert_eq!(counts("n: Nat", "true", "n >= 0"), (Settings::default().samples, false));
    assert_eq!(counts("n: Nat", "n <= 3", "n < 4"), (4, false));
    assert_eq!(counts("n: Nat", "n < 0", "false"), (0, false));
    assert_eq!(counts("n: Nat", "true", "slow(n + 60, x => x) < 0"), (0, true));
    assert_eq!(counts("n: Nat", "forall k: Int, k * k != 1000000", "false"), (0, true));
    assert_eq!(File::new("theorem t shows 1 < 2 by todo").test_last().statement.samples, 1);
}

#[test]
fn an_undefined_sample_is_reported_and_refutes_nothing() {
    let tested = theorem("x: Real", "true", "x / x = 1").test_last().statement;
    let (problem, witness) = tested.undefined.unwrap();
    assert_eq!((problem.message.as_str(), shown(&witness).as_str()), ("division by 0", "x = 0"));
    assert_eq!(tested.counterexample, None);
}

#[test]
fn an_example_is_not_trivial() {
    let file = theorem("n: Nat", "true", "log2(n + 3) <= n + 2");
    let example = file.test_last().statement.example.unwrap();
    assert_eq!(shown(&example), "n = 3");
    assert_eq!(example.sides, Some(("1 + log2(3) (about 2.5850)".into(), "5".into())));
}

#[test]
fn each_step_is_tested_on_the_samples_that_reach_it() {
    let file = File::new(
        "import lists
         theorem t(n: Nat, l: List<Int>) shows n + length(l) >= 0
         proof
           have above(k: Nat): k > n ==> k - n > 0 proof have k != n by algebra qed
           have wrong(k: Nat): k * k <= n + k by todo
           case n = 0: by auto
           case n = 54321: have n < 5 by lists.length
           case l is x :: rest, x > n:
             let m := x - n
             calc 1 / m * m = 1 by algebra < length(l) by algebra
           otherwise: have 1 / n > 0 by algebra, auto
         qed",
    );
    let steps = file.test_last().steps;
    let steps = steps.iter().map(|(span, tested)| {
        assert!(tested.samples > 0 && tested.undefined.is_none(), "{span:?}: {tested:?}");
        (file.0.program.text(*span), tested.counterexample.as_ref().map(shown))
    });
    let expected = [
        ("by algebra", None),
        ("qed", None),
        ("by todo", Some("n = 0, l = [], k = 2")),
        ("by auto", None),
        ("case", None),
        ("by lists.length", Some("n = 54321, l = []")),
        ("case", None),
        ("=", None),
        ("<", Some("n = 1, l = [2]")),
        ("otherwise", None),
        ("by algebra, auto", None),
    ];
    assert_eq!(
        steps.collect::<Vec<_>>(),
        expected.map(|(at, found)| (at, found.map(String::from)))
    );
}

#[test]
fn a_result_depends_on_the_seed_and_not_on_earlier_theorems() {
    let file = File::new("import quicksort\nimport logs");
    let program = &file.0.program;
    let ids: Vec<_> = program.theorem_ids().collect();
    let settings = Settings { samples: 30, seed: 5 };
    let mut shared = Sampler::new(program, settings);
    let mut seed_matters = false;
    for id in ids.into_iter().rev() {
        let alone = format!("{:?}", Sampler::new(program, settings).test(id));
        assert_eq!(format!("{:?}", shared.test(id)), alone);
        let reseeded = || Sampler::new(program, Settings { seed: 6, ..settings }).test(id);
        seed_matters = seed_matters || format!("{:?}", reseeded()) != alone;
    }
    assert!(seed_matters);
}

#[test]
fn only_a_have_assumes_its_premises_and_only_before_a_let() {
    for (text, refuted_at) in [
        ("shows n > 0 ==> n >= 1 proof have n > 0 by todo qed", Some("n = 0")),
        ("shows n > 0 ==> n >= 1 proof calc n >= 1 by todo qed", Some("n = 0")),
        ("shows true proof have n > 0 ==> n >= 1 proof have n > 0 by todo qed qed", None),
        (
            "shows true proof have (let m := n in m > 0 ==> m >= 1) proof have n > 0 by todo qed qed",
            Some("n = 0"),
        ),
    ] {
        let steps = File::new(&format!("theorem t(n: Int) {text}")).test_last().steps;
        let found = steps.values().find_map(|step| step.counterexample.as_ref().map(shown));
        assert_eq!(found.as_deref(), refuted_at, "{text}");
    }
}
