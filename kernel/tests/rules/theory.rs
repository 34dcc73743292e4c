//! A kernel with a few data types, and a prefix notation for its types and terms.
//!
//! `2` is an integer and `2r` or `1/2r` a real. `#0` is a bound integer. A variable is one letter,
//! typed by `default_type` or as in `v:A`. `[List Int]` and `[-> A B]` are types.

use excert_kernel::{Claim, Deduction, Error, Function, Head, Kernel, Op, Rational, Result};
use excert_kernel::{Rule, Term, Theorem, Type};
use num_rational::BigRational;
use std::{fmt::Debug, ops::Deref};

pub const ILL_TYPED: &str = "a term is not well typed";
pub const UNBOUND: &str = "a term has a variable without its binder";
pub const OUT_OF_SCOPE: &str = "a variable is out of its scope";
pub const NO_CONTRADICTION: &str = "a witness ends in no contradiction";
pub const DIFFERENT: &str = "the normal forms differ";
pub const NOT_ITS_OBLIGATION: &str = "a proof is not of its obligation";

pub struct Theory(Kernel);

impl Deref for Theory {
    type Target = Kernel;
    fn deref(&self) -> &Kernel {
        &self.0
    }
}

#[track_caller]
pub fn refused<T: Debug>(result: Result<T>, reason: &'static str) {
    assert_eq!(result.unwrap_err(), Error::Refused(reason));
}

pub fn rational(text: &str) -> Rational {
    text.parse::<BigRational>().unwrap().into()
}

/// Splits at the spaces that no bracket encloses.
pub fn words(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let parts = text.split(|letter: char| {
        depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
        depth == 0 && letter.is_whitespace()
    });
    parts.filter(|part| !part.is_empty()).collect()
}

fn default_type(name: char) -> &'static str {
    match name {
        'p' | 'q' | 'r' | 's' => "Bool",
        'i' | 'j' | 'k' | 'n' => "Int",
        'x' | 'y' | 'z' => "Real",
        'f' | 'g' | 'F' | 'G' => "[-> Int Int]",
        'h' => "[-> Int [-> Int Int]]",
        'P' => "[-> Int Bool]",
        'a' | 'b' => "A",
        'l' => "[List Int]",
        _ => panic!("{name} needs a type"),
    }
}

fn operation(name: &str) -> Option<Op> {
    Some(match name {
        "not" => Op::Not,
        "and" => Op::And,
        "or" => Op::Or,
        "=>" => Op::Implies,
        "=" => Op::Equal,
        "if" => Op::If,
        "every" => Op::Forall,
        "counterexample" => Op::Counterexample,
        "real" => Op::ToReal,
        "+" => Op::Add,
        "*" => Op::Multiply,
        "-" => Op::Subtract,
        "neg" => Op::Negate,
        "/" => Op::Divide,
        "div" => Op::Quotient,
        "mod" => Op::Remainder,
        "^" => Op::Power,
        "min" => Op::Min,
        "max" => Op::Max,
        "abs" => Op::Abs,
        "log2" => Op::Log2,
        "<" => Op::Less,
        "<=" => Op::AtMost,
        "size" => Op::Size,
        _ => match name.strip_prefix("is") {
            Some(constructor) => Op::Is(constructor.parse().ok()?),
            None => {
                let (constructor, field) = name.strip_prefix("field")?.split_once('.')?;
                Op::Field(constructor.parse().ok()?, field.parse().ok()?)
            }
        },
    })
}

impl Theory {
    /// Has `List<A> = Nil | Cons(A, List<A>)`, `Either<A, B>` and `Set<A> = Set(A -> Bool)`.
    pub fn new() -> Self {
        let theory = Self(Kernel::new());
        assert_eq!(theory.data(1, &["", "A B"]), Ok(0));
        assert_eq!(theory.data(2, &["A", "B"]), Ok(1));
        assert_eq!(theory.data(1, &["[-> A Bool]"]), Ok(2));
        theory
    }

    pub fn data(&self, parameters: u16, constructors: &[&str]) -> Result<u32> {
        self.declare_data(parameters, constructors.iter().map(|text| self.types(text)).collect())
    }

    pub fn types(&self, text: &str) -> Vec<Type> {
        words(text).into_iter().map(|word| self.ty(word)).collect()
    }

    pub fn ty(&self, text: &str) -> Type {
        let inner = text.strip_prefix('[').map_or(text, |rest| &rest[..rest.len() - 1]);
        let (name, arguments) = inner.split_once(' ').unwrap_or((inner, ""));
        let head = match name {
            "Bool" => Head::Bool,
            "Int" => Head::Int,
            "Real" => Head::Real,
            "->" => Head::Function,
            "List" => Head::Data(0),
            "Either" => Head::Data(1),
            "Set" => Head::Data(2),
            "A" => Head::Variable(0),
            "B" => Head::Variable(1),
            "C" => Head::Variable(2),
            _ => Head::Data(name.strip_prefix("Data").unwrap().parse().unwrap()),
        };
        self.make_type(head, &self.types(arguments)).unwrap()
    }

