//! Whether a pattern fits some part of a statement. Each choice is tried with all that comes after it,
//! so a hole that was filled the wrong way round is filled again.

use super::term::{Head, Statement, Term, Variable, expanded};
use crate::elaborate::tree::{Name, PRELUDE};
use crate::syntax::ast::{Operator, Relation};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::rc::Rc;

/// For one statement. It bounds the depth of recursion too.
const MOST_STEPS: usize = 50_000;

pub(super) struct TooDear;

/// Where a pattern fits. The least is the best: high up in the conclusion.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    outside_conclusion: bool,
    depth: usize,
}

pub(super) fn best_place(pattern: &Rc<Term>, within: &Statement) -> Result<Option<Place>, TooDear> {
    let (filled, renamed) = Default::default();
    let mut matcher = Matcher { filled, renamed, variables: within.variables, steps: 0 };
    // What a `let` named is shared, and is tried once.
    let mut seen = FxHashSet::default();
    for (outside_conclusion, roots) in [(false, &within.shows), (true, &within.others)] {
        let mut queue: VecDeque<_> = roots.iter().map(|root| (root, 0)).collect();
        while let Some((term, depth)) = queue.pop_front() {
            if !seen.insert(Rc::as_ptr(term)) {
                continue;
            }
            if matcher.fits_part_of(pattern, term) {
                return Ok(Some(Place { outside_conclusion, depth }));
            }
            queue.extend(term.parts.iter().map(|part| (part, depth + 1)));
        }
    }
    if matcher.steps > MOST_STEPS { Err(TooDear) } else { Ok(None) }
}

/// What must fit next.
type Then<'a> = &'a mut dyn FnMut(&mut Matcher) -> bool;

struct Matcher {
    filled: Vec<(Name, Rc<Term>)>,
    /// Each bound variable of the pattern, with the statement's that it stands for.
    renamed: Vec<(Variable, Variable)>,
    variables: usize,
    steps: usize,
}

impl Matcher {
    /// As [`Self::fits`], but a sum or the like may have further operands.
    fn fits_part_of(&mut self, pattern: &Rc<Term>, term: &Rc<Term>) -> bool {
        if !pattern.head.is_flat() || pattern.head != term.head {
            return self.fits(pattern, term, &mut |_| true);
        }
        let with_rest = [&pattern.parts[..], &[Head::Hole(None).alone()]].concat();
        self.fits(pattern, term, &mut |_| true)
            || self.fits(&pattern.head.clone().over(with_rest), term, &mut |_| true)
    }

    fn step(&mut self) -> bool {
        self.steps += 1;
        self.steps <= MOST_STEPS
    }

    fn fits(&mut self, pattern: &Rc<Term>, term: &Rc<Term>, then: Then) -> bool {
        if let Head::Hole(name) = &pattern.head {
            return self.step() && self.fill(name.as_ref(), term, then);
        }
        if let Some((name, params)) = self.function_hole(pattern) {
            let function = Head::Lambda.binding(params, vec![term.clone()]);
            return self.step() && self.fill(name, &function, then);
        }
        let same_head = match (&pattern.head, &term.head) {
            (Head::Variable(own), Head::Variable(other)) => {
                own == other || self.meaning(*own) == Some(*other)
            }
            (Head::Global(name, None), Head::Global(other, _)) => name == other,
            (own, other) => own == other,
        };
        if !same_head || pattern.binds.len() != term.binds.len() || !self.step() {
            return false;
        }
        if pattern.head.is_flat() {
            let mut patterns = pattern.parts.clone();
            patterns.sort_by_key(|operand| self.freedom(operand));
            return self.share_out(&term.head, &patterns, &term.parts, then);
        }
        if pattern.parts.len() != term.parts.len() {
            return false;
        }
        let mut parts = term.parts.clone();
        if pattern.head == Head::Apply && matches!(pattern.parts[0].head, Head::Hole(_)) {
            // It must be alike to where the function is passed, and so is a lambda.
            let first = self.variables;
            self.variables += parts.len() - 1;
            parts[0] = expanded(parts[0].clone(), (first..self.variables).collect());
        }
        let outer = self.renamed.len();
        self.renamed.extend(pattern.binds.iter().copied().zip(term.binds.iter().copied()));
        let mut fits = self.fit_each(&pattern.parts, &parts, then);
        if !fits && is_symmetric(term) {
            let last = parts.len() - 1;
            parts.swap(last - 1, last);
            fits = self.fit_each(&pattern.parts, &parts, then);
        }
        self.renamed.truncate(outer);
        fits
    }

