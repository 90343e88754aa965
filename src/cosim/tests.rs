//! Random images must agree with the emulator on every simulator, and the simulators with each other.

use rust_hdl::prelude::{Clock as Edge, simulate};

use super::checker::Outcome;
use super::*;
use crate::design::{Design, DesignBuilder, Memory};
use crate::machine::pins::Inputs;
use crate::machine::{Image, Machine, Port, Shape, Status, Width, random};
use crate::program::Program;
use crate::rtl::{self, Core, Soc};

const MAX_STEPS: u64 = 200;
const CORES: [Core; 2] = [Core::Fast, Core::Serial];

fn design(shape: Shape, core: Core, image: &Image, spram: bool) -> Design {
    let memory = if spram { Memory::Flash(None) } else { Memory::Inline };
    let program = Program::bare(image.clone()).with_step_limit(MAX_STEPS);
    let builder = DesignBuilder { memory, ..Design::builder() }.program(&program).core(core);
    builder.words(shape.words() as u64).clock_hz(800_000).baud(100_000).build().unwrap()
}

/// Runs `image` in lockstep, and holds the result against a run of the emulator alone.
fn cosimulate(kind: Kind, design: Design, image: &Image, seed: u64) -> Outcome {
    let (input, mut output, shape) = (random::input(seed), Vec::new(), design.system.shape);
    let bench = Bench::new(kind, &design, None).unwrap();
    let outcome = bench.run(&mut &input[..], &Inputs::default(), &mut output).unwrap();
    assert!(outcome.mismatch.is_none(), "{kind:?}, {shape:?}, seed {seed}: {:?}", outcome.mismatch);

    let (mut machine, mut expected) = (Machine::new(image, shape), Vec::new());
    let mut port = Port::new(&input[..], &mut expected, true);
    while machine.end().is_none() && machine.steps() < MAX_STEPS {
        machine.step(&mut port).unwrap();
    }
    assert_eq!(outcome.status, machine.status(port.partial_bits()), "seed {seed}");
    drop(port);
    assert_eq!(output, expected, "seed {seed}");
    outcome
}

#[test]
fn random_images_in_random_memories_exercise_the_whole_core() {
    for (width, core) in Width::ALL.into_iter().flat_map(|width| CORES.map(|core| (width, core))) {
        let mut coverage = Coverage::default();
        for seed in 0..200 {
            let (image, shape) = random::image(width, seed);
            coverage.add(
                cosimulate(Kind::Builtin, design(shape, core, &image, seed % 8 == 0), &image, seed)
                    .coverage,
            );
        }
        let hostile = [
            "CTS",
            "an overrun",
            "input to a program that has stopped",
            "rst",
            "noise on uart_rx",
            "a wait for output",
        ];
        assert!(
            coverage.missing().iter().all(|name| hostile.contains(name)),
            "{width}, {core:?}: {:?}",
            coverage.missing()
        );
    }
}

fn simulators_agree(width: Width, words: u64, spram: bool, pins: bool) {
    let shape = Shape::new(width, words).unwrap();
    for core in CORES {
        let design = design(shape, core, &Image { pins, ..Program::echo(width).image }, spram);
        let benches = [Kind::Builtin, Kind::Icarus, Kind::Verilator]
            .map(|kind| Bench::new(kind, &design, None).unwrap());
        for seed in 0..if core == Core::Fast { 30 } else { 8 } {
            let [builtin, icarus, verilator] =
                benches.each_ref().map(|bench| -> (Status, u64, Vec<u8>) {
                    let mut output = Vec::new();
                    let outcome = bench.run_random(seed, &mut output).unwrap();
                    assert!(
                        outcome.mismatch.is_none(),
                        "{core:?}, seed {seed}: {:?}",
                        outcome.mismatch
                    );
                    (outcome.status, outcome.cycles, output)
                });
            assert_eq!((&icarus, &verilator), (&builtin, &builtin), "{core:?}, seed {seed}");
        }
    }
}

#[test]
#[ignore = "needs Icarus and Verilator"]
fn simulators_agree_at_width_8() {
    simulators_agree(Width::W8, 16, false, false);
}

