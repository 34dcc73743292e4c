//! A hash of what one declaration says, which stays the same wherever the declaration moves.
//!
//! The text alone would not do, since the same words can come to mean another definition or type. So the
//! typed tree goes in too, with the full name of all that it mentions.

use crate::certify::Visitor;
use crate::elaborate::tree::{
    DataId, DefId, Expr, ExprKind, Header, HintKind, Item, Local, Pattern, Program, TheoremId, Type,
};
use crate::syntax::Span;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

pub(super) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Gathers bytes, since hashing them at once is much quicker than hashing each part.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// Most numbers here are small, and take one byte.
    fn write_usize(&mut self, number: usize) {
        match u8::try_from(number) {
            Ok(small) if small < u8::MAX => self.0.push(small),
            _ => self.0.extend([u8::MAX].into_iter().chain(number.to_le_bytes())),
        }
    }

    fn finish(&self) -> u64 {
        hash_of(&self.0)
    }
}

/// One declaration of an item. A `loop def` is two, which share a header.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Member {
    Data(DataId),
    Def(DefId),
    Theorem(TheoremId),
}

impl Member {
    pub fn all_of(item: &Item) -> Vec<Self> {
        match item {
            Item::Data(id) => vec![Self::Data(*id)],
            Item::Defs(group) => group.iter().copied().map(Self::Def).collect(),
            Item::Theorems(group) => group.iter().copied().map(Self::Theorem).collect(),
        }
    }
}

pub(super) struct Digest<'p> {
    program: &'p Program,
    bytes: Bytes,
    /// Each declaration that was mentioned, once.
    pub mentions: Vec<Member>,
}

impl<'p> Digest<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, bytes: Bytes::default(), mentions: Vec::new() }
    }

    pub fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.bytes);
    }

    /// Of all that has been added so far.
    pub fn hash(&self) -> u64 {
        self.bytes.finish()
    }

    pub fn add_text(&mut self, span: Span) {
        self.add((&self.program.source(span.file).name, self.program.text(span)));
    }

    fn mention(&mut self, member: Member, header: &Header) {
        let known = self.mentions.iter().position(|&it| it == member);
        self.add(known);
        if known.is_none() {
            self.add((&self.program.source(header.keyword.file).name, &header.name));
            self.mentions.push(member);
        }
    }

    fn add_data(&mut self, data: DataId) {
        self.mention(Member::Data(data), &self.program.datas[data.0].header);
    }

    pub fn add_type(&mut self, ty: &Type) {
        self.add(discriminant(ty));
        let parts: &[Type] = match ty {
            Type::Bool | Type::Int | Type::Real => return,
            Type::Var(name) => return self.add(name),
            Type::Data(data, parts) => {
                self.add_data(*data);
                parts
            }
            Type::Tuple(parts) => parts,
            Type::Function(parts, result) => {
                self.add_type(result);
                parts
            }
        };
        self.add(parts.len());
        parts.iter().for_each(|part| self.add_type(part));
    }

    pub fn add_locals<'l>(&mut self, locals: impl IntoIterator<Item = &'l Local>) {
        locals.into_iter().for_each(|local| self.add_type(&local.ty));
    }

    fn add_pattern(&mut self, pattern: &Pattern) {
        self.add(discriminant(pattern));
        match pattern {
            Pattern::Wildcard => {}
            Pattern::Bind(local) => self.add(local.0),
            Pattern::Number(number) => self.add(number),
            Pattern::Bool(truth) => self.add(truth),
            Pattern::Construct(_, made, parts) => {
                self.add(made);
                parts.iter().for_each(|part| self.add_pattern(part));
            }
            Pattern::Tuple(parts) => parts.iter().for_each(|part| self.add_pattern(part)),
        }
    }
}

impl Visitor for Digest<'_> {
    fn add_expr(&mut self, expr: &Expr) {
        self.add(discriminant(&expr.kind));
        self.add_type(&expr.ty);
        match &expr.kind {
            ExprKind::Number(number) => self.add(number),
            ExprKind::Bool(truth) => self.add(truth),
            ExprKind::Local(local) | ExprKind::Forall(local, _) | ExprKind::ForallIn(local, ..) => {
                self.add(local.0)
            }
            ExprKind::Call(def, _) => {
                self.mention(Member::Def(*def), &self.program.defs[def.0].header)
            }
            ExprKind::Construct(_, made, _) => self.add(made),
            ExprKind::Lambda(locals, _) => locals.iter().for_each(|local| self.add(local.0)),
            ExprKind::Unary(op, _) => self.add(op),
            ExprKind::Binary(op, ..) => self.add(op),
            ExprKind::Let(pattern, ..) | ExprKind::Is(_, pattern) => self.add_pattern(pattern),
            ExprKind::Match(_, arms) => arms.iter().for_each(|arm| self.add_pattern(&arm.0)),
            ExprKind::List(_) | ExprKind::Tuple(_) | ExprKind::Apply(..) | ExprKind::If(..) => {}
        }
        let children = expr.children();
        self.add(children.len());
        self.add_each(children);
    }

    fn add_hint(&mut self, hint: &HintKind) {
        self.add(discriminant(hint));
        match hint {
            HintKind::Def(def, _) => {
                self.mention(Member::Def(*def), &self.program.defs[def.0].header)
            }
            HintKind::Theorem(id, _) => {
                self.mention(Member::Theorem(*id), &self.program.statement(*id).header)
            }
            _ => {}
        }
    }
}
