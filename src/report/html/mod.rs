//! A replay as one page that needs no script and makes no request.
//!
//! Every string here that holds markup was built from literals and from what [`escape`] returned.

mod code;
mod declaration;
mod faults;
mod formula;
mod links;
mod math;
mod notation;
mod plot;
mod proof;
#[cfg(test)]
mod tests;

use super::words::{printable_lines, word};
use super::{Report, text};
use crate::certify::Outcome;
use crate::elaborate::Declaration;
use crate::elaborate::tree::{Program, TheoremId};
use crate::evaluate::{Sweep, TheoremTest};
use crate::syntax::{FileId, Span};
use crate::translate::Status;
use code::{listing, prose, undashed};
use declaration::{Detail, extent};
use faults::Faults;
use links::Links;
use std::collections::{BTreeMap, BTreeSet};

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";
const STYLE: &str = include_str!("style.css");

/// What the stages of a run found, for the page of one file.
pub(crate) struct Results<'r> {
    pub program: &'r Program,
    pub root: FileId,
    pub outcome: &'r Outcome,
    pub tests: &'r BTreeMap<TheoremId, TheoremTest>,
    /// Of every theorem, once samples have had their say.
    pub statuses: BTreeMap<TheoremId, Status>,
}

struct Page<'r> {
    run: &'r Results<'r>,
    sweeps: &'r BTreeMap<TheoremId, Sweep>,
    links: Links<'r>,
    faults: Faults<'r>,
    /// A link to each theorem, with its status.
    contents: Vec<String>,
}

