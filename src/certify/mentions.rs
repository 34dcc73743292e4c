//! The definitions and theorems that a declaration names.

use crate::elaborate::tree::{
    Block, Closing, Def, DefId, Expr, ExprKind, Guard, HintKind, Proof, Step, Theorem, TheoremId,
};

/// With repeats.
#[derive(Default)]
pub(super) struct Mentions {
    pub defs: Vec<DefId>,
    pub theorems: Vec<TheoremId>,
}

impl Visitor for Mentions {
    fn add_expr(&mut self, expr: &Expr) {
        if let ExprKind::Call(def, _) = expr.kind {
            self.defs.push(def);
        }
        self.add_each(expr.children());
    }

    fn add_hint(&mut self, hint: &HintKind) {
        match hint {
            HintKind::Def(def, _) => self.defs.push(*def),
            HintKind::Theorem(theorem, _) => self.theorems.push(*theorem),
            _ => {}
        }
    }
}

/// Is shown each outermost expression and each hint of a declaration, in the order of the text.
pub(crate) trait Visitor {
    fn add_expr(&mut self, expr: &Expr);
    fn add_hint(&mut self, hint: &HintKind);

    fn add_def(&mut self, def: &Def) {
        self.add_each(def.requires.iter().chain(&def.ensures).chain(&def.decreases));
        self.add_expr(&def.body);
        def.proof.iter().for_each(|proof| self.add_proof(proof));
    }

    fn add_statement(&mut self, theorem: &Theorem) {
        self.add_each(theorem.requires.iter().chain([&theorem.shows]).chain(&theorem.decreases));
        self.add_each(theorem.marks.iter().flat_map(|mark| &mark.patterns));
    }

    fn add_proof(&mut self, proof: &Proof) {
        let hints = match proof {
            Proof::By(_, hints) => hints,
            Proof::Block(block) => return self.add_block(block),
        };
        for hint in hints {
            self.add_hint(&hint.kind);
            let arguments = match &hint.kind {
                HintKind::Algebra | HintKind::Auto | HintKind::Todo => continue,
                HintKind::Def(_, arguments)
                | HintKind::Theorem(_, arguments)
                | HintKind::Have(_, arguments)
                | HintKind::Completeness(arguments) => arguments,
            };
            self.add_each(arguments.iter().flatten());
        }
    }

    fn add_block(&mut self, block: &Block) {
        for step in &block.steps {
            match step {
                Step::Have(have) => {
                    self.add_each(have.requires.iter().chain([&have.claim]));
                    self.add_proof(&have.proof);
                }
                Step::Let(_, value) => self.add_expr(value),
                Step::Calc(first, links) => {
                    self.add_each(links.iter().map(|link| &link.term).chain([first]));
                    links.iter().for_each(|link| self.add_proof(&link.proof));
                }
            }
        }
        match &block.closing {
            Closing::Implicit => {}
            Closing::Proof(proof) => self.add_proof(proof),
            Closing::Cases(cases) => {
                for case in cases {
                    for Guard::Holds(value) | Guard::Is(value, _) in &case.guards {
                        self.add_expr(value);
                    }
                    self.add_block(&case.arm);
                }
            }
        }
    }

    fn add_each<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.add_expr(expr));
    }
}
