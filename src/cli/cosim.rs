use std::io::{self, LineWriter};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::Exit;
use super::hardware::{self, Uart};
use super::program::{Flags, PROGRAM_HELP};
use super::streams::say;
use super::trace_file::TraceFile;
use crate::cosim::{self, Cosim, Kind, Mismatch, Setup, Trace};
use crate::host::text;
use crate::inspect;

/// Run a program on the hardware and on the emulator, and compare them on every clock
///
/// stdin goes in through the uart_rx pin, and stdout is what was decoded from the uart_tx pin.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl cosim hello.bbj --vcd hello.vcd --vcd-cycles 240..400")]
pub struct Args {
    #[arg(value_name = "PROG", help = PROGRAM_HELP)]
    program: PathBuf,
    #[command(flatten)]
    flags: Flags,
    /// The simulator
    #[arg(long, default_value = "builtin")]
    sim: Kind,
    #[command(flatten)]
    uart: Uart,
    /// Simulate the system that boots from SPI flash into SPRAM
    #[arg(long)]
    spram: bool,
    /// Simulate this file instead: what `bchdl gen` gave for the same flags, perhaps edited
    #[arg(long, value_name = "FILE")]
    verilog: Option<PathBuf>,
    /// Write a trace
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Trace only these cycles: FROM..TO without TO, or FROM.. or ..TO
    #[arg(long, value_name = "RANGE", requires = "vcd", value_parser = cycle_range)]
    vcd_cycles: Option<Range<u64>>,
    /// Stop after this many steps, with exit status 4
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Print the words, the steps and the cycles on stderr
    #[arg(long)]
    stats: bool,
}

fn cycle_range(text: &str) -> Result<Range<u64>, &'static str> {
    let bound =
        |digits: &str, default| if digits.is_empty() { Some(default) } else { digits.parse().ok() };
    let range =
        text.split_once("..").and_then(|(from, to)| Some(bound(from, 0)?..bound(to, u64::MAX)?));
    range.filter(|range| !range.is_empty()).ok_or("expected a range of cycles, such as 100..200")
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        ensure!(
            self.verilog.is_none() || self.sim != Kind::Builtin,
            "--verilog needs --sim icarus or --sim verilator"
        );
        let program = self.flags.load_runnable(&self.program)?;
        let shape = hardware::shape(&self.flags, &program.image, self.spram)?;
        let verilog = self.verilog.as_deref().map(text::read).transpose()?.map(|text| text.content);
        let setup = Setup {
            image: &program.image,
            shape,
            serial: self.uart.serial()?,
            spram: self.spram,
            verilog,
        };

        let cosim = Cosim::new(self.sim, &setup, self.max_steps.unwrap_or(u64::MAX))?;
        let mut file = self.vcd.as_deref().map(TraceFile::create).transpose()?;
        let cycles = self.vcd_cycles.unwrap_or(0..u64::MAX);
        let trace = file.as_mut().map(|file| Trace::new(LineWriter::new(file), &setup, cycles));
        let mut trace = trace.transpose().map_err(cosim::Error::Trace)?;
        let outcome = cosim.run(&mut io::stdin().lock(), &mut io::stdout().lock(), trace.as_mut());
        drop(trace);
        if !matches!(outcome, Err(cosim::Error::Trace(_))) {
            file.map(TraceFile::keep).transpose()?;
        }
        let outcome = outcome?;

        let exit = match &outcome.mismatch {
            Some(Mismatch { cycle, blame, difference }) => {
                let (what, step) = (&difference.what, blame.step);
                say!(
                    "error: hardware and emulator disagree on {what} at cycle {cycle}, step {step}"
                );
                say!("  hardware: {}\n  emulator: {}", difference.hardware, difference.emulator);
                say!("{}", inspect::place(&program.map, shape.width(), blame.pc, blame.caller));
                Exit::Mismatch
            }
            None => program.conclude(shape, outcome.status),
        };
        if self.stats {
            program.print_stats(shape, outcome.status);
            say!("cycles: {}", outcome.cycles);
            say!(
                "clocks a step: {:.2}",
                outcome.step_cycles as f64 / outcome.status.steps.max(1) as f64
            );
        }
        Ok(exit)
    }
}