#[test]
#[ignore = "needs Icarus and Verilator"]
fn simulators_agree_at_width_16_with_pins() {
    simulators_agree(Width::W16, 50, false, true);
}

#[test]
#[ignore = "needs Icarus and Verilator"]
fn simulators_agree_at_width_16() {
    simulators_agree(Width::W16, 64, false, false);
}

#[test]
#[ignore = "needs Icarus and Verilator"]
fn simulators_agree_at_width_32() {
    simulators_agree(Width::W32, 64, false, false);
}

#[test]
#[ignore = "needs Icarus and Verilator"]
fn simulators_agree_at_width_64() {
    simulators_agree(Width::W64, 37, false, false);
}

#[test]
#[ignore = "needs Icarus and Verilator"]
fn simulators_agree_on_the_spram_system() {
    simulators_agree(Width::W32, 24, true, false);
}

#[test]
#[ignore = "needs Icarus and Verilator"]
fn icarus_agrees_in_memories_of_any_size() {
    for seed in 0..60 {
        let (image, shape) = random::image(Width::ALL[seed as usize % 4], seed);
        cosimulate(
            Kind::Icarus,
            design(shape, CORES[usize::from(seed % 5 == 0)], &image, false),
            &image,
            seed,
        );
    }
}

/// rust-hdl's own simulation of the blocks, which gets the same inputs and must show the same.
struct Reference(Soc);

impl Listener for Reference {
    fn wants_clocks(&self) -> bool {
        true
    }

    fn clock(&mut self, &Clock { sample, cycle, .. }: &Clock) -> Result<(), Error> {
        let soc = &mut self.0;
        (soc.clk.next, soc.pins_in.next) = (Edge { clk: false }, rtl::bits_of(sample.pins_in, 16));
        (soc.uart_rx.next, soc.rst.next) = (sample.is(Flag::UartRx), sample.is(Flag::Reset));
        assert!(simulate(soc, 100));
        let core = &soc.processor.core;
        let buses = [&core.state, &core.read_address, &core.write_address, &core.write_data]
            .map(|bus| bus.val().value());
        let wires = [
            &soc.uart_tx,
            &soc.halted,
            &soc.fault,
            &soc.overrun,
            &soc.uart_cts_n,
            &core.write_enable,
        ]
        .map(|wire| wire.val());
        let flags = [
            Flag::UartTx,
            Flag::Halted,
            Flag::Fault,
            Flag::Overrun,
            Flag::UartCtsN,
            Flag::WriteEnable,
        ];
        let compiled = [
            sample.state.into(),
            sample.read_address.into(),
            sample.write_address.into(),
            sample.write_data,
        ];
        assert_eq!((buses, wires), (compiled, flags.map(|flag| sample.is(flag))), "cycle {cycle}");
        soc.clk.next = Edge { clk: true };
        assert!(simulate(soc, 100));
        Ok(())
    }
}

#[test]
fn the_compiled_blocks_do_what_rust_hdl_does() {
    for seed in 0..32 {
        let (image, shape) = random::image(Width::ALL[seed as usize % 4], seed);
        let design = design(shape, CORES[usize::from(seed % 3 == 0)], &image, false);
        let mut reference = Reference(Soc::new(&design.system));
        assert!(
            Bench::new(Kind::Builtin, &design, None)
                .unwrap()
                .run_random(seed, &mut reference)
                .unwrap()
                .mismatch
                .is_none()
        );
    }
}

#[test]
fn a_campaign_does_not_depend_on_the_number_of_threads() {
    let design = Design::builder().words(40).clock_hz(800_000).baud(100_000).build().unwrap();
    let bench = Bench::new(Kind::Builtin, &design, None).unwrap();
    let alone: u64 =
        (0..40).map(|seed| bench.run_random(seed, &mut Vec::new()).unwrap().cycles).sum();
    assert_eq!([1, 3].map(|threads| bench.campaign(0..40, threads, &|_| ()).cycles), [alone; 2]);
}
