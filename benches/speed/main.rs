//! `cargo bench` prints the table of docs/speed.md. It times the built program from outside.

mod editor;
mod inputs;
mod process;
mod table;
mod work;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};
use work::{Figures, Tools, Work};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const DEFAULT_ROUNDS: usize = 7;

fn main() -> ExitCode {
    // `cargo test --all-targets` runs this too, on a build that is not worth timing.
    if !env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    if let Err(fault) = run() {
        eprintln!("error: {fault}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run() -> Outcome<()> {
    let rounds = match env::var("EXCERT_BENCH_ROUNDS") {
        Ok(text) => (text.parse().ok().filter(|&rounds| rounds > 0))
            .ok_or("EXCERT_BENCH_ROUNDS must be a whole number above 0")?,
        Err(_) => DEFAULT_ROUNDS,
    };
    let excert = env::var_os("EXCERT_BENCH_BINARY");
    let tools = Tools {
        excert: excert.map_or(env!("CARGO_BIN_EXE_excert").into(), PathBuf::from),
        project: env!("CARGO_MANIFEST_DIR").into(),
        scratch: Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed"),
    };
    fs::create_dir_all(&tools.scratch)?;

    let words: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let mut rows = table::rows();
    rows.retain(|row| words.is_empty() || words.iter().any(|word| row.title.contains(word)));
    if rows.is_empty() {
        return Err(format!("no row's title holds any of {words:?}").into());
    }
    let coq = work::coq_version();
    println!(
        "{}",
        coq.as_deref().unwrap_or("`coqc` is missing, so comparisons with it are skipped.")
    );

    let mut runs: Vec<(Work, Vec<Figures>)> = Vec::new();
    for work in rows.iter().flat_map(|row| [row.work, row.beside]) {
        if (coq.is_some() || !work.needs_coq()) && runs.iter().all(|(other, _)| *other != work) {
            runs.push((work, Vec::new()));
        }
    }
    // Each round does every piece of work once, so a busy spell slows both sides of a ratio.
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for (work, figures) in &mut runs {
            figures.push(work.run(&tools).map_err(|fault| format!("{work:?}: {fault}"))?);
        }
    }

    let cores = std::thread::available_parallelism()?;
    println!("Medians of {rounds} interleaved rounds on {cores} cores.\n");
    let median = |work| runs.iter().find(|run| run.0 == work).map(|run| Figures::median(&run.1));
    print!("{}", table::markdown(&rows, median));
    Ok(())
}
