//! A search's trace with its terms written out.

use super::show::Printer;
use crate::certify::{Detail, Script, SearchRecord};
use excert_kernel::Term;
use excert_prover::trace::Event;
use excert_prover::{Failure, Outcome};

pub(super) fn record(script: &Script<'_>, goal: Term, outcome: &Outcome) -> SearchRecord {
    let mut printer = Printer::of(script);
    let goal = printer.show(goal);
    let result = match &outcome.result {
        Ok(_) => "proved".to_owned(),
        Err(Failure::Kernel(error)) => format!("stopped by the kernel ({error})"),
        Err(Failure::Open(open)) => match open.spent {
            Some(limit) => format!("stopped at {limit}"),
            None => "no move left".to_owned(),
        },
    };
    let wanted = outcome.trace.iter().filter(|_| script.options.trace == Some(Detail::Moves));
    let events = wanted.flat_map(|trace| &trace.events);
    SearchRecord {
        declaration: script.translator.header.name_span,
        place: script.place,
        goal,
        result,
        work: outcome.work,
        moves: outcome.trace.iter().flat_map(|trace| trace.moves.clone()).collect(),
        lines: events.map(|(depth, event)| (*depth, line(&mut printer, event))).collect(),
    }
}

fn line(printer: &mut Printer<'_>, event: &Event) -> String {
    match *event {
        Event::Move(name) => name.to_owned(),
        Event::Instance(ref name, formula) => {
            format!("  {}: {}", name.as_deref().unwrap_or("fact"), printer.show(formula))
        }
        Event::Case(formula, holds) => format!("case {}", printer.show_literal(formula, holds)),
        Event::Otherwise(formula, holds) => format!("so {}", printer.show_literal(formula, holds)),
        Event::SideProof(goal) => format!("side proof of {}", printer.show(goal)),
        Event::Simplification(term) => format!("simplifying {}", printer.show(term)),
        Event::End { closed: true } => "closed".to_owned(),
        Event::End { closed: false } => "not closed".to_owned(),
    }
}
