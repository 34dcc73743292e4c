//! The values of a chain whose calls are mapped by functions.
//!
//! That a row ends with a value is an unknown of its own. These are found from the ends upwards, the
//! likeliest first, and their equations are linear again. Often they are infinitely many. Even then, one
//! value has an exact probability if no function makes a value smaller, and a polynomial has an exact mean
//! if each function adds a constant.

use super::chain::Chain;
use super::elimination::{Column, Row};
use super::index::Index;
use crate::evaluate::machine::Machine;
use crate::evaluate::stop::Eval;
use crate::evaluate::value::Value;
use crate::monad::arithmetic::Arithmetic;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The values of one row, at the least effort.
const VALUES: u64 = 16;

/// Values beyond it cannot lead to the one that is sought.
pub(super) enum Limit {
    None,
    Number(Value),
    Size(Value),
}

/// That an unknown adds to a value of `row`.
struct Flow<'c> {
    from: usize,
    row: usize,
    value: Value,
    maps: Option<&'c Value>,
    weight: &'c Value,
}

/// About how often 1 must be halved to give a probability.
fn rarity(weight: &Value) -> u64 {
    let Some(weight) = weight.rational() else { return 1 };
    let (top, bottom) = weight.to_big().into_raw();
    bottom.bits().saturating_sub(top.bits())
}

