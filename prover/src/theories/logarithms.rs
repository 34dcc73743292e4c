//! Logarithms, by incremental linearisation: each `log2` or `ln` is an unknown of the simplex, and this
//! theory picks the instances of its laws that tie those unknowns together.
//!
//! Arguments are factored, and those that linear arithmetic can compare are related by order, by
//! doubling and by concavity. A comparison of nothing but logarithms becomes one of two products.
//! All of it is for `auto` alone, and only where `logs` or `reals` is imported.

use crate::arithmetic::algebra::{self, literal_factors};
use crate::arithmetic::{Fact, Linear};
use crate::branch::{Branch, Split, simplest_form};
use crate::budget::price::{GUESS, HINT, INERT, LAW};
use crate::budget::{
    LARGEST_LITERAL_POWER, LARGEST_SYMBOLIC_POWER, MOST_FACTORINGS, MOST_LOGARITHMS,
    MOST_ORDERED_LOGARITHMS, MOST_SCALED_LOGARITHMS, MOST_SUMMED_LOGARITHMS, USUAL_FACTORS, steps,
};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::Law;
use excert_kernel::{Op, Polynomial, Rational, Sign, Term, Type};
use rustc_hash::FxHashSet;
use std::rc::Rc;

#[derive(Clone, Default)]
struct Logarithms {
    /// The comparisons that have been turned into ones of products.
    exponentiated: FxHashSet<Id>,
    /// The logarithms that have been taken of sums.
    summed: FxHashSet<Op>,
    /// The arguments whose literal bounds have been brought in.
    bounded: FxHashSet<(Op, Term)>,
}

/// A logarithm, with its laws.
#[derive(Clone, Copy)]
struct Logarithm {
    op: Op,
    one: Law,
    /// That the logarithm of 2 is 1, where that is so.
    base: Option<Law>,
    product: Law,
    power: Law,
    monotone: Law,
    le: Law,
    double: Law,
    concave: Law,
}

const LOG2: Logarithm = Logarithm {
    op: Op::Log2,
    one: Law::Log2One,
    base: Some(Law::Log2Base),
    product: Law::Log2Product,
    power: Law::Log2Power,
    monotone: Law::Log2Monotone,
    le: Law::Log2Le,
    double: Law::Log2Double,
    concave: Law::Log2Concave,
};

impl Logarithm {
    fn in_scope(branch: &Branch<'_>) -> impl Iterator<Item = Self> + use<> {
        let natural = branch.task.subject_of(Law::LnOne).map(|op| Self {
            op,
            one: Law::LnOne,
            base: None,
            product: Law::LnProduct,
            power: Law::LnPower,
            monotone: Law::LnMonotone,
            le: Law::LnLe,
            double: Law::LnDouble,
            concave: Law::LnConcave,
        });
        [LOG2].into_iter().chain(natural)
    }

    /// Brings in the logarithm of a real number.
    fn add(self, branch: &mut Branch<'_>, argument: Term, cost: usize) -> Flow<()> {
        branch.add(branch.logic.make(self.op, &[argument], Type::REAL)?, cost).map(drop)
    }
}

