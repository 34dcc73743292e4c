//! Finds the expected cost of a program, and writes its certificate. None of this is trusted.
//!
//! A recursion over one size goes to `by_size`. Otherwise `tree` reads the definition, and `exact` takes
//! the costs that `auto` can work out by itself. What is left gets a bound:
//!
//! 1. `norms` picks quantities on which the cost may depend, and `calls` adds those of inner programs.
//! 2. A `template` is a sum of products of these, with unknown coefficients.
//! 3. `states` draws arguments and `values` evaluates terms there. Each state gives `constraints`.
//! 4. `linear` finds the least coefficients that meet them. `bounds` leads these four steps.
//! 5. `text` writes the theorems. If the kernel refuses them, the next candidate is tried.
//!
//! | Word | Meaning |
//! |---|---|
//! | norm | A number that depends on the arguments, such as `goal - pos` |
//! | factor | A norm in a shape that is never negative, such as `max(0, goal - pos)` |
//! | base | A product of factors |
//! | question | What is to be bounded: a definition's cost, or a *reward*, the mean of a base over its result |
//! | frame | The variables of a reward other than that result |
//! | site | A call in a body. Its *rest* is what follows it |

mod bounds;
mod calls;
mod constraints;
mod exact;
mod linear;
mod norms;
mod refusal;
mod states;
mod template;
mod text;
mod tree;
mod values;

use super::certify::Host;
use super::{Failure, faults_under, find};
use crate::certify::{Session, inspect};
use crate::check::Input;
use crate::elaborate::tree::{DefId, Program, Type};
use crate::elaborate::{self, elaborate_among};
use crate::explain::{Plain, show};
use crate::syntax::{FileId, format};
use crate::translate::MISSING;
use bounds::{Analysis, SIMPLEX_STEPS};
use excert_kernel::{Op, Term};
use excert_prover::Fuel;
use refusal::{Refusal, Refused};
use text::{Statement, Writer};

/// Appended to the file, it makes the kernel load each definition that the analysis may use.
const PROBE: &str = r#"
import loops
def cost'probe(l: prelude.List<prelude.Int>): "shipped:runs".Run<prelude.Real>
:= "shipped:runs".runTick("shipped:sums".harmonic("shipped:lists".length(l)), "shipped:runs".neverEnds)
"#;

/// How many bounds by templates are given to the kernel.
const MOST_TRIES: usize = 2;
/// The steps for one proof of a bound, and for one of an equation that a bound can replace.
const BOUND_STEPS: usize = 3_000_000;
const EQUATION_STEPS: usize = 600_000;

/// The text to append to the file, which the kernel has accepted there. Call this on a deep stack.
pub(crate) fn cost(input: Input, name: &str) -> Result<String, Failure> {
    cost_among(input.0, &[], name)
}

/// The same, where an import of a path among `unsaved` gets those bytes.
pub(crate) fn cost_among(
    input: elaborate::Input,
    unsaved: &[elaborate::Input],
    name: &str,
) -> Result<String, Failure> {
    let path = input.path.clone();
    let mut elaborated = elaborate_among(input, unsaved);
    let (program, scope) = (&elaborated.program, elaborated.roots[0]);
    let (source, id) = (program.source(scope), find(&elaborated, name, is_program)?);
    let host = Host { name: &source.name, path: path.as_deref(), text: &source.text, unsaved };
    let called = program.defs[id.0].header.name.clone();
    if !is_program(program, id) {
        let message = format!("`{called}` must give a distribution or a run, to have a cost");
        let notes = vec!["for a recurrence over numbers, use `excert solve`".into()];
        return Err(Failure { notes, ..Failure::plain(message) });
    }
    if program.module_at(scope).declared.contains(&*format!("{called}_cost")) {
        return Err(Failure::plain(format!("`{}` already has `{called}_cost`", source.name)));
    }
    if let Some(certificate) = super::by_size::certificate(&host, program, scope, id) {
        return Ok(certificate);
    }
    let sees_logs = program.shipped_theorem("log2_base").is_some();
    let probed = host.read(PROBE);
    let search = |session: &mut Session<'_, '_>, call: Term| {
        let mut search = Search { host: &host, home: probed.roots[0], sees_logs, guess: None };
        search
            .run(session, call)
            .map_err(|refusal| refusal::explain(session, call, &refusal, search.guess))
    };
    let found = find(&probed, name, is_program)
        .ok()
        .and_then(|id| inspect(&probed.program, (id, probed.roots[0]), &Plain, search));
    let (notes, calls) = match found {
        Some(Ok(certificate)) => return Ok(certificate),
        Some(Err(account)) => account,
        None => Default::default(),
    };
    let diagnostics = faults_under(&host.run(""), id);
    if !diagnostics.is_empty() {
        let message = format!("`{called}` has no cost until its definition is accepted");
        return Err(Failure { diagnostics, ..Failure::plain(message) });
    }
    let notes = notes.into_iter().chain(refusal::small_costs(&mut elaborated, &calls)).collect();
    Err(Failure {
        notes,
        ..Failure::plain(format!("no bound was found on the cost of `{called}`"))
    })
}

