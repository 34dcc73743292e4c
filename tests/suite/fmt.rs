//! `excert fmt` on files, folders and standard input.

use crate::harness::*;
use std::fs;

const MESSY: &str = "-- é\ntheorem  t shows 1+1=2 by algebra\n";
const TIDY: &str = "-- é\ntheorem t\n  shows 1 + 1 = 2\nby algebra\n";

fn text(folder: &Scratch, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn a_folder_is_laid_out_in_place_and_a_tidy_file_is_not_touched() {
    let files = [("a.xcert", MESSY), ("in/b.xcert", MESSY), ("c.xcert", TIDY), ("d.txt", MESSY)];
    let folder = Scratch::with(&files);
    let tidy = fs::File::options().write(true).open(folder.path("c.xcert")).unwrap();
    tidy.set_modified(std::time::UNIX_EPOCH).unwrap();
    assert_eq!(folder.excert(&["fmt", "."]).exits(0).stdout, "");
    assert_eq!(files.map(|(name, _)| text(&folder, name)), [TIDY, TIDY, TIDY, MESSY]);
    let modified = fs::metadata(folder.path("c.xcert")).unwrap().modified().unwrap();
    assert_eq!(modified, std::time::UNIX_EPOCH);
    assert_eq!(fs::read_dir(folder.path("in")).unwrap().count(), 1);
}

#[test]
fn check_names_what_would_change_and_writes_nothing() {
    let folder = Scratch::with(&[("a.xcert", MESSY), ("b.xcert", TIDY)]);
    let ran = folder.excert(&["fmt", "--check", "a.xcert", "b.xcert"]).exits(1);
    assert_eq!(ran.stdout, "would change a.xcert\n");
    assert_eq!(text(&folder, "a.xcert"), MESSY);
    assert_eq!(folder.excert(&["fmt", "--check", "b.xcert"]).exits(0).stdout, "");
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(piped(MESSY, &["fmt", "-"]).exits(0).stdout, TIDY);
    assert_eq!(piped(MESSY, &["fmt", "--check", "-"]).exits(1).stdout, "would change <stdin>\n");
    assert_eq!(piped("def f", &["fmt", "-"]).exits(1).stdout, "");
}

#[test]
fn a_fault_of_syntax_spares_only_its_own_file() {
    let broken = "def  f: Int := (1 +\n";
    let folder = Scratch::with(&[("a.xcert", broken), ("b.xcert", MESSY)]);
    let said = folder.excert(&["fmt", "a.xcert", "b.xcert"]).exits(1).stderr;
    assert!(said.contains("error[syntax]") && said.contains("a.xcert:1:"), "{said}");
    assert_eq!([text(&folder, "a.xcert"), text(&folder, "b.xcert")], [broken, TIDY]);
}

#[test]
fn a_wrong_path_changes_no_file() {
    let folder = Scratch::with(&[("a.xcert", MESSY)]);
    let said = folder.excert(&["fmt", "a.xcert", "missing.xcert"]).exits(2).stderr;
    assert!(said.contains("cannot read `missing.xcert`"), "{said}");
    assert_eq!(text(&folder, "a.xcert"), MESSY);
}

#[test]
fn a_file_keeps_its_encoding_and_line_endings() {
    let ways: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| format!("\u{FEFF}{text}").into_bytes(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
    ];
    let folder = Scratch::with(&[]);
    for save in ways {
        fs::write(folder.path("a.xcert"), save(MESSY)).unwrap();
        folder.excert(&["fmt", "a.xcert"]).exits(0);
        assert_eq!(fs::read(folder.path("a.xcert")).unwrap(), save(TIDY));
        folder.excert(&["fmt", "--check", "a.xcert"]).exits(0);
    }
}

#[test]
fn bytes_that_were_not_understood_are_never_overwritten() {
    let folder = Scratch::with(&[]);
    for start in [&b"-- \xC3\xA9\xC3\xA9 \xFF\n"[..], b"-- \x81\n"] {
        let bytes = [start, b"def  f: Int := 1\n"].concat();
        fs::write(folder.path("a.xcert"), &bytes).unwrap();
        assert!(folder.excert(&["fmt", "a.xcert"]).exits(1).stderr.contains("save it as UTF-8"));
        assert_eq!(fs::read(folder.path("a.xcert")).unwrap(), bytes);
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Scratch::with(&[("real/a.xcert", MESSY)]);
    let real = folder.path("real/a.xcert");
    symlink("real/a.xcert", folder.path("link.xcert")).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o444)).unwrap();
    assert!(folder.excert(&["fmt", "link.xcert"]).exits(2).stderr.contains("read-only"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    folder.excert(&["fmt", "link.xcert"]).exits(0);
    assert!(folder.path("link.xcert").is_symlink());
    assert_eq!(text(&folder, "real/a.xcert"), TIDY);
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_hand_made_layout_changes_only_where_a_line_is_too_long() {
    let names = [
        "gauss_induction",
        "halving",
        "lexicographic_mutual",
        "log_from_axioms",
        "quicksort_closed_form",
        "random_descent",
        "rotation_permute",
        "unicode_telescope",
    ];
    for_each(&names.map(|name| format!("tests/cases/steps/{name}.xcert")), |path| {
        let (before, after) = (read(path), piped(&read(path), &["fmt", "-"]).exits(0).stdout);
        let fits = |line: &&str| line.chars().count() <= 100;
        let mut lines = after.lines();
        for kept in before.lines().filter(fits) {
            assert!(lines.any(|line| line == kept), "this line changed: {kept}");
        }
        assert!(after.lines().all(|line| fits(&line)));
    });
}

#[test]
fn a_closing_bracket_after_a_comment_stands_under_the_line_that_opened_it() {
    let tidy = [
        "def sizes: List<Int>\n:= [\n     1, -- one\n     2 -- two\n]\n",
        "def first(\n  a: Int, -- kept\n  b: Int -- dropped\n): Int\n:= a\n",
        "def sizes: List<Int>\n:= [1\n    -- no more\n]\n",
        "def none: List<Int -- any\n>\n:= [\n     -- none\n]\n",
        "def rows: List<List<Int>>\n:= [\n     [1 -- one\n     ] -- row\n]\n",
    ];
    for_each(&tidy, |tidy| {
        let messy = tidy.replace("\n]", "\n     ]").replace("\n)", "\n     )");
        assert_eq!(piped(&messy, &["fmt", "-"]).exits(0).stdout, *tidy);
    });
}
