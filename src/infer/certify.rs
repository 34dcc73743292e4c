//! Has the kernel check a certificate as part of its file, and mends the hints by what it says.

use super::script::{self, Reason, Theorem, lay_out};
use crate::certify;
use crate::check::{Options, Run};
use crate::diagnostic::Code;
use crate::elaborate::{Elaborated, Input, elaborate_among};
use crate::explain::Plain;
use crate::syntax::Span;
use crate::translate::Status;
use std::collections::BTreeSet;
use std::path::Path;

/// The file that the certificate is to join.
pub(super) struct Host<'a> {
    pub name: &'a str,
    pub path: Option<&'a Path>,
    pub text: &'a str,
    /// Files that an editor has open, which its imports read in place of those on disk.
    pub unsaved: &'a [Input],
}

/// What a check found in an appended text. Places are offsets in that text.
pub(super) struct Verdict {
    /// Whether it has no error, and each of its theorems is certified.
    pub is_accepted: bool,
    /// The names of its theorems that are certified.
    pub certified: BTreeSet<String>,
    errors: Vec<usize>,
    /// Where each starts and ends.
    pub unused_hints: BTreeSet<(usize, usize)>,
}

impl Host<'_> {
    pub fn read(&self, appended: &str) -> Elaborated {
        let bytes = [self.text, appended].concat().into_bytes();
        let input =
            Input { name: self.name.to_owned(), path: self.path.map(Path::to_owned), bytes };
        elaborate_among(input, self.unsaved)
    }

    /// Proves the file with a text appended, and takes no samples.
    pub fn run(&self, appended: &str) -> Run {
        Run::proved(self.read(appended), &Options::default())
    }

    pub fn check(&self, appended: &str) -> Verdict {
        self.verdict(&self.run(appended), appended)
    }

    /// Checks a text that may well be wrong. Each of its proofs gets only so many steps.
    pub fn trial(&self, appended: &str, steps: usize) -> Verdict {
        let (elaborated, start) = (self.read(appended), self.text.len() as u32);
        let text = Span { file: elaborated.roots[0], start, end: start + appended.len() as u32 };
        let proving = certify::Options { trial: Some((text, steps)), ..Default::default() };
        let options = Options { samples: 0, ..Options::default() };
        let (run, ()) = Run::with_prover(elaborated, &options, |program| {
            (certify::prove(program, proving, &Plain), ())
        });
        self.verdict(&run, appended)
    }

    fn verdict(&self, run: &Run, appended: &str) -> Verdict {
        let place = |span: Span| {
            let start = (span.start as usize).checked_sub(self.text.len())?;
            (span.file == run.roots[0]).then(|| (start, span.end as usize - self.text.len()))
        };
        let certified: BTreeSet<_> = (run.outcome.theorems.iter())
            .filter(|(_, verdict)| verdict.status == Status::Certified)
            .map(|(id, _)| &run.program.statement(*id).header)
            .filter(|header| place(header.keyword).is_some())
            .map(|header| header.name.to_string())
            .collect();
        let findings = run.outcome.findings.iter().map(|finding| &finding.problem);
        let problems = run.problems.iter().chain(findings);
        let places = |wanted: fn(Code) -> bool| {
            problems.clone().filter(move |p| wanted(p.code)).filter_map(|p| place(p.span))
        };
        let errors: Vec<_> = places(|code| !code.is_warning()).map(|(start, _)| start).collect();
        // Counted in the text, since a fault at the end of the file can hide a theorem from the parser.
        let opens_one = |line: &&str| line.starts_with("theorem ") || line.starts_with("lemma ");
        let written = appended.lines().filter(opens_one).count();
        Verdict {
            is_accepted: written > 0 && certified.len() == written && errors.is_empty(),
            unused_hints: places(|code| code == Code::Unused).collect(),
            certified,
            errors,
        }
    }

    /// Whether each of some lemmas is proved, at the end of the file.
    pub fn proves_each(&self, lemmas: &[String]) -> Vec<bool> {
        let errors =
            if lemmas.is_empty() { Vec::new() } else { self.check(&lemmas.concat()).errors };
        let mut end = 0;
        let is_proved = |lemma: &String| {
            let start = end;
            end += lemma.len();
            !errors.iter().any(|at| (start..end).contains(at))
        };
        lemmas.iter().map(is_proved).collect()
    }

    /// The text of the theorems, once the kernel has accepted just that text.
    pub fn certify(&self, theorems: &mut [Theorem]) -> Option<String> {
        loop {
            let text = lay_out(theorems)?;
            let verdict = self.check(&text);
            let place = |offset: usize| text.get(..offset).map(script::place);

            let reasons = theorems.iter_mut().flat_map(Theorem::reasons);
            if verdict.is_accepted {
                let unused: Vec<_> =
                    verdict.unused_hints.iter().filter_map(|&(start, _)| place(start)).collect();
                reasons.for_each(|reason| reason.drop_hints(&unused));
                let shorter = lay_out(theorems)?;
                let is_better = shorter != text && self.check(&shorter).is_accepted;
                return Some(if is_better { shorter } else { text });
            }
            let errors: Vec<_> = verdict.errors.iter().copied().filter_map(place).collect();
            let has_failed =
                |reason: &&mut Reason| errors.iter().any(|at| reason.place.contains(at));
            let mut failed: Vec<_> = reasons.filter(has_failed).collect();
            if failed.is_empty() || !failed.iter_mut().all(|reason| reason.give_way()) {
                return None;
            }
        }
    }
}
