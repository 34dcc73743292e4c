//! Runs the examples of the README and of `docs/`. `docs/testing.md` gives the rules.

use crate::harness::*;
use std::path::Path;

/// When set, output that a page shows wrongly is replaced by what the program prints.
const REWRITE: &str = "EXCERT_REWRITE_DOCS";

fn pages() -> Vec<String> {
    [vec!["README.md".to_owned()], listing("docs", ".md")].concat()
}

/// The lines of a page that are outside its fences.
fn prose(page: &str) -> impl Iterator<Item = &str> {
    page.split("```").step_by(2).flat_map(str::lines)
}

/// The anchor that GitHub gives a line, if it is a heading.
fn anchor(line: &str) -> Option<String> {
    let title = line.strip_prefix('#')?.trim_start_matches('#').trim().to_lowercase();
    Some(title.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), ""))
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let (path, text) = (Path::new(ROOT).join(&page), read(&page));
        let links = prose(&text).flat_map(|line| line.split("](").skip(1));
        let links = links.map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{page}: there is no file for `{link}`");
            if !heading.is_empty() {
                let target = std::fs::read_to_string(target).unwrap();
                let is_there = prose(&target).filter_map(anchor).any(|found| found == heading);
                assert!(is_there, "{page}: there is no heading for `{link}`");
            }
        }
    }
}

#[test]
fn every_example_does_what_its_page_says() {
    for_each(&pages(), |page| {
        let shown = read(page);
        let mut session = Session::new();
        let actual = session.page(&shown);
        if actual != shown {
            assert!(
                std::env::var_os(REWRITE).is_some(),
                "{}set {REWRITE}=1 to accept",
                session.differences
            );
            std::fs::write(Path::new(ROOT).join(page), actual).unwrap();
        }
        assert!(session.faults.is_empty(), "{}", session.faults);
    });
}

/// The state of one page's examples.
struct Session {
    folder: Scratch,
    last_status: i32,
    /// Output that is not as shown.
    differences: String,
    /// Files that do not get the verdict that their fence promises.
    faults: String,
}

impl Session {
    fn new() -> Self {
        let folder = Scratch::with(&[]);
        shipped_files().iter().for_each(|path| folder.write(path, &read(path)));
        Self { folder, last_status: 0, differences: String::new(), faults: String::new() }
    }

    /// The page as it should be.
    fn page(&mut self, shown: &str) -> String {
        let mut page = String::new();
        let mut lines = shown.split_inclusive('\n');
        while let Some(line) = lines.next() {
            page += line;
            let Some(info) = line.trim_start().strip_prefix("```") else { continue };
            let indent = &line[..line.len() - line.trim_start().len()];
            let inside = lines.by_ref().take_while(|line| line.trim() != "```");
            let body: String =
                inside.map(|line| line.strip_prefix(indent).unwrap_or(line)).collect();
            for line in self.fence(info.trim(), body).lines().chain(["```"]) {
                page += &format!("{}{line}\n", if line.is_empty() { "" } else { indent });
            }
        }
        page
    }

    /// The fence's body as it should be.
    fn fence(&mut self, info: &str, body: String) -> String {
        match info.split([',', ' ']).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
            ["console"] => return self.console(&body),
            ["xcert", ref attributes @ ..] => self.file(attributes, &body),
            _ => {}
        }
        body
    }

    fn file(&mut self, attributes: &[&str], text: &str) {
        let (mut name, mut status, mut appends) = ("example.xcert", 0, false);
        for attribute in attributes {
            match attribute.strip_prefix("file=") {
                Some(given) => name = given,
                None if *attribute == "refused" => status = 1,
                None if *attribute == "append" => appends = true,
                None => panic!("a fence has the unknown attribute `{attribute}`"),
            }
        }
        if appends {
            self.append(name, &format!("\n{text}"))
        } else {
            self.folder.write(name, text);
        }
        let ran = self.folder.excert(&["check", name]);
        if ran.status != status {
            self.faults += &format!("this exits with {}:\n{text}\n{}\n", ran.status, ran.stdout);
        }
    }

    fn append(&self, name: &str, text: &str) {
        let before = std::fs::read_to_string(self.folder.path(name)).unwrap();
        self.folder.write(name, &(before + text));
    }

    fn console(&mut self, body: &str) -> String {
        let mut transcript = String::new();
        let lines: Vec<_> = body.lines().collect();
        for exchange in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            let (call, shown) = exchange.split_first().unwrap();
            let printed = self.run(call);
            let printed: Vec<_> = printed.lines().map(str::trim_end).collect();
            let output = if fits(shown, &printed) {
                shown
            } else {
                let (shown, now) = (shown.join("\n"), printed.join("\n"));
                self.differences += &format!("{call}\n--- shown\n{shown}\n--- printed\n{now}\n\n");
                &printed
            };
            transcript.extend([call].into_iter().chain(output).map(|line| format!("{line}\n")));
        }
        transcript
    }

    fn run(&mut self, call: &str) -> String {
        let words = shlex::split(call).expect("quotes are closed");
        match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["$", "echo", "$?"] => self.last_status.to_string(),
            ["$", "excert", ref arguments @ .., ">>", file] => {
                let ran = self.folder.excert(arguments);
                self.append(file, &ran.stdout);
                self.last_status = ran.status;
                ran.stderr
            }
            ["$", "excert", ref arguments @ ..] => {
                let ran = self.folder.excert(arguments);
                self.last_status = ran.status;
                ran.stderr + &ran.stdout
            }
            _ => {
                panic!("a console fence can run only `$ excert ...` and `$ echo $?`, not `{call}`")
            }
        }
    }
}

/// Whether the lines are the same, where a shown line of `...` stands for any number of lines.
fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

#[test]
fn dots_stand_for_whole_lines_and_nothing_else_is_forgiven() {
    assert!(fits(&["a", "  ...", "d", "..."], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "...", "c"], &["a", "c", "d"]));
    assert!(!fits(&["a"], &["a", "b"]));
}

#[test]
fn a_wrong_example_is_noticed_and_wrong_output_is_mended() {
    let page = |value| {
        format!(
            "```xcert file=a.xcert\ndef n: Int := 2\ndef\n```\n```console\n$ excert eval a.xcert 'n + 1'\n{value}\n```\n"
        )
    };
    let mut session = Session::new();
    let mended = session.page(&page("4"));
    assert_eq!(mended, page("warning: `a.xcert` has 1 error, which `excert check` shows\n3"));
    assert!(session.faults.contains("exits with 1"));
}
