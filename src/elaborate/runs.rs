//! One set of combinators and questions for distributions and for runs.
//!
//! In a file that sees the shipped `runs`, the solver gives each program a kind, which is `Dist` unless
//! a `Run` reaches it. Each use of a name in [`TWINS`] has a kind of its own, and that picks the
//! definition.

use super::checker::Checker;
use super::names::{Callee, Meaning, Space};
use super::tree::{DataId, DefId, Header, Program};
use crate::syntax::FileId;

/// A definition on distributions with its module, the one on runs, and the arguments of that one as
/// which its result goes on.
const TWINS: [(&str, &str, &str, &[usize]); 12] = [
    ("monad", "tick", "runTick", &[1]),
    ("monad", "coin", "runCoin", &[1, 2]),
    ("monad", "uniform", "runUniform", &[2]),
    ("monad", "bind", "runBind", &[0, 1]),
    ("monad", "fMap", "runMap", &[0]),
    ("monad", "combine", "runCombine", &[0, 1]),
    ("monad", "expectCost", "runCost", &[]),
    ("monad", "expectVal", "runMean", &[]),
    ("monad", "probMass", "runMass", &[]),
    ("monad", "probOf", "runProbOf", &[]),
    ("monad", "always", "runAlways", &[]),
    ("events", "evProb", "runEvProb", &[]),
];

/// `tick` for `runTick`, and so on.
pub(crate) fn shared_name(name: &str) -> Option<&'static str> {
    TWINS.iter().find(|twin| twin.2 == name).map(|twin| twin.1)
}

/// The shipped declarations in which runs are written.
pub(crate) struct Runs {
    pub file: FileId,
    pub dist: DataId,
    pub run: DataId,
    pub as_run: DefId,
    pub never_ends: DefId,
    pub after_call: DefId,
    pub limit_of_stages: DefId,
    /// As in [`TWINS`].
    twins: Vec<(DefId, DefId, &'static [usize])>,
}

impl Runs {
    /// Finds them, once the shipped `runs` has been read as `file`.
    pub(super) fn find(program: &Program, file: FileId) -> Option<Self> {
        let meaning = |space, module: &str, name| {
            let mut entries = program.scopes.entries(space, name).iter();
            let is_home = |home: &super::tree::Module| home.shipped && *home.name == *module;
            entries.find(|it| is_home(program.module_at(it.span.file))).map(|it| it.meaning)
        };
        let data = |module, name| match meaning(Space::Types, module, name)? {
            Meaning::Data(id) => Some(id),
            _ => None,
        };
        let def = |module, name| match meaning(Space::Values, module, name)? {
            Meaning::Callee(Callee::Def(id)) => Some(id),
            _ => None,
        };
        let twin = |&(home, own, other, on)| Some((def(home, own)?, def("runs", other)?, on));
        Some(Self {
            file,
            dist: data("monad", "Dist")?,
            run: data("runs", "Run")?,
            as_run: def("runs", "asRun")?,
            never_ends: def("runs", "neverEnds")?,
            after_call: def("runs", "afterCall")?,
            limit_of_stages: def("runs", "limitOfStages")?,
            twins: TWINS.iter().map(twin).collect::<Option<_>>()?,
        })
    }

    /// `runTick` for `tick`, and so on.
    pub fn on_runs(&self, def: DefId) -> Option<DefId> {
        self.twins.iter().find(|twin| twin.0 == def).map(|twin| twin.1)
    }

    /// `tick` for `runTick`, and so on.
    pub fn on_dists(&self, def: DefId) -> Option<DefId> {
        self.twins.iter().find(|twin| twin.1 == def).map(|twin| twin.0)
    }

    /// Whether `def` is a combinator of runs whose result goes on as this argument.
    pub fn goes_on_as(&self, def: DefId, argument: usize) -> bool {
        self.twins.iter().any(|twin| twin.1 == def && twin.2.contains(&argument))
    }
}

impl Program {
    /// `None` unless `scope` imports the shipped `runs`.
    pub(crate) fn runs_in(&self, scope: FileId) -> Option<&Runs> {
        self.runs.as_ref().filter(|runs| runs.file != scope && self.sees(scope, runs.file))
    }

    /// The declaration by whose name `scope` calls a definition.
    pub(crate) fn written_as(&self, scope: FileId, def: DefId) -> &Header {
        let shared = self.runs_in(scope).and_then(|runs| runs.on_dists(def));
        &self.defs[shared.unwrap_or(def).0].header
    }
}

impl Checker<'_> {
    /// One use of a name, with a kind of its own if it serves both kinds of program.
    pub(super) fn overloaded(&mut self, callee: Callee) -> Callee {
        let (Callee::Def(id), Some(runs)) = (callee, self.runs) else { return callee };
        runs.on_runs(id).map_or(callee, |twin| Callee::Either(id, twin, self.solver.number()))
    }
}
