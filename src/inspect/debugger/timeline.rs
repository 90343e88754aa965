//! A run that can go forwards and backwards.
//!
//! The latest steps are undone one by one. Before those, the run is made again from a checkpoint.
//! Checkpoints thin out with their age, so there are few, and going back over n steps takes n log n.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering};

use super::input::Input;
use super::view::View;
use crate::inspect::location::{DebugInfo, Location};
use crate::machine::devices::Transfer;
use crate::machine::{Address, Machine, Place, Step};

/// Steps that can be undone at once, and the least distance between checkpoints.
const REMEMBERED: usize = 1 << 16;

/// Words, each with a value.
type Cells = Vec<(Address, u64)>;

/// Why the run has not moved.
#[derive(PartialEq, Eq)]
pub enum Blocked {
    Start,
    End,
    Interrupted,
}

/// All that changes with a step, but for the machine.
#[derive(Clone)]
struct Progress {
    location: Location,
    bits_read: usize,
    bits_written: u64,
    /// The last eight of those.
    byte: u8,
}

/// A moment of the run, from which it can be replayed.
#[derive(Clone)]
struct State {
    machine: Machine,
    progress: Progress,
}

/// The run, with as much of its past as it takes to go back.
pub struct Timeline<'a> {
    info: &'a DebugInfo<'a>,
    interrupted: &'a AtomicBool,
    pub input: Input,
    now: State,
    /// Each step, what was before it, and the old values of the cells that were set after it.
    history: VecDeque<(Step, Progress, Cells)>,
    first: State,
    checkpoints: Vec<State>,
    /// The cells that the user has set, by the step after which that was.
    edits: BTreeMap<u64, Cells>,
    /// The most bits that have ever been written. Output is shown once, however often it is redone.
    furthest: u64,
    /// Bytes that have not been shown yet.
    pub output: Vec<u8>,
    /// The last step's transfer to a device, until it has been shown.
    pub transfer: Option<Transfer>,
}

impl<'a> Timeline<'a> {
    /// A RISC-V program starts with its first instruction, when the interpreter is ready.
    pub fn new(
        info: &'a DebugInfo<'a>,
        mut machine: Machine,
        input: Input,
        interrupted: &'a AtomicBool,
    ) -> Self {
        let mut location = info.start();
        while !location.starts_instruction && machine.end().is_none() {
            machine.execute(None);
            info.follow(&mut location, &machine);
        }
        let first = State {
            machine,
            progress: Progress { location, bits_read: 0, bits_written: 0, byte: 0 },
        };
        Self {
            info,
            interrupted,
            input,
            now: first.clone(),
            history: VecDeque::new(),
            first,
            checkpoints: Vec::new(),
            edits: BTreeMap::new(),
            furthest: 0,
            output: Vec::new(),
            transfer: None,
        }
    }

    pub fn machine(&self) -> &Machine {
        &self.now.machine
    }

    pub fn view(&self) -> View<'_> {
        View { info: self.info, machine: &self.now.machine, location: &self.now.progress.location }
    }

    /// Forgets the run, with what was set and typed.
    pub fn restart(&mut self) {
        self.now = self.first.clone();
        self.furthest = 0;
        self.history.clear();
        self.checkpoints.clear();
        self.edits.clear();
        self.input.forget_typed();
    }

    /// Changes a bit from this step on. What came after it is forgotten.
    pub fn set_bit(&mut self, address: Address, bit: bool) {
        let width = self.machine().width();
        let cell = width.address_of(width.word_of(address));
        let offset = width.offset_of(address);
        let value = self.machine().word_at(cell) & !(1 << offset) | u64::from(bit) << offset;
        let steps = self.machine().steps();
        self.edits.split_off(&(steps + 1));
        self.edits.entry(steps).or_default().push((cell, value));
        self.checkpoints.retain(|state| state.machine.steps() < steps);
        self.furthest = self.now.progress.bits_written;
        self.edit(cell, value);
    }

    /// The next step reads input that has not been given yet.
    pub fn starved(&self) -> bool {
        self.machine().end().is_none()
            && self.machine().wants_input()
            && self.input.lacks(self.now.progress.bits_read)
    }

    pub fn forward(&mut self) -> Result<(), Blocked> {
        let State { machine, progress } = &mut self.now;
        if machine.end().is_some() {
            return Err(Blocked::End);
        } else if self.interrupted.load(Ordering::Relaxed) {
            return Err(Blocked::Interrupted);
        }
        let step = machine.execute(self.input.bit(progress.bits_read));
        self.transfer = step.access.map(|access| access.transfer);
        if self.history.len() == REMEMBERED {
            self.history.pop_front();
        }
        self.history.push_back((step, progress.clone(), Vec::new()));
        self.info.follow(&mut progress.location, machine);
        if step.instruction.is_some_and(|instruction| instruction.from == Place::Port) {
            match step.bit {
                Some(_) => progress.bits_read += 1,
                None => self.input.end(),
            }
        }
        if let Some(bit) = step.output() {
            progress.bits_written += 1;
            progress.byte = progress.byte >> 1 | u8::from(bit) << 7;
            if progress.bits_written > self.furthest {
                self.furthest = progress.bits_written;
                self.output.extend(self.furthest.is_multiple_of(8).then_some(progress.byte));
            }
        }
        self.keep_checkpoint();
        self.apply_edits();
        Ok(())
    }

    pub fn backward(&mut self) -> Result<(), Blocked> {
        let steps = self.machine().steps();
        if steps == self.first.machine.steps() {
            return Err(Blocked::Start);
        } else if self.interrupted.load(Ordering::Relaxed) {
            return Err(Blocked::Interrupted);
        }
        let Some((step, progress, edited)) = self.history.pop_back() else {
            return self.replay_to(steps - 1);
        };
        edited.into_iter().rev().for_each(|(cell, old)| self.now.machine.set_word(cell, old));
        self.now.machine.undo(step);
        self.now.progress = progress;
        Ok(())
    }

    /// If it is interrupted, the run stays where it was.
    fn replay_to(&mut self, steps: u64) -> Result<(), Blocked> {
        self.checkpoints.retain(|state| state.machine.steps() <= steps);
        let before = std::mem::replace(
            &mut self.now,
            self.checkpoints.last().unwrap_or(&self.first).clone(),
        );
        self.apply_edits();
        let replayed = (self.machine().steps()..steps).try_for_each(|_| self.forward());
        self.transfer = None;
        replayed.inspect_err(|_| {
            self.now = before;
            self.history.clear();
        })
    }

    fn apply_edits(&mut self) {
        for (cell, value) in self.edits.get(&self.machine().steps()).cloned().unwrap_or_default() {
            self.edit(cell, value);
        }
    }

    fn edit(&mut self, cell: Address, value: u64) {
        if let Some((.., edited)) = self.history.back_mut() {
            edited.push((cell, self.now.machine.word_at(cell)));
        }
        self.now.machine.set_word(cell, value);
    }

    fn keep_checkpoint(&mut self) {
        let steps = self.machine().steps();
        // A copy of a large memory must not cost more than the steps between two.
        let distance = REMEMBERED.max(self.machine().memory().len().next_power_of_two()) as u64;
        if steps & (distance - 1) == 0 {
            self.checkpoints.retain(|state| {
                let at = state.machine.steps();
                at < steps && steps - at < 4 << at.trailing_zeros()
            });
            self.checkpoints.push(self.now.clone());
        }
    }
}
