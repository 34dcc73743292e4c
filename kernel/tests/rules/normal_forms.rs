//! Normal forms and polynomials.

use crate::theory::{ILL_TYPED, Theory, rational, refused};
use excert_kernel::{Op, Polynomial, Rational, Type};

#[test]
fn exact_normal_forms() {
    let t = Theory::new();
    for row in [
        "(+ 1 2 3) 6",
        "(- 1 3) -2",
        "(neg 2) -2",
        "(* 2 3 4) 24",
        "(/ 3r -6r) -1/2r",
        "(real 2) 2r",
        "(- i i) 0",
        "(* 0r x) 0r",
        "(* 1 (+ i 0)) i",
        "(real (+ i 0)) (real i)",
        "(^ 0 0) 1",
        "(^ x 0) 1r",
        "(^ x (- 2 1)) x",
        "(^ i 3) (* i i i)",
        "(^ -2 5) -32",
        "(^ 2/3r 6) 64/729r",
        "(min 1 2) 1",
        "(max 1 2) 2",
        "(abs -2) 2",
        "(abs 2r) 2r",
        "(min x y) (if (<= x y) x y)",
        "(max x y) (if (<= x y) y x)",
        "(if true p q) p",
        "(if false p q) q",
        "(if (< 1 2) i j) i",
        "((if true (fn i (+ i 1)) f) 2) 3",
        "(not true) false",
        "(not false) true",
        "(=> true p) p",
        "(=> p true) (=> p true)",
        "(and true p) p",
        "(and p true) p",
        "(and true p q) (and true p q)",
        "(or false p) p",
        "(or p false) p",
        "(or true p) (or true p)",
        "(= l l) true",
        "(= 1 2) false",
        "(< 1 2) true",
        "(< 2 2) false",
        "(< 3 2) false",
        "(<= 1 2) true",
        "(<= 2 2) true",
        "(<= 3 2) false",
        "(is0 nil) true",
        "(is1 nil) false",
        "(field1.0 (cons i l)) i",
        "(field1.1 (cons i l)) l",
        "(size nil) 1",
        "(size (cons i (cons j nil))) 3",
        "(size (cons nil (new0 [List [List Int]]))) 3",
        "(size i) 0",
        "(size p) 0",
        "(size v:[-> Int [List Int]]) 0",
        "(fn i (f (+ i 0))) f",
        "(all i (P (- i i))) (all i (P 0))",
        "(= (real i) 2r) (= i 2)",
        "(< (real i) (real j)) (< i j)",
        "(<= (real i) (real j)) (<= i j)",
        "(if p (real i) 2r) (real (if p i 2))",
        "(^ (real i) n) (real (^ i n))",
    ] {
        let [term, normal] = t.terms(row)[..] else { panic!("{row}") };
        assert_eq!(t.normal_form(term), Ok(normal), "{row}");
        assert_eq!(t.normal_form(term), Ok(normal), "{row}, from the cache");
    }
}

#[test]
fn terms_that_are_left_alone() {
    let t = Theory::new();
    for term in [
        "(/ x y)",
        "(/ 1r 0r)",
        "(div 1 0)",
        "(mod 1 0)",
        "(div i 2)",
        "(^ 2 -1)",
        "(^ x n)",
        "(log2 2r)",
        "(not p)",
        "(= i j)",
        "(if p i j)",
        "(is0 l)",
        "(field1.0 nil)",
        "(field0.0 (new1 [Either Int Int] 5))",
        "(size l)",
        "(size a)",
        "(< (real i) 1/2r)",
        "(< (real i) x)",
        "(if p 1r x)",
    ] {
        assert_eq!(t.normal_form(t.term(term)), Ok(t.term(term)), "{term}");
    }
}

#[test]
fn equal_polynomials_have_one_normal_form() {
    let t = Theory::new();
    for row in [
        "(^ (+ x y) 2) (+ (* y y) (* 2r y x) (* x x))",
        "(/ x (+ 1r 1r)) (* 1/2r x)",
        "(real (* i (+ j 1))) (+ (real i) (* (real j) (real i)))",
        "(abs x) (if (<= 0r x) x (- 0r x))",
        "(size (cons i l)) (+ (size l) 1)",
    ] {
        let [a, b] = t.terms(row)[..] else { panic!("{row}") };
        assert_eq!(t.normal_form(a).unwrap(), t.normal_form(b).unwrap(), "{row}");
    }
}

