//! A distribution as a table of outcomes and a histogram of its cost, and a run as a table of values.

use super::words::printable;
use crate::evaluate::{Row, RunSummary};
use excert_kernel::Rational;
use std::collections::BTreeMap;
use std::fmt::Write;

const LONGEST_BAR: i64 = 40;

/// What is said of a run whose table is not exact.
pub(crate) const CUT_OFF: &str = "cannot tell all that this run does: it has more states or values than could be \
    visited, so each `at least` is only a lower bound";

pub(crate) struct Totals<'r> {
    /// The probability of each cost.
    pub by_cost: BTreeMap<&'r Rational, Rational>,
    pub mass: Rational,
    pub expected_cost: Rational,
}

impl<'r> Totals<'r> {
    pub fn of(rows: &'r [Row]) -> Self {
        let mut by_cost = BTreeMap::new();
        let (mut mass, mut expected_cost) = (Rational::ZERO, Rational::ZERO);
        for Row { cost, probability, .. } in rows {
            let share = by_cost.entry(cost).or_insert(Rational::ZERO);
            *share = &*share + probability;
            mass = &mass + probability;
            expected_cost = &expected_cost + &(cost * probability);
        }
        Self { by_cost, mass, expected_cost }
    }
}

pub(crate) fn render(rows: &[Row]) -> String {
    if rows.is_empty() {
        return "no outcomes\n".to_owned();
    }
    let Totals { by_cost, mass, expected_cost } = Totals::of(rows);
    let outcomes = rows
        .iter()
        .map(|row| [row.cost.to_string(), row.probability.to_string(), printable(&row.value)]);
    let largest = by_cost.values().max().unwrap_or(&Rational::ZERO);
    let bars = by_cost.iter().map(|(cost, p)| [cost.to_string(), p.to_string(), bar(p, largest)]);
    let mut text = table("value", outcomes) + "\n" + &table("", bars);
    let _ = writeln!(text, "\nexpected cost: {expected_cost}");
    if mass != Rational::ONE {
        let _ = writeln!(text, "total probability: {mass}");
    }
    text
}

pub(crate) fn render_run(run: &RunSummary) -> String {
    let mut rows = vec![["probability", "value"].map(str::to_owned)];
    rows.extend(run.values.iter().map(|[chance, value]| [chance.clone(), printable(value)]));
    rows.extend(run.others.clone().map(|chance| [chance, "any other".to_owned()]));
    let width = rows.iter().map(|row| row[0].len()).max().unwrap_or(0);
    let line = |[chance, value]: &[String; 2]| {
        " ".repeat(width - chance.len()) + chance + "  " + value + "\n"
    };
    let table =
        if rows.len() == 1 { "no values\n".to_owned() } else { rows.iter().map(line).collect() };
    format!("{table}\nprobability of not ending: {}\nexpected cost: {}\n", run.never, run.cost)
}

/// Rounds up, so that every cost that can occur is seen.
fn bar(probability: &Rational, largest: &Rational) -> String {
    let Some(scale) = largest.inverse().filter(|_| probability.sign().is_gt()) else {
        return String::new();
    };
    let length = -&(&(probability * &scale) * &Rational::from(-LONGEST_BAR)).floor();
    "#".repeat(length.to_i64().and_then(|length| length.try_into().ok()).unwrap_or(0))
}

/// Rows of a cost, a probability and a last column.
fn table(last_heading: &str, rows: impl Iterator<Item = [String; 3]>) -> String {
    let headings = ["cost", "probability", last_heading].map(str::to_owned);
    let rows: Vec<_> = std::iter::once(headings).chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths = [width(0), width(1)];
    let line = |row: &[String; 3]| {
        // `format!` cannot pad to the width of a very long number.
        let cell = |column: usize| " ".repeat(widths[column] - row[column].len()) + &row[column];
        format!("{}  {}  {}", cell(0), cell(1), row[2]).trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(cost: i64, value: &str, numerator: i64, denominator: i64) -> Row {
        let probability =
            &Rational::from(numerator) * &Rational::from(denominator).inverse().unwrap();
        Row { cost: cost.into(), value: value.to_owned(), probability }
    }

    #[test]
    fn adds_up_the_outcomes_of_one_cost() {
        let text = render(&[row(3, "a", 1, 4), row(10, "b", 1, 8), row(3, "c", 1, 4)]);
        let histogram = format!(
            "   3          1/2  {}\n  10          1/8  {}\n",
            "#".repeat(40),
            "#".repeat(10)
        );
        assert!(text.contains(&histogram), "{text}");
        assert!(text.ends_with("expected cost: 11/4\ntotal probability: 5/8\n"), "{text}");
    }

    #[test]
    fn draws_no_bar_for_a_weight_that_is_not_positive() {
        assert!(!render(&[row(1, "a", -1, 2), row(2, "b", 0, 1)]).contains('#'));
    }
}
