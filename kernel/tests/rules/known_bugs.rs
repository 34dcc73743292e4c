//! Kinds of soundness bug that proof checkers have shipped.

use crate::theory::{DIFFERENT, ILL_TYPED, NO_CONTRADICTION, NOT_ITS_OBLIGATION, OUT_OF_SCOPE};
use crate::theory::{Theory, refused};
use excert_kernel::Deduction::{Number, Product, Round, Sharpen};
use excert_kernel::{Error, Function, Head, Kernel, Op, Rule, Term, Type};

const INSIDE_A_FUNCTION: &str = "a data type recurs inside a function type";

#[test]
fn variable_capture() {
    let t = Theory::new();
    let all = "(all i (not (all j (= i j))))";
    let instance = t.infer(Rule::Instantiate(t.assume(all), vec![], t.terms("j")));
    t.gives(instance, "", all, "(not (all k (= j k)))");
    let image = t.substitute(t.term("(fn j i)"), &[], &[(t.term("i"), t.term("j"))]);
    assert_eq!(image, t.parse("(fn k j)"));
}

#[test]
fn type_instantiation_that_merges_two_variables() {
    let t = Theory::new();
    let theorem = t.compute("(= ((if true (fn v:A v:Int) (fn a 0)) a) v:Int)").unwrap();
    let instance = t.infer(Rule::Instantiate(theorem, vec![(0, Type::INT)], vec![]));
    t.gives(instance, "", "", "(= ((if true (fn k v:Int) (fn k 0)) a:Int) v:Int)");
}

#[test]
fn a_free_variable_in_a_definition() {
    let t = Theory::new();
    refused(t.define_granted(&[t.function("i")]), OUT_OF_SCOPE);
}

#[test]
fn a_hidden_type_variable_in_a_definition() {
    let t = Theory::new();
    let (number, plain) = ("(if (all a b (= a b)) 1 0)", || t.function("0"));
    let generic = Function {
        itself: t.term("F:[-> A Int]"),
        other: t.term("G:[-> A Int]"),
        parameters: t.terms("a"),
        metric: vec![],
        ..plain()
    };
    for group in [
        vec![t.function(number)],
        vec![Function { requires: t.term("(all a b (= a b))"), ..plain() }],
        vec![Function { ensures: t.term("(fn k (all a b (= a b)))"), ..plain() }],
        vec![Function { metric: t.terms(number), ..plain() }],
        vec![Function { body: t.term("(size (new0 [List B]))"), ..generic.clone() }],
        vec![generic, plain()],
    ] {
        refused(
            t.define_granted(&group),
            "a definition has a type variable that its signature lacks",
        );
    }
}

#[test]
fn cycles_among_definitions() {
    let t = Theory::new();
    refused(t.make(Op::Defined(t.next_constant().unwrap()), &[], Type::INT), ILL_TYPED);
    refused(t.define_granted(&[t.function("(+ (F n) 1)")]), OUT_OF_SCOPE);
}

/// The two literals are chosen to collide under the kernel's hash.
#[test]
fn a_hash_taken_for_identity() {
    let t = Theory::new();
    let tiny = format!("1/{}r", 1_u64.wrapping_sub(0xf135_7aea_2e62_a9c5));
    let (a, b) = (t.term("0r"), t.term(&tiny));
    assert_eq!(t.sort_key(b), t.sort_key(a), "the hashes no longer collide");
    assert_eq!((t.term("0r"), t.term(&tiny)), (a, b));
    refused(t.compute(&format!("(= 0r {tiny})")), DIFFERENT);
    let [first, twin] = [1, 65].map(|index| t.variable(index, Type::INT).unwrap());
    assert!(!t.occurs(first, twin));
    assert_eq!(t.substitute(twin, &[], &[(first, t.term("0"))]), Ok(twin));
}

#[test]
fn index_overflow() {
    let t = Theory::new();
    assert!(matches!(t.make(Op::Bound(u32::MAX), &[], Type::INT), Err(Error::Limit(_))));
    let last = t.variable(u32::MAX, Type::INT).unwrap();
    assert_eq!(t.free_variables(last), [last]);
    for op in [Op::Is(u32::MAX), Op::Field(1, u32::MAX), Op::Defined(u32::MAX)] {
        refused(t.make(op, &t.terms("l"), Type::BOOL), ILL_TYPED);
    }
    refused(t.arithmetic("", "false", &[Round(usize::MAX)]), "a deduction cites a later one");
}

#[test]
fn a_shadowed_built_in() {
    let t = Theory::new();
    let absolute = Function { itself: t.term("(fn k (abs k))"), ..t.function("-1") };
    refused(t.define_granted(&[absolute]), "distinct variables were expected");
    t.define_granted(&[t.function("0")]).unwrap();
    let again = "(and (all n (=> true (and (= (def1 Int n) 1) true))))";
    t.gives(t.define_granted(&[t.function("1")]), "false", "", again);
}

