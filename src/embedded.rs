//! The commands as one function from JSON to JSON, for a host with no files, threads or clock.
//! `playground/src/protocol.ts` gives the shape of each question and answer.

use crate::check::{Input, Memory, Options, Run, read_program, value_of};
use crate::elaborate::{self, Declaration, Elaborated, shipped};
use crate::evaluate::{Evaluated, Request};
use crate::explain::Plain;
use crate::lsp::Names;
use crate::report::distribution::{CUT_OFF, Totals};
use crate::report::words::{printable, printable_lines, unshown_errors};
use crate::report::{Diagnostic, html, text};
use crate::syntax::Span;
use crate::{certify, infer, object, threads};
use serde::Deserialize;
use serde_json::{Value, json};
use std::sync::LazyLock;

/// What reports call the text.
const FILE: &str = "playground.xcert";
const MORE_ROOM: &str = "The installed program has a far deeper stack, and takes `--steps`.";

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
enum Question {
    Check { text: String },
    Cost { text: String, name: String },
    Evaluate { text: String, expression: String },
    Page { text: String },
    Export { text: String },
    Lsp { messages: Vec<lsp_server::Message> },
}

/// What lasts from one question to the next.
pub struct Session {
    names: Names,
}

impl Session {
    /// Evaluation keeps within half of `stack_bytes`, and reports a limit past that.
    pub fn new(stack_bytes: usize) -> Self {
        threads::assume_stack(stack_bytes);
        Self { names: Names::default() }
    }

    /// The answer, or `{"refused": why}`. A check first gives what each stage found to `tell`.
    pub fn answer(&mut self, question: &[u8], tell: impl Fn(&str)) -> String {
        let question = serde_json::from_slice(question).map_err(|fault| fault.to_string());
        let answer = question.and_then(|question| match question {
            Question::Check { text } => Ok(check(text, |news| tell(&news.to_string()))),
            Question::Cost { text, name } => infer::cost(input(text), &name)
                .map(|certificate| json!({"certificate": certificate}))
                .map_err(|failure| failure.text()),
            Question::Evaluate { text, expression } => evaluate(text, &expression),
            Question::Page { text } => Ok(page(text)),
            Question::Export { text } => export(text),
            Question::Lsp { messages } => {
                let replies = messages.into_iter().flat_map(|it| self.names.receive(it));
                Ok(json!({"replies": Vec::from_iter(replies)}))
            }
        });
        answer.unwrap_or_else(|why| json!({"refused": plain(&why)})).to_string()
    }
}

/// The answer in place of the one that a panic with this message has lost.
pub fn after_panic(message: &str) -> String {
    let why = if message == infer::TOO_LARGE {
        format!(
            "the cost obeys a recurrence, but {message}\nThe installed program goes on to look for a bound."
        )
    } else {
        format!("excert stopped at a bug ({message}); please report it with this text")
    };
    json!({"refused": format!("error: {why}")}).to_string()
}

fn plain(coloured: &str) -> String {
    anstream::adapter::strip_str(coloured).to_string().trim_end().to_owned()
}

/// The very text of a shipped file is that file, as it is on disk.
fn input(text: String) -> Input {
    let path = shipped::FILES.iter().find(|file| file.text == text).map_or(FILE, |file| file.path);
    Input(elaborate::Input { name: path.into(), path: Some(path.into()), bytes: text.into_bytes() })
}

fn read(text: String) -> Elaborated {
    read_program(vec![input(text)])
}

