//! Runs the emulator ahead of the hardware, and keeps what the ports are yet to show.

use std::collections::VecDeque;
use std::io::BufRead;

use crate::cosim::checker::difference::Blame;
use crate::cosim::coverage::Coverage;
use crate::cosim::simulator::Error;
use crate::machine::{Machine, Status};

/// Something that a step did.
#[derive(Clone, Copy)]
pub struct Due<T> {
    pub what: T,
    pub blame: Blame,
}

pub struct Expected<'a> {
    pub machine: Machine,
    /// A word's index and its new value, for each write that changed memory.
    pub writes: VecDeque<Due<(usize, u64)>>,
    pub bytes: VecDeque<Due<u8>>,
    /// The last step that the emulator took.
    pub blame: Blame,
    pub coverage: Coverage,
    pub bytes_read: u64,
    max_steps: u64,
    input: &'a mut dyn BufRead,
    input_ended: bool,
    /// Bytes of the input that the emulator has not finished, and that the hardware has not been sent.
    unread: VecDeque<u8>,
    unsent: VecDeque<u8>,
    bits_read: u32,
    partial: u8,
    partial_bits: u32,
}

impl<'a> Expected<'a> {
    pub fn new(machine: Machine, input: &'a mut dyn BufRead, max_steps: u64) -> Self {
        Self {
            blame: Blame::next(&machine),
            machine,
            writes: VecDeque::new(),
            bytes: VecDeque::new(),
            coverage: Coverage::for_streams(),
            bytes_read: 0,
            max_steps,
            input,
            input_ended: false,
            unread: VecDeque::new(),
            unsent: VecDeque::new(),
            bits_read: 0,
            partial: 0,
            partial_bits: 0,
        }
    }

    pub fn status(&self) -> Status {
        self.machine.status(self.partial_bits)
    }

    /// The step limit has ended the run, so whatever the hardware does after that is no mistake.
    pub fn is_cut(&self) -> bool {
        self.machine.end().is_none() && self.machine.steps() >= self.max_steps
    }

    pub fn is_over(&self) -> bool {
        self.machine.end().is_some() || self.is_cut()
    }

    /// A byte, and whether it is the last. So each waits until the one after it is known.
    pub fn next_for_hardware(&mut self) -> Option<(u8, bool)> {
        let known = self.input_ended || self.unsent.len() > 1;
        self.unsent.pop_front_if(|_| known).map(|byte| (byte, self.unsent.is_empty()))
    }

    /// Takes steps until there is `enough`, but none past step `furthest`.
    pub fn advance(&mut self, furthest: u64, enough: impl Fn(&Self) -> bool) -> Result<(), Error> {
        while !enough(self) && !self.is_over() && self.machine.steps() < furthest {
            let input = if self.machine.wants_input() { self.read()? } else { None };
            let blame = Blame::next(&self.machine);
            let step = self.machine.execute(input);
            self.blame = blame;
            self.coverage.note_step(&self.machine, step);
            if let Some(word) = step.flipped().map(|bit| self.machine.width().word_of(bit)) {
                self.writes.push_back(Due { what: (word, self.machine.memory()[word]), blame });
            }
            if let Some(bit) = step.output() {
                (self.partial, self.partial_bits) =
                    (self.partial >> 1 | u8::from(bit) << 7, (self.partial_bits + 1) % 8);
                self.bytes
                    .extend((self.partial_bits == 0).then_some(Due { what: self.partial, blame }));
            }
        }
        Ok(())
    }

    fn read(&mut self) -> Result<Option<bool>, Error> {
        while self.unread.len() < 2 && !self.input_ended {
            let bytes = self.input.fill_buf().map_err(Error::Port)?;
            let count = bytes.len();
            self.unread.extend(bytes);
            self.unsent.extend(bytes);
            self.input.consume(count);
            self.input_ended = count == 0;
        }
        let Some(byte) = self.unread.front() else {
            return if self.bytes_read == 0 { Err(Error::EmptyStream) } else { Ok(None) };
        };
        let bit = byte >> self.bits_read & 1 == 1;
        self.bytes_read += u64::from(self.bits_read == 0);
        self.bits_read = (self.bits_read + 1) % 8;
        self.unread.pop_front_if(|_| self.bits_read == 0);
        Ok(Some(bit))
    }
}
