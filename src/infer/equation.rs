//! From a definition to a recurrence without sums, by one lemma for each sum that is removed.

use super::algebra::{Form, Polynomial, Recurrence, Tidy};
use super::branch::Branch;
use super::linear::{Linear, Unknown, number};
use super::reading::{Evidence, Reading};
use super::script::{Reason, Step, Theorem};
use super::term::PARAMETER;
use super::{Refusal, Solved};
use std::cmp::Reverse;

const MOST_ELIMINATIONS: usize = 8;

/// That a combination is 0, with its proof.
pub(super) struct Equation {
    pub zero: Linear,
    pub sides: [String; 2],
    pub steps: Vec<Step>,
    pub reason: Reason,
}

/// A recurrence from the definition, free of sums. The lemmas that it rests on go to the solver.
pub(super) fn without_sums(reading: &mut Reading, branch: &Branch) -> Solved<Equation> {
    let words = reading.solver.words.clone();
    let right = reading.read(&branch.term)?;
    let hints = &mut reading.evidence.hints;
    hints.insert(0, words.call(reading.def, &words.at(0)));
    hints.extend(branch.hints.iter().cloned());
    let mut equation = conclude(reading, Linear::from(Unknown::CURRENT).plus(&number(-1), &right))?;

    for round in 0..MOST_ELIMINATIONS {
        if equation.zero.sums().next().is_none() {
            return Ok(if round == 0 { equation } else { as_lemma(reading, equation, round) });
        }
        let (zero, stated) = (equation.zero.clone(), equation.sides.join(" = "));
        // A definition may already have the shape that a lemma would give it.
        let is_plain = round == 0 && equation.steps.is_empty() && equation.reason.is_one_hint();
        let cited = if is_plain { words.def(reading.def) } else { lemma(reading, equation, round) };
        reading.start_at(reading.from + 1)?;
        let instances = [0, -1].map(|shift| words.instance(&cited, reading.def, &words.at(shift)));
        reading.evidence.hints.extend(instances);
        reading.evidence.mentions.extend([(stated.clone(), 0), (stated, -1)]);
        let difference = eliminate(reading, &zero)?;
        equation = conclude(reading, difference)?;
    }
    Err(Refusal::because(&format!("{MOST_ELIMINATIONS} subtractions do not remove its sums")))
}

/// The same equation, proved by citing it.
fn as_lemma(reading: &mut Reading, equation: Equation, round: usize) -> Equation {
    let (zero, sides) = (equation.zero.clone(), equation.sides.clone());
    let (name, words) = (lemma(reading, equation, round), &reading.solver.words);
    let hint = words.instance(&name, reading.def, &words.at(0));
    Equation { zero, sides, steps: Vec::new(), reason: Reason::by([hint]) }
}

/// States the equation as a lemma, and gives its name.
fn lemma(reading: &mut Reading, equation: Equation, round: usize) -> String {
    let words = reading.solver.words.clone();
    let (name, variable) = (reading.solver.name(reading.def), words.variable(PARAMETER));
    let (wish, comment) = match round {
        0 => (
            "folded".to_owned(),
            format!("The definition, with no {variable} in the terms of its sums."),
        ),
        _ if equation.zero.sums().next().is_none() => (
            "recurrence".to_owned(),
            format!(
                "No sum is left, once the equation at {variable} - 1 is taken from that at {variable}."
            ),
        ),
        _ => (
            format!("reduced{}", if round > 1 { round.to_string() } else { String::new() }),
            format!("A sum cancels between the equations at {variable} and at {variable} - 1."),
        ),
    };
    let lemma = words.fresh(&format!("{name}_{wish}"));
    let Equation { sides, mut steps, reason, .. } = equation;
    steps.push(Step::By(reason));
    reading.solver.theorems.push(Theorem {
        comment,
        heading: format!("lemma {lemma}({})", words.heading(words.has_further(reading.def))),
        requires: (reading.from > 0).then(|| format!("{variable} >= {}", reading.from)),
        shows: sides,
        decreases: None,
        cases: Vec::new(),
        rest: steps,
    });
    lemma
}

/// Subtracts a multiple of the equation one step back, so that a sum cancels.
fn eliminate(reading: &mut Reading, zero: &Linear) -> Solved<Linear> {
    let mut pair = [zero.clone(), zero.shifted(-1)];
    // Outer sums go first, as their last terms hold the inner ones.
    while let Some((_, sum, shift)) = lagging_sum(reading, &pair) {
        let last = reading.last_terms(sum, shift + 1)?;
        let longer = Linear::from(Unknown::Sum(sum, shift + 1)).plus(&number(-1), &last);
        for side in &mut pair {
            if let Some(coefficient) = side.multiples.remove(&Unknown::Sum(sum, shift)) {
                *side = side.clone().plus(&coefficient, &longer);
            }
        }
    }
    let [now, before] = pair;
    let ratios = now.sums().filter_map(|(sum, shift)| {
        let unknown = Unknown::Sum(sum, shift);
        let (kind, above) =
            now.multiples[&unknown].terms().max_by_key(|(kind, _)| kind.harmonic())?;
        let (_, below) = before.multiples.get(&unknown)?.terms().find(|term| term.0 == kind)?;
        let nesting = Reverse(reading.running[sum].body.nesting());
        Some(((nesting, above.numerator().coefficients().len()), above * &below.recip()?))
    });
    let ratio = ratios.min_by_key(|(rank, _)| *rank).map(|(_, ratio)| Form::from(ratio));
    let ratio = ratio.unwrap_or_else(|| number(1));
    reading.avoid_poles(&ratio)?;
    Ok(now.plus(&-&ratio, &before))
}

