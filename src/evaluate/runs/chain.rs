//! Unfolds a run into a chain of states, breadth first, and finds what it does in the end.
//!
//! A state is a call, or another term that is worth meeting only once. Its row says what it pays and
//! how it goes on. The first run of a `bind` is solved as a chain of its own. Whatever lies beyond the
//! effort is cut off, which only takes cost and values away, so all that is found is a lower bound.

use super::elimination::{Column, Row};
use super::index::Index;
use super::mapped::Limit;
use super::{Kind, Run};
use crate::evaluate::machine::Machine;
use crate::evaluate::stop::{Cause, Doubt, Eval};
use crate::evaluate::value::{Shape, Value};
use crate::monad::arithmetic::Arithmetic;
use crate::monad::merging::Merging;
use excert_kernel::Rational;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use std::rc::Rc;

/// At the least effort: the states of one chain, how many such chains one question may fill, and how
/// deeply they may be nested.
const STATES: u64 = 24;
const CHAINS: u64 = 8;
const NESTING: u32 = 6;
/// A run that is written of more terms than this is a state, since it may share them.
const INLINE_TERMS: u32 = 32;
/// A lower bound with over twice so many binary digits is rounded down to so many places. Recursion before
/// a `bind` would double its digits at each level.
const PLACES: u64 = 64;

/// What a run does in the end. Unless it `is_closed`, each number is a lower bound.
pub(super) struct Law {
    /// With their probabilities. Where values are not wanted, one stands for all.
    pub values: Vec<(Value, Value)>,
    /// The probabilities of ending and of not ending.
    pub mass: Value,
    pub never: Value,
    /// None if it is infinite.
    pub cost: Option<Value>,
    /// Whether no path was cut off.
    pub is_closed: bool,
    /// Whether, besides, `values` has all the mass.
    pub is_listed: bool,
}

/// A chain in which only the run itself, which comes first, and the calls under `fMap` are left.
pub(super) struct Chain {
    pub rows: Vec<Row>,
    pub ends: Vec<Value>,
    /// For each [`Column::Mapped`], the row that it calls and the list of functions for its value.
    pub calls: Vec<(usize, Value)>,
}

/// What the chains of one question share.
#[derive(Default)]
struct Search {
    /// The most states of one chain, and the most nesting.
    states: u64,
    deepest: u32,
    /// For all chains together.
    states_left: u64,
    /// How many chains are under way, and how many were when the last state was unfolded.
    nesting: u32,
    nesting_of_last: u32,
    runs: Index,
    /// By run, by whether values are wanted, and by the nesting unless it is exact.
    laws: FxHashMap<(usize, bool, Option<u32>), Rc<Law>>,
}

/// A chain while it is unfolded.
#[derive(Default)]
struct Unfolding {
    wants_values: bool,
    states: Index,
    ends: Index,
    calls: Vec<(usize, Value)>,
    row: Row,
    /// What is left of the state at hand.
    pending: Vec<Branch>,
}

struct Branch {
    run: Value,
    weight: Value,
    /// The functions that its value goes through, as a list. A pair is a function of two arguments with
    /// the first of them.
    maps: Value,
}

fn as_run(value: &Value) -> Eval<&Run> {
    if let Value::Run(run) = value {
        Ok(run)
    } else {
        Err(Cause::CannotTell(Doubt::Handmade).stop())
    }
}

fn is_state(run: &Run) -> bool {
    matches!(run.kind, Kind::Call(_) | Kind::Bind | Kind::Combine | Kind::Uniform)
        || run.terms > INLINE_TERMS
}

