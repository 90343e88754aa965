//! Gives a design to a simulator, and runs programs or random images on it.

use std::io::BufRead;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use super::builtin::Circuit;
use super::checker::{Checker, Outcome};
use super::coverage::Coverage;
use super::external::{self, Model, UserVerilog};
use super::listener::Listener;
use super::sender::Sender;
use super::simulator::{Error, Simulator};
use super::stimulus::RandomStimulus;
use super::{bus, lockstep};
use crate::design::Design;
use crate::host::signal::lock;
use crate::machine::pins::Inputs;
use crate::machine::{Image, random};
use crate::program::{self, ErrorKind, Run};
use crate::rtl::{Core, Top};

/// The most steps of a random image.
const RANDOM_STEPS: u64 = 400;
/// Every fourth image instead runs for as long as this many frames take, so that the FIFO can fill.
const RANDOM_FRAMES: u64 = 32;
/// On a board every eighth image comes through the loader, cut to this many words.
const LOADED_WORDS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Kind {
    /// The rust-hdl blocks, which need no other tool
    Builtin,
    /// The generated Verilog under Icarus Verilog, which sees X and Z
    Icarus,
    /// The generated Verilog under Verilator: slow to start the first time
    Verilator,
}

/// A design that is ready to be simulated.
pub struct Bench<'a> {
    design: &'a Design,
    engine: Engine,
}

enum Engine {
    Builtin(Box<Circuit>),
    External(Model),
}

/// What many random images came to.
#[derive(Default)]
pub struct Campaign {
    pub cycles: u64,
    pub coverage: Coverage,
    /// The lowest seed that did not pass, with its mismatch or its error.
    pub failure: Option<(u64, Result<Outcome, Error>)>,
}

impl Design {
    /// Runs the program on this hardware and on the emulator at once, and compares them as
    /// `bchdl cosim` does. It gives what [`Program::run`](crate::Program::run) gives in a memory of this size,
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
    pub fn new(
        kind: Kind,
        design: &'a Design,
        verilog: Option<&UserVerilog>,
    ) -> Result<Self, Error> {
        let engine = match kind {
            _ if design.system.top == Top::Core => return Err(Error::NoMemory),
            Kind::Builtin => Engine::Builtin(Circuit::new(design).into()),
            Kind::Icarus => Engine::External(external::icarus(design, verilog)?),
            Kind::Verilator => Engine::External(external::verilator(design, verilog)?),
        };
        Ok(Self { design, engine })
    }

    /// Runs the design's program to its end.
    pub fn run(
        &self,
        input: &mut dyn BufRead,
        pins: &Inputs,
        listener: &mut dyn Listener,
    ) -> Result<Outcome, Error> {
        let Design { system, program } = self.design;
        let (image, max_steps, mut simulator) =
            (&program.image, program.step_limit, self.start(&program.image, false)?);
        if system.top != Top::Soc {
            return bus::drive(&mut *simulator, (system, image), input, (max_steps, 0), listener);
        }
        let checker = Checker::new(system, image, max_steps);
        lockstep::drive(
            &mut *simulator,
            system.uart,
            checker,
            &mut Sender::new(input, pins),
            listener,
        )
    }

    /// Runs a seeded image in place of the design's program, under a hostile sender.
    pub fn run_random(&self, seed: u64, listener: &mut dyn Listener) -> Result<Outcome, Error> {
        let system = &self.design.system;
        let mut image = random::image_in(system.shape, seed);
        if system.top != Top::Soc {
            let (input, limits) =
                ([random::input(seed), vec![seed as u8]].concat(), (RANDOM_STEPS, seed));
            return bus::drive(
                &mut *self.start(&image, true)?,
                (system, &image),
                &mut &input[..],
                limits,
                listener,
            );
        } else if system.pins {
            image = random::with_pins(image, system.shape, seed);
        }
        let (mut stimulus, loads) =
            (RandomStimulus::new(seed), system.has_loader() && seed % 8 == 1);
        if loads {
            image.words.truncate(LOADED_WORDS);
            stimulus = stimulus.loading(system, &image);
        }
        // After rst a system with a flash boots from that again.
        let first =
            if loads && !system.boots_from_flash() { &self.design.program.image } else { &image };
        let step_clocks =
            if system.core == Core::Fast { 5 } else { 3 * u64::from(image.width.bits()) };
        let long = (RANDOM_FRAMES * 10 * system.uart.bit_clocks() / step_clocks)
            .clamp(RANDOM_STEPS, 100_000);
        let checker = Checker::new(system, &image, if seed % 4 == 3 { long } else { RANDOM_STEPS });
        lockstep::drive(
            &mut *self.start(first, true)?,
            system.uart,
            checker,
            &mut stimulus,
            listener,
        )
    }

    /// Runs the `seeds` on `threads` threads. Each takes the lowest that is left, and all those below
    /// a failure are finished, so the verdict is the same for any number of threads.
    pub fn campaign(
        &self,
        seeds: std::ops::Range<u64>,
        threads: usize,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Campaign {
        let (next, campaign) = (AtomicU64::new(seeds.start), Mutex::new(Campaign::default()));
        let work = || {
            while let seed = next.fetch_add(1, Ordering::Relaxed)
                && seed < seeds.end
                && lock(&campaign).may_fail_first(seed)
            {
                progress(seed);
                let result = self.run_random(seed, &mut ());
                lock(&campaign).add(seed, result);
            }
        };
        thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(work)));
        std::mem::take(&mut *lock(&campaign))
    }

    pub(crate) fn start(
        &self,
        image: &Image,
        overwrite: bool,
    ) -> Result<Box<dyn Simulator + '_>, Error> {
        match &self.engine {
            Engine::Builtin(circuit) => Ok(circuit.start(&self.design.system, image)),
            Engine::External(model) => {
                Ok(Box::new(model.start(&self.design.system, image, overwrite)?))
            }
        }
    }
}

impl Campaign {
    pub fn add(&mut self, seed: u64, result: Result<Outcome, Error>) {
        match result {
            Ok(Outcome { mismatch: None, cycles, coverage, .. }) => {
                self.cycles += cycles;
                self.coverage.add(coverage);
            }
            failed if self.may_fail_first(seed) => self.failure = Some((seed, failed)),
            _ => {}
        }
    }

    fn may_fail_first(&self, seed: u64) -> bool {
        self.failure.as_ref().is_none_or(|failure| seed < failure.0)
    }
}
