use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Exit, streams};
use crate::host::output;
use crate::riscv::compiler::{self, Compiler};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// The compiler's flags, for compiling and for linking
    Flags,
    /// The linker script, which the flags call bchdl.ld
    Script,
    /// The start-up code and the C library's glue, to compile with the program
    Runtime,
    /// bchdl.h, with the pins and the time
    Header,
}

/// Compile and link C or assembly for the RISC-V interpreter, with GCC
///
/// The variable RISCV64_UNKNOWN_ELF_GCC overrides the compiler's path.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl cc -O2 main.c board.c -o game.elf")]
pub struct Args {
    /// Print a part of the build, for a Makefile
    #[arg(long, value_name = "PART", conflicts_with = "arguments")]
    print: Option<Part>,
    /// Files and flags for GCC. Without -o the output is a.elf
    #[arg(required_unless_present = "print", trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

impl Args {
    pub fn run(mut self) -> Result<Exit> {
        if let Some(part) = self.print {
            let flags = format!(
                "{} {} -nostartfiles -T bchdl.ld\n",
                compiler::COMPILE_FLAGS,
                compiler::OWN_FORMATS
            );
            streams::print(match part {
                Part::Flags => &flags,
                Part::Script => compiler::SCRIPT,
                Part::Runtime => compiler::RUNTIME,
                Part::Header => compiler::HEADER,
            })?;
        } else if self.arguments.iter().any(|argument| argument == "-c" || argument == "-S") {
            Compiler::new()?.run(&self.arguments, &[], &mut std::io::stderr())?;
        } else {
            let path = self.take_output()?;
            self.arguments.iter().for_each(|argument| output::protect(Path::new(argument)));
            let file = Compiler::new()?.build(&self.arguments, false, &mut std::io::stderr())?;
            streams::deliver(Some(&path), |out| out.write_all(&file))?;
        }
        Ok(Exit::Done)
    }

    fn take_output(&mut self) -> Result<PathBuf> {
        let mut path = PathBuf::from("a.elf");
        while let Some(at) = self
            .arguments
            .iter()
            .position(|argument| argument.as_encoded_bytes().starts_with(b"-o"))
        {
            path = match self.arguments.remove(at).to_string_lossy().split_at(2).1 {
                "" => (at < self.arguments.len())
                    .then(|| self.arguments.remove(at))
                    .context("-o needs a file")?
                    .into(),
                joined => joined.into(),
            };
        }
        Ok(path)
    }
}
