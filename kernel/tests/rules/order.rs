//! The order on every type, and the completeness of the reals.

use crate::theory::{ILL_TYPED, NO_CONTRADICTION, Theory, UNBOUND, refused};
use excert_kernel::{Deduction, Rule};

const NO_RULE: &str = "this operation has no rule of its own";

#[test]
fn two_values_of_any_one_type_compare() {
    let t = Theory::new();
    for (term, ty) in [
        ("(< a b)", "Bool"),
        ("(<= l nil)", "Bool"),
        ("(< f g)", "Bool"),
        ("(min a b)", "A"),
        ("(max p q)", "Bool"),
    ] {
        assert_eq!(t.type_of(t.term(term)), t.ty(ty), "{term}");
    }
    for term in ["(< a b:B)", "(<= i x)", "(min a i)", "(< a)", "(max a a a)", "(- a b)", "(abs a)"]
    {
        refused(t.parse(term), ILL_TYPED);
    }
    assert!(t.compute("(= (min a b) (if (<= a b) a b))").is_ok());
}

#[test]
fn every_order_is_total() {
    let t = Theory::new();
    let all = |count: usize| [t.sum(&(0..count).map(|place| ("1", place)).collect::<Vec<_>>())];
    for (given, goal, steps) in [
        ("", "(<= a a)", &[][..]),
        ("(< a b) (<= b c:A)", "(< a c:A)", &all(3)),
        ("(not (< f g))", "(<= g f)", &all(2)),
        ("(= l nil)", "(<= nil l)", &all(2)),
        ("", "(<= (if true a b) a)", &[]),
        ("(<= b a) (<= a b)", "(= a b)", &[Deduction::Sharpen(1, 0), t.sum(&[("1", 2), ("1", 3)])]),
    ] {
        t.gives(t.arithmetic(given, goal, steps), "", given, goal);
    }
    refused(t.arithmetic("", "(< a a)", &[]), NO_CONTRADICTION);
    refused(t.arithmetic("(<= a b)", "(< a b)", &all(2)), NO_CONTRADICTION);
    refused(t.arithmetic("(< a b)", "(< a:B b:B)", &all(2)), NO_CONTRADICTION);
}

#[test]
fn keys_are_not_numbers() {
    let t = Theory::new();
    let rounded = t.arithmetic("(< a b)", "false", &[Deduction::Round(0)]);
    refused(rounded, "only a bound on an integer can be rounded");
    refused(t.arithmetic("", "false", &[Deduction::Number(t.term("a"))]), "a number was expected");
}

#[test]
fn data_go_by_constructor_and_then_by_fields() {
    let t = Theory::new();
    let of = |term| t.infer(Rule::Meaning(t.term(term)));
    let m = "m:[List Int]";
    let fields = format!(
        "(or (< (field1.0 l) (field1.0 {m})) (and (= (field1.0 l) (field1.0 {m}))
         (or (< (field1.1 l) (field1.1 {m})) (and (= (field1.1 l) (field1.1 {m})) false))))"
    );
    let lists = format!(
        "(= (< l {m}) (or (and (is0 l) (=> (is0 {m}) false)) (and (not (or (is0 l) (is0 {m})))
         (or (and (is1 l) (=> (is1 {m}) {fields})) (and (not (or (is1 l) (is1 {m}))) false)))))"
    );
    t.gives(of("(< l m:[List Int])"), "", "", &lists);
    t.gives(of("(< p q)"), "", "", "(= (< p q) (and (not p) q))");
    for term in ["(< a b)", "(< f g)", "(< i j)", "(< x y)", "(<= l nil)", "(<= p q)"] {
        refused(of(term), NO_RULE);
    }
}

#[test]
fn the_reals_are_complete_and_nothing_else_is_said_to_be() {
    let t = Theory::new();
    let of = |term: &str| t.infer(Rule::Meaning(t.term(term)));
    let complete = |member: &str| {
        let above = |top: &str| format!("(all u:Real (=> {member} (<= u:Real {top})))");
        let least = format!("(all w:Real (=> {} (<= v:Real w:Real)))", above("w:Real"));
        format!(
            "(all u:Real w:Real (=> (and {member} {}) (not (all v:Real (not (and {} {least}))))))",
            above("w:Real"),
            above("v:Real")
        )
    };
    t.gives(
        of("(counterexample S:[-> Real Bool])"),
        "",
        "",
        &complete("(S:[-> Real Bool] u:Real)"),
    );
    t.gives(of("(counterexample (fn x (< x y)))"), "", "", &complete("(< u:Real y)"));
    // The variables with which the fact is written down do not capture the set's.
    let (x, own) = (t.term("x"), t.variable(1, t.ty("Real")).unwrap());
    let set = t.lambda(&[x], t.build(excert_kernel::Op::Less, &[x, own]).unwrap()).unwrap();
    let fact = t.infer(Rule::Meaning(t.build(excert_kernel::Op::Counterexample, &[set]).unwrap()));
    assert_eq!(t.free_variables(t.conclusion(fact.unwrap()).unwrap()), [own]);
    for term in ["(counterexample P)", "(counterexample (fn a (< a b)))"] {
        refused(of(term), NO_RULE);
    }
    refused(of("(counterexample (S:[-> Int [-> Real Bool]] #0))"), UNBOUND);
}
