//! What a run is at work on, for whoever wants to show it. Until someone does, nothing is kept.

use crate::elaborate::tree::{Header, Item, Program, TheoremId};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

static FOLLOWED: AtomicBool = AtomicBool::new(false);
static BOARD: Mutex<Board> = Mutex::new(Board::EMPTY);

/// Proving comes first, as it is what the run waits for while both go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Proving,
    Sampling,
}

impl Stage {
    pub fn verb(self) -> &'static str {
        match self {
            Self::Proving => "proving",
            Self::Sampling => "sampling",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub stage: Stage,
    /// Its place among the tasks of its stage, from 1.
    pub number: usize,
    pub total: usize,
    pub name: String,
    pub file: String,
}

struct Board {
    under_way: Vec<Task>,
    /// By [`Stage`].
    started: [usize; 2],
}

impl Board {
    const EMPTY: Self = Self { under_way: Vec::new(), started: [0; 2] };
}

fn board() -> MutexGuard<'static, Board> {
    BOARD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts or stops keeping track. The tasks are those of the whole process, so follow only one run.
pub(crate) fn follow(followed: bool) {
    *board() = Board::EMPTY;
    FOLLOWED.store(followed, Ordering::Relaxed);
}

/// The task that has held the run up for longest.
pub(crate) fn current() -> Option<Task> {
    board().under_way.iter().min_by_key(|task| (task.stage, task.number)).cloned()
}

/// A task is under way until this is dropped.
pub(crate) struct UnderWay(Stage, usize);

impl Drop for UnderWay {
    fn drop(&mut self) {
        board().under_way.retain(|task| (task.stage, task.number) != (self.0, self.1));
    }
}

pub(crate) fn proving(program: &Program, item: &Item) -> Option<UnderWay> {
    FOLLOWED.load(Ordering::Relaxed).then_some(())?;
    let header = *program.headers(item).first()?;
    let searched = program.modules.iter().filter(|module| module.is_searched());
    let total = searched.map(|module| module.items.len()).sum();
    Some(start(Stage::Proving, program, header, total))
}

pub(crate) fn sampling(program: &Program, theorem: TheoremId, total: usize) -> Option<UnderWay> {
    let header = &program.statement(theorem).header;
    FOLLOWED.load(Ordering::Relaxed).then(|| start(Stage::Sampling, program, header, total))
}

fn start(stage: Stage, program: &Program, header: &Header, total: usize) -> UnderWay {
    let (name, file) = (header.name.to_string(), program.source(header.keyword.file).name.clone());
    let mut board = board();
    // A command may go through a program more than once.
    let number = board.started[stage as usize] % total + 1;
    board.started[stage as usize] = number;
    board.under_way.push(Task { stage, number, total, name, file });
    UnderWay(stage, number)
}
