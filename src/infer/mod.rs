//! Finds the closed form of a recurrence, and writes its certificate. None of this is trusted.
//!
//! `branch` takes what a definition says for large arguments, and `reading` makes that a linear
//! equation, whose sums `fold` frees of the argument and `equation` then removes. `algebra` solves
//! the recurrence that is left, `induction` proves the answer, and `certify` asks the kernel.

mod algebra;
mod branch;
mod certify;
mod cost;
mod equation;
mod fold;
mod induction;
mod linear;
mod names;
mod nested;
mod reading;
mod script;
mod separate;
mod signs;
mod term;

use crate::check::{Input, Run, read_program};
use crate::elaborate::tree::{Def, DefId, Expr, ExprKind, Looping, Type};
use crate::elaborate::{Declaration, Elaborated};
use crate::evaluate::{Evaluated, evaluate};
use crate::report::Diagnostic;
use crate::syntax::Span;
use algebra::{Q, Tidy, integer};
use certify::Host;
pub(crate) use cost::cost;
use names::Vocabulary;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// How many values are shown when there is no answer.
const VALUES_SHOWN: usize = 8;
/// How many subterms may be read, and how many other recursions a definition may rest on.
const MOST_READINGS: usize = 5_000;
const MOST_RECURSIONS: usize = 8;

/// Why there is no certificate.
pub(crate) struct Failure {
    /// The faults in the file that are to blame.
    pub diagnostics: Vec<Diagnostic>,
    pub message: String,
    pub notes: Vec<String>,
}

impl Failure {
    fn plain(message: String) -> Self {
        Self { diagnostics: Vec::new(), message, notes: Vec::new() }
    }
}

enum Refusal {
    OutsideTheClass(String),
    /// This answer cannot be stated in the file.
    NeedsSums(String),
}

type Solved<T> = Result<T, Refusal>;

impl Refusal {
    fn because(why: &str) -> Self {
        Self::OutsideTheClass(why.to_owned())
    }

    fn about(text: &str, why: &str) -> Self {
        let shown: String = text.chars().take(200).collect();
        let rest = if shown.len() < text.len() { " ..." } else { "" };
        Self::OutsideTheClass(format!("`{shown}{rest}` {why}"))
    }
}

/// A closed form, and the theorem that states it.
struct ClosedForm {
    theorem: String,
    form: Tidy,
    from: i64,
}

struct Solver<'p> {
    words: Rc<Vocabulary<'p>>,
    /// The certificate so far.
    theorems: Vec<script::Theorem>,
    /// The recursions that were met, with no closed form while they are being solved.
    recursions: BTreeMap<DefId, Option<Rc<ClosedForm>>>,
    readings: usize,
}

impl Solver<'_> {
    fn name(&self, def: DefId) -> String {
        self.words.program.defs[def.0].header.name.to_string()
    }

    fn spend(&mut self) -> Solved<()> {
        self.readings += 1;
        if self.readings > MOST_READINGS {
            return Err(Refusal::because("its definition is too large, once written out"));
        }
        Ok(())
    }

    fn printed_value(&self, id: DefId, n: i64) -> Option<String> {
        let (program, def) = (self.words.program, &self.words.program.defs[id.0]);
        let expr = |kind, ty: &Type| Expr { kind, ty: ty.clone(), span: def.header.name_span };
        let argument = expr(ExprKind::Number(n.into()), &def.locals[def.params[0].0].ty);
        let call = expr(ExprKind::Call(id, vec![argument]), &def.locals[def.result.0].ty);
        match evaluate(program, self.words.scope, &[], &call, Default::default()) {
            Ok(Evaluated::Value(text)) => Some(text),
            _ => None,
        }
    }

    fn value(&self, def: DefId, n: i64) -> Option<Q> {
        self.printed_value(def, n)?.parse().ok()
    }

    /// The closed form of another recursion that the definition calls, which becomes a lemma.
    fn auxiliary(&mut self, def: DefId) -> Solved<Rc<ClosedForm>> {
        let name = self.name(def);
        match self.recursions.get(&def) {
            Some(Some(known)) => return Ok(known.clone()),
            Some(None) => return Err(Refusal::about(&name, "is part of a mutual recursion")),
            None if self.recursions.len() > MOST_RECURSIONS => {
                return Err(Refusal::because("it rests on too many other recursions"));
            }
            None if !is_sequence(&self.words.program.defs[def.0]) => {
                return Err(Refusal::about(&name, "does not take a whole number to a number"));
            }
            None => self.recursions.insert(def, None),
        };
        let lemma = self.words.fresh(&format!("{name}_formula"));
        let found = Rc::new(induction::prove(self, def, "lemma", lemma)?);
        self.recursions.insert(def, Some(found.clone()));
        Ok(found)
    }

    fn first_values(&self, def: DefId) -> Option<String> {
        let value = |n| Some((n, self.printed_value(def, n).filter(|text| text.len() <= 60)?));
        let values = (0..2 * VALUES_SHOWN as i64).map(value).skip_while(Option::is_none);
        let values: Vec<_> = values.map_while(|value| value).take(VALUES_SHOWN).collect();
        let first = self.words.call(def, &values.first()?.0.to_string());
        let values: Vec<_> = values.into_iter().map(|(_, text)| text).collect();
        Some(format!("its values from {first} on are {}, ...", values.join(", ")))
    }
}

