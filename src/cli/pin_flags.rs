//! The flags that say what a program's pins are tied to, and the lines that show its outputs.

use std::path::PathBuf;

use anyhow::Result;

use super::program::Flags;
use super::streams::say;
use crate::machine::pins::{self, Inputs, World};
use crate::machine::{Image, Machine};
use crate::program::Program;

#[derive(clap::Args)]
pub struct InputFile {
    /// What the input pins do: lines such as `250 button0=1`, with the time in milliseconds
    #[arg(long, value_name = "FILE")]
    pin_inputs: Option<PathBuf>,
}

impl InputFile {
    pub fn read(&self, flags: &Flags, image: &Image) -> Result<Inputs> {
        let Some(path) = &self.pin_inputs else { return Ok(Inputs::default()) };
        flags.warn((!image.pins).then(|| {
            "warning: --pin-inputs does nothing, for the program has no `.pins`".into()
        }))?;
        Ok(Inputs::read(path)?)
    }
}

#[derive(clap::Args)]
pub struct PinFlags {
    #[command(flatten)]
    file: InputFile,
    /// Steps in a millisecond of the pins' time
    #[arg(long, value_name = "N", default_value_t = pins::STEPS_PER_MILLISECOND, value_parser = clap::value_parser!(u64).range(1..))]
    steps_per_ms: u64,
}

impl PinFlags {
    pub fn machine(&self, flags: &Flags, program: &Program) -> Result<Machine> {
        let inputs = self.file.read(flags, &program.image)?;
        Ok(program.machine(World { inputs, steps_per_millisecond: self.steps_per_ms })?)
    }
}

pub fn show_outputs(milliseconds: u64, before: u16, after: u16) {
    say!("{}", pins::describe_change(milliseconds, before, after));
}
