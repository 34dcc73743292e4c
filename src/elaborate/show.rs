//! The text, names and types of a [`Program`], as its reader should see them.

use super::tree::{Program, Type};
use crate::syntax::{FileId, Source, Span};

impl Program {
    pub fn source(&self, file: FileId) -> &Source {
        &self.module_at(file).source
    }

    pub fn text(&self, span: Span) -> &str {
        self.source(span.file).slice(span)
    }

    /// `name`, or `module.name` when a module in `scope` other than its `home` declares it too.
    pub fn shown_name(&self, scope: FileId, home: FileId, name: &str) -> String {
        let module = |file: FileId| self.module_at(file);
        let in_scope = module(scope).imports.iter().copied().chain([scope]);
        let mut rivals = in_scope
            .filter(|&file| file != home && module(file).declared.contains(name))
            .peekable();
        if rivals.peek().is_none() {
            name.to_owned()
        } else if rivals.any(|file| module(file).name == module(home).name) {
            // The module's name would not tell them apart.
            format!("\"{}\".{name}", module(home).source.name)
        } else {
            format!("{}.{name}", module(home).name)
        }
    }

    pub fn show_type(&self, scope: FileId, ty: &Type) -> String {
        let list = |types: &[Type]| {
            types.iter().map(|ty| self.show_type(scope, ty)).collect::<Vec<_>>().join(", ")
        };
        let built_in = |name| self.shown_name(scope, super::tree::PRELUDE, name);
        match ty {
            Type::Bool => built_in("Bool"),
            Type::Int => built_in("Int"),
            Type::Real => built_in("Real"),
            Type::Var(name) => name.to_string(),
            Type::Data(id, args) => {
                let header = &self.datas[id.0].header;
                let name = self.shown_name(scope, header.keyword.file, &header.name);
                if args.is_empty() { name } else { format!("{name}<{}>", list(args)) }
            }
            Type::Tuple(items) => format!("({})", list(items)),
            Type::Function(params, result) => {
                let result = self.show_type(scope, result);
                match &params[..] {
                    [Type::Tuple(_) | Type::Function(..)] | [_, _, ..] => {
                        format!("({}) -> {result}", list(params))
                    }
                    _ => format!("{} -> {result}", list(params)),
                }
            }
        }
    }
}
