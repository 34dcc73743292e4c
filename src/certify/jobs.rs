//! Splits a run into parts that are proved apart, each by a kernel of its own.
//!
//! A shipped file's stored proofs stand in for it wherever it is imported, so only the user's own
//! imports tie files together.

use crate::elaborate::tree::Program;
use crate::syntax::FileId;
use std::cmp::Reverse;
use std::collections::BTreeMap;

pub(super) struct Job {
    /// The files to prove from their source, sorted.
    pub own: Vec<FileId>,
    /// Those and all that they import, each after its imports.
    pub order: Vec<FileId>,
}

impl Job {
    /// The whole program, in one kernel.
    pub fn whole(program: &Program) -> Self {
        let files = (0..program.modules.len() as u32).map(FileId);
        let own = files.filter(|&file| program.module_at(file).is_searched()).collect();
        Self { own, order: program.order.clone() }
    }

    /// The longest first, so that threads finish together.
    pub fn split(program: &Program) -> Vec<Self> {
        let mut leaders: Vec<_> = (0..program.modules.len()).collect();
        let mut ranks = leaders.clone();
        for (rank, &file) in program.order.iter().enumerate() {
            ranks[file.0 as usize] = rank;
            for &import in &program.module_at(file).imports {
                if !program.module_at(import).shipped {
                    let joined = leader(&mut leaders, import);
                    leaders[joined] = leader(&mut leaders, file);
                }
            }
        }
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for file in Self::whole(program).own {
            groups.entry(leader(&mut leaders, file)).or_default().push(file);
        }
        let job = |own: Vec<FileId>| {
            let imports = own.iter().flat_map(|&file| &program.module_at(file).imports);
            let mut order: Vec<_> = imports.chain(&own).copied().collect();
            order.sort_unstable_by_key(|file| ranks[file.0 as usize]);
            order.dedup();
            Self { own, order }
        };
        let mut jobs: Vec<_> = groups.into_values().map(job).collect();
        jobs.sort_by_cached_key(|job| Reverse(job.likely_work(program)));
        jobs
    }

    /// By the length of the text. An import counts half: its laws are matched and replayed, which
    /// makes a short proof about programs dearer than a long one about sums.
    fn likely_work(&self, program: &Program) -> usize {
        let weight = |file: FileId| if self.owns(file) { 2 } else { 1 };
        self.order.iter().map(|&file| weight(file) * program.source(file).text.len()).sum()
    }

    pub fn owns(&self, file: FileId) -> bool {
        self.own.binary_search(&file).is_ok()
    }
}

/// The file that stands for all those tied to this one.
fn leader(leaders: &mut [usize], file: FileId) -> usize {
    let mut at = file.0 as usize;
    while leaders[at] != at {
        leaders[at] = leaders[leaders[at]];
        at = leaders[at];
    }
    at
}
