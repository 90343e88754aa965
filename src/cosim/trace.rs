//! Streams a cosimulation as a VCD file.

use std::io::{self, Write};
use std::ops::Range;

use vcd::{IdCode, TimescaleUnit, Value, VarType, Writer};

use super::sample::Clock;
use super::signals::{Source, signals};
use crate::rtl::{Core, System};

/// A view of a trace, for GTKWave.
pub const VIEW: &str = include_str!("../../sim/trace.gtkw");

struct Variable {
    code: IdCode,
    source: Source,
    last: Option<Option<u64>>,
}

pub struct Trace<W: Write> {
    writer: Writer<W>,
    clock: Option<IdCode>,
    variables: Vec<Variable>,
    cycles: Range<u64>,
    core: Core,
    clock_hz: u64,
    /// The last cycle that was recorded, if its time has not been written.
    unwritten: Option<u64>,
}

impl<W: Write> Trace<W> {
    /// With nothing `chosen`, it has all the signals.
    pub fn new(out: W, system: &System, cycles: Range<u64>, chosen: &[String]) -> io::Result<Self> {
        let wanted = |names: &[&str]| {
            chosen.is_empty() || chosen.iter().any(|name| names.contains(&name.as_str()))
        };
        let (mut writer, mut variables) = (Writer::new(out), Vec::new());
        writer.version(concat!("bchdl ", env!("CARGO_PKG_VERSION")))?;
        // A logic analyser's software makes a sample for every unit of time.
        writer.timescale(
            1,
            if wanted(&["clk", "core"]) { TimescaleUnit::PS } else { TimescaleUnit::NS },
        )?;
        writer.add_module(&format!("{:?}", system.top).to_lowercase())?;
        let clock = wanted(&["clk", "core"]).then(|| writer.add_wire(1, "clk")).transpose()?;
        for (group, signals) in signals(system) {
            if group == "emulator" {
                writer.upscope()?;
            }
            if group != "pins" {
                writer.add_module(group)?;
            }
            for (name, source) in signals.into_iter().filter(|(name, _)| wanted(&[group, name])) {
                let code = match source {
                    Source::Flag(_) | Source::Wire(_) | Source::Pin(_) => {
                        writer.add_wire(1, &name)?
                    }
                    Source::Bits(width, _) => writer.add_wire(width, &name)?,
                    Source::State(_) => writer.add_var(VarType::String, 1, &name, None)?,
                };
                variables.push(Variable { code, source, last: None });
            }
            if group != "pins" {
                writer.upscope()?;
            }
        }
        writer.enddefinitions()?;
        Ok(Self {
            writer,
            clock,
            variables,
            cycles,
            core: system.core,
            clock_hz: system.uart.clock_hz(),
            unwritten: None,
        })
    }

    fn time(&self, half_cycles: u64) -> u64 {
        let units = if self.clock.is_some() { 500_000_000_000 } else { 500_000_000 };
        (u128::from(half_cycles) * units / u128::from(self.clock_hz)) as u64
    }

    pub fn record(&mut self, clock: &Clock) -> io::Result<()> {
        if !self.cycles.contains(&clock.cycle) {
            return Ok(());
        }
        let now = self.time(2 * clock.cycle);
        self.unwritten = Some(clock.cycle);
        if let Some(wire) = self.clock {
            self.unwritten = None;
            self.writer.timestamp(now)?;
            self.writer.change_scalar(wire, true)?;
        }
        for Variable { code, source, last } in &mut self.variables {
            let value = source.read(clock);
            if last.replace(value) == Some(value) {
                continue;
            }
            if self.unwritten.take().is_some() {
                self.writer.timestamp(now)?;
            }
            let wire = |bit: u32| value.map_or(Value::Z, |value| (value >> bit & 1 == 1).into());
            match *source {
                Source::State(_) => self
                    .writer
                    .change_string(*code, &self.core.state_name(value.unwrap_or(0) as u8))?,
                Source::Flag(_) | Source::Wire(_) | Source::Pin(_) | Source::Bits(1, _) => {
                    self.writer.change_scalar(*code, wire(0))?
                }
                // Leading zeros may be left out.
                Source::Bits(..) => self.writer.change_vector(
                    *code,
                    (0..=value.unwrap_or(0).max(1).ilog2()).rev().map(wire),
                )?,
            }
        }
        let Some(wire) = self.clock else { return Ok(()) };
        self.writer.timestamp(self.time(2 * clock.cycle + 1))?;
        self.writer.change_scalar(wire, false)
    }

    /// Writes the time at which the trace ends.
    pub fn finish(mut self) -> io::Result<()> {
        self.unwritten.map_or(Ok(()), |cycle| self.writer.timestamp(self.time(2 * cycle)))
    }
}
