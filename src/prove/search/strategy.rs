//! The order in which a branch tries its moves, cheap and sure ones first, and its case splits.

use super::branch::Branch;
use super::graph::Id;
use super::instances::{GUESS, LAW};
use super::{Budget, Remainder};
use crate::prove::fuel::{Flow, Stop};
use excert_kernel::{Op, Term, Theorem};
use std::rc::Rc;

/// How many guesses deep a search goes.
pub(super) const LAST_LEVEL: usize = 4;
/// How deeply side proofs nest.
const DEEPEST_NESTING: usize = 3;
/// How far a side proof may go.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub steps: usize,
    pub last_level: usize,
}

impl Effort {
    /// For a side proof that is probably what the goal needs.
    pub const FULL: Self = Self { steps: 400_000, last_level: 3 };
    /// For one that is tried on the off chance.
    pub const LIGHT: Self = Self { steps: 20_000, last_level: 0 };
}
/// How many case splits may lie on one branch.
pub(super) const MOST_DECISIONS: usize = 400;

/// A formula to split on, with the truth value to try first.
pub(super) type Split = (Term, bool);

/// How far a branch has got, so that no move is repeated while nothing has changed.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub level: usize,
    /// In a side proof, the level at which it gives up.
    last_level: Option<usize>,
    /// Splits on numbers at this level, which could go on for ever.
    pub number_splits: usize,
    /// How things stood when one level of guesses had failed, which reads better than how they end.
    pub first_remainder: Option<Rc<Remainder>>,
    /// The calls that the enclosing side proofs are comparing.
    pub compared: Vec<Id>,
    /// The state in which each of the dearer moves last found nothing.
    idle: [Option<(usize, usize)>; 8],
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    Decide,
    Quotients,
    Share,
    Divisors,
    Nonlinear,
    Thorough,
    Logarithms,
    Pointwise,
}

impl<'a> Branch<'a> {
    pub fn allows(&self, cost: usize) -> bool {
        cost / GUESS <= self.progress.level
    }

    /// Makes a move, unless it has already found nothing in this state.
    fn unless_idle(
        &mut self,
        name: Move,
        make: impl FnOnce(&mut Self) -> Flow<bool>,
    ) -> Flow<bool> {
        let state = Some((self.simplex.version, self.graph.ids().len()));
        if self.progress.idle[name as usize] == state {
            return Ok(false);
        }
        let gained = make(self)?;
        self.progress.idle[name as usize] = state.filter(|_| !gained);
        Ok(gained)
    }

    /// Draws conclusions and adds instances for as long as that needs no case split.
    pub fn saturate(&mut self) -> Flow<()> {
        loop {
            self.propagate()?;
            self.find_instances()?;
            let gained = self.add_instances(false)? | self.unfold_calls(false)?
                || self.unless_idle(Move::Decide, Self::decide_comparisons)?
                || self.unless_idle(Move::Quotients, Self::bound_quotients)?
                || self.unless_idle(Move::Share, Self::share_equalities)?;
            if !gained {
                return Ok(());
            }
        }
    }

    /// Searches until the branch closes, which ends it with [`Stop::Closed`], or has no move left.
    pub fn run(mut self) -> Flow<Self> {
        loop {
            let copying = 10 + self.graph.ids().len() / 8;
            let (formula, first) =
                match self.task.fuel.burn(copying).and_then(|()| self.next_split()) {
                    Ok(None) => return Ok(self),
                    Ok(Some(_)) if self.decisions.len() >= MOST_DECISIONS => {
                        return Err(self.task.give_up(&self, Budget::Splits));
                    }
                    Ok(Some(split)) => split,
                    Err(Stop::Spent) => return Err(self.task.give_up(&self, Budget::Steps)),
                    Err(stop) => return Err(stop),
                };
            let (logic, mut side) = (self.logic, self.clone());
            let cost = self
                .graph
                .find(formula)
                .map_or(GUESS * self.progress.level, |id| self.graph[id].cost);
            let supposed = logic.literal(formula, first)?;
            side.decisions.push((formula, first));

            let absurd = match side.learn(logic.assume(supposed)?, cost).and_then(|_| side.run()) {
                Err(Stop::Closed(absurd)) if logic.depends_on(absurd, supposed) => absurd,
                other => return other,
            };
            let opposite =
                logic.by_contradiction(supposed, absurd, logic.literal(formula, !first)?)?;
            self.task.note_split(opposite, formula);
            self.decisions.push((formula, !first));

            self.learn(opposite, cost)?;
        }
    }

