//! Turns the justifications in the proof forest into kernel theorems.
//!
//! Two nodes are equal by the chain of unions on the path between them. A union's justification
//! mentions only unions that are older, so the recursion ends.

use super::graph::{EGraph, FALSE, Id, Merge, Why, truth_node};
use crate::arithmetic::{Fact, Source};
use crate::budget::DEEPEST_GATHERING;
use crate::logic::Logic;
use excert_kernel::{Op, Result, Term, Theorem};
use smallvec::SmallVec;

pub(crate) struct Explainer<'a> {
    logic: &'a Logic,
    graph: &'a EGraph,
}

impl<'a> Explainer<'a> {
    pub fn new(logic: &'a Logic, graph: &'a EGraph) -> Self {
        Self { logic, graph }
    }

    fn steps(&self, path: &[(Id, Id, &Merge)]) -> Result<SmallVec<[Theorem; 4]>> {
        let mut steps = SmallVec::new();
        for &(a, b, merge) in path {
            steps.push(self.step(a, b, merge)?);
        }
        Ok(steps)
    }

    /// The formula, or its negation.
    pub fn holds(&self, formula: Id, value: bool) -> Result<Theorem> {
        let mut grounds = Vec::new();
        self.gather(formula, value, 0, &mut grounds)?;
        self.logic.propagate(&grounds, self.logic.literal(self.graph[formula].term, value)?)
    }

    /// Adds theorems from which unit propagation reaches the formula's value. It goes from a
    /// connective to its arguments by itself, so such a step needs no theorem of its own.
    fn gather(
        &self,
        formula: Id,
        value: bool,
        depth: usize,
        grounds: &mut Vec<Theorem>,
    ) -> Result<()> {
        let graph = self.graph;
        match graph.path(formula, truth_node(value))[..] {
            [(.., &Merge { why: Why::Clause(ref clause, forced), ref proof })]
                if depth > 0
                    && proof.get().is_none()
                    && forced == formula
                    && clause[0].0 != formula =>
            {
                let mut others = clause.iter().filter(|(id, _)| *id != forced);
                others.try_for_each(|&(id, value)| self.gather(id, !value, depth - 1, grounds))
            }
            [(a, b, merge @ Merge { why: Why::Theorem(..) | Why::Clause(..), .. })] => {
                self.step(a, b, merge).map(|step| grounds.push(step))
            }
            ref path => {
                let literal = self.logic.literal(graph[formula].term, value)?;
                grounds.push(self.logic.propagate(&self.steps(path)?, literal)?);
                Ok(())
            }
        }
    }

    /// `a = b`
    pub fn equal(&self, a: Id, b: Id) -> Result<Theorem> {
        let (path, left, right) = (self.graph.path(a, b), self.graph[a].term, self.graph[b].term);
        let steps = self.steps(&path)?;
        if path.iter().any(|&(from, to, _)| from.min(to) <= FALSE) {
            return self.logic.propagate(&steps, self.logic.equal(left, right)?);
        }
        self.logic.chain(&steps, left, right)
    }

    /// `op(a) = op(b)`
    fn under(&self, op: Op, a: Id, b: Id) -> Result<Theorem> {
        let (logic, graph) = (self.logic, self.graph);
        let (left, right) =
            (logic.build(op, &[graph[a].term])?, logic.build(op, &[graph[b].term])?);
        logic.congruence(&[self.equal(a, b)?], left, right)
    }

