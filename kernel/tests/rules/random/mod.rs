//! Random rule applications: whatever the kernel accepts must be true when evaluated.
//! `EXCERT_TEST_SCALE` multiplies the number of runs.

mod descents;
mod model;
mod steps;
mod terms;
mod values;

use crate::theory::Theory;
use excert_kernel::{Op, Rule, Term, Theorem, Type};
use fastrand::Rng;
use model::{Definition, Model};
use std::{cell::RefCell, collections::BTreeMap};

const RUNS: u64 = 30;
const STEPS_IN_A_RUN: u32 = 500;
const MODELS_FOR_A_THEOREM: u32 = 8;

type Generator = fn(&Run) -> Rule;

/// Each rule but `Axiom`, and two special uses, with its share of the steps.
const RULES: [(&str, usize, Generator); 14] = [
    ("Assume", 2, Run::assumption),
    ("Discharge", 4, Run::discharge),
    ("Generalise", 4, Run::generalise),
    ("Instantiate", 4, Run::instantiate),
    ("Compute", 12, Run::compute),
    ("Propagate", 4, Run::propagate),
    ("Chain", 3, Run::chain),
    ("Congruence", 4, Run::congruence),
    ("Arithmetic", 20, Run::arithmetic),
    ("Arithmetic on keys", 6, Run::order),
    ("Meaning", 6, Run::meaning),
    ("Meaning of a set", 1, Run::completeness),
    ("Induct", 1, Run::induct),
    ("Define", 1, Run::define),
];

#[derive(Debug, Default)]
struct Tally {
    refused: u64,
    accepted: u64,
    /// Accepted, and in some model certain to be true with all its hypotheses.
    confirmed: u64,
}

/// One theory, grown from one seed.
struct Run {
    seed: u64,
    rng: RefCell<Rng>,
    theory: Theory,
    types: Vec<Type>,
    definitions: Vec<Definition>,
    /// The theorems that are small enough to build on.
    pool: Vec<Theorem>,
}

impl Run {
    fn new(seed: u64) -> Self {
        let (theory, rng) = (Theory::new(), RefCell::new(Rng::with_seed(seed)));
        let (types, pool) = (theory.types(terms::TYPES), vec![theory.assume("true")]);
        Self { seed, rng, theory, types, definitions: Vec::new(), pool }
    }

    fn attempt(&mut self, name: &str, rule: Rule, tally: &mut Tally) {
        let t = &self.theory;
        let Ok(theorem) = t.infer(rule.clone()) else { return tally.refused += 1 };
        if let Rule::Define(group, _) = &rule {
            self.definitions.extend(group.iter().map(|function| {
                let closed = |&part: &Term| t.lambda(&function.parameters, part).unwrap();
                Definition {
                    metric: function.metric.iter().map(closed).collect(),
                    requires: closed(&function.requires),
                    body: t.lambda(&[function.itself], closed(&function.body)).unwrap(),
                }
            }));
        }
        assert_eq!(*t.axioms(theorem).unwrap(), []);
        let (hypotheses, conclusion) = (t.hypotheses(theorem).unwrap(), self.conclusion(theorem));
        tally.accepted += 1;
        tally.confirmed += u64::from(self.check(name, &hypotheses, conclusion));
        if hypotheses.len() <= 3 && t.subterms(conclusion, |_| true).len() <= 40 {
            self.pool.push(theorem);
        }
    }

    /// Fails if a model refutes the sequent, and says whether one confirms it.
    fn check(&self, name: &str, hypotheses: &[Term], conclusion: Term) -> bool {
        let claim = if hypotheses.is_empty() { self.opened(conclusion) } else { conclusion };
        let mut confirmed = false;
        for _ in 0..MODELS_FOR_A_THEOREM {
            let model = Model::new(&self.theory, &self.definitions, self.rng.borrow_mut().u64(..));
            if hypotheses.iter().all(|&hypothesis| model.holds(hypothesis) == Some(true)) {
                let verdict = match name {
                    "Meaning of a set" => {
                        let is_number = |&part: &Term| {
                            matches!(self.theory.op(part), Op::Number(_) | Op::Variable(_))
                        };
                        let mut numbers = self.theory.subterms(claim, |_| true);
                        numbers.retain(is_number);
                        model.holds_over_the_reals(claim, &numbers)
                    }
                    _ => model.holds(claim),
                };
                assert!(
                    verdict != Some(false),
                    "in run {}, {name} gave a false theorem: {:?} |- {}",
                    self.seed,
                    hypotheses.iter().map(|&known| self.shown(known)).collect::<Vec<_>>(),
                    self.shown(conclusion),
                );
                confirmed |= verdict.is_some();
            }
        }
        confirmed
    }

