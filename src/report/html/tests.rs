use super::*;
use crate::check::{Input, Options, Run, read_program};
use crate::threads::on_deep_stack;
use std::fs;

/// Nothing is proved here, which would take most of the time and changes no formula.
#[test]
fn every_shipped_file_makes_a_page_with_all_its_declarations_and_no_dead_link() {
    let folders =
        ["lemmas", "certificates"].map(|name| format!("{}/{name}", env!("CARGO_MANIFEST_DIR")));
    let files = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let inputs = files.map(|file| Input::file(&file.unwrap().path()).unwrap()).collect();
    on_deep_stack(|| {
        let options = Options { samples: 0, ..Options::default() };
        let (mut run, ()) =
            Run::with_prover(read_program(inputs), &options, |_| (Outcome::default(), ()));
        assert!(run.roots.len() > 20);
        for root in run.roots.clone() {
            run.elaborated.roots = vec![root];
            let page = page(&run.results(), &run.report(), None, &BTreeMap::new());
            let values =
                |name| page.split(name).skip(1).map(|rest| rest.split('"').next().unwrap());
            let ids: BTreeSet<_> = values(" id=\"").collect();
            assert_eq!(ids.len(), values(" id=\"").count(), "an id is repeated");
            for link in values(" href=\"#") {
                assert!(ids.contains(link), "`{link}` is not on the page");
            }
            let headers = run.program.theorem_ids().map(|id| &run.program.statement(id).header);
            let headers = headers.chain(run.program.defs.iter().map(|def| &def.header));
            for header in headers.filter(|header| header.keyword.file == root) {
                assert!(ids.contains(&*header.name), "`{}` is not on the page", header.name);
            }
        }
    });
}
