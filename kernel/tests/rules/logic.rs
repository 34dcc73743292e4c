//! The rules of logic and equality, and the meanings of the operations.

use crate::theory::{DIFFERENT, ILL_TYPED, Theory, UNBOUND, refused};
use excert_kernel::{Error, Rule, Term, Theorem, Type};

#[test]
fn assume() {
    let t = Theory::new();
    t.gives(t.infer(Rule::Assume(t.term("p"))), "", "p", "p");
    refused(t.infer(Rule::Assume(t.term("i"))), "a formula was expected");
    refused(t.infer(Rule::Assume(t.term("(P #0)"))), UNBOUND);
}

#[test]
fn discharge() {
    let t = Theory::new();
    let both = t.infer(Rule::Propagate(t.assume_each("q p q"), t.term("(and p q)")));
    t.gives(both, "", "p q", "(and p q)");
    let discharge = |formula| t.infer(Rule::Discharge(t.term(formula), both.unwrap()));
    t.gives(discharge("p"), "", "q", "(=> p (and p q))");
    t.gives(discharge("r"), "", "p q", "(=> r (and p q))");
    refused(discharge("i"), ILL_TYPED);
    refused(discharge("(P #0)"), UNBOUND);
}

#[test]
fn generalise() {
    let t = Theory::new();
    let goal = t.term("(or (P k) (< i j))");
    let premise = t.infer(Rule::Propagate(t.assume_each("(P k) p"), goal)).unwrap();
    let over = |variables| t.infer(Rule::Generalise(t.terms(variables), premise));
    t.gives(over("i j"), "", "(P k) p", "(all i (all j (or (P k) (< i j))))");
    t.gives(over("k:Real"), "", "(P k) p", "(all x (or (P k) (< i j)))");
    t.gives(over(""), "", "(P k) p", "(or (P k) (< i j))");
    for variables in ["k", "i k", "P", "p"] {
        refused(over(variables), "the variable is free in a hypothesis");
    }
    refused(over("1"), "a variable was expected");
}

#[test]
fn instantiate_values() {
    let t = Theory::new();
    let at = |all, values| t.infer(Rule::Instantiate(t.assume(all), vec![], t.terms(values)));
    for (all, values, instance) in [
        ("(all i j (< i j))", "", "(all i j (< i j))"),
        ("(all i j (< i j))", "1", "(all j (< 1 j))"),
        ("(all i j (< i j))", "1 2", "(< 1 2)"),
        ("(all i j k (< (- i k) j))", "1 2 3", "(< (- 1 3) 2)"),
        ("(all i j (all k (< (- i k) j)))", "1 2", "(all k (< (- 1 k) 2))"),
        ("(every P)", "1", "(P 1)"),
        ("(all i (every (R:[-> Int [-> Int Bool]] i)))", "1 2", "(R:[-> Int [-> Int Bool]] 1 2)"),
        ("(all f (P (f 1)))", "(fn i (+ i i))", "(P (+ 1 1))"),
    ] {
        t.gives(at(all, values), "", all, instance);
    }
    refused(at("(every P)", "1 2"), "a `forall` was expected");
    refused(at("(every P)", "1r"), "a variable's value has the wrong type");
    refused(at("(all i p)", "#0"), UNBOUND);
}

#[test]
fn instantiate_types() {
    let t = Theory::new();
    let all = "(all a b (= a b))";
    let at = |theorem, ty, values| {
        t.infer(Rule::Instantiate(theorem, vec![(0, t.ty(ty))], t.terms(values)))
    };
    t.gives(at(t.axiom(all), "Int", ""), all, "", "(all i j (= i j))");
    t.gives(at(t.axiom(all), "Int", "1"), all, "", "(all j (= 1 j))");
    let lists = "(= u:[List A] v:[List A])";
    t.gives(at(t.axiom(all), "[List A]", "u:[List A] v:[List A]"), all, "", lists);
    refused(at(t.axiom(all), "Int", "a"), "a variable's value has the wrong type");
    refused(at(t.assume(all), "Int", ""), "hypotheses fix their types");
}

