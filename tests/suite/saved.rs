//! Files as people save them get the clean file's report, with the same lines and columns.

use crate::harness::*;
use serde_json::{Value, json};

const IMPORTED: &str = "-- Déjà vu.\ndef carré(n: Int): Int := n * n\n";
const MAIN: &str = "\
import \"l'été passé/carré.xcert\"
-- Un théorème vrai, un faux, et un nom inconnu.
theorem zéro shows carré(0) = 0 by carré
theorem faux(n: Nat)
  shows carré(n) > 0
  by carré
theorem égaré(é: Int) shows é = nulle_part by algebra
";

type Save = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn typographic(text: &str) -> String {
    text.replacen('"', "“", 1).replacen('"', "”", 1)
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into()
}

/// Spaces in the imported path stay as they are.
fn with_spaces(text: &str, space: &str) -> Vec<u8> {
    text.replace(' ', space).replace(&format!("été{space}passé"), "été passé").into()
}

fn decomposed(text: &str) -> Vec<u8> {
    text.replace('é', "e\u{301}").replace('è', "e\u{300}").into()
}

/// The status of each theorem, and the code, line and column of each diagnostic.
fn verdicts(save: Save) -> Value {
    let scratch = Scratch::with(&[("mes preuves/l'été passé/carré.xcert", "")]);
    for (name, text) in [("l'été passé/carré.xcert", IMPORTED), ("ma preuve.xcert", MAIN)] {
        std::fs::write(scratch.path("mes preuves").join(name), save(text)).unwrap();
    }
    let report = scratch.excert(&["check", "--json", "mes preuves/ma preuve.xcert"]).report();
    let theorems = items(&report["theorems"]).iter().map(|t| json!([t["name"], t["status"]]));
    let places =
        items(&report["diagnostics"]).iter().map(|d| json!([d["code"], d["line"], d["column"]]));
    theorems.chain(places).collect()
}

fn expected(column_of_unknown_name: u32) -> Value {
    json!([
        ["zéro", "certified"],
        ["faux", "failed"],
        ["égaré", "failed"],
        ["counterexample", 5, 9],
        ["step", 6, 3],
        ["name", 7, column_of_unknown_name],
    ])
}

#[test]
fn no_way_of_saving_changes_the_report() {
    let ways: [(&str, Save); 14] = [
        ("clean", |text| text.into()),
        ("byte-order mark", |text| format!("\u{FEFF}{text}").into()),
        ("UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
        ("marked UTF-16LE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes)),
        ("marked UTF-16BE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)),
        ("Windows-1252", windows_1252),
        ("CRLF", |text| text.replace('\n', "\r\n").into()),
        ("CR", |text| text.replace('\n', "\r").into()),
        ("no last line break", |text| text.trim_end().into()),
        ("tabs", |text| with_spaces(text, "\t")),
        ("no-break spaces", |text| with_spaces(text, "\u{A0}")),
        ("typographic quotes", |text| typographic(text).into()),
        ("a word processor", |text| windows_1252(&typographic(text).replace('\n', "\r\n"))),
    ];
    for_each(&ways, |(_, save)| assert_eq!(verdicts(*save), expected(33)));
}

/// A column counts the characters that the file holds, and four accents precede the unknown name.
#[test]
fn decomposed_accents_name_the_same_things() {
    assert_eq!(verdicts(decomposed), expected(33 + 4));
}

#[test]
fn a_character_that_could_disguise_a_statement_is_refused_by_name() {
    let characters = [
        ('\u{200B}', "zero width space"),
        ('\u{AD}', "soft hyphen"),
        ('\u{FEFF}', "zero width no-break space"),
        ('\u{202E}', "right-to-left override"),
        ('\u{2066}', "left-to-right isolate"),
    ];
    for_each(&characters, |(character, name)| {
        let text = format!("-- é\r\ntheorem t(é: Int) shows é{character} = é by algebra");
        let report = piped(&text, &["check", "--json", "-"]).exits(1).report();
        let [error] = items(&report["diagnostics"]) else { panic!("{report:#}") };
        assert_eq!([&error["line"], &error["column"]], [2, 26]);
        assert!(error["message"].as_str().unwrap().contains(name), "{error:#}");
        assert_eq!(theorem(&report, "t")["status"], "failed");
    });
}

#[test]
fn an_empty_folder_is_an_error() {
    let ran = Scratch::with(&[]).excert(&["check", "."]).exits(2);
    assert!(ran.stderr.contains("holds no .xcert file"), "{ran:?}");
}
