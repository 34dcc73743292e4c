//! Imports, names and types: from syntax trees to one typed [`Program`].

pub(crate) mod tree;
