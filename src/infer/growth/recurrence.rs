//! Sorts what was read into parts and a toll, and bounds the toll by its leading order.

use super::numbers::{Order, log_above, raised, whole};
use super::page::{Page, grouped, scaled};
use super::quantity::{Factor, Quantity};
use super::reading::{Reader, Unknown};
use crate::infer::algebra::{Q, integer};
use crate::infer::{Refusal, Solved};
use num_traits::{One, Signed, Zero};

/// The most first values that may be special, and the farthest shift of a part.
pub(super) const LATEST: i64 = 4_096;
/// A part keeps at most this many hundredths of the size, so that few stages reach any size.
const LARGEST_PERCENTAGE: i64 = 99;

/// `count` calls on `share * n` plus something between the two `shifts`.
pub(super) struct Part {
    pub count: Q,
    pub share: Q,
    pub shifts: [Q; 2],
    pub argument: Quantity,
}

impl Part {
    /// The least argument for `n`.
    pub fn least(&self, n: i64) -> i64 {
        whole(&(&self.share * integer(n) + &self.shifts[0]))
    }

    /// The greatest argument for `n`, in a definition that ends.
    pub fn most(&self, n: i64) -> i64 {
        whole(&(&self.share * integer(n) + &self.shifts[1]).floor()).min(n - 1)
    }
}

/// `count / (n + shift)` times a sum of calls.
pub(super) struct Average {
    pub count: Q,
    pub shift: i64,
    pub range: [Quantity; 2],
    pub term: Quantity,
    pub text: String,
}

pub(super) enum Calls {
    Parts(Vec<Part>),
    Average(Box<Average>),
}

/// What a call costs beside its parts: at most `most` times the order, and from `from` on at least
/// `least` times it. Both are 0 if there is no toll.
pub(super) struct Toll {
    pub order: Order,
    pub least: Q,
    pub most: Q,
    pub from: i64,
    pub hints: Vec<String>,
}

pub(super) fn calls(page: &Page, reader: &Reader, body: &Quantity) -> Solved<Calls> {
    let (mut parts, mut averages) = (Vec::new(), Vec::new());
    for ((factor, order), count) in &body.terms {
        let Factor::Unknown(place) = factor else { continue };
        let (unknown, text) = &reader.unknowns[*place];
        let refuse = |why| Err(Refusal::about(&page.at_n(text), why));
        let count = count.clone();
        match unknown {
            _ if count.is_negative() => return refuse("is subtracted"),
            Unknown::Call(argument) if *order == Order::power(0) => {
                let line = argument.line().filter(|(share, shifts)| {
                    share.is_positive()
                        && share * integer(100) <= integer(LARGEST_PERCENTAGE)
                        && shifts.iter().all(|shift| shift.abs() <= integer(LATEST))
                });
                let Some((share, shifts)) = line else {
                    return refuse("is not a call on a fixed fraction of the argument");
                };
                parts.push(Part { count, share, shifts, argument: argument.clone() });
            }
            Unknown::Call(_) => return refuse("has a factor that is not a number"),
            Unknown::Sum([low, high, term]) if *order == Order::power(-1) => {
                let (range, text) = ([low.clone(), high.clone()], text.clone());
                averages.push(Average {
                    count,
                    shift: reader.divisor_shift,
                    range,
                    term: term.clone(),
                    text,
                });
            }
            Unknown::Sum(_) => return refuse("is not divided by the argument, as an average is"),
            Unknown::Larger(_) => return refuse("is not settled by a large argument"),
        }
    }
    match (averages.pop(), parts.len() + averages.len()) {
        (None, 0) => Err(Refusal::because("for large arguments it does not call itself")),
        (None, _) if reader.divisor_shift != 0 => {
            Err(Refusal::because("it divides by a shifted argument"))
        }
        (None, _) => Ok(Calls::Parts(parts)),
        (Some(average), 0) => Ok(Calls::Average(Box::new(average))),
        _ => Err(Refusal::because("it has other calls beside an average")),
    }
}

