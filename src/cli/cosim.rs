use std::io::{self, LineWriter, Write};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use super::Exit;
use super::hardware::Hardware;
use super::pin_flags::{self, InputFile};
use super::program::{Flags, PROGRAM_HELP, print_stats};
use super::streams::{self, say};
use super::trace_file::TraceFile;
use crate::cosim::{self, Bench, Clock, Coverage, Kind, Listener, Trace};
use crate::host::text;
use crate::machine::Address;
use crate::program::{Program, Room};
use crate::rtl::System;

/// Run a program on the hardware and on the emulator, and compare them on every clock
///
/// stdin goes in through the uart_rx pin, and stdout is what was decoded from the uart_tx pin.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl cosim hello.bbj --vcd hello.vcd --vcd-cycles 240..400")]
pub struct Args {
    #[arg(value_name = "PROG", help = PROGRAM_HELP, required_unless_present = "random")]
    program: Option<PathBuf>,
    /// Run N seeded images in place of a program, with noise, floods and resets on the pins
    #[arg(long, value_name = "N", conflicts_with_all = ["program", "max_steps", "pin_inputs"], value_parser = clap::value_parser!(u64).range(1..))]
    random: Option<u64>,
    /// The seed of the first of them
    #[arg(long, value_name = "N", default_value_t = 0, requires = "random")]
    seed: u32,
    /// Simulate the system with pins, even if the program does not ask for them
    #[arg(long)]
    pins: bool,
    #[command(flatten)]
    pin_file: InputFile,
    #[command(flatten)]
    flags: Flags,
    /// The simulator
    #[arg(long, default_value = "builtin")]
    sim: Kind,
    #[command(flatten)]
    hardware: Hardware,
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
    #[arg(long, value_name = "RANGE", requires = "vcd", value_parser = range)]
    vcd_cycles: Option<Range<u64>>,
    /// Trace only these signals, or the groups pins, core and emulator
    #[arg(long, value_name = "NAMES", requires = "vcd", value_delimiter = ',')]
    vcd_signals: Vec<String>,
    /// Also write a view of the trace for GTKWave
    #[arg(long, value_name = "FILE", requires = "vcd")]
    gtkw: Option<PathBuf>,
    /// Stop after this many steps, with exit status 4
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Print the words, the steps, the cycles and what was never exercised on stderr
    #[arg(long)]
    stats: bool,
}

pub fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let bound =
        |digits: &str, default| if digits.is_empty() { Some(default) } else { digits.parse().ok() };
    let range =
        text.split_once("..").and_then(|(from, to)| Some(bound(from, 0)?..bound(to, u64::MAX)?));
    range.filter(|range| !range.is_empty()).ok_or("expected a range, such as 100..200")
}

/// Passes a run on to the user.
struct Audience<'a> {
    trace: Option<Trace<LineWriter<&'a mut TraceFile>>>,
    /// The program's output is noise.
    random: bool,
    /// Where a RISC-V instruction starts, if those are counted, and the step at which the last did.
    fetched: Option<(Address, u64)>,
    instructions: u64,
}

impl Listener for Audience<'_> {
    fn bytes(&mut self, bytes: &[u8]) -> Result<(), cosim::Error> {
        let mut out = io::stdout();
        out.write_all(if self.random { &[] } else { bytes })
            .and_then(|()| out.flush())
            .map_err(cosim::Error::Port)
    }

    fn outputs(&mut self, milliseconds: u64, before: u16, after: u16) {
        if !self.random {
            pin_flags::show_outputs(milliseconds, before, after);
        }
    }

    fn wants_clocks(&self) -> bool {
        self.trace.is_some() || self.fetched.is_some()
    }

    fn clock(&mut self, clock: &Clock) -> Result<(), cosim::Error> {
        if let Some((_, step)) = self
            .fetched
            .as_mut()
            .filter(|(at, step)| *at == clock.machine.pc() && *step != clock.machine.steps())
        {
            (*step, self.instructions) = (clock.machine.steps(), self.instructions + 1);
        }
        self.trace.as_mut().map_or(Ok(()), |trace| trace.record(clock)).map_err(cosim::Error::Trace)
    }
}

