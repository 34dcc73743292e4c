//! Moves a random sample towards its conditions, one small change for each that fails.

use super::Trial;
use super::equations::SOLUTION_BITS;
use super::far::Far;
use super::plan::{Condition, Domain, Test};
use crate::elaborate::tree::{BinaryOp, LocalId, Type};
use crate::evaluate::code::Code;
use crate::evaluate::random::{below, one_in, pick, ratio};
use crate::evaluate::small::is_modest;
use crate::evaluate::stop::Eval;
use crate::evaluate::table::Read;
use crate::evaluate::value::Value;
use crate::monad::arithmetic::Arithmetic;
use excert_kernel::Rational;
use std::rc::Rc;

/// The changes that one sample may take.
const MOVES: u32 = 48;

impl Trial<'_, '_> {
    /// Whether the sample is now worth judging: every condition holds, or one stopped.
    pub fn repair(&mut self, domain: &Domain, wishes: &[Rc<Condition>], level: u32) -> Eval<bool> {
        let conditions: Vec<_> = domain.requires.iter().chain(wishes).collect();
        let mut settled = vec![false; conditions.len()];
        let (mut moves, mut latest) = (0, None);
        let is_system = conditions.iter().filter(|c| c.equation().is_some()).count() > 1;
        while let Some(index) = settled.iter().position(|settled| !settled) {
            let condition = conditions[index];
            self.machine.reads.clear();
            match self.machine.passes(&condition.test) {
                Ok(true) => settled[index] = true,
                Ok(false) => {
                    moves += 1;
                    let free = domain.params.iter().filter(|param| condition.reads.contains(param));
                    let free: Vec<_> = free.copied().collect();
                    if moves > MOVES || free.is_empty() {
                        return Ok(false);
                    }
                    // Small values meet most conditions, so they are the last resort.
                    let level = if moves > MOVES * 3 / 4 { level.div_ceil(2) } else { level };
                    // What was just changed to meet another condition is best left as it is.
                    let spared =
                        latest.filter(|(other, _)| *other != index).map(|(_, param)| param);
                    if is_system
                        && condition.equation().is_some()
                        && free.iter().any(|p| matches!(self.type_of(*p), Type::Int | Type::Real))
                        && self.solve_equations(&conditions, &domain.params, spared)?
                    {
                        settled.fill(false);
                        continue;
                    }
                    let changed = self.change(condition, &free, spared, level)?;
                    latest = Some((index, changed[0]));
                    for (settled, condition) in settled.iter_mut().zip(&conditions) {
                        *settled &= !changed.iter().any(|param| condition.reads.contains(param));
                    }
                }
                Err(_) => break,
            }
        }
        Ok(true)
    }

