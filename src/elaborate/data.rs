//! Data types, and the rules that keep them meaningful.

use super::checker::Checker;
use super::tree::{Constructor, Data, DataId, Header, Name, Type};
use crate::diagnostic::{Code, Problem};
use crate::limits::MAX_NESTING;
use crate::syntax::Span;
use crate::syntax::ast;
use rustc_hash::FxHashMap;

impl Checker<'_> {
    /// Reads the program's next data type. Says also which of its parameters it puts inside a
    /// function type, and what their defaults are.
    pub(super) fn data(
        &mut self,
        header: Header,
        written: &ast::Data,
    ) -> Option<(Data, Vec<bool>, Vec<Type>)> {
        self.distinct(&written.params);
        self.type_variables = Some(Vec::new());
        let defaults = self.plain_types(&written.defaults, "as a default");
        if let Some(at) = defaults.iter().position(|ty| self.mentions_pending_data(ty)) {
            let message = format!("a default cannot mention `{}` itself", header.name);
            self.error(Code::Data, written.defaults[at].span, message);
        }
        let params: Vec<Name> = written.params.iter().map(|name| name.text.clone()).collect();
        self.type_variables = Some(params.clone());
        let inside_function = vec![false; params.len()];
        let mut walk = Walk { name: &header.name, params: &params, inside_function };
        let mut constructors = Vec::new();
        for constructor in &written.constructors {
            self.distinct(constructor.fields.iter().flat_map(|group| &group.names));
            let mut fields = Vec::new();
            for group in &constructor.fields {
                let ty = self.plain_type(&group.ty, "in a field");
                if let Err(problem) = walk.field(self, &ty, false, group.ty.span) {
                    self.report(problem);
                }
                fields.extend(group.names.iter().map(|name| (name.text.clone(), ty.clone())));
            }
            constructors.push(Constructor { name: constructor.name.text.clone(), fields });
        }
        let inside_function = walk.inside_function;
        let data = Data { header, params, constructors };
        if !self.failed {
            self.require_value(&data);
        }
        self.conclude(|_| (data, inside_function, defaults))
    }

    fn require_value(&mut self, data: &Data) {
        let (name, span) = (&data.header.name, data.header.name_span);
        let mut search = ValueSearch { checker: self, known: FxHashMap::default(), depth: 0 };
        match search.has_value(data, &vec![true; data.params.len()]) {
            Some(true) => {}
            Some(false) => {
                self.report(Problem::new(Code::Data, span, format!("`{name}` has no value")).note(
                    format!("every constructor needs a `{name}` already; add one that does not"),
                ))
            }
            None => {
                let message = format!("`{name}` recurs through too many other data types");
                let note = format!("the limit on nesting is {MAX_NESTING} levels");
                self.report(Problem::new(Code::Limit, span, message).note(note));
            }
        }
    }
}

/// A pass over the fields that looks at where the new type and its parameters occur.
struct Walk<'a> {
    name: &'a str,
    params: &'a [Name],
    inside_function: Vec<bool>,
}

impl Walk<'_> {
    fn field(
        &mut self,
        checker: &Checker,
        ty: &Type,
        inside: bool,
        span: Span,
    ) -> Result<(), Problem> {
        let name = self.name;
        match ty {
            Type::Var(variable) => {
                if let Some(index) = self.params.iter().position(|param| param == variable) {
                    self.inside_function[index] |= inside;
                }
                Ok(())
            }
            Type::Data(id, _) if id.0 == checker.program.datas.len() && inside => {
                let message = format!("`{name}` recurs inside a function type");
                Err(Problem::new(Code::Data, span, message).note(
                    "no number could bound the size of such a value, so induction would fail",
                ))
            }
            Type::Data(id, args) if id.0 == checker.program.datas.len() => {
                let own = |(arg, param): (&Type, &Name)| matches!(arg, Type::Var(v) if v == param);
                if checker.failed || args.iter().zip(self.params).all(own) {
                    return Ok(());
                }
                let message = format!("`{name}` recurs at other types than its own parameters");
                let note =
                    format!("it can mention itself only as `{name}<{}>`", self.params.join(", "));
                Err(Problem::new(Code::Data, span, message).note(note))
            }
            Type::Data(id, args) => (args.iter().zip(&checker.scopes.inside_function[id.0]))
                .try_for_each(|(arg, &wrapped)| self.field(checker, arg, inside || wrapped, span)),
            _ => {
                let inside = inside || matches!(ty, Type::Function(..));
                ty.parts().try_for_each(|part| self.field(checker, part, inside, span))
            }
        }
    }
}

/// Looks for a value of the new type that holds none of that type. `None` is a limit passed.
struct ValueSearch<'c, 'a> {
    checker: &'c mut Checker<'a>,
    known: FxHashMap<(DataId, Vec<bool>), bool>,
    depth: usize,
}

impl ValueSearch<'_, '_> {
    /// `available` says which of the type's arguments have a value.
    fn has_value(&mut self, data: &Data, available: &[bool]) -> Option<bool> {
        for constructor in &data.constructors {
            if self.all(constructor.fields.iter().map(|(_, ty)| ty), data, available)? {
                return Some(true);
            }
        }
        Some(false)
    }

    fn all<'t>(
        &mut self,
        mut types: impl Iterator<Item = &'t Type>,
        within: &Data,
        available: &[bool],
    ) -> Option<bool> {
        types.try_fold(true, |so_far, ty| Some(so_far && self.field(ty, within, available)?))
    }

    fn field(&mut self, ty: &Type, within: &Data, available: &[bool]) -> Option<bool> {
        if self.depth > MAX_NESTING || !self.checker.solver.spend(1, self.checker.span) {
            return None;
        }
        self.depth += 1;
        let found = match ty {
            Type::Var(name) => {
                within.params.iter().zip(available).any(|(p, &has)| p == name && has)
            }
            Type::Tuple(items) => self.all(items.iter(), within, available)?,
            Type::Data(id, args) => {
                let args = args.iter().map(|arg| self.field(arg, within, available));
                let args = args.collect::<Option<_>>()?;
                self.instance(*id, args, within)?
            }
            // What may lack a value is never inside a function type.
            Type::Bool | Type::Int | Type::Real | Type::Function(..) => true,
        };
        self.depth -= 1;
        Some(found)
    }

    fn instance(&mut self, id: DataId, args: Vec<bool>, within: &Data) -> Option<bool> {
        let datas = &self.checker.program.datas;
        let Some(data) = datas.get(id.0).filter(|data| !std::ptr::eq(*data, within)) else {
            return Some(false);
        };
        if args.iter().all(|&has| has) {
            return Some(true);
        }
        let key = (id, args);
        if let Some(&found) = self.known.get(&key) {
            return Some(found);
        }
        let found = self.has_value(data, &key.1)?;
        self.known.insert(key, found);
        Some(found)
    }
}
