//! Takes a file's declarations in order, and adds those without a fault to the program.

use super::Elaborated;
use super::checker::{Checker, Place};
use super::infer::Draft;
use super::loops;
use super::names::{Alias, Callee, Entry, Meaning, Signature, Space};
use super::solver::Ty;
use super::tree::{
    DataId, Def, DefId, Expr, Header, Item, Justification, Local, LocalId, Looping, Mark, Module,
    Name, PRELUDE, Theorem, TheoremId, Type,
};
use crate::diagnostic::{Code, Problem};
use crate::syntax::ast::{self, Clause, ClauseKind, Decl, DeclKind, Ident, Sort, Support, Unread};

pub(super) fn file(done: &mut Elaborated, place: Place, tree: &ast::File) {
    let mut declarer = Declarer { done, place, tree, admitted: 0 };
    let mut unread = tree.unread.iter().peekable();
    for item in &tree.items {
        let is_earlier =
            |theorem: &&Unread| item.members.iter().any(|decl| theorem.span < decl.span);
        std::iter::from_fn(|| unread.next_if(is_earlier))
            .for_each(|theorem| declarer.unread(theorem));
        item.members.iter().take(1).for_each(|decl| declarer.admit_imports(decl.span.start));
        let of = |sort| item.members.iter().filter(move |decl| decl.sort() == sort);
        of(Sort::Type).for_each(|decl| declarer.named_type(decl));
        declarer.defs(of(Sort::Def).collect());
        declarer.theorems(of(Sort::Theorem).collect());
    }
    unread.for_each(|theorem| declarer.unread(theorem));
    declarer.admit_imports(u32::MAX);
}

pub(super) fn header(text: &str, tree: &ast::File, decl: &Decl) -> Header {
    Header {
        name: decl.name.text.clone(),
        keyword: decl.keyword,
        name_span: decl.name.span,
        span: decl.span,
        doc: tree.doc(text, decl.keyword.start),
    }
}

struct Declarer<'a> {
    done: &'a mut Elaborated,
    place: Place<'a>,
    tree: &'a ast::File,
    /// How many of the module's late imports are in scope.
    admitted: usize,
}

/// The parameters of a declaration, which are read before the rest of its group.
pub(super) struct Head {
    pub locals: Vec<Local>,
    pub params: Vec<LocalId>,
    requires: Vec<Expr>,
}

impl Head {
    pub fn signature(&self, result: Type) -> Signature {
        let params = self.params.iter().map(|id| &self.locals[id.0]);
        Signature { params: params.map(|l| (l.name.clone(), l.ty.clone())).collect(), result }
    }
}

struct DefHead {
    head: Head,
    result: LocalId,
    ensures: Vec<Expr>,
    sound: bool,
}

