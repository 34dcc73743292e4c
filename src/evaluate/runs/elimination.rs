//! The least solution of the equations of a chain, by exact sparse elimination.
//!
//! Each state equals a weighted sum of states and of ways out. One state after another is put into the
//! rows that mention it, the one that makes the fewest new terms first. A state that leads back to itself
//! with weight `p` is divided by `1 - p`. If that is 0 it never ends, and pays for ever if it pays at all.

use crate::evaluate::machine::Machine;
use crate::evaluate::stop::Eval;
use crate::evaluate::value::Value;
use crate::monad::arithmetic::Arithmetic;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// The steps for one term and for one row, besides arithmetic.
const TERM_STEPS: u64 = 8;
const ROW_STEPS: u64 = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Column {
    /// It goes on as the state with this number.
    State(usize),
    /// It ends with the value that has this number.
    End(usize),
    /// It makes the call with this number, and ends with a function of its value.
    Mapped(usize),
    Never,
    /// It is cut off.
    Open,
    /// These two are no ways out. The first is the mean cost, and the second shows that it is infinite.
    Cost,
    Endless,
}

pub(super) type Row = BTreeMap<Column, Value>;

fn states(row: &Row) -> impl Iterator<Item = usize> {
    row.keys()
        .map_while(|column| if let Column::State(state) = column { Some(*state) } else { None })
}

impl Machine<'_> {
    pub(super) fn add_term(&mut self, row: &mut Row, column: Column, weight: &Value) -> Eval<()> {
        self.meter.spend(TERM_STEPS)?;
        let sum = row.entry(column).or_insert(Value::ZERO);
        *sum = self.add(sum, weight)?;
        Ok(())
    }

    /// The rows of the `wanted` states, with no state left in them.
    pub(super) fn eliminate(&mut self, mut rows: Vec<Row>, wanted: &[usize]) -> Eval<Vec<Row>> {
        let count = rows.len();
        rows.extend(wanted.iter().map(|&state| Row::from([(Column::State(state), Value::ONE)])));
        self.meter.spend(ROW_STEPS * rows.len() as u64)?;
        // For each state that is left, the other rows that mention it.
        let mut users = vec![BTreeSet::new(); count];
        for (user, row) in rows.iter().enumerate() {
            for state in states(row).filter(|&state| state != user) {
                users[state].insert(user);
            }
        }
        let price = |state: usize, rows: &[Row], users: &[BTreeSet<usize>]| {
            let returns = rows[state].contains_key(&Column::State(state));
            let terms = rows[state].len() - usize::from(returns);
            let copies = users[state].len().saturating_sub(1);
            (Reverse((copies as u64 * terms as u64, terms)), state)
        };
        let mut queue: BinaryHeap<_> = (0..count).map(|s| price(s, &rows, &users)).collect();
        while let Some(entry @ (_, state)) = queue.pop() {
            // A state is queued again whenever its price may have changed.
            if entry != price(state, &rows, &users) {
                continue;
            }
            let (row, its_users) =
                (std::mem::take(&mut rows[state]), std::mem::take(&mut users[state]));
            let row = self.without_returns(row, state)?;
            for &user in &its_users {
                let Some(share) = rows[user].remove(&Column::State(state)) else { continue };
                for (column, weight) in &row {
                    let weight = self.multiply(&share, weight)?;
                    self.add_term(&mut rows[user], *column, &weight)?;
                }
            }
            for next in states(&row) {
                users[next].remove(&state);
                users[next].extend(its_users.iter().filter(|&&user| user != next));
            }
            let touched = states(&row).chain(its_users.into_iter().filter(|&user| user < count));
            queue.extend(touched.map(|state| price(state, &rows, &users)));
        }
        Ok(rows.split_off(count))
    }

    fn without_returns(&mut self, mut row: Row, state: usize) -> Eval<Row> {
        let Some(returns) = row.remove(&Column::State(state)) else { return Ok(row) };
        let leaves = self.subtract(&Value::ONE, &returns)?;
        if self.is_zero(&leaves)? {
            let pays = row.contains_key(&Column::Cost) || row.contains_key(&Column::Endless);
            let columns = [Column::Never].into_iter().chain(pays.then_some(Column::Endless));
            return Ok(columns.map(|column| (column, Value::ONE)).collect());
        }
        for weight in row.values_mut() {
            *weight = self.divide(weight, &leaves)?;
        }
        Ok(row)
    }
}
