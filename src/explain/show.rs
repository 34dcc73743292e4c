//! Kernel terms in the language's notation and the user's names.

use crate::certify::{Script, Theory};
use crate::elaborate::tree::{CONCAT, CONS, LIST, Name};
use crate::syntax::FileId;
use crate::syntax::level::{
    self, AND, ATOM, COMPARE, IFF, IMPLIES, NEGATE, NOT, OPEN, OR, POWER, PRODUCT, SUM,
};
use crate::translate::Names;
use excert_kernel::{Head, Op, Rational, Term, Type};
use excert_prover::Logic;

/// After this many subterms, the rest of a term is shown as `...`.
const MOST_PARTS: usize = 400;

/// Names for terms, with those that `let` has given to compound ones.
pub(crate) fn names_with_lets(script: &Script<'_>) -> Names {
    let (logic, mut names) = (script.logic, script.translator.names.clone());
    for (term, name) in &script.knowledge.lets {
        let forms = [Ok(*term), logic.normal_form(*term)].into_iter().flatten();
        forms.filter(|&form| !logic.arguments(form).is_empty()).for_each(|f| names.give(f, name));
    }
    names
}

pub(crate) fn show_with_lets(script: &Script<'_>, term: Term) -> String {
    Printer::new(script.theory, script.module, &names_with_lets(script)).show(term)
}

type Text = (String, u8);

pub(crate) struct Printer<'t> {
    theory: &'t Theory<'t>,
    logic: &'t Logic,
    module: FileId,
    names: &'t Names,
    /// Names made up for values that the search supposed to exist.
    invented: Vec<(Term, String)>,
    binders: Vec<String>,
    /// The names of the free variables in the term being shown.
    taken: Vec<String>,
    parts: usize,
}

impl<'t> Printer<'t> {
    pub fn new(theory: &'t Theory<'t>, module: FileId, names: &'t Names) -> Self {
        let (invented, binders, taken) = Default::default();
        Self { theory, logic: &theory.logic, module, names, invented, binders, taken, parts: 0 }
    }

    /// With the names of a proof's own variables.
    pub fn of(script: &'t Script<'_>) -> Self {
        Self::new(script.theory, script.module, &script.translator.names)
    }

    pub fn show(&mut self, term: Term) -> String {
        let named = self
            .logic
            .subterms(term, |_| true)
            .into_iter()
            .filter_map(|part| self.names.given.get(&part));
        (self.taken, self.parts) = (named.map(Name::to_string).collect(), 0);
        self.at(term, OPEN)
    }

    /// A formula or its negation.
    pub fn show_literal(&mut self, formula: Term, holds: bool) -> String {
        self.show(self.logic.literal(formula, holds).unwrap_or(formula))
    }

    /// A lemma at its arguments, as it could be cited.
    pub fn citation(&mut self, name: &str, values: &[Term]) -> String {
        let values: Vec<_> = values.iter().map(|&value| self.show(value)).collect();
        call(name, &values).0
    }

