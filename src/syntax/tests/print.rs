//! A tree as text, with one spelling for each token. Brackets are in the tree, so none is added.

use crate::syntax::ast::*;
use excert_kernel::Rational;
use std::fmt::{Display, Formatter, Result};

fn joined(items: impl IntoIterator<Item = impl Display>, between: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(between)
}

fn commas(items: &[impl Display]) -> String {
    joined(items, ", ")
}

/// A list between two marks, or nothing if it is empty.
fn enclosed(open: &str, items: &[impl Display], close: &str) -> String {
    if items.is_empty() { String::new() } else { format!("{open}{}{close}", commas(items)) }
}

fn arguments(items: &[impl Display]) -> String {
    enclosed("(", items, ")")
}

fn optional(before: &str, item: Option<impl Display>, after: &str) -> String {
    item.map_or_else(String::new, |item| format!("{before}{item}{after}"))
}

/// The number must have a decimal expansion that ends.
fn decimal(number: &Rational) -> String {
    let ten = Rational::from(10);
    let (mut scaled, mut places) = (number * &ten, 1);
    while scaled.floor() != scaled {
        (scaled, places) = (&scaled * &ten, places + 1);
    }
    let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{whole}.{fraction}")
}

impl Display for File {
    fn fmt(&self, out: &mut Formatter) -> Result {
        for Import { target, quoted } in &self.imports {
            let quote = if *quoted { "\"" } else { "" };
            writeln!(out, "import {quote}{target}{quote}")?;
        }
        self.items.iter().try_for_each(|item| match item.mutual {
            Some(_) => writeln!(out, "mutual\n{}\nend", joined(&item.members, "\n")),
            None => writeln!(out, "{}", joined(&item.members, "\n")),
        })
    }
}

/// A declaration with a fault has no text.
impl Display for Decl {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let name = &self.name;
        match &self.kind {
            DeclKind::Alias(alias) => {
                let Alias { params, base, refinement } = &**alias;
                write!(out, "type {name}{} := ", enclosed("<", params, ">"))?;
                match refinement {
                    Some((variable, test)) => write!(out, "{{{variable}: {base} | {test}}}"),
                    None => write!(out, "{base}"),
                }
            }
            DeclKind::Data(Data { params, defaults, constructors }) => {
                let mut params: Vec<_> = params.iter().map(ToString::to_string).collect();
                for (param, default) in params.iter_mut().rev().zip(defaults.iter().rev()) {
                    *param += &format!(" := {default}");
                }
                let params = &params;
                let each =
                    constructors.iter().map(|c| format!("{}{}", c.name, arguments(&c.fields)));
                write!(out, "data {name}{} := {}", enclosed("<", params, ">"), joined(each, " | "))
            }
            DeclKind::Def(def) => {
                let Def { is_loop, params, result, clauses, body, proof } = &**def;
                out.write_str(if *is_loop { "loop " } else { "" })?;
                writeln!(out, "def {name}{}: {result}{}", arguments(params), joined(clauses, ""))?;
                write!(out, ":= {body}{}", optional("\n", proof.as_ref(), ""))
            }
            DeclKind::Theorem(Theorem { params, clauses, support }) => {
                let statement = format!("{name}{}{}", arguments(params), joined(clauses, ""));
                match support {
                    Support::Axiom => write!(out, "axiom {statement}"),
                    Support::Proof(proof) => write!(out, "theorem {statement}\n{proof}"),
                    Support::Broken => Err(std::fmt::Error),
                }
            }
            DeclKind::Broken(..) => Err(std::fmt::Error),
        }
    }
}

impl Display for Clause {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let keyword = match &self.kind {
            ClauseKind::Requires => "requires",
            ClauseKind::Ensures => "ensures",
            ClauseKind::Shows => "shows",
            ClauseKind::Decreases => "decreases",
            ClauseKind::Mark(name) => return write!(out, " @{name}{}", arguments(&self.terms)),
        };
        write!(out, "\n  {keyword} {}", commas(&self.terms))
    }
}

impl Display for Ident {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.write_str(&self.text)
    }
}

impl Display for Path {
    fn fmt(&self, out: &mut Formatter) -> Result {
        write!(out, "{}{}", optional("", self.module.as_ref(), "."), self.name)
    }
}

impl Display for Group {
    fn fmt(&self, out: &mut Formatter) -> Result {
        write!(out, "{}: {}", commas(&self.names), self.ty)
    }
}

