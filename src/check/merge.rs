//! One report from the elaborator's problems, the prover's verdicts and the samples.

use super::Run;
use crate::certify::Finding;
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Name, TheoremId};
use crate::evaluate::{Tested, Witness};
use crate::report::html::Results;
use crate::report::words::{at_sample, counted};
use crate::report::{Diagnostic, Report, Theorem};
use crate::syntax::{FileId, Span, note_nested_cases};
use crate::translate::Status;
use std::collections::BTreeSet;

const BUG: &str = "the prover and the evaluator disagree, which is a bug in excert; \
                   please report it with this file";

impl Run {
    pub fn report(&self) -> Report {
        self.merged(true)
    }

    /// The diagnostics of a run whose proofs are not all done.
    pub fn diagnostics_so_far(&self) -> Vec<Diagnostic> {
        self.merged(false).diagnostics
    }

    fn merged(&self, is_whole: bool) -> Report {
        let mut problems = self.problems.clone();
        let findings = self.outcome.findings.iter();
        let allowed = |code| code == Code::Axiom && self.options.allow_axioms;
        problems.extend(findings.filter(|f| !allowed(f.problem.code)).map(|f| self.explained(f)));

        let faulted: BTreeSet<_> = problems.iter().map(|problem| problem.span).collect();
        for &theorem in self.tests.keys() {
            problems.extend(self.refutation(theorem));
            problems.extend(self.doubt(theorem, &faulted));
        }
        problems.extend(self.roots.iter().filter_map(|&root| self.emptiness(root)));
        problems.retain(|problem| !problem.code.is_warning() || self.is_users(problem.span.file));

        let theorems: Vec<_> = self.roots.iter().flat_map(|&root| self.listed(root)).collect();
        if is_whole && problems.iter().all(|problem| problem.code.is_warning()) {
            // A run never fails in silence, whatever the stages leave unsaid.
            let refused = theorems.iter().filter(|(_, theorem)| !self.accepts(theorem.status));
            problems.extend(refused.map(|(keyword, theorem)| {
                Problem::new(Code::Step, *keyword, format!("`{}` is not proved", theorem.name))
            }));
        }

        let place = |span: Span| (&self.program.source(span.file).name, span);
        problems.sort_by_key(|problem| place(problem.span));
        for of_file in problems.chunk_by_mut(|a, b| a.span.file == b.span.file) {
            let file = of_file[0].span.file;
            note_nested_cases(file, &self.program.module_at(file).source.text, of_file);
        }
        Report {
            ok: problems.iter().all(|problem| problem.code.is_warning()),
            theorems: theorems.into_iter().map(|(_, theorem)| theorem).collect(),
            diagnostics: problems.iter().map(|p| Diagnostic::new(&self.program, p)).collect(),
            files: self.roots.len(),
            sampled: self.options.samples > 0,
        }
    }