impl Declarer<'_> {
    fn checker(&mut self, decl: &Decl) -> Checker<'_> {
        let Elaborated { program, problems, faulty_uses, .. } = self.done;
        let mut checker = Checker::new(program, self.place, problems, decl.span);
        checker.faulty_uses = Some(faulty_uses);
        checker
    }

    fn module(&mut self) -> &mut Module {
        &mut self.done.program.modules[self.place.file.0 as usize]
    }

    /// Brings into scope what is imported before an offset, and warns of names that it finds taken.
    fn admit_imports(&mut self, offset: u32) {
        let (file, tree) = (self.place.file, self.tree);
        while let Some(&(home, start)) =
            self.done.program.module_at(file).late_imports.get(self.admitted)
            && start < offset
        {
            self.admitted += 1;
            let imports = &mut self.module().imports;
            imports.insert(imports.partition_point(|&other| other < home), home);
            let Elaborated { program, problems, .. } = &mut *self.done;
            let is_taken = |name: &&Name| {
                program.module_at(file).declared.contains(*name)
                    && program.scopes.rivals(name, file).any(|rival| rival == home)
            };
            let mut taken: Vec<_> =
                program.module_at(home).declared.iter().filter(is_taken).collect();
            taken.sort_unstable();
            let import = tree.imports.partition_point(|import| import.target.span.start < start);
            for name in taken {
                let module = &program.module_at(home).name;
                let message = format!("this file's `{name}` hides the one from `{module}`");
                let note = format!(
                    "write `{}.{name}` for the hidden one",
                    program.qualifier(file, home, name)
                );
                let span = tree.imports[import].target.span;
                problems.push(Problem::new(Code::Shadow, span, message).note(note));
            }
        }
    }

    fn header(&self, decl: &Decl) -> Header {
        header(&self.done.program.source(self.place.file).text, self.tree, decl)
    }

    /// Takes a name for this file, if it is still free. It stands for nothing until it is defined.
    fn claim(&mut self, space: Space, name: &Ident) -> bool {
        let Elaborated { program, problems, .. } = self.done;
        let (file, word) = (self.place.file, &name.text);
        let entries = program.scopes.visible(program, file, space, word);
        if let Some(earlier) = entries.iter().find(|entry| entry.span.file == file) {
            let line = program.source(file).line(earlier.span.start);
            let message = format!("`{word}` is already declared on line {line}");
            problems.push(Problem::new(Code::Name, name.span, message));
            return false;
        }
        let mut hidden_home = None;
        if let Some(hidden) = entries.last() {
            let home = &program.modules[hidden.span.file.0 as usize].name;
            let message = match hidden.span.file {
                PRELUDE => format!("`{word}` hides the built-in `{word}`"),
                _ => format!("`{word}` hides the one from `{home}`"),
            };
            hidden_home = Some((hidden.span.file, Problem::new(Code::Shadow, name.span, message)));
        }
        program.scopes.add(
            space,
            word.clone(),
            Entry { span: name.span, meaning: Meaning::Broken },
        );
        program.modules[file.0 as usize].declared.insert(word.clone());
        problems.extend(hidden_home.map(|(home, warning)| {
            warning.note(format!(
                "write `{}.{word}` for the hidden one",
                program.qualifier(file, home, word)
            ))
        }));
        true
    }

    fn define(&mut self, space: Space, name: &Ident, meaning: Meaning) {
        self.done.program.scopes.redefine(space, &name.text, name.span, meaning);
    }

    fn named_type(&mut self, decl: &Decl) {
        // An alias is read before its name is taken, since it cannot mention itself.
        let alias = match &decl.kind {
            DeclKind::Alias(alias) => self.checker(decl).alias(alias),
            _ => None,
        };
        let mut fresh = self.claim(Space::Types, &decl.name);
        let can_recur = fresh;
        decl.constructors().for_each(|name| fresh &= self.claim(Space::Values, name));
        if let Some(alias) = alias {
            self.define(
                Space::Types,
                &decl.name,
                Meaning::Alias(self.done.program.scopes.aliases.len()),
            );
            self.done.program.scopes.aliases.push(alias);
        } else if let (DeclKind::Data(data), true) = (&decl.kind, can_recur) {
            self.data(decl, data, fresh);
        }
    }

    fn data(&mut self, decl: &Decl, written: &ast::Data, fresh: bool) {
        let id = DataId(self.done.program.datas.len());
        self.define(Space::Types, &decl.name, Meaning::Data(id));
        self.done.program.scopes.inside_function.push(vec![false; written.params.len()]);
        let header = self.header(decl);
        let checked = self.checker(decl).data(header, written);
        self.done.program.scopes.inside_function.pop();
        let Some((data, inside_function, defaults)) = checked.filter(|_| fresh) else {
            return self.define(Space::Types, &decl.name, Meaning::Broken);
        };
        for (index, name) in decl.constructors().enumerate() {
            self.define(Space::Values, name, Meaning::Callee(Callee::Constructor(id, index)));
        }
        self.done.program.scopes.inside_function.push(inside_function);
        self.done.program.scopes.defaults.insert(id, defaults);
        self.done.program.datas.push(data);
        self.module().items.push(Item::Data(id));
    }

    /// The definitions of a group stand or fall together.
    fn defs(&mut self, members: Vec<&Decl>) {
        let start = self.done.program.defs.len();
        let is_loop = |decl: &&Decl| matches!(&decl.kind, DeclKind::Def(def) if def.is_loop);
        // The stages of loops come first. No name stands for them, so they need no signatures.
        let stages = if members.iter().any(is_loop) { members.len() } else { 0 };
        let (first, end) = (start + stages, start + stages + members.len());
        let unnamed = || Signature { params: Vec::new(), result: Type::Bool };
        self.done.program.scopes.defs.resize_with(first, unnamed);
        let mut heads = Vec::new();
        for &decl in &members {
            let fresh = self.claim(Space::Values, &decl.name);
            let DeclKind::Def(written) = &decl.kind else { continue };
            let mut checker = self.checker(decl);
            if stages > 0 && !written.is_loop {
                let message = "a `mutual` block cannot have both a `def` and a `loop def`";
                let note = "make this a `loop def` too, or move it out of the block";
                checker.report(Problem::new(Code::Type, decl.keyword, message).note(note));
            }
            let mut head = checker.def_head(decl, written);
            head.sound &= fresh;
            let id = DefId(self.done.program.scopes.defs.len());
            self.define(Space::Values, &decl.name, Meaning::Callee(Callee::Def(id)));
            let result = head.head.locals[head.result.0].ty.clone();
            self.done.program.scopes.defs.push(head.head.signature(result));
            heads.push((decl, written, head));
        }
        let mut defs = Vec::new();
        for (index, (decl, written, mut head)) in heads.into_iter().enumerate() {
            let header = self.header(decl);
            let variables = self.done.program.scopes.defs[first + index].variables();
            let mut checker =
                self.checker(decl).resume(std::mem::take(&mut head.head.locals), &head.head.params);
            checker.type_variables = head.sound.then_some(variables);
            checker.failed = !head.sound;
            defs.extend(checker.def(header, written, head));
        }
        if stages > 0 && defs.len() == stages {
            let Elaborated { program, problems, .. } = &mut *self.done;
            defs = loops::unfold(program, defs, problems);
        }
        if start + defs.len() < end {
            self.done.program.scopes.defs.truncate(start);
            members.iter().for_each(|decl| self.define(Space::Values, &decl.name, Meaning::Broken));
        } else {
            let groups = [start..first, first..end].into_iter().filter(|ids| !ids.is_empty());
            self.module().items.extend(groups.map(|ids| Item::Defs(ids.map(DefId).collect())));
            self.done.program.defs.append(&mut defs);
        }
    }

    fn unread(&mut self, theorem: &Unread) {
        if self.claim(Space::Values, &theorem.name) {
            let id = self.done.program.theorems.next_id();
            self.define(Space::Values, &theorem.name, Meaning::Theorem(id));
            self.module().items.push(Item::Theorems(vec![id]));
            self.done.program.theorems.add_unread(theorem);
        }
    }

    fn theorems(&mut self, members: Vec<&Decl>) {
        let first = self.done.program.theorems.next_id().0;
        let (mut stated, mut group) = (Vec::new(), Vec::new());
        for decl in members {
            let statement = match &decl.kind {
                DeclKind::Theorem(written) => {
                    let header = self.header(decl);
                    Some((written, self.checker(decl).statement(header, written)))
                }
                _ => None,
            };
            let fresh = self.claim(Space::Values, &decl.name);
            let statement = statement
                .map(|(written, (head, theorem))| (written, head, theorem.filter(|_| fresh)));
            if let Some((_, head, Some(_))) = &statement {
                let id = TheoremId(first + group.len());
                self.define(Space::Values, &decl.name, Meaning::Theorem(id));
                group.push((id, head.signature(Type::Bool)));
            } else {
                self.module().broken_theorems.push((decl.name.text.clone(), decl.keyword));
            }
            stated.extend(statement.map(|statement| (decl, statement)));
        }
        let mut theorems = Vec::new();
        for (decl, (written, head, theorem)) in stated {
            // The proof of a faulty statement is read too, for the faults that it has itself.
            let mut checker = self.checker(decl).resume(head.locals, &head.params);
            checker.group = &group;
            let (locals, justification) = checker.support(&written.support);
            theorems.extend(theorem.map(|theorem| Theorem { locals, justification, ..theorem }));
        }
        if !theorems.is_empty() {
            let ids = (first..first + theorems.len()).map(TheoremId).collect();
            self.module().items.push(Item::Theorems(ids));
        }

        theorems.into_iter().for_each(|theorem| self.done.program.theorems.add(theorem));
    }
}

