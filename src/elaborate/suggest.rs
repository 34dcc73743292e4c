//! What to say about a name or a module that cannot be found.

use super::checker::Checker;
use super::names::{Callee, Meaning, Space};
use super::{links, shipped};
use crate::diagnostic::{Code, Fix, Problem};
use crate::syntax::ast::{Decl, Ident, Path, Sort};
use crate::syntax::{self, FileId, Span};
use std::io;
use std::sync::LazyLock;

/// A suggestion searches every name, so a file with thousands of faults gets them for the first.
const MOST_SUGGESTIONS: usize = 100;

/// What a name was expected to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Type,
    Value,
    Constructor,
    Hint,
}

impl Role {
    pub fn space(self) -> Space {
        if self == Self::Type { Space::Types } else { Space::Values }
    }

    fn admits(self, meaning: Meaning) -> bool {
        match self {
            Self::Type => true,
            Self::Value => matches!(meaning, Meaning::Callee(_)),
            Self::Constructor => matches!(meaning, Meaning::Callee(Callee::Constructor(..))),
            Self::Hint => matches!(meaning, Meaning::Theorem(_) | Meaning::Callee(Callee::Def(_))),
        }
    }

    /// The word here for one from another language.
    fn translate(self, word: &str) -> Option<&'static str> {
        Some(match (self, word) {
            (Self::Type, "Integer" | "ℤ") => "Int",
            (Self::Type, "Natural" | "ℕ") => "Nat",
            (Self::Type, "Float" | "Double" | "Rat" | "Rational" | "ℝ" | "ℚ") => "Real",
            (Self::Type, "Boolean" | "Prop") => "Bool",
            (Self::Value | Self::Constructor, "True") => "true",
            (Self::Value | Self::Constructor, "False") => "false",
            (Self::Value | Self::Constructor, "Nil") => "[]",
            (Self::Value, "len") => "length",
            (Self::Value, "sum") => "finSum",
            (Self::Value, "prod" | "product" | "Prod" | "finProduct") => "finProd",
            (Self::Value, "binomial" | "binom" | "Binomial" | "comb" | "nCr" | "C") => "choose",
            (Self::Value, "fact") => "factorial",
            (Self::Value, "ceiling" | "Ceiling") => "ceil",
            (Self::Value, "Floor") => "floor",
            (Self::Value, "Sqrt" | "root" | "squareRoot") => "sqrt",
            (Self::Value, "power" | "rpow" | "powr" | "Pow") => "pow",
            (Self::Value, "Exp") => "exp",
            (Self::Value, "e") => "exp(1)",
            (Self::Value, "Ln" | "loge") => "ln",
            (Self::Value, "log" | "lg") => "log2",
            (Self::Value, "pure" | "return") => "dunit",
            (Self::Hint, "sorry" | "admit") => "todo",
            (Self::Hint, "simp" | "aesop" | "induction") => "auto",
            (Self::Hint, "ring" | "omega" | "lia" | "linarith" | "nlinarith" | "rfl") => "algebra",
            _ => return None,
        })
    }
}

/// The nearest candidate, if it is near enough to be a slip. Ties go by the alphabet.
pub(super) fn nearest<'a>(
    word: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let (length, lower) = (word.chars().count(), word.to_lowercase());
    let allowed = (length / 3).min(3);
    candidates
        .filter(|&other| other != word && length <= 100 && other.len().abs_diff(word.len()) <= 6)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}

pub(super) fn did_you_mean(problem: Problem, span: Span, word: Option<&str>) -> Problem {
    let Some(word) = word else { return problem };
    let fix = Some(Fix { span, replacement: word.to_owned() });
    Problem { fix, ..problem.note(format!("did you mean `{word}`?")) }
}

fn declared_names(decl: &Decl) -> impl Iterator<Item = (Space, &Ident)> {
    let space = if decl.sort() == Sort::Type { Space::Types } else { Space::Values };
    std::iter::once((space, &decl.name))
        .chain(decl.constructors().map(|name| (Space::Values, name)))
}

