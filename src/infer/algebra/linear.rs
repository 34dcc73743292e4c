//! Exact linear algebra.

use super::{Polynomial, Scalar};
use num_traits::{One, Zero};
use std::collections::BTreeMap;

/// A basis of the weights under which the vectors, held as polynomials, add up to zero.
/// Each relation ends with weight 1, at a vector that depends on those before it.
pub(super) fn relations(vectors: Vec<Polynomial>) -> Vec<Vec<Scalar>> {
    let mut pivots = BTreeMap::<usize, (Polynomial, Polynomial)>::new();
    let mut relations = Vec::new();
    for (index, mut vector) in vectors.into_iter().enumerate() {
        let mut unit = vec![Scalar::zero(); index];
        unit.push(Scalar::one());
        let mut weights = Polynomial::new(unit);
        while !vector.is_zero()
            && let Some((pivot, pivot_weights)) = pivots.get(&vector.degree())
        {
            let factor = -vector.leading() / pivot.leading();
            vector = &vector + &pivot.scaled(&factor);
            weights = &weights + &pivot_weights.scaled(&factor);
        }
        if vector.is_zero() {
            relations.push(weights.coefficients().to_vec());
        } else {
            pivots.insert(vector.degree(), (vector, weights));
        }
    }
    relations
}
