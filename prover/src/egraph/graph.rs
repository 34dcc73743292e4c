//! Congruence closure with a proof forest (Nieuwenhuis and Oliveras, "Proof-Producing Congruence
//! Closure", 2005). Each union keeps its justification, so a proof is built only when needed.
//!
//! Formulas are nodes like any other, and one is true when it is in the class of `true`. A lambda
//! is a node whose children are its largest closed parts, so congruence reaches under binders. The
//! only child of an `if` is its condition: a branch is added once that is decided.
//!
//! Invariants, whenever [`EGraph::next_event`] has given `None`:
//! - Each node points straight at the root of its e-class, and the members of a class form a ring.
//! - Two nodes of one shape whose children are in the same classes are in one class.
//! - The edges of the proof forest span each class, and each edge is one union.

use crate::arithmetic::Fact;
use crate::budget::{LARGEST_FRAME, MOST_TWINS, PATTERN_DEPTH, steps};
use crate::fuel::{Flow, Fuel};
use crate::logic::Logic;
use excert_kernel::{List, Op, Term, Theorem, Type};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::rc::Rc;

pub(crate) type Id = usize;
pub(crate) type Ids = SmallVec<[Id; 16]>;
pub(crate) const TRUE: Id = 0;
pub(crate) const FALSE: Id = 1;

pub(crate) fn truth_node(value: bool) -> Id {
    if value { TRUE } else { FALSE }
}

/// Formulas with truth values, at least one of which is right.
pub(crate) type Clause = Rc<[(Id, bool)]>;

/// Why two nodes are equal.
#[derive(Clone)]
pub(crate) enum Why {
    /// A theorem whose normal form is this node.
    Theorem(Theorem, Id),
    /// All of the clause but this node's part is false.
    Clause(Clause, Id),
    Congruence,
    /// This equation is true.
    Equation(Id),
    /// This equation's sides are equal.
    Sides(Id),
    /// This `if` has its condition decided.
    Branch(Id, bool),
    /// The parent computes to the other node once the child is replaced by its value.
    Computation {
        parent: Id,
        child: Id,
        value: Id,
    },
    /// These two constructor terms are equal, and so are their fields at this place.
    Fields(Id, Id, usize),
    /// Giving the comparison the other truth value led to the absurd fact.
    Arithmetic(Term, bool, Fact),
}

/// The copies of a graph share their merges, so each is proved once for all the cases below it.
pub(crate) struct Merge {
    pub why: Why,
    pub proof: OnceCell<Theorem>,
}

/// What two nodes with one operation and type must also share, to be equal when their children are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    /// The number of arguments.
    Call(u32),
    /// Only a part of the term is among its children, so no other node is like it.
    Unique(Term),
    /// The number of a lambda's frame.
    Lambda(u32),
}

/// A lambda's body in prefix order, without its closed parts.
type Frame = Vec<Piece>;

#[derive(PartialEq, Eq, Hash)]
enum Piece {
    Operation(Op, Type, usize),
    Hole(Type),
    /// A part that was met before and is not walked again, so it must be the very same.
    Shared(Term),
}

#[derive(Clone)]
pub(crate) struct Node {
    pub term: Term,
    pub op: Op,
    pub ty: Type,
    shape: Shape,
    children: (usize, usize),
    root: Id,
    /// The members of a class form a ring.
    next: Id,
    size: usize,
    /// At a root: the member that is a constructor, a number or a truth value.
    value: Option<Id>,
    edge: Option<(Id, Rc<Merge>)>,
    last_use: Option<usize>,
    /// How far the search has gone from the goal to reach this term: see `budget::price`.
    pub cost: usize,
    /// When a pattern might last have come to match here.
    pub touched: usize,
    /// The innermost side proof that mentions it.
    pub nesting: usize,
    /// Whether an older node is congruent to it.
    pub duplicate: bool,
    has_twin: bool,
    /// The quantified fact whose instances alone have mentioned it, if there is one.
    pub origin: Option<Term>,
    /// What a law or a definition rewrites it to, if the two turn out equal.
    pub replacement: Option<Id>,
}

