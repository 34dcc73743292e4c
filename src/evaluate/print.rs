//! Values in the language's own notation, so that they read back as themselves.

use super::bounded::as_bounded;
use super::library::Native;
use super::logs::Logs;
use super::machine::Machine;
use super::real::Irrational;
use super::runs::{Kind, Run};
use super::stop::{Cause, Doubt, Eval, Limit};
use super::table::{Contents, Table};
use super::value::{Closure, Node, Shape, Value};
use crate::elaborate::tree::{BinaryOp, LIST};
use crate::limits::MAX_PRINTED_LENGTH;
use excert_kernel::Rational;
use std::borrow::Cow;

/// The characters, and the steps, for a value that is quoted in a message.
const GLIMPSE_LENGTH: usize = 200;
const GLIMPSE_STEPS: u64 = 100_000;
/// The decimal places of an approximation.
const PLACES: u32 = 4;

/// What is still to be printed. A list of these takes the place of recursion, as values are deep.
enum Piece {
    Text(Cow<'static, str>),
    Value(Value),
    /// In brackets, unless it is a single word or a call.
    Operand(Value),
    /// The rest of a list, after its first item.
    Tail(Value),
}

fn text(text: impl Into<Cow<'static, str>>) -> Piece {
    Piece::Text(text.into())
}

fn bracketed(name: String, values: &[Value]) -> Vec<Piece> {
    let mut pieces = vec![text(name + "(")];
    for (index, value) in values.iter().enumerate() {
        pieces.extend([text(if index == 0 { "" } else { ", " }), Piece::Value(value.clone())]);
    }
    pieces.push(text(")"));
    pieces
}

fn needs_brackets(value: &Value) -> bool {
    match value {
        Value::Number(number) => !number.is_integer() || number.sign().is_lt(),
        Value::Irrational(real) => match &**real {
            Irrational::Logs(Logs { constant, terms }) => {
                !constant.is_zero() || !matches!(&terms[..], [(_, c)] if *c == Rational::ONE)
            }
            Irrational::Bounded(bounded) => {
                !matches!(&bounded.formula, Value::Node(node) if matches!(node.shape, Shape::Function(_)))
            }
        },
        _ => matches!(value, Value::Closure(_) | Value::Table(_)),
    }
}

/// A side of an operator, with no brackets where it is an operation that binds more tightly.
fn side(op: BinaryOp, value: &Value, is_left: bool) -> Piece {
    use BinaryOp::{Add, Divide, Multiply, Power, Subtract};
    let inner = match as_bounded(value).map(|bounded| &bounded.formula) {
        Some(Value::Node(node)) => Some(node.shape),
        _ => None,
    };
    let is_bare = match (op, inner) {
        (Add | Subtract, Some(Shape::Binary(Multiply | Divide | Power))) => true,
        (Add | Subtract, _) => is_left || value.rational().is_some_and(|n| n.sign().is_ge()),
        (Multiply | Divide, Some(Shape::Binary(Power))) => true,
        (Multiply | Divide, Some(Shape::Binary(Multiply | Divide))) => is_left,
        _ => false,
    };
    if is_bare { Piece::Value(value.clone()) } else { Piece::Operand(value.clone()) }
}

impl Machine<'_> {
    pub fn print(&mut self, value: &Value) -> Eval<String> {
        let mut printed = String::new();
        self.print_into(&mut printed, value, MAX_PRINTED_LENGTH, false)?;
        Ok(printed)
    }

    /// The start of a value, whatever is left of the budget.
    pub fn glimpse(&mut self, value: &Value) -> String {
        let (mut printed, meter) = (String::new(), std::mem::take(&mut self.meter));
        self.meter.allow(GLIMPSE_STEPS);
        if self.print_into(&mut printed, value, GLIMPSE_LENGTH, true).is_err() {
            printed = printed.chars().take(GLIMPSE_LENGTH).chain("...".chars()).collect();
        } else if let Some(decimal) = self.approximate(value) {
            printed += &format!(" (about {decimal})");
        }
        self.meter = meter;
        printed
    }

