//! Untrusted search for proofs, which the kernel checks.

mod advice;
mod agreement;
mod arithmetic;
mod definitions;
mod describe;
mod development;
mod difference;
mod fuel;
mod lemma;
mod library;
mod logic;
mod marks;
mod metrics;
mod obligations;
mod outcome;
mod patterns;
mod script;
mod search;
mod show;
mod step;
mod symbols;
mod theorems;
mod theory;
mod translate;
mod unused;

use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Header, Item, Program};
use crate::syntax::{FileId, Span};
use advice::{Advice, Inquiry};
pub(crate) use development::{prove_and_keep, state};
use excert_kernel::Error;
pub use outcome::Status;
pub(crate) use outcome::{Finding, InstanceRecord, Options, Outcome, StepRecord, Verdict};
use std::collections::{BTreeMap, BTreeSet};
use theory::Theory;

/// Proves every definition and theorem of the program. A theorem with no verdict has failed.
pub(crate) fn prove(program: &Program, options: Options) -> Outcome {
    prove_all(program, options).1
}

/// What would close the steps at these places: something in scope, or `abroad` in a shipped file
/// that is not imported.
pub(crate) fn advise(
    program: &Program,
    places: BTreeSet<Span>,
    abroad: bool,
) -> BTreeMap<Span, Advice> {
    let mut order = program.order.clone();
    order.sort_by_key(|&file| abroad && !program.module_at(file).shipped);
    let mut theory = Theory::new(program);
    theory.inquiry = Some(Inquiry { places, abroad, found: Default::default() });
    develop(&mut theory, &order, Options::default());
    theory.inquiry.map(|inquiry| inquiry.found.into_inner()).unwrap_or_default()
}

fn prove_all(program: &Program, options: Options) -> (Theory<'_>, Outcome) {
    let mut theory = Theory::new(program);
    let outcome = develop(&mut theory, &program.order, options);
    (theory, outcome)
}

fn develop(theory: &mut Theory<'_>, order: &[FileId], options: Options) -> Outcome {
    let (program, mut outcome) = (theory.program, Outcome::default());
    for item in order.iter().flat_map(|&module| &program.module_at(module).items) {
        let _under_way = theory.inquiry.is_none().then(|| crate::progress::proving(program, item));
        theory.logic.restart_variables();
        let (result, header) = match item {
            Item::Data(id) => (
                theory.symbols.declare_data(&theory.logic, program, *id),
                Some(&program.datas[id.0].header),
            ),
            Item::Defs(group) => (
                definitions::define_group(theory, group, options, &mut outcome),
                group.first().map(|id| &program.defs[id.0].header),
            ),
            Item::Theorems(group) => (
                theorems::prove_group(theory, group, options, &mut outcome),
                group.first().map(|id| &program.theorems[id.0].header),
            ),
        };
        outcome
            .findings
            .extend(result.err().zip(header).and_then(|(error, header)| refusal(error, header)));
    }
    outcome
}

/// What to say when the kernel will not take a declaration.
fn refusal(error: Error, header: &Header) -> Option<Finding> {
    let (code, message) = match error {
        symbols::MISSING => return None,
        Error::Limit(_) => (Code::Limit, error.to_string()),
        Error::Refused(reason) => {
            (Code::Type, format!("the kernel refused `{}`: {reason}", header.name))
        }
    };
    Some(Finding { problem: Problem::new(code, header.name_span, message), theorem: None })
}