fn report_coverage(coverage: Coverage) {
    let missing = coverage.missing();
    say!(
        "never exercised: {}",
        if missing.is_empty() { "nothing".into() } else { missing.join(", ") }
    );
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        ensure!(
            self.verilog.is_none() || self.sim != Kind::Builtin,
            "--verilog needs --sim icarus or --sim verilator"
        );
        ensure!(
            self.vcd.is_none() || self.random.unwrap_or(1) == 1,
            "a trace holds one run: give --random 1, with its --seed"
        );
        let program = match &self.program {
            Some(path) => self.flags.load(path, Room::Hardware)?,
            None => {
                let mut stand_in = Program::echo(self.flags.width);
                stand_in.image.pins = self.pins;
                stand_in
            }
        };
        let program = program.with_step_limit(self.max_steps.unwrap_or(u64::MAX));
        let mut builder = self.hardware.builder(&self.flags, &program, self.spram);
        builder.pins = self.pins;
        let design = builder.build()?;
        let (system, inputs) = (&design.system, self.pin_file.read(&self.flags, &program.image)?);
        self.check_signals(system)?;
        let verilog = self.verilog.as_deref().map(text::read).transpose()?;
        let bench = Bench::new(self.sim, &design, verilog.as_ref().map(|text| &*text.content))?;

        let mut file = self.vcd.as_deref().map(TraceFile::create).transpose()?;
        if let Some(path) = &self.gtkw {
            streams::draft(path, |out| out.write_all(cosim::VIEW.as_bytes()))?.commit()?;
        }
        let cycles = self.vcd_cycles.clone().unwrap_or(0..u64::MAX);
        let trace = file
            .as_mut()
            .map(|file| Trace::new(LineWriter::new(file), system, cycles, &self.vcd_signals));
        let mut audience = Audience {
            trace: trace.transpose().map_err(cosim::Error::Trace)?,
            random: self.random.is_some(),
            fetched: program.guest.as_ref().filter(|_| self.stats).map(|guest| (guest.fetched, 0)),
            instructions: 0,
        };
        let exit = match self.random {
            Some(_) => self.run_random(&bench, &mut audience),
            None => bench.run(&mut io::stdin().lock(), &inputs, &mut audience).map(|outcome| {
                let exit = self.flags.conclude(outcome.ending(&program), outcome.status);
                if self.stats {
                    print_stats(&program, system.shape, outcome.status, audience.instructions);
                    let per_step = outcome.step_cycles as f64 / outcome.status.steps.max(1) as f64;
                    say!("cycles: {}\nclocks a step: {per_step:.2}", outcome.cycles);
                    report_coverage(outcome.coverage);
                }
                exit
            }),
        };
        { audience }.trace.map_or(Ok(()), Trace::finish).context("cannot write the trace")?;
        if !matches!(exit, Err(cosim::Error::Trace(_))) {
            file.map(TraceFile::keep).transpose()?;
        }
        Ok(exit?)
    }

    fn check_signals(&self, system: &System) -> Result<()> {
        let names = cosim::signal_names(system);
        if let Some(unknown) = self.vcd_signals.iter().find(|name| !names.contains(name)) {
            bail!("a trace has no signal {}; it has {}", text::quote(unknown), names.join(", "));
        }
        Ok(())
    }

    fn run_random(&self, bench: &Bench, audience: &mut Audience) -> Result<Exit, cosim::Error> {
        let (mut coverage, mut cycles, count) = (Coverage::default(), 0, self.random.unwrap_or(1));
        for seed in (self.seed.into()..).take(count as usize) {
            streams::progress(format_args!("seed {seed}"));
            let outcome = bench.run_random(seed, audience)?;
            streams::progress("");
            if let Some(mismatch) = &outcome.mismatch {
                say!("error: {mismatch}");
                say!("  `--random 1 --seed {seed} --vcd FILE` traces this run");
                return Ok(Exit::Mismatch);
            }
            coverage.add(outcome.coverage);
            cycles += outcome.cycles;
        }
        say!("images: {count}\ncycles: {cycles}");
        report_coverage(coverage);
        Ok(Exit::Done)
    }
}