    /// A decimal for a number that is not rational, if its bounds agree on one.
    fn approximate(&mut self, value: &Value) -> Option<String> {
        let Value::Irrational(_) = value else { return None };
        // Bounds worked out for a message must not make later samples cheaper.
        let known = self.known_logs.clone();
        let bounds = self.bounds(value);
        self.known_logs = known;
        let (low, high) = bounds.ok()?;
        let unit = 10i64.pow(PLACES);
        let round = |bound: &Rational| (bound * &unit.into()).to_big().round().to_integer();
        let rounded = i64::try_from(round(&low)).ok().filter(|_| round(&low) == round(&high))?;
        let (sign, size) = (if rounded < 0 { "-" } else { "" }, rounded.checked_abs()?);
        Some(format!("{sign}{}.{:02$}", size / unit, size % unit, PLACES as usize))
    }

    /// A number of which only bounds are known has no notation, unless it may be put `in_words`.
    fn print_into(
        &mut self,
        printed: &mut String,
        value: &Value,
        room: usize,
        in_words: bool,
    ) -> Eval<()> {
        let mut pending = vec![Piece::Value(value.clone())];
        while let Some(piece) = pending.pop() {
            self.meter.spend(2)?;
            let pieces = match piece {
                Piece::Text(text) => {
                    printed.push_str(&text);
                    if printed.len() > room {
                        return Err(Limit::PrintedLength.stop());
                    }
                    continue;
                }
                Piece::Value(Value::Range(_)) | Piece::Operand(Value::Range(_)) if !in_words => {
                    return Err(Cause::CannotTell(Doubt::CUT_OFF).stop());
                }
                Piece::Operand(value) if needs_brackets(&value) => {
                    bracketed(String::new(), &[value])
                }
                Piece::Value(value) | Piece::Operand(value) => self.pieces(&value)?,
                Piece::Tail(list) => match list.fields() {
                    [head, tail] => {
                        vec![text(", "), Piece::Value(head.clone()), Piece::Tail(tail.clone())]
                    }
                    _ => vec![text("]")],
                },
            };
            pending.extend(pieces.into_iter().rev());
        }
        Ok(())
    }

    fn pieces(&mut self, value: &Value) -> Eval<Vec<Piece>> {
        Ok(match value {
            Value::Bool(truth) => vec![text(if *truth { "true" } else { "false" })],
            Value::Unsure(doubt, span) => return Err(Cause::CannotTell(*doubt).stop().at(*span)),
            Value::Number(number) => {
                self.meter.spend((number.bits() / 64).pow(2) / 32)?;
                vec![text(number.to_i64().map_or_else(|| number.to_string(), |n| n.to_string()))]
            }
            Value::Irrational(real) => match &**real {
                Irrational::Logs(logs) => self.logs_pieces(logs)?,
                Irrational::Bounded(bounded) => vec![Piece::Value(bounded.formula.clone())],
            },
            Value::Range(range) => vec![text(self.range_in_words(range)?)],
            Value::Run(run) => self.run_pieces(run),
            Value::Node(node) => self.node_pieces(node),
            Value::Closure(closure) => self.closure_pieces(closure),
            Value::Table(table) => table_pieces(table),
            Value::Outcomes(outcomes) => vec![Piece::Value(self.write_out(outcomes)?)],
        })
    }

    fn logs_pieces(&mut self, logs: &Logs) -> Eval<Vec<Piece>> {
        let mut pieces = Vec::new();
        if !logs.constant.is_zero() {
            pieces.push(Piece::Value(logs.constant.clone().into()));
        }
        for (base, coefficient) in &logs.terms {
            let negative = coefficient.sign().is_lt();
            pieces.push(text(match (pieces.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            }));
            let size = if negative { self.meter.negate(coefficient)? } else { coefficient.clone() };
            if size != Rational::ONE {
                pieces.extend([Piece::Value(size.into()), text(" * ")]);
            }
            pieces.extend(bracketed("log2".into(), &[base.clone().into()]));
        }
        Ok(pieces)
    }

