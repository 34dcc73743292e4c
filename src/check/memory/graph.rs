//! What each item of the user's files depends on.
//!
//! A proof depends on what it names, and on the laws that `auto` could come to use: those about a
//! definition that it can reach, and those that can match without any of the user's definitions.

use super::digest::{Digest, Member, hash_of};
use crate::certify::{Visitor, is_measure, searched_files};
use crate::elaborate::tree::{
    BinaryOp, DataId, Expr, ExprKind, Header, Item, Justification, Program, Theorem, Type, UnaryOp,
};
use crate::syntax::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Node<'p> {
    pub item: &'p Item,
    /// Of its first member.
    pub header: &'p Header,
    /// What later items see of it: all of a definition, and the statement of a theorem.
    pub face: Part,
    /// All of it, with the laws that its proofs may use.
    pub whole: Part,
}

#[derive(Clone)]
pub(super) struct Part {
    pub hash: u64,
    /// Earlier nodes.
    pub needs: Vec<usize>,
    /// A hash of it and of the definitions and types that it names, directly or not. Samples depend on
    /// nothing else.
    pub meaning: u64,
}

/// Each node comes after those that it needs.
pub(super) struct Graph<'p> {
    program: &'p Program,
    pub nodes: Vec<Node<'p>>,
    places: FxHashMap<Member, usize>,
    /// The laws about each definition, and those that may apply anywhere.
    laws_about: FxHashMap<usize, Vec<usize>>,
    other_laws: Vec<usize>,
    /// The first definition that measures each type, which is suggested for a missing `decreases`.
    measures: FxHashMap<DataId, usize>,
}

impl<'p> Graph<'p> {
    pub fn of(program: &'p Program) -> Self {
        let (nodes, places, laws_about, other_laws, measures) = Default::default();
        let mut graph = Self { program, nodes, places, laws_about, other_laws, measures };
        for file in searched_files(program) {
            program.module_at(file).items.iter().for_each(|item| graph.add(item));
        }
        graph
    }

    pub fn place(&self, item: &Item) -> Option<usize> {
        self.places.get(Member::all_of(item).first()?).copied()
    }

    fn part(&self, digest: &Digest<'_>) -> Part {
        // A shipped file never changes, so its name stands for all that it holds.
        let is_own =
            |&it: &usize| !self.program.module_at(self.nodes[it].header.keyword.file).shipped;
        let places = digest.mentions.iter().filter_map(|it| self.places.get(it).copied());
        let (hash, needs) = (digest.hash(), Vec::from_iter(places.filter(is_own)));
        let named = needs.iter().map(|&it| &self.nodes[it]);
        let is_run = |node: &&Node<'_>| !matches!(node.item, Item::Theorems(_));
        let meanings = Vec::from_iter(named.filter(is_run).map(|node| node.face.meaning));
        Part { hash, needs, meaning: hash_of((hash, meanings)) }
    }

    fn add(&mut self, item: &'p Item) {
        let (program, place) = (self.program, self.nodes.len());
        let headers = program.headers(item);
        let Some(&header) = headers.first() else { return };
        let (mut digest, home) = (Digest::new(program), program.module_at(header.keyword.file));
        let mut face = None;
        match item {
            Item::Data(id) => {
                let fields = program.datas[id.0].constructors.iter().flat_map(|it| &it.fields);
                fields.for_each(|field| digest.add_type(&field.1));
            }
            Item::Defs(group) => {
                for def in group.iter().map(|id| &program.defs[id.0]) {
                    digest.add_locals(&def.locals);
                    digest.add_def(def);
                }
            }
            Item::Theorems(group) => {
                let theorems = || group.iter().map(|&id| program.theorem(id));
                for theorem in theorems() {
                    digest.add_text(theorem.statement);
                    digest.add_locals(theorem.params.iter().map(|it| &theorem.locals[it.0]));
                    digest.add_statement(theorem);
                    theorem.marks.iter().for_each(|mark| digest.add(&mark.name));
                }
                face = Some(self.part(&digest));
                for theorem in theorems() {
                    digest.add_locals(&theorem.locals);
                    digest.add(std::mem::discriminant(&theorem.justification));
                    if let Justification::Proof(proof) = &theorem.justification {
                        digest.add_proof(proof);
                    }
                }
            }
        }
        headers.iter().for_each(|header| digest.add_text(header.span));
        for &import in home.imports.iter().filter(|&&it| self.sees(header.keyword, it)) {
            digest.add(&program.source(import).name);
        }
        let mut whole = self.part(&digest);
        if !matches!(item, Item::Data(_)) {
            let laws = self.laws_for(header.keyword, &whole.needs);
            whole.needs.extend(laws.into_iter().chain(self.measures_for(item)));
        }
        let face = face.unwrap_or_else(|| whole.clone());
        self.places.extend(Member::all_of(item).into_iter().map(|member| (member, place)));
        self.nodes.push(Node { item, header, face, whole });
        self.file(place);
    }

