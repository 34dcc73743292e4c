//! A `loop def` as two ordinary definitions: a stage that recurses on a depth, and the limit of its stages.
//!
//! ```text
//! loop def f(xs) requires R := B
//!
//! def stage(depth: Int, xs) requires R decreases depth
//! := if depth <= 0 then neverEnds else afterCall(B with stage(depth - 1, ys) for each f(ys))
//! def f(xs) requires R := limitOfStages(depth => stage(depth, xs))
//! ```
//!
//! Both have the `ensures`, if there is one.

use super::checker::Checker;
use super::runs::Runs;
use super::tree::{
    BinaryOp, Def, DefId, Expr, ExprKind, Hint, HintKind, Local, LocalId, Looping, Name, Pattern,
    Program, Proof, Type,
};
use crate::diagnostic::{Code, Problem};
use crate::syntax::{Span, ast};
use rustc_hash::FxHashSet;
use std::ops::Range;

impl Checker<'_> {
    /// Checks that a `loop def` can be one, given its result type.
    pub(super) fn admit_loop(&mut self, keyword: Span, written: &ast::Def, result: &Type) {
        let Some(runs) = self.runs else {
            if !self.failed && !self.place.lost_import {
                let message = "a `loop def` returns a `Run`, and this file has no such type";
                self.report(self.needs_import(Problem::new(Code::Name, keyword, message), "loops"));
            }
            return self.failed = true;
        };
        if !self.failed && !matches!(result, Type::Data(id, _) if *id == runs.run) {
            let found = self.program.show_type(self.place.file, result);
            let message = format!("a `loop def` returns a `Run`, but this is `{found}`");
            let note = "a program that may not end has the type `Run<a>`, where `a` is its value's";
            self.report(Problem::new(Code::Type, written.result.span, message).note(note));
        }
    }
}

/// The stages and then the loops of the program's next group, less those that have a fault.
pub(super) fn unfold(
    program: &Program,
    written: Vec<Def>,
    problems: &mut Vec<Problem>,
) -> Vec<Def> {
    let Some(runs) = &program.runs else { return Vec::new() };
    let first = program.defs.len() + written.len();
    let group = first..first + written.len();
    let (mut stages, mut limits) = (Vec::new(), Vec::new());
    for (id, def) in group.clone().zip(written) {
        match stage_and_limit(program, runs, group.clone(), DefId(id), def) {
            Ok([stage, limit]) => {
                stages.push(stage);
                limits.push(limit);
            }
            Err(faults) => problems.extend(faults),
        }
    }
    stages.into_iter().chain(limits).collect()
}

/// `group` holds the ids of the loops.
fn stage_and_limit(
    program: &Program,
    runs: &Runs,
    group: Range<usize>,
    id: DefId,
    def: Def,
) -> Result<[Def; 2], Vec<Problem>> {
    let Def { header, mut locals, params, result, requires, ensures, body: written, proof, .. } =
        def;
    let (stage, span, run) = (DefId(id.0 - group.len()), written.span, written.ty.clone());
    let mut name = String::from("depth");
    while locals.iter().any(|local| *local.name == name) {
        name.push('\'');
    }
    let depth = LocalId(locals.len());
    // It was not written, so it has no text.
    let nowhere = Span { end: header.keyword.start, ..header.keyword };
    locals.push(Local { name: Name::from(name), ty: Type::Int, span: nowhere, scope: None });

    let mut body = written.clone();
    let mut stager =
        Stager { program, runs, group, depth, bound: FxHashSet::default(), faults: Vec::new() };
    stager.goes_on(&mut body);
    for clause in ensures.iter().filter(|clause| !is_always(program, clause, result)) {
        let message = "the `ensures` of a `loop def` must have the form `always(result, p)`";
        let note = "state anything else about its result as a theorem";
        stager.faults.push(Problem::new(Code::Type, clause.span, message).note(note));
    }
    if !stager.faults.is_empty() {
        return Err(stager.faults);
    }

    let expr = |kind, ty: &Type| Expr { kind, ty: ty.clone(), span };
    let local = |id: &LocalId| expr(ExprKind::Local(*id), &locals[id.0].ty);
    let call = |def, args| expr(ExprKind::Call(def, args), &run);
    let stage_params: Vec<_> = [depth].into_iter().chain(params.iter().copied()).collect();
    let is_spent = with_number(BinaryOp::LessEqual, depth, 0, Type::Bool, span);
    let (stop, go_on) = (call(runs.never_ends, Vec::new()), call(runs.after_call, vec![body]));
    let at_depth = call(stage, stage_params.iter().map(local).collect());
    let stages = expr(
        ExprKind::Lambda(vec![depth], at_depth.into()),
        &Type::Function([Type::Int].into(), run.clone().into()),
    );
    let staged = Def {
        header: header.clone(),
        locals: locals.clone(),
        params: stage_params,
        result,
        requires: requires.clone(),
        ensures: ensures.clone(),
        decreases: vec![local(&depth)],
        body: expr(ExprKind::If(is_spent.into(), stop.into(), go_on.into()), &run),
        proof,
        looping: Looping::Stage { of: id },
    };
    let lemma = program.shipped_theorem("always_in_the_limit").filter(|&id| {
        !ensures.is_empty() && program.sees(span.file, program.statement(id).header.span.file)
    });
    let hint = |id| Hint { span: nowhere, kind: HintKind::Theorem(id, vec![None; 2]) };
    let limit = Def {
        header,
        locals,
        params,
        result,
        requires,
        ensures,
        decreases: Vec::new(),
        body: call(runs.limit_of_stages, vec![stages]),
        proof: lemma.map(|id| Proof::By(nowhere, vec![hint(id)])),
        looping: Looping::Loop { stage, written },
    };
    Ok([staged, limit])
}

