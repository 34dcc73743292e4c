//! Unification in which an `Int` may stand for a `Real`.
//!
//! Shapes are unified as they are met, with all numbers alike. Each number is also a node of a graph
//! whose edges say "flows into". At the end, the numbers that a `Real` flows into are `Real` and the
//! others are `Int`, so the outcome does not depend on the order in which uses were met.
//!
//! Where runs are in scope, a `Dist` may stand for a `Run` in the same way. Both are programs, whose
//! kind is such a number: `Int` for a `Dist`, and `Real` for a `Run`.

use super::tree::{DataId, Name, Type};
use super::types::UNKNOWN;
use crate::limits::MAX_TYPE_SIZE;
use crate::syntax::Span;
use smallvec::SmallVec;
use std::rc::Rc;

/// A type that is being inferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ty(usize);

impl Ty {
    pub const INT: Self = Self(0);
    pub const REAL: Self = Self(1);
    pub const BOOL: Self = Self(2);
    /// The type of something with a fault. It fits everywhere, so that the fault is reported once.
    pub const FAULTY: Self = Self(3);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Data(DataId),
    Tuple,
    /// Its parts are the parameters and then the result.
    Function,
    /// A `Dist` or a `Run`. Its parts are the kind and the type of the value.
    Program,
}

enum Node {
    Faulty,
    Bool,
    Number,
    Variable(Name),
    Compound(Shape, Rc<[Ty]>),
    /// Not yet known, with the indices of the constraints that wait for it.
    Open(Vec<usize>),
    Same(Ty),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Equal,
    Widen,
    /// Widening of what a function value will be given, to the parameter that it has.
    Argument,
}

/// A use of an expression of type `found` where `wanted` is expected.
#[derive(Clone, Copy)]
struct Use {
    span: Span,
    found: Ty,
    wanted: Ty,
}

#[derive(Clone, Copy)]
struct Constraint {
    from: Ty,
    to: Ty,
    mode: Mode,
    cause: Use,
}

#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// The type found, and the one wanted.
    Mismatch(Ty, Ty),
    /// The same, when their shapes agree but a `Real` would have to be an `Int`.
    Narrowing(Ty, Ty),
    Circular,
    TooLarge,
    OutOfSteps,
}

/// Why a number that is used as a `Real`, and never has to be an `Int`, is one all the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// It is no such number.
    Plain,
    GivenInt,
    /// Nothing gives it a value of either type.
    Default,
}

pub(super) struct Failure {
    pub span: Span,
    pub reason: Reason,
}

pub(super) struct Solver {
    nodes: Vec<Node>,
    /// A union-find forest of the open types that must get the same shape.
    kin: Vec<usize>,
    waiting: Vec<Option<Constraint>>,
    ready: Vec<usize>,
    /// Constraints between numbers.
    flows: Vec<Constraint>,
    real: Vec<bool>,
    /// Finished types, with their sizes.
    solutions: Vec<Option<(Type, usize)>>,
    /// `Dist` and `Run`, if they are programs here.
    programs: Option<[DataId; 2]>,
    /// The kind that a `Dist` is given.
    pub dist_kind: Ty,
    pub failures: Vec<Failure>,
    pub budget: usize,
    steps: usize,
    /// The step by which the constraint in hand must be done, if its types are within the limit.
    deadline: usize,
    /// Whether a limit was passed, after which nothing more is worked out.
    halted: bool,
}

impl Solver {
    pub fn new(budget: usize, programs: Option<[DataId; 2]>) -> Self {
        let (mut nodes, mut kin) = (Vec::with_capacity(64), Vec::with_capacity(64));
        nodes.extend([Node::Number, Node::Number, Node::Bool, Node::Faulty]);
        kin.extend(0..nodes.len());
        Self {
            nodes,
            kin,
            waiting: Vec::new(),
            ready: Vec::new(),
            flows: Vec::new(),
            real: Vec::new(),
            solutions: Vec::new(),
            programs,
            dist_kind: Ty::INT,
            failures: Vec::new(),
            budget,
            steps: 0,
            deadline: 0,
            halted: false,
        }
    }

    fn add(&mut self, node: Node) -> Ty {
        self.kin.push(self.nodes.len());
        self.nodes.push(node);
        Ty(self.nodes.len() - 1)
    }

    pub fn open(&mut self) -> Ty {
        self.add(Node::Open(Vec::new()))
    }

