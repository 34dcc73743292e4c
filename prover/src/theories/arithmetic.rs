//! Passes knowledge between arithmetic and the rest of a branch.
//!
//! - Theory propagation: a comparison that the simplex forces gets its truth value.
//! - Model-based theory combination (de Moura and Bjørner, 2008): only arguments that have one value
//!   in the simplex's solution are tested for being equal. This is the other half of Nelson-Oppen.
//! - Branch and bound for integers, and splits on disequations.
//! - Nonlinear arithmetic, which is run on a snapshot of the simplex's facts.
//!
//! A test that fails leaves a solution, and those are kept to answer later tests for nothing.

use crate::arithmetic::{Finding, Linear, Nonlinear, algebra};
use crate::branch::{Branch, Quota, Split};
use crate::budget::{MOST_NUMBER_SPLITS, MOST_QUESTIONS, NONLINEAR_STEPS, steps};
use crate::egraph::{Id, Why, truth_node};
use crate::fuel::{Flow, Stop};
use crate::library::Law;
use excert_kernel::{Op, Rational, Sign, Type};
use rustc_hash::{FxBuildHasher, FxHashSet};

/// The splits on the value of a number.
#[derive(Clone, Default)]
struct NumberSplits(Quota);

/// Counts a split on a number, unless this level has had enough.
fn take_number_split(branch: &mut Branch<'_>) -> bool {
    let quota = branch.states.get::<NumberSplits>().map_or_else(Quota::default, |splits| splits.0);
    let allowed = quota.used(branch) < MOST_NUMBER_SPLITS;
    branch.states.get_mut::<NumberSplits>().0 = quota.plus(allowed.into(), branch);
    allowed
}

/// The pairs of arguments in which two calls differ.
type Differences = Vec<(Id, Id)>;

/// The undecided comparisons that would settle an `if` or shorten a clause, each with the truth
/// values that would.
fn open_comparisons(branch: &mut Branch<'_>) -> Vec<(Id, bool)> {
    branch.drop_settled();
    let graph = &branch.graph;
    let conditions = branch.choices.iter().map(|&choice| graph.children(choice)[0]);
    let mut pending: Vec<_> = conditions.flat_map(|id| [(id, true), (id, false)]).collect();
    pending.extend(
        branch.clauses.iter().flat_map(|clause| clause.iter().map(|&(id, value)| (id, !value))),
    );
    let mut seen = FxHashSet::with_capacity_and_hasher(2 * pending.len(), FxBuildHasher);
    let mut found = Vec::new();
    while let Some((id, value)) = pending.pop() {
        let parts = graph.children(id).iter();
        match graph[id].op {
            _ if graph.truth(id).is_some() || !seen.insert((id, value)) => {}
            Op::Not => pending.extend(parts.map(|&part| (part, !value))),
            Op::And | Op::Or => pending.extend(parts.map(|&part| (part, value))),
            _ => found.extend(branch.is_comparison(graph[id].term).then_some((id, value))),
        }
    }
    found
}

/// Decides the open comparisons that linear arithmetic can.
pub(crate) fn decide_comparisons(branch: &mut Branch<'_>) -> Flow<bool> {
    let (mut gained, mut solutions) = (false, Vec::<Linear<'_>>::new());
    for (id, value) in open_comparisons(branch) {
        let opposite = branch.logic.constraint(branch.term(id), !value)?;
        if solutions.iter().any(|solution| solution.meets(&opposite)) {
            continue;
        }
        match branch.linear.refute(branch.term(id), !value)? {
            Ok(solution) => solutions.extend(solution),
            Err(absurd) => {
                branch.graph.union(
                    id,
                    truth_node(value),
                    Why::Arithmetic(branch.term(id), value, absurd),
                );
                gained = true;
            }
        }
    }
    Ok(gained)
}

/// Places between 0 and 1 each quotient that an open comparison is about, if it plainly lies there.
pub(crate) fn bound_quotients(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    for (id, _) in open_comparisons(branch) {
        let unknowns = algebra::unknowns(&logic.constraint(branch.term(id), true)?.polynomial);
        let &[quotient] = &unknowns[..] else { continue };
        let Some((part, whole)) = logic.operands(Op::Divide, quotient) else { continue };
        let zero = logic.real(Rational::ZERO)?;
        let mut plain = true;
        for (op, sides) in
            [(Op::Less, [zero, whole]), (Op::AtMost, [zero, part]), (Op::AtMost, [part, whole])]
        {
            plain = plain && branch.entails(logic.normal_form(logic.build(op, &sides)?)?, true)?;
        }
        gained |= plain
            && branch.apply_law(Law::ProperFraction, &[part, whole], branch.graph[id].cost)?;
    }
    Ok(gained)
}

fn nonlinear_solver<'a>(branch: &Branch<'a>) -> Flow<Nonlinear<'a>> {
    Ok(Nonlinear::new(branch.logic, branch.task.fuel, branch.linear.facts()?))
}

