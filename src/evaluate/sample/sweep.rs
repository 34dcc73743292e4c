//! Both sides of a theorem at one size after another, for a plot.

use super::identity::Identity;
use super::judge::Verdict;
use super::plan::{Plan, Test, plotted};
use super::{SAMPLE_STEPS, Trial};
use crate::elaborate::tree::{DataId, Expr, LIST, LocalId, Program, TheoremId, Type};
use crate::evaluate::Settings;
use crate::evaluate::machine::Machine;
use crate::evaluate::random::{Keys, Style};
use crate::evaluate::range::Range;
use crate::evaluate::small::size_of;
use crate::evaluate::value::{Shape, Value};
use excert_kernel::Rational;
use std::collections::BTreeSet;

/// The steps for one point, and those after which no further point is begun.
const POINT_STEPS: u64 = 1_000_000;
const SWEEP_STEPS: u64 = 3_000_000;
/// The steps after which a lower bound is no longer improved.
const BOUND_STEPS: u64 = 50_000;
const MOST_POINTS: usize = 13;
/// A sweep with this many points ends the search, and one with fewer than `FEWEST_POINTS` is none.
const ENOUGH_POINTS: usize = 7;
const FEWEST_POINTS: usize = 4;
/// How many sizes are tried, and how many random values of each, to meet the `requires`.
const SIZES_TRIED: i64 = 24;
const DRAWS: usize = 40;
/// The other parameters get the best few of this many small assignments.
const ASSIGNMENTS_LISTED: usize = 200;
const ASSIGNMENTS_TRIED: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Along {
    /// Of one integer.
    Value,
    /// Of every list.
    Length,
    /// Of every list and tree: how many of its constructors have a field of its own type.
    Size,
}

#[derive(Debug)]
pub(crate) struct Sweep {
    /// The comparison whose sides these are.
    pub claim: Expr,
    pub along: Along,
    /// The names of the parameters that grow.
    pub varied: Vec<String>,
    /// The name and value of each of the others.
    pub fixed: Vec<(String, String)>,
    /// By rising size. Each meets the `requires`.
    pub points: Vec<SweepPoint>,
}

#[derive(Debug)]
pub(crate) struct SweepPoint {
    pub size: i64,
    /// The name and value of each parameter that grows.
    pub inputs: Vec<(String, String)>,
    pub sides: [Side; 2],
}

#[derive(Debug)]
pub(crate) struct Side {
    pub exact: String,
    /// The value, or a close lower bound if it is irrational.
    pub near: Rational,
    /// Whether it is only a lower bound, from a run that was cut off.
    pub is_bound: bool,
}

/// None, unless the theorem compares two numbers that change with an integer, a list or a tree.
pub(in crate::evaluate) fn sweep(
    machine: &mut Machine,
    settings: Settings,
    id: TheoremId,
) -> Option<Sweep> {
    let (program, theorem) = (machine.program, machine.program.theorem(id));
    let plan = Plan::for_plot(program, theorem);
    let type_of = |param: &LocalId| &theorem.locals[param.0].ty;
    // One arbitrary function, distribution or run says little about all.
    let dist = machine.library.monad.map(|monad| monad.dist);
    let is_arbitrary = |param: &LocalId| match type_of(param) {
        Type::Data(id, _) => Some(*id) == dist || program.is_run(*id),
        ty => matches!(ty, Type::Function(..)),
    };
    if !matches!(plan.claim.conclusion, Test::Compare(..))
        || theorem.params.iter().any(is_arbitrary)
    {
        return None;
    }

    let grows = |param: &LocalId| match type_of(param) {
        Type::Data(id, _) => (0..program.datas[id.0].constructors.len())
            .any(|at| !subtrees(program, *id, at).is_empty()),
        _ => false,
    };
    let structures: Vec<_> = theorem.params.iter().copied().filter(grows).collect();
    let mut axes: Vec<_> = theorem.params.iter().filter(|p| *type_of(p) == Type::Int).collect();
    axes.sort_by_key(|param| &*theorem.locals[param.0].name != "n");
    let mut axes: Vec<_> = axes.into_iter().map(|&param| (Along::Value, vec![param])).collect();
    if !structures.is_empty() {
        let are_lists =
            structures.iter().all(|param| matches!(type_of(param), Type::Data(LIST, _)));
        axes.insert(0, (if are_lists { Along::Length } else { Along::Size }, structures));
    }
    Trial::new(machine, theorem, &plan, settings).best_sweep(plotted(program, theorem), &axes)
}

/// The fields of a constructor that have its own type.
fn subtrees(program: &Program, id: DataId, constructor: usize) -> Vec<usize> {
    let fields = program.datas[id.0].constructors[constructor].fields.iter().enumerate();
    let own = fields.filter(|(_, (_, ty))| matches!(ty, Type::Data(data, _) if *data == id));
    own.map(|(index, _)| index).collect()
}

fn inner_nodes(program: &Program, value: &Value) -> i64 {
    let Value::Node(node) = value else { return 0 };
    let Shape::Constructor(id, constructor) = node.shape else { return 0 };
    let below = subtrees(program, id, constructor);
    let sizes = below.iter().map(|&index| inner_nodes(program, &node.fields[index]));
    i64::from(!below.is_empty()) + sizes.sum::<i64>()
}

/// Least for a small positive value other than 0 and 1, at which many formulas collapse.
fn dullness(value: &Value) -> u64 {
    let negative = value.rational().is_some_and(|number| number.sign().is_lt());
    size_of(value).abs_diff(2).saturating_mul(2).saturating_add(5 * u64::from(negative))
}

