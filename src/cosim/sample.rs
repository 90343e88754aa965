//! What the checker sees of the hardware during one clock.

use crate::machine::{Machine, Step};

/// The one-bit signals, in the order of their places in a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    UartRx,
    UartTx,
    Halted,
    Fault,
    Overrun,
    UartCtsN,
    /// The core's reset, which holds it until the memory is ready.
    Holding,
    WriteEnable,
    InReady,
    InValid,
    InBit,
    InEnd,
    OutValid,
    OutReady,
    OutBit,
    /// The system's `rst`.
    Reset,
    PinsUsed,
    /// Some bit of the sample is X or Z.
    Unknown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    pub flags: u32,
    pub state: u8,
    pub read_address: u32,
    pub write_address: u32,
    pub write_data: u64,
    pub pins_out: u16,
    pub pins_in: u16,
}

/// A sample, with what the emulator calls for.
pub struct Clock<'a> {
    pub sample: Sample,
    pub cycle: u64,
    /// It takes a step when the hardware has the bit, and so before the hardware's step is over.
    pub machine: &'a Machine,
    pub last_step: Option<Step>,
    pub state: u8,
    /// An address of the core's memory, and its new contents.
    pub write: Option<(u64, u64)>,
    pub output: Option<bool>,
}

impl Sample {
    pub const BYTES: usize = 24;

    /// The fields lie in order, little-endian. `flags` has 24 bits.
    pub fn from_bytes(bytes: &[u8; Self::BYTES]) -> Self {
        let quad = |at: usize| {
            u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
        };
        Self {
            flags: quad(0) & 0xff_ffff,
            state: bytes[3],
            read_address: quad(4),
            write_address: quad(8),
            write_data: u64::from(quad(12)) | u64::from(quad(16)) << 32,
            pins_out: quad(20) as u16,
            pins_in: (quad(20) >> 16) as u16,
        }
    }

    pub fn is(&self, flag: Flag) -> bool {
        self.flags >> flag as u32 & 1 == 1
    }
}
