//! The rules about Markov chains, for a loop whose calls are all last ones. Where the loop goes next
//! is read off its body, as a distribution of states that lacks the mass with which the loop stops.

use super::claims::Claim;
use super::family::Family;
use super::guesses::Measure;
use super::session::{Purpose, STUCK, Session};
use super::vocabulary::{Rule, Word};
use excert_kernel::{Head, Op, Result, Term, Theorem, Type};

/// A family whose variables are the components of one state.
pub(super) struct Walk<'f> {
    family: &'f Family,
    state: Term,
    components: Vec<Term>,
    start: Term,
    next: Term,
    inside: Term,
}

impl Session<'_, '_> {
    fn packed(&self, components: &[Term]) -> Result<Term> {
        let logic = self.logic;
        match *components {
            [] => Ok(Term::TRUE),
            [only] => Ok(only),
            _ => {
                let tuple = self.script.theory.symbols().tuple(logic, components.len())?;
                let types: Vec<_> = components.iter().map(|&part| logic.type_of(part)).collect();
                logic.make(
                    Op::Construct(0),
                    components,
                    logic.make_type(Head::Data(tuple), &types)?,
                )
            }
        }
    }

    /// What a cited rule was given for one of its parameters. A function is taken at the state.
    pub(super) fn cited(&self, family: &Family, rule: Rule, place: usize) -> Option<Term> {
        let (_, given) = self.citations.iter().find(|(cited, _)| *cited == rule)?;
        let value = (*given.values.get(place)?)?;
        match self.logic.domain(value) {
            Some(_) => self.at(value, self.packed(&family.variables).ok()?).ok(),
            None => Some(value),
        }
    }

