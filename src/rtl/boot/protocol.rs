//! What the loader and `bchdl load` say to each other.

use crate::machine::{Shape, Width};

/// A frame with these data bits and no stop bit stops the program, and announces a boot image.
pub const KNOCK: u8 = 0x66;
/// This byte, sent at half the baud rate, is that frame.
pub const KNOCK_AT_HALF_RATE: u8 = 0xf5;

/// The verdict when the program has started. With 0 the loader awaits the image. It has refused one
/// with 2 for its mark, 4 for its size, and 8 for its check.
pub const RUNS: u8 = 1;

/// The four bytes with which the loader answers a knock, and then the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    pub verdict: u8,
    pub shape: Shape,
    pub pins: bool,
}

impl Reply {
    /// From the lowest bit: the verdict (4), the width's logarithm less 3 (2), pins, a 1, the words (24).
    pub fn encode(self) -> u32 {
        let width = self.shape.width().shift() - 3;
        u32::from(self.verdict)
            | width << 4
            | u32::from(self.pins) << 6
            | 1 << 7
            | (self.shape.words() as u32) << 8
    }

    pub fn decode(bytes: [u8; 4]) -> Option<Self> {
        let (bits, verdict) = (u32::from_le_bytes(bytes), bytes[0] & 15);
        let shape = Shape::new(Width::ALL[bits as usize >> 4 & 3], (bits >> 8).into()).ok()?;
        (bits & 0x80 != 0 && verdict.count_ones() <= 1).then_some(Self {
            verdict,
            shape,
            pins: bits & 0x40 != 0,
        })
    }
}