#[derive(Clone, Copy)]
pub(crate) enum Event {
    Merged(Id, Id),
    /// The node's class now has a value.
    Valued(Id),
    /// Something happened to one of the node's children.
    Revisit(Id),
    /// Two values are now in one class.
    Met(Id, Id),
}

#[derive(Default)]
pub(crate) struct EGraph {
    nodes: Vec<Node>,
    ids: FxHashMap<Term, Id>,
    children: Vec<Id>,
    /// The nodes that a pattern could match, oldest first, each with the number of its operation.
    calls: Vec<(Id, usize)>,
    heads: FxHashMap<Op, usize>,
    /// Linked lists of parents.
    uses: Vec<(Id, Option<usize>)>,
    /// Nodes by a hash of their shape and their children's classes. Collisions move on to the next key.
    signatures: FxHashMap<u64, Id>,
    frames: Rc<RefCell<FxHashMap<Frame, u32>>>,
    merges: VecDeque<(Id, Id, Why)>,
    events: VecDeque<Event>,
    /// Counts the rounds of matching.
    pub clock: usize,
    /// Counts the times that a class has come to have a constructor.
    pub constructions: usize,
    /// The nodes visited since this was last taken.
    pub work: usize,
    /// The quantified fact that the terms being added come from.
    pub origin: Option<Term>,
}

/// How many entries a table can take before it has to move.
const ROOM: usize = 96;

fn with_room<T: Clone>(items: &[T]) -> Vec<T> {
    let mut copy = Vec::with_capacity(items.len() + ROOM);
    copy.extend_from_slice(items);
    copy
}

/// A copy is made for a case, which goes on to add to it.
impl Clone for EGraph {
    fn clone(&self) -> Self {
        Self {
            nodes: with_room(&self.nodes),
            ids: self.ids.clone(),
            children: with_room(&self.children),
            calls: with_room(&self.calls),
            heads: self.heads.clone(),
            uses: with_room(&self.uses),
            signatures: self.signatures.clone(),
            frames: self.frames.clone(),
            merges: self.merges.clone(),
            events: self.events.clone(),
            ..*self
        }
    }
}

impl std::ops::Index<Id> for EGraph {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl std::ops::IndexMut<Id> for EGraph {
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id]
    }
}

impl EGraph {
    pub fn new() -> Self {
        Self {
            nodes: with_room(&[]),
            ids: FxHashMap::with_capacity_and_hasher(ROOM, FxBuildHasher),
            children: with_room(&[]),
            calls: with_room(&[]),
            heads: FxHashMap::with_capacity_and_hasher(ROOM / 4, FxBuildHasher),
            uses: with_room(&[]),
            signatures: FxHashMap::with_capacity_and_hasher(2 * ROOM, FxBuildHasher),
            merges: VecDeque::with_capacity(16),
            events: VecDeque::with_capacity(32),
            ..Self::default()
        }
    }

    pub fn ids(&self) -> std::ops::Range<Id> {
        0..self.nodes.len()
    }

    pub fn calls(&self) -> &[(Id, usize)] {
        &self.calls
    }

    /// The operations of the calls, numbered from 0.
    pub fn heads(&self) -> &FxHashMap<Op, usize> {
        &self.heads
    }

    pub fn find(&self, term: Term) -> Option<Id> {
        self.ids.get(&term).copied()
    }

    pub fn root(&self, id: Id) -> Id {
        self.nodes[id].root
    }

    pub fn same(&self, a: Id, b: Id) -> bool {
        self.root(a) == self.root(b)
    }

    /// Whether two nodes would be equal if their children were.
    pub fn alike(&self, a: Id, b: Id) -> bool {
        let (a, b) = (&self.nodes[a], &self.nodes[b]);
        a.shape == b.shape && a.op == b.op && a.ty == b.ty
    }

