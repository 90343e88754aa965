//! `bchdl.toml`, which gives a project's flags their defaults.
//!
//! Its keys become arguments, so they pass the same checks as those that are typed.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, Command};
use serde::Deserialize;
use toml::Spanned;

use super::board;
use super::streams::say;
use crate::host::toml_file::{self, Slip};
use crate::host::{text, tool};

const FILE: &str = "bchdl.toml";
/// The commands that work on no project's program or board.
const UNAFFECTED: [&str; 8] =
    ["new", "examples", "doc", "cc", "boards", "ring", "completions", "man"];

/// What a key of the file is set to.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, a string, true or false, or a list of them")]
enum Value {
    Switch(bool),
    Number(i64),
    Text(String),
    List(Vec<Value>),
}

/// The file, and where it was found.
struct Project {
    path: PathBuf,
    text: String,
}

/// One key, as arguments.
struct Default {
    offset: usize,
    words: Vec<OsString>,
}

fn key_of(arg: &Arg) -> Option<String> {
    arg.get_long()
        .map(String::from)
        .or(arg.get_short().map(String::from))
        .filter(|key| key != "help")
}

fn has_key(arg: &Arg, key: &str) -> bool {
    let key = key.replace('_', "-");
    key_of(arg).is_some_and(|own| {
        own == key || arg.get_short().is_some_and(|short| key == short.to_string())
    })
}

/// `typed`, with the defaults that apply to its command.
pub fn arguments(new_cli: fn() -> Command, typed: Vec<OsString>) -> Result<Vec<OsString>> {
    // Parsing the words takes longer than assembling a small program, so it waits for a reason.
    let is_declined = typed.iter().any(|word| word == "--no-project");
    let found = if is_declined { None } else { Project::find().transpose() };
    let Some(project) = found else { return Ok(typed) };
    let mut cli = new_cli();
    cli.build();
    let Ok(given) = cli.clone().ignore_errors(true).try_get_matches_from(&typed) else {
        return Ok(typed);
    };
    let Some((name, flags)) = given.subcommand() else { return Ok(typed) };
    let Some(command) = cli.find_subcommand(name).filter(|_| !UNAFFECTED.contains(&name)) else {
        return Ok(typed);
    };
    let project = project?;

    let is_typed =
        |arg: &Arg| flags.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine);
    let mut defaults = Vec::new();
    for (key, value) in project.read(&cli)? {
        let arg = command.get_arguments().find(|arg| has_key(arg, key.get_ref()));
        // What may be repeated adds to the file's.
        if let Some(arg) =
            arg.filter(|arg| !is_typed(arg) || matches!(arg.get_action(), ArgAction::Append))
        {
            defaults.push(Default { offset: key.span().start, words: project.words(arg, &value) });
        }
    }
    let start = typed.iter().position(|word| word == name).map_or(typed.len(), |index| index + 1);
    let with = |defaults: &[Default]| -> Vec<OsString> {
        let words = defaults.iter().flat_map(|default| &default.words);
        typed[..start].iter().chain(words).chain(&typed[start..]).cloned().collect()
    };
    let applied = project
        .sift(defaults, |defaults| cli.clone().try_get_matches_from(with(defaults)).err())?;
    let shown: Vec<String> = applied
        .iter()
        .flat_map(|default| &default.words)
        .map(|word| tool::shell_word(word))
        .collect();
    if !shown.is_empty() {
        say!("note: {} gives {}", project.path.display(), text::printable(&shown.join(" ")));
    }
    Ok(with(&applied))
}

impl Project {
    /// In the current folder, or the nearest above it.
    fn find() -> Result<Option<Self>> {
        let depth = std::env::current_dir().map_or(0, |folder| folder.ancestors().count());
        let mut paths = (0..depth).map(|up| Path::new(&"../".repeat(up)).join(FILE));
        let Some(path) = paths.find(|path| path.is_file()) else { return Ok(None) };
        Ok(Some(Self { text: text::read(&path)?.content, path }))
    }

