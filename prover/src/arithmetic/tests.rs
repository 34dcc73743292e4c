use super::algebra::ratio;
use super::simplex::{Bound, Conflict, Side, Simplex, Value};
use super::{Fact, Linear, Source};
use crate::logic::Logic;
use crate::testing::{plenty, seeds};
use excert_kernel::{Op, Rational, Term, Type};
use fastrand::Rng;

const UNKNOWNS: usize = 3;

/// `weights . x >= least`, where an infinitesimal in `least` makes it strict.
#[derive(Clone, Debug)]
struct Inequality {
    weights: Vec<Rational>,
    least: Value,
}

fn random_system(rng: &mut Rng, strict: bool) -> Vec<Inequality> {
    let count = rng.usize(2..9);
    let inequality = |_| Inequality {
        weights: (0..UNKNOWNS).map(|_| rng.i64(-2..3).into()).collect(),
        least: Value(rng.i64(-4..3).into(), i64::from(strict && rng.bool()).into()),
    };
    (0..count).map(inequality).collect()
}

/// Fourier-Motzkin elimination of the first unknowns, with every resolvent kept.
fn eliminate(mut system: Vec<Inequality>, count: usize) -> Vec<Inequality> {
    for x in 0..count {
        let with_sign = |sign| system.iter().filter(move |one| one.weights[x].sign() == sign);
        let mut next: Vec<_> = with_sign(std::cmp::Ordering::Equal).cloned().collect();
        for lower in with_sign(std::cmp::Ordering::Greater) {
            for upper in with_sign(std::cmp::Ordering::Less) {
                let scale = ratio(&lower.weights[x], &-&upper.weights[x]);
                let pairs = lower.weights.iter().zip(&upper.weights);
                let weights = pairs.map(|(a, b)| a + &(&scale * b)).collect();
                next.push(Inequality { weights, least: lower.least.plus(&scale, &upper.least) });
            }
        }
        system = next;
    }
    system
}

fn is_feasible(system: &[Inequality]) -> bool {
    eliminate(system.to_vec(), UNKNOWNS).iter().all(|constant| constant.least <= Value::ZERO)
}

/// Asserts the inequalities one at a time, every other one as an upper bound on its negation.
fn solve(system: &[Inequality]) -> Result<Simplex<usize>, Conflict<usize>> {
    let (mut simplex, fuel) = (Simplex::default(), &plenty());
    (0..UNKNOWNS).for_each(|x| assert_eq!(simplex.add_variable(Value::ZERO), x));
    for (reason, Inequality { weights, least }) in system.iter().enumerate() {
        let side = [Side::Lower, Side::Upper][reason % 2];
        let weights: Vec<_> = weights.iter().map(|weight| weight * &side.inwards()).collect();
        let sum = simplex.add_sum(weights.iter().enumerate(), fuel).unwrap();
        let bound = Bound { value: Value::ZERO.plus(&side.inwards(), least), reason };
        let at_once = simplex.assert_bound(sum, side, bound, fuel).unwrap();
        at_once.or_else(|| simplex.check(fuel).unwrap()).map_or(Ok(()), Err)?;
    }
    Ok(simplex)
}

fn value_of(weights: &[Rational], simplex: &Simplex<usize>) -> Value {
    weights
        .iter()
        .enumerate()
        .fold(Value::ZERO, |sum, (x, weight)| sum.plus(weight, simplex.value(x)))
}

fn is_solution(system: &[Inequality], simplex: &Simplex<usize>) -> bool {
    system.iter().all(|one| value_of(&one.weights, simplex) >= one.least)
}

