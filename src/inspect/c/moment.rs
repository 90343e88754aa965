//! A C program at one moment of its run.

use std::cell::RefCell;

use crate::inspect::location::Location;
use crate::machine::{Address, Machine};
use crate::riscv::dwarf::{State, Variables, Viewpoint};
use crate::riscv::{FIRST_ARGUMENT, Guest, STACK_MARK};

const WORD_BITS: u64 = 32;

/// All that a variable's value can depend on.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub guest: &'a Guest,
    pub machine: &'a Machine,
    pub location: &'a Location,
    /// Gets the index of each word that is read.
    pub reads: Option<&'a RefCell<Vec<usize>>>,
}

/// The bit of the machine's memory at which a C pointer points.
pub fn address_of(pointer: u32) -> Address {
    Address(8 * u64::from(pointer & !STACK_MARK))
}

impl<'a> Moment<'a> {
    pub fn variables(self) -> &'a Variables {
        self.guest.typed()
    }

    pub fn viewpoint(self) -> Viewpoint {
        self.guest.viewpoint(self.location.guest_pc)
    }

    /// From 1 to 64 `bits` of memory. `None` if some lie outside it.
    pub fn read(self, Address(first): Address, bits: u64) -> Option<u64> {
        let words = first / WORD_BITS..=first.checked_add(bits - 1)? / WORD_BITS;
        let mut joined = 0u128;
        for word in words.rev().map(|word| word as usize) {
            joined = joined << WORD_BITS | u128::from(*self.machine.memory().get(word)?);
            self.reads.inspect(|reads| reads.borrow_mut().push(word));
        }
        Some((joined >> (first % WORD_BITS)) as u64 & u64::MAX >> (64 - bits))
    }
}

impl State for Moment<'_> {
    fn pc(&self) -> u32 {
        self.location.guest_pc
    }

    fn register(&self, number: usize) -> u32 {
        self.read(self.guest.register_cell(number), WORD_BITS).unwrap_or(0) as u32
    }

    fn register_at_entry(&self, number: usize) -> Option<u32> {
        self.location.arguments()?.get(number.checked_sub(FIRST_ARGUMENT)?).copied()
    }

    fn frame(&self) -> Option<u32> {
        self.location.frame()
    }

    fn load(&self, pointer: u32, bytes: u8) -> Option<u64> {
        (1..=8).contains(&bytes).then(|| self.read(address_of(pointer), 8 * u64::from(bytes)))?
    }
}