/// Makes a move for each logarithm.
fn for_each(
    branch: &mut Branch<'_>,
    make: fn(&mut Branch<'_>, Logarithm) -> Flow<bool>,
) -> Flow<bool> {
    Logarithm::in_scope(branch).try_fold(false, |gained, log| Ok(gained | make(branch, log)?))
}

/// The argument of a logarithm.
struct Argument {
    term: Term,
    polynomial: Rc<Polynomial>,
    cost: usize,
}

fn logarithms(branch: &Branch<'_>, log: Logarithm) -> Vec<Id> {
    let wanted = |&id: &Id| {
        let node = &branch.graph[id];
        node.op == log.op
            && !node.duplicate
            && node.nesting == branch.nesting
            && branch.admits(node.cost)
    };
    branch.graph.ids().filter(|_| branch.task.hints.auto).filter(wanted).collect()
}

fn arguments(branch: &Branch<'_>, log: Logarithm) -> Flow<Vec<Argument>> {
    let arguments = logarithms(branch, log).into_iter().map(|id| {
        let term = branch.logic.argument(branch.term(id), 0);
        Ok(Argument {
            term,
            polynomial: branch.logic.polynomial(term)?,
            cost: branch.graph[id].cost + LAW,
        })
    });
    let mut arguments = arguments.collect::<Flow<Vec<_>>>()?;
    arguments.sort_by_key(|argument| argument.cost);
    arguments.truncate(MOST_LOGARITHMS);
    Ok(arguments)
}

/// Takes the logarithms of products apart.
pub(crate) fn factor(branch: &mut Branch<'_>) -> Flow<bool> {
    for_each(branch, factor_of)
}

fn factor_of(branch: &mut Branch<'_>, log: Logarithm) -> Flow<bool> {
    let (logic, arguments, mut gained) = (branch.logic, arguments(branch, log)?, false);
    if !arguments.is_empty() {
        for law in [log.one].into_iter().chain(log.base) {
            gained |= branch.apply_law(law, &[], 0)?;
        }
    }
    // A goal that was restated in logarithms needs their tangents as they stand.
    let multiplies_out = !by_logarithms(branch);
    let polynomials = || arguments.iter().map(|argument| &*argument.polynomial);
    for Argument { term, polynomial, cost } in &arguments {
        let mut cost = *cost;
        let mut pairs = factorings(polynomial, polynomials())?;
        let rewritten =
            branch.graph.find(*term).map(|id| simplest_form(branch, id, None)).transpose()?;
        if let Some(other) = rewritten
            .map(|(other, _)| logic.polynomial(other))
            .transpose()?
            .filter(|other| other != polynomial)
        {
            pairs.extend(factorings(&other, polynomials())?);
            cost = cost.max(branch.level * GUESS);
        }
        // A sum with a quotient in it is better known once that is multiplied out.
        let quotients = algebra::unknowns(polynomial)
            .into_iter()
            .filter_map(|part| logic.operands(Op::Divide, part));
        for (_, divisor) in quotients.filter(|_| {
            polynomial.parts().len() > 1
                && multiplies_out
                && cost <= GUESS + 2 * LAW
                && algebra::degree(polynomial) == 1
        }) {
            pairs.push([(**polynomial).clone(), (*logic.polynomial(divisor)?).clone()]);
        }
        for [x, y] in pairs {
            let factors =
                [logic.polynomial_term(&x, Type::REAL)?, logic.polynomial_term(&y, Type::REAL)?];
            gained |= branch.apply_law(log.product, &factors, cost)?;
        }
    }
    Ok(gained)
}

/// Whether linear arithmetic shows the polynomial to have the sign. Each solution that shows it
/// does not is kept, to answer later questions cheaply.
fn must_be<'a>(
    branch: &Branch<'a>,
    polynomial: &Polynomial,
    sign: Sign,
    solutions: &mut Vec<Linear<'a>>,
) -> Flow<bool> {
    branch.task.fuel.burn(1 + steps::entries(solutions.len()))?;
    let constraint = excert_kernel::Constraint { polynomial: polynomial.clone(), sign };
    if !solutions.iter().chain([&branch.linear]).all(|solution| solution.meets(&constraint)) {
        return Ok(false);
    }
    let sides =
        [branch.logic.real(Rational::ZERO)?, branch.logic.polynomial_term(polynomial, Type::REAL)?];
    let claim =
        branch.logic.build(if sign == Sign::Positive { Op::Less } else { Op::AtMost }, &sides)?;
    Ok(branch.linear.refute(claim, false)?.map(|solution| solutions.extend(solution)).is_err())
}

/// Relates the logarithms whose arguments linear arithmetic can compare: by order, by doubling,
/// and by concavity. An instance that follows from the others is left out.
pub(crate) fn compare(branch: &mut Branch<'_>) -> Flow<bool> {
    for_each(branch, compare_of)
}

