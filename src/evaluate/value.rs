//! The values that programs compute.

use super::code::Lambda;
use super::functions::Function;
use super::outcomes::Outcomes;
use super::range::Range;
use super::real::Irrational;
use super::runs::Run;
use super::stop::Doubt;
use super::table::Table;
use crate::elaborate::tree::{BinaryOp, CONS, DataId, LIST, NIL};
use crate::syntax::Span;
use excert_kernel::Rational;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum Value {
    Bool(bool),
    /// A `Bool` that the evaluator could not decide.
    Unsure(Doubt, Span),
    Number(Rational),
    /// A `Real` that is not known to be rational.
    Irrational(Rc<Irrational>),
    /// A `Real` of which only bounds are known.
    Range(Rc<Range>),
    Node(Rc<Node>),
    Closure(Rc<Closure>),
    /// A sampled function.
    Table(Rc<Table>),
    /// A distribution, as the shipped combinators pass it among themselves.
    Outcomes(Rc<Outcomes>),
    /// A program that may go on for ever, with its calls not yet made.
    Run(Rc<Run>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Tuple,
    Constructor(DataId, usize),
    /// These two only record how an [`Irrational`] came about.
    Function(Function),
    Binary(BinaryOp),
}

pub(super) type Fields = SmallVec<[Value; 3]>;

pub(super) struct Node {
    pub shape: Shape,
    pub fields: Fields,
    /// See [`Value::fingerprint`]. It is kept, so that no value is ever walked to hash it.
    fingerprint: Option<u32>,
    /// How often the last field can be entered: for a list, its length.
    pub spine: u32,
}

pub(super) struct Closure {
    pub lambda: Rc<Lambda>,
    pub captured: Fields,
}

impl Value {
    pub const ZERO: Self = Self::Number(Rational::ZERO);
    pub const ONE: Self = Self::Number(Rational::ONE);

    pub fn int(whole: i64) -> Self {
        Self::Number(whole.into())
    }

    pub fn node(shape: Shape, fields: Fields) -> Self {
        let start = if let Shape::Constructor(_, index) = shape { index as u64 + 1 } else { 0 };
        let fingerprint = fingerprint_of(start, &fields).map(|hash| (hash >> 32) as u32);
        let spine = match fields.last() {
            None => 0,
            Some(Self::Node(last)) => last.spine.saturating_add(1),
            Some(_) => 1,
        };
        Self::Node(Rc::new(Node { shape, fields, fingerprint, spine }))
    }

    pub fn nil() -> Self {
        Self::node(Shape::Constructor(LIST, NIL), Fields::new())
    }

    /// The list of `items`, followed by the list `tail`.
    pub fn list(items: impl DoubleEndedIterator<Item = Self>, tail: Self) -> Self {
        let cons = Shape::Constructor(LIST, CONS);
        items.rfold(tail, |tail, head| Self::node(cons, [head, tail].into_iter().collect()))
    }

    /// A hash that equal values share. Only values made of truth values, rationals and
    /// constructors have one, and these are called plain. Unequal values may share it too.
    pub fn fingerprint(&self) -> Option<u64> {
        match self {
            Self::Bool(truth) => Some(u64::from(*truth)),
            Self::Number(number) => Some(number_fingerprint(number)),
            Self::Node(node) => node.fingerprint.map(u64::from),
            _ => None,
        }
    }

    /// Whether both are plain, and equal. It counts no steps, so one of them must be small.
    pub fn is_same_plain(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => a == b,
            (Self::Node(x), Self::Node(y)) => {
                (x.shape, x.fingerprint) == (y.shape, y.fingerprint)
                    && x.fields.iter().zip(&y.fields).all(|(a, b)| a.is_same_plain(b))
            }
            _ => false,
        }
    }

    pub fn fields(&self) -> &[Self] {
        if let Self::Node(node) = self { &node.fields } else { &[] }
    }

    pub fn rational(&self) -> Option<&Rational> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    pub fn to_i64(&self) -> Option<i64> {
        self.rational()?.to_i64()
    }

    /// The elements of a list, or the first fields along any value built like one.
    pub fn items(&self) -> impl Iterator<Item = &Self> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let [head, tail] = rest.fields() else { return None };
            rest = tail;
            Some(head)
        })
    }

    /// Moves the parts of a value that nothing else shares to `pending`.
    fn give_up_parts(&mut self, pending: &mut Fields) {
        match self {
            Self::Node(node) => keep_compound(Rc::get_mut(node).map(|n| &mut n.fields), pending),
            Self::Closure(closure) => {
                keep_compound(Rc::get_mut(closure).map(|closure| &mut closure.captured), pending);
            }
            Self::Run(run) => keep_compound(Rc::get_mut(run).map(|run| &mut run.parts), pending),
            Self::Irrational(real) => {
                if let Some(Irrational::Bounded(bounded)) = Rc::get_mut(real) {
                    pending.push(std::mem::replace(&mut bounded.formula, Self::ZERO));
                }
            }
            Self::Outcomes(outcomes) => {
                if let Some(outcomes) = Rc::get_mut(outcomes) {
                    outcomes.give_up_parts(pending);
                }
            }
            _ => {}
        }
    }
}

