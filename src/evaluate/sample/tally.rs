//! Gathers the verdicts on one claim, and puts the samples worth showing into words.

use super::extent::Extent;
use super::judge::Verdict;
use crate::elaborate::tree::{Local, LocalId};
use crate::evaluate::machine::Machine;
use crate::evaluate::small::size_of;
use crate::evaluate::stop::Stop;
use crate::evaluate::value::Value;
use crate::evaluate::{Tested, Witness};
use crate::syntax::Span;

/// The steps for printing one parameter's value.
const PRINTING_STEPS: u64 = 1_000_000;

/// Values for parameters, and both sides of the claim if it is a comparison.
pub(super) struct Instance {
    pub values: Vec<(LocalId, Value)>,
    pub sides: Option<[Value; 2]>,
}

#[derive(Default)]
pub(super) struct Tally {
    pub samples: usize,
    pub skipped: usize,
    pub counterexample: Option<Instance>,
    /// With its [`dullness`].
    example: Option<(u64, Instance)>,
    undefined: Option<(Box<Stop>, Instance)>,
    extent: Option<Extent>,
}

/// Least for a sample that is small, but not so small that any formula would fit it.
fn dullness(values: &[(LocalId, Value)], sides: &Option<[Value; 2]>) -> u64 {
    let mut dullness = match sides {
        Some([left, _]) if matches!(left.to_i64(), Some(0 | 1)) => 40,
        _ => 0,
    };
    for (index, (_, value)) in values.iter().enumerate() {
        let size = size_of(value).min(1 << 20);
        let lacking = match value {
            Value::Node(node) => 3u64.saturating_sub(node.spine.into()),
            _ => 3u64.saturating_sub(size),
        };
        let negative = value.rational().is_some_and(|number| number.sign().is_lt());
        let repeated = values[..index].iter().any(|(_, other)| value.is_same_plain(other));
        dullness += size + 6 * lacking + 4 * u64::from(negative) + 4 * u64::from(repeated);
    }
    dullness
}

impl Tally {
    pub fn is_unreached(&self) -> bool {
        self.samples == 0 && self.skipped == 0 && self.undefined.is_none()
    }

    pub fn measure_extent(&mut self) {
        self.extent = Some(Extent::default());
    }

    /// Whether it is the first verdict that refutes the claim, or the first that gives it no value.
    pub fn would_be_news(&self, verdict: &Verdict) -> bool {
        match verdict {
            Verdict::Fails(_) => self.counterexample.is_none(),
            Verdict::Stopped(stop) => stop.is_undefined() && self.undefined.is_none(),
            _ => false,
        }
    }

    /// With `room`, it counts samples only up to that number, and no skipped one but the first.
    pub fn add(&mut self, verdict: &Verdict, values: &[(LocalId, Value)], room: Option<usize>) {
        let instance =
            |sides: &Option<_>| Instance { values: values.to_vec(), sides: sides.clone() };
        match verdict {
            Verdict::Stopped(stop) if stop.is_undefined() => {
                self.undefined.get_or_insert_with(|| (stop.clone(), instance(&None)));
                return;
            }
            Verdict::Stopped(_) | Verdict::CutOff { might_fail: false, .. } => {
                self.skipped += usize::from(room.is_none() || self.is_unreached());
                return;
            }
            Verdict::Fails(sides) => {
                self.counterexample.get_or_insert_with(|| instance(sides));
            }
            Verdict::Holds(sides) => {
                self.extent.iter_mut().for_each(|extent| extent.add(values));
                let dullness = dullness(values, sides);
                if self.example.as_ref().is_none_or(|(best, _)| dullness < *best) {
                    self.example = Some((dullness, instance(sides)));
                }
            }
            Verdict::Unrefuted | Verdict::CutOff { .. } | Verdict::Vacuous => {}
        }
        self.samples += usize::from(room.is_none_or(|room| self.samples < room));
    }

    /// `claim` is the place of what was tested.
    pub fn into_tested(self, machine: &mut Machine, locals: &[Local], claim: Span) -> Tested {
        let mut witness = |Instance { values, sides }: Instance| {
            let values = values.iter().map(|(local, value)| {
                machine.meter.allow(PRINTING_STEPS);
                let printed = machine.print(value).unwrap_or_else(|_| machine.glimpse(value));
                (locals[local.0].name.to_string(), printed)
            });
            let values = values.collect();
            Witness {
                values,
                sides: sides.map(|[a, b]| (machine.glimpse(&a), machine.glimpse(&b))),
            }
        };
        Tested {
            samples: self.samples,
            skipped: self.skipped,
            extent: self.extent.map(|extent| extent.in_words(locals)).unwrap_or_default(),
            counterexample: self.counterexample.map(&mut witness),
            example: self.example.map(|(_, instance)| witness(instance)),
            undefined: self.undefined.map(|(stop, at)| (stop.to_problem(claim), witness(at))),
        }
    }
}