/// A running sum that also occurs with a higher upper bound, after its nesting.
fn lagging_sum(reading: &Reading, pair: &[Linear; 2]) -> Option<(usize, usize, i64)> {
    let all: Vec<_> = pair.iter().flat_map(Linear::sums).collect();
    let lagging = all.iter().filter(|&&(sum, shift)| all.iter().any(|o| o.0 == sum && o.1 > shift));
    let ranked = lagging.map(|&(sum, shift)| (reading.running[sum].body.nesting(), sum, shift));
    ranked.min_by_key(|&(nesting, sum, shift)| (Reverse(nesting), sum, shift))
}

/// Clears the denominators, and takes the evidence that was gathered as the proof.
fn conclude(reading: &mut Reading, zero: Linear) -> Solved<Equation> {
    let words = reading.solver.words.clone();
    let factor = zero.clearing_factor().filter(|_| zero.multiples.contains_key(&Unknown::CURRENT));
    let factor = Form::from(factor.ok_or_else(|| Refusal::because("its latest value cancels"))?);
    reading.avoid_poles(&factor)?;
    let zero = zero.times(&factor);
    for form in zero.forms() {
        reading.avoid_poles(form)?;
        let [plain, negated] = [form, &-form].map(|form| written(reading, form).defined_from());
        reading.start_at(plain.max(negated))?;
    }
    words.divides_by(
        zero.multiples[&Unknown::CURRENT]
            .terms()
            .flat_map(|(_, f)| f.numerator().content().recip().divisors())
            .collect(),
    );
    let sides = sides(reading, &zero, &|shift| words.call(reading.def, &words.at(shift)));
    let Evidence { mut steps, mut hints, mentions } = std::mem::take(&mut reading.evidence);
    let mentions = mentions.iter().map(|(text, shift)| (&text[..], *shift));
    let mentions: Vec<_> = mentions.chain(sides.iter().map(|side| (&side[..], 0))).collect();
    hints.extend(words.bridges(&mentions));
    steps.extend(words.lowered_powers(&mentions));
    let reason = Reason::by(hints.clone()).or(hints.into_iter().chain(["auto".to_owned()]));
    Ok(Equation { zero, sides, steps, reason })
}

/// Where it can, this has `p^(n - 1)` for `p^n / p`, which would need a condition.
fn written(reading: &Reading, form: &Form) -> Tidy {
    if form.is_rational() { Tidy::of(form) } else { Tidy::for_indices_from(form, reading.from) }
}

/// The multiple of the latest value, and what it equals, with `value` written for each value.
pub(super) fn sides(
    reading: &Reading,
    zero: &Linear,
    value: &dyn Fn(i64) -> String,
) -> [String; 2] {
    let words = &reading.solver.words;
    // Factors show the reader where a polynomial is 0.
    let text = |form: &Form| match form.as_fraction().filter(|f| f.denominator().degree() == 0) {
        Some(fraction) => words.tidy(&Tidy::factored(&fraction), 0),
        None => words.tidy(&written(reading, form), 0),
    };
    let multiple = |coefficient: &Form, factor: &str| {
        let (plain, negated) = (text(coefficient), text(&-coefficient));
        let is_negative = plain.starts_with('-') && !negated.starts_with('-');
        let (sign, size) = if is_negative { ("-", negated) } else { ("", plain) };
        let (size, factor) = (bracketed(&size), bracketed(factor));
        match (size.strip_prefix("1 / "), factor.strip_prefix("1 / ")) {
            _ if size == "1" => format!("{sign}{factor}"),
            (Some(divisor), _) => format!("{sign}{factor} / {divisor}"),
            (_, Some(divisor)) => format!("{sign}{size} / {divisor}"),
            _ => format!("{sign}{size} * {factor}"),
        }
    };
    let others = zero.multiples.iter().filter(|(unknown, _)| **unknown != Unknown::CURRENT);
    let others = others.map(|(unknown, coefficient)| {
        let factor = match *unknown {
            Unknown::Value(Reverse(shift)) => value(shift),
            Unknown::Sum(sum, shift) => reading.running_sum(sum, shift).text(words),
        };
        multiple(&-coefficient, &factor)
    });
    let free = (!zero.free.is_zero()).then(|| text(&-&zero.free));
    let right = others.chain(free).reduce(|total, next| match next.strip_prefix('-') {
        Some(size) => format!("{total} - {size}"),
        None => format!("{total} + {next}"),
    });
    let first = &zero.multiples[&Unknown::CURRENT];
    let left = if *first == number(1) { value(0) } else { multiple(first, &value(0)) };
    [left, right.unwrap_or_else(|| "0".to_owned())]
}

/// The text, in brackets if it has a sign outside all brackets.
fn bracketed(text: &str) -> String {
    let mut depth = 0;
    let is_sum = text.chars().any(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && matches!(character, '+' | '-')
    });
    if is_sum { format!("({text})") } else { text.to_owned() }
}

impl Equation {
    /// Unless a coefficient is not a polynomial.
    pub fn recurrence(&self, from: i64) -> Option<Recurrence> {
        let mut coefficients = Vec::new();
        for (unknown, coefficient) in &self.zero.multiples {
            let Unknown::Value(Reverse(shift)) = *unknown else { return None };
            let zero = Polynomial::default();
            coefficients.resize(shift.unsigned_abs() as usize, zero);
            coefficients.push(coefficient.as_fraction()?.numerator().clone());
        }
        Some(Recurrence { coefficients, right: -&self.zero.free, from })
    }
}