#[test]
fn compute() {
    let t = Theory::new();
    t.gives(t.compute("(= (+ i i) (* 2 i))"), "", "", "(= (+ i i) (* 2 i))");
    refused(t.compute("(= (+ i i) i)"), DIFFERENT);
    refused(t.compute("(= #0 #0)"), UNBOUND);
    let from = |goal| t.infer(Rule::Compute(Some(t.assume("(P (+ 1 1))")), t.term(goal)));
    t.gives(from("(P (- 3 1))"), "", "(P (+ 1 1))", "(P (- 3 1))");
    refused(from("(P 3)"), DIFFERENT);
}

#[test]
fn propagate() {
    let t = Theory::new();
    let from = |premises, goal| t.infer(Rule::Propagate(t.assume_each(premises), t.term(goal)));
    for (premises, goal) in [
        ("", "true"),
        ("", "(not false)"),
        ("", "(and)"),
        ("(or)", "p"),
        ("false", "p"),
        ("", "(or p (not p))"),
        ("", "(=> p p)"),
        ("(or p p)", "p"),
        ("(or p p q) (=> p r) (not q)", "r"),
        ("(and p q)", "q"),
        ("p q", "(and p q)"),
        ("(=> r s) (=> q r) (=> p q) p", "s"),
        ("(=> p q) (not q)", "(not p)"),
        ("(= p q) q", "p"),
        ("(not (= p q)) p", "(not q)"),
        ("p q", "(= p q)"),
    ] {
        t.gives(from(premises, goal), "", premises, goal);
    }
    for (premises, goal) in [
        ("", "false"),
        ("", "(or)"),
        ("(or p q)", "p"),
        ("(or p q)", "q"),
        ("p", "(and p q)"),
        ("(=> p q) q", "p"),
        ("(= p q)", "p"),
        ("", "(= i i)"),
        ("(or p q) (=> p r) (=> q s)", "r"),
    ] {
        refused(from(premises, goal), "unit propagation finds no conflict");
    }
    refused(from("false", "i"), "a formula was expected");
}

#[test]
fn clauses_are_the_truth_tables() {
    let t = Theory::new();
    let (p, q) = (t.term("p"), t.term("q"));
    for (formula, holds, clauses) in [
        ("(not p)", true, vec![vec![(p, false)]]),
        ("(not p)", false, vec![vec![(p, true)]]),
        ("(and p q)", true, vec![vec![(p, true)], vec![(q, true)]]),
        ("(and p q)", false, vec![vec![(p, false), (q, false)]]),
        ("(or p q)", true, vec![vec![(p, true), (q, true)]]),
        ("(or p q)", false, vec![vec![(p, false)], vec![(q, false)]]),
        ("(=> p q)", true, vec![vec![(p, false), (q, true)]]),
        ("(=> p q)", false, vec![vec![(p, true)], vec![(q, false)]]),
        ("(= p q)", true, vec![vec![(p, false), (q, true)], vec![(p, true), (q, false)]]),
        ("(= p q)", false, vec![vec![(p, false), (q, false)], vec![(p, true), (q, true)]]),
        ("(= i j)", false, vec![]),
        ("p", true, vec![]),
    ] {
        let mut found = Vec::new();
        t.clauses(t.term(formula), holds, |clause| found.push(clause.to_vec()));
        assert_eq!(found, clauses, "{formula} {holds}");
    }
}

#[test]
fn chain() {
    let t = Theory::new();
    let from = |premises, goal| t.infer(Rule::Chain(t.assume_each(premises), t.term(goal)));
    for (premises, goal) in
        [("", "(= i i)"), ("(= i j)", "(= j i)"), ("(= i j) (= k j) (= k n)", "(= i n)")]
    {
        t.gives(from(premises, goal), "", premises, goal);
    }
    refused(from("(= i j) (= k n)", "(= i n)"), "a chain of equations has a gap");
    refused(from("(= i j)", "(= i k)"), "a chain of equations ends elsewhere");
    refused(from("", "(= i j)"), "a chain of equations ends elsewhere");
    refused(from("(<= i j)", "(= i j)"), "an equation was expected");
    refused(from("(= i j)", "(< i j)"), "an equation was expected");
}

