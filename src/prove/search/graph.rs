//! Congruence closure. Each merge keeps its reason, so that a proof is built only when needed.

use crate::prove::arithmetic::Fact;
use excert_kernel::{Op, Term, Theorem, Type};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::cell::OnceCell;
use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::rc::Rc;

pub(super) type Id = usize;
pub(super) type Ids = SmallVec<[Id; 16]>;
pub(super) const TRUE: Id = 0;
pub(super) const FALSE: Id = 1;

pub(super) fn truth_node(value: bool) -> Id {
    if value { TRUE } else { FALSE }
}

/// Formulas with truth values, at least one of which is right.
pub(super) type Clause = Rc<[(Id, bool)]>;

/// Why two nodes are equal.
#[derive(Clone)]
pub(super) enum Why {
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
pub(super) struct Merge {
    pub why: Why,
    pub proof: OnceCell<Theorem>,
}

#[derive(Clone)]
pub(super) struct Node {
    pub term: Term,
    pub op: Op,
    pub ty: Type,
    /// Nodes of one shape with equal children are equal.
    shape: u64,
    children: (usize, usize),
    root: Id,
    /// The members of a class form a ring.
    next: Id,
    size: usize,
    /// At a root: the member that is a constructor, a number or a truth value.
    value: Option<Id>,
    edge: Option<(Id, Rc<Merge>)>,
    last_use: Option<usize>,
    /// How far the search has strayed from the goal to reach this term.
    pub cost: usize,
    /// When a pattern might last have come to match here.
    pub touched: usize,
    /// The innermost side proof that mentions it.
    pub nesting: usize,
    /// Whether an older node is congruent to it.
    pub duplicate: bool,
    has_twin: bool,
    /// The quantified fact whose instances alone have mentioned it, if there is one.
    pub maker: Option<Term>,
    /// What a law or a definition rewrites it to, if the two turn out equal.
    pub replacement: Option<Id>,
}

#[derive(Clone, Copy)]
pub(super) enum Event {
    Merged(Id, Id),
    /// The node's class now has a value.
    Valued(Id),
    /// Something happened to one of the node's children.
    Revisit(Id),
    /// Two values are now in one class.
    Met(Id, Id),
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    ids: FxHashMap<Term, Id>,
    children: Vec<Id>,
    /// The nodes that a pattern could match, oldest first, each with the number of its operation.
    calls: Vec<(Id, usize)>,
    heads: FxHashMap<Op, usize>,
    /// Linked lists of parents.
    uses: Vec<(Id, Option<usize>)>,
    signatures: FxHashMap<u64, Id>,
    merges: VecDeque<(Id, Id, Why)>,
    events: VecDeque<Event>,
    pub clock: usize,
    /// Counts the times that a class has come to have a constructor.
    pub constructions: usize,
    /// The nodes visited since this was last taken.
    pub work: usize,
    /// The quantified fact that the terms being added come from.
    pub maker: Option<Term>,
}

/// How many entries a table can take before it has to move.
const ROOM: usize = 96;

fn with_room<T: Clone>(items: &[T]) -> Vec<T> {
    let mut copy = Vec::with_capacity(items.len() + ROOM);
    copy.extend_from_slice(items);
    copy
}

/// A copy is made for a case, which goes on to add to it.
impl Clone for Graph {
    fn clone(&self) -> Self {
        Self {
            nodes: with_room(&self.nodes),
            ids: self.ids.clone(),
            children: with_room(&self.children),
            calls: with_room(&self.calls),
            heads: self.heads.clone(),
            uses: with_room(&self.uses),
            signatures: self.signatures.clone(),
            merges: self.merges.clone(),
            events: self.events.clone(),
            ..*self
        }
    }
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl std::ops::IndexMut<Id> for Graph {
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id]
    }
}

impl Graph {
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
        self.nodes[a].shape == self.nodes[b].shape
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
        let twins = self.members(id).take(if self.nodes[id].has_twin { 50 } else { 1 });
        twins.filter(|&twin| self.congruent(id, twin)).find_map(own)
    }

    /// Whether a law rewrites the node, or will once its conditions are settled.
    pub fn is_superseded(&self, id: Id) -> bool {
        self.nodes[id].replacement.is_some() || self.rewritten(id).is_some()
    }

    pub fn insert(
        &mut self,
        term: Term,
        (op, ty, shape): (Op, Type, u64),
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
            maker: self.maker,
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
        let key = roots.fold(self.nodes[id].shape, |key, root| FxBuildHasher.hash_one((key, root)));
        let Some(twin) = self.signatures.insert(key, id) else { return };
        if twin != id && self.congruent(id, twin) {
            let (older, newer) = (twin.min(id), twin.max(id));
            self.signatures.insert(key, older);
            self.nodes[newer].duplicate = true;
            (self.nodes[older].has_twin, self.nodes[newer].has_twin) = (true, true);
            self.nodes[older].maker = self.nodes[newer].maker.and(self.nodes[older].maker);
            self.nodes[older].cost = self.nodes[older].cost.min(self.nodes[newer].cost);
            self.nodes[older].nesting = self.nodes[older].nesting.max(self.nodes[newer].nesting);

            self.merge(id, twin, Why::Congruence);
        }
    }

    pub fn merge(&mut self, a: Id, b: Id, why: Why) {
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

    /// Notes that patterns up to three levels above these nodes may match anew.
    fn touch<'m>(&mut self, members: impl Iterator<Item = &'m Id>) {
        let (mut parents, mut classes) = (Ids::new(), Ids::new());
        members.flat_map(|&id| self.parents(id)).for_each(|parent| parents.push(parent));
        for levels_left in (0..3).rev() {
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
