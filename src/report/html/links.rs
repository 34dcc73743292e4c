//! What a page refers to. Whatever gets an anchor here is put on the page, so no link is dead.

use super::escape;
use super::notation::Notation;
use crate::elaborate::Declaration;
use crate::elaborate::tree::{DefId, Program};
use crate::syntax::FileId;
use std::collections::BTreeMap;

pub(super) struct Links<'p> {
    pub program: &'p Program,
    /// Every name is shown as it is known in this file.
    pub root: FileId,
    /// The notation in use, with the definition that it stands for.
    pub notation: BTreeMap<Notation, Option<DefId>>,
    /// In the order of their first mention.
    pub mentioned: Vec<Declaration>,
    anchors: BTreeMap<Declaration, String>,
    uses: BTreeMap<String, usize>,
}

impl<'p> Links<'p> {
    pub fn new(program: &'p Program, root: FileId) -> Self {
        let (notation, anchors, uses) = Default::default();
        Self { program, root, notation, mentioned: Vec::new(), anchors, uses }
    }

    /// An id that no other element has, ready to stand in an attribute.
    pub fn fresh_anchor(&mut self, name: &str) -> String {
        let uses = self.uses.entry(name.to_owned()).or_default();
        *uses += 1;
        escape(name) + &if *uses == 1 { String::new() } else { format!("-{uses}") }
    }

    pub fn anchor(&mut self, target: Declaration) -> String {
        if !self.anchors.contains_key(&target) {
            let anchor = self.fresh_anchor(&target.header(self.program).name);
            self.anchors.insert(target, anchor);
            self.mentioned.push(target);
        }
        self.anchors[&target].clone()
    }

    /// Escaped, and qualified if another declaration has the same name.
    pub fn name(&self, target: Declaration) -> String {
        let header = target.header(self.program);
        escape(&self.program.shown_name(self.root, header.keyword.file, &header.name))
    }

    /// Under the name that a user writes, which for a run is that of the same thing on distributions.
    pub fn link_as_written(&mut self, id: DefId) -> String {
        let header = self.program.written_as(self.root, id);
        let name = escape(&self.program.shown_name(self.root, header.keyword.file, &header.name));
        format!("<a href=\"#{}\">{name}</a>", self.anchor(Declaration::Def(id)))
    }

    pub fn link(&mut self, target: Declaration) -> String {
        format!("<a href=\"#{}\">{}</a>", self.anchor(target), self.name(target))
    }
}
