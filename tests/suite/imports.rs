//! Which files of a crate use which others, read from their tokens.
//!
//! Every path outside `#[cfg(test)]` is followed through `mod` and `use` to the file that defines
//! what it names. To re-export from a child is not to use it. A method call names no path, so it
//! is not seen.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The files that each file uses.
pub type Graph = BTreeMap<String, BTreeSet<String>>;

pub const TOP_LEVEL: usize = 1;
pub const EVERY_FILE: usize = usize::MAX;

const DEFINING: [&str; 7] = ["fn", "struct", "enum", "trait", "type", "const", "static"];

/// A module that lies deeper than `depth` counts as part of its parent.
pub fn imports(sources: &Path, depth: usize) -> Graph {
    let mut krate = Crate { sources, depth, modules: BTreeMap::new() };
    krate.read_file(&[], "lib.rs".into());
    let file = |module: &[String]| krate.modules[&module[..module.len().min(depth)]].file.clone();
    let mut graph = Graph::new();
    for (here, module) in &krate.modules {
        let follow = |path: &Names| krate.follow(here, path, 0);
        let exported = module.exported.iter().filter_map(follow).filter(|to| !to.starts_with(here));
        // A lone word that names a child is a variable.
        let is_variable = |path: &Names| {
            path.len() == 1
                && !module.brought.contains_key(&path[0])
                && krate.modules.contains_key(&[&here[..], path].concat())
        };
        let mentioned = module.mentioned.iter().filter(|path| !is_variable(path));
        let used = mentioned.filter_map(follow).chain(exported);
        let others = used.map(|to| file(&to)).filter(|to| *to != file(here));
        graph.entry(file(here)).or_default().extend(others);
    }
    graph
}

/// The segments of a path.
type Names = Vec<String>;

#[derive(Default)]
struct Module {
    file: String,
    defined: BTreeSet<String>,
    /// What each `use` brings in, by its name here.
    brought: BTreeMap<String, Names>,
    /// The paths before each `::*`.
    globs: Vec<Names>,
    exported: Vec<Names>,
    mentioned: BTreeSet<Names>,
}

struct Crate<'s> {
    sources: &'s Path,
    depth: usize,
    modules: BTreeMap<Names, Module>,
}

/// A token as text, with a group as its opening bracket.
fn word(token: &TokenTree) -> String {
    let TokenTree::Group(group) = token else { return token.to_string() };
    match group.delimiter() {
        Delimiter::Brace => "{",
        Delimiter::Bracket => "[",
        _ => "(",
    }
    .into()
}

fn inside(token: &TokenTree) -> Vec<TokenTree> {
    let TokenTree::Group(group) = token else { return Vec::new() };
    group.stream().into_iter().collect()
}

/// How many tokens the item or the field at the start takes.
fn item_length(tokens: &[TokenTree]) -> usize {
    let mut is_item = false;
    let last = tokens.iter().map(word).position(|word| {
        is_item |= word == "impl" || DEFINING.contains(&&*word);
        word == ";" || word == "{" || word == "," && !is_item
    });
    last.map_or(tokens.len(), |last| last + 1)
}

/// Each name that the tree of a `use` brings in, with its path.
fn use_tree(tokens: &[TokenTree], prefix: &[String]) -> Vec<(String, Names)> {
    let mut found = Vec::new();
    for branch in tokens.split(|token| word(token) == ",") {
        let Some(last) = branch.last() else { continue };
        let words = branch.iter().map(word).take_while(|word| word != "as");
        let words = words.filter(|word| !matches!(&**word, ":" | "{" | "*"));
        let path: Names = prefix.iter().cloned().chain(words).collect();
        match &*word(last) {
            "{" => found.extend(use_tree(&inside(last), &path)),
            "self" => found.push((prefix[prefix.len() - 1].clone(), path)),
            name => found.push((name.into(), path)),
        }
    }
    found
}

