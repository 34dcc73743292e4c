//! Reads a comparison as a bound on one run: `price * expectCost(r) + expectVal(r, reward)` against a
//! term that asks nothing of a run. A probability is the mean of an indicator.

use super::session::{STUCK, Session};
use super::vocabulary::Word;
use excert_kernel::{Op, Polynomial, Rational, Result, Term, Theorem, Type};
use excert_prover::{Lemma, algebra};

/// How many ways to give values to a theorem's further parameters are tried.
const MOST_FRAMES: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub run: Term,
    /// A literal.
    pub price: Term,
    /// The question about values as it was asked, if there is one.
    pub question: Option<Term>,
    pub reward: Term,
    pub bound: Term,
    pub is_upper: bool,
    pub is_lower: bool,
}

impl Session<'_, '_> {
    /// The claim that a run costs at most, or exactly, so much.
    pub(super) fn cost_claim(&self, run: Term, bound: Term) -> Result<Claim> {
        let (price, reward) = (self.real(1)?, self.no_reward(run)?);
        Ok(Claim { run, price, question: None, reward, bound, is_upper: true, is_lower: false })
    }

    pub(super) fn no_reward(&self, run: Term) -> Result<Term> {
        self.constant(self.words.value_type(run), self.real(0)?)
    }

    /// The function of which a question about values is the mean.
    pub(super) fn reward_of(&self, mut question: Term) -> Result<Term> {
        while !matches!(self.words.word(question), Some(Word::Mean | Word::DistMean)) {
            question = self.body(question)?.0;
        }
        Ok(self.logic.argument(question, 1))
    }

    /// Makes it known that a probability is a mean.
    pub(super) fn know_as_mean(&mut self, mut question: Term) -> Result<()> {
        while !matches!(self.words.word(question), Some(Word::Mean | Word::DistMean)) {
            let equation = self.unfold(question)?;
            self.know(equation);
            question = self.logic.argument(self.logic.claim(equation), 1);
        }
        Ok(())
    }

    pub(super) fn claim_of(&self, formula: Term) -> Result<Claim> {
        self.claim_about(formula, true)
    }

    /// A claim about a run, or else about a distribution.
    fn claim_about(&self, formula: Term, is_run: bool) -> Result<Claim> {
        let logic = self.logic;
        if !logic.is_comparison(formula) {
            return Err(STUCK);
        }
        let sides = logic.arguments(formula);
        let gap = algebra::subtract(&*logic.polynomial(sides[0])?, &*logic.polynomial(sides[1])?)?;
        let (mut cost, mut value, mut rest, mut run) = (None, None, Polynomial::default(), None);
        for (weight, questions) in algebra::separate(&gap, |x| {
            self.words.asked(x).is_some_and(|it| self.words.is_run(it) == is_run)
        })? {
            match questions[..] {
                [] => rest = weight,
                [question] => {
                    let (asked, is_cost) = (
                        self.words.asked(question),
                        matches!(self.words.word(question), Some(Word::Cost | Word::DistCost)),
                    );
                    let slot = if is_cost { &mut cost } else { &mut value };
                    if slot.replace((weight, question)).is_some() || run.is_some() && run != asked {
                        return Err(STUCK);
                    }
                    run = asked;
                }
                _ => return Err(STUCK),
            }
        }
        let (run, (unit, _)) = (run.ok_or(STUCK)?, value.as_ref().or(cost.as_ref()).ok_or(STUCK)?);
        let price = match &cost {
            Some((weight, _)) => algebra::divide(weight, unit)?.and_then(|it| it.as_constant()),
            None => Some(Rational::ZERO),
        };
        let price = logic.real(price.filter(|price| price.sign().is_ge()).ok_or(STUCK)?)?;
        // A weight that is not a literal is taken to have the sign of its leading part.
        let rises = algebra::leading(unit).is_some_and(|(_, weight)| weight.sign().is_gt());
        let signed = |polynomial: &Polynomial, sign: i64| {
            let sign = if rises { sign } else { -sign };
            logic.polynomial_term(&algebra::scale(sign.into(), polynomial)?, Type::REAL)
        };
        let bound = self.compute(Op::Divide, &[signed(&rest, -1)?, signed(unit, 1)?])?;
        let question = value.map(|(_, question)| question);
        let reward = question.map_or_else(|| self.no_reward(run), |asked| self.reward_of(asked))?;
        let is_exact = logic.op(formula) == Op::Equal;
        let (is_upper, is_lower) = (is_exact || rises, is_exact || !rises);
        Ok(Claim { run, price, question, reward, bound, is_upper, is_lower })
    }

