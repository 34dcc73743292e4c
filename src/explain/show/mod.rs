//! Kernel terms in the language's notation and the user's names, as they could be written at the
//! step under way.

mod arithmetic;
mod functions;
mod runs;
#[cfg(test)]
mod tests;

use crate::certify::{Script, Theory};
use crate::elaborate::Declaration;
use crate::elaborate::runs::{Runs, shared_name};
use crate::elaborate::tree::{CONCAT, CONS, DefId, LIST, Name, PRELUDE};
use crate::object::is_exists;
use crate::syntax::level::{
    self, AND, ATOM, COMPARE, IFF, IMPLIES, NEGATE, NOT, OPEN, OR, POWER, PRODUCT, SUM,
};
use crate::syntax::{FileId, Span};
use crate::translate::Names;
use arithmetic::number;
use excert_kernel::{Op, Rational, Term, Type};
use excert_prover::Logic;

/// After this many subterms, the rest of a term is shown as `...`.
const MOST_PARTS: usize = 400;

/// Names for terms, with those that `let` has given to compound ones.
pub(crate) fn names_with_lets(script: &Script<'_>) -> Names {
    let (logic, mut names) = (script.logic, script.translator.names.clone());
    for (term, name) in &script.knowledge.lets {
        if names.bound_at(name, script.place).is_some_and(|later| later != *term) {
            continue;
        }
        let forms = [Ok(*term), logic.normal_form(*term)].into_iter().flatten();
        forms.filter(|&form| !logic.arguments(form).is_empty()).for_each(|f| names.give(f, name));
    }
    names
}

pub(crate) fn show_with_lets(script: &Script<'_>, term: Term) -> String {
    Printer::new(script, &names_with_lets(script)).show(term)
}

type Text = (String, u8);

pub(crate) struct Printer<'t> {
    theory: &'t Theory<'t>,
    logic: &'t Logic,
    module: FileId,
    place: Span,
    declaration: Span,
    /// The definitions that are being made, with the variables that stand for them.
    group: &'t [(DefId, Term)],
    runs: Option<&'t Runs>,
    /// If they are stages, the name of the depth, which no other local has.
    depth: Option<&'t Name>,
    /// The calls of `asRun` that go without saying at the part being shown.
    widened: Vec<Term>,
    names: &'t Names,
    /// Names made up for values that the search supposed to exist.
    invented: Vec<(Term, String)>,
    binders: Vec<String>,
    /// The names of the free variables in the term being shown.
    taken: Vec<String>,
    parts: usize,
}

impl<'t> Printer<'t> {
    pub fn new(script: &'t Script<'_>, names: &'t Names) -> Self {
        let Script { theory, logic, module, place, .. } = *script;
        let (invented, binders, taken, widened) = Default::default();
        let (declaration, group) = (script.translator.header.span, &script.translator.group);
        let runs = theory.program.runs_in(module);
        let is_stage = group.iter().any(|(id, _)| theory.program.defs[id.0].is_stage());
        let depth = script.translator.locals.last().filter(|_| is_stage).map(|local| &local.name);
        Self {
            theory,
            logic,
            module,
            place,
            declaration,
            group,
            runs,
            depth,
            widened,
            names,
            invented,
            binders,
            taken,
            parts: 0,
        }
    }

    /// With the names of a proof's own variables.
    pub fn of(script: &'t Script<'_>) -> Self {
        Self::new(script, &script.translator.names)
    }

    pub fn show(&mut self, term: Term) -> String {
        let term = self.with_named_fields(term).unwrap_or(term);
        self.start(term);
        self.at(term, OPEN)
    }

    /// `l = x :: rest` for `l is _ :: _`, where a pattern has named every field.
    fn with_named_fields(&self, test: Term) -> Option<Term> {
        let logic = self.logic;
        let Op::Is(index) = logic.op(test) else { return None };
        let value = logic.argument(test, 0);
        let ty = logic.type_of(value);
        let field = |at: usize| logic.build(Op::Field(index, at as u32), &[value]).ok();
        let named = |at: usize| field(at).filter(|&field| self.name(field).is_some());
        let count = logic.field_types(ty, index).ok()?.len();
        let fields = (0..count).map(named).collect::<Option<Vec<_>>>().filter(|_| count > 0)?;
        logic.equal(value, logic.make(Op::Construct(index), &fields, ty).ok()?).ok()
    }

