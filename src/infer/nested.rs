//! Rewrites the sums inside a sum's term, so that the outer sum can be folded.

use super::fold;
use super::names::Vocabulary;
use super::script::{Reason, Step};
use super::term::{PARAMETER, Sum, Term};
use std::rc::Rc;

/// The sum with each inner sum started at a number and folded, and the steps that prove it equal.
pub(super) fn inner_sums_folded(sum: &Sum, words: &Vocabulary) -> Option<(Sum, Vec<Step>)> {
    let mut rewriter = Rewriter { outer: sum, words, steps: Vec::new(), hints: Vec::new() };
    let rewritten = sum.of(rewriter.rewrite(&sum.body));
    let Rewriter { mut steps, hints, .. } = rewriter;
    let claim = format!("{} = {}", sum.text(words), rewritten.text(words));
    steps.push(Step::Have(claim, Reason::by(hints)));
    (rewritten != *sum).then_some((rewritten, steps))
}

struct Rewriter<'a, 'p> {
    outer: &'a Sum,
    words: &'a Vocabulary<'p>,
    steps: Vec<Step>,
    hints: Vec<String>,
}

impl Rewriter<'_, '_> {
    fn rewrite(&mut self, term: &Term) -> Term {
        match term {
            Term::Binary(operator, a, b) => {
                Term::binary(*operator, self.rewrite(a), self.rewrite(b))
            }
            Term::Negate(inner) => Term::Negate(Rc::new(self.rewrite(inner))),
            Term::Sum(inner) if term.mentions(PARAMETER) && term.mentions(self.outer.index) => {
                self.inner(inner)
            }
            _ => term.clone(),
        }
    }

    fn inner(&mut self, inner: &Sum) -> Term {
        let (words, index) = (self.words, self.outer.index);
        let has_outer = |term: &Term| term.mentions(PARAMETER) || term.mentions(index);
        let (mut steps, mut sum) = (Vec::new(), inner.clone());
        if has_outer(&sum.low) {
            let (shifted, step) = fold::from_zero(inner, words);
            steps.push(step);
            sum = shifted;
        }
        let mut result = sum.term();
        if has_outer(&sum.body)
            && let Some((folded, step)) = fold::separated(&sum, words)
        {
            steps.push(step);
            result = folded;
        }
        if !steps.is_empty() {
            let (name, k) =
                (words.fresh(&format!("inner{}", self.steps.len() + 1)), words.variable(index));
            let range =
                format!("{} <= {k} <= {}", self.outer.low.text(words), self.outer.high.text(words));
            let claim = format!("{} = {}", inner.text(words), result.text(words));
            self.steps.push(Step::Law(format!("{name}({k}: Int): {range} ==> {claim}"), steps));
            self.hints.push(name);
        }
        result
    }
}
