//! Where the files that a program includes come from.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use crate::host::text::{self, Text};

/// A store of sources: the disk, an editor's unsaved buffers, or a browser's.
pub trait Files: Debug + Send + Sync {
    /// `None` if there is no such file.
    fn read(&self, path: &Path) -> Option<Result<Text, text::Error>>;

    /// The same for every route to one file.
    fn identity(&self, path: &Path) -> PathBuf {
        path.into()
    }
}

/// The file system.
#[derive(Debug)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Option<Result<Text, text::Error>> {
        path.is_file().then(|| text::read(path))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.into())
    }
}
