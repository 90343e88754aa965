use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::program::{self, Flags};
use super::{Exit, streams};
use crate::asm::deps;

/// Print which macros and routines use which, as a Graphviz graph
///
/// Edges that other edges imply are left out. Macros are ovals and routines are boxes.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl deps hello.bbj | dot -Tsvg > hello.svg")]
pub struct Args {
    /// A source [default: the built-in library]
    #[arg(value_name = "PROG")]
    program: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    /// Also draw the library's private macros and cells
    #[arg(long)]
    all: bool,
    /// Write the graph here instead of to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut root = None;
        if let Some(path) = &self.program {
            ensure!(
                program::is_source(path),
                "{} is not a source, so it has no macros",
                path.display()
            );
            self.flags.assemble(root.insert(program::read_source(path)?), None)?;
        }
        let graph = deps::dot(root.as_ref(), &self.flags.options(), self.all)?;
        streams::deliver(self.output.as_deref(), |out| out.write_all(graph.as_bytes()))?;
        Ok(Exit::Done)
    }
}
