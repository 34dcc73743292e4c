//! The fields of a data value, and its size.

use super::machine::Machine;
use super::stop::{Cause, Doubt, Eval};
use super::value::{Shape, Value};

impl Machine<'_> {
    fn written_out(&mut self, value: Value) -> Eval<Value> {
        if let Value::Outcomes(outcomes) = &value { self.write_out(outcomes) } else { Ok(value) }
    }

    pub(super) fn field(&mut self, value: Value, constructor: u32, field: u32) -> Eval<Value> {
        let value = self.written_out(value)?;
        match &value {
            Value::Node(node) if !matches!(node.shape, Shape::Constructor(_, own) if own != constructor as usize) => {
                Ok(node.fields[field as usize].clone())
            }
            Value::Run(_) => Err(Cause::CannotTell(Doubt::Depths).stop()),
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
            size += i64::from(matches!(value, Value::Run(_)));
            if let Value::Node(node) = &self.written_out(value)? {
                size += 1;
                pending.extend(node.fields.iter().cloned());
            }
        }
        Ok(Value::int(size))
    }
}