    /// Changes one of the `free` variables of a condition that fails, or swaps two, and says which.
    fn change(
        &mut self,
        condition: &Condition,
        free: &[LocalId],
        spared: Option<LocalId>,
        level: u32,
    ) -> Eval<[LocalId; 2]> {
        if !one_in(&mut self.rng, 8)
            && let Some(changed) = self.change_entry(free, level)?
        {
            return Ok([changed; 2]);
        }
        if let Test::Compare(op, [Code::Slot(a), Code::Slot(b)], _) = condition.test
            && let [first, second] = *free
            && !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual)
            && self.type_of(first) == self.type_of(second)
            && !one_in(&mut self.rng, 4)
        {
            self.machine.stack.swap(a, b);
            return Ok([first, second]);
        }
        let any = one_in(&mut self.rng, 3);
        let mut index = if any { below(&mut self.rng, free.len()) } else { free.len() - 1 };
        if spared == Some(free[index]) && !one_in(&mut self.rng, 4) {
            index = (index + 1) % free.len();
        }
        let param = free[index];
        if let Test::Compare(op, sides, _) = &condition.test
            && let Ok(Some(value)) = self.solve(param, *op, sides, level)
        {
            self.machine.stack[param.0] = value;
        } else if matches!(self.type_of(param), Type::Data(..))
            && free.len() > 1
            && self.rng.bool()
            && let Some(value) = self.rearranged(param)
        {
            self.machine.stack[param.0] = value;
        } else {
            let style = self.style(level);
            self.redraw(param, style)?;
        }
        Ok([param; 2])
    }

    /// A value for `param` that makes a comparison hold, if it stands alone on one side of an
    /// equation or both sides are linear in it.
    fn solve(
        &mut self,
        param: LocalId,
        op: BinaryOp,
        sides: &[Code; 2],
        level: u32,
    ) -> Eval<Option<Value>> {
        let ty = self.type_of(param);
        if !matches!(ty, Type::Int | Type::Real) {
            let alone =
                sides.iter().position(|side| matches!(side, Code::Slot(s) if *s == param.0));
            let Some(alone) = alone.filter(|_| op == BinaryOp::Equal) else { return Ok(None) };
            let other = self.machine.run(&sides[1 - alone])?;
            let other = match &other {
                Value::Outcomes(outcomes) => self.machine.write_out(outcomes)?,
                _ => other,
            };
            let is_constant_run = matches!(&other, Value::Run(run) if run.parts.is_empty());
            return Ok((is_constant_run || is_modest(&other)).then_some(other));
        }
        if op == BinaryOp::NotEqual || one_in(&mut self.rng, 4) {
            return Ok(None);
        }
        let here = self.machine.stack[param.0].clone();
        let Some(gap) = self.gap(sides)? else { return Ok(None) };
        self.machine.stack[param.0] = self.machine.add(&here, &Value::ONE)?;
        let next = self.gap(sides)?;
        let (Some(next), Value::Number(here)) = (next, here) else { return Ok(None) };
        let meter = &mut self.machine.meter;
        let slope = meter.subtract(&next, &gap)?;
        let distance = meter.divide(&gap, &slope)?;
        let root = meter.subtract(&here, &distance)?;

        let rising = matches!(op, BinaryOp::Greater | BinaryOp::GreaterEqual);
        let direction = if rising == slope.sign().is_gt() { 1 } else { -1 };
        let strict = i64::from(matches!(op, BinaryOp::Greater | BinaryOp::Less));
        let reach = self.rng.i64(1..=i64::from(level) + 1);
        let steps = if op == BinaryOp::Equal { 0 } else { self.rng.i64(strict..=reach) };
        let units = [1, 2, 3, 12, 4 * reach];
        let unit = pick(&mut self.rng, &units).filter(|_| *ty == Type::Real);
        let mut offset = ratio(direction * steps, *unit.unwrap_or(&1));
        if let (Some(Far::Edges(bits)), Type::Real) = (self.far, ty) {
            let finer = self.round_number(bits);
            offset = self.machine.meter.divide(&offset, &finer)?;
        }
        let value = self.machine.meter.add(&root, &offset)?;
        let value = if *ty == Type::Real { value } else { value.floor() };
        Ok((value.bits() <= SOLUTION_BITS).then_some(Value::Number(value)))
    }

    /// The left side less the right, if both are rational.
    pub fn gap(&mut self, [a, b]: &[Code; 2]) -> Eval<Option<Rational>> {
        match (self.machine.run(a)?, self.machine.run(b)?) {
            (Value::Number(a), Value::Number(b)) => self.machine.meter.subtract(&a, &b).map(Some),
            _ => Ok(None),
        }
    }

    /// Changes an entry of a sampled function that the condition read. Evaluation ends at the first
    /// failure, so the latest reads are the likeliest to be at fault.
    fn change_entry(&mut self, free: &[LocalId], level: u32) -> Eval<Option<LocalId>> {
        let reads = std::mem::take(&mut self.machine.reads);
        let back = match self.rng.u32(0..8) {
            0..=4 => 0,
            5 => 1,
            _ => below(&mut self.rng, reads.len()),
        };
        let Some(at) = reads.len().checked_sub(1 + back) else { return Ok(None) };
        let Read { table, argument, .. } = &reads[at];
        let owns = |param: &&LocalId| matches!(&self.machine.stack[param.0], Value::Table(own) if Rc::ptr_eq(own, table));
        let Some(&owner) = free.iter().find(owns) else { return Ok(None) };

        // The neighbouring read suggests how to meet `f(i) = g(i)`, or `f(g(i)) = i`.
        let neighbour = reads.get(at + 1).or(at.checked_sub(1).map(|before| &reads[before]));
        let takes_it = |read: &Read| read.table.params[..] == *std::slice::from_ref(&table.result);
        let borrowed = match (neighbour, self.rng.u32(0..4)) {
            (Some(read), 0..=1) if takes_it(read) => Some(&read.argument),
            (Some(read), 0..=2) if read.table.result == table.result => Some(&read.result),
            _ => None,
        };
        let result = match borrowed.filter(|value| is_modest(value)) {
            Some(value) => value.clone(),
            None => {
                let mut style = self.style(level);
                style.size = style.size.min(2);
                self.fresh(&table.result, style)?
            }
        };
        let entry = self.machine.entry_for(table, argument)?;
        let mut contents = table.contents.borrow_mut();
        match entry {
            Some(index) => contents.entries[index].1 = result,
            None => (contents.otherwise, contents.above) = (result, None),
        }
        Ok(Some(owner))
    }
}
