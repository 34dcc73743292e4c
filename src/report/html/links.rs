//! What a page refers to. Whatever gets an anchor here is put on the page, so no link is dead.

use super::escape;
use super::notation::Notation;
use crate::elaborate::tree::{DataId, DefId, Header, Program, TheoremId};
use crate::syntax::FileId;
use std::collections::BTreeMap;

/// A declaration that a page can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Target {
    Data(DataId),
    Def(DefId),
    Theorem(TheoremId),
}

impl Target {
    pub fn header(self, program: &Program) -> &Header {
        match self {
            Self::Data(id) => &program.datas[id.0].header,
            Self::Def(id) => &program.defs[id.0].header,
            Self::Theorem(id) => &program.theorems[id.0].header,
        }
    }
}

pub(super) struct Links<'p> {
    pub program: &'p Program,
    /// Every name is shown as it is known in this file.
    pub root: FileId,
    /// The notation in use, with the definition that it stands for.
    pub notation: BTreeMap<Notation, Option<DefId>>,
    /// In the order of their first mention.
    pub mentioned: Vec<Target>,
    anchors: BTreeMap<Target, String>,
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

    pub fn anchor(&mut self, target: Target) -> String {
        if !self.anchors.contains_key(&target) {
            let anchor = self.fresh_anchor(&target.header(self.program).name);
            self.anchors.insert(target, anchor);
            self.mentioned.push(target);
        }
        self.anchors[&target].clone()
    }

    /// Escaped, and qualified if another declaration has the same name.
    pub fn name(&self, target: Target) -> String {
        let header = target.header(self.program);
        escape(&self.program.shown_name(self.root, header.keyword.file, &header.name))
    }

    pub fn link(&mut self, target: Target) -> String {
        format!("<a href=\"#{}\">{}</a>", self.anchor(target), self.name(target))
    }
}