impl Machine<'_> {
    /// A value after a list of functions.
    pub(super) fn through(&mut self, maps: &Value, mut value: Value) -> Eval<Value> {
        for map in maps.items() {
            let (start, mut function) = (self.stack.len(), map);
            if let [of_two, first] = map.fields() {
                function = of_two;
                self.stack.push(first.clone());
            }
            self.stack.push(value);
            value = self.apply_to_frame(function, start)?;
        }
        Ok(value)
    }

    /// Values of the first row with their probabilities, and whether they are all within the `limit`.
    pub(super) fn values_of_chain(
        &mut self,
        chain: &Chain,
        limit: &Limit,
    ) -> Eval<(Vec<(Value, Value)>, bool)> {
        let listed = |row: &Row, values: &[Value]| -> Vec<_> {
            let each = row.iter().filter_map(|(column, weight)| match column {
                Column::End(end) => Some((values[*end].clone(), weight.clone())),
                _ => None,
            });
            each.collect()
        };
        if chain.calls.is_empty() {
            return Ok((listed(&chain.rows[0], &chain.ends), true));
        }
        let (mut callers, mut flows, mut queue) =
            (vec![Vec::new(); chain.rows.len()], Vec::new(), BinaryHeap::new());
        for (row, terms) in chain.rows.iter().enumerate() {
            for (column, weight) in terms {
                match *column {
                    Column::End(end) => {
                        queue.push(Reverse((rarity(weight), flows.len())));
                        flows.push(Flow {
                            from: 0,
                            row,
                            value: chain.ends[end].clone(),
                            maps: None,
                            weight,
                        });
                    }
                    Column::Mapped(call) => {
                        let (callee, maps) = &chain.calls[call];
                        callers[*callee].push((row, maps, weight, rarity(weight)));
                    }
                    _ => {}
                }
            }
        }
        // The first unknown is 1. Each has a row that says where it flows to.
        let (mut unknowns, most) = (vec![Row::new()], VALUES << (2 * self.runs.effort));
        let mut found: Vec<(Index, Vec<usize>)> =
            chain.rows.iter().map(|_| Default::default()).collect();
        let is_full = |values: &Index| values.values.len() as u64 > most;
        while let Some(Reverse((rare, flow))) = queue.pop() {
            let Flow { from, row, maps, weight, .. } = flows[flow];
            let (values, numbers) = &mut found[row];
            if is_full(values) {
                continue;
            }
            let mut value = flows[flow].value.clone();
            if let Some(maps) = maps {
                value = self.through(maps, value)?;
            }
            if self.is_beyond(&value, limit)? {
                continue;
            }
            let place = self.number_in(values, &value)?;
            if place == numbers.len() {
                let from = unknowns.len();
                numbers.push(from);
                unknowns
                    .push(Row::from_iter((row == 0).then_some((Column::End(place), Value::ONE))));
                self.meter.spend(8 * callers[row].len() as u64)?;
                for &(row, maps, weight, rarity) in &callers[row] {
                    queue.push(Reverse((rare + rarity, flows.len())));
                    flows.push(Flow { from, row, value: value.clone(), maps: Some(maps), weight });
                }
            }
            self.add_term(&mut unknowns[from], Column::State(numbers[place]), weight)?;
        }
        let solved = self.eliminate(unknowns, &[0])?;
        Ok((
            listed(&solved[0], &found[0].0.values),
            !found.iter().any(|(values, _)| is_full(values)),
        ))
    }

    fn is_beyond(&mut self, value: &Value, limit: &Limit) -> Eval<bool> {
        let (measure, most) = match limit {
            Limit::None => return Ok(false),
            Limit::Number(most) => (value.clone(), most),
            Limit::Size(most) => (self.size_of(value.clone())?, most),
        };
        Ok(self.compare(&measure, most)?.is_some_and(|order| order.is_gt()))
    }

    /// The values of a chain that are worth following to find `sought`.
    pub(super) fn limit_for(&mut self, chain: &Chain, sought: &Value) -> Eval<Limit> {
        if chain.calls.is_empty() {
            return Ok(Limit::None);
        }
        if let Some(shifts) = self.shifts(chain)? {
            let rises = |shift: &Value| shift.rational().is_some_and(|shift| shift.sign().is_ge());
            return Ok(if shifts.iter().all(rises) {
                Limit::Number(sought.clone())
            } else {
                Limit::None
            });
        }
        for map in chain.calls.iter().flat_map(|(_, maps)| maps.items()) {
            if !self.wraps(map)? {
                return Ok(Limit::None);
            }
        }
        Ok(Limit::Size(self.size_of(sought.clone())?))
    }

    /// What each call adds to its value, if none does anything else.
    fn shifts(&mut self, chain: &Chain) -> Eval<Option<Vec<Value>>> {
        let mut shifts = vec![Value::ZERO; chain.calls.len()];
        for (shift, (_, maps)) in shifts.iter_mut().zip(&chain.calls) {
            for map in maps.items() {
                match self.polynomial(map)?.as_deref() {
                    Some([constant, slope]) if slope.to_i64() == Some(1) => {
                        *shift = self.add(shift, constant)?;
                    }
                    _ => return Ok(None),
                }
            }
        }
        Ok(Some(shifts))
    }

    /// The mean of a polynomial over a closed chain whose calls add constants. The mean of each power at
    /// each row is an unknown. All are finite, as long paths that end are exponentially rare.
    pub(super) fn polynomial_mean(
        &mut self,
        chain: &Chain,
        function: &Value,
    ) -> Eval<Option<Value>> {
        let Some(polynomial) = self.polynomial(function)? else { return Ok(None) };
        let Some(shifts) = self.shifts(chain)? else { return Ok(None) };
        let (powers, constant) = (polynomial.len(), Column::End(0));
        if powers < 2 {
            return Ok(None);
        }
        let mut unknowns = vec![Row::new(); chain.rows.len() * powers];
        for (terms, unknowns) in chain.rows.iter().zip(unknowns.chunks_mut(powers)) {
            for (column, weight) in terms {
                let (factor, callee) = match *column {
                    Column::End(end) => (vec![chain.ends[end].clone()], None),
                    Column::Mapped(call) => {
                        (vec![shifts[call].clone(), Value::ONE], Some(chain.calls[call].0))
                    }
                    _ => continue,
                };
                let mut power = vec![weight.clone()];
                for unknown in unknowns.iter_mut() {
                    for (degree, weight) in power.iter().enumerate() {
                        let column =
                            callee.map_or(constant, |row| Column::State(row * powers + degree));
                        self.add_term(unknown, column, weight)?;
                    }
                    power = self.polynomial_product(&power, &factor)?;
                }
            }
        }
        let mean = unknowns.len();
        unknowns.push((0..).map(Column::State).zip(polynomial).collect());
        Ok(Some(self.eliminate(unknowns, &[mean])?[0].remove(&constant).unwrap_or(Value::ZERO)))
    }
}
