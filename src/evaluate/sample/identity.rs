//! Tells samples apart by writing each out. The values themselves would not do, as a function gains
//! entries while its sample is judged, and a hash would take some samples for others.

use crate::evaluate::value::{Shape, Value};
use std::fmt::{Result, Write};

/// Functions count as the same if their seeds, their entries so far and their defaults are.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Identity(String);

impl Identity {
    pub fn of<'v>(values: impl IntoIterator<Item = &'v Value>) -> Self {
        let mut identity = Self(String::new());
        identity.write_all(values).expect("a string takes any text");
        identity
    }

    fn write_all<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Result {
        values.into_iter().try_for_each(|value| self.write(value))
    }

    fn write(&mut self, value: &Value) -> Result {
        match value {
            Value::Bool(truth) => write!(self.0, "{truth}")?,
            Value::Number(number) => write!(self.0, "{number}")?,
            Value::Node(node) => {
                if let Shape::Constructor(_, index) = node.shape {
                    write!(self.0, "{index}")?;
                }
                self.0.push('(');
                self.write_all(&node.fields)?;
            }
            Value::Table(table) => {
                let contents = table.contents.borrow();
                write!(self.0, "{}(", contents.source.map_or(0, |(seed, _)| seed))?;
                let entries = contents.entries.iter().flat_map(|(key, result)| [key, result]);
                self.write_all(entries.chain([&contents.otherwise]))?;
            }
            _ => {}
        }
        self.0.write_char(';')
    }
}
