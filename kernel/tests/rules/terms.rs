//! Typing, binding and substitution.

use crate::theory::{ILL_TYPED, Theory, UNBOUND, refused, words};
use excert_kernel::{Head, Op, Term, Type};

/// Each operation on every list of up to three arguments: only the listed ones are well typed.
#[test]
fn typing() {
    let t = Theory::new();
    let pool = ["p", "i", "x", "f", "P", "l"];
    let mut lists = vec![String::new()];
    for place in 0..1 + 6 + 36 {
        lists.extend(pool.map(|last| format!("{}{last}", lists[place])));
    }
    let (connective, ring) = (">p p>p pp>p ppp>p", "i>i ii>i iii>i x>x xx>x xxx>x");
    let relation = "pp>p ii>p xx>p ff>p PP>p ll>p";
    let choice = "pp>p ii>i xx>x ff>f PP>P ll>l";
    for (op, signatures) in [
        (Op::Truth(true), ">p"),
        (Op::Not, "p>p"),
        (Op::And, connective),
        (Op::Or, connective),
        (Op::Implies, "pp>p"),
        (Op::Equal, relation),
        (Op::If, "ppp>p pii>i pxx>x pff>f pPP>P pll>l"),
        (Op::Apply, "fi>i Pi>p"),
        (Op::Forall, "P>p"),
        (Op::Counterexample, "P>i"),
        (Op::ToReal, "i>x"),
        (Op::Add, ring),
        (Op::Multiply, ring),
        (Op::Subtract, "ii>i xx>x"),
        (Op::Min, choice),
        (Op::Max, choice),
        (Op::Negate, "i>i x>x"),
        (Op::Abs, "i>i x>x"),
        (Op::Divide, "xx>x"),
        (Op::Quotient, "ii>i"),
        (Op::Remainder, "ii>i"),
        (Op::Power, "ii>i xi>x"),
        (Op::Log2, "x>x"),
        (Op::Less, relation),
        (Op::AtMost, relation),
        (Op::Size, "p>i i>i x>i f>i P>i l>i"),
        (Op::Is(1), "l>p"),
        (Op::Is(2), ""),
        (Op::Field(1, 0), "l>i"),
        (Op::Field(1, 1), "l>l"),
        (Op::Field(1, 2), ""),
        (Op::Field(0, 0), ""),
        (Op::Field(2, 0), ""),
    ] {
        for list in &lists {
            let arguments: Vec<_> = list.chars().map(|name| t.term(&name.to_string())).collect();
            let result =
                words(signatures).into_iter().find_map(|s| s.strip_prefix(&format!("{list}>")));
            let built = t.build(op, &arguments);
            let expected = result.map(|name| t.type_of(t.term(name)));
            assert_eq!(built.ok().map(|term| t.type_of(term)), expected, "{op:?} {list}");
            for ty in [Type::BOOL, Type::INT, Type::REAL] {
                let made = t.make(op, &arguments, ty).ok();
                assert_eq!(made, built.ok().filter(|_| expected == Some(ty)), "{op:?} {list}");
            }
        }
    }
}

#[test]
fn terms_that_need_their_type_given() {
    let t = Theory::new();
    let make = |op, arguments, ty| t.make(op, &t.terms(arguments), t.ty(ty));
    assert_eq!(make(Op::Lambda, "(+ #0 1)", "[-> Int Int]"), t.parse("(fn i (+ i 1))"));
    assert_eq!(make(Op::Lambda, "1", "[-> Real Int]"), t.parse("(fn x 1)"));
    assert_eq!(t.op(make(Op::Lambda, "#1", "[-> Real Int]").unwrap()), Op::Lambda);
    let inner = make(Op::Lambda, "(+ #0 #1)", "[-> Int Int]").unwrap();
    refused(t.make(Op::Lambda, &[inner], t.ty("[-> Real [-> Int Int]]")), ILL_TYPED);
    let outer = t.make(Op::Lambda, &[inner], t.ty("[-> Int [-> Int Int]]"));
    assert_eq!(outer, t.parse("(fn i j (+ j i))"));
    for (op, arguments, ty) in [
        (Op::Lambda, "#0", "[-> Real Int]"),
        (Op::Lambda, "#0", "[-> Int Real]"),
        (Op::Lambda, "#0", "Int"),
        (Op::Lambda, "1 1", "[-> Int Int]"),
        (Op::Variable(0), "i", "Int"),
        (Op::Bound(0), "i", "Int"),
        (Op::Number(0), "i", "Int"),
        (Op::Construct(0), "i", "[List Int]"),
        (Op::Construct(1), "x l", "[List Int]"),
        (Op::Construct(1), "i", "[List Int]"),
    ] {
        refused(make(op, arguments, ty), ILL_TYPED);
    }
    refused(t.parse("(all i i)"), ILL_TYPED);
    refused(t.parse("(fn i #0)"), UNBOUND);
    refused(t.parse("(fn 1 i)"), "a variable was expected");
}

