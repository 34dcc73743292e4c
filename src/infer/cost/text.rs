//! Answers as theorems: a lemma for each inner program, and then the cost itself.

use super::bounds::Answer;
use super::template::{Base, Bound, Factor, Shape};
use super::tree::Procedure;
use crate::certify::Session;
use crate::elaborate::tree::{Def, Expr, Program};
use crate::explain::show;
use crate::syntax::FileId;
use excert_kernel::{Op, Rational, Result, Term};
use std::rc::Rc;

/// One theorem of the certificate, and the answer that it states, if it is one of a template.
pub(super) struct Statement {
    pub name: String,
    pub text: String,
    pub answer: Option<Rc<Answer>>,
}

pub(super) struct Writer<'w, 's, 't> {
    pub session: &'w mut Session<'s, 't>,
    pub home: FileId,
    pub harmonic: Op,
    pub statements: Vec<Statement>,
}

/// The text of a definition's parameters, without their brackets.
fn parameters<'p>(program: &'p Program, def: &Def) -> &'p str {
    let header = &def.header;
    let rest = program
        .text(crate::syntax::Span { start: header.name_span.end, ..header.span })
        .trim_start();
    let mut depth = 0;
    let close = rest.char_indices().find(|&(_, letter)| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    });
    close.filter(|_| rest.starts_with('(')).map_or("", |(end, _)| &rest[1..end])
}

/// Every part of a refinement's condition has the place of the type's name.
fn is_written(clause: &&Expr) -> bool {
    clause.children().first().is_none_or(|part| part.span != clause.span)
}

