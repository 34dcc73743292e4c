//! What the seeded tests share.

use crate::egraph::{EGraph, Id, Why};
use crate::fuel::Fuel;
use crate::logic::Logic;
use excert_kernel::{Head, Term, Type};
use fastrand::Rng;

/// One generator for each round: `usual` of them, times `EXCERT_TEST_SCALE` if that is set.
pub fn seeds(usual: u64) -> impl Iterator<Item = Rng> {
    let scale = std::env::var("EXCERT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..usual * scale).map(Rng::with_seed)
}

pub fn plenty() -> Fuel {
    Fuel::new(1 << 30)
}

/// Terms over four constants, a function of one argument and a function of two.
pub struct Uninterpreted {
    pub logic: Logic,
    pub ty: Type,
    pub constants: Vec<Term>,
    functions: [Term; 2],
}

impl Uninterpreted {
    pub fn new() -> Self {
        let logic = Logic::default();
        let ty = logic.make_type(Head::Variable(0), &[]).unwrap();
        let constants = (0..4).map(|_| logic.fresh(ty).unwrap()).collect();
        let function = |from: &[Type]| logic.fresh(logic.function_type(from, ty).unwrap()).unwrap();
        let functions = [function(&[ty]), function(&[ty, ty])];
        Self { logic, ty, constants, functions }
    }

    pub fn call(&self, rng: &mut Rng, mut argument: impl FnMut(&mut Rng) -> Term) -> Term {
        let which = rng.usize(..2);
        let arguments: Vec<_> = (0..=which).map(|_| argument(rng)).collect();
        self.logic.apply(self.functions[which], &arguments).unwrap()
    }

    pub fn term(&self, rng: &mut Rng, depth: usize) -> Term {
        match depth == 0 || rng.usize(..4) == 0 {
            true => self.constants[rng.usize(..4)],
            false => self.call(rng, |rng| self.term(rng, depth - 1)),
        }
    }

    pub fn add(&self, graph: &mut EGraph, term: Term) -> Id {
        let id = graph.add(&self.logic, &plenty(), term, (0, 0)).unwrap();
        while graph.next_event().is_some() {}
        id
    }

    /// An e-graph to which terms and equations were added in turn, with those equations.
    pub fn graph(&self, rng: &mut Rng) -> (EGraph, Vec<(Id, Id)>) {
        let (logic, mut graph, mut equations) = (&self.logic, EGraph::new(), Vec::new());
        self.add(&mut graph, Term::TRUE);
        self.add(&mut graph, Term::FALSE);
        for _ in 0..rng.usize(1..5) {
            for _ in 0..3 {
                self.add(&mut graph, self.term(rng, 3));
            }
            let sides = [self.term(rng, 1), self.term(rng, 2)];
            let equation = logic.equal(sides[0], sides[1]).unwrap();
            let [a, b, formula] = [sides[0], sides[1], equation].map(|x| self.add(&mut graph, x));
            graph.union(a, b, Why::Theorem(logic.assume(equation).unwrap(), formula));
            while graph.next_event().is_some() {}
            equations.push((a, b));
        }
        (graph, equations)
    }
}
