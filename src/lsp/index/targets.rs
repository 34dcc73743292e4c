//! Looks a word up: among the locals round it, then the declared names, or after a dot the fields.

use super::locals::Role;
use super::{Field, Index, Kind, Local, Module, Symbol, hint_meaning};
use crate::elaborate::tree::Name;
use crate::lsp::text::Extent;
use crate::syntax::KEYWORDS;
use std::path::PathBuf;

pub(in crate::lsp) enum Target<'a> {
    Local(&'a Local),
    Symbol(&'a Symbol),
    Module(&'a Module),
    Field(&'a Field),
    /// By its first mention in the declaration.
    TypeVariable(Extent),
}

/// What tells whether modules of two indexes are one file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::lsp) enum Origin {
    Shipped(Name),
    File(PathBuf),
    /// By the URI of a document that has no path.
    Unsaved(String),
}

/// What a word refers to, in terms that are the same from every file.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::lsp) struct Referent {
    pub origin: Origin,
    /// Where its name starts in its declaration. A module and what is built in have none.
    pub binder: Option<usize>,
    pub name: Name,
}

impl Index {
    /// Empty outside the text, so that neighbours can be asked for freely.
    pub fn spelling(&self, at: usize) -> &str {
        self.words.get(at).map_or("", |word| &word.ident.text)
    }

    fn before(&self, at: usize, steps: usize) -> &str {
        self.spelling(at.wrapping_sub(steps))
    }

    pub fn extent(&self, at: usize) -> Extent {
        self.words[at].ident.span.into()
    }

    pub fn is_unparsed(&self, offset: usize) -> bool {
        self.unparsed.iter().any(|stretch| stretch.touches(offset))
    }

    /// A file that binds `end` has that word both as a name and as a keyword.
    pub fn is_name(&self, at: usize) -> bool {
        let start = self.extent(at).start;
        self.words[at].is_name
            && self.before(at, 1) != "@"
            && (!KEYWORDS.contains(&self.spelling(at))
                || self.roles.contains_key(&start)
                || self.is_unparsed(start)
                || self.declared(at).is_some())
    }

    fn role(&self, at: usize) -> Role {
        let start = self.extent(at).start;
        let guess = || match self.before(at, 1) {
            _ if !self.is_unparsed(start) => Role::Value,
            ":" | "->" if self.spelling(at).starts_with(char::is_uppercase) => Role::Type,
            "by" => Role::Hint,
            "(" | "," if self.spelling(at + 1) == ":=" => {
                let hint = self.open_brackets(at).next().and_then(|open| open.checked_sub(1));
                hint.map_or(Role::Value, |hint| Role::ArgumentOf(self.extent(hint).start))
            }
            _ => Role::Value,
        };
        self.roles.get(&start).copied().unwrap_or_else(guess)
    }

    /// Whether the word names a parameter in a hint, as the `k` of `k := j` does.
    pub fn is_label(&self, at: usize) -> bool {
        matches!(self.role(at), Role::ArgumentOf(_))
    }

    /// What the word declares, if it is the name in a declaration.
    pub fn declared(&self, at: usize) -> Option<Target<'_>> {
        let (name, extent) = (self.spelling(at), self.extent(at));
        let declares = |it: &&Symbol| it.home == 0 && it.place.is_some_and(|it| it.name == extent);
        let local =
            || self.locals_named(name, extent.start).next().filter(|it| it.binder == extent);
        let field = || self.fields.iter().find(|it| it.home == 0 && it.local.binder == extent);
        let is_variable = self.roles.get(&extent.start) == Some(&Role::TypeVariable(extent));
        (self.symbols_named(name).find(declares).map(Target::Symbol))
            .or_else(|| local().map(Target::Local))
            .or_else(|| field().map(Target::Field))
            .or_else(|| is_variable.then_some(Target::TypeVariable(extent)))
    }

    /// For the label of an argument, this is what the hint cites.
    pub fn target(&self, at: usize) -> Option<Target<'_>> {
        let (name, extent) = (self.spelling(at), self.extent(at));
        if let Some((id, _)) = self.imports.iter().find(|(_, place)| *place == extent) {
            return self.modules.iter().find(|module| module.id == *id).map(Target::Module);
        }
        let qualifies = self.spelling(at + 1) == "." && self.before(at, 1) != ".";
        if qualifies && let Some(member) = self.qualified(at + 2) {
            return Some(Target::Module(self.home(member)));
        } else if !self.is_name(at) || self.before(at, 1) == "import" {
            return None;
        } else if let Some(target) = self.declared(at) {
            return Some(target);
        } else if self.before(at, 1) == "." {
            return self.qualified(at).map(Target::Symbol).or_else(|| self.selected(at));
        }
        let role = self.role(at);
        let local = match role {
            Role::ArgumentOf(hint) => return self.target(self.word_at(hint)?),
            Role::TypeVariable(first) => return Some(Target::TypeVariable(first)),
            Role::Hint if hint_meaning(name).is_some() => return None,
            Role::Hint | Role::Value => self.local(name, extent.start, role),
            Role::Type | Role::Constructor | Role::Field => None,
        };
        let module = || self.modules.iter().find(|module| qualifies && module.answers_to(name));
        (local.map(Target::Local))
            .or_else(|| self.symbol(None, at, role).map(Target::Symbol))
            .or_else(|| module().map(Target::Module))
    }

    pub fn referent(&self, at: usize) -> Option<Referent> {
        let target = self.target(at)?;
        let (home, mut binder) = self.place(&target);
        let mut name = self.words[at].ident.text.clone();
        if self.is_label(at) {
            let parameters = self.signature(&target)?.parameters;
            binder = Some(parameters.iter().find(|parameter| parameter.name == name)?.binder);
        } else if let Target::Module(module) = target {
            name = module.name.clone();
        }
        Some(Referent { origin: home.origin.clone(), binder: binder.map(|it| it.start), name })
    }

    /// The module that declares something, and the name in its declaration.
    pub fn place<'a>(&'a self, target: &Target<'a>) -> (&'a Module, Option<Extent>) {
        match *target {
            Target::Local(local) => (self.own_module(), Some(local.binder)),
            Target::TypeVariable(first) => (self.own_module(), Some(first)),
            Target::Symbol(symbol) => (self.home(symbol), symbol.place.map(|place| place.name)),
            Target::Field(field) => (&self.modules[field.home], Some(field.local.binder)),
            Target::Module(module) => (module, None),
        }
    }

    /// Whether it takes a guess, or cannot be told, what a name refers to.
    pub fn is_doubtful(&self, at: usize) -> bool {
        match self.target(at) {
            Some(Target::Local(local)) => local.is_guess,
            None => self.before(at, 1) == "." || self.is_label(at),
            Some(_) => false,
        }
    }

    /// Those that are bound up to an offset, the last first.
    fn locals_named(&self, name: &str, offset: usize) -> impl Iterator<Item = &Local> {
        let all = self.locals_by_name.get(name).map_or(&[][..], Vec::as_slice);
        let earlier = all.partition_point(|&at| self.locals[at].binder.start <= offset);
        all[..earlier].iter().rev().map(|&at| &self.locals[at])
    }

    fn symbols_named(&self, name: &str) -> impl Iterator<Item = &Symbol> {
        self.symbols_by_name.get(name).into_iter().flatten().map(|&at| &self.symbols[at])
    }

    /// A variable hides nothing in a hint, and a fact nothing in an expression.
    fn local(&self, name: &str, offset: usize, role: Role) -> Option<&Local> {
        let in_scope = || self.locals_named(name, offset).filter(|it| it.scope.touches(offset));
        let fitting = in_scope().find(|local| local.is_fact == (role == Role::Hint));
        fitting.or_else(|| self.is_unparsed(offset).then(|| in_scope().next())?)
    }

    fn symbol(&self, module: Option<&str>, at: usize, role: Role) -> Option<&Symbol> {
        let offset = self.extent(at).start;
        let is_wrong_sort = |symbol: &Symbol| (symbol.kind == Kind::Type) != (role == Role::Type);
        (self.symbols_named(self.spelling(at)))
            .filter(|symbol| role != Role::Type || symbol.kind == Kind::Type)
            .filter(|symbol| module.is_none_or(|module| self.home(symbol).answers_to(module)))
            .min_by_key(|it| (is_wrong_sort(it), it.usable_from > offset, it.is_hidden))
    }

    /// The `name` of `module.name`.
    fn qualified(&self, at: usize) -> Option<&Symbol> {
        let role = self.words.get(at).map(|_| self.role(at)).filter(|&role| role != Role::Field)?;
        self.symbol(Some(self.before(at, 2)), at, role)
    }

    /// A word after a dot: a field, or the constructor in `t.Node.key`.
    fn selected(&self, at: usize) -> Option<Target<'_>> {
        let next = (self.spelling(at + 1) == ".").then(|| self.field(at + 2)).flatten();
        let Some(field) = next.filter(|field| *field.constructor == *self.spelling(at)) else {
            return self.field(at).map(Target::Field);
        };
        let is_it = |it: &&Symbol| it.kind == Kind::Constructor && it.home == field.home;
        self.symbols_named(&field.constructor).find(is_it).map(Target::Symbol)
    }

    /// Where types are not known, the field is the only one that fits what is written round it.
    fn field(&self, at: usize) -> Option<&Field> {
        if let Some(&field) = self.taken_fields.get(&at) {
            return Some(&self.fields[field]);
        }
        let (name, owner) = (self.spelling(at), self.before(at, 2));
        let is_named = |it: &&Field| *it.local.name == *name || name.parse() == Ok(it.position + 1);
        let mut fitting: Vec<_> = self.fields.iter().filter(is_named).collect();
        if self.before(at, 3) == "." {
            if fitting.iter().any(|field| *field.constructor == *owner) {
                fitting.retain(|field| *field.constructor == *owner);
            }
        } else if fitting.len() > 1 {
            let ty = self.local(owner, self.extent(at).start, Role::Value)?.ty.as_ref()?;
            let data = self.symbols_named(ty.split('<').next()?);
            let data = data.filter(|it| it.kind == Kind::Type).min_by_key(|it| it.is_hidden)?;
            fitting.retain(|field| field.home == data.home && field.data == data.name);
        }
        (fitting.len() == 1).then(|| fitting[0])
    }
}
