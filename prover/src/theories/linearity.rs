//! Linearity of sums and expectations.
//!
//! A call `F(x => body)` is rewritten in two stages. The body is simplified under its binder, on a
//! copy of the branch that knows the guard of `F`'s congruence theorem. Then it is read as a
//! polynomial, and the call becomes a sum of `c * F(x => m)`, where no `c` depends on `x` and every
//! factor of each `m` does. Equal calls of that form meet by congruence, and the simplex does the
//! rest. A power of the index is summed outright, by its antidifference.

use super::binomials;
use crate::arithmetic::algebra;
use crate::branch::{Branch, Linearity, propagate, simplest_form};
use crate::budget::price::{GUESS, LAW};
use crate::budget::{HIGHEST_SUMMED_DEGREE, SHORT_SUM, SIMPLIFYING_STEPS};
use crate::egraph::Id;
use crate::fuel::{Flow, Stop};
use crate::library::{Definition, Operator, Role};
use crate::trace::Event;
use excert_kernel::{Deduction, Op, Polynomial, Rational, Rule, Term, Theorem, Type};
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
struct Done {
    /// Each call with the nesting, since a deeper proof knows more.
    spread: FxHashSet<(Id, usize)>,
    peeled: FxHashSet<Id>,
}

/// Spreads `auto`'s sums, which is best done before they are unfolded.
pub(crate) fn spread_sums(branch: &mut Branch<'_>) -> Flow<bool> {
    spread_calls(branch, false)
}

/// Also spreads the expectations that no law has taken apart, and peels the sums that are left.
pub(crate) fn spread_all(branch: &mut Branch<'_>) -> Flow<bool> {
    spread_calls(branch, true)
}

/// A step without `auto` only simplifies the function, by what it cites.
fn spread_calls(branch: &mut Branch<'_>, all: bool) -> Flow<bool> {
    let mut gained = false;
    for id in
        branch.graph.ids().filter(|_| branch.task.hints.auto || all && branch.task.hints.cites())
    {
        let node = &branch.graph[id];
        let here =
            node.nesting == branch.nesting && !node.duplicate && branch.admits(node.cost + LAW);
        let Some(linear) = branch.task.linearity(node.op).filter(|_| here) else { continue };
        if binomials::is_small(branch, id) {
            continue;
        }
        let over_data = is_over_data(branch, id);
        if (over_data || is_short(branch, id)) && (!all || branch.graph.rewritten(id).is_some()) {
            continue;
        }
        if branch.states.get_mut::<Done>().spread.insert((id, branch.nesting)) {
            gained |= spread(branch, id, &linear, false)?;
        } else if all
            && !gained
            && branch.nesting == 0
            && !over_data
            && branch.graph[id].origin.is_none_or(|origin| !branch.task.hints.has_schema(origin))
            && branch.task.counts_down(branch.logic.argument(branch.term(id), linear.place))
            && branch.states.get_mut::<Done>().peeled.insert(id)
        {
            gained |= binomials::pascal(branch, id)? || spread(branch, id, &linear, true)?;
        }
    }
    Ok(gained)
}

/// Whether the call takes a value that laws may take apart, as an expectation does and a sum does not.
pub(crate) fn is_over_data(branch: &Branch<'_>, call: Id) -> bool {
    branch
        .graph
        .children(call)
        .iter()
        .any(|&x| branch.logic.constructor_count(branch.graph[x].ty) > 0)
}

/// Whether the call is a sum of so few terms that they are best written out.
fn is_short(branch: &Branch<'_>, call: Id) -> bool {
    let literals: Vec<_> = branch
        .graph
        .children(call)
        .iter()
        .filter_map(|&id| branch.logic.value(branch.term(id)))
        .collect();
    matches!(&literals[..], [low, high] if high - low < SHORT_SUM.into())
}

