//! The text, names and types of a [`Program`], as its reader should see them.

use super::shipped::usual_import;
use super::tree::{DataId, Module, Program, Type};
use crate::syntax::{FileId, Source, Span, is_name};
use unicode_normalization::UnicodeNormalization;

/// What stands before a shipped module's name in quotes.
const SHIPPED: &str = "shipped:";

impl Module {
    /// Whether a qualifier can mean it: its stem, or in quotes the end of its path. A shipped module
    /// also answers to the one that gathers it, as in `reals.sqrt`.
    pub fn answers_to(&self, qualifier: &str) -> bool {
        let is_shipped_name = |name: &str| name == &*self.name || name == usual_import(&self.name);
        match qualifier.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            None if self.shipped && is_shipped_name(qualifier) => true,
            None => self.other_names.iter().chain([&self.name]).any(|name| **name == *qualifier),
            Some(quoted) if self.shipped => {
                quoted.strip_prefix(SHIPPED).is_some_and(is_shipped_name)
            }
            Some(quoted) => {
                let path: String = self.path.to_string_lossy().nfc().collect();
                !quoted.is_empty() && std::path::Path::new(&path).ends_with(quoted)
            }
        }
    }
}

impl Program {
    pub fn source(&self, file: FileId) -> &Source {
        &self.module_at(file).source
    }

    pub fn text(&self, span: Span) -> &str {
        self.source(span.file).slice(span)
    }

    /// The modules in `scope`, other than `home`, that declare a name.
    fn rivals(&self, scope: FileId, home: FileId, name: &str) -> impl Iterator<Item = &Module> {
        let others = self.in_scope(scope).filter(move |&file| file != home);
        others.map(|file| self.module_at(file)).filter(move |module| module.declared.contains(name))
    }

    fn in_scope(&self, scope: FileId) -> impl Iterator<Item = FileId> {
        self.module_at(scope).imports.iter().copied().chain([scope])
    }

    pub fn has_module(&self, scope: FileId, qualifier: &str) -> bool {
        self.in_scope(scope).any(|file| self.module_at(file).answers_to(qualifier))
    }

    /// Whether a name is declared in any module in `scope`.
    pub fn has_name(&self, scope: FileId, name: &str) -> bool {
        self.in_scope(scope).any(|file| self.module_at(file).declared.contains(name))
    }

    /// `name`, or `module.name` when a module in `scope` other than its `home` declares it too.
    pub fn shown_name(&self, scope: FileId, home: FileId, name: &str) -> String {
        match self.rivals(scope, home, name).next() {
            None => name.to_owned(),
            Some(_) => format!("{}.{name}", self.qualifier(scope, home, name)),
        }
    }

    /// What to write before a name of `home`, so that in `scope` it can mean no other.
    pub fn qualifier(&self, scope: FileId, home: FileId, name: &str) -> String {
        let module = self.module_at(home);
        let stem = if module.shipped { usual_import(&module.name) } else { &module.name };
        if is_name(stem) && !self.rivals(scope, home, name).any(|rival| rival.answers_to(stem)) {
            return stem.to_string();
        }
        self.quoted_qualifier(scope, home)
    }

    /// For a user's file, the shortest end of its path that no other module in `scope` has.
    pub(super) fn quoted_qualifier(&self, scope: FileId, home: FileId) -> String {
        let module = self.module_at(home);
        if module.shipped {
            return format!("\"{SHIPPED}{}\"", module.name);
        }
        let parts: Vec<_> = module.path.iter().map(|part| part.to_string_lossy()).collect();
        let ends = (0..parts.len()).rev().map(|start| format!("\"{}\"", parts[start..].join("/")));
        let is_its_own = |end: &String| {
            self.in_scope(scope).all(|file| file == home || !self.module_at(file).answers_to(end))
        };
        ends.into_iter().find(is_its_own).unwrap_or_else(|| format!("\"{}\"", module.source.name))
    }

    /// What follows the dot that takes a field of a data type, or else of a tuple.
    pub fn field_name(&self, data: Option<DataId>, constructor: u32, field: u32) -> String {
        let position = (field + 1).to_string();
        let Some(data) = data.map(|data| &self.datas[data.0]) else { return position };
        let own = &data.constructors[constructor as usize];
        let name = &own.fields[field as usize].0;
        let name = if is_name(name) { name.to_string() } else { position };
        match data.constructors.iter().filter(|other| other.field(&name).is_some()).count() {
            1 => name,
            _ => format!("{}.{name}", own.name),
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
