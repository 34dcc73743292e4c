//! Proofs: the scopes of their steps, and what their hints cite.

use super::checker::{Checker, count};
use super::infer::{Draft, comparison};
use super::names::{Callee, Meaning, Space};
use super::pattern::Position;
use super::solver::Ty;
use super::suggest::{self, Role};
use super::tree::{
    Block, Case, Closing, Expr, Guard, Have, Hint, HintKind, Link, Name, Proof, Step, TheoremId,
    Type,
};
use crate::diagnostic::{Code, Problem};
use crate::syntax::{Span, ast};

/// A part of the typed tree, to be written once the types of the whole proof are solved.
pub(super) type Later<T> = Box<dyn FnOnce(&mut Checker) -> T>;

fn each<T>(parts: Vec<Later<T>>, checker: &mut Checker) -> Vec<T> {
    parts.into_iter().map(|part| part(checker)).collect()
}

/// Makes a hint from its arguments.
type Cite = Box<dyn FnOnce(&Checker, Vec<Option<Expr>>) -> HintKind>;

impl Checker<'_> {
    pub(super) fn proof(&mut self, written: &ast::Proof) -> Later<Proof> {
        match written {
            &ast::Proof::By(span, ref hints) => {
                let hints = hints.iter().filter_map(|hint| self.hint(hint)).collect();
                Box::new(move |c| Proof::By(span, each(hints, c)))
            }
            ast::Proof::Block(block) => {
                let block = self.scoped(|c| c.block(block, block.end.end));
                Box::new(|c| Proof::Block(block(c).into()))
            }
        }
    }

    /// Its text reaches up to the offset `until`.
    fn block(&mut self, written: &ast::Block, until: u32) -> Later<Block> {
        let end = written.end;
        let steps = written.steps.iter().map(|step| self.step(step, until)).collect();
        let proof = written.closing.as_ref().map(|proof| self.proof(proof));
        let ends = written.cases.iter().skip(1).map(|next| next.span.start).chain([until]);
        let cases = written.cases.iter().zip(ends);
        let cases: Vec<_> = cases.map(|(case, end)| self.scoped(|c| c.case(case, end))).collect();
        Box::new(move |c| {
            let steps = each(steps, c);
            let closing = match proof {
                Some(proof) => Closing::Proof(proof(c)),
                None if cases.is_empty() => Closing::Implicit,
                None => Closing::Cases(each(cases, c)),
            };
            Block { end, steps, closing }
        })
    }

    fn case(&mut self, written: &ast::Case, until: u32) -> Later<Case> {
        let guard = |(expr, pattern): &(ast::Expr, Option<ast::Pattern>)| -> Later<Guard> {
            let Some(pattern) = pattern else {
                let condition = self.condition(expr);
                return Box::new(|c| Guard::Holds(c.finish(condition)));
            };
            let subject = self.infer(expr);
            let scope = Span { end: until, ..written.span };
            let pattern = self.pattern(pattern, subject.ty, Some((Position::Test, scope)));
            Box::new(|c| Guard::Is(c.finish(subject), pattern))
        };
        let guards = written.guards.iter().map(guard).collect();
        let (span, arm) = (written.span, self.block(&written.arm, until));
        Box::new(move |c| Case { span, guards: each(guards, c), arm: arm(c) })
    }

    /// A guard with no `is`, which may have been meant as a pattern.
    fn condition(&mut self, guard: &ast::Expr) -> Draft {
        let advice = "to match a pattern and bind its names, write `case l is x :: xs:`";
        if is_list(guard) {
            let message = "a guard is a condition, and this is a list";
            self.report(Problem::new(Code::Type, guard.span, message).note(advice));
            return self.infer(guard);
        }
        let known = self.problems.len();
        let condition = self.check(guard, Ty::BOOL);
        if let Some(first) = self.problems.get_mut(known)
            && first.code == Code::Name
            && looks_like_pattern(guard)
        {
            first.notes.push(advice.to_owned());
        }
        condition
    }

    fn step(&mut self, written: &ast::Step, until: u32) -> Later<Step> {
        match written {
            ast::Step::Have { name, params, claim, proof } => {
                let ((params, requires), claim, proof) =
                    self.scoped(|c| (c.params(params), c.check(claim, Ty::BOOL), c.proof(proof)));
                let name = name.as_ref().map(|name| {
                    let id = self.local(name.text.clone(), Type::Bool, name.span);
                    self.facts.push(name.text.clone(), (id, params.clone()));
                    id
                });
                Box::new(move |c| {
                    let (claim, proof) = (c.finish(claim), proof(c));
                    Step::Have(Have { name, params, requires, claim, proof }.into())
                })
            }
            ast::Step::Let(pattern, value) => {
                let value = self.infer(value);
                let scope = Span { start: value.span.end, end: until, ..value.span };
                let pattern = self.pattern(pattern, value.ty, Some((Position::Let, scope)));
                Box::new(|c| Step::Let(pattern, c.finish(value)))
            }
            ast::Step::Calc(first, links) => {
                let ty = self.compared_type(first.span);
                let first = self.check(first, ty);
                let links = links.iter().map(|link| self.link(link, ty)).collect();
                Box::new(|c| Step::Calc(c.finish(first), each(links, c)))
            }
        }
    }

    fn link(&mut self, written: &ast::Link, ty: Ty) -> Later<Link> {
        let (relation, relation_span) = (comparison(written.relation), written.relation_span);
        let (term, proof) = (self.check(&written.term, ty), self.proof(&written.proof));
        Box::new(move |c| Link { relation, relation_span, term: c.finish(term), proof: proof(c) })
    }

    fn hint(&mut self, written: &ast::Hint) -> Option<Later<Hint>> {
        let Some((cite, params)) = self.cited(&written.name) else {
            for value in written.args.iter().filter_map(|arg| arg.value.as_ref()) {
                self.check(value, Ty::FAULTY);
            }
            return None;
        };
        // A hint is no part of a claim, so a lambda in it cannot mislead, whatever type it gets.
        let untyped = self.untyped.len();
        let (span, args) = (written.span, self.arguments(written, &params));
        self.untyped.truncate(untyped);
        Some(Box::new(move |c| {
            let args = args.into_iter().map(|arg| arg.map(|draft| c.finish(draft))).collect();
            Hint { span, kind: cite(c, args) }
        }))
    }

    /// What a hint's name cites, and its parameters at a fresh instance.
    fn cited(&mut self, path: &ast::Path) -> Option<(Cite, Vec<(Name, Ty)>)> {
        let bare = path.bare().map_or("", |name| &name.text);
        let (cite, params, rigid): (Cite, _, _) = match (bare, self.facts.get(bare)) {
            ("algebra", _) => (Box::new(|_, _| HintKind::Algebra), Vec::new(), true),
            ("auto", _) => (Box::new(|_, _| HintKind::Auto), Vec::new(), true),
            ("todo", _) => (Box::new(|_, _| HintKind::Todo), Vec::new(), true),
            (_, Some(&(id, ref params))) => {
                let params = params.iter().map(|param| &self.locals[param.0]);
                let params = params.map(|local| (local.name.clone(), local.ty.clone())).collect();
                (Box::new(move |_, args| HintKind::Have(id, args)), params, true)
            }
            _ => match self.citable(path)? {
                Meaning::Theorem(id) => {
                    let (params, rigid) = self.theorem_params(id);
                    (Box::new(move |_, args| HintKind::Theorem(id, args)), params, rigid)
                }
                Meaning::Completeness => {
                    let set = Type::Function([Type::Real].into(), Type::Bool.into());
                    let params = [("set", set), ("member", Type::Real), ("bound", Type::Real)];
                    (
                        Box::new(|_, args| HintKind::Completeness(args)),
                        params.map(|(name, ty)| (name.into(), ty)).into(),
                        true,
                    )
                }
                Meaning::Callee(callee @ Callee::Def(id)) => {
                    let callee = self.overloaded(callee);
                    let (types, _) = self.signature(callee, path.span());
                    let params = self.param_names(callee).into_iter().zip(types).collect();
                    let cite = move |c: &Checker, args| match c.chosen(callee) {
                        Callee::Def(twin) => HintKind::Def(twin, args),
                        _ => HintKind::Def(id, args),
                    };
                    return Some((Box::new(cite), params));
                }
                other => {
                    let note = match other {
                        Meaning::Callee(Callee::Log2) => "cite one of its laws, from `import logs`",
                        _ => "every step knows about it already, so `algebra` will do",
                    };
                    self.not_citable(path, note);
                    return None;
                }
            },
        };
        let types = self.instantiate(params.iter().map(|(_, ty)| ty), rigid, path.span());
        Some((cite, params.into_iter().map(|(name, _)| name).zip(types).collect()))
    }

    /// A cited theorem's parameters, and whether their types are fixed.
    fn theorem_params(&self, id: TheoremId) -> (Vec<(Name, Type)>, bool) {
        if let Ok(place) = self.group.binary_search_by_key(&id, |member| member.0) {
            return (self.group[place].1.params.clone(), true);
        }
        let theorem = self.program.statement(id);
        let params = theorem.params.iter().map(|param| &theorem.locals[param.0]);
        (params.map(|local| (local.name.clone(), local.ty.clone())).collect(), false)
    }

    /// A variable hides nothing in a hint, since it could not be cited itself.
    fn citable(&mut self, path: &ast::Path) -> Option<Meaning> {
        let is_variable = path.bare().is_some_and(|name| self.variables.get(&name.text).is_some());
        if is_variable
            && self.scopes.find(self.program, self.place.file, Space::Values, path).is_err()
        {
            self.not_citable(path, "every step knows what a `let` name stands for, without a hint");
            return None;
        }
        self.global(path, Role::Hint)
    }

    fn not_citable(&mut self, path: &ast::Path, note: &str) {
        let message = format!("`{}` is not a theorem, a definition or a `have`", path.name.text);
        self.report(Problem::new(Code::Name, path.span(), message).note(note));
    }

    /// One entry for each parameter.
    fn arguments(&mut self, hint: &ast::Hint, params: &[(Name, Ty)]) -> Vec<Option<Draft>> {
        let cited = &hint.name.name.text;
        let names = || params.iter().map(|(name, _)| &**name);
        let listed = |problem: Problem| match params {
            [] => problem,
            _ => problem
                .note(format!("its parameters are `{}`", names().collect::<Vec<_>>().join(", "))),
        };
        let mut args: Vec<_> = params.iter().map(|_| None).collect();
        let mut positions = 0..params.len();
        for arg in &hint.args {
            let index = match &arg.name {
                Some(name) => names().position(|param| param == &*name.text),
                None => positions.next(),
            };
            match (index, &arg.name, &arg.value) {
                (Some(_), _, None) => {}
                (Some(index), _, Some(_)) if args[index].is_some() => {
                    let message = format!("`{}` is given twice", params[index].0);
                    self.error(Code::Name, arg.span, message);
                }
                (Some(index), _, Some(value)) => {
                    args[index] = Some(self.check(value, params[index].1))
                }
                (None, Some(name), _) => {
                    let message = format!("`{cited}` has no parameter `{}`", name.text);
                    let problem = listed(Problem::new(Code::Name, name.span, message));
                    let guess = suggest::nearest(&name.text, names());
                    self.report(suggest::did_you_mean(problem, name.span, guess));
                }
                (None, None, _) => {
                    let (takes, given) = (count(params.len(), "argument"), hint.args.len());
                    let message = format!("`{cited}` takes {takes}, but is given {given}");
                    self.report(listed(Problem::new(Code::Type, arg.span, message)));
                    break;
                }
            }
        }
        args
    }
}

fn is_list(expr: &ast::Expr) -> bool {
    matches!(expr.kind, ast::ExprKind::List(_) | ast::ExprKind::Binary(ast::Operator::Cons, ..))
}

/// Such as `Node(l, k, r)` or `l = x :: xs`.
fn looks_like_pattern(guard: &ast::Expr) -> bool {
    match &guard.kind {
        ast::ExprKind::Name(path) => path.name.text.starts_with(char::is_uppercase),
        ast::ExprKind::Call(function, _) => looks_like_pattern(function),
        ast::ExprKind::Compare(_, links) => {
            matches!(&links[..], [(ast::Relation::Equal, right)] if looks_like_pattern(right))
        }
        _ => is_list(guard),
    }
}