#[test]
fn the_simplex_agrees_with_fourier_motzkin_and_gives_a_solution_or_farkas_multipliers() {
    let mut counts = [0, 0];
    for mut rng in seeds(1_000) {
        let system = random_system(&mut rng, true);
        let answer = solve(&system);
        assert_eq!(answer.is_ok(), is_feasible(&system), "{system:?}");
        counts[usize::from(answer.is_ok())] += 1;
        let Err(conflict) = answer.map(|simplex| assert!(is_solution(&system, &simplex))) else {
            continue;
        };
        let (mut weights, mut least) = (vec![Rational::ZERO; UNKNOWNS], Value::ZERO);
        for (multiplier, bound) in conflict {
            assert!(multiplier.sign().is_gt());
            let used = &system[bound.reason];
            weights
                .iter_mut()
                .zip(&used.weights)
                .for_each(|(sum, w)| *sum = &*sum + &(&multiplier * w));
            least = least.plus(&multiplier, &used.least);
        }
        assert!(weights.iter().all(Rational::is_zero) && least > Value::ZERO, "{system:?}");
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn the_least_value_is_the_one_that_elimination_gives() {
    let mut counts = [0, 0];
    for mut rng in seeds(1_000) {
        let system = random_system(&mut rng, false);
        let Ok(mut simplex) = solve(&system) else { continue };
        // The objective is a sum, or else an unknown itself, which may not be basic.
        let (mut weights, mut objective) = (vec![Rational::ONE, Rational::ZERO, Rational::ZERO], 0);
        if rng.bool() {
            weights.fill_with(|| rng.i64(-2..3).into());
            objective = simplex.add_sum(weights.iter().enumerate(), &plenty()).unwrap();
        }
        let least = simplex.minimise(objective, &plenty()).unwrap();

        // A further unknown is at least the objective. Its lower bounds are all that is left.
        let mut wider = system.clone();
        wider.iter_mut().for_each(|one| one.weights.push(Rational::ZERO));
        let above = weights.iter().map(|weight| -weight).chain([Rational::ONE]).collect();
        wider.push(Inequality { weights: above, least: Value::ZERO });
        let bounds = eliminate(wider, UNKNOWNS).into_iter().filter_map(|one| {
            Some(Value::ZERO.plus(&one.weights[UNKNOWNS].inverse()?, &one.least))
        });
        assert_eq!(least, bounds.max(), "{weights:?} under {system:?}");
        assert!(is_solution(&system, &simplex));
        assert!(least.iter().all(|least| *least == value_of(&weights, &simplex)));
        counts[usize::from(least.is_some())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn the_kernel_accepts_each_conflict_of_facts() {
    let (logic, fuel, mut conflicts) = (&Logic::default(), &plenty(), 0);
    let unknowns: Vec<_> = (0..UNKNOWNS).map(|_| logic.fresh(Type::REAL).unwrap()).collect();
    let comparison = |Inequality { weights, least }: &Inequality| {
        let multiple = |(weight, &x): (&Rational, &Term)| {
            logic.build(Op::Multiply, &[logic.real(weight.clone()).unwrap(), x]).unwrap()
        };
        let sum =
            logic.build(Op::Add, &Vec::from_iter(weights.iter().zip(&unknowns).map(multiple)));
        let op = if least.1.is_zero() { Op::AtMost } else { Op::Less };
        logic.build(op, &[logic.real(least.0.clone()).unwrap(), sum.unwrap()]).unwrap()
    };
    for mut rng in seeds(500) {
        let (system, mut linear) = (random_system(&mut rng, true), Linear::new(logic, fuel));
        let mut facts =
            system.iter().map(|one| Fact::supposed(logic, comparison(one), true).unwrap());
        let at_once = facts.find_map(|fact| linear.assert(&fact).unwrap());
        let conflict = at_once.or_else(|| linear.check().unwrap());
        assert_eq!(conflict.is_none(), is_feasible(&system), "{system:?}");
        let Some(absurd) = conflict else { continue };
        let proof = absurd.certify(logic, &mut |source| match *source {
            Source::Supposed(comparison, true) => logic.assume(comparison),
            _ => panic!("only the inequalities were given"),
        });
        assert_eq!(logic.claim(proof.unwrap()), Term::FALSE);
        conflicts += 1;
    }
    assert!(conflicts > 50);
}
