//! Values for parameters: the smallest ones in order, and random ones that build on one another.

use super::Trial;
use super::plan::{Condition, Domain};
use crate::elaborate::tree::{LIST, LocalId, Type};
use crate::evaluate::random::{Generator, Keys, Reals, Style, below, one_in, pick, ratio, shuffle};
use crate::evaluate::small::LARGEST_COMPOUND;
use crate::evaluate::stop::Eval;
use crate::evaluate::table::{Contents, Table};
use crate::evaluate::value::Value;
use excert_kernel::Rational;
use std::rc::Rc;

/// The most recursive constructors in a random value.
pub(super) const LARGEST_STRUCTURE: u32 = 12;
/// The longest range on which a function is filled in beforehand.
const LONGEST_PERMUTATION: i64 = 40;

/// A search for the assignments of one size after another.
struct Listing<'a> {
    params: &'a [LocalId],
    /// For each parameter, the conditions whose last variable it is.
    ready: Vec<Vec<&'a Condition>>,
    found: Vec<Vec<Value>>,
    wanted: usize,
    tries_left: usize,
}

impl Listing<'_> {
    fn may_try(&mut self) -> bool {
        self.tries_left = self.tries_left.saturating_sub(1);
        self.found.len() < self.wanted && self.tries_left > 0
    }
}