    /// The budget that keeps a branch with no move left from going on, if one does.
    pub fn exhausted(&self) -> Option<Budget> {
        let waiting = self.task.fuel.aside(Effort::LIGHT.steps, || self.cheapest_waiting());
        let guesses =
            matches!(waiting, Ok(Some(cost)) if !self.allows(cost) && self.task.hints.auto);
        if self.instances.is_full() {
            Some(Budget::Instances)
        } else {
            guesses.then_some(Budget::Guesses)
        }
    }

    fn next_split(&mut self) -> Flow<Option<Split>> {
        loop {
            self.saturate()?;
            self.drop_settled();
            if let Some(&choice) =
                self.choices.iter().min_by_key(|&&choice| self.graph[choice].cost)
            {
                return Ok(Some((self.term(self.graph.children(choice)[0]), true)));
            }
            // `auto` unfolds the program before it falls back on general laws.
            let starting = self.task.hints.auto && self.progress.level == 0;
            if starting
                && self.nesting == 0
                && (self.equate_under_binders(0)?
                    || self.spread_linear_calls(false)?
                    || self.raise_level()?)
                || self.add_instances(true)?
                || self.unfold_calls(true)?
            {
                continue;
            }
            if let Some(split) = self.urgent_split()? {
                return Ok(Some(split));
            }
            if self.relate_powers()? | self.factor_logarithms()?
                || self.spread_linear_calls(false)?
                || self.unless_idle(Move::Divisors, Self::decide_by_signs)?
            {
                continue;
            }
            if self.unless_idle(Move::Logarithms, Self::compare_logarithms)? {
                continue;
            }
            if let Some(split) = self.clause_split(false)? {
                return Ok(Some(split));
            }
            if self.unless_idle(Move::Nonlinear, |branch| branch.nonlinear(false))? {
                continue;
            }
            if let Some(split) = self.integer_split()? {
                return Ok(Some(split));
            }
            if let Some(split) = self.order_split()? {
                return Ok(Some(split));
            }
            if self.equate_under_binders(if self.task.hints.auto { 0 } else { usize::MAX })?
                || self.spread_linear_calls(true)?
                || self.unless_idle(Move::Pointwise, Self::compare_pointwise)?
                || self.equate_under_binders(usize::MAX)?
                || self.exponentiate()?
                || self.reindex_sums()?
                || self.unless_idle(Move::Thorough, |branch| branch.nonlinear(true))?
                || self.raise_level()?
                || self.measure_cycles()?
                || self.add_logarithms_of_sums()?
            {
                continue;
            }
            return self.last_split();
        }
    }

    fn raise_level(&mut self) -> Flow<bool> {
        let next = self.cheapest_waiting()?.map(|cost| (cost / GUESS).max(self.progress.level + 1));
        let last = self.progress.last_level.unwrap_or(LAST_LEVEL);
        if next.is_none_or(|level| level > last) || self.instances.is_full() {
            return Ok(false);
        }
        if self.progress.level == 1 && self.nesting == 0 && self.task.hints.auto {
            self.progress.first_remainder = Some(Rc::new(self.remainder()));
        }
        self.progress.level += 1;
        (self.progress.number_splits, self.instances.cited_at_level) = (0, 0);
        Ok(true)
    }

    /// Forgets the choices that have been made and the clauses that are met.
    pub fn drop_settled(&mut self) {
        let graph = &self.graph;
        self.choices.retain(|&choice| graph.truth(graph.children(choice)[0]).is_none());
        self.clauses
            .retain(|clause| !clause.iter().any(|&(id, value)| graph.truth(id) == Some(value)));
    }

    /// A split that the current solution of the simplex shows to be needed.
    fn urgent_split(&self) -> Flow<Option<Split>> {
        match self.clause_split(true)? {
            None => self.disequation_split(true),
            split => Ok(split),
        }
    }

    /// A split that settles a clause: with `broken`, one that the current solution does not meet.
    /// A premise is supposed false first, so that an instance which is not needed costs no case.
    fn clause_split(&self, broken: bool) -> Flow<Option<Split>> {
        let mut best: Option<(usize, Id, bool)> = None;
        for clause in &self.clauses {
            let cost = self.graph[clause[0].0].cost;
            let mut open = clause.iter().filter(|(id, _)| self.graph.truth(*id).is_none());
            let Some(&(id, value)) =
                open.clone().next().filter(|_| best.is_none_or(|best| cost < best.0))
            else {
                continue;
            };
            let undecided_sides = self.graph[clause[0].0].op == Op::Equal && !clause[0].1;
            let met = |met: bool, &(id, value): &(Id, bool)| {
                Ok::<_, Stop>(met || self.in_solution(id)? == Some(value))
            };
            if !broken || !undecided_sides && !open.try_fold(false, met)? {
                best = Some((cost, id, value));
            }
        }
        Ok(best.map(|(_, id, value)| (self.term(id), value)))
    }

