//! The memory and the two streams around such a top: the twin of `sim/bus_probe.vh`.
//!
//! A hold's `pins` give a byte to queue, with [`LAST`] and [`PUSH`]. Above those are two bits each
//! for the laziness of the bus, the input and the output, which go on once in 2^laziness clocks.
//! During `rst` they are the seed.

use std::collections::VecDeque;

use crate::cosim::sample::Sample;
use crate::cosim::simulator::Hold;

pub const LAST: u16 = 1 << 8;
pub const PUSH: u16 = 1 << 9;
pub const QUEUE: usize = 16;

/// The one-bit ports, in the order of their places in a sample's flags. Its `state` is `wb_sel_o`,
/// `read_address` is `wb_adr_o`, `write_data` is the word in either direction, `pins_out` has the
/// bytes out and in, and `write_address` has a 1 for each of [`OUTPUTS`] that is X or Z.
#[derive(Clone, Copy)]
pub enum Wire {
    Cyc,
    Stb,
    We,
    Ack,
    InValid,
    InReady,
    InLast,
    OutValid,
    OutReady,
    Halted,
    Fault,
    Reset,
}

pub const OUTPUTS: [&str; 11] = [
    "wb_cyc_o",
    "wb_stb_o",
    "wb_we_o",
    "wb_adr_o",
    "wb_sel_o",
    "wb_dat_o",
    "s_axis_tready",
    "m_axis_tvalid",
    "m_axis_tdata",
    "halted",
    "fault",
];
pub const INPUTS: [&str; 9] = [
    "clk",
    "rst",
    "wb_dat_i",
    "wb_ack_i",
    "wb_err_i",
    "s_axis_tdata",
    "s_axis_tvalid",
    "s_axis_tlast",
    "m_axis_tready",
];

impl Wire {
    pub fn of(self, sample: &Sample) -> bool {
        sample.flags >> self as u32 & 1 == 1
    }
}

/// Its public fields are registers that drive the top.
#[derive(Default)]
pub struct Fixture {
    pub words: Vec<u64>,
    pub word_bytes: u32,
    pub read: u64,
    pub ack: bool,
    pub in_valid: bool,
    /// With [`LAST`].
    pub in_data: u16,
    pub out_ready: bool,
    random: u32,
    queue: VecDeque<u16>,
}

impl Fixture {
    pub fn new(words: Vec<u64>, word_bytes: u32) -> Self {
        Self { words, word_bytes, random: 1, ..Self::default() }
    }

    /// A rising edge, before which the ports were as in `sample`.
    pub fn clock(&mut self, hold: Hold, sample: &Sample) {
        let random = self.random;
        let goes = |n: u32| random >> (3 * n) & ((1 << (hold.pins >> (10 + 2 * n) & 3)) - 1) == 0;
        let word = self.words.get_mut((sample.read_address / self.word_bytes) as usize);
        let answers =
            !hold.rst && Wire::Cyc.of(sample) && Wire::Stb.of(sample) && !self.ack && goes(0);
        self.read =
            (u64::from(random) << 32 | u64::from(random)) & u64::MAX >> (64 - 8 * self.word_bytes);
        match (word, Wire::We.of(sample)) {
            (Some(word), true) if self.ack => {
                *word = *word & !lanes(sample.state) | sample.write_data
            }
            (Some(word), false) if answers => self.read = *word,
            _ => {}
        }
        self.ack = answers;
        if hold.rst {
            self.random = u32::from(hold.pins) << 16 | 0x9e37;
            return;
        }
        if !self.in_valid || Wire::InReady.of(sample) {
            let next = self.queue.pop_front_if(|_| goes(1));
            (self.in_valid, self.in_data) =
                (next.is_some(), next.unwrap_or((random >> 16) as u16 & 0x1ff));
        }
        self.queue.extend((hold.pins & PUSH != 0).then_some(hold.pins & 0x1ff));
        self.out_ready = goes(2);
        let stirred = random ^ random << 13;
        let shaken = stirred ^ stirred >> 17;
        self.random = shaken ^ shaken << 5;
    }
}

/// The bits of a word that `select` chooses.
pub fn lanes(select: u8) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|lane| 0xff * (select >> lane & 1)))
}
