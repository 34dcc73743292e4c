//! Finds the files that a run needs, and reads each once, after those that it imports.

use super::checker::Place;
use super::links::{self, Targets, beside, canonical, location};
use super::names::Scopes;
use super::runs::Runs;
use super::shipped::{self, Shipped};
use super::tree::{Module, Name, PRELUDE, Program};
use super::{Elaborated, Input, declare, suggest};
use crate::diagnostic::{Code, Problem};
use crate::limits::{MAX_FAULTS_PER_FILE, MAX_FILE_BYTES, MAX_NESTING};
use crate::syntax::ast::{Ident, Import};
use crate::syntax::{self, FileId, Source, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

pub(super) fn load(inputs: &[Input], unsaved: &[Input]) -> Elaborated {
    let (roots, problems, import_paths) = Default::default();
    let program = Program { scopes: Scopes::with_built_ins(), ..Program::default() };
    let mut done = Elaborated { program, roots, problems, faulty_uses: Vec::new(), import_paths };
    let mut loader = Loader::new(&mut done);
    loader.shipped(&shipped::PRELUDE);
    let program = &mut loader.done.program;
    program.modules[0].declared = program.scopes.close_prelude();

    for input in inputs.iter().chain(unsaved) {
        if let Some(path) = &input.path {
            loader.named.entry(canonical(path)).or_insert(input);
        }
    }
    let mut seen = FxHashSet::default();
    for input in inputs {
        let file = loader.input(input);
        if seen.insert(file) {
            loader.done.program.modules[file.0 as usize].source.name.clone_from(&input.name);
            loader.done.program.modules[file.0 as usize].is_named = true;
            loader.done.roots.push(file);
        }
    }
    abridge(&mut done.problems);
    done
}

/// Adds the shipped files that nothing has imported. No scope changes.
pub(super) fn load_library(done: &mut Elaborated) {
    let mut loader = Loader::new(done);
    for (file, module) in (0..).map(FileId).zip(&loader.done.program.modules) {
        let known = shipped::find(&module.name).filter(|_| module.shipped);
        loader.by_shipped_path.extend(known.map(|known| (known.path, file)));
    }
    shipped::FILES.iter().for_each(|file| {
        loader.shipped(file);
    });
}

/// Puts the problems in the order of the text, and keeps only a file's first errors and warnings.
fn abridge(problems: &mut Vec<Problem>) {
    problems.sort_by_key(|problem| (problem.span.file, problem.span.start));
    let mut counts = FxHashMap::default();
    problems.retain_mut(|problem| {
        let is_warning = problem.code.is_warning();
        let count = counts.entry((problem.span.file, is_warning)).or_insert(0);
        *count += 1;
        if *count == MAX_FAULTS_PER_FILE + 1 && !is_warning {
            let message = format!(
                "the file passes the limit of {MAX_FAULTS_PER_FILE} faults; the rest are not shown"
            );
            *problem = Problem::new(Code::Limit, problem.span, message);
            return true;
        }
        *count <= MAX_FAULTS_PER_FILE
    });
}

pub(super) fn empty_module(stem: &str, source_name: String, text: String) -> Module {
    Module {
        name: stem.nfc().collect::<String>().into(),
        other_names: Vec::new(),
        path: PathBuf::new(),
        source: Source::new(source_name, text),
        shipped: false,
        is_named: false,
        imports: Vec::new(),
        late_imports: Vec::new(),
        imports_start: 0,
        written_imports: Vec::new(),
        items: Vec::new(),
        broken_theorems: Vec::new(),
        declared: FxHashSet::default(),
    }
}

struct Loader<'a> {
    done: &'a mut Elaborated,
    /// An import of a file that the user named gets the bytes that came with it.
    named: FxHashMap<PathBuf, &'a Input>,
    /// By canonical path. A file has several modules if links give it different imports.
    by_path: FxHashMap<PathBuf, Vec<FileId>>,
    targets: Targets,
    by_shipped_path: FxHashMap<&'static str, FileId>,
    /// The chain of files whose imports are being followed.
    open: Vec<FileId>,
    /// Files with an import that failed, directly or not.
    lost_import: FxHashSet<FileId>,
    /// Whether a shipped file's theorems are left to be read when they are needed.
    skims: bool,
}

impl<'a> Loader<'a> {
    fn new(done: &'a mut Elaborated) -> Self {
        let (named, by_path, targets, by_shipped_path, open, lost_import) = Default::default();
        Self {
            done,
            named,
            by_path,
            targets,
            by_shipped_path,
            open,
            lost_import,
            skims: shipped::are_stored(),
        }
    }

    fn next_file(&self) -> FileId {
        FileId(self.done.program.modules.len() as u32)
    }

    fn shipped(&mut self, shipped: &'static Shipped) -> FileId {
        if let Some(&file) = self.by_shipped_path.get(shipped.path) {
            return file;
        }
        let file = self.next_file();
        self.by_shipped_path.insert(shipped.path, file);
        let text = syntax::decode(file, shipped.text.as_bytes());
        let module = empty_module(shipped.name(), shipped.path.to_owned(), String::new());
        self.module(Module { shipped: true, ..module }, text, None);
        file
    }