fn compare_of(branch: &mut Branch<'_>, log: Logarithm) -> Flow<bool> {
    let (mut arguments, mut solutions) = (Vec::new(), Vec::new());
    for argument in self::arguments(branch, log)? {
        if must_be(branch, &argument.polynomial, Sign::Positive, &mut solutions)? {
            arguments.push(argument);
        }
    }
    let places = || 0..arguments.len();
    let gap = |weights: &[(i64, usize)]| {
        Polynomial::combine(
            weights.iter().map(|&(weight, at)| (weight.into(), &*arguments[at].polynomial)),
        )
    };
    let mut below = vec![vec![true; arguments.len()]; arguments.len()];
    for (x, y) in places().flat_map(|x| places().map(move |y| (x, y))).filter(|(x, y)| x != y) {
        below[x][y] =
            must_be(branch, &gap(&[(1, y), (-1, x)])?, Sign::NonNegative, &mut solutions)?;
    }
    let mut wanted = Vec::new();
    for (x, y) in places().flat_map(|x| places().map(move |y| (x, y))).filter(|&(x, y)| x != y) {
        let between = |z: usize| below[x][z] && below[z][y] && !below[z][x] && !below[y][z];
        if below[x][y] && !places().any(between) {
            let strict =
                must_be(branch, &gap(&[(1, y), (-1, x)])?, Sign::Positive, &mut solutions)?;
            wanted.push((if strict { log.monotone } else { log.le }, vec![x, y]));
        }
        if !below[y][x]
            && must_be(branch, &gap(&[(2, x), (-1, y)])?, Sign::NonNegative, &mut solutions)?
        {
            wanted.push((log.double, vec![x, y]));
        }
    }
    let mut triples = Vec::new();
    for (z, x) in
        places().flat_map(|z| places().map(move |x| (z, x))).filter(|&(z, x)| x != z && below[x][z])
    {
        for y in (0..=x).filter(|&y| y != z && below[y][z]) {
            let slack = gap(&[(1, z), (-1, x), (-1, y)])?;
            triples.push((branch.linear.value(&slack), slack, [x, y, z]));
        }
    }
    triples.sort_by(|a, b| a.0.cmp(&b.0));
    let mut kept: Vec<[usize; 3]> = Vec::new();
    for (_, slack, [x, y, z]) in triples {
        let implies = |&[a, b, c]: &[usize; 3]| {
            below[c][z] && (below[x][a] && below[y][b] || below[x][b] && below[y][a])
        };
        if !kept.iter().any(implies) && must_be(branch, &slack, Sign::NonNegative, &mut solutions)?
        {
            kept.push([x, y, z]);
        }
    }
    wanted.extend(kept.into_iter().map(|triple| (log.concave, triple.to_vec())));
    let mut gained = add_multiples(branch, log, &arguments, &mut solutions)?;
    for (law, places) in wanted {
        let values: Vec<_> = places.iter().map(|&at| arguments[at].term).collect();
        gained |= branch.apply_law(
            law,
            &values,
            places.iter().map(|&at| arguments[at].cost).max().unwrap_or(0),
        )?;
    }
    Ok(gained)
}

/// Where there are few arguments, brings in the largest multiple of one that stays below another.
fn add_multiples<'a>(
    branch: &mut Branch<'a>,
    log: Logarithm,
    arguments: &[Argument],
    solutions: &mut Vec<Linear<'a>>,
) -> Flow<bool> {
    let (literals, varying): (Vec<_>, Vec<_>) =
        arguments.iter().partition(|x| x.polynomial.as_constant().is_some());
    let mut factors: Vec<_> = literals
        .iter()
        .map(|x| x.polynomial.constant_part())
        .chain(USUAL_FACTORS.map(Rational::from))
        .collect();
    factors.retain(|factor| *factor > 2.into());
    factors.sort_by(|a, b| b.cmp(a));
    let before = branch.graph.ids().len();
    let pairs = varying.iter().flat_map(|x| varying.iter().map(move |y| (x, y)));
    for (x, y) in pairs.filter(|(x, y)| varying.len() <= MOST_SCALED_LOGARITHMS && x.term != y.term)
    {
        for factor in &factors {
            let multiple = algebra::scale(factor.clone(), &x.polynomial)?;
            if must_be(
                branch,
                &algebra::subtract(&y.polynomial, &multiple)?,
                Sign::NonNegative,
                solutions,
            )? {
                let multiple = branch.logic.polynomial_term(&multiple, Type::REAL)?;
                log.add(branch, multiple, x.cost.max(y.cost))?;
                break;
            }
        }
    }
    Ok(branch.graph.ids().len() > before)
}