    /// A formula's truth value, reading undecided comparisons off the simplex's solution.
    pub fn in_solution(&self, id: Id) -> Flow<Option<bool>> {
        self.task.fuel.burn(1)?;
        let parts = || self.graph.children(id).iter().map(|&part| self.in_solution(part));
        Ok(match (self.graph.truth(id), self.graph[id].op) {
            (Some(value), _) => Some(value),
            (_, Op::Not) => self.in_solution(self.graph.children(id)[0])?.map(|value| !value),
            (_, op @ (Op::And | Op::Or)) => {
                let (values, decisive) = (parts().collect::<Flow<Vec<_>>>()?, op == Op::Or);
                let decided = values.contains(&Some(decisive));
                (decided || !values.contains(&None)).then_some(decided == decisive)
            }
            _ if self.logic.is_comparison(self.term(id)) => {
                Some(self.simplex.meets(&*self.logic.constraint(self.term(id), true)?))
            }
            _ => None,
        })
    }

    fn last_split(&mut self) -> Flow<Option<Split>> {
        let is_argument = |id: Id| {
            self.graph
                .parents(id)
                .any(|p| matches!(self.graph[p].op, Op::Defined(_) | Op::Apply | Op::Construct(_)))
        };

        if let Some(formula) = self.graph.ids().find(|&id| self.is_undecided(id) && is_argument(id))
        {
            return Ok(Some((self.term(formula), true)));
        }
        match self.disequation_split(false)?.filter(|_| self.nesting == 0) {
            None if self.nesting <= 1 => self.argument_split(),
            split => Ok(split),
        }
    }

    /// Brings in the sizes of values that seem to contain themselves.
    fn measure_cycles(&mut self) -> Flow<bool> {
        let graph = &self.graph;
        let built =
            |&id: &Id| matches!(graph[id].op, Op::Construct(_)) && graph.value(id) == Some(id);
        let mut values: Vec<_> = graph.ids().filter(built).collect();
        // Peel off the values whose fields are not on the list; what stays leads to a cycle.
        let mut listed: rustc_hash::FxHashSet<_> = values.iter().copied().collect();
        loop {
            let before = values.len();
            self.task.fuel.burn(before)?;
            values.retain(|&id| {
                let mut fields = graph.children(id).iter().filter_map(|&field| graph.value(field));
                fields.any(|field| listed.contains(&field)) || !listed.remove(&id)
            });
            if values.len() == before {
                break;
            }
        }
        let before = self.graph.ids().len();
        for id in values {
            self.include(self.logic.build(Op::Size, &[self.term(id)])?, self.graph[id].cost)?;
        }
        Ok(self.graph.ids().len() > before)
    }

    /// A copy of the branch for a side proof, which attends only to the terms that it mentions.
    pub fn nested(&self) -> Option<Self> {
        let mut side = (self.nesting < DEEPEST_NESTING).then(|| self.clone())?;
        side.nesting += 1;
        // What this proof has paid for is nearly free there.
        for id in self.graph.ids().filter(|&id| self.allows(self.graph[id].cost)) {
            side.graph[id].cost = LAW;
        }
        (side.progress.level, side.progress.number_splits, side.instances.cited_at_level) =
            (0, 0, 0);
        Some(side)
    }

    /// Tries to prove a formula here, with a share of the steps that are left.
    pub fn attempt(&self, goal: Term, effort: Effort) -> Flow<Option<Theorem>> {
        let (logic, fuel) = (self.logic, self.task.fuel);
        let Some(mut side) = self.nested() else { return Ok(None) };
        fuel.burn(10 + self.graph.ids().len() / 8)?;
        side.progress.last_level = Some(effort.last_level.max(self.task.hints.cite().into()));
        let denial = logic.not(goal)?;

        let search = || side.learn(logic.assume(denial)?, 0).and_then(|_| side.run());
        match fuel.ration(effort.steps.min(fuel.left() / 2), search) {
            Err(Stop::Closed(absurd)) => Ok(Some(logic.by_contradiction(denial, absurd, goal)?)),
            other => other.map(|_| None),
        }
    }
}
