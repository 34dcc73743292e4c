//! An evaluator that takes nothing from the kernel but the shape of terms. `None` means that the
//! value is not certain: a quantifier over infinitely many values, say, or too long a computation.

use super::values::{Sort, Value, fraction};
use excert_kernel::{Head, Kernel, Op, Term, Type};
use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use rustc_hash::FxBuildHasher;
use std::{cell::Cell, cell::RefCell, cmp::Ordering, hash::BuildHasher, hash::Hash, rc::Rc};

/// A function on integers. Each part takes the argument, and the body first the function itself.
pub struct Definition {
    pub metric: Vec<Term>,
    pub requires: Term,
    pub body: Term,
}

/// One meaning for each type variable, each free variable and each value that the kernel leaves
/// open, all drawn from the seed.
pub struct Model<'a> {
    kernel: &'a Kernel,
    definitions: &'a [Definition],
    seed: u64,
    fuel: Cell<u32>,
    /// See [`Self::holds_over_the_reals`].
    marks: RefCell<Option<Vec<BigRational>>>,
}

fn hash(key: impl Hash) -> u64 {
    FxBuildHasher.hash_one(key)
}

/// A conjunction is false if any part is, however uncertain the others are.
fn all(parts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut certain = true;
    for part in parts {
        match part {
            Some(false) => return Some(false),
            other => certain &= other.is_some(),
        }
    }
    certain.then_some(true)
}

fn not(truth: Option<bool>) -> Option<bool> {
    truth.map(|truth| !truth)
}

fn size(value: &Value) -> i64 {
    if let Value::Data(_, fields) = value { 1 + fields.iter().map(size).sum::<i64>() } else { 0 }
}

impl<'a> Model<'a> {
    pub fn new(kernel: &'a Kernel, definitions: &'a [Definition], seed: u64) -> Self {
        Self { kernel, definitions, seed, fuel: Cell::new(3_000), marks: RefCell::default() }
    }

    pub fn holds(&self, formula: Term) -> Option<bool> {
        self.value(formula, &[]).map(|value| value.truth())
    }

    fn rng(&self, key: impl Hash) -> Rng {
        Rng::with_seed(hash((self.seed, key)))
    }

    fn sort(&self, ty: Type) -> Sort {
        let (head, arguments) = self.kernel.type_parts(ty);
        let part = |place: usize| Rc::new(self.sort(arguments[place]));
        match head {
            Head::Bool => Sort::Bool,
            Head::Int => Sort::Int,
            Head::Real => Sort::Real,
            Head::Function => Sort::Function(part(0), part(1)),
            Head::Data(0) => Sort::List(part(0)),
            Head::Data(1) => Sort::Either(part(0), part(1)),
            Head::Data(other) => panic!("data type {other} is not in the model"),
            Head::Variable(index) => match self.rng(("type", index)).u8(..5) {
                0 => Sort::Int,
                1 => Sort::Either(Sort::Bool.into(), Sort::Bool.into()),
                _ => Sort::Bool,
            },
        }
    }

    fn sort_of(&self, term: Term) -> Sort {
        self.sort(self.kernel.type_of(term))
    }

    /// Equal values have equal fingerprints, so whatever is drawn from one is a function of it.
    fn fingerprint(&self, value: &Value, sort: &Sort) -> Option<u64> {
        let parts: Option<Vec<_>> = match (value, sort) {
            (Value::Truth(truth), _) => return Some(hash(truth)),
            (Value::Number(number), _) => return Some(hash((number.numer(), number.denom()))),
            (Value::Data(made, fields), _) => {
                let fields = fields.iter().zip(sort.fields(*made));
                fields
                    .map(|(v, sort)| self.fingerprint(v, sort))
                    .chain([Some(hash(made))])
                    .collect()
            }
            (_, Sort::Function(from, to)) => {
                let result = |x| self.fingerprint(&self.apply(value, sort, x)?, to);
                from.samples().0.into_iter().map(result).collect()
            }
            _ => panic!("{value:?} is not of the sort {sort:?}"),
        };
        parts.map(hash)
    }

    fn equal(&self, a: &Value, b: &Value, sort: &Sort) -> Option<bool> {
        match (a, b, sort) {
            (Value::Truth(a), Value::Truth(b), _) => Some(a == b),
            (Value::Number(a), Value::Number(b), _) => Some(a == b),
            (Value::Data(one, _), Value::Data(other, _), _) if one != other => Some(false),
            (Value::Data(made, a), Value::Data(_, b), _) => {
                let pairs = a.iter().zip(b.iter()).zip(sort.fields(*made));
                all(pairs.map(|((a, b), sort)| self.equal(a, b, sort)))
            }
            (Value::Drawn(a), Value::Drawn(b), _) if a == b => Some(true),
            (_, _, Sort::Function(from, to)) => self.everywhere(from, |x| {
                self.equal(&self.apply(a, sort, x.clone())?, &self.apply(b, sort, x)?, to)
            }),
            _ => panic!("{a:?} and {b:?} are not of the sort {sort:?}"),
        }
    }