    fn start(&mut self, term: Term) {
        let parts = self.logic.subterms(term, |_| true).into_iter();
        (self.taken, self.parts) = (parts.filter_map(|part| self.name(part)).collect(), 0);
    }

    fn name(&self, term: Term) -> Option<String> {
        self.names.at(self.logic, term, self.place)
    }

    /// A name from outside the declaration, qualified if another could be meant.
    fn global(&self, home: FileId, name: &str) -> String {
        let program = self.theory.program;
        match self.names.locals.contains(name) {
            true => format!("{}.{name}", program.qualifier(self.module, home, name)),
            false => program.shown_name(self.module, home, name),
        }
    }

    fn built_in(&mut self, name: &str, arguments: &[Term]) -> Text {
        call(&self.global(PRELUDE, name), &self.all(arguments, OPEN))
    }

    /// A formula or its negation.
    pub fn show_literal(&mut self, formula: Term, holds: bool) -> String {
        self.show(self.logic.literal(formula, holds).unwrap_or(formula))
    }

    /// A lemma at its arguments, as it could be cited.
    pub fn citation(&mut self, name: &str, values: &[Term]) -> String {
        let types = self.cited_types(name, values);
        let argument = |(at, &value): (usize, &Term)| {
            self.start(value);
            self.argument(value, types.get(at).copied())
        };
        let values: Vec<_> = values.iter().enumerate().map(argument).collect();
        let program = self.theory.program;
        match shared_name(name).and_then(|_| program.named(self.module, name)) {
            Some(Declaration::Def(id)) => {
                let header = program.written_as(self.module, id);
                call(&program.shown_name(self.module, header.keyword.file, &header.name), &values).0
            }
            _ => call(name, &values).0,
        }
    }

    /// The name of the definition that is called.
    pub fn head(&mut self, call: Term) -> String {
        let Op::Defined(constant) = self.logic.op(call) else { return self.show(call) };
        let def = self.theory.symbols().def_id(constant);
        let header = def.map(|def| self.theory.program.written_as(self.module, def));
        header
            .map(|h| self.theory.program.shown_name(self.module, h.keyword.file, &h.name))
            .unwrap_or_default()
    }

    /// A statement for all values of these variables.
    pub fn lemma(&mut self, variables: &[Term], statement: Term) -> String {
        let binder = |&x: &Term| {
            format!("forall {}: {}, ", self.show(x), self.type_text(self.logic.type_of(x)))
        };
        variables.iter().map(binder).collect::<String>() + &self.show(statement)
    }

    /// The entries of a `decreases`, unless there are none.
    pub fn metric(&mut self, entries: &[Term]) -> Option<String> {
        let logic = self.logic;
        let written = |&entry: &Term| {
            self.show(if logic.op(entry) == Op::Size { logic.argument(entry, 0) } else { entry })
        };
        Some(entries.iter().map(written).collect::<Vec<_>>().join(", "))
            .filter(|text| !text.is_empty())
    }

    fn at(&mut self, term: Term, needed: u8) -> String {
        let (text, level) = self.text(term);
        if level < needed { format!("({text})") } else { text }
    }

    fn all(&mut self, terms: &[Term], needed: u8) -> Vec<String> {
        terms.iter().map(|&term| self.at(term, needed)).collect()
    }

    fn infix(
        &mut self,
        (a, left): (Term, u8),
        symbol: &str,
        (b, right): (Term, u8),
        level: u8,
    ) -> Text {
        (format!("{} {symbol} {}", self.at(a, left), self.at(b, right)), level)
    }

    /// A name that is free here: one of the user's own for this type if there is one.
    fn new_name(&self, ty: Type) -> String {
        let own = self.names.binders.iter().filter(|&&variable| self.logic.type_of(variable) == ty);
        let own = own.filter_map(|variable| self.names.given.get(variable)).map(Name::to_string);
        let stock = if ty == Type::INT { ["i", "j", "k"] } else { ["x", "y", "z"] };
        let numbered = (1..).map(|number: usize| format!("{}{number}", stock[0]));
        let in_use = |name: &String| {
            self.taken.contains(name)
                || self.binders.contains(name)
                || self.theory.program.has_name(self.module, name)
                || self.invented.iter().any(|x| x.1 == *name)
        };
        let mut choices =
            own.filter(|name| name != "_").chain(stock.map(String::from)).chain(numbered);
        choices.find(|name| !in_use(name)).unwrap_or_default()
    }

