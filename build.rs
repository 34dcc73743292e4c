//! Lists the shipped certificates, so that `src/elaborate/shipped.rs` can embed them.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    let mut entries = String::new();
    for folder in ["lemmas", "certificates"] {
        println!("cargo::rerun-if-changed={folder}");
        let mut names = Vec::new();
        for entry in fs::read_dir(folder)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name.ends_with(".xcert") && !name.starts_with('.') {
                names.push(format!("{folder}/{name}"));
            }
        }
        names.sort();
        for path in names {
            let text =
                format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
            entries += &format!("Shipped {{ path: {path:?}, text: {text} }},\n");
        }
    }
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("shipped.rs"), format!("&[\n{entries}]\n"))
}
