//! What can be chosen about an assembly.

use std::path::PathBuf;
use std::sync::Arc;

use super::files::{Disk, Files};
use crate::machine::Width;

/// All that an assembly depends on, beside its first file.
#[derive(Clone)]
pub struct Options {
    pub width: Width,
    /// Where included files come from, and the folders in which to look for them.
    pub files: Arc<dyn Files>,
    pub include_folders: Vec<PathBuf>,
    /// The value of `COMPACT`.
    pub compact: bool,
}

impl Options {
    pub fn new(width: Width) -> Self {
        Self { width, files: Arc::new(Disk), include_folders: Vec::new(), compact: false }
    }
}
