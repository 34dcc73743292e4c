//! Proves the bounds of an average over the larger side of a split, as in quickselect.
//!
//! If each value is at most a multiple of its argument, the average is at most that multiple of the
//! average argument. That is a fraction of `n` below 1, and the rest pays a linear toll. A
//! constant toll gives a logarithm.

use super::Start;
use super::numbers::{Order, log_above, round_up, whole};
use super::page::{Page, by, grouped, scaled, shifted};
use super::quantity::{Factor, Quantity};
use super::reading::{Reader, Unknown};
use super::recurrence::Average;
use crate::infer::algebra::{Q, integer};
use crate::infer::{Refusal, Solved};
use num_traits::{One, Signed, Zero};

/// The calls whose largest is this term, as their arguments, and the sides whose largest those are.
fn arguments<'r>(reader: &'r Reader, term: &'r Quantity) -> Option<[Vec<&'r Quantity>; 2]> {
    let unknown = |quantity: &Quantity| match quantity.single()? {
        (Factor::Unknown(place), order, c) if *order == Order::power(0) && c.is_one() => {
            Some(&reader.unknowns[place].0)
        }
        _ => None,
    };
    let larger = |quantity: &'r Quantity| match unknown(quantity) {
        Some(Unknown::Larger([a, b])) => vec![a, b],
        _ => vec![quantity],
    };
    let argument =
        |call| if let Unknown::Call(argument) = unknown(call)? { Some(argument) } else { None };
    let calls = larger(term).into_iter().map(argument).collect::<Option<Vec<_>>>()?;
    let sides = calls.iter().flat_map(|argument| larger(argument)).collect();
    Some([calls, sides])
}

/// A size that with an offset is at least each argument, and its sum over the range.
struct Sizes {
    size: String,
    offset: i64,
    /// The sum is at most `a * n^2 + b * n + c`.
    sum: [Q; 3],
    /// The range has at most `a * n + b` places.
    places: [Q; 2],
    proof: String,
}

fn sizes(page: &Page, [low, high]: &[Quantity; 2], sides: &[&Quantity]) -> Option<Sizes> {
    let k = page.words.variable(1);
    let ((start, [first, _]), (stop, [_, last])) = (low.line()?, high.line()?);
    let places = [&stop - &start, &last - &first + Q::one()];
    let two = integer(2);
    if let [side] = sides {
        // The sum of the index is (high^2 + high - low^2 + low) / 2.
        let sum = [
            &stop * &stop - &start * &start,
            &two * (&stop * &last - &start * &first) + &stop + &start,
            &last * &last + &last - &first * &first + &first,
        ];
        let sum = sum.map(|c| c / &two);
        return (side.text == k).then(|| Sizes {
            size: k.into(),
            offset: 0,
            sum,
            places,
            proof: "by auto".into(),
        });
    }
    let overhang = |side: &&Quantity| {
        let slope = side.coefficient(Factor::Index, 0);
        let mut rest = (*side).clone();
        rest.terms.remove(&(Factor::Index, Order::power(0)));
        let end = if slope.is_positive() { low } else { high };
        rest.plus(&slope, end).constant().filter(|_| slope.abs().is_one()).map(|c| whole(&c))
    };
    let offset = sides.iter().try_fold(0, |most, side| Some(overhang(side)?.max(most)))?;
    let sum = [&places[0] * &places[0], &two * &places[0] * &places[1], &places[1] * &places[1]];
    Some(Sizes {
        offset,
        size: format!("max({k} - {}, {} - {k})", low.operand(1), high.text),
        sum: sum.map(|c| c * integer(3) / integer(4)),
        places,
        proof: by([page.law("larger_side_sum", &[&low.text, &high.text])]),
    })
}