    pub fn value(&self, id: Id) -> Option<Id> {
        self.nodes[self.root(id)].value
    }

    pub fn truth(&self, id: Id) -> Option<bool> {
        self.value(id).filter(|&value| value <= FALSE).map(|value| value == TRUE)
    }

    pub fn children(&self, id: Id) -> &[Id] {
        &self.children[self.nodes[id].children.0..self.nodes[id].children.1]
    }

    pub fn members(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), move |&at| {
            Some(self.nodes[at].next).filter(|&next| next != id)
        })
    }

    pub fn parents(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(self.nodes[id].last_use, |&at| self.uses[at].1)
            .map(|at| self.uses[at].0)
    }

    fn congruent(&self, a: Id, b: Id) -> bool {
        self.alike(a, b)
            && self.children(a).iter().zip(self.children(b)).all(|(&x, &y)| self.same(x, y))
    }

    /// What the node, or one congruent to it, has been rewritten to.
    pub fn rewritten(&self, id: Id) -> Option<Id> {
        let own = |id: Id| self.nodes[id].replacement.filter(|&other| self.same(id, other));
        let twins = self.members(id).take(if self.nodes[id].has_twin { MOST_TWINS } else { 1 });
        twins.filter(|&twin| self.congruent(id, twin)).find_map(own)
    }

    /// Whether a law rewrites the node, or will once its conditions are settled.
    pub fn is_superseded(&self, id: Id) -> bool {
        self.nodes[id].replacement.is_some() || self.rewritten(id).is_some()
    }

    /// The sides of the equation that a formula ends in.
    pub fn equation_in(&self, mut formula: Id) -> Option<(Id, Id)> {
        while self[formula].op == Op::Implies {
            formula = self.children(formula)[1];
        }
        let sides = (self[formula].op == Op::Equal).then(|| self.children(formula))?;
        Some((sides[0], sides[1]))
    }

    /// The node of a closed term in normal form. New nodes get the cost and the nesting in `tags`.
    pub fn add(
        &mut self,
        logic: &Logic,
        fuel: &Fuel,
        term: Term,
        tags: (usize, usize),
    ) -> Flow<Id> {
        if let Some(id) = self.find(term) {
            self.mention(id, tags);
            return Ok(id);
        }
        fuel.burn(steps::NODE)?;
        let (op, ty, arguments) = (logic.op(term), logic.type_of(term), logic.arguments(term));
        let (shape, parts) = match op {
            Op::Lambda => {
                let ((frame, parts), mut frames) = (outline(logic, term), self.frames.borrow_mut());
                let next = frames.len() as u32;
                (Shape::Lambda(*frames.entry(frame).or_insert(next)), parts)
            }
            Op::If => (Shape::Unique(term), arguments[..1].into()),
            Op::Counterexample => (Shape::Unique(term), List::default()),
            _ => (Shape::Call(arguments.len() as u32), arguments),
        };
        let mut children = Ids::new();
        for &part in parts.iter() {
            children.push(self.add(logic, fuel, part, tags)?);
        }
        Ok(self.insert(term, (op, ty, shape), &children, tags))
    }

    /// Notes that a term has come up again: perhaps at a lower cost, in a deeper side proof, or
    /// other than through an instance.
    fn mention(&mut self, id: Id, (cost, nesting): (usize, usize)) {
        let (origin, node) = (self.origin, &mut self.nodes[id]);
        if cost < node.cost || node.nesting < nesting || node.origin.is_some() && origin.is_none() {
            node.origin = origin.and(node.origin);
            (node.cost, node.nesting) = (node.cost.min(cost), nesting);
            for place in 0..self.children(id).len() {
                self.mention(self.children(id)[place], (cost, nesting));
            }
        }
    }

    fn insert(
        &mut self,
        term: Term,
        (op, ty, shape): (Op, Type, Shape),
        children: &[Id],
        (cost, nesting): (usize, usize),
    ) -> Id {
        let id = self.nodes.len();
        let is_value = matches!(op, Op::Truth(_) | Op::Number(_) | Op::Construct(_));
        self.nodes.push(Node {
            term,
            op,
            ty,
            shape,
            children: (self.children.len(), self.children.len() + children.len()),
            root: id,
            next: id,
            size: 1,
            value: is_value.then_some(id),
            edge: None,
            last_use: None,
            cost,
            touched: self.clock,
            nesting,
            duplicate: false,
            has_twin: false,
            origin: self.origin,
            replacement: None,
        });
        self.ids.insert(term, id);
        self.children.extend(children);
        let is_call = match op {
            Op::Add | Op::Multiply | Op::ToReal | Op::Lambda => false,
            Op::Not | Op::And | Op::Or | Op::Implies | Op::Equal => false,
            Op::Defined(_) => true,
            _ => !children.is_empty(),
        };
        if is_call {
            let next = self.heads.len();
            self.calls.push((id, *self.heads.entry(op).or_insert(next)));
        }
        for &child in children {
            self.uses.push((id, self.nodes[child].last_use));
            self.nodes[child].last_use = Some(self.uses.len() - 1);
        }
        if !children.is_empty() {
            self.sign(id);
            self.events.push_back(Event::Revisit(id));
        }
        id
    }

    /// Files the node under its shape and its children's classes, and merges it with a twin.
    fn sign(&mut self, id: Id) {
        let roots = self.children(id).iter().map(|&child| self.root(child));
        let start = FxBuildHasher.hash_one((self[id].op, self[id].ty, self[id].shape));
        let mut key = roots.fold(start, |key, root| FxBuildHasher.hash_one((key, root)));
        let twin = loop {
            let filed = *self.signatures.entry(key).or_insert(id);
            if filed == id || self.congruent(id, filed) {
                break filed;
            }
            key = key.wrapping_add(1);
        };
        if twin != id {
            let (older, newer) = (twin.min(id), twin.max(id));
            self.signatures.insert(key, older);
            self.nodes[newer].duplicate = true;
            (self.nodes[older].has_twin, self.nodes[newer].has_twin) = (true, true);
            self.nodes[older].origin = self.nodes[newer].origin.and(self.nodes[older].origin);
            self.nodes[older].cost = self.nodes[older].cost.min(self.nodes[newer].cost);
            self.nodes[older].nesting = self.nodes[older].nesting.max(self.nodes[newer].nesting);

            self.union(id, twin, Why::Congruence);
        }
    }

    /// Queues a union, which [`Self::next_event`] carries out.
    pub fn union(&mut self, a: Id, b: Id, why: Why) {
        if !self.same(a, b) {
            self.merges.push_back((a, b, why));
        }
    }

    /// Carries out merges until there is something to report.
    pub fn next_event(&mut self) -> Option<Event> {
        while self.events.is_empty() {
            let (a, b, why) = self.merges.pop_front()?;
            if !self.same(a, b) {
                self.join(a, b, why);
            }
        }
        self.events.pop_front()
    }

    fn join(&mut self, a: Id, b: Id, why: Why) {
        let (a, b) =
            if self[self.root(a)].size <= self[self.root(b)].size { (a, b) } else { (b, a) };
        let (small, large) = (self.root(a), self.root(b));
        // Turn the path from `a` round, so that `a` can point at `b`.
        let (mut at, mut edge) = (a, Some((b, Rc::new(Merge { why, proof: OnceCell::new() }))));
        while let Some((next, merge)) = std::mem::replace(&mut self.nodes[at].edge, edge) {
            (edge, at) = (Some((at, merge)), next);
        }
        let moved: Ids = self.members(small).collect();
        let (values, is_formula) =
            ((self[small].value, self[large].value), self[a].ty == Type::BOOL);
        let stayed = if is_formula && values.1.is_some() {
            Ids::new()
        } else {
            self.members(large).collect()
        };
        match values {
            (Some(x), Some(y)) => self.events.push_back(Event::Met(x, y)),
            (None, Some(_)) => self.events.extend(moved.iter().map(|&id| Event::Valued(id))),
            (Some(_), None) => self.events.extend(stayed.iter().map(|&id| Event::Valued(id))),
            (None, None) => {}
        }
        let is_built = |value: Id| matches!(self[value].op, Op::Construct(_));
        self.constructions += usize::from(values.0.or(values.1).is_some_and(is_built));
        self.events.push_back(Event::Merged(a, b));
        self.work += moved.len() + stayed.len();
        moved.iter().for_each(|&id| self.nodes[id].root = large);
        let ring = self[small].next;
        self[small].next = std::mem::replace(&mut self[large].next, ring);
        self[large].size += self[small].size;
        self[large].value = values.1.or(values.0);
        for &member in &moved {
            let mut next_use = self[member].last_use;
            while let Some(at) = next_use {
                let parent;
                (parent, next_use) = self.uses[at];
                self.sign(parent);
                if self[parent].op == Op::Equal {
                    self.events.push_back(Event::Revisit(parent));
                }
            }
        }
        if !is_formula {
            self.touch(moved.iter().chain(&stayed));
        }
    }

    /// Notes that patterns a few levels above these nodes may match anew.
    fn touch<'m>(&mut self, members: impl Iterator<Item = &'m Id>) {
        let (mut parents, mut classes) = (Ids::new(), Ids::new());
        members.flat_map(|&id| self.parents(id)).for_each(|parent| parents.push(parent));
        for levels_left in (0..PATTERN_DEPTH).rev() {
            self.work += parents.len();
            for &id in &parents {
                let node = &mut self.nodes[id];
                if !matches!(node.op, Op::Equal | Op::Less | Op::AtMost) {
                    node.touched = self.clock;
                    if levels_left > 0 && node.ty != Type::BOOL {
                        classes.push(node.root);
                    }
                }
            }
            if classes.is_empty() {
                return;
            }
            classes.sort_unstable();
            classes.dedup();
            parents.clear();
            let members = classes.iter().flat_map(|&root| self.members(root));
            members.flat_map(|id| self.parents(id)).for_each(|parent| parents.push(parent));
            classes.clear();
        }
    }

    /// The merges that link two equal nodes, in order.
    pub fn path(&self, from: Id, to: Id) -> SmallVec<[(Id, Id, &Merge); 4]> {
        let up = |at: Id| self[at].edge.as_ref().map(|(next, merge)| (at, *next, &**merge));
        let depth = |start: Id| std::iter::successors(up(start), |step| up(step.1)).count();
        let (mut path, mut fall) = (SmallVec::new(), SmallVec::<[_; 4]>::new());
        let (mut left, mut right) = ((from, depth(from)), (to, depth(to)));
        // The deeper end climbs, until the two meet.
        while left.0 != right.0 {
            let (end, steps) =
                if left.1 >= right.1 { (&mut left, &mut path) } else { (&mut right, &mut fall) };
            let Some(step) = up(end.0) else { break };
            steps.push(step);
            *end = (step.1, end.1 - 1);
        }
        fall.iter().rev().for_each(|&step| path.push(step));
        path
    }
}

/// A lambda as a frame round its largest closed parts: the frame, and the parts.
fn outline(logic: &Logic, lambda: Term) -> (Frame, List<Term>) {
    let (mut frame, mut parts, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut pending = vec![lambda];
    while let Some(term) = pending.pop() {
        let (op, ty, arguments) = (logic.op(term), logic.type_of(term), logic.arguments(term));
        frame.push(if term != lambda && logic.is_closed(term) {
            parts.push(term);
            Piece::Hole(ty)
        } else if seen.insert(term) || frame.len() + 1 < LARGEST_FRAME {
            pending.extend(arguments.iter());
            Piece::Operation(op, ty, arguments.len())
        } else {
            Piece::Shared(term)
        });
    }
    (frame, parts[..].into())
}
