//! Everything that stands in for a definition or a library is compared with it on seeded input.

use super::File;
use crate::elaborate::tree::DefId;
use crate::evaluate::machine::Machine;
use crate::evaluate::random::{Generator, Style};
use crate::evaluate::stop::Meter;
use crate::evaluate::value::Value;
use crate::evaluate::{Evaluated, code::Compiler};
use crate::monad::merging::Merging;
use crate::monad::{BigRational, Dist, Error, Outcome};
use crate::testing::rounds;
use excert_kernel::Rational;
use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::Zero;

fn number(top: i64, bottom: i64) -> BigRational {
    BigRational::new(top.into(), bottom.into())
}

/// The value of an expression by the definitions alone.
pub(super) fn by_definition(file: &mut File, text: &str) -> String {
    let read = file.0.expression(file.0.roots[0], text).unwrap();
    let mut machine = Machine::new(&file.0.program);
    machine.library.natives.fill(None);
    machine.reset(file.0.roots[0], read.locals.len());
    machine.meter.allow(u64::MAX);
    let code = Compiler::outermost(&file.0.program, &read.locals).compile(&read.expr);
    machine.run(&code).and_then(|value| machine.print(&value)).unwrap()
}

/// A random distribution, in the language and in Rust.
fn random_dist(rng: &mut Rng, depth: u32) -> (String, Dist<i64>) {
    if depth == 0 {
        let value = rng.i64(-1..=2);
        return match rng.u32(0..10) {
            0 => ("fMap(DEmpty, x => x + 0)".into(), Dist::empty()),
            _ => (format!("dunit({value})"), Dist::unit(value)),
        };
    }
    let ((a, first), (b, second)) = (random_dist(rng, depth - 1), random_dist(rng, depth - 1));
    let (p, k) = (number(rng.i64(0..=4), 4), rng.i64(0..=3));
    let shifted = |by: i64| second.clone().map(|y| (by + y).rem_euclid(3));
    match rng.u32(0..8) {
        0 => (format!("tick({p}, {a})"), first.tick(&p).unwrap()),
        1 => (format!("pMap(2/3, {a})"), first.p_map(&number(2, 3)).unwrap()),
        2 => (format!("append({a}, {b})"), first.append(second)),
        3 => (format!("coin({p}, {a}, {b})"), Dist::coin(&p, first, second).unwrap()),
        4 => (format!("combine({a}, {b}, (x, y) => x - y)"), first.combine(&second, |x, y| x - y)),
        5 => (format!("bind({a}, x => fMap({b}, y => (x + y) mod 3))"), first.bind(shifted)),
        _ => (
            format!("uniform(0, {k}, x => tick(x, fMap({b}, y => (x + y) mod 3)))"),
            Dist::uniform(0, k, |x| shifted(x).tick(&number(x, 1)).unwrap()).unwrap(),
        ),
    }
}

fn written<T: std::fmt::Display>(dist: &Dist<T>) -> String {
    dist.outcomes().iter().rfold("DEmpty".into(), |rest, Outcome { cost, value, probability }| {
        format!("DSome(Outcome({cost}, {value}, {probability}), {rest})")
    })
}

#[test]
fn the_rust_monad_and_merging_agree_with_the_definitions() {
    super::on_deep_stack(|| {
        let (mut file, mut rng) = (File::new("import monad"), Rng::with_seed(1));
        let mut large = 0;
        for _ in 0..rounds(100) {
            let (text, dist) = random_dist(&mut rng, 4);
            if dist.outcomes().len() > 200 {
                continue;
            }
            large += usize::from(dist.outcomes().len() > 20);
            let support: Vec<_> = dist.support().collect();
            for (question, expected) in [
                ("(d, costOf(d))", format!("({}, {})", written(&dist), written(&dist.cost_of()))),
                (
                    "(probMass(d), expectCost(d))",
                    format!("({}, {})", dist.prob_mass(), dist.expect_cost()),
                ),
                ("expectVal(d, x => x * x / 3)", dist.expect_val(|x| number(x * x, 3)).to_string()),
                ("probOf(1, d)", dist.prob_of(&1).to_string()),
                ("probOf(1, costOf(d))", dist.cost_of().prob_of(&number(1, 1)).to_string()),
                (
                    "(always(d, x => x >= 0), proper(d))",
                    format!("({}, {})", dist.always(|x| *x >= 0), dist.is_proper()),
                ),
                ("support(d)", format!("{support:?}")),
            ] {
                let text = format!("let d := {text} in {question}");
                assert_eq!(by_definition(&mut file, &text), expected, "{text}");
                assert_eq!(file.evaluate(&text).unwrap(), Evaluated::Value(expected), "{text}");
            }
        }
        assert!(large >= 10, "too few distributions are large enough to merge: {large}");
    });
}

