//! The fields of a data value, and its size.

use super::machine::Machine;
use super::stop::{Cause, Eval};
use super::value::{Shape, Value};

impl Machine<'_> {
    /// The same value, built of the constructors of its type.
    pub(super) fn written_out(&mut self, value: Value) -> Eval<Value> {
        match &value {
            Value::Outcomes(outcomes) => self.write_out(outcomes),
            Value::Run(run) => self.by_depths(run),
            _ => Ok(value),
        }
    }

    pub(super) fn field(&mut self, value: Value, constructor: u32, field: u32) -> Eval<Value> {
        let value = self.written_out(value)?;
        match &value {
            Value::Node(node) if !matches!(node.shape, Shape::Constructor(_, own) if own != constructor as usize) => {
                Ok(node.fields[field as usize].clone())
            }

            _ => {
                let message = format!("the value {} has no such field", self.glimpse(&value));
                Err(Cause::undefined(message).stop())
            }
        }
    }

    /// A part that is shared counts each time, so the walk is paid for step by step.
    pub(super) fn size_of(&mut self, value: Value) -> Eval<Value> {
        let (mut size, mut pending) = (0, vec![value]);
        while let Some(value) = pending.pop() {
            self.meter.spend(1)?;

            if let Value::Node(node) = &self.written_out(value)? {
                size += 1;
                pending.extend(node.fields.iter().cloned());
            }
        }
        Ok(Value::int(size))
    }
}