    /// `Int` or `Real`.
    pub fn number(&mut self) -> Ty {
        self.add(Node::Number)
    }

    pub fn compound(&mut self, shape: Shape, parts: impl IntoIterator<Item = Ty>) -> Ty {
        let kind = match (shape, self.programs) {
            (Shape::Data(id), Some([dist, _])) if id == dist => self.dist_kind,
            (Shape::Data(id), Some([_, run])) if id == run => Ty::REAL,
            _ => return self.add(Node::Compound(shape, parts.into_iter().collect())),
        };
        self.add(Node::Compound(Shape::Program, [kind].into_iter().chain(parts).collect()))
    }

    /// A known type, whose variables stand for themselves.
    pub fn exactly(&mut self, ty: &Type) -> Ty {
        self.import(ty, &mut |solver, name| solver.add(Node::Variable(name.clone())))
    }

    /// A known type, with an open type for each variable. `chosen` keeps them from call to call.
    pub fn instance(&mut self, ty: &Type, chosen: &mut Vec<(Name, Ty)>) -> Ty {
        self.import(ty, &mut |solver, name| {
            chosen.iter().find(|(other, _)| other == name).map(|&(_, ty)| ty).unwrap_or_else(|| {
                chosen.push((name.clone(), solver.open()));
                chosen[chosen.len() - 1].1
            })
        })
    }

    fn import(&mut self, ty: &Type, variable: &mut dyn FnMut(&mut Self, &Name) -> Ty) -> Ty {
        self.steps += 1;
        let (shape, parts, last) = match ty {
            _ if self.halted => return Ty::FAULTY,
            Type::Bool => return Ty::BOOL,
            Type::Int => return Ty::INT,
            Type::Real => return Ty::REAL,
            Type::Var(name) if **name == *UNKNOWN => return Ty::FAULTY,
            Type::Var(name) => return variable(self, name),
            Type::Data(id, args) => (Shape::Data(*id), args, None),
            Type::Tuple(items) => (Shape::Tuple, items, None),
            Type::Function(params, result) => (Shape::Function, params, Some(&**result)),
        };
        let parts: SmallVec<[_; 4]> =
            parts.iter().chain(last).map(|part| self.import(part, variable)).collect();
        self.compound(shape, parts)
    }

    fn find(&self, mut ty: Ty) -> Ty {
        while let Node::Same(other) = self.nodes[ty.0] {
            ty = other;
        }
        ty
    }

    /// The parts of a type, if it is known to have this shape.
    pub fn parts(&self, ty: Ty, shape: Shape) -> Option<Rc<[Ty]>> {
        self.shape(ty).filter(|(known, _)| *known == shape).map(|(_, parts)| parts)
    }

    pub fn shape(&self, ty: Ty) -> Option<(Shape, Rc<[Ty]>)> {
        match &self.nodes[self.find(ty).0] {
            Node::Compound(shape, parts) => Some((*shape, parts.clone())),
            _ => None,
        }
    }

    pub fn is_open(&self, ty: Ty) -> bool {
        matches!(self.nodes[self.find(ty).0], Node::Open(_))
    }

    pub fn is_faulty(&self, ty: Ty) -> bool {
        self.halted || self.find(ty) == Ty::FAULTY
    }

    /// Whether it is a number that may be either `Int` or `Real`.
    pub fn is_any_number(&self, ty: Ty) -> bool {
        let ty = self.find(ty);
        ty > Ty::REAL && matches!(self.nodes[ty.0], Node::Number)
    }

    /// The type for the branches of something wanted at `wanted`. A number is widened afterwards.
    pub fn branch_type(&mut self, wanted: Option<Ty>) -> Ty {
        match wanted.map(|ty| self.find(ty)).map(|ty| (ty, &self.nodes[ty.0])) {
            None | Some((_, Node::Open(_))) => self.open(),
            Some((ty, Node::Number)) if ty != Ty::INT => self.number(),
            Some((ty, _)) => ty,
        }
    }

    /// A value of type `found` is used at `wanted`, which may be wider.
    pub fn widen(&mut self, found: Ty, wanted: Ty, span: Span) {
        self.require(Mode::Widen, Use { span, found, wanted });
    }

    pub fn equate(&mut self, found: Ty, wanted: Ty, span: Span) {
        self.require(Mode::Equal, Use { span, found, wanted });
    }

