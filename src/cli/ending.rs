//! Says how a run ended.

use super::Exit;
use super::program::Program;
use super::streams::say;
use crate::asm::Stray;
use crate::inspect;
use crate::machine::{End, Fault, Machine, Shape, Status};
use crate::riscv::Ending;

impl Program {
    /// How the program left its code, if that is where the run has been.
    fn stray(&self, status: Status) -> Option<&Stray> {
        let [pc, caller] =
            [status.pc, status.caller].map(|address| self.image.width.word_of(address));
        let astray = self.map.is_data(pc) || self.map.is_data(caller) || pc >= self.map.words();
        let left_at = |stray: &&Stray| stray.from == caller;
        self.strays.iter().find(left_at).or(self.strays.first().filter(|_| astray))
    }

    /// Says how a run ended, unless it halted cleanly.
    pub fn conclude(&self, machine: &Machine, status: Status) -> Exit {
        let shape = machine.shape();
        let place = || inspect::place(&self.map, shape.width(), status.pc, status.caller);
        match status.end {
            Some(End::Halt) => {
                if status.partial_bits > 0 {
                    say!(
                        "warning: the program halted with {} of a byte's 8 bits written; they are dropped",
                        status.partial_bits
                    );
                }
                if status.partial_bits > 0 && self.deny_warnings {
                    Exit::Failed
                } else {
                    Exit::Done
                }
            }
            Some(End::Fault(_)) if let Some(guest) = &self.guest => match guest.ending(machine) {
                Ending::Status(code) => {
                    say!("the program ended with status {code}");
                    Exit::Status
                }
                Ending::Fault(cause) => {
                    say!("error: fault at step {}: {cause}", status.steps);
                    Exit::Fault
                }
            },
            None if let Some(guest) = &self.guest => {
                say!(
                    "stopped after {} steps (--max-steps)\n  near {}",
                    status.steps,
                    guest.place(guest.pc(machine))
                );
                Exit::StepLimit
            }
            Some(End::Fault(fault)) => {
                say!("error: fault at step {}: {fault}\n{}", status.steps, place());
                match fault {
                    _ if let Some(Stray { from, cause }) = self.stray(status) => {
                        let line = self.map.outer_line(*from).map(|line| format!(" after {line}"));
                        say!(
                            "The program {cause}{}. End its code with `.halt` or a jump.",
                            line.unwrap_or_default()
                        )
                    }
                    Fault::JumpUnaligned(_) => {
                        say!("`bchdl run --unaligned` allows such a jump; the hardware does not.")
                    }
                    _ => {
                        say!("Memory has {} words, which is {} bits.", shape.words(), shape.bits())
                    }
                }
                Exit::Fault
            }
            None => {
                say!("stopped after {} steps (--max-steps)\n{}", status.steps, place());
                Exit::StepLimit
            }
        }
    }

    pub fn print_stats(&self, shape: Shape, status: Status, instructions: u64) {
        say!(
            "words: {}\nmemory: {}\nsteps: {}",
            self.image.words.len(),
            shape.words(),
            status.steps
        );
        if let Some(guest) = &self.guest {
            say!("instructions: {instructions}");
            guest.sizes().iter().for_each(|(name, words)| say!("{name}: {words}"));
        }
    }
}