/// Every shipped name, with the module that declares it.
static SHIPPED_NAMES: LazyLock<Vec<(Space, Ident, &str)>> = LazyLock::new(|| {
    let mut names = Vec::new();
    for file in shipped::FILES {
        let text = syntax::decode(FileId(0), file.text.as_bytes()).unwrap_or_default();
        let tree = syntax::parse_file(FileId(0), &text, &mut Vec::new());
        let declared = tree.decls().flat_map(declared_names);
        names.extend(declared.map(|(space, name)| (space, name.clone(), file.name())));
    }
    names
});

/// Whether a shipped module declares a name, be it imported or not.
pub(super) fn is_shipped_name(module: &str, space: Space, name: &str) -> bool {
    let answers = |home: &str| home == module || shipped::usual_import(home) == module;
    shipped::find(module).is_some()
        && SHIPPED_NAMES.iter().any(|it| it.0 == space && *it.1.text == *name && answers(it.2))
}

impl Checker<'_> {
    pub(super) fn unknown_name(&self, path: &Path, role: Role) -> Problem {
        let word = &*path.name.text;
        let what = match role {
            Role::Type => "type",
            Role::Value => "name",
            Role::Constructor => "constructor",
            Role::Hint => "theorem or definition",
        };
        let message = match &path.module {
            Some(module) if !self.program.has_module(self.place.file, &module.text) => {
                return self.unknown_qualifier(module);
            }
            Some(module) => format!("`{}` has no {what} `{word}`", module.text),
            None => format!("unknown {what} `{word}`"),
        };
        let problem = Problem::new(Code::Name, path.name.span, message);
        if self.problems.len() > MOST_SUGGESTIONS {
            return problem;
        }
        if let Some(note) = self.declared_too_late(path, role) {
            return problem.note(note);
        }
        let home = |word: &str| {
            let declares = |(space, name, _): &&(Space, Ident, _)| {
                *space == role.space() && *name.text == *word
            };
            let home = SHIPPED_NAMES.iter().find(declares)?.2;
            (!self.modules_in_scope().any(|name| name == home)).then(|| shipped::usual_import(home))
        };
        if let Some(module) = home(word).filter(|_| path.module.is_none()) {
            return self.needs_import(problem, module);
        }
        let guess = role.translate(word).or_else(|| nearest(word, self.candidates(path, role)));
        if guess.is_none() && role == Role::Constructor && word.starts_with(char::is_uppercase) {
            return problem.note("a variable in a pattern starts with a lower-case letter");
        }
        let mut problem = did_you_mean(problem, path.name.span, guess);
        if role == Role::Value && word == "log" {
            let import = home("ln").map(|module| format!(", with `import {module}`"));
            let import = import.unwrap_or_default();
            problem = problem.note(format!("the natural logarithm is `ln`{import}"));
        }
        let guess = guess.and_then(|guess| guess.split('(').next());
        match guess.filter(|&guess| !self.candidates(path, role).any(|c| c == guess)).and_then(home)
        {
            Some(module) => problem.note(format!("that comes with `import {module}`")),
            None => problem,
        }
    }

    /// Why a name that this file does declare is not yet in scope.
    fn declared_too_late(&self, path: &Path, role: Role) -> Option<String> {
        let word = &path.bare()?.text;
        let (item, name) = self.place.tree?.items.iter().find_map(|item| {
            let mut names = item.members.iter().flat_map(declared_names);
            Some((
                item,
                names.find(|(space, name)| *space == role.space() && name.text == *word)?.1,
            ))
        })?;
        let line = self.program.source(name.span.file).line(name.span.start);
        let within = |outer: Span, at: u32| (outer.start..outer.end).contains(&at);
        Some(if within(self.span, name.span.start) {
            "a declaration cannot mention itself here".to_owned()
        } else if item.mutual.is_some_and(|block| within(block, self.span.start)) {
            "within `mutual`, a theorem can be cited only in the proofs of theorems".to_owned()
        } else {
            format!(
                "it is declared further down, on line {line}; a name is declared before its use"
            )
        })
    }

    fn candidates(&self, path: &Path, role: Role) -> impl Iterator<Item = &str> {
        let globals = self.scopes.all(role.space()).filter(move |(_, entry)| {
            let home = entry.span.file;
            let module = self.program.module_at(home);
            self.program.sees(self.place.file, home)
                && role.admits(entry.meaning)
                && path.module.as_ref().is_none_or(|name| module.answers_to(&name.text))
        });
        let mut others: Vec<&str> = Vec::new();
        match role {
            _ if path.module.is_some() => {}
            Role::Value => others.extend(self.variables.names().chain(["true", "false"])),
            Role::Hint => others.extend(self.facts.names().chain(["algebra", "auto", "todo"])),
            Role::Type | Role::Constructor => {}
        }
        globals.map(|(name, _)| &**name).chain(others)
    }

    fn modules_in_scope(&self) -> impl Iterator<Item = &str> {
        let module = |file: &FileId| self.program.module_at(*file);
        let files = module(&self.place.file).imports.iter().chain([&self.place.file]);
        files.map(move |file| &*module(file).name)
    }

    fn unknown_qualifier(&self, module: &Ident) -> Problem {
        let message = format!("no module `{}` is imported", module.text);
        let problem = Problem::new(Code::Name, module.span, message);
        if self.variables.get(&module.text).is_some() {
            problem.note("that is a variable, and only an expression can take its fields")
        } else if shipped::find(&module.text).is_some() {
            self.needs_import(problem, &module.text)
        } else {
            did_you_mean(problem, module.span, nearest(&module.text, self.modules_in_scope()))
        }
    }

    /// Whether a place is all of an exponent, but for brackets.
    pub(super) fn is_exponent(&self, span: Span) -> bool {
        self.exponents.iter().any(|&whole| {
            let before = Span { end: span.start, ..whole };
            let after = Span { start: span.end, ..whole };
            let is_brackets = |side| {
                self.program.text(side).chars().all(|c| c.is_whitespace() || "()".contains(c))
            };
            whole.start <= span.start
                && span.end <= whole.end
                && is_brackets(before)
                && is_brackets(after)
        })
    }

    pub(super) fn real_exponent(&self, problem: Problem) -> Problem {
        let problem = problem.note("`^` takes a whole exponent; for a real one, write `pow(x, y)`");
        match self.modules_in_scope().any(|name| name == "reals") {
            true => problem,
            false => problem.note("that comes with `import reals`"),
        }
    }

    pub(super) fn needs_import(&self, problem: Problem, module: &str) -> Problem {
        let fix = self.place.tree.map(|_| self.program.adding_import(self.place.file, module));
        Problem { fix, ..problem.note(format!("it comes with `import {module}`")) }
    }
}

