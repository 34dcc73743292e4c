//! What expressions evaluate to.

use super::{File, on_deep_stack};
use crate::evaluate::{Evaluated, Request};

const DEFINITIONS: &str = "
import quicksort
import logs
data Tree := Leaf | Node(left, right: Tree)
def upTo(n: Nat): List<Int> := if n = 0 then [] else n :: upTo(n - 1)
def full(n: Nat): Tree := if n = 0 then Leaf else let t := full(n - 1) in Node(t, t)
def alsoFull(n: Nat): Tree := if n = 0 then Leaf else let t := alsoFull(n - 1) in Node(t, t)
def leaves(t: Tree): Nat := match t with | Leaf => 1 | Node(l, r) => leaves(l) + leaves(r) end
def fibonacci(n: Nat): Nat := if n < 2 then n else fibonacci(n - 1) + fibonacci(n - 2)
def first(l: List<a>): a := match l with | x :: _ => x end
def injective(f: a -> b): Bool := forall x: a, forall y: a, f(x) = f(y) ==> x = y
def throughSum(n: Int): Real := if n = 0 then 0 else 1 + finSum(0, 0, k => throughSum(n - 1))
def throughBind(n: Int): Dist<Int>
:= if n = 0 then dunit(0) else tick(1, bind(dunit(n), k => throughBind(k - 1)))
def wrapped(n: Nat, f: Int -> Int): Int -> Int := if n = 0 then f else wrapped(n - 1, x => f(x) + 1)
def endless(n: Int): Int := endless(n)
def endlessArgument(n: Int): Int := endless(endless(endless(endlessArgument(n))))
def endlessForall(n: Int): Bool := forall k: Int, endlessForall(n + 1)
def endlessAlways(n: Int): Bool := always(dunit(n), k => endlessAlways(n + 1))
def endlessUniform(n: Int): Dist<Int> := uniform(n, n, k => endlessUniform(k + 1))
def endlessEquality(n: Int): Bool := (x => endlessEquality(x + n)) = (y => y > 0)
";

fn assert_values(cases: &'static [(&str, &str)]) {
    on_deep_stack(move || {
        let mut file = File::new(DEFINITIONS);
        for (expression, expected) in cases {
            assert_eq!(file.value(expression), *expected, "{expression}");
        }
    });
}

fn assert_messages(cases: &'static [(&str, &str)]) {
    on_deep_stack(move || {
        let mut file = File::new(DEFINITIONS);
        for (expression, part) in cases {
            let said = file.value(expression);
            assert!(said.contains(part), "{expression}: {said}");
        }
    });
}

#[test]
fn numbers_are_exact() {
    assert_values(&[
        ("(7 div -2, 7 mod -2, -7 div 2, -7 mod 2)", "(-4, -1, -4, 1)"),
        ("(0 - 2^63) div -1", "9223372036854775808"),
        ("(-(10^30) - 1) mod 7", "5"),
        ("(0^0, (-1)^(10^30 + 1), 1^(10^30), (-2/3)^3)", "(1, -1, 1, -8/27)"),
        ("(min(1/2, 1/3), max(-1, -2), abs(-5/2))", "(1/3, -1, 5/2)"),
        ("finSum(10^30, 10^30 + 2, k => k - 10^30)", "3"),
        ("fibonacci(90)", "2880067194370816120"),
    ]);
}

