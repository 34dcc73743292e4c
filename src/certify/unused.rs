//! Finds the hints that a step's proof does not need.

use super::script::Script;
use crate::diagnostic::{Code, Fix, Problem};
use crate::elaborate::tree::{Hint, HintKind};
use crate::syntax::Span;
use excert_kernel::{Result, Term};
use excert_prover::{Success, budget::SEARCH_STEPS};

impl Script<'_> {
    /// Whether the proof has an instance of the hint, or takes a `have` as something known.
    pub fn uses(&self, success: &Success, hint: &Hint) -> bool {
        let Ok(Some(lemma)) = self.lemma_of(&hint.kind) else { return true };
        success.instances(self.logic).any(|instance| std::rc::Rc::ptr_eq(&instance.lemma, &lemma))
            || matches!(hint.kind, HintKind::Have(..))
                && lemma.proved().is_some_and(|fact| success.uses(self.logic, fact))
    }

    /// A hint that the proof does not use may still have led the search to one that it does, so the
    /// step is proved again without it before it is warned of.
    pub fn warn_of_unused(
        &mut self,
        written: &[Hint],
        goal: Term,
        success: &Success,
    ) -> Result<()> {
        let mut needed: Vec<_> = written.iter().collect();
        for (place, hint) in written.iter().enumerate() {
            if self.uses(success, hint) {
                continue;
            }
            let others: Vec<_> = needed.iter().copied().filter(|h| h.span != hint.span).collect();
            let hints = self.hints(others.iter().copied())?;
            if self.attempt(&hints, goal, SEARCH_STEPS).is_ok() {
                needed = others;
                let message = format!("this step does not need `{}`", self.quote(hint.span));
                let fix = Some(removal(written, place));
                self.report(Problem { fix, ..Problem::new(Code::Unused, hint.span, message) });
            }
        }
        Ok(())
    }
}

/// Takes a hint out with its comma.
fn removal(written: &[Hint], place: usize) -> Fix {
    let own = written[place].span;
    let (span, replacement) = match (written[..place].last(), written.get(place + 1)) {
        (_, Some(next)) => (Span { end: next.span.start, ..own }, ""),
        (Some(previous), None) => (Span { start: previous.span.end, ..own }, ""),
        (None, None) => (own, "algebra"),
    };
    Fix { span, replacement: replacement.to_owned() }
}
