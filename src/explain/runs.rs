//! Why a claim about a run was not proved: which state breaks it, or what else is missing.

use super::show::{Printer, names_with_lets};
use crate::certify::{Obstacle, Purpose, Samples, Script};
use crate::diagnostic::Problem;
use excert_kernel::{Op, Term};
use excert_prover::{Observation, Tester};

/// Rounds of samples in which a state that breaks a condition is sought.
const ROUNDS: usize = 6;

pub(super) fn describe(script: &Script<'_>, mut problem: Problem, obstacle: &Obstacle) -> Problem {
    let (logic, names) = (script.logic, names_with_lets(script));
    let mut printer = Printer::new(script, &names);
    let (run, formula) = (printer.show(obstacle.run), printer.show(obstacle.formula));
    let (note, help) = match obstacle.purpose {
        Purpose::Round => (
            format!(
                "one round of `{run}` was not proved to keep the bound; that needs `{formula}`"
            ),
            "a bound must hold in every state that the loop can reach: state one that does, or cite what the step needs",
        ),
        Purpose::Sign => (
            format!(
                "a bound on `{run}` must not be negative in any state that it can reach; that needs `{formula}`"
            ),
            "write `max(0, ...)` round the bound, or leave such states out with a `requires` that each round keeps",
        ),
        Purpose::Invariant => (
            format!(
                "one round of `{run}` was not proved to keep the property; that needs `{formula}`"
            ),
            "state a property that each round keeps, for every state that the loop can reach",
        ),
        Purpose::Reward => (
            format!(
                "the rules bound the mean of what is never negative, and `{formula}` was not proved"
            ),
            "bound the means of `max(0, e)` and `max(0, -e)` apart, or prove that first",
        ),
        Purpose::Closure => (
            format!("`{run}` may reach a state that is not covered; that needs `{formula}`"),
            "state the claim for every state that the loop can reach",
        ),
        Purpose::Call if logic.op(obstacle.formula) == Op::Lambda => (
            format!(
                "what follows `{run}` is bounded by `{formula}` of its result, and nothing bounds the mean of that"
            ),
            "prove a bound on `expectCost(r) + expectVal(r, post)` with that function as `post`, and cite it",
        ),
        Purpose::Call if obstacle.formula == Term::TRUE => (
            format!("nothing that is cited bounds the call `{run}`"),
            "prove that its cost is finite and within a bound, and cite that theorem",
        ),
        Purpose::Call => (
            format!("to use what is known of the call `{run}`, `{formula}` is needed"),
            "a theorem that others cite should state `finiteCost` or `finiteMean` beside its bound",
        ),
        Purpose::Finiteness => (
            format!(
                "what is missing is that `{formula}`; without it, the loop's equation says nothing of the value"
            ),
            "prove an upper bound that holds in every state, and finiteness follows",
        ),
        Purpose::Termination => (
            format!("no ranking function and no variant was found for `{run}`"),
            "if it does terminate, cite `ranking_function(rank := ...)` or `variant_rule(variant := ...)`",
        ),
        Purpose::Remainder => (
            format!(
                "the claim meets the equation of `{run}`, but so may a smaller value, and the answer is the least"
            ),
            "a lower bound needs a finite mean time and a claim that changes by bounded steps: see `optional_stopping`",
        ),
        Purpose::Condition => (
            format!("a rule for `{run}` needs `{formula}`, which was not proved"),
            "prove that in a `have`, for every state of the loop",
        ),
    };
    problem.notes.push(note);
    problem.notes.extend(breaking_state(script, &mut printer, obstacle));
    problem.guidance.help = vec![format!("help: {help}")];
    problem
}

/// The sample with the smallest numbers that meets the assumptions and not the formula, in words.
fn breaking_state(
    script: &Script<'_>,
    printer: &mut Printer<'_>,
    obstacle: &Obstacle,
) -> Option<String> {
    let (logic, formula) = (script.logic, obstacle.formula);
    let (samples, mut given) =
        (Samples::new(script.theory, script.place), obstacle.assumptions.clone());
    let mut variables = logic.free_variables(obstacle.run);
    variables.extend(
        logic.free_variables(formula).into_iter().filter(|&x| !logic.occurs(x, obstacle.run)),
    );
    given.retain(|&fact| logic.free_variables(fact).iter().all(|x| variables.contains(x)));
    let given = logic.and(&given).ok().filter(|_| logic.is_comparison(formula))?;
    let sides = logic.arguments(formula);
    let mut breaking = Vec::new();
    for round in 0..ROUNDS {
        let columns = Vec::from_iter(
            variables.iter().chain(sides.iter()).map(|&term| samples.observe(term, round)),
        );
        for (at, seen) in
            samples.observe(given, round).iter().zip(&*samples.observe(formula, round)).enumerate()
        {
            if seen == (&Observation::Truth(true), &Observation::Truth(false)) {
                breaking.push(Vec::from_iter(columns.iter().map(|column| match &column[at] {
                    Observation::Number(number) => Some(number.to_string()),
                    Observation::Truth(truth) => Some(truth.to_string()),
                    _ => None,
                })));
            }
        }
    }
    let values = breaking
        .into_iter()
        .min_by_key(|it| (it.iter().flatten().map(String::len).sum::<usize>(), it.clone()))?;
    let named = variables
        .iter()
        .zip(&values)
        .filter_map(|(&x, value)| Some(format!("{} = {}", printer.show(x), value.as_ref()?)));
    let state = Some(named.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty());
    let place = state
        .map_or("that is false".to_owned(), |state| format!("that is false in the state {state}"));
    Some(match &values[variables.len()..] {
        [Some(left), Some(right)] => format!("{place}, where it compares {left} with {right}"),
        _ => place,
    })
}