    /// What the page of the first file shows, besides the report.
    pub fn results(&self) -> Results<'_> {
        Results {
            program: &self.program,
            root: self.roots[0],
            outcome: &self.outcome,
            tests: &self.tests,
            statuses: self.program.theorem_ids().map(|id| (id, self.status(id))).collect(),
        }
    }

    /// The prover's verdict, unless a sample overrules it.
    pub fn status(&self, theorem: TheoremId) -> Status {
        if self.refutation(theorem).is_some() { Status::Failed } else { self.verdict(theorem) }
    }

    pub fn axiom_names(&self, theorem: TheoremId) -> Vec<String> {
        let header = |id: TheoremId| &self.program.statement(id).header;
        let scope = header(theorem).keyword.file;
        let axioms = self.outcome.theorems.get(&theorem).into_iter().flat_map(|v| &v.axioms);
        axioms
            .map(|&id| self.program.shown_name(scope, header(id).keyword.file, &header(id).name))
            .collect()
    }

    fn verdict(&self, theorem: TheoremId) -> Status {
        let verdict = self.outcome.theorems.get(&theorem).filter(|found| found.theorem == theorem);
        verdict.map_or(Status::Failed, |verdict| verdict.status)
    }

    fn accepts(&self, status: Status) -> bool {
        status == Status::Certified || (status == Status::Assumed && self.options.allow_axioms)
    }

    /// A file that was saved empty, or is all comment, must not pass in silence.
    fn emptiness(&self, file: FileId) -> Option<Problem> {
        let is_empty = self.program.module_at(file).items.is_empty()
            && !self.problems.iter().any(|it| it.span.file == file && !it.code.is_warning());
        let message = "this file declares no theorem, definition or type";
        is_empty.then(|| Problem::new(Code::Empty, Span { file, start: 0, end: 0 }, message))
    }

    /// Whether the user named the file or wrote it, and so can act on a warning about it.
    fn is_users(&self, file: FileId) -> bool {
        !self.program.module_at(file).shipped || self.roots.contains(&file)
    }

    /// A file's theorems in the order of its text, each with its keyword.
    fn listed(&self, file: FileId) -> Vec<(Span, Theorem)> {
        let source = self.program.source(file);
        let failed = |name: &Name, keyword: Span| Theorem {
            name: name.to_string(),
            file: source.name.clone(),
            line: source.line(keyword.start),
            status: Status::Failed,
            axioms: Vec::new(),
            waits_on: Vec::new(),
            samples: 0,
            skipped: 0,
            counterexample: None,
        };
        let broken = self.program.module_at(file).broken_theorems.iter();
        let mut listed: Vec<_> = broken.map(|(name, at)| (*at, failed(name, *at))).collect();
        for id in self.program.theorems_of(file) {
            let header = &self.program.statement(id).header;
            let mut theorem = failed(&header.name, header.keyword);
            theorem.status = self.status(id);
            theorem.axioms = self.axiom_names(id);
            let causes =
                self.outcome.theorems.get(&id).into_iter().flat_map(|verdict| &verdict.waits_on);
            theorem.waits_on = causes
                .map(|&name| self.program.shown_name(file, name.file, self.program.text(name)))
                .collect();
            if let Some(tested) = self.tests.get(&id).map(|test| &test.statement) {
                theorem.samples = tested.samples;
                theorem.skipped = tested.skipped;
                theorem.counterexample = tested.counterexample.as_ref().map(|w| w.values.clone());
            }
            listed.push((header.keyword, theorem));
        }
        listed.sort_by_key(|(keyword, _)| *keyword);
        for (user, name) in self.faulty_uses.iter().filter(|(user, _)| user.file == file) {
            let place = listed.partition_point(|(keyword, _)| keyword.start < user.start);
            if listed.get(place).is_some_and(|(keyword, theorem)| {
                keyword.start < user.end && theorem.name != **name
            }) {
                let (causes, name) = (&mut listed[place].1.waits_on, name.to_string());
                causes.extend((!causes.contains(&name)).then_some(name));
            }
        }
        listed
    }

    /// A finding, with what the samples say of its step.
    fn explained(&self, finding: &Finding) -> Problem {
        let mut problem = finding.problem.clone();
        let test = finding.theorem.and_then(|theorem| self.tests.get(&theorem));
        if let Some(step) = test.and_then(|test| test.steps.get(&problem.span))
            && !problem.code.is_warning()
        {
            let mut notes = step_notes(step, problem.code);
            if problem.code == Code::Step && step.counterexample.is_some() {
                problem.message = notes.remove(0);
                problem.notes.splice(..0, notes.drain(..));
            }
            problem.notes.extend(notes);
        }
        problem
    }

    /// The error for a sample on which a statement, or a step that the kernel accepted, is false.
    fn refutation(&self, id: TheoremId) -> Option<Problem> {
        let (test, theorem) = (self.tests.get(&id)?, self.program.statement(id));
        let name = &theorem.header.name;
        let certified = self.verdict(id) == Status::Certified;
        let (span, claim, witness) = match &test.statement.counterexample {
            Some(witness) => (theorem.shows.span, format!("`{name}`"), witness),
            None if certified => test.steps.iter().find_map(|(&place, step)| {
                Some((place, format!("this step of `{name}`"), step.counterexample.as_ref()?))
            })?,
            None => return None,
        };
        let but = if certified { " was certified, but" } else { "" };
        let message = format!("{claim}{but} is false{}", at_sample(witness));
        let mut problem = Problem::new(Code::Counterexample, span, message);
        problem.notes.extend(sides(witness));
        if certified {
            problem.notes.push(BUG.to_owned());
        } else if self.verdict(id) == Status::Assumed {
            let axioms = self.axiom_names(id).join("`, `");
            problem.notes.push(format!("so an axiom under its proof is false: `{axioms}`"));
        }
        Some(problem)
    }

    /// At most one warning about a theorem that no sample refutes.
    fn doubt(&self, id: TheoremId, faulted: &BTreeSet<Span>) -> Option<Problem> {
        let (test, theorem) = (self.tests.get(&id)?, self.program.statement(id));
        let name = &theorem.header.name;
        // A step that has an error of its own is explained there.
        let steps = test.steps.iter().filter(|(place, _)| !faulted.contains(place));
        let mut claims = std::iter::once(&test.statement).chain(steps.map(|(_, step)| step));
        if let Some((cause, witness)) = claims.find_map(|claim| claim.undefined.as_ref()) {
            let whole = theorem.header.span;
            let inside = cause.span.file == whole.file
                && (whole.start..whole.end).contains(&cause.span.start);
            let span = if inside { cause.span } else { theorem.header.name_span };
            let step = if test.statement.undefined.is_some() { "" } else { "a step of " };
            let sample = at_sample(witness);
            let message = format!("{step}`{name}` has no value{sample}: {}", cause.message);
            let mut problem = Problem::new(Code::Undefined, span, message);
            problem.notes.extend(cause.notes.iter().cloned());
            return Some(
                problem.note("nothing is known of such a value; is a `requires` missing?"),
            );
        }
        let Tested { samples, skipped, counterexample, .. } = &test.statement;
        let starved = samples + skipped == 0 && counterexample.is_none();
        (starved && !theorem.requires.is_empty()).then(|| {
            let message = format!("no sample met the `requires` of `{name}`");
            Problem::new(Code::Vacuous, theorem.header.name_span, message)
                .note("if no value can meet them, the theorem says nothing")
        })
    }
}