impl Display for Binders {
    fn fmt(&self, out: &mut Formatter) -> Result {
        write!(out, "{}{}", commas(&self.names), optional(": ", self.ty.as_ref(), ""))
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match &self.kind {
            TypeKind::Named(name, args) => write!(out, "{name}{}", enclosed("<", args, ">")),
            TypeKind::Brackets(parts) => write!(out, "({})", commas(parts)),
            TypeKind::Function(from, to) => write!(out, "{from} -> {to}"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter) -> Result {
        use ExprKind::*;
        match &self.kind {
            Whole(number) => write!(out, "{number}"),
            Decimal(number) => out.write_str(&decimal(number)),
            Bool(truth) => write!(out, "{truth}"),
            Name(path) => write!(out, "{path}"),
            Brackets(parts) => write!(out, "({})", commas(parts)),
            List(items) => write!(out, "[{}]", commas(items)),
            Call(function, args) => write!(out, "{function}({})", commas(args)),
            Field(value, field) => write!(out, "{value}.{field}"),
            Is(value, pattern) => write!(out, "{value} is {pattern}"),
            Lambda(params, body) => match &params[..] {
                [one @ Binders { names, ty: None }] if names.len() == 1 => {
                    write!(out, "{one} => {body}")
                }
                _ => write!(out, "({}) => {body}", commas(params)),
            },
            Not(operand) => write!(out, "not {operand}"),
            // Two minus signs that touch would start a comment.
            Negate(operand) if matches!(operand.kind, Negate(_)) => write!(out, "- {operand}"),
            Negate(operand) => write!(out, "-{operand}"),
            Binary(operator, left, right) => write!(out, "{left} {operator} {right}"),
            Compare(first, links) => {
                write!(out, "{first}")?;
                links.iter().try_for_each(|(relation, term)| write!(out, " {relation} {term}"))
            }
            If(test, yes, no) => write!(out, "if {test} then {yes} else {no}"),
            Let(pattern, value, body) => write!(out, "let {pattern} := {value} in {body}"),
            Match(subject, arms) => {
                let arms = arms.iter().map(|(pattern, arm)| format!("| {pattern} => {arm}"));
                write!(out, "match {subject} with {} end", joined(arms, " "))
            }
            Quantified(word, group, body) => write!(out, "{} {group}, {body}", keyword(*word)),
            QuantifiedIn(word, name, lo, hi, body) => {
                write!(out, "{} {name} in {lo}..{hi}, {body}", keyword(*word))
            }
        }
    }
}

impl Display for Operator {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.write_str(match self {
            Self::Iff => "<==>",
            Self::Implies => "==>",
            Self::Or => "||",
            Self::And => "&&",
            Self::Cons => "::",
            Self::Concat => "++",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Div => "div",
            Self::Mod => "mod",
            Self::Power => "^",
        })
    }
}

impl Display for Relation {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.write_str(match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
        })
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match &self.kind {
            PatternKind::Wildcard => out.write_str("_"),
            PatternKind::Whole(number) => write!(out, "{number}"),
            PatternKind::Bool(truth) => write!(out, "{truth}"),
            PatternKind::Named(name, fields) => write!(out, "{name}{}", arguments(fields)),
            PatternKind::Brackets(parts) => write!(out, "({})", commas(parts)),
            PatternKind::List(items) => write!(out, "[{}]", commas(items)),
            PatternKind::Cons(head, tail) => write!(out, "{head} :: {tail}"),
        }
    }
}

impl Display for Proof {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::By(_, hints) => write!(out, "by {}", commas(hints)),
            Self::Block(block) => write!(out, "proof\n{block}qed"),
        }
    }
}

impl Display for Block {
    fn fmt(&self, out: &mut Formatter) -> Result {
        self.steps.iter().try_for_each(|step| writeln!(out, "{step}"))?;
        out.write_str(&optional("", self.closing.as_ref(), "\n"))?;
        self.cases.iter().try_for_each(|Case { guards, arm, .. }| {
            let guard = |(subject, pattern): &(Expr, Option<Pattern>)| {
                format!("{subject}{}", optional(" is ", pattern.as_ref(), ""))
            };
            let keyword = if guards.is_empty() { "otherwise" } else { "case " };
            write!(out, "{keyword}{}:\n{arm}", joined(guards.iter().map(guard), ", "))
        })
    }
}

impl Display for Step {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::Have { name, params, claim, proof } => {
                let label = name.as_ref().map(|name| format!("{name}{}", arguments(params)));
                write!(out, "have {}{claim} {proof}", optional("", label, ": "))
            }
            Self::Let(pattern, value) => write!(out, "let {pattern} := {value}"),
            Self::Calc(first, links) => {
                write!(out, "calc {first}")?;
                links.iter().try_for_each(|Link { relation, term, proof, .. }| {
                    write!(out, "\n  {relation} {term} {proof}")
                })
            }
        }
    }
}

impl Display for Hint {
    fn fmt(&self, out: &mut Formatter) -> Result {
        write!(out, "{}{}", self.name, arguments(&self.args))
    }
}

impl Display for Argument {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let value = self.value.as_ref().map_or_else(|| "_".to_owned(), Expr::to_string);
        write!(out, "{}{value}", optional("", self.name.as_ref(), " := "))
    }
}

fn keyword(quantifier: Quantifier) -> &'static str {
    if quantifier == Quantifier::Exists { "exists" } else { "forall" }
}
