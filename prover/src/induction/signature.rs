//! The functions that a goal is about: those that it calls, and the recursive ones that they call in
//! turn, each at the types at which it is used.

use super::evaluation::Evaluator;
use crate::budget::induction::{MOST_SYMBOLS, VARIABLES_PER_TYPE};
use crate::library::Module;
use excert_kernel::{List, Op, Result, Term, Type};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Symbol {
    pub op: Op,
    pub parameters: List<Type>,
    pub result: Type,
}

pub(super) struct Signature {
    /// Constructors, and then definitions in the order in which they were made.
    pub symbols: Vec<Symbol>,
    /// A few of each type that a symbol takes.
    pub variables: Vec<Term>,
    /// The goal's own lambdas that have no free variable.
    pub functions: Vec<Term>,
}

impl Signature {
    pub fn of(evaluator: &Evaluator<'_>, goal: Term) -> Result<Self> {
        let (logic, library) = (evaluator.logic, evaluator.library);
        let (mut symbols, mut seen, mut pending) =
            (Vec::new(), Vec::new(), std::collections::VecDeque::from([goal]));
        while let Some(formula) = pending.pop_front().filter(|_| seen.len() < 2 * MOST_SYMBOLS) {
            for part in logic.subterms(formula, |_| true) {
                let (op, result) = (logic.op(part), logic.type_of(part));
                let parameters: List<_> =
                    logic.arguments(part).iter().map(|&x| logic.type_of(x)).collect();
                if let Op::Construct(_) | Op::Is(_) = op {
                    let result = if let Op::Is(_) = op { parameters[0] } else { result };
                    for index in (0..logic.constructor_count(result)).take(MOST_SYMBOLS) {
                        let symbol = Symbol {
                            op: Op::Construct(index),
                            parameters: logic.field_types(result, index)?,
                            result,
                        };
                        symbols.extend((!symbols.contains(&symbol)).then_some(symbol));
                    }
                }
                let symbol = Symbol { op, parameters, result };
                let Some(definition) = library.definition(op).filter(|_| !seen.contains(&symbol))
                else {
                    continue;
                };
                seen.push(symbol.clone());
                let by_laws = evaluator.is_known_by_laws(op);
                // What the library builds values with is taken apart by the library's laws.
                let builds = by_laws
                    && logic.constructor_count(result) > 0
                    && definition.module != Module::PRELUDE;
                if !by_laws {
                    let variables = symbol
                        .parameters
                        .iter()
                        .map(|&ty| logic.fresh(ty))
                        .collect::<Result<Vec<_>>>()?;
                    pending.extend(evaluator.body(logic.make(op, &variables, result)?)?);
                }
                let wanted = !builds
                    && (formula == goal
                        || definition.may_repeat
                            && library
                                .operator(evaluator.scope, op, crate::library::Role::Telescoping)
                                .is_none());
                symbols.extend(wanted.then_some(symbol));
            }
        }
        symbols.truncate(MOST_SYMBOLS);
        symbols.sort_by_key(|symbol| {
            if let Op::Defined(constant) = symbol.op { Some(constant) } else { None }
        });
        let (mut types, mut variables) = (vec![Type::BOOL], Vec::new());
        for &ty in symbols.iter().flat_map(|symbol| symbol.parameters.iter()) {
            if !types.contains(&ty) {
                types.push(ty);
                for _ in 0..if logic.function_parts(ty).is_some() { 1 } else { VARIABLES_PER_TYPE }
                {
                    variables.push(logic.fresh(ty)?);
                }
            }
        }
        let mut functions = logic.subterms(goal, |_| true);
        functions.retain(|&part| {
            logic.op(part) == Op::Lambda
                && logic.is_closed(part)
                && logic.free_variables(part).is_empty()
        });
        Ok(Self { symbols, variables, functions })
    }
}
