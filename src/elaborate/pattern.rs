//! Patterns: their names and their types.

use super::checker::{Checker, count};
use super::names::{Callee, Meaning, Space};
use super::solver::{Shape, Ty};
use super::suggest::Role;
use super::tree::{CONS, LIST, NIL, Pattern};
use crate::diagnostic::{Code, Problem};
use crate::syntax::Span;
use crate::syntax::ast::{self, Ident, Path, PatternKind};

/// Where a pattern stands, which decides whether a capitalised name can be a new variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// After `let`, where `H` is a natural name for a value.
    Let,
    /// An arm or a guard, where a misspelt constructor must not match everything.
    Test,
}

impl Checker<'_> {
    /// Checks a pattern against a value of type `ty`, and brings its variables into scope for
    /// the text that `binds` gives. Without that it may have none.
    pub(super) fn pattern(
        &mut self,
        written: &ast::Pattern,
        ty: Ty,
        binds: Option<(Position, Span)>,
    ) -> Pattern {
        let (position, scope) = binds.unzip();
        let (position, first) = (position.unwrap_or(Position::Test), self.locals.len());
        let mut reader = Reader { checker: self, position, bound: Vec::new() };
        let pattern = reader.pattern(written, ty);
        let bound = reader.bound;
        self.locals[first..].iter_mut().for_each(|local| local.scope = scope);
        if let (Some(name), None) = (bound.first(), scope) {
            let message = format!("an `is` within an expression cannot bind `{}`", name.text);
            let note =
                "write `_` here; only a `match`, or an `is` that is a whole guard, names the parts";
            self.report(Problem::new(Code::Name, name.span, message).note(note));
        }
        self.distinct(bound);
        pattern
    }
}

struct Reader<'c, 'a, 'p> {
    checker: &'c mut Checker<'a>,
    position: Position,
    bound: Vec<&'p Ident>,
}

impl<'p> Reader<'_, '_, 'p> {
    fn pattern(&mut self, written: &'p ast::Pattern, ty: Ty) -> Pattern {
        let span = written.span;
        match &written.kind {
            PatternKind::Wildcard => Pattern::Wildcard,
            PatternKind::Whole(number) => {
                let either = self.checker.solver.number();
                self.checker.solver.widen(either, ty, span);
                Pattern::Number(number.clone())
            }
            PatternKind::Bool(truth) => {
                self.checker.solver.equate(Ty::BOOL, ty, span);
                Pattern::Bool(*truth)
            }
            PatternKind::Brackets(items) if items.len() == 1 => self.pattern(&items[0], ty),
            PatternKind::Brackets(items) => {
                let types = self.parts(Shape::Tuple, items.len(), ty, span);
                Pattern::Tuple(self.each(items, &types))
            }
            PatternKind::List(items) => {
                let item = self.parts(Shape::Data(LIST), 1, ty, span)[0];
                let items = self.each(items, &vec![item; items.len()]);
                let cons = |tail, head| Pattern::Construct(LIST, CONS, vec![head, tail]);
                items.into_iter().rfold(Pattern::Construct(LIST, NIL, Vec::new()), cons)
            }
            PatternKind::Cons(head, tail) => {
                let item = self.parts(Shape::Data(LIST), 1, ty, span)[0];
                let list = self.checker.solver.compound(Shape::Data(LIST), [item]);
                Pattern::Construct(
                    LIST,
                    CONS,
                    vec![self.pattern(head, item), self.pattern(tail, list)],
                )
            }
            PatternKind::Named(path, fields) if fields.is_empty() && self.is_variable(path) => {
                self.bound.push(&path.name);
                Pattern::Bind(self.checker.bind(&path.name, ty))
            }
            PatternKind::Named(path, fields) => {
                self.constructor(path, fields, ty, span).unwrap_or_else(|| {
                    self.each(fields, &vec![Ty::FAULTY; fields.len()]);
                    Pattern::Wildcard
                })
            }
        }
    }

    fn each(&mut self, written: &'p [ast::Pattern], types: &[Ty]) -> Vec<Pattern> {
        written.iter().zip(types).map(|(pattern, &ty)| self.pattern(pattern, ty)).collect()
    }

    /// The parts of `ty`, which must have this shape.
    fn parts(&mut self, shape: Shape, count: usize, ty: Ty, span: Span) -> Vec<Ty> {
        let solver = &mut self.checker.solver;
        let parts: Vec<_> = (0..count).map(|_| solver.open()).collect();
        let whole = solver.compound(shape, parts.iter().copied());
        solver.equate(whole, ty, span);
        parts
    }

    fn is_variable(&self, path: &Path) -> bool {
        let Some(name) = path.bare() else { return false };
        if name.text.starts_with(char::is_lowercase) {
            return true;
        }
        let Checker { scopes, program, place, .. } = &self.checker;
        match scopes.find(program, place.file, Space::Values, path) {
            Ok(Meaning::Callee(Callee::Constructor(..)) | Meaning::Broken) => false,
            Err(rivals) if !rivals.is_empty() => false,
            _ => self.position == Position::Let || !name.text.starts_with(char::is_uppercase),
        }
    }

    fn constructor(
        &mut self,
        path: &Path,
        fields: &'p [ast::Pattern],
        ty: Ty,
        span: Span,
    ) -> Option<Pattern> {
        let name = &path.name.text;
        let Meaning::Callee(callee @ Callee::Constructor(data, index)) =
            self.checker.global(path, Role::Constructor)?
        else {
            let message = format!("`{name}` is not a constructor, so it cannot stand in a pattern");
            self.checker.error(Code::Name, path.span(), message);
            return None;
        };
        let (params, result) = self.checker.signature(callee, span);
        if params.len() != fields.len() {
            let wanted = count(params.len(), "field");
            let message = format!("`{name}` has {wanted}, but this pattern gives {}", fields.len());
            self.checker.error(Code::Type, span, message);
            return None;
        }
        self.checker.solver.equate(result, ty, span);
        Some(Pattern::Construct(data, index, self.each(fields, &params)))
    }
}
