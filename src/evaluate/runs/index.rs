//! Numbers the states and the values of a chain. Two get one number only if they are built alike, so
//! that every program does the same with both. Equal values that get two make a chain larger, but not
//! wrong.

use crate::evaluate::machine::{Machine, hashing_steps};
use crate::evaluate::outcomes::Outcome;
use crate::evaluate::stop::Eval;
use crate::evaluate::value::{Value, mix};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// A digest looks at no more parts of a value that has none ready.
const PARTS_DIGESTED: u32 = 16;
const NUMBERING_STEPS: u64 = 8;

#[derive(Default)]
pub(super) struct Index {
    pub values: Vec<Value>,
    by_digest: FxHashMap<u64, SmallVec<[usize; 1]>>,
}

/// A hash that values share if they are built alike. It is the same on every machine.
pub(super) fn digest(value: &Value) -> u64 {
    fn within(value: &Value, room: &mut u32) -> u64 {
        let (start, parts) = match (value.fingerprint(), value) {
            (Some(fingerprint), _) => return fingerprint,
            (_, Value::Run(run)) => return run.digest,
            (_, Value::Closure(closure)) => {
                (closure.lambda.span.start.into(), &closure.captured[..])
            }
            _ => (0, value.fields()),
        };
        let mut hash = start;
        for part in parts {
            let Some(left) = room.checked_sub(1) else { break };
            *room = left;
            hash = mix(hash, within(part, room));
        }
        hash
    }
    within(value, &mut { PARTS_DIGESTED })
}

impl Machine<'_> {
    /// The number of a value, which is the next free one if it is new.
    pub(super) fn number_in(&mut self, index: &mut Index, value: &Value) -> Eval<usize> {
        self.meter.spend(NUMBERING_STEPS + hashing_steps(std::slice::from_ref(value)))?;
        let candidates = index.by_digest.entry(digest(value)).or_default();
        for &known in candidates.iter() {
            if self.built_alike(&index.values[known], value)? {
                return Ok(known);
            }
        }
        candidates.push(index.values.len());
        index.values.push(value.clone());
        Ok(index.values.len() - 1)
    }

    pub(super) fn built_alike(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        let mut pending: SmallVec<[(&Value, &Value); 8]> = smallvec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            self.meter.spend(2)?;
            let alike = match (a, b) {
                _ if a.fingerprint().is_some() && b.fingerprint().is_some() => {
                    self.meter.identical(a, b)?
                }
                (Value::Run(x), Value::Run(y)) if Rc::ptr_eq(x, y) => true,
                (Value::Node(x), Value::Node(y)) if Rc::ptr_eq(x, y) => true,
                (Value::Closure(x), Value::Closure(y)) if Rc::ptr_eq(x, y) => true,
                (Value::Outcomes(x), Value::Outcomes(y)) if Rc::ptr_eq(x, y) => true,
                (Value::Table(x), Value::Table(y)) => Rc::ptr_eq(x, y),
                (Value::Irrational(x), Value::Irrational(y)) => {
                    Rc::ptr_eq(x, y) || self.equal(a, b)? == Ok(true)
                }
                (Value::Run(x), Value::Run(y)) => {
                    pending.extend(x.parts.iter().zip(&y.parts));
                    (x.kind, x.digest) == (y.kind, y.digest)
                }
                (Value::Node(x), Value::Node(y)) => {
                    pending.extend(x.fields.iter().zip(&y.fields));
                    x.shape == y.shape && x.fields.len() == y.fields.len()
                }
                (Value::Closure(x), Value::Closure(y)) => {
                    pending.extend(x.captured.iter().zip(&y.captured));
                    Rc::ptr_eq(&x.lambda, &y.lambda) && !x.lambda.genericity.sees_types
                }
                (Value::Outcomes(x), Value::Outcomes(y)) => {
                    self.meter.spend(x.list.len() as u64)?;
                    pending
                        .extend(x.list.iter().flat_map(parts).zip(y.list.iter().flat_map(parts)));
                    x.list.len() == y.list.len() && x.merged == y.merged
                }
                _ => false,
            };
            if !alike {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn parts(outcome: &Outcome) -> [&Value; 3] {
    [&outcome.cost, &outcome.value, &outcome.probability]
}
