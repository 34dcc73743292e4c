//! The layout of files, declarations and types.

use super::plan::{BlankLine, Indent, Overlong, Plan, Run, When};
use crate::syntax::ast::{
    Alias, Clause, ClauseKind, Data, Decl, DeclKind, Def, File, Group, Ident, Support, Type,
    TypeKind,
};
use crate::syntax::lexer::Kind;

const MARGIN: Indent = Indent::Margin(0);

impl Plan<'_> {
    pub(super) fn file(&mut self, file: &File) {
        let keywords: Vec<_> =
            file.imports.iter().map(|it| self.run(it.target.span).0 - 1).collect();
        for (index, &keyword) in keywords.iter().enumerate() {
            self.paragraph(keyword, MARGIN);
            let follows_import = index > 0 && keywords[index - 1] + 2 == keyword;
            if keyword > 0 && !follows_import {
                self.gaps[keyword].blank_line = BlankLine::Wanted;
            }
        }
        let mut previous = None;
        for item in &file.items {
            let whole = self.run(item.mutual.unwrap_or_else(|| item.members[0].span));
            let before = previous.replace(whole).filter(|before: &Run| before.1 + 1 == whole.0);
            self.set_off(before, whole);
            if item.mutual.is_some() {
                let mut previous = None;
                for member in &item.members {
                    let run = self.run(member.span);
                    match previous.replace(run) {
                        None => self.paragraph(run.0, MARGIN),
                        previous => self.set_off(previous, run),
                    }
                }
                self.paragraph(whole.1, MARGIN);
            }
            item.members.iter().for_each(|member| self.declaration(member));
        }
        self.paragraph(self.gaps.len() - 1, MARGIN);
    }

    /// A blank line parts two declarations, unless the author gave each just one line.
    fn set_off(&mut self, previous: Option<Run>, run: Run) {
        let is_one_line = |(first, last): Run| {
            self.starts_line(first) && !(first + 1..=last).any(|at| self.starts_line(at))
        };
        let may_touch = previous.is_some_and(is_one_line) && is_one_line(run);
        self.paragraph(run.0, MARGIN);
        if !may_touch {
            self.gaps[run.0].blank_line = BlankLine::Wanted;
        }
    }

    fn declaration(&mut self, decl: &Decl) {
        let whole = self.run(decl.span);
        match &decl.kind {
            DeclKind::Alias(alias) => self.alias(whole, alias),
            DeclKind::Data(data) => self.data(whole, data),
            DeclKind::Def(def) => self.def(whole, def),
            DeclKind::Theorem(theorem) => {
                self.params(&theorem.params);
                self.theorem_clauses(whole.0, &theorem.clauses);
                if let Support::Proof(proof) = &theorem.support {
                    let after_clauses = theorem.clauses.last().map_or(decl.name.span, |c| c.span);
                    let start = self.run(after_clauses).1 + 1;
                    self.line(start, MARGIN);
                    self.proof(start, proof, (start, 0));
                }
            }
            DeclKind::Broken(..) => {}
        }
    }

    /// Plans `<a, b>`, and finds the `:=` after it.
    fn type_params(&mut self, keyword: usize, params: &[Ident], defaults: &[Type]) -> usize {
        let mut names: Vec<_> = params.iter().map(|name| self.run(name.span)).collect();
        for (name, default) in names.iter_mut().rev().zip(defaults.iter().rev()) {
            name.1 = self.ty(default).1;
        }
        self.angled(&names);
        names.last().map_or(keyword + 2, |last| last.1 + 2)
    }

    fn alias(&mut self, whole: Run, alias: &Alias) {
        let define = self.type_params(whole.0, &alias.params, &[]);
        self.may_break(define, self.together(whole, [define]), MARGIN);
        let bar = self.ty(&alias.base).1 + 1;
        if let Some((_, condition)) = &alias.refinement {
            self.may_break(bar, When::TooLong((define + 1, whole.1)), Indent::From(define + 1, 0));
            self.expr(condition);
        }
    }

    fn data(&mut self, whole: Run, data: &Data) {
        let define = self.type_params(whole.0, &data.params, &data.defaults);
        let marks: Vec<_> = data.constructors.iter().map(|c| self.run(c.name.span).0 - 1).collect();
        let when = self.together(whole, marks.iter().copied());
        for (&mark, constructor) in marks.iter().zip(&data.constructors) {
            let indent = match marks[0] == define {
                true => usize::from(mark != define),
                false => 2,
            };
            self.may_break(mark, when, Indent::Margin(indent));
            self.params(&constructor.fields);
        }
    }

    fn def(&mut self, whole: Run, def: &Def) {
        self.params(&def.params);
        self.ty(&def.result);
        let clauses: Vec<_> = def.clauses.iter().map(|clause| self.clause(clause).0).collect();
        let (body, body_end) = self.expr(&def.body);
        let when = self.together(whole, clauses.iter().copied().chain([body - 1, body]));
        clauses.iter().for_each(|&clause| self.may_break(clause, when, Indent::Margin(2)));
        self.may_break(body - 1, when, MARGIN);
        if let Some(proof) = &def.proof {
            let start = body_end + 1;
            self.may_break(start, self.together(whole, [start]), MARGIN);
            self.proof(start, proof, (start, 0));
        }
    }

    /// Marks that come first stay on the line of the name.
    fn theorem_clauses(&mut self, keyword: usize, clauses: &[Clause]) {
        let mut in_heading = true;
        for clause in clauses {
            let (start, part_end) = self.clause(clause);
            in_heading &= self.kind(start) == Kind::At;
            let when = match in_heading {
                true => When::Needed {
                    whole: (keyword, part_end),
                    previous: start - 1,
                    part_end,
                    overlong: Overlong::Below,
                },
                false => When::Always,
            };
            self.may_break(start, when, Indent::Margin(2));
        }
    }

    fn clause(&mut self, clause: &Clause) -> Run {
        let run = self.run(clause.span);
        match (&clause.kind, &clause.terms[..]) {
            (ClauseKind::Mark(_), terms) => {
                let terms = self.exprs(terms);
                self.arguments(&terms);
            }
            (_, [claim]) => {
                self.claim(run.0, claim);
            }
            (_, terms) => {
                let terms = self.exprs(terms);
                self.list(&terms);
            }
        }
        run
    }

    pub(super) fn params(&mut self, groups: &[Group]) {
        let groups: Vec<_> = groups.iter().map(|g| self.group(&g.names, Some(&g.ty))).collect();
        self.arguments(&groups);
    }

    /// `a, b: T`
    pub(super) fn group(&mut self, names: &[Ident], ty: Option<&Type>) -> Run {
        let names: Vec<_> = names.iter().map(|name| self.run(name.span)).collect();
        self.list(&names);
        (names[0].0, ty.map_or(names[names.len() - 1], |ty| self.ty(ty)).1)
    }

    fn ty(&mut self, ty: &Type) -> Run {
        let run = self.run(ty.span);
        match &ty.kind {
            TypeKind::Named(_, items) => {
                let items: Vec<_> = items.iter().map(|item| self.ty(item)).collect();
                self.angled(&items);
            }
            TypeKind::Brackets(items) => {
                let items: Vec<_> = items.iter().map(|item| self.ty(item)).collect();
                self.list(&items);
            }
            TypeKind::Function(from, to) => {
                let from = self.ty(from);
                let parts = [from, (from.1 + 1, self.ty(to).1)];
                self.list(&parts);
            }
        }
        run
    }

    fn angled(&mut self, items: &[Run]) {
        if let (Some(&(first, _)), Some(&(_, last))) = (items.first(), items.last()) {
            [first - 1, first, last + 1].into_iter().for_each(|at| self.glue(at));
            self.gaps[last + 1].opener = Some(first - 1);
            self.list(items);
        }
    }
}
