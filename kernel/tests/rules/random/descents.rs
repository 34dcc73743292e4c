//! Random inductions and definitions. A small prover tries their obligations as the kernel states
//! them, so an obligation that is too weak leads to a false theorem.

use super::Run;
use excert_kernel::{Claim, Deduction, Function, Obligation, Op, Rule, Term, Theorem, Type};

impl Run {
    fn small(&self) -> i32 {
        self.pick(&[-2, -1, 0, 0, 1, 2])
    }

    fn metric(&self) -> Vec<Term> {
        let entry = |_| {
            let shape = self.pick(&["n", "n", "n", "n", "(neg n)", "0"]);
            self.theory.term(&format!("(+ {shape} {})", self.pick(&[-1, 0, 1, 2, 2])))
        };
        (0..self.pick(&[1, 1, 2])).map(entry).collect()
    }

    fn neighbour(&self) -> String {
        format!("(+ n {})", self.pick(&[-1, -1, -1, -1, -2, -2, 0, 1]))
    }

    fn bound(&self, on: &str) -> String {
        match self.pick(&[0, 0, 0, 1, 2]) {
            0 => format!("(<= {} {on})", self.small()),
            1 => format!("(< {on} {})", self.small()),
            _ => "true".into(),
        }
    }

    pub fn induct(&self) -> Rule {
        let claim = |_| Claim {
            parameters: self.theory.terms("n"),
            metric: self.metric(),
            formula: self.theory.term(&format!("(=> {} {})", self.bound("n"), self.bound("n"))),
        };
        let claims: Vec<_> = (0..self.pick(&[1, 1, 2])).map(claim).collect();
        let obligations = self.theory.induction_obligations(&claims).unwrap();
        let proofs = obligations.iter().map(|it| self.proof(it, &self.neighbour(), Vec::new()));
        Rule::Induct(claims, proofs.collect())
    }

    pub fn define(&self) -> Rule {
        let (t, next) = (&self.theory, self.neighbour());
        let (stop, base, gain) = (self.pick(&[-1, 0, 1, 1, 2]), self.small(), self.small());
        let test = if self.one_in(4) { self.bound("n") } else { format!("(< n {stop})") };
        let body = |name: &str| format!("(if {test} {base} (+ ({name} {next}) {gain}))");
        let function = Function {
            metric: self.metric(),
            requires: if self.one_in(3) { t.term(&self.bound("n")) } else { Term::TRUE },
            ensures: t.term(&format!(
                "(fn k {})",
                if self.one_in(2) { self.bound("k") } else { "true".into() }
            )),
            ..t.function(&body("f"))
        };
        let bodies = [body("f"), body("g")].map(|text| t.term(&text));
        let mut facts = bodies.map(|body| t.infer(Rule::Meaning(body)).unwrap()).to_vec();
        let calls_agree = t.term(&format!("(= (f {next}) (g {next}))"));
        let agree =
            Rule::Congruence(vec![self.assume(calls_agree)], self.build(Op::Equal, &bodies));
        facts.extend(t.infer(agree).and_then(|agree| t.infer(Rule::Discharge(calls_agree, agree))));
        let group = vec![function];
        let proof = self.proof(&t.recursion_obligations(&group).unwrap()[0], &next, facts);
        Rule::Define(group, vec![proof])
    }

    /// A proof from the induction hypotheses at one value, or failing that, a theorem that is none.
    fn proof(&self, obligation: &Obligation, at: &str, mut facts: Vec<Theorem>) -> Theorem {
        let (t, goal) = (&self.theory, obligation.goal);
        for &hypothesis in &obligation.hypotheses {
            let instance = Rule::Instantiate(self.assume(hypothesis), vec![], t.terms(at));
            facts.extend(t.infer(instance));
        }
        let denial = self.build(Op::Not, &[goal]);
        facts.insert(0, self.assume(denial));
        let proof = self.refutation(&facts, &[]).and_then(|absurd| {
            let discharged = t.infer(Rule::Discharge(denial, absurd)).ok()?;
            t.infer(Rule::Propagate(vec![discharged], goal)).ok()
        });
        proof.unwrap_or_else(|| if self.one_in(2) { self.assume(goal) } else { self.earlier() })
    }

    /// Proves `false` by cases on each formula in the facts.
    fn refutation(&self, facts: &[Theorem], cases: &[Theorem]) -> Option<Theorem> {
        let t = &self.theory;
        let propagated = t.infer(Rule::Propagate([facts, cases].concat(), Term::FALSE));
        if let Some(absurd) = propagated.ok().or_else(|| self.clash(cases)) {
            return Some(absurd);
        }
        let is_formula = |part| t.type_of(part) == Type::BOOL;
        let mut parts =
            facts.iter().flat_map(|&fact| t.subterms(self.conclusion(fact), is_formula));
        let decides = |case: Theorem, part: Term| {
            [part, self.build(Op::Not, &[part])].contains(&self.conclusion(case))
        };
        let open = parts.find(|&part| !cases.iter().any(|&case| decides(case, part)))?;
        let refuted = [open, self.build(Op::Not, &[open])].into_iter().map(|case| {
            let absurd = self.refutation(facts, &[cases, &[self.assume(case)]].concat())?;
            t.infer(Rule::Discharge(case, absurd)).ok()
        });
        t.infer(Rule::Propagate(refuted.collect::<Option<_>>()?, Term::FALSE)).ok()
    }

    /// Proves `false` by adding the newest case to at most two of the others.
    fn clash(&self, cases: &[Theorem]) -> Option<Theorem> {
        let t = &self.theory;
        let compares = |&case: &Theorem| t.constraint(self.conclusion(case), true).is_ok();
        let (&newest, others) = cases.split_last().filter(|(newest, _)| compares(newest))?;
        let others: Vec<_> = others.iter().copied().filter(compares).collect();
        let mut groups = vec![vec![newest]];
        for (place, &second) in others.iter().enumerate() {
            groups.push(vec![newest, second]);
            groups.extend(others[..place].iter().map(|&third| vec![newest, second, third]));
        }
        let weights = t.terms("1 -1");
        groups.into_iter().filter(|group| self.may_cancel(group)).find_map(|group| {
            let is_bound = |&place: &usize| t.op(self.conclusion(group[place])) != Op::Equal;
            let rounded = (0..group.len()).filter(is_bound).map(Some).chain([None]);
            let mut tries =
                rounded.flat_map(|place| (0..1 << group.len()).map(move |s| (place, s)));
            tries.find_map(|(rounded, signs): (_, usize)| {
                let source = |place| if rounded == Some(place) { group.len() } else { place };
                let sum =
                    (0..group.len()).map(|place| (weights[signs >> place & 1], source(place)));
                let steps = rounded.map(Deduction::Round).into_iter();
                let steps = steps.chain([Deduction::Sum(sum.collect())]).collect();
                t.infer(Rule::Arithmetic(group.clone(), Term::FALSE, steps)).ok()
            })
        })
    }

    /// Whether each unknown occurs in just two of the comparisons.
    fn may_cancel(&self, group: &[Theorem]) -> bool {
        let mut unknowns = Vec::new();
        for &case in group {
            let constraint = self.theory.constraint(self.conclusion(case), true).unwrap();
            unknowns.extend(constraint.polynomial.parts().iter().flat_map(|part| part.0.to_vec()));
        }
        unknowns.iter().all(|x| unknowns.iter().filter(|&y| x == y).count() == 2)
    }
}
