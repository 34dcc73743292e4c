//! `excert cost`: its certificates check, its bounds are close, and it prints no guess.

use crate::harness::*;
use fastrand::Rng;

/// What `cost` says of the last definition of a file.
struct Found {
    /// The file with the certificate after it.
    whole: String,
    call: String,
    is_exact: bool,
    bound: String,
}

impl Found {
    fn of(file: &str) -> Self {
        let name = last_definition(file);
        let added = piped(file, &["cost", "-", name]).exits(0).stdout;
        assert!(!added.contains("def ") && !added.contains("axiom "), "{added}");
        piped(added.trim_start(), &["fmt", "--check", "-"]).exits(0);
        let whole = format!("{file}{added}");
        let report = piped(&whole, &["check", "--json", "--no-sanity", "-"]).exits(0).report();
        assert_certified(&report, &added);

        let theorem = added.split_once(&format!("theorem {name}_cost")).expect("the theorem").1;
        let theorem = theorem.split_whitespace().collect::<Vec<_>>().join(" ");
        let claim = theorem.split_once("expectCost(").unwrap().1;
        let ends = [" decreases ", " proof ", " by "].iter().filter_map(|word| claim.find(word));
        let (call, bound) = claim[..ends.min().unwrap()].split_once("= ").unwrap();
        assert!(!bound.contains("expect") && !bound.contains("finSum"), "not closed: {bound}");
        let (is_exact, call) = (!call.ends_with('<'), call.rsplit_once(')').unwrap().0.to_owned());
        Self { whole, call, is_exact, bound: bound.to_owned() }
    }

    /// Asserts a formula at these values of the parameters.
    fn assert_at(&self, values: &str, formula: &str) {
        let names = self.call.split_once('(').unwrap().1.trim_end_matches(')');
        let asked = format!("let ({names}) := ({values}) in {formula}");
        let answer = piped(&self.whole, &["eval", "-", &asked]).exits(0).stdout;
        assert_eq!(answer.trim(), "true", "{asked}");
    }
}

fn last_definition(file: &str) -> &str {
    file.rsplit_once("def ").unwrap().1.split('(').next().unwrap()
}

fn noted<'f>(file: &'f str, mark: &str) -> Vec<&'f str> {
    file.lines().filter_map(|line| line.strip_prefix(mark)).collect()
}

#[test]
fn each_bound_is_within_a_tenth_of_the_best_known() {
    for_each(&certificates("tests/cost"), |path| {
        let file = read(path);
        let (exact, bound) = (noted(&file, "-- exact: "), noted(&file, "-- bound: "));
        if bound == ["infinite"] {
            let refused = piped(&file, &["cost", "-", last_definition(&file)]).exits(1);
            assert!(refused.stdout.is_empty() && refused.stderr.contains("no bound was found"));
            return;
        }
        let (found, inputs) = (Found::of(&file), noted(&file, "-- at: "));
        assert!(found.is_exact || exact.is_empty(), "only a bound: {}", found.bound);
        assert!(!inputs.is_empty());
        for values in inputs {
            let best = exact.first().or(bound.first()).unwrap();
            found.assert_at(values, &format!("({}) <= 1.1 * ({best})", found.bound));
        }
    });
}

#[test]
fn a_recursion_on_one_size_gets_the_cost_that_the_evaluator_finds() {
    for_each(&certificates("tests/sizes"), |path| {
        let found = Found::of(&read(path));
        assert!(found.is_exact);
        for size in ["1", "2", "3", "4"] {
            found.assert_at(size, &format!("expectCost({}) = ({})", found.call, found.bound));
        }
    });
}

#[test]
fn a_cost_with_no_closed_form_is_not_stated_as_an_equation() {
    let file = "import monad\n\
                def tree(n: Nat): ProperDist<Int>\n\
                := if n <= 1 then dunit(0) else tick(1, bind(tree(n - 1), _ => tree(n - 2)))\n";
    assert!(!piped(file, &["cost", "-", "tree"]).stdout.contains("expectCost(tree(n)) ="));
}

#[test]
fn a_chance_may_be_a_parameter() {
    let file = "import monad\n\
                def toll(n: Nat, p: Real): ProperDist<Int> requires 0 <= p <= 1\n\
                := if n = 0 then dunit(0) else coin(p, tick(n, toll(n - 1, p)), toll(n - 1, p))\n";
    let found = Found::of(file);
    assert!(found.is_exact);
    assert_eq!(found.bound, "p * n * (n + 1) / 2");
}