    fn require(&mut self, mode: Mode, cause: Use) {
        self.settle(Constraint { from: cause.found, to: cause.wanted, mode, cause });
        while let Some(index) = self.ready.pop() {
            if let Some(constraint) = self.waiting[index].take() {
                self.settle(constraint);
            }
        }
    }

    fn settle(&mut self, constraint: Constraint) {
        // Each part is visited up to three times: searched for a cycle, copied and compared.
        self.deadline = self.steps + 4 * MAX_TYPE_SIZE;
        if !self.halted
            && let Err(reason) = self.relate(constraint)
        {
            self.fail(constraint.cause.span, reason);
        }
    }

    pub fn fail(&mut self, span: Span, reason: Reason) {
        if !self.halted {
            self.halted = matches!(reason, Reason::TooLarge | Reason::OutOfSteps);
            self.failures.push(Failure { span, reason });
        }
    }

    /// Counts work done elsewhere against the budget, and says whether to go on.
    pub fn spend(&mut self, steps: usize, span: Span) -> bool {
        self.steps += steps;
        if self.steps > self.budget {
            self.fail(span, Reason::OutOfSteps);
        }
        !self.halted
    }

    fn step(&mut self) -> Result<(), Reason> {
        self.steps += 1;
        match self.steps {
            steps if steps > self.deadline => Err(Reason::TooLarge),
            steps if steps > self.budget => Err(Reason::OutOfSteps),
            _ => Ok(()),
        }
    }

    fn relate(&mut self, constraint: Constraint) -> Result<(), Reason> {
        self.step()?;
        let (from, to) = (self.find(constraint.from), self.find(constraint.to));
        let constraint = Constraint { from, to, ..constraint };
        let Constraint { mode, cause, .. } = constraint;
        match (&self.nodes[from.0], &self.nodes[to.0]) {
            _ if from == to => {}
            (Node::Open(_), Node::Open(_)) => self.join(constraint),
            (Node::Open(_), _) => self.fill(from, to, constraint)?,
            (_, Node::Open(_)) => self.fill(to, from, constraint)?,
            (Node::Faulty, _) | (_, Node::Faulty) => {}
            (Node::Number, Node::Number) => {
                self.flows.push(constraint);
                if mode == Mode::Equal {
                    self.flows.push(Constraint { from: to, to: from, ..constraint });
                }
            }
            (Node::Variable(a), Node::Variable(b)) if a == b => {}
            (Node::Compound(shape, a), Node::Compound(other, b))
                if shape == other && a.len() == b.len() =>
            {
                let (shape, a, b) = (*shape, a.clone(), b.clone());
                for (index, (&from, &to)) in a.iter().zip(b.iter()).enumerate() {
                    let (from, to, mode) = match shape {
                        Shape::Data(_) => (from, to, Mode::Equal),
                        Shape::Program if index > 0 => (from, to, Mode::Equal),
                        Shape::Function if mode != Mode::Equal && index + 1 < a.len() => {
                            (to, from, Mode::Argument)
                        }
                        _ => (from, to, mode),
                    };
                    self.relate(Constraint { from, to, mode, cause })?;
                }
            }
            _ => return Err(Reason::Mismatch(cause.found, cause.wanted)),
        }
        Ok(())
    }

    /// Relates two open types.
    fn join(&mut self, constraint: Constraint) {
        let (a, b) = (self.eldest(constraint.from), self.eldest(constraint.to));
        self.kin[a.max(b)] = a.min(b);
        if constraint.mode == Mode::Equal {
            let (older, newer) =
                (constraint.from.min(constraint.to), constraint.from.max(constraint.to));
            let replaced = std::mem::replace(&mut self.nodes[newer.0], Node::Same(older));
            if let (Node::Open(mut moved), Node::Open(kept)) = (replaced, &mut self.nodes[older.0])
            {
                if moved.len() > kept.len() {
                    std::mem::swap(&mut moved, kept);
                }
                kept.append(&mut moved);
            }
            return;
        }
        for side in [constraint.from, constraint.to] {
            if let Node::Open(waiting) = &mut self.nodes[side.0] {
                waiting.push(self.waiting.len());
            }
        }
        self.waiting.push(Some(constraint));
    }

    fn eldest(&mut self, ty: Ty) -> usize {
        let mut at = ty.0;
        while self.kin[at] != at {
            self.kin[at] = self.kin[self.kin[at]];
            at = self.kin[at];
        }
        at
    }