/// Writes the rest of the certificate, and gives its claim.
pub(super) fn prove(
    page: &mut Page,
    start: &Start,
    reader: &Reader,
    average: &Average,
) -> Solved<String> {
    let Average { count, shift, range, term, text: sum } = average;
    let Start { from, toll, .. } = start;
    let refuse = |why| Refusal::about(&page.at_n(sum), why);
    let outside = || refuse("is not a sum of calls on the larger side of a split");
    let [calls, sides] = arguments(reader, term).ok_or_else(outside)?;
    let Sizes { size, offset, sum: [a, b, c], places, proof } =
        sizes(page, range, &sides).ok_or_else(outside)?;
    let is_linear = toll.order == Order::power(1);
    if !is_linear && (toll.order != Order::power(0) || toll.least.is_zero()) {
        return Err(refuse("is an average, and its toll is neither linear nor constant"));
    }
    // A logarithm needs a true mean, of sides of which one is at least half.
    let is_mean = count.is_one() && places == [Q::one(), integer(*shift)];
    let both = sides.iter().fold(Quantity::default(), |sum, side| sum.plus(&Q::one(), side));
    let is_whole =
        both.line().is_some_and(|(slope, rest)| slope.is_one() && rest[0] >= integer(-1));
    if !(is_linear || is_mean && is_whole) {
        return Err(refuse(
            "is not the mean over the larger side of a split, as a constant toll needs",
        ));
    }
    // The bound is a multiple of `n + lift`, which is positive at 0 if it must be.
    let lift = i64::from(is_linear && page.domain == 0 && start.values[0].is_positive());
    if from + shift < 1 {
        return Err(refuse("has a divisor that is not always positive"));
    }
    // Long division of the sum of the bounds by `n + shift`. Remainders weigh most at the least `n`.
    let (e, d) = (integer(offset + lift), integer(*shift));
    let excess = |c: Q, least: i64| c.max(Q::zero()) / integer(least);
    let constant = count * (&b + &e * &places[0] - &a * &d);
    let remainder = count * (&c + &e * &places[1]) - &constant * &d;
    let kept =
        count * &a + excess(constant - integer(lift) + excess(remainder, from + shift), *from);
    if kept >= Q::one() {
        return Err(refuse("does not keep its calls to a fraction of the argument, on average"));
    }

    let (n, k) = (page.n.clone(), page.words.variable(1));
    let [low, high] = range.each_ref().map(|end| &end.text);
    let sizes = format!("{}({low}, {high}, {k} => {size})", page.words.library("finSum"));
    let count_text = format!("({high} - {} + 1)", range[0].operand(1));
    let lifted = if e.is_zero() {
        sizes.clone()
    } else {
        format!("({sizes} + {})", scaled(&e, &count_text))
    };
    let divisor = grouped(&n, *shift);
    let mean = format!("{} / {divisor}", scaled(count, &lifted));
    let most = shifted(&scaled(&kept, &n), lift);
    let square = format!("{a} * {n}^2 + {b} * {n} + {c}").replace("+ -", "- ");
    let cleared = format!("{} <= ({most}) * {divisor}", scaled(count, &lifted));
    let text = format!(
        "{mean} <= {most} proof have {sizes} <= {square} {proof} have {cleared} by algebra qed"
    );
    page.lemma("On average, a call has a fraction of the size.", "sizes", *from, None, &text);

    let calls = calls.iter().map(|call| call.operand(0)).collect();
    let split = Split { average, calls, size, offset, lift, kept, lifted, mean, most, divisor };
    let (from, claim, hints) =
        if is_linear { split.linear(page, start) } else { split.logarithmic(page, start) };
    let order = page.plain(Ok(&toll.order.power), i64::from(!is_linear));
    let text = format!("{claim} {}", by(hints));
    page.lemma(&format!("{} is of the order {order}.", page.t), "bounds", from, None, &text);
    Ok(claim)
}

/// An average whose mean size has been bounded by the lemma `sizes`: `mean <= most`.
struct Split<'a> {
    average: &'a Average,
    /// The arguments of the calls, each at most `size + offset`.
    calls: Vec<String>,
    size: String,
    offset: i64,
    lift: i64,
    /// `most` is `kept * n + lift`.
    kept: Q,
    /// `mean` is a multiple of `lifted / divisor`.
    lifted: String,
    divisor: String,
    mean: String,
    most: String,
}

/// From where the theorem holds, its claim, and its hints.
type Ending = (i64, String, Vec<String>);

