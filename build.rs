//! Lists the shipped certificates and sums up their text, for `src/elaborate/shipped.rs`.

use std::{env, fs, io, path::Path};

const PRELUDE: &str = "src/elaborate/prelude.xcert";

fn main() -> io::Result<()> {
    let (mut entries, mut checksum) = (String::new(), crc32fast::Hasher::new());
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
            checksum.update(&fs::read(&path)?);
            let text =
                format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
            entries += &format!("Shipped {{ path: {path:?}, text: {text} }},\n");
        }
    }
    println!("cargo::rerun-if-changed={PRELUDE}");
    checksum.update(&fs::read(PRELUDE)?);
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(
        Path::new(&out).join("checksum.rs"),
        format!("{:?}", checksum.finalize().to_le_bytes()),
    )?;
    fs::write(Path::new(&out).join("shipped.rs"), format!("&[\n{entries}]\n"))
}