    fn error(&self, offset: usize, cause: &str) -> anyhow::Error {
        anyhow!("{}:{}: {cause}", self.path.display(), toml_file::line_at(&self.text, offset))
    }

    /// Every key must be a flag of some command.
    fn read(&self, cli: &Command) -> Result<BTreeMap<Spanned<String>, Value>> {
        let table: BTreeMap<Spanned<String>, Value> = toml_file::parse(&self.text)
            .map_err(|Slip { line, cause }| anyhow!("{}:{line}: {cause}", self.path.display()))?;
        let commands =
            cli.get_subcommands().filter(|command| !UNAFFECTED.contains(&command.get_name()));
        let all: Vec<&Arg> = commands.flat_map(Command::get_arguments).collect();
        if let Some(key) =
            table.keys().find(|key| !all.iter().any(|arg| has_key(arg, key.get_ref())))
        {
            let mut known: Vec<String> = all.iter().filter_map(|arg| key_of(arg)).collect();
            known.sort();
            known.dedup();
            let known: Vec<&str> = known.iter().map(String::as_str).collect();
            return Err(
                self.error(key.span().start, &toml_file::unknown_key(key.get_ref(), &known))
            );
        }
        Ok(table)
    }

    /// A path counts from the file's folder.
    fn words(&self, arg: &Arg, value: &Value) -> Vec<OsString> {
        let flag = arg.get_long().map_or_else(
            || format!("-{}", arg.get_short().unwrap_or('-')),
            |long| format!("--{long}"),
        );
        let mut names = arg.get_value_names().unwrap_or_default().iter();
        let is_path =
            names.any(|name| ["FILE", "DIR", "PROG"].iter().any(|kind| name.starts_with(kind)));
        match value {
            Value::Switch(false) => Vec::new(),
            Value::Switch(true) if !arg.get_action().takes_values() => vec![flag.into()],
            Value::Switch(true) => vec![format!("{flag}=true").into()],
            Value::Number(number) => vec![format!("{flag}={number}").into()],
            Value::Text(text) if is_path || arg.get_id() == "board" && board::is_file(text) => {
                vec![
                    [OsString::from(flag + "="), self.path.with_file_name(text).into()]
                        .into_iter()
                        .collect(),
                ]
            }
            Value::Text(text) => vec![format!("{flag}={text}").into()],
            Value::List(values) => values.iter().flat_map(|value| self.words(arg, value)).collect(),
        }
    }

    /// Leaves out the defaults that do not go with what was typed. `complaint` is what clap says of some.
    fn sift(
        &self,
        defaults: Vec<Default>,
        complaint: impl Fn(&[Default]) -> Option<clap::Error>,
    ) -> Result<Vec<Default>> {
        let kind = |defaults: &[Default]| complaint(defaults).map(|error| error.kind());
        let of_the_typed = kind(&[]);
        if of_the_typed.is_some_and(|kind| kind != ErrorKind::MissingRequiredArgument) {
            return Ok(Vec::new());
        }
        let mut kept = Vec::new();
        for default in defaults {
            let offset = default.offset;
            kept.push(default);
            match complaint(&kept) {
                Some(error) if error.kind() == ErrorKind::ArgumentConflict => drop(kept.pop()),
                Some(error) if error.kind() != ErrorKind::MissingRequiredArgument => {
                    let said = error.to_string();
                    let lines = said
                        .trim_start_matches("error: ")
                        .split("\nUsage:")
                        .next()
                        .unwrap_or_default();
                    return Err(self.error(
                        offset,
                        lines.split("\nFor more").next().unwrap_or_default().trim_end(),
                    ));
                }
                _ => {}
            }
        }
        // A key may need a flag that this command has not been given, as `seed` does in `cosim`.
        let mut index = 0;
        while index < kept.len() && kind(&kept).is_some() {
            let needy = kept.remove(index);
            let is_needy = of_the_typed.is_none() && kind(std::slice::from_ref(&needy)).is_some()
                || kind(&kept).is_none();
            if !is_needy {
                kept.insert(index, needy);
                index += 1;
            }
        }
        Ok(kept)
    }
}
