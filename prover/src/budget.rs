//! Every limit and price of the search, with its reason.
//!
//! All are counts, so a verdict does not depend on the machine. Lowering a limit or changing a price
//! can lose a proof that a user relies on: compare the counters of `excert trace` before and after.

// Steps. One is about the work of visiting one node.

/// For one search. A goal that is going to fail should do so in a fraction of a second.
pub const SEARCH_STEPS: usize = 1_000_000;
/// For the second search of `auto`, with recursive programs left folded. That search is shallow.
pub const FOLDED_STEPS: usize = SEARCH_STEPS / 4;
/// For the thorough search, which has further moves and comes only after the first has failed.
pub const THOROUGH_STEPS: usize = SEARCH_STEPS / 2;
/// For a question whose answer is plain if it is yes, such as whether a guessed metric falls.
pub const QUICK_STEPS: usize = SEARCH_STEPS / 30;
/// For one run of nonlinear arithmetic, which can grow without end and is tried again and again.
pub(crate) const NONLINEAR_STEPS: usize = 120_000;
/// For simplifying one function under its binder.
pub(crate) const SIMPLIFYING_STEPS: usize = 100_000;
/// For putting an open case into words. They are not taken from the search.
pub(crate) const REPORTING_STEPS: usize = 20_000;

/// How far a side proof may go. It never gets more than half of the steps that are left.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub steps: usize,
    pub last_level: usize,
}

impl Effort {
    /// For a side proof that is probably what the goal needs.
    pub const FULL: Self = Self { steps: 400_000, last_level: 3 };
    /// For one that is unlikely to succeed, or is one of many.
    pub const LIGHT: Self = Self { steps: 20_000, last_level: 0 };
    /// For one of dozens, nearly all of which fail.
    pub const BRIEF: Self = Self { steps: 4_000, last_level: 0 };
}

// The shape of a search.

/// How many guesses deep it goes. Each level is several times dearer than the one before.
pub(crate) const LAST_LEVEL: usize = 4;
/// How deeply side proofs nest, and so how many binders are opened inside one another.
pub(crate) const DEEPEST_NESTING: usize = 3;
/// Case splits on one branch. Each holds a copy of the branch on the stack.
pub(crate) const MOST_DECISIONS: usize = 400;
/// Instances on one branch. Past this many, a matching loop is the likely cause.
pub(crate) const MOST_INSTANCES: usize = 2_000;
/// Splits on the value of a number at one level, since branch and bound need not end.
pub(crate) const MOST_NUMBER_SPLITS: usize = 12;
/// How many steps down an integer the induction hypothesis is offered: enough for a recurrence of
/// the third order.
pub(crate) const INDUCTION_STRIDE: usize = 3;

// Matching. These bound the work of one round, where the choices multiply.

/// Matches of one lemma in one round.
pub(crate) const MOST_MATCHES: usize = 200;
/// The same where a variable is in no pattern, and so takes every likely value.
pub(crate) const MOST_ENUMERATED: usize = MOST_MATCHES / 4;
/// Instances of hints that bring in new calls, at one level.
pub(crate) const MOST_CITED: usize = 24;
/// Members of an e-class that one pattern is tried on, the cheapest first.
pub(crate) const MOST_FORMS: usize = 5;
/// Summands, and factors, that are tried as one side of a pattern `a + b` or `a * b`.
pub(crate) const MOST_SUMMANDS: usize = 6;
pub(crate) const MOST_FACTORS: usize = 4;
/// Multi-patterns for a lemma in which no one call has every variable.
pub(crate) const MOST_MULTI_PATTERNS: usize = 3;
/// How far above a merged class a pattern is matched again. Few patterns are deeper.
pub(crate) const PATTERN_DEPTH: usize = 3;

// The e-graph.

