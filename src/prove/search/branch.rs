//! One branch of a search: the terms in play, what is known of them, and what follows at once.

use super::Task;
use super::explain::{Explainer, with_value};
use super::graph::{Clause, Event, Graph, Id, Ids, TRUE, Why, truth_node};
use super::instances::Instances;
use super::strategy::Progress;
use crate::prove::arithmetic::{Fact, Simplex, Source, algebra};
use crate::prove::fuel::{Flow, Stop};
use crate::prove::logic::Logic;
use excert_kernel::{Constraint, List, Op, Sign, Term, Theorem, Type};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;
use std::hash::BuildHasher;

/// A clause that may not need to be kept.
type Literals = SmallVec<[(Id, bool); 4]>;

#[derive(Clone)]
pub(super) struct Branch<'a> {
    pub task: &'a Task<'a>,
    pub logic: &'a Logic,
    pub graph: Graph,
    pub simplex: Simplex<'a>,
    pub instances: Instances,
    pub progress: Progress,
    /// The clauses of formulas that have a truth value, while they may need a case split.
    pub clauses: Vec<Clause>,
    /// The `if`s whose condition is not decided.
    pub choices: Vec<Id>,
    /// The case splits that lead here.
    pub decisions: Vec<(Term, bool)>,
    /// How many side proofs deep this branch is.
    pub nesting: usize,
    /// New nodes that built-in facts have yet to be stated for.
    fresh: Vec<Id>,
}

impl<'a> Branch<'a> {
    pub fn new(task: &'a Task<'a>) -> Flow<Self> {
        let mut branch = Self {
            task,
            logic: task.logic,
            graph: Graph::new(),
            simplex: Simplex::new(task.logic, task.fuel),
            instances: Instances::default(),
            progress: Progress::default(),
            clauses: Vec::new(),
            choices: Vec::new(),
            decisions: Vec::new(),
            nesting: 0,
            fresh: Vec::with_capacity(32),
        };
        branch.add(Term::TRUE, 0)?;
        branch.add(Term::FALSE, 0)?;
        Ok(branch)
    }