impl Split<'_> {
    fn linear(&self, page: &mut Page, start: &Start) -> Ending {
        let Self { average, calls, size, offset, lift, kept, lifted, mean, most, divisor } = self;
        let (Average { count, range, term, text: sum, .. }, Start { from, toll, .. }) =
            (average, start);
        let (n, k, value) = (page.n.clone(), page.words.variable(1), page.value(&page.n));
        let ([low, high], term) = (range.each_ref().map(|end| &end.text), &term.text);
        let (lift, e) = (*lift, integer(offset + lift));
        let first = start.values.iter().zip(page.domain + lift..).filter(|(_, n)| *n > 0);
        let first = first.map(|(value, n)| value / integer(n));
        let factor = round_up(&first.fold(&toll.most / (Q::one() - kept), Q::max));

        let goal = scaled(&factor, &grouped(&n, lift));
        let text = format!("0 <= {value} <= {goal} by auto");
        page.lemma("The first values.", "first", 0, Some(*from), &text);

        let induction = by(calls.iter().map(|call| page.cite("upper", call)));
        let (each, spelling) = (page.words.fresh("each"), page.spelling(&toll.order));
        let [f, g] = [term, size].map(|text| format!("{k} => {text}"));
        let above = page.law("sum_below_line", &[low, high, &f, &g, &factor, &(&factor * &e)]);
        let below = page.law("sum_not_negative", &[low, high, &f]);
        let (calls, step) = (format!("{} / {divisor}", scaled(count, sum)), page.cite("step", &n));
        let early = match toll.from > *from {
            true => by(start.unfolding.iter().cloned().chain([step.clone(), spelling.clone()])),
            false => by([step, spelling]),
        };
        let text = format!(
            "0 <= {value} <= {goal} && ({n} >= {} ==> {value} >= {}) decreases {n} proof \
         case {n} < {from}: by {} otherwise: \
         have {each}({k}: Int): {low} <= {k} <= {high} ==> 0 <= {term} <= {} {induction} \
         have 0 <= {sum} <= {factor} * {lifted} by {below}, {above}, {each} \
         calc 0 <= {calls} by algebra <= {factor} * ({mean}) by algebra <= {factor} * ({most}) by {} \
         {early} qed",
            toll.from,
            scaled(&toll.least, &n),
            page.cite("first", &n),
            scaled(&factor, &grouped(size, offset + lift)),
            page.cite("sizes", &n),
        );
        page.lemma("Both bounds, by induction.", "upper", 0, None, &text);
        let claim = format!("{} <= {value} <= {goal}", scaled(&toll.least, &n));
        (toll.from, claim, vec![page.cite("upper", &n)])
    }

    /// From above, the logarithm is below a line through its value at `n`. From below, the larger side
    /// loses at most 1 of it.
    fn logarithmic(&self, page: &mut Page, start: &Start) -> Ending {
        let Self { average, calls, size, offset, kept, lifted, mean, most, divisor, .. } = self;
        let (Average { range, term, text: sum, .. }, Start { from, toll, .. }) = (average, start);
        let (n, k, value) = (page.n.clone(), page.words.variable(1), page.value(&page.n));
        let ([low, high], term) = (range.each_ref().map(|end| &end.text), &term.text);
        let [chord, each, least, slope, rest] =
            [&page.name("chord"), "each", "least", "slope", "rest"]
                .map(|name| page.words.fresh(name));
        let [at_k, at_n] = [k, &n].map(|x| page.shipped("prelude", "log2", &[&shifted(x, 1)]));
        let (nat, ln2) = (page.words.nat(), page.shipped("reals", "ln", &[&2]));
        page.theorems.push(format!(
            "-- The logarithm falls at least as fast as this line.\n\
         lemma {chord}({k}, {n}: {nat}) requires {k} <= {n} \
         shows {at_k} <= {at_n} - ({n} - {k}) / ({n} + 1) proof \
         have {at_k} <= {at_n} by log2_le({k} + 1, {n} + 1) \
         have ({n} - {k}) / ({n} + 1) <= {ln2} * ({at_n} - {at_k}) \
         by ln_difference({k} + 1, {n} + 1), ln_as_log2({k} + 1), ln_as_log2({n} + 1) \
         by ln_two_digits qed"
        ));
        let (first, level) = (start.greatest().ceil(), log_above(&integer(2), &integer(*from)));
        let text = format!("0 <= {value} <= {first} by auto");
        page.lemma("The first values.", "first", 0, Some(*from), &text);

        let factor =
            round_up(&(&toll.most * integer(from + 1) / integer(*from) / (Q::one() - kept)));
        let below = |logarithm: &str, less| scaled(&toll.least, &grouped(logarithm, less));
        let goal = shifted(&scaled(&factor, &at_n), whole(&first));
        let (mut steps, mut halves, largest) = (String::new(), Vec::new(), grouped(size, *offset));
        for call in calls {
            let (value, induction) = (page.value(call), page.cite("upper", call));
            steps += &format!(
                "have {value} <= {slope} * ({call}) + {rest} by {induction}, {chord}({call}, {n}) \
             have {slope} * ({call}) <= {slope} * {largest} by algebra "
            );
            halves.extend([induction, format!("log2_double({call} + 1, {n} + 1)")]);
        }
        let [f, g] = [term, size].map(|text| format!("{k} => {text}"));
        let intercept =
            if *offset == 0 { rest.clone() } else { format!("{slope} * {offset} + {rest}") };
        let above = page.law("sum_below_line", &[low, high, &f, &g, &slope, &intercept]);
        let line = format!("{slope} * {lifted} + {rest} * {divisor}");
        let text = format!(
            "{} <= {value} <= {goal} decreases {n} proof case {n} < {from}: \
         by {}, log2_nonneg({n} + 1), log2_le({n} + 1, 2^{level}), log2_power(2, {level}), log2_base \
         otherwise: let {least} := {} let {slope} := {factor} / ({n} + 1) \
         let {rest} := {goal} - {factor} * {n} / ({n} + 1) have {slope} > 0 by algebra \
         have {each}({k}: Int): {low} <= {k} <= {high} ==> \
         {least} <= {term} <= {slope} * {largest} + {rest} proof {steps} {} qed \
         have {sum} >= {least} * {divisor} by sum_monotone({low}, {high}, {k} => {least}, {f}), \
         sum_constant({low}, {high}, {least}), {each} \
         have {sum} <= {line} by {above}, {each} \
         calc {least} <= {sum} / {divisor} by algebra <= ({line}) / {divisor} by algebra \
         = {slope} * ({mean}) + {rest} by algebra <= {slope} * ({most}) + {rest} by {} \
         <= {goal} - {} by algebra by {}, {} qed",
            below(&at_n, -level),
            page.cite("first", &n),
            below(&at_n, -level - 1),
            by(halves),
            page.cite("sizes", &n),
            toll.most,
            page.cite("step", &n),
            page.spelling(&toll.order),
        );
        page.lemma("Both bounds, by induction.", "upper", 0, None, &text);
        let claim = format!("{} <= {value} <= {goal}", below(&at_n, -level));
        (1 << level, claim, vec![page.cite("upper", &n)])
    }
}
