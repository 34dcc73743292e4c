//! Induction and definitions.

use crate::theory::{ILL_TYPED, NOT_ITS_OBLIGATION, OUT_OF_SCOPE, Theory, UNBOUND, refused};
use excert_kernel::{Deduction, Function, Obligation, Rule};

const DISTINCT: &str = "distinct variables were expected";

#[track_caller]
fn asks(t: &Theory, obligations: Vec<Obligation>, expected: &[(&str, &str)]) {
    let found: Vec<_> = obligations.into_iter().map(|o| (o.hypotheses, o.goal)).collect();
    let expected = expected.iter().map(|(hypotheses, goal)| (t.terms(hypotheses), t.term(goal)));
    assert_eq!(found, expected.collect::<Vec<_>>());
}

#[test]
fn a_metric_falls_lexicographically() {
    let t = Theory::new();
    for (metric, smaller) in [
        ("", "false"),
        ("i", "(and (<= 0 i) (< k i))"),
        ("i j", "(or (and (<= 0 i) (< k i)) (and (= k i) (and (<= 0 j) (< n j))))"),
    ] {
        let obligations = t.induction_obligations(&[t.claim("i j", metric, "(<= i j)")]).unwrap();
        asks(&t, obligations, &[(&format!("(all k n (=> {smaller} (<= k n)))"), "(<= i j)")]);
    }
}

#[test]
fn mutual_claims_compare_as_far_as_both_metrics_go() {
    let t = Theory::new();
    let claims = [t.claim("i", "i", "(< i 1)"), t.claim("j", "j 7", "(< j 2)")];
    let first =
        "(all k (=> (and (<= 0 i) (< k i)) (< k 1))) (all k (=> (and (<= 0 i) (< k i)) (< k 2)))";
    let second = "(all k (=> (and (<= 0 j) (< k j)) (< k 1)))
        (all k (=> (or (and (<= 0 j) (< k j)) (and (= k j) (and (<= 0 7) (< 7 7)))) (< k 2)))";
    asks(&t, t.induction_obligations(&claims).unwrap(), &[(first, "(< i 1)"), (second, "(< j 2)")]);
    let proofs = vec![t.granted(claims[0].formula), t.granted(claims[1].formula)];
    let both = "(and (all i (< i 1)) (all j (< j 2)))";
    t.gives(t.infer(Rule::Induct(claims.to_vec(), proofs)), "false", "", both);
}

#[test]
fn malformed_claims() {
    let t = Theory::new();
    for (parameters, metric, formula, reason) in [
        ("i i", "i", "(< i 0)", DISTINCT),
        ("i 1", "i", "(< i 0)", DISTINCT),
        ("i", "j", "(< i 0)", OUT_OF_SCOPE),
        ("i", "i", "(< i j)", OUT_OF_SCOPE),
        ("i", "#0", "(< i 0)", UNBOUND),
        ("i", "i", "(< i #0)", UNBOUND),
        ("i x", "i x", "(< i 0)", "a metric is made of integers"),
        ("i", "i", "i", ILL_TYPED),
    ] {
        refused(t.induction_obligations(&[t.claim(parameters, metric, formula)]), reason);
    }
}

#[test]
fn induct_discharges_its_own_hypotheses_and_no_others() {
    let t = Theory::new();
    let claim = t.claim("i", "i", "(or true (< i 0))");
    let own = "(all k (=> (and (<= 0 i) (< k i)) (or true (< k 0))))";
    let proof =
        |given: &str| t.infer(Rule::Propagate(t.assume_each(given), claim.formula)).unwrap();
    let induct = |proofs| t.infer(Rule::Induct(vec![claim.clone()], proofs));
    t.gives(induct(vec![proof(own)]), "", "", "(and (all i (or true (< i 0))))");
    refused(induct(vec![]), "each obligation needs one proof");
    refused(induct(vec![proof(own), proof(own)]), "each obligation needs one proof");
    refused(induct(vec![t.compute("true").unwrap()]), NOT_ITS_OBLIGATION);
    let more = proof(&format!("{own} p"));
    refused(induct(vec![more]), "a proof assumes more than its obligation allows");
}

