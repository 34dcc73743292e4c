//! `excert cost` on recursions over one size: every answer is exact, certified, and what the
//! evaluator finds.

use crate::harness::*;

#[test]
fn exact_costs_agree_with_the_evaluator() {
    for_each(&certificates("tests/sizes"), |path| {
        let file = read(path);
        let (name, rest) = file.rsplit_once("\ndef ").unwrap().1.split_once('(').unwrap();
        let size = rest.split_once(':').unwrap().0;
        let added = piped(&file, &["cost", "-", name]).exits(0).stdout;
        assert!(!added.contains("def "), "{added}");
        piped(added.trim_start(), &["fmt", "--check", "-"]).exits(0);
        let whole = format!("{file}{added}");
        let report = piped(&whole, &["check", "--json", "--no-sanity", "-"]);
        assert_certified(&report.exits(0).report(), &added);

        let theorem = added.split_once(&format!("theorem {name}_cost(")).expect("the theorem").1;
        let theorem = theorem.split_whitespace().collect::<Vec<_>>().join(" ");
        let cost = format!("expectCost({name}({size}))");
        let form = theorem.split_once(&format!("shows {cost} = ")).expect("an equation").1;
        let ends = [" decreases ", " proof ", " by "].iter().filter_map(|word| form.find(word));
        let form = &form[..ends.min().unwrap()];
        assert!(!form.contains("expectCost") && !form.contains("finSum"), "not closed: {form}");
        let agrees = format!("all([1, 2, 3, 4], {size} => {cost} = ({form}))");
        assert_eq!(piped(&file, &["eval", "-", &agrees]).exits(0).stdout.trim(), "true");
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
    let added = piped(file, &["cost", "-", "toll"]).exits(0).stdout;
    assert!(added.contains("shows expectCost(toll(n, p)) = p * n * (n + 1) / 2"), "{added}");
    piped(&format!("{file}{added}"), &["check", "--samples", "5", "-"]).exits(0);
}
