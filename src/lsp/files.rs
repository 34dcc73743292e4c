//! Where the files of a run are, in the editor's terms.

use super::protocol::Encoding;
use super::text::{Extent, Text};
use crate::atomic;
use crate::check::Input;
use crate::elaborate::tree::Program;
use crate::elaborate::{self, Elaborated};
use crate::syntax::{FileId, decode};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs, io};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The path of a `file:` URI on this machine.
pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    let (_, rest) =
        uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = percent_decode_str(rest).decode_utf8().ok()?;
    let local = ["///", "//localhost/"].iter().find_map(|host| rest.strip_prefix(host));
    match local {
        Some(path) if cfg!(windows) => Some(path.into()),
        Some(path) => Some(Path::new("/").join(path)),
        None if rest.starts_with("//") && !cfg!(windows) => None,
        None => Some(rest.as_ref().into()),
    }
}

fn uri_of(path: &Path) -> String {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    format!("file://{}", percent_encode(path.as_bytes(), ESCAPED))
}

/// What tells whether two paths are one file.
pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// An open document at one moment.
#[derive(Clone)]
pub(super) struct Buffer {
    pub uri: String,
    pub path: Option<PathBuf>,
    pub text: Arc<Text>,
}

impl Buffer {
    fn input(&self) -> elaborate::Input {
        let name = self.path.as_ref().map_or("untitled".into(), |path| path.display().to_string());
        elaborate::Input { name, path: self.path.clone(), bytes: self.text.bytes() }
    }
}

/// One document, and all the open ones, any of which it may import.
pub(super) struct Snapshot {
    pub own: Buffer,
    pub open: Vec<Buffer>,
    pub encoding: Encoding,
    /// Whether a diagnostic may link to other places.
    pub wants_links: bool,
}

impl Snapshot {
    /// Call this on a deep stack.
    pub fn elaborate(&self) -> Elaborated {
        let (own, unsaved) = self.inputs();
        elaborate::elaborate_among(own, &unsaved)
    }

    /// The document, and the open files that its imports may lead to.
    pub fn inputs(&self) -> (elaborate::Input, Vec<elaborate::Input>) {
        let files = self.open.iter().filter(|buffer| buffer.path.is_some());
        (self.own.input(), files.map(Buffer::input).collect())
    }

    /// Another document among the same open ones.
    pub fn with(&self, own: Buffer) -> Self {
        Self { own, open: self.open.clone(), ..*self }
    }

    /// A file as the editor has it if it is open, and otherwise as it is on disk.
    pub fn buffer(&self, path: &Path) -> Option<Buffer> {
        self.opened(&identity(path)).or_else(|| {
            let text = decode(FileId(0), &Input::file(path).ok()?.0.bytes).ok()?;
            let (text, path) = (Text::new(&text, self.encoding).into(), path.to_owned());
            Some(Buffer { uri: uri_of(&path), path: Some(path), text })
        })
    }

    fn opened(&self, file: &Path) -> Option<Buffer> {
        let is_it = |buffer: &&Buffer| buffer.path.as_deref().is_some_and(|p| identity(p) == file);
        self.open.iter().find(is_it).cloned()
    }

    /// The prelude is no ordinary file, but going to a definition can open it.
    pub fn root(&self, program: &Program, roots: &[FileId]) -> FileId {
        let prelude = elaborate::tree::PRELUDE;
        if program.source(prelude).text == self.own.text.plain { prelude } else { roots[0] }
    }

    pub fn file(&self, program: &Program, root: FileId, id: FileId) -> File {
        let open = |Buffer { uri, text, .. }: Buffer| File { home: Home::Open(uri), text };
        if id == root {
            return open(self.own.clone());
        }
        let module = program.module_at(id);
        let closed =
            |home| File { home, text: Text::new(&module.source.text, self.encoding).into() };
        if module.shipped {
            return closed(Home::Shipped(module.source.name.clone()));
        }
        let path = identity(Path::new(&module.source.name));
        self.opened(&path).map_or_else(|| closed(Home::Disk(path)), open)
    }
}

enum Home {
    /// By the editor's own spelling of its URI.
    Open(String),
    Disk(PathBuf),
    Shipped(String),
}

/// A module that the editor can be sent to.
pub(super) struct File {
    home: Home,
    pub text: Arc<Text>,
}

impl File {
    pub fn location(&self, extent: Extent) -> io::Result<Value> {
        let uri = match &self.home {
            Home::Open(uri) => uri.clone(),
            Home::Disk(path) => uri_of(path),
            Home::Shipped(name) => uri_of(&cached_copy(name, &self.text.plain)?),
        };
        Ok(json!({"uri": uri, "range": self.text.range(extent)}))
    }
}

/// A shipped file is inside the program, and an editor can open only what is on disk.
fn cached_copy(name: &str, text: &str) -> io::Result<PathBuf> {
    let folder = |variable| env::var_os(variable).map(PathBuf::from).filter(|it| it.is_absolute());
    let cache = (folder("XDG_CACHE_HOME").or_else(|| folder("LOCALAPPDATA")))
        .or_else(|| Some(folder("HOME")?.join(".cache")))
        .ok_or_else(|| io::Error::other("neither XDG_CACHE_HOME nor HOME names a folder"))?;
    let path = cache.join("excert").join(env!("CARGO_PKG_VERSION")).join(name);
    let write = || {
        fs::create_dir_all(path.parent().unwrap_or(&cache))?;
        atomic::write(&path, text.as_bytes())
    };
    if !fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
        let unwritten = |cause| format!("cannot write `{}`: {cause}", path.display());
        write().map_err(|cause| io::Error::other(unwritten(cause)))?;
    }
    Ok(path)
}