/// With `peel`, the function is first taken one step towards the induction hypothesis.
fn spread(branch: &mut Branch<'_>, id: Id, linear: &Linearity, peel: bool) -> Flow<bool> {
    let (logic, call, cost) = (branch.logic, branch.term(id), branch.graph[id].cost + LAW);
    let function = logic.argument(call, linear.place);
    let Some(from) = logic.domain(function).filter(|_| logic.op(function) == Op::Lambda) else {
        return Ok(false);
    };
    let point = logic.fresh(from)?;
    let (mut body, mut equations) = (logic.apply(function, &[point])?, Vec::new());
    if let Some((simpler, equation)) = simplify_function(branch, call, linear.place, point, peel)? {
        body = simpler;
        equations.push(equation);
    } else if peel {
        return Ok(false);
    }
    let groups = algebra::separate(&*logic.polynomial(body)?, |part| logic.occurs(point, part))?;
    let mut parts = Vec::new();
    for (outer, inner) in &groups {
        let inner =
            logic.polynomial_term(&Polynomial::monomial(Rational::ONE, inner), Type::REAL)?;
        parts.push((logic.polynomial_term(outer, Type::REAL)?, logic.lambda(&[point], inner)?));
    }
    let is_plain = |(outer, inner): &(Polynomial, Vec<Term>)| {
        inner.is_empty() || outer.as_constant() == Some(Rational::ONE)
    };
    let goal = match &groups[..] {
        _ if !branch.task.hints.auto && equations.is_empty() => return Ok(false),
        [_, _, ..] if branch.task.hints.auto => {
            expansion(branch, call, linear, &parts, &mut equations)?
        }
        [only] if branch.task.hints.auto && !is_plain(only) => {
            expansion(branch, call, linear, &parts, &mut equations)?
        }
        _ if equations.is_empty() => {
            return Ok(telescope(branch, id, point, body)? || binomials::sum_row(branch, id)?);
        }
        _ => Some(branch.logic.with_argument(call, linear.place, logic.lambda(&[point], body)?)?),
    };
    let Some(result) = goal else { return Ok(false) };
    let theorem = add_up(branch, &equations, logic.equal(call, result)?)?;
    branch.assert_rewrite(id, theorem, cost).map(|()| true)
}

/// The function's value at the point as the laws rewrite it, with the equation between the
/// call and the one that has the new function.
fn simplify_function(
    branch: &Branch<'_>,
    call: Term,
    place: usize,
    point: Term,
    peel: bool,
) -> Flow<Option<(Term, Theorem)>> {
    let (logic, function) = (branch.logic, branch.logic.argument(call, place));
    let body = logic.normal_form(logic.apply(function, &[point])?)?;
    let is_call = |&part: &Term| part != point && logic.occurs(point, part);
    let operator = branch.task.operator(logic.op(call), Role::Congruence);
    let worthwhile = algebra::unknowns(&*logic.polynomial(body)?).iter().any(is_call);
    let (Some(operator), Some(mut side)) = (operator, branch.nested().filter(|_| worthwhile))
    else {
        return Ok(None);
    };
    let guard = operator.guard(logic, call, &[point])?.unwrap_or(Term::TRUE);
    let simplify = || {
        side.assert(logic.assume(guard)?, 0)?;
        let root = side.add(body, 0)?;
        if peel {
            self::peel(&mut side, body, point)?;
        }
        branch.strategy.simplify(&mut side)?;
        if branch.task.hints.cites() {
            side.level = 1;
            branch.strategy.simplify(&mut side)?;
        }
        simplest_form(&side, root, Some(point))
    };
    let task = branch.task;
    let rewritten =
        task.fuel.ration(SIMPLIFYING_STEPS, || task.enter(Event::Simplification(body), simplify));
    let (simpler, equation) = match rewritten {
        Ok(Some(found)) if logic.normal_form(found.0)? != body => found,
        Ok(_) | Err(Stop::Closed(_)) => return Ok(None),
        Err(stop) => return Err(stop),
    };
    let Some(bindings) =
        operator.bindings(logic, call, &[function, logic.lambda(&[point], simpler)?])?
    else {
        return Ok(None);
    };
    let instance = branch.task.instance(&operator.lemma, &bindings)?;
    let everywhere = logic.generalise(&[point], logic.imply(guard, equation)?)?;
    let condition = logic.restate(everywhere, logic.argument(logic.claim(instance), 0)).ok();
    Ok(condition
        .map(|condition| logic.detach(instance, condition))
        .transpose()?
        .map(|proof| (simpler, proof)))
}

