//! Tells samples apart by writing each out as a row of numbers, which their types make unambiguous.
//! The values themselves would not do, as a function gains entries while its sample is judged, and
//! a hash would take some samples for others.

use crate::evaluate::value::{Shape, Value};
use excert_kernel::Rational;

/// In [`Identity::row`], the next of [`Identity::others`].
const OTHER: i8 = i8::MIN;

/// Functions count as the same if their seeds, their entries so far and their defaults are.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Identity {
    /// Every sample is kept, and most of its numbers fit a byte.
    row: Vec<i8>,
    others: Vec<Rational>,
}

impl Identity {
    pub fn of<'v>(values: impl IntoIterator<Item = &'v Value>) -> Self {
        let mut identity = Self::default();
        values.into_iter().for_each(|value| identity.add(value));
        identity
    }

    fn add(&mut self, value: &Value) {
        match value {
            Value::Bool(truth) => self.row.push((*truth).into()),
            Value::Number(number) => self.add_number(number),
            Value::Node(node) => {
                if let Shape::Constructor(_, index) = node.shape {
                    self.add_number(&(index as i64).into());
                }
                node.fields.iter().for_each(|field| self.add(field));
            }
            Value::Run(run) => {
                self.add_number(&(run.kind.number() as i64).into());
                run.parts.iter().for_each(|part| self.add(part));
            }
            Value::Table(table) => {
                let contents = table.contents.borrow();
                self.add_number(&contents.source.map_or(0, |(seed, _)| seed as i64).into());
                self.add_number(&(contents.entries.len() as i64).into());
                let entries = contents.entries.iter().flat_map(|(key, result)| [key, result]);
                entries.chain([&contents.otherwise]).for_each(|part| self.add(part));
            }
            _ => self.row.push(1),
        }
    }

    fn add_number(&mut self, number: &Rational) {
        let byte = number.to_i64().and_then(|whole| whole.try_into().ok()).unwrap_or(OTHER);
        self.row.push(byte);
        if byte == OTHER {
            self.others.push(number.clone());
        }
    }
}
