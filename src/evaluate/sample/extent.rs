//! How far the samples that confirm a claim went, for each parameter that has a size.

use crate::elaborate::tree::{LIST, Local, LocalId, Type};
use crate::evaluate::value::{Shape, Value};
use excert_kernel::Rational;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

/// A number with more characters than this is rounded.
const LONGEST_NUMBER: usize = 7;

/// By the index of a parameter, the least and the greatest of its numbers or sizes.
#[derive(Default)]
pub(super) struct Extent(BTreeMap<usize, [Rational; 2]>);

/// The constructors with fields in a value, leaving out those of other types than its own.
fn nodes(value: &Value, own: Shape) -> i64 {
    let Value::Node(node) = value else { return 0 };
    let counts =
        matches!((node.shape, own), (Shape::Constructor(a, _), Shape::Constructor(b, _)) if a == b);
    let within: i64 = node.fields.iter().map(|field| nodes(field, own)).sum();
    within + i64::from(counts && !node.fields.is_empty())
}

fn rounded(number: &Rational) -> String {
    let exact = number.to_string();
    let near = number.to_big().to_f64().filter(|near| near.is_normal());
    let Some(near) = near.filter(|_| exact.len() > LONGEST_NUMBER) else { return exact };
    if (0.01..1e6).contains(&near.abs()) {
        return format!(
            "about {}",
            format!("{near:.3}").trim_end_matches('0').trim_end_matches('.')
        );
    }
    format!("about {near:.0e}").replace("1e", "10^").replace('e', " * 10^")
}

impl Extent {
    pub fn add(&mut self, values: &[(LocalId, Value)]) {
        for (local, value) in values {
            let size = match value {
                Value::Number(number) => number.clone(),
                Value::Node(node) => match node.shape {
                    Shape::Constructor(LIST, _) => (value.items().count() as i64).into(),
                    shape => nodes(value, shape).into(),
                },
                _ => continue,
            };
            let [least, most] = self.0.entry(local.0).or_insert([size.clone(), size.clone()]);
            if size < *least {
                *least = size;
            } else if size > *most {
                *most = size;
            }
        }
    }

    /// A phrase for each parameter, such as "lists of up to 12 items for `l`".
    pub fn in_words(&self, locals: &[Local]) -> Vec<String> {
        let phrase = |(index, [least, most]): (&usize, &[Rational; 2])| {
            let Local { name, ty, .. } = &locals[*index];
            match ty {
                Type::Int | Type::Real if least == most => {
                    Some(format!("`{name}` at {}", rounded(least)))
                }
                Type::Int | Type::Real => {
                    Some(format!("`{name}` from {} to {}", rounded(least), rounded(most)))
                }
                Type::Data(LIST, _) => {
                    let items = if *most == Rational::ONE { "item" } else { "items" };
                    Some(format!("lists of up to {most} {items} for `{name}`"))
                }
                Type::Data(..) if *most > Rational::ONE => {
                    Some(format!("values of up to {most} nodes for `{name}`"))
                }
                _ => None,
            }
        };
        self.0.iter().filter_map(phrase).collect()
    }
}
