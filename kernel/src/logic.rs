//! Checks for propositional steps and for equational ones.

use crate::{Error, Kernel, List, Op, ROOM, Result, Term, Type, require};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

impl Kernel {
    /// Gives `take` what a connective says of its arguments when it has the given value: in each
    /// clause, one formula has the value beside it. Any other formula says nothing.
    pub fn clauses(&self, formula: Term, holds: bool, mut take: impl FnMut(&[(Term, bool)])) {
        let arguments = self.arguments(formula);
        let each = arguments.iter().map(|&argument| (argument, holds));
        match (self.op(formula), &*arguments, holds) {
            (Op::Not, &[p], _) => take(&[(p, !holds)]),
            (Op::And, _, true) | (Op::Or, _, false) => each.for_each(|literal| take(&[literal])),
            (Op::And, _, false) | (Op::Or, _, true) => take(&each.collect::<List<_>>()),
            (Op::Implies, &[p, q], true) => take(&[(p, false), (q, true)]),
            (Op::Implies, &[p, q], false) => {
                take(&[(p, true)]);
                take(&[(q, false)]);
            }
            (Op::Equal, &[p, q], _) if self.type_of(p) == Type::BOOL => {
                take(&[(p, false), (q, holds)]);
                take(&[(p, true), (q, !holds)]);
            }
            _ => {}
        }
    }

    /// Checks that unit propagation leads from the premises and the negated goal to a conflict.
    pub(crate) fn check_propagation(&self, premises: &[Term], goal: Term) -> Result<()> {
        let mut values = FxHashMap::with_capacity_and_hasher(ROOM, FxBuildHasher);
        let (mut open, mut forced) = (Vec::<List<_>>::new(), Vec::with_capacity(ROOM));
        forced.extend([(Term::TRUE, true), (Term::FALSE, false), (goal, false)]);
        forced.extend(premises.iter().map(|&premise| (premise, true)));
        while !forced.is_empty() {
            while let Some((formula, value)) = forced.pop() {
                match values.insert(formula, value) {
                    None => self.clauses(formula, value, |clause| match *clause {
                        [unit] => forced.push(unit),
                        _ => open.push(clause.into()),
                    }),
                    Some(before) if before != value => return Ok(()),
                    Some(_) => {}
                }
            }
            open.retain(|clause| {
                let is_live =
                    |(formula, value): &(Term, bool)| values.get(formula) != Some(&!value);
                let mut live = clause.iter().copied().filter(is_live);
                // A clause with nothing left says that `false` holds.
                let first = live.next().unwrap_or((Term::FALSE, true));
                let is_unit = live.all(|other| other == first);
                forced.extend(is_unit.then_some(first));
                !is_unit
            });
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