fn keep_compound(parts: Option<&mut Fields>, pending: &mut Fields) {
    let Some(parts) = parts else { return };
    while let Some(part) = parts.pop() {
        if !matches!(part, Value::Bool(_) | Value::Number(_)) {
            pending.push(part);
        }
    }
}

/// Frees values in a loop, because a long list would overflow the stack.
pub(super) fn release(pending: &mut Fields) {
    while let Some(mut value) = pending.pop() {
        value.give_up_parts(pending);
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        release(&mut self.fields);
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        release(&mut self.captured);
    }
}

/// Hashes decide which samples are drawn, so they are the same on every machine.
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash.rotate_left(23) ^ word ^ 0x5851_f42d_4c95_7f2d);
    let product = product * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// One hash for a row of values, if they are all plain.
pub(super) fn fingerprint_of(start: u64, values: &[Value]) -> Option<u64> {
    values.iter().try_fold(mix(0, start), |hash, value| Some(mix(hash, value.fingerprint()?)))
}

fn number_fingerprint(number: &Rational) -> u64 {
    if let Some(whole) = number.to_i64() {
        return whole as u64;
    }
    if number.bits() <= 64 {
        let mut hasher = Mixer(0);
        number.hash(&mut hasher);
        return hasher.finish();
    }
    // `num-rational` would hash a continued fraction, which takes quadratic time.
    let (top, bottom) = number.to_big().into_raw();
    top.iter_u64_digits().chain(bottom.iter_u64_digits()).fold(0, mix)
}

/// Hashes a rational whose two parts have at most 64 bits. A `BigInt` of that size is one digit or
/// two, as the machine has it, and counts here as one.
struct Mixer(u64);

impl Hasher for Mixer {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, digits: &[u8]) {
        let padded = digits.iter().chain(&[0; 8]).take(8);
        self.0 = padded.fold(self.0, |hash, byte| mix(hash, (*byte).into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = mix(self.0, word);
    }

    fn write_isize(&mut self, variant: isize) {
        self.write_u64(variant as u64);
    }

    fn write_usize(&mut self, _digit_count: usize) {
        self.write_u64(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_does_not_depend_on_the_width_of_digits() {
        fn hash(digits: &[impl Hash]) -> u64 {
            let mut hasher = Mixer(0);
            digits.hash(&mut hasher);
            hasher.finish()
        }
        assert_eq!(hash(&[7u32]), hash(&[7u64]));
        assert_eq!(hash(&[7u32, 1 << 31]), hash(&[7u64 + (1 << 63)]));
    }

    #[test]
    fn values_that_share_a_fingerprint_are_told_apart() {
        let list = |item| Value::list([Value::int(item)].into_iter(), Value::nil());
        let mut seen = std::collections::HashMap::new();
        let collision = |item| Some((seen.insert(list(item).fingerprint(), item)?, item));
        let (a, b) = (0..).find_map(collision).unwrap();
        assert!(list(a).is_same_plain(&list(a)));
        assert!(!list(a).is_same_plain(&list(b)));
    }
}