    fn fit_each(&mut self, patterns: &[Rc<Term>], terms: &[Rc<Term>], then: Then) -> bool {
        let Some((first, rest)) = patterns.split_first() else { return then(self) };
        self.fits(first, &terms[0], &mut |matcher| matcher.fit_each(rest, &terms[1..], then))
    }

    fn fill(&mut self, hole: Option<&Name>, term: &Rc<Term>, then: Then) -> bool {
        let Some(hole) = hole else { return then(self) };
        if let Some((_, earlier)) = self.filled.iter().find(|(name, _)| name == hole) {
            // With no holes in it, one way to fit is as good as another.
            return self.fits(&earlier.clone(), term, &mut |_| true) && then(self);
        }
        self.filled.push((hole.clone(), term.clone()));
        let fits = then(self);
        self.filled.pop();
        fits
    }

    fn meaning(&self, variable: Variable) -> Option<Variable> {
        self.renamed.iter().rfind(|(own, _)| *own == variable).map(|pair| pair.1)
    }

    /// A hole applied to bound variables, such as `f(i)`, fits any term: it is a function of them.
    fn function_hole<'t>(&self, pattern: &'t Term) -> Option<(Option<&'t Name>, Vec<Variable>)> {
        let (function, args) = pattern.parts.split_first()?;
        let (Head::Apply, Head::Hole(name)) = (&pattern.head, &function.head) else { return None };
        let params = args.iter().map(|arg| match arg.head {
            Head::Variable(variable) => self.meaning(variable),
            _ => None,
        });
        Some((name.as_ref(), params.collect::<Option<_>>()?))
    }

    fn freedom(&self, operand: &Term) -> Freedom {
        match operand.head {
            Head::Hole(None) => Freedom::Anything,
            Head::Hole(_) => Freedom::SomeOperands,
            _ if self.function_hole(operand).is_some() => Freedom::SomeOperands,
            _ => Freedom::OneOperand,
        }
    }

    /// Gives every operand to one of the patterns, which come in order of their freedom.
    fn share_out(
        &mut self,
        head: &Head,
        patterns: &[Rc<Term>],
        operands: &[Rc<Term>],
        then: Then,
    ) -> bool {
        let Some((first, rest)) = patterns.split_first() else {
            return operands.is_empty() && then(self);
        };
        if operands.len() < patterns.len() {
            return false;
        }
        let freedom = self.freedom(first);
        if freedom == Freedom::Anything {
            return then(self);
        }
        let joined = |mut taken: Vec<Rc<Term>>| match taken.len() {
            1 => taken.remove(0),
            _ => head.clone().over(taken),
        };
        let most = if freedom == Freedom::OneOperand { 1 } else { operands.len() - rest.len() };
        let least = if rest.is_empty() { operands.len() } else { 1 };
        for count in least..=most {
            let mut chosen: Vec<_> = (0..count).collect();
            loop {
                let part = |taken: bool| -> Vec<_> {
                    let places = (0..operands.len()).filter(|at| chosen.contains(at) == taken);
                    places.map(|at| operands[at].clone()).collect()
                };
                if !self.step() {
                    return false;
                }
                let left = part(false);
                let mut others = |matcher: &mut Self| matcher.share_out(head, rest, &left, then);
                if self.fits(first, &joined(part(true)), &mut others) {
                    return true;
                }
                if !next_choice(&mut chosen, operands.len()) {
                    break;
                }
            }
        }
        false
    }
}

/// How much of a sum or the like a pattern can stand for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Freedom {
    OneOperand,
    SomeOperands,
    Anything,
}

/// Moves a rising list of numbers below `limit` on to the next such list, if there is one.
fn next_choice(chosen: &mut [usize], limit: usize) -> bool {
    let count = chosen.len();
    let Some(at) = (0..count).rfind(|&at| chosen[at] + count - at < limit) else { return false };
    let start = chosen[at] + 1;
    chosen[at..].iter_mut().zip(start..).for_each(|(place, number)| *place = number);
    true
}

/// Whether its last two parts can change places.
fn is_symmetric(term: &Term) -> bool {
    match &term.head {
        Head::Relation(Relation::Equal | Relation::NotEqual) | Head::Operator(Operator::Iff) => {
            true
        }
        Head::Apply => match &term.parts[0].head {
            Head::Global(name, Some(PRELUDE)) => matches!(&**name, "min" | "max"),
            _ => false,
        },
        _ => false,
    }
}
