//! The commands that give a program to start from.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};

use super::Exit;
use super::streams::{self, say};
use crate::examples;
use crate::host::text;
use crate::program::format::extension;

/// By its file's name, or by the first part of that.
fn find(name: &str) -> Result<&'static str> {
    let stem = |file: &'static str| file.split('.').next().unwrap_or(file);
    let found = examples::ALL.iter().find(|(file, _)| *file == name || stem(file) == name);
    found.map(|(_, source)| *source).ok_or_else(|| {
        let close = text::closest(name, examples::ALL.iter().map(|(file, _)| stem(file)));
        let help = close.map_or("`bchdl examples` lists them".into(), |close| {
            format!("did you mean `{close}`?")
        });
        anyhow!("there is no example {}; {help}", text::quote(name))
    })
}

/// List the example programs, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl examples hello > hello.bbj")]
pub struct Args {
    /// The example to print
    name: Option<String>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let row = |(file, source): &(&str, &str)| {
            let first =
                source.lines().next().unwrap_or_default().trim_start_matches(['#', '/', '*', ' ']);
            let summary =
                first.split(". ").next().unwrap_or(first).trim_end_matches(['*', '/', ' ', '.']);
            format!("{file:<16}{summary}\n")
        };
        match &self.name {
            Some(name) => streams::print(find(name)?)?,
            None => streams::print(&examples::ALL.iter().map(row).collect::<String>())?,
        }
        Ok(Exit::Done)
    }
}

/// Write a small working program to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl new squares")]
pub struct New {
    /// The file to write; it gets .bbj unless it ends in that or in .c
    name: PathBuf,
}

impl New {
    pub fn run(mut self) -> Result<Exit> {
        let template = match extension(&self.name).as_str() {
            "bbj" => "start.bbj",
            "c" => "start.c",
            _ => {
                self.name.add_extension("bbj");
                "start.bbj"
            }
        };
        let source = find(template)?;
        let name = self.name.display();
        std::fs::File::create_new(&self.name)
            .and_then(|mut file| file.write_all(source.as_bytes()))
            .with_context(|| format!("cannot create {name}"))?;
        say!("wrote {name}; `bchdl run {name}` runs it");
        Ok(Exit::Done)
    }
}
