//! Holds the writes that change memory, the bytes, and the end against the emulator's, each in order.

use std::io::BufRead;

use super::expected::{Due, Expected};
use super::fixture::{Wire, lanes};
use super::rules;
use crate::cosim::checker::Outcome;
use crate::cosim::checker::difference::{Blame, Difference, Mismatch, Verdict, breach, differ};
use crate::cosim::coverage::Event;
use crate::cosim::sample::{Clock, Sample};
use crate::cosim::simulator::Error;
use crate::machine::{End, Image, Machine};
use crate::rtl::{RAM_WAIT_MICROSECONDS, System, Top};

/// A core may take this many clocks for each bit of a word in a step, waits included.
const PATIENCE: u64 = 64;
/// No core takes more steps in a clock, so the emulator need not run further ahead.
const MOST_STEPS_A_CLOCK: u64 = 4;
/// The ports are watched for so many clocks after the end.
const LINGER: u64 = 64;

pub struct Checker<'a> {
    pub expected: Expected<'a>,
    /// Agreed, and not passed on yet.
    pub bytes: Vec<u8>,
    pub bytes_taken: u64,
    system: &'a System,
    /// What the hardware's writes have made of the image.
    memory: Vec<u64>,
    before: Sample,
    cycle: u64,
    /// The last step whose work the hardware has shown, and the clock on which it did.
    agreed: Option<Blame>,
    agreed_at: u64,
    started_at: u64,
    ended_at: Option<u64>,
}

fn describe_write((word, value): (usize, u64), old: u64) -> String {
    let bits: Vec<String> =
        (0..64).filter(|bit| (old ^ value) >> bit & 1 == 1).map(|bit| bit.to_string()).collect();
    let changed = if bits.len() > 4 {
        format!("{} bits", bits.len())
    } else {
        format!("bit {}", bits.join(", "))
    };
    format!("word {word} becomes {value:#x}, which changes {changed}")
}

fn describe_byte(byte: u8) -> String {
    format!("the byte {byte:#04x} '{}' goes out", byte.escape_ascii())
}

impl<'a> Checker<'a> {
    pub fn new(
        system: &'a System,
        image: &Image,
        input: &'a mut dyn BufRead,
        max_steps: u64,
    ) -> Self {
        let started_at = system.uart.clocks_in(RAM_WAIT_MICROSECONDS);
        Self {
            expected: Expected::new(Machine::new(image, system.shape), input, max_steps),
            bytes: Vec::new(),
            bytes_taken: 0,
            system,
            memory: image.padded(system.shape),
            before: Sample::default(),
            cycle: 0,
            agreed: None,
            agreed_at: started_at,
            started_at,
            ended_at: None,
        }
    }

    pub fn has_faulted(&self) -> bool {
        matches!(self.expected.machine.end(), Some(End::Fault(_)))
    }

    pub fn finished(&self) -> bool {
        self.ended_at.is_some_and(|end| self.cycle > end + LINGER)
    }