impl<'t> Writer<'_, '_, 't> {
    fn program(&self) -> &'t Program {
        self.session.script.theory.program
    }

    fn show(&self, term: Term) -> String {
        show(self.session.script, term)
    }

    /// A shipped definition, as the file must spell it.
    fn shipped(&self, name: &str) -> String {
        let (program, def) = (self.program(), self.program().shipped_def(name));
        def.map_or(name.into(), |def| {
            program.shown_name(self.home, program.defs[def.0].header.keyword.file, name)
        })
    }

    /// A name like this one that nothing has yet.
    fn fresh(&self, wish: &str, taken: &[String]) -> String {
        let is_free = |name: &String| {
            !self.program().has_name(self.home, name)
                && !taken.contains(name)
                && self.statements.iter().all(|it| it.name != *name)
        };
        let numbered = (2..).map(|number| format!("{wish}{number}"));
        std::iter::once(wish.to_owned()).chain(numbered).find(is_free).unwrap_or_default()
    }

    fn product(&self, weight: &Rational, base: &Base) -> Result<String> {
        let (logic, mut factors) = (self.session.logic, Vec::new());
        let divisor = |factor: &Factor| {
            let (top, bottom) = logic.operands(Op::Divide, factor.norm)?;
            (factor.shape == Shape::Rate && logic.value(top) == Some(Rational::ONE))
                .then_some(bottom)
        };
        if let Some((place, bottom)) =
            base.iter().enumerate().find_map(|(at, it)| Some((at, divisor(it)?)))
        {
            let top = self.product(weight, &[&base[..place], &base[place + 1..]].concat())?;
            let is_bare_sum =
                |it: &Factor| it.shape == Shape::Plain && logic.op(logic.bare(it.norm)) == Op::Add;
            let is_loose =
                base.len() == 2 && *weight == Rational::ONE && is_bare_sum(&base[1 - place]);
            let top = if is_loose { format!("({top})") } else { top };
            return Ok(match logic.op(logic.bare(bottom)) {
                Op::Variable(_) => format!("{top} / {}", self.show(bottom)),
                _ => format!("{top} / ({})", self.show(bottom)),
            });
        }
        for run in base.chunk_by(|a, b| a == b) {
            let term = run[0].term(logic, self.harmonic)?;
            let is_loose = matches!(
                logic.op(logic.bare(term)),
                Op::Add | Op::If | Op::Multiply | Op::Quotient | Op::Remainder | Op::Divide
            );
            let is_alone = base.len() == 1
                && *weight == Rational::ONE
                && !matches!(run[0].shape, Shape::Step | Shape::Rate);
            let text = if is_loose && !is_alone {
                format!("({})", self.show(term))
            } else {
                self.show(term)
            };
            factors.push((
                (run[0].shape != Shape::Rate, !run[0].is_linear()),
                if run.len() > 1 { format!("{text}^{}", run.len()) } else { text },
            ));
        }
        factors.sort();
        let weight = (*weight != Rational::ONE || base.is_empty()).then(|| weight.to_string());
        Ok(weight
            .into_iter()
            .chain(factors.into_iter().map(|it| it.1))
            .collect::<Vec<_>>()
            .join(" * "))
    }

    /// As a paper would print it: the highest degree first.
    pub fn bound(&self, bound: &Bound) -> Result<String> {
        let degree = |base: &Base| {
            base.iter()
                .map(|it| {
                    if it.is_linear() {
                        4
                    } else if matches!(it.shape, Shape::Step | Shape::Rate) {
                        1
                    } else {
                        2
                    }
                })
                .sum::<i32>()
        };
        let parts =
            bound.iter().map(|(weight, base)| Ok((-degree(base), self.product(weight, base)?)));
        let mut parts = parts.collect::<Result<Vec<_>>>()?;
        parts.sort_by_key(|part| part.0);
        Ok(if parts.is_empty() {
            "0".into()
        } else {
            parts.into_iter().map(|it| it.1).collect::<Vec<_>>().join(" + ")
        })
    }

    fn def(&self, procedure: &Procedure) -> Result<&'t Def> {
        self.session
            .script
            .theory
            .def_of(procedure.op(self.session.logic))
            .ok_or(crate::translate::MISSING)
    }

    /// A theorem over a definition's parameters and `more`, with its `requires`.
    fn theorem(
        &self,
        procedure: &Procedure,
        heading: &str,
        more: &[String],
        shows: &str,
        hints: &[String],
    ) -> Result<String> {
        let (program, def, logic) = (self.program(), self.def(procedure)?, self.session.logic);
        let own = parameters(program, def);
        let all: Vec<_> = (!own.is_empty())
            .then_some(own)
            .into_iter()
            .chain(more.iter().map(String::as_str))
            .collect();
        let mut text = if all.is_empty() {
            heading.to_owned()
        } else {
            format!("{heading}({}\n)", all.join(", "))
                .replace("\n)", if own.contains("--") { "\n)" } else { ")" })
        };
        for clause in def.requires.iter().filter(is_written) {
            text += &format!("\n  requires {}", program.text(clause.span));
        }
        text += &format!("\n  shows {shows}");
        let definition = self.session.script.theory.library.definition(procedure.op(logic));
        if let Some(definition) = definition.filter(|it| !it.metric.is_empty()) {
            let images: Vec<_> = definition
                .parameters
                .iter()
                .copied()
                .zip(logic.arguments(procedure.call).iter().copied())
                .collect();
            let entry = |&entry: &Term| {
                let entry = logic.substitute(entry, &[], &images)?;
                Ok(self.show(if logic.op(entry) == Op::Size {
                    logic.argument(entry, 0)
                } else {
                    entry
                }))
            };
            text += &format!(
                "\n  decreases {}",
                definition.metric.iter().map(entry).collect::<Result<Vec<_>>>()?.join(", ")
            );
        }
        Ok(format!("{text}\nby {}\n", [&["auto".to_owned()], hints].concat().join(", ")))
    }

    /// States that a call costs so much. It is the certificate's last theorem unless `is_inner`.
    pub fn cost(
        &mut self,
        procedure: &Procedure,
        (is_exact, cost): (bool, &str),
        hints: &[String],
        is_inner: bool,
    ) -> Result<String> {
        let (call, called) = (self.show(procedure.call), &self.def(procedure)?.header.name);
        let name = if is_inner {
            self.fresh(&format!("{called}_bound"), &[])
        } else {
            format!("{called}_cost")
        };
        let finite = format!("{}({call}) && ", self.shipped("finiteCost"));
        let finite = if self.session.words.is_run(procedure.call) { &finite } else { "" };
        let (relation, words) = if is_exact { ("=", "exactly") } else { ("<=", "at most") };
        let shows = format!("{finite}{}({call}) {relation} {cost}", self.shipped("expectCost"));
        let heading = format!("{} {name}", if is_inner { "lemma" } else { "theorem" });
        let text = self.theorem(procedure, &heading, &[], &shows, hints)?;
        let comment = format!(
            "On average, `{called}` costs {words} {}.",
            if cost.len() < 50 { cost } else { "this much" }
        );
        self.statements.push(Statement {
            name: name.clone(),
            text: format!("-- {comment}\n{text}"),
            answer: None,
        });
        Ok(name)
    }

    /// Lemmas that the measures in a bound are not negative, where their definitions do not say so.
    fn signs(&mut self, answer: &Answer) -> Result<Vec<String>> {
        let (logic, theory, mut names) =
            (self.session.logic, self.session.script.theory, Vec::new());
        let mut norms: Vec<_> = answer
            .bound
            .iter()
            .flat_map(|it| &it.1)
            .filter(|it| matches!(it.shape, Shape::Plain | Shape::Log))
            .collect();
        norms.sort_unstable();
        norms.dedup();
        for factor in norms {
            let measure = logic.bare(factor.norm);
            let (Some(def), &[subject]) =
                (theory.def_of(logic.op(measure)), &*logic.arguments(measure))
            else {
                continue;
            };
            let own = logic
                .conjuncts(answer.procedure.requires)
                .into_iter()
                .filter(|&fact| logic.free_variables(fact) == [subject]);
            if def.ensures.is_empty() && matches!(logic.op(subject), Op::Variable(_)) {
                let (least, name) = (
                    i32::from(factor.shape == Shape::Log),
                    self.fresh(&format!("{}_sign", def.header.name), &[]),
                );
                let requires: String =
                    own.map(|fact| format!("  requires {}\n", self.show(fact))).collect();
                let (variable, measure) = (self.show(subject), self.show(measure));
                let text = format!(
                    "-- `{}` is at least {least}.\nlemma {name}({variable}: {})\n{requires}  shows {measure} >= {least}\n  decreases {variable}\nby auto\n",
                    def.header.name,
                    self.type_text(subject),
                );
                self.statements.push(Statement { name: name.clone(), text, answer: None });
                names.push(name);
            }
        }
        Ok(names)
    }

    /// Gives a variable a name like this one.
    fn name(&mut self, variable: Term, wish: &str, taken: &[String]) -> String {
        let name = self.fresh(wish, taken);
        self.session.script.translator.names.give(variable, &name.as_str().into());
        name
    }

    /// Cites the lemmas that are `used`. For a distribution it also says where each mean is needed, and
    /// what bounds the rest after each call. For a run, `auto` works that out itself.
    fn hints(
        &mut self,
        answer: &Answer,
        used: Vec<String>,
        taken: &[String],
    ) -> Result<Vec<String>> {
        let (logic, mut hints) = (self.session.logic, Vec::new());
        let mut known = logic.arguments(answer.procedure.call).to_vec();
        known.extend(answer.reward.iter().flat_map(|it| &it.frame));
        let is_sure = !self.session.words.is_run(answer.procedure.call);
        for (mut hint, (lemma, values)) in used.into_iter().zip(&answer.uses) {
            let is_known =
                values.iter().flat_map(|&it| logic.free_variables(it)).all(|x| known.contains(&x));
            if is_sure && is_known && lemma.reward.is_some() && !values.is_empty() {
                hint += &format!(
                    "({})",
                    Vec::from_iter(values.iter().map(|&it| self.show(it))).join(", ")
                );
            }
            hints.extend((!hints.contains(&hint)).then_some(hint));
        }
        for (call, value, bound) in answer.rests.iter().filter(|_| is_sure) {
            let is_known = |term: Term| {
                logic.free_variables(term).iter().all(|x| x == value || known.contains(x))
            };
            if !bound.iter().flat_map(|it| &it.1).all(|it| is_known(it.norm)) {
                continue;
            }
            let (name, bound) = (self.name(*value, "r", taken), self.bound(bound)?);
            let hint = match is_known(*call) {
                true => format!("value_monotone({}, g := {name} => {bound})", self.show(*call)),
                false => {
                    format!("value_monotone(g := ({name}: {}) => {bound})", self.type_text(*value))
                }
            };
            hints.extend((!hints.contains(&hint)).then_some(hint));
        }
        Ok(hints)
    }

    fn type_text(&self, term: Term) -> String {
        let (logic, theory) = (self.session.logic, self.session.script.theory);
        self.program()
            .show_type(self.home, &theory.symbols().source_type(logic, logic.type_of(term)))
    }

    /// States an answer after those that it rests on, and gives its name.
    pub fn answer(
        &mut self,
        answer: &Rc<Answer>,
        is_exact: bool,
        is_inner: bool,
    ) -> Result<String> {
        let is_it =
            |it: &&Statement| it.answer.as_ref().is_some_and(|known| Rc::ptr_eq(known, answer));
        if let Some(known) = self.statements.iter().find(is_it) {
            return Ok(known.name.clone());
        }
        let used = answer.uses.iter().map(|used| self.answer(&used.0, is_exact, true));
        let (used, signs) = (used.collect::<Result<Vec<_>>>()?, self.signs(answer)?);
        let (logic, procedure) = (self.session.logic, &answer.procedure);
        let mut taken =
            Vec::from_iter(logic.arguments(procedure.call).iter().map(|&it| self.show(it)));
        for &variable in answer.reward.iter().flat_map(|it| &it.frame) {
            taken.push(self.name(variable, "c", &taken));
        }
        let hints = [self.hints(answer, used, &taken)?, signs].concat();
        let name = match &answer.reward {
            None => {
                self.cost(procedure, (is_exact, &self.bound(&answer.bound)?), &hints, is_inner)?
            }
            Some(reward) => {
                self.name(reward.value, "r", &taken);
                let frame = Vec::from_iter(
                    reward
                        .frame
                        .iter()
                        .map(|&x| format!("{}: {}", self.show(x), self.type_text(x))),
                );
                let (call, called) = (self.show(procedure.call), &self.def(procedure)?.header.name);
                let (value, mean) =
                    (self.show(reward.value), self.product(&Rational::ONE, &reward.base)?);
                let finite =
                    format!("{}({call}, {value} => {mean}) && ", self.shipped("finiteMean"));
                let finite = if self.session.words.is_run(procedure.call) { &finite } else { "" };
                let shows = format!(
                    "{finite}{}({call}, {value} => {mean}) <= {}",
                    self.shipped("expectVal"),
                    self.bound(&answer.bound)?
                );
                let name = self.fresh(&format!("{called}_mean"), &[]);
                let text =
                    self.theorem(procedure, &format!("lemma {name}"), &frame, &shows, &hints)?;
                let text = format!(
                    "-- A mean over the result of `{called}`, on which a later cost depends.\n{text}"
                );
                self.statements.push(Statement { name: name.clone(), text, answer: None });
                name
            }
        };
        self.statements.last_mut().into_iter().for_each(|last| last.answer = Some(answer.clone()));
        Ok(name)
    }
}