/// A declaration's clauses, by their kind.
#[derive(Default)]
struct Clauses {
    requires: Vec<Draft>,
    /// The `ensures`, or the one `shows`.
    claims: Vec<Draft>,
    decreases: Vec<Draft>,
    marks: Vec<(Mark, Vec<Draft>)>,
}

impl Checker<'_> {
    /// Brings a declaration's parameters into scope again.
    pub(super) fn resume(mut self, locals: Vec<Local>, params: &[LocalId]) -> Self {
        self.locals = locals;
        params.iter().for_each(|&param| self.expose(param));
        self
    }

    /// A theorem's proof, with all the theorem's locals.
    pub(super) fn support(mut self, written: &Support) -> (Vec<Local>, Justification) {
        let justification = match written {
            Support::Axiom => Justification::Axiom,
            Support::Broken => Justification::Broken,
            Support::Proof(proof) => {
                let stated_locals = self.locals.len();
                let proof = self.proof(proof);
                self.conclude(proof).map(Justification::Proof).unwrap_or_else(|| {
                    self.locals.truncate(stated_locals);
                    Justification::Broken
                })
            }
        };
        (self.locals, justification)
    }

    fn alias(mut self, written: &ast::Alias) -> Option<Alias> {
        self.distinct(&written.params);
        let params: Vec<_> = written.params.iter().map(|name| name.text.clone()).collect();
        self.type_variables = Some(params.clone());
        let (base, refinement) = self.refined_type(&written.base);
        let name = written.refinement.as_ref().map_or("_".into(), |(name, _)| name.text.clone());
        let subject = self.local(name, base.clone(), written.base.span);
        self.expose(subject);
        let mut conditions = self.conditions(refinement.as_ref(), subject);
        let own = written.refinement.as_ref().map(|(_, condition)| self.check(condition, Ty::BOOL));
        self.conclude(|c| conditions.extend(own.map(|draft| c.finish(draft))))?;
        Some(Alias { params, base, locals: self.locals, conditions })
    }

    fn def_head(mut self, decl: &Decl, written: &ast::Def) -> DefHead {
        let (params, requires) = self.params(&written.params);
        let (ty, refinement) = self.refined_type(&written.result);
        if written.is_loop {
            self.admit_loop(decl.keyword, written, &ty);
        }
        let result = self.local("result".into(), ty.clone(), written.result.span);
        let ensures = self.conditions(refinement.as_ref(), result);
        let head = Head { locals: std::mem::take(&mut self.locals), params, requires };
        if !self.failed {
            let variables = head.signature(ty).variables();
            for ty in written.params.iter().map(|group| &group.ty).chain([&written.result]) {
                self.refuse_lost_variables(ty, &variables);
            }
        }
        DefHead { head, result, ensures, sound: self.conclude(|_| ()).is_some() }
    }

    fn def(mut self, header: Header, written: &ast::Def, head: DefHead) -> Option<Def> {
        let DefHead { head: Head { params, mut requires, .. }, result, mut ensures, .. } = head;
        self.is_loop = written.is_loop;
        let clauses = self.clauses(&written.clauses, Some(result));
        let ty = self.solver.exactly(&self.locals[result.0].ty);
        let body = self.check(&written.body, ty);
        // The proof is about the stage, which comes before the loop.
        self.clause = written.is_loop.then_some("proof");
        let proof = written.proof.as_ref().map(|proof| self.proof(proof));
        self.conclude(|c| {
            requires.extend(c.finish_each(clauses.requires));
            ensures.extend(c.finish_each(clauses.claims));
            let decreases = c.metric(clauses.decreases);
            let (body, proof) = (c.finish(body), proof.map(|proof| proof(c)));
            let locals = std::mem::take(&mut c.locals);
            let looping = Looping::No;
            Def {
                header,
                locals,
                params,
                result,
                requires,
                ensures,
                decreases,
                body,
                proof,
                looping,
            }
        })
    }

    /// The theorem lacks its locals, which stay in the head, and its proof.
    pub(super) fn statement(
        mut self,
        header: Header,
        written: &ast::Theorem,
    ) -> (Head, Option<Theorem>) {
        let (params, mut requires) = self.params(&written.params);
        let clauses = self.clauses(&written.clauses, None);
        let statement = header.keyword.to(written.clauses.last().map_or(header.span, |c| c.span));
        let theorem = self.conclude(|c| {
            requires.extend(c.finish_each(clauses.requires));
            Some(Theorem {
                header,
                statement,
                locals: Vec::new(),
                params: params.clone(),
                requires,
                shows: c.finish_each(clauses.claims).pop()?,
                decreases: c.metric(clauses.decreases),
                marks: (clauses.marks.into_iter())
                    .map(|(mark, patterns)| Mark { patterns: c.finish_each(patterns), ..mark })
                    .collect(),
                justification: Justification::Broken,
            })
        });
        (Head { locals: self.locals, params, requires: Vec::new() }, theorem.flatten())
    }

    fn clauses(&mut self, written: &[Clause], result: Option<LocalId>) -> Clauses {
        let mut clauses = Clauses::default();
        for Clause { kind, terms, span } in written {
            let (keyword, drafts, ty) = match kind {
                ClauseKind::Requires => ("requires", &mut clauses.requires, Some(Ty::BOOL)),
                ClauseKind::Ensures => ("ensures", &mut clauses.claims, Some(Ty::BOOL)),
                ClauseKind::Shows => ("shows", &mut clauses.claims, Some(Ty::BOOL)),
                ClauseKind::Decreases => ("decreases", &mut clauses.decreases, None),
                ClauseKind::Mark(name) => {
                    let mark = Mark { name: name.text.clone(), span: *span, patterns: Vec::new() };
                    clauses.marks.push((mark, terms.iter().map(|term| self.infer(term)).collect()));
                    continue;
                }
            };
            self.clause = Some(keyword);
            self.scoped(|c| {
                if let (ClauseKind::Ensures, Some(result)) = (kind, result) {
                    c.expose(result);
                }
                drafts.extend(terms.iter().map(|term| match ty {
                    Some(ty) => c.check(term, ty),
                    None => c.infer(term),
                }));
            });
            self.clause = None;
        }
        clauses
    }

    fn metric(&mut self, drafts: Vec<Draft>) -> Vec<Expr> {
        let metric = self.finish_each(drafts);
        for part in &metric {
            if !matches!(part.ty, Type::Int | Type::Data(..) | Type::Tuple(_)) {
                let ty = self.program.show_type(self.place.file, &part.ty);
                let message = format!("a metric is an `Int` or a data value, but this is `{ty}`");
                let problem = Problem::new(Code::Type, part.span, message);
                self.report(match part.ty {
                    Type::Real => problem.note("a real number can fall for ever and stay above 0"),
                    _ => problem,
                });
            }
        }
        metric
    }
}