    /// Gives an open type the shape of a known one.
    fn fill(&mut self, open: Ty, known: Ty, constraint: Constraint) -> Result<(), Reason> {
        let family = self.eldest(open);
        self.refuse_cycle(family, known)?;
        let filling = if constraint.mode == Mode::Equal { known } else { self.loosen(known)? };
        if let Node::Open(waiting) = std::mem::replace(&mut self.nodes[open.0], Node::Same(filling))
        {
            self.ready.extend(waiting);
        }
        self.relate(constraint)
    }

    fn refuse_cycle(&mut self, family: usize, ty: Ty) -> Result<(), Reason> {
        self.step()?;
        let ty = self.find(ty);
        match &self.nodes[ty.0] {
            Node::Compound(_, parts) => {
                parts.clone().iter().try_for_each(|&part| self.refuse_cycle(family, part))
            }
            Node::Open(_) => match self.eldest(ty) == family {
                true => Err(Reason::Circular),
                false => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// The same shape, with new numbers where one can widen. A function keeps its parameters, or an
    /// equation between two functions on `Real` would speak only of their values at integers.
    fn loosen(&mut self, ty: Ty) -> Result<Ty, Reason> {
        self.step()?;
        let ty = self.find(ty);
        let (shape, mut parts) = match &self.nodes[ty.0] {
            Node::Number => return Ok(self.number()),
            Node::Open(_) => return Ok(self.open()),
            Node::Compound(Shape::Program, parts) => {
                let (value, kind) = (parts[1], self.number());
                return Ok(self.compound(Shape::Program, [kind, value]));
            }
            Node::Compound(shape @ (Shape::Tuple | Shape::Function), parts) => {
                (*shape, parts.to_vec())
            }
            _ => return Ok(ty),
        };
        let kept = if shape == Shape::Function { parts.len() - 1 } else { 0 };
        for part in &mut parts[kept..] {
            *part = self.loosen(*part)?;
        }
        Ok(self.compound(shape, parts))
    }

    /// Decides which numbers are `Real`.
    pub fn solve(&mut self) {
        let mut forward: Vec<_> = self.flows.iter().map(|flow| (flow.from, flow.to)).collect();
        forward.sort_unstable();
        self.real = self.reach(&forward, vec![Ty::REAL]);

        // A function on `Real` is narrowed to `Int` only if it is given an `Int`, or must be.
        let narrowed = |flow: &&Constraint| {
            flow.mode == Mode::Argument && self.real[flow.to.0] && !self.real[flow.from.0]
        };
        let mut sources: Vec<_> =
            self.flows.iter().filter(narrowed).map(|flow| flow.from).collect();
        if !sources.is_empty() {
            let mut backward: Vec<_> = forward.iter().map(|&(from, to)| (to, from)).collect();
            backward.sort_unstable();
            let [fed, capped] = [&forward, &backward].map(|edges| self.reach(edges, vec![Ty::INT]));
            sources.retain(|ty| !fed[ty.0] && !capped[ty.0]);
            sources.push(Ty::REAL);
            self.real = self.reach(&forward, sources);
        }

        for Constraint { from, to, cause, .. } in self.flows.clone() {
            if to == Ty::INT && self.real[from.0] {
                self.fail(cause.span, Reason::Narrowing(cause.found, cause.wanted));
            }
        }
        self.solutions.resize(self.nodes.len(), None);
    }

    /// How each number came by its type, after [`Self::solve`].
    pub fn origins(&self) -> impl Fn(Ty) -> Origin {
        let edges = |edge: fn(&Constraint) -> (Ty, Ty)| {
            let mut edges: Vec<_> = self.flows.iter().map(edge).collect();
            edges.sort_unstable();
            edges
        };
        let (forward, backward) = (edges(|it| (it.from, it.to)), edges(|it| (it.to, it.from)));
        let reals = (0..self.real.len()).filter(|&at| self.real[at]).map(Ty).collect();
        let [fed, capped] = [&forward, &backward].map(|edges| self.reach(edges, vec![Ty::INT]));
        let widened = self.reach(&backward, reals);
        move |ty| match self.find(ty).0 {
            at if self.real[at] || capped[at] || !widened[at] => Origin::Plain,
            at if fed[at] => Origin::GivenInt,
            _ => Origin::Default,
        }
    }

    /// The parts of the parameters of every function within a type, itself included.
    pub fn parameter_parts(&self, ty: Ty) -> Vec<Ty> {
        let (mut found, mut pending) = (Vec::new(), vec![(ty, false)]);
        for _ in 0..MAX_TYPE_SIZE {
            let Some((ty, is_parameter)) = pending.pop() else { break };
            match &self.nodes[self.find(ty).0] {
                Node::Compound(Shape::Program, parts) => pending.push((parts[1], is_parameter)),
                Node::Compound(shape, parts) => {
                    let takes = if *shape == Shape::Function { parts.len() - 1 } else { 0 };
                    pending.extend(
                        (0..).zip(&**parts).map(|(at, &part)| (part, is_parameter || at < takes)),
                    );
                }
                _ => found.extend(is_parameter.then_some(ty)),
            }
        }
        found
    }

    /// The numbers that sorted edges lead to. `Int` and `Real` themselves pass nothing on.
    fn reach(&self, edges: &[(Ty, Ty)], mut pending: Vec<Ty>) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        while let Some(ty) = pending.pop() {
            if !std::mem::replace(&mut reached[ty.0], true) {
                let out = edges[edges.partition_point(|edge| edge.0 < ty)..].iter();
                let next = out.take_while(|edge| edge.0 == ty).map(|edge| edge.1);
                pending.extend(next.filter(|&next| next > Ty::REAL));
            }
        }
        reached
    }

    /// Whether a kind is that of a `Run`, after [`Self::solve`].
    pub fn is_run(&self, kind: Ty) -> bool {
        self.number_type(kind) == Type::Real
    }

    fn number_type(&self, ty: Ty) -> Type {
        if ty == Ty::REAL || self.real.get(ty.0) == Some(&true) { Type::Real } else { Type::Int }
    }

    /// The finished type, after [`Self::solve`]. What nothing determined is `Int`.
    pub fn solution(&mut self, ty: Ty, span: Span) -> Type {
        let solved = if self.halted { None } else { self.sized_solution(ty, 0) };
        solved.map(|(ty, _)| ty).unwrap_or_else(|| {
            self.fail(span, Reason::TooLarge);
            Type::Int
        })
    }

    fn sized_solution(&mut self, ty: Ty, depth: usize) -> Option<(Type, usize)> {
        let ty = self.find(ty);
        let (shape, parts) = match &self.nodes[ty.0] {
            _ if depth > MAX_TYPE_SIZE => return None,
            Node::Compound(..) if self.solutions[ty.0].is_some() => {
                return self.solutions[ty.0].clone();
            }
            Node::Compound(shape, parts) => (*shape, parts.clone()),
            Node::Bool => return Some((Type::Bool, 1)),
            Node::Variable(name) => return Some((Type::Var(name.clone()), 1)),
            _ => return Some((self.number_type(ty), 1)),
        };
        let (mut types, mut size) = (Vec::with_capacity(parts.len()), 1);
        for &part in parts.iter() {
            let (part, part_size) = self.sized_solution(part, depth + 1)?;
            types.push(part);
            size += part_size;
        }
        self.solutions[ty.0] = (size <= MAX_TYPE_SIZE).then(|| (self.assemble(shape, types), size));
        self.solutions[ty.0].clone()
    }

    /// A type for a message, with `_` for what is not known, and cut short if it is long.
    pub fn sketch(&self, ty: Ty) -> Type {
        self.sketch_within(ty, &mut 60)
    }

    fn sketch_within(&self, ty: Ty, room: &mut usize) -> Type {
        let ty = self.find(ty);
        *room = room.saturating_sub(1);
        match &self.nodes[ty.0] {
            Node::Bool => Type::Bool,
            Node::Number => self.number_type(ty),
            Node::Variable(name) => Type::Var(name.clone()),
            Node::Compound(_, parts) if parts.len() > *room => Type::Var("...".into()),
            Node::Compound(shape, parts) => self.assemble(
                *shape,
                parts.iter().map(|&part| self.sketch_within(part, room)).collect(),
            ),
            _ => Type::Var("_".into()),
        }
    }

    fn assemble(&self, shape: Shape, mut parts: Vec<Type>) -> Type {
        match shape {
            Shape::Data(id) => Type::Data(id, parts.into()),
            Shape::Tuple => Type::Tuple(parts.into()),
            Shape::Function => {
                let result = parts.remove(parts.len() - 1);
                Type::Function(parts.into(), result.into())
            }
            Shape::Program => {
                let kind = usize::from(parts.remove(0) == Type::Real);
                self.programs.map_or(Type::Int, |both| Type::Data(both[kind], parts.into()))
            }
        }
    }
}
