//! From a counterexample that was found at random to the smallest that can be found.

use super::Trial;
use super::judge::Verdict;
use super::tally::{Instance, Tally};
use crate::elaborate::tree::Type;
use crate::evaluate::small::{field_types, size_of};
use crate::evaluate::table::{Contents, Table};
use crate::evaluate::value::{Fields, Shape, Value};
use excert_kernel::Rational;

/// The steps for making one counterexample smaller, and for those of all a theorem's steps.
const SHRINKING_STEPS: u64 = 3_000_000;
const ALL_SHRINKING_STEPS: u64 = 4 * SHRINKING_STEPS;
/// How many of the smallest samples are tried once a claim is known to be false.
const SMALLEST_TRIED: usize = 3000;
/// How many simpler values are made from one value.
const MOST_CANDIDATES: usize = 400;

fn total_size(values: &[Value]) -> u64 {
    values.iter().map(size_of).fold(0, u64::saturating_add)
}

/// A copy whose functions draw no more entries.
fn frozen(value: &Value) -> Value {
    match value {
        Value::Table(table) => {
            let mut contents = Contents { source: None, ..table.contents.borrow().clone() };
            contents.entries.iter_mut().for_each(|(_, result)| *result = frozen(result));
            contents.otherwise = frozen(&contents.otherwise);
            table.with(contents)
        }
        Value::Node(node) if value.fingerprint().is_none() => {
            Value::node(node.shape, node.fields.iter().map(frozen).collect())
        }
        _ => value.clone(),
    }
}

impl Trial<'_, '_> {
    pub fn shrink_counterexamples(&mut self) {
        let end = self.machine.meter.used + ALL_SHRINKING_STEPS;
        for check in std::iter::once(None).chain((0..self.steps.len()).map(Some)) {
            if self.machine.meter.used < end
                && let Some(found) = self.tally(check).counterexample.take()
            {
                self.tally(check).counterexample = Some(self.shrink(found, check));
            }
        }
    }

    /// That of a step, or else of the statement.
    fn tally(&mut self, check: Option<usize>) -> &mut Tally {
        check.map_or(&mut self.statement, |check| &mut self.steps[check])
    }

    /// How these values of the theorem's parameters refute a step or the statement, if they do.
    fn refutation(&mut self, values: &[Value], check: Option<usize>) -> Option<Instance> {
        self.assign(&self.plan.domain.params, values);
        let goal = self.judge_statement()?;
        let instance = |verdict, values| match verdict {
            Verdict::Fails(sides) => Some(Instance { values, sides }),
            _ => None,
        };
        if check.is_none() {
            return instance(goal.0, self.sample());
        }
        let mut findings = self.walk_within_budget(&goal, check).into_iter();
        findings.find_map(|finding| instance(finding.verdict, finding.sample))
    }