impl Calls {
    /// Their sum, with `HOLE` for the parameter.
    pub fn text(&self, page: &Page) -> String {
        match self {
            Self::Parts(parts) => {
                let call = |part: &Part| scaled(&part.count, &page.value(&part.argument.text));
                parts.iter().map(call).collect::<Vec<_>>().join(" + ")
            }
            Self::Average(average) => {
                format!(
                    "{} / {}",
                    scaled(&average.count, &average.text),
                    grouped(&page.n, average.shift)
                )
            }
        }
    }
}

pub(super) fn toll(page: &Page, reader: &Reader, body: &Quantity, start: i64) -> Solved<Toll> {
    // The least and the greatest coefficient of each order.
    let mut terms = body.errors.clone();
    for ((_, order), c) in body.terms.iter().filter(|(key, _)| key.0 == Factor::One) {
        terms.entry(order.clone()).or_default().iter_mut().for_each(|bound| *bound += c);
    }
    terms.retain(|_, bounds| !bounds.iter().all(Q::is_zero));
    if terms.keys().any(|order| order.power.is_negative()) {
        return Err(Refusal::because("its toll has a negative power of the argument"));
    }
    let mut hints: Vec<_> = terms.keys().map(|order| page.spelling(order)).collect();
    let plain = terms.keys().filter(|_| reader.has_pow);
    hints.extend(plain.map(|o| page.law("powLog_plain", &[&page.n, &o.power, &o.logs])));
    let Some((order, [least, most])) = terms.pop_last() else {
        let (least, most) = (Q::zero(), Q::zero());
        return Ok(Toll { order: Order::power(0), least, most, from: start, hints });
    };
    if !least.is_positive() {
        return Err(Refusal::because("its toll is not positive for large arguments"));
    }
    // The size of the terms of one sign, as a multiple of the order, from 2^level on.
    let mut weigh = |level: i64, side: usize, is_cited: bool| {
        let mut total = Q::zero();
        for (lower, bounds) in &terms {
            let size = if side == 0 { -&bounds[0] } else { bounds[1].clone() };
            let (ratio, laws) = ratio(page, lower, &order, level);
            total += ratio * size.max(Q::zero());
            hints.extend(laws.into_iter().filter(|_| is_cited));
        }
        total
    };
    let first = log_above(&integer(2), &integer(start + 1)) - 1;
    let mut levels = first..=log_above(&integer(2), &integer(LATEST));
    let Some(level) =
        levels.find(|&level| weigh(level, 0, false) * integer(8) <= &least * integer(7))
    else {
        return Err(Refusal::because("the leading term of its toll takes over too late"));
    };
    let (least, most) = (least - weigh(level, 0, true), most + weigh(first, 1, true));
    Ok(Toll { order, least, most, from: start.max(1 << level), hints })
}

/// A bound on the ratio of a lower order to a higher one from `2^level` on, and the laws for it.
fn ratio(page: &Page, lower: &Order, higher: &Order, level: i64) -> (Q, Vec<String>) {
    let (mut lower, mut factor, mut laws) = (lower.clone(), Q::one(), Vec::new());
    if lower.logs > higher.logs {
        let price = (integer(2 * lower.logs) / (&higher.power - &lower.power)).ceil();
        laws.push(page.law("powLog_without_logs", &[&page.n, &lower.power, &lower.logs, &price]));
        laws.push(page.rises(&page.n, &page.n, &lower.power, lower.logs));
        factor = raised(&price, lower.logs);
        lower = Order { power: lower.power + integer(lower.logs) / price, logs: 0 };
    }
    let doublings = whole(&(integer(level) * (&higher.power - &lower.power)).floor());
    let (Order { power: q, logs: k }, Order { power: p, logs: j }) = (&lower, higher);
    laws.push(page.law("powLog_dominates", &[&page.n, q, k, p, j, &level, &doublings]));
    (factor / raised(&integer(2), doublings) / raised(&integer(level), j - k), laws)
}
