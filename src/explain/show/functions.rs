//! Lambdas and applications. The kernel gives `(A, B) -> C` and `A -> B -> C` one type, so the
//! declared types say how parameters are grouped. Where there is none, they all go together.

use super::{Printer, Text, call};
use crate::elaborate::Declaration;
use crate::elaborate::tree::Type;
use crate::syntax::level::{ATOM, OPEN};
use excert_kernel::{Op, Term};

/// How many arguments a function of this type takes, and the type of its result.
fn split(declared: Option<&Type>) -> (usize, Option<&Type>) {
    match declared {
        Some(Type::Function(params, result)) => (params.len(), Some(result)),
        _ => (usize::MAX, None),
    }
}

impl<'t> Printer<'t> {
    /// `is_typed` writes the parameters' types, for a place that does not tell them.
    pub(super) fn lambda(&mut self, term: Term, declared: Option<&Type>, is_typed: bool) -> Text {
        self.abstraction(term, split(declared), is_typed)
    }

    /// A function as a lambda of up to `arity` parameters. Normal forms drop a last parameter that
    /// is only passed on, and the language has no partial application, so it is put back.
    fn abstraction(
        &mut self,
        mut term: Term,
        (arity, result): (usize, Option<&Type>),
        is_typed: bool,
    ) -> Text {
        let (logic, outer) = (self.logic, self.binders.len());
        let (mut params, mut passed, mut ty) = (Vec::new(), Vec::new(), logic.type_of(term));
        while params.len() < arity
            && let Some((from, to)) = logic.function_parts(ty)
        {
            let name = self.new_name(from);
            params.push(if is_typed {
                format!("{name}: {}", self.type_text(from))
            } else {
                name.clone()
            });
            if logic.op(term) == Op::Lambda {
                self.binders.push(name);
                term = logic.argument(term, 0);
            } else {
                self.taken.push(name.clone());
                passed.push(name);
            }
            ty = to;
        }
        let body = if passed.is_empty() {
            self.argument(term, result)
        } else {
            self.applied(term, passed)
        };
        self.binders.truncate(outer);
        match &params[..] {
            [only] if !is_typed => (format!("{only} => {body}"), OPEN),
            _ => (format!("({}) => {body}", params.join(", ")), OPEN),
        }
    }

    pub(super) fn argument(&mut self, term: Term, declared: Option<&Type>) -> String {
        match self.logic.op(term) == Op::Lambda && self.name(term).is_none() {
            true => self.lambda(term, declared, false).0,
            false => self.at(term, OPEN),
        }
    }

    pub(super) fn arguments<'d>(
        &mut self,
        terms: &[Term],
        mut declared: impl Iterator<Item = &'d Type>,
    ) -> Vec<String> {
        terms.iter().map(|&term| self.argument(term, declared.next())).collect()
    }

    pub(super) fn application(&mut self, term: Term) -> Text {
        let (function, arguments) = self.logic.spine(term);
        let taken: usize = self.groups(function, arguments.len()).iter().map(|group| group.0).sum();
        match taken - arguments.len() {
            0 => (self.applied(term, Vec::new()), ATOM),
            missing => self.abstraction(term, (missing, None), false),
        }
    }

    /// A term applied to further arguments, which are already text.
    fn applied(&mut self, term: Term, further: Vec<String>) -> String {
        let (function, arguments) = self.logic.spine(term);
        let mut text = match self.logic.op(function) == Op::Lambda && self.name(function).is_none()
        {
            true => format!("({})", self.argument(function, None)),
            false => self.at(function, ATOM),
        };
        if self.is_stage(function) && !arguments.is_empty() {
            return call(&text, &[self.all(&arguments[1..], OPEN), further].concat()).0;
        }
        let groups = self.groups(function, arguments.len() + further.len());
        let (mut rest, mut further) = (&arguments[..], further.into_iter());
        for (arity, types) in groups {
            let (now, later) = rest.split_at(arity.min(rest.len()));
            let mut texts = self.arguments(now, types.iter());
            texts.extend(further.by_ref().take(arity - now.len()));
            (text, rest) = (call(&text, &texts).0, later);
        }
        text
    }

    /// The pairs of brackets that so many arguments of a function start to fill: how many each
    /// holds, and their types if those are declared.
    fn groups(&self, function: Term, given: usize) -> Vec<(usize, &'t [Type])> {
        let (mut declared, mut groups, mut taken) = (self.declared_type(function), Vec::new(), 0);
        while taken < given
            && let Some(Type::Function(params, result)) = declared
        {
            groups.push((params.len(), &params[..]));
            (declared, taken) = (Some(&**result), taken + params.len());
        }
        if taken < given {
            let result = |&ty: &_| self.logic.function_parts(ty).map(|(_, to)| to);
            let arrows =
                std::iter::successors(Some(self.logic.type_of(function)), result).count() - 1;
            groups.push((arrows.max(given) - taken, &[]));
        }
        groups
    }

    fn declared_type(&self, function: Term) -> Option<&'t Type> {
        let (logic, program, symbols) = (self.logic, self.theory.program, self.theory.symbols());
        match logic.op(function) {
            Op::Defined(constant) => {
                let def = &program.defs[symbols.def_id(constant)?.0];
                Some(&def.locals[def.result.0].ty)
            }
            Op::Field(index, field) => {
                let data = symbols.data_id(logic, logic.type_of(logic.argument(function, 0)))?;
                Some(&program.datas[data.0].constructors[index as usize].fields[field as usize].1)
            }
            _ => self.names.function_types.get(&function),
        }
    }

    /// The types of a cited lemma's parameters, if they can matter to how its arguments are written.
    pub(super) fn cited_types(&self, name: &str, values: &[Term]) -> Vec<&'t Type> {
        let program = self.theory.program;
        let matters = values.iter().any(|&value| {
            let parts = |ty| self.logic.function_parts(ty);
            parts(self.logic.type_of(value)).is_some_and(|(_, result)| parts(result).is_some())
        });
        let (params, locals) = match matters.then(|| program.named(self.module, name)).flatten() {
            Some(Declaration::Def(id)) => (&program.defs[id.0].params, &program.defs[id.0].locals),
            Some(Declaration::Theorem(id)) => {
                (&program.statement(id).params, &program.statement(id).locals)
            }
            _ => return Vec::new(),
        };
        params.iter().map(|param| &locals[param.0].ty).collect()
    }
}
