//! Arithmetic by witness: a list of small deductions that ends in a false claim about a constant.

use crate::{Error, Kernel, Op, Polynomial, Rational, Result, Term, require};

/// What is known of a polynomial's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    /// `= 0`
    Zero,
    /// `> 0`
    Positive,
    /// `>= 0`
    NonNegative,
    /// `!= 0`
    NonZero,
    /// Nothing.
    Any,
}
use Sign::{Any, NonNegative, NonZero, Positive, Zero};

impl Sign {
    /// The sign of a product.
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Zero, _) | (_, Zero) => Zero,
            (Positive, Positive) => Positive,
            (Positive | NonNegative, Positive | NonNegative) => NonNegative,
            (Positive | NonZero, Positive | NonZero) => NonZero,
            _ => Any,
        }
    }

    /// The sign of a sum.
    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Zero, sign) | (sign, Zero) => sign,
            (NonNegative, NonNegative) => NonNegative,
            (Positive | NonNegative, Positive | NonNegative) => Positive,
            _ => Any,
        }
    }

    /// The most that a sign can say of a number.
    pub fn of(number: &Rational) -> Self {
        match number.sign() {
            std::cmp::Ordering::Less => NonZero,
            std::cmp::Ordering::Equal => Zero,
            std::cmp::Ordering::Greater => Positive,
        }
    }
}

/// The claim that a polynomial has a sign.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    /// What the claim is about.
    pub polynomial: Polynomial,
    /// What is claimed.
    pub sign: Sign,
}

impl Constraint {
    /// Whether it is a false claim about a constant.
    pub fn is_absurd(&self) -> bool {
        self.polynomial.as_constant().is_some_and(|value| match self.sign {
            Zero => !value.is_zero(),
            Positive => value.sign().is_le(),
            NonNegative => value.sign().is_lt(),
            NonZero => value.is_zero(),
            Any => false,
        })
    }
}

/// A constraint that follows from earlier ones, which are named by their place in the list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Deduction {
    /// Any number: a constant with its sign, and anything else with the sign `Any`.
    Number(Term),
    /// A sum of multiples. Each weight is a literal.
    Sum(Vec<(Term, usize)>),
    /// A product. That of a constraint with itself is a square.
    Product(usize, usize),
    /// From `p >= 0` and `p != 0`, `p > 0`.
    Sharpen(usize, usize),
    /// For an integral `q` and a constant `c`: from `q + c >= 0` or `q + c = 0`,
    /// `q + floor(c) >= 0`, and from `q + c > 0`, `q + ceiling(c) - 1 >= 0`.
    Round(usize),
}

impl Kernel {
    /// What a comparison, or its negation, says when it has the given truth value. A side that is
    /// not a number is an unknown real, since finitely many ordered values embed in the reals.
    pub fn constraint(&self, formula: Term, holds: bool) -> Result<Constraint> {
        let refusal = Error::Refused("a comparison was expected");
        let (low, high, sign) = match (self.op(formula), &*self.arguments(formula), holds) {
            (Op::Not, &[inner], _) => return self.constraint(inner, !holds),
            (Op::Equal, &[a, b], true) => (b, a, Zero),
            (Op::Equal, &[a, b], false) => (b, a, NonZero),
            (Op::Less, &[a, b], true) | (Op::AtMost, &[b, a], false) => (a, b, Positive),
            (Op::AtMost, &[a, b], true) | (Op::Less, &[b, a], false) => (a, b, NonNegative),
            _ => return Err(refusal),
        };
        let side = |term: Term| match self.type_of(term).is_number() {
            true => self.polynomial(term),
            false => Ok(Polynomial::monomial(Rational::ONE, &[self.normal_form(term)?]).into()),
        };
        let (low, high) = (side(low)?, side(high)?);
        let polynomial = Polynomial::combine([(Rational::ONE, &*high), ((-1).into(), &*low)])?;
        Ok(Constraint { polynomial, sign })
    }

    /// Checks that the deductions lead from the negated goal (left out when the goal is `false`)
    /// and then the premises to an absurd constraint.
    pub(crate) fn check_arithmetic(
        &self,
        premises: &[Term],
        goal: Term,
        steps: &[Deduction],
    ) -> Result<()> {
        let denied = (goal != Term::FALSE).then(|| self.constraint(goal, false));
        let given = denied.into_iter().chain(premises.iter().map(|&p| self.constraint(p, true)));
        let mut known = given.collect::<Result<Vec<_>>>()?;
        for step in steps {
            known.push(self.deduce(&known, step)?);
        }
        require(
            known.last().is_some_and(Constraint::is_absurd),
            "a witness ends in no contradiction",
        )
    }

    fn deduce(&self, known: &[Constraint], step: &Deduction) -> Result<Constraint> {
        let earlier =
            |place: usize| known.get(place).ok_or(Error::Refused("a deduction cites a later one"));
        let (polynomial, sign) = match *step {
            Deduction::Number(term) => {
                require(self.is_closed(term), "a term has a variable without its binder")?;
                let polynomial = (*self.polynomial(term)?).clone();
                let sign = polynomial.as_constant().as_ref().map_or(Any, Sign::of);
                (polynomial, sign)
            }
            Deduction::Sum(ref summands) => {
                let (mut sign, mut parts) = (Zero, Vec::new());
                for &(weight, place) in summands {
                    let weight =
                        self.value(weight).ok_or(Error::Refused("a weight is not a literal"))?;
                    sign = sign.plus(Sign::of(&weight).times(earlier(place)?.sign));
                    parts.push((weight, &earlier(place)?.polynomial));
                }
                (Polynomial::combine(parts)?, sign)
            }
            Deduction::Product(first, second) => {
                let (a, b) = (earlier(first)?, earlier(second)?);
                let sign = match a.sign.times(b.sign) {
                    NonZero if first == second => Positive,
                    Any if first == second => NonNegative,
                    sign => sign,
                };
                (a.polynomial.times(&b.polynomial)?, sign)
            }
            Deduction::Sharpen(first, second) => {
                let (a, b) = (earlier(first)?, earlier(second)?);
                let fits =
                    (a.sign, b.sign) == (NonNegative, NonZero) && a.polynomial == b.polynomial;
                require(fits, "sharpening needs `p >= 0` and `p != 0`")?;
                (a.polynomial.clone(), Positive)
            }
            Deduction::Round(place) => (self.round(earlier(place)?)?, NonNegative),
        };
        Ok(Constraint { polynomial, sign })
    }

    fn round(&self, constraint: &Constraint) -> Result<Polynomial> {
        let constant = constraint.polynomial.constant_part();
        let rounded = match constraint.sign {
            Zero | NonNegative => constant.floor(),
            Positive => &-&(-&constant).floor() - &Rational::ONE,
            NonZero | Any => return Err(Error::Refused("only a bound can be rounded")),
        };
        let change = Polynomial::monomial(&rounded - &constant, &[]);
        let sum = Polynomial::combine([
            (Rational::ONE, &constraint.polynomial),
            (Rational::ONE, &change),
        ])?;
        require(self.is_integral(&sum), "only a bound on an integer can be rounded")?;
        Ok(sum)
    }
}