#[test]
fn logarithms_are_exact_where_they_can_be() {
    assert_values(&[
        ("log2(12)", "2 + log2(3)"),
        ("log2(5/72) / 2", "-3/2 - log2(3) + 1/2 * log2(5)"),
        ("7 * log2(10/3) = log2((10/3)^7)", "true"),
        ("log2(1000003 * 1000033) = log2(1000003) + log2(1000033)", "true"),
        ("log2(1000003^2 * 1000033) - log2(1000003 * 1000033^2) < 0", "true"),
        ("log2(9) / log2(3)", "2"),
        ("log2(10^40 + 1) > log2(10^40)", "true"),
        ("1.58496250072115618145 < log2(3) < 1.58496250072115618146", "true"),
        ("3.680168 < log2(3) * log2(5) < 3.680170", "true"),
        ("0.664448 < log2(log2(3)) < 0.664449", "true"),
        ("-0.3419 < 1 / (log2(3) - 4.5) * 0.995 < -0.3413", "true"),
        ("log2(3)^2 = log2(3) * log2(3)", "true"),
        ("log2(log2(3)^2) = log2(log2(3)^2)", "true"),
        ("(log2(3)^2 - log2(3) * log2(3))^2 < 0.000001", "true"),
        ("(1 + log2(3)) * log2(5)", "(1 + log2(3)) * log2(5)"),
    ]);
}

#[test]
fn what_cannot_be_told_is_not_guessed() {
    assert_messages(&[
        ("log2(log2(3)^2) = 2 * log2(log2(3))", "cannot tell how these numbers compare"),
        ("log2(log2(3)^2) < 2 * log2(log2(3))", "cannot tell how these numbers compare"),
        ("1 / (log2(log2(3)^2) - 2 * log2(log2(3)))", "cannot tell how these numbers compare"),
        ("exists x: Int, x * x < 0", "no value that was tried is a witness"),
        ("forall x: Int, x * x >= 0", "cannot tell whether this holds"),
        ("not (forall x: Int, x * x != 1000000)", "cannot tell whether this holds"),
        ("(x => x + x) = (x => 2 * x)", "cannot tell whether these functions"),
        ("injective(b => not b)", "cannot tell whether this holds"),
    ]);
    assert_values(&[
        ("(forall x: Int, x * x >= 0) && 1 > 2", "false"),
        ("(forall x: Int, x * x >= 0) || 1 < 2", "true"),
        ("((x => x + x), 1) = ((x => 2 * x), 2)", "false"),
    ]);
}

#[test]
fn a_forall_is_decided_where_a_few_values_stand_for_all() {
    assert_values(&[
        ("forall x: Real, x * x >= x", "false"),
        ("forall t: Tree, leaves(t) < 3", "false"),
        ("forall p: (Bool, Bool), p = p", "true"),
        ("forall k: Nat, k < 500 ==> k * k < 250000", "true"),
        ("forall k: Nat, k <= 500 ==> k * k < 250000", "false"),
        ("forall k: Int, k != 1000000", "false"),
        ("forall k: Int, member(k, [70, 80]) ==> k > 69", "true"),
        ("forall k: Int, member(k, [70, 80]) ==> k > 70", "false"),
        ("forall j: Int, forall k: Int, 100 < j && j < k ==> k > 102", "false"),
        ("forall j: Int, forall k: Int, 100 < j && j < k ==> k > 101", "true"),
        ("(x => x * x) = (x => x + 0)", "false"),
        ("(b => not not b) = (b => b && true)", "true"),
    ]);
}

#[test]
fn what_is_undefined_has_a_place_and_a_cause() {
    assert_values(&[
        ("1 + 1 / (2 - 2)", "division by 0 @ 1 / (2 - 2)"),
        ("finSum(0, 2, k => 5 mod k)", "division by 0 @ 5 mod k"),
        ("log2(1 - log2(3))", "`log2` of a number that is not positive @ log2(1 - log2(3))"),
        ("2^(-1)", "the exponent is negative @ 2^(-1)"),
        ("ref([5], 1)", "the call `ref([5], 1)` is outside its `requires` @ ref([5], 1)"),
        ("first(upTo(0))", "no pattern matches the value [] @ match l with | x :: _ => x end"),
        ("(false && 1 / 0 = 1, true || 1 / 0 = 1, false ==> 1 / 0 = 1)", "(false, true, true)"),
        ("if true then 1 else 1 / 0", "1"),
    ]);
}

