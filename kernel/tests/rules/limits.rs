//! Each limit from both sides, on the stack that the manual asks for.

use crate::theory::Theory;
use excert_kernel::{Error, Head, Op, Polynomial, Rational, Result, Term, Type};
use num_bigint::BigInt;
use num_rational::BigRational;

fn on_the_stated_stack(test: fn(Theory)) {
    let thread = std::thread::Builder::new().stack_size(64 << 20);
    thread.spawn(move || test(Theory::new())).unwrap().join().unwrap();
}

#[track_caller]
fn passes<T>(result: Result<T>, limit: &'static str) {
    assert_eq!(result.err(), Some(Error::Limit(limit)));
}

fn tower(t: &Theory, op: Op, before: &str, levels: usize, base: &str) -> Result<Term> {
    let before = t.terms(before);
    (0..levels).try_fold(t.term(base), |term, _| t.build(op, &[&before[..], &[term]].concat()))
}

fn unknowns(t: &Theory, count: u32) -> Vec<Term> {
    (0..count).map(|index| t.variable(index, Type::INT).unwrap()).collect()
}

fn sum_of_unknowns(t: &Theory, count: u32) -> Result<Polynomial> {
    Ok((*t.polynomial(t.build(Op::Add, &unknowns(t, count))?)?).clone())
}

#[test]
fn nesting_in_a_term() {
    on_the_stated_stack(|t| {
        let limit = "4,000 levels of nesting in a term";
        passes(tower(&t, Op::Not, "", 4_001, "p"), limit);
        passes(t.parse("#4000"), limit);
        assert_eq!(t.op(t.term("#3999")), Op::Bound(3_999));
        let deep = tower(&t, Op::Apply, "f", 4_000, "i").unwrap();
        assert_eq!(t.normal_form(deep), Ok(deep));
        let image = t.substitute(deep, &[], &[(t.term("i"), t.term("j"))]);
        assert_eq!(image, tower(&t, Op::Apply, "f", 4_000, "j"));
        assert_eq!(t.normal_form(tower(&t, Op::Add, "1", 4_000, "0").unwrap()), t.parse("4000"));
        assert_eq!(t.normal_form(tower(&t, Op::Min, "1", 4_000, "0").unwrap()), t.parse("0"));
        let even = t.constraint(tower(&t, Op::Not, "", 3_998, "(< i j)").unwrap(), true);
        assert_eq!(even.unwrap(), t.constraint(t.term("(< i j)"), true).unwrap());
    });
}

#[test]
fn parts_in_a_type() {
    on_the_stated_stack(|t| {
        let lists = |levels, base| {
            (0..levels).try_fold(t.ty(base), |ty, _| t.make_type(Head::Data(0), &[ty]))
        };
        let deep = lists(3_999, "A").unwrap();
        passes(lists(4_000, "A"), "4,000 parts in a type");
        let half = lists(1_999, "A").unwrap();
        passes(t.make_type(Head::Function, &[half, half]), "4,000 parts in a type");
        assert_eq!(t.substitute_type(deep, &[(0, Type::INT)]), lists(3_999, "Int"));
        assert!(t.match_type(deep, deep, &mut Vec::new()));
        assert_eq!(t.declare_data(0, vec![vec![deep]]), Ok(3));
    });
}

#[test]
fn digits_in_a_number() {
    let (t, limit) = (Theory::new(), "65,536 binary digits in a number");
    let power = |exponent: u32| Rational::from(BigInt::from(1) << exponent);
    let largest = t.number(power(65_535), Type::INT).unwrap();
    passes(t.number(power(65_536), Type::INT), limit);
    passes(t.number(power(65_536).inverse().unwrap(), Type::REAL), limit);
    passes(t.polynomial(t.build(Op::Add, &[largest, largest]).unwrap()), limit);
    // A partial sum counts too, or a long sum of fractions could grow without bound.
    let negative = t.build(Op::Negate, &[largest]).unwrap();
    passes(t.polynomial(t.build(Op::Add, &[largest, largest, negative]).unwrap()), limit);
}

