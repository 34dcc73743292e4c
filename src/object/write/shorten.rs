//! Makes a proof shorter before it is stored, since every run that uses it replays it.
//!
//! A search proves some facts twice, and takes small steps where the kernel can take a large one.
//! Each change here is a guess, which is kept only if the kernel accepts it.

use crate::object::Result;
use excert_kernel::{Deduction, Kernel, Op, Rule, Term, Theorem};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A proof of the same conclusion from the same axioms, with no more hypotheses or inferences.
/// What `is_given` accepts is cited as it stands.
pub(crate) fn shorten(
    kernel: &Kernel,
    mut theorem: Theorem,
    is_given: impl Fn(Theorem) -> bool,
) -> Result<Theorem> {
    let mut steps = steps_under(kernel, &[theorem], &is_given)?;
    loop {
        let shorter = Pass::new(kernel, &is_given, &steps)?.run(&steps, theorem)?;
        let fewer = steps_under(kernel, &[shorter], &is_given)?;
        if fewer.len() >= steps.len() || kernel.axioms(shorter)? != kernel.axioms(theorem)? {
            return Ok(theorem);
        }
        (theorem, steps) = (shorter, fewer);
    }
}

/// The inferences that lead to the theorems, down to those that are given, each after its premises.
pub(super) fn steps_under(
    kernel: &Kernel,
    theorems: &[Theorem],
    is_given: impl Fn(Theorem) -> bool,
) -> Result<BTreeSet<Theorem>> {
    let (mut steps, mut pending) = (BTreeSet::new(), theorems.to_vec());
    while let Some(theorem) = pending.pop() {
        if steps.insert(theorem) && !is_given(theorem) {
            pending.extend(kernel.rule(theorem)?.premises());
        }
    }
    Ok(steps)
}

/// One walk over a proof, which makes each of its steps anew.
struct Pass<'k> {
    kernel: &'k Kernel,
    is_given: &'k dyn Fn(Theorem) -> bool,
    /// The steps that more than one other cites. Folding one into another would do its work twice.
    shared: FxHashSet<Theorem>,
    by_conclusion: FxHashMap<Term, Vec<Theorem>>,
}

impl<'k> Pass<'k> {
    fn new(
        kernel: &'k Kernel,
        is_given: &'k dyn Fn(Theorem) -> bool,
        steps: &BTreeSet<Theorem>,
    ) -> Result<Self> {
        let (mut cited, mut shared) = (FxHashSet::default(), FxHashSet::default());
        for &step in steps.iter().filter(|&&step| !is_given(step)) {
            let premises: BTreeSet<_> = kernel.rule(step)?.premises().iter().copied().collect();
            shared.extend(premises.into_iter().filter(|&premise| !cited.insert(premise)));
        }
        Ok(Self { kernel, is_given, shared, by_conclusion: FxHashMap::default() })
    }

    fn run(mut self, steps: &BTreeSet<Theorem>, last: Theorem) -> Result<Theorem> {
        let mut images = FxHashMap::<Theorem, Theorem>::default();
        for &step in steps {
            let conclusion = self.kernel.conclusion(step)?;
            let mut earlier = self.by_conclusion.get(&conclusion).into_iter().flatten().copied();
            let image = if (self.is_given)(step) {
                step
            } else if let Some(known) = earlier.find(|&known| self.can_replace(known, step)) {
                self.shared.insert(known);
                known
            } else {
                let rule = self.kernel.rule(step)?;
                let premises: Vec<_> = rule.premises().iter().map(|old| images[old]).collect();
                let mut image = self.kernel.infer(with_premises(rule, &premises))?;
                while let Some(better) = self.improve(image)? {
                    image = better;
                }
                image
            };
            if self.shared.contains(&step) {
                self.shared.insert(image);
            }
            self.by_conclusion.entry(conclusion).or_default().push(image);
            images.insert(step, image);
        }
        Ok(images[&last])
    }

    fn can_replace(&self, new: Theorem, old: Theorem) -> bool {
        let sequent = |one| self.kernel.conclusion(one).ok().zip(self.kernel.hypotheses(one).ok());
        sequent(new).zip(sequent(old)).is_some_and(|(new, old)| {
            new.0 == old.0 && new.1.iter().all(|hypothesis| old.1.contains(hypothesis))
        })
    }

    fn rule_of(&self, theorem: Theorem) -> Option<Rule> {
        self.kernel.rule(theorem).ok().filter(|_| !(self.is_given)(theorem))
    }

