//! The pins: three words that a program may ask to have tied to the outside.

use std::ops::Range;

use super::Width;

/// They follow the first instruction.
pub const WORDS: Range<usize> = 3..6;

/// Words of `width` can hold the pins.
pub fn fit(width: Width) -> bool {
    width.bits() >= 16
}
