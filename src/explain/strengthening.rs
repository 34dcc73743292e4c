//! Stronger claims, for a bound that is too weak to be its own induction hypothesis.
//!
//! The textbook remedy is to subtract a term of lower order. For each likely term, the samples give the
//! largest multiple that can be spared, and an induction is tried on the claim without it.

use crate::certify::{Samples, Script};
use excert_kernel::{Op, Rational, Result, Term, Type};
use excert_prover::{Observation, Tester};

/// Rounds of samples that the multiple is read from.
const ROUNDS: usize = 3;
/// A multiple with a longer numerator or denominator is an accident of the samples.
const MOST_DIGITS: usize = 5;

/// Inequalities that hold on the samples, each of which implies the goal.
pub(super) fn stronger_claims(script: &Script<'_>, goal: Term) -> Result<Vec<Term>> {
    let logic = script.logic;
    let sides = [Op::AtMost, Op::Less].into_iter().find_map(|op| logic.operands(op, goal));
    let Some((low, high)) = sides.filter(|&(low, _)| logic.type_of(low).is_number()) else {
        return Ok(Vec::new());
    };
    let (low, high) = (logic.widen(low)?, logic.widen(high)?);
    let samples = Samples::new(script.theory, script.place);
    let given = logic.and(&script.knowledge.assumed(logic))?;
    let (gap, mut claims) = (logic.build(Op::Subtract, &[high, low])?, Vec::new());
    for spare in spare_terms(script, goal)? {
        let (is_positive, mut least) =
            (logic.build(Op::Less, &[logic.real(Rational::ZERO)?, spare])?, None);
        let (counts, ratio) =
            (logic.and(&[given, is_positive])?, logic.build(Op::Divide, &[gap, spare])?);
        for round in 0..ROUNDS {
            for pair in samples.observe(counts, round).iter().zip(&*samples.observe(ratio, round)) {
                if let (Observation::Truth(true), Observation::Number(ratio)) = pair {
                    least = least.into_iter().chain([ratio.clone()]).min();
                }
            }
        }
        let is_likely =
            |weight: &Rational| weight.sign().is_gt() && weight.to_string().len() <= MOST_DIGITS;
        let Some(weight) = least.filter(is_likely) else { continue };
        let margin =
            logic.normal_form(logic.build(Op::Multiply, &[logic.real(weight)?, spare])?)?;
        let sides = match logic
            .subterms(low, |_| true)
            .iter()
            .any(|&part| matches!(logic.op(part), Op::Defined(_)))
        {
            true => [low, logic.build(Op::Subtract, &[high, margin])?],
            false => [logic.build(Op::Add, &[low, margin])?, high],
        };
        claims.push(logic.build(Op::AtMost, &sides)?);
    }
    Ok(claims)
}

/// A constant, and the usual functions of each whole number in the goal.
fn spare_terms(script: &Script<'_>, goal: Term) -> Result<Vec<Term>> {
    let (logic, one) = (script.logic, script.logic.real(Rational::ONE)?);
    let (parts, mut terms) = (logic.subterms(goal, |_| true), vec![one]);
    let is_size = |&&part: &&Term| {
        let is_variable = |term: Term| matches!(logic.op(term), Op::Variable(_));
        logic.type_of(part) == Type::INT
            && (is_variable(part)
                || matches!((logic.op(part), &*logic.arguments(part)), (Op::Defined(_), &[value]) if is_variable(value) && !logic.type_of(value).is_number()))
    };
    let bases =
        parts.iter().filter_map(|&part| logic.operands(Op::Power, part)).map(|(base, _)| base);
    let mut bases: Vec<_> = bases
        .filter(|&base| logic.is_closed(base) && logic.free_variables(base).is_empty())
        .collect();
    bases.push(logic.real(2.into())?);
    for &whole in parts.iter().filter(is_size) {
        let (n, inverse) = (logic.widen(whole)?, |x: Term| logic.build(Op::Divide, &[one, x]));
        terms.extend([
            n,
            inverse(n)?,
            inverse(logic.build(Op::Add, &[n, one])?)?,
            logic.build(Op::Multiply, &[n, n])?,
        ]);
        for &base in &bases {
            let power = logic.build(Op::Power, &[logic.widen(base)?, whole])?;
            let scaled = logic.build(
                Op::Multiply,
                &[logic.build(Op::Add, &[n, logic.real(2.into())?])?, power],
            )?;
            terms.extend([power, inverse(power)?, scaled]);
        }
    }
    Ok(terms)
}
