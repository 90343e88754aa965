//! The emulator's pins as a VCD file.

use std::io::{self, Write};

use vcd::{IdCode, TimescaleUnit, Writer};

use crate::machine::pin_inputs::NANOSECONDS_A_MILLISECOND;
use crate::machine::{Machine, pins};

/// A trace that is being written.
pub struct PinTrace<W: Write> {
    writer: Writer<W>,
    /// The outputs, and then the inputs.
    wires: Vec<IdCode>,
    levels: Option<u32>,
    steps_per_millisecond: u64,
}

impl<W: Write> PinTrace<W> {
    pub fn new(out: W, machine: &Machine, steps_per_millisecond: u64) -> io::Result<Self> {
        let mut writer = Writer::new(out);
        writer.version(concat!("bchdl ", env!("CARGO_PKG_VERSION")))?;
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module("pins")?;
        let line = |bit| pins::line_at(bit, machine.lines());
        let outputs = (0..pins::COUNT)
            .map(|bit| line(bit).map_or(pins::output_name(bit), |line| format!("pull{line}")));
        let inputs =
            (0..pins::COUNT).map(|bit| line(bit).map_or(pins::input_name(bit), pins::line_name));
        let wires = outputs
            .chain(inputs)
            .map(|name| writer.add_wire(1, &name))
            .collect::<io::Result<_>>()?;
        writer.upscope()?;
        writer.enddefinitions()?;
        let mut trace = Self { writer, wires, levels: None, steps_per_millisecond };
        trace.record(machine)?;
        Ok(trace)
    }

    fn stamp(&mut self, steps: u64) -> io::Result<()> {
        let nanoseconds = u128::from(steps) * u128::from(NANOSECONDS_A_MILLISECOND)
            / u128::from(self.steps_per_millisecond);
        self.writer.timestamp(nanoseconds as u64)
    }

    pub fn record(&mut self, machine: &Machine) -> io::Result<()> {
        let levels = u32::from(machine.memory()[pins::INPUTS] as u16) << pins::COUNT
            | u32::from(machine.outputs());
        let changed = self.levels.replace(levels).map_or(u32::MAX, |old| old ^ levels);
        if changed == 0 {
            return Ok(());
        }
        self.stamp(machine.steps())?;
        let mut wires = (0..).zip(&self.wires).filter(|(bit, _)| changed >> bit & 1 == 1);
        wires.try_for_each(|(bit, &wire): (u32, _)| {
            self.writer.change_scalar(wire, levels >> bit & 1 == 1)
        })
    }

    /// Writes the time at which the trace ends.
    pub fn finish(mut self, machine: &Machine) -> io::Result<()> {
        self.stamp(machine.steps() + 1)
    }
}
