//! The names that declarations bind, and how far each reaches.

use super::symbols::{Kind, Symbol};
use crate::elaborate::tree::{Name, Program};
use crate::lsp::text::Extent;
use crate::syntax::ast::{
    self, Block, Clause, ClauseKind, Decl, DeclKind, Expr, ExprKind, Group, Ident, Pattern,
    PatternKind, Proof, Step, Support, Type, TypeKind,
};
use crate::syntax::{FileId, Source, Span};
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub(in crate::lsp) struct Local {
    pub name: Name,
    pub binder: Extent,
    pub scope: Extent,
    /// As written, or else as inferred. For a fact, its parameters and its claim.
    pub ty: Option<String>,
    /// Whether it names a `have`.
    pub is_fact: bool,
    /// Whether it is a parameter of a definition, a theorem or a `have`.
    pub is_parameter: bool,
    /// Whether it comes from tokens that do not parse.
    pub(super) is_guess: bool,
}

impl Local {
    pub(super) fn new(name: &Ident, scope: Extent, ty: Option<String>) -> Self {
        let (name, binder) = (name.text.clone(), name.span.into());
        Self { name, binder, scope, ty, is_fact: false, is_parameter: false, is_guess: false }
    }

    pub fn description(&self) -> String {
        match (&self.ty, self.is_fact) {
            (claim, true) => format!("have {}{}", self.name, claim.as_deref().unwrap_or_default()),
            (Some(ty), false) => format!("{}: {ty}", self.name),
            (None, false) => self.name.to_string(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Value,
    Type,
    Hint,
    /// In a pattern, where no variable hides it.
    Constructor,
    /// After the dot of an expression that cannot be a module.
    Field,
    /// With its first mention in the declaration, or in the `mutual` block.
    TypeVariable(Extent),
    /// The `k` of `k := j`, in the hint whose name starts at this offset.
    ArgumentOf(usize),
}

#[derive(Default)]
pub(super) struct Found {
    pub locals: Vec<Local>,
    pub roles: FxHashMap<usize, Role>,
    pub unparsed: Vec<Extent>,
}

pub(super) fn find(program: &Program, file: FileId, tree: &ast::File, symbols: &[Symbol]) -> Found {
    let source = program.source(file);
    let constructors = symbols.iter().filter(|symbol| symbol.kind == Kind::Constructor);
    let constructors = constructors.map(|symbol| (&symbol.name, symbol.usable_from)).collect();
    let mut walk =
        Walk { source, constructors, type_variables: Default::default(), found: Found::default() };
    // A declaration reaches to the next, since the cursor is often past its last token.
    let mut ends =
        tree.decls().skip(1).map(|next| next.span.start as usize).chain([source.text.len()]);
    for item in &tree.items {
        walk.type_variables.clear();
        item.members.iter().zip(&mut ends).for_each(|(decl, end)| walk.declaration(decl, end));
    }

    let of_defs =
        program.defs.iter().filter(|def| def.header.span.file == file).map(|def| &def.locals);
    let of_theorems = program.statements_of(file).map(|id| &program.theorem(id).locals);
    let inferred: FxHashMap<_, _> = (of_defs.chain(of_theorems).flatten())
        .map(|local| ((Extent::from(local.span), local.name.clone()), &local.ty))
        .collect();
    for local in walk.found.locals.iter_mut().filter(|local| local.ty.is_none()) {
        let ty = inferred.get(&(local.binder, local.name.clone()));
        local.ty = ty.map(|ty| program.show_type(file, ty));
    }
    walk.found
}

struct Walk<'a> {
    source: &'a Source,
    /// Each with the offset where it comes into scope.
    constructors: FxHashMap<&'a Name, usize>,
    type_variables: FxHashMap<Name, Extent>,
    found: Found,
}

fn between(start: u32, end: usize) -> Extent {
    Extent { start: start as usize, end }
}

impl Walk<'_> {
    fn bind(&mut self, names: &[Ident], ty: Option<&Type>, scope: Extent) {
        let written = ty.map(|ty| self.source.slice(ty.span).to_owned());
        self.found.locals.extend(names.iter().map(|name| Local::new(name, scope, written.clone())));
        ty.into_iter().for_each(|ty| self.ty(ty));
    }

    fn groups(&mut self, groups: &[Group], end: usize) {
        for Group { names, ty } in groups {
            self.bind(names, Some(ty), between(ty.span.end, end));
            let bound = self.found.locals.iter_mut().rev().take(names.len());
            bound.for_each(|local| local.is_parameter = true);
        }
    }

    fn note(&mut self, name: &Ident, role: Role) {
        self.found.roles.insert(name.span.start as usize, role);
    }

    fn type_variable(&mut self, name: &Ident) {
        let first = *self.type_variables.entry(name.text.clone()).or_insert(name.span.into());
        self.note(name, Role::TypeVariable(first));
    }

    fn declaration(&mut self, decl: &Decl, end: usize) {
        let params = match &decl.kind {
            DeclKind::Alias(alias) => &alias.params[..],
            DeclKind::Data(data) => &data.params,
            _ => &[],
        };
        params.iter().for_each(|name| self.type_variable(name));
        match &decl.kind {
            DeclKind::Alias(alias) => match &alias.refinement {
                Some((name, condition)) => {
                    self.bind(std::slice::from_ref(name), Some(&alias.base), condition.span.into());
                    self.expr(condition);
                }
                None => self.ty(&alias.base),
            },
            DeclKind::Data(data) => {
                let fields = data.constructors.iter().flat_map(|it| &it.fields).map(|it| &it.ty);
                data.defaults.iter().chain(fields).for_each(|ty| self.ty(ty));
            }
            DeclKind::Def(def) => {
                self.groups(&def.params, end);
                self.ty(&def.result);
                self.clauses(&def.clauses);
                for clause in def.clauses.iter().filter(|it| matches!(it.kind, ClauseKind::Ensures))
                {
                    let span =
                        Span { end: clause.span.start + "ensures".len() as u32, ..clause.span };
                    let result = Ident { text: "result".into(), span };
                    self.bind(&[result], Some(&def.result), clause.span.into());
                }
                self.expr(&def.body);
                def.proof.iter().for_each(|proof| self.proof(proof));
            }
            DeclKind::Theorem(theorem) => {
                self.groups(&theorem.params, end);
                self.clauses(&theorem.clauses);
                match &theorem.support {
                    Support::Axiom => {}
                    Support::Proof(proof) => self.proof(proof),
                    Support::Broken => {
                        self.found.unparsed.push(Extent { start: decl.statement_end(), end });
                    }
                }
            }
            DeclKind::Broken(..) => self.found.unparsed.push(between(decl.name.span.end, end)),
        }
    }

    fn clauses(&mut self, clauses: &[Clause]) {
        clauses.iter().flat_map(|clause| &clause.terms).for_each(|term| self.expr(term));
    }

    fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Named(path, parts) => {
                match path.bare().filter(|name| name.text.starts_with(char::is_lowercase)) {
                    Some(variable) => self.type_variable(variable),
                    None => self.note(&path.name, Role::Type),
                }
                parts.iter().for_each(|part| self.ty(part));
            }
            TypeKind::Brackets(parts) => parts.iter().for_each(|part| self.ty(part)),
            TypeKind::Function(from, to) => [from, to].into_iter().for_each(|part| self.ty(part)),
        }
    }

    fn pattern(&mut self, pattern: &Pattern, scope: Extent) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Whole(_) | PatternKind::Bool(_) => {}
            PatternKind::Named(path, fields) => {
                let is_constructor = |name: &Ident| {
                    self.constructors
                        .get(&name.text)
                        .is_some_and(|&from| from <= name.span.start as usize)
                };
                match path.bare().filter(|name| fields.is_empty() && !is_constructor(name)) {
                    Some(variable) => self.found.locals.push(Local::new(variable, scope, None)),
                    None => self.note(&path.name, Role::Constructor),
                }
                fields.iter().for_each(|field| self.pattern(field, scope));
            }
            PatternKind::Brackets(parts) | PatternKind::List(parts) => {
                parts.iter().for_each(|part| self.pattern(part, scope));
            }
            PatternKind::Cons(head, tail) => {
                [head, tail].into_iter().for_each(|part| self.pattern(part, scope));
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        use ExprKind::*;
        let parts: Vec<&Expr> = match &expr.kind {
            Whole(_) | Decimal(_) | Bool(_) => return,
            Name(path) => {
                return path
                    .module
                    .iter()
                    .chain([&path.name])
                    .for_each(|it| self.note(it, Role::Value));
            }
            Field(value, field) => {
                self.note(field, Role::Field);
                vec![value]
            }
            Is(value, pattern) => {
                self.pattern(pattern, pattern.span.into());
                vec![value]
            }
            Brackets(items) | List(items) => items.iter().collect(),
            Call(function, arguments) => std::iter::once(&**function).chain(arguments).collect(),
            Not(operand) | Negate(operand) => vec![operand],
            Binary(_, left, right) => vec![left, right],
            Compare(first, links) => links.iter().map(|(_, term)| term).chain([&**first]).collect(),
            If(condition, yes, no) => vec![condition, yes, no],
            Lambda(binders, body) => {
                binders
                    .iter()
                    .for_each(|it| self.bind(&it.names, it.ty.as_ref(), body.span.into()));
                vec![body]
            }
            Let(pattern, value, body) => {
                self.pattern(pattern, body.span.into());
                vec![value, body]
            }
            Match(subject, arms) => {
                arms.iter().for_each(|(pattern, arm)| self.pattern(pattern, arm.span.into()));
                arms.iter().map(|(_, arm)| arm).chain([&**subject]).collect()
            }
            Quantified(_, group, body) => {
                self.bind(&group.names, Some(&group.ty), body.span.into());
                vec![body]
            }
            QuantifiedIn(_, name, low, high, body) => {
                self.bind(std::slice::from_ref(name), None, body.span.into());
                vec![low, high, body]
            }
        };
        parts.into_iter().for_each(|part| self.expr(part));
    }

    fn proof(&mut self, proof: &Proof) {
        match proof {
            Proof::Block(block) => self.block(block, proof_end(proof) as usize),
            Proof::By(_, hints) => {
                for hint in hints {
                    let cited = hint.name.name.span.start as usize;
                    self.found.roles.insert(cited, Role::Hint);
                    for argument in &hint.args {
                        let label = argument.name.as_ref().map(|name| name.span.start as usize);
                        self.found.roles.extend(label.map(|at| (at, Role::ArgumentOf(cited))));
                        argument.value.iter().for_each(|value| self.expr(value));
                    }
                }
            }
        }
    }

    fn block(&mut self, block: &Block, end: usize) {
        block.steps.iter().for_each(|step| self.step(step, end));
        block.closing.iter().for_each(|proof| self.proof(proof));
        let ends = block.cases.iter().skip(1).map(|next| next.span.start as usize).chain([end]);
        for (case, end) in block.cases.iter().zip(ends) {
            for (subject, pattern) in &case.guards {
                self.expr(subject);
                pattern.iter().for_each(|it| self.pattern(it, between(it.span.end, end)));
            }
            self.block(&case.arm, end);
        }
    }

    fn step(&mut self, step: &Step, end: usize) {
        match step {
            Step::Have { name, params, claim, proof } => {
                self.groups(params, proof_end(proof) as usize);
                self.expr(claim);
                self.proof(proof);
                self.found.locals.extend(name.as_ref().map(|name| {
                    let stated =
                        self.source.text.get(name.span.end as usize..claim.span.end as usize);
                    let scope = between(proof_end(proof), end);
                    Local { is_fact: true, ..Local::new(name, scope, stated.map(str::to_owned)) }
                }));
            }
            Step::Let(pattern, value) => {
                self.expr(value);
                self.pattern(pattern, between(value.span.end, end));
            }
            Step::Calc(first, links) => {
                self.expr(first);
                for link in links {
                    self.expr(&link.term);
                    self.proof(&link.proof);
                }
            }
        }
    }
}

pub(super) fn proof_end(proof: &Proof) -> u32 {
    match proof {
        Proof::By(span, _) => span.end,
        Proof::Block(block) => block.end.end,
    }
}
