//! Bounds a divide-and-conquer recurrence from both sides. None of this is trusted.
//!
//! `reading` takes what a definition says for large arguments, and `recurrence` makes that calls and
//! a toll. The lemmas that every certificate has are written here. `exponent` then finds the order
//! and `parts` proves it, or `average` does both. `page` has the kernel check the text, which rests
//! on `lemmas/recurrences.xcert`.

mod average;
mod exponent;
mod numbers;
mod page;
mod parts;
mod quantity;
mod reading;
mod recurrence;

use super::algebra::Q;
use super::certify::Host;
use super::names::Vocabulary;
use super::term::PARAMETER;
use super::{Failure, Refusal, Solved, Solver, faults_under, find, is_sequence};
use crate::check::{Input, read_program};
use crate::elaborate::tree::{Def, DefId};
use num_traits::{Signed, Zero};
use page::{Page, by, scaled};
use recurrence::{Calls, LATEST, Toll};
use std::rc::Rc;

/// How many values after the first ones are looked at for their sign.
const EARLY_VALUES: usize = 16;

/// What both kinds of recurrence start from.
struct Start {
    /// From here on the recurrence holds. It is at least 2, where logarithms are at least 1.
    from: i64,
    /// The values below that, from the start of the domain.
    values: Vec<Q>,
    /// The hints that unfold the definition.
    unfolding: Vec<String>,
    toll: Toll,
    /// The calls and the most that the toll can be.
    step: String,
}

impl Start {
    fn greatest(&self) -> Q {
        self.values.iter().max().cloned().unwrap_or_default()
    }
}

/// The certificate, not yet checked, and what it claims.
fn draft<'w, 'p>(solver: &'w Solver<'p>, id: DefId) -> Solved<(Page<'w, 'p>, String)> {
    let words = &*solver.words;
    let (reader, body) = reading::read(words, id)?;
    let (t, n) = (words.def(id), words.variable(PARAMETER).to_owned());
    let (domain, stem) = (reader.domain, solver.name(id));
    let mut page = Page { words, t, n, domain, stem, theorems: Vec::new() };
    let calls = recurrence::calls(&page, &reader, &body)?;
    let from = reader.from.max(2);
    if from > LATEST {
        return Err(Refusal::because(&format!("more than {LATEST} values are special")));
    }
    let toll = recurrence::toll(&page, &reader, &body, from)?;
    let value = |n: i64| {
        let value = solver.printed_value(id, n).and_then(|text| text.parse::<Q>().ok());
        let value = value.filter(|value| !value.is_negative());
        let why = "is not known to be a rational number of at least 0";
        value.ok_or_else(|| Refusal::about(&page.value(&n.to_string()), why))
    };
    let values = (domain..from).map(value).collect::<Solved<Vec<_>>>()?;
    // Until its leading term takes over, the toll may be negative.
    let is_negative =
        |n: &i64| solver.printed_value(id, *n).is_some_and(|text| text.starts_with('-'));
    if let Some(n) = (from..toll.from).take(EARLY_VALUES).find(is_negative) {
        return Err(Refusal::about(&page.value(&n.to_string()), "is negative"));
    }
    let (n, value, sum) = (page.n.clone(), page.value(&page.n), calls.text(&page));
    let helpers = reader.helpers.iter().map(|&helper| words.def(helper));
    let unfolding: Vec<_> = [value.clone()].into_iter().chain(helpers).collect();

    let order = page.order(&n, &toll.order.power, toll.order.logs);
    let [least, step] = [&toll.least, &toll.most].map(|factor| match factor.is_zero() {
        true => sum.clone(),
        false => format!("{sum} + {}", scaled(factor, &order)),
    });
    let claim = match (toll.least == toll.most, toll.from == from) {
        (true, _) => format!("{value} = {step}"),
        (false, true) => format!("{least} <= {value} <= {step}"),
        (false, false) => {
            format!("{value} <= {step} && ({n} >= {} ==> {value} >= {least})", toll.from)
        }
    };
    let proof = by(unfolding.iter().chain(&toll.hints).chain(&reader.laws).cloned());
    let comment = "The recurrence, with its toll as an order: powLog(x, p, k) is x^p * log2(x)^k.";
    page.lemma(comment, "step", from, None, &format!("{claim} {proof}"));

    let start = Start { from, values, unfolding, toll, step };
    let claim = match &calls {
        Calls::Parts(parts) => parts::prove(&mut page, &start, parts)?,
        Calls::Average(average) => average::prove(&mut page, &start, &reader, average)?,
    };
    Ok((page, claim))
}

fn is_bounded(def: &Def) -> bool {
    is_sequence(def) && def.params.len() == 1
}

/// Whether bounds would be proposed for this definition.
pub(super) fn applies(solver: &Solver, id: DefId) -> bool {
    is_bounded(&solver.words.program.defs[id.0]) && draft(solver, id).is_ok()
}

/// The text to append to the file, which the kernel has accepted there. Call this on a deep stack.
pub(crate) fn bounds(input: Input, name: &str) -> Result<String, Failure> {
    let path = input.0.path.clone();
    let elaborated = read_program(vec![input]);
    let (program, scope) = (&elaborated.program, elaborated.roots[0]);
    let source = program.source(scope);
    let host = Host { name: &source.name, path: path.as_deref(), text: &source.text, unsaved: &[] };
    let id = find(&elaborated, name, |program, id| is_bounded(&program.defs[id.0]))?;
    let def = &program.defs[id.0];
    let name = &def.header.name;
    if !is_bounded(def) {
        let message = format!("`{name}` must take one `Nat` and give a number, to be bounded");
        return Err(Failure::plain(message));
    }
    if program.module_at(scope).declared.contains(&*format!("{name}_bounds")) {
        return Err(Failure::plain(format!("`{}` already has `{name}_bounds`", source.name)));
    }
    let words = Rc::new(Vocabulary::of(program, scope, id));
    let solver = Solver::new(words, id);
    let (message, why) = match draft(&solver, id) {
        Ok((page, claim)) => match page.certified(&host) {
            Some(certificate) => return Ok(certificate),
            None => (
                format!("no proof was found for the bounds of `{name}`"),
                format!("it seems that {claim}"),
            ),
        },
        Err(Refusal::OutsideTheClass(why)) => (format!("no bounds were found for `{name}`"), why),
    };
    let diagnostics = faults_under(&host.run(""), id);
    if !diagnostics.is_empty() {
        let message = format!("`{name}` cannot be bounded until its definition is accepted");
        return Err(Failure { diagnostics, ..Failure::plain(message) });
    }
    let notes = [why].into_iter().chain(solver.first_values(id)).collect();
    Err(Failure { notes, ..Failure::plain(message) })
}