impl Crate<'_> {
    fn read_file(&mut self, here: &[String], file: String) {
        let text = std::fs::read_to_string(self.sources.join(&file)).expect(&file);
        let tokens: Vec<_> = text.parse::<TokenStream>().expect(&file).into_iter().collect();
        self.modules.insert(here.into(), Module { file, ..Module::default() });
        self.read(here, &tokens, true);
    }

    fn read_child(&mut self, parent: &[String], name: &str, body: &TokenTree) {
        let child = [parent, &[name.into()]].concat();
        if word(body) == "{" {
            let file = self.modules[parent].file.clone();
            self.modules.insert(child.clone(), Module { file, ..Module::default() });
            return self.read(&child, &inside(body), true);
        }
        let stem = child.join("/");
        let is_flat = self.sources.join(format!("{stem}.rs")).exists();
        self.read_file(&child, stem + if is_flat { ".rs" } else { "/mod.rs" });
    }

    fn read(&mut self, here: &[String], tokens: &[TokenTree], is_outermost: bool) {
        let words: Vec<_> = tokens.iter().map(word).collect();
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let is_name = |at: usize| matches!(tokens.get(at), Some(TokenTree::Ident(_)));
        let mut at = 0;
        while at < tokens.len() {
            let module = self.modules.get_mut(here).unwrap();
            at += match words[at..] {
                ["#", "[", ..] if tokens[at + 1].to_string().replace(' ', "") == "[cfg(test)]" => {
                    item_length(&tokens[at..])
                }
                ["#", "[", ..] | ["pub", "(", ..] => 2,
                ["mod", name, ";" | "{", ..] => {
                    self.read_child(here, name, &tokens[at + 2]);
                    3
                }
                ["use", next, ..] if next != "<" => {
                    let length = words[at..].iter().position(|word| *word == ";").unwrap();
                    let is_public = matches!(words[..at], [.., "pub"] | [.., "pub", "("]);
                    for (name, path) in use_tree(&tokens[at + 1..at + length], &[]) {
                        module.note_use(name, path, is_public);
                    }
                    length
                }
                [keyword, name, ..] if DEFINING.contains(&keyword) && is_name(at + 1) => {
                    module.defined.extend(is_outermost.then(|| name.to_owned()));
                    if name == "fn" { 1 } else { 2 }
                }
                _ if is_name(at) => {
                    let mut end = at + 1;
                    while words[end..].starts_with(&[":", ":"]) && is_name(end + 2) {
                        end += 3;
                    }
                    let is_member = words[..at].ends_with(&["."]) && end == at + 1;
                    let path = words[at..end].iter().step_by(3).map(|word| word.to_string());
                    module.mentioned.extend((!is_member).then(|| path.collect()));
                    end - at
                }
                _ => {
                    self.read(here, &inside(&tokens[at]), false);
                    1
                }
            };
        }
    }

    /// The module that defines what `path` names in `here`, if it is in this crate.
    fn follow(&self, here: &[String], path: &[String], detours: usize) -> Option<Names> {
        let Some((name, rest)) = path.split_first() else { return Some(here.into()) };
        let (module, child) = (&self.modules[here], [here, &path[..1]].concat());
        // A function may have the name of the child that it comes from.
        let brought = module.brought.get(name);
        let is_child = self.modules.contains_key(&child) && !(rest.is_empty() && brought.is_some());
        let detour = |path: Names| (detours < 6).then(|| self.follow(here, &path, detours + 1))?;
        match (&**name, brought) {
            ("crate", _) => self.follow(&[], rest, detours),
            ("super", _) => self.follow(here.split_last()?.1, rest, detours),
            ("self", _) => self.follow(here, rest, detours),
            _ if is_child && child.len() >= self.depth => Some(child),
            _ if is_child => self.follow(&child, rest, detours),
            _ if module.defined.contains(name) => Some(here.into()),
            (_, Some(source)) => detour([source, rest].concat()),
            _ => (module.globs.iter().filter(|glob| glob[0] != *name))
                .find_map(|glob| detour([glob, path].concat())),
        }
    }
}

impl Module {
    fn note_use(&mut self, name: String, path: Names, is_public: bool) {
        if is_public {
            self.exported.push(path.clone());
        } else if name != "*" || path != ["super"] {
            self.mentioned.insert(path.clone());
        }
        if name == "*" {
            self.globs.push(path);
        } else {
            self.brought.insert(name, path);
        }
    }
}
