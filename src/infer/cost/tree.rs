//! A program's body as a tree of choices, in which each call is followed by what is done with its
//! value. Definitions that do not call themselves are written out.

use super::refusal::{Refusal, Refused};
use super::template::Factor;
use crate::certify::{Session, Word};
use excert_kernel::{Op, Term, Type};
use excert_prover::Logic;

const MOST_NODES: usize = 600;
/// How many nodes a recursion on known values may add where it is written out.
const MOST_WRITTEN_OUT: usize = 150;

pub(super) enum Node {
    End(Term),
    Tick(Term, Box<Node>),
    Coin(Term, Box<[Node; 2]>),
    If(Term, Box<[Node; 2]>),
    /// The index, the ends of its range, and the rest.
    Uniform(Term, [Term; 2], Box<Node>),
    /// The call, the variable for its value, and the rest.
    Call(Term, Term, Box<Node>),
}

impl Node {
    pub fn children(&self) -> &[Node] {
        match self {
            Self::End(_) => &[],
            Self::Coin(_, sides) | Self::If(_, sides) => &sides[..],
            Self::Tick(_, rest) | Self::Uniform(.., rest) | Self::Call(.., rest) => {
                std::slice::from_ref(rest)
            }
        }
    }

    /// Whether it ends at once, with this value.
    pub fn is_just(&self, value: Term) -> bool {
        matches!(self, Self::End(end) if *end == value)
    }

    /// The node and all below it.
    pub fn all(&self) -> Vec<&Node> {
        let mut found = vec![self];
        for child in self.children() {
            found.extend(child.all());
        }
        found
    }

    /// Whether it draws from a range of unknown width, and then compares the index with something.
    pub fn tests_its_index(&self, logic: &Logic) -> bool {
        let Self::Uniform(index, ends, rest) = self else { return false };
        ends.iter().any(|&end| logic.value(end).is_none())
            && rest
                .all()
                .iter()
                .any(|node| matches!(node, Self::If(test, _) if logic.occurs(*index, *test)))
    }

    /// The terms that it holds itself.
    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Uniform(_, ends, _) => ends,
            Self::End(term)
            | Self::Tick(term, _)
            | Self::Coin(term, _)
            | Self::If(term, _)
            | Self::Call(term, ..) => std::slice::from_ref(term),
        }
    }
}

/// A definition, at its own parameters.
pub(super) struct Procedure {
    pub call: Term,
    pub requires: Term,
    pub tree: Node,
    /// The two sides of likely costs that divide by a parameter, which no linear program would find.
    pub guesses: Vec<Factor>,
}

impl Procedure {
    pub fn op(&self, logic: &Logic) -> Op {
        logic.op(self.call)
    }

    pub fn own_calls(&self, logic: &Logic) -> Vec<Term> {
        let calls = self.tree.all().into_iter().filter(|node| matches!(node, Node::Call(..)));
        calls.map(|node| node.terms()[0]).filter(|&call| logic.op(call) == self.op(logic)).collect()
    }

    pub fn tests(&self) -> Vec<Term> {
        let choices = self.tree.all().into_iter().filter(|node| matches!(node, Node::If(..)));
        choices.map(|node| node.terms()[0]).collect()
    }

    /// Whether a term mentions only parameters that each own call leaves alone.
    pub fn is_steady(&self, logic: &Logic, term: Term) -> bool {
        let calls = self.own_calls(logic);
        logic.free_variables(term).into_iter().all(|x| {
            logic.arguments(self.call).contains(&x)
                && calls.iter().all(|&call| self.images(logic, call).contains(&(x, x)))
        })
    }

    /// Its parameters, each with its argument in a call.
    pub fn images(&self, logic: &Logic, call: Term) -> Vec<(Term, Term)> {
        logic
            .arguments(self.call)
            .iter()
            .copied()
            .zip(logic.arguments(call).iter().copied())
            .collect()
    }
}

