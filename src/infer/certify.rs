//! Has the kernel check a certificate as part of its file, and mends the hints by what it says.

use super::script::{self, Reason, Theorem, lay_out};
use crate::certify;
use crate::check::{Options, Run};
use crate::diagnostic::Code;
use crate::elaborate::{Elaborated, Input, elaborate_among};
use crate::explain::Plain;
use crate::syntax::Span;
use crate::translate::Status;
use std::path::Path;

/// The file that the certificate is to join.
pub(super) struct Host<'a> {
    pub name: &'a str,
    pub path: Option<&'a Path>,
    pub text: &'a str,
    /// Files that an editor has open, which its imports read in place of those on disk.
    pub unsaved: &'a [Input],
}

/// What a check found, by places in the certificate.
struct Verdict {
    is_certified: bool,
    errors: Vec<usize>,
    unused_hints: Vec<usize>,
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

    /// The same for a text that may well be wrong. Each of its proofs gets so many steps.
    pub fn trial(&self, appended: &str, steps: usize) -> Run {
        let (elaborated, start) = (self.read(appended), self.text.len() as u32);
        let text = Span { file: elaborated.roots[0], start, end: start + appended.len() as u32 };
        let proving = certify::Options { trial: Some((text, steps)), ..Default::default() };
        let options = Options { samples: 0, ..Options::default() };
        Run::with_prover(elaborated, &options, |program| {
            (certify::prove(program, proving, &Plain), ())
        })
        .0
    }

    fn check(&self, certificate: &str, theorems: usize) -> Verdict {
        let run = self.run(certificate);
        let place = |span: Span| {
            let offset = (span.start as usize).checked_sub(self.text.len())?;
            certificate.get(..offset).filter(|_| span.file == run.roots[0]).map(script::place)
        };
        let certified = run.outcome.theorems.iter().filter(|(id, verdict)| {
            place(run.program.statement(**id).header.keyword).is_some()
                && verdict.status == Status::Certified
        });
        let findings = run.outcome.findings.iter().map(|finding| &finding.problem);
        let problems = run.problems.iter().chain(findings);
        let places = |wanted: fn(Code) -> bool| -> Vec<_> {
            problems.clone().filter(|p| wanted(p.code)).filter_map(|p| place(p.span)).collect()
        };
        let errors = places(|code| !code.is_warning());
        Verdict {
            is_certified: certified.count() == theorems && errors.is_empty(),
            unused_hints: places(|code| code == Code::Unused),
            errors,
        }
    }

    /// Whether each of some lemmas is proved, at the end of the file.
    pub fn proves_each(&self, lemmas: &[String]) -> Vec<bool> {
        let errors = if lemmas.is_empty() {
            Vec::new()
        } else {
            self.check(&lemmas.concat(), lemmas.len()).errors
        };
        let mut end = 0;
        let is_proved = |lemma: &String| {
            let start = end;
            end += script::place(lemma);
            !errors.iter().any(|at| (start..end).contains(at))
        };
        lemmas.iter().map(is_proved).collect()
    }

    /// The text of the theorems, once the kernel has accepted just that text.
    pub fn certify(&self, theorems: &mut [Theorem]) -> Option<String> {
        loop {
            let text = lay_out(theorems)?;
            let verdict = self.check(&text, theorems.len());

            let reasons = theorems.iter_mut().flat_map(Theorem::reasons);
            if verdict.is_certified {
                reasons.for_each(|reason| reason.drop_hints(&verdict.unused_hints));
                let shorter = lay_out(theorems)?;
                let is_better =
                    shorter != text && self.check(&shorter, theorems.len()).is_certified;
                return Some(if is_better { shorter } else { text });
            }
            let has_failed =
                |reason: &&mut Reason| verdict.errors.iter().any(|at| reason.place.contains(at));
            let mut failed: Vec<_> = reasons.filter(has_failed).collect();
            if failed.is_empty() || !failed.iter_mut().all(|reason| reason.give_way()) {
                return None;
            }
        }
    }
}