#[test]
fn alpha_beta_and_eta() {
    let t = Theory::new();
    for (a, b, same) in [
        ("(fn i (+ i k))", "(fn j (+ j k))", true),
        ("(fn i j i)", "(fn i j j)", false),
        ("(fn i i i)", "(fn i j j)", true),
        ("((fn i j (- i j)) 1 2)", "(- 1 2)", true),
        ("((fn f i (f (f i))) (fn j (+ j 1)))", "(fn i (+ (+ i 1) 1))", true),
        ("(fn k ((fn i j (- (- i j) k)) k))", "(fn k j (- (- k j) k))", true),
        ("((fn i j (- i j)) #0 #3)", "(- #0 #3)", true),
        ("((fn f j k (- (f j) k)) (h #2) 1 2)", "(- (h #2 1) 2)", true),
        ("(fn n ((fn h j (h j 0)) (fn i k (h (- i k) n))))", "(fn n j (h (- j 0) n))", true),
        ("(fn i (f i))", "f", true),
        ("(fn i j (h i j))", "h", true),
        ("(fn i j (h j i))", "h", false),
        ("(fn i j (f i))", "(fn i f)", false),
        ("((fn i (h i i)) 1)", "(h 1 1)", true),
    ] {
        assert_eq!(t.term(a) == t.term(b), same, "{a} and {b}");
    }
    assert_eq!(t.op(t.term("(fn i (h i i))")), Op::Lambda);
    assert_eq!(t.op(t.term("(fn i (f 1))")), Op::Lambda);
    assert_eq!(t.op(t.term("(fn i (div 1 i))")), Op::Lambda);
}

#[test]
fn substitution() {
    let t = Theory::new();
    let pair = |from, to| (t.term(from), t.term(to));
    let swap = [pair("i", "j"), pair("j", "i")];
    assert_eq!(t.substitute(t.term("(+ i j k)"), &[], &swap), t.parse("(+ j i k)"));
    let twins = [pair("v:Int", "1"), pair("v:Real", "2r")];
    assert_eq!(t.substitute(t.term("(^ v:Real v:Int)"), &[], &twins), t.parse("(^ 2r 1)"));
    let generic = t.term("(and (= a b) (all v:A (= v:A a)))");
    let instance = t.substitute(generic, &[(0, Type::INT)], &[pair("a", "1")]);
    assert_eq!(instance, t.parse("(and (= 1 b:Int) (all i (= i 1)))"));
    refused(t.substitute(generic, &[], &[pair("a", "1")]), "a variable's value has the wrong type");
    refused(t.substitute(generic, &[], &[pair("1", "2")]), "a variable was expected");
}

#[test]
fn reading_terms() {
    let t = Theory::new();
    let term = t.term("(and (< i (+ j 1)) (all k (< i k)))");
    assert_eq!([t.op(Term::TRUE), t.op(Term::FALSE)], [Op::Truth(true), Op::Truth(false)]);
    assert_eq!(t.build(Op::Truth(false), &[]), Ok(Term::FALSE));
    assert_eq!(*t.arguments(t.term("(- i j)")), t.terms("i j"));
    assert_eq!(t.free_variables(term), t.terms("i j"));
    assert_eq!(t.free_variables(t.term("(+ i i)")), t.terms("i"));
    let sum = t.term("(+ i (neg j) i k)");
    assert_eq!(t.subterms(sum, |part| t.op(part) != Op::Negate), t.terms("(+ i (neg j) i k) i k"));
    for (part, occurs) in
        [("i", true), ("1", true), ("(+ j 1)", true), ("k", false), ("(+ i 1)", false)]
    {
        assert_eq!(t.occurs(t.term(part), term), occurs, "{part}");
    }
    assert!(t.occurs(term, term) && t.is_closed(term) && !t.is_closed(t.term("(+ #0 1)")));
}

#[test]
fn a_binder_is_found_under_other_binders() {
    let t = Theory::new();
    let inner = t.make(Op::Lambda, &t.terms("#1"), t.ty("[-> Bool Int]")).unwrap();
    let outer = |ty: &str| t.make(Op::Lambda, &[inner], t.ty(ty));
    assert_eq!(outer("[-> Int [-> Bool Int]]"), t.parse("(fn i p i)"));
    refused(outer("[-> Real [-> Bool Int]]"), ILL_TYPED);
    // The function depends on `i`, so eta does not apply.
    let kept = t.term("(fn i (v:[-> [-> Bool Int] [-> Int Int]] (fn p i) i))");
    assert_eq!((t.op(kept), t.is_closed(kept)), (Op::Lambda, true));
}

/// Written out, the body has 2^60 parts.
#[test]
fn a_shared_part_is_searched_once_for_a_binder() {
    let t = Theory::new();
    let doubled = |base| (0..60).fold(t.term(base), |a, _| t.build(Op::Add, &[a, a]).unwrap());
    let function = t.make(Op::Lambda, &[doubled("#0")], t.ty("[-> Int Int]")).unwrap();
    assert_eq!(t.apply(function, &t.terms("i")), Ok(doubled("i")));
}

#[test]
fn a_term_moved_under_a_binder_keeps_its_own_binders() {
    let t = Theory::new();
    let function = |from, to| t.make_type(Head::Function, &[from, to]).unwrap();
    let unary = function(Type::INT, Type::INT);
    let [x, y, z] = [900, 901, 902].map(|index| t.variable(index, Type::INT).unwrap());
    let (g, h) =
        (t.variable(903, unary).unwrap(), t.variable(904, function(unary, unary)).unwrap());
    let lambda = |variables: &[_], body| t.lambda(variables, body).unwrap();
    let apply = |function, argument| t.apply(function, &[argument]).unwrap();
    let two = |op, a, b| t.build(op, &[a, b]).unwrap();

    let term = lambda(&[y], apply(h, lambda(&[x], two(Op::Subtract, x, y))));
    let seven = t.term("7");
    let image = lambda(&[g, z], two(Op::Multiply, apply(g, seven), z));
    let expected = lambda(&[y, z], two(Op::Multiply, two(Op::Subtract, seven, y), z));
    assert_eq!(t.substitute(term, &[], &[(h, image)]), Ok(expected));
}