/// Ratios of Fibonacci numbers have the longest continued fractions.
#[test]
fn long_fractions_need_no_deep_stack() {
    let t = Theory::new();
    let (mut a, mut b) = (BigInt::from(1), BigInt::from(1));
    for _ in 0..90_000 {
        (a, b) = (&a + b, a);
    }
    let ratios = [BigRational::new_raw(&a + &b, a.clone()), BigRational::new_raw(a, b)];
    let [later, earlier] = ratios.map(|ratio| t.number(ratio.into(), Type::REAL).unwrap());
    assert_eq!(t.normal_form(t.build(Op::Less, &[earlier, later]).unwrap()), Ok(Term::TRUE));
}

#[test]
fn terms_in_a_polynomial() {
    let t = Theory::new();
    assert_eq!(sum_of_unknowns(&t, 10_000).unwrap().parts().len(), 10_000);
    passes(sum_of_unknowns(&t, 10_001), "10,000 terms in a polynomial");
}

#[test]
fn terms_in_a_product() {
    let (t, limit) = (Theory::new(), "300,000 terms in an expanded product");
    let wide = Polynomial::monomial((BigInt::from(1) << (64 * 300_u32)).into(), &[]);
    assert_eq!(wide.times(&sum_of_unknowns(&t, 1_000).unwrap()).unwrap().parts().len(), 1_000);
    passes(wide.times(&sum_of_unknowns(&t, 1_001).unwrap()), limit);
    // One number times another is bounded by its digits alone.
    let huge = t.normal_form(t.term("(^ 3 9223372036854775807)"));
    passes(huge, "65,536 binary digits in a number");
}

#[test]
fn degree() {
    let t = Theory::new();
    assert_eq!(t.polynomial(t.term("(^ x 1000)")).unwrap().parts()[0].0.len(), 1_000);
    passes(t.polynomial(t.term("(^ x 1001)")), "1,000 on the degree of a polynomial");
}

#[test]
fn exponent() {
    let t = Theory::new();
    assert_eq!(t.normal_form(t.term("(^ -1 9223372036854775807)")), t.parse("-1"));
    passes(t.normal_form(t.term("(^ -1 9223372036854775808)")), "2^63 on an exponent");
}

/// Every table has the same bound, and constructors are the cheapest entries to make.
#[test]
fn entries_in_a_table() {
    let t = Theory::new();
    assert_eq!(t.declare_data(0, vec![vec![]; 7_999_999]), Ok(3));
    passes(t.declare_data(0, vec![vec![]; 8_000_000]), "8,000,000 terms or inferences in one run");
}

#[test]
fn levels_in_a_chain_of_data_types() {
    on_the_stated_stack(|t| {
        let around = |data| vec![vec![t.make_type(Head::Data(data), &t.types("A")).unwrap()]];
        let mut chain = vec![0];
        for place in 0..19_998 {
            chain.push(t.declare_data(1, around(chain[place])).unwrap());
        }
        assert_eq!(t.declare_data(0, around(chain[19_997])), Ok(20_001));
        let too_deep = t.declare_data(0, around(chain[19_998]));
        passes(too_deep, "20,000 levels in one computation");
    });
}

/// Each `if` holds back a reduction, so that a small term unfolds to 2^16 nested calls.
#[test]
fn deep_normal_forms() {
    on_the_stated_stack(|t| {
        let twice = t.term("(fn f (if true (fn i (g (f (f i)))) f))");
        let delayed = t.build(Op::If, &[Term::TRUE, twice, twice]).unwrap();
        let function = (0..16).try_fold(t.term("f"), |f, _| t.apply(delayed, &[f])).unwrap();
        passes(t.normal_form(function), "4,000 levels of nesting in a term");

        let rest = t.term("(new0 [List Int])");
        let cons = |list, _| t.make(Op::Construct(1), &[t.term("i"), list], t.type_of(rest));
        let size = t.build(Op::Size, &[(0..3_990).try_fold(rest, cons).unwrap()]).unwrap();
        assert_eq!(t.normal_form(size), t.parse("3991"));
    });
}

#[test]
fn steps_in_a_substitution() {
    let t = Theory::new();
    let (i, j, k) = (t.term("i"), t.term("j"), t.term("k"));
    let sum = |first, count| t.build(Op::Add, &[vec![first], vec![k; count]].concat()).unwrap();
    // One step for the sum, and one for each of its arguments.
    let renamed = |count| t.substitute(sum(i, count), &[], &[(i, j)]);
    passes(renamed(9_999_999), "10,000,000 steps in one computation");
    assert_eq!(renamed(9_999_998), Ok(sum(j, 9_999_998)));
}