#[test]
fn outcomes_merge_only_where_no_program_can_tell() {
    assert_values(&[
        ("expectCost(rquick(upTo(20))) = qsRec(20)", "true"),
        ("probOf(28, costOf(rquick(upTo(8)))) = 2^7 / factorial(8)", "true"),
        ("length(support(rquick(upTo(7))))", "429"),
        ("uniform(1, 20, i => dunit(0)) = dunit(0)", "false"),
        ("match uniform(1, 20, i => dunit(0)) with | DSome(Outcome(_, _, p), _) => p end", "1/20"),
        (
            "wellFormed(bind(DSome(Outcome(-1, 0, 1), DEmpty), x => uniform(0, 20, i => tick(i, dunit(0)))))",
            "false",
        ),
        ("rquick([3, 1, 2])", "3 2/3 [1, 2, 3]; 2 1/3 [1, 2, 3]"),
        ("tick(log2(3), dunit(1))", "DSome(Outcome(log2(3), 1, 1), DEmpty)"),
    ]);
}

#[test]
fn deep_and_shared_values_are_no_trouble() {
    assert_values(&[
        ("9.0945 < harmonic(5000) < 9.0946", "true"),
        ("length(upTo(100000) ++ upTo(100000))", "200000"),
        ("throughSum(100000)", "100000"),
        ("expectCost(throughBind(100000))", "100000"),
        ("wrapped(100000, x => x)(0)", "100000"),
        ("full(100000) = alsoFull(100000)", "true"),
        ("leaves(full(60)) + leaves(alsoFull(60)) = 2^61", "true"),
    ]);
}

#[test]
fn each_limit_is_named() {
    assert_messages(&[
        ("9^9^9^9", "1000000 binary digits in a number @ 9^9^9"),
        ("2^1000000 > 0", "1000000 binary digits"),
        ("2^999999 > 0", "true"),
        ("finSum(1, 10^15, k => k)", "10000000 numbers in a range @ finSum("),
        ("forall k in 0..10^7, k > 0", "10000000 numbers in a range"),
        ("forall k in 1..10^7, k > 1", "false"),
        ("(2/3)^400000 + (4/5)^300000", "80000000 steps"),
        ("probMass(uniform(0, 10^6, k => dunit(k)))", "1000000 outcomes"),
        ("full(60)", "4000000 characters"),
        ("endless(0)", "800000 nested calls and operations @ endless(n)"),
        ("endlessArgument(0)", "800000 nested calls"),
    ]);
    // These have wider frames, so the build decides whether depth or stack runs out first.
    on_deep_stack(|| {
        let mut file = File::new(DEFINITIONS);
        for call in [
            "throughSum(-1)",
            "throughBind(-1)",
            "endlessForall(0)",
            "endlessAlways(0)",
            "endlessUniform(0)",
            "endlessEquality(0)",
        ] {
            let said = file.value(call);
            assert!(
                said.contains("800000 nested calls") || said.contains("bytes of stack"),
                "{call}: {said}"
            );
        }
    });
}

#[test]
fn printed_values_read_back() {
    let mut file = File::new(DEFINITIONS);
    for expression in [
        "([-1/2, 3], Node(Leaf, Leaf), [[true], []])",
        "(coin(1/3, dunit(-1), tick(2, dunit(1))), 0)",
        "1/3 - 5 * log2(15) / 2",
    ] {
        let printed = file.value(expression);
        assert_eq!(file.value(&format!("let v := {printed} in v = ({expression})")), "true");
    }
    let function = file.value("let n := -1/2 in x => -- a comment\n x - n");
    assert_eq!(file.value(&format!("let f := {function} in f(1)")), "3/2");
}

