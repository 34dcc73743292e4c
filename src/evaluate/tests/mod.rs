//! Tests of the evaluator and the sampler.
