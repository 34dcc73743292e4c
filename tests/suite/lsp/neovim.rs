//! A real client, set up as the docs say.

use crate::harness::*;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

#[test]
fn the_docs_show_the_set_ups_as_they_are() {
    for (language, file) in [("lua", "editors/neovim.lua"), ("toml", "editors/helix.toml")] {
        let fence = format!("```{language}\n{}```", read(file));
        assert!(read("docs/editors.md").contains(&fence), "{file}");
    }
}

#[test]
fn neovim_colours_mends_formats_renames_and_adds_a_cost() {
    if Command::new("nvim").arg("--version").output().is_err() {
        assert!(env::var_os("EXCERT_REQUIRE_TOOLS").is_none(), "nvim is not installed");
        return eprintln!("skipped: nvim is not installed");
    }
    let text =
        "import sums\n\ntheorem t(𝔼: Nat)\n  shows   finSum(𝔼 + 1, 𝔼, k => k) = 0 by sum_emty\n";
    let folder = Scratch::with(&[("größe 1.xcert", text)]);
    let program = Path::new(env!("CARGO_BIN_EXE_excert")).parent().unwrap().to_owned();
    let path = env::var_os("PATH").unwrap_or_default();
    let mut nvim = Command::new("nvim");
    nvim.env(
        "PATH",
        env::join_paths([program].into_iter().chain(env::split_paths(&path))).unwrap(),
    );
    for kind in ["CACHE", "CONFIG", "DATA", "STATE"] {
        nvim.env(format!("XDG_{kind}_HOME"), folder.path(kind));
    }
    nvim.current_dir(folder.path("")).args(["--headless", "-n", "-i", "NONE", "größe 1.xcert"]);
    nvim.arg("-u").arg(Path::new(ROOT).join("editors/neovim.lua"));
    nvim.arg("-S").arg(Path::new(ROOT).join("tests/suite/lsp/neovim.lua"));
    // Reached only if the script does not load.
    let output = nvim.args(["-c", "cquit"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let saved = fs::read_to_string(folder.path("größe 1.xcert")).unwrap();
    assert!(
        ["sum_empty", "t(size: Nat)", "pay_cost"].iter().all(|it| saved.contains(it)),
        "{saved}"
    );
    folder.excert(&["check", "größe 1.xcert"]).exits(0);
    folder.excert(&["fmt", "--check", "größe 1.xcert"]).exits(0);
}
