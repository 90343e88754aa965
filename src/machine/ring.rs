//! The machines of the paper's first section, which compute by referencing alone.
//!
//! A state is a row of bits. Bit 0 is leftmost, and a row is read most significant bit first.

use std::io::Write;

/// What a step does to the row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Rule {
    /// Invert the bit that the whole row names, modulo its length
    Invert,
    /// The left half names A and the right half B; bit A becomes A xor B
    Xor,
}

/// A rule, for rows of one length.
#[derive(Clone, Copy, Debug)]
pub struct Ring {
    rule: Rule,
    bits: u32,
}

/// The pixels that a bit takes in a picture.
#[derive(Clone, Copy)]
pub struct CellSize {
    pub width: u32,
    pub height: u32,
}

/// A search for a loop says how far it has come each time it has taken so many steps.
const PROGRESS_STEPS: u64 = 1 << 24;

/// Why there is no such machine.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("a ring has 1 to 64 bits, not {0}")]
    Size(u32),
    #[error("the XOR machine reads two halves, so it needs an even number of bits, not {0}")]
    Odd(u32),
}

impl Ring {
    pub fn new(rule: Rule, bits: u32) -> Result<Self, Error> {
        if !(1..=64).contains(&bits) {
            Err(Error::Size(bits))
        } else if rule == Rule::Xor && bits % 2 == 1 {
            Err(Error::Odd(bits))
        } else {
            Ok(Self { rule, bits })
        }
    }

    fn mask(self, bit: u32) -> u64 {
        1 << (self.bits - 1 - bit)
    }

    fn reduce(self, value: u64) -> u32 {
        (value % u64::from(self.bits)) as u32
    }

    /// The bit that the next step writes.
    fn address(self, state: u64) -> u32 {
        match self.rule {
            Rule::Invert => self.reduce(state),
            Rule::Xor => self.reduce(state >> (self.bits / 2)),
        }
    }

    pub fn next(self, state: u64) -> u64 {
        let flips = match self.rule {
            Rule::Invert => true,
            Rule::Xor => state & self.mask(self.reduce(state % (1 << (self.bits / 2)))) != 0,
        };
        if flips { state ^ self.mask(self.address(state)) } else { state }
    }

    /// The length of the loop that `start` leads into, by Brent's method, or `None` if `limit`
    /// steps do not find it. `progress` hears the step count now and then.
    pub fn loop_size(self, start: u64, limit: u64, mut progress: impl FnMut(u64)) -> Option<u64> {
        let mut state = start;
        let mut mark = start;
        let mut marked_at = 0;
        for steps in 1..=limit {
            state = self.next(state);
            if state == mark {
                return Some(steps - marked_at);
            }
            if steps.is_power_of_two() {
                mark = state;
                marked_at = steps;
            }
            if steps % PROGRESS_STEPS == 0 {
                progress(steps);
            }
        }
        None
    }

    /// Draws `rows` states as a PNG: the address on the left, the bits on the right, time
    /// downward.
    pub fn draw(
        self,
        start: u64,
        rows: u32,
        cell: CellSize,
        out: impl Write,
    ) -> Result<(), png::EncodingError> {
        const DARK: u8 = 0x20;
        const GUTTER: u8 = 0xb0;
        const WHITE: u8 = 0xff;
        let shade = |set: bool| if set { DARK } else { WHITE };
        let mut encoder =
            png::Encoder::new(out, (2 * self.bits + 1) * cell.width, rows * cell.height);
        encoder.set_color(png::ColorType::Grayscale);
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer()?;
        let mut state = start;
        for _ in 0..rows {
            let left = (0..self.bits).map(|bit| shade(bit == self.address(state)));
            let right = (0..self.bits).map(|bit| shade(state & self.mask(bit) != 0));
            let cells = left.chain([GUTTER]).chain(right);
            let line: Vec<u8> =
                cells.flat_map(|shade| std::iter::repeat_n(shade, cell.width as usize)).collect();
            (0..cell.height).try_for_each(|_| stream.write_all(&line))?;
            state = self.next(state);
        }
        stream.finish()?;
        writer.finish()
    }
}