/// Decides the open comparisons between products whose sign is plain, such as most divisors.
pub(crate) fn decide_by_signs(branch: &mut Branch<'_>) -> Flow<bool> {
    let (mut open, mut polynomials) = (Vec::new(), Vec::new());
    for (id, _) in open_comparisons(branch) {
        let polynomial = &branch.logic.constraint(branch.term(id), true)?.polynomial;
        if algebra::degree(polynomial) > 1
            && branch.graph.children(id).iter().any(|&x| branch.graph.value(x).is_some())
        {
            open.push(id);
            polynomials.push(polynomial.clone());
        }
    }
    if open.is_empty() {
        return Ok(false);
    }
    let signs = branch
        .task
        .fuel
        .ration(NONLINEAR_STEPS, || nonlinear_solver(branch)?.non_zero(&polynomials))?;
    let version = branch.linear.version;
    for fact in signs.into_iter().flatten().flatten() {
        branch.assert_fact(&fact)?;
    }
    Ok(branch.linear.version > version)
}

/// Whether the node is a call whose numeric arguments arithmetic cannot see through.
fn is_opaque(branch: &Branch<'_>, id: Id) -> bool {
    let op = branch.graph[id].op;
    let transparent =
        matches!(op, Op::Add | Op::Multiply | Op::ToReal | Op::Less | Op::AtMost | Op::Equal);
    !transparent && !branch.graph[id].duplicate
}

