//! Counts a RISC-V program's instructions and steps by function.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::machine::Machine;
use crate::riscv::Guest;

/// The counts so far.
pub struct FunctionProfile<'a> {
    guest: &'a Guest,
    /// Instructions and steps, by the index of the instruction's word.
    counts: Vec<(u64, u64)>,
    current: usize,
}

impl<'a> FunctionProfile<'a> {
    pub fn new(guest: &'a Guest) -> Self {
        Self { guest, counts: vec![(0, 0); 1 << 16], current: guest.start() as usize / 4 }
    }

    /// Counts the step that `machine` is about to take.
    #[inline]
    pub fn count(&mut self, machine: &Machine) {
        if machine.pc() == self.guest.fetched {
            self.current = self.guest.pc(machine) as usize / 4;
            self.counts[self.current].0 += 1;
        }
        self.counts[self.current].1 += 1;
    }

    pub fn instructions(&self) -> u64 {
        self.counts.iter().map(|count| count.0).sum()
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut rows = BTreeMap::new();
        for (pc, &(instructions, steps)) in
            (0..).step_by(4).zip(&self.counts).filter(|(_, count)| count.1 > 0)
        {
            let row = rows.entry(self.guest.function(pc)).or_insert((0, 0));
            *row = (row.0 + steps, row.1 + instructions);
        }
        let mut rows: Vec<_> = rows.into_iter().collect();
        rows.sort_by_key(|&(_, row)| std::cmp::Reverse(row));
        let total: u64 = self.counts.iter().map(|count| count.1).sum();
        writeln!(out, "{:>12} {:>14} {:>6}  function", "instructions", "steps", "")?;
        for ((name, _), (steps, instructions)) in rows {
            writeln!(
                out,
                "{instructions:>12} {steps:>14} {:>5.1}%  {name}",
                100.0 * steps as f64 / total as f64
            )?;
        }
        writeln!(out, "{:>12} {total:>14} {:>6}  in all", self.instructions(), "")
    }
}

/// Counts the instructions of a RISC-V program, from looks at a machine that may not have moved.
pub struct InstructionCounter {
    /// Where the interpreter is when it has fetched one.
    fetched: crate::machine::Address,
    last_step: u64,
    count: u64,
}

impl InstructionCounter {
    pub fn new(guest: &Guest) -> Self {
        Self { fetched: guest.fetched, last_step: 0, count: 0 }
    }

    pub fn look(&mut self, machine: &Machine) {
        if machine.pc() == self.fetched && machine.steps() != self.last_step {
            self.last_step = machine.steps();
            self.count += 1;
        }
    }

    pub fn count(&self) -> u64 {
        self.count
    }
}
