//! Writes `docs/library.md` from the shipped files, and keeps it current.

use super::catalogue::{Catalogue, Entry};
use crate::elaborate::shipped::{self, Shipped};
use crate::syntax::FileId;
use crate::syntax::ast::Sort;
use crate::threads::on_deep_stack;
use std::fmt::Write;
use std::path::Path;

const REWRITE: &str = "EXCERT_REWRITE_DOCS";
const INTRODUCTION: &str = "\
# Library

Every type, definition and theorem that ships with excert, without its proof. An import brings the
module's own imports with it. [`excert search`](commands.md#search) finds a theorem by words or by the
shape of a term. A mark such as `@auto` tells [`auto`](auto.md) how it may use a theorem.

This page is generated from `lemmas/` and `certificates/`. To change it, edit those files and run
`EXCERT_REWRITE_DOCS=1 cargo test --lib reference`.
";

struct Module<'c> {
    shipped: &'static Shipped,
    imports: Vec<&'c str>,
    /// The comment that opens the file.
    summary: String,
    sections: Vec<Section<'c>>,
}

#[derive(Default)]
struct Section<'c> {
    /// A comment with an empty line below it.
    title: Option<String>,
    entries: Vec<&'c Entry>,
}

fn comment_text(lines: &[&str]) -> String {
    lines.iter().map(|line| line.trim_start_matches('-').trim()).collect::<Vec<_>>().join(" ")
}

/// The last comment of `text` that starts a line and stands between empty lines.
fn section_title(text: &str) -> Option<String> {
    let lines: Vec<_> = text.lines().collect();
    let paragraphs: Vec<_> = lines.split(|line| line.is_empty()).collect();
    let inner = paragraphs.get(1..paragraphs.len() - 1)?;
    let is_comment =
        |lines: &&&[&str]| !lines.is_empty() && lines.iter().all(|l| l.starts_with("--"));
    inner.iter().rfind(is_comment).map(|lines| comment_text(lines))
}

fn module<'c>(catalogue: &'c Catalogue, shipped: &'static Shipped) -> Module<'c> {
    let mut modules = catalogue.program.modules.iter();
    let file = FileId(modules.position(|one| one.source.name == shipped.path).unwrap() as u32);
    let text = &catalogue.program.source(file).text;
    let opening: Vec<_> = text.lines().take_while(|line| line.starts_with("--")).collect();
    let (mut sections, mut read) = (vec![Section::default()], 0);
    for entry in catalogue.entries.iter().filter(|entry| entry.decl.keyword.file == file) {
        if let Some(title) = section_title(&text[read..entry.decl.keyword.start as usize]) {
            sections.push(Section { title: Some(title), entries: Vec::new() });
        }
        sections.last_mut().unwrap().entries.push(entry);
        read = entry.decl.span.end as usize;
    }
    let imports = text.lines().filter_map(|line| line.strip_prefix("import ")).collect();
    Module { shipped, imports, summary: comment_text(&opening), sections }
}

/// Outside backticks, a comment has no markup.
fn markdown(comment: &str) -> String {
    let mut in_code = false;
    let mut text = String::new();
    for character in comment.chars() {
        in_code ^= character == '`';
        if !in_code && "\\*_<[|".contains(character) {
            text.push('\\');
        }
        text.push(character);
    }
    text
}

fn link(module: &str) -> String {
    format!("[`{module}`](#{module})")
}

