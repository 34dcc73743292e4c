//! Which of two values comes first. Data go by constructor and then by fields from the left, as in a
//! dictionary. Nothing is known of the order of functions, except that each ties with itself.

use super::machine::Machine;
use super::stop::{Doubt, Eval};
use super::value::{Shape, Value};
use std::cmp::Ordering;
use std::rc::Rc;

impl Machine<'_> {
    #[inline]
    pub fn order(&mut self, a: &Value, b: &Value) -> Eval<Result<Ordering, Doubt>> {
        match a {
            Value::Number(_) | Value::Irrational(_) => {
                Ok(self.compare(a, b)?.ok_or(Doubt::Closeness))
            }
            _ => self.order_parts(a, b),
        }
    }

    /// The first pair of parts that do not tie decides.
    fn order_parts(&mut self, a: &Value, b: &Value) -> Eval<Result<Ordering, Doubt>> {
        let mut pending = vec![(a.clone(), b.clone())];
        while let Some((a, b)) = pending.pop() {
            self.meter.spend(3)?;
            let order = match (&a, &b) {
                (Value::Bool(x), Value::Bool(y)) => Ok(x.cmp(y)),
                (Value::Node(x), Value::Node(y)) if Rc::ptr_eq(x, y) => continue,
                (Value::Node(x), Value::Node(y)) if x.shape == y.shape => {
                    pending.extend(x.fields.iter().cloned().zip(y.fields.iter().cloned()).rev());
                    continue;
                }
                (Value::Node(x), Value::Node(y)) => Ok(place(x.shape).cmp(&place(y.shape))),
                (Value::Outcomes(outcomes), _) => {
                    pending.push((self.write_out(outcomes)?, b));
                    continue;
                }
                (_, Value::Outcomes(outcomes)) => {
                    pending.push((a, self.write_out(outcomes)?));
                    continue;
                }
                (Value::Unsure(doubt, _), _) | (_, Value::Unsure(doubt, _)) => Err(*doubt),
                (Value::Closure(_) | Value::Table(_) | Value::Run(_), _) | (_, Value::Run(_)) => {
                    match self.equal(&a, &b)? {
                        Ok(true) => continue,
                        _ => Err(Doubt::Order),
                    }
                }
                _ => self.compare(&a, &b)?.ok_or(Doubt::Closeness),
            };
            if order != Ok(Ordering::Equal) {
                return Ok(order);
            }
        }
        Ok(Ok(Ordering::Equal))
    }
}

/// Where a constructor stands in its declaration.
fn place(shape: Shape) -> usize {
    if let Shape::Constructor(_, index) = shape { index } else { 0 }
}