    fn sees(&self, at: Span, file: FileId) -> bool {
        let home = self.program.module_at(at.file);
        file == at.file || home.imports.contains(&file) && home.imported_from(file) <= at.start
    }

    fn laws_for(&self, at: Span, named: &[usize]) -> Vec<usize> {
        let is_seen = |law: &&usize| self.sees(at, self.nodes[**law].header.keyword.file);
        let mut laws = Vec::from_iter(self.other_laws.iter().filter(is_seen).copied());
        if self.laws_about.is_empty() {
            return laws;
        }
        let (mut pending, mut reached) = ([named, &laws].concat(), FxHashSet::default());
        while let Some(place) = pending.pop() {
            if reached.insert(place) {
                let about = self.laws_about.get(&place).into_iter().flatten().filter(is_seen);
                laws.extend(about.clone());
                pending.extend(about.chain(&self.nodes[place].face.needs));
            }
        }
        laws
    }

    fn measures_for(&self, item: &Item) -> Vec<usize> {
        let Item::Defs(group) = item else { return Vec::new() };
        let defs = group.iter().map(|id| &self.program.defs[id.0]);
        let types = defs.flat_map(|def| def.params.iter().map(|it| &def.locals[it.0].ty));
        types.filter_map(|ty| self.measures.get(&data_of(ty)?).copied()).collect()
    }

    /// Notes a law or a measure, which later items use without naming it.
    fn file(&mut self, place: usize) {
        let (program, node) = (self.program, &self.nodes[place]);
        match node.item {
            _ if program.module_at(node.header.keyword.file).shipped => {}
            Item::Data(_) => {}
            Item::Defs(group) => {
                for def in group.iter().map(|id| &program.defs[id.0]).filter(|it| is_measure(it)) {
                    if let Some(data) = data_of(&def.locals[def.params[0].0].ty) {
                        self.measures.entry(data).or_insert(place);
                    }
                }
            }
            Item::Theorems(group) => {
                let theorems = group.iter().map(|&id| program.theorem(id));
                let laws = Vec::from_iter(theorems.filter(|it| !it.marks.is_empty()));
                if !laws.iter().all(|law| needs_own_call(program, law)) {
                    self.other_laws.push(place);
                } else if !laws.is_empty() {
                    let is_def = |&&it: &&usize| matches!(self.nodes[it].item, Item::Defs(_));
                    for &def in node.face.needs.iter().filter(is_def) {
                        self.laws_about.entry(def).or_default().push(place);
                    }
                }
            }
        }
    }
}

fn data_of(ty: &Type) -> Option<DataId> {
    if let Type::Data(data, _) = ty { Some(*data) } else { None }
}

fn has_part(expr: &Expr, is_it: &impl Fn(&ExprKind) -> bool) -> bool {
    is_it(&expr.kind) || expr.children().into_iter().any(|part| has_part(part, is_it))
}

fn outermost_calls(expr: &Expr) -> Vec<&Expr> {
    match expr.kind {
        ExprKind::Call(..) | ExprKind::Unary(UnaryOp::Log2, _) => vec![expr],
        _ => expr.children().into_iter().flat_map(outermost_calls).collect(),
    }
}

/// Whether a law surely applies only where one of the user's definitions is called. Its patterns are those
/// of its marks, or else its left side, or else its largest calls that mention every parameter.
fn needs_own_call(program: &Program, law: &Theorem) -> bool {
    let is_own = |expr: &Expr| {
        has_part(expr, &|kind| match kind {
            ExprKind::Call(def, _) => {
                !program.module_at(program.defs[def.0].header.keyword.file).shipped
            }
            _ => false,
        })
    };
    let is_whole = |expr: &&Expr| {
        let has =
            |wanted| has_part(expr, &|kind| matches!(kind, ExprKind::Local(it) if it == wanted));
        law.params.iter().all(has)
    };
    let mut patterns = outermost_calls(&law.shows);
    if let ExprKind::Binary(BinaryOp::Equal, left, _) = &law.shows.kind
        && matches!(left.unwidened().kind, ExprKind::Call(..))
        && is_whole(&&**left)
    {
        patterns = vec![left];
    }
    patterns.retain(is_whole);
    law.marks.iter().all(|mark| match mark.patterns.is_empty() {
        _ if &*mark.name == "law" => false,
        true => !patterns.is_empty() && patterns.iter().all(|pattern| is_own(pattern)),
        false => mark.patterns.iter().any(is_own),
    })
}