/// Members of a class among which a congruent node is sought.
pub(crate) const MOST_TWINS: usize = 50;
/// With more constructors than this, the tests for them are too many to spell each one out.
pub(crate) const MANY_CONSTRUCTORS: u32 = 16;
/// Subterms of a lambda that are walked before shared ones are no longer entered.
pub(crate) const LARGEST_FRAME: usize = 500;
/// Clauses in a row that an explanation leaves to one propagation. They are done again at each use.
pub(crate) const DEEPEST_GATHERING: usize = 3;
/// Rewrites in a row when a term's simplest form is read off, since equations may form a circle.
pub(crate) const LONGEST_REWRITE: usize = 60;
/// How often a false goal is followed to the part of it that fails.
pub(crate) const LONGEST_TRAIL: usize = 40;

// Arithmetic. The number of products grows with the square of the facts, and that of
// Fourier-Motzkin's resolvents with each unknown that goes.

/// Pivots by a quick rule before Bland's, which is slower and cannot cycle, takes over.
pub(crate) const QUICK_PIVOTS: usize = 50;
/// Products that one stage hands to the simplex.
pub(crate) const MOST_PRODUCTS: usize = 250;
/// Products of bounds for one monomial.
pub(crate) const MOST_BOUND_PRODUCTS: usize = 8;
/// Resolvents for one unknown whose elimination loses information.
pub(crate) const MOST_RESOLVENTS: usize = 24;
/// Summands of a disequation that is squared.
pub(crate) const LARGEST_SQUARED: usize = 12;
/// Squares that are taken out of one polynomial, and summands in the base of each.
pub(crate) const MOST_SQUARES: usize = 8;
pub(crate) const LARGEST_BASE: usize = 10;
/// Products of the source whose sign is worked out before they are expanded.
pub(crate) const MOST_WRITTEN_PRODUCTS: usize = 12;
/// Equations between arguments that one run of nonlinear arithmetic is asked about.
pub(crate) const MOST_QUESTIONS: usize = 40;
/// Summands in the quotient of two polynomials.
pub(crate) const LARGEST_QUOTIENT: usize = 500;
/// The largest literal exponent that is multiplied out for its sign, or split off a power.
pub(crate) const LARGEST_EXPONENT: i64 = 64;
/// Trial division stops here. Bases and arguments in real proofs have small factors.
pub(crate) const LARGEST_FACTOR: i64 = 100;

/// Products of more than two facts: their highest degree, the facts and the squares that they are made
/// of, and how many there may be.
pub(crate) const HIGHEST_PRODUCT_DEGREE: usize = 8;
pub(crate) const MOST_GENERATORS: usize = 12;
pub(crate) const MOST_HIGH_PRODUCTS: usize = 400;
/// The values of an integer that are tried one by one. Each takes a case of its own.
pub(crate) const WIDEST_RANGE: i64 = 256;
/// The largest literal divisor whose residues are tried one by one, for each factor of a product.
pub(crate) const LARGEST_MODULUS: i64 = 12;
/// Splits on the sign of an integer factor, at one level. Each doubles the nonlinear work.
pub(crate) const MOST_COFACTOR_SPLITS: usize = 4;

// Theories. Each compares its terms in pairs or triples.

