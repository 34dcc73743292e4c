//! The states at which a bound is tested. They are drawn at several scales, from a fixed seed, and most
//! are then moved next to the edge of a test or a norm, where a wrong bound tends to fail.

use super::values::{State, Value, Values};
use excert_kernel::{Head, Rational, Term, Type};
use excert_prover::{Logic, algebra};
use fastrand::Rng;

/// How large the numbers and the data of a state may be.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub number: i64,
    pub data: usize,
}

pub(super) struct Drawer<'d> {
    pub logic: &'d Logic,
    pub values: &'d Values<'d>,
    pub random: Rng,
}

impl Drawer<'_> {
    /// A number from 0 to 1. The larger the scale, the nearer it can be to either.
    fn fraction(&mut self, scale: Scale) -> Rational {
        let fine = scale.number * 20;
        let parts = self.random.choice([1, 2, 3, 4, 5, 10, 20, fine]).unwrap_or(1);
        let near_an_end = if self.random.bool() { 1 } else { parts - 1 };
        let top = if parts == fine { near_an_end } else { self.random.i64(0..=parts) };
        algebra::ratio(&top.into(), &parts.into())
    }

    /// Inside data, numbers are small and reals are chances, which is what a `requires` mostly asks.
    fn value(&mut self, ty: Type, scale: Scale, is_inner: bool) -> Option<Value> {
        let reach = if is_inner {
            4
        } else if self.random.u8(..4) == 0 {
            scale.number.min(6)
        } else {
            scale.number
        };
        let least = if self.random.u8(..4) == 0 { -reach } else { 0 };
        let whole = Rational::from(self.random.i64(least..=reach));
        Some(match self.logic.type_parts(ty).0 {
            Head::Bool => Value::Truth(self.random.bool()),
            Head::Int | Head::Variable(_) if is_inner => {
                Value::Number(self.random.i64(0..=scale.data as i64 * 8).into())
            }
            Head::Int | Head::Variable(_) => Value::Number(whole),
            Head::Real if is_inner => Value::Number(self.fraction(Scale { number: 5, ..scale })),
            Head::Real if self.random.bool() => Value::Number(self.fraction(scale)),
            Head::Real => Value::Number(&whole + &self.fraction(scale)),
            Head::Function => return None,
            Head::Data(_) => {
                let size = if is_inner { 2 } else { self.random.usize(0..=scale.data) };
                self.data(ty, scale, size, is_inner)?
            }
        })
    }

    /// A value with about so many constructors that hold the type itself.
    fn data(&mut self, ty: Type, scale: Scale, size: usize, is_inner: bool) -> Option<Value> {
        let fields = |made: u32| self.logic.field_types(ty, made).unwrap_or_default();
        let every = 0..self.logic.constructor_count(ty);
        let fitting =
            Vec::from_iter(every.clone().filter(|&made| fields(made).contains(&ty) == (size > 0)));
        let made = self
            .random
            .choice(fitting)
            .or_else(|| self.random.choice(every).filter(|_| size > 0))?;
        let types = fields(made);
        let (mut left, mut parts) =
            (size.saturating_sub(1), types.iter().filter(|&&it| it == ty).count());
        // The components of a tuple are as free as parameters are.
        let is_inner = is_inner || self.logic.constructor_count(ty) > 1;
        let mut values = Vec::new();
        for &field in types.iter() {
            values.push(if field == ty {
                parts -= 1;
                let shares = [left / (parts + 1), self.random.usize(0..=left)];
                let share = if parts == 0 { left } else { self.random.choice(shares)? };
                left -= share;
                self.data(ty, scale, share, is_inner)?
            } else {
                self.value(field, scale, is_inner)?
            });
        }
        Some(Value::Data(made, values.into()))
    }

    /// Moves one of the variables so that a linear term is near 0.
    fn approach(&mut self, state: &mut State, from: usize, edge: Term, scale: Scale) -> Option<()> {
        let polynomial = self.logic.polynomial(edge).ok()?;
        let movable = polynomial.parts().iter().filter_map(|(factors, weight)| {
            let place = state.iter().rposition(|entry| **factors == [entry.0])?;
            (place >= from).then_some((place, weight))
        });
        let (place, weight) = self.random.choice(movable.collect::<Vec<_>>())?;
        let Value::Number(old) = &state[place].1 else { return None };
        let is_whole = self.logic.type_of(state[place].0) == Type::INT;
        let (near, part) =
            (self.random.choice([0, 0, 1, 1, -1, 2, -2, 3, -3, 4, 6])?, self.fraction(scale));
        let target =
            if is_whole || self.random.bool() { near.into() } else { &part * &near.into() };
        let new = old + &algebra::ratio(&(&target - &self.values.number(edge, state)?), weight);
        state[place].1 = Value::Number(if is_whole { new.floor() } else { new });
        Some(())
    }

    /// The state with values for more variables, up to `moves` of which are next to edges.
    pub fn extend(
        &mut self,
        mut state: State,
        (variables, edges): (&[Term], &[Term]),
        scale: Scale,
        moves: usize,
    ) -> Option<State> {
        let from = state.len();
        for &variable in variables {
            state.push((variable, self.value(self.logic.type_of(variable), scale, false)?));
        }
        for _ in 0..self.random.usize(0..=moves) {
            if let Some(&edge) = self.random.choice(edges) {
                self.approach(&mut state, from, edge, scale);
            }
        }
        Some(state)
    }
}