    fn invent(&mut self, term: Term) -> Text {
        let known =
            self.invented.iter().find(|(other, _)| *other == term).map(|(_, name)| name.clone());
        let name = known.unwrap_or_else(|| {
            let clash = |name: &Name, (variable, other): (&Term, &Name)| {
                other == name && !self.names.binders.contains(variable)
            };
            let mut name = self.new_name(self.logic.type_of(term));
            while self.names.given.iter().any(|entry| clash(&name.as_str().into(), entry))
                || self.invented.iter().any(|(_, other)| *other == name)
            {
                name.push('\'');
            }
            self.invented.push((term, name.clone()));
            name
        });
        (name, ATOM)
    }

    fn text(&mut self, term: Term) -> Text {
        self.parts += 1;
        if let Some(name) = self.name(term) {
            return (name, ATOM);
        }
        if self.parts > MOST_PARTS {
            return ("...".into(), ATOM);
        }
        if let Some(inner) = self.unwrapped(term) {
            return self.text(inner);
        }
        let outer = self.widened_by(term).map(|inner| std::mem::replace(&mut self.widened, inner));
        let text = self.compound(term);
        if let Some(outer) = outer {
            self.widened = outer;
        }
        text
    }

    fn compound(&mut self, term: Term) -> Text {
        let (logic, arguments) = (self.logic, self.logic.arguments(term));
        match (logic.op(term), &*arguments) {
            (Op::Bound(index), _) => {
                (self.binders.iter().rev().nth(index as usize).cloned().unwrap_or_default(), ATOM)
            }
            (Op::Truth(value), _) => (value.to_string(), ATOM),
            (Op::Number(_), _) => number(&logic.value(term).unwrap_or(Rational::ZERO)),
            (Op::ToReal, &[inner]) => self.text(inner),
            (Op::Lambda, _) => self.lambda(term, None, true),
            (Op::Forall, &[predicate]) => self.forall(predicate),
            (Op::Apply, _) => self.application(term),
            // A choice that depends on a bound variable can have no name of its own.
            (Op::Counterexample, &[fails])
                if !logic.is_closed(term) && logic.op(fails) == Op::Lambda =>
            {
                let body = logic.argument(fails, 0);
                let fits = if logic.op(body) == Op::Not {
                    Ok(logic.argument(body, 0))
                } else {
                    logic.not(body)
                };
                match fits.and_then(|fits| logic.make(Op::Lambda, &[fits], logic.type_of(fails))) {
                    Ok(fits) => call("prelude.some", &[self.lambda(fits, None, true).0]),
                    Err(_) => self.invent(term),
                }
            }
            (Op::Defined(constant), _) => self.defined(constant, &arguments),
            (Op::Not, &[inner]) if logic.op(inner) == Op::Not => {
                self.text(logic.argument(inner, 0))
            }
            (Op::Not, &[inner]) if is_exists(logic, term) => self.exists(inner),
            (Op::Not, &[inner]) => self.comparison(inner, false).unwrap_or_else(|| {
                let needed = if matches!(logic.op(inner), Op::Is(_)) { ATOM } else { NOT };
                (format!("not {}", self.at(inner, needed)), NOT)
            }),
            (op @ (Op::And | Op::Or), []) => ((op == Op::And).to_string(), ATOM),
            (Op::And, _) => (self.all(&arguments, AND).join(" && "), AND),
            (Op::Or, _) => (self.all(&arguments, OR).join(" || "), OR),
            (Op::Implies, &[a, b]) => self.infix((a, OR), "==>", (b, IMPLIES), IMPLIES),
            (Op::Equal | Op::Less | Op::AtMost | Op::Is(_), &[a, ..]) => {
                self.comparison(term, true).unwrap_or_else(|| {
                    self.infix((a, IMPLIES), "<==>", (logic.argument(term, 1), IMPLIES), IFF)
                })
            }
            (Op::If, &[c, a, b]) if self.is_unmatched(b) => {
                let (subject, pattern) = match logic.op(c) {
                    Op::Is(index) => {
                        (logic.argument(c, 0), self.pattern(logic.argument(c, 0), index))
                    }
                    _ => (c, "true".into()),
                };
                let (subject, arm) = (self.at(subject, OPEN), self.at(a, OPEN));
                (format!("match {subject} with | {pattern} => {arm} end"), OPEN)
            }
            (Op::If, &[_, a, b])
                if logic.build(Op::Max, &[b, a]).and_then(|it| logic.normal_form(it))
                    == Ok(term) =>
            {
                self.built_in("max", &[b, a])
            }
            (Op::If, &[c, a, b]) => (
                format!(
                    "if {} then {} else {}",
                    self.at(c, IFF),
                    self.at(a, IFF),
                    self.at(b, OPEN)
                ),
                OPEN,
            ),
            (Op::Add, _) => self.sum(&arguments),
            (Op::Multiply, _) => self.product(Rational::ONE, &arguments),
            (Op::Subtract, &[a, b]) => self.infix((a, SUM), "-", (b, PRODUCT), SUM),
            (Op::Negate, &[a]) => (format!("-{}", self.at(a, POWER)), NEGATE),
            (Op::Divide, &[a, b]) => self.infix((a, PRODUCT), "/", (b, NEGATE), PRODUCT),
            (Op::Quotient, &[a, b]) => self.infix((a, PRODUCT), "div", (b, NEGATE), PRODUCT),
            (Op::Remainder, &[a, b]) => self.infix((a, PRODUCT), "mod", (b, NEGATE), PRODUCT),
            (Op::Power, &[a, b]) => (format!("{}^{}", self.at(a, ATOM), self.at(b, POWER)), POWER),
            (Op::Min, _) => self.built_in("min", &arguments),
            (Op::Max, _) => self.built_in("max", &arguments),
            (Op::Abs, _) => self.built_in("abs", &arguments),
            (Op::Log2, _) => self.built_in("log2", &arguments),
            (Op::Size, _) => self.built_in("sizeOf", &arguments),
            (Op::Construct(index), _) => self.construct(term, index, &arguments),
            (Op::Field(index, field), &[value]) => {
                let data = self.theory.symbols().data_id(logic, logic.type_of(value));
                let program = self.theory.program;
                let (value, name) = (self.at(value, ATOM), program.field_name(data, index, field));
                // Without brackets, it could be read as a name of that module.
                match program.has_module(self.module, &value) {
                    true => (format!("({value}).{name}"), ATOM),
                    false => (format!("{value}.{name}"), ATOM),
                }
            }
            _ => self.invent(term),
        }
    }

