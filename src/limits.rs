//! The stated limits on input. Past one, the answer is an error with the code `limit`.

/// Bytes in one file.
pub(crate) const MAX_FILE_BYTES: usize = 16 << 20;
/// Levels in an expression, type, pattern, proof or chain of imports. Each operator of a chain such
/// as `a + b + c` is a level, so that recursion over any tree has a known depth.
pub(crate) const MAX_NESTING: usize = 1000;
/// Items in one `[...]`.
pub(crate) const MAX_LIST_ITEMS: usize = 10_000;
/// Digits in one number, as written.
pub(crate) const MAX_DIGITS: usize = 10_000;
/// Faults of syntax, names and types that are reported for one file.
pub(crate) const MAX_FAULTS_PER_FILE: usize = 1000;
/// Parts in one type, written out in full.
pub(crate) const MAX_TYPE_SIZE: usize = 1000;
/// Steps of type inference, and terms copied, for each byte of a declaration.
pub(crate) const ELABORATION_STEPS_PER_BYTE: usize = 200;
/// The same steps for one declaration of any length.
pub(crate) const MAX_ELABORATION_STEPS: usize = 10_000_000;
/// The same steps for a declaration, however short.
pub(crate) const MIN_ELABORATION_STEPS: usize = 200_000;
/// Steps in one run of `eval`. A step is about one operation on small numbers.
pub(crate) const MAX_EVALUATION_STEPS: usize = 80_000_000;
/// Calls and operations that are under way at once.
pub(crate) const MAX_EVALUATION_DEPTH: usize = 800_000;
/// Binary digits in the numerator or the denominator of a computed number.
pub(crate) const MAX_COMPUTED_BITS: usize = 1_000_000;
/// Numbers in the range of a sum, a uniform choice or a `forall` that is evaluated.
pub(crate) const MAX_RANGE_LENGTH: usize = 10_000_000;
/// Outcomes in one distribution, after merging.
pub(crate) const MAX_OUTCOMES: usize = 1_000_000;
/// Characters in one printed value.
pub(crate) const MAX_PRINTED_LENGTH: usize = 4_000_000;
/// Bytes in one proof object.
pub(crate) const MAX_PROOF_BYTES: usize = 64 << 20;
/// Hypotheses and axioms of all the inferences of a proof object, and parts of its data types.
pub(crate) const MAX_PROOF_PARTS: usize = 100_000_000;
/// Claims of one induction, or functions of one definition, in a proof object.
pub(crate) const MAX_PROOF_GROUP: usize = 1000;
/// Bytes in all the statements and definitions that `verify` prints.
pub(crate) const MAX_LISTING_BYTES: usize = 16 << 20;
/// Seconds of the processor for all that `verify` does with an object, however short.
pub(crate) const VERIFY_SECONDS: u64 = 20;
/// Further seconds for each whole MiB of the object.
pub(crate) const VERIFY_SECONDS_PER_MIB: u64 = 2;
/// MiB of memory that `verify` may hold.
pub(crate) const MAX_VERIFY_MIB: usize = 4096;
/// Bytes of stack on each thread. Every stage recurses over trees, and the limits are set to fit this.
pub(crate) const THREAD_STACK_BYTES: usize = 256 << 20;
/// The least that is asked for where memory is short. Only evaluation can need more.
pub(crate) const LEAST_STACK_BYTES: usize = 32 << 20;
