//! Tests of the evaluator and the sampler, and what they share.

mod agreement;
mod functions;
mod mutants;
mod runs;
mod samples;
mod values;
mod wider;

use super::{Evaluated, Request, Sampler, Settings, TheoremTest, evaluate};
use crate::diagnostic::Problem;
use crate::elaborate::tree::TheoremId;
use crate::elaborate::{Elaborated, Input, elaborate};
use crate::threads::on_deep_stack;

/// One file, read without a fault.
struct File(Elaborated);

impl File {
    fn new(text: &str) -> Self {
        let input = Input { name: "test.xcert".into(), path: None, bytes: text.into() };
        let elaborated = elaborate(vec![input]);
        let errors: Vec<_> = elaborated.problems.iter().filter(|p| !p.code.is_warning()).collect();
        assert!(errors.is_empty(), "{errors:#?}");
        Self(elaborated)
    }

    fn evaluate(&mut self, text: &str) -> Result<Evaluated, Problem> {
        self.evaluate_as(text, Request::default())
    }

    fn evaluate_as(&mut self, text: &str, request: Request) -> Result<Evaluated, Problem> {
        let scope = self.0.roots[0];
        let read = self.0.expression(scope, text).unwrap_or_else(|p| panic!("{text}: {p:#?}"));
        evaluate(&self.0.program, scope, &read.locals, &read.expr, request)
    }

    /// The printed value, or else the message and the text that it points at.
    fn value(&mut self, text: &str) -> String {
        match self.evaluate(text) {
            Ok(Evaluated::Value(value)) => value,
            Ok(Evaluated::Distribution(rows)) => {
                let row =
                    |row: &super::Row| format!("{} {} {}", row.cost, row.probability, row.value);
                rows.iter().map(row).collect::<Vec<_>>().join("; ")
            }
            Ok(Evaluated::Run(run)) => {
                let values = run.values.iter().map(|row| row.join(" ") + "; ");
                let values = values.chain(run.others.map(|chance| chance + " others; "));
                format!("{}never {}; cost {}", values.collect::<String>(), run.never, run.cost)
            }
            Err(problem) => format!("{} @ {}", problem.message, self.0.program.text(problem.span)),
        }
    }

    fn last_theorem(&self) -> TheoremId {
        self.0.program.theorem_ids().next_back().unwrap()
    }

    fn test_last(&self) -> TheoremTest {
        Sampler::new(&self.0.program, Settings::default()).test(self.last_theorem())
    }
}