/// Text that stays text, in an element or in a quoted attribute.
fn escape(text: &str) -> String {
    let text = printable_lines(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn badge(status: Status) -> String {
    format!(" <span class=\"badge {0}\">{0}</span>", word(status))
}

/// The page of the root file, or of `only` one declaration that it knows.
pub(crate) fn page(
    run: &Results,
    report: &Report,
    only: Option<Declaration>,
    sweeps: &BTreeMap<TheoremId, Sweep>,
) -> String {
    let (program, root) = (run.program, run.root);
    let (links, faults) = (Links::new(program, root), Faults::new(&report.diagnostics));
    let mut page = Page { run, sweeps, links, faults, contents: Vec::new() };
    let shown = only.map_or_else(|| program.declarations(root), |target| vec![target]);
    // These come first, so that they get their own names as anchors.
    shown.iter().for_each(|&target| drop(page.links.anchor(target)));
    let (title, (opening, main)) = match only {
        Some(one) => (page.links.name(one), (String::new(), page.declaration(one, Detail::Whole))),
        None => (escape(&program.module_at(root).name), page.whole_file(&shown)),
    };
    let (appendix, legend) = (page.appendix(shown.len()), page.legend());
    let contents = match &page.contents[..] {
        [] | [_] => String::new(),
        all => format!("<nav><ul>\n<li>{}</li>\n</ul></nav>\n", all.join("</li>\n<li>")),
    };
    let summary = anstream::adapter::strip_str(&text::summary(report)).to_string();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <header>\n<h1>{title}</h1>\n{opening}\
         <p class=\"summary {}\">{}<br><small>excert on <code>{}</code></small></p>\n{contents}{}{legend}</header>\n\
         <main>\n{main}</main>\n{appendix}</body>\n</html>\n",
        if report.ok { "certified" } else { "failed" },
        escape(summary.trim_end()),
        escape(&program.source(root).name),
        page.faults.rest(),
    )
}

impl Page<'_> {
    /// The comment that opens the file, and the rest.
    fn whole_file(&mut self, declarations: &[Declaration]) -> (String, String) {
        let (program, file) = (self.run.program, self.links.root);
        let text = &program.source(file).text;
        let is_comment = |line: &&str| line.trim_start().starts_with("--");
        let opening: Vec<_> = text.split_inclusive('\n').take_while(is_comment).collect();
        let (mut start, mut html) = (opening.concat().len() as u32, String::new());
        let mut opening = prose(&opening.into_iter().map(undashed).collect::<Vec<_>>().join("\n"));
        for &target in declarations {
            let header = target.header(program);
            let before = program.text(Span { file, start, end: header.keyword.start });
            let comment = before.trim_end().split_inclusive('\n').rev().take_while(is_comment);
            let comment: usize = comment.take(header.doc.lines().count()).map(str::len).sum();
            if html.is_empty() && before.trim().is_empty() && !header.doc.is_empty() {
                opening.clear();
            }
            let end = start + (before.trim_end().len() - comment) as u32;
            html += &self.between(Span { file, start, end });
            if let Some(status) = self.status(target) {
                self.contents.push(self.links.link(target) + &badge(status));
            }
            html += &self.declaration(target, Detail::Whole);
            start = extent(header).end;
        }
        (opening, html + &self.between(Span { file, start, end: text.len() as u32 }))
    }

    /// What has no tree of its own: imports, type aliases, comments, and declarations with a fault.
    fn between(&mut self, span: Span) -> String {
        let program = self.run.program;
        let faults = self.faults.within(span);
        // A `mutual` block's members are shown like any others.
        let whole = program.text(span);
        let tail = whole.trim_start();
        let tail = tail
            .strip_prefix("end")
            .filter(|rest| !rest.starts_with(|c: char| !c.is_whitespace()))
            .unwrap_or(tail)
            .trim_start();
        let text = tail.trim_end();
        let text = text
            .strip_suffix("mutual")
            .filter(|rest| rest.is_empty() || rest.ends_with('\n'))
            .unwrap_or(text)
            .trim_end();
        if text.lines().all(|line| line.trim().is_empty() || line.trim().starts_with("--")) {
            return prose(&text.lines().map(undashed).collect::<Vec<_>>().join("\n")) + &faults;
        }
        let mut html = String::new();
        for (name, keyword) in &program.module_at(span.file).broken_theorems {
            if (span.start..span.end).contains(&keyword.start) {
                let (anchor, name) = (self.links.fresh_anchor(name), escape(name));
                let failed = badge(Status::Failed);
                self.contents.push(format!("<a href=\"#{anchor}\">{name}</a>{failed}"));
                html += &format!("<h2 id=\"{anchor}\">Theorem <code>{name}</code>{failed}</h2>\n");
            }
        }
        let start = span.end - tail.len() as u32;
        let trimmed = Span { start, end: start + text.len() as u32, ..span };
        html + &listing(&mut self.links, trimmed, Vec::new()) + &faults
    }

    /// Whatever was mentioned after the first `shown`, and whatever that mentions in turn.
    fn appendix(&mut self, shown: usize) -> String {
        let (program, mut sections) = (self.run.program, BTreeMap::new());
        for index in shown.. {
            let behind_notation: BTreeSet<_> =
                self.links.notation.values().flatten().copied().collect();
            behind_notation
                .into_iter()
                .for_each(|id| drop(self.links.anchor(Declaration::Def(id))));
            let Some(&target) = self.links.mentioned.get(index) else { break };
            let keyword = target.header(program).keyword;
            let module = program.order.iter().position(|&file| file == keyword.file);
            let place = (!matches!(target, Declaration::Theorem(_)), module, keyword, target);
            sections.insert(place, self.declaration(target, Detail::Statement));
        }
        let part = |heading: &str, definitions: bool| {
            let own = sections.iter().filter(|(place, _)| place.0 == definitions);
            match own.map(|(_, section)| section.as_str()).collect::<String>() {
                none if none.is_empty() => none,
                body => format!("<aside>\n<h2>Appendix: {heading}</h2>\n{body}</aside>\n"),
            }
        };
        part("results cited", false) + &part("definitions used", true)
    }

    fn legend(&mut self) -> String {
        let mut rows = String::new();
        for (notation, def) in self.links.notation.clone() {
            let (example, meaning) = notation.legend();
            let source =
                def.map(|id| format!(" (<code>{}</code>)", self.links.link_as_written(id)));
            let (example, source) = (example.html(), source.unwrap_or_default());
            rows += &format!("<dt>{example}</dt><dd>{}{source}</dd>\n", escape(meaning));
        }
        if rows.is_empty() { rows } else { format!("<h2>Notation</h2>\n<dl>\n{rows}</dl>\n") }
    }
}