/// Brings in the logarithms of the sums of the goal's arguments, through which concavity may link them.
pub(crate) fn add_sums(branch: &mut Branch<'_>) -> Flow<bool> {
    for_each(branch, add_sums_of)
}

fn add_sums_of(branch: &mut Branch<'_>, log: Logarithm) -> Flow<bool> {
    let mut arguments = arguments(branch, log)?;
    arguments
        .retain(|argument| argument.cost <= LAW && argument.polynomial.as_constant().is_none());
    let before = branch.graph.ids().len();
    if (2..=MOST_SUMMED_LOGARITHMS).contains(&arguments.len())
        && branch.states.get_mut::<Logarithms>().summed.insert(log.op)
    {
        for (place, x) in arguments.iter().enumerate() {
            for y in &arguments[..place] {
                let sum = branch.logic.build(Op::Add, &[x.term, y.term])?;
                log.add(branch, sum, 2 * LAW)?;
            }
        }
    }
    Ok(branch.graph.ids().len() > before)
}

/// Where there are both logarithms and powers, brings in the logarithms of the powers, and those
/// of each argument's literal bounds.
pub(crate) fn add_powers(branch: &mut Branch<'_>) -> Flow<bool> {
    for_each(branch, add_powers_of)
}

fn add_powers_of(branch: &mut Branch<'_>, log: Logarithm) -> Flow<bool> {
    let (logic, arguments, before) = (branch.logic, arguments(branch, log)?, branch.graph.ids());
    let is_stated = |cost: usize| cost % GUESS < HINT;
    for id in before.clone().filter(|_| !arguments.is_empty()) {
        let node = &branch.graph[id];
        if node.op == Op::Power && is_stated(node.cost) && branch.admits(node.cost) {
            log.add(branch, logic.widen(node.term)?, node.cost + HINT)?;
        }
    }
    for argument in
        arguments.iter().filter(|x| is_stated(x.cost) && x.polynomial.as_constant().is_none())
    {
        if !branch.states.get_mut::<Logarithms>().bounded.insert((log.op, argument.term)) {
            continue;
        }
        for bound in branch
            .linear
            .range(&argument.polynomial)?
            .into_iter()
            .flatten()
            .filter(|bound| bound.0.sign().is_gt())
        {
            log.add(branch, logic.real(bound.0)?, argument.cost + HINT)?;
        }
    }
    Ok(branch.graph.ids().len() > before.len())
}

/// A split on the order of two arguments, where there are few.
pub(crate) fn split_on_order(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    Logarithm::in_scope(branch).find_map(|log| undecided_order(branch, log).transpose()).transpose()
}

fn undecided_order(branch: &Branch<'_>, log: Logarithm) -> Flow<Option<Split>> {
    let mut arguments = arguments(branch, log)?;
    arguments.retain(|argument| argument.polynomial.as_constant().is_none());
    for (place, x) in
        arguments.iter().enumerate().filter(|_| arguments.len() <= MOST_ORDERED_LOGARITHMS)
    {
        for y in &arguments[..place] {
            let (below, above) = (
                branch.logic.build(Op::AtMost, &[x.term, y.term])?,
                branch.logic.build(Op::AtMost, &[y.term, x.term])?,
            );
            if branch.linear.forces(below, true)?.or(branch.linear.forces(above, true)?).is_none() {
                return Ok(Some((below, true)));
            }
        }
    }
    Ok(None)
}

/// Turns a comparison of nothing but logarithms and numbers into one of two products.
pub(crate) fn exponentiate(branch: &mut Branch<'_>) -> Flow<bool> {
    for_each(branch, exponentiate_of)
}