impl Trial<'_, '_> {
    fn best_sweep(&mut self, claim: &Expr, axes: &[(Along, Vec<LocalId>)]) -> Option<Sweep> {
        let domain = &self.plan.domain;
        self.machine.meter.allow(POINT_STEPS);
        let conditions = [&domain.requires[..], &domain.wishes].concat();
        let mut rows = self.smallest(&domain.params, &conditions, ASSIGNMENTS_LISTED, u64::MAX);
        // Where the `requires` ask for a large number, no small assignment meets them.
        let large =
            self.plan.constants.iter().filter_map(Rational::to_i64).filter(|c| *c < 1 << 32);
        let starts: BTreeSet<_> = large.take(ASSIGNMENTS_TRIED).chain([0]).collect();
        if rows.is_empty() {
            rows = self.smallest(&domain.params, &[], ASSIGNMENTS_LISTED, u64::MAX);
        }

        let mut best: Option<Sweep> = None;
        for (along, varied) in axes {
            let others: Vec<_> =
                domain.params.iter().copied().filter(|p| !varied.contains(p)).collect();
            let of_others = |row: &Vec<Value>| -> Vec<_> {
                let pairs = domain.params.iter().zip(row);
                pairs.filter(|(param, _)| !varied.contains(param)).map(|(_, v)| v.clone()).collect()
            };
            let mut choices: Vec<_> = rows.iter().map(of_others).collect();
            let mut seen = BTreeSet::new();
            choices.retain(|row| seen.insert(Identity::of(row)));
            choices.sort_by_key(|row| row.iter().map(dullness).fold(0, u64::saturating_add));
            let starts = starts.iter().take(if *along == Along::Value { usize::MAX } else { 1 });
            let tries = choices.iter().take(ASSIGNMENTS_TRIED);
            for (choice, &start) in tries.flat_map(|c| starts.clone().map(move |s| (c, s))) {
                self.assign(&others, choice);
                let points = self.points(*along, varied, start);
                let near =
                    |point: &SweepPoint| point.sides.each_ref().map(|side| side.near.clone());
                let changes = points.windows(2).any(|pair| near(&pair[0]) != near(&pair[1]));
                let to_beat = best.as_ref().map_or(FEWEST_POINTS - 1, |best| best.points.len());
                if changes && points.len() > to_beat {
                    let varied = varied.iter().map(|p| self.locals[p.0].name.to_string()).collect();
                    best = Some(Sweep {
                        claim: claim.clone(),
                        along: *along,
                        varied,
                        fixed: self.shown(&others),
                        points,
                    });
                }
                if best.as_ref().is_some_and(|best| best.points.len() >= ENOUGH_POINTS) {
                    return best;
                }
            }
        }
        best
    }

    fn shown(&mut self, params: &[LocalId]) -> Vec<(String, String)> {
        let values = self.values_of(params);
        let show = |(param, value): (&LocalId, &Value)| {
            self.machine.meter.allow(POINT_STEPS);
            let printed = self.machine.print(value).unwrap_or_else(|_| self.machine.glimpse(value));
            (self.locals[param.0].name.to_string(), printed)
        };
        params.iter().zip(&values).map(show).collect()
    }

    fn points(&mut self, along: Along, varied: &[LocalId], start: i64) -> Vec<SweepPoint> {
        let mut points = Vec::new();
        let sizes = if along == Along::Value { SIZES_TRIED } else { MOST_POINTS as i64 };
        for size in start..start + sizes {
            if points.len() == MOST_POINTS || self.machine.meter.used > SWEEP_STEPS {
                break;
            }
            if !self.reach(along, varied, size) {
                continue;
            }
            let sides = match self.judge_within(POINT_STEPS, BOUND_STEPS) {
                Some((
                    Verdict::Holds(Some(sides))
                    | Verdict::Fails(Some(sides))
                    | Verdict::CutOff { sides: Some(sides), .. },
                    _,
                )) => sides,
                Some((Verdict::Stopped(stop), _)) if !stop.is_undefined() => break,
                _ => continue,
            };
            self.machine.meter.allow(SAMPLE_STEPS);
            let [Some(left), Some(right)] = sides.map(|value| {
                let (near, _) = self.machine.bounds(&Range::of(&value).low?).ok()?;
                let is_bound = matches!(value, Value::Range(_));
                Some(Side { exact: self.machine.glimpse(&value), near, is_bound })
            }) else {
                break;
            };
            points.push(SweepPoint { size, inputs: self.shown(varied), sides: [left, right] });
        }
        points
    }

    /// Gives the `varied` parameters values of this size, and says whether they are worth judging.
    fn reach(&mut self, along: Along, varied: &[LocalId], size: i64) -> bool {
        if along == Along::Value {
            self.assign(varied, &[Value::int(size)]);
            return true;
        }
        let domain = &self.plan.domain;
        self.machine.meter.allow(SAMPLE_STEPS);
        (0..DRAWS).any(|round| {
            let mut style = Style::random(&mut self.rng, size as u32, size + 2);
            if round == 0 {
                style.keys = Keys::Distinct;
            }
            let drawn = varied.iter().all(|&param| {
                let Ok(value) = self.fresh(self.type_of(param), style) else { return false };
                let fits = inner_nodes(self.machine.program, &value) == size;
                self.machine.stack[param.0] = value;
                fits
            });
            drawn
                && matches!(self.machine.meets(&domain.requires), Ok(true))
                && matches!(self.machine.pass_all(&self.plan.claim.premises), Ok(true))
        })
    }
}