    pub(super) fn walk<'f>(&mut self, family: &'f Family, may_map: bool) -> Result<Walk<'f>> {
        let (logic, start) = (self.logic, self.packed(&family.start)?);
        let state = logic.fresh(logic.type_of(start))?;
        let components = match family.variables.len() {
            1 => vec![state],
            count => (0..count as u32)
                .map(|at| logic.build(Op::Field(0, at), &[state]))
                .collect::<Result<_>>()?,
        };
        let ty = self.words.dist_type(logic.type_of(state))?;
        let next = self.next(family, self.body(family.call)?.0, (ty, may_map), 0)?;
        let mut walk = Walk { family, state, components, start, next, inside: family.domain };
        (walk.next, walk.inside) = (self.over(&walk, next)?, self.over(&walk, family.domain)?);
        Ok(walk)
    }

    /// A term over the family's variables, as a function of the state.
    fn over(&self, walk: &Walk<'_>, term: Term) -> Result<Term> {
        self.logic.lambda(&[walk.state], self.moved(walk.family, term, &walk.components)?)
    }

    fn next(&self, family: &Family, run: Term, kind: (Type, bool), depth: usize) -> Result<Term> {
        let (logic, (ty, may_map)) = (self.logic, kind);
        let next = |run: Term| self.next(family, run, kind, depth);
        let after = |function: Term| {
            let point = logic.fresh(logic.domain(function).ok_or(STUCK)?)?;
            logic.lambda(&[point], next(self.at(function, point)?)?)
        };
        match (self.words.word(run), logic.op(run), &*logic.arguments(run)) {
            (Some(Word::AsRun), ..) => logic.make(Op::Construct(0), &[], ty),
            (Some(Word::Tick | Word::AfterCall), _, &[.., rest]) => next(rest),
            (Some(Word::Map), _, &[first, _]) if may_map => next(first),
            (Some(Word::Coin), _, &[p, a, b]) => {
                self.words.make(Word::DistCoin, &[p, next(a)?, next(b)?], ty)
            }
            (None, Op::If, &[test, a, b]) => logic.build(Op::If, &[test, next(a)?, next(b)?]),
            (Some(Word::Uniform), _, &[lo, hi, f]) => {
                self.words.make(Word::DistUniform, &[lo, hi, after(f)?], ty)
            }
            (Some(Word::Bind), _, &[first, f]) if self.words.word(first) == Some(Word::AsRun) => {
                self.words.make(Word::DistBind, &[logic.argument(first, 0), after(f)?], ty)
            }
            (word, op, _) => match self.state_at(family, run) {
                Some(state) => self.words.make(Word::Unit, &[self.packed(&state)?], ty),
                None if word.is_none()
                    && depth < 4
                    && (self.is_wrapper(run)
                        || self.script.theory.in_one_loop_group(logic.op(family.call), op)) =>
                {
                    self.next(family, self.body(run)?.0, kind, depth + 1)
                }
                None => Err(STUCK),
            },
        }
    }

    /// Applies a rule whose last parameter is the state, and which starts with these.
    fn about(
        &mut self,
        walk: &Walk<'_>,
        rule: Rule,
        of_runs: bool,
        rest: &[Term],
    ) -> Result<Theorem> {
        let runs = of_runs.then(|| self.over(walk, walk.family.call)).transpose()?;
        let values: Vec<_> = runs.into_iter().chain([walk.next, walk.inside]).collect();
        let values = [&values, rest, &[walk.start]].concat();
        self.in_one_round(walk, |session| session.apply(Purpose::Remainder, rule, &values, &[]))
    }

    /// Runs a method whose side goals are about one round, which may pass through the loop's partners.
    fn in_one_round<T>(
        &mut self,
        walk: &Walk<'_>,
        method: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut ops = self.script.theory.loops_in(walk.family.call);
        ops.retain(|&op| op != self.logic.op(walk.family.call));
        ops.extend([self.words.op(Word::IsChain)?, self.words.op(Word::IsRanking)?]);
        let outer = std::mem::replace(&mut self.unfolds_once, true);
        let result = self.unfolding(ops, method);
        self.unfolds_once = outer;
        result
    }

    /// A lower bound, by optional stopping or else by a potential for the remainder. `ranks` are
    /// likely bounds on the number of calls.
    pub(super) fn lower_bound(
        &mut self,
        family: &Family,
        claim: &Claim,
        (bound, ranks): (Term, &[Term]),
    ) -> Result<Theorem> {
        let (logic, zero) = (self.logic, self.real(0)?);
        let walk = self.walk(
            family,
            claim.question.is_none_or(|it| self.words.word(it) == Some(Word::Mass)),
        )?;
        let mut worth = vec![self.compute(
            Op::Multiply,
            &[claim.price, self.words.number(Word::Cost, &[family.call])?],
        )?];
        if let Some(question) = claim.question {
            let place = usize::from(self.words.word(question) == Some(Word::ProbOf));
            worth.push(logic.with_argument(
                self.generalised(family, question)?,
                place,
                family.call,
            )?);
        }

        let gap = self.over(&walk, self.compute(Op::Subtract, &[bound, self.total(&worth)?])?)?;

        // Every rule needs this, and a report should tell it apart from what they need besides.
        let here = |function: Term| logic.apply(function, &[walk.state]);
        let mean = self.words.number(Word::DistMean, &[here(walk.next)?, gap])?;
        let kept = logic.build(
            Op::Implies,
            &[here(walk.inside)?, logic.build(Op::AtMost, &[here(gap)?, mean])?],
        )?;
        let kept = self.guessing(|it| {
            it.in_one_round(&walk, |it| {
                it.prove(Purpose::Round, logic.forall(&[walk.state], kept)?)
            })
        })?;
        let Some(kept) = kept else { return Err(self.lower_round(family, claim, bound)?) };
        self.lemmas.push(kept);

        let is_probability =
            claim.question.is_some_and(|it| self.words.word(it) != Some(Word::Mean));
        let cap = match self.cited(family, Rule::OptionalStopping, 4) {
            Some(cap) => (cap, self.stride(family, cap)?),
            None if is_probability && self.is_zero(claim.price) => (self.real(1)?, zero),
            None => (self.greater(family, [zero, bound])?, self.stride(family, bound)?),
        };
        let (cap, rise) = (
            self.over(&walk, cap.0)?,
            self.cited(family, Rule::OptionalStopping, 5).unwrap_or(cap.1),
        );
        let cited = self.cited(family, Rule::OptionalStopping, 2).into_iter();
        for rank in cited.chain(ranks.to_vec()).chain(self.potentials(family, Measure::Calls)?) {
            let rest = [self.over(&walk, rank)?, gap, cap, rise];
            if let Some(proof) =
                self.guessing(|it| it.about(&walk, Rule::OptionalStopping, false, &rest))?
            {
                return Ok(proof);
            }
        }
        // A walk that may escape has no rank. The claim, weighted by a distance, may still fall.
        for &norm in &family.norms {
            let drift = self.steady_drift(family, norm)?;
            let speed = self.greater(family, [drift, self.compute(Op::Negate, &[drift])?])?;
            let distance = self.greater(family, [zero, norm])?;
            let total = self.compute(Op::Multiply, &[bound, distance])?;
            if self.may_be_rate(family, speed) {
                let rest = [
                    self.over(
                        &walk,
                        self.compute(
                            Op::Multiply,
                            &[total, self.compute(Op::Divide, &[self.real(1)?, speed])?],
                        )?,
                    )?,
                    gap,
                ];
                if let Some(proof) =
                    self.guessing(|it| it.about(&walk, Rule::VanishingRemainder, false, &rest))?
                {
                    return Ok(proof);
                }
            }
        }
        Err(self.stuck(Purpose::Remainder, family.call, Term::TRUE))
    }

    /// The greater of two numbers, with no `max` if it is the same one throughout the domain.
    fn greater(&mut self, family: &Family, [a, b]: [Term; 2]) -> Result<Term> {
        self.assuming(&[family.domain], |session| {
            for sides in [[a, b], [b, a]] {
                if session.is_evident(session.logic.build(Op::AtMost, &sides)?)? {
                    return Ok(sides[1]);
                }
            }
            session.compute(Op::Max, &[a, b])
        })
    }

    /// The obstacle to a lower bound that one round does not keep, with no run in its formula.
    fn lower_round(
        &mut self,
        family: &Family,
        claim: &Claim,
        bound: Term,
    ) -> Result<excert_kernel::Error> {
        use super::paths::Event;
        let round = self.mean(&family.paths, |event| match event {
            Event::Cost(cost) => self.compute(Op::Multiply, &[claim.price, cost]).map(Some),
            Event::End(value) => self.at(self.generalised(family, claim.reward)?, value).map(Some),
            Event::Call(..) => {
                self.successor(family, event).map(|it| self.moved(family, bound, &it)).transpose()
            }
        })?;
        let formula = self.logic.build(Op::AtMost, &[bound, round])?;
        self.assuming(&[family.domain], |session| {
            Ok(match session.plain(formula)? {
                Some(_) => session.stuck(Purpose::Remainder, family.call, Term::TRUE),
                None => session.stuck(Purpose::Round, family.call, formula),
            })
        })
    }

    /// The drift of the first case in which the loop goes on.
    fn steady_drift(&self, family: &Family, norm: Term) -> Result<Term> {
        let goes_on =
            |paths: &Vec<_>| self.calls(family, paths).is_ok_and(|calls| !self.is_zero(calls));
        let paths = self.cases(family.paths.clone())?.into_iter().find(goes_on).ok_or(STUCK)?;
        self.drift(family, &paths, norm)
    }

    /// Termination, by a distance that does not rise on average and that falls with a fixed chance.
    pub(super) fn by_variant(&mut self, family: &Family) -> Result<Theorem> {
        let (walk, zero) = (self.walk(family, true)?, self.real(0)?);
        let cited = self.cited(family, Rule::Variant, 3);
        for norm in cited.into_iter().chain(family.norms.clone()) {
            let (mut fall, mut chance) = (self.real(1)?, self.real(1)?);
            for paths in self.cases(family.paths.clone())? {
                for path in &paths {
                    let Some(state) = self.successor(family, path.event) else { continue };
                    let drop =
                        self.compute(Op::Subtract, &[norm, self.moved(family, norm, &state)?])?;
                    let odds = self.calls(family, std::slice::from_ref(path))?;
                    if self.may_be_rate(family, drop) && self.may_be_rate(family, odds) {
                        fall = self.compute(Op::Min, &[fall, drop])?;
                        chance = self.compute(Op::Min, &[chance, odds])?;
                        break;
                    }
                }
            }
            let shifted = self.padded(family, norm)?;
            let variant =
                if cited == Some(norm) { norm } else { self.compute(Op::Max, &[zero, shifted])? };
            let [fall, chance] = [(4, fall), (5, chance)]
                .map(|(at, own)| self.cited(family, Rule::Variant, at).unwrap_or(own));
            let rest = [self.over(&walk, variant)?, fall, chance];
            if let Some(proof) = self.guessing(|it| it.about(&walk, Rule::Variant, true, &rest))? {
                return Ok(proof);
            }
        }
        Err(STUCK)
    }

    /// That the cost is infinite, by a distance that does not fall on average.
    pub(super) fn by_level(&mut self, family: &Family) -> Result<Theorem> {
        let (walk, zero) = (self.walk(family, true)?, self.real(0)?);
        let charge =
            self.cited(family, Rule::InfiniteCost, 5).map_or_else(|| self.toll(family), Ok)?;
        for norm in
            self.cited(family, Rule::InfiniteCost, 3).into_iter().chain(family.norms.clone())
        {
            let rise = self
                .cited(family, Rule::InfiniteCost, 4)
                .map_or_else(|| self.stride(family, norm), Ok)?;
            let rest = [self.over(&walk, self.compute(Op::Max, &[zero, norm])?)?, rise, charge];
            if let Some(proof) =
                self.guessing(|it| it.about(&walk, Rule::InfiniteCost, true, &rest))?
            {
                return Ok(proof);
            }
        }
        Err(STUCK)
    }
}