impl Module<'_> {
    fn index_row(&self) -> String {
        let entries = || self.sections.iter().flat_map(|section| &section.entries);
        let is_theorem = |entry: &&&Entry| entry.decl.sort() == Sort::Theorem;
        let defined = entries().filter(|entry| !is_theorem(entry));
        let defined: Vec<_> = defined.map(|entry| format!("`{}`", entry.decl.name.text)).collect();
        let about = self.summary.split(". ").next().unwrap().trim_end_matches('.');
        let (name, theorems) = (link(self.shipped.name()), entries().filter(is_theorem).count());
        format!("| {name} | {} | {} | {theorems} |\n", markdown(about), defined.join(", "))
    }

    fn write(&self, page: &mut String) -> std::fmt::Result {
        let (name, path) = (self.shipped.name(), self.shipped.path);
        writeln!(page, "\n## {name}\n\n{}\n", markdown(&self.summary))?;
        write!(page, "`import {name}`")?;
        if !self.imports.is_empty() {
            let links: Vec<_> = self.imports.iter().map(|name| link(name)).collect();
            write!(page, " also brings {}", links.join(", "))?;
        }
        writeln!(page, ". The proofs are in [{path}](../{path}).")?;
        for section in self.sections.iter().filter(|section| !section.entries.is_empty()) {
            if let Some(title) = &section.title {
                writeln!(page, "\n### {}", markdown(title.trim_end_matches('.')))?;
            }
            let entries = section.entries.iter().map(|entry| {
                let comment = entry.comment.lines().map(|line| format!("-- {line}\n"));
                format!("{}{}\n", comment.collect::<String>(), entry.statement)
            });
            writeln!(page, "\n```text\n{}```", entries.collect::<Vec<_>>().join("\n"))?;
        }
        Ok(())
    }
}

fn with_modules<T: Send>(work: impl FnOnce(&[Module]) -> T + Send) -> T {
    on_deep_stack(|| {
        let elaborated = super::all_shipped();
        let catalogue = Catalogue::new(&elaborated.program, elaborated.roots[0]);
        work(&shipped::FILES.iter().map(|file| module(&catalogue, file)).collect::<Vec<_>>())
    })
}

fn page(modules: &[Module]) -> String {
    let mut page = INTRODUCTION.to_owned();
    for (folder, heading) in [("lemmas/", "Lemmas"), ("certificates/", "Case study")] {
        page += &format!("\n| {heading} | About | Defines | Theorems |\n|---|---|---|---:|\n");
        let within = modules.iter().filter(|module| module.shipped.path.starts_with(folder));
        page.extend(within.map(Module::index_row));
    }
    modules.iter().for_each(|module| module.write(&mut page).unwrap());
    page
}

#[test]
fn the_library_page_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/library.md");
    let page = with_modules(page);
    if std::env::var_os(REWRITE).is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    // A change of layout alone leaves the page true.
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let is_current = squeezed(&std::fs::read_to_string(path).unwrap()) == squeezed(&page);
    assert!(is_current, "docs/library.md is stale: run `{REWRITE}=1 cargo test --lib reference`");
}

#[test]
fn every_shipped_file_and_declaration_has_a_comment_that_reads_alone() {
    let leans_back = ["So ", "Nor ", "The same", "Likewise", "Similarly", "Also ", "And "];
    let reads_alone =
        |comment: &str| !comment.is_empty() && !leans_back.iter().any(|w| comment.starts_with(w));
    with_modules(|modules| {
        let mut lacking = Vec::new();
        for module in modules {
            lacking.extend((!reads_alone(&module.summary)).then_some(module.shipped.path));
            let entries = module.sections.iter().flat_map(|section| &section.entries);
            let entries = entries.filter(|entry| !reads_alone(&entry.comment));
            lacking.extend(entries.map(|entry| &*entry.decl.name.text));
        }
        assert!(lacking.is_empty(), "these need a comment of their own: {lacking:?}");
    });
}

#[test]
fn only_a_comment_between_empty_lines_is_a_title() {
    assert_eq!(section_title("\n\n-- Two\n-- lines.\n\n-- Own.\n").unwrap(), "Two lines.");
    assert_eq!(section_title("\n\n-- Own.\n"), None);
    assert_eq!(section_title("-- The file's.\n\n-- Own.\n"), None);
    assert_eq!(markdown("a * b_c, `a * b`"), "a \\* b\\_c, `a * b`");
}