/// Whether a clause is `always(result, p)`, which holds of a loop if it does of each stage.
fn is_always(program: &Program, clause: &Expr, result: LocalId) -> bool {
    fn mentions(expr: &Expr, local: LocalId) -> bool {
        matches!(expr.kind, ExprKind::Local(id) if id == local)
            || expr.children().into_iter().any(|part| mentions(part, local))
    }
    let ExprKind::Call(def, args) = &clause.kind else { return false };
    Some(*def) == program.shipped_def("runAlways")
        && matches!(args[0].kind, ExprKind::Local(id) if id == result)
        && !mentions(&args[1], result)
}

/// `depth <= 0` or `depth - 1`.
fn with_number(op: BinaryOp, depth: LocalId, number: i64, ty: Type, span: Span) -> Expr {
    let int = |kind| Box::new(Expr { kind, ty: Type::Int, span });
    let (a, b) = (int(ExprKind::Local(depth)), int(ExprKind::Number(number.into())));
    Expr { kind: ExprKind::Binary(op, a, b), ty, span }
}

/// Turns the calls of a group's loops into calls of their stages.
struct Stager<'a> {
    program: &'a Program,
    runs: &'a Runs,
    group: Range<usize>,
    depth: LocalId,
    /// The names that `let` has given to something with such a call in it.
    bound: FxHashSet<LocalId>,
    faults: Vec<Problem>,
}

impl Stager<'_> {
    /// Rewrites a run as which the body goes on, or a function that gives one. Says if it has a call.
    fn goes_on(&mut self, expr: &mut Expr) -> bool {
        let mut calls = false;
        match &mut expr.kind {
            // A choice between functions is not a branch of the run.
            ExprKind::If(..) | ExprKind::Match(..) if matches!(expr.ty, Type::Function(..)) => {
                self.refuse_calls(expr)
            }
            ExprKind::Call(id, args) if self.group.contains(&id.0) => {
                args.iter().for_each(|arg| self.refuse_calls(arg));
                id.0 -= self.group.len();
                args.insert(
                    0,
                    with_number(BinaryOp::Subtract, self.depth, 1, Type::Int, expr.span),
                );
                calls = true;
            }
            ExprKind::Call(id, args) => {
                for (index, arg) in args.iter_mut().enumerate() {
                    match self.runs.goes_on_as(*id, index) {
                        true => calls |= self.goes_on(arg),
                        false => self.refuse_calls(arg),
                    }
                }
            }
            ExprKind::If(condition, a, b) => {
                self.refuse_calls(condition);
                calls = self.goes_on(a) | self.goes_on(b);
            }
            ExprKind::Match(subject, arms) => {
                self.refuse_calls(subject);
                arms.iter_mut().for_each(|(_, arm)| calls |= self.goes_on(arm));
            }
            ExprKind::Let(pattern, value, body) => {
                match pattern {
                    Pattern::Bind(id) => {
                        let has_call = self.goes_on(value);
                        self.bound.extend(has_call.then_some(*id));
                    }
                    _ => self.refuse_calls(value),
                }
                calls = self.goes_on(body);
            }
            ExprKind::Lambda(_, body) => calls = self.goes_on(body),
            ExprKind::Apply(function, args) => {
                calls = self.goes_on(function);
                args.iter().for_each(|arg| self.refuse_calls(arg));
            }
            ExprKind::Local(id) => calls = self.bound.contains(id),
            _ => self.refuse_calls(expr),
        }
        calls
    }

    fn refuse_calls(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Call(id, _) if self.group.contains(&id.0) => {}
            ExprKind::Local(id) if self.bound.contains(id) => {}
            _ => return expr.children().into_iter().for_each(|part| self.refuse_calls(part)),
        }
        self.faults.push(misplaced_call(self.program, expr.span));
    }
}

/// The fault of a mention of a `loop def` that is being declared.
pub(super) fn misplaced_call(program: &Program, span: Span) -> Problem {
    let name = program.text(span).split('(').next().unwrap_or_default().trim_end();
    let message =
        format!("within this `loop def`, `{name}` may stand only where the run goes on as it");
    Problem::new(Code::Type, span, message).note(
        "that is the body, a branch of it, or a run given to `tick`, `coin`, `uniform`, `bind`, `fMap` or `combine`; no question, condition, clause or other function may look at it",
    )
}