fn sides(witness: &Witness) -> Option<String> {
    let (left, right) = witness.sides.as_ref()?;
    Some(format!("there the left side is {left} and the right side is {right}"))
}

/// Tells a false step from one that is only unproved.
fn step_notes(step: &Tested, code: Code) -> Vec<String> {
    let what = if code == Code::Open { "goal" } else { "step" };
    if let Some(witness) = &step.counterexample {
        let verdict = format!("this {what} is false{}", at_sample(witness));
        return std::iter::once(verdict).chain(sides(witness)).collect();
    }
    if let Some((cause, witness)) = &step.undefined {
        return vec![format!("this {what} has no value{}: {}", at_sample(witness), cause.message)];
    }
    let found_none =
        format!("no counterexample was found among {}", counted(step.samples, "sample"));
    let support = match (step.samples, step.skipped) {
        (0, 0) => format!("no sample reached this {what}, so it was not tested"),
        (0, _) => format!("no sample of this {what} could be decided, so it was not tested"),
        _ if !step.is_supported() => format!(
            "{found_none}, but none confirms this {what}: each fails a premise or cannot be decided"
        ),
        _ if code == Code::Open => format!("the samples support this goal: {found_none}"),
        _ => format!("{found_none}, so this step may be true but unproved"),
    };
    let extent = (!step.extent.is_empty())
        .then(|| format!("a wider search found none either, with {}", step.extent.join(", ")));
    std::iter::once(support).chain(extent).collect()
}

#[cfg(test)]
mod tests {
    use crate::certify::{self, Finding, Outcome, Verdict};
    use crate::check::{Input, Options, Run, read_program};
    use crate::diagnostic::Problem;
    use crate::elaborate::tree::TheoremId;
    use crate::translate::{Judgement, Status};
    use crate::{Code, Report};

