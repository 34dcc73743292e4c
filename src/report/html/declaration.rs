//! The section of a page that shows one declaration.

use super::code::{listing, prose};
use super::math::Math;
use super::proof::{ProofWriter, instances, premises, sample};
use super::{Page, badge, escape, plot};
use crate::elaborate::Declaration;
use crate::elaborate::tree::{DefId, Header, Justification, TheoremId};
use crate::report::words::counted;
use crate::syntax::Span;
use crate::translate::Status;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    Whole,
    /// Without a proof, samples or obligations.
    Statement,
}

/// Without the comment above it.
pub(super) fn extent(header: &Header) -> Span {
    header.keyword.to(header.span)
}

impl Page<'_> {
    pub(super) fn declaration(&mut self, target: Declaration, detail: Detail) -> String {
        let program = self.run.program;
        let (header, anchor) = (target.header(program), self.links.anchor(target));
        let (status, mut body) = (self.status(target), prose(&header.doc));
        body += &match target {
            Declaration::Data(_) => listing(&mut self.links, extent(header), Vec::new()),
            Declaration::Def(id) => self.definition(id, detail),
            Declaration::Theorem(id) => self.theorem(id, detail),
        };
        body += &self.faults.within(extent(header));
        let kind = match program.text(header.keyword) {
            "data" => "Type",
            _ if matches!(target, Declaration::Def(_)) => "Definition",
            "lemma" => "Lemma",
            "axiom" => "Axiom",
            _ => "Theorem",
        };
        let (name, badge) = (self.links.name(target), status.map(badge).unwrap_or_default());
        let (tag, mut home) = (if detail == Detail::Whole { "h2" } else { "h3" }, String::new());
        if header.keyword.file != self.links.root {
            let module = escape(&program.module_at(header.keyword.file).name);
            home = format!(" <small>from {module}</small>");
        }
        format!(
            "<section id=\"{anchor}\">\n<{tag}>{kind} <code>{name}</code>{home}{badge}</{tag}>\n{body}</section>\n"
        )
    }

    /// Only a theorem or a lemma has one.
    pub(super) fn status(&self, target: Declaration) -> Option<Status> {
        let Declaration::Theorem(id) = target else { return None };
        (!self.run.program.is_axiom(id)).then(|| self.run.statuses[&id])
    }

    fn definition(&mut self, id: DefId, detail: Detail) -> String {
        let def = &self.run.program.defs[id.0];
        let exprs =
            def.requires.iter().chain(&def.ensures).chain(&def.decreases).chain([def.written()]);
        let mut html = listing(&mut self.links, extent(&def.header), exprs.collect());
        let records =
            self.run.outcome.defs.get(&def.obliged(id)).filter(|records| !records.is_empty());
        if let (Some(records), Detail::Whole) = (records, detail) {
            let summary = counted(records.len(), "obligation");
            html += &format!("<details><summary>{summary}</summary><ul>\n");
            for record in records {
                let mark = if record.proved { "proved" } else { "<b>not proved</b>" };
                let (goal, used) = (escape(&record.goal), instances(record));
                html += &format!("<li>{mark}: <code>{goal}</code>{used}</li>\n");
            }
            html += "</ul></details>\n";
        }
        html
    }

    fn theorem(&mut self, id: TheoremId, detail: Detail) -> String {
        let (run, verdict) = (self.run, self.verdict(id, detail));
        let theorem = run.program.theorem(id);
        let mut math = Math::new(&mut self.links, &theorem.locals);
        let premises = premises(&mut math, &theorem.params, &theorem.requires);
        let mut html = format!(
            "<div class=\"statement\">{}\n<p class=\"line claim\">{}</p></div>\n{verdict}",
            premises.map(|text| format!("<p class=\"line\">{text}</p>")).unwrap_or_default(),
            math.expr(&theorem.shows).html(),
        );
        if detail == Detail::Statement {
            return html;
        }
        html += &self.faults.within(theorem.header.keyword.to(theorem.shows.span));
        html.extend(self.sweeps.get(&id).and_then(|sweep| plot::figure(&mut math, sweep)));
        match &theorem.justification {
            Justification::Proof(proof) => {
                let records = run.outcome.theorems.get(&id).map_or(&[][..], |found| &found.steps);
                let test = run.tests.get(&id);
                html + &ProofWriter::new(math, &mut self.faults, theorem, records, test)
                    .write(proof)
            }
            Justification::Broken | Justification::Unread => {
                html + &listing(math.links, extent(&theorem.header), Vec::new())
            }
            Justification::Axiom => html,
        }
    }

    fn verdict(&mut self, id: TheoremId, detail: Detail) -> String {
        let mut text = match self.status(Declaration::Theorem(id)) {
            None => "This is taken without proof.",
            Some(Status::Certified) if detail == Detail::Statement => return String::new(),
            Some(Status::Certified) => "The kernel checked every step.",
            Some(Status::Assumed) => "This holds only if its axioms do.",
            Some(Status::Open) => "This is not proved: it rests on a hole.",
            Some(Status::Failed) => "This is not proved.",
        }
        .to_owned();
        let axioms = self.run.outcome.theorems.get(&id).into_iter().flat_map(|found| &found.axioms);
        let axioms = axioms.filter(|&&axiom| axiom != id);
        let axioms: Vec<_> =
            axioms.map(|&axiom| self.links.link(Declaration::Theorem(axiom))).collect();
        if !axioms.is_empty() {
            let noun = if axioms.len() == 1 { "axiom" } else { "axioms" };
            text += &format!(" It rests on the {noun} <code>{}</code>.", axioms.join(", "));
        }
        let tested = self.run.tests.get(&id).map(|test| &test.statement);
        text.extend(tested.map(|t| format!(" It was tested on {}.", counted(t.samples, "sample"))));
        let example = tested.map(sample).unwrap_or_default();
        format!("<div class=\"verdict\"><p>{text}</p> {example}</div>\n")
    }
}
