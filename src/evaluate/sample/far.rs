//! Values that the usual samples never come near: large ones, those beside a round number or a
//! number of the text, and lists with a pattern.

use super::Trial;
use super::plan::searched_terms;
use crate::elaborate::tree::{Expr, ExprKind, LIST, LocalId, Theorem, Type};
use crate::evaluate::code::Compiler;
use crate::evaluate::logs::power_of_two;
use crate::evaluate::random::{Style, below, one_in, pick};
use crate::evaluate::small::types_within;
use crate::evaluate::stop::Eval;
use crate::evaluate::value::Value;
use excert_kernel::Rational;
use num_bigint::BigInt;

/// The most recursive constructors in a random value. The generator gives up on much deeper ones.
const LARGEST_STRUCTURE: u32 = 256;
const MOST_LANDMARKS: usize = 64;
/// The steps for working out a landmark, and its binary digits.
const LANDMARK_STEPS: u64 = 2_000;
const LANDMARK_BITS: u64 = 1024;

/// How the values that are drawn differ from the usual ones.
#[derive(Clone, Copy)]
pub(super) enum Far {
    /// Some lists repeat or mirror a few items.
    Patterns,
    /// Numbers lie beside powers of 2 and 10 with up to so many binary digits, and beside landmarks.
    Edges(u32),
    /// Numbers and structures have about this size.
    Rung(u32),
}

/// Whether a term is arithmetic on written numbers, such as `2^32 - 1`.
fn is_literal(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Number(_) | ExprKind::Unary(..) | ExprKind::Binary(..))
        && expr.children().into_iter().all(is_literal)
}

impl Trial<'_, '_> {
    /// Works out the numbers of the text, which often bound a range or a case.
    pub fn find_landmarks(&mut self, theorem: &Theorem) {
        let program = self.machine.program;
        let terms = searched_terms(program, theorem).into_iter().filter(|term| is_literal(term));
        for term in terms.take(MOST_LANDMARKS) {
            self.machine.meter.allow(LANDMARK_STEPS);
            let value = self.machine.run(&Compiler::outermost(program, &[]).compile(term));
            let number = value.as_ref().ok().and_then(Value::rational);
            self.landmarks.extend(number.filter(|number| number.bits() <= LANDMARK_BITS).cloned());
        }
    }

    /// A far value for a parameter, or none where a usual one is to stand among far ones.
    pub fn far_value(&mut self, param: LocalId, far: Far, style: Style) -> Eval<Option<Value>> {
        if one_in(&mut self.rng, 3) {
            return Ok(None);
        }
        let ty = self.type_of(param);
        Ok(match (far, ty) {
            (Far::Patterns, Type::Data(LIST, _)) if self.rng.bool() => {
                let size = self.rng.u32(2..=3);
                let part = self.fresh(ty, Style { size, ..style })?;
                let mut items: Vec<_> = part.items().cloned().collect();
                if one_in(&mut self.rng, 4) {
                    items.reverse();
                }
                let copies = vec![items; below(&mut self.rng, 2) + 1].concat();
                Some(Value::list(copies.into_iter(), part))
            }
            (Far::Patterns, _) => None,
            (Far::Rung(size), Type::Int | Type::Real) if !one_in(&mut self.rng, 3) => {
                let sign = if one_in(&mut self.rng, 6) { -1 } else { 1 };
                Some(Value::int(sign * (i64::from(size) + self.rng.i64(-1..=1))))
            }
            (Far::Rung(size), _) => {
                let style =
                    Style { size: size.min(LARGEST_STRUCTURE), reach: size.into(), ..style };
                Some(self.fresh(ty, style)?)
            }
            (Far::Edges(bits), Type::Int | Type::Real) => {
                let beside = self.other(param, |other| other == ty);
                Some(self.edge(ty, bits, beside.as_ref().and_then(Value::rational)).into())
            }
            (Far::Edges(bits), _) if self.rng.bool() => {
                let reach = 1 << self.rng.u32(1..=bits.min(40));
                Some(self.fresh(ty, Style { reach, ..style })?)
            }
            (Far::Edges(bits), _) => {
                let usual = self.fresh(ty, style)?;
                Some(self.with_edge(ty, &usual, bits))
            }
        })
    }

    /// A value with at most one of its numbers replaced by an [`edge`](Self::edge).
    pub fn with_edge(&mut self, ty: &Type, value: &Value, bits: u32) -> Value {
        match (ty, value) {
            (Type::Int | Type::Real, _) => self.edge(ty, bits, value.rational()).into(),
            (_, Value::Node(node)) if !node.fields.is_empty() => {
                let types = types_within(self.machine.program, ty, node.shape);
                let (mut fields, at) = (node.fields.clone(), below(&mut self.rng, types.len()));
                fields[at] = self.with_edge(&types[at], &fields[at], bits);
                Value::node(node.shape, fields)
            }
            _ => value.clone(),
        }
    }

    /// A power of 2 or of 10 with up to so many binary digits.
    pub fn round_number(&mut self, bits: u32) -> Rational {
        let exponent = self.rng.u32(0..=bits);
        if self.rng.bool() {
            return power_of_two(exponent);
        }
        BigInt::from(10).pow(exponent * 3 / 10).into()
    }

    /// A number at or just beside a round one, a landmark or `beside`.
    fn edge(&mut self, ty: &Type, bits: u32, beside: Option<&Rational>) -> Rational {
        let is_real = *ty == Type::Real;
        let landmark = pick(&mut self.rng, &self.landmarks).cloned();
        let centre = match (self.rng.u32(0..10), landmark, beside) {
            (0..=2, Some(landmark), _) => landmark,
            (3, _, Some(beside)) => beside.clone(),
            (4..=5, ..) if is_real => self.rng.i64(0..=1).into(),
            (4..=6, ..) => {
                let largest = 1 << self.rng.u32(1..=bits.min(62));
                self.rng.i64(0..=largest).into()
            }
            _ => self.round_number(bits),
        };
        let unit = self.round_number(bits).inverse().filter(|_| is_real).unwrap_or(Rational::ONE);
        let number = &centre + &(&unit * &self.rng.i64(-1..=1).into());
        let number = if one_in(&mut self.rng, 6) { -&number } else { number };
        if is_real { number } else { number.floor() }
    }
}