#[test]
fn a_bound_that_is_not_proved_goes_to_standard_error() {
    let file = "import monad\n\
                def select(n: Nat): ProperDist<Int> decreases n\n\
                := if n = 0 then dunit(0)\n\
                else tick(n - 1, uniform(0, n - 1, k => select(max(k, n - 1 - k))))\n";
    let refused = piped(file, &["cost", "-", "select"]).exits(1);
    assert_eq!(refused.stdout, "");
    assert!(refused.stderr.contains("it seems to be at most `4 * "), "{}", refused.stderr);
    assert!(refused.stderr.contains("`select(2)` costs 1"), "{}", refused.stderr);
}

#[test]
fn each_command_points_to_the_other() {
    let file = "import monad\ndef f(n: Nat): Int := n\ndef g(n: Nat): Dist<Int> := dunit(n)\n";
    assert!(piped(file, &["cost", "-", "f"]).exits(1).stderr.contains("`excert solve`"));
    assert!(piped(file, &["solve", "-", "g"]).exits(1).stderr.contains("`excert cost`"));
}

/// A program of one of six kinds, whose states are few enough for the evaluator to solve. With it come
/// an input at which its bound should be close, and one at the edge.
fn program(random: &mut Rng, kind: usize) -> (String, [String; 2]) {
    let [p, q] = [(); 2].map(|()| format!("{}/6", random.u32(1..6)));
    let [c, d] = [(); 2].map(|()| random.u32(1..5));
    let (long, short) = (random.u32(2..4), random.u32(0..2));
    let walk = format!(
        "loop def walk(x, y: Int): Run<Int> := if x <= 0 then dunit(y)\n\
         else tick({c}, coin({p}, walk(x - {long}, y), walk(x - {short}, y)))\n"
    );
    let (text, close) = match kind {
        0 => (walk, "60, 0".to_owned()),
        1 => (
            format!(
                "{walk}def earn(x, y: Int): ProperDist<Int> decreases x := if x <= 0 then dunit(y)\n\
                 else tick({d}, coin({q}, earn(x - 1, y + 6), earn(x - 1, y + 4)))\n\
                 loop def both(x, y: Int): Run<Int> := bind(earn(x, y), z => walk(z, 0))\n"
            ),
            "8, 0".to_owned(),
        ),
        2 => (
            format!(
                "{walk}loop def nest(x, y: Int): Run<Int> := if y <= 0 then dunit(0)\n\
                 else bind(walk(x, 0), _ => tick({d}, coin({q}, nest(x, y - 1), nest(x, y))))\n"
            ),
            "30, 6".to_owned(),
        ),
        3 => (
            format!(
                "def fork(x, y: Int): ProperDist<Int> decreases y - x := if y - x <= 0 then dunit(0)\n\
                 else tick({c}, coin({p}, bind(fork(x, x), _ => fork(x + 1, y)), tick({d}, fork(x, y - 1))))\n"
            ),
            "0, 8".to_owned(),
        ),
        4 => (
            format!(
                "import lists\nloop def scan(l: List<Int>, y: Int): Run<Int> := match l with | [] => dunit(y)\n\
                 | _ :: rest => tick({c}, coin({p}, scan(rest, y), tick({d}, scan(l, y)))) end\n"
            ),
            "[1, 2, 3, 4, 5, 6], 0".to_owned(),
        ),
        _ => (
            format!(
                "loop def halve(x, y: Int): Run<Int> := if x <= 1 then dunit(y)\n\
                 else tick({c}, coin({p}, halve(x div 2, y), halve(x, y)))\n"
            ),
            "1024, 0".to_owned(),
        ),
    };
    (format!("import loops\n{text}"), [close, if kind == 4 { "[], 1" } else { "1, -1" }.to_owned()])
}

#[test]
fn random_programs_cost_a_little_less_than_their_bounds() {
    let scale = std::env::var("EXCERT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let mut random = Rng::with_seed(17);
    let programs: Vec<_> = (0..12 * scale).map(|at| program(&mut random, at % 6)).collect();
    for_each(&programs, |(file, [close, edge])| {
        let found = Found::of(file);
        let (cost, bound) = (format!("expectCost({})", found.call), &found.bound);
        // A logarithm of a power of 2 is exact, so equal sides can be told apart from unequal ones.
        found.assert_at(close, &format!("{cost} <= ({bound}) && ({bound}) <= 1.2 * {cost}"));
        found.assert_at(edge, &format!("{cost} <= ({bound})"));
    });
}
