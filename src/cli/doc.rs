use std::fmt::Write;

use anyhow::{Result, anyhow};

use super::{Exit, streams};
use crate::asm::reference::{self, Entry};
use crate::host::text;
use crate::inspect::Cost;

/// List the library's macros, or show one: its meaning, arguments, cost and source
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl doc add")]
pub struct Args {
    /// With its dot or without
    #[arg(value_name = "MACRO")]
    name: Option<String>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let entries = reference::entries();
        let text = match self.name.as_deref().map(|name| name.trim_start_matches('.')) {
            None => entries
                .iter()
                .map(|entry| format!("{:<28}{}\n", entry.signature(), entry.meaning))
                .collect(),
            Some(name) => {
                page(entries.iter().find(|entry| entry.name == name).ok_or_else(|| {
                    let close = text::closest(name, entries.iter().map(|entry| entry.name));
                    let help = close.map_or("`bchdl doc` lists them".into(), |close| {
                        format!("did you mean `{close}`?")
                    });
                    anyhow!("the library has no macro {}; {help}", text::quote(name))
                })?)?
            }
        };
        streams::print(&text)?;
        Ok(Exit::Done)
    }
}

fn page(entry: &Entry) -> Result<String> {
    let mut text = format!("{}\n  {}\n\n", entry.signature(), entry.meaning);
    for parameter in &entry.parameters {
        writeln!(text, "  {:<8}{}", parameter.name, parameter.meaning())?;
    }
    writeln!(text, "\n  At W = 32   words a call  shared words     steps")?;
    for (mode, compact) in [("by default", false), ("--compact", true)] {
        let Cost { call, shared, steps } = Cost::measure(entry, compact)?;
        writeln!(text, "  {mode:<12}{call:>12}{shared:>14}{steps:>10}")?;
    }
    Ok(format!("{text}\n<lib>/{}:\n{}\n", entry.file, entry.source.trim_end()))
}
