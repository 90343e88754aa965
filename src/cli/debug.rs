use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, bail};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::Exit;
use super::program::{Flags, PROGRAM_HELP};
use super::streams::say;
use crate::host::{signal, text};
use crate::inspect::{self, Debugger, Flow};
use crate::machine::Machine;

const MOST_INPUT: usize = 64 << 20;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Step through a program, forwards and backwards, with commands as in gdb
#[derive(clap::Args)]
#[command(after_help = format!("{}\nExample:\n  bchdl debug calculator.bbj --input sums.txt", inspect::HELP))]
pub struct Args {
    #[arg(value_name = "PROG", help = PROGRAM_HELP)]
    program: PathBuf,
    #[command(flatten)]
    flags: Flags,
    /// Run the commands in this file first; the first that fails ends the session
    #[arg(short = 'x', long, value_name = "FILE")]
    commands: Option<PathBuf>,
    /// Leave after the file of commands
    #[arg(long, requires = "commands")]
    batch: bool,
    /// The program's input [default: none]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Let C be any bit address, with words counted from there
    #[arg(long)]
    unaligned: bool,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let program = self.flags.load_runnable(&self.program)?;
        let shape = self.flags.shape(&program.image, program.image.roomy_words())?;
        let start = || {
            let mut machine = Machine::new(&program.image, shape);
            if self.unaligned {
                machine.allow_unaligned();
            }
            machine
        };
        let script = self.commands.as_deref().map(text::read).transpose()?;
        let input = match &self.input {
            Some(path) => text::read_bytes(path, MOST_INPUT)?,
            None => Vec::new(),
        };
        signal::divert_ctrl_c(&INTERRUPTED);
        let mut out = io::stdout();
        let mut debugger = Debugger::new(&program.map, &start, input, &INTERRUPTED, &mut out)?;

        if let Some((script, path)) = script.zip(self.commands.as_deref()) {
            for (number, line) in (1..).zip(script.content.lines()) {
                match debugger.execute(line)? {
                    Flow::Continue => {}
                    Flow::Quit => return Ok(Exit::Done),
                    Flow::Refused(cause) => bail!("{}:{number}: {cause}", path.display()),
                }
            }
        }
        if self.batch { Ok(Exit::Done) } else { converse(&mut debugger) }
    }
}

fn converse(debugger: &mut Debugger<impl Write>) -> Result<Exit> {
    let interactive = io::stdin().is_terminal();
    let mut editor = DefaultEditor::new()?;
    let (mut last, mut exit) = (String::new(), Exit::Done);
    loop {
        match editor.readline(if interactive { "(bchdl) " } else { "" }) {
            // An empty line at the prompt repeats the last command.
            Ok(line) if interactive && line.trim().is_empty() => {}
            Ok(line) => {
                editor.add_history_entry(&line)?;
                last = line;
            }
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(exit),
            Err(error) => return Err(error).context("cannot read a command"),
        }
        match debugger.execute(&last)? {
            Flow::Continue => {}
            Flow::Quit => return Ok(exit),
            Flow::Refused(cause) => {
                say!("error: {cause}");
                exit = if interactive { exit } else { Exit::Failed };
            }
        }
    }
}