    /// The same step with a premise left out, or with a premise's own step folded into it.
    fn improve(&self, step: Theorem) -> Result<Option<Theorem>> {
        let (rule, goal) = (self.kernel.rule(step)?, self.kernel.conclusion(step)?);
        let premises = rule.premises();
        let mut guesses = Vec::new();
        for (place, &premise) in premises.iter().enumerate() {
            let replaced =
                |by: &[Theorem]| [&premises[..place], by, &premises[place + 1..]].concat();
            guesses.extend(any_rule(replaced(&[]), goal));
            let Some(inner) = self.rule_of(premise) else { continue };
            let mut grounds = inner.premises().to_vec();
            if let [only] = grounds[..] {
                guesses.push(with_premises(rule.clone(), &replaced(&[only])));
            }
            if self.shared.contains(&premise) {
                continue;
            }
            if let Rule::Discharge(assumption, under) = inner
                && let Some(under) = self.rule_of(under).filter(|_| !self.shared.contains(&under))
            {
                let is_free = |ground: &Theorem| {
                    self.kernel.hypotheses(*ground).is_ok_and(|all| !all.contains(&assumption))
                };
                grounds = under.premises().iter().copied().filter(is_free).collect();
                guesses.extend(self.direct_arithmetic(under, assumption, goal));
            }
            guesses.extend(any_rule(replaced(&grounds), goal));
            grounds.reverse();
            guesses.push(Rule::Chain(replaced(&grounds), goal));
        }
        // These two need a proof of each obligation as it stands, and `Define` would add constants.
        guesses.retain(|guess| !matches!(guess, Rule::Define(..) | Rule::Induct(..)));
        let accepted = guesses.into_iter().filter_map(|guess| self.kernel.infer(guess).ok());
        Ok(accepted.into_iter().find(|&guess| self.can_replace(guess, step)))
    }

    /// `Arithmetic` denies its goal by itself, so it need not assume the denial and reach `false`.
    fn direct_arithmetic(&self, rule: Rule, denial: Term, goal: Term) -> Option<Rule> {
        let Rule::Arithmetic(mut premises, Term::FALSE, mut steps) = rule else { return None };
        let is_denial = |&premise: &Theorem| self.kernel.conclusion(premise) == Ok(denial);
        let place = premises
            .iter()
            .position(is_denial)
            .filter(|_| self.kernel.op(goal) != Op::Truth(false))?;
        premises.remove(place);
        let moved =
            |at: &mut usize| *at = if *at == place { 0 } else { *at + usize::from(*at < place) };
        for step in &mut steps {
            match step {
                Deduction::Number(_) => {}
                Deduction::Sum(parts) => parts.iter_mut().for_each(|(_, at)| moved(at)),
                Deduction::Product(a, b) | Deduction::Sharpen(a, b) => {
                    [a, b].into_iter().for_each(moved)
                }
                Deduction::Round(at) => moved(at),
            }
        }
        Some(Rule::Arithmetic(premises, goal, steps))
    }
}

/// The rules that need no witness, the cheapest to check first.
fn any_rule(mut premises: Vec<Theorem>, goal: Term) -> Vec<Rule> {
    let mut rules = vec![Rule::Chain(premises.clone(), goal)];
    let mut seen = FxHashSet::default();
    premises.retain(|&premise| seen.insert(premise));
    rules.extend([
        Rule::Congruence(premises.clone(), goal),
        Rule::Propagate(premises.clone(), goal),
    ]);
    rules.extend((premises.len() <= 1).then(|| Rule::Compute(premises.first().copied(), goal)));
    rules
}

/// The rule with as many other premises.
fn with_premises(mut rule: Rule, premises: &[Theorem]) -> Rule {
    let places = match &mut rule {
        Rule::Assume(_) | Rule::Meaning(_) | Rule::Axiom(_) => &mut [],
        Rule::Compute(premise, _) => premise.as_mut_slice(),
        Rule::Discharge(_, one) | Rule::Generalise(_, one) | Rule::Instantiate(one, ..) => {
            std::slice::from_mut(one)
        }
        Rule::Propagate(all, _) | Rule::Chain(all, _) | Rule::Congruence(all, _) => all,
        Rule::Arithmetic(all, ..) | Rule::Induct(_, all) | Rule::Define(_, all) => all,
    };
    places.copy_from_slice(premises);
    rule
}

#[cfg(test)]
mod tests {
    use super::*;
    use excert_kernel::Type;

    /// `a = b, b = c, c = d ⊢ a = d` in two links, with an idle step between. Also the first link.
    fn detour(kernel: &Kernel) -> (Theorem, Theorem) {
        let variable = |index| kernel.variable(index, Type::INT).unwrap();
        let equal = |x, y| kernel.build(Op::Equal, &[variable(x), variable(y)]).unwrap();
        let assume = |x, y| kernel.infer(Rule::Assume(equal(x, y))).unwrap();
        let first =
            kernel.infer(Rule::Chain(vec![assume(0, 1), assume(1, 2)], equal(0, 2))).unwrap();
        let idle = kernel.infer(Rule::Propagate(vec![first, assume(4, 5)], equal(0, 2))).unwrap();
        (first, kernel.infer(Rule::Chain(vec![idle, assume(2, 3)], equal(0, 3))).unwrap())
    }

    #[test]
    fn a_detour_becomes_one_step_from_the_assumptions_that_it_needs() {
        let kernel = Kernel::new();
        let (_, long) = detour(&kernel);
        let short = shorten(&kernel, long, |_| false).unwrap();
        let count = |theorem| steps_under(&kernel, &[theorem], |_| false).unwrap().len();
        assert_eq!((count(long), count(short)), (7, 4));
        assert_eq!(kernel.conclusion(short), kernel.conclusion(long));
        assert_eq!(kernel.hypotheses(short).unwrap().len(), 3);
    }

    #[test]
    fn a_given_theorem_is_still_cited() {
        let kernel = Kernel::new();
        let (given, long) = detour(&kernel);
        let short = shorten(&kernel, long, |theorem| theorem == given).unwrap();
        assert_ne!(short, long);
        assert!(kernel.rule(short).unwrap().premises().contains(&given));
    }
}
