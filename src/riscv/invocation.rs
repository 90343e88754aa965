//! A command line for GCC, as `bchdl cc` takes it. bchdl writes the output, so no source is replaced.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::compiler::{Compiler, Error, Size};
use crate::host::{output, text};

/// The last stage that GCC runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// `-S`
    Compile,
    /// `-c`
    Assemble,
    Link,
}

/// The user's arguments, with the output taken out of them.
pub struct Invocation {
    arguments: Vec<OsString>,
    output: Option<PathBuf>,
    stage: Stage,
}

/// A file that has been made, and is still to be written.
pub struct Product {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl Invocation {
    pub fn parse(words: Vec<OsString>) -> Result<Self, Error> {
        let mut arguments = Vec::new();
        let mut output = None;
        let mut words = words.into_iter();
        while let Some(word) = words.next() {
            let text = word.to_string_lossy();
            match text.strip_prefix("--output=").or(text.strip_prefix("-o")) {
                _ if text == "-o" || text == "--output" => {
                    output = Some(words.next().ok_or(Error::NoOutput)?.into());
                }
                Some(joined) => output = Some(joined.into()),
                None => arguments.push(word),
            }
        }
        let has = |flag: &str| arguments.iter().any(|argument| argument == flag);
        let stage = match (has("-S"), has("-c")) {
            (true, _) => Stage::Compile,
            (_, true) => Stage::Assemble,
            _ => Stage::Link,
        };
        Ok(Self { arguments, output, stage })
    }

    /// Gives nothing if GCC has named and written the files itself. `echo` gets what it prints.
    pub fn run(
        mut self,
        compiler: &Compiler,
        echo: &mut dyn io::Write,
    ) -> Result<Option<Product>, Error> {
        let rules = self.named_rules();
        let is_input = |path: &&Path| Some(*path) != rules.as_deref();
        self.arguments.iter().map(Path::new).filter(is_input).for_each(output::protect);
        rules.iter().try_for_each(|rules| output::check(rules))?;
        let product = match (self.stage, self.output.take()) {
            (Stage::Link, path) => {
                let bytes = compiler.build(&self.arguments, Size::Usual, echo)?;
                Product { path: path.unwrap_or_else(|| "a.elf".into()), bytes }
            }
            (_, Some(path)) => {
                self.allow_recompiling(&path);
                let own_rules = self.direct_rules_at(&path);
                let bytes = compiler.translate(&self.arguments, echo)?;
                own_rules
                    .iter()
                    .for_each(|rules| output::protect_prerequisites(rules, ".".as_ref()));
                Product { path, bytes }
            }
            (_, None) => {
                self.check_implied_outputs()?;
                return compiler.run(&self.arguments, echo).map(|()| None);
            }
        };
        rules.iter().for_each(|rules| output::protect_prerequisites(rules, ".".as_ref()));
        Ok(Some(product))
    }

    fn has_flag(&self, start: &str) -> bool {
        self.arguments.iter().any(|argument| argument.to_string_lossy().starts_with(start))
    }

    /// The file that `-MF` names for the makefile rules.
    fn named_rules(&self) -> Option<PathBuf> {
        let at =
            self.arguments.iter().position(|word| word.to_string_lossy().starts_with("-MF"))?;
        match &self.arguments[at].to_string_lossy()["-MF".len()..] {
            "" => self.arguments.get(at + 1).map(PathBuf::from),
            joined => Some(joined.into()),
        }
    }

    /// `-MD` names its rules and their file after the output, which GCC is not told.
    /// This says both, and gives the file unless the user has named one.
    fn direct_rules_at(&mut self, output: &Path) -> Option<PathBuf> {
        if !self.has_flag("-MD") && !self.has_flag("-MMD") {
            return None;
        }
        if !self.has_flag("-MT") && !self.has_flag("-MQ") {
            self.arguments.extend(["-MQ".into(), output.into()]);
        }
        let rules = (!self.has_flag("-MF")).then(|| output.with_extension("d"))?;
        self.arguments.extend(["-MF".into(), rules.clone().into()]);
        Some(rules)
    }

    /// `-S` may replace assembly that GCC has written, and no other.
    fn allow_recompiling(&self, path: &Path) {
        let is_gccs = || {
            let bytes = std::fs::read(path).unwrap_or_default();
            text::decode(bytes).content.contains("\t.ident\t\"GCC: ")
        };
        if self.stage == Stage::Compile && path.is_file() && is_gccs() {
            output::mark_generated(path);
        }
    }

    /// Without `-o`, `-S` writes `NAME.s` in the current folder for each `NAME.c`.
    fn check_implied_outputs(&self) -> Result<(), Error> {
        let sources = self.arguments.iter().map(Path::new).filter(|path| path.is_file());
        for name in sources.filter_map(Path::file_name).filter(|_| self.stage == Stage::Compile) {
            let implied = Path::new(name).with_extension("s");
            if implied != name {
                self.allow_recompiling(&implied);
                output::check(&implied)?;
            }
        }
        Ok(())
    }
}
