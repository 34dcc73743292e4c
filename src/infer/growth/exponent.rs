//! Finds the order of a recurrence as Akra and Bazzi do: by the weight of its parts at an exponent
//! `p`, which is the sum of `count * share^p`. The weight falls as `p` rises.

use super::numbers::{HIGHEST, Order, halvings, log_above, power_bounds, raised, whole};
use super::page::{Page, by};
use super::recurrence::{Part, Toll};
use crate::infer::algebra::{Q, integer};
use crate::infer::{Refusal, Solved};
use num_traits::{One, Zero};

/// The largest denominator that is tried for an exponent.
const FINEST: i64 = 6;

pub(super) struct Exponent {
    pub text: String,
    pub rational: Option<Q>,
    /// A whole number that is at least the exponent.
    pub degree: i64,
    /// For each part, bounds on its share to this power.
    pub weights: Vec<[Q; 2]>,
}

/// Where the cost lies, as in the three cases of the master theorem.
pub(super) enum Regime {
    /// In the first call.
    Root,
    /// Evenly in all levels.
    Levels,
    /// In the smallest calls. The toll is below a power at which the parts weigh more than 1, once
    /// its logarithms are traded for a power at this price.
    Leaves(Option<(Exponent, Q)>),
}

impl Exponent {
    fn of(power: Q, parts: &[Part]) -> Self {
        let weights = parts.iter().map(|part| power_bounds(&part.share, &power)).collect();
        Self { text: power.to_string(), degree: whole(&power), rational: Some(power), weights }
    }

    /// Bounds on the weight of all the parts.
    pub fn weight(&self, parts: &[Part]) -> [Q; 2] {
        [0, 1].map(|side| parts.iter().zip(&self.weights).map(|(p, w)| &p.count * &w[side]).sum())
    }

    fn is_critical(&self, parts: &[Part]) -> bool {
        self.weight(parts).iter().all(Q::is_one)
    }

    /// The facts about the weights, each with the laws that give it.
    fn facts(&self, page: &Page, parts: &[Part]) -> Vec<(String, Vec<String>)> {
        let fact = |(part, [least, most]): (&Part, &[Q; 2])| {
            let (share, p) = (&part.share, &self.text);
            let power = page.shipped("reals", "pow", &[share, p]);
            let Some(exponent) = &self.rational else {
                let law = [&most.recip() as _, &share.recip() as _, p as _, &self.degree as _];
                let laws = vec![page.law("critical_exponent", &law), "log2_base".into()];
                return (format!("0 <= {p} <= {} && {power} = {most}", self.degree), laws);
            };
            let law = |w: &Q| match exponent.is_integer() {
                true => page.shipped("reals", "pow_whole", &[share, p]),
                false => page.law("pow_fraction", &[share, exponent.numer(), exponent.denom(), w]),
            };
            let claim = match least == most {
                true => format!("{power} = {most}"),
                false => format!("{least} <= {power} <= {most}"),
            };
            (claim, vec![law(least), law(most)])
        };
        parts.iter().zip(&self.weights).map(fact).collect()
    }
}

pub(super) fn find(page: &Page, parts: &[Part], toll: &Toll) -> Solved<(Exponent, Regime)> {
    let Order { power, logs } = &toll.order;
    let of_toll = Exponent::of(power.clone(), parts);
    let [least, most] = of_toll.weight(parts);
    if toll.most.is_zero() {
        if most < Q::one() {
            return Err(Refusal::because("it has no toll, and its values tend to 0"));
        }
        return Ok((critical(page, parts)?, Regime::Leaves(None)));
    } else if most < Q::one() {
        return Ok((of_toll, Regime::Root));
    } else if least.is_one() && most.is_one() {
        return Ok((of_toll, Regime::Levels));
    }
    let mut traded = (0..7)
        .map(|doublings| integer(1 << doublings))
        .map(|price| (Exponent::of(power + integer(*logs) / &price, parts), price));
    let below = traded.find(|(exponent, _)| exponent.weight(parts)[0] > Q::one());
    let why = "its toll is too near the order of its parts to tell which is greater";
    let below = below.ok_or_else(|| Refusal::because(why))?;
    Ok((critical(page, parts)?, Regime::Leaves(Some(below))))
}

/// The exponent at which the parts weigh 1, given that it is not negative.
fn critical(page: &Page, parts: &[Part]) -> Solved<Exponent> {
    let whole_ones = (0..=HIGHEST).map(|power| Exponent::of(integer(power), parts));
    let Some(above) = whole_ones.into_iter().find(|p| p.weight(parts)[1] <= Q::one()) else {
        return Err(Refusal::because(&format!("its exponent is above {HIGHEST}")));
    };
    let fractions = (1..=FINEST).flat_map(|j| (0..j).map(move |i| integer(i) / integer(j)));
    let powers = fractions.map(|less| integer(above.degree) - less).filter(|p| *p >= Q::zero());
    if let Some(found) = powers.map(|p| Exponent::of(p, parts)).find(|p| p.is_critical(parts)) {
        return Ok(found);
    }
    if parts.iter().any(|part| part.share != parts[0].share) {
        let terms = parts.iter().map(|p| super::scaled(&p.count, &format!("({})^p", p.share)));
        let equation = terms.collect::<Vec<_>>().join(" + ");
        let why = format!(
            "it grows with the power p for which {equation} = 1, and no formula for p was found"
        );
        return Err(Refusal::because(&why));
    }
    let (count, ratio) = (parts.iter().map(|part| &part.count).sum::<Q>(), parts[0].share.recip());
    let log2 = |x: &Q| page.shipped("prelude", "log2", &[x]);
    let halves = log_above(&integer(2), &ratio);
    let text = match (halves, raised(&integer(2), halves) == ratio) {
        (1, true) => log2(&count),
        _ => format!("{} / {}", log2(&count), log2(&ratio)),
    };
    let weights = parts.iter().map(|_| [count.recip(), count.recip()]).collect();
    Ok(Exponent { text, rational: None, degree: above.degree, weights })
}

/// Writes the lemma with the numerical facts that the inductions need, and gives its name.
pub(super) fn state(page: &mut Page, parts: &[Part], p: &Exponent, regime: &Regime) -> String {
    let mut facts = p.facts(page, parts);
    match regime {
        Regime::Leaves(Some((lower, _))) => facts.extend(lower.facts(page, parts)),
        Regime::Levels => facts.extend(parts.iter().map(|Part { share, .. }| {
            let [least, most] = halvings(share);
            let law = |d: &Q| page.law("log2_fraction", &[share, d.numer(), d.denom()]);
            let loss = format!("-{}", page.shipped("prelude", "log2", &[share]));
            let claim = match least == most {
                true => format!("{loss} = {most}"),
                false => format!("{least} <= {loss} <= {most}"),
            };
            (claim, vec![law(&least), law(&most)])
        })),
        _ => {}
    }
    facts.sort();
    facts.dedup();
    let (claims, laws): (Vec<_>, Vec<_>) = facts.into_iter().unzip();
    let (name, claim, proof) = (page.name("weights"), claims.join(" && "), by(laws.concat()));
    page.theorems.push(format!("-- What the parts weigh.\nlemma {name} shows {claim} {proof}"));
    name
}