    /// The report on `text` if a faulty prover gave each theorem this verdict and said no more.
    fn report_if(status: Status, text: &str) -> Report {
        let elaborated = read_program(vec![Input::text("a.xcert", text)]);
        let mut run = Run::new(elaborated, &Options::default(), certify::Options::default());
        let verdict = |id| {
            (
                TheoremId(id),
                Verdict {
                    judgement: Judgement::forged(TheoremId(id), status),
                    steps: vec![],
                    waits_on: vec![],
                },
            )
        };
        let theorems = run.program.theorem_ids().map(|id| verdict(id.0)).collect();
        run.outcome = Outcome { theorems, ..Outcome::default() };
        run.report()
    }

    /// The notes on each step of the one theorem in `text`, if the prover could prove none.
    fn notes_on_steps(text: &str) -> Vec<String> {
        let elaborated = read_program(vec![Input::text("a.xcert", text)]);
        let options = Options { samples: 30, ..Options::default() };
        let run = Run::new(elaborated, &options, certify::Options::default());
        let (&theorem, test) = run.tests.first_key_value().unwrap();
        let finding = |place| Finding {
            problem: Problem::new(Code::Step, place, ""),
            theorem: Some(theorem),
        };
        let said = |problem: Problem| [vec![problem.message], problem.notes].concat().join("; ");
        let explained = test.steps.keys().map(|&place| said(run.explained(&finding(place))));
        explained.map(|text| text.trim_start_matches("; ").to_owned()).collect()
    }

    #[test]
    fn a_step_is_false_supported_undefined_or_unreached() {
        let notes = notes_on_steps(
            "theorem t(n: Nat) shows n >= 0
             proof
               have n * n >= n by todo
               case n = 1: have n + 1 = 3 by todo by todo
               case n = 2: have 1 / (n - 2) = 0 by todo by todo
               case n * n = 2: by todo
               otherwise: by todo
             qed",
        );
        assert!(notes[0].starts_with("no counterexample was found among 30 samples"), "{notes:?}");
        assert_eq!(
            notes[1],
            "this step is false at n = 1; there the left side is 2 and the right side is 3"
        );
        assert_eq!(notes[3], "this step has no value at n = 2: division by 0");
        assert_eq!(notes[5], "no sample reached this step, so it was not tested");
    }

    #[test]
    fn a_step_is_plausible_only_if_it_always_has_a_value_and_some_sample_confirms_it() {
        let notes = notes_on_steps(
            "theorem t(n: Int) shows true
             proof
               have n / n = 1 by todo
               have n > 5 && n < 3 ==> n = 77 by todo
             qed",
        );
        assert_eq!(notes[0], "this step has no value at n = 0: division by 0");
        assert!(notes[1].contains("but none confirms this step"), "{notes:?}");
    }

    fn assert_reports_a_bug(report: &Report) {
        assert!(!report.ok);
        assert_eq!(report.theorems[0].status, Status::Failed);
        assert_eq!(report.diagnostics[0].code, Code::Counterexample);
        assert!(report.diagnostics[0].message.contains("a bug in excert"));
    }

    #[test]
    fn a_certified_statement_that_is_false_is_a_bug() {
        assert_reports_a_bug(&report_if(
            Status::Certified,
            "theorem t(n: Int) shows n > 0 by auto",
        ));
    }

    #[test]
    fn a_certified_step_that_is_false_is_a_bug() {
        let text =
            "theorem t(n: Int) shows n = n proof calc n = n + 1 by algebra = n by algebra qed";
        assert_reports_a_bug(&report_if(Status::Certified, text));
    }

    #[test]
    fn a_theorem_that_fails_without_a_finding_still_gets_an_error() {
        let report = report_if(Status::Failed, "theorem t(n: Int) shows n = n by algebra");
        assert!(!report.ok);
        assert_eq!(report.diagnostics[0].message, "`t` is not proved");
    }
}