    /// The name of the definition that is called.
    pub fn head(&mut self, call: Term) -> String {
        let Op::Defined(constant) = self.logic.op(call) else { return self.show(call) };
        let header = self
            .theory
            .symbols()
            .def_id(constant)
            .map(|def| &self.theory.program.defs[def.0].header);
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
            while self.names.given.iter().any(|entry| clash(&name.as_str().into(), entry)) {
                name.push('\'');
            }
            self.invented.push((term, name.clone()));
            name
        });
        (name, ATOM)
    }

    fn text(&mut self, term: Term) -> Text {
        let logic = self.logic;
        self.parts += 1;
        if let Some(name) = self.names.given.get(&term) {
            return (name.to_string(), ATOM);
        }
        if self.parts > MOST_PARTS {
            return ("...".into(), ATOM);
        }
        let arguments = logic.arguments(term);
        match (logic.op(term), &*arguments) {
            (Op::Bound(index), _) => {
                (self.binders.iter().rev().nth(index as usize).cloned().unwrap_or_default(), ATOM)
            }
            (Op::Truth(value), _) => (value.to_string(), ATOM),
            (Op::Number(_), _) => number(&logic.value(term).unwrap_or(Rational::ZERO)),
            (Op::ToReal, &[inner]) => self.text(inner),
            (Op::Lambda, _) => self.lambda(term),
            (Op::Forall, &[predicate]) => self.forall(predicate),
            (Op::Apply, _) => {
                let (function, arguments) = logic.spine(term);
                call(&self.at(function, ATOM), &self.all(&arguments, OPEN))
            }
            (Op::Defined(constant), _) => self.defined(constant, &arguments),
            (Op::Not, &[inner]) if logic.op(inner) == Op::Not => {
                self.text(logic.argument(inner, 0))
            }
            (Op::Not, &[inner]) => self
                .comparison(inner, false)
                .unwrap_or_else(|| (format!("not {}", self.at(inner, NOT)), NOT)),
            (Op::And, _) => (self.all(&arguments, AND).join(" && "), AND),
            (Op::Or, _) => (self.all(&arguments, OR).join(" || "), OR),
            (Op::Implies, &[a, b]) => self.infix((a, OR), "==>", (b, IMPLIES), IMPLIES),
            (Op::Equal | Op::Less | Op::AtMost | Op::Is(_), &[a, ..]) => {
                self.comparison(term, true).unwrap_or_else(|| {
                    self.infix((a, IMPLIES), "<==>", (logic.argument(term, 1), IMPLIES), IFF)
                })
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
            (Op::Min, _) => call("min", &self.all(&arguments, OPEN)),
            (Op::Max, _) => call("max", &self.all(&arguments, OPEN)),
            (Op::Abs, _) => call("abs", &self.all(&arguments, OPEN)),
            (Op::Log2, _) => call("log2", &self.all(&arguments, OPEN)),
            (Op::Size, _) => call("size", &self.all(&arguments, OPEN)),
            (Op::Construct(index), _) => self.construct(term, index, &arguments),
            (Op::Field(index, field), &[value]) => {
                let data = self.theory.symbols().data_id(logic, logic.type_of(value));
                let fields = data.map(|data| {
                    &self.theory.program.datas[data.0].constructors[index as usize].fields
                });
                let name = fields
                    .map_or((field + 1).to_string(), |fields| fields[field as usize].0.to_string());
                (format!("{}.{name}", self.at(value, ATOM)), ATOM)
            }
            _ => self.invent(term),
        }
    }

    fn lambda(&mut self, mut term: Term) -> Text {
        let outer = self.binders.len();
        while let Some(ty) = self.logic.domain(term).filter(|_| self.logic.op(term) == Op::Lambda) {
            self.binders.push(self.new_name(ty));
            term = self.logic.argument(term, 0);
        }
        let body = self.at(term, OPEN);
        match &self.binders.split_off(outer)[..] {
            [only] => (format!("{only} => {body}"), OPEN),
            names => (format!("({}) => {body}", names.join(", ")), OPEN),
        }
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

    fn type_text(&self, ty: Type) -> String {
        let (head, arguments) = self.logic.type_parts(ty);
        let parts: Vec<_> = arguments.iter().map(|&part| self.type_text(part)).collect();
        match (head, self.theory.symbols().data_id(self.logic, ty)) {
            (Head::Bool, _) => "Bool".into(),
            (Head::Int, _) => "Int".into(),
            (Head::Real, _) => "Real".into(),
            (Head::Variable(index), _) => {
                self.theory.symbols().type_variable_name(index).as_deref().unwrap_or("a").into()
            }
            (Head::Function, _) => format!("({} -> {})", parts[0], parts[1]),
            (Head::Data(_), None) => format!("({})", parts.join(", ")),
            (Head::Data(_), Some(data)) => {
                let header = &self.theory.program.datas[data.0].header;
                let name =
                    self.theory.program.shown_name(self.module, header.keyword.file, &header.name);
                if parts.is_empty() { name } else { format!("{name}<{}>", parts.join(", ")) }
            }
        }
    }

    fn defined(&mut self, constant: u32, arguments: &[Term]) -> Text {
        match (self.theory.symbols().def_id(constant), arguments) {
            (Some(CONCAT), &[a, b]) => self.infix((a, SUM), "++", (b, level::LIST), level::LIST),
            (def, _) => {
                let header = def.map(|def| &self.theory.program.defs[def.0].header);
                let name = header
                    .map(|h| self.theory.program.shown_name(self.module, h.keyword.file, &h.name));
                call(&name.unwrap_or_default(), &self.all(arguments, OPEN))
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
                let (program, data) = (self.theory.program, &self.theory.program.datas[data.0]);
                let name = &data.constructors[index as usize].name;
                call(&program.shown_name(self.module, data.header.keyword.file, name), fields)
            }
        }
    }

    fn construct(&mut self, term: Term, index: u32, fields: &[Term]) -> Text {
        let (logic, ty) = (self.logic, self.logic.type_of(term));
        if self.theory.symbols().data_id(logic, ty) != Some(LIST) {
            let fields = self.all(fields, OPEN);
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
            (Op::Is(mut index), _) => {
                let (value, mut verb) = (logic.argument(term, 0), "is");
                let ty = logic.type_of(value);
                match (holds, logic.constructor_count(ty)) {
                    (true, _) => {}
                    (false, 2) => index = 1 - index,
                    (false, _) => verb = "is not",
                }
                let name = |field: u32| {
                    let part = logic.build(Op::Field(index, field), &[value]).ok();
                    let name = part.and_then(|part| self.names.given.get(&part));
                    name.filter(|_| verb == "is").map_or("_".to_owned(), Name::to_string)
                };
                let fields = 0..logic.field_types(ty, index).ok()?.len() as u32;
                let pattern = self.constructor(ty, index, &fields.map(name).collect::<Vec<_>>()).0;
                return Some((
                    format!("{} {verb} {pattern}", self.at(value, level::LIST)),
                    COMPARE,
                ));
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

    /// A summand's numeric factor and its other factors.
    fn weight_and_factors(&self, term: Term) -> (Rational, Vec<Term>) {
        let logic = self.logic;
        let mut factors = if logic.op(term) == Op::Multiply {
            logic.arguments(term).to_vec()
        } else {
            vec![term]
        };
        let literal = factors.iter().position(|&factor| logic.value(factor).is_some());
        let weight = literal.and_then(|place| logic.value(factors.remove(place)));
        (weight.unwrap_or(Rational::ONE), factors)
    }

    /// Normal forms keep summands in no readable order: constants and negative parts go last.
    fn sum(&mut self, summands: &[Term]) -> Text {
        let mut parts: Vec<_> =
            summands.iter().map(|&term| self.weight_and_factors(term)).collect();
        let all_else_negative =
            parts.iter().all(|(weight, factors)| factors.is_empty() || weight.sign().is_lt());
        parts.sort_by_key(|(weight, factors)| {
            (factors.is_empty() && !all_else_negative, weight.sign().is_lt(), factors.is_empty())
        });
        let mut text = String::new();
        for (weight, factors) in parts {
            let (symbol, weight) = match (text.is_empty(), weight.sign().is_lt()) {
                (true, _) => ("", weight),
                (false, true) => (" - ", -&weight),
                (false, false) => (" + ", weight),
            };
            let (part, level) = self.product(weight, &factors);
            let bare = level > SUM || level == SUM && symbol != " - ";
            text += &if bare { format!("{symbol}{part}") } else { format!("{symbol}({part})") };
        }
        (text, SUM)
    }

    fn product(&mut self, mut weight: Rational, factors: &[Term]) -> Text {
        let logic = self.logic;
        let (literals, factors): (Vec<_>, Vec<_>) =
            factors.iter().partition(|&&x| logic.value(x).is_some());
        weight = literals
            .into_iter()
            .filter_map(|literal| logic.value(literal))
            .fold(weight, |a, b| &a * &b);
        match factors[..] {
            [] => return number(&weight),
            [only] if weight == Rational::ONE => return self.text(only),
            _ => {}
        }
        let mut texts = Vec::new();
        for run in factors.chunk_by(|a, b| a == b) {
            let leads = texts.is_empty() && weight == Rational::ONE;
            texts.push(match run.len() {
                1 => self.at(run[0], if leads { PRODUCT } else { NEGATE }),
                times => format!("{}^{times}", self.at(run[0], ATOM)),
            });
        }
        let prefix = match weight.to_i64() {
            Some(1) => String::new(),
            Some(-1) => "-".into(),
            _ => format!("{weight} * "),
        };
        (prefix + &texts.join(" * "), PRODUCT)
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

fn number(value: &Rational) -> Text {
    let level = if !value.is_integer() {
        PRODUCT
    } else if value.sign().is_lt() {
        NEGATE
    } else {
        ATOM
    };
    (value.to_string(), level)
}