impl<'p> Trial<'_, 'p> {
    pub fn type_of(&self, local: LocalId) -> &'p Type {
        &self.locals[local.0].ty
    }

    pub fn values_of(&self, params: &[LocalId]) -> Vec<Value> {
        params.iter().map(|param| self.machine.stack[param.0].clone()).collect()
    }

    pub fn assign(&mut self, params: &[LocalId], values: &[Value]) {
        for (param, value) in params.iter().zip(values) {
            self.machine.stack[param.0] = value.clone();
        }
    }

    /// Up to `wanted` assignments smaller than `limit` that no condition is seen to reject,
    /// smallest first.
    pub fn smallest(
        &mut self,
        params: &[LocalId],
        conditions: &[Rc<Condition>],
        wanted: usize,
        limit: u64,
    ) -> Vec<Vec<Value>> {
        let mut ready = vec![Vec::new(); params.len()];
        for condition in conditions {
            let last = params.iter().rposition(|param| condition.reads.contains(param));
            ready.get_mut(last.unwrap_or(0)).into_iter().for_each(|at| at.push(&**condition));
        }
        let tries_left = wanted.saturating_mul(10).saturating_add(40);
        let mut listing = Listing { params, ready, found: Vec::new(), wanted, tries_left };
        for size in 0..limit {
            if !listing.may_try() {
                break;
            }
            self.list_from(&mut listing, 0, size);
        }
        listing.found
    }

    /// Shares `size` among the parameters from `index` on.
    fn list_from(&mut self, listing: &mut Listing, index: usize, size: u64) {
        let Some(&param) = listing.params.get(index) else {
            return listing.found.extend((size == 0).then(|| self.values_of(listing.params)));
        };
        let least = if index + 1 == listing.params.len() { size } else { 0 };
        let is_number = matches!(self.type_of(param), Type::Int | Type::Real | Type::Var(_));
        for own in least..=if is_number { size } else { size.min(LARGEST_COMPOUND) } {
            for value in self.machine.values_of_size(self.type_of(param), own).iter() {
                if !listing.may_try() {
                    return;
                }
                self.machine.stack[param.0] = value.clone();
                // A condition that stops may be guarded by one that is not ready yet.
                let mut ready = listing.ready[index].iter();
                if !ready.any(|condition| matches!(self.machine.passes(&condition.test), Ok(false)))
                {
                    self.list_from(listing, index + 1, size - own);
                }
            }
        }
    }

    /// Gives the parameters random values, and repairs them towards the `requires` and `wishes`.
    /// Says whether the sample is worth judging.
    pub fn draw(&mut self, domain: &Domain, wishes: &[Rc<Condition>], level: u32) -> bool {
        let outer = self.known.len();
        let drawn = self.draw_each(&domain.params, level);
        let result = drawn.and_then(|()| self.repair(domain, wishes, level));
        self.known.truncate(outer);
        result.unwrap_or(false)
    }

    /// The same for the theorem's parameters, by changing one value of a sample that was good.
    pub fn draw_near(&mut self, good: &[Value], wishes: &[Rc<Condition>], level: u32) -> bool {
        let domain = &self.plan.domain;
        // Repair changes tables in place, and the good sample may be kept as an example.
        let copy = |value: &Value| match value {
            Value::Table(table) => table.with(table.contents.borrow().clone()),
            _ => value.clone(),
        };
        self.assign(&domain.params, &good.iter().map(copy).collect::<Vec<_>>());
        self.known.clone_from(&domain.params);
        let (param, style) = (domain.params[below(&mut self.rng, good.len())], self.style(level));
        let result = self.redraw(param, style).and_then(|()| self.repair(domain, wishes, level));
        self.known.clear();
        result.unwrap_or(false)
    }

    /// Conditions often ask the same of several parameters, or put them in order.
    fn draw_each(&mut self, params: &[LocalId], level: u32) -> Eval<()> {
        let shared = one_in(&mut self.rng, 3).then(|| self.style(level));
        for param in params {
            let style = shared.unwrap_or_else(|| self.style(level));
            self.redraw(*param, style)?;
            self.known.push(*param);
        }
        for ty in [Type::Int, Type::Real] {
            if one_in(&mut self.rng, 3) {
                let numbers: Vec<_> =
                    params.iter().copied().filter(|p| *self.type_of(*p) == ty).collect();
                let mut values = self.values_of(&numbers);
                values.sort_by(|a, b| a.rational().cmp(&b.rational()));
                self.assign(&numbers, &values);
            }
        }
        Ok(())
    }

    /// Gives one parameter a new value, of its own or made from those of the others.
    pub fn redraw(&mut self, param: LocalId, style: Style) -> Eval<()> {
        let ty = self.type_of(param);
        self.machine.meter.spend(4 + self.known.len() as u64)?;
        if let Some(far) = self.far
            && let Some(value) = self.far_value(param, far, style)?
        {
            self.machine.stack[param.0] = value;
            return Ok(());
        }
        let related = match ty {
            Type::Int | Type::Real | Type::Var(_) if one_in(&mut self.rng, 4) => {
                self.related_number(param, ty)
            }
            Type::Function(..) if !one_in(&mut self.rng, 3) => {
                self.related_function(param, ty, style)?
            }
            Type::Data(..) | Type::Tuple(_) if one_in(&mut self.rng, 4) => self.rearranged(param),
            _ => None,
        };
        self.machine.stack[param.0] = match related {
            Some(value) => value,
            None => self.fresh(ty, style)?,
        };
        Ok(())
    }

    pub fn style(&mut self, level: u32) -> Style {
        let largest = level.clamp(1, LARGEST_STRUCTURE);
        let size =
            if one_in(&mut self.rng, 12) { 0 } else { self.rng.u32(largest.div_ceil(3)..=largest) };
        let reach = i64::from(level + 1) * if one_in(&mut self.rng, 5) { 3 } else { 1 };
        Style::random(&mut self.rng, size, reach)
    }

    pub fn fresh(&mut self, ty: &Type, mut style: Style) -> Eval<Value> {
        // The other styles are about many numbers in one value.
        if matches!(ty, Type::Int | Type::Real) {
            let signed = style.keys == Keys::Any || self.rng.bool();
            style.keys = if signed { Keys::Any } else { Keys::Natural };
            if matches!(style.reals, Reals::Weights | Reals::PartialWeights) {
                style.reals = if style.balanced { Reals::Any } else { Reals::Unit };
            }
        }
        let machine = &mut *self.machine;
        Generator::new(machine.program, &mut machine.meter, &mut self.rng, style).value(ty)
    }

    /// The value of another variable that `suits`.
    pub fn other(&mut self, param: LocalId, suits: impl Fn(&Type) -> bool) -> Option<Value> {
        let others =
            self.known.iter().filter(|other| **other != param && suits(self.type_of(**other)));
        let others: Vec<_> = others.copied().collect();
        pick(&mut self.rng, &others).map(|other| self.machine.stack[other.0].clone())
    }

    /// A number in or near another value or the theorem's text.
    fn related_number(&mut self, param: LocalId, ty: &Type) -> Option<Value> {
        let constant = pick(&mut self.rng, &self.plan.constants).filter(|_| self.rng.bool());
        let number = match constant {
            Some(constant) => constant.clone(),
            None => {
                let mut numbers = Vec::new();
                let other =
                    self.other(param, |ty| !matches!(ty, Type::Bool | Type::Function(..)))?;
                numbers_in(&other, &mut numbers, &mut 100);
                pick(&mut self.rng, &numbers)?.clone()
            }
        };
        let number = &number + &(*pick(&mut self.rng, &[0, 0, 0, 1, -1])?).into();
        Some(Value::Number(if *ty == Type::Real { number } else { number.floor() }))
    }

    /// Another value of the same type: as it is, or for a list shuffled or with an item less.
    pub fn rearranged(&mut self, param: LocalId) -> Option<Value> {
        let ty = self.type_of(param);
        let other = self.other(param, |other| other == ty)?;
        if !matches!(other, Value::Run(_)) {
            other.fingerprint()?;
        }
        if !matches!(ty, Type::Data(LIST, _)) {
            return Some(other);
        }
        let mut items: Vec<_> = other.items().cloned().collect();
        if !items.is_empty() && one_in(&mut self.rng, 4) {
            items.remove(below(&mut self.rng, items.len()));
        } else {
            shuffle(&mut self.rng, &mut items);
        }
        Some(Value::list(items.into_iter(), Value::nil()))
    }

    /// A copy or the inverse of another function, a permutation, a staircase or a constant.
    fn related_function(&mut self, param: LocalId, ty: &Type, style: Style) -> Eval<Option<Value>> {
        let Value::Table(table) = self.fresh(ty, style)? else { return Ok(None) };
        let mut contents = table.contents.borrow().clone();
        let from_int = matches!(table.params[..], [Type::Int | Type::Var(_)]);
        let into_itself = table.params[..] == *std::slice::from_ref(&table.result);
        match (self.other(param, |other| other == ty), self.rng.u32(0..6)) {
            (Some(Value::Table(other)), 1..=3) if into_itself => contents.entries = inverse(&other),
            (Some(Value::Table(other)), choice) if choice < 2 => {
                contents = other.contents.borrow().clone()
            }
            (_, 0..=3) if from_int && into_itself => {
                contents.entries = self.permutation(param, style)
            }
            (_, 4) if from_int && matches!(table.result, Type::Int | Type::Real) => {
                contents = self.staircase(&table.result);
            }
            (_, 5) => contents.source = None,
            _ => {}
        }
        Ok(Some(table.with(contents)))
    }

    /// A permutation of a range whose ends are 0, 1, other parameters or just below them.
    fn permutation(&mut self, param: LocalId, style: Style) -> Vec<(Value, Value)> {
        let others = self.known.iter().filter(|other| **other != param);
        let mut ends: Vec<_> = others.filter_map(|o| self.machine.stack[o.0].to_i64()).collect();
        ends.retain(|end| end.unsigned_abs() < 1 << 32);
        shuffle(&mut self.rng, &mut ends);
        let a = ends.pop().unwrap_or(style.size.into());
        let b = ends.pop().filter(|_| !one_in(&mut self.rng, 4)).unwrap_or(self.rng.i64(0..=1));
        let lo = a.min(b);
        let hi = (a.max(b) - i64::from(one_in(&mut self.rng, 4))).min(lo + LONGEST_PERMUTATION);
        let mut images: Vec<_> = (lo..=hi).map(Value::int).collect();
        shuffle(&mut self.rng, &mut images);
        (lo..=hi).map(Value::int).zip(images).collect()
    }

    /// A function that never falls, or never rises, on all the integers.
    fn staircase(&mut self, result: &Type) -> Contents {
        let unit = if *result == Type::Real { self.rng.i64(1..=2) } else { 1 };
        let direction = if one_in(&mut self.rng, 3) { -1 } else { 1 };
        let mut height = self.rng.i64(0..=3);
        let mut contents = Contents::constant(ratio(height, unit).into());
        let last = self.rng.i64(0..=6);
        for argument in 0..=last {
            height += direction * self.rng.i64(0..=2);
            contents.entries.push((Value::int(argument), ratio(height, unit).into()));
        }
        contents.above = Some((last, ratio(height + direction, unit).into()));
        contents
    }
}

/// The entries of a table turned round, with the first argument for each result.
fn inverse(table: &Table) -> Vec<(Value, Value)> {
    let mut turned: Vec<(Value, Value)> = Vec::new();
    for (argument, result) in &table.contents.borrow().entries {
        let is_new = turned.iter().all(|(known, _)| !known.is_same_plain(result));
        if is_new && result.fingerprint().is_some() {
            turned.push((result.clone(), argument.clone()));
        }
    }
    turned
}

/// Collects the numbers in the first `room` parts of a value.
fn numbers_in(value: &Value, found: &mut Vec<Rational>, room: &mut usize) {
    found.extend(value.rational().cloned());
    for field in value.fields() {
        let Some(left) = room.checked_sub(1) else { return };
        *room = left;
        numbers_in(field, found, room);
    }
}