pub(crate) fn is_program(program: &Program, id: DefId) -> bool {
    let def = &program.defs[id.0];
    let Type::Data(data, _) = def.locals[def.result.0].ty else { return false };
    let header = &program.datas[data.0].header;
    program.module_at(header.keyword.file).shipped
        && ["Dist", "Run"].contains(&&*header.name)
        && !def.is_stage()
}

struct Search<'h> {
    host: &'h Host<'h>,
    home: FileId,
    sees_logs: bool,
    /// The first bound that was found and not proved.
    guess: Option<String>,
}

impl Search<'_> {
    fn run(&mut self, session: &mut Session<'_, '_>, call: Term) -> Refused<String> {
        let (theory, home) = (session.script.theory, self.home);
        let harmonic = theory.program.shipped_def("harmonic").ok_or(MISSING)?;
        let harmonic = Op::Defined(theory.symbols().constant(harmonic)?);
        let (values, fuel, logic) =
            (values::Values::new(theory), Fuel::new(SIMPLEX_STEPS), session.logic);
        let (procedures, answers, banned) = Default::default();
        let mut analysis = Analysis {
            session,
            logic,
            values: &values,
            home,
            harmonic,
            fuel: &fuel,
            procedures,
            answers,
            banned,
        };
        let procedure = analysis.procedure(call)?;
        let stated =
            |search: &mut Self, session: &mut Session<'_, '_>, cost: Term, is_exact: bool| {
                let Some(cost) = exact::tidied(session, cost)? else { return Ok(None) };
                let cost = show(session.script, cost);
                let mut writer = Writer { session, home, harmonic, statements: Vec::new() };
                writer.cost(&procedure, (is_exact, &cost), &[], false)?;
                Ok::<_, Refusal>(search.accepted(&writer.statements, BOUND_STEPS).ok())
            };
        if let Some(cost) = analysis.session.solved_cost(procedure.call)?
            && let Some(certificate) = stated(self, analysis.session, cost, true)?
        {
            return Ok(certificate);
        }
        let mut refusal = Refusal::Unproved;
        for _ in 0..MOST_TRIES {
            let answer = match analysis.answer(call, None) {
                Ok(answer) => answer,
                Err(why) => {
                    refusal = if self.guess.is_some() { refusal } else { why };
                    break;
                }
            };
            let mut culprit = None;
            for is_exact in
                [true, false].into_iter().filter(|&is_exact| answer.is_tight || !is_exact)
            {
                let mut writer =
                    Writer { session: analysis.session, home, harmonic, statements: Vec::new() };
                writer.answer(&answer, is_exact, false)?;
                match self.accepted(
                    &writer.statements,
                    if is_exact { EQUATION_STEPS } else { BOUND_STEPS },
                ) {
                    Ok(certificate) => return Ok(certificate),
                    Err(place) => {
                        culprit = writer.statements[place..].iter().find_map(|it| it.answer.clone())
                    }
                }
                self.guess =
                    self.guess.take().or((!is_exact).then_some(writer.bound(&answer.bound)?));
            }
            let Some(culprit) = culprit else { break };
            let question = (culprit.procedure.op(logic), culprit.reward.clone());
            analysis.banned.push((question, culprit.degree));
            analysis.answers.clear();
        }
        Err(refusal)
    }

    /// The certificate, if the kernel accepts just that text, and else the first statement that fails.
    fn accepted(&self, statements: &[Statement], steps: usize) -> Result<String, usize> {
        let text = statements.iter().map(|it| &*it.text).collect::<Vec<_>>().join("\n");
        let imports =
            if text.contains("log2(") && !self.sees_logs { "import logs\n\n" } else { "" };
        let text = format!("\n{}", format(&format!("{imports}{text}")).map_err(|_| 0_usize)?);
        let certified = self.host.trial(&text, steps).certified;
        statements.iter().position(|it| !certified.contains(&it.name)).map_or(Ok(text), Err)
    }
}