    /// Whether it is the value of a `match` where no pattern fits.
    fn is_unmatched(&self, term: Term) -> bool {
        self.logic.op(term) == Op::Counterexample && !crate::translate::is_choice(self.logic, term)
    }

    /// The pattern that a value fits if this constructor made it.
    fn pattern(&self, value: Term, index: u32) -> String {
        let ty = self.logic.type_of(value);
        let fields = self.logic.field_types(ty, index).map_or(0, |fields| fields.len());
        self.constructor(ty, index, &vec!["_".into(); fields]).0
    }

    fn forall(&mut self, predicate: Term) -> Text {
        let ty = self.logic.domain(predicate).unwrap_or(Type::BOOL);
        let name = self.new_name(ty);
        let body = if self.logic.op(predicate) == Op::Lambda {
            self.binders.push(name.clone());
            let body = self.at(self.logic.argument(predicate, 0), OPEN);
            self.binders.pop();
            body
        } else {
            format!("{}({name})", self.at(predicate, ATOM))
        };
        (format!("forall {name}: {}, {body}", self.type_text(ty)), OPEN)
    }

    /// The negation of a formula that ends in a `not`, under `forall`s and conditions.
    fn exists(&mut self, denial: Term) -> Text {
        let (logic, first) = (self.logic, self.logic.argument(denial, 0));
        match logic.op(denial) {
            Op::Forall => {
                let ty = logic.domain(first).unwrap_or(Type::BOOL);
                let name = self.new_name(ty);
                self.binders.push(name.clone());
                let body = self.exists(logic.argument(first, 0)).0;
                self.binders.pop();
                (format!("exists {name}: {}, {body}", self.type_text(ty)), OPEN)
            }
            Op::Implies => {
                let (condition, (rest, level)) =
                    (self.at(first, AND), self.exists(logic.argument(denial, 1)));
                let rest = if level < AND { format!("({rest})") } else { rest };
                (format!("{condition} && {rest}"), AND)
            }
            _ => self.text(first),
        }
    }

