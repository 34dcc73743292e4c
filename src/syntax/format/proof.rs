//! The layout of proofs.

use super::plan::{Calc, CalcLink, Indent, Overlong, Plan, When};
use crate::syntax::ast::{Block, Case, Expr, Hint, Link, Proof, Step};

/// A token, and so many columns to the right of it.
type Place = (usize, isize);

/// From `calc` to its terms.
pub(super) const TERM_OFFSET: usize = 5;

impl Plan<'_> {
    /// Plans all but the gap before the proof, and finds its last token. Its `qed` goes at `place`.
    pub(super) fn proof(&mut self, start: usize, proof: &Proof, (anchor, offset): Place) -> usize {
        match proof {
            Proof::By(span, hints) => {
                self.hints(hints);
                self.run(*span).1
            }
            Proof::Block(block) => {
                let inside = (anchor, offset + 2);
                let mut at = self.arm(start + 1, block, inside);
                for case in &block.cases {
                    self.step_line(at, start + 1, inside);
                    at = self.case(case);
                }
                self.line(at, Indent::From(anchor, offset));
                at
            }
        }
    }

    fn hints(&mut self, hints: &[Hint]) {
        for hint in hints {
            for value in hint.args.iter().filter_map(|arg| arg.value.as_ref()) {
                self.expr(value);
            }
            let args: Vec<_> = hint.args.iter().map(|arg| self.run(arg.span)).collect();
            self.arguments(&args);
        }
        let hints: Vec<_> = hints.iter().map(|hint| self.run(hint.span)).collect();
        self.list(&hints);
    }

    /// Blank lines may part the steps of a block, but not come before its `first` token.
    fn step_line(&mut self, at: usize, first: usize, (anchor, offset): Place) {
        match at == first {
            true => self.line(at, Indent::From(anchor, offset)),
            false => self.paragraph(at, Indent::From(anchor, offset)),
        }
    }

    /// The steps and the closing proof. The answer is the token after them.
    fn arm(&mut self, first: usize, block: &Block, place: Place) -> usize {
        let mut at = first;
        for step in &block.steps {
            self.step_line(at, first, place);
            at = self.step(at, step) + 1;
        }
        if let Some(proof) = &block.closing {
            self.step_line(at, first, place);
            at = self.proof(at, proof, (at, 0)) + 1;
        }
        at
    }

    /// The answer is the token after the case.
    fn case(&mut self, case: &Case) -> usize {
        let (keyword, colon) = self.run(case.span);
        let mut guards = Vec::new();
        for (subject, pattern) in &case.guards {
            let subject = self.expr(subject);
            let last = pattern.as_ref().map_or(subject, |pattern| self.pattern(pattern)).1;
            if pattern.is_some() {
                self.list(&[subject, (subject.1 + 1, last)]);
            }
            guards.push((subject.0, last));
        }
        self.list(&guards);
        let after = self.arm(colon + 1, &case.arm, (keyword, 2));
        if let ([], Some(Proof::By(..))) = (&case.arm.steps[..], &case.arm.closing) {
            self.may_break(
                colon + 1,
                When::TooLong((keyword, after - 1)),
                Indent::From(keyword, 2),
            );
        }
        after
    }

    /// The answer is the last token of the step.
    fn step(&mut self, keyword: usize, step: &Step) -> usize {
        match step {
            Step::Let(pattern, value) => self.binding(pattern, value).1,
            Step::Calc(first, links) => self.calc(keyword, first, links),
            Step::Have { name, params, claim, proof } => {
                self.params(params);
                let (first, part_end) = self.claim(keyword, claim);
                if name.is_some() {
                    let (whole, overlong) = ((keyword, part_end), Overlong::Beside(first));
                    let when = When::Needed { whole, previous: keyword, part_end, overlong };
                    self.may_break(first, when, Indent::From(keyword, TERM_OFFSET as isize));
                }
                let start = part_end + 1;
                let last = self.proof(start, proof, (keyword, 0));
                let offset = if matches!(proof, Proof::By(..)) { 2 } else { 0 };
                let when = self.together((keyword, last), [start]);
                self.may_break(start, when, Indent::From(keyword, offset));
                last
            }
        }
    }

    fn calc(&mut self, keyword: usize, first: &Expr, links: &[Link]) -> usize {
        let calc = self.calcs.len();
        self.calcs.push(Calc { keyword, links: Vec::new() });
        let terms = TERM_OFFSET as isize;
        let mut last = self.expr(first).1;
        for (place, link) in links.iter().enumerate() {
            let relation = last + 1;
            let start = self.expr(&link.term).1 + 1;
            last = self.proof(start, &link.proof, (keyword, terms));
            // The first link may share the line of `calc`, if the author gave the two just that line.
            let shares_line = place == 0
                && self.starts_line(keyword)
                && self.starts_line(last + 1)
                && !(keyword + 1..=last).any(|at| self.starts_line(at));
            let when = if shares_line { When::TooLong((keyword, last)) } else { When::Always };
            let hang = self.written.tokens[relation].width as isize + 1;
            self.may_break(relation, when, Indent::From(keyword, terms - hang));
            let (reason, offset) = match link.proof {
                Proof::By(..) => ((start, last), terms + 2),
                Proof::Block(_) => ((start, start), terms),
            };
            let when = When::OutOfColumn { calc, link: place };
            self.may_break(start, when, Indent::From(keyword, offset));
            self.calcs[calc].links.push(CalcLink { relation, reason });
        }
        last
    }
}
