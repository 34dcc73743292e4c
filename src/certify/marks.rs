//! Files a theorem in the library as its `@` marks say.

use super::theory::module;
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::Mark;
use excert_kernel::Term;
use excert_prover::{Law, Lemma, Library, Logic, Operator, Role, Schema};
use std::rc::Rc;

const ROLES: [(&str, Role, &str); 5] = [
    ("congruence", Role::Congruence, "F(f) = F(g)"),
    ("monotone", Role::Monotone, "F(f) <= F(g)"),
    ("additive", Role::Additive, "F(x => f(x) + g(x)) = ..."),
    ("scaling", Role::Scaling, "F(x => c * f(x)) = ..."),
    ("telescoping", Role::Telescoping, "F(i => f(i + 1) - f(i)) = ..."),
];

/// `patterns` are the mark's own, over the lemma's variables.
pub(crate) fn file(
    logic: &Logic,
    library: &mut Library,
    lemma: &Rc<Lemma>,
    mark: &Mark,
    patterns: Vec<Term>,
) -> Result<(), Problem> {
    let module = module(mark.span.file);
    let refuse = |code: Code, message: String| Problem::new(code, mark.span, message);
    match (&*mark.name, ROLES.iter().find(|role| role.0 == &*mark.name)) {
        ("auto" | "bound" | "thorough", _) => {
            let Some(law) = Schema::law(logic, lemma, patterns, &*mark.name == "bound") else {
                let message = format!(
                    "`@{}` needs calls to look for, which together mention every parameter",
                    mark.name
                );
                return Err(refuse(Code::Type, message)
                    .note(format!("name them in brackets, as in `@{}(f(x), g(y))`", mark.name)));
            };
            library.add_law(logic, module, Schema { thorough: &*mark.name == "thorough", ..law });
        }
        ("law", _) => {
            // The search never asks for a name that is not one of its laws.
            if let Some(law) = lemma.name.as_deref().and_then(Law::named) {
                library.add_by_name(logic, module, law, lemma.clone());
            }
        }
        (name, Some(&(_, role, shape))) => {
            let message = format!(
                "a theorem marked `@{name}` shows `{shape}`, where each other argument of `F` is a parameter"
            );
            let (op, operator) =
                Operator::new(logic, lemma, role).ok_or_else(|| refuse(Code::Type, message))?;
            library.add_operator(module, op, role, operator);
        }
        (name, None) => {
            let known = ROLES.map(|role| format!("`@{}`", role.0)).join(", ");
            return Err(refuse(Code::Name, format!("there is no mark `@{name}`")).note(format!(
                "the marks are `@auto`, `@bound`, `@thorough`, {known} and `@law`"
            )));
        }
    }
    Ok(())
}