/// Quotients that are compared with one another.
pub(crate) const MOST_QUOTIENTS: usize = 6;
/// Sums whose ranges are compared with one another.
pub(crate) const MOST_JOINED_SUMS: usize = 8;
/// Powers whose exponents are compared by arithmetic.
pub(crate) const MOST_POWERS: usize = 8;
/// Logarithms that are compared with one another.
pub(crate) const MOST_LOGARITHMS: usize = 24;
/// Logarithms among which multiples are sought, and the factors that are always tried.
pub(crate) const MOST_SCALED_LOGARITHMS: usize = 3;
pub(crate) const USUAL_FACTORS: [i64; 3] = [4, 8, 16];
/// Logarithms whose arguments are ordered by case splits.
pub(crate) const MOST_ORDERED_LOGARITHMS: usize = 4;
/// Logarithms whose arguments are added in pairs.
pub(crate) const MOST_SUMMED_LOGARITHMS: usize = 6;
/// Ways to factor the argument of one logarithm.
pub(crate) const MOST_FACTORINGS: usize = 3;
/// The largest multiple of a logarithm that becomes an exponent: of a literal, and of anything else.
pub(crate) const LARGEST_LITERAL_POWER: i64 = 3_000;
pub(crate) const LARGEST_SYMBOLIC_POWER: i64 = 8;
/// Calls of one of `exp`, `ln`, `sqrt` and `pow` that get their laws, and that are compared in pairs.
pub(crate) const MOST_REAL_CALLS: usize = 10;
pub(crate) const MOST_ORDERED_REAL_CALLS: usize = 4;
/// Pairs of calls whose functions one round compares, each by a side proof.
pub(crate) const MOST_PAIRS: usize = 16;
/// With no more pairs than this, a step without `auto` is about them, and each gets a full effort.
pub(crate) const FEW_PAIRS: usize = 2;
/// Combinations of the goal and a hypothesis that are tried pointwise, each by a side proof.
pub(crate) const MOST_COMBINATIONS: usize = 4;
/// Calls over one domain of which each is compared with every sum of the others.
pub(crate) const MOST_COMPARED_CALLS: usize = 4;
/// Events in one Venn diagram. Each doubles the cells.
pub(crate) const MOST_EVENTS: usize = 4;
/// Finite products that are bounded and compared. Each takes several side proofs.
pub(crate) const MOST_BOUNDED_PRODUCTS: usize = 4;
/// A sum with literal bounds that are nearer than this is written out.
pub(crate) const SHORT_SUM: i64 = 30;
/// The values that are weighed as witnesses of one `exists`. Nested ones take a power of this.
pub(crate) const MOST_CANDIDATES: usize = 16;
/// The witnesses that are tried on one branch. Each wrong one may double the cases.
pub(crate) const MOST_WITNESSES: usize = 20;
/// The `exists` inside another that are looked into when its witnesses are weighed.
pub(crate) const WITNESS_LOOKAHEAD: usize = 2;
/// The highest degree of a polynomial that is summed outright.
pub(crate) const HIGHEST_SUMMED_DEGREE: usize = 20;

/// The limits on an induction that `auto` chooses, and on the lemmas that it finds.
pub mod induction {
    /// For all the searches of one goal and its lemmas, so that a failure still comes within a second.
    pub const STEPS: usize = 1_500_000;
    /// For the goal's likeliest metric. A proof about a program may be long.
    pub(crate) const FIRST_STEPS: usize = 200_000;
    /// For any other search. Most are wrong turns, and the right ones are short.
    pub(crate) const TRY_STEPS: usize = 40_000;
    /// For the goal's metrics once more, when no lemma has helped.
    pub(crate) const LAST_STEPS: usize = 600_000;
    /// Metrics for one claim.
    pub(crate) const MOST_METRICS: usize = 4;
    /// Definitions without recursion that are looked through for the recursion inside.
    pub(crate) const MOST_WRAPPERS: usize = 2;
    /// How deep a lemma may lie and still have lemmas found for it.
    pub(crate) const DEEPEST_LEMMA: usize = 4;
    /// Searches for one claim and metric, as assumptions turn out not to be provable.
    pub(crate) const MOST_RETRIES: usize = 3;

    /// Samples in a round, and the rounds of a test. Terms are grouped by the first round alone.
    pub const SAMPLES: usize = 24;
    pub(crate) const TEST_ROUNDS: usize = 6;
    /// Samples that must meet a conjecture's premises, or it may hold only for want of a test.
    pub(crate) const FEWEST_WITNESSES: usize = 4;

    /// Unfoldings in one symbolic evaluation.
    pub(crate) const MOST_UNFOLDINGS: usize = 60;
    /// Splits in a row on the way to a stuck case, and the stuck cases of one induction.
    pub(crate) const DEEPEST_CASE: usize = 3;
    pub(crate) const MOST_CASES: usize = 8;
    /// Subterms of a case that is generalised. A larger one makes no lemma worth having.
    pub(crate) const LARGEST_CONJECTURE: usize = 60;
    /// Occurrences of a variable that are told apart. Each doubles the tests.
    pub(crate) const MOST_OCCURRENCES: usize = 6;