    /// Functions go by their fingerprints, which is an order that the kernel knows nothing of.
    fn order(&self, a: &Value, b: &Value, sort: &Sort) -> Option<Ordering> {
        match (a, b) {
            (Value::Truth(a), Value::Truth(b)) => Some(a.cmp(b)),
            (Value::Number(a), Value::Number(b)) => Some(a.cmp(b)),
            (Value::Data(one, _), Value::Data(other, _)) if one != other => Some(one.cmp(other)),
            (Value::Data(made, a), Value::Data(_, b)) => {
                let pairs = a.iter().zip(b.iter()).zip(sort.fields(*made));
                let mut orders = pairs.map(|((a, b), sort)| self.order(a, b, sort));
                orders
                    .find(|&order| order != Some(Ordering::Equal))
                    .unwrap_or(Some(Ordering::Equal))
            }
            _ => match self.fingerprint(a, sort)?.cmp(&self.fingerprint(b, sort)?) {
                Ordering::Equal => self.equal(a, b, sort)?.then_some(Ordering::Equal),
                apart => Some(apart),
            },
        }
    }

    /// Decides a formula that only compares its real variables with one another and with these
    /// numbers. Each quantifier then needs only the numbers so far, and one in each gap.
    pub fn holds_over_the_reals(&self, formula: Term, numbers: &[Term]) -> Option<bool> {
        let numbers = numbers.iter().map(|&number| self.value(number, &[]));
        self.marks.replace(Some(numbers.map(|it| it.map(Value::number)).collect::<Option<_>>()?));
        self.fuel.set(u32::MAX);
        self.holds(formula)
    }

    fn around_marks(&self, marks: &[BigRational], bound: &[Value]) -> Vec<Value> {
        let mut marks: Vec<_> =
            bound.iter().cloned().map(Value::number).chain(marks.to_vec()).collect();
        marks.sort();
        marks.dedup();
        let one = fraction(1, 1).number();
        let gaps = marks.windows(2).map(|pair| (&pair[0] + &pair[1]) / (&one + &one));
        let ends = [marks.first().map(|low| low - &one), marks.last().map(|high| high + &one)];
        let ends = ends.map(|end| end.unwrap_or_else(BigRational::zero));
        gaps.chain(ends).chain(marks.iter().cloned()).map(Value::Number).collect()
    }

    fn everywhere(&self, sort: &Sort, test: impl Fn(Value) -> Option<bool>) -> Option<bool> {
        let (samples, complete) = sort.samples();
        all(samples.into_iter().map(test).chain([complete.then_some(true)]))
    }

    fn apply(&self, function: &Value, sort: &Sort, x: Value) -> Option<Value> {
        let Sort::Function(from, to) = sort else { panic!("{sort:?} is no function") };
        match function {
            Value::Closure(body, bound) => self.value(*body, &[&bound[..], &[x]].concat()),
            Value::Drawn(seed) => Some(to.draw(&mut self.rng((seed, self.fingerprint(&x, from)?)))),
            Value::Table(results) => Some(results[usize::from(x.truth())].clone()),
            Value::Below(constant, limit) => self.call(*constant, x, Some(limit)),
            _ => panic!("{function:?} is no function"),
        }
    }

    /// A call that the metric does not justify gets a random result. So every definition has a
    /// value here, and one that the kernel should have refused fails its own equation.
    fn call(&self, constant: u32, x: Value, limit: Option<&[BigRational]>) -> Option<Value> {
        let at = |function: Term| self.apply_term(function, &[], x.clone());
        let Definition { metric, requires, body } = &self.definitions[constant as usize];
        let metric: Rc<[_]> =
            metric.iter().map(|&m| Some(at(m)?.number())).collect::<Option<_>>()?;
        let falls = limit.is_none_or(|limit| {
            let first_change = metric.iter().zip(limit).find(|(new, old)| new != old);
            first_change.is_some_and(|(new, old)| new < old && !old.is_negative())
        });
        if !falls || !at(*requires)?.truth() {
            let key = (constant, self.fingerprint(&x, &Sort::Int)?);
            return Some(Sort::Int.draw(&mut self.rng(key)));
        }
        // Each level costs much fuel, which keeps the stack short.
        self.fuel.set(self.fuel.get().checked_sub(50)?);
        let function = self.apply_term(*body, &[], Value::Below(constant, metric))?;
        self.apply(&function, &Sort::Function(Sort::Int.into(), Sort::Int.into()), x)
    }

    fn apply_term(&self, function: Term, bound: &[Value], x: Value) -> Option<Value> {
        self.apply(&self.value(function, bound)?, &self.sort_of(function), x)
    }

