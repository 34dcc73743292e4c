//! One round of a loop as a list of what can happen in it, each with the choices that lead there.
//! Nothing is proved here: the paths only suggest what to try.

use super::session::{STUCK, Session, tried};
use super::vocabulary::Word;
use excert_kernel::{Error, Op, Result, Term, Type};

/// The widest range whose indices are taken one by one.
const WIDEST_RANGE: i64 = 64;
const MOST_PATHS: usize = 2_000;
const MOST_CASES: usize = 32;
const DEEPEST_UNFOLDING: usize = 40;

/// One choice on the way to an event.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice {
    Given(Term),
    Chance(Term),
    /// A variable, and the ends of its range.
    Index(Term, Term, Term),
    /// A variable, and the distribution or the run whose value it is.
    Value(Term, Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Cost(Term),
    /// A call, and whether its value is that of the whole round.
    Call(Term, bool),
    End(Term),
}

#[derive(Clone)]
pub(super) struct Path {
    pub choices: Vec<Choice>,
    pub event: Event,
}

/// What is still to be done with a value: to go on as a function of it, or to map it.
#[derive(Clone, Copy)]
enum Rest {
    Bind(Term),
    Map(Term),
}

struct Walk<'w, 's, 't> {
    session: &'w Session<'s, 't>,
    /// The loop whose round this is. The others of its group are entered, unless it is `None`.
    own: Option<Op>,
    entered: Vec<Op>,
    paths: Vec<Path>,
}

impl Walk<'_, '_, '_> {
    fn note(&mut self, choices: &[Choice], event: Event) -> Result<()> {
        self.paths.push(Path { choices: choices.to_vec(), event });
        if self.paths.len() > MOST_PATHS { Err(STUCK) } else { Ok(()) }
    }

    fn go_on(&mut self, value: Term, choices: &[Choice], rest: &[Rest]) -> Result<()> {
        match rest.split_last() {
            None => self.note(choices, Event::End(value)),
            Some((&Rest::Bind(next), rest)) => {
                self.walk(self.session.at(next, value)?, choices, rest)
            }
            Some((&Rest::Map(map), rest)) => {
                self.go_on(self.session.at(map, value)?, choices, rest)
            }
        }
    }

    fn walk(&mut self, program: Term, choices: &[Choice], rest: &[Rest]) -> Result<()> {
        let (session, logic, program) =
            (self.session, self.session.logic, self.session.evaluated(program)?);
        let after = |choice: Choice| [choices, &[choice]].concat();
        let then = |first: Rest| [rest, &[first]].concat();
        match (session.words.word(program), logic.op(program), &*logic.arguments(program)) {
            (Some(Word::AsRun | Word::AfterCall), _, &[inner]) => self.walk(inner, choices, rest),
            (Some(Word::Unit), _, &[value]) => self.go_on(value, choices, rest),
            (Some(Word::Tick | Word::DistTick), _, &[cost, inner]) => {
                self.note(choices, Event::Cost(cost))?;
                self.walk(inner, choices, rest)
            }
            (Some(Word::Coin | Word::DistCoin), _, &[p, first, second]) => {
                let other = session.compute(Op::Subtract, &[session.real(1)?, p])?;
                for (chance, side) in [(p, first), (other, second)] {
                    if !session.is_zero(chance) {
                        self.walk(side, &after(Choice::Chance(chance)), rest)?;
                    }
                }
                Ok(())
            }
            (None, Op::If, &[test, first, second]) if logic.op(test) == Op::Not => {
                let turned = logic.build(Op::If, &[logic.argument(test, 0), second, first])?;
                self.walk(turned, choices, rest)
            }
            (None, Op::If, &[test, first, second]) => {
                self.walk(first, &after(Choice::Given(test)), rest)?;
                self.walk(second, &after(Choice::Given(logic.not(test)?)), rest)
            }
            (Some(Word::Uniform | Word::DistUniform), _, &[lo, hi, next]) => {
                let Some(indices) = session.indices(lo, hi)? else {
                    let index = logic.fresh(Type::INT)?;
                    return self.walk(
                        session.at(next, index)?,
                        &after(Choice::Index(index, lo, hi)),
                        rest,
                    );
                };
                let share = session.compute(
                    Op::Divide,
                    &[session.real(1)?, session.real(indices.len() as i64)?],
                )?;
                let choices = after(Choice::Chance(share));
                indices
                    .into_iter()
                    .try_for_each(|index| self.walk(session.at(next, index)?, &choices, rest))
            }
            (Some(Word::Bind | Word::DistBind), _, &[first, next]) => {
                self.walk(first, choices, &then(Rest::Bind(next)))
            }
            (Some(Word::Map | Word::DistMap), _, &[first, map]) => {
                self.walk(first, choices, &then(Rest::Map(map)))
            }
            (word, op, _) => {
                let is_partner = self.own.is_some_and(|own| {
                    own != op && session.script.theory.in_one_loop_group(own, op)
                });
                if is_partner && self.entered.contains(&op)
                    || self.entered.len() > DEEPEST_UNFOLDING
                {
                    return Err(STUCK);
                }
                if is_partner || word == Some(Word::DistCombine) || session.is_wrapper(program) {
                    self.entered.push(op);
                    let walked = self.walk(session.body(program)?.0, choices, rest);
                    self.entered.pop();
                    return walked;
                }
                let is_run = session.words.is_run(program);
                self.note(
                    choices,
                    match is_run {
                        true => Event::Call(program, rest.is_empty()),
                        false => Event::Cost(session.words.number(Word::DistCost, &[program])?),
                    },
                )?;
                if is_run && rest.is_empty() {
                    return Ok(());
                }
                let value = logic.fresh(session.words.value_type(program))?;
                self.go_on(value, &after(Choice::Value(value, program)), rest)
            }
        }
    }
}

