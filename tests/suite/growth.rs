//! `excert solve --bounds`: every answer must be certified in its file, be of the right order, and
//! hold of the values that the evaluator computes.

use crate::harness::*;
use crate::snapshots::assert_snapshot;
use fastrand::Rng;

/// Bounds `t`, checks the answer as a user would, and returns it.
fn bounded(file: &str, order: Option<&str>) -> String {
    let added = piped(file, &["solve", "--bounds", "-", "t"]).exits(0).stdout;
    piped(added.trim_start(), &["fmt", "--check", "-"]).exits(0);
    let whole = format!("{file}\n{added}");
    let report = piped(&whole, &["check", "--json", "--samples", "5", "-"]);
    assert_certified(&report.exits(0).report(), &added);

    let statement = added.split_once("theorem t_bounds(").expect("the theorem").1;
    let statement = statement.split_whitespace().collect::<Vec<_>>().join(" ");
    let between = |start: &str, end: &str| {
        statement.split_once(start).unwrap().1.split_once(end).unwrap().0.to_owned()
    };
    let (n, claim) = (statement.split_once(':').unwrap().0, between("shows ", " by "));
    let from: u32 = between(" >= ", " shows").parse().unwrap();
    let mut facts =
        Vec::from([0, 1, 7, 60].map(|more| format!("(let {n} := {} in {claim})", from + more)));
    if claim.contains("pow") || claim.contains("log2") || claim.contains("sqrt") {
        // The evaluator cannot tell that two irrational sides are equal.
        facts.iter_mut().for_each(|fact| *fact = fact.replace(" <= ", " - 1/1000 <= "));
    }
    let (low, high) = claim.split_once(&format!(" <= t({n}) <= ")).expect("two sides");
    for (side, order) in [low, high].into_iter().flat_map(|side| Some((side, order?))) {
        let [small, large] = [100, 600].map(|bits| {
            format!("(let {n} := 2^{bits} in {side}) / (let n := 2^{bits} in {order})")
        });
        facts.push(format!("0 < {small} / 2 < {large} < 2 * {small}"));
    }
    let facts = facts.join(" && ");
    let verdict = piped(&format!("import reals\n{file}"), &["eval", "-", &facts]).exits(0).stdout;
    assert_eq!(verdict.trim(), "true", "{facts}");
    added
}

#[test]
fn certificates_of_well_known_recurrences() {
    for_each(&certificates("tests/growth"), |path| {
        let file = read(path);
        let order = file.lines().find_map(|line| line.strip_prefix("-- growth: ")).unwrap();
        assert_snapshot("growth", path, &bounded(&file, Some(order)));
    });
}

#[test]
fn recurrences_from_textbooks() {
    let shapes = read("tests/growth/shapes.txt");
    let shapes: Vec<_> = shapes.split("\n\n").collect();
    for_each(&shapes, |shape| {
        let order = shape.lines().next().unwrap().strip_prefix("-- ");
        bounded(&format!("import reals\n{shape}"), order);
    });
}

#[test]
fn random_recurrences() {
    let count = 8 * std::env::var("EXCERT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let file = |seed| {
        let mut random = Rng::with_seed(seed);
        let (divisor, shift) = (random.u8(2..=5), random.u8(..3));
        let part = |random: &mut Rng| {
            let rounded = [format!("n div {divisor}"), format!("ceil(n / {divisor})")];
            format!("{} * t({} + {shift})", random.u8(1..=4), rounded[random.usize(..2)])
        };
        let parts: Vec<_> = (0..random.u8(1..=2)).map(|_| part(&mut random)).collect();
        let tolls = ["1", "n", "n^2", "n * log2(n)", "sqrt(n)", "log2(n)", "(n - 1)", "n^3"];
        let toll = format!("{} * {}", random.u8(1..=5), tolls[random.usize(..tolls.len())]);
        let (last, first) = (2 * shift + random.u8(1..=6), random.u8(..4));
        let rest = format!("{} + {toll}", parts.join(" + "));
        format!("import reals\ndef t(n: Nat): Real := if n <= {last} then {first} else {rest}\n")
    };
    for_each(&(0..count).map(file).collect::<Vec<_>>(), |file| drop(bounded(file, None)));
}

#[test]
fn a_refusal_says_why_and_shows_values() {
    for (rest, why) in [
        ("t(n - 1) + n", "`t(n - 1)` is not a call on a fixed fraction"),
        ("n * t(n div 2)", "has a factor that is not a number"),
        ("t(n div 2) + t(n div 3) + 1", "(1/2)^p + (1/3)^p = 1"),
        ("t(n div 2) - n", "its toll is not positive"),
        ("2 * t(n div 2) + n - 10", "`t(2)` is negative"),
        ("t(n div 2) + 2^n", "`2^n` is not made of"),
        ("t(n div 2) + n^60", "`n^60` is not made of"),
        ("if n mod 2 = 0 then t(n div 2) else 1", "`n mod 2` is not made of"),
        ("n", "it does not call itself"),
    ] {
        let file = format!("def t(n: Nat): Real := if n <= 1 then 1 else {rest}\n");
        let said = piped(&file, &["solve", "--bounds", "-", "t"]).exits(1);
        assert_eq!(said.stdout, "");
        assert!(said.stderr.contains(why), "{}", said.stderr);
        assert!(said.stderr.contains("its values from t(0) on are 1, 1, "), "{}", said.stderr);
    }
}

#[test]
fn plain_solve_points_to_bounds_where_they_exist() {
    for (rest, has_bounds) in [("2 * t(n div 2) + n", true), ("t(n div 2)^2 + 1", false)] {
        let file = format!("def t(n: Nat): Real := if n <= 1 then 1 else {rest}\n");
        let said = piped(&file, &["solve", "-", "t"]).exits(1).stderr;
        assert_eq!(said.contains("--bounds"), has_bounds, "{said}");
    }
}
