//! The value of an expression that is asked of a file.

use crate::elaborate::Elaborated;
use crate::evaluate::{Evaluated, Request, evaluate};
use crate::report::{Diagnostic, Severity, text};

/// The value in the scope of the first input, or else the faults as a terminal shows them.
pub(crate) fn value_of(
    elaborated: &mut Elaborated,
    expression: &str,
    request: Request,
) -> Result<Evaluated, String> {
    let scope = elaborated.roots[0];
    let evaluated = elaborated.expression(scope, expression).and_then(|read| {
        evaluate(&elaborated.program, scope, &read.locals, &read.expr, request).map_err(|p| vec![p])
    });
    evaluated.map_err(|problems| {
        // A fault in the file may be why the expression has one.
        let all = elaborated.errors().chain(&problems);
        let mut all: Vec<_> = all.map(|p| Diagnostic::new(&elaborated.program, p)).collect();
        // `undefined` only warns of a sample, but here it is why there is no value.
        all.iter_mut().for_each(|diagnostic| diagnostic.severity = Severity::Error);
        text::diagnostics(&all).trim_end().to_owned() + "\n"
    })
}
