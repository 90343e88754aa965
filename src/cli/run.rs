use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::Exit;
use super::pin_flags::{self, PinFlags};
use super::program::{Flags, PROGRAM_HELP, print_stats};
use crate::host::stdout;
use crate::inspect::{self, FunctionProfile, Profile};
use crate::machine::{Machine, Port};
use crate::program::{FLUSH_STEPS, Program, Room};

/// Run a program on the emulator, with stdin and stdout as its port
#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo '6 * 7' | bchdl run calculator.bbj --stats")]
pub struct Args {
    #[arg(value_name = "PROG", help = PROGRAM_HELP)]
    program: PathBuf,
    #[command(flatten)]
    flags: Flags,
    /// Stop after this many steps, with exit status 4
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Print the words and the steps on stderr
    #[arg(long)]
    stats: bool,
    /// Let C be any bit address, with words counted from there
    #[arg(long)]
    unaligned: bool,
    /// Print each step, with symbols, on stderr
    #[arg(long)]
    trace: bool,
    /// Print the words and the steps of each source line and macro on stderr
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    pins: PinFlags,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let program = self.flags.load(&self.program, Room::Emulator)?;
        let program = program.with_step_limit(self.max_steps.unwrap_or(u64::MAX));
        let mut machine = self.pins.machine(&self.flags, &program)?;
        if self.unaligned {
            machine.allow_unaligned();
        }
        let mut port = Port::new(io::stdin().lock(), stdout::stdout(), io::stdout().is_terminal());
        let result = if self.trace
            || self.profile
            || machine.has_pins()
            || self.stats && program.guest.is_some()
        {
            self.run_watched(&program, &mut machine, &mut port)
        } else {
            program.emulate(&mut machine, &mut port).map(|()| 0)
        };
        let instructions = match result {
            // A run that has its verdict keeps it, though nobody reads its last output.
            Err(error) if stdout::is_closed(&error) && program.is_over(&machine) => 0,
            result => result.context("cannot read the input or write the output")?,
        };
        let status = machine.status(port.partial_bits());
        let exit = self.flags.conclude(program.ending(&machine, status), status);
        if self.stats {
            print_stats(&program, machine.shape(), status, instructions);
        }
        Ok(exit)
    }

    /// Gives the count of RISC-V instructions.
    fn run_watched(
        &self,
        program: &Program,
        machine: &mut Machine,
        port: &mut Port<impl Read, impl Write>,
    ) -> io::Result<u64> {
        let mut log = BufWriter::new(stdout::stderr());
        let mut profile = (self.profile && program.guest.is_none())
            .then(|| Profile::new(&program.map, &program.image));
        let mut functions = program.guest.as_deref().map(FunctionProfile::new);
        let (start, mut shown, mut now) = (Instant::now(), 0, machine.milliseconds());
        // On a terminal the pins' time keeps to the real one, so that a blink can be seen.
        let paced = io::stderr().is_terminal();
        while machine.end().is_none() && machine.steps() < program.step_limit {
            if self.trace && machine.wants_input() {
                log.flush()?;
            }
            if let Some(functions) = &mut functions {
                functions.count(machine);
            }
            let operands = [0, 1].map(|n| machine.operand(n));
            let step = machine.step(port)?;
            if self.trace {
                writeln!(log, "{}", inspect::trace_line(&program.map, machine, operands, step))?;
            }
            if let Some(profile) = &mut profile {
                profile.count(machine.width().word_of(step.pc));
            }
            if step.changed && machine.outputs() != shown {
                port.flush().and_then(|()| log.flush())?;
                pin_flags::show_outputs(
                    machine.milliseconds().unwrap_or(0),
                    shown,
                    machine.outputs(),
                );
                shown = machine.outputs();
            }
            if paced && machine.milliseconds() != now {
                now = machine.milliseconds();
                std::thread::sleep(
                    Duration::from_millis(now.unwrap_or(0)).saturating_sub(start.elapsed()),
                );
            }
            if machine.steps().is_multiple_of(FLUSH_STEPS) {
                port.flush()?;
            }
        }
        port.flush()?;
        if let Some(profile) = profile {
            profile.write(&mut log)?;
        }
        if let Some(functions) = functions.as_ref().filter(|_| self.profile) {
            functions.write(&mut log)?;
        }
        log.flush().map(|()| functions.map_or(0, |functions| functions.instructions()))
    }
}
