//! Random values of any type, in styles that common conditions accept.

use super::machine::NODE_STEPS;
use super::runs::Kind;
use super::small::field_types;
use super::stop::{Eval, Limit, Meter};
use super::table::{Contents, Table};
use super::value::{Fields, Shape, Value};
use crate::elaborate::tree::{Constructor, DataId, Program, Type};
use excert_kernel::Rational;
use fastrand::Rng;

/// A type that needs deeper values than this is given up.
const DEEPEST: usize = 400;

#[derive(Clone, Copy)]
pub(super) struct Style {
    /// How many constructors with a recursive field a value of a recursive type has.
    pub size: u32,
    /// About the largest magnitude of a number.
    pub reach: i64,
    pub keys: Keys,
    pub reals: Reals,
    pub balanced: bool,
}

/// How the integers within one value relate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keys {
    Any,
    Natural,
    /// So few that they repeat.
    Few,
    Distinct,
    /// Each is above (1) or below (-1) its parent's: sorted lists and heaps.
    FromParent {
        direction: i64,
        strict: bool,
    },
    /// They rise from the first subtree through the node to the others: search trees.
    InOrder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reals {
    Any,
    Natural,
    /// From 0 to 1.
    Unit,
    /// The last in each element are positive and add up to 1, and no other is negative.
    Weights,
    /// The same, with a sum below 1.
    PartialWeights,
}

pub(super) fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> Option<&'a T> {
    (!items.is_empty()).then(|| &items[below(rng, items.len())])
}

/// A number below `count`, drawn in the same way whatever the width of `usize`.
pub(super) fn below(rng: &mut Rng, count: usize) -> usize {
    rng.u64(0..count.max(1) as u64) as usize
}

pub(super) fn shuffle<T>(rng: &mut Rng, items: &mut [T]) {
    for last in 1..items.len() {
        items.swap(last, below(rng, last + 1));
    }
}

pub(super) fn one_in(rng: &mut Rng, count: u32) -> bool {
    rng.u32(0..count) == 0
}

pub(super) fn ratio(top: i64, bottom: i64) -> Rational {
    &Rational::from(top) * &Rational::from(bottom).inverse().unwrap_or(Rational::ONE)
}

impl Style {
    pub fn random(rng: &mut Rng, size: u32, reach: i64) -> Self {
        let keys = match rng.u32(0..12) {
            0..=1 => Keys::Any,
            2 => Keys::Natural,
            3 => Keys::Few,
            4..=6 => Keys::Distinct,
            7..=8 => Keys::FromParent { direction: 1, strict: rng.bool() },
            9 => Keys::FromParent { direction: -1, strict: rng.bool() },
            _ => Keys::InOrder,
        };
        let reals = match rng.u32(0..8) {
            0..=2 => Reals::Any,
            3 => Reals::Natural,
            4 => Reals::Unit,
            5..=6 => Reals::Weights,
            _ => Reals::PartialWeights,
        };
        Self { size, reach, keys, reals, balanced: one_in(rng, 4) }
    }
}

pub(super) struct Generator<'a> {
    program: &'a Program,
    meter: &'a mut Meter,
    rng: &'a mut Rng,
    style: Style,
    depth: usize,
    /// The keys given out so far, for the styles that avoid repeats or keep an order.
    used: Vec<i64>,
    /// The key that the next one steps from.
    previous: Option<i64>,
    weights: Vec<Rational>,
}

fn mentions(ty: &Type, data: DataId) -> bool {
    match ty {
        Type::Data(id, parts) => *id == data || parts.iter().any(|part| mentions(part, data)),
        Type::Tuple(parts) => parts.iter().any(|part| mentions(part, data)),
        _ => false,
    }
}

impl<'a> Generator<'a> {
    pub fn new(program: &'a Program, meter: &'a mut Meter, rng: &'a mut Rng, style: Style) -> Self {
        let (used, weights) = (Vec::new(), Vec::new());
        Self { program, meter, rng, style, depth: 0, used, previous: None, weights }
    }

    pub fn value(&mut self, ty: &Type) -> Eval<Value> {
        self.sized(ty, self.style.size, false)
    }

    fn sized(&mut self, ty: &Type, size: u32, is_weight: bool) -> Eval<Value> {
        self.meter.spend(3)?;
        Ok(match ty {
            Type::Bool => Value::Bool(self.rng.bool()),
            Type::Int => Value::int(self.key(self.style.reach)),
            Type::Var(_) => Value::int(self.key(3).abs()),
            Type::Real => Value::Number(self.real(is_weight)),
            Type::Tuple(parts) => self.node(Shape::Tuple, parts, &[], size, size)?,
            Type::Function(params, result) => {
                let style = Style { size: size.min(2), ..self.style };
                let otherwise =
                    Generator::new(self.program, self.meter, self.rng, style).value(result)?;
                let source = Some((self.rng.u64(..), style));
                Table::value(params, result, Contents { source, ..Contents::constant(otherwise) })
            }
            Type::Data(id, args) if self.program.is_run(*id) => {
                let style = Style { size: size.min(2), ..self.style };
                let (program, meter) = (self.program, &mut *self.meter);
                meter.spend(4 * NODE_STEPS * u64::from(size.min(8)))?;
                let mut value =
                    |rng: &mut Rng| Generator::new(program, meter, rng, style).value(&args[0]);
                Kind::draw(self.rng, size, &mut value)?
            }
            Type::Data(id, args) => {
                let constructors = &self.program.datas[id.0].constructors;
                if constructors.iter().any(|constructor| recurs(constructor, *id)) {
                    self.draw_weights(size);
                }
                self.data(*id, args, size, size)?
            }
        })
    }

