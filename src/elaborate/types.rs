//! Types as written to types as meant: aliases expanded, and refinements turned into conditions.

use super::checker::{Checker, count, type_too_large};
use super::names::{Meaning, Space};
use super::suggest::Role;
use super::tree::{Expr, LocalId, Name, Type};
use crate::diagnostic::{Code, Fix, Problem};
use crate::limits::MAX_TYPE_SIZE;
use crate::syntax::Span;
use crate::syntax::ast::{self, Group, Ident, Path, TypeKind};

/// The variable that stands for a type with a fault. It never reaches the typed tree.
pub(super) const UNKNOWN: &str = "?";

fn unknown() -> Type {
    Type::Var(UNKNOWN.into())
}

/// A use of a refined type.
pub(super) struct Refinement {
    /// An index into the scopes' aliases.
    pub alias: usize,
    pub args: Vec<Type>,
    pub span: Span,
}

impl Type {
    pub(super) fn parts(&self) -> impl Iterator<Item = &Self> {
        let (parts, last): (&[Self], _) = match self {
            Self::Data(_, parts) | Self::Tuple(parts) => (parts, None),
            Self::Function(params, result) => (params, Some(&**result)),
            _ => (&[], None),
        };
        parts.iter().chain(last)
    }

    /// Adds the variables that it mentions to those in `found`.
    pub(super) fn collect_variables(&self, found: &mut Vec<Name>) {
        match self {
            Self::Var(name) if !found.contains(name) => found.push(name.clone()),
            _ => self.parts().for_each(|part| part.collect_variables(found)),
        }
    }

    /// The type with `args` for `params`.
    pub(super) fn at(&self, params: &[Name], args: &[Self]) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.at(params, args)).collect();
        match self {
            _ if params.is_empty() => self.clone(),
            Self::Var(name) => {
                params.iter().position(|p| p == name).map_or(self, |i| &args[i]).clone()
            }
            Self::Data(id, parts) => Self::Data(*id, each(parts)),
            Self::Tuple(parts) => Self::Tuple(each(parts)),
            Self::Function(from, to) => Self::Function(each(from), to.at(params, args).into()),
            Self::Bool | Self::Int | Self::Real => self.clone(),
        }
    }

    /// Its number of parts, if that is within the limit.
    pub(super) fn size(&self) -> Option<usize> {
        fn room_after(ty: &Type, room: usize) -> Option<usize> {
            ty.parts().try_fold(room.checked_sub(1)?, |room, part| room_after(part, room))
        }
        room_after(self, MAX_TYPE_SIZE).map(|room| MAX_TYPE_SIZE - room)
    }
}

