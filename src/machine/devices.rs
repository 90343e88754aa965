//! Devices on a bus, which a program reaches through three words of its memory.
//!
//! The program puts an address into the first, and for a write its data into the second. The third
//! holds [`KEY`]. To set bit 0 or 1 of that makes one read or one write, and the bit stays 0.

use std::fmt;

use super::{Image, Width};

pub const ADDRESS: usize = 3;
pub const DATA: usize = 4;
pub const COMMAND: usize = 5;

/// No other program has this as its sixth word, so no other is affected.
pub const KEY: u64 = 0xde71_ce00;
pub const WRITE: u64 = 2;
pub const COMMAND_BITS: u64 = 3;
/// The first byte address of a device.
pub const FIRST: u32 = 1 << 31;

/// One access to a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// In bytes. It is `0x8000_0000` or more, and a multiple of 4.
    pub address: u32,
    /// The word that is written. For a read, it is what was last written there, or 0.
    pub data: u32,
    /// It is a write, and not a read.
    pub is_write: bool,
}

impl fmt::Display for Transfer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { address, data, is_write } = self;
        let (verb, arrow) = if *is_write { ("write", "<-") } else { ("read", "->") };
        write!(f, "{verb} {address:#010x} {arrow} {data:#010x}")
    }
}

/// A transfer that a step has made, with what it takes to undo that.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub transfer: Transfer,
    /// What the device held before a write, or the word [`DATA`] before a read.
    pub replaced: u32,
}

pub fn is_command(word: u64) -> bool {
    word & !COMMAND_BITS == KEY && word != KEY
}

impl Image {
    /// The program asks for devices.
    pub fn has_devices(&self) -> bool {
        self.width == Width::W32 && !self.pins && self.words.get(COMMAND) == Some(&KEY)
    }
}
