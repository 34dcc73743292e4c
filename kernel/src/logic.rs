//! Checks for propositional steps and for equational ones.

use crate::{Error, Kernel, Op, ROOM, Result, Term, Type, require};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

impl Kernel {
    /// What a connective says of its arguments when it has the given value: in each clause, one
    /// formula has the value beside it. Any other formula says nothing.
    pub fn clauses(&self, formula: Term, holds: bool) -> Vec<Vec<(Term, bool)>> {
        let arguments = self.arguments(formula);
        let each = arguments.iter().map(|&argument| (argument, holds));
        match (self.op(formula), &*arguments, holds) {
            (Op::Not, &[p], _) => vec![vec![(p, !holds)]],
            (Op::And, _, true) | (Op::Or, _, false) => each.map(|literal| vec![literal]).collect(),
            (Op::And, _, false) | (Op::Or, _, true) => vec![each.collect()],
            (Op::Implies, &[p, q], true) => vec![vec![(p, false), (q, true)]],
            (Op::Implies, &[p, q], false) => vec![vec![(p, true)], vec![(q, false)]],
            (Op::Equal, &[p, q], _) if self.type_of(p) == Type::BOOL => {
                vec![vec![(p, false), (q, holds)], vec![(p, true), (q, !holds)]]
            }
            _ => Vec::new(),
        }
    }

    /// Checks that unit propagation leads from the premises and the negated goal to a conflict.
    pub(crate) fn check_propagation(&self, premises: &[Term], goal: Term) -> Result<()> {
        let mut values = FxHashMap::with_capacity_and_hasher(ROOM, FxBuildHasher);
        let (mut clauses, mut forced) = (Vec::with_capacity(ROOM), Vec::with_capacity(ROOM));
        forced.extend([(Term::TRUE, true), (Term::FALSE, false), (goal, false)]);
        forced.extend(premises.iter().map(|&premise| (premise, true)));
        while !forced.is_empty() {
            while let Some((formula, value)) = forced.pop() {
                match values.insert(formula, value) {
                    None => clauses.extend(self.clauses(formula, value)),
                    Some(before) if before != value => return Ok(()),
                    Some(_) => {}
                }
            }
            for clause in &mut clauses {
                clause.retain(|(formula, value)| values.get(formula) != Some(&!value));
                let Some(&first) = clause.first() else { return Ok(()) };
                forced.extend(clause.iter().all(|&other| other == first).then_some(first));
            }
            clauses.retain(|clause| clause.iter().any(|&other| other != clause[0]));
        }
        Err(Error::Refused("unit propagation finds no conflict"))
    }

    fn sides(&self, equation: Term) -> Result<(Term, Term)> {
        require(self.op(equation) == Op::Equal, "an equation was expected")?;
        Ok((self.arguments(equation)[0], self.arguments(equation)[1]))
    }

    /// Checks that the equations, each read in either direction, link the goal's sides in order.
    pub(crate) fn check_chain(&self, equations: &[Term], goal: Term) -> Result<()> {
        let (mut reached, end) = self.sides(goal)?;
        for &equation in equations {
            let (left, right) = self.sides(equation)?;
            require(reached == left || reached == right, "a chain of equations has a gap")?;
            reached = if reached == left { right } else { left };
        }
        require(reached == end, "a chain of equations ends elsewhere")
    }

    /// Checks that the goal's sides differ only where one of the equations says that they agree.
    pub(crate) fn check_congruence(&self, equations: &[Term], goal: Term) -> Result<()> {
        let mut settled = FxHashSet::default();
        for &equation in equations {
            let (left, right) = self.sides(equation)?;
            settled.extend([(left, right), (right, left)]);
        }
        let mut pending = vec![self.sides(goal)?];
        while let Some((a, b)) = pending.pop() {
            if a != b && settled.insert((a, b)) {
                let shape = |term: Term| self.read(term, |n| (n.op, n.ty, n.arguments.len()));
                require(shape(a) == shape(b), "two terms differ where no equation applies")?;
                let (left, right) = (self.arguments(a), self.arguments(b));
                pending.extend(left.iter().copied().zip(right.iter().copied()));
            }
        }
        Ok(())
    }
}
