//! All that `eval` shows of a run.

use super::chain::Search;
use crate::evaluate::machine::Machine;
use crate::evaluate::stop::{Eval, Limit};
use crate::evaluate::value::Value;
use crate::limits::MAX_PRINTED_LENGTH;

/// Where not all values are known, no more than these are shown.
const LIKELIEST: usize = 12;

/// Each number is in words: exact, or `at least` something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RunSummary {
    /// Each probability with its value.
    pub values: Vec<[String; 2]>,
    pub never: String,
    pub cost: String,
    pub is_exact: bool,
}

impl Machine<'_> {
    pub fn summary(&mut self, run: &Value) -> Eval<RunSummary> {
        let totals = self.law_without_values(run)?;
        let law = self.law(&mut Search::new(self.runs.effort), run, true)?;
        let mut values: Vec<_> = law.values.iter().collect();
        if law.is_listed {
            values.sort_by_key(|(value, _)| value.rational());
        } else {
            values.sort_by_key(|(_, chance)| std::cmp::Reverse(chance.rational()));
            values.truncate(LIKELIEST);
            self.note_cut(None);
        }
        let (mut rows, mut length) = (Vec::new(), 0);
        for (value, chance) in values {
            let row = [self.in_words(chance, law.is_listed)?, self.print(value)?];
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
        Ok(RunSummary { values: rows, never, cost, is_exact: law.is_listed })
    }

    fn in_words(&mut self, number: &Value, is_exact: bool) -> Eval<String> {
        if is_exact {
            self.print(number)
        } else {
            Ok(format!("at least {}", self.short_bound(number, false)?))
        }
    }
}