impl Session<'_, '_> {
    /// The paths of a program. Calls of `own` end them, and calls of the rest of its group do not.
    pub(super) fn paths(&self, program: Term, own: Option<Op>) -> Result<Vec<Path>> {
        let mut walk = Walk { session: self, own, entered: Vec::new(), paths: Vec::new() };
        walk.walk(program, &[], &[])?;
        Ok(walk.paths)
    }

    /// The numbers of a short range.
    pub fn indices(&self, lo: Term, hi: Term) -> Result<Option<Vec<Term>>> {
        let logic = self.logic;
        let width = logic.value(self.compute(Op::Subtract, &[hi, lo])?).and_then(|it| it.to_i64());
        let index = |step: i64| logic.normal_form(logic.build(Op::Add, &[lo, logic.int(step)?])?);
        let width = width.filter(|width| (0..WIDEST_RANGE).contains(width));
        width.map(|width| (0..=width).map(index).collect()).transpose()
    }

    /// The values of a program, if they can be listed.
    pub(super) fn values_of(&self, program: Term) -> Result<Option<Vec<Term>>> {
        let mut values = Vec::new();
        for Path { choices, event } in tried(self.paths(program, None))?.unwrap_or_default() {
            let is_listed =
                choices.iter().all(|it| matches!(it, Choice::Given(_) | Choice::Chance(_)));
            match event {
                Event::Cost(_) => {}
                Event::End(value) if is_listed => {
                    values.extend((!values.contains(&value)).then_some(value))
                }
                _ => return Ok(None),
            }
        }
        Ok((!values.is_empty()).then_some(values))
    }

    /// What is known at the end of a path.
    pub(super) fn known_on(&self, path: &Path) -> Result<Vec<Term>> {
        let logic = self.logic;
        let known = |choice: &Choice| match *choice {
            Choice::Given(test) => Ok(test),
            Choice::Chance(chance) => logic.not(logic.equal(chance, self.real(0)?)?),
            Choice::Index(index, lo, hi) => self.range(index, lo, hi),
            Choice::Value(value, program) => {
                let run = if self.words.is_run(program) {
                    program
                } else {
                    self.words.as_run(program)?
                };
                self.words.formula(Word::CanEnd, &[run, value])
            }
        };
        path.choices.iter().map(known).collect()
    }

    /// The mean over all paths of a number that their events give. A call counts as sure to end, and
    /// nothing may depend on its value.
    pub(super) fn mean(
        &self,
        paths: &[Path],
        mut number: impl FnMut(Event) -> Result<Option<Term>>,
    ) -> Result<Term> {
        let (logic, zero, mut summands) = (self.logic, self.real(0)?, Vec::new());
        for path in paths {
            let Some(start) = number(path.event)?.filter(|&it| !self.is_zero(it)) else { continue };
            summands.push(path.choices.iter().try_rfold(
                logic.widen(start)?,
                |inner, choice| {
                    match *choice {
                        Choice::Given(test) => logic.build(Op::If, &[test, inner, zero]),
                        Choice::Chance(chance) => logic.build(Op::Multiply, &[chance, inner]),
                        Choice::Index(point, ..) | Choice::Value(point, _)
                            if !logic.occurs(point, inner) =>
                        {
                            Ok(inner)
                        }
                        Choice::Index(index, lo, hi) => {
                            let sum = self
                                .words
                                .number(Word::Sum, &[lo, hi, logic.lambda(&[index], inner)?])?;
                            let width = self
                                .total(&[self.compute(Op::Subtract, &[hi, lo])?, self.real(1)?])?;
                            logic.build(Op::Divide, &[sum, width])
                        }
                        Choice::Value(_, program) if self.words.is_run(program) => {
                            Err::<_, Error>(STUCK)
                        }
                        Choice::Value(value, program) => self
                            .words
                            .number(Word::DistMean, &[program, logic.lambda(&[value], inner)?]),
                    }
                },
            )?);
        }
        self.total(&summands)
    }

    /// Sorts the paths by the tests that do not depend on a random value, and leaves those out.
    pub(super) fn cases(&self, paths: Vec<Path>) -> Result<Vec<Vec<Path>>> {
        let (logic, mut done, mut pending) = (self.logic, Vec::new(), vec![paths]);
        while let Some(paths) = pending.pop() {
            let Some(test) = paths.iter().find_map(|path| self.tests_of_state(path).next()) else {
                done.push(paths);
                continue;
            };
            let test = if logic.op(test) == Op::Not { logic.argument(test, 0) } else { test };
            let sides = [test, logic.not(test)?].map(Choice::Given);
            for [taken, left] in [sides, [sides[1], sides[0]]] {
                let mut case = paths.clone();
                case.retain(|path| !path.choices.contains(&left));

                case.iter_mut().for_each(|path| path.choices.retain(|&choice| choice != taken));
                pending.push(case);
            }
            if done.len() + pending.len() > MOST_CASES {
                return Err(STUCK);
            }
        }
        Ok(done)
    }

    /// The tests on a path that mention no random value.
    pub(super) fn tests_of_state<'p>(&'p self, path: &'p Path) -> impl Iterator<Item = Term> + 'p {
        let is_random = |test: Term| {
            path.choices.iter().any(|choice| {
                matches!(*choice, Choice::Index(x, ..) | Choice::Value(x, _) if self.logic.occurs(x, test))
            })
        };
        path.choices.iter().filter_map(move |choice| match *choice {
            Choice::Given(test) if !is_random(test) => Some(test),
            _ => None,
        })
    }
}