fn is_sequence(def: &Def) -> bool {
    matches!(def.params[..], [only] if def.locals[only.0].ty == Type::Int)
        && matches!(def.locals[def.result.0].ty, Type::Int | Type::Real)
}

/// The text to append to the file, which the kernel has accepted there. Call this on a deep stack.
pub(crate) fn solve(input: Input, name: &str) -> Result<String, Failure> {
    let path = input.0.path.clone();
    let elaborated = read_program(vec![input]);
    let (program, scope) = (&elaborated.program, elaborated.roots[0]);
    let source = program.source(scope);
    let host = Host { name: &source.name, path: path.as_deref(), text: &source.text };
    let id = find(&elaborated, name, |program, id| is_sequence(&program.defs[id.0]))?;
    let def = &program.defs[id.0];
    let name = &def.header.name;
    if let Looping::Loop { .. } = def.looping {
        let message =
            format!("`{name}` is a `loop def`, and only a recurrence on numbers can be solved");
        let note = format!(
            "state what you expect of `expectCost({name}(...))` as a theorem, and try `by auto`"
        );
        return Err(Failure { notes: vec![note], ..Failure::plain(message) });
    }
    if !is_sequence(def) {
        let message = format!("`{name}` must take one `Nat` and give a number, to be solved");
        return Err(Failure::plain(message));
    }
    let theorem = format!("{name}_closed_form");
    if program.module_at(scope).declared.contains(&*theorem) {
        return Err(Failure::plain(format!("`{}` already has `{theorem}`", source.name)));
    }

    let words = Rc::new(Vocabulary::new(program, scope, &def.locals[def.params[0].0].name));
    let recursions = [(id, None)].into();
    let mut solver = Solver { words, theorems: Vec::new(), recursions, readings: 0 };
    let (message, why) = match induction::prove(&mut solver, id, "theorem", theorem) {
        Ok(ClosedForm { form, .. }) => match host.certify(&mut solver.theorems) {
            Some(certificate) => return Ok(certificate),
            None => {
                let words = &solver.words;
                let claim = format!("{} = {}", words.call(id, &words.at(0)), words.tidy(&form, 0));
                let message = format!("no proof was found for the closed form of `{name}`");
                (message, format!("it seems that {claim}"))
            }
        },
        Err(Refusal::OutsideTheClass(why)) => {
            (format!("no closed form was found for `{name}`"), why)
        }
        Err(Refusal::NeedsSums(claim)) => (
            format!("the closed form of `{name}` needs `import sums` at the top of the file"),
            format!("it seems that {claim}"),
        ),
    };
    let diagnostics = faults_under(&host.run(""), id);
    if !diagnostics.is_empty() {
        let message = format!("`{name}` cannot be solved until its definition is accepted");
        return Err(Failure { diagnostics, ..Failure::plain(message) });
    }
    let notes = [why].into_iter().chain(solver.first_values(id)).collect();
    Err(Failure { notes, ..Failure::plain(message) })
}

/// The definition that the file means by a name.
fn find(
    elaborated: &Elaborated,
    name: &str,
    is_wanted: fn(&crate::elaborate::tree::Program, DefId) -> bool,
) -> Result<DefId, Failure> {
    let (program, scope) = (&elaborated.program, elaborated.roots[0]);
    if let Some(Declaration::Def(id)) = program.named(scope, name) {
        return Ok(id);
    }
    // A fault in the file may be why the definition is missing.
    let errors = elaborated.errors();
    let diagnostics: Vec<_> = errors.map(|problem| Diagnostic::new(program, problem)).collect();
    let sound = if diagnostics.is_empty() { "" } else { " that can be read" };
    let message = format!("`{}` has no definition `{name}`{sound}", program.source(scope).name);
    let own = (0..)
        .map(DefId)
        .zip(&program.defs)
        .filter(|(id, d)| d.header.keyword.file == scope && is_wanted(program, *id))
        .map(|(_, def)| def);
    let own: Vec<_> = own.take(VALUES_SHOWN).map(|def| format!("`{}`", def.header.name)).collect();
    let notes = (!own.is_empty()).then(|| format!("it defines {}", own.join(", ")));
    Err(Failure { diagnostics, message, notes: notes.into_iter().collect() })
}

/// The errors in a definition, and in those that it calls.
fn faults_under(run: &Run, def: DefId) -> Vec<Diagnostic> {
    let defs = &run.program.defs;
    let (mut reached, mut pending) = (BTreeSet::from([def]), vec![&defs[def.0].body]);
    while let Some(expr) = pending.pop() {
        pending.extend(expr.children());
        if let ExprKind::Call(callee, _) = expr.kind
            && reached.insert(callee)
        {
            pending.push(&defs[callee.0].body);
        }
    }
    let is_within = |inner: Span| {
        let mut spans = reached.iter().map(|id| defs[id.0].header.span);
        spans.any(|span| span.file == inner.file && (span.start..span.end).contains(&inner.start))
    };
    let findings = run.outcome.findings.iter().map(|finding| &finding.problem);
    let faults = run.problems.iter().chain(findings);
    let faults = faults.filter(|problem| !problem.code.is_warning() && is_within(problem.span));
    faults.map(|problem| Diagnostic::new(&run.program, problem)).collect()
}
