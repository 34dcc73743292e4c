//! All that `eval` shows of a run.

use crate::evaluate::machine::Machine;
use crate::evaluate::stop::{Eval, Limit};
use crate::evaluate::value::Value;
use crate::limits::MAX_PRINTED_LENGTH;
use crate::monad::arithmetic::Arithmetic;

/// Where not all values are known, no more than these are shown.
const LIKELIEST: usize = 12;
/// From this effort on, they are taken to be too many to list.
const LISTING_EFFORT: u32 = 3;

/// Each number is in words: exact, or `at least` something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RunSummary {
    /// Each probability with its value.
    pub values: Vec<[String; 2]>,
    /// The probability of all further values, if there may be any.
    pub others: Option<String>,
    pub never: String,
    pub cost: String,
    pub is_exact: bool,
}

impl Machine<'_> {
    pub fn summary(&mut self, run: &Value) -> Eval<RunSummary> {
        let totals = self.law_without_values(run)?;
        let law = self.law_of(run, true)?;
        let (mut values, mut is_exact, mut others) = (law.values.clone(), law.is_listed, None);
        if !law.is_listed {
            values.sort_by(|(_, a), (_, b)| b.rational().cmp(&a.rational()));
            values.truncate(LIKELIEST);
            let may_be_exact = law.is_closed && self.runs.effort >= LISTING_EFFORT;
            is_exact = may_be_exact && self.make_exact(&mut values, run)?;
            let rest = values
                .iter()
                .try_fold(totals.mass.clone(), |rest, (_, p)| self.subtract(&rest, p))?;
            others = Some(if is_exact { self.print(&rest)? } else { "unknown".to_owned() });
            self.note_cut(None);
        }
        values.sort_by(|(a, _), (b, _)| a.rational().cmp(&b.rational()));
        let (mut rows, mut length) = (Vec::new(), 0);
        for (value, chance) in &values {
            let row = [self.in_words(chance, is_exact)?, self.print(value)?];
            length += row[0].len() + row[1].len();
            if length > MAX_PRINTED_LENGTH {
                return Err(Limit::PrintedLength.stop());
            }
            rows.push(row);
        }
        let cost = match &totals.cost {
            Some(cost) => self.in_words(cost, totals.is_closed)?,
            None => "infinite".to_owned(),
        };
        let never = self.in_words(&totals.never, totals.is_closed)?;
        Ok(RunSummary { values: rows, others, never, cost, is_exact })
    }

    /// Asks for the probability of each value alone, and says whether all were exact.
    fn make_exact(&mut self, values: &mut [(Value, Value)], run: &Value) -> Eval<bool> {
        for (value, chance) in values {
            match self.probability_of(value, run)? {
                Value::Range(_) => return Ok(false),
                exact => *chance = exact,
            }
        }
        Ok(true)
    }

    fn in_words(&mut self, number: &Value, is_exact: bool) -> Eval<String> {
        if is_exact {
            self.print(number)
        } else {
            Ok(format!("at least {}", self.short_bound(number, false)?))
        }
    }
}
