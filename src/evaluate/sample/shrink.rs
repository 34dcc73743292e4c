//! From a counterexample that was found at random to the smallest that can be found.

use super::Trial;
use super::draw::LARGEST_STRUCTURE;
use super::judge::Verdict;
use super::tally::{Instance, Tally};
use crate::elaborate::tree::{LIST, Type};
use crate::evaluate::random::ratio;
use crate::evaluate::runs::Kind;
use crate::evaluate::small::{size_of, types_within};
use crate::evaluate::table::{Contents, Table};
use crate::evaluate::value::{Fields, Value};
use excert_kernel::Rational;

/// The steps for making one counterexample smaller, and for those of all a theorem's steps.
const SHRINKING_STEPS: u64 = 3_000_000;
const ALL_SHRINKING_STEPS: u64 = 4 * SHRINKING_STEPS;
/// How many of the smallest samples are tried once a claim is known to be false.
const SMALLEST_TRIED: usize = 3000;
/// How many simpler values are made from one value.
const MOST_CANDIDATES: usize = 400;
/// The parts of a longer value are not simplified one by one, which takes quadratic time.
const LONGEST_SPINE: u32 = 48;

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
        Value::Run(run) => run.kind.value(run.parts.iter().map(frozen)),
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
        self.cut_lists(&mut values, &mut best, check);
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

    /// Shortens the long lists of the wider search by ever smaller parts, and makes their items plain.
    fn cut_lists(&mut self, values: &mut [Value], best: &mut Instance, check: Option<usize>) {
        let end = self.machine.meter.used + SHRINKING_STEPS;
        for (index, param) in self.plan.domain.params.iter().enumerate() {
            let Type::Data(LIST, of) = self.type_of(*param) else { continue };
            let mut items: Vec<_> = values[index].items().cloned().collect();
            if items.len() <= LARGEST_STRUCTURE as usize {
                continue;
            }
            let first = self.machine.first_values(&of[0], 1);
            let mut adopt = |items: &[Value]| {
                let mut sample = values.to_vec();
                sample[index] = Value::list(items.iter().cloned(), Value::nil());
                self.machine.meter.used += 16 * items.len() as u64;
                let in_time = self.machine.meter.used < end;
                let Some(better) = in_time.then(|| self.refutation(&sample, check)).flatten()
                else {
                    return false;
                };
                (values[index], *best) = (sample.swap_remove(index), better);
                true
            };
            let mut part = items.len() / 2;
            while part > 0 {
                let halves = [&items[part..], &items[..items.len() - part]];
                let shorter = halves.into_iter().find(|rest| adopt(rest)).map(<[_]>::to_vec);
                match shorter {
                    Some(rest) => (part, items) = (part.min(rest.len() / 2), rest),
                    None => part /= 2,
                }
            }
            let alike: Vec<_> = first.iter().cycle().take(items.len()).cloned().collect();
            if !adopt(&alike) && matches!(of[0], Type::Int | Type::Real | Type::Var(_)) {
                adopt(&(0..items.len() as i64).map(Value::int).collect::<Vec<_>>());
            }
        }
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
                let simpler = nearer_zero(number).into_iter().chain(coarser(number));
                found.extend(simpler.map(Value::Number));
            }
            Value::Table(table) => self.simpler_tables(table, &mut found),
            Value::Run(run) if run.kind != Kind::Unit => {
                found
                    .extend(run.parts.iter().filter(|part| matches!(part, Value::Run(_))).cloned());
            }
            Value::Node(node) => {
                let types = types_within(self.machine.program, ty, node.shape);
                let fields = node.fields.iter().zip(&types);
                found
                    .extend(fields.clone().filter(|(_, t)| *t == ty).map(|(part, _)| part.clone()));
                // Later fields first, so that a list loses items before they are simplified.
                let edited = fields.enumerate().rev().filter(|_| node.spine <= LONGEST_SPINE);
                for (index, (field, ty)) in edited {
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
    let mut step = floor.to_big().to_integer();
    while step.bits() > 0 && found.len() < MOST_CANDIDATES {
        found.push(number - &step.clone().into());
        step /= 2;
    }
    found
}

/// For a fraction: its first decimals, and unit fractions further from the integers beside it.
fn coarser(number: &Rational) -> Vec<Rational> {
    if number.is_integer() {
        return Vec::new();
    }
    let cut = |unit: i64| &(number * &unit.into()).floor() * &ratio(1, unit);
    let mut found: Vec<_> = (1..=9).map(|places| cut(10i64.pow(places))).collect();
    for whole in [number.floor(), &number.floor() + &Rational::ONE] {
        let bottom = (number - &whole).inverse().unwrap_or(Rational::ONE).floor();
        let bottoms = nearer_zero(&bottom).into_iter().filter_map(|bottom| bottom.inverse());
        found.extend(bottoms.map(|part| &whole + &part));
    }
    found
}