    /// No model can confirm a `forall` over the integers, so those that `Induct` and `Define` give
    /// are replaced by a few of their instances.
    fn opened(&self, formula: Term) -> Term {
        let (t, parts) = (&self.theory, self.theory.arguments(formula));
        let parts: Vec<_> = match t.op(formula) {
            Op::And => parts.iter().map(|&part| self.opened(part)).collect(),
            Op::Forall if t.type_of(parts[0]) == t.ty("[-> Int Bool]") => {
                t.terms("n (* 2 i)").iter().map(|&x| t.apply(parts[0], &[x]).unwrap()).collect()
            }
            _ => return formula,
        };
        self.build(Op::And, &parts)
    }

    fn shown(&self, term: Term) -> String {
        let (t, parts) = (&self.theory, self.theory.arguments(term));
        let parts: Vec<_> = parts.iter().map(|&part| self.shown(part)).collect();
        match t.value(term) {
            Some(number) => number.to_string(),
            None if parts.is_empty() => format!("{:?}:{:?}", t.op(term), t.type_of(term)),
            None => format!("({:?} {})", t.op(term), parts.join(" ")),
        }
    }
}

#[test]
fn whatever_is_accepted_is_true() {
    let scale = std::env::var("EXCERT_TEST_SCALE")
        .map_or(1, |text| text.parse().expect("EXCERT_TEST_SCALE is a whole number"));
    let shares = RULES.iter().flat_map(|&(name, share, generator)| vec![(name, generator); share]);
    let (choices, runs): (Vec<_>, u64) = (shares.collect(), RUNS * scale);
    let mut tallies = BTreeMap::<_, Tally>::new();
    for seed in 0..runs {
        let mut run = Run::new(seed);
        for _ in 0..STEPS_IN_A_RUN {
            let (name, generator) = run.pick(&choices);
            run.attempt(name, generator(&run), tallies.entry(name).or_default());
        }
    }
    println!("{tallies:#?}");
    assert_eq!(tallies.len(), RULES.len());
    for (name, tally) in tallies {
        assert!(tally.refused.min(tally.confirmed) >= runs / 2, "too little of {name}: {tally:?}");
    }
}

#[test]
fn the_models_tell_truth_from_falsehood() {
    let t = Theory::new();
    let verdicts = |text: &str| {
        let found: Vec<_> =
            (0..60).map(|seed| Model::new(&t, &[], seed).holds(t.term(text))).collect();
        [Some(true), Some(false), None].map(|verdict| found.contains(&verdict))
    };
    for open in [
        "(= (/ 1r 0r) 0r)",
        "(= (div 1 0) 0)",
        "(= (mod 1 0) 1)",
        "(= (^ 2r -1) 0r)",
        "(= (log2 2r) 1r)",
        "(= (field1.0 nil) 0)",
        "(= (f i) (f j))",
    ] {
        assert_eq!(verdicts(open), [true, true, false], "{open}");
    }
    assert_eq!(verdicts("(all p (or p (not p)))"), [true, false, false]);
    assert_eq!(verdicts("(all i (< i 2))"), [false, true, false]);
    assert_eq!(verdicts("(all i (< i 1000))"), [false, false, true]);
    assert_eq!(verdicts("(< nil (cons i nil))"), [true, false, false]);
    assert_eq!(verdicts("(< a b)"), [true, true, false]);
    let over_the_reals =
        |text| Model::new(&t, &[], 0).holds_over_the_reals(t.term(text), &t.terms("1r"));
    assert_eq!(
        over_the_reals("(all x (=> (< x 1r) (not (all y (or (<= y x) (<= 1r y))))))"),
        Some(true)
    );
    assert_eq!(
        over_the_reals("(not (all x (not (all y (=> (< y 1r) (and (<= y x) (< x 1r)))))))"),
        Some(false)
    );
}
