//! The files of a program, and places in them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::OnceLock;

use super::{library, limits};
use crate::host::text;

/// A stretch of one line. Positions run through all the files, one after another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

pub struct File {
    /// `None` for a file that is built in.
    pub path: Option<PathBuf>,
    pub name: String,
    pub text: String,
    /// The file was not Unicode.
    pub legacy: bool,
    /// The position of the first byte.
    pub base: u32,
    line_starts: OnceLock<Vec<u32>>,
}

/// A line of source. It displays as `file:line`.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub file: &'a str,
    pub number: usize,
    pub text: &'a str,
    /// The position of the first byte, which also tells lines apart.
    pub start: u32,
    pub built_in: bool,
}

impl fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.number)
    }
}

/// The file that an assembly starts from.
pub struct Root {
    /// Its includes are looked for beside this. `None` is for a text that bchdl itself wrote.
    pub path: Option<PathBuf>,
    pub name: String,
    pub text: text::Text,
}

impl Root {
    pub fn stdin() -> Result<Self, text::Error> {
        Ok(Self { path: Some("-".into()), name: "<stdin>".into(), text: text::read_stdin()? })
    }

    pub fn open(path: &Path) -> Result<Self, text::Error> {
        let name = text::printable(&path.to_string_lossy());
        Ok(Self { text: text::read(path)?, path: Some(path.into()), name })
    }

    pub fn built_in(name: &str, content: String) -> Self {
        Self { path: None, name: name.into(), text: text::Text { content, legacy: false } }
    }
}

#[derive(Default)]
pub struct Sources {
    files: Vec<Arc<File>>,
}

impl Sources {
    pub fn open(&mut self, root: &Root) -> Arc<File> {
        self.add(root.path.clone(), root.name.clone(), root.text.content.clone(), root.text.legacy)
    }

    /// The built-in library, or a file that has been opened, seems to have a macro of this name.
    pub fn may_define(&self, name: &str) -> bool {
        let texts = self.files.iter().map(|file| &*file.text);
        let mut lines = texts.chain(library::macros().map(|file| file.1)).flat_map(str::lines);
        lines.any(|line| line.split_whitespace().take(2).eq([".def", name]))
    }

    pub fn built_in(&mut self, (name, text): library::File) -> Arc<File> {
        self.add(None, format!("<lib>/{name}"), text.into(), false)
    }

    fn add(
        &mut self,
        path: Option<PathBuf>,
        name: String,
        text: String,
        legacy: bool,
    ) -> Arc<File> {
        let base = self.bytes() as u32;
        let file = Arc::new(File { path, name, text, legacy, base, line_starts: OnceLock::new() });
        self.files.push(file.clone());
        file
    }

    fn bytes(&self) -> usize {
        self.files.last().map_or(0, |file| file.base as usize + file.text.len() + 1)
    }

    /// Opens the file that `.include name` means in `from`.
    pub fn include(
        &mut self,
        name: &str,
        from: &File,
        folders: &[PathBuf],
    ) -> Result<Arc<File>, String> {
        if self.files.len() >= limits::INCLUDES {
            return Err(format!("more than {} files are included, the limit", limits::INCLUDES));
        }
        let file = match &from.path {
            None => library::part(if name == "lib" { "lib.bbj" } else { name })
                .map(|part| self.built_in(part)),
            Some(path) => {
                let folders = folders.iter().map(PathBuf::as_path);
                let places = path.parent().into_iter().chain(folders).chain([Path::new("")]);
                match places.map(|folder| folder.join(name)).find(|path| path.is_file()) {
                    Some(path) => {
                        Some(self.open(&Root::open(&path).map_err(|error| error.to_string())?))
                    }
                    None => {
                        matches!(name, "lib" | "lib.bbj").then(|| self.built_in(library::ENTRY))
                    }
                }
            }
        };
        if self.bytes() > limits::SOURCE_BYTES {
            return Err(format!(
                "the sources pass {} MiB in all, the limit",
                limits::SOURCE_BYTES >> 20
            ));
        }
        file.ok_or_else(|| {
            format!(
                "cannot find {} beside this file, in a -I folder or in the current folder",
                text::quote(name)
            )
        })
    }

    pub fn text_of(&self, name: &str) -> Option<&str> {
        self.files.iter().find(|file| file.name == name).map(|file| &*file.text)
    }

    fn file_of(&self, span: Span) -> &File {
        &self.files[self.files.partition_point(|file| file.base <= span.start) - 1]
    }

    pub fn is_built_in(&self, span: Span) -> bool {
        self.file_of(span).path.is_none()
    }

    pub fn line(&self, span: Span) -> Line<'_> {
        let file = self.file_of(span);
        let starts = file.line_starts.get_or_init(|| {
            let later = file.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            [0].into_iter().chain(later).collect()
        });
        let number = starts.partition_point(|&start| start <= span.start - file.base);
        let start = starts[number - 1];
        let end = starts.get(number).map_or(file.text.len(), |&next| next as usize - 1);
        let (text, built_in) = (&file.text[start as usize..end], file.path.is_none());
        Line { file: &file.name, number, text, start: file.base + start, built_in }
    }
}

impl File {
    /// The same for every route to one file.
    pub fn identity(&self) -> PathBuf {
        let real = self.path.as_ref().and_then(|path| path.canonicalize().ok());
        real.unwrap_or_else(|| self.name.clone().into())
    }
}
