//! The shipped definitions and theorems that the reasoning about runs asks for by name.

use crate::certify::theory::Theory;
use crate::elaborate::tree::{Program, TheoremId};
use crate::translate::MISSING;
use excert_kernel::{Head, Op, Result, Term, Type};
use excert_prover::{Lemma, Logic};
use rustc_hash::FxHashMap;
use std::rc::Rc;

macro_rules! named {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident = $name:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum $kind {
            $($variant),*
        }

        impl $kind {
            const ALL: &[(Self, &str)] =
                &[$((Self::$variant, stringify!($name))),*];
        }
    };
}

named! {
    /// A definition.
    Word {
        AsRun = asRun,
        Tick = runTick,
        Coin = runCoin,
        Uniform = runUniform,
        Bind = runBind,
        Map = runMap,
        Combine = runCombine,
        NeverEnds = neverEnds,
        AfterCall = afterCall,
        FiniteCost = finiteCost,
        Cost = runCost,
        FiniteMean = finiteMean,
        Mean = runMean,
        EvProb = runEvProb,
        ProbOf = runProbOf,
        Mass = runMass,
        Terminates = terminates,
        CanEnd = canEnd,
        Always = runAlways,
        Pays = paysAtMost,
        SameAt = sameAt,
        IsChain = isChain,
        IsRanking = isRanking,
        Unit = dunit,
        DistTick = tick,
        DistCoin = coin,
        DistUniform = uniform,
        DistBind = bind,
        DistMap = fMap,
        DistCombine = combine,
        DistCost = expectCost,
        DistMean = expectVal,
        Sum = finSum,
    }
}

named! {
    /// A theorem.
    Rule {
        PaysUnit = pays_dunit,
        PaysDist = pays_dist,
        PaysTick = pays_tick,
        PaysCoin = pays_coin,
        PaysIf = pays_if,
        PaysUniform = pays_uniform,
        PaysBind = pays_bind,
        PaysCall = pays_call,
        PaysNever = pays_never,
        PaysMore = pays_more,
        PaysScaled = pays_scaled,
        PaysKnown = pays_known,
        PaysFinitely = pays_finitely,
        PaysInTheLimit = pays_in_the_limit,
        PaysAnyPenalty = pays_any_penalty,
        AlwaysInTheLimit = always_in_the_limit,
        StageInduction = stage_induction,
        PositivePart = mean_of_positive_part,
        SameTick = same_tick,
        SameCoin = same_coin,
        SameUniform = same_uniform,
        SameBind = same_bind,
        SameLimit = same_limit,
        LimitUnfolds = limit_unfolds,
        SameItself = same_itself,
        SameIf = same_if,
        SameMap = same_map,
        SameCombine = same_combine,
        SameStage = same_stage,
        SameLast = same_last,
        OptionalStopping = optional_stopping,
        VanishingRemainder = vanishing_remainder,
        ParkInduction = park_induction,
        RankingFunction = ranking_function,
        Variant = variant_rule,
        InfiniteCost = infinite_cost,
    }
}

/// The laws by which no question sees the `afterCall` of a loop's equation.
const AFTER_CALL: [&str; 9] = [
    "cost_afterCall",
    "mean_afterCall",
    "mass_afterCall",
    "evProb_afterCall",
    "probOf_afterCall",
    "always_afterCall",
    "finiteCost_afterCall",
    "finiteMean_afterCall",
    "terminates_afterCall",
];

pub(in crate::certify) fn laws_of_calls(program: &Program) -> impl Iterator<Item = TheoremId> {
    AFTER_CALL.iter().filter_map(|name| program.shipped_theorem(name))
}

/// The theorems that a job with runs in it may come to use, though no law or hint names them.
pub(in crate::certify) fn rules(program: &Program) -> impl Iterator<Item = TheoremId> {
    Rule::ALL
        .iter()
        .filter_map(|(_, name)| program.shipped_theorem(name))
        .chain(laws_of_calls(program))
}

pub(crate) struct Vocabulary<'t> {
    logic: &'t Logic,
    words: FxHashMap<Op, Word>,
    ops: FxHashMap<Word, Op>,
    rules: FxHashMap<Rule, Rc<Lemma>>,
    run: Head,
    dist: Head,
}

impl<'t> Vocabulary<'t> {
    /// `None` before `run_bounds` has been proved.
    pub fn of(theory: &'t Theory<'t>) -> Option<Self> {
        let (program, logic) = (theory.program, &theory.logic);
        let op = |name: &str| {
            theory.symbols().constant(program.shipped_def(name)?).ok().map(Op::Defined)
        };
        let lemma =
            |name: &str| Some(theory.theorems.get(&program.shipped_theorem(name)?)?.0.clone());
        lemma("stage_induction")?;
        let ops = Word::ALL.iter().filter_map(|&(word, name)| Some((word, op(name)?)));
        let ops: FxHashMap<_, _> = ops.collect();
        let rules = Rule::ALL.iter().filter_map(|&(rule, name)| Some((rule, lemma(name)?)));
        let result = |word: Word| {
            let body = theory.library.definition(*ops.get(&word)?)?.body;
            Some(logic.type_parts(logic.type_of(body)).0)
        };
        let (run, dist) = (result(Word::AsRun)?, result(Word::Unit)?);
        let words = ops.iter().map(|(&word, &op)| (op, word)).collect();
        Some(Self { logic, words, ops, rules: rules.collect(), run, dist })
    }

    pub fn word(&self, term: Term) -> Option<Word> {
        self.words.get(&self.logic.op(term)).copied()
    }

    pub fn op(&self, word: Word) -> Result<Op> {
        self.ops.get(&word).copied().ok_or(MISSING)
    }

    pub(super) fn rule(&self, rule: Rule) -> Result<&Rc<Lemma>> {
        self.rules.get(&rule).ok_or(MISSING)
    }

    pub fn make(&self, word: Word, arguments: &[Term], ty: Type) -> Result<Term> {
        self.logic.make(self.op(word)?, arguments, ty)
    }

    pub fn formula(&self, word: Word, arguments: &[Term]) -> Result<Term> {
        self.make(word, arguments, Type::BOOL)
    }

    pub fn number(&self, word: Word, arguments: &[Term]) -> Result<Term> {
        self.make(word, arguments, Type::REAL)
    }

    pub fn is_run(&self, term: Term) -> bool {
        self.logic.type_parts(self.logic.type_of(term)).0 == self.run
    }

    /// The type of the values of a run or a distribution.
    pub fn value_type(&self, program: Term) -> Type {
        self.logic.type_parts(self.logic.type_of(program)).1.first().copied().unwrap_or_default()
    }

    pub fn as_run(&self, dist: Term) -> Result<Term> {
        self.make(Word::AsRun, &[dist], self.logic.make_type(self.run, &[self.value_type(dist)])?)
    }

    pub fn dist_type(&self, values: Type) -> Result<Type> {
        self.logic.make_type(self.dist, &[values])
    }

    /// The program that a question with a number for its answer is about.
    pub fn asked(&self, question: Term) -> Option<Term> {
        match self.word(question)? {
            Word::Cost
            | Word::Mean
            | Word::EvProb
            | Word::Mass
            | Word::DistCost
            | Word::DistMean => Some(0),
            Word::ProbOf => Some(1),
            _ => None,
        }
        .map(|place| self.logic.argument(question, place))
    }
}