#[test]
fn negative_data() {
    let t = Theory::new();
    for field in ["[-> A Bool]", "[Set A]", "[List [Set [List A]]]", "[Either Int [-> A Int]]"] {
        refused(t.data(0, &["", field]), INSIDE_A_FUNCTION);
    }
    assert_eq!(t.data(2, &["A [Set B]"]), Ok(3));
    assert_eq!(t.data(0, &["", "[Data3 A Int]"]), Ok(4));
    refused(t.data(0, &["", "[Data3 Int A]"]), INSIDE_A_FUNCTION);
}

#[test]
fn empty_data() {
    let t = Theory::new();
    assert_eq!(t.data(1, &["A", "B B"]), Ok(3));
    for constructors in [&[][..], &["A"], &["Int A", "A"], &["[Either A A]"], &["[Data3 A]"]] {
        refused(t.data(0, constructors), "a data type has no value");
    }
    refused(t.data(1, &["A B"]), "a data type has no value");
}

#[test]
fn infinitely_branching_data() {
    refused(Theory::new().data(0, &["", "[-> Int A]"]), INSIDE_A_FUNCTION);
}

#[test]
fn non_uniform_data() {
    let t = Theory::new();
    refused(t.make_type(Head::Data(3), &t.types("[List A]")), "a data type is not declared");
    refused(
        t.make_type(Head::Variable(1), &t.types("[List A]")),
        "a type has the wrong number of arguments",
    );
}

#[test]
fn a_missing_case() {
    let t = Theory::new();
    assert_eq!(t.data(0, &["", "", ""]), Ok(3));
    let cases = t.infer(Rule::Meaning(t.term("(is0 v:Data3)"))).unwrap();
    let from_cases = |goal| t.infer(Rule::Propagate(vec![cases], t.term(goal)));
    let all = "(or (is2 v:Data3) (is1 v:Data3) (is0 v:Data3))";
    t.gives(from_cases(all), "", "", all);
    refused(from_cases("(or (is0 v:Data3) (is1 v:Data3))"), "unit propagation finds no conflict");
}

#[test]
fn recursion_hidden_in_a_condition_or_an_argument() {
    let t = Theory::new();
    for body in ["(if (= (f n) 0) 1 0)", "(abs (f n))", "(counterexample (fn k (= k (f n))))"] {
        let group = vec![t.function(body)];
        let goal = format!("(=> true (and (= {body} {}) true))", body.replace("(f ", "(g "));
        assert_eq!(t.recursion_obligations(&group).unwrap()[0].goal, t.term(&goal));
        let trivial = t.granted(t.term(&format!("(=> true (and (= {body} {body}) true))")));
        refused(t.infer(Rule::Define(group, vec![trivial])), NOT_ITS_OBLIGATION);
    }
}

#[test]
fn recursion_hidden_in_a_requires() {
    let t = Theory::new();
    let function = Function { requires: t.term("(= (f n) 0)"), ..t.function("1") };
    refused(t.define_granted(&[function]), OUT_OF_SCOPE);
}

#[test]
fn a_metric_that_mentions_its_own_function() {
    let t = Theory::new();
    refused(
        t.define_granted(&[Function { metric: t.terms("(f n)"), ..t.function("1") }]),
        OUT_OF_SCOPE,
    );
}

#[test]
fn a_step_that_cites_itself_or_a_later_one() {
    let t = Theory::new();
    for step in [Round(1), Product(0, 1), Product(2, 0), Sharpen(0, 1), t.sum(&[("1", 1)])] {
        let steps = [step, Number(t.term("0"))];
        refused(t.arithmetic("(< i j)", "false", &steps), "a deduction cites a later one");
    }
}

#[test]
fn an_assumption_that_leaks_from_its_scope() {
    let t = Theory::new();
    let claims = vec![t.claim("", "1", "false"), t.claim("", "0", "false")];
    let hypothesis = t.induction_obligations(&claims).unwrap()[0].hypotheses[1];
    let falls = t.compute("(<= 0 1)").and_then(|a| Ok([a, t.compute("(< 0 1)")?])).unwrap();
    let premises = vec![t.infer(Rule::Assume(hypothesis)).unwrap(), falls[0], falls[1]];
    let proof = t.infer(Rule::Propagate(premises, Term::FALSE)).unwrap();
    let leaked = t.infer(Rule::Induct(claims, vec![proof, proof]));
    refused(leaked, "a proof assumes more than its obligation allows");
}

#[test]
fn x_over_x_and_zero_over_zero() {
    let t = Theory::new();
    for goal in [
        "(= (/ x x) 1r)",
        "(= (/ 0r 0r) 0r)",
        "(= (/ 0r 0r) 1r)",
        "(= (/ 0r x) 0r)",
        "(= (* y (/ x y)) x)",
    ] {
        refused(t.compute(goal), DIFFERENT);
        refused(t.arithmetic("", goal, &[]), NO_CONTRADICTION);
    }
}

