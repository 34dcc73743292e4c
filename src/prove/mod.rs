//! Untrusted search for proofs, which the kernel checks.

mod agreement;
mod arithmetic;
mod definitions;
mod describe;
mod development;
mod fuel;
mod lemma;
mod library;
mod logic;
mod marks;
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

use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Header, Item, Program};
pub(crate) use development::{prove_and_keep, state};
use excert_kernel::Error;
pub use outcome::Status;
pub(crate) use outcome::{Finding, InstanceRecord, Options, Outcome, StepRecord, Verdict};
use theory::Theory;

/// Proves every definition and theorem of the program. A theorem with no verdict has failed.
pub(crate) fn prove(program: &Program, options: Options) -> Outcome {
    prove_all(program, options).1
}

fn prove_all(program: &Program, options: Options) -> (Theory<'_>, Outcome) {
    let (mut theory, mut outcome) = (Theory::new(program), Outcome::default());
    for item in program.order.iter().flat_map(|module| &program.modules[module.0 as usize].items) {
        let _under_way = crate::progress::proving(program, item);
        theory.logic.restart_variables();

        let (result, header) = match item {
            Item::Data(id) => (
                theory.symbols.declare_data(&theory.logic, program, *id),
                Some(&program.datas[id.0].header),
            ),
            Item::Defs(group) => (
                definitions::define_group(&mut theory, group, options, &mut outcome),
                group.first().map(|id| &program.defs[id.0].header),
            ),
            Item::Theorems(group) => (
                theorems::prove_group(&mut theory, group, options, &mut outcome),
                group.first().map(|id| &program.theorems[id.0].header),
            ),
        };
        outcome
            .findings
            .extend(result.err().zip(header).and_then(|(error, header)| refusal(error, header)));
    }
    (theory, outcome)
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
