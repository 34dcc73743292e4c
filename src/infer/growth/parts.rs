//! Proves the bounds of a recurrence whose calls are on fixed fractions of the argument.
//!
//! Rounding and shifts go away by a change of variable: for a large enough `s`, a part less `s` is at
//! most its share of `n - s`, and likewise from below with `n + r`. So each bound is an order at
//! `n - s` or `n + r`, with a factor large or small enough for the first values. Where the leaves
//! hold the cost, the upper bound subtracts a lower order, which pays the toll.

use super::Start;
use super::exponent::{self, Exponent, Regime};
use super::numbers::{Order, halvings, log_above, raised, round_down, round_up, whole};
use super::page::{Page, by, scaled, shifted};
use super::reading::HOLE;
use super::recurrence::Part;
use crate::infer::algebra::{Q, integer};
use crate::infer::{Refusal, Solved};
use num_traits::{One, Signed, Zero};

/// How many stages may bound the first values.
const MOST_STAGES: usize = 64;
/// The second term of an upper bound has at most this times the factor of the first.
const LOPSIDED: i64 = 16;

struct Writer<'a, 'w, 'p> {
    page: &'a mut Page<'w, 'p>,
    start: &'a Start,
    parts: &'a [Part],
    p: Exponent,
    regime: Regime,
    /// The power of the logarithm in the answer.
    logs: i64,
    /// The shifts of the variable, down and up.
    s: i64,
    r: i64,
    weights: String,
    n: String,
}

/// One side of the theorem, and the hints that give it.
type Side = (String, Vec<String>);

/// Writes the rest of the certificate, and gives its claim.
pub(super) fn prove(page: &mut Page, start: &Start, parts: &[Part]) -> Solved<String> {
    if parts.iter().any(|part| part.least(start.from) < page.domain) {
        return Err(Refusal::because("a call may have an argument below the first value"));
    }
    let (p, regime) = exponent::find(page, parts, &start.toll)?;
    let logs = match regime {
        Regime::Root => start.toll.order.logs,
        Regime::Levels => start.toll.order.logs + 1,
        Regime::Leaves(_) => 0,
    };
    let shift = |side: usize, sign: i64| {
        let needed = |part: &Part| &part.shifts[side] * integer(sign) / (Q::one() - &part.share);
        parts.iter().map(|part| whole(&needed(part))).fold(0, i64::max)
    };
    let (s, r, n) = (shift(1, 1), shift(0, -1), page.n.clone());
    let weights = exponent::state(page, parts, &p, &regime);
    let mut writer = Writer { page, start, parts, p, regime, logs, s, r, weights, n };
    let positive = writer.signs()?;
    let (high, upper) = writer.upper()?;
    let (from, (low, lower)) = writer.lower(positive);
    let claim = format!("{low} <= {} <= {high}", writer.page.value(&writer.n));
    let proof = by([lower, upper, vec![writer.weights.clone()]].concat());
    let comment = format!("{} is of the order {}.", writer.page.t, writer.plain(logs).0);
    page.lemma(&comment, "bounds", from.max(1), None, &format!("{claim} {proof}"));
    Ok(claim)
}