#[test]
fn the_signs_of_div_and_mod() {
    let t = Theory::new();
    for (operands, quotient, remainder) in [
        ("7 3", "2", "1"),
        ("-7 3", "-3", "2"),
        ("7 -3", "-3", "-2"),
        ("-7 -3", "2", "-1"),
        ("-6 3", "-2", "0"),
    ] {
        assert_eq!(t.normal_form(t.term(&format!("(div {operands})"))), t.parse(quotient));
        assert_eq!(t.normal_form(t.term(&format!("(mod {operands})"))), t.parse(remainder));
    }
}

#[test]
fn wrong_integer_rounding() {
    let t = Theory::new();
    for given in
        ["(< 0r x)", "(< 0r (/ (real i) 2r))", "(< 0r (* x (real i)))", "(< 0r (^ 1/2r n))"]
    {
        refused(
            t.arithmetic(given, "false", &[Round(0)]),
            "only a bound on an integer can be rounded",
        );
    }
}

#[test]
fn literals_past_two_to_the_53() {
    let t = Theory::new();
    for power in [53, 63, 64, 126] {
        let (literal, next) = (1_i128 << power, (1_i128 << power) + 1);
        refused(t.compute(&format!("(= {literal} {next})")), DIFFERENT);
        assert_eq!(
            t.normal_form(t.term(&format!("(+ (^ 2 {power}) 1)"))),
            t.parse(&next.to_string())
        );
    }
}

#[test]
fn an_unguarded_log2_law() {
    let t = Theory::new();
    let laws = "(= (log2 2r) 1r)
        (all x y (=> (and (< 0r x) (< 0r y)) (= (log2 (* x y)) (+ (log2 x) (log2 y)))))
        (all x y (=> (and (< 0r x) (< x y)) (< (log2 x) (log2 y))))";
    assert_eq!(t.log2_laws().unwrap()[..], t.terms(laws));
    refused(t.compute("(= (log2 2r) 1r)"), DIFFERENT);
}

#[test]
fn an_axiom_lost_on_the_way() {
    let t = Theory::new();
    let (formula, other) = ("(= 0 1)", "(= 1 2)");
    let (axiom, goal) = (t.axiom(formula), t.term(formula));
    for (rule, conclusion) in [
        (Rule::Discharge(goal, axiom), "(=> (= 0 1) (= 0 1))"),
        (Rule::Generalise(t.terms("i"), axiom), "(all i (= 0 1))"),
        (Rule::Instantiate(axiom, vec![(0, Type::INT)], vec![]), formula),
        (Rule::Compute(Some(axiom), Term::FALSE), "false"),
        (Rule::Propagate(vec![axiom, axiom], goal), formula),
        (Rule::Chain(vec![axiom], goal), formula),
        (Rule::Congruence(vec![axiom], goal), formula),
        (Rule::Arithmetic(vec![axiom], Term::FALSE, vec![]), "false"),
        (Rule::Induct(vec![t.claim("", "", formula)], vec![axiom]), "(and (= 0 1))"),
    ] {
        t.gives(t.infer(rule), formula, "", conclusion);
    }
    let both = t.infer(Rule::Chain(vec![axiom, t.axiom(other)], t.term("(= 0 2)")));
    t.gives(both, "(= 0 1) (= 1 2)", "", "(= 0 2)");
}

#[test]
fn a_theorem_of_another_kernel() {
    let (t, other) = (Theory::new(), Theory::new());
    t.axiom("false");
    for foreign in [other.compute("true").unwrap(), other.compute("true").unwrap()] {
        let reason = "a theorem is not this kernel's";
        refused(t.infer(Rule::Compute(Some(foreign), Term::FALSE)), reason);
        refused(t.conclusion(foreign), reason);
        refused(t.hypotheses(foreign), reason);
        refused(t.axioms(foreign), reason);
        refused(t.rule(foreign), reason);
    }
}

/// Each handle is the first that is out of range.
#[test]
fn handles_of_another_kernel() {
    let (kernel, other) = (Kernel::default(), Kernel::new());
    let ty = other.make_type(Head::Variable(0), &[]).unwrap();
    let term = other.variable(0, Type::BOOL).unwrap();
    refused(kernel.variable(0, ty), "a type is not this kernel's");
    refused(kernel.make_type(Head::Function, &[ty, ty]), "a type is not this kernel's");
    refused(kernel.declare_data(0, vec![vec![ty]]), "a type is not this kernel's");
    let reason = "a term is not this kernel's";
    refused(kernel.build(Op::Not, &[term]), reason);
    refused(kernel.normal_form(term), reason);
    refused(kernel.substitute(term, &[], &[]), reason);
    refused(kernel.substitute(Term::TRUE, &[], &[(term, term)]), reason);
    for rule in
        [Rule::Assume(term), Rule::Axiom(term), Rule::Meaning(term), Rule::Compute(None, term)]
    {
        refused(kernel.infer(rule), reason);
    }
    let own = kernel.make_type(Head::Variable(0), &[]).unwrap();
    let beyond = other.make_type(Head::Variable(1), &[]).unwrap();
    refused(kernel.substitute_type(own, &[(0, beyond)]), "a type is not this kernel's");
}
