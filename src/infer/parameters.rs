//! A definition's further parameters: numbers that its recursion passes on unchanged. They are
//! constants to the algebra, and each theorem requires that its divisors are not 0.

use super::algebra::MOST_SYMBOLS;
use super::certify::Host;
use super::names::Vocabulary;
use super::script::Theorem;
use super::{Refusal, Solved};
use crate::elaborate::tree::{BinaryOp, Def, DefId, Expr, ExprKind, LocalId, Program, Type};
use crate::syntax::Span;

/// What stands around the argument of the recursion, as the definition writes it.
#[derive(Default)]
pub(super) struct Further {
    /// The place of the recursion's own parameter among all.
    pub position: usize,
    pub names: Vec<String>,
    pub types: Vec<String>,
    pub requires: Vec<String>,
}

impl Further {
    pub fn of(program: &Program, id: DefId) -> Self {
        let def = &program.defs[id.0];
        let position = position(def, id);
        let locals = symbols(def, position).map(|local| &def.locals[local.0]);
        let (names, types) =
            locals.map(|l| (l.name.to_string(), type_after(program, def, l.span))).unzip();
        let lead = |clause: &Expr| Span { end: clause.span.start, ..def.header.span };
        let is_written = |clause: &&Expr| {
            clause.span.file == def.header.span.file
                && (def.header.span.start..def.header.span.end).contains(&clause.span.start)
                && program.text(lead(clause)).contains("requires")
        };
        let own = clauses(def, position, false).into_iter().filter(is_written);
        let requires = own.map(|clause| program.text(clause.span).to_owned()).collect();
        Self { position, names, types, requires }
    }
}

pub(super) fn is_sequence(def: &Def) -> bool {
    let ty = |local: &LocalId| &def.locals[local.0].ty;
    def.params.iter().any(|param| *ty(param) == Type::Int)
        && def.params.len() <= MOST_SYMBOLS + 1
        && def
            .params
            .iter()
            .chain([&def.result])
            .all(|local| matches!(ty(local), Type::Int | Type::Real))
}

/// The place of the whole number that the recursion changes, or else that bounds a sum.
pub(super) fn position(def: &Def, id: DefId) -> usize {
    let rank = |&at: &usize| {
        let param = def.params[at];
        let changes = |expr: &Expr| {
            matches!(&expr.kind, ExprKind::Call(callee, arguments)
                if *callee == id && !matches!(arguments[at].kind, ExprKind::Local(own) if own == param))
        };
        let bounds = |expr: &Expr| {
            matches!(&expr.kind, ExprKind::Call(_, arguments) if matches!(&arguments[..],
                [_, high, Expr { ty: Type::Function(..), .. }] if mentions(high, param)))
        };
        (def.locals[param.0].ty != Type::Int, !has(&def.body, &changes), !has(&def.body, &bounds))
    };
    (0..def.params.len()).min_by_key(rank).unwrap_or(0)
}

pub(super) fn symbols(def: &Def, position: usize) -> impl Iterator<Item = LocalId> {
    def.params.iter().copied().filter(move |&param| param != def.params[position])
}

/// The parts of the `requires` that mention the recursion's own parameter alone, or the others.
pub(super) fn clauses(def: &Def, position: usize, on_index: bool) -> Vec<&Expr> {
    let (mut pending, mut found) = (Vec::from_iter(def.requires.iter().rev()), Vec::new());
    while let Some(clause) = pending.pop() {
        let has_index = mentions(clause, def.params[position]);
        let is_alone = has_index && !symbols(def, position).any(|other| mentions(clause, other));
        match &clause.kind {
            ExprKind::Binary(BinaryOp::And, left, right) if has_index => {
                pending.extend([&**right, &**left])
            }
            _ if is_alone == on_index => found.push(clause),
            _ => {}
        }
    }
    found
}

fn has(expr: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    test(expr) || expr.children().into_iter().any(|child| has(child, test))
}

fn mentions(expr: &Expr, local: LocalId) -> bool {
    has(expr, &|part| matches!(part.kind, ExprKind::Local(own) if own == local))
}

/// The type as it is written, since the tree does not tell `Nat` from `Int`.
fn type_after(program: &Program, def: &Def, name: Span) -> String {
    let rest = program.text(Span { start: name.end, ..def.header.span });
    let code = rest.lines().flat_map(|line| line.split("--").next()).flat_map(str::chars);
    let written = code.skip_while(|&character| character != ':').skip(1);
    written
        .take_while(|character| !",)".contains(*character))
        .filter(|c| !"( ".contains(*c))
        .collect()
}

/// Has the theorems with further parameters require what the definition does, and that no divisor
/// is 0 where the prover does not see that. Gives the latter conditions.
pub(super) fn add_conditions(
    words: &Vocabulary,
    host: &Host,
    theorems: &mut [Theorem],
) -> Solved<Vec<String>> {
    let (divisors, given) = (words.divisors(), &words.further.requires);
    let (parameters, variable) = (words.heading(true), words.at(0));
    let requires: String = given.iter().map(|clause| format!(" requires {clause}")).collect();
    let claims = divisors.iter().flat_map(|[a, b]| [format!("{a} != {b}"), format!("{a} = {b}")]);
    let lemmas = claims.enumerate().map(|(number, claim)| {
        let name = words.fresh(&format!("{variable}_condition{number}"));
        format!("\nlemma {name}({parameters}){requires} shows {claim} by algebra\n")
    });
    let proved = host.proves_each(&lemmas.collect::<Vec<_>>());
    let mut conditions = Vec::new();
    for ([a, b], proved) in divisors.iter().zip(proved.chunks(2)) {
        match proved {
            [true, _] => {}
            [_, true] => {
                return Err(Refusal::about(
                    &format!("{a} = {b}"),
                    "makes a divisor of its solution 0",
                ));
            }
            _ => conditions.push(format!("{a} != {b}")),
        }
    }
    let added = (!conditions.is_empty()).then(|| conditions.join(" && "));
    for theorem in theorems.iter_mut().filter(|theorem| theorem.heading.contains(',')) {
        let all = theorem.requires.take().into_iter().chain(given.clone()).chain(added.clone());
        theorem.requires = all.reduce(|all, next| format!("{all} requires {next}"));
    }
    Ok(conditions)
}
