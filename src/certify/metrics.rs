//! The metrics that a user is likely to mean, where a `decreases` is missing.

use super::script::Script;
use crate::elaborate::tree::{Local, LocalId, Type as SourceType};
use crate::translate::measure;
use excert_kernel::{Op, Result, Term, Type};

/// More parameters than this are not combined.
const MOST_PARAMETERS: usize = 4;

/// The entries of a `decreases`, and its text.
pub(crate) type Metric = (Vec<Term>, String);

impl Script<'_> {
    /// Each parameter, the numbers that definitions in scope give it, and then pairs of these.
    pub fn likely_metrics(
        &self,
        parameters: &[Term],
        names: &[LocalId],
        locals: &[Local],
    ) -> Result<Vec<Metric>> {
        let logic = self.logic;
        let can_fall = |&(&x, _): &(&Term, _)| {
            logic.type_of(x) == Type::INT || logic.constructor_count(logic.type_of(x)) > 0
        };
        let (mut metrics, mut numbers) = (Vec::new(), Vec::new());
        for (&x, local) in parameters.iter().zip(names).filter(can_fall).take(MOST_PARAMETERS) {
            let name = locals[local.0].name.to_string();
            metrics.push((vec![measure(logic, x)?], name.clone()));
            if logic.type_of(x) == Type::INT {
                numbers.push((x, name));
            } else if let Some((number, measure)) = self.measure_of(x) {
                metrics.push((vec![number], format!("{measure}({name})")));
                numbers.push((number, format!("{measure}({name})")));
            }
        }
        for (place, (a, first)) in numbers.iter().enumerate() {
            for (b, second) in &numbers[place + 1..] {
                metrics.extend([
                    (vec![logic.build(Op::Subtract, &[*b, *a])?], format!("{second} - {first}")),
                    (vec![logic.build(Op::Subtract, &[*a, *b])?], format!("{first} - {second}")),
                    (vec![logic.build(Op::Add, &[*a, *b])?], format!("{first} + {second}")),
                    (vec![*a, *b], format!("{first}, {second}")),
                ]);
            }
        }
        Ok(metrics)
    }

    /// The first definition in scope that takes just this value to a whole number, applied to it.
    fn measure_of(&self, value: Term) -> Option<(Term, String)> {
        let (theory, program) = (self.theory, self.theory.program);
        (0..self.logic.next_constant().ok()?).find_map(|constant| {
            let def = &program.defs[theory.symbols().def_id(constant)?.0];
            let home = def.header.keyword.file;
            let counts = def.locals[def.result.0].ty == SourceType::Int;
            let call = self.logic.make(Op::Defined(constant), &[value], Type::INT).ok();
            let call = call.filter(|_| counts && theory.sees(self.module, home))?;
            Some((call, program.shown_name(self.module, home, &def.header.name)))
        })
    }
}
