//! Values carry no types, so two closures of one lambda may stem from different instances of a
//! generic definition. This finds the lambdas for which that could matter.

use crate::elaborate::tree::{BinaryOp, Def, Expr, ExprKind, Local, Name, Program, Type};
use rustc_hash::FxHashSet;

/// How a lambda depends on the type variables of its definition.
#[derive(Clone, Copy, Default)]
pub(super) struct Genericity {
    /// It uses one that its own type does not fix.
    pub hides_types: bool,
    /// It may quantify or compare at one, which alone lets a type change a result.
    pub sees_types: bool,
}

fn collect_variables(ty: &Type, found: &mut FxHashSet<Name>) {
    match ty {
        Type::Bool | Type::Int | Type::Real => {}
        Type::Var(name) => found.extend([name.clone()]),
        Type::Data(_, parts) | Type::Tuple(parts) => {
            parts.iter().for_each(|part| collect_variables(part, found));
        }
        Type::Function(params, result) => {
            params.iter().chain([&**result]).for_each(|part| collect_variables(part, found));
        }
    }
}

pub(super) fn has_variable(ty: &Type) -> bool {
    let mut found = FxHashSet::default();
    collect_variables(ty, &mut found);
    !found.is_empty()
}

impl Genericity {
    pub fn of(program: &Program, locals: &[Local], lambda: &Expr) -> Self {
        let (mut own, mut used) = (FxHashSet::default(), FxHashSet::default());
        collect_variables(&lambda.ty, &mut own);
        let mut pending = vec![lambda];
        while let Some(expr) = pending.pop() {
            collect_variables(&expr.ty, &mut used);
            if let ExprKind::Forall(local, _) = expr.kind {
                collect_variables(&locals[local.0].ty, &mut used);
            }
            pending.extend(expr.children());
        }
        let sees_types = !used.is_empty() && sees_types(program, locals, lambda);
        Self { hides_types: !used.is_subset(&own), sees_types }
    }
}

fn sees_types(program: &Program, locals: &[Local], lambda: &Expr) -> bool {
    reaches(program, locals, lambda, |expr, locals| match &expr.kind {
        ExprKind::Forall(local, _) => has_variable(&locals[local.0].ty),
        ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, a, b) => {
            has_variable(&a.ty) && ![a, b].into_iter().any(|side| is_constant(side))
        }
        _ => orders_generically(expr),
    })
}

/// Whether a definition may depend on the order of the values of a type variable.
pub(super) fn sees_order(program: &Program, def: &Def) -> bool {
    reaches(program, &def.locals, &def.body, |expr, _| orders_generically(expr))
}

fn orders_generically(expr: &Expr) -> bool {
    use BinaryOp::{Greater, GreaterEqual, Less, LessEqual, Max, Min};
    matches!(&expr.kind, ExprKind::Binary(Less | LessEqual | Greater | GreaterEqual | Min | Max, a, _)
        if has_variable(&a.ty))
}

/// Whether a part passes the test. Looks through the definitions that are called, too.
fn reaches(
    program: &Program,
    locals: &[Local],
    expr: &Expr,
    test: fn(&Expr, &[Local]) -> bool,
) -> bool {
    let (mut pending, mut met) = (vec![(expr, locals)], FxHashSet::default());
    while let Some((expr, locals)) = pending.pop() {
        if test(expr, locals) {
            return true;
        }
        if let ExprKind::Call(id, _) = &expr.kind
            && met.insert(id.0)
        {
            let def = &program.defs[id.0];
            pending.push((&def.body, &def.locals));
        }
        pending.extend(expr.children().into_iter().map(|child| (child, locals)));
    }
    false
}

/// Such as `[]`, with which a comparison only looks at a constructor.
fn is_constant(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::List(parts) | ExprKind::Construct(_, _, parts) if parts.is_empty())
}
