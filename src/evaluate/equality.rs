//! Whether two values are equal: yes, no, or a doubt.

use super::machine::Machine;
use super::range::any_is_range;
use super::stop::{Doubt, Eval, Meter};
use super::value::{Node, Shape, Value};
use crate::elaborate::tree::Type;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// How many arguments are tried in search of one on which two functions differ.
const ARGUMENTS_TRIED: usize = 24;

/// A comparison that takes longer than this starts to look for parts that it has already met.
const STEPS_BEFORE_SHARING: u64 = 500;

pub(super) type Equality = Result<bool, Doubt>;

impl Meter {
    /// Whether two plain values are equal.
    #[inline]
    pub fn identical(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        match (a.to_i64(), b.to_i64()) {
            (Some(a), Some(b)) => Ok(a == b),
            _ => self.identical_parts(a, b),
        }
    }

    fn identical_parts(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        let mut pending: SmallVec<[(&Value, &Value); 8]> = smallvec![(a, b)];
        // Values that share parts can be exponentially larger than the memory that they take.
        let (patience, mut met) = (self.used + STEPS_BEFORE_SHARING, FxHashSet::default());
        let mut met_before = |x: &Rc<Node>, y: &Rc<Node>| {
            Rc::strong_count(x) > 1
                && Rc::strong_count(y) > 1
                && !met.insert((Rc::as_ptr(x), Rc::as_ptr(y)))
        };
        while let Some((a, b)) = pending.pop() {
            self.spend(2)?;
            match (a, b) {
                (Value::Bool(a), Value::Bool(b)) if a == b => {}
                (Value::Number(a), Value::Number(b)) if self.compare(a, b)?.is_eq() => {}
                (Value::Node(x), Value::Node(y)) if Rc::ptr_eq(x, y) => {}
                (Value::Node(x), Value::Node(y)) if self.used > patience && met_before(x, y) => {}
                (Value::Node(x), Value::Node(y))
                    if x.shape == y.shape && a.fingerprint() == b.fingerprint() =>
                {
                    pending.extend(x.fields.iter().zip(&y.fields).rev());
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}

impl Machine<'_> {
    #[inline]
    pub fn equal(&mut self, a: &Value, b: &Value) -> Eval<Equality> {
        let is_plain = |value: &Value| value.rational().is_some() || value.fingerprint().is_some();
        if is_plain(a) && is_plain(b) {
            return self.meter.identical(a, b).map(Ok);
        }
        self.equal_parts(a, b)
    }

    /// A doubt about one part does not hide a difference in another.
    fn equal_parts(&mut self, a: &Value, b: &Value) -> Eval<Equality> {
        let mut verdict = Ok(true);
        let mut pending = vec![(a.clone(), b.clone())];
        while let Some((a, b)) = pending.pop() {
            self.meter.spend(3)?;
            let answer = match (&a, &b) {
                _ if a.fingerprint().is_some() && b.fingerprint().is_some() => {
                    Ok(self.meter.identical(&a, &b)?)
                }
                (Value::Outcomes(x), Value::Outcomes(y)) if Rc::ptr_eq(x, y) => Ok(true),
                (Value::Outcomes(outcomes), other) | (other, Value::Outcomes(outcomes)) => {
                    pending.push((self.write_out(outcomes)?, other.clone()));
                    Ok(true)
                }
                (Value::Run(x), Value::Run(y)) if Rc::ptr_eq(x, y) => Ok(true),
                (Value::Run(_), _) | (_, Value::Run(_)) => self.equal_runs(&a, &b)?,
                (Value::Node(x), Value::Node(y)) => {
                    if x.shape == y.shape && !Rc::ptr_eq(x, y) {
                        pending
                            .extend(x.fields.iter().cloned().zip(y.fields.iter().cloned()).rev());
                    }
                    Ok(x.shape == y.shape)
                }
                (Value::Unsure(doubt, _), _) | (_, Value::Unsure(doubt, _)) => Err(*doubt),
                (Value::Closure(_) | Value::Table(_), _) => self.equal_functions(&a, &b)?,
                _ if any_is_range(&a, &b) => {
                    self.range_comparison(&a, &b, std::cmp::Ordering::is_eq)?
                }
                _ => self.compare(&a, &b)?.map(|order| order.is_eq()).ok_or(Doubt::Closeness),
            };
            match answer {
                Ok(true) => {}
                Ok(false) => return Ok(answer),
                Err(_) => verdict = answer,
            }
        }
        Ok(verdict)
    }

    fn equal_functions(&mut self, f: &Value, g: &Value) -> Eval<Equality> {
        self.depth += 8;
        self.enter(self.stack.len(), 0)?;
        let answer =
            if self.same_function(f, g, false)? { Ok(true) } else { self.try_arguments(f, g)? };
        self.depth -= 8;
        Ok(answer)
    }

    /// Whether both are one lambda with equal captured values. Where their types may differ, that
    /// shows nothing of a lambda that can see its types.
    pub fn same_function(&mut self, f: &Value, g: &Value, types_may_differ: bool) -> Eval<bool> {
        match (f, g) {
            (Value::Table(f), Value::Table(g)) => Ok(Rc::ptr_eq(f, g)),
            (Value::Closure(f), Value::Closure(g)) if Rc::ptr_eq(f, g) => Ok(true),
            (Value::Closure(f), Value::Closure(g)) if Rc::ptr_eq(&f.lambda, &g.lambda) => {
                let types_may_differ = types_may_differ || f.lambda.genericity.hides_types;
                if types_may_differ && f.lambda.genericity.sees_types {
                    return Ok(false);
                }
                for (a, b) in f.captured.iter().zip(&g.captured) {
                    let same = if types_may_differ {
                        self.same_at_any_type(a, b)?
                    } else {
                        self.equal(a, b)? == Ok(true)
                    };
                    if !same {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// Whether two values, whose types may differ, are built alike.
    fn same_at_any_type(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        self.depth += 8;
        self.enter(self.stack.len(), 0)?;
        let same = match (a, b) {
            _ if a.fingerprint().is_some() && b.fingerprint().is_some() => {
                self.meter.identical(a, b)?
            }
            (Value::Irrational(_), Value::Irrational(_)) => self.equal(a, b)? == Ok(true),
            (Value::Outcomes(x), Value::Outcomes(y)) if Rc::ptr_eq(x, y) => true,
            (Value::Outcomes(outcomes), other) | (other, Value::Outcomes(outcomes)) => {
                let written = self.write_out(outcomes)?;
                self.same_at_any_type(&written, other)?
            }
            (Value::Node(x), Value::Node(y)) => {
                let mut same = x.shape == y.shape && x.fields.len() == y.fields.len();
                for (a, b) in x.fields.iter().zip(&y.fields) {
                    same = same && self.same_at_any_type(a, b)?;
                }
                same
            }
            _ => self.same_function(a, b, true)?,
        };
        self.depth -= 8;
        Ok(same)
    }

    fn try_arguments(&mut self, f: &Value, g: &Value) -> Eval<Equality> {
        let params = [f, g].into_iter().find_map(|function| match function {
            Value::Table(table) => Some(table.params.to_vec()),
            Value::Closure(closure) => closure.lambda.params.clone(),
            _ => None,
        });
        let Some(params) = params else { return Ok(Err(Doubt::Functions)) };
        let row = Type::Tuple(params.as_slice().into());
        let (mut rows, mut complete) = match self.every_value(&row) {
            Some(rows) => (rows, true),
            None => (self.first_values(&row, ARGUMENTS_TRIED), false),
        };
        if let (Value::Table(f), Value::Table(g), false) = (f, g, complete) {
            let mut keys = [f.seal(), g.seal()].concat();
            if params.len() == 1 {
                keys = self.decisive_values(&params[0], keys, 1)?.unwrap_or_default();
                complete = !keys.is_empty();
                let wrap = |key| Value::node(Shape::Tuple, smallvec![key]);
                keys = keys.into_iter().map(wrap).collect();
            }
            rows.extend(keys);
        }
        for row in &rows {
            let mut apply = |function| {
                self.attempt(|machine| {
                    let start = machine.stack.len();
                    machine.stack.extend_from_slice(row.fields());
                    machine.apply_to_frame(function, start)
                })
            };
            match apply(f).and_then(|a| Ok((a, apply(g)?))) {
                Ok((a, b)) => match self.equal(&a, &b)? {
                    Ok(false) => return Ok(Ok(false)),
                    answer => complete &= answer.is_ok(),
                },
                Err(stop) if stop.is_undefined() => complete = false,
                Err(stop) => return Err(stop),
            }
        }
        Ok(if complete { Ok(true) } else { Err(Doubt::Functions) })
    }
}
