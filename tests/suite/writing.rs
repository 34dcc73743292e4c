//! What a file keeps when it is written.

use crate::harness::*;
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

const MESSY: &str = "def   one:Int    :=    1\n";
const TIDY: &str = "def one: Int := 1\n";
const STRANGER: u32 = 54321;

fn text(folder: &Scratch, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn hard_links_are_kept_and_no_copy_is_left() {
    let folder = Scratch::with(&[("a.xcert", MESSY)]);
    fs::hard_link(folder.path("a.xcert"), folder.path("other")).unwrap();
    folder.excert(&["fmt", "a.xcert"]).exits(0);
    assert_eq!(text(&folder, "other"), TIDY);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
    folder.excert(&["export", "a.xcert", "-o", "other"]).exits(2);
    assert_eq!(text(&folder, "a.xcert"), TIDY);
}

#[test]
fn a_write_that_fails_leaves_the_old_bytes() {
    let folder = Scratch::with(&[("a.xcert", TIDY), ("lone", "old"), ("linked", "old")]);
    fs::hard_link(folder.path("linked"), folder.path("other")).unwrap();
    for name in ["lone", "linked"] {
        let arguments = ["replay", "a.xcert", "--html", "-o", name];
        let mut command = command_after("trap '' XFSZ; ulimit -f 1", &folder.path(""), &arguments);
        assert!(run(&mut command, "").exits(2).stderr.contains("cannot write"));
        assert_eq!(text(&folder, name), "old");
    }
}

#[test]
fn a_dangling_link_is_followed() {
    let folder = Scratch::with(&[("a.xcert", TIDY), ("in/other", "")]);
    let links =
        [("in/second", "first"), ("made", "in/second"), ("loop", "loop"), ("b.xcert", "source")];
    for (target, link) in links {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.excert(&["export", "a.xcert", "-o", "first"]).exits(0);
    folder.excert(&["verify", "in/made"]).exits(0);
    folder.excert(&["export", "a.xcert", "-o", "loop"]).exits(2);
    folder.excert(&["export", "a.xcert", "-o", "source"]).exits(2);
    assert!(links.iter().all(|(_, link)| folder.path(link).is_symlink()));
}

#[test]
fn a_file_stays_its_owners() {
    let folder = Scratch::with(&[("given", MESSY), ("open", MESSY), ("closed", MESSY)]);
    if chown(folder.path("given"), Some(STRANGER), Some(STRANGER)).is_err() {
        return eprintln!("skipped: only root can act as two users");
    }
    let owner = |name| fs::metadata(folder.path(name)).map(|it| (it.uid(), it.gid())).unwrap();
    folder.excert(&["fmt", "given"]).exits(0);
    assert_eq!((owner("given"), &*text(&folder, "given")), ((STRANGER, STRANGER), TIDY));

    // The stranger may not be able to reach the built program. `cp` keeps other tests' children
    // from inheriting the copy while it is open for writing.
    let program = folder.path("excert");
    Command::new("cp").arg(env!("CARGO_BIN_EXE_excert")).arg(&program).status().unwrap();
    for (name, mode) in [("", 0o777), ("excert", 0o755), ("open", 0o666), ("closed", 0o644)] {
        fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    }
    for (name, status, result) in [("open", 0, TIDY), ("closed", 2, MESSY)] {
        let (before, mut fmt) = (owner(name), Command::new(&program));
        fmt.arg("fmt").arg(folder.path(name)).uid(STRANGER).gid(STRANGER).stderr(Stdio::null());
        assert_eq!(fmt.status().unwrap().code(), Some(status));
        assert_eq!((owner(name), &*text(&folder, name)), (before, result));
    }
}
