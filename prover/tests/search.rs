//! The whole search, against evaluation at every point of a small range.

use excert_kernel::{Op, Term, Type};
use excert_prover::budget::SEARCH_STEPS;
use excert_prover::trace::{Counters, Event};
use excert_prover::{
    Failure, Hints, Known, Library, Limit, Logic, Module, Outcome, Problem, Scope,
};
use fastrand::Rng;

const RANGE: std::ops::RangeInclusive<i64> = -2..=2;

/// One generator for each round: `usual` of them, times `EXCERT_TEST_SCALE` if that is set.
fn seeds(usual: u64) -> impl Iterator<Item = Rng> {
    let scale = std::env::var("EXCERT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..usual * scale).map(Rng::with_seed)
}

fn number(logic: &Logic, rng: &mut Rng, unknowns: &[Term], depth: usize) -> Term {
    let part = |rng: &mut Rng| number(logic, rng, unknowns, depth - 1);
    match rng.usize(..if depth == 0 { 3 } else { 7 }) {
        0 => logic.int(rng.i64(RANGE)),
        1 | 2 => Ok(unknowns[rng.usize(..unknowns.len())]),
        3 => logic.build(Op::Add, &[part(rng), part(rng)]),
        4 => logic.build(Op::Max, &[part(rng), part(rng)]),
        5 => logic.build(Op::Abs, &[part(rng)]),
        _ => logic.build(Op::Remainder, &[part(rng), logic.int(2).unwrap()]),
    }
    .unwrap()
}

fn formula(logic: &Logic, rng: &mut Rng, unknowns: &[Term], depth: usize) -> Term {
    let op = match depth {
        0 => [Op::Less, Op::AtMost, Op::Equal][rng.usize(..3)],
        _ => [Op::Or, Op::Or, Op::Implies, Op::Implies, Op::And, Op::Equal][rng.usize(..6)],
    };
    let sides = [(); 2].map(|()| match depth {
        0 => number(logic, rng, unknowns, 2),
        _ => formula(logic, rng, unknowns, depth - 1),
    });
    logic.build(op, &sides).unwrap()
}

fn evaluate(logic: &Logic, term: Term, point: &[i64]) -> i64 {
    let parts = Vec::from_iter(logic.arguments(term).iter().map(|&x| evaluate(logic, x, point)));
    match (logic.op(term), &parts[..]) {
        (Op::Variable(index), _) => point[index as usize],
        (Op::Add, [a, b]) => a + b,
        (Op::Max | Op::Or, [a, b]) => *a.max(b),
        (Op::And, [a, b]) => *a.min(b),
        (Op::Abs, [a]) => a.abs(),
        (Op::Remainder, [a, b]) => a.rem_euclid(*b),
        (Op::Less, [a, b]) => (a < b).into(),
        (Op::AtMost | Op::Implies, [a, b]) => (a <= b).into(),
        (Op::Equal, [a, b]) => (a == b).into(),
        _ => logic.value(term).unwrap().to_i64().unwrap(),
    }
}

/// Searches for a random goal about two integers in `RANGE`. Says too whether it is true there.
fn search(mut rng: Rng, traced: bool, steps: usize) -> (Outcome, bool) {
    let logic = &Logic::default();
    let unknowns = [(); 2].map(|()| logic.fresh(Type::INT).unwrap());
    let goal = formula(logic, &mut rng, &unknowns, 2);
    let [low, high] = [RANGE.start(), RANGE.end()].map(|&end| logic.int(end).unwrap());
    let bounds = unknowns.iter().flat_map(|&x| [[low, x], [x, high]]);
    let bounds =
        bounds.map(|sides| logic.assume(logic.build(Op::AtMost, &sides).unwrap()).unwrap());
    let known = &Vec::from_iter(bounds.map(|theorem| Known { theorem, prominent: true }));
    let (library, hints) = (&Library::default(), &Hints::default());
    let scope = Scope { module: Module::PRELUDE, imports: &[] };
    let outcome =
        Problem { logic, library, scope, hints, known, goal, traced, observer: &|_, _| {} }
            .solve(steps);
    assert!(outcome.result.iter().all(|success| logic.claim(success.theorem) == goal));
    let mut points = RANGE.flat_map(|x| RANGE.map(move |y| [x, y]));
    (outcome, points.all(|point| evaluate(logic, goal, &point) == 1))
}

#[test]
fn a_goal_about_small_integers_is_proved_just_when_it_holds_at_every_point() {
    let mut counts = [0, 0];
    for (round, rng) in seeds(600).enumerate() {
        let (outcome, is_true) = search(rng, false, SEARCH_STEPS);
        assert_eq!(outcome.result.is_ok(), is_true, "round {round}");
        counts[usize::from(is_true)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 60), "{counts:?}");
}

#[test]
fn a_trace_changes_nothing_and_its_moves_add_up_to_the_whole() {
    for rng in seeds(100) {
        let [plain, traced] =
            [false, true].map(|traced| search(rng.clone(), traced, SEARCH_STEPS).0);
        assert_eq!(plain.work, traced.work);
        let (trace, mut total) = (traced.trace.unwrap(), Counters::default());
        trace.moves.iter().for_each(|(_, tally)| total += tally.work);
        assert_eq!(total, plain.work);
        let cases = trace.events.iter().filter(|(_, event)| matches!(event, Event::Case(..)));
        assert_eq!(cases.count(), total.splits);
    }
}

#[test]
fn a_search_stops_at_its_steps() {
    for rng in seeds(50) {
        let steps = search(rng.clone(), false, SEARCH_STEPS).0.work.steps / 2;
        let (outcome, _) = search(rng, false, steps);
        assert!(
            matches!(outcome.result, Err(Failure::Open(open)) if open.spent == Some(Limit::Steps))
        );
        assert_eq!(outcome.work.steps, steps);
    }
}
