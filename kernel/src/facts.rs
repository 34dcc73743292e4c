//! What the built-in operations mean, and the three laws of `log2`.

use crate::Op::{Add, And, AtMost, Equal, Implies, Less, Multiply, Not, Or, Subtract};
use crate::{Error, Kernel, Op, Result, Term, Type};

impl Kernel {
    /// The formula that [`crate::Rule::Meaning`] gives.
    pub(crate) fn meaning(&self, term: Term) -> Result<Term> {
        if let Some(known) = self.meanings.get(term) {
            return Ok(known);
        }
        self.spell_out(term).inspect(|&formula| self.meanings.set(term, formula))
    }

    fn spell_out(&self, term: Term) -> Result<Term> {
        let two = |op: Op, a: Term, b: Term| self.build(op, &[a, b]);
        let not = |p: Term| self.build(Not, &[p]);
        let zero = |like: Term| self.number(0.into(), self.type_of(like));
        let unless_zero = |y: Term, p: Term| two(Implies, not(two(Equal, y, zero(y)?)?)?, p);
        match (self.op(term), &*self.arguments(term)) {
            (Op::If, &[c, a, b]) => {
                let otherwise = two(Implies, not(c)?, two(Equal, term, b)?)?;
                two(And, two(Implies, c, two(Equal, term, a)?)?, otherwise)
            }
            (Op::Forall, &[p]) => {
                two(Implies, self.apply(p, &[self.build(Op::Counterexample, &[p])?])?, term)
            }
            (Equal, &[f, g]) => {
                let functions = self.function_parts(self.type_of(f));
                let (from, _) = functions.ok_or(Error::Refused("functions were expected"))?;
                let agree = two(Equal, self.body(f, from)?, self.body(g, from)?)?;
                two(Equal, term, self.enclose(&[self.variable(0, from)?], agree, true)?)
            }
            (Op::Divide, &[x, y]) => unless_zero(y, two(Equal, two(Multiply, y, term)?, x)?),
            (Op::Quotient | Op::Remainder, &[x, y]) => {
                let (q, r, zero) = (two(Op::Quotient, x, y)?, two(Op::Remainder, x, y)?, zero(y)?);
                let parts = two(Equal, x, two(Add, two(Multiply, y, q)?, r)?)?;
                let up = self.build(And, &[parts, two(AtMost, zero, r)?, two(Less, r, y)?])?;
                let down = self.build(And, &[parts, two(Less, y, r)?, two(AtMost, r, zero)?])?;
                two(
                    And,
                    two(Implies, two(Less, zero, y)?, up)?,
                    two(Implies, two(Less, y, zero)?, down)?,
                )
            }
            (Op::Power, &[x, n]) => {
                let lower =
                    two(Op::Power, x, two(Subtract, n, self.number(1.into(), Type::INT)?)?)?;
                two(Implies, two(Less, zero(n)?, n)?, two(Equal, term, two(Multiply, x, lower)?)?)
            }
            (Op::Size, _) => two(AtMost, zero(term)?, term),
            (Op::Is(constructor), &[value]) => {
                let ty = self.type_of(value);
                let fields = (0..).take(self.field_types(ty, constructor)?.len());
                let fields =
                    fields.map(|field| self.build(Op::Field(constructor, field), &[value]));
                let fields = fields.collect::<Result<Vec<_>>>()?;
                let rebuilt = self.make(Op::Construct(constructor), &fields, ty)?;
                let cases =
                    (0..self.constructor_count(ty)).map(|case| self.build(Op::Is(case), &[value]));
                let some_case = self.build(Or, &cases.collect::<Result<Vec<_>>>()?)?;
                two(And, some_case, two(Implies, term, two(Equal, value, rebuilt)?)?)
            }
            (Less, &[a, b]) if self.type_of(a) == Type::BOOL => {
                two(Equal, term, two(And, not(a)?, b)?)
            }
            (Less, &[a, b]) if self.constructor_count(self.type_of(a)) > 0 => {
                two(Equal, term, self.dictionary_order(a, b)?)
            }
            (Op::Counterexample, &[set]) if self.type_of(term) == Type::REAL => {
                self.instance(self.completeness(self.type_of(set))?, &[], &[set])
            }
            _ => Err(Error::Refused("this operation has no rule of its own")),
        }
    }

    /// `a < b` for data: by constructor, and then by fields from the left.
    fn dictionary_order(&self, a: Term, b: Term) -> Result<Term> {
        let two = |op: Op, a: Term, b: Term| self.build(op, &[a, b]);
        let (ty, mut later) = (self.type_of(a), Term::FALSE);
        for case in (0..self.constructor_count(ty)).rev() {
            let fields: Vec<u32> = (0..).take(self.field_types(ty, case)?.len()).collect();
            let by_fields = fields.iter().try_rfold(Term::FALSE, |rest, &field| {
                let [x, y] = [a, b].map(|value| self.build(Op::Field(case, field), &[value]));
                two(Or, two(Less, x?, y?)?, two(And, two(Equal, x?, y?)?, rest)?)
            })?;
            // From here on, neither was made by an earlier constructor.
            let [a_is, b_is] = [a, b].map(|value| self.build(Op::Is(case), &[value]));
            let a_first = two(And, a_is?, two(Implies, b_is?, by_fields)?)?;
            let neither = self.build(Not, &[two(Or, a_is?, b_is?)?])?;
            later = two(Or, a_first, two(And, neither, later)?)?;
        }
        Ok(later)
    }

    /// Every set of reals that has a member `x` and an upper bound `b` has a least upper bound `s`.
    fn completeness(&self, sets: Type) -> Result<Term> {
        let two = |op: Op, a: Term, b: Term| self.build(op, &[a, b]);
        let set = self.variable(0, sets)?;
        let [x, b, s] = [1, 2, 3].map(|index| self.variable(index, Type::REAL));
        let (x, b, s) = (x?, b?, s?);
        let member = self.apply(set, &[x])?;
        let above = |top: Term| self.forall(&[x], two(Implies, member, two(AtMost, x, top)?)?);
        let least = self.forall(&[b], two(Implies, above(b)?, two(AtMost, s, b)?)?)?;
        let none = self.forall(&[s], self.build(Not, &[two(And, above(s)?, least)?])?)?;
        let claim = two(Implies, two(And, member, above(b)?)?, self.build(Not, &[none])?)?;
        self.forall(&[set, x, b], claim)
    }

    /// The laws that a certified theorem may rest on: `log2(2) = 1`, that `log2` turns products of
    /// positive numbers into sums, and that it is strictly increasing on positive numbers.
    pub fn log2_laws(&self) -> Result<[Term; 3]> {
        let two = |op: Op, a: Term, b: Term| self.build(op, &[a, b]);
        let log = |x: Term| self.build(Op::Log2, &[x]);
        let number = |value: i64| self.number(value.into(), Type::REAL);
        let (x, y) = (self.variable(0, Type::REAL)?, self.variable(1, Type::REAL)?);
        let law = |also: Term, claim: Term| {
            self.forall(&[x, y], two(Implies, two(And, two(Less, number(0)?, x)?, also)?, claim)?)
        };
        let product = two(Equal, log(two(Multiply, x, y)?)?, two(Add, log(x)?, log(y)?)?)?;
        Ok([
            two(Equal, log(number(2)?)?, number(1)?)?,
            law(two(Less, number(0)?, y)?, product)?,
            law(two(Less, x, y)?, two(Less, log(x)?, log(y)?)?)?,
        ])
    }
}