pub(super) fn unknown_module(target: &Ident, importer: Option<&std::path::Path>) -> Problem {
    let message = format!("no shipped module is named `{}`", target.text);
    let problem = Problem::new(Code::Import, target.span, message);
    let file = format!("{}.xcert", target.text);
    let names = shipped::FILES.iter().map(shipped::Shipped::name);
    if importer.is_some_and(|importer| links::beside(importer, &file).is_file()) {
        return did_you_mean(problem, target.span, Some(&format!("\"{file}\"")));
    }
    match nearest(&target.text, names.clone()) {
        None => problem
            .note(format!("the shipped modules are {}", names.collect::<Vec<_>>().join(", ")))
            .note(format!("a file of your own goes in quotes: `import \"{file}\"`")),
        guess => did_you_mean(problem, target.span, guess),
    }
}

pub(super) fn unreadable(target: &Ident, name: &str, error: &io::Error) -> Problem {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::Other => error.to_string(),
        kind => kind.to_string(),
    };
    let problem =
        Problem::new(Code::Import, target.span, format!("cannot read `{name}`: {reason}"));
    let stem = target.text.strip_suffix(".xcert");
    match shipped::find(stem.unwrap_or(&target.text)) {
        Some(shipped) => did_you_mean(problem, target.span, Some(shipped.name())),
        None if stem.is_none() => problem.note("the path includes the file's ending, `.xcert`"),
        None => problem.note("the path is relative to the importing file"),
    }
}

impl super::tree::Program {
    /// The edit that makes a file import a shipped module.
    pub fn adding_import(&self, file: FileId, module: &str) -> Fix {
        let start = self.module_at(file).imports_start;
        Fix { span: Span { file, start, end: start }, replacement: format!("import {module}\n") }
    }
}
