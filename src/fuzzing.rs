//! What the targets in `fuzz/` run. A panic is a finding.

use crate::check::{Options, Run};
use crate::elaborate::{Elaborated, Input, elaborate};
use crate::syntax::{self, FileId};
use crate::threads::on_deep_stack;
use crate::{certify, object, report};

/// Decodes, parses and elaborates the bytes, and prints their faults. Nothing is proved.
pub fn source(bytes: &[u8]) {
    on_deep_stack(|| {
        if imports_by_path(bytes) {
            return;
        }
        let input = Input { name: "a.xcert".to_owned(), path: None, bytes: bytes.to_vec() };
        let elaborated = elaborate(vec![input]);
        let Elaborated { program, problems, .. } = &elaborated;
        for problem in problems {
            for span in problem.fix.iter().map(|fix| fix.span).chain([problem.span]) {
                let text = &program.source(span.file).text;
                let marked = text.get(span.start as usize..span.end as usize);
                assert!(marked.is_some(), "{problem:?} is not about a piece of the text");
            }
        }
        let options = Options { samples: 0, ..Options::default() };
        let (run, ()) =
            Run::with_prover(elaborated, &options, |_| (certify::Outcome::default(), ()));
        let report = run.report();
        std::hint::black_box((report::text::report(&report), report::json(&report)));
    });
}

/// Replays the bytes as a proof object, prints what it proves, and compares it with itself.
pub fn proof(bytes: &[u8]) {
    on_deep_stack(|| {
        if let Ok((object, listing)) = object::verify(bytes) {
            std::hint::black_box((listing.text(), object::differences(&object, &object).is_ok()));
        }
    });
}

/// Such an input would have the fuzzer read files of its own choosing.
fn imports_by_path(bytes: &[u8]) -> bool {
    let file = FileId(0);
    let text = syntax::decode(file, bytes).unwrap_or_default();
    syntax::parse_file(file, &text, &mut Vec::new()).imports.iter().any(|import| import.quoted)
}