#[test]
fn the_order_of_a_sum_does_not_depend_on_what_was_made_first() {
    let order = |first| {
        let t = Theory::new();
        t.terms(first);
        let parts = t.arguments(t.normal_form(t.term("(+ i j k n 5)")).unwrap());
        assert!(parts.is_sorted_by(|&a, &b| t.sort_key(a) < t.sort_key(b)));
        parts.iter().map(|&part| t.value(part).is_none().then(|| t.op(part))).collect::<Vec<_>>()
    };
    assert_eq!(order("i j k n 5"), order("9 5 n k j i"));
}

#[test]
fn polynomials() {
    let t = Theory::new();
    let (i, j) = (t.term("i"), t.term("j"));
    let of = |text| t.polynomial(t.term(text)).unwrap();
    let parts = [(Default::default(), rational("-3")), ([i, j][..].into(), rational("2"))];
    assert_eq!(of("(- (* j 2 i) 3)").parts(), parts);
    assert_eq!(Polynomial::monomial(2.into(), &[j, i]).parts(), &parts[1..]);
    assert_eq!(Polynomial::monomial(Rational::ZERO, &[i]), Polynomial::default());
    for (text, constant, part, integral) in [
        ("0", true, "0", true),
        ("1/2r", true, "1/2", false),
        ("(* 2 i)", false, "0", true),
        ("(+ (real i) 3r)", false, "3", true),
        ("(+ (* x (real i)) 3r)", false, "3", false),
    ] {
        assert_eq!(of(text).as_constant(), constant.then(|| rational(part)), "{text}");
        assert_eq!(of(text).constant_part(), rational(part), "{text}");
        assert_eq!(t.is_integral(&of(text)), integral, "{text}");
    }
    refused(t.polynomial(t.term("p")), "a number was expected");
    refused(t.polynomial_term(&of("x"), Type::INT), ILL_TYPED);
    refused(t.polynomial_term(&of("i"), Type::BOOL), ILL_TYPED);
    refused(t.polynomial_term(&of("1/2r"), Type::INT), ILL_TYPED);
    assert_eq!(t.op(t.polynomial_term(&of("(+ i j)"), Type::REAL).unwrap()), Op::Add);
}

/// The search follows this order, so a key that moved with the platform or with a dependency could
/// change a verdict.
#[test]
fn the_keys_that_order_terms_are_fixed() {
    let t = Theory::new();
    let keys = ["i", "-5", "(+ i 5)", "(^ 2 70)", "(- 0 (^ 2 70))"]
        .map(|text| t.sort_key(t.normal_form(t.term(text)).unwrap()));
    assert_eq!(
        keys,
        [
            15538247772382037249,
            4889599979941503576,
            11246659209187814107,
            8318632906720089769,
            17062269399509743640
        ]
    );
}

/// A theorem that is proved alone must be searched for as it is in its whole file.
#[test]
fn keys_do_not_depend_on_what_else_was_declared() {
    let keys = |others: usize| {
        let t = Theory::new();
        for _ in 0..others {
            t.data(0, &["Real [List Real]"]).unwrap();
            t.define_granted(&[t.function("(+ n 1)")]).unwrap();
        }
        let data = t.data(0, &["", "Int"]).unwrap();
        t.define_granted(&[t.function("(+ n 2)")]).unwrap();
        let terms = [format!("(new1 Data{data} i)"), format!("(def{others} Int i)"), "nil".into()];
        terms.map(|text| t.sort_key(t.term(&text)))
    };
    assert_eq!(keys(0), keys(3));
    let t = Theory::new();
    assert_ne!(t.sort_key(t.term("i")), t.sort_key(t.term("i:Real")));
}

#[test]
fn constants_with_one_key_stay_apart_and_their_sum_has_one_normal_form() {
    let t = Theory::new();
    for body in ["(+ n 1)", "(+ n 1)", "(+ n 2)"] {
        t.define_granted(&[t.function(body)]).unwrap();
    }
    let key = |constant| t.sort_key(t.term(&format!("(def{constant} Int i)")));
    assert!(key(0) == key(1) && key(1) != key(2));
    assert!(t.compute("(= (def0 Int i) (def1 Int i))").is_err());
    t.compute("(= (+ (def0 Int i) (def1 Int i)) (+ (def1 Int i) (def0 Int i)))").unwrap();
}