#[test]
fn a_recursive_definition_from_no_axiom() {
    let t = Theory::new();
    let function =
        Function { requires: t.term("(<= 0 n)"), ..t.function("(if (= n 0) 7 (f (- n 1)))") };
    let hypothesis = "(all k (=> (and (<= 0 n) (< k n)) (=> (<= 0 k) (and (= (f k) (g k)) true))))";
    let (left, right) = ("(if (= n 0) 7 (f (- n 1)))", "(if (= n 0) 7 (g (- n 1)))");
    let equal = format!("(= {left} {right})");
    let goal = format!("(=> (<= 0 n) (and {equal} true))");
    let group = vec![function];
    asks(&t, t.recursion_obligations(&group).unwrap(), &[(hypothesis, &goal)]);

    let infer = |rule| t.infer(rule).unwrap();
    let follows = |premises, goal: &str| infer(Rule::Propagate(premises, t.term(goal)));
    let chain = |premises| infer(Rule::Chain(premises, t.term(&equal)));
    let branch = |case: &str, body: &str, value: &str| {
        let premises = vec![t.assume(case), infer(Rule::Meaning(t.term(body)))];
        follows(premises, &format!("(= {body} {value})"))
    };
    let (zero, more) = ("(= n 0)", "(not (= n 0))");
    let base = chain(vec![branch(zero, left, "7"), branch(zero, right, "7")]);
    let steps = [Deduction::Sharpen(1, 2), Deduction::Round(3), t.sum(&[("1", 0), ("1", 4)])];
    let premises = vec![
        t.arithmetic("(<= 0 n) (not (= n 0))", "(<= 0 (- n 1))", &steps).unwrap(),
        follows(
            vec![t.assume("(<= 0 n)"), t.arithmetic("", "(< (- n 1) n)", &[]).unwrap()],
            "(and (<= 0 n) (< (- n 1) n))",
        ),
        infer(Rule::Instantiate(t.assume(hypothesis), vec![], t.terms("(- n 1)"))),
    ];
    let calls = follows(premises, "(= (f (- n 1)) (g (- n 1)))");
    let step =
        chain(vec![branch(more, left, "(f (- n 1))"), calls, branch(more, right, "(g (- n 1))")]);
    let cases = [(zero, base), (more, step)]
        .map(|(case, proof)| infer(Rule::Discharge(t.term(case), proof)));
    let body = follows(cases.to_vec(), &format!("(and {equal} true)"));
    let proof = infer(Rule::Discharge(t.term("(<= 0 n)"), body));

    refused(t.infer(Rule::Define(group.clone(), vec![])), "each obligation needs one proof");
    refused(t.infer(Rule::Define(group.clone(), vec![body])), NOT_ITS_OBLIGATION);
    assert_eq!(t.next_constant(), Ok(0));
    let specification = "(and (all n (=> (<= 0 n)
        (and (= (def0 Int n) (if (= n 0) 7 (def0 Int (- n 1)))) true))))";
    t.gives(t.infer(Rule::Define(group, vec![proof])), "", "", specification);
    assert_eq!(t.next_constant(), Ok(1));
}

#[test]
fn mutual_definitions_with_ensures() {
    let t = Theory::new();
    let first = Function { ensures: t.term("(fn k (< n k))"), ..t.function("(F n)") };
    let second = Function { itself: t.term("F"), other: t.term("G"), ..t.function("(f (F 0))") };
    let hypotheses =
        "(all k (=> (and (<= 0 n) (< k n)) (=> true (and (= (f k) (g k)) (< k (f k))))))
        (all k (=> (and (<= 0 n) (< k n)) (=> true (and (= (F k) (G k)) true))))";
    let group = [first, second];
    let expected = [
        (hypotheses, "(=> true (and (= (F n) (G n)) (< n (F n))))"),
        (hypotheses, "(=> true (and (= (f (F 0)) (g (G 0))) true))"),
    ];
    asks(&t, t.recursion_obligations(&group).unwrap(), &expected);
    let specifications =
        "(and (all n (=> true (and (= (def0 Int n) (def1 Int n)) (< n (def0 Int n)))))
        (all n (=> true (and (= (def1 Int n) (def0 Int (def1 Int 0))) true))))";
    t.gives(t.define_granted(&group), "false", "", specifications);
}

#[test]
fn malformed_functions() {
    let t = Theory::new();
    let plain = || t.function("0");
    for (function, reason) in [
        (t.function("(g n)"), OUT_OF_SCOPE),
        (t.function("#0"), UNBOUND),
        (t.function("0r"), ILL_TYPED),
        (Function { other: t.term("f"), ..plain() }, DISTINCT),
        (Function { itself: t.term("(fn k k)"), ..plain() }, DISTINCT),
        (Function { other: t.term("P"), ..plain() }, ILL_TYPED),
        (Function { parameters: t.terms("x"), ..plain() }, ILL_TYPED),
        (Function { requires: t.term("n"), ..plain() }, ILL_TYPED),
        (Function { ensures: t.term("true"), ..plain() }, ILL_TYPED),
        (Function { ensures: t.term("(fn k (= k (f 0)))"), ..plain() }, OUT_OF_SCOPE),
    ] {
        refused(t.recursion_obligations(&[function]), reason);
    }
    refused(t.recursion_obligations(&[plain(), plain()]), DISTINCT);
}

#[test]
fn a_constant_is_used_at_instances_of_its_signature() {
    let t = Theory::new();
    let identity = Function {
        itself: t.term("f:[-> A A]"),
        other: t.term("g:[-> A A]"),
        parameters: t.terms("a"),
        metric: vec![],
        ensures: t.term("(fn b true)"),
        ..t.function("a")
    };
    let specification = "(and (all a (=> true (and (= (def0 A a) a) true))))";
    t.gives(t.define_granted(&[identity]), "false", "", specification);
    assert_eq!(t.type_of(t.term("(def0 [List Int] l)")), t.ty("[List Int]"));
    for call in ["(def0 Real i)", "(def0 Int)", "(def0 Int i i)", "(def1 Int i)"] {
        refused(t.parse(call), ILL_TYPED);
    }
}
