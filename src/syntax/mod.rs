//! Bytes to text to a tree with spans.

mod source;

pub(crate) use source::{FileId, Source, Span};
