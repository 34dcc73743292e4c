//! Terms. Equal terms have equal handles, bound variables are de Bruijn indices, and every term is
//! well typed and in beta-eta normal form.

use crate::{Kernel, List, ROOM, Rational, Result, Type, key::key_of, next_index, require, within};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::cell::RefCell;

/// A term of one kernel. The default is `true`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// `true`
    pub const TRUE: Self = Self(0);
    /// `false`
    pub const FALSE: Self = Self(1);

    /// `true` or `false`.
    pub fn truth(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

/// What a term is made with. A value that is not described here is some value of the right type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A free variable. One index at two types is two variables.
    Variable(u32),
    /// The variable of the `Lambda` that many levels out.
    Bound(u32),
    /// The function whose body is the argument.
    Lambda,
    /// A function applied to one argument.
    Apply,
    /// A constant that [`crate::Rule::Define`] made, with all its arguments.
    Defined(u32),
    /// `true` or `false`.
    Truth(bool),
    /// Negation.
    Not,
    /// The conjunction of any number of formulas.
    And,
    /// The disjunction of any number of formulas.
    Or,
    /// Implication.
    Implies,
    /// Equality, at any type.
    Equal,
    /// The second argument if the first holds, and otherwise the third.
    If,
    /// The predicate holds of every value.
    Forall,
    /// A value of which the predicate does not hold, if there is one.
    Counterexample,
    /// A literal, which [`Kernel::number`] makes and [`Kernel::value`] reads.
    Number(u32),
    /// An integer as a real number.
    ToReal,
    /// The sum of one or more numbers.
    Add,
    /// The product of one or more numbers.
    Multiply,
    /// `a - b`
    Subtract,
    /// `-a`
    Negate,
    /// `a / b` on reals, for `b != 0`.
    Divide,
    /// `a / b` on integers, rounded down, for `b != 0`.
    Quotient,
    /// What `Quotient` leaves.
    Remainder,
    /// `a ^ n`, for an integer `n >= 0`. It commutes with `ToReal`.
    Power,
    /// The lesser of two values of any one type.
    Min,
    /// The greater of two values of any one type.
    Max,
    /// The absolute value.
    Abs,
    /// A function on reals, of which no rule knows anything.
    Log2,
    /// `a < b`, in the total order that each type has.
    Less,
    /// `a <= b`
    AtMost,
    /// A constructor of the term's type, with all its fields.
    Construct(u32),
    /// The argument was made by that constructor.
    Is(u32),
    /// A constructor's field, if the argument was made by that constructor.
    Field(u32, u32),
    /// The number of constructors in a value, not looking inside functions.
    Size,
}

pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) arguments: List<Term>,
    pub(crate) ty: Type,
    /// How many enclosing binders it needs.
    pub(crate) loose: u32,
    /// A bit for each free variable, by its index modulo 64.
    pub(crate) variables: u64,
    /// Whether a type variable occurs in it.
    pub(crate) generic: bool,
    pub(crate) depth: u16,
    /// A hash of its structure, which orders it.
    key: u64,
}

impl Node {
    /// As if it had no arguments, which are then taken into account.
    fn new(op: Op, arguments: &[Term], ty: Type, key: u64) -> Self {
        let loose = if let Op::Bound(index) = op { index.saturating_add(1) } else { 0 };
        let variables = if let Op::Variable(index) = op { 1 << (index % 64) } else { 0 };
        Self {
            op,
            arguments: arguments.into(),
            ty,
            loose,
            variables,
            generic: false,
            depth: 0,
            key,
        }
    }
}

/// How many terms in a row count as being of one age.
const AGE: usize = 3_000;

pub(crate) struct Terms {
    nodes: Vec<Node>,
    /// A term is in the table for the age of its newest argument. Work on recent terms then stays
    /// within one small table, however many came before.
    tables: Vec<FxHashMap<u64, Term>>,
    numbers: Vec<Rational>,
    number_table: FxHashMap<Rational, u32>,
}

impl Terms {
    pub(crate) fn new() -> Self {
        let truth = |value: bool| Node::new(Op::Truth(value), &[], Type::BOOL, value.into());
        // Memory costs nothing until it is used, and a list that outgrows its room is copied.
        let mut nodes = Vec::with_capacity(12 * AGE);
        nodes.extend([truth(true), truth(false)]);
        Self { nodes, tables: Vec::new(), numbers: Vec::new(), number_table: FxHashMap::default() }
    }

    /// Another kernel's handle reads as `true`, and `check_term` keeps it from being stored.
    #[inline]
    fn node(&self, term: Term) -> &Node {
        self.nodes.get(term.0 as usize).unwrap_or_else(|| &self.nodes[0])
    }
}

/// What has been worked out for some terms.
pub(crate) struct Memo<T>(RefCell<Vec<Option<T>>>);

impl<T: Clone> Memo<T> {
    pub(crate) fn new() -> Self {
        Self(RefCell::default())
    }

    pub(crate) fn get(&self, term: Term) -> Option<T> {
        self.0.borrow().get(term.0 as usize)?.clone()
    }

    /// The term must be this kernel's.
    pub(crate) fn set(&self, term: Term, value: T) {
        let (mut all, place) = (self.0.borrow_mut(), term.0 as usize);
        if all.len() <= place {
            all.resize(place + 1, None);
        }
        all[place] = Some(value);
    }
}

