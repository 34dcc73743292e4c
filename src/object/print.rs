//! Prints the kernel's own terms: in their order, in full, and so that no two look alike.

use super::names::{Names, is_plain, left_to_right};
use super::{Development, Fault, Result, within};
use crate::limits::MAX_LISTING_BYTES;
use excert_kernel::{Head, Kernel, Op, Term, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Implies,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Negate,
    Power,
    Atom,
}

/// An operator's spelling, its level, and the levels of its first and its later operands.
fn infix(op: Op) -> Option<(&'static str, Level, Level, Level)> {
    use Level::*;
    Some(match op {
        Op::Implies => ("==>", Implies, Or, Implies),
        Op::Or => ("||", Or, And, And),
        Op::And => ("&&", And, Not, Not),
        Op::Equal => ("=", Relation, Sum, Sum),
        Op::Less => ("<", Relation, Sum, Sum),
        Op::AtMost => ("<=", Relation, Sum, Sum),
        Op::Add => ("+", Sum, Sum, Product),
        Op::Subtract => ("-", Sum, Sum, Product),
        Op::Multiply => ("*", Product, Product, Power),
        Op::Divide => ("/", Product, Product, Power),
        Op::Quotient => ("div", Product, Product, Power),
        Op::Remainder => ("mod", Product, Product, Power),
        Op::Power => ("^", Power, Atom, Atom),
        _ => return None,
    })
}

pub(super) struct Printer<'d> {
    development: &'d Development,
    kernel: &'d Kernel,
    pub names: &'d Names,
    out: String,
    /// Bytes in all that it has printed.
    printed: usize,
    /// The variables in scope, the innermost last, and the same as a set.
    binders: Vec<String>,
    in_scope: FxHashSet<String>,
    /// Whether the arguments of a constant or a constructor leave its type open.
    open: FxHashMap<(Op, Head), bool>,
}

impl<'d> Printer<'d> {
    pub fn new(development: &'d Development, names: &'d Names) -> Self {
        let (out, printed, binders, in_scope, open) = Default::default();
        let kernel = &development.kernel;
        Self { development, kernel, names, out, printed, binders, in_scope, open }
    }

    pub fn data(&mut self, index: u32) -> Result<String> {
        let generic = self.development.generic_type(index)?;
        self.put("data ")?;
        self.ty(generic)?;
        self.put(" :=")?;
        for (place, (name, fields)) in (0..).zip(&self.names.datas[&index].constructors) {
            self.put(if place == 0 { " " } else { " | " })?;
            self.put(name)?;
            let types = self.kernel.field_types(generic, place)?;
            let fields = fields.iter().zip(types.iter().copied());
            self.list(["(", ")"], fields, |printer, (name, ty)| printer.typed(name, ty))?;
        }
        Ok(self.finish())
    }

    pub fn definition(&mut self, constant: u32) -> Result<String> {
        let definition = self.development.definition(constant);
        self.put("def ")?;
        self.put(&self.names.constants[&constant])?;
        self.parameters(definition.specification, &definition.label.parameters)?;
        let [requires, call, body, ensures] = self.parts_of_definition(constant)?;
        self.put(": ")?;
        self.ty(self.kernel.type_of(call))?;
        for (keyword, clause) in [("requires", requires), ("ensures", ensures)] {
            if clause != Term::TRUE {
                self.clause(keyword, clause)?;
            }
        }
        self.clause(":=", body)?;
        Ok(self.finish())
    }

    /// `heading` is the keyword and the name, and `parameters` label the outermost `forall`s.
    pub fn statement(&mut self, heading: &str, parameters: &[String], of: Term) -> Result<String> {
        self.put(heading)?;
        let mut formula = self.parameters(of, parameters)?;
        if let Some([requires, rest]) = self.parts(Op::Implies, formula) {
            self.clause("requires", requires)?;
            formula = rest;
        }
        self.clause("shows", formula)?;
        Ok(self.finish())
    }

    /// Counts text that is shown beside what this prints.
    pub fn count(&mut self, text: &str) -> Result<()> {
        self.printed += text.len();
        within(self.printed, MAX_LISTING_BYTES, "bytes in the printed statements and definitions")
    }

    fn put(&mut self, text: &str) -> Result<()> {
        self.out.push_str(text);
        self.count(text)
    }

    fn finish(&mut self) -> String {
        self.binders.clear();
        self.in_scope.clear();
        std::mem::take(&mut self.out)
    }