    /// What the step's facts, its hints and the marked theorems would say of a call, if their
    /// conditions held. Nothing is proved yet. A theorem's other parameters are tried at `frame`.
    fn said_of(&self, call: Term, frame: &[Term]) -> Result<Vec<Term>> {
        let (logic, script, mut lemmas) = (self.logic, &*self.script, Vec::new());
        let knowledge = &script.knowledge;
        for &fact in knowledge.results.iter().rev().chain(&knowledge.assumptions) {
            let lemma = Lemma::new(logic, None, fact, usize::MAX)?;
            lemmas.push((lemma.unbound(), lemma));
        }
        let (library, scope) = (&script.theory.library, script.theory.scope(script.module));
        let mut schemas: Vec<_> = self.hints.schemas.iter().collect();
        for word in [Word::Cost, Word::Mean, Word::FiniteCost, Word::Always] {
            if let (Op::Defined(called), Op::Defined(asked)) =
                (logic.op(call), self.words.op(word)?)
            {
                schemas.extend(library.laws_among(scope, Op::Defined(asked), &[called]));
                schemas.extend(library.laws_among(scope, Op::Defined(called), &[called]));
            }
        }
        lemmas.extend(schemas.into_iter().map(|it| (it.given.clone(), it.lemma.clone())));
        let mut said = Vec::new();
        for (given, lemma) in lemmas {
            for part in logic.conjuncts(lemma.conclusion(logic)) {
                let mut patterns = logic.subterms(part, |_| true);
                patterns.retain(|&it| logic.op(it) == logic.op(call) && logic.is_closed(it));
                for pattern in patterns {
                    let mut bindings = given.clone();
                    let (wanted, found) = (logic.arguments(pattern), logic.arguments(call));
                    logic.match_type(
                        logic.type_of(pattern),
                        logic.type_of(call),
                        &mut bindings.types,
                    );
                    for (&variable, &value) in wanted.iter().zip(found.iter()) {
                        bindings.bind(logic, variable, value)?;
                    }
                    if bindings.apply(logic, pattern).and_then(|it| logic.normal_form(it))
                        != Ok(call)
                    {
                        continue;
                    }
                    let mut choices = vec![bindings];
                    for (place, &variable) in lemma.variables.iter().enumerate() {
                        if choices.first().is_some_and(|it| it.values[place].is_none())
                            && logic.occurs(variable, part)
                        {
                            let each = choices.iter().flat_map(|old| {
                                frame.iter().filter_map(move |&value| {
                                    let mut new = old.clone();
                                    new.bind(logic, variable, value).ok()?.then_some(new)
                                })
                            });
                            choices = each.take(MOST_FRAMES).collect();
                        }
                    }
                    for bindings in choices {
                        let formula = logic.normal_form(bindings.apply(logic, part)?)?;
                        said.extend((!said.contains(&formula)).then_some(formula));
                    }
                }
            }
        }
        Ok(said)
    }

    /// The upper bounds among what is said of a call.
    pub(super) fn bounds_on(&self, call: Term) -> Result<Vec<Claim>> {
        self.bounds_within(call, &[])
    }

    /// The same where the rest of the program has these variables.
    pub(super) fn bounds_within(&self, call: Term, frame: &[Term]) -> Result<Vec<Claim>> {
        let claims = self
            .said_of(call, frame)?
            .into_iter()
            .filter_map(|said| self.claim_about(said, self.words.is_run(call)).ok());
        let asks_nothing = |claim: &Claim| {
            let parts = self.logic.subterms(claim.bound, |_| true);
            parts
                .into_iter()
                .all(|part| self.words.asked(part).is_none_or(|it| !self.words.is_run(it)))
        };
        Ok(claims.filter(|it| it.run == call && it.is_upper && asks_nothing(it)).collect())
    }

    /// The terms with which `always` compares the values of a call.
    pub(super) fn ends_of(&self, call: Term) -> Result<Vec<Term>> {
        let (logic, mut ends) = (self.logic, Vec::new());
        let point = logic.fresh(self.words.value_type(call))?;
        for said in self.said_of(call, &[])? {
            if self.words.word(said) == Some(Word::Always) && logic.argument(said, 0) == call {
                for part in logic.conjuncts(self.at(logic.argument(said, 1), point)?) {
                    if let (Op::Equal | Op::AtMost | Op::Less, &[a, b]) =
                        (logic.op(part), &*logic.arguments(part))
                    {
                        let pairs = [(a, b), (b, a)].into_iter();
                        let pairs =
                            pairs.filter(|&(x, end)| x == point && !logic.occurs(point, end));
                        ends.extend(pairs.map(|(_, end)| end));
                    }
                }
            }
        }
        Ok(ends)
    }

    /// The last argument of `paysAtMost`.
    pub(super) fn bound_in(&self, pays: Theorem) -> Result<Term> {
        self.logic.normal_form(self.logic.argument(self.logic.claim(pays), 4))
    }
}