    /// Simplifies a counterexample for as long as it stays one, and then tries what is smaller
    /// still in order of size.
    fn shrink(&mut self, found: Instance, check: Option<usize>) -> Instance {
        let domain = &self.plan.domain;
        let outer = found.values.iter().take(domain.params.len());
        let mut values: Vec<_> = outer.map(|(_, value)| frozen(value)).collect();
        let mut best = self.refutation(&values, check).unwrap_or(found);
        let start = self.machine.meter.used;
        let may_go_on = |trial: &Self, steps| trial.machine.meter.used - start < steps;
        // Going on from the candidate that last worked keeps a long table from quadratic time.
        let mut resume = 0;
        'simplify: loop {
            let mut candidates = self.simpler_samples(&values);
            let (size, count) = (total_size(&values), candidates.len());
            for index in (resume..count).chain(0..resume.min(count)) {
                if may_go_on(self, SHRINKING_STEPS / 2)
                    && total_size(&candidates[index]) < size
                    && let Some(better) = self.refutation(&candidates[index], check)
                {
                    (values, best, resume) = (candidates.swap_remove(index), better, index);
                    continue 'simplify;
                }
            }
            break;
        }
        self.machine.meter.allow(SHRINKING_STEPS / 8);
        let size = total_size(&values);
        for values in self.smallest(&domain.params, &domain.requires, SMALLEST_TRIED, size) {
            if may_go_on(self, SHRINKING_STEPS)
                && let Some(smallest) = self.refutation(&values, check)
            {
                return smallest;
            }
        }
        best
    }

    /// Samples with one value simpler, or with all their integers moved together.
    fn simpler_samples(&mut self, values: &[Value]) -> Vec<Vec<Value>> {
        let mut samples = Vec::new();
        for (index, param) in self.plan.domain.params.iter().enumerate() {
            for value in self.simpler(self.type_of(*param), &values[index]) {
                let mut sample = values.to_vec();
                sample[index] = value;
                samples.push(sample);
            }
        }
        for shift in [-1, 1] {
            let moved = |value: &Value| {
                let moved = value.to_i64().and_then(|whole| whole.checked_add(shift));
                moved.map_or_else(|| value.clone(), Value::int)
            };
            samples.push(values.iter().map(moved).collect());
        }
        self.machine.meter.used += 8 * (samples.len() * values.len()) as u64;
        samples
    }

    fn simpler(&mut self, ty: &Type, value: &Value) -> Vec<Value> {
        let mut found =
            self.machine.first_values(ty, if value.rational().is_some() { 12 } else { 2 });
        match value {
            Value::Number(number) => {
                found.extend(nearer_zero(number).into_iter().map(Value::Number))
            }
            Value::Table(table) => self.simpler_tables(table, &mut found),
            Value::Node(node) => {
                let types = match (node.shape, ty) {
                    (Shape::Constructor(id, index), Type::Data(_, args)) => {
                        field_types(self.machine.program, id, args, index)
                    }
                    (_, Type::Tuple(parts)) => parts.to_vec(),
                    _ => Vec::new(),
                };
                let fields = node.fields.iter().zip(&types);
                found
                    .extend(fields.clone().filter(|(_, t)| *t == ty).map(|(part, _)| part.clone()));
                // Later fields first, so that a list loses items before they are simplified.
                for (index, (field, ty)) in fields.enumerate().rev() {
                    for part in self.simpler(ty, field) {
                        let mut fields: Fields = node.fields.clone();
                        fields[index] = part;
                        found.push(Value::node(node.shape, fields));
                    }
                }
            }
            _ => {}
        }
        let size = size_of(value);
        self.machine.meter.used += 8 * found.len() as u64;
        found.into_iter().filter(|other| size_of(other) < size).take(MOST_CANDIDATES).collect()
    }

    fn simpler_tables(&mut self, table: &Table, found: &mut Vec<Value>) {
        let contents = table.contents.borrow().clone();
        let mut edit = |change: &dyn Fn(&mut Contents)| {
            let mut edited = contents.clone();
            change(&mut edited);
            found.push(table.with(edited));
        };
        let count = contents.entries.len();
        edit(&|table| table.above = None);
        for range in [0..count, 0..count / 2, count / 2..count] {
            edit(&|table| drop(table.entries.drain(range.clone())));
        }
        (0..count).for_each(|index| edit(&|table| drop(table.entries.remove(index))));
        for value in self.simpler(&table.result, &contents.otherwise) {
            edit(&|table| table.otherwise = value.clone());
        }
        for (index, (_, result)) in contents.entries.iter().enumerate().take(12) {
            for value in self.simpler(&table.result, result) {
                edit(&|table| table.entries[index].1 = value.clone());
            }
        }
    }
}

/// The integers beside a number, and ever smaller steps from it towards 0.
fn nearer_zero(number: &Rational) -> Vec<Rational> {
    let floor = number.floor();
    let mut found = vec![&floor + &Rational::ONE, floor.clone()];
    let mut step = floor.to_i64().unwrap_or(0);
    while step != 0 {
        found.push(number - &step.into());
        step /= 2;
    }
    found
}