impl Writer<'_, '_, '_> {
    /// A lemma of the certificate at each part.
    fn at_parts(&self, role: &str) -> Vec<String> {
        self.parts.iter().map(|part| self.page.cite(role, &part.argument.text)).collect()
    }

    /// The sum over the parts of a bound on each.
    fn summed(&self, bound: impl Fn(&str) -> String) -> String {
        let term = |part: &Part| match bound(&part.argument.text) {
            bound if part.count.is_one() => bound,
            bound => format!("{} * ({bound})", part.count),
        };
        self.parts.iter().map(term).collect::<Vec<_>>().join(" + ")
    }

    /// The answer's power with some logarithms, as a paper writes it, and the law for that.
    fn plain(&self, logs: i64) -> (String, String) {
        let law = match self.p.rational.clone() {
            Some(power) => self.page.spelling(&Order { power, logs }),
            None => self.page.law("powLog_plain", &[&self.n, &self.p.text, &logs]),
        };
        (self.page.plain(self.p.rational.as_ref().ok_or(&*self.p.text), logs), law)
    }

    /// By what factor the toll's order at `y` may exceed that at `x`, which is at least half of it.
    fn stretch(&self, y: &str, x: &str) -> (Q, Vec<String>) {
        if x == y {
            return (Q::one(), Vec::new());
        }
        let (logs, degree) = (self.start.toll.order.logs, self.p.degree);
        let law = self.page.law("powLog_doubled", &[&y, &x, &self.p.text, &logs, &degree]);
        (raised(&integer(2), degree + logs), vec![law])
    }

    /// From where on every share of the argument is at least 1.
    fn divisible(&self) -> i64 {
        self.parts.iter().map(|part| whole(&part.share.recip())).fold(2, i64::max)
    }

    /// Writes that no value is negative. Gives a place, and a positive bound on the values from there.
    fn signs(&mut self) -> Solved<(i64, Q)> {
        let Start { from, values, toll, unfolding, .. } = self.start;
        let (n, value) = (&self.n, self.page.value(&self.n));
        let (mut positive, mut also) = ((toll.from, toll.least.clone()), String::new());
        if toll.least.is_zero() {
            let last = values.iter().rev().take_while(|value| value.is_positive());
            let first = from - last.clone().count() as i64;
            let least = last.min().filter(|_| self.parts.iter().all(|p| p.least(*from) >= first));
            let least =
                least.ok_or_else(|| Refusal::because("it has no toll, and calls reach 0"))?;
            also = format!(" && ({n} >= {first} ==> {value} >= {least})");
            positive = (first, least.clone());
        }
        let claim = format!("0 <= {value} <= {}{also} by auto", self.start.greatest());
        self.page.lemma("The first values.", "first", 0, Some(*from), &claim);

        let page = &*self.page;
        let mut cases = format!("case {n} < {from}: by {}", page.cite("first", n));
        if toll.from > *from {
            let hints = [unfolding.clone(), self.at_parts("sign"), vec!["auto".into()]];
            cases += &format!(" case {n} < {}: {}", toll.from, by(hints.concat()));
        }
        let step = vec![page.cite("step", n), page.rises(n, n, &toll.order.power, toll.order.logs)];
        let rest = by([step, self.at_parts("sign")].concat());
        let text = format!("{value} >= 0{also} decreases {n} proof {cases} otherwise: {rest} qed");
        self.page.lemma("No value is negative.", "sign", 0, None, &text);
        Ok(positive)
    }

    /// Bounds the values below `end` in stages, each of which calls only on those before it.
    fn small_values(&mut self, end: i64) -> Solved<(Q, String)> {
        let (page, toll) = (&*self.page, &self.start.toll);
        let mut stages = vec![(self.start.from - 1, self.start.greatest(), page.name("first"))];
        let (m, mut steps) = (page.words.variable(1), String::new());
        while let Some((last, below, name)) = stages.last().filter(|stage| stage.0 < end - 1) {
            if stages.len() > MOST_STAGES {
                return Err(Refusal::because("its parts shrink too slowly"));
            }
            let reach = |part: &Part| whole(&((integer(last + 1) - &part.shifts[1]) / &part.share));
            let top = (self.parts.iter().map(reach).fold(end, i64::min) - 1).max(last + 1);
            let Order { power, logs } = &toll.order;
            let (order, law) = page.at_most(m, power, [whole(power), *logs, top]);
            let mut bound = &toll.most * order;
            let mut hints = vec![format!("{name}({m})"), page.cite("step", m), law];
            for part in self.parts {
                let stage = stages.iter().find(|stage| stage.0 >= part.most(top));
                let (_, most, name) = stage.unwrap_or(&stages[stages.len() - 1]);
                bound += &part.count * most;
                hints.push(format!("{name}({})", part.argument.text.replace(HOLE, m)));
            }
            let (bound, name) =
                (bound.max(below.clone()).ceil(), page.words.fresh(&format!("upto{top}")));
            let from = if page.domain > 0 { format!("{} <= ", page.domain) } else { String::new() };
            let (nat, value, proof) = (page.words.nat(), page.value(m), by(hints));
            steps += &format!(
                "have {name}({m}: {nat}): {from}{m} <= {top} ==> {value} <= {bound} {proof} "
            );
            stages.push((top, bound, name));
        }
        let (n, (_, bound, last)) = (&self.n, stages.swap_remove(stages.len() - 1));
        if steps.is_empty() {
            return Ok((bound, page.cite("first", n)));
        }
        let text = format!("{} <= {bound} proof {steps} by {last}({n}) qed", page.value(n));
        self.page.lemma("A rough bound on the next values.", "small", 0, Some(end), &text);
        Ok((bound, self.page.cite("small", n)))
    }

    fn upper(&mut self) -> Solved<Side> {
        let (s, r, logs) = (self.s, self.r, self.logs);
        let halved = if matches!(self.regime, Regime::Leaves(_)) { 0 } else { 2 * s };
        let end = self.start.from.max(s + self.divisible()).max(halved);
        let (small, cited) = self.small_values(end)?;
        let (page, toll, n, p) = (&*self.page, &self.start.toll, &self.n, &self.p.text);
        let (x, z) = (shifted(n, -s), shifted(n, r));
        let weighed = || self.parts.iter().zip(&self.p.weights);
        let at_parts = |name: &str, logs: i64, has_loss: bool| -> Vec<String> {
            let law = |(part, [_, w]): (&Part, &[Q; 2])| {
                let (y, [d, _]) = (shifted(&part.argument.text, -s), halvings(&part.share));
                let all = [&y as _, &x as _, p as _, &logs as _, &part.share as _, w as _, &d as _];
                page.law(name, &all[..6 + usize::from(has_loss)])
            };
            weighed().map(law).collect()
        };
        let mut base = vec![cited, page.law("powLog_at_least_one", &[&x, p, &0])];
        let mut step = at_parts("powLog_part_above", 0, false);
        let mut closing = vec![page.cite("upper", n)];
        // The factors of the whole order and of its power alone, and the order that is subtracted.
        let (mut first, mut second, mut less) = (Q::zero(), small, None);
        match &self.regime {
            Regime::Root | Regime::Levels => {
                let saved: Q = if let Regime::Root = self.regime {
                    step.extend(at_parts("powLog_part_above", logs, false));
                    Q::one() - &self.p.weight(self.parts)[1]
                } else {
                    step.extend(at_parts("powLog_part_saves", logs - 1, true));
                    weighed().map(|(part, w)| &part.count * &w[1] * &halvings(&part.share)[0]).sum()
                };
                let (stretch, laws) = self.stretch(n, &x);
                first = &toll.most * stretch / saved;
                step.extend(laws);
                step.extend([0, toll.order.logs].map(|logs| page.rises(&x, &x, p, logs)));
                base.push(page.rises(&x, &x, p, logs));
            }
            Regime::Leaves(None) => {}
            Regime::Leaves(Some((lower, price))) => {
                let (q, Order { power, logs }) = (&lower.text, &toll.order);
                let spare = &lower.weight(self.parts)[0] - Q::one();
                let factor = round_up(&(&toll.most * raised(price, *logs) / spare));
                let (most, law) = page.at_most(&z, q, [lower.degree, 0, end - 1 + r]);
                second += &factor * most;
                base.push(law);
                step.extend(self.parts.iter().zip(&lower.weights).map(|(part, [w, _])| {
                    let y = shifted(&part.argument.text, r);
                    page.law("powLog_part_below", &[&y, &z, q, &part.share, w])
                }));
                step.push(page.rises(n, &z, q, 0));
                step.extend(
                    (*logs > 0).then(|| page.law("powLog_without_logs", &[n, power, logs, price])),
                );
                closing.push(page.rises(&z, &z, q, 0));
                less = Some((factor, q));
            }
        }
        let terms = match logs {
            0 => vec![(first.max(second), 0)],
            _ => vec![(first.max(&second / integer(LOPSIDED)), logs), (second, 0)],
        };
        let terms = terms.into_iter().filter(|(factor, _)| factor.is_positive());
        let terms: Vec<_> = terms.map(|(factor, logs)| (round_up(&factor), logs)).collect();
        let bound = |y: &str| {
            let term = |(c, logs): &(Q, i64)| scaled(c, &page.order(&shifted(y, -s), p, *logs));
            let less = less.iter().map(|(c, q)| scaled(c, &page.order(&shifted(y, r), q, 0)));
            let sum = terms.iter().map(term).collect::<Vec<_>>().join(" + ");
            [sum].into_iter().chain(less).collect::<Vec<_>>().join(" - ")
        };
        let mut high = Vec::new();
        for (factor, logs) in &terms {
            let (text, law) = self.plain(*logs);
            high.push(scaled(factor, &text));
            closing.extend([page.rises(&x, n, p, *logs), law]);
        }
        let mut assumed = self.summed(bound);
        if toll.most.is_positive() {
            let order = page.order(n, &toll.order.power, toll.order.logs);
            assumed += &format!(" + {}", scaled(&toll.most, &order));
        }
        let [base, step] =
            [base, step].map(|hints| by([self.weights.clone()].into_iter().chain(hints)));
        let (value, goal, induction) = (page.value(n), bound(n), by(self.at_parts("upper")));
        let text = format!(
            "{value} <= {goal} decreases {n} proof case {n} < {end}: {base} otherwise: \
             calc {value} <= {} by {} <= {assumed} {induction} <= {goal} {step} qed",
            self.start.step,
            page.cite("step", n),
        );
        self.page.lemma(
            "The upper bound, in a form that the induction keeps.",
            "upper",
            0,
            None,
            &text,
        );
        Ok((high.join(" + "), closing))
    }

    /// The lower side, and from where it holds.
    fn lower(&mut self, (mut from, least): (i64, Q)) -> (i64, Side) {
        let (page, toll, n, p) = (&*self.page, &self.start.toll, &self.n, &self.p.text);
        let (r, logs, z) = (self.r, self.logs, shifted(n, self.r));
        let (plain, spelling) = self.plain(logs);
        let mut base = [vec![page.cite("step", n)], self.at_parts("sign")].concat();
        match self.regime {
            Regime::Root => {
                return (from, (scaled(&least, &plain), [base, vec![spelling]].concat()));
            }
            Regime::Levels => from = from.max(r),
            Regime::Leaves(None) => base = vec![page.cite("sign", n)],
            Regime::Leaves(Some(_)) => {
                base.push(
                    page.law("powLog_at_least_one", &[n, &toll.order.power, &toll.order.logs]),
                );
            }
        }
        let reach =
            |part: &Part| whole(&((integer(from - 1) - &part.shifts[0]) / &part.share).floor()) + 1;
        let end = (self.parts.iter().map(reach))
            .fold(toll.from.max(self.divisible() - r).max(from + 1), i64::max);
        let mut step = vec![page.rises(n, n, &toll.order.power, toll.order.logs)];
        let weighed = self.parts.iter().zip(&self.p.weights);
        let factor = if let Regime::Levels = self.regime {
            let (stretch, laws) = self.stretch(&z, n);
            let level = log_above(&integer(2), &integer(end - 1 + r));
            base.push(page.law("powLog_one_more", &[&z, p, &(logs - 1), &level]));
            base.extend(laws.iter().chain(&step).cloned());
            step.extend(laws);
            let mut lost = Q::zero();
            for (part, [w, _]) in weighed {
                let (y, [_, d]) = (shifted(&part.argument.text, r), halvings(&part.share));
                step.push(
                    page.law("powLog_part_keeps", &[&y, &z, p, &(logs - 1), &part.share, w, &d]),
                );
                lost += &part.count * w * d * integer(logs);
            }
            least / stretch / lost.max(integer(level))
        } else {
            let (most, law) = page.at_most(&z, p, [self.p.degree, 0, end - 1 + r]);
            base.push(law);
            step.extend(weighed.map(|(part, [w, _])| {
                let y = shifted(&part.argument.text, r);
                page.law("powLog_part_below", &[&y, &z, p, &part.share, w])
            }));
            least / most
        };
        let factor = round_down(&factor);
        let bound = |y: &str| scaled(&factor, &page.order(&shifted(y, r), p, logs));
        let mut assumed = self.summed(bound);
        if toll.least.is_positive() {
            let order = page.order(n, &toll.order.power, toll.order.logs);
            assumed += &format!(" + {}", scaled(&toll.least, &order));
        }
        let [base, step] =
            [base, step].map(|hints| by([self.weights.clone()].into_iter().chain(hints)));
        let induction = by([vec![page.cite("step", n)], self.at_parts("lower")].concat());
        let (value, goal) = (page.value(n), bound(n));
        let text = format!(
            "{value} >= {goal} decreases {n} proof case {n} < {end}: {base} otherwise: \
             calc {value} >= {assumed} {induction} >= {goal} {step} qed"
        );
        let closing = vec![page.cite("lower", n), page.rises(n, &z, p, logs), spelling];
        self.page.lemma(
            "The lower bound, in a form that the induction keeps.",
            "lower",
            from,
            None,
            &text,
        );
        (from, (scaled(&factor, &plain), closing))
    }
}