    pub fn clock(&self, sample: &Sample) -> Clock<'_> {
        let (cycle, machine) = (self.cycle, &self.expected.machine);
        let write = self.expected.writes.front().map(|due| (due.what.0 as u64, due.what.1));
        Clock { sample: *sample, cycle, machine, last_step: None, state: 0, write, output: None }
    }

    pub fn outcome(&self, verdict: Verdict) -> Outcome {
        let (cycle, cycles) = (self.cycle, self.ended_at.unwrap_or(self.cycle));
        Outcome {
            status: self.expected.status(),
            machine: self.expected.machine.clone(),
            cycles,
            step_cycles: cycles.saturating_sub(self.started_at),
            coverage: self.expected.coverage,
            mismatch: verdict.err().map(|difference| {
                let blame = difference.blame.unwrap_or_else(|| self.next_due().1);
                Mismatch { cycle, blame, agreed: self.agreed, difference: *difference }
            }),
        }
    }

    /// The earliest thing that the hardware still owes.
    fn next_due(&self) -> (String, Blame) {
        let write = self
            .expected
            .writes
            .front()
            .map(|due| (describe_write(due.what, self.memory[due.what.0]), due.blame));
        let byte = self.expected.bytes.front().map(|due| (describe_byte(due.what), due.blame));
        write.into_iter().chain(byte).min_by_key(|(_, blame)| blame.step).unwrap_or_else(|| {
            let what = match self.expected.machine.end() {
                Some(End::Halt) => "it halts".into(),
                Some(End::Fault(fault)) => format!("it faults: {fault}"),
                None => "it runs on, and changes nothing".into(),
            };
            (what, self.expected.blame)
        })
    }

    fn disagree(&self, what: &str, hardware: String, due: Option<(String, Blame)>) -> Verdict {
        let (emulator, blame) = due.unwrap_or_else(|| self.next_due());
        Err(Box::new(Difference { blame: Some(blame), ..*differ(what, hardware, emulator) }))
    }

    fn agree(&mut self, blame: Blame) {
        self.agreed = self.agreed.filter(|agreed| agreed.step > blame.step).or(Some(blame));
        self.agreed_at = self.cycle;
    }

    fn advance(&mut self, enough: impl Fn(&Expected) -> bool) -> Result<(), Error> {
        self.expected.advance(MOST_STEPS_A_CLOCK * (self.cycle + 16), enough)
    }

    pub fn check(&mut self, sample: &Sample) -> Result<Verdict, Error> {
        let verdict = self.judge(sample)?;
        self.cycle += u64::from(verdict.is_ok());
        Ok(verdict)
    }

    fn judge(&mut self, sample: &Sample) -> Result<Verdict, Error> {
        let mut verdict = rules::check(&std::mem::replace(&mut self.before, *sample), sample);
        if Wire::Reset.of(sample) {
            return Ok(verdict);
        }
        let is_owed =
            |expected: &Expected| !expected.writes.is_empty() || !expected.bytes.is_empty();
        self.advance(is_owed)?;
        self.bytes_taken += u64::from(Wire::InValid.of(sample) && Wire::InReady.of(sample));
        let coverage = &mut self.expected.coverage;
        coverage
            .note_if(Wire::OutValid.of(sample) && !Wire::OutReady.of(sample), Event::OutputWait);
        coverage.note_if(self.expected.bytes_read > self.bytes_taken, Event::InputWait);

        if verdict.is_ok() && Wire::Stb.of(sample) && Wire::Ack.of(sample) {
            verdict = self.transfer(sample)?;
        }
        if verdict.is_ok() && Wire::OutValid.of(sample) && Wire::OutReady.of(sample) {
            verdict = self.byte(sample.pins_out as u8)?;
        }
        if verdict.is_err() || self.ended_at.is_some() {
            return Ok(verdict);
        }
        let stopped = Wire::Halted.of(sample) || Wire::Fault.of(sample);
        if stopped {
            self.advance(is_owed)?;
        }
        if !is_owed(&self.expected) && self.expected.is_cut() {
            self.ended_at = Some(self.cycle);
        } else if stopped {
            return Ok(self.end(sample));
        } else if self.cycle.is_multiple_of(256) {
            let steps =
                self.next_due().1.step.saturating_sub(self.agreed.map_or(0, |agreed| agreed.step))
                    + 4;
            let waited = self.cycle.saturating_sub(self.agreed_at);
            if waited > steps * PATIENCE * u64::from(self.system.shape.width().bits().max(32)) {
                return Ok(self.disagree(
                    "what comes next",
                    format!("no progress in {waited} clocks"),
                    None,
                ));
            }
        }
        Ok(Ok(()))
    }

    fn transfer(&mut self, sample: &Sample) -> Result<Verdict, Error> {
        let (shape, address) = (self.system.shape, u64::from(sample.read_address));
        let (bit, mask) = match self.system.top {
            Top::Wishbone if shape.width().offset_of(crate::machine::Address(8 * address)) != 0 => {
                return Ok(Err(breach(
                    format_args!("wb_adr_o is {address:#x}"),
                    "it is the address of a whole word, in bytes",
                )));
            }
            Top::Wishbone => (8 * address, lanes(sample.state)),
            _ => {
                let bits = self.system.core.geometry(shape).width;
                (address * u64::from(bits), u64::MAX >> (64 - bits))
            }
        };
        let (word, low) =
            ((bit >> shape.width().shift()) as usize, bit % u64::from(shape.width().bits()));
        let old = self.memory.get(word).copied();
        let new = old.map(|old| old & !(mask << low) | sample.write_data << low);
        if !Wire::We.of(sample) || old.is_some() && new == old {
            return Ok(Ok(()));
        }
        self.advance(|expected| !expected.writes.is_empty())?;
        Ok(match (self.expected.writes.front().copied(), old.zip(new)) {
            (None, _) if self.expected.is_cut() => Ok(()),
            (Some(Due { what, blame }), Some((_, new))) if what == (word, new) => {
                self.memory[word] = new;
                self.expected.writes.pop_front();
                self.agree(blame);
                Ok(())
            }
            (due, seen) => self.disagree(
                "the next write",
                seen.map_or(
                    format!("a write to word {word}, which is outside memory"),
                    |(old, new)| describe_write((word, new), old),
                ),
                due.map(|due| (describe_write(due.what, self.memory[due.what.0]), due.blame)),
            ),
        })
    }

    fn byte(&mut self, byte: u8) -> Result<Verdict, Error> {
        self.advance(|expected| !expected.bytes.is_empty())?;
        Ok(match self.expected.bytes.pop_front() {
            None if self.expected.is_cut() => Ok(()),
            Some(Due { what, blame }) if what == byte => {
                self.bytes.push(byte);
                self.agree(blame);
                Ok(())
            }
            due => self.disagree(
                "the next byte",
                describe_byte(byte),
                due.map(|due| (describe_byte(due.what), due.blame)),
            ),
        })
    }

    fn end(&mut self, sample: &Sample) -> Verdict {
        let Expected { machine, writes, bytes, bytes_read, .. } = &self.expected;
        let (seen, agrees) = match (Wire::Halted.of(sample), Wire::Fault.of(sample)) {
            (true, true) => ("it both halts and faults", false),
            (true, _) => ("it halts", machine.end() == Some(End::Halt)),
            _ => ("it faults", matches!(machine.end(), Some(End::Fault(_)))),
        };
        if !(agrees && writes.is_empty() && bytes.is_empty()) {
            return self.disagree("what comes next", seen.into(), None);
        } else if self.bytes_taken < *bytes_read {
            return Err(differ("the bytes taken from s_axis", self.bytes_taken, bytes_read));
        }
        self.ended_at = Some(self.cycle);
        Ok(())
    }

    /// The memory inside a top must be what its writes have made. After a step limit it has run on.
    pub fn compare_memory(&self, hardware: &[Option<u64>]) -> Verdict {
        let mut words = hardware.iter().zip(&self.memory).enumerate();
        match words.find(|(_, (hardware, emulator))| **hardware != Some(**emulator)) {
            Some((word, (hardware, emulator))) if !self.expected.is_cut() => {
                let hardware = hardware.map_or("X or Z".into(), |value| format!("{value:#x}"));
                Err(differ(
                    format_args!("the last value of word {word}"),
                    hardware,
                    format_args!("{emulator:#x}"),
                ))
            }
            _ => Ok(()),
        }
    }
}
