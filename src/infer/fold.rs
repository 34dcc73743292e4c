//! Rewrites a sum by the laws of sums. Each function gives the new term and the step that proves it.

use super::names::Vocabulary;
use super::script::{Reason, Step};
use super::separate::{Multiple, Separation, separate};
use super::term::{Operator, PARAMETER, Sum, Term};

/// A sum over a fixed number of indices, term by term.
pub(super) fn spelt_out(sum: &Sum, indices: Vec<Term>, words: &Vocabulary) -> (Term, Step) {
    let spelt = Term::signed_sum(indices.iter().map(|at| (false, sum.body.with(sum.index, at))));
    let peel = indices.into_iter().rev().map(|high| {
        format!("{}({})", words.library("sum_last"), Sum { high, ..sum.clone() }.arguments(words))
    });
    let reason = Reason::by(peel.chain([words.library("sum_empty")])).or(["auto".to_owned()]);
    let claim = format!("{} = {}", sum.text(words), spelt.text(words));
    (spelt, Step::Have(claim, reason))
}

/// The same sum, with its index shifted to start at 0.
pub(super) fn from_zero(sum: &Sum, words: &Vocabulary) -> (Sum, Step) {
    let index = Term::Variable(sum.index);
    let length = Term::binary(Operator::Subtract, index.clone(), sum.low.clone());
    let moved = Term::binary(Operator::Add, index, sum.low.clone());
    let shifted = Sum {
        index: sum.index,
        low: Term::int(0),
        high: length.with(sum.index, &sum.high),
        body: sum.body.with(sum.index, &moved),
    };
    let (range, by, function) = (shifted.range(words), sum.low.text(words), sum.function(words));
    let hint = format!("{}({range}, {by}, {function})", words.library("sum_shift"));
    let step = Step::Calc(sum.text(words), vec![(shifted.text(words), Reason::by([hint]))]);
    (shifted, step)
}

/// The difference of two sums, which start where this one does when the parameter is `from`.
pub(super) fn as_difference(sum: &Sum, from: i64, words: &Vocabulary) -> (Term, Step) {
    let whole = Sum { low: sum.low.with(PARAMETER, &Term::int(from)), ..sum.clone() };
    let head = Sum { high: Term::parameter(-1).with(PARAMETER, &sum.low), ..whole.clone() };
    let difference = Term::binary(Operator::Subtract, whole.term(), head.term());
    let hint = format!(
        "{}({}, {}, {})",
        words.library("sum_adjacent"),
        head.range(words),
        sum.high.text(words),
        sum.function(words)
    );
    let claim = format!("{} = {}", sum.text(words), difference.text(words));
    (difference, Step::Have(claim, Reason::by([hint])))
}

/// A sum whose term mentions the parameter, as multiples of sums whose terms do not.
pub(super) fn separated(sum: &Sum, words: &Vocabulary) -> Option<(Term, Step)> {
    let Separation { forward, mirrored, multiples } = separate(sum)?;
    let laws = Laws { sum, words };
    let mut links = Vec::new();
    let both = |a: &Term, b: &Term| Term::signed_sum([(false, a.clone()), (false, b.clone())]);
    let is_doubled = mirrored.as_ref().is_some_and(|(_, reversed)| *reversed == forward)
        && matches!(&multiples[..], [only] if only.body == forward);
    // Matching a law is slow on all but the plainest terms, so the others get their instance.
    let cite = |law: &str, instance: String| match forward {
        Term::Call(..) if is_doubled => laws.named(&[law]).or([instance]),
        _ => Reason::by([instance]),
    };
    match &mirrored {
        Some((part, reversed)) if forward.is_zero() => {
            links.push((laws.of(reversed), Reason::by([laws.reverse(part)])));
        }
        Some((part, reversed)) => {
            let halves = |second| both(&laws.of(&forward), &laws.of(second));
            if sum.body != both(&forward, part) {
                links.push((laws.of(&both(&forward, part)), Reason::by([])));
            }
            links.push((halves(part), cite("sum_linear", laws.linear(&forward, part))));
            links.push((halves(reversed), cite("sum_reverse", laws.reverse(part))));
            if !is_doubled {
                let joined = laws.of(&both(&forward, reversed));
                links.push((joined, Reason::by([laws.linear(&forward, reversed)])));
            }
        }
        None => {}
    }
    let outside = |multiple: &Multiple| multiple.factor.signed(Some(laws.of(&multiple.body)));
    let inside = |multiples: &[Multiple]| {
        Term::signed_sum(multiples.iter().map(|one| one.factor.signed(Some(one.body.clone()))))
    };
    // Algebra on the term has a link to itself, where the prover spends most on it.
    let arranged = laws.of(&inside(&multiples));
    if !is_doubled && *links.last().map_or(&sum.term(), |(last, _)| last) != arranged {
        links.push((arranged, Reason::by([])));
    }
    // One multiple leaves the sum in each link, and the last two together.
    for taken in 1..multiples.len().saturating_sub(1) {
        let rest = inside(&multiples[taken..]);
        let term = multiples[..taken].iter().map(outside).chain([(false, laws.of(&rest))]);
        let hints = [laws.linear(&inside(&multiples[taken - 1..taken]), &rest)];
        let reason = Reason::by(hints.into_iter().chain([laws.factor(&multiples[taken - 1])]));
        links.push((Term::signed_sum(term), reason));
    }
    let reason = match &multiples[..] {
        [] => laws.named(&["sum_constant", "sum_empty"]),
        [_] if is_doubled => Reason::by([]),
        [only] => Reason::by([laws.factor(only)]),
        [.., a, b] => {
            let [f, g] = [a, b].map(|one| inside(std::slice::from_ref(one)));
            Reason::by([laws.linear(&f, &g), laws.factor(a), laws.factor(b)])
        }
    };
    let folded = Term::signed_sum(multiples.iter().map(outside));
    if links.last().is_none_or(|(last, _)| *last != folded) {
        links.push((folded.clone(), reason));
    }
    let links = links.into_iter().map(|(term, reason)| (term.text(words), reason));
    Some((folded, Step::Calc(sum.text(words), links.collect())))
}

/// Instances of the laws, over one range.
struct Laws<'a, 'p> {
    sum: &'a Sum,
    words: &'a Vocabulary<'p>,
}

impl Laws<'_, '_> {
    fn of(&self, body: &Term) -> Term {
        self.sum.of(body.clone()).term()
    }

    fn named(&self, laws: &[&str]) -> Reason {
        Reason::by(laws.iter().map(|law| self.words.library(law)))
    }

    fn instance(&self, law: &str, arguments: &[String]) -> String {
        let range = self.sum.range(self.words);
        format!("{}({range}, {})", self.words.library(law), arguments.join(", "))
    }

    fn function(&self, body: &Term) -> String {
        self.sum.of(body.clone()).function(self.words)
    }

    fn linear(&self, f: &Term, g: &Term) -> String {
        self.instance("sum_linear", &[self.function(f), self.function(g)])
    }

    fn factor(&self, multiple: &Multiple) -> String {
        let factor = multiple.factor.term().text(self.words);
        self.instance("sum_factor", &[factor, self.function(&multiple.body)])
    }

    fn reverse(&self, body: &Term) -> String {
        self.instance("sum_reverse", &[self.function(body)])
    }
}