    fn parts<const N: usize>(&self, op: Op, term: Term) -> Option<[Term; N]> {
        (*self.kernel.arguments(term)).try_into().ok().filter(|_| self.kernel.op(term) == op)
    }

    /// The type of the variable of a `forall`, and its body.
    fn quantified(&self, formula: Term) -> Option<(Type, Term)> {
        let [predicate] = self.parts(Op::Forall, formula)?;
        let [body] = self.parts(Op::Lambda, predicate)?;
        Some((self.kernel.function_parts(self.kernel.type_of(predicate))?.0, body))
    }

    /// The `requires`, the call, the body and the `ensures` in the kernel's specification.
    fn parts_of_definition(&self, constant: u32) -> Result<[Term; 4]> {
        let mut formula = self.development.definition(constant).specification;
        while let Some((_, body)) = self.quantified(formula) {
            formula = body;
        }
        let parts = self.parts(Op::Implies, formula).and_then(|[requires, rest]| {
            let [equation, ensures] = self.parts(Op::And, rest)?;
            let [call, body] = self.parts(Op::Equal, equation)?;
            Some([requires, call, body, ensures])
        });
        parts.ok_or_else(|| Fault("a definition has no specification".into()))
    }

    /// Prints outermost `forall`s as parameters, and returns what lies under them.
    fn parameters(&mut self, mut formula: Term, labels: &[String]) -> Result<Term> {
        let mut parameters = Vec::new();
        for label in labels {
            let Some((ty, body)) = self.quantified(formula) else { break };
            parameters.push((self.bind(label), ty));
            formula = body;
        }
        self.list(["(", ")"], parameters, |printer, (name, ty)| printer.typed(&name, ty))?;
        Ok(formula)
    }

    /// A name for the next variable that nothing else in scope has.
    fn bind(&mut self, label: &str) -> String {
        let free = is_plain(label) && !self.names.values.has(label);
        let name = match free && !self.in_scope.contains(label) {
            true => label.to_owned(),
            false => format!("{}@{}", left_to_right(label), self.binders.len() + 1),
        };
        self.in_scope.insert(name.clone());
        self.binders.push(name.clone());
        name
    }

    fn unbind(&mut self) {
        self.binders.pop().map(|name| self.in_scope.remove(&name));
    }

    fn clause(&mut self, keyword: &str, term: Term) -> Result<()> {
        self.put(&format!("\n  {keyword} "))?;
        self.term(term, Level::Binder)
    }

