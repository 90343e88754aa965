//! Verilog that a user has written: its files, and what they need beside them.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use crate::host::text;
use crate::netlist::verilog;

/// A design of the user's may never finish a clock.
pub const USUAL_PATIENCE: Duration = Duration::from_secs(20);
/// A data file may lie so many folders above the source.
pub const MOST_FOLDERS_UP: usize = 4;
const MOST_DATA_FILES: usize = 256;

/// A value for a parameter of the top module.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    /// A number as Verilog writes it, or else any text.
    value: String,
}

impl FromStr for Parameter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name {
            return Err("a parameter's name is letters, digits and _");
        }
        Ok(Self { name: name.into(), value: value.trim_matches('"').into() })
    }
}

impl Parameter {
    /// The value as a literal.
    pub fn literal(&self) -> String {
        let value = &self.value;
        let is_number = |digits: &str, radix| digits.chars().all(|c| c.is_digit(radix) || c == '_');
        let is_based = value.split_once('\'').is_some_and(|(bits, rest)| {
            is_number(bits, 10)
                && rest.strip_prefix(['b', 'o', 'd', 'h']).is_some_and(|rest| is_number(rest, 16))
        });
        if is_based || value.parse::<i64>().is_ok() {
            value.clone()
        } else if let Some(digits) = value.strip_prefix("0x").filter(|digits| is_number(digits, 16))
        {
            format!("'h{digits}")
        } else {
            verilog::string(value.as_bytes())
        }
    }
}

/// One file, decoded.
pub struct File {
    pub path: PathBuf,
    pub text: String,
}

/// Files that take the place of the generated one.
pub struct UserVerilog {
    pub files: Vec<File>,
    pub include: Vec<PathBuf>,
    pub parameters: Vec<Parameter>,
    /// How long a simulator may take over a stretch of clocks.
    pub patience: Duration,
    /// A port of another width is an error, and not only a warning.
    pub exact_ports: bool,
    /// The simulator must be able to write a trace of its own.
    pub traceable: bool,
}

impl UserVerilog {
    pub fn read(paths: &[PathBuf]) -> Result<Self, text::Error> {
        let file =
            |path: &PathBuf| Ok(File { path: path.clone(), text: text::read(path)?.content });
        Ok(Self {
            files: paths.iter().map(file).collect::<Result<_, _>>()?,
            include: Vec::new(),
            parameters: Vec::new(),
            patience: USUAL_PATIENCE,
            exact_ports: false,
            traceable: false,
        })
    }

    pub fn contains(&self, text: &str) -> bool {
        self.files.iter().any(|file| file.text.contains(text))
    }

    pub fn is_system_verilog(&self) -> bool {
        self.files
            .iter()
            .any(|file| file.path.extension().is_some_and(|extension| extension == "sv"))
    }

    /// Each file under the name that the tools get. So none can be taken for an option or a script.
    pub fn copies(&self) -> impl Iterator<Item = (String, &File)> {
        self.files
            .iter()
            .enumerate()
            .map(|(number, file)| (format!("bchdl_source_{number}.v"), file))
    }

    /// The names of the copies, each with the name that the user knows.
    pub fn real_names(&self) -> Vec<(String, String)> {
        self.copies().map(|(copy, file)| (copy, file.path.display().to_string())).collect()
    }

    /// Where included files and data files are looked for.
    pub fn folders(&self) -> Vec<PathBuf> {
        let files = self.files.iter().flat_map(|file| std::path::absolute(&file.path));
        let beside = files.filter_map(|file| Some(file.parent()?.to_owned()));
        let named = self.include.iter().map(PathBuf::as_path).chain([Path::new(".")]);
        let mut folders: Vec<PathBuf> = beside.chain(named.flat_map(std::path::absolute)).collect();
        folders.dedup();
        folders
    }

    /// Every file that a string in the design names by a relative path: included files, and data.
    pub fn named_files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let folders = self.folders();
        let mut names: Vec<String> =
            self.files.iter().flat_map(|file| strings(&file.text)).collect();
        names.extend(self.parameters.iter().map(|parameter| parameter.value.clone()));
        let mut files = BTreeMap::new();
        while let Some(name) = names.pop().map(PathBuf::from)
            && files.len() < MOST_DATA_FILES
        {
            let folders_up = name.components().filter(|part| *part == Component::ParentDir).count();
            if name.has_root() || folders_up > MOST_FOLDERS_UP || files.contains_key(&name) {
                continue;
            }
            let path = folders.iter().map(|folder| folder.join(&name)).find(|path| path.is_file());
            if let Some(bytes) = path.and_then(|path| text::read_bytes(&path, text::MAX_BYTES).ok())
            {
                names.extend(strings(&String::from_utf8_lossy(&bytes)));
                files.insert(name, bytes);
            }
        }
        files
    }

    /// The bench's unit of time, which is no finer than any of the design's.
    pub fn time_unit(&self) -> &'static str {
        let timescales = self.files.iter().flat_map(|file| file.text.split("`timescale").skip(1));
        let units: Vec<&str> = timescales
            .map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace()))
            .collect();
        let uses = |unit| units.iter().any(|rest| rest.starts_with(unit));
        if uses("s") {
            "1s"
        } else if uses("ms") {
            "1ms"
        } else {
            "1us"
        }
    }
}

/// What stands between pairs of double quotes.
fn strings(text: &str) -> Vec<String> {
    text.lines().flat_map(|line| line.split('"').skip(1).step_by(2)).map(String::from).collect()
}
