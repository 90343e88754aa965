//! What the command line says about an assembly.

use std::path::PathBuf;

use crate::machine::Width;

#[derive(Clone)]
pub struct Options {
    pub width: Width,
    pub include_folders: Vec<PathBuf>,
    /// The value of `COMPACT`.
    pub compact: bool,
    /// Diagnostics may use terminal colours.
    pub colour: bool,
}

impl Options {
    pub fn new(width: Width) -> Self {
        Self { width, include_folders: Vec::new(), compact: false, colour: false }
    }
}
