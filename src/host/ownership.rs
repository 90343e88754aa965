//! Keeps a build from replacing files that it did not write, for its folder may be the user's own.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::host::output;

/// A line for each file that a build has written. One that a user might edit has its checksum too.
pub const LIST: &str = ".bchdl-files";

/// A file that is someone else's.
#[derive(Debug, thiserror::Error)]
#[error("{} was not written by a build, or has been edited since\nMove it away, or choose another folder with -o.", .0.display())]
pub struct Foreign(PathBuf);

/// The files in a folder that are ours to replace.
pub struct Ownership<'a> {
    folder: &'a Path,
    files: BTreeMap<String, Option<String>>,
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:08x}", crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(bytes))
}

impl<'a> Ownership<'a> {
    /// Takes the files `names`, or refuses. `kept` are texts that need no writing if they are there.
    pub fn claim(
        folder: &'a Path,
        names: &[String],
        kept: &[(&str, &str)],
    ) -> Result<Self, Foreign> {
        let list = fs::read_to_string(folder.join(LIST));
        // A build from before there was a list is known by its first log.
        let unlisted_build = list.is_err()
            && fs::read_to_string(folder.join("yosys.log"))
                .is_ok_and(|log| log.contains("scratchpad -set abc.script"));
        let entry = |line: &str| match line.split_once(' ') {
            Some((name, sum)) => (name.to_owned(), Some(sum.to_owned())),
            None => (line.to_owned(), None),
        };
        let mut files: BTreeMap<_, _> = list.unwrap_or_default().lines().map(entry).collect();
        for name in names {
            let content = || fs::read(folder.join(name)).unwrap_or_default();
            let is_ours = match files.get(name) {
                _ if unlisted_build || !folder.join(name).exists() => true,
                Some(sum) => sum.as_ref().is_none_or(|sum| *sum == checksum(&content())),
                None => false,
            };
            if is_ours {
                files.entry(name.clone()).or_default();
            } else if !kept
                .iter()
                .any(|(other, text)| other == name && content() == text.as_bytes())
            {
                return Err(Foreign(folder.join(name)));
            } else {
                files.remove(name);
            }
        }
        Ok(Self { folder, files })
    }

    /// Writes a file that a user might edit.
    pub fn write(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<(), output::Error> {
        output::write(&self.folder.join(name), &content)?;
        self.files.entry(name.into()).and_modify(|sum| *sum = Some(checksum(content.as_ref())));
        self.save()
    }

    pub fn save(&self) -> Result<(), output::Error> {
        let line = |(name, sum): (&String, &Option<String>)| {
            format!("{name}{}\n", sum.as_ref().map(|sum| format!(" {sum}")).unwrap_or_default())
        };
        output::write(&self.folder.join(LIST), self.files.iter().map(line).collect::<String>())
    }

    /// The line with which a script takes the same files.
    pub fn script(&self) -> String {
        let names: Vec<_> =
            self.files.keys().map(|name| crate::host::tool::shell_word(name.as_ref())).collect();
        format!("printf '%s\\n' {} > {LIST}", names.join(" "))
    }
}