    pub fn explainer(&self) -> Explainer<'_> {
        Explainer::new(self.logic, &self.graph)
    }

    pub fn term(&self, id: Id) -> Term {
        self.graph[id].term
    }

    /// The node of a term's normal form.
    pub fn include(&mut self, term: Term, cost: usize) -> Flow<Id> {
        self.add(self.logic.normal_form(term)?, cost)
    }

    /// The node of a term in normal form. The branches of an `if` wait for its condition.
    fn add(&mut self, term: Term, cost: usize) -> Flow<Id> {
        if let Some(id) = self.graph.find(term) {
            self.mention(id, cost);
            return Ok(id);
        }
        let logic = self.logic;
        self.task.fuel.burn(3)?;
        let (op, ty) = (logic.op(term), logic.type_of(term));
        let arguments = logic.arguments(term);
        let (shape, parts) = match op {
            Op::Lambda => outline(logic, term),
            Op::If => (logic.sort_key(term), arguments[..1].into()),
            Op::Counterexample => (logic.sort_key(term), List::default()),
            _ => (FxBuildHasher.hash_one((op, ty, arguments.len())), arguments),
        };
        let mut children = Ids::new();
        for &part in parts.iter() {
            children.push(self.add(part, cost)?);
        }
        let id = self.graph.insert(term, (op, ty, shape), &children, (cost, self.nesting));
        self.choices.extend((op == Op::If).then_some(id));
        self.fresh.push(id);
        Ok(id)
    }

    /// Notes that a term has come up again, perhaps nearer to the goal than before.
    fn mention(&mut self, id: Id, cost: usize) {
        let maker = self.graph.maker;
        let node = &mut self.graph[id];
        if cost < node.cost
            || node.nesting < self.nesting
            || node.maker.is_some() && maker.is_none()
        {
            node.maker = maker.and(node.maker);
            (node.cost, node.nesting) = (node.cost.min(cost), self.nesting);
            for place in 0..self.graph.children(id).len() {
                self.mention(self.graph.children(id)[place], cost);
            }
        }
    }

    /// Makes a theorem known.
    pub fn learn(&mut self, theorem: Theorem, cost: usize) -> Flow<Id> {
        let formula = self.include(self.logic.claim(theorem), cost)?;
        self.graph.merge(formula, TRUE, Why::Theorem(theorem, formula));
        Ok(formula)
    }

    pub fn learn_fact(&mut self, fact: &Fact) -> Flow<()> {
        let conflict = self.simplex.add(fact)?;
        self.close_by(conflict)
    }

    /// Ends the branch if there is an absurd fact.
    pub fn close_by(&self, conflict: Option<Fact>) -> Flow<()> {
        conflict.map_or(Ok(()), |absurd| {
            self.task.fuel.burn(self.graph.ids().len() / 2 + 8 * absurd.summands().len())?;
            Err(Stop::Closed(self.explainer().absurd(&absurd)?))
        })
    }

    /// Draws every conclusion that needs no choice.
    pub fn propagate(&mut self) -> Flow<()> {
        loop {
            while let Some(event) = self.graph.next_event() {
                self.task.fuel.burn(1 + std::mem::take(&mut self.graph.work) / 8)?;
                match event {
                    Event::Merged(a, b) if self.graph[a].ty.is_number() => {
                        self.equate_numbers(a, b)?
                    }
                    Event::Merged(..) => {}
                    Event::Valued(id) => self.on_value(id)?,
                    Event::Revisit(id) => self.revisit(id)?,
                    Event::Met(a, b) => self.on_meeting(a, b)?,
                }
            }
            if self.fresh.is_empty() {
                let conflict = self.simplex.solve()?;
                return self.close_by(conflict);
            }
            for id in self.fresh.drain(..).collect::<Ids>() {
                self.graph.maker = self.graph[id].maker;
                self.introduce(id)?;
            }
            self.graph.maker = None;
        }
    }

    /// States what is built in about a new term.
    fn introduce(&mut self, id: Id) -> Flow<()> {
        let (term, cost) = (self.term(id), self.graph[id].cost);
        match self.graph[id].op {
            Op::Divide | Op::Quotient | Op::Remainder | Op::Size => {
                self.learn(self.logic.meaning(term)?, cost)?;
            }
            Op::Field(..) => self.spell_out(self.graph.children(id)[0])?,
            Op::Defined(_) if !self.graph[id].duplicate => self.on_call(id)?,
            _ => {}
        }
        Ok(())
    }

    /// Says that a value of a type with one constructor is that constructor of its fields.
    fn spell_out(&mut self, id: Id) -> Flow<()> {
        if self.logic.constructor_count(self.graph[id].ty) == 1 && self.graph.value(id).is_none() {
            let test = self.logic.build(Op::Is(0), &[self.term(id)])?;
            self.learn(
                self.logic.propagate(&[self.logic.meaning(test)?], test)?,
                self.graph[id].cost,
            )?;
        }
        Ok(())
    }

    fn equate_numbers(&mut self, a: Id, b: Id) -> Flow<()> {
        let (left, right) =
            (self.logic.polynomial(self.term(a))?, self.logic.polynomial(self.term(b))?);
        let constraint =
            Constraint { polynomial: algebra::subtract(&left, &right)?, sign: Sign::Zero };
        self.learn_fact(&Fact::given(constraint, Source::Equal(a, b)))
    }

    fn on_meeting(&mut self, a: Id, b: Id) -> Flow<()> {
        if self.graph[a].op != self.graph[b].op {
            return Err(Stop::Closed(self.explainer().clash(a, b)?));
        }
        for place in 0..self.graph.children(a).len() {
            let (x, y) = (self.graph.children(a)[place], self.graph.children(b)[place]);
            self.graph.merge(x, y, Why::Fields(a, b, place));
        }
        Ok(())
    }

    fn on_value(&mut self, id: Id) -> Flow<()> {
        if let Some(holds) = self.graph.truth(id) {
            self.on_truth(id, holds)?;
        }
        if self.task.hints.subjects.contains(&self.term(id)) {
            self.offer_fields(id)?;
        }
        self.graph
            .parents(id)
            .collect::<Ids>()
            .into_iter()
            .try_for_each(|parent| self.revisit(parent))
    }

    fn on_truth(&mut self, id: Id, holds: bool) -> Flow<()> {
        let (logic, term, cost) = (self.logic, self.term(id), self.graph[id].cost);
        self.task.fuel.burn(self.graph.children(id).len() / 2)?;
        for clause in self.clauses_of(id, holds) {
            self.apply_clause(&clause);
            self.clauses.extend((clause.len() > 2).then(|| clause[..].into()));
        }
        match (self.graph[id].op, holds) {
            (Op::Equal, _) => self.on_equation(id, holds),
            (Op::Less | Op::AtMost, _) => self.learn_comparison(id, holds),
            (Op::Is(_), _) => {
                // The meaning is `some case && (this case ==> value = constructor(fields))`.
                self.task.fuel.burn(
                    logic.constructor_count(logic.type_of(logic.argument(term, 0))) as usize,
                )?;
                let meaning = logic.meaning(term)?;
                let part = logic.argument(logic.claim(meaning), usize::from(holds));
                let consequence = match holds {
                    true => logic.propagate(
                        &[meaning, self.explainer().holds(id, true)?],
                        logic.argument(part, 1),
                    )?,
                    false => logic.propagate(&[meaning], part)?,
                };
                self.learn(consequence, cost).map(drop)
            }
            (Op::Forall, true) => self.on_quantifier(id),
            (Op::Forall, false) => self.learn(logic.meaning(term)?, cost).map(drop),
            _ => Ok(()),
        }
    }

    fn learn_comparison(&mut self, id: Id, holds: bool) -> Flow<()> {
        self.learn_fact(&Fact::stated(
            self.logic,
            self.term(id),
            holds,
            Source::Literal(id, holds),
        )?)
    }

    fn on_equation(&mut self, id: Id, holds: bool) -> Flow<()> {
        let (logic, cost) = (self.logic, self.graph[id].cost);
        let (a, b) = (self.graph.children(id)[0], self.graph.children(id)[1]);
        if logic.domain(self.term(a)).is_some() {
            self.learn(logic.meaning(self.term(id))?, cost)?;
        }
        if holds {
            self.graph.merge(a, b, Why::Equation(id));
            return Ok(());
        }
        if self.graph[a].ty.is_number() {
            return self.learn_comparison(id, false);
        }
        for (value, other) in [(a, b), (b, a)] {
            self.spell_out(value)?;
            // What differs from a constructor without fields is not that constructor's.
            if let Op::Construct(index) = self.graph[other].op
                && self.graph.children(other).is_empty()
                && self.graph.value(value).is_none()
            {
                let test = logic.build(Op::Is(index), &[self.term(value)])?;
                let is_other = logic.equal(self.term(value), self.term(other))?;
                let same =
                    logic.propagate(&[logic.meaning(test)?, logic.assume(test)?], is_other)?;
                let same =
                    logic.discharge(test, logic.chain(&[same], self.term(a), self.term(b))?)?;
                let differs = self.explainer().holds(id, false)?;
                self.learn(logic.propagate(&[same, differs], logic.not(test)?)?, cost)?;
            }
        }
        Ok(())
    }

    /// The clauses that link a connective to its arguments. Each starts with the connective itself.
    fn clauses_of(&self, id: Id, holds: bool) -> SmallVec<[Literals; 2]> {
        let literal = |&(formula, value): &(Term, bool)| Some((self.graph.find(formula)?, value));
        let mut clauses = SmallVec::new();
        self.logic.clauses(self.term(id), holds, |parts| {
            clauses
                .push([(id, !holds)].into_iter().chain(parts.iter().filter_map(literal)).collect());
        });
        clauses
    }

    fn apply_clause(&mut self, clause: &[(Id, bool)]) {
        let mut live = clause.iter().filter(|&&(id, value)| self.graph.truth(id) != Some(!value));
        let first = live.next().unwrap_or(&clause[0]);
        if live.all(|other| other == first) && self.graph.truth(first.0) != Some(first.1) {
            self.graph.merge(first.0, truth_node(first.1), Why::Clause(clause.into(), first.0));
        }
    }

    fn revisit(&mut self, id: Id) -> Flow<()> {
        let (graph, op) = (&self.graph, self.graph[id].op);
        let children = graph.children(id);
        let is_connective = matches!(op, Op::And | Op::Or);
        self.task.fuel.burn(if is_connective {
            children.len() / 2
        } else {
            children.len() / 16
        })?;
        if op == Op::Equal && graph.same(children[0], children[1]) {
            self.graph.merge(id, TRUE, Why::Sides(id));
            return Ok(());
        }
        let Some((child, value)) = children.iter().find_map(|&child| {
            let is_new = |value: &Id| *value != child || graph[child].ty == Type::BOOL;
            Some((child, graph.value(child).filter(is_new)?))
        }) else {
            return Ok(());
        };
        match op {
            Op::Not | Op::And | Op::Or | Op::Implies | Op::Equal
                if graph[child].ty == Type::BOOL =>
            {
                for holds in [true, false] {
                    if self.graph.truth(id) != Some(!holds) {
                        self.clauses_of(id, holds)
                            .iter()
                            .for_each(|clause| self.apply_clause(clause));
                    }
                }
            }
            Op::If => {
                let taken = value == TRUE;
                let result = self.logic.argument(self.term(id), if taken { 1 } else { 2 });
                let result = self.add(result, self.graph[id].cost)?;
                self.graph[id].replacement = Some(result);
                self.graph.merge(id, result, Why::Branch(id, taken));
            }
            Op::Field(index, _) if graph[value].op != Op::Construct(index) => {}
            Op::Multiply
                if children.iter().filter(|&&x| !matches!(graph[x].op, Op::Number(_))).count()
                    < 2 => {}
            Op::Is(_)
            | Op::Field(..)
            | Op::Size
            | Op::Multiply
            | Op::Power
            | Op::Divide
            | Op::Quotient
            | Op::Remainder => {
                let result =
                    self.include(with_value(self.logic, graph, id, child, value)?, graph[id].cost)?;
                self.graph[id].replacement = Some(result);
                self.graph.merge(id, result, Why::Computation { parent: id, child, value });
            }
            _ => {}
        }
        Ok(())
    }
}

/// A lambda as a frame round its largest closed parts: a hash of the frame, and the parts.
fn outline(logic: &Logic, lambda: Term) -> (u64, List<Term>) {
    let (mut shape, mut parts, mut seen) = (0, Vec::new(), FxHashSet::default());
    let (mut pending, mut visits) = (vec![lambda], 0);
    while let Some(term) = pending.pop() {
        visits += 1;
        let (op, ty, arguments) = (logic.op(term), logic.type_of(term), logic.arguments(term));
        shape = if term != lambda && logic.is_closed(term) {
            parts.push(term);
            FxBuildHasher.hash_one((shape, ty))
        } else if seen.insert(term) || visits < 500 {
            pending.extend(arguments.iter());
            FxBuildHasher.hash_one((shape, op, ty, arguments.len()))
        } else {
            // A much shared part is not walked again, and must then be the very same.
            FxBuildHasher.hash_one((shape, term))
        };
    }
    (shape, parts[..].into())
}