    /// `(new1 T ..)` is constructor 1 of `T`, and `(def0 T ..)` is constant 0 with result type `T`.
    pub fn parse(&self, text: &str) -> Result<Term> {
        let Some(rest) = text.strip_prefix('(') else { return self.atom(text) };
        let parts = words(&rest[..rest.len() - 1]);
        let from = |start: usize| -> Result<Vec<_>> {
            parts[start..].iter().map(|part| self.parse(part)).collect()
        };
        let numbered = |prefix: &str| parts[0].strip_prefix(prefix)?.parse().ok();
        if let Some(op) = numbered("new").map(Op::Construct).or(numbered("def").map(Op::Defined)) {
            return self.make(op, &from(2)?, self.ty(parts[1]));
        }
        let arguments = from(1)?;
        match (parts[0], arguments.split_last()) {
            ("fn", Some((&body, variables))) => self.lambda(variables, body),
            ("all", Some((&body, variables))) => self.forall(variables, body),
            ("cons", Some((&tail, _))) => {
                self.make(Op::Construct(1), &arguments, self.type_of(tail))
            }
            (name, _) => match operation(name) {
                Some(op) => self.build(op, &arguments),
                None => self.apply(self.parse(name)?, &arguments),
            },
        }
    }

    fn atom(&self, text: &str) -> Result<Term> {
        let first = text.chars().next().unwrap();
        if let Ok(truth) = text.parse() {
            Ok(Term::truth(truth))
        } else if text == "nil" {
            self.parse("(new0 [List Int])")
        } else if first == '#' {
            self.make(Op::Bound(text[1..].parse().unwrap()), &[], Type::INT)
        } else if first.is_alphabetic() {
            assert!(text.len() == 1 || text[1..].starts_with(':'), "{text} is no variable");
            let ty = text.get(2..).unwrap_or_else(|| default_type(first));
            self.variable(first.into(), self.ty(ty))
        } else {
            let ty = if text.ends_with('r') { Type::REAL } else { Type::INT };
            self.number(rational(text.trim_end_matches('r')), ty)
        }
    }

    #[track_caller]
    pub fn term(&self, text: &str) -> Term {
        self.parse(text).expect(text)
    }

    pub fn terms(&self, text: &str) -> Vec<Term> {
        words(text).into_iter().map(|word| self.term(word)).collect()
    }

    pub fn assume(&self, formula: &str) -> Theorem {
        self.infer(Rule::Assume(self.term(formula))).unwrap()
    }

    pub fn assume_each(&self, formulas: &str) -> Vec<Theorem> {
        words(formulas).into_iter().map(|formula| self.assume(formula)).collect()
    }

    pub fn axiom(&self, formula: &str) -> Theorem {
        self.infer(Rule::Axiom(self.term(formula))).unwrap()
    }

    pub fn compute(&self, goal: &str) -> Result<Theorem> {
        self.infer(Rule::Compute(None, self.term(goal)))
    }

    pub fn arithmetic(&self, given: &str, goal: &str, steps: &[Deduction]) -> Result<Theorem> {
        self.infer(Rule::Arithmetic(self.assume_each(given), self.term(goal), steps.to_vec()))
    }

    pub fn sum(&self, summands: &[(&str, usize)]) -> Deduction {
        Deduction::Sum(summands.iter().map(|&(weight, place)| (self.term(weight), place)).collect())
    }

    /// Any goal, from the axiom `false`.
    pub fn granted(&self, goal: Term) -> Theorem {
        self.infer(Rule::Propagate(vec![self.axiom("false")], goal)).unwrap()
    }

    pub fn claim(&self, parameters: &str, metric: &str, formula: &str) -> Claim {
        let (parameters, metric) = (self.terms(parameters), self.terms(metric));
        Claim { parameters, metric, formula: self.term(formula) }
    }

    /// `f(n) = body` by the metric `n`, with `g` as the other variable and no conditions.
    pub fn function(&self, body: &str) -> Function {
        Function {
            itself: self.term("f"),
            other: self.term("g"),
            parameters: self.terms("n"),
            metric: self.terms("n"),
            requires: Term::TRUE,
            ensures: self.term("(fn k true)"),
            body: self.term(body),
        }
    }

    /// Defines the group with its obligations granted, so that only the side conditions count.
    pub fn define_granted(&self, group: &[Function]) -> Result<Theorem> {
        let obligations = self.recursion_obligations(group)?;
        let proofs = obligations.iter().map(|obligation| self.granted(obligation.goal));
        self.infer(Rule::Define(group.to_vec(), proofs.collect()))
    }

    /// Asserts the whole of a theorem.
    #[track_caller]
    pub fn gives(&self, result: Result<Theorem>, axioms: &str, assumed: &str, conclusion: &str) {
        let set = |text: &str| {
            let mut terms = self.terms(text);
            terms.sort();
            Ok(terms)
        };
        let theorem = result.expect(conclusion);
        assert_eq!(self.conclusion(theorem), Ok(self.term(conclusion)), "{conclusion}");
        assert_eq!(
            self.hypotheses(theorem).map(|all| all.to_vec()),
            set(assumed),
            "hypotheses of {conclusion}"
        );
        assert_eq!(
            self.axioms(theorem).map(|all| all.to_vec()),
            set(axioms),
            "axioms of {conclusion}"
        );
    }
}