    fn value(&self, term: Term, bound: &[Value]) -> Option<Value> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        let (op, parts) = (self.kernel.op(term), self.kernel.arguments(term));
        let value = |place: usize| self.value(parts[place], bound);
        let truth = |place: usize| value(place).map(|value| value.truth());
        let passes = |x: Value| Some(self.apply_term(parts[0], bound, x)?.truth());
        let places = 0..parts.len();
        Some(match op {
            Op::Variable(_) => self.sort_of(term).draw(&mut self.rng(term)),
            Op::Bound(index) => bound[bound.len() - 1 - index as usize].clone(),
            Op::Lambda => Value::Closure(parts[0], bound.into()),
            Op::Apply => self.apply_term(parts[0], bound, value(1)?)?,
            Op::Defined(constant) => self.call(constant, value(0)?, None)?,
            Op::Truth(truth) => Value::Truth(truth),
            Op::Not => Value::Truth(!truth(0)?),
            Op::And => Value::Truth(all(places.map(truth))?),
            Op::Or => Value::Truth(!all(places.map(truth).map(not))?),
            Op::Implies => Value::Truth(!all([truth(0), not(truth(1))])?),
            Op::Equal => {
                Value::Truth(self.equal(&value(0)?, &value(1)?, &self.sort_of(parts[0]))?)
            }
            Op::If => value(if truth(0)? { 1 } else { 2 })?,
            Op::Less | Op::AtMost | Op::Min | Op::Max => {
                let (a, b) = (value(0)?, value(1)?);
                match (op, self.order(&a, &b, &self.sort_of(parts[0]))?) {
                    (Op::Less, order) => Value::Truth(order.is_lt()),
                    (Op::AtMost, order) => Value::Truth(order.is_le()),
                    (_, order) if order.is_le() == (op == Op::Min) => a,
                    _ => b,
                }
            }
            Op::Forall if self.marks.borrow().is_some() => {
                let values = self.around_marks(self.marks.borrow().as_ref()?, bound);
                Value::Truth(all(values.into_iter().map(passes))?)
            }
            Op::Forall => {
                let Sort::Function(from, _) = self.sort_of(parts[0]) else {
                    panic!("no predicate")
                };
                Value::Truth(self.everywhere(&from, passes)?)
            }
            Op::Counterexample => {
                let (samples, complete) = self.sort_of(term).samples();
                for sample in &samples {
                    if !passes(sample.clone())? {
                        return Some(sample.clone());
                    }
                }
                complete.then(|| samples[0].clone())?
            }
            Op::Number(_) => Value::Number(self.kernel.value(term)?.to_big()),
            Op::Construct(made) => Value::Data(made, places.map(value).collect::<Option<_>>()?),
            Op::Is(asked) => {
                Value::Truth(matches!(value(0)?, Value::Data(made, _) if made == asked))
            }
            Op::Field(asked, field) => match value(0)? {
                Value::Data(made, fields) if made == asked => fields[field as usize].clone(),
                other => {
                    let key = (op, self.fingerprint(&other, &self.sort_of(parts[0]))?);
                    self.sort_of(term).draw(&mut self.rng(key))
                }
            },
            Op::Size => fraction(size(&value(0)?), 1),
            _ => {
                let numbers = places.map(|place| value(place).map(Value::number));
                self.arithmetic(op, &numbers.collect::<Option<Vec<_>>>()?)?
            }
        })
    }

    fn arithmetic(&self, op: Op, numbers: &[BigRational]) -> Option<Value> {
        let open = |sort: Sort| sort.draw(&mut self.rng((op, numbers))).number();
        Some(Value::Number(match (op, numbers) {
            (Op::ToReal, [a]) => a.clone(),
            (Op::Add, _) => numbers.iter().sum(),
            (Op::Multiply, _) => numbers.iter().product(),
            (Op::Subtract, [a, b]) => a - b,
            (Op::Negate, [a]) => -a,
            (Op::Divide, [_, b]) if b.is_zero() => open(Sort::Real),
            (Op::Divide, [a, b]) => a / b,
            (Op::Quotient | Op::Remainder, [_, b]) if b.is_zero() => open(Sort::Int),
            (Op::Quotient, [a, b]) => (a / b).floor(),
            (Op::Remainder, [a, b]) => a - b * (a / b).floor(),
            // A power commutes with `ToReal`, so that of a whole number is whole.
            (Op::Power, [a, n]) if n.is_negative() => {
                open(if a.is_integer() { Sort::Int } else { Sort::Real })
            }
            (Op::Power, [a, n]) => {
                let small = |&n: &i32| n <= 16 && a.numer().bits() + a.denom().bits() <= 200;
                a.pow(n.to_integer().to_i32().filter(small)?)
            }

            (Op::Abs, [a]) => a.abs(),
            (Op::Log2, [_]) => open(Sort::Real),
            _ => panic!("{op:?} is not in the model"),
        }))
    }
}
