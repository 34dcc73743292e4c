//! The flags of every command that checks a file.

use crate::check::Options;
use clap::builder::RangedU64ValueParser;

const MOST_SAMPLES: u64 = 1_000_000;

#[derive(clap::Args)]
pub(super) struct CheckFlags {
    /// Only prove; test nothing on samples
    #[arg(long)]
    no_sanity: bool,
    /// Accept axioms other than the three laws of log2
    #[arg(long)]
    allow_axioms: bool,
    /// How many samples to test each theorem on
    #[arg(long, value_name = "N", default_value_t = Options::default().samples)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(0..=MOST_SAMPLES))]
    samples: usize,
    /// Chooses the samples
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
}

impl CheckFlags {
    pub fn options(&self) -> Options {
        let samples = if self.no_sanity { 0 } else { self.samples };
        Options { samples, seed: self.seed, allow_axioms: self.allow_axioms }
    }
}
