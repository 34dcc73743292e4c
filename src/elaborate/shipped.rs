//! The files of `lemmas/` and `certificates/`, as built into the program.

pub(crate) struct Shipped {
    /// Such as `lemmas/sums.xcert`.
    pub path: &'static str,
    pub text: &'static str,
}

pub(crate) const FILES: &[Shipped] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

pub(super) const PRELUDE: Shipped =
    Shipped { path: "prelude.xcert", text: include_str!("prelude.xcert") };

impl Shipped {
    /// The name that imports it.
    pub fn name(&self) -> &'static str {
        let file = self.path.rsplit('/').next().unwrap_or(self.path);
        file.strip_suffix(".xcert").unwrap_or(file)
    }
}

pub(super) fn find(name: &str) -> Option<&'static Shipped> {
    FILES.iter().find(|file| file.name() == name)
}

/// Changes with the text of any shipped file.
pub(crate) const CHECKSUM: [u8; 4] = include!(concat!(env!("OUT_DIR"), "/checksum.rs"));

/// Their proofs, after the checksum of the text that was proved.
pub(crate) static ARCHIVE: &[u8] = include_bytes!("../../lemmas/proofs.bin");

/// Whether this very text was read and proved, with no fault, when the archive was made.
pub(super) fn are_stored() -> bool {
    ARCHIVE.starts_with(&CHECKSUM)
}

/// What to import for a module's names. `loops` and `reals` each gather several modules.
pub(crate) fn usual_import(module: &str) -> &str {
    match module {
        "real_functions" => "reals",
        "runs" | "chains" => "loops",
        _ if module.starts_with("run_") => "loops",
        _ => module,
    }
}