    fn node_pieces(&self, node: &Node) -> Vec<Piece> {
        let name = match (node.shape, &node.fields[..]) {
            (Shape::Constructor(LIST, _), [head, tail]) => {
                return vec![text("["), Piece::Value(head.clone()), Piece::Tail(tail.clone())];
            }
            (Shape::Constructor(LIST, _), _) => "[]".into(),
            (Shape::Constructor(id, index), _) => {
                let data = &self.program.datas[id.0];
                let name = &data.constructors[index].name;
                self.program.shown_name(self.scope, data.header.keyword.file, name)
            }
            (Shape::Function(function), _) => match self.library.find(Native::Real(function)) {
                Some(id) => {
                    let home = self.program.defs[id.0].header.keyword.file;
                    self.program.shown_name(self.scope, home, function.name())
                }
                None => function.name().into(),
            },
            (Shape::Binary(BinaryOp::Min), _) => "min".into(),
            (Shape::Binary(BinaryOp::Max), _) => "max".into(),
            (Shape::Binary(op), [a, b]) => {
                let symbol = match op {
                    BinaryOp::Add => " + ",
                    BinaryOp::Subtract => " - ",
                    BinaryOp::Multiply => " * ",
                    BinaryOp::Divide => " / ",
                    _ => "^",
                };
                return vec![side(op, a, true), text(symbol), side(op, b, false)];
            }
            _ => String::new(),
        };
        if node.fields.is_empty() { vec![text(name)] } else { bracketed(name, &node.fields) }
    }

    fn run_pieces(&self, run: &Run) -> Vec<Piece> {
        let name = match run.kind {
            Kind::Call(id) => {
                let header = &self.program.defs[id.0].header;
                &self.program.shown_name(self.scope, header.keyword.file, &header.name)
            }
            Kind::Dist => "asRun",
            Kind::Unit => "dunit",
            Kind::Tick => "tick",
            Kind::Coin => "coin",
            Kind::Uniform => "uniform",
            Kind::Bind => "bind",
            Kind::Map => "fMap",
            Kind::Combine => "combine",
            Kind::AfterCall => "afterCall",
            Kind::NeverEnds => "neverEnds",
            Kind::Endless => "paysForEver",
        };
        let name = name.to_owned();
        if run.parts.is_empty() { vec![text(name)] } else { bracketed(name, &run.parts) }
    }

    /// Its own text, after a `let` for each variable that it captured.
    fn closure_pieces(&self, closure: &Closure) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for (capture, value) in closure.lambda.captures.iter().zip(&closure.captured) {
            let start = text(format!("let {} := ", capture.name));
            pieces.extend([start, Piece::Operand(value.clone()), text(" in ")]);
        }
        let lines = self.program.text(closure.lambda.span).lines();
        let lines = lines.flat_map(|line| line.split("--").next());
        pieces.push(text(lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")));
        pieces
    }
}

fn table_pieces(table: &Table) -> Vec<Piece> {
    let names: Vec<String> = match table.params.len() {
        count @ ..=3 => ["x", "y", "z"][..count].iter().map(|name| (*name).into()).collect(),
        count => (1..=count).map(|number| format!("x{number}")).collect(),
    };
    let single = names.len() == 1;
    let head = if single { names.concat() } else { format!("({})", names.join(", ")) };
    let mut pieces = vec![text(head + " => ")];
    let result = |value: &Value| match value {
        Value::Table(_) => Piece::Operand(value.clone()),
        _ => Piece::Value(value.clone()),
    };
    let Contents { entries, above, otherwise, .. } = &*table.contents.borrow();
    let mut entries: Vec<_> = entries.iter().collect();
    entries.sort_by_key(|(key, _)| key.rational());
    for (key, value) in entries {
        let parts = if single { std::slice::from_ref(key) } else { key.fields() };
        for (index, (name, part)) in names.iter().zip(parts).enumerate() {
            let lead = if index == 0 { "if" } else { " &&" };
            pieces.extend([text(format!("{lead} {name} = ")), Piece::Value(part.clone())]);
        }
        pieces.extend([text(" then "), result(value), text(" else ")]);
    }
    if let Some((bound, value)) = above {
        pieces.extend([text(format!("if x > {bound} then ")), result(value), text(" else ")]);
    }
    pieces.push(result(otherwise));
    pieces
}
