//! Exact costs that have parameters in their denominators: those of retry loops and finite chains, and
//! of walks with a drift. They come from the methods of `auto`, and are brought into one fraction.

use crate::certify::{Session, Word};
use excert_kernel::{Op, Polynomial, Rational, Result, Term, Type};
use excert_prover::{Logic, algebra};

#[derive(Clone)]
struct Fraction {
    top: Polynomial,
    bottom: Polynomial,
}

impl Fraction {
    fn whole(top: Polynomial) -> Self {
        Self { top, bottom: algebra::constant(Rational::ONE) }
    }

    /// Cancels the factors that `candidates` suggest, and those of either part.
    fn new(
        mut top: Polynomial,
        mut bottom: Polynomial,
        candidates: &[&Polynomial],
    ) -> Result<Self> {
        let unknowns = algebra::unknowns(&bottom).into_iter().map(algebra::unknown);
        let complements = algebra::unknowns(&bottom)
            .into_iter()
            .map(|x| algebra::subtract(&algebra::constant(Rational::ONE), &algebra::unknown(x)));
        let mut factors: Vec<_> = candidates
            .iter()
            .map(|&it| it.clone())
            .chain([bottom.clone(), top.clone()])
            .chain(unknowns)
            .collect();
        factors.extend(complements.collect::<Result<Vec<_>>>()?);
        for factor in factors.iter().filter(|it| it.as_constant().is_none()) {
            while let (Some(a), Some(b)) =
                (algebra::divide(&top, factor)?, algebra::divide(&bottom, factor)?)
            {
                (top, bottom) = (a, b);
            }
        }
        Ok(Self { top, bottom })
    }

    fn plus(&self, other: &Self) -> Result<Self> {
        let top = algebra::add(&self.top.times(&other.bottom)?, &other.top.times(&self.bottom)?)?;
        Self::new(top, self.bottom.times(&other.bottom)?, &[&self.bottom, &other.bottom])
    }

    fn times(&self, other: &Self) -> Result<Self> {
        let (top, bottom) = (self.top.times(&other.top)?, self.bottom.times(&other.bottom)?);
        Self::new(top, bottom, &[&self.bottom, &other.bottom, &self.top, &other.top])
    }
}

fn fraction(session: &Session<'_, '_>, term: Term) -> Result<Option<Fraction>> {
    let (logic, mut sum) = (session.logic, Fraction::whole(Polynomial::default()));
    let is_open = |part: &Term| session.words.word(*part).is_some();
    for (factors, weight) in logic.polynomial(term)?.parts() {
        let mut product = Fraction::whole(algebra::constant(weight.clone()));
        for &factor in factors.iter() {
            let part = match (session.words.word(factor), logic.operands(Op::Divide, factor)) {
                (Some(Word::Sum), _) => {
                    counted(session, factor)?.map(|it| fraction(session, it)).transpose()?.flatten()
                }
                (Some(_), _) => None,
                (_, Some((top, bottom))) => {
                    match (fraction(session, top)?, fraction(session, bottom)?) {
                        (Some(top), Some(Fraction { top: a, bottom: b }))
                            if a != Polynomial::default() =>
                        {
                            Some(top.times(&Fraction { top: b, bottom: a })?)
                        }
                        _ => None,
                    }
                }
                _ if logic.subterms(factor, |_| true).iter().any(is_open) => None,
                _ => Some(Fraction::whole(algebra::unknown(factor))),
            };
            let Some(part) = part else { return Ok(None) };
            product = product.times(&part)?;
        }
        sum = sum.plus(&product)?;
    }
    Ok(Some(sum))
}

/// A sum whose term is one constant up to a threshold and another beyond, if that lies in the range.
fn counted(session: &Session<'_, '_>, sum: Term) -> Result<Option<Term>> {
    let (logic, index) = (session.logic, session.logic.fresh(Type::INT)?);
    let &[lo, hi, function] = &*logic.arguments(sum) else { return Ok(None) };
    let (body, one) = (session.at(function, index)?, session.real(1)?);
    let is_choice =
        |&part: &Term| logic.op(part) == Op::If && logic.occurs(index, logic.argument(part, 0));
    let Some(choice) = logic.subterms(body, |_| true).into_iter().find(is_choice) else {
        return Ok(None);
    };
    let test = logic.argument(choice, 0);
    let [yes, no] =
        [Term::TRUE, Term::FALSE].map(|truth| logic.normal_form(logic.replace(body, test, truth)?));
    let (mut sides, mut test) = ([yes?, no?], test);
    if logic.op(test) == Op::Not {
        (sides, test) = ([sides[1], sides[0]], logic.argument(test, 0));
    }
    let width = session.total(&[session.compute(Op::Subtract, &[hi, lo])?, one])?;
    let count = match *super::template::distances(logic, test, true)? {
        [] if logic.op(test) == Op::Equal => one,
        [distance] => {
            let slope =
                algebra::coefficient(&*logic.polynomial(distance)?, index, 1)?.as_constant();
            let end = match slope.and_then(|slope| slope.to_i64()) {
                Some(-1) => lo,
                Some(1) => hi,
                _ => return Ok(None),
            };
            logic.substitute(distance, &[], &[(index, end)])?
        }
        _ => return Ok(None),
    };
    let gain = session.compute(Op::Multiply, &[count, session.compute(Op::Subtract, &sides)?])?;
    let total = session.total(&[gain, session.compute(Op::Multiply, &[width, sides[1]])?])?;
    Ok((!logic.occurs(index, total)).then_some(total))
}

/// A polynomial as a number, the variables that divide it, and the rest.
fn factored(logic: &Logic, polynomial: &Polynomial) -> Result<Term> {
    let content = algebra::content(polynomial.parts().iter().map(|part| &part.1));
    let (mut rest, mut factors) =
        (algebra::scale(algebra::ratio(&Rational::ONE, &content), polynomial)?, Vec::new());
    for unknown in algebra::unknowns(polynomial) {
        while let Some(smaller) = algebra::divide(&rest, &algebra::unknown(unknown))? {
            rest = smaller;
            factors.push(logic.widen(unknown)?);
        }
    }
    if polynomial.parts().len() < 2 || factors.is_empty() {
        return logic.polynomial_term(polynomial, Type::REAL);
    }
    factors.splice(0..0, (content != Rational::ONE).then(|| logic.real(content)).transpose()?);
    factors.push(logic.polynomial_term(&rest, Type::REAL)?);
    logic.build(Op::Multiply, &factors)
}

/// The term as one quotient with whole coefficients, unless it holds a sum or a question.
pub(super) fn tidied(session: &Session<'_, '_>, term: Term) -> Result<Option<Term>> {
    let (logic, Some(Fraction { top, bottom })) = (session.logic, fraction(session, term)?) else {
        return Ok(None);
    };
    if let Some(divisor) = bottom.as_constant() {
        let whole = algebra::scale(algebra::ratio(&Rational::ONE, &divisor), &top)?;
        return logic.polynomial_term(&whole, Type::REAL).map(Some);
    }
    let content = algebra::content(top.parts().iter().chain(bottom.parts()).map(|part| &part.1));
    // A cost is not negative, so its numerator is given the sign of its simplest part.
    let sign = top.parts().first().map_or(1, |part| if part.1.sign().is_lt() { -1 } else { 1 });
    let scale = algebra::ratio(&sign.into(), &content);
    let [top, bottom] =
        [top, bottom].map(|part| factored(logic, &algebra::scale(scale.clone(), &part)?));
    logic.build(Op::Divide, &[top?, bottom?]).map(Some)
}
