//! `List` against slices, on both sides of the length at which it moves to the heap.

use crate::theory::Theory;
use excert_kernel::{List, Op, Polynomial, Rational, Rule, Term, Type};
use std::hash::{BuildHasher, RandomState};

#[test]
fn a_list_reads_compares_and_hashes_as_its_slice() {
    let samples: Vec<Vec<u8>> = (0..9)
        .flat_map(|length| [vec![0; length], vec![1; length], (0..9).take(length).collect()])
        .collect();
    let hasher = RandomState::new();
    for a in &samples {
        let list = List::from(&a[..]);
        assert_eq!(*list.clone(), *a);
        assert_eq!(hasher.hash_one(&list), hasher.hash_one(&a[..]));
        assert_eq!(format!("{list:?}"), format!("{a:?}"));
        for b in &samples {
            let other = b.iter().copied().collect();
            assert_eq!((list == other, list.partial_cmp(&other)), (a == b, a.partial_cmp(b)));
        }
    }
}

#[test]
fn a_monomial_of_any_length_is_sorted() {
    let t = Theory::new();
    for length in 0..9 {
        let factors: Vec<_> =
            (0..length).map(|i| t.variable(900 + i, Type::INT).unwrap()).collect();
        let reversed: Vec<_> = factors.iter().rev().copied().collect();
        assert_eq!(*Polynomial::monomial(Rational::ONE, &reversed).parts()[0].0, factors);
    }
}

#[test]
fn a_theorem_keeps_each_hypothesis_of_each_premise_once() {
    let t = Theory::new();
    let formulas: Vec<_> = (0..8).map(|i| t.variable(900 + i, Type::BOOL).unwrap()).collect();
    let chosen = |bits: u32| -> Vec<Term> {
        (0..8).filter(|place| bits >> place & 1 == 1).map(|place| formulas[place]).collect()
    };
    let assuming = |bits| {
        let premises = chosen(bits).into_iter().map(|p| t.infer(Rule::Assume(p)).unwrap());
        let goal = t.build(Op::And, &chosen(bits)).unwrap();
        t.infer(Rule::Propagate(premises.rev().collect(), goal)).unwrap()
    };
    let theorems: Vec<_> = (0..256).map(assuming).collect();
    for (a, b) in (0..256).flat_map(|a| (0..256).step_by(7).map(move |b| (a, b))) {
        let premises = [a, b, 0b1001, a].map(|bits| theorems[bits as usize]);
        let theorem = t.infer(Rule::Propagate(premises.to_vec(), Term::TRUE)).unwrap();
        assert_eq!(*t.hypotheses(theorem).unwrap(), chosen(a | b | 0b1001));
    }
}