/// Takes one step off each power and recursive call that depends both on the point and on the
/// induction's integer, which brings it nearer to the induction hypothesis.
fn peel(branch: &mut Branch<'_>, body: Term, point: Term) -> Flow<()> {
    let logic = branch.logic;
    for part in algebra::unknowns(&*logic.polynomial(body)?) {
        let definition = branch
            .task
            .library
            .definition(logic.op(part))
            .filter(|definition| definition.may_repeat);
        let equation = match (logic.op(part), definition) {
            _ if !(logic.occurs(point, part) && branch.task.counts_down(part)) => continue,
            (Op::Power, _) => logic.meaning(part)?,
            (_, Some(Definition { equation, .. })) => {
                branch.task.instance(equation, &equation.bound_to_call(logic, part))?
            }
            _ => continue,
        };
        let id = branch.add(part, 0)?;
        branch.assert_rewrite(id, equation, GUESS)?;
    }
    propagate(branch)
}

/// An equation that is the sum of others.
fn add_up(branch: &Branch<'_>, equations: &[Theorem], goal: Term) -> Flow<Theorem> {
    let (one, minus_one) = (branch.logic.int(1)?, branch.logic.int(-1)?);
    let summands =
        (0..=equations.len()).map(|place| (if place == 0 { one } else { minus_one }, place));
    Ok(branch.logic.infer(Rule::Arithmetic(
        equations.to_vec(),
        goal,
        vec![Deduction::Sum(summands.collect())],
    ))?)
}

/// `c1 * F(f1) + c2 * F(f2) + ...` for the parts `(c1, f1), ...`. Adds equations that sum to its
/// being `F(x => c1 * f1(x) + c2 * f2(x) + ...)`.
pub(crate) fn expansion(
    branch: &Branch<'_>,
    call: Term,
    linear: &Linearity,
    parts: &[(Term, Term)],
    equations: &mut Vec<Theorem>,
) -> Flow<Option<Term>> {
    let logic = branch.logic;
    let (mut summands, mut rest) = (Vec::new(), None);
    for &(factor, function) in parts {
        let mut state = |operator: &Operator, operands: [Term; 2]| {
            let Some(bindings) = operator.bindings(logic, call, &operands)? else {
                return Ok(None);
            };
            let theorem = branch.task.instance(&operator.lemma, &bindings)?;
            let (left, right) = logic.operands(Op::Equal, logic.claim(theorem)).unzip();
            equations.push(theorem);
            Ok::<_, Stop>(left.map(|left| logic.argument(left, linear.place)).zip(right))
        };
        let Some((mut whole, value)) = state(&linear.scaling, [factor, function])? else {
            return Ok(None);
        };
        if let Some(rest) = rest {
            let Some((joined, _)) = state(&linear.additive, [rest, whole])? else {
                return Ok(None);
            };
            whole = joined;
        }
        rest = Some(whole);
        summands.push(value);
    }
    Ok(Some(logic.build(Op::Add, &summands)?))
}

/// Sums a power of the index outright, as a telescope.
fn telescope(branch: &mut Branch<'_>, id: Id, point: Term, body: Term) -> Flow<bool> {
    let (logic, call) = (branch.logic, branch.term(id));
    let Some(operator) = branch.task.operator(branch.graph[id].op, Role::Telescoping) else {
        return Ok(false);
    };
    let summand = logic.polynomial(body)?;
    if algebra::unknowns(&summand) != [point] || algebra::degree(&summand) > HIGHEST_SUMMED_DEGREE {
        return Ok(false);
    }
    let primitive = logic.polynomial_term(&antidifference(&summand, point)?, Type::REAL)?;
    let Some(bindings) = operator.bindings(logic, call, &[logic.lambda(&[point], primitive)?])?
    else {
        return Ok(false);
    };
    let equation = branch.task.instance(&operator.lemma, &bindings)?;
    branch.assert_rewrite(id, equation, branch.graph[id].cost + LAW).map(|()| true)
}

/// A polynomial `F` with `F(x + 1) - F(x)` equal to the given one.
fn antidifference(summand: &Polynomial, x: Term) -> Flow<Polynomial> {
    let next = algebra::add(&algebra::unknown(x), &algebra::constant(Rational::ONE))?;
    let (mut rest, mut primitive) = (summand.clone(), Polynomial::default());
    while let Some((factors, weight)) = algebra::leading(&rest).cloned() {
        let degree = factors.len() + 1;
        let weight = algebra::ratio(&weight, &(degree as i64).into());
        let part = Polynomial::monomial(weight.clone(), &vec![x; degree]);
        rest = Polynomial::combine([
            (Rational::ONE, &rest),
            (-&weight, &next.power(degree as u64)?),
            (Rational::ONE, &part),
        ])?;
        primitive = algebra::add(&primitive, &part)?;
    }
    Ok(primitive)
}