impl Machine<'_> {
    pub(super) fn law_of(&mut self, run: &Value, values: bool) -> Eval<Rc<Law>> {
        self.search(|machine, search| machine.law(search, run, values))
    }

    pub(super) fn chain_of(&mut self, run: &Value, values: bool) -> Eval<Chain> {
        self.search(|machine, search| machine.chain(search, run, values))
    }

    /// Recursion before a `bind` can spend all states on the way down, and leave none for what follows.
    /// Then the search starts again, with chains that are few and short.
    fn search<T>(&mut self, find: impl Fn(&mut Self, &mut Search) -> Eval<T>) -> Eval<T> {
        let effort = self.runs.effort;
        let (states, deepest) = (STATES << (2 * effort), NESTING << effort);
        let mut search =
            Search { states, deepest, states_left: CHAINS * states, ..Search::default() };
        let found = find(self, &mut search)?;
        if search.states_left > 0 || search.nesting_of_last < NESTING / 2 {
            return Ok(found);
        }
        let (states, deepest) = (6 + 2 * u64::from(effort), 2 + 3 * effort);
        find(self, &mut Search { states, deepest, states_left: u64::MAX, ..Search::default() })
    }

    fn law(&mut self, search: &mut Search, run: &Value, values: bool) -> Eval<Rc<Law>> {
        let term = as_run(run)?;
        if term.kind == Kind::Dist {
            return self.law_of_dist(&term.parts[0], values).map(Rc::new);
        }
        let (number, nesting) = (self.number_in(&mut search.runs, run)?, Some(search.nesting));
        let mut known = [None, nesting].into_iter().map(|nesting| (number, values, nesting));
        if let Some(law) = known.find_map(|key| search.laws.get(&key)) {
            return Ok(law.clone());
        }
        let chain = self.chain(search, run, values)?;
        let mut law = self.law_of_chain(&chain, &Limit::None)?;
        if !law.is_listed && search.nesting > 0 {
            let weights = law.values.iter_mut().map(|(_, weight)| weight);
            let totals = law.cost.iter_mut().chain([&mut law.never]).filter(|_| !law.is_closed);
            for bound in weights.chain(totals) {
                self.round_down(bound)?;
            }
            law.values.retain(|(_, weight)| weight.to_i64() != Some(0));
        }
        let law = Rc::new(law);
        search.laws.insert((number, values, nesting.filter(|_| !law.is_listed)), law.clone());
        Ok(law)
    }

    fn round_down(&mut self, bound: &mut Value) -> Eval<()> {
        if let Some(number) = bound.rational().filter(|number| number.bits() > 2 * PLACES) {
            let unit = Rational::from(BigInt::from(1) << PLACES);
            let whole = self.meter.multiply(number, &unit)?.floor();
            *bound = self.meter.divide(&whole, &unit)?.into();
        }
        Ok(())
    }

    fn law_of_dist(&mut self, dist: &Value, wants_values: bool) -> Eval<Law> {
        let (outcomes, mut cost, mut values) = (self.outcomes(dist)?, Value::ZERO, Vec::new());
        for outcome in &outcomes.list {
            let share = self.multiply(&outcome.cost, &outcome.probability)?;
            cost = self.add(&cost, &share)?;
            values.push((outcome.value.clone(), outcome.probability.clone()));
        }
        if wants_values {
            outcomes.need(Merging::ByValue)?;
        } else {
            values = vec![(Value::ZERO, Value::ONE)];
        }
        let (mass, never) = (Value::ONE, Value::ZERO);
        Ok(Law { values, mass, never, cost: Some(cost), is_closed: true, is_listed: true })
    }

    /// Values beyond the `limit` are left out, and do not keep it from being listed.
    pub(super) fn law_of_chain(&mut self, chain: &Chain, limit: &Limit) -> Eval<Law> {
        // To the cost and the mass, a call under `fMap` is a last one.
        let mut rows = vec![Row::new(); chain.rows.len()];
        for (row, old) in rows.iter_mut().zip(&chain.rows) {
            for (column, weight) in old {
                let column = match *column {
                    Column::Mapped(call) => Column::State(chain.calls[call].0),
                    Column::End(_) => Column::End(0),
                    other => other,
                };
                self.add_term(row, column, weight)?;
            }
        }
        let row = self.eliminate(rows, &[0])?.swap_remove(0);
        let total = |column| row.get(&column).cloned().unwrap_or(Value::ZERO);
        let (values, has_all) = self.values_of_chain(chain, limit)?;
        let is_closed = !row.contains_key(&Column::Open);
        Ok(Law {
            values,
            mass: total(Column::End(0)),
            never: total(Column::Never),
            cost: (!row.contains_key(&Column::Endless)).then(|| total(Column::Cost)),
            is_closed,
            is_listed: is_closed && has_all,
        })
    }

    fn chain(&mut self, search: &mut Search, run: &Value, values: bool) -> Eval<Chain> {
        self.depth += 16;
        self.enter(self.stack.len(), 0)?;
        let most = if search.nesting > search.deepest { 0 } else { search.states };
        let (mut work, mut rows) =
            (Unfolding { wants_values: values, ..Unfolding::default() }, Vec::new());
        self.number_in(&mut work.states, run)?;

        search.nesting += 1;
        while let Some(state) = work.states.values.get(rows.len()).cloned() {
            if rows.len() as u64 >= most || search.states_left == 0 {
                rows.push(Row::from([(Column::Open, Value::ONE)]));
                continue;
            }
            (search.states_left, search.nesting_of_last) = (search.states_left - 1, search.nesting);
            rows.push(self.row(search, &mut work, state)?);
        }
        search.nesting -= 1;
        self.depth -= 16;

        let (mut wanted, mut places) = (vec![0], FxHashMap::from_iter([(0, 0)]));
        for (state, _) in &mut work.calls {
            *state = *places.entry(*state).or_insert_with(|| {
                wanted.push(*state);
                wanted.len() - 1
            });
        }
        // A last call of a row that is kept stays a call too, which keeps the rows short.
        let first_plain = work.calls.len();
        if first_plain > 0 {
            work.calls.extend((0..wanted.len()).map(|row| (row, Value::nil())));
            let kept = |column| match column {
                Column::State(state) => {
                    places.get(&state).map_or(column, |row| Column::Mapped(first_plain + row))
                }
                _ => column,
            };
            for row in &mut rows {
                *row = std::mem::take(row)
                    .into_iter()
                    .map(|(column, weight)| (kept(column), weight))
                    .collect();
            }
        }
        Ok(Chain {
            rows: self.eliminate(rows, &wanted)?,
            ends: work.ends.values,
            calls: work.calls,
        })
    }

    fn row(&mut self, search: &mut Search, work: &mut Unfolding, state: Value) -> Eval<Row> {
        self.unfold(search, work, Branch { run: state, weight: Value::ONE, maps: Value::nil() })?;
        while let Some(branch) = work.pending.pop() {
            if !is_state(as_run(&branch.run)?) {
                self.unfold(search, work, branch)?;
                continue;
            }
            let state = self.number_in(&mut work.states, &branch.run)?;
            let column = if branch.maps.fields().is_empty() {
                Column::State(state)
            } else {
                work.calls.push((state, branch.maps));
                Column::Mapped(work.calls.len() - 1)
            };
            self.add_term(&mut work.row, column, &branch.weight)?;
        }
        Ok(std::mem::take(&mut work.row))
    }

    /// Takes the first step of a branch.
    fn unfold(&mut self, search: &mut Search, work: &mut Unfolding, branch: Branch) -> Eval<()> {
        self.meter.spend(4)?;
        let Run { kind, parts, .. } = as_run(&branch.run)?;
        let go_on =
            |run: &Value, weight| Branch { run: run.clone(), weight, maps: branch.maps.clone() };
        let wants_values = work.wants_values;
        let mapped = |map: Value, mut next: Branch| {
            if wants_values {
                next.maps = Value::list([map].into_iter(), next.maps);
            }
            next
        };
        let weight = &branch.weight;
        match kind {
            Kind::Call(id) => {
                let definition = self.library.definition(self.program, *id);
                let round = definition.round.as_ref().unwrap_or(&definition.body);
                let body = self.in_frame(&definition, round, parts)?;
                work.pending.push(go_on(&body, weight.clone()));
            }
            Kind::AfterCall => work.pending.push(go_on(&parts[0], weight.clone())),
            Kind::Map => {
                work.pending.push(mapped(parts[1].clone(), go_on(&parts[0], weight.clone())))
            }
            Kind::Tick => {
                self.add_share(&mut work.row, Column::Cost, weight, &parts[0])?;
                work.pending.push(go_on(&parts[1], weight.clone()));
            }
            Kind::Coin => {
                let rest = self.subtract(&Value::ONE, &parts[0])?;
                for (chance, next) in [(&rest, &parts[2]), (&parts[0], &parts[1])] {
                    work.pending
                        .extend(self.share(weight, chance)?.map(|share| go_on(next, share)));
                }
            }
            Kind::Uniform => {
                let range = self.range(&parts[0], &parts[1])?;
                let share = self.divide(weight, &Value::int(range.len() as i64))?;
                for index in range {
                    self.meter.spend(8)?;
                    work.pending.push(go_on(&self.apply(&parts[2], index)?, share.clone()));
                }
            }
            Kind::Bind => {
                let looks = !matches!(&parts[1], Value::Closure(f) if f.lambda.ignores_first);
                let first = self.law(search, &parts[0], looks)?;
                for (value, share) in self.after(&mut work.row, weight, &first)? {
                    work.pending.push(go_on(&self.apply(&parts[1], value)?, share));
                }
            }
            Kind::Combine => {
                let first = self.law(search, &parts[0], wants_values)?;
                for (value, share) in self.after(&mut work.row, weight, &first)? {
                    let map = Value::node(Shape::Tuple, smallvec![parts[2].clone(), value]);
                    work.pending.push(mapped(map, go_on(&parts[1], share)));
                }
            }
            Kind::Dist => {
                let law = self.law_of_dist(&parts[0], wants_values)?;
                for (value, share) in self.after(&mut work.row, weight, &law)? {
                    self.end_with(work, value, &branch.maps, &share)?;
                }
            }
            Kind::Unit => self.end_with(work, parts[0].clone(), &branch.maps, weight)?,
            Kind::NeverEnds => self.add_term(&mut work.row, Column::Never, weight)?,
            Kind::Endless => {
                self.runs.endless_at = self.meter.used;
                self.add_term(&mut work.row, Column::Never, weight)?;
                self.add_term(&mut work.row, Column::Endless, weight)?;
            }
        }
        Ok(())
    }

    fn end_with(
        &mut self,
        work: &mut Unfolding,
        value: Value,
        maps: &Value,
        weight: &Value,
    ) -> Eval<()> {
        let value = if work.wants_values { self.through(maps, value)? } else { Value::ZERO };
        let end = self.number_in(&mut work.ends, &value)?;
        self.add_term(&mut work.row, Column::End(end), weight)
    }

    /// Adds to a row all of a law but its values, and gives those with their shares of `weight`.
    fn after(&mut self, row: &mut Row, weight: &Value, law: &Law) -> Eval<Vec<(Value, Value)>> {
        match &law.cost {
            Some(cost) => self.add_share(row, Column::Cost, weight, cost)?,
            None => self.add_term(row, Column::Endless, weight)?,
        }
        self.add_share(row, Column::Never, weight, &law.never)?;
        if !law.is_listed {
            let unseen = self.unseen(law)?;
            self.add_share(row, Column::Open, weight, &unseen)?;
        }
        let mut shares = Vec::new();
        for (value, chance) in &law.values {
            shares.extend(self.share(weight, chance)?.map(|share| (value.clone(), share)));
        }
        Ok(shares)
    }

    /// The probability of the paths that may end with a value beyond those of the law.
    pub(super) fn unseen(&mut self, law: &Law) -> Eval<Value> {
        let rest = self.subtract(&Value::ONE, &law.never)?;
        law.values.iter().try_fold(rest, |rest, (_, chance)| self.subtract(&rest, chance))
    }

    /// The product, unless `factor` is 0. So a row has a term only for what can happen.
    fn share(&mut self, weight: &Value, factor: &Value) -> Eval<Option<Value>> {
        self.meter.spend(2)?;
        if let Value::Range(_) = factor {
            return Err(Cause::CannotTell(Doubt::CUT_OFF).stop());
        }
        if self.is_zero(factor)? { Ok(None) } else { self.multiply(weight, factor).map(Some) }
    }

    fn add_share(
        &mut self,
        row: &mut Row,
        column: Column,
        weight: &Value,
        factor: &Value,
    ) -> Eval<()> {
        self.share(weight, factor)?.map_or(Ok(()), |share| self.add_term(row, column, &share))
    }
}
