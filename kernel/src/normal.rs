//! Normal forms. A term and its normal form always have the same value.

use crate::{Error, Head, Kernel, Op, Polynomial, Rational, Result, Term, Type, require};
use std::rc::Rc;

impl Kernel {
    /// The term with its arithmetic expanded and sorted, and each operation on literals or on
    /// constructors carried out, under binders too. No definition is unfolded.
    pub fn normal_form(&self, term: Term) -> Result<Term> {
        if let Some(known) = self.normal_forms.get(term) {
            return Ok(known);
        }
        self.check_term(term)?;
        let normal = self.nested(|| match self.type_of(term) {
            ty if ty.is_number() => self.polynomial_term(&*self.polynomial(term)?, ty),
            _ => match self.simplify(term)? {
                same if same == term => Ok(term),
                simpler => self.normal_form(simpler),
            },
        })?;
        self.normal_forms.set(term, normal);
        self.normal_forms.set(normal, normal);
        Ok(normal)
    }

    /// A number as a polynomial in those of its subterms that are not ring operations.
    pub fn polynomial(&self, term: Term) -> Result<Rc<Polynomial>> {
        if let Some(known) = self.polynomials.get(term) {
            return Ok(known);
        }
        require(self.type_of(term).is_number(), "a number was expected")?;
        let polynomial = self.nested(|| match self.expand(term)? {
            None if self.op(term) == Op::ToReal => self.polynomial(self.arguments(term)[0]),
            Some(expanded) => Ok(Rc::new(expanded)),
            None => match self.simplify(term)? {
                same if same == term => Ok(Rc::new(Polynomial::monomial(Rational::ONE, &[term]))),
                simpler => self.polynomial(simpler),
            },
        })?;
        self.polynomials.set(term, polynomial.clone());
        Ok(polynomial)
    }

    /// The polynomial of a ring operation.
    fn expand(&self, term: Term) -> Result<Option<Polynomial>> {
        let arguments = self.arguments(term);
        let parts =
            || arguments.iter().map(|&part| self.polynomial(part)).collect::<Result<Vec<_>>>();
        let weighted = |weights: &[Rational]| {
            let parts = parts()?;
            Polynomial::combine(weights.iter().cloned().zip(parts.iter().map(|part| &**part)))
        };
        let second = || Ok::<_, Error>(self.polynomial(arguments[1])?.as_constant());
        match self.op(term) {
            Op::Number(_) => self.value(term).map(|value| Ok(Polynomial::monomial(value, &[]))),
            Op::Add => Some(weighted(&vec![Rational::ONE; arguments.len()])),
            Op::Subtract => Some(weighted(&[Rational::ONE, (-1).into()])),
            Op::Negate => Some(weighted(&[(-1).into()])),
            Op::Multiply => {
                let one = Polynomial::monomial(Rational::ONE, &[]);
                Some(parts()?.iter().try_fold(one, |product, factor| product.times(factor)))
            }
            Op::Divide => second()?.and_then(|by| by.inverse()).map(|inverse| weighted(&[inverse])),
            Op::Power => second()?.filter(|exponent| exponent.sign().is_ge()).map(|exponent| {
                let exponent = exponent.to_i64().ok_or(Error::Limit("2^63 on an exponent"))?;
                self.polynomial(arguments[0])?.power(exponent.unsigned_abs())
            }),
            _ => None,
        }
        .transpose()
    }

    /// Whether the polynomial's unknowns and coefficients are all integers.
    pub fn is_integral(&self, polynomial: &Polynomial) -> bool {
        polynomial.parts().iter().all(|(factors, coefficient)| {
            coefficient.is_integer() && factors.iter().all(|&x| self.type_of(x) == Type::INT)
        })
    }

    /// The one term of type `ty` that stands for a polynomial.
    pub fn polynomial_term(&self, polynomial: &Polynomial, ty: Type) -> Result<Term> {
        let joined = |op: Op, mut parts: Vec<Term>| {
            parts.sort_by_key(|&part| self.sort_key(part));
            match *parts {
                [] => self.number(Rational::ZERO, ty),
                [only] if self.type_of(only) == ty => Ok(only),
                _ => self.make(op, &parts, ty),
            }
        };
        let summands = polynomial.parts().iter().map(|(factors, coefficient)| {
            let widened = factors.iter().map(|&factor| match self.type_of(factor) == ty {
                true => Ok(factor),
                false => self.build(Op::ToReal, &[factor]),
            });
            let shown = *coefficient != Rational::ONE || factors.is_empty();
            let number = shown.then(|| self.number(coefficient.clone(), ty));
            joined(Op::Multiply, widened.chain(number).collect::<Result<_>>()?)
        });
        joined(Op::Add, summands.collect::<Result<_>>()?)
    }

