//! Which step of a proof each stretch of text belongs to.

use super::locals::proof_end;
use crate::lsp::text::Extent;
use crate::syntax::ast::{self, Block, DeclKind, Proof, Step, Support};
use crate::syntax::{Span, Word};

/// A moment in the walk over a proof, by the offset at which the walk places it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::lsp) enum Moment {
    /// The `by` of a step, the relation of a link, or the end of a block that has no closing proof.
    Step(usize),
    /// The start of the block that has this `qed`, or of the case that has this keyword.
    Entry(usize),
    /// Each obligation of the definition, which its closing hints help to prove.
    Duties,
}

pub(in crate::lsp) struct Stretch {
    pub extent: Extent,
    pub moment: Moment,
}

/// No two of the stretches overlap.
pub(super) fn find(tree: &ast::File, words: &[Word]) -> Vec<Stretch> {
    let mut walk = Walk { words, found: Vec::new() };
    for decl in tree.decls() {
        let start = decl.statement_end();
        match &decl.kind {
            DeclKind::Theorem(ast::Theorem { support: Support::Proof(proof), .. }) => {
                walk.proof(start, start, proof, opening(proof));
            }
            DeclKind::Def(def) => {
                let first = walk.found.len();
                def.proof.iter().for_each(|proof| walk.proof(start, start, proof, Moment::Duties));
                let closing = match &def.proof {
                    Some(Proof::Block(block)) => match &block.closing {
                        Some(proof) => opening(proof),
                        None => Moment::Step(block.end.start as usize),
                    },
                    _ => continue,
                };
                let last = walk.found[first..].iter_mut().filter(|it| it.moment == closing);
                last.for_each(|stretch| stretch.moment = Moment::Duties);
            }
            _ => {}
        }
    }
    walk.found
}

fn opening(proof: &Proof) -> Moment {
    match proof {
        Proof::By(span, _) => Moment::Step(span.start as usize),
        Proof::Block(block) => Moment::Entry(block.end.start as usize),
    }
}

struct Walk<'a> {
    words: &'a [Word],
    found: Vec<Stretch>,
}

impl Walk<'_> {
    fn add(&mut self, start: usize, end: u32, moment: Moment) {
        self.found.push(Stretch { extent: Extent { start, end: end as usize }, moment });
    }

    fn first_word_from(&self, offset: usize) -> usize {
        self.words.partition_point(|word| (word.ident.span.start as usize) < offset)
    }

    /// Where the keyword starts that stands right before a span, as the tree does not keep it.
    fn keyword_before(&self, span: Span) -> usize {
        let at = self.first_word_from(span.start as usize).saturating_sub(1);
        self.words[at].ident.span.start as usize
    }

    /// A step that begins at `start`, and whose proof is the first thing after `claim_end`.
    fn proof(&mut self, start: usize, claim_end: usize, proof: &Proof, moment: Moment) {
        match proof {
            Proof::By(span, _) => self.add(start, span.end, moment),
            Proof::Block(block) => {
                if let Some(keyword) = self.words.get(self.first_word_from(claim_end)) {
                    self.add(start, keyword.ident.span.end, moment);
                }
                self.block(block, claim_end);
                if block.closing.is_none() && block.cases.is_empty() {
                    let qed = block.end.start as usize;
                    self.add(qed, block.end.end, Moment::Step(qed));
                }
            }
        }
    }

    /// `after` is where the text before the block ends.
    fn block(&mut self, block: &Block, after: usize) {
        let mut end = self.found.last().map_or(after, |last| last.extent.end.max(after));
        for step in &block.steps {
            end = self.step(step);
        }
        block.closing.iter().for_each(|proof| self.proof(end, end, proof, opening(proof)));
        for case in &block.cases {
            let keyword = case.arm.end.start as usize;
            self.add(case.span.start as usize, case.span.end, Moment::Entry(keyword));
            self.block(&case.arm, case.span.end as usize);
        }
    }

    /// Returns where the step ends.
    fn step(&mut self, step: &Step) -> usize {
        match step {
            Step::Let(_, value) => value.span.end as usize,
            Step::Have { name, claim, proof, .. } => {
                let start = self.keyword_before(name.as_ref().map_or(claim.span, |it| it.span));
                self.proof(start, claim.span.end as usize, proof, opening(proof));
                proof_end(proof) as usize
            }
            Step::Calc(first, links) => {
                let mut start = self.keyword_before(first.span);
                for link in links {
                    let moment = match link.proof {
                        Proof::By(..) => Moment::Step(link.relation_span.start as usize),
                        Proof::Block(_) => opening(&link.proof),
                    };
                    self.proof(start, link.term.span.end as usize, &link.proof, moment);
                    start = proof_end(&link.proof) as usize;
                }
                start
            }
        }
    }
}