#[test]
fn congruence() {
    let t = Theory::new();
    let from = |premises, goal| t.infer(Rule::Congruence(t.assume_each(premises), t.term(goal)));
    for (premises, goal) in [
        ("", "(= i i)"),
        ("(= i j)", "(= (h i j) (h j i))"),
        ("(= f g) (= i j)", "(= (f i) (g j))"),
        ("(= i j)", "(= (fn k (+ k i)) (fn k (+ k j)))"),
    ] {
        t.gives(from(premises, goal), "", premises, goal);
    }
    for (premises, goal) in [
        ("", "(= 1 2)"),
        ("(= i j)", "(= (f i) (g j))"),
        ("(= i j)", "(= (+ i k) (* j k))"),
        ("", "(= (+ i j) (+ i j k))"),
        ("", "(= (size v:A) (size v:B))"),
        ("(= i j) (= j k)", "(= i k)"),
        ("(= i 0)", "(= (fn i i) (fn i 0))"),
    ] {
        refused(from(premises, goal), "two terms differ where no equation applies");
    }
    refused(from("(< i j)", "(= i j)"), "an equation was expected");
    refused(from("", "(< i i)"), "an equation was expected");
}

#[test]
fn meaning() {
    let t = Theory::new();
    let of = |term| t.infer(Rule::Meaning(t.term(term)));
    let parts = "(= i (+ (* j (div i j)) (mod i j)))";
    let division = format!(
        "(and (=> (< 0 j) (and {parts} (<= 0 (mod i j)) (< (mod i j) j)))
              (=> (< j 0) (and {parts} (< j (mod i j)) (<= (mod i j) 0))))"
    );
    for (term, fact) in [
        ("(if p i j)", "(and (=> p (= (if p i j) i)) (=> (not p) (= (if p i j) j)))"),
        ("(every P)", "(=> (P (counterexample P)) (every P))"),
        ("(all i (< i j))", "(=> (< (counterexample (fn i (< i j))) j) (all i (< i j)))"),
        ("(= f g)", "(= (= f g) (all i (= (f i) (g i))))"),
        ("(= (fn i j) g)", "(= (= (fn i j) g) (all i (= j (g i))))"),
        ("(/ x y)", "(=> (not (= y 0r)) (= (* y (/ x y)) x))"),
        ("(div i j)", &division),
        ("(mod i j)", &division),
        ("(^ x n)", "(=> (< 0 n) (= (^ x n) (* x (^ x (- n 1)))))"),
        ("(^ i n)", "(=> (< 0 n) (= (^ i n) (* i (^ i (- n 1)))))"),
        ("(size a)", "(<= 0 (size a))"),
        ("(is0 l)", "(and (or (is0 l) (is1 l)) (=> (is0 l) (= l nil)))"),
        (
            "(is1 l)",
            "(and (or (is0 l) (is1 l)) (=> (is1 l) (= l (cons (field1.0 l) (field1.1 l)))))",
        ),
    ] {
        t.gives(of(term), "", "", fact);
    }
    for term in ["i", "(log2 x)", "(field1.0 l)", "(counterexample P)", "(min i j)"] {
        refused(of(term), "this operation has no rule of its own");
    }
    refused(of("(= i j)"), "functions were expected");
    refused(of("(= (h #0) f)"), UNBOUND);
}

#[test]
fn axiom() {
    let t = Theory::new();
    t.gives(t.infer(Rule::Axiom(t.term("(all p p)"))), "(all p p)", "", "(all p p)");
    refused(t.infer(Rule::Axiom(t.term("(all i (< i j))"))), "an axiom has a free variable");
    refused(t.infer(Rule::Axiom(t.term("1"))), "a formula was expected");
    refused(t.infer(Rule::Axiom(t.term("(< #0 1)"))), UNBOUND);
}

#[test]
fn a_theorem_remembers_its_rule_and_premises() {
    let t = Theory::new();
    let premises: Vec<Theorem> = t.assume_each("p q");
    let rule = t.rule(t.infer(Rule::Propagate(premises.clone(), Term::TRUE)).unwrap()).unwrap();
    assert!(matches!(rule, Rule::Propagate(_, Term::TRUE)));
    assert_eq!(rule.premises(), premises);
    assert_eq!(
        Rule::Instantiate(premises[1], vec![(0, Type::INT)], vec![]).premises(),
        [premises[1]]
    );
}

#[test]
fn errors_read_as_sentences() {
    assert_eq!(Error::Refused("it is wrong").to_string(), "it is wrong");
    assert_eq!(Error::Limit("3 parts").to_string(), "this passes the limit of 3 parts");
}
