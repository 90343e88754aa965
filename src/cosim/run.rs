//! Runs a simulator and the checker side by side.

use std::io::BufRead;

use super::builtin::Builtin;
use super::checker::{Checker, Outcome, Verdict};
use super::external::{self, Model};
use super::line::{Line, Stimulus};
use super::sample::{Clock, Sample};
use super::sender::Sender;
use super::simulator::{Error, Simulator};
use super::stimulus::RandomStimulus;
use crate::design::Design;
use crate::machine::pins::Inputs;
use crate::machine::{Image, random};
use crate::program::{self, ErrorKind, Run};
use crate::rtl::Core;

/// The most steps of a random image.
const RANDOM_STEPS: u64 = 400;
/// Every fourth image instead runs for as long as this many frames take, so that the buffer can fill.
const RANDOM_FRAMES: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Kind {
    /// The rust-hdl blocks, which need no other tool
    Builtin,
    /// The generated Verilog under Icarus Verilog, which sees X and Z
    Icarus,
    /// The generated Verilog under Verilator: slow to start the first time, and then the fastest
    Verilator,
}

/// Hears what happens in a run.
pub trait Listener {
    /// They were decoded from `uart_tx`.
    fn bytes(&mut self, _bytes: &[u8]) -> Result<(), Error> {
        Ok(())
    }

    fn outputs(&mut self, _milliseconds: u64, _before: u16, _after: u16) {}

    fn wants_clocks(&self) -> bool {
        false
    }

    fn clock(&mut self, _clock: &Clock) -> Result<(), Error> {
        Ok(())
    }
}

impl Listener for Vec<u8> {
    fn bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.extend(bytes);
        Ok(())
    }
}

/// A system that is ready to be simulated.
pub struct Bench<'a> {
    design: &'a Design,
    /// `None` for the built-in simulator.
    model: Option<Model>,
}

impl Design {
    /// Runs the program on this hardware and on the emulator at once, and compares them on every
    /// clock. It gives what [`Program::run`](crate::Program::run) gives in a memory of this size,
    /// or an error of the kind [`ErrorKind::Mismatch`]. It needs no other tool.
    ///
    /// ```
    /// use bchdl::{Design, Program};
    ///
    /// let program = Program::from_source(".prs \"Hi\"\n.halt\n.include lib")?;
    /// let design = Design::builder().program(&program).build()?;
    /// assert_eq!(design.cosim(b"")?, program.run(b"")?);
    /// # Ok::<(), bchdl::Error>(())
    /// ```
    pub fn cosim(&self, mut input: &[u8]) -> Result<Run, program::Error> {
        let mut output = Vec::new();
        let outcome = Bench::new(Kind::Builtin, self, None)
            .and_then(|bench| bench.run(&mut input, &Inputs::default(), &mut output))
            .map_err(|cause| program::Error::new(ErrorKind::Simulator, cause))?;
        Run { output, steps: outcome.status.steps }.ended(outcome.ending(&self.program))
    }
}

impl<'a> Bench<'a> {
    /// An outside simulator runs `verilog`, if that is given, in place of the generated text.
    pub fn new(kind: Kind, design: &'a Design, verilog: Option<&str>) -> Result<Self, Error> {
        let model = match kind {
            Kind::Builtin => None,
            Kind::Icarus => Some(external::icarus(design, verilog)?),
            Kind::Verilator => Some(external::verilator(design, verilog)?),
        };
        Ok(Self { design, model })
    }

    /// Runs the design's program to its end.
    pub fn run(
        &self,
        input: &mut dyn BufRead,
        pins: &Inputs,
        listener: &mut dyn Listener,
    ) -> Result<Outcome, Error> {
        let (image, max_steps) = (&self.design.program.image, self.design.program.step_limit);
        let checker = Checker::new(&self.design.system, image, max_steps);
        self.drive(self.start(image, false)?, checker, &mut Sender::new(input, pins), listener)
    }

    /// Runs a seeded image in place of the system's program, under a hostile sender.
    pub fn run_random(&self, seed: u64, listener: &mut dyn Listener) -> Result<Outcome, Error> {
        let image = random::image_in(self.design.system.shape, seed);
        let image = if self.design.system.pins {
            random::with_pins(image, self.design.system.shape, seed)
        } else {
            image
        };
        let step_clocks = if self.design.system.core == Core::Fast {
            5
        } else {
            3 * u64::from(image.width.bits())
        };
        let long =
            (RANDOM_FRAMES * 10 * self.design.system.uart.bit_clocks() / step_clocks).min(100_000);
        let checker = Checker::new(
            &self.design.system,
            &image,
            if seed % 4 == 3 { long.max(RANDOM_STEPS) } else { RANDOM_STEPS },
        );
        self.drive(self.start(&image, true)?, checker, &mut RandomStimulus::new(seed), listener)
    }

    fn start(&self, image: &Image, overwrite: bool) -> Result<Box<dyn Simulator>, Error> {
        Ok(match &self.model {
            Some(model) => Box::new(model.start(&self.design.system, image, overwrite)?),
            None => Box::new(Builtin::new(self.design, image)),
        })
    }

    fn drive(
        &self,
        mut simulator: Box<dyn Simulator>,
        mut checker: Checker,
        stimulus: &mut dyn Stimulus,
        listener: &mut dyn Listener,
    ) -> Result<Outcome, Error> {
        let mut line = Line { uart: self.design.system.uart, pins: 0, clock: 0, holds: Vec::new() };
        let (mut samples, mut running) = (Vec::new(), Vec::new());
        // The receiver must see the line idle before a frame.
        line.hold(true, false, 4);
        // The next batch is submitted before the last is checked, which keeps both sides busy.
        loop {
            if !checker.finished() || stimulus.persists(&checker) {
                stimulus.drive(&mut line, &mut checker).map_err(Error::Port)?;
            } else if running.is_empty() {
                break;
            }
            line.holds.iter().try_for_each(|&hold| simulator.submit(hold))?;
            for hold in std::mem::replace(&mut running, std::mem::take(&mut line.holds)) {
                simulator.collect(hold, &mut samples)?;
                let verdict = check(&mut checker, &samples, listener)?;
                if !checker.model.output.bytes.is_empty() {
                    listener.bytes(&std::mem::take(&mut checker.model.output.bytes))?;
                }
                for (time, before, after) in
                    checker.model.pins.iter_mut().flat_map(|pins| pins.changes.drain(..))
                {
                    listener.outputs(time, before, after);
                }
                if verdict.is_err() {
                    return Ok(checker.outcome(verdict));
                }
            }
        }
        let verdict = checker.compare_memory(&simulator.memory()?);
        Ok(checker.outcome(verdict))
    }
}

fn check(
    checker: &mut Checker,
    samples: &[Sample],
    listener: &mut dyn Listener,
) -> Result<Verdict, Error> {
    let watched = listener.wants_clocks();
    for sample in samples {
        if watched {
            let (expected, machine) = (checker.expectation(), &checker.model.machine);
            listener.clock(&Clock {
                sample: *sample,
                cycle: checker.model.cycle,
                machine,
                last_step: checker.model.last_step,
                state: expected.state,
                write: expected.write,
                output: expected.output,
            })?;
        }
        if let verdict @ Err(_) = checker.check(sample) {
            return Ok(verdict);
        }
    }
    Ok(Ok(()))
}
