//! A program's theorems. A run needs few of the library's, so each of those is read from its text
//! when it is first asked for.

use super::checker::{Checker, Place};
use super::declare::header;
use super::tree::{Expr, ExprKind, Header, Justification, Program, Theorem, TheoremId, Type};
use crate::syntax::ast::{DeclKind, Unread};
use crate::syntax::{self, Span};
use std::sync::OnceLock;

#[derive(Default)]
pub(super) struct Theorems(Vec<Entry>);

enum Entry {
    Read(Box<Theorem>),
    Unread { text: Span, statement: OnceLock<Box<Theorem>>, whole: OnceLock<Box<Theorem>> },
}

impl Theorems {
    pub fn next_id(&self) -> TheoremId {
        TheoremId(self.0.len())
    }

    pub fn add(&mut self, theorem: Theorem) {
        self.0.push(Entry::Read(theorem.into()));
    }

    pub fn add_unread(&mut self, theorem: &Unread) {
        let (statement, whole) = Default::default();
        self.0.push(Entry::Unread { text: theorem.span, statement, whole });
    }
}

impl Program {
    pub fn theorem_ids(&self) -> impl DoubleEndedIterator<Item = TheoremId> + use<> {
        (0..self.theorems.0.len()).map(TheoremId)
    }

    /// A theorem or an axiom.
    pub fn theorem(&self, id: TheoremId) -> &Theorem {
        match &self.theorems.0[id.0] {
            Entry::Read(theorem) => theorem,
            Entry::Unread { text, whole, .. } => whole.get_or_init(|| self.read(*text, Some(id))),
        }
    }

    /// As [`Self::theorem`], but without the proof and its locals if that is not searched for.
    pub fn statement(&self, id: TheoremId) -> &Theorem {
        match &self.theorems.0[id.0] {
            Entry::Unread { text, statement, .. } if !self.module_at(text.file).is_searched() => {
                statement.get_or_init(|| self.read(*text, None))
            }
            _ => self.theorem(id),
        }
    }

    pub fn is_axiom(&self, id: TheoremId) -> bool {
        let Entry::Read(theorem) = &self.theorems.0[id.0] else { return false };
        matches!(theorem.justification, Justification::Axiom)
    }

    /// Reads the proof too if it is told which theorem this is.
    fn read(&self, span: Span, id: Option<TheoremId>) -> Box<Theorem> {
        let text = &self.source(span.file).text;
        let tree = syntax::parse_parts(span.file, text, &[span]);
        let place = Place { file: span.file, tree: Some(&tree), lost_import: false };
        let read = tree.decls().next().and_then(|decl| {
            let DeclKind::Theorem(written) = &decl.kind else { return None };
            let problems = &mut Vec::new();
            let checker = Checker::new(self, place, problems, decl.span);
            let (head, theorem) = checker.statement(header(text, &tree, decl), written);
            let (locals, justification) = match id {
                None => (head.locals, Justification::Unread),
                Some(id) => {
                    let group = [(id, head.signature(Type::Bool))];
                    let mut checker = Checker::new(self, place, problems, decl.span);
                    checker.group = &group;
                    checker.resume(head.locals, &head.params).support(&written.support)
                }
            };
            Some(Theorem { locals, justification, ..theorem? })
        });
        read.unwrap_or_else(|| unreadable(span)).into()
    }
}

/// What a theorem becomes if it has a fault after all. Nothing that uses it can be certified.
fn unreadable(span: Span) -> Theorem {
    let (locals, params, requires, decreases, marks, doc) = Default::default();
    Theorem {
        header: Header { name: "?".into(), keyword: span, name_span: span, span, doc },
        statement: span,
        shows: Expr { kind: ExprKind::Bool(false), ty: Type::Bool, span },
        justification: Justification::Broken,
        locals,
        params,
        requires,
        decreases,
        marks,
    }
}