fn exponentiate_of(branch: &mut Branch<'_>, log: Logarithm) -> Flow<bool> {
    let logic = branch.logic;
    for id in branch.graph.ids().filter(|_| branch.task.hints.auto) {
        let stated = branch.graph[id].cost == 0 && logic.is_comparison(branch.term(id));
        let Some(holds) = branch.graph.truth(id).filter(|_| stated) else { continue };
        let fact = Fact::supposed(logic, branch.term(id), holds)?;
        let is_log = |factors: &[Term]| {
            factors.iter().all(|&x| logic.op(x) == log.op)
                && factors.len() < 2
                && (log.base.is_some() || !factors.is_empty())
        };
        let fits = fact.sign != Sign::Zero
            && fact.polynomial.parts().iter().all(|(factors, _)| is_log(factors));
        if fits
            && fact.polynomial.as_constant().is_none()
            && branch.states.get_mut::<Logarithms>().exponentiated.insert(id)
        {
            let content =
                algebra::content(fact.polynomial.parts().iter().map(|(_, weight)| weight));
            let scale = algebra::ratio(&Rational::ONE, &content);
            let Some(high) = as_one_logarithm(branch, log, &fact.polynomial, &scale)? else {
                continue;
            };
            let Some(low) = as_one_logarithm(branch, log, &fact.polynomial, &-&scale)? else {
                continue;
            };
            let law = if fact.sign == Sign::NonNegative { log.monotone } else { log.le };
            branch.apply_law(law, &[high, low], INERT)?;
            if fact.sign == Sign::NonZero {
                branch.apply_law(law, &[low, high], INERT)?;
            }
            return Ok(true);
        }
    }
    Ok(false)
}

/// A product whose logarithm is the positive part of a multiple of the sum, with the laws that
/// say so.
fn as_one_logarithm(
    branch: &mut Branch<'_>,
    log: Logarithm,
    sum: &Polynomial,
    scale: &Rational,
) -> Flow<Option<Term>> {
    let logic = branch.logic;
    let mut product = logic.real(Rational::ONE)?;
    for (factors, weight) in
        sum.parts().iter().filter(|(_, weight)| (weight * scale).sign().is_gt())
    {
        let base = factors.first().map_or(logic.real(2.into())?, |&log| logic.argument(log, 0));
        let highest = if logic.value(base).is_some() {
            LARGEST_LITERAL_POWER
        } else {
            LARGEST_SYMBOLIC_POWER
        };
        let Some(times) = (weight * scale).to_i64().filter(|&times| times <= highest) else {
            return Ok(None);
        };
        let power = logic.build(Op::Power, &[base, logic.int(times)?])?;
        branch.apply_law(log.power, &[base, logic.int(times)?], INERT)?;
        branch.apply_law(log.product, &[product, power], INERT)?;
        product = logic.build(Op::Multiply, &[product, power])?;
    }
    Ok(Some(product))
}

/// Pairs whose product, or for a fraction whose quotient, says more about a logarithm's argument.
pub(super) fn factorings<'p>(
    argument: &Polynomial,
    others: impl Iterator<Item = &'p Polynomial>,
) -> Flow<Vec<[Polynomial; 2]>> {
    if let Some(number) = argument.as_constant() {
        let factors = literal_factors(&number).filter(|_| number.sign().is_gt());
        return Ok(factors.map(|(x, y)| [x, y].map(algebra::constant)).into_iter().collect());
    }
    let content = algebra::content(argument.parts().iter().map(|(_, weight)| weight));
    let mut divisors = vec![algebra::constant(content)];
    divisors.extend(algebra::unknowns(argument).into_iter().map(algebra::unknown));
    divisors.extend(others.filter(|other| other.parts().len() > 1).cloned());
    let is_one = |polynomial: &Polynomial| polynomial.as_constant() == Some(Rational::ONE);
    let mut found = Vec::new();
    for divisor in divisors.into_iter().filter(|divisor| !is_one(divisor)) {
        let positive = |quotient: &Polynomial| {
            quotient.as_constant().is_none_or(|number| number.sign().is_gt())
        };
        let quotient = algebra::divide(argument, &divisor)?
            .filter(|quotient| !is_one(quotient) && positive(quotient));
        found.extend(quotient.map(|quotient| [divisor, quotient]));
    }
    found.truncate(MOST_FACTORINGS);
    Ok(found)
}

/// Whether the goal has been restated in logarithms, so that `exp` and `pow` need no more thought.
#[derive(Clone, Default)]
pub(super) struct Way {
    pub is_chosen: bool,
    pub by_logarithms: bool,
}

pub(super) fn by_logarithms(branch: &Branch<'_>) -> bool {
    branch.states.get::<Way>().is_some_and(|way| way.by_logarithms)
}