/// Merges the arguments of calls that linear arithmetic shows to be equal.
pub(crate) fn share_equalities(branch: &mut Branch<'_>) -> Flow<bool> {
    let graph = &branch.graph;
    let arguments =
        graph.ids().filter(|&id| is_opaque(branch, id)).flat_map(|id| graph.children(id));
    let mut roots: Vec<_> = arguments
        .filter(|&&id| branch.is_ordered(graph[id].ty))
        .map(|&id| graph.root(id))
        .collect();
    roots.sort_unstable();
    roots.dedup();
    branch.task.fuel.burn(roots.len())?;
    let mut numbers = Vec::new();
    for id in roots {
        let polynomial = branch.position(id)?;
        numbers.push(((graph[id].ty, branch.linear.value(&polynomial)), id, polynomial));
    }
    numbers.sort_by(|a, b| a.0.cmp(&b.0));
    let (mut gained, mut solutions) = (false, Vec::<Linear<'_>>::new());
    for group in numbers.chunk_by(|a, b| a.0 == b.0) {
        for (place, (_, a, left)) in group.iter().enumerate() {
            for (_, b, right) in &group[..place] {
                if solutions.iter().any(|solution| solution.value(left) != solution.value(right)) {
                    continue;
                }
                let equation = branch.logic.equal(branch.term(*a), branch.term(*b))?;
                match branch.linear.refute(equation, false)? {
                    Ok(solution) => solutions.extend(solution),
                    Err(absurd) => {
                        branch.graph.union(*a, *b, Why::Arithmetic(equation, true, absurd));
                        gained = true;
                        break;
                    }
                }
            }
        }
    }
    Ok(gained)
}

/// Gives their value to factors, exponents and divisors that can have only one.
pub(crate) fn fix_values(branch: &mut Branch<'_>, op: Op) -> Flow<bool> {
    let graph = &branch.graph;
    let unknown = |id: &&Id| graph.value(**id).is_none();
    let parents = graph.ids().filter(|&id| graph[id].op == op);
    let parents = parents
        .filter(|&id| op != Op::Multiply || graph.children(id).iter().filter(unknown).count() > 1);
    let mut operands: Vec<_> =
        parents.flat_map(|id| graph.children(id).iter().filter(unknown)).copied().collect();
    operands.sort_unstable();
    operands.dedup();
    let mut gained = false;
    for id in operands {
        let value = branch.linear.value(&*branch.logic.polynomial(branch.term(id))?);
        if value.1.is_zero() && (value.0.is_integer() || branch.graph[id].ty == Type::REAL) {
            let literal = branch.logic.number(value.0, branch.graph[id].ty)?;
            let equation = branch.logic.equal(branch.term(id), literal)?;
            if let Some(absurd) = branch.linear.forces(equation, true)? {
                let literal = branch.add(literal, branch.graph[id].cost)?;
                branch.graph.union(id, literal, Why::Arithmetic(equation, true, absurd));
                gained = true;
            }
        }
    }
    Ok(gained)
}

/// Pairs of calls that differ only in numbers or keys, with the pairs in which they do.
fn calls_apart_in_numbers(branch: &Branch<'_>) -> Flow<Vec<(Id, Id, Differences)>> {
    let graph = &branch.graph;
    let has_number =
        |&id: &Id| graph.children(id).iter().any(|&child| branch.is_ordered(graph[child].ty));
    let calls: Vec<_> =
        graph.ids().filter(|&id| is_opaque(branch, id)).filter(has_number).collect();
    branch.task.fuel.burn(steps::skim(calls.len().saturating_mul(calls.len())))?;
    let mut twins = Vec::new();
    for (place, &a) in calls.iter().enumerate() {
        for &b in calls[..place].iter().filter(|&&b| graph.alike(a, b) && !graph.same(a, b)) {
            let pairs = graph.children(a).iter().copied().zip(graph.children(b).iter().copied());
            let differences: Vec<_> = pairs.filter(|&(x, y)| !graph.same(x, y)).collect();
            if differences
                .iter()
                .all(|&(x, y)| branch.is_ordered(graph[x].ty) && graph[x].ty == graph[y].ty)
            {
                twins.push((a, b, differences));
            }
        }
    }
    Ok(twins)
}

pub(crate) fn nonlinear(branch: &mut Branch<'_>) -> Flow<bool> {
    run_nonlinear(branch, false)
}

/// Also tries products that bring in new monomials.
pub(crate) fn nonlinear_wide(branch: &mut Branch<'_>) -> Flow<bool> {
    run_nonlinear(branch, true)
}

/// Tries products of many facts, and sums of squares.
pub(crate) fn positivity(branch: &mut Branch<'_>) -> Flow<bool> {
    if !branch.linear.is_nonlinear() {
        return Ok(false);
    }
    let search = || nonlinear_solver(branch)?.solve_by_positivity();
    let absurd = branch.task.fuel.ration(NONLINEAR_STEPS, search)?.flatten();
    absurd.map_or(Ok(false), |absurd| branch.close(&absurd))
}

/// Looks for a conflict, or else for equations between the arguments of calls.
fn run_nonlinear(branch: &mut Branch<'_>, wide: bool) -> Flow<bool> {
    let logic = branch.logic;
    if !wide
        && fix_values(branch, Op::Multiply)?
            | fix_values(branch, Op::Quotient)?
            | fix_values(branch, Op::Remainder)?
    {
        return Ok(true);
    }
    let mut questions = Vec::new();
    for (x, y) in
        calls_apart_in_numbers(branch)?.into_iter().flat_map(|twin| twin.2).filter(|_| !wide)
    {
        let equation = logic.equal(branch.term(x), branch.term(y))?;
        let gap = &logic.constraint(equation, true)?.polynomial;
        let has_quotient =
            || algebra::unknowns(gap).iter().any(|&part| logic.op(part) == Op::Divide);
        if (algebra::degree(gap) > 1 || has_quotient()) && questions.len() < MOST_QUESTIONS {
            questions.push(equation);
        }
    }
    if !branch.linear.is_nonlinear() && questions.is_empty() {
        return Ok(false);
    }
    let finding = branch.task.fuel.ration(NONLINEAR_STEPS, || {
        let mut solver = nonlinear_solver(branch)?;
        solver.add_signs(&branch.task.written_products)?;
        questions.iter().try_for_each(|&equation| solver.ask(equation))?;
        solver.solve(wide)
    })?;
    match finding {
        Some(Finding::Absurd(absurd)) => branch.close(&absurd),
        Some(Finding::Equations(equations)) => {
            for (equation, absurd) in &equations {
                let cost = |side: usize| {
                    branch
                        .graph
                        .find(logic.argument(*equation, side))
                        .map(|id| branch.graph[id].cost)
                };
                branch.assert(
                    branch.explainer().forced(*equation, true, absurd)?,
                    cost(0).max(cost(1)).unwrap_or(0),
                )?;
            }
            Ok(!equations.is_empty())
        }
        None => Ok(false),
    }
}

/// Splits a `p != 0` that the current solution does not meet, by the sign of `p`.
pub(crate) fn split_violated_disequation(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    disequation_split(branch, true)
}

/// Splits any `p != 0` of the main proof, where products or sums need the sign.
pub(crate) fn split_disequation(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    Ok(disequation_split(branch, false)?.filter(|_| branch.nesting == 0))
}

fn disequation_split(branch: &Branch<'_>, violated: bool) -> Flow<Option<Split>> {
    let logic = branch.logic;
    let has_sums = || {
        branch.task.hints.auto
            && branch.graph.ids().any(|id| branch.task.is_monotone(branch.graph[id].op))
    };
    let wanted = violated || branch.linear.is_nonlinear() || has_sums();
    for fact in branch.linear.disequations().filter(|_| wanted) {
        if violated && branch.linear.meets(fact) {
            continue;
        }
        let sides = match branch.linear.keys(&fact.polynomial) {
            Some(keys) if violated => keys,
            Some(_) => continue,
            None => {
                [logic.polynomial_term(&fact.polynomial, Type::REAL)?, logic.real(Rational::ZERO)?]
            }
        };
        let negative = logic.normal_form(logic.build(Op::Less, &sides)?)?;
        let signed =
            |polynomial| Ok::<_, Stop>(branch.linear.derive(polynomial, Sign::Positive)?.is_some());
        let settled = !violated
            && (signed(&fact.polynomial)? || signed(&algebra::negate(&fact.polynomial)?)?);
        if !settled && branch.graph.find(negative).is_none_or(|id| branch.graph.truth(id).is_none())
        {
            return Ok(Some((negative, true)));
        }
    }
    Ok(None)
}

/// Splits round a fraction that the current solution gives to an integer.
pub(crate) fn branch_and_bound(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    let Some((form, below)) = branch.linear.fractional()? else { return Ok(None) };
    if !take_number_split(branch) {
        return Ok(None);
    }
    let sides = [
        branch.logic.polynomial_term(&form, Type::INT)?,
        branch.logic.number(below.clone(), Type::INT)?,
    ];
    // Going towards 0 first keeps clear of an endless walk along an unbounded side.
    Ok(Some((branch.logic.build(Op::AtMost, &sides)?, below.sign().is_ge())))
}

/// Splits on whether two arguments are equal, where the current solution makes them so.
pub(crate) fn split_equal_arguments(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    if branch.nesting > 1 {
        return Ok(None);
    }
    let value = |id: Id| branch.position(id).map(|position| branch.linear.value(&position));
    for (a, b, differences) in calls_apart_in_numbers(branch)? {
        let mut agree = !(branch.is_ordered(branch.graph[a].ty) && value(a)? == value(b)?);
        for &(x, y) in &differences {
            agree &= value(x)? == value(y)?;
        }
        if agree && let Some(&(x, y)) = differences.first() {
            let equation = branch.logic.equal(branch.term(x), branch.term(y))?;
            return Ok(take_number_split(branch).then_some((equation, false)));
        }
    }
    Ok(None)
}
