//! Fields: `l.tail`, `p.1`, and `e.Add.left` where several constructors have a `left`.
//!
//! Which field is meant depends on the type of the value. Where that is not yet known, the choice
//! waits until the rest of the declaration has been read.

use super::checker::{Checker, count};
use super::infer::{Draft, Form};
use super::names::{Callee, Meaning, Space};
use super::solver::{Shape, Ty};
use super::suggest::{did_you_mean, nearest};
use super::tree::{Constructor, DataId, UnaryOp};
use crate::diagnostic::{Code, Problem};
use crate::syntax::ast::{self, ExprKind, Ident, Path};

/// One use of a field.
pub(super) struct Selection {
    value: Ty,
    constructor: Option<Ident>,
    field: Ident,
    result: Ty,
    is_settled: bool,
    pub op: UnaryOp,
}

/// The index that a number after a dot stands for, among so many fields.
fn position(written: &str, fields: usize) -> Option<usize> {
    written.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < fields)
}

impl Constructor {
    /// The index of the field with this name or number.
    pub(super) fn field(&self, written: &str) -> Option<usize> {
        let named = self.fields.iter().position(|(name, _)| **name == *written);
        named.or_else(|| position(written, self.fields.len()))
    }
}

impl Checker<'_> {
    /// Whether `a.b` is a field of the value `a`. A name `b` of a module `a` comes first.
    pub(super) fn selects_field(&self, path: &Path) -> bool {
        let Some(value) = &path.module else { return false };
        let (program, file) = (self.program, self.place.file);
        let finds = |path: &Path| !matches!(self.scopes.find(program, file, Space::Values, path), Err(none) if none.is_empty());
        let is_constant = || {
            !program.has_module(file, &value.text)
                && finds(&Path { module: None, name: value.clone() })
        };
        !finds(path) && (self.variables.get(&value.text).is_some() || is_constant())
    }

    /// A value with one or more fields taken in turn.
    pub(super) fn fields(&mut self, mut expr: &ast::Expr) -> Draft {
        let mut words = Vec::new();
        while let ExprKind::Field(value, word) = &expr.kind {
            words.push(word);
            expr = value;
        }
        let mut draft = match &expr.kind {
            ExprKind::Name(path @ Path { module: Some(value), name })
                if self.selects_field(path) =>
            {
                words.push(name);
                let (form, ty) = self.name(&Path { module: None, name: value.clone() });
                Draft { form, ty, wanted: ty, span: value.span }
            }
            _ => self.infer(expr),
        };
        while let Some(word) = words.pop() {
            let (constructor, field) = match words.pop_if(|next| self.has_field(word, next)) {
                Some(next) => (Some(word.clone()), next.clone()),
                None => (None, word.clone()),
            };
            let (index, ty, span) =
                (self.selections.len(), self.solver.open(), draft.span.to(field.span));
            let (value, op) = (draft.ty, UnaryOp::Field(0, 0));
            self.selections.push(Selection {
                value,
                constructor,
                field,
                result: ty,
                is_settled: false,
                op,
            });
            self.settle(index);
            draft = Draft { form: Form::Field(index, draft.into()), ty, wanted: ty, span };
        }
        draft
    }

    /// Whether a word names a constructor that has this field.
    fn has_field(&self, word: &Ident, field: &Ident) -> bool {
        let entries = self.scopes.visible(self.program, self.place.file, Space::Values, &word.text);
        entries.iter().any(|entry| {
            matches!(entry.meaning, Meaning::Callee(Callee::Constructor(data, index))
                if self.program.datas[data.0].constructors[index].field(&field.text).is_some())
        })
    }

    /// Chooses the fields that had to wait. Each choice may tell the type that another needs.
    pub(super) fn settle_selections(&mut self) {
        let mut waiting: Vec<_> = (0..self.selections.len()).collect();
        loop {
            let before = waiting.len();
            waiting.retain(|&index| !self.settle(index));
            if waiting.len() == before || !self.solver.spend(before, self.span) {
                break;
            }
        }
        if let Some(&index) =
            waiting.first().filter(|_| !self.failed && self.solver.failures.is_empty())
        {
            let Ident { text, span } = &self.selections[index].field;
            let message = format!("nothing tells the type of the value before `.{text}`");
            let note = "write it on the lambda's parameter, as in `(p: (Int, Real)) => p.1`";
            self.report(Problem::new(Code::Type, *span, message).note(note));
        }
    }

    /// Chooses a field if its value's type is known, and says whether that has been done.
    fn settle(&mut self, index: usize) -> bool {
        let Selection { value, result, is_settled, ref field, .. } = self.selections[index];
        if is_settled || self.solver.is_open(value) {
            return is_settled;
        }
        let span = field.span;
        let ty = match self.choose(index) {
            Ok((op, ty)) => {
                self.selections[index].op = op;
                ty
            }
            Err(problem) => {
                self.failed = true;
                self.problems.extend((!self.solver.is_faulty(value)).then_some(problem));
                Ty::FAULTY
            }
        };
        self.selections[index].is_settled = true;
        self.solver.equate(ty, result, span);
        true
    }

    fn choose(&mut self, index: usize) -> Result<(UnaryOp, Ty), Problem> {
        let selection = &self.selections[index];
        let mut shape = self.solver.shape(selection.value);
        if let (Some((Shape::Program, parts)), Some(runs)) = (&shape, self.runs) {
            // The field says which kind of program this must be.
            let is_run = parts[0] == Ty::REAL
                || self.data_field(runs.dist, selection).is_err() && parts[0] != Ty::INT;
            let (data, value) = (Shape::Data(if is_run { runs.run } else { runs.dist }), parts[1]);
            let program = self.solver.compound(data, [value]);
            self.solver.equate(selection.value, program, selection.field.span);
            shape = Some((data, [value].into()));
        }
        match shape {
            Some((Shape::Tuple, parts)) => {
                let found = position(&selection.field.text, parts.len());
                let at = found.filter(|_| selection.constructor.is_none()).ok_or_else(|| {
                    let note =
                        format!("it has {}, numbered from 1", count(parts.len(), "component"));
                    self.no_field(selection).note(note)
                })?;
                Ok((UnaryOp::Field(0, at as u32), parts[at]))
            }
            Some((Shape::Data(id), arguments)) => {
                let (constructor, field) = self.data_field(id, selection)?;
                let data = &self.program.datas[id.0];
                let mut chosen =
                    data.params.iter().cloned().zip(arguments.iter().copied()).collect();
                let ty = self
                    .solver
                    .instance(&data.constructors[constructor].fields[field].1, &mut chosen);
                Ok((UnaryOp::Field(constructor as u32, field as u32), ty))
            }
            _ => Err(self.no_field(selection)),
        }
    }

    /// The indices of the one constructor that has the field, and of the field.
    fn data_field(&self, id: DataId, selection: &Selection) -> Result<(usize, usize), Problem> {
        let (all, Ident { text, span }) =
            (&self.program.datas[id.0].constructors, &selection.field);
        let named = |own: &Constructor| {
            selection.constructor.as_ref().is_none_or(|name| name.text == own.name)
        };
        let mut owners = (0..all.len())
            .filter(|&at| named(&all[at]))
            .filter_map(|at| Some((at, all[at].field(text)?)));
        match (owners.next(), owners.next()) {
            (Some(only), None) => Ok(only),
            (Some((first, _)), Some((second, _))) => {
                let [first, second] = [first, second].map(|at| &all[at].name);
                let message = format!("both `{first}` and `{second}` have a field `{text}`");
                Err(Problem::new(Code::Type, *span, message)
                    .note(format!("say which: `.{first}.{text}` or `.{second}.{text}`")))
            }
            (None, _) => {
                let names = all.iter().flat_map(|own| &own.fields).map(|(name, _)| &**name);
                Err(did_you_mean(self.no_field(selection), *span, nearest(text, names)))
            }
        }
    }

    fn no_field(&self, Selection { value, constructor, field, .. }: &Selection) -> Problem {
        let owner = constructor.as_ref().map(|name| format!("{}.", name.text)).unwrap_or_default();
        let message = format!("{} has no field `{owner}{}`", self.describe(*value), field.text);
        Problem::new(Code::Type, field.span, message)
    }
}