    fn input(&mut self, input: &Input) -> FileId {
        if let Some(file) = input.path.as_deref().and_then(|path| self.known(path)) {
            return file;
        }
        let path = input.path.as_deref().unwrap_or(Path::new("stdin"));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let file = self.next_file();
        let text = syntax::decode(file, &input.bytes);
        let same_text = |shipped: &&Shipped| {
            let built_in = || syntax::decode(file, shipped.text.as_bytes());
            input.bytes == shipped.text.as_bytes()
                || matches!((&text, &built_in()), (Ok(text), Ok(built_in)) if text == built_in)
        };
        if let Some(shipped) = shipped::find(&stem).filter(same_text) {
            return self.shipped(shipped);
        }
        if input.path.is_some() {
            self.by_path.entry(canonical(path)).or_default().push(file);
        }
        let module = empty_module(&stem, input.name.clone(), String::new());
        self.module(Module { path: location(path), ..module }, text, Some(path));
        file
    }

    fn module(&mut self, mut module: Module, text: Result<String, Problem>, path: Option<&Path>) {
        let file = self.next_file();
        let mut lost_import = text.is_err();
        let text = text.map_err(|problem| self.done.problems.push(problem)).unwrap_or_default();
        let tree = match module.shipped && file != PRELUDE && self.skims {
            true => syntax::skim(file, &text),
            false => syntax::parse_file(file, &text, &mut self.done.problems),
        };
        lost_import |= tree.lost_import;
        if let Some(first) = tree.imports.first().filter(|first| !tree.is_late(first)) {
            let before = &text[..first.target.span.start as usize];
            module.imports_start = before.rfind("import").unwrap_or(0) as u32;
        }
        module.source = Source::new(module.source.name, text);
        self.done.program.modules.push(module);

        let quoted = tree.imports.iter().filter(|import| import.quoted);
        let quoted = quoted.map(|import| import.target.text.clone()).collect();
        self.targets.extend(path.map(|path| (canonical(path), quoted)));
        self.open.push(file);
        let (mut direct, mut early) = (Vec::new(), 0);
        for import in &tree.imports {
            match self.import(file, path, import) {
                Ok(imported) => {
                    lost_import |= self.lost_import.contains(&imported);
                    direct.push((imported, import.target.span));
                    early += usize::from(!tree.is_late(import));
                }
                Err(problem) => {
                    lost_import = true;
                    self.done.problems.push(problem);
                }
            }
        }
        self.open.pop();
        if lost_import {
            self.lost_import.insert(file);
        }

        let modules = &mut self.done.program.modules;
        let mut imports: Vec<_> = (file != PRELUDE).then_some(PRELUDE).into_iter().collect();
        for &(imported, _) in &direct[..early] {
            imports.push(imported);
            imports.extend(&modules[imported.0 as usize].imports);
        }
        imports.sort_unstable();
        imports.dedup();
        let mut seen: FxHashSet<_> = imports.iter().copied().collect();
        let mut late = Vec::new();
        for &(imported, span) in &direct[early..] {
            let brought = modules[imported.0 as usize].imports.iter().chain([&imported]);
            late.extend(brought.filter(|&&home| seen.insert(home)).map(|&home| (home, span.start)));
        }
        let module = &mut modules[file.0 as usize];
        (module.imports, module.late_imports) = (imports, late);
        declare::file(self.done, Place { file, tree: Some(&tree), lost_import }, &tree);
        let program = &mut self.done.program;
        if program.module_at(file).shipped && *program.module_at(file).name == *"runs" {
            program.runs = Runs::find(program, file);
        }
        self.warn_of_hidden_names(file, &direct);
        self.done.program.modules[file.0 as usize].written_imports = direct;
        self.done.program.order.push(file);
    }

    fn import(
        &mut self,
        from: FileId,
        path: Option<&Path>,
        import: &Import,
    ) -> Result<FileId, Problem> {
        let target = &import.target;
        if self.open.len() > MAX_NESTING {
            let message = format!("this chain of imports passes the limit of {MAX_NESTING} files");
            return Err(Problem::new(Code::Limit, target.span, message));
        }
        let file = match (import.quoted, path) {
            (false, _) => self.shipped(
                shipped::find(&target.text).ok_or_else(|| suggest::unknown_module(target, path))?,
            ),
            (true, Some(path)) => self.nearby(from, path, target)?,
            (true, None) => {
                let message = "a shipped file can import only shipped modules";
                return Err(Problem::new(Code::Import, target.span, message));
            }
        };
        let Some(first) = self.open.iter().position(|&open| open == file) else { return Ok(file) };
        let name = |file: &FileId| self.done.program.source(*file).name.as_str();
        let circle: Vec<_> = self.open[first..].iter().chain([&file]).map(name).collect();
        Err(Problem::new(Code::Import, target.span, "this import goes round in a circle")
            .note(circle.join(" imports ")))
    }

