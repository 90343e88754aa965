use std::io::{self, LineWriter, Write};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use super::Exit;
use super::board::{self, BoardFlags};
use super::hardware::Hardware;
use super::pin_flags::{self, InputFile};
use super::program::{Flags, PROGRAM_HELP, print_stats};
use super::streams::{self, say};
use super::trace_file::TraceFile;
use crate::board::Plan;
use crate::cosim::{self, Bench, Campaign, Clock, Coverage, Kind, Listener, Trace, UserVerilog};
use crate::design::Design;
use crate::host::{stdout, text};
use crate::machine::Address;
use crate::program::Program;
use crate::rtl::System;
use crate::rtl::{Contents, Top};

/// Run a program on the hardware and on the emulator, and compare them on every clock
///
/// stdin goes in through the top's UART or stream, and stdout is what comes out of it. With a board,
/// the system is the one that `build` makes for it.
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
    /// The top module: soc, stream or wishbone
    #[arg(long, default_value = "soc", conflicts_with = "any_board", hide_possible_values = true)]
    top: Top,
    /// The simulator
    #[arg(long, default_value = "builtin")]
    sim: Kind,
    #[command(flatten)]
    hardware: Hardware,
    /// Simulate the system that boots from SPI flash into SPRAM
    #[arg(long)]
    spram: bool,
    /// Simulate this file instead: for wishbone any core with its ports, or else what `bchdl gen` gave, perhaps edited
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
    #[command(flatten)]
    board: BoardFlags,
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
        let mut out = stdout::stdout();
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
        ensure!(
            self.gtkw.is_none() || self.top == Top::Soc,
            "--gtkw writes a view of bchdl_soc, and of no other top"
        );
        let design = self.design()?;
        let program = &design.program;
        let (system, inputs) = (&design.system, self.pin_file.read(&self.flags, &program.image)?);
        self.check_signals(system)?;
        let read = |path: &PathBuf| {
            text::read(path).map(|text| UserVerilog { path: path.clone(), text: text.content })
        };
        let bench =
            Bench::new(self.sim, &design, self.verilog.as_ref().map(read).transpose()?.as_ref())?;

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
                let exit = self.flags.conclude(outcome.ending(program), outcome.status);
                if self.stats {
                    print_stats(program, system.shape, outcome.status, audience.instructions);
                    let per_step = outcome.step_cycles as f64 / outcome.status.steps.max(1) as f64;
                    say!("cycles: {}\nclocks a step: {per_step:.2}", outcome.cycles);
                    report_coverage(outcome.coverage);
                }
                exit
            }),
        };
        let mut traced =
            { audience }.trace.map_or(Ok(()), Trace::finish).context("cannot write the trace");
        if traced.is_ok() && !matches!(exit, Err(cosim::Error::Trace(_))) {
            traced = file.map_or(Ok(()), TraceFile::keep).map_err(Into::into);
        }
        // The run's own verdict comes before any trouble with its trace.
        match (exit?, traced) {
            (exit, Ok(())) => Ok(exit),
            (Exit::Done, Err(error)) => Err(error),
            (exit, Err(error)) => {
                super::report(&error);
                Ok(exit)
            }
        }
    }

    fn design(&self) -> Result<Design> {
        let board = self.board.board(&self.flags)?;
        let program = match &self.program {
            Some(path) => {
                self.flags.load(path, board::room(board.as_ref(), &self.flags, self.spram))?
            }
            None => Program::echo(self.flags.width),
        };
        let program = program.with_step_limit(self.max_steps.unwrap_or(u64::MAX));
        let mut builder = self.hardware.builder(&self.flags, &program, self.spram).top(self.top);
        builder.pins = self.pins;
        let mut design = match board {
            Some(board) => Plan::to_flash(board, builder)?.design().clone(),
            None => builder.build()?,
        };
        // Random images ask for the pins wherever there are any, and after rst so must the system.
        if self.random.is_some() && design.system.pins {
            design.program.image.pins = true;
            if let Contents::Image(image) = &mut design.system.contents {
                image.pins = true;
            }
        }
        Ok(design)
    }

    fn check_signals(&self, system: &System) -> Result<()> {
        let names = cosim::signal_names(system);
        if let Some(unknown) = self.vcd_signals.iter().find(|name| !names.contains(name)) {
            bail!("a trace has no signal {}; it has {}", text::quote(unknown), names.join(", "));
        }
        Ok(())
    }

    fn run_random(&self, bench: &Bench, audience: &mut Audience) -> Result<Exit, cosim::Error> {
        let (first, count, mut campaign) =
            (u64::from(self.seed), self.random.unwrap_or(1), Campaign::default());
        if count == 1 {
            campaign.add(first, bench.run_random(first, audience));
        } else {
            let threads = std::thread::available_parallelism().map_or(1, usize::from);
            let progress = |seed| streams::progress(format_args!("seed {seed}"));
            campaign = bench.campaign(first..first.saturating_add(count), threads, &progress);
            streams::progress("");
        }
        if let Some((seed, outcome)) = campaign.failure {
            outcome?.mismatch.iter().for_each(|mismatch| say!("error: {mismatch}"));
            say!("  `--random 1 --seed {seed} --vcd FILE` traces this run");
            return Ok(Exit::Mismatch);
        }
        say!("images: {count}\ncycles: {}", campaign.cycles);
        report_coverage(campaign.coverage);
        Ok(Exit::Done)
    }
}
