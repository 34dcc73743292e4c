//! Indicator variables. Where the functions of several sums or expectations over one domain are
//! constant on the cells of a Venn diagram, each call is a weighted sum of the cells' measures.
//!
//! No measure is negative, that of an empty cell is 0, and together they make the whole. With these
//! facts linear arithmetic has complements, the union bound, and inclusion and exclusion.

use super::pointwise::{Relation, compare_with_zero, constant_one, domains};
use crate::branch::Branch;
use crate::budget::price::INERT;
use crate::budget::{Effort, MOST_EVENTS};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::logic::Logic;
use excert_kernel::{Op, Rational, Term};
use rustc_hash::FxHashSet;

/// The lists of functions whose diagram has been drawn, each with its first call.
#[derive(Clone, Default)]
struct Drawn(FxHashSet<(Id, Vec<Term>)>);

pub(crate) fn partition(branch: &mut Branch<'_>) -> Flow<bool> {
    let mut gained = false;
    for calls in domains(branch) {
        gained |= draw(branch, &calls)?;
    }
    Ok(gained)
}

fn draw(branch: &mut Branch<'_>, calls: &[(Id, Term)]) -> Flow<bool> {
    let (logic, (call, function)) = (branch.logic, calls[0]);
    let Some(from) = logic.domain(function) else { return Ok(false) };
    let (point, mut events, mut steps) = (logic.fresh(from)?, Vec::new(), Vec::new());
    for &(_, function) in calls {
        let (body, mut more) =
            (logic.normal_form(logic.apply(function, &[point])?)?, events.clone());
        if logic.occurs(point, body)
            && is_step_function(logic, body, point, &mut more)
            && more.len() <= MOST_EVENTS
        {
            events = more;
            steps.push(function);
        }
    }
    if steps.is_empty() || !branch.states.get_mut::<Drawn>().0.insert((call, steps.clone())) {
        return Ok(false);
    }
    steps.push(constant_one(branch, call, function)?);
    let [zero, one, minus_one] = [0, 1, -1].map(|value: i64| logic.real(Rational::from(value)));
    let (zero, one, minus_one) = (zero?, one?, minus_one?);
    let mut sums: Vec<_> = steps.iter().map(|&function| vec![(minus_one, function)]).collect();
    for cell in 0..1_usize << events.len() {
        let truths: Vec<_> =
            events.iter().enumerate().map(|(bit, &event)| (event, cell >> bit & 1 == 1)).collect();
        let literals = truths.iter().map(|&(event, holds)| logic.literal(event, holds));
        let inside = logic.and(&literals.collect::<Result<Vec<_>, _>>()?)?;
        let indicator = logic.lambda(&[point], logic.build(Op::If, &[inside, one, zero])?)?;
        let mut state = |weight, relation| {
            compare_with_zero(branch, call, &[(weight, indicator)], relation, Effort::LIGHT, INERT)
        };
        if state(one, Relation::Equal)? {
            continue;
        }
        state(minus_one, Relation::AtMost)?;
        for (&function, sum) in steps.iter().zip(&mut sums) {
            let mut value = logic.normal_form(logic.apply(function, &[point])?)?;
            for &(event, holds) in &truths {
                value =
                    logic.replace(value, event, if holds { Term::TRUE } else { Term::FALSE })?;
            }
            let value = logic.normal_form(value)?;
            sum.extend((!logic.occurs(point, value)).then_some((value, indicator)));
        }
    }
    for sum in sums {
        compare_with_zero(branch, call, &sum, Relation::Equal, Effort::FULL, INERT)?;
    }
    Ok(true)
}

/// Whether the term depends on the point only through conditions. Their atoms are added to `events`.
fn is_step_function(logic: &Logic, term: Term, point: Term, events: &mut Vec<Term>) -> bool {
    let parts = logic.arguments(term);
    let is_formula = |term: Term| logic.type_of(term) == excert_kernel::Type::BOOL;
    match logic.op(term) {
        _ if events.len() > MOST_EVENTS => false,
        _ if !logic.occurs(point, term) => true,
        op if matches!(
            op,
            Op::If | Op::And | Op::Or | Op::Not | Op::Implies | Op::ToReal | Op::Add | Op::Multiply
        ) || op == Op::Equal && is_formula(parts[0]) =>
        {
            parts.iter().all(|&part| is_step_function(logic, part, point, events))
        }
        _ if is_formula(term) => {
            events.extend((!events.contains(&term)).then_some(term));
            true
        }
        _ => false,
    }
}
