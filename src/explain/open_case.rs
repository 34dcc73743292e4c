//! The case in which `auto` stopped, as far as it is worth telling.
//!
//! A search may stop in a case that cannot occur, or with a goal that says nothing. So both are put to
//! the samples and to a short search before they are shown.

use super::show::{Printer, names_with_lets};
use crate::certify::{Samples, Script};
use excert_kernel::{Op, Result, Term};
use excert_prover::budget::QUICK_STEPS;
use excert_prover::{Evidence, Hints, OpenCase, test};

/// More conditions than this are not read.
const MOST_CONDITIONS: usize = 8;

#[derive(Default)]
pub(super) struct Account {
    pub notes: Vec<String>,
    /// Whether the induction hypothesis is shown not to imply the claim.
    pub is_too_weak: bool,
}

pub(super) fn account(script: &Script<'_>, open: &OpenCase, goal: Term) -> Result<Account> {
    let (logic, left) = (script.logic, open.remainder.goal);
    let (conditions, samples) =
        (conditions(script, open)?, Samples::new(script.theory, script.place));
    let case = logic.and(&conditions)?;
    let premises = [script.knowledge.assumed(logic), conditions.clone()].concat();
    let on_samples = |formula: Term| test(logic, &samples, &premises, formula);
    // The search has decided all else, but it knows calls and products only in part.
    let is_opaque = |part: Term| {
        matches!(logic.op(part), Op::Defined(_) | Op::Power | Op::Log2 | Op::Divide | Op::Multiply)
            && logic.arguments(part).iter().all(|&operand| logic.value(operand).is_none())
    };
    let can_occur = !logic.subterms(case, |_| true).into_iter().any(is_opaque)
        || on_samples(Term::FALSE) == Evidence::Refuted;
    if !can_occur || conditions.len() > MOST_CONDITIONS {
        return Ok(Account::default());
    }
    let (names, mut account) = (names_with_lets(script), Account::default());
    let mut printer = Printer::new(script, &names);
    let written: Vec<_> = conditions.iter().filter(|&&one| !printer.is_about_depth(one)).collect();
    if !written.is_empty() {
        let shown: Vec<_> = written.into_iter().map(|&condition| printer.show(condition)).collect();
        account.notes.push(format!("open case: {}", shown.join(", ")));
    }
    let is_news = !printer.is_about_depth(left)
        && logic.normal_form(left)? != logic.normal_form(goal)?
        && !follows(script, &conditions, left)?
        && on_samples(logic.implies(goal, left)?) != Evidence::Refuted;
    if is_news {
        account.notes.push(format!("left to show: {}", printer.show(left)));
        let needed = with_bounds(script, left, &open.hypotheses)?;
        account.is_too_weak = needed != left
            && on_samples(left) == Evidence::Supported
            && on_samples(needed) == Evidence::Refuted;
        account.notes.extend(account.is_too_weak.then(|| {
            let needed = printer.show(needed);
            format!(
                "with the induction hypothesis that becomes `{needed}`, which does not always hold"
            )
        }));
    }
    Ok(account)
}

/// The conditions of the case, without those that follow from the others or from what is known.
fn conditions(script: &Script<'_>, open: &OpenCase) -> Result<Vec<Term>> {
    let (logic, mut kept) = (script.logic, Vec::new());
    for &(formula, holds) in &open.remainder.decisions {
        kept.extend(logic.conjuncts(logic.literal(formula, holds)?));
    }
    for place in (0..kept.len().min(3 * MOST_CONDITIONS)).rev() {
        let condition = kept.remove(place);
        if !follows(script, &kept, condition)? {
            kept.insert(place, condition);
        }
    }
    Ok(kept)
}

fn follows(script: &Script<'_>, premises: &[Term], formula: Term) -> Result<bool> {
    let implication = script.logic.implies(script.logic.and(premises)?, formula)?;
    Ok(script.attempt(&Hints::default(), implication, QUICK_STEPS / 10).is_ok())
}

/// The inequality with each call that a hypothesis bounds replaced by that bound.
fn with_bounds(script: &Script<'_>, mut formula: Term, hypotheses: &[Term]) -> Result<Term> {
    let logic = script.logic;
    for &hypothesis in hypotheses {
        let sides =
            [Op::AtMost, Op::Less].into_iter().find_map(|op| logic.operands(op, hypothesis));
        let Some((low, high)) = sides else { continue };
        let calls = |side: Term| matches!(logic.op(logic.bare(side)), Op::Defined(_));
        if let Some((call, bound)) =
            [(low, high), (high, low)].into_iter().find(|pair| calls(pair.0))
        {
            formula =
                logic.replace(formula, logic.normal_form(call)?, logic.normal_form(bound)?)?;
        }
    }
    Ok(formula)
}
