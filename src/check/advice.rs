//! Adds to each step that failed, and may be true, a hint that would prove it.

use crate::certify::{Finding, Outcome};
use crate::diagnostic::Code;
use crate::elaborate::Elaborated;
use crate::elaborate::tree::TheoremId;
use crate::evaluate::TheoremTest;
use crate::explain;
use crate::translate::Status;
use std::collections::{BTreeMap, BTreeSet};

/// Advice costs a few searches for each step, so only the first steps get it.
const MOST_STEPS: usize = 6;

pub(super) fn add(
    elaborated: &mut Elaborated,
    outcome: &mut Outcome,
    tests: &BTreeMap<TheoremId, TheoremTest>,
) {
    let tested = |finding: &Finding| tests.get(&finding.theorem?)?.steps.get(&finding.problem.span);
    let refuted = tests.iter().filter(|(_, test)| test.statement.counterexample.is_some());
    let failed = outcome.theorems.iter().filter(|(_, verdict)| verdict.status == Status::Failed);
    let doubtful = &refuted.map(|(&id, _)| id).chain(failed.map(|(&id, _)| id)).collect();
    for finding in &mut outcome.findings {
        if tested(finding)
            .is_some_and(|step| step.counterexample.is_some() || step.undefined.is_some())
        {
            finding.problem.guidance.help.clear();
        }
    }
    let may_be_true = |finding: &&mut Finding| {
        matches!(finding.problem.code, Code::Step | Code::Open | Code::Precondition | Code::Ensures)
            && elaborated.roots.contains(&finding.problem.span.file)
            && tested(finding).is_none_or(|step| step.counterexample.is_none())
    };
    let mut waiting: Vec<_> =
        outcome.findings.iter_mut().filter(may_be_true).take(MOST_STEPS).collect();
    for unimported in [false, true] {
        let places: BTreeSet<_> = waiting.iter().map(|finding| finding.problem.span).collect();
        if places.is_empty() {
            return;
        }
        if unimported {
            elaborated.load_library();
        }
        let mut found = explain::advise(&elaborated.program, places, doubtful, unimported);
        waiting.retain_mut(|Finding { problem, .. }| {
            let Some(advice) = found.remove(&problem.span) else { return true };
            (problem.guidance.help, problem.fix) = (advice.notes, advice.fix);
            problem.guidance.further_fix = advice.further_fix;
            false
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::check::{Input, Options, check};

    /// The text after the edits of its only diagnostic, which must leave no other.
    fn mended(text: &str) -> String {
        let options = Options { samples: 0, ..Options::default() };
        let diagnostics = |text: &str| check([Input::text("a.xcert", text)], &options).diagnostics;
        let [only] = &diagnostics(text)[..] else { panic!("{:?}", diagnostics(text)) };
        let (mut edits, mut text) = (only.edits.clone(), text.to_owned());
        edits.sort_by_key(|edit| std::cmp::Reverse(edit.span));
        for edit in edits {
            text.replace_range(edit.span.start as usize..edit.span.end as usize, &edit.replacement);
        }
        assert!(diagnostics(&text).is_empty(), "{text}");
        text
    }

    #[test]
    fn each_suggestion_mends_its_step() {
        let sums = "import sums theorem t(n: Nat, f: Int -> Real) shows";
        let reversed = "finSum(1, n, f) = finSum(1, n, k => f(n + 1 - k))";
        let logs = "theorem t(x: Real) requires x > 0 shows log2(x * x) = 2 * log2(x)";
        for (text, expected) in [
            (format!("{sums} {reversed} by sum_swap"), "by sum_reverse"),
            (format!("{sums} {reversed} by sum_reverse, sum_swap"), "by sum_reverse"),
            (format!("{sums} {reversed} by sum_swap, sum_reverse"), "by sum_reverse"),
            (format!("{sums} factorial(n + 1) = (n + 1) * factorial(n) by todo"), "by factorial"),
            (format!("{sums} n < n + 1 by todo"), "by algebra"),
            (format!("{sums} n < n + 1 by harmonic"), "by algebra"),
            (format!("{sums} (harmonic(n) <= n) by algebra"), "n) by auto"),
            (format!("-- Squares.\nimport sums {logs} by auto"), "\nimport logs\nimport sums"),
            (format!("{logs} by algebra"), "by log2_product"),
            (
                "def gap(a, b: Int): Int\n:= if a >= b then 0 else gap(a + 1, b)".to_owned(),
                "Int\n  decreases b - a\n:=",
            ),
        ] {
            assert!(mended(&text).contains(expected), "{}", mended(&text));
        }
    }
}