    /// `whole` is the size of the value of this type that it is a part of.
    fn data(&mut self, id: DataId, args: &[Type], size: u32, whole: u32) -> Eval<Value> {
        let constructors = &self.program.datas[id.0].constructors;
        self.meter.spend(constructors.len() as u64)?;
        let suits = |index: &usize| recurs(&constructors[*index], id) == (size > 0);
        let suitable: smallvec::SmallVec<[usize; 4]> =
            (0..constructors.len()).filter(suits).collect();
        let index = pick(self.rng, &suitable).copied();
        let index = index.unwrap_or_else(|| below(self.rng, constructors.len()));
        let Some(constructor) = constructors.get(index) else { return Err(Limit::Depth.stop()) };
        let recursive: smallvec::SmallVec<[bool; 4]> =
            constructor.fields.iter().map(|(_, ty)| mentions(ty, id)).collect();
        let is_recursive_type = constructors.iter().any(|constructor| recurs(constructor, id));
        let inner = if is_recursive_type { self.rng.u32(0..=whole.min(3)) } else { size };
        let types = field_types(self.program, id, args, index);
        self.node(Shape::Constructor(id, index), &types, &recursive, size.saturating_sub(1), inner)
    }

    /// The `recursive` fields share `size`, and each of the others has the size `inner`.
    fn node(
        &mut self,
        shape: Shape,
        types: &[Type],
        recursive: &[bool],
        size: u32,
        inner: u32,
    ) -> Eval<Value> {
        self.meter.spend(2 * NODE_STEPS)?;
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Limit::Depth.stop());
        }
        let is_subtree = |index: &usize| recursive.get(*index) == Some(&true);
        let subtrees: smallvec::SmallVec<[usize; 4]> =
            (0..types.len()).filter(is_subtree).collect();
        let leading = usize::from(self.style.keys == Keys::InOrder && subtrees.len() > 1);
        let labels = (0..types.len()).filter(|index| !is_subtree(index));
        let order = subtrees[..leading].iter().copied().chain(labels);
        let weight = types.iter().rposition(|ty| *ty == Type::Real);
        let mut fields: Fields = types.iter().map(|_| Value::ZERO).collect();
        let (mut left, mut waiting) = (size, subtrees.len() as u32);
        for index in order.chain(subtrees[leading..].iter().copied()) {
            if !is_subtree(&index) {
                fields[index] = self.sized(&types[index], inner, weight == Some(index))?;
                continue;
            }
            let share = match waiting {
                1 => left,
                _ if self.style.balanced => (left + self.rng.u32(0..waiting)) / waiting,
                _ => self.rng.u32(0..=left),
            };
            (left, waiting) = (left - share, waiting - 1);
            let parent = self.previous;
            fields[index] = match (&types[index], shape) {
                (Type::Data(id, args), Shape::Constructor(own, _)) if *id == own => {
                    self.data(own, args, share, self.style.size.min(size + 1))?
                }
                (ty, _) => self.sized(ty, share, false)?,
            };
            if self.style.keys != Keys::InOrder {
                self.previous = parent;
            }
        }
        self.depth -= 1;
        Ok(Value::node(shape, fields))
    }

    fn key(&mut self, reach: i64) -> i64 {
        let (direction, strict) = match self.style.keys {
            Keys::Any => return self.rng.i64(-reach..=reach),
            Keys::Natural => return self.rng.i64(0..=reach),
            Keys::Few => return self.rng.i64(0..=2),
            Keys::Distinct => {
                let mut key = self.rng.i64(0..=reach.max(self.style.size.into()));
                while self.used.contains(&key) {
                    key += 1;
                }
                self.meter.used += self.used.len() as u64 / 4;
                self.used.push(key);
                return key;
            }
            Keys::FromParent { direction, strict } => (direction, strict),
            Keys::InOrder => (1, true),
        };
        let key = match self.previous {
            Some(previous) => previous + direction * self.rng.i64(i64::from(strict)..=2),
            None => self.rng.i64(-reach / 3..=reach),
        };
        self.previous = Some(key);
        key
    }

    fn real(&mut self, is_weight: bool) -> Rational {
        if let Some(weight) = self.weights.pop_if(|_| is_weight) {
            return weight;
        }
        if self.style.reals == Reals::Unit {
            let bottom = self.rng.i64(2..=2 + self.style.reach.min(40));
            return ratio(self.rng.i64(0..=bottom), bottom);
        }
        let bottom = *pick(self.rng, &[1, 1, 1, 2, 2, 3, 4, 5]).unwrap_or(&1);
        let reach = self.style.reach * if self.rng.bool() { bottom } else { 1 };
        let least = if self.style.reals == Reals::Any { -reach } else { 0 };
        ratio(self.rng.i64(least..=reach), bottom)
    }

    /// Draws a weight for each of `count` elements, unless an enclosing value has some left.
    fn draw_weights(&mut self, count: u32) {
        let spare = match self.style.reals {
            _ if !self.weights.is_empty() => return,
            Reals::Weights => 0,
            Reals::PartialWeights => self.rng.i64(1..=3),
            _ => return,
        };
        let parts: Vec<i64> = (0..count).map(|_| self.rng.i64(1..=3)).collect();
        let total = parts.iter().sum::<i64>() + spare;
        self.weights = parts.into_iter().map(|part| ratio(part, total)).collect();
    }
}

fn recurs(constructor: &Constructor, data: DataId) -> bool {
    constructor.fields.iter().any(|(_, ty)| mentions(ty, data))
}
