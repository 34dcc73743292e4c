//! Whole numbers beyond a real bound, for a goal such as `exists n: Nat, x < n`.
//!
//! Its denial is a `forall` with no call to match. So for each comparison in that, a law of `reals`
//! says that a likely witness exists, and the `forall` is then used at the point that is supposed.

use crate::arithmetic::algebra;
use crate::branch::Branch;
use crate::budget::price::LAW;
use crate::fuel::Flow;
use crate::library::Law;
use excert_kernel::{Op, Polynomial, Rational, Term, Type};

pub(crate) fn suppose(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, task, mut gained) = (branch.logic, branch.task, false);
    if !task.hints.auto || task.library.named(task.scope, Law::Archimedes).is_none() {
        return Ok(false);
    }
    for id in branch.graph.ids() {
        let (term, cost) = (branch.term(id), branch.graph[id].cost);
        let is_known = cost == 0 && branch.graph.truth(id) == Some(true);
        if !is_known || logic.quantified_type(term) != Some(Type::INT) {
            continue;
        }
        let n = logic.fresh(Type::INT)?;
        let body = logic.normal_form(logic.apply(logic.argument(term, 0), &[n])?)?;
        let parts = logic.subterms(body, |_| true);
        // A `forall` about calls has its triggers.
        let is_call = |x: Term| matches!(logic.op(x), Op::Defined(_) | Op::Apply);
        if parts.iter().any(|&part| is_call(part) && logic.occurs(n, part)) {
            continue;
        }
        for part in parts.into_iter().filter(|&x| logic.is_closed(x) && logic.is_comparison(x)) {
            for (law, values) in likely(branch, &logic.constraint(part, true)?.polynomial, n)? {
                gained |= branch.apply_law(law, &values, LAW)?;
            }
        }
    }
    Ok(gained)
}

/// The instances that give an `n` at which the gap has changed its sign, or is about to.
fn likely(branch: &Branch<'_>, gap: &Polynomial, n: Term) -> Flow<Vec<(Law, Vec<Term>)>> {
    let logic = branch.logic;
    let has_n = |x: Term| logic.occurs(n, x);
    let groups = algebra::separate(gap, has_n)?;
    let [(first, inner), (second, other)] = &groups[..] else { return Ok(Vec::new()) };
    let (step, rest, varying) = match (&inner[..], &other[..]) {
        ([varying, ..], []) => (first, second, *varying),
        ([], [varying, ..]) => (second, first, *varying),
        _ => return Ok(Vec::new()),
    };
    let is_real = |x: &Term| logic.type_of(*x) == Type::REAL && !has_n(*x);
    let Some((_, weight)) =
        algebra::leading(step).filter(|_| algebra::unknowns(gap).iter().any(is_real))
    else {
        return Ok(Vec::new());
    };
    let scale = algebra::ratio(&Rational::ONE, weight);
    let real =
        |scale: Rational, part| logic.polynomial_term(&algebra::scale(scale, part)?, Type::REAL);
    let (factor, bound) = (real(scale.clone(), step)?, real(-&scale, rest)?);
    Ok(match logic.operands(Op::Divide, varying) {
        Some((top, bottom)) if has_n(bottom) && !has_n(top) => {
            vec![(Law::Archimedes, vec![bound, logic.build(Op::Multiply, &[factor, top])?])]
        }
        None if varying == n && step.as_constant().is_some() => {
            vec![(Law::Archimedes, vec![factor, bound]), (Law::WholePartExists, vec![bound])]
        }
        _ => vec![(Law::Archimedes, vec![factor, bound])],
    })
}
