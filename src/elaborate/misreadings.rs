//! Warnings about text that is well formed, but means something other than it seems to.

use super::checker::Checker;
use super::solver::{Origin, Shape, Ty};
use super::suggest::{Role, is_shipped_name};
use crate::diagnostic::{Code, Problem};
use crate::syntax::Span;
use crate::syntax::ast::Path;

impl Checker<'_> {
    /// Warns where a function that reads as one on `Real` is one on `Int`, and that can show: nothing
    /// gives it an argument, or it is compared.
    pub(super) fn warn_of_narrow_functions(&mut self) {
        let solver = &mut self.solver;
        let mut parameters = |&(ty, span): &(Ty, Span), is_parameter: bool| {
            let function =
                if is_parameter { solver.compound(Shape::Function, [ty, Ty::BOOL]) } else { ty };
            let mut parts = solver.parameter_parts(function);
            parts.retain(|&part| solver.is_any_number(part));
            (!parts.is_empty()).then_some((parts, span))
        };
        let untyped: Vec<_> = self.untyped.iter().filter_map(|one| parameters(one, true)).collect();
        let compared: Vec<_> =
            self.compared.iter().filter_map(|one| parameters(one, false)).collect();
        if untyped.is_empty() && compared.is_empty() {
            return;
        }
        let origin = self.solver.origins();
        let with = |wanted: Origin, all: Vec<(Vec<Ty>, Span)>| -> Vec<Span> {
            let found =
                all.into_iter().filter(|(parts, _)| parts.iter().any(|&ty| origin(ty) == wanted));
            found.map(|(_, span)| span).collect()
        };
        for span in with(Origin::Default, untyped) {
            let name = self.program.text(span);
            let message =
                format!("`{name}` ranges only over whole numbers, though it is used as a `Real`");
            let note = format!(
                "a number is an `Int` unless a `Real` reaches it; write the type that you mean, as in `({name}: Real) => ...`"
            );
            self.problems.push(Problem::new(Code::Misleading, span, message).note(note));
        }
        let mut spans = with(Origin::GivenInt, compared);
        spans.dedup();
        for span in spans {
            let message = "the functions here take an `Int`, so they are equal if they agree at whole numbers";
            let note = "they are given an `Int` elsewhere; write the type that you mean, as in `(x: Real) => ...` or `(h: Real -> Real) => ...`";
            self.problems.push(Problem::new(Code::Misleading, span, message).note(note));
        }
    }

    /// Warns where the qualifier of a shipped module leads to a user's file that has its stem.
    pub(super) fn warn_of_captured_qualifier(&mut self, path: &Path, role: Role) {
        let Some(qualifier) = path.module.as_ref().map(|module| &*module.text) else { return };
        let (program, scope, name) = (self.program, self.place.file, &path.name.text);
        let mut homes = self.scopes.visible(program, scope, role.space(), name);
        homes.retain(|entry| program.module_at(entry.span.file).answers_to(qualifier));
        let homes = || homes.iter().map(|entry| entry.span.file);
        let Some(own) = homes().rfind(|&home| !program.module_at(home).shipped) else { return };
        let hidden = homes().find(|&home| program.module_at(home).shipped);
        if hidden.is_none() && !is_shipped_name(qualifier, role.space(), name) {
            return;
        }
        let file = &program.source(own).name;
        let message = format!("`{qualifier}.{name}` is the one from `{file}`, not the shipped one");
        let mut note = format!("write `{}.{name}` to say so", program.quoted_qualifier(scope, own));
        if let Some(hidden) = hidden {
            note += &format!(
                ", or `{}.{name}` for the shipped one",
                program.quoted_qualifier(scope, hidden)
            );
        }
        self.problems.push(Problem::new(Code::Shadow, path.span(), message).note(note));
    }
}