impl Kernel {
    /// Finds or stores a term that is known to be well typed and normal.
    pub(crate) fn store(&self, op: Op, arguments: &[Term], ty: Type) -> Result<Term> {
        if let Op::Truth(value) = op {
            return Ok(Term::truth(value));
        }
        let mut terms = self.terms.borrow_mut();
        let age = arguments.iter().max().map_or(0, |newest| newest.0 as usize / AGE);
        while terms.tables.len() <= age {
            terms.tables.push(FxHashMap::with_capacity_and_hasher(AGE, FxBuildHasher));
        }
        // Its place goes by handles, since any number of constants may be alike in structure.
        let own = match op {
            Op::Number(index) => key_of((terms.numbers.get(index as usize), ty)),
            _ => key_of((op, ty)),
        };
        let mut place = key_of((own, arguments));
        while let Some(&known) = terms.tables[age].get(&place) {
            let node = terms.node(known);
            if node.op == op && node.ty == ty && node.arguments.is(arguments) {
                return Ok(known);
            }
            place = place.wrapping_add(1);
        }
        let (of_type, signatures) = (self.type_key(ty), self.signatures.borrow());
        let key = match op {
            Op::Number(_) => own,
            Op::Defined(at) => key_of((signatures.get(at as usize).map(|it| it.1), of_type)),
            _ => key_of((op, of_type)),
        };
        let mut node = Node::new(op, arguments, ty, key);
        node.generic = self.is_generic(ty);
        for argument in arguments.iter().map(|&argument| terms.node(argument)) {
            node.key = key_of((node.key, argument.key));
            node.loose = node.loose.max(argument.loose.saturating_sub((op == Op::Lambda).into()));
            node.variables |= argument.variables;
            node.generic |= argument.generic;
            node.depth = node.depth.max(argument.depth + 1);
        }
        within(node.depth <= 4_000 && node.loose <= 4_000, "4,000 levels of nesting in a term")?;
        let term = Term(next_index(terms.nodes.len())?);
        terms.nodes.push(node);
        terms.tables[age].insert(place, term);
        Ok(term)
    }

    pub(crate) fn check_term(&self, term: Term) -> Result<()> {
        require((term.0 as usize) < self.terms.borrow().nodes.len(), "a term is not this kernel's")
    }

    #[inline]
    pub(crate) fn read<T>(&self, term: Term, part: impl FnOnce(&Node) -> T) -> T {
        part(self.terms.borrow().node(term))
    }

    /// A literal of type `INT` or `REAL`.
    pub fn number(&self, value: Rational, ty: Type) -> Result<Term> {
        let known = self.terms.borrow().number_table.get(&value).copied();
        let index = known.map_or_else(|| self.new_number(value), Ok)?;
        self.make(Op::Number(index), &[], ty)
    }

    fn new_number(&self, value: Rational) -> Result<u32> {
        value.check_size()?;
        require(value.is_reduced(), "a number is not in lowest terms")?;
        let mut terms = self.terms.borrow_mut();
        let index = next_index(terms.numbers.len())?;
        terms.numbers.push(value.clone());
        terms.number_table.insert(value, index);
        Ok(index)
    }

    pub(crate) fn literal(&self, index: u32) -> Option<Rational> {
        self.terms.borrow().numbers.get(index as usize).cloned()
    }

    /// The value of a literal.
    #[inline]
    pub fn value(&self, term: Term) -> Option<Rational> {
        if let Op::Number(index) = self.op(term) { self.literal(index) } else { None }
    }

    /// What the term is made with.
    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.read(term, |node| node.op)
    }

    /// The term's arguments. That of a `Lambda` is its body.
    #[inline]
    pub fn arguments(&self, term: Term) -> List<Term> {
        self.read(term, |node| node.arguments.clone())
    }

    /// The term's type.
    #[inline]
    pub fn type_of(&self, term: Term) -> Type {
        self.read(term, |node| node.ty)
    }

    /// Whether each bound variable in the term has its binder there too.
    #[inline]
    pub fn is_closed(&self, term: Term) -> bool {
        self.read(term, |node| node.loose == 0)
    }

    /// A key that orders terms by their structure, whichever was made first.
    #[inline]
    pub fn sort_key(&self, term: Term) -> u64 {
        self.read(term, |node| node.key)
    }

    /// The subterms that can be reached through those that `enter` accepts, each once.
    pub fn subterms(&self, term: Term, enter: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut found, mut pending) = (Vec::with_capacity(ROOM), Vec::with_capacity(ROOM));
        let mut seen = FxHashSet::with_capacity_and_hasher(ROOM, FxBuildHasher);
        pending.push(term);
        while let Some(next) = pending.pop() {
            if enter(next) && seen.insert(next) {
                found.push(next);
                self.read(next, |node| pending.extend(node.arguments.iter().rev()));
            }
        }
        found
    }

    /// The term's free variables.
    pub fn free_variables(&self, term: Term) -> Vec<Term> {
        let mut found = self.subterms(term, |part| self.read(part, |node| node.variables != 0));
        found.retain(|&part| matches!(self.op(part), Op::Variable(_)));
        found
    }

    /// Whether `part` occurs in `term`.
    pub fn occurs(&self, part: Term, term: Term) -> bool {
        let (mask, depth) = self.read(part, |node| (node.variables, node.depth));
        let may_hold = |node: &Node| node.variables & mask == mask && node.depth >= depth;
        let enter = |term: Term| self.read(term, may_hold);
        part == term || enter(term) && self.subterms(term, enter).contains(&part)
    }
}
