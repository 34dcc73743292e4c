//! The fields of data types. Several may share a name, so the typed tree says which one a use takes.

use super::locals::Local;
use crate::elaborate::tree::{
    Closing, Expr, ExprKind, Guard, HintKind, Justification, Name, Program, Proof, Step, Type,
    UnaryOp,
};
use crate::lsp::text::Extent;
use crate::syntax::ast::{self, DeclKind};
use crate::syntax::{FileId, Word};
use rustc_hash::FxHashMap;

pub(in crate::lsp) struct Field {
    /// Its name and its type, in scope nowhere.
    pub local: Local,
    /// Its module's place in the index.
    pub(super) home: usize,
    pub(super) data: Name,
    pub(super) constructor: Name,
    /// Among those of its constructor, from 0.
    pub(super) position: usize,
}

pub(super) fn declared(home: usize, text: &str, tree: &ast::File) -> Vec<Field> {
    let mut fields = Vec::new();
    for decl in tree.decls() {
        let DeclKind::Data(data) = &decl.kind else { continue };
        for ast::Constructor { name: constructor, fields: groups } in &data.constructors {
            let typed = groups.iter().flat_map(|it| it.names.iter().map(|name| (name, it.ty.span)));
            fields.extend(typed.enumerate().map(|(position, (name, ty))| {
                let ty = text.get(ty.start as usize..ty.end as usize).map(str::to_owned);
                let local = Local::new(name, Extent { start: 0, end: 0 }, ty);
                let (data, constructor) = (decl.name.text.clone(), constructor.text.clone());
                Field { local, home, data, constructor, position }
            }));
        }
    }
    fields
}

/// For each word that takes a field in a declaration without a fault, that field's place in
/// `fields`. `homes` has the file of each module of the index, the document's own first.
pub(super) fn taken(
    program: &Program,
    homes: &[FileId],
    words: &[Word],
    fields: &[Field],
) -> FxHashMap<usize, usize> {
    let file = homes[0];
    let mut pending = Vec::new();
    for def in program.defs.iter().filter(|def| def.header.span.file == file) {
        pending.extend(def.requires.iter().chain(&def.ensures).chain(&def.decreases));
        pending.push(def.written());
        def.proof.iter().for_each(|proof| gather(proof, &mut pending));
    }
    for theorem in program.statements_of(file).map(|id| program.theorem(id)) {
        pending.extend(theorem.requires.iter().chain(&theorem.decreases).chain([&theorem.shows]));
        pending.extend(theorem.marks.iter().flat_map(|mark| &mark.patterns));
        if let Justification::Proof(proof) = &theorem.justification {
            gather(proof, &mut pending);
        }
    }
    let places: FxHashMap<_, _> = (fields.iter().enumerate())
        .map(|(at, field)| ((homes[field.home], &field.constructor, field.position), at))
        .collect();
    let take = |expr: &Expr| {
        let ExprKind::Unary(UnaryOp::Field(constructor, position), value) = &expr.kind else {
            return None;
        };
        let Type::Data(id, _) = value.ty else { return None };
        let data = &program.datas[id.0];
        let constructor = &data.constructors[*constructor as usize].name;
        let field = *places.get(&(data.header.span.file, constructor, *position as usize))?;
        let within = words.partition_point(|word| word.ident.span.start < expr.span.end);
        let word = words[..within].iter().rposition(|word| &*word.ident.text != ")")?;
        // A refinement's condition has the span of its type's name, where no field is written.
        let is_written = expr.span.file == file && &*words[word.checked_sub(1)?].ident.text == ".";
        is_written.then_some((word, field))
    };
    let mut taken = FxHashMap::default();
    while let Some(expr) = pending.pop() {
        taken.extend(take(expr));
        pending.extend(expr.children());
    }
    taken
}

/// Adds the expressions that stand in a proof.
fn gather<'p>(proof: &'p Proof, found: &mut Vec<&'p Expr>) {
    let mut blocks = match proof {
        Proof::Block(block) => vec![&**block],
        Proof::By(_, hints) => {
            let arguments = hints.iter().flat_map(|hint| match &hint.kind {
                HintKind::Algebra | HintKind::Auto | HintKind::Todo => &[][..],
                HintKind::Def(_, arguments)
                | HintKind::Theorem(_, arguments)
                | HintKind::Have(_, arguments)
                | HintKind::Completeness(arguments) => arguments,
            });
            return found.extend(arguments.flatten());
        }
    };
    while let Some(block) = blocks.pop() {
        for step in &block.steps {
            match step {
                Step::Have(have) => {
                    found.push(&have.claim);
                    gather(&have.proof, found);
                }
                Step::Let(_, value) => found.push(value),
                Step::Calc(first, links) => {
                    found.extend(links.iter().map(|link| &link.term).chain([first]));
                    links.iter().for_each(|link| gather(&link.proof, found));
                }
            }
        }
        match &block.closing {
            Closing::Implicit => {}
            Closing::Proof(proof) => gather(proof, found),
            Closing::Cases(cases) => {
                let guards = cases.iter().flat_map(|case| &case.guards);
                found.extend(guards.map(|(Guard::Holds(expr) | Guard::Is(expr, _))| expr));
                blocks.extend(cases.iter().map(|case| &case.arm));
            }
        }
    }
}