impl Checker<'_> {
    /// Binds parameters, and returns them with the conditions that their types put on them.
    pub(super) fn params(&mut self, groups: &[Group]) -> (Vec<LocalId>, Vec<Expr>) {
        self.distinct(groups.iter().flat_map(|group| &group.names));
        let (mut params, mut conditions) = (Vec::new(), Vec::new());
        for group in groups {
            let (ty, refinement) = self.refined_type(&group.ty);
            for name in &group.names {
                let id = self.local(name.text.clone(), ty.clone(), name.span);
                self.expose(id);
                params.push(id);
                conditions.extend(self.conditions(refinement.as_ref(), id));
            }
        }
        (params, conditions)
    }

    /// A type in a place that has no room for a condition, which `place` describes.
    pub(super) fn plain_type(&mut self, written: &ast::Type, place: &str) -> Type {
        let (ty, refinement) = self.refined_type(written);
        if let Some(Refinement { span, .. }) = refinement
            && ty.size().is_some()
            && !self.mentions_pending_data(&ty)
        {
            let base = self.program.show_type(self.place.file, &ty);
            let message =
                format!("the refined type `{}` cannot stand {place}", self.program.text(span));
            let note =
                format!("write `{base}`, and state the condition with `requires` or `ensures`");
            let fix = Some(Fix { span, replacement: base });
            self.report(Problem { fix, ..Problem::new(Code::Type, span, message).note(note) });
        } else if let Some(Refinement { span, .. }) = refinement {
            self.error(Code::Type, span, format!("a refined type cannot stand {place}"));
        }
        ty
    }

    pub(super) fn mentions_pending_data(&self, ty: &Type) -> bool {
        matches!(ty, Type::Data(id, _) if id.0 >= self.program.datas.len())
            || ty.parts().any(|part| self.mentions_pending_data(part))
    }

    pub(super) fn refined_type(&mut self, written: &ast::Type) -> (Type, Option<Refinement>) {
        let (ty, refinement) = match &written.kind {
            TypeKind::Named(path, args) => self.named_type(path, args, written.span),
            TypeKind::Brackets(items) => match &items[..] {
                [only] => return self.refined_type(only),
                _ => (Type::Tuple(self.plain_types(items, "inside a tuple").into()), None),
            },
            TypeKind::Function(from, to) => {
                let params = match &from.kind {
                    TypeKind::Brackets(params) => params,
                    _ => std::slice::from_ref(&**from),
                };
                let place = "inside a function type";
                let params = self.plain_types(params, place);
                (Type::Function(params.into(), self.plain_type(to, place).into()), None)
            }
        };
        if ty.size().is_none() {
            self.report(type_too_large(written.span));
            return (unknown(), None);
        }
        (ty, refinement)
    }

    pub(super) fn plain_types(&mut self, written: &[ast::Type], place: &str) -> Vec<Type> {
        written.iter().map(|ty| self.plain_type(ty, place)).collect()
    }

    fn named_type(
        &mut self,
        path: &Path,
        args: &[ast::Type],
        span: Span,
    ) -> (Type, Option<Refinement>) {
        let mut args = self.plain_types(args, "as a type's argument");
        if let Some(name) = path.bare().filter(|name| self.is_type_variable(path, name)) {
            return (self.type_variable(name, &args), None);
        }
        let Some(meaning) = self.global(path, Role::Type) else { return (unknown(), None) };
        let wanted = match meaning {
            Meaning::Data(id) => self.scopes.inside_function[id.0].len(),
            Meaning::Alias(index) => self.scopes.aliases[index].params.len(),
            _ => 0,
        };
        if let Meaning::Data(id) = meaning
            && let Some(defaults) = self.scopes.defaults.get(&id)
            && let Some(unused) = (args.len() + defaults.len()).checked_sub(wanted)
        {
            args.extend(defaults.iter().skip(unused).cloned());
        }
        if args.len() != wanted {
            let (name, wanted) = (&path.name.text, count(wanted, "type argument"));
            self.error(
                Code::Type,
                span,
                format!("`{name}` takes {wanted}, but has {}", args.len()),
            );
            return (unknown(), None);
        }
        match meaning {
            Meaning::Bool => (Type::Bool, None),
            Meaning::Int => (Type::Int, None),
            Meaning::Real => (Type::Real, None),
            Meaning::Data(id) => (Type::Data(id, args.into()), None),
            Meaning::Alias(index) => {
                let alias = &self.scopes.aliases[index];
                let base = alias.base.at(&alias.params, &args);
                let refined = !alias.conditions.is_empty();
                (base, refined.then_some(Refinement { alias: index, args, span }))
            }
            Meaning::Callee(_) | Meaning::Theorem(_) | Meaning::Completeness | Meaning::Broken => {
                (unknown(), None)
            }
        }
    }

    /// In a script without capitals, a name is a variable unless a type has it.
    fn is_type_variable(&self, path: &Path, name: &Ident) -> bool {
        let undeclared = || {
            let found = self.scopes.find(self.program, self.place.file, Space::Types, path);
            found.is_err_and(|rivals| rivals.is_empty())
        };
        self.type_variables.as_ref().is_some_and(|allowed| allowed.contains(&name.text))
            || (!name.text.starts_with(char::is_uppercase) && undeclared())
    }

    fn type_variable(&mut self, name: &Ident, args: &[Type]) -> Type {
        let word = &name.text;
        if !args.is_empty() {
            let message = format!("`{word}` is a type variable, so it takes no arguments");
            let note = "the name of a type starts with a capital letter";
            self.report(Problem::new(Code::Type, name.span, message).note(note));
        } else if self.type_variables.as_ref().is_some_and(|allowed| !allowed.contains(word)) {
            self.hidden_type_variable(name);
        } else {
            return Type::Var(word.clone());
        }
        unknown()
    }

    pub(super) fn hidden_type_variable(&mut self, name: &Ident) {
        let message =
            format!("the type variable `{}` is not in this declaration's signature", name.text);
        let note =
            "a lower-case type name is a type variable, and no use could say what this one is";
        self.report(Problem::new(Code::Type, name.span, message).note(note));
    }

    /// Reports the variables of a written type that are not among those allowed. An alias that
    /// ignores an argument can lose one.
    pub(super) fn refuse_lost_variables(&mut self, written: &ast::Type, allowed: &[Name]) {
        match &written.kind {
            TypeKind::Named(path, args) => {
                let name = &path.name;
                if self.is_type_variable(path, name) && !allowed.contains(&name.text) {
                    self.hidden_type_variable(name);
                }
                args.iter().for_each(|arg| self.refuse_lost_variables(arg, allowed));
            }
            TypeKind::Brackets(items) => {
                items.iter().for_each(|item| self.refuse_lost_variables(item, allowed));
            }
            TypeKind::Function(from, to) => {
                self.refuse_lost_variables(from, allowed);
                self.refuse_lost_variables(to, allowed);
            }
        }
    }
}