    fn nearby(
        &mut self,
        from: FileId,
        from_path: &Path,
        target: &Ident,
    ) -> Result<FileId, Problem> {
        let places = links::places(from_path, &target.text);
        let path = links::first_found(&places);
        self.done.import_paths.extend(places.iter().cloned());
        if let Some(file) = self.known(path) {
            return Ok(file);
        }
        let from_name = Path::new(&self.done.program.source(from).name);
        let mut name = beside(from_name, &target.text).to_string_lossy().into_owned();
        if path.parent() != places[0].parent() {
            name = path.to_string_lossy().into_owned();
        }
        let bytes = match self.named.get(&canonical(path)) {
            Some(&input) if input.path.as_deref().map(location) == Some(location(path)) => {
                return Ok(self.input(input));
            }
            Some(input) => input.bytes.clone(),
            None => read(path).map_err(|error| suggest::unreadable(target, &name, &error))?,
        };
        Ok(self.input(&Input { name, path: Some(path.to_owned()), bytes }))
    }

    /// The module that has been read for a path, if any. It gains the path's stem as a qualifier.
    fn known(&mut self, path: &Path) -> Option<FileId> {
        let modules = &mut self.done.program.modules;
        let file =
            *self.by_path.get(&canonical(path))?.iter().find(|file| {
                links::read_alike(&modules[file.0 as usize].path, path, &self.targets)
            })?;
        let stem: String = path.file_stem()?.to_string_lossy().nfc().collect();
        let module = &mut modules[file.0 as usize];
        if !module.answers_to(&stem) {
            module.other_names.push(stem.into());
        }
        Some(file)
    }

    /// Warns where one import brings a user's name and another the shipped name that it hides.
    fn warn_of_hidden_names(&mut self, file: FileId, direct: &[(FileId, Span)]) {
        let Elaborated { program, problems, .. } = &mut self.done;
        let scopes = &program.scopes;
        let module = |file: FileId| &program.modules[file.0 as usize];
        let users = module(file).imports.iter().filter(|&&user| !module(user).shipped);
        for &user in users.filter(|_| direct.len() > 1) {
            let is_shipped = |name: &Name| scopes.rivals(name, user).any(|it| module(it).shipped);
            if !module(user).declared.iter().any(is_shipped) {
                continue;
            }
            let bringers = || direct.iter().filter(|(import, _)| program.sees(*import, user));
            let Some(&(_, span)) = bringers().next() else { continue };
            let is_news = |&home: &FileId| {
                module(home).shipped
                    && program.sees(file, home)
                    && !bringers().any(|(import, _)| program.sees(*import, home))
            };
            let mut hidden: Vec<_> = (module(user).declared.iter())
                .filter_map(|name| Some((name, scopes.rivals(name, user).find(is_news)?)))
                .collect();
            hidden.sort_unstable();
            for (name, home) in hidden {
                let [user, home] = [user, home].map(|it| program.qualifier(file, it, name));
                let message = format!("`{name}` from `{user}` hides the one from `{home}`");
                let note = format!("write `{home}.{name}` for the hidden one");
                problems.push(Problem::new(Code::Shadow, span, message).note(note));
            }
        }
    }
}

/// Reads no more than it takes to see that a file is too large, and never waits on a pipe.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        return Err(io::Error::other("a browser has no files, so paste its text here"));
    }
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::elaborate::tree::{Justification, Theorem};

    #[test]
    fn reading_the_library_bit_by_bit_gives_what_reading_it_whole_gives() {
        assert!(shipped::are_stored(), "run `cargo run -- store lemmas/proofs.bin`");
        let [skimmed, whole] = [true, false].map(|skims| {
            let mut done = load(&[], &[]);
            let mut loader = Loader { skims, ..Loader::new(&mut done) };
            shipped::FILES.iter().for_each(|file| _ = loader.shipped(file));
            assert!(done.problems.is_empty(), "{:?}", done.problems);
            done.program
        });
        let outline = |program: &Program| {
            let items: Vec<_> = program.modules.iter().map(|module| &module.items).collect();
            format!("{items:?} {:?} {:?}", program.datas, program.defs)
        };
        assert_eq!(outline(&skimmed), outline(&whole));
        let mut unread = 0;
        for id in whole.theorem_ids() {
            let (expected, statement) = (whole.theorem(id), skimmed.statement(id));
            assert_eq!(format!("{:?}", skimmed.theorem(id)), format!("{expected:?}"));
            let stated = |one: &Theorem| {
                let Theorem { header, params, requires, shows, marks, locals, .. } = one;
                format!(
                    "{:?}",
                    (header, params, requires, shows, marks, &locals[..statement.locals.len()])
                )
            };
            assert_eq!(stated(statement), stated(expected));
            unread += usize::from(matches!(statement.justification, Justification::Unread));
        }
        assert!(unread > 200, "{unread}");
    }
}