    /// Functions and constructors that terms are built from, and variables of each type: enough for
    /// associativity.
    pub(crate) const MOST_SYMBOLS: usize = 16;
    pub(crate) const VARIABLES_PER_TYPE: usize = 3;
    /// The size of the terms that are explored, how many are evaluated, and the laws that are kept.
    pub(crate) const LARGEST_TERM: usize = 6;
    pub(crate) const MOST_TERMS: usize = 700;
    pub(crate) const MOST_LAWS: usize = 50;
    /// The size of a number for which a closed form is sought, and that form's degree and parts.
    pub(crate) const LARGEST_FITTED: usize = 4;
    pub(crate) const HIGHEST_FITTED_DEGREE: usize = 3;
    pub(crate) const LARGEST_BASIS: usize = 21;
    /// The rounds of samples that it must fit, and how many must be left over to confirm it.
    pub(crate) const FIT_ROUNDS: usize = 3;
    pub(crate) const SPARE_SAMPLES: usize = 2;
}

/// What an instance adds to the cost of the terms that it brings in.
///
/// A term's cost says how far the search has gone from the goal to reach it, like the generation of
/// a term in other solvers. The goal's terms cost 0. The search deepens level by level, and level
/// `n` admits all that costs less than `n + 1` guesses.
pub(crate) mod price {
    /// A whole level: an unfolding whose case is not known, or an instance that could feed itself.
    pub const GUESS: usize = 100;
    /// Unfolding a call whose case is known. It only computes, so long chains fit in a level.
    pub const COMPUTATION: usize = 1;
    /// A marked law. Laws rewrite towards a normal form, so 50 in a row fit in a level.
    pub const LAW: usize = 2;
    /// A quantified fact or the induction hypothesis, which may loop: about ten in a row.
    pub const KNOWN_FACT: usize = 9;
    /// A hint that brings in a new call: four in a row.
    pub const HINT: usize = 22;
    /// A law at a term that only its own instances have brought in.
    pub const LAW_AGAIN: usize = HINT / 2;
    /// A fact that is probably not about the goal.
    pub const BACKGROUND: usize = GUESS / 2;
    /// What is kept for when one level of guesses has not been enough.
    pub const LONG_SHOT: usize = 2 * GUESS;
    /// What repeats the work of an `ensures`, and is almost never needed.
    pub const LAST_RESORT: usize = 3 * GUESS;
    /// Terms that serve one argument. It is beyond the last level, so no move looks at them.
    pub const INERT: usize = 10 * GUESS;
}

/// The steps that a piece of work counts as, fitted so that a step takes about the same time
/// wherever it is spent.
pub(crate) mod steps {
    /// Adding a node to the e-graph.
    pub const NODE: usize = 3;
    /// Filling a pattern in and normalising it, or one rewrite with its proof.
    pub const SUBSTITUTION: usize = 5;
    /// Working out the sign of one factor.
    pub const SIGN: usize = 10;
    /// Having the kernel make an instance.
    pub const INSTANCE: usize = 20;

    /// Reading so many literals of clauses.
    pub const fn literals(count: usize) -> usize {
        count / 2
    }

    /// Arithmetic on so many entries of a row or of a table.
    pub const fn entries(count: usize) -> usize {
        count / 4
    }

    /// Following or copying so many pointers.
    pub const fn visits(count: usize) -> usize {
        count / 8
    }

    /// Going through an array of this length, with a test for each item.
    pub const fn scan(count: usize) -> usize {
        count / 16
    }

    /// The same where the test nearly always fails at once.
    pub const fn skim(count: usize) -> usize {
        count / 32
    }

    /// Copying a branch with so many nodes.
    pub const fn copy(nodes: usize) -> usize {
        10 + visits(nodes)
    }

    /// Having the kernel check a conflict of so many facts.
    pub const fn conflict(nodes: usize, facts: usize) -> usize {
        nodes / 2 + 8 * facts
    }

    /// One operation on a number of so many 64-bit words, whose time is quadratic.
    pub const fn number(words: usize) -> usize {
        if words < 2 { 0 } else { 4 * words + words * words }
    }

    /// Handing a product of this bulk to the simplex.
    pub const fn product(bulk: usize) -> usize {
        2 + 3 * bulk
    }

    /// Making a resolvent of this bulk.
    pub const fn resolvent(bulk: usize) -> usize {
        4 + 8 * bulk
    }
}