    /// Items between brackets, or nothing if there are none.
    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl IntoIterator<Item = T>,
        print: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        let mut any = false;
        for item in items {
            self.put(if std::mem::replace(&mut any, true) { ", " } else { open })?;
            print(self, item)?;
        }
        self.put(if any { close } else { "" })
    }

    fn typed(&mut self, name: &str, ty: Type) -> Result<()> {
        self.put(name)?;
        self.put(": ")?;
        self.ty(ty)
    }

    fn ty(&mut self, ty: Type) -> Result<()> {
        let (head, arguments) = self.kernel.type_parts(ty);
        match head {
            Head::Bool => self.put("Bool"),
            Head::Int => self.put("Int"),
            Head::Real => self.put("Real"),
            Head::Variable(index) => match ('a'..='z').nth(index as usize) {
                Some(letter) => self.put(&format!("'{letter}")),
                None => self.put(&format!("'t{index}")),
            },
            Head::Function => {
                match self.kernel.function_parts(arguments[0]) {
                    Some(_) => self.list(["(", ")"], [arguments[0]], Self::ty)?,
                    None => self.ty(arguments[0])?,
                }
                self.put(" -> ")?;
                self.ty(arguments[1])
            }
            Head::Data(index) => match self.names.datas.get(&index) {
                Some(data) => {
                    self.put(&data.name)?;
                    self.list(["<", ">"], arguments.iter().copied(), Self::ty)
                }
                None => self.list(["(", ")"], arguments.iter().copied(), Self::ty),
            },
        }
    }

    /// Prints the term in brackets if it binds less tightly than `least`.
    fn term(&mut self, term: Term, least: Level) -> Result<()> {
        let (op, arguments) = (self.kernel.op(term), self.kernel.arguments(term));
        let chains = arguments.len() == 2 || arguments.len() > 2 && matches!(op, Op::And | Op::Or);
        let operator = infix(op).filter(|_| chains);
        let level = match op {
            Op::Lambda | Op::Forall | Op::If => Level::Binder,
            Op::Not if is_exists(self.kernel, term) => Level::Binder,
            Op::Not => Level::Not,
            Op::Is(_) => Level::Relation,
            Op::Negate => Level::Negate,
            _ => operator.map_or(Level::Atom, |(_, level, ..)| level),
        };
        self.put(if level < least { "(" } else { "" })?;
        match operator {
            Some((spelling, _, first, later)) => {
                self.term(arguments[0], first)?;
                for &argument in &arguments[1..] {
                    self.put(&format!(" {spelling} "))?;
                    self.term(argument, later)?;
                }
            }
            None => self.form(term, op, &arguments)?,
        }
        self.put(if level < least { ")" } else { "" })
    }

    fn call(&mut self, name: &str, arguments: &[Term]) -> Result<()> {
        self.put(name)?;
        self.list(["(", ")"], arguments, |printer, &term| printer.term(term, Level::Binder))
    }

    /// A constructor's name and its fields' names, unless the type is a tuple.
    fn constructor(&self, of: Term, place: u32) -> Option<&'d (String, Vec<String>)> {
        let Head::Data(index) = self.kernel.type_parts(self.kernel.type_of(of)).0 else {
            return None;
        };
        self.names.datas.get(&index)?.constructors.get(place as usize)
    }

    /// A term that is not an infix operation.
    fn form(&mut self, term: Term, op: Op, arguments: &[Term]) -> Result<()> {
        match (op, arguments) {
            (Op::Truth(value), _) => self.put(&value.to_string()),
            (Op::Number(_), _) => self.number(term),
            (Op::Bound(index), _) => {
                let name = self.binders.iter().nth_back(index as usize).cloned();
                self.put(&name.ok_or_else(|| Fault("a variable has no binder".into()))?)
            }
            (Op::Lambda, _) => self.binder(["(", ") => "], term),
            (Op::Forall, &[predicate]) => self.binder(["forall ", ", "], predicate),
            (Op::Not, &[denial]) if is_exists(self.kernel, term) => {
                self.exists(denial, Level::Binder)
            }
            (Op::Apply, &[mut function, last]) => {
                let mut reversed = vec![last];
                while let Some([inner, argument]) = self.parts(Op::Apply, function) {
                    reversed.push(argument);
                    function = inner;
                }
                reversed.reverse();
                self.term(function, Level::Atom)?;
                self.call("", &reversed)
            }
            (Op::If, &[condition, yes, no]) => {
                self.put("if ")?;
                self.term(condition, Level::Implies)?;
                self.put(" then ")?;
                self.term(yes, Level::Implies)?;
                self.put(" else ")?;
                self.term(no, Level::Binder)
            }
            (Op::Not, &[formula]) => {
                self.put("not ").and_then(|()| self.term(formula, Level::Atom))
            }
            // `-(1)` is a negation, and `(-1)` is a literal.
            (Op::Negate, &[number]) if self.kernel.value(number).is_some() => {
                self.call("-", arguments)
            }
            (Op::Negate, &[number]) => self.put("-").and_then(|()| self.term(number, Level::Atom)),
            (Op::Defined(constant), _) => self.instance(&self.names.constants[&constant], term),
            (Op::Construct(place), _) => {
                self.instance(self.constructor(term, place).map_or("", |(name, _)| name), term)
            }
            (Op::Is(place), &[value]) => {
                self.term(value, Level::Atom)?;
                self.put(" is ")?;
                self.put(self.constructor(value, place).map_or("(..)", |(name, _)| name))
            }
            (Op::Field(place, field), &[value]) => {
                self.term(value, Level::Atom)?;
                self.put(&match self.constructor(value, place) {
                    Some((_, fields)) => format!(".{}", fields[field as usize]),
                    None => format!(".{}", field + 1),
                })
            }
            (Op::ToReal, _) => self.call("real", arguments),
            (Op::Min, _) => self.call("min", arguments),
            (Op::Max, _) => self.call("max", arguments),
            (Op::Abs, _) => self.call("abs", arguments),
            (Op::Log2, _) => self.call("log2", arguments),
            (Op::Size, _) => self.call("%size", arguments),
            (Op::Counterexample, _) => self.call("%counterexample", arguments),
            (Op::And, _) => self.call("%and", arguments),
            (Op::Or, _) => self.call("%or", arguments),
            (Op::Add, _) => self.call("%add", arguments),
            (Op::Multiply, _) => self.call("%multiply", arguments),
            _ => Err(Fault("a statement has a free variable".into())),
        }
    }

    fn number(&mut self, term: Term) -> Result<()> {
        let value = self.kernel.value(term).ok_or_else(|| Fault("a number has no value".into()))?;
        let is_whole_real = value.is_integer() && self.kernel.type_of(term) == Type::REAL;
        let digits = format!("{value}{}", if is_whole_real { ".0" } else { "" });
        let is_simple = value.is_integer() && value.sign().is_ge();
        self.put(&if is_simple { digits } else { format!("({digits})") })
    }

    /// A function as its variable, between `before` and `after`, and its value there.
    fn binder(&mut self, [before, after]: [&str; 2], function: Term) -> Result<()> {
        let parts = self.kernel.function_parts(self.kernel.type_of(function));
        let (from, _) = parts.ok_or_else(|| Fault("a function was expected".into()))?;
        let name = self.bind(&format!("x{}", self.binders.len() + 1));
        self.put(before)?;
        self.typed(&name, from)?;
        self.put(after)?;
        if let Some([body]) = self.parts(Op::Lambda, function) {
            self.term(body, Level::Binder)?;
            self.unbind();
            return Ok(());
        }
        // The kernel keeps `forall x, p(x)` as just `p`, which does not lie under the binder.
        // It is no lambda, so the name could be reused inside it, but never captured.
        self.unbind();
        self.term(function, Level::Atom)?;
        self.put(&format!("({name})"))
    }

    /// The negation of a formula that ends in a `not`, under `forall`s and conditions.
    fn exists(&mut self, denial: Term, least: Level) -> Result<()> {
        match (self.kernel.op(denial), &self.kernel.arguments(denial)[..]) {
            (Op::Forall, &[predicate]) => {
                let parts = self.kernel.function_parts(self.kernel.type_of(predicate));
                let (from, _) = parts.ok_or_else(|| Fault("a function was expected".into()))?;
                let name = self.bind(&format!("x{}", self.binders.len() + 1));
                self.put(if Level::Binder < least { "(exists " } else { "exists " })?;
                self.typed(&name, from)?;
                self.put(", ")?;
                self.exists(self.kernel.arguments(predicate)[0], Level::Binder)?;
                self.unbind();
                self.put(if Level::Binder < least { ")" } else { "" })
            }
            (Op::Implies, &[condition, rest]) => {
                self.term(condition, Level::And)?;
                self.put(" && ")?;
                self.exists(rest, Level::And)
            }
            (_, negated) => self.term(negated[0], least),
        }
    }

    /// A constant or a constructor, with its type if its arguments leave that open.
    fn instance(&mut self, name: &str, term: Term) -> Result<()> {
        let (ty, arguments) = (self.kernel.type_of(term), self.kernel.arguments(term));
        if !self.is_open(self.kernel.op(term), ty)? {
            return self.call(name, &arguments);
        }
        self.put("(")?;
        self.call(name, &arguments)?;
        self.typed("", ty)?;
        self.put(")")
    }

    fn is_open(&mut self, op: Op, ty: Type) -> Result<bool> {
        let (kernel, head) = (self.kernel, self.kernel.type_parts(ty).0);
        if let Some(&known) = self.open.get(&(op, head)) {
            return Ok(known);
        }
        let (given, result) = match (op, head) {
            (Op::Defined(constant), _) => {
                let [_, call, ..] = self.parts_of_definition(constant)?;
                let types = kernel.arguments(call).iter().map(|&x| kernel.type_of(x)).collect();
                (types, kernel.type_of(call))
            }
            (Op::Construct(place), Head::Data(index)) => {
                let generic = self.development.generic_type(index)?;
                (kernel.field_types(generic, place)?, generic)
            }
            _ => return Ok(true),
        };
        let settled: FxHashSet<_> =
            given.iter().flat_map(|&ty| kernel.type_variables(ty)).collect();
        let open = kernel.type_variables(result).iter().any(|index| !settled.contains(index));
        self.open.insert((op, head), open);
        Ok(open)
    }
}

/// Whether a formula is a negated `forall` of a negation, which may have conditions.
pub(crate) fn is_exists(kernel: &excert_kernel::Kernel, formula: Term) -> bool {
    let under = |op: Op, term: Term| {
        kernel.arguments(term).last().copied().filter(|_| kernel.op(term) == op)
    };
    let body = |term: Term| under(Op::Lambda, under(Op::Forall, term)?);
    let first = under(Op::Not, formula).and_then(body);
    let parts = std::iter::successors(first, |&rest| body(rest).or(under(Op::Implies, rest)));
    parts.last().is_some_and(|last| kernel.op(last) == Op::Not)
}
