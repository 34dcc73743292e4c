//! Runs as they are written: without the `asRun` that reading puts back, and without the depth that
//! only a loop's stages have.

use super::{MOST_PARTS, Printer};
use crate::elaborate::tree::{DefId, Type};
use excert_kernel::{Op, Term};

impl Printer<'_> {
    fn called(&self, term: Term) -> Option<DefId> {
        let Op::Defined(constant) = self.logic.op(term) else { return None };
        self.theory.symbols().def_id(constant)
    }

    /// What is shown in place of a term that was not written. No question can tell `afterCall(r)`
    /// from `r`, so it is kept only in a declaration that speaks of it.
    pub(super) fn unwrapped(&self, term: Term) -> Option<Term> {
        if self.logic.op(term) == Op::If && self.is_about_depth(self.logic.argument(term, 0)) {
            let goes_on =
                |&branch: &Term| self.called(branch) != self.runs.map(|runs| runs.never_ends);
            return self.logic.arguments(term)[1..].iter().copied().find(goes_on);
        }
        let is_after_call = self.called(term) == Some(self.runs?.after_call)
            && !self.theory.program.text(self.declaration).contains("afterCall");
        (is_after_call || self.widened.contains(&term)).then(|| self.logic.argument(term, 0))
    }

    /// The calls of `asRun` that a term's own form makes needless. With `None`, its place decides.
    pub(super) fn widened_by(&self, term: Term) -> Option<Vec<Term>> {
        let (runs, arguments) = (self.runs?, self.logic.arguments(term));
        let among = |is_wanted: &dyn Fn(usize) -> bool| {
            self.branches((0..arguments.len()).filter(|&at| is_wanted(at)).map(|at| arguments[at]))
        };
        // Where either kind would do, one run among the parts makes runs of them all.
        let beside_a_run = |(widened, others): (Vec<Term>, bool)| others.then_some(widened);
        match (self.logic.op(term), self.called(term)) {
            (Op::If, _) => beside_a_run(among(&|at| at > 0)),
            (Op::Lambda, _) => None,
            (Op::Equal, _) => beside_a_run(among(&|_| true)).or(Some(Vec::new())),
            (_, Some(def)) if runs.on_dists(def).is_some() => {
                beside_a_run(among(&|at| runs.goes_on_as(def, at))).or(Some(Vec::new()))
            }
            (_, Some(def)) => {
                let def = &self.theory.program.defs[def.0];
                let wants_run = |at: usize| {
                    let mut ty = &def.locals[def.params[at].0].ty;
                    while let Type::Function(_, result) = ty {
                        ty = result;
                    }
                    matches!(ty, Type::Data(id, _) if *id == runs.run)
                };
                Some(among(&wants_run).0)
            }
            _ => Some(Vec::new()),
        }
    }

    /// The calls of `asRun` that some terms can give, and whether they can give anything else.
    fn branches(&self, terms: impl Iterator<Item = Term>) -> (Vec<Term>, bool) {
        let (mut pending, mut widened, mut others) = (Vec::from_iter(terms), Vec::new(), false);
        for _ in 0..MOST_PARTS {
            let Some(term) = pending.pop() else { break };
            let arguments = self.logic.arguments(term);
            match self.logic.op(term) {
                _ if self.name(term).is_some() => others = true,
                _ if self.called(term) == self.runs.map(|runs| runs.as_run) => widened.push(term),
                Op::If => pending.extend(&arguments[1..]),
                Op::Lambda => pending.push(arguments[0]),
                _ if self.is_unmatched(term) => {}
                _ => match self.unwrapped(term) {
                    Some(inner) => pending.push(inner),
                    None => others = true,
                },
            }
        }
        (widened, others)
    }

    /// Whether a formula speaks of the depth of the stage being declared, other than by calling a stage.
    pub fn is_about_depth(&self, formula: Term) -> bool {
        let Some(depth) = self.depth else { return false };
        let is_call = |part: Term| self.is_stage(self.logic.spine(part).0);
        let parts = self.logic.subterms(formula, |part| !is_call(part));
        parts.iter().any(|part| self.names.given.get(part) == Some(depth))
    }

    /// Whether a function is the stage of a loop that is being declared.
    pub(super) fn is_stage(&self, function: Term) -> bool {
        let defs = &self.theory.program.defs;
        self.group.iter().any(|&(id, own)| own == function && defs[id.0].is_stage())
    }
}
