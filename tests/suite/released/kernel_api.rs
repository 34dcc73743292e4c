//! A caller of the crate `excert-kernel`, as the release offered it. No type there is
//! `#[non_exhaustive]`, so a caller may match with no wildcard and build a struct by its fields.

use super::implement;
use excert_kernel::{
    Claim, Constraint, Deduction, Error, Function, Head, Kernel, List, Monomial, Obligation, Op,
    Polynomial, Rational, Result, Rule, Sign, Term, Theorem, Type,
};
use num_bigint::BigInt;
use num_rational::BigRational;
use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Deref;
use std::rc::Rc;

implement!(Term, Type, Theorem, Op, Head, Sign => Copy + Debug + Eq + Hash + Send + Sync);
implement!(Term, Type, Theorem, Rational, List<Term> => Ord);
implement!(Term, Type, Kernel, Polynomial, List<Term> => Default);
implement!(Rule, Claim, Function, Obligation, Deduction, Rational => Clone + Debug + Send + Sync);
implement!(Deduction => Eq);
implement!(Constraint, Polynomial, Rational, List<Term> => Clone + Debug + Eq + Hash);
implement!(Rational => Display + From<i64> + From<BigInt> + From<BigRational>);
implement!(List<u8> => Deref<Target = [u8]> + FromIterator<u8> + for<'a> From<&'a [u8]>);
implement!(Error => Copy + Eq + std::error::Error + Send + Sync + 'static);

type Types = [(u32, Type)];
type Instance = Vec<(u32, Type)>;
type Filter = Box<dyn Fn(Term) -> bool>;
type Images = [(Term, Term)];
type TakeClause = Box<dyn FnMut(&[(Term, bool)])>;
type Parts = (Head, List<Type>);
type Summands = Vec<(Rational, &'static Polynomial)>;

/// Compiles only if each item has the type.
macro_rules! typed {
    ($($item:path: $ty:ty;)+) => { $(const _: $ty = $item;)+ };
}

typed! {
    Kernel::new: fn() -> Kernel;

    Kernel::make_type: fn(&Kernel, Head, &[Type]) -> Result<Type>;
    Kernel::type_parts: fn(&Kernel, Type) -> Parts;
    Kernel::function_parts: fn(&Kernel, Type) -> Option<(Type, Type)>;
    Kernel::substitute_type: fn(&Kernel, Type, &Types) -> Result<Type>;
    Kernel::match_type: fn(&Kernel, Type, Type, &mut Instance) -> bool;
    Kernel::type_variables: fn(&Kernel, Type) -> Vec<u32>;
    Kernel::declare_data: fn(&Kernel, u16, Vec<Vec<Type>>) -> Result<u32>;
    Kernel::constructor_count: fn(&Kernel, Type) -> u32;
    Kernel::field_types: fn(&Kernel, Type, u32) -> Result<List<Type>>;

    Kernel::make: fn(&Kernel, Op, &[Term], Type) -> Result<Term>;
    Kernel::build: fn(&Kernel, Op, &[Term]) -> Result<Term>;
    Kernel::variable: fn(&Kernel, u32, Type) -> Result<Term>;
    Kernel::number: fn(&Kernel, Rational, Type) -> Result<Term>;
    Kernel::lambda: fn(&Kernel, &[Term], Term) -> Result<Term>;
    Kernel::forall: fn(&Kernel, &[Term], Term) -> Result<Term>;
    Kernel::apply: fn(&Kernel, Term, &[Term]) -> Result<Term>;
    Kernel::substitute: fn(&Kernel, Term, &Types, &Images) -> Result<Term>;
    Kernel::value: fn(&Kernel, Term) -> Option<Rational>;
    Kernel::op: fn(&Kernel, Term) -> Op;
    Kernel::arguments: fn(&Kernel, Term) -> List<Term>;
    Kernel::type_of: fn(&Kernel, Term) -> Type;
    Kernel::is_closed: fn(&Kernel, Term) -> bool;
    Kernel::sort_key: fn(&Kernel, Term) -> u64;
    Kernel::subterms: fn(&Kernel, Term, Filter) -> Vec<Term>;
    Kernel::free_variables: fn(&Kernel, Term) -> Vec<Term>;
    Kernel::occurs: fn(&Kernel, Term, Term) -> bool;
    Kernel::clauses: fn(&Kernel, Term, bool, TakeClause);

    Kernel::normal_form: fn(&Kernel, Term) -> Result<Term>;
    Kernel::polynomial: fn(&Kernel, Term) -> Result<Rc<Polynomial>>;
    Kernel::is_integral: fn(&Kernel, &Polynomial) -> bool;
    Kernel::polynomial_term: fn(&Kernel, &Polynomial, Type) -> Result<Term>;
    Kernel::constraint: fn(&Kernel, Term, bool) -> Result<Constraint>;
    Kernel::log2_laws: fn(&Kernel) -> Result<[Term; 3]>;

    Kernel::infer: fn(&Kernel, Rule) -> Result<Theorem>;
    Kernel::conclusion: fn(&Kernel, Theorem) -> Result<Term>;
    Kernel::hypotheses: fn(&Kernel, Theorem) -> Result<List<Term>>;
    Kernel::axioms: fn(&Kernel, Theorem) -> Result<List<Term>>;
    Kernel::rule: fn(&Kernel, Theorem) -> Result<Rule>;
    Kernel::induction_obligations: fn(&Kernel, &[Claim]) -> Result<Vec<Obligation>>;
    Kernel::recursion_obligations: fn(&Kernel, &[Function]) -> Result<Vec<Obligation>>;
    Kernel::next_constant: fn(&Kernel) -> Result<u32>;
    Rule::premises: fn(&Rule) -> &[Theorem];

    Term::TRUE: Term;
    Term::FALSE: Term;
    Term::truth: fn(bool) -> Term;
    Type::BOOL: Type;
    Type::INT: Type;
    Type::REAL: Type;
    Type::is_number: fn(Type) -> bool;
    Sign::times: fn(Sign, Sign) -> Sign;
    Sign::plus: fn(Sign, Sign) -> Sign;
    Sign::of: fn(&Rational) -> Sign;
    Constraint::is_absurd: fn(&Constraint) -> bool;

    Rational::ZERO: Rational;
    Rational::ONE: Rational;
    Rational::to_big: fn(&Rational) -> BigRational;
    Rational::to_i64: fn(&Rational) -> Option<i64>;
    Rational::sign: fn(&Rational) -> Ordering;
    Rational::is_zero: fn(&Rational) -> bool;
    Rational::is_integer: fn(&Rational) -> bool;
    Rational::floor: fn(&Rational) -> Rational;
    Rational::inverse: fn(&Rational) -> Option<Rational>;
    Rational::bits: fn(&Rational) -> u64;

    Polynomial::monomial: fn(Rational, &[Term]) -> Polynomial;
    Polynomial::parts: fn(&Polynomial) -> &[(Monomial, Rational)];
    Polynomial::as_constant: fn(&Polynomial) -> Option<Rational>;
    Polynomial::constant_part: fn(&Polynomial) -> Rational;
    Polynomial::combine: fn(Summands) -> Result<Polynomial>;
    Polynomial::times: fn(&Polynomial, &Polynomial) -> Result<Polynomial>;
    Polynomial::power: fn(&Polynomial, u64) -> Result<Polynomial>;
}

const _: fn(Monomial) -> List<Term> = |factors| factors;
const _: fn(Result<()>) -> std::result::Result<(), Error> = |result| result;

/// Compiles only if the enum has just these variants, with these fields.
macro_rules! variants {
    ($kind:ident: $($variant:ident $(($($field:ty),+))?),+) => {
        const _: fn($kind) = |value| match value {
            $($kind::$variant { .. } => {})+
        };
        $($(const _: fn($($field),+) -> $kind = $kind::$variant;)?)+
        $(variants!(@bare $kind::$variant $(($($field),+))?);)+
    };
    (@bare $kind:ident::$variant:ident) => { const _: $kind = $kind::$variant; };
    (@bare $kind:ident::$variant:ident $fields:tt) => {};
}

variants!(Error: Refused(&'static str), Limit(&'static str));
variants!(Head: Bool, Int, Real, Variable(u32), Function, Data(u32));
variants!(Sign: Zero, Positive, NonNegative, NonZero, Any);
variants!(Deduction:
    Number(Term), Sum(Vec<(Term, usize)>), Product(usize, usize), Sharpen(usize, usize),
    Round(usize)
);
variants!(Op:
    Variable(u32), Bound(u32), Lambda, Apply, Defined(u32), Truth(bool), Not, And, Or, Implies,
    Equal, If, Forall, Counterexample, Number(u32), ToReal, Add, Multiply, Subtract, Negate, Divide,
    Quotient, Remainder, Power, Min, Max, Abs, Log2, Less, AtMost, Construct(u32), Is(u32),
    Field(u32, u32), Size
);
variants!(Rule:
    Assume(Term), Discharge(Term, Theorem), Generalise(Vec<Term>, Theorem),
    Instantiate(Theorem, Vec<(u32, Type)>, Vec<Term>), Compute(Option<Theorem>, Term),
    Propagate(Vec<Theorem>, Term), Chain(Vec<Theorem>, Term), Congruence(Vec<Theorem>, Term),
    Arithmetic(Vec<Theorem>, Term, Vec<Deduction>), Meaning(Term),
    Induct(Vec<Claim>, Vec<Theorem>), Define(Vec<Function>, Vec<Theorem>), Axiom(Term)
);

#[test]
fn a_caller_proves_that_a_square_is_not_negative() -> Result<()> {
    let kernel = Kernel::new();
    let (x, zero) = (kernel.variable(0, Type::REAL)?, kernel.number(0.into(), Type::REAL)?);
    let goal = kernel.build(Op::AtMost, &[zero, kernel.build(Op::Multiply, &[x, x])?])?;
    let polynomial = Polynomial::monomial(Rational::ONE, &[x, x]);
    assert_eq!(kernel.constraint(goal, true)?, Constraint { polynomial, sign: Sign::NonNegative });

    let one = kernel.number(1.into(), Type::REAL)?;
    let sum = Deduction::Sum(vec![(one, 0), (one, 2)]);
    let witness = vec![Deduction::Number(x), Deduction::Product(1, 1), sum];
    let proved = kernel.infer(Rule::Arithmetic(vec![], goal, witness))?;
    let general = kernel.infer(Rule::Generalise(vec![x], proved))?;
    assert_eq!(kernel.conclusion(general)?, kernel.forall(&[x], goal)?);
    assert!(kernel.hypotheses(general)?.is_empty() && kernel.axioms(general)?.is_empty());
    assert!(matches!(kernel.infer(Rule::Arithmetic(vec![], goal, vec![])), Err(Error::Refused(_))));
    Ok(())
}

/// Proves obligations that hold by computation alone.
fn computed(kernel: &Kernel, obligations: Vec<Obligation>) -> Result<Vec<Theorem>> {
    let prove = |Obligation { hypotheses, goal }| {
        let _: Vec<Term> = hypotheses;
        kernel.infer(Rule::Compute(None, goal))
    };
    obligations.into_iter().map(prove).collect()
}

#[test]
fn a_caller_defines_a_function_and_uses_induction() -> Result<()> {
    let kernel = Kernel::default();
    let n = kernel.variable(0, Type::INT)?;
    let (doubled, on_integers) =
        (kernel.build(Op::Add, &[n, n])?, kernel.make_type(Head::Function, &[Type::INT; 2])?);
    let group = vec![Function {
        itself: kernel.variable(1, on_integers)?,
        other: kernel.variable(2, on_integers)?,
        parameters: vec![n],
        metric: vec![],
        requires: Term::TRUE,
        ensures: kernel.lambda(&[n], Term::TRUE)?,
        body: doubled,
    }];
    let constant = kernel.next_constant()?;
    let proofs = computed(&kernel, kernel.recursion_obligations(&group)?)?;
    let specification = kernel.conclusion(kernel.infer(Rule::Define(group, proofs))?)?;
    let parts = kernel.subterms(specification, |_| true);
    assert!(parts.iter().any(|&part| kernel.op(part) == Op::Defined(constant)));

    let formula = kernel.build(Op::Equal, &[doubled, doubled])?;
    let claims = vec![Claim { parameters: vec![n], metric: vec![n], formula }];
    let proofs = computed(&kernel, kernel.induction_obligations(&claims)?)?;
    let claimed = kernel.conclusion(kernel.infer(Rule::Induct(claims, proofs))?)?;
    assert_eq!(*kernel.arguments(claimed), [kernel.forall(&[n], formula)?]);
    Ok(())
}

#[test]
fn numbers_have_their_operators() {
    let (two, three) = (Rational::from(2), Rational::from(3));
    let results: [Rational; 4] = [&two + &three, &two - &three, &two * &three, -&two];
    assert_eq!(results, [5, -1, 6, -2].map(Rational::from));
    assert_eq!(three.inverse().unwrap().to_string(), "1/3");
}