    /// Normalises the arguments, and then takes one step at the top if there is one.
    fn simplify(&self, term: Term) -> Result<Term> {
        let (op, ty) = (self.op(term), self.type_of(term));
        let arguments = self.arguments(term).try_map(|argument| self.normal_form(argument))?;
        let lesser = |a: Term, b: Term, then: Term, otherwise: Term| {
            self.build(Op::If, &[self.build(Op::AtMost, &[a, b])?, then, otherwise])
        };
        match (op, &*arguments) {
            (Op::If, &[Term::TRUE, chosen, _] | &[Term::FALSE, _, chosen]) => Ok(chosen),
            (Op::Not, &[p @ (Term::TRUE | Term::FALSE)]) => Ok(Term::truth(p == Term::FALSE)),
            (Op::Equal, &[a, b]) if a == b => Ok(Term::TRUE),
            (Op::Implies, &[Term::TRUE, q]) => Ok(q),
            (Op::And, &[Term::TRUE, p] | &[p, Term::TRUE]) => Ok(p),
            (Op::Or, &[Term::FALSE, p] | &[p, Term::FALSE]) => Ok(p),
            (Op::Min, &[a, b]) => lesser(a, b, a, b),
            (Op::Max, &[a, b]) => lesser(a, b, b, a),
            (Op::Abs, &[a]) => {
                lesser(self.number(Rational::ZERO, ty)?, a, a, self.build(Op::Negate, &[a])?)
            }
            _ => match self.on_literals(op, &arguments)?.or(self.on_data(op, &arguments)?) {
                Some(result) => Ok(result),
                None => self.narrow(op, &arguments, ty),
            },
        }
    }

    fn on_literals(&self, op: Op, arguments: &[Term]) -> Result<Option<Term>> {
        let &[a, b] = arguments else { return Ok(None) };
        let (Some(a), Some(b)) = (self.value(a), self.value(b)) else { return Ok(None) };
        let quotient = || b.inverse().map(|inverse| (&a * &inverse).floor());
        match op {
            Op::Equal => Some(Ok(Term::truth(a == b))),
            Op::Less => Some(Ok(Term::truth(a < b))),
            Op::AtMost => Some(Ok(Term::truth(a <= b))),
            Op::Quotient => quotient().map(|q| self.number(q, Type::INT)),
            Op::Remainder => quotient().map(|q| self.number(&a - &(&q * &b), Type::INT)),
            _ => None,
        }
        .transpose()
    }

    fn on_data(&self, op: Op, arguments: &[Term]) -> Result<Option<Term>> {
        let &[value] = arguments else { return Ok(None) };
        let fields = self.arguments(value);
        match (op, self.op(value)) {
            (Op::Is(asked), Op::Construct(made)) => Some(Ok(Term::truth(asked == made))),
            (Op::Field(asked, field), Op::Construct(made)) if asked == made => {
                Some(Ok(fields[field as usize]))
            }
            (Op::Size, Op::Construct(_)) => {
                let sizes = fields.iter().map(|&field| self.build(Op::Size, &[field]));
                let sizes = sizes.chain([self.number(Rational::ONE, Type::INT)]);
                Some(self.build(Op::Add, &sizes.collect::<Result<Vec<_>>>()?))
            }
            (Op::Size, _) => match self.type_parts(self.type_of(value)).0 {
                Head::Data(_) | Head::Variable(_) => None,
                _ => Some(self.number(Rational::ZERO, Type::INT)),
            },
            _ => None,
        }
        .transpose()
    }

    /// Moves an operation that commutes with `ToReal` down to the integers, if its operands allow.
    fn narrow(&self, op: Op, arguments: &[Term], ty: Type) -> Result<Term> {
        let is_real = |&argument: &Term| self.type_of(argument) == Type::REAL;
        let commutes = matches!(op, Op::If | Op::Power | Op::Equal | Op::Less | Op::AtMost);
        if !commutes || !arguments.iter().any(is_real) {
            return self.reduce(op, arguments, ty);
        }
        let mut narrowed = arguments.to_vec();
        for argument in narrowed.iter_mut().filter(|argument| is_real(argument)) {
            let polynomial = self.polynomial(*argument)?;
            if !self.is_integral(&polynomial) {
                return self.reduce(op, arguments, ty);
            }
            *argument = self.polynomial_term(&polynomial, Type::INT)?;
        }
        self.build(op, &narrowed)
    }
}
