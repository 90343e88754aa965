//! Streams a cosimulation as a VCD file.

use std::io::{self, Write};
use std::ops::Range;

use vcd::{IdCode, TimescaleUnit, Value, VarType, Writer};

use super::sample::{Clock, Flag};
use crate::hw::{CoreKind, System};
use crate::machine::pins;

/// A view of a trace, for GTKWave.
pub const VIEW: &str = include_str!("../../sim/trace.gtkw");

/// How a signal is read from one clock. `None`, for no value, shows as Z.
type Read = fn(&Clock) -> Option<u64>;

#[derive(Clone, Copy)]
enum Source {
    Flag(Flag),
    /// A bit of `pins_out`, or 16 higher, of `pins_in`.
    Pin(u32),
    Bits(u32, Read),
    /// A state's code, shown by name.
    State(Read),
}

/// The groups, which are also the scopes, with the signals in each. The clock stands apart.
fn signals(system: &System) -> [(&'static str, Vec<(String, Source)>); 3] {
    let geometry = system.core.geometry(system.shape);
    let (data, index) = (geometry.width, geometry.address_bits());
    let named = |signals: &[(&str, Source)]| {
        signals.iter().map(|&(name, source)| (name.to_owned(), source)).collect::<Vec<_>>()
    };
    let mut outside = named(&[
        ("uart_rx", Source::Flag(Flag::UartRx)),
        ("uart_tx", Source::Flag(Flag::UartTx)),
        ("uart_cts_n", Source::Flag(Flag::UartCtsN)),
        ("halted", Source::Flag(Flag::Halted)),
        ("fault", Source::Flag(Flag::Fault)),
        ("overrun", Source::Flag(Flag::Overrun)),
    ]);
    if system.pins {
        outside.extend((0..16).map(|bit| (pins::output_name(bit), Source::Pin(bit))));
        outside.extend((0..16).map(|bit| (pins::input_name(bit), Source::Pin(16 + bit))));
    }
    let core = named(&[
        ("rst", Source::Flag(Flag::Holding)),
        ("state", Source::State(|clock| Some(clock.sample.state.into()))),
        ("read_address", Source::Bits(index, |clock| Some(clock.sample.read_address.into()))),
        ("write_enable", Source::Flag(Flag::WriteEnable)),
        ("write_address", Source::Bits(index, |clock| Some(clock.sample.write_address.into()))),
        (
            "write_data",
            Source::Bits(data, |clock| {
                Some(clock.sample.write_data).filter(|_| !clock.sample.is(Flag::Holding))
            }),
        ),
        ("in_ready", Source::Flag(Flag::InReady)),
        ("in_valid", Source::Flag(Flag::InValid)),
        ("in_bit", Source::Flag(Flag::InBit)),
        ("in_end", Source::Flag(Flag::InEnd)),
        ("out_valid", Source::Flag(Flag::OutValid)),
        ("out_ready", Source::Flag(Flag::OutReady)),
        ("out_bit", Source::Flag(Flag::OutBit)),
    ]);
    let emulator = named(&[
        ("cycle", Source::Bits(64, |clock| Some(clock.cycle))),
        ("steps", Source::Bits(64, |clock| Some(clock.steps))),
        ("state", Source::State(|clock| Some(clock.state.into()))),
        ("pc", Source::Bits(system.shape.width().bits(), |clock| Some(clock.pc.0))),
        ("write_enable", Source::Bits(1, |clock| Some(clock.write.is_some().into()))),
        ("write_address", Source::Bits(index, |clock| Some(clock.write?.0))),
        ("write_data", Source::Bits(data, |clock| Some(clock.write?.1))),
        ("out_valid", Source::Bits(1, |clock| Some(clock.output.is_some().into()))),
        ("out_bit", Source::Bits(1, |clock| clock.output.map(u64::from))),
    ]);
    [("pins", outside), ("core", core), ("emulator", emulator)]
}

/// What can be chosen for a trace: groups and signals.
pub fn signal_names(system: &System) -> Vec<String> {
    let groups = signals(system).into_iter();
    let names = groups.flat_map(|(group, signals)| {
        [group.to_owned()].into_iter().chain(signals.into_iter().map(|signal| signal.0))
    });
    ["clk".to_owned()].into_iter().chain(names).collect()
}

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
    core: CoreKind,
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
        writer.add_module("soc")?;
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
                    Source::Flag(_) | Source::Pin(_) => writer.add_wire(1, &name)?,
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
            clock_hz: system.serial.clock_hz(),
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
        let (now, sample) = (self.time(2 * clock.cycle), &clock.sample);
        self.unwritten = Some(clock.cycle);
        if let Some(wire) = self.clock {
            self.unwritten = None;
            self.writer.timestamp(now)?;
            self.writer.change_scalar(wire, true)?;
        }
        for Variable { code, source, last } in &mut self.variables {
            let value = match *source {
                Source::Flag(flag) => Some(sample.is(flag).into()),
                Source::Pin(bit) => {
                    Some((u64::from(sample.pins_in) << 16 | u64::from(sample.pins_out)) >> bit & 1)
                }
                Source::Bits(_, read) | Source::State(read) => read(clock),
            };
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
                Source::Flag(_) | Source::Pin(_) | Source::Bits(1, _) => {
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