fn check(text: String, tell: impl Fn(Value)) -> Value {
    let (elaborated, options) = (read(text), Options::default());
    let program = &elaborated.program;
    let name = |declaration| match declaration {
        Declaration::Def(id) if infer::is_program(program, id) => {
            Some(program.defs[id.0].header.name.to_string())
        }
        _ => None,
    };
    let programs: Vec<_> =
        program.declarations(elaborated.roots[0]).into_iter().filter_map(name).collect();
    let faults: Vec<_> = elaborated.problems.iter().map(|p| Diagnostic::new(program, p)).collect();
    let faults = findings(&elaborated, &faults);
    tell(json!({"stage": "read", "findings": faults, "programs": programs}));

    static MEMORY: LazyLock<Memory> = LazyLock::new(Memory::default);
    const ENDS: &str = "a check that nobody watches runs to its end";
    let recheck = MEMORY.prove(elaborated, &options, &()).expect(ENDS);
    let run = &recheck.run;
    tell(json!({"stage": "proved", "findings": findings(run, &run.report().diagnostics)}));

    let run = MEMORY.finish(recheck, &options, &(), true).expect(ENDS);
    let report = run.report();
    json!({
        "ok": report.ok,
        "summary": plain(&text::summary(&report)),
        "theorems": report.theorems,
        "findings": findings(&run, &report.diagnostics),
    })
}

/// Each diagnostic with its place, if that is in the text, and the edits that mend it.
fn findings(elaborated: &Elaborated, diagnostics: &[Diagnostic]) -> Value {
    let root = elaborated.roots[0];
    let source = elaborated.program.source(root);
    let place = |span: Span| {
        (span.file == root).then(|| [span.start, span.end].map(|offset| source.position(offset)))
    };
    let finding = |found: &Diagnostic| {
        let edits = found.edits.iter();
        let edits =
            edits.map(|fix| Some(json!({"place": place(fix.span)?, "text": fix.replacement})));
        json!({
            "severity": found.severity,
            "code": found.code,
            "message": printable_lines(&found.message),
            "place": place(found.span),
            "edits": edits.collect::<Option<Vec<_>>>().unwrap_or_default(),
        })
    };
    diagnostics.iter().map(finding).collect()
}

fn evaluate(text: String, expression: &str) -> Result<Value, String> {
    let mut elaborated = read(text);
    let evaluated =
        value_of(&mut elaborated, expression, Request::default()).map_err(|faults| {
            let is_limit = plain(&faults).contains("error[limit]");
            faults + if is_limit { MORE_ROOM } else { "" }
        })?;
    let mut warnings = Vec::from_iter(unshown_errors(&elaborated));
    let mut answer = match evaluated {
        Evaluated::Value(value) => json!({"kind": "value", "value": printable(&value)}),
        Evaluated::Distribution(rows) => {
            let Totals { by_cost, mass, expected_cost } = Totals::of(&rows);
            let outcomes = (rows.iter()).map(|row| {
                [row.cost.to_string(), row.probability.to_string(), printable(&row.value)]
            });
            let costs = by_cost.iter().map(|(cost, chance)| [cost.to_string(), chance.to_string()]);
            json!({
                "kind": "distribution",
                "outcomes": Vec::from_iter(outcomes),
                "costs": Vec::from_iter(costs),
                "mass": mass.to_string(),
                "cost": expected_cost.to_string(),
            })
        }
        Evaluated::Run(run) => {
            warnings.extend((!run.is_exact).then(|| CUT_OFF.to_owned()));
            let values = run.values.into_iter().map(|[chance, value]| [printable(&value), chance]);
            let others = run.others.map(|chance| ["any other".to_owned(), chance]);
            let values = Vec::from_iter(values.chain(others));
            json!({"kind": "run", "values": values, "never": run.never, "cost": run.cost})
        }
    };
    answer["warnings"] = warnings.into();
    Ok(answer)
}

fn page(text: String) -> Value {
    let run = Run::new(read(text), &Options::default(), certify::Options::RECORDING);
    let sweeps = run.sweeps(&run.program.declarations(run.roots[0]));
    json!({"html": html::page(&run.results(), &run.report(), None, &sweeps)})
}

fn export(text: String) -> Result<Value, String> {
    let elaborated = read(text);
    let root = elaborated.roots[0];
    let (run, kept) = Run::with_prover(elaborated, &Options::default(), |program| {
        certify::prove_and_keep(program, root, &Plain)
    });
    let report = run.report();
    if !report.ok {
        return Err(text::report(&report));
    }
    let bytes = kept.map_err(Into::into).and_then(|kept| object::write(&kept));
    Ok(json!({"bytes": bytes.map_err(|fault| format!("error: {fault}"))?}))
}