    fn type_text(&self, ty: Type) -> String {
        self.theory
            .program
            .show_type(self.module, &self.theory.symbols().source_type(self.logic, ty))
    }

    fn defined(&mut self, constant: u32, arguments: &[Term]) -> Text {
        match (self.theory.symbols().def_id(constant), arguments) {
            (Some(CONCAT), &[a, b]) => self.infix((a, SUM), "++", (b, level::LIST), level::LIST),
            (None, _) => call("", &self.all(arguments, OPEN)),
            (Some(def), _) => {
                let program = self.theory.program;
                let (header, def) = (program.written_as(self.module, def), &program.defs[def.0]);
                let depth = usize::from(def.is_stage());
                let types = def.params[depth..].iter().map(|param| &def.locals[param.0].ty);
                let arguments = self.arguments(&arguments[depth..], types);
                call(&self.global(header.keyword.file, &header.name), &arguments)
            }
        }
    }

    /// A constructor with its fields, which are already text.
    fn constructor(&self, ty: Type, index: u32, fields: &[String]) -> Text {
        match (self.theory.symbols().data_id(self.logic, ty), fields) {
            (None, _) => call("", fields),
            (Some(LIST), [head, tail]) => (format!("{head} :: {tail}"), level::LIST),
            (Some(LIST), _) => ("[]".into(), ATOM),
            (Some(data), _) => {
                let data = &self.theory.program.datas[data.0];
                let name = &data.constructors[index as usize].name;
                call(&self.global(data.header.keyword.file, name), fields)
            }
        }
    }

    fn construct(&mut self, term: Term, index: u32, fields: &[Term]) -> Text {
        let (logic, ty) = (self.logic, self.logic.type_of(term));
        let data = self.theory.symbols().data_id(logic, ty);
        if data != Some(LIST) {
            let declared =
                data.map(|data| &self.theory.program.datas[data.0].constructors[index as usize]);
            let fields = match declared {
                Some(own) => self.arguments(fields, own.fields.iter().map(|(_, ty)| ty)),
                None => self.all(fields, OPEN),
            };
            return self.constructor(ty, index, &fields);
        }
        let (mut items, mut rest) = (Vec::new(), term);
        while let Some((item, tail)) = logic.operands(Op::Construct(CONS as u32), rest) {
            items.push(item);
            rest = tail;
        }
        if matches!(logic.op(rest), Op::Construct(_)) {
            return (format!("[{}]", self.all(&items, OPEN).join(", ")), ATOM);
        }
        (
            format!("{} :: {}", self.all(&items, SUM).join(" :: "), self.at(rest, level::LIST)),
            level::LIST,
        )
    }

    /// A comparison or its negation, with a literal on the right.
    fn comparison(&mut self, term: Term, holds: bool) -> Option<Text> {
        let (logic, op) = (self.logic, self.logic.op(term));
        let symbols = match (op, holds) {
            (Op::Is(index), _) => {
                let value = logic.argument(term, 0);
                let index = match (holds, logic.constructor_count(logic.type_of(value))) {
                    (true, _) => index,
                    (false, 2) => 1 - index,
                    (false, _) => return None,
                };
                let pattern = self.pattern(value, index);
                return Some((format!("{} is {pattern}", self.at(value, level::LIST)), COMPARE));
            }
            (Op::Equal, _) if logic.type_of(logic.argument(term, 0)) == Type::BOOL => return None,
            (Op::Equal, true) => ["=", "="],
            (Op::Equal, false) => ["!=", "!="],
            (Op::Less, true) => ["<", ">"],
            (Op::Less, false) => [">=", "<="],
            (Op::AtMost, true) => ["<=", ">="],
            (Op::AtMost, false) => [">", "<"],
            _ => return None,
        };
        let (a, b) = logic.operands(op, term)?;
        let flip = logic.value(logic.bare(a)).is_some() && logic.value(logic.bare(b)).is_none();
        let (a, b) = if flip { (b, a) } else { (a, b) };
        Some(self.infix((a, level::LIST), symbols[usize::from(flip)], (b, level::LIST), COMPARE))
    }
}

fn call(name: &str, arguments: &[String]) -> Text {
    (
        if arguments.is_empty() {
            name.into()
        } else {
            format!("{name}({})", arguments.join(", "))
        },
        ATOM,
    )
}