#[test]
fn closures_from_two_types_are_not_taken_for_equal() {
    let mut file = File::new(
        "data Unit := Unit
         def us: List<Unit> := []
         def bs: List<Bool> := []
         def lone(l: List<a>): Bool := forall x, y: a, x = y
         def direct(l: List<a>): Int -> Bool := k => forall x, y: a, x = y
         def called(l: List<a>): Int -> Bool := k => lone(l)
         def only(l: List<a>): a -> Bool := x => forall y: a, x = y
         def some(p: a -> Bool): Bool := not (forall x: a, not p(x))
         def captured(l: List<a>): Int -> Bool := let p := only(l) in k => some(p)
         def remembered(l: List<a>, n: Nat): List<Int -> Bool>
         := if n = 0 then [direct(l)] else remembered(l, n - 1)
         def compose(f: b -> c, g: a -> b): a -> c := x => f(g(x))
         def add(n: Int): Int -> Int := x => x + n
         def equals(x: a): a -> Bool := y => x = y",
    );
    for call in ["direct(_)", "called(_)", "captured(_)", "remembered(_, 20)"] {
        let both = format!("{} = {}", call.replace('_', "us"), call.replace('_', "bs"));
        assert!(file.value(&both).starts_with("cannot tell"), "{both}");
    }
    for call in ["compose(add(1), add(2))", "equals(3)"] {
        assert_eq!(file.value(&format!("{call} = {call}")), "true");
    }
}

#[test]
fn a_decimal_is_cut_off_and_each_digit_is_right() {
    let mut file = File::new("import logs");
    let mut decimal = |text: &str, digits| match file
        .evaluate_as(text, Request { digits: Some(digits), ..Request::default() })
    {
        Ok(Evaluated::Value(value)) => value,
        other => other.unwrap_err().message,
    };
    for (text, digits, expected) in [
        ("2/3", 4, "0.6666"),
        ("-2/3", 4, "-0.6666"),
        ("-1/1000", 2, "-0.00"),
        ("7", 2, "7.00"),
        ("99/10", 0, "9"),
        ("log2(3)", 40, "1.5849625007211561814537389439478165087598"),
        ("log2(3) * log2(5)", 40, "3.6801689597673838438055362164123878959029"),
        ("log2(log2(3))", 40, "0.6644487074538893833480292778445728483794"),
        ("10^40 * log2(3) * log2(5)", 1, "36801689597673838438055362164123878959029.7"),
    ] {
        assert_eq!(decimal(text, digits), expected);
    }
    assert!(decimal("log2(log2(3)^2) / log2(log2(3))", 2).starts_with("cannot tell"));
    assert!(decimal("[1/3]", 2).contains("this is not one"));
}

#[test]
fn the_limit_on_steps_is_the_one_asked_for() {
    let mut file = File::new("import sums");
    let mut within = |steps| file.evaluate_as("harmonic(100)", Request { steps, digits: None });
    assert_eq!(within(50).unwrap_err().message, "evaluation passed the limit of 50 steps");
    assert!(within(1_000_000).is_ok());
}

#[test]
fn an_expected_cost_needs_no_values() {
    on_deep_stack(|| {
        let mut file = File::new("import coupon_collector");
        assert_eq!(
            file.value("210 < expectCost(collect(50, 50, 250)) < 50 * harmonic(50)"),
            "true"
        );
        // `costOf` keeps every outcome, and `bind` every value.
        let small = "collect(4, 4, 9)";
        let cost = file.value(&format!("expectCost({small})"));
        assert_eq!(cost, file.value(&format!("expectVal(costOf({small}), c => c)")));
        assert_eq!(
            file.value(&format!("expectCost(bind({small}, m => tick(m, dunit(0))))")),
            file.value(&format!("{cost} + expectVal({small}, m => m)"))
        );
    });
}

#[test]
fn an_exists_is_decided_by_a_witness_or_by_its_range() {
    assert_values(&[
        ("exists k in 1..10, k^2 = 49", "true"),
        ("∃ k in 1..6, k^2 = 49", "false"),
        ("exists m, n: Nat, m + n = 1 && m < n", "true"),
        ("exists k: Nat, k < 900 && k^2 = 640000", "true"),
        ("exists k: Nat, k < 900 && k^2 = 2", "false"),
        ("let exists := 2 in exists k in 0..exists, k = exists", "true"),
    ]);
}