    /// An equation between the two nodes, or where one is a truth value, possibly just the other's
    /// formula or its negation.
    fn step(&self, a: Id, b: Id, merge: &Merge) -> Result<Theorem> {
        if let Some(&known) = merge.proof.get() {
            return Ok(known);
        }
        let (logic, graph) = (self.logic, self.graph);
        let term = |id: Id| graph[id].term;
        let theorem = match merge.why {
            Why::Theorem(theorem, formula) => logic.restate(theorem, term(formula))?,
            Why::Clause(ref clause, forced) => {
                let mut grounds = Vec::new();
                for &(id, value) in clause.iter().filter(|(id, _)| *id != forced) {
                    self.gather(id, !value, DEEPEST_GATHERING, &mut grounds)?;
                }
                let value = clause.contains(&(forced, true));
                logic.propagate(&grounds, logic.literal(term(forced), value)?)?
            }
            Why::Congruence => {
                let pairs = graph.children(a).iter().zip(graph.children(b)).filter(|(x, y)| x != y);
                let equations =
                    pairs.map(|(&x, &y)| self.equal(x, y)).collect::<Result<Vec<_>>>()?;
                logic.congruence(&equations, term(a), term(b))?
            }
            Why::Equation(equation) => self.holds(equation, true)?,
            Why::Sides(equation) => {
                self.equal(graph.children(equation)[0], graph.children(equation)[1])?
            }
            Why::Branch(choice, taken) => {
                logic.choose(term(choice), taken, self.holds(graph.children(choice)[0], taken)?)?
            }
            Why::Computation { parent, child, value } => {
                let replaced = with_value(logic, graph, parent, child, value)?;
                let equation =
                    logic.congruence(&[self.equal(child, value)?], term(parent), replaced)?;
                let goal = logic.equal(term(parent), term(if a == parent { b } else { a }))?;
                logic.restate(equation, goal)?
            }
            Why::Fields(x, y, place) => {
                let field = Op::Field(constructor(graph[x].op), place as u32);
                let goal =
                    logic.equal(term(graph.children(x)[place]), term(graph.children(y)[place]))?;
                logic.restate(self.under(field, x, y)?, goal)?
            }
            Why::Arithmetic(comparison, holds, ref absurd) => {
                self.forced(comparison, holds, absurd)?
            }
        };
        Ok(*merge.proof.get_or_init(|| theorem))
    }

    /// `false`, from two different values that are equal.
    pub fn clash(&self, a: Id, b: Id) -> Result<Theorem> {
        let logic = self.logic;
        let equation = match self.graph[a].op {
            Op::Construct(index) => self.under(Op::Is(index), a, b)?,
            _ => self.equal(a, b)?,
        };
        let computed = logic.restate(equation, logic.normal_form(logic.claim(equation))?)?;
        logic.propagate(&[computed], Term::FALSE)
    }

    /// `false`, from an absurd fact.
    pub fn absurd(&self, fact: &Fact) -> Result<Theorem> {
        let logic = self.logic;
        fact.certify(logic, &mut |source| match *source {
            Source::Literal(formula, value) => self.holds(formula, value),
            Source::Equal(a, b) => self.equal(a, b),
            Source::Supposed(comparison, holds) => logic.assume(logic.literal(comparison, holds)?),
            Source::Forced(comparison, holds, ref absurd) => self.forced(comparison, holds, absurd),
        })
    }

    /// The comparison or its negation, from the absurd fact that the opposite leads to.
    pub fn forced(&self, comparison: Term, holds: bool, absurd: &Fact) -> Result<Theorem> {
        let (denial, goal) =
            (self.logic.literal(comparison, !holds)?, self.logic.literal(comparison, holds)?);
        self.logic.by_contradiction(denial, self.absurd(absurd)?, goal)
    }
}

fn constructor(op: Op) -> u32 {
    if let Op::Construct(index) = op { index } else { 0 }
}

/// The parent's term with one of its children replaced.
pub(crate) fn with_value(
    logic: &Logic,
    graph: &EGraph,
    parent: Id,
    child: Id,
    value: Id,
) -> Result<Term> {
    let arguments =
        graph.children(parent).iter().map(|&id| graph[if id == child { value } else { id }].term);
    logic.make(graph[parent].op, &arguments.collect::<Vec<_>>(), graph[parent].ty)
}