/// What is still to be done with a value: to go on as a function of it, or to map it.
#[derive(Clone, Copy)]
enum Rest {
    Bind(Term),
    Map(Term),
}

struct Reader<'r, 's, 't> {
    session: &'r Session<'s, 't>,
    own: Op,
    entered: Vec<Op>,
    nodes: usize,
    most_nodes: usize,
}

/// The tree of the call's body.
pub(super) fn read(session: &Session<'_, '_>, call: Term) -> Refused<Node> {
    let mut reader = Reader {
        session,
        own: session.logic.op(call),
        entered: Vec::new(),
        nodes: 0,
        most_nodes: MOST_NODES,
    };
    reader.node(session.body(call)?.0, &[])
}

impl Reader<'_, '_, '_> {
    fn after(&mut self, value: Term, rest: &[Rest]) -> Refused<Node> {
        match rest.split_last() {
            None => Ok(Node::End(value)),
            Some((&Rest::Bind(next), rest)) => self.node(self.session.at(next, value)?, rest),
            Some((&Rest::Map(map), rest)) => self.after(self.session.at(map, value)?, rest),
        }
    }

    fn node(&mut self, program: Term, rest: &[Rest]) -> Refused<Node> {
        let (session, logic) = (self.session, self.session.logic);
        self.nodes += 1;
        if self.nodes > self.most_nodes {
            return Err(Refusal::TooLarge(self.own));
        }
        let then = |first: Rest| [rest, &[first]].concat();
        Ok(match (session.words.word(program), logic.op(program), &*logic.arguments(program)) {
            (Some(Word::AsRun | Word::AfterCall), _, &[inner]) => self.node(inner, rest)?,
            (Some(Word::Unit), _, &[value]) => self.after(value, rest)?,
            (Some(Word::Tick | Word::DistTick), _, &[cost, inner]) => {
                Node::Tick(cost, self.node(inner, rest)?.into())
            }
            (Some(Word::Coin | Word::DistCoin), _, &[p, a, b]) => {
                Node::Coin(p, [self.node(a, rest)?, self.node(b, rest)?].into())
            }
            (None, Op::If, &[test, a, b]) => {
                Node::If(test, [self.node(a, rest)?, self.node(b, rest)?].into())
            }
            (Some(Word::Uniform | Word::DistUniform), _, &[lo, hi, next]) => {
                let index = logic.fresh(Type::INT)?;
                Node::Uniform(index, [lo, hi], self.node(session.at(next, index)?, rest)?.into())
            }
            (Some(Word::Bind | Word::DistBind), _, &[first, next]) => {
                self.node(first, &then(Rest::Bind(next)))?
            }
            (Some(Word::Map | Word::DistMap), _, &[first, map]) => {
                self.node(first, &then(Rest::Map(map)))?
            }
            // What a `match` gives where no pattern fits. No value gets there.
            (None, Op::Counterexample, _) => Node::End(program),
            (word, op @ Op::Defined(_), _) => {
                let is_partner =
                    op != self.own && session.script.theory.defined_together(self.own, op);
                if is_partner && self.entered.contains(&op) {
                    return Err(Refusal::Mutual(self.own, op));
                }
                if is_partner || word == Some(Word::DistCombine) || session.is_wrapper(program) {
                    self.entered.push(op);
                    let node = self.node(session.body(program)?.0, rest);
                    self.entered.pop();
                    return node;
                }
                if !session.words.is_run(program) && logic.free_variables(program).is_empty() {
                    let (nodes, most) = (self.nodes, self.most_nodes);
                    self.most_nodes = most.min(nodes + MOST_WRITTEN_OUT);
                    let node = self.node(session.body(program)?.0, rest);
                    self.most_nodes = most;
                    if node.is_ok() || most < MOST_NODES {
                        return node;
                    }
                    self.nodes = nodes;
                }
                let value = logic.fresh(session.words.value_type(program))?;
                Node::Call(program, value, self.after(value, rest)?.into())
            }
            _ => return Err(Refusal::Opaque(self.own, program)),
        })
    }
}
