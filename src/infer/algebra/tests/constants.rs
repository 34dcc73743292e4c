//! Constants with parameters and roots.

use super::*;
use fastrand::Rng;
use num_traits::{One, Zero};

fn root(number: i64) -> Scalar {
    integer(number).square_root().unwrap()
}

fn random_constant(rng: &mut Rng, atoms: &[Scalar]) -> Scalar {
    let mut linear =
        || rng.choice(atoms).unwrap() * integer(rng.i64(1..=2)) + integer(rng.i64(-1..=2));
    linear() * linear() / linear()
}

#[test]
fn equal_constants_are_written_alike() {
    let (mut rng, [a, b]) = (Rng::with_seed(4), [0, 1].map(Scalar::symbol));
    for _ in 0..10 {
        let atoms = [a.clone(), b.clone(), root(rng.i64(2..=3)), root(6)];
        let [x, y, z] = [(); 3].map(|()| random_constant(&mut rng, &atoms));
        assert_eq!((&x + &y) * &z, &z * &x + &y * &z);
        assert_eq!((&x - &y + &y) / &x, Scalar::one());
        assert!((&x * &y / &y - x).is_zero());
    }
}

#[test]
fn planted_symbolic_roots_are_found() {
    let (mut rng, atoms) = (Rng::with_seed(5), [0, 1].map(Scalar::symbol));
    for _ in 0..30 {
        let planted =
            [random_constant(&mut rng, &atoms), &atoms[0] - integer(rng.i64(-2..=2)), integer(3)];
        let factors = planted.iter().map(|root| Polynomial::variable_plus(-root));
        let found = factors.fold(Polynomial::one(), |all, factor| &all * &factor).roots();
        assert!(planted.iter().all(|root| found.contains(root)), "{planted:?}");
    }
}

#[test]
fn texts_of_constants() {
    let ([a, b], one) = ([0, 1].map(Scalar::symbol), Scalar::one());
    assert_eq!((integer(2) / (root(5) - &one)).text(&names()), "(1 + sqrt(5)) / 2");
    assert_eq!((root(12) * &a).text(&names()), "2 * a * sqrt(3)");
    assert_eq!(
        (&a / ((&a - &one).power(2) * (&a - &b))).text(&names()),
        "a / ((1 - a)^2 * (a - b))"
    );
    assert_eq!((&a - &a * &a).text(&names()), "a * (1 - a)");
    assert_eq!(integer(-4).square_root(), None);
    assert_eq!(a.square_root(), None);
}

#[test]
fn work_on_constants_is_counted() {
    let sum: Scalar = (0..MOST_SYMBOLS).map(Scalar::symbol).sum();
    assert!(within_budget(|| sum.power(3)).is_some());
    assert!(within_budget(|| sum.power(60)).is_none());
}