#[test]
fn the_rust_monad_refuses_misuse() {
    let unit = || Dist::unit(0);
    assert_eq!(unit().tick(&number(-1, 2)), Err(Error::NegativeCost(number(-1, 2))));
    assert_eq!(unit().p_map(&number(0, 1)), Err(Error::NotPositive(number(0, 1))));
    for bias in [number(-1, 2), number(3, 2)] {
        assert_eq!(Dist::coin(&bias, unit(), unit()), Err(Error::NotAProbability(bias)));
    }
    assert_eq!(Dist::uniform(1, 0, Dist::unit), Err(Error::EmptyRange(1, 0)));
    let outcome = |cost, p| Outcome { cost: number(cost, 1), value: 0, probability: number(p, 1) };
    assert_eq!(Dist::new(vec![outcome(0, 1)]), Ok(Dist::unit(0)));
    assert_eq!(Dist::new(vec![outcome(-1, 1)]), Err(Error::NegativeCost(number(-1, 1))));
    assert_eq!(Dist::new(vec![outcome(0, 0)]), Err(Error::NotPositive(number(0, 1))));
}

#[test]
fn each_fast_path_agrees_with_its_definition() {
    let file = File::new("import monad");
    let program = &file.0.program;
    let (mut fast, mut slow) = (Machine::new(program), Machine::new(program));
    slow.library.natives.fill(None);
    let mut ids: Vec<_> = (0..program.defs.len()).map(DefId).collect();
    ids.retain(|id| fast.library.native(*id).is_some());
    assert_eq!(ids.len(), 20, "a shipped definition has lost its fast path");
    let mut rng = Rng::with_seed(2);
    for id in ids {
        let (def, mut defined) = (&program.defs[id.0], 0);
        for round in 0..rounds(200) {
            let mut meter = Meter::default();
            meter.allow(u64::MAX);
            let args = def.params.iter().map(|param| {
                let style = Style::random(&mut rng, round as u32 % 5, 3);
                Generator::new(program, &mut meter, &mut rng, style).value(&def.locals[param.0].ty)
            });
            let args: Vec<Value> = args.collect::<Result<_, _>>().unwrap();
            let [fast, slow] = [&mut fast, &mut slow].map(|machine| {
                machine.reset(file.0.roots[0], 0);
                machine.merging = Merging::Never;
                machine.meter.allow(u64::MAX);
                machine.stack.extend(args.iter().cloned());
                machine.call_with_frame(id, 0).and_then(|value| machine.print(&value)).ok()
            });
            assert_eq!(fast, slow, "{}", def.header.name);
            defined += usize::from(fast.is_some());
        }
        assert!(defined >= 20, "{} was seldom defined", def.header.name);
    }
}

#[test]
fn a_users_definition_gets_no_fast_path() {
    let mut file = File::new("def length(l: List<a>): Int := 7");
    assert_eq!(file.value("length([1])"), "7");
}

#[test]
fn arithmetic_agrees_with_num_rational() {
    let (mut meter, mut rng) = (Meter::default(), Rng::with_seed(3));
    meter.allow(u64::MAX);
    let mut whole = |least: i64| -> BigInt {
        let factors = [least, 2, 3, 6, 1 << 31, i64::MAX, i64::MIN, -1_000_003, 999_999_999_989];
        (0..rng.u32(0..5)).map(|_| BigInt::from(factors[rng.usize(..factors.len())])).product()
    };
    for _ in 0..rounds(5000) {
        let [x, y] = [(); 2].map(|()| BigRational::new(whole(0), whole(1)));
        let (a, b) = (Rational::from(x.clone()), Rational::from(y.clone()));
        // Comparing the parts shows that a result is in lowest terms too.
        let parts = |result: Rational| result.to_big().into_raw();
        assert_eq!(parts(meter.add(&a, &b).unwrap()), (&x + &y).into_raw());
        assert_eq!(parts(meter.subtract(&a, &b).unwrap()), (&x - &y).into_raw());
        assert_eq!(parts(meter.multiply(&a, &b).unwrap()), (&x * &y).into_raw());
        assert_eq!(meter.compare(&a, &b).unwrap(), x.cmp(&y));
        let quotient = (!y.is_zero()).then(|| (&x / &y).into_raw());
        assert_eq!(meter.divide(&a, &b).ok().map(parts), quotient);
    }
}

#[test]
fn bounds_on_logarithms_enclose_them() {
    // `l <= 2^p * log2(n) < l + 2` says that `n^(2^p)` has `l + 1` or `l + 2` binary digits.
    for whole in (1..200).chain([255, 256, 257, 1_000_003, i64::MAX]).map(BigInt::from) {
        for precision in [0, 1, 5, 9] {
            let low = crate::evaluate::logs::scaled_log2(&whole, precision);
            let digits = BigInt::from(whole.pow(1 << precision).bits());
            assert!(digits == &low + 1 || digits == &low + 2, "{whole} at {precision}");
        }
    }
}
