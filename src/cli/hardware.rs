//! What the commands that make hardware share.

use anyhow::{Result, ensure};

use super::program::Flags;
use crate::machine::{Image, Shape};
use crate::platform::ice40;
use crate::rtl::{Contents, CoreKind, System, UartTiming};

/// The largest memory that is generated: far more than any FPGA holds.
const MOST_WORDS: usize = Image::MAX_WORDS;

#[derive(clap::Args)]
pub struct Hardware {
    /// The CPU
    #[arg(long, default_value = "fast")]
    pub core: CoreKind,
    /// The clock [default: 12000000, or the board's]
    #[arg(long, value_name = "N")]
    pub clock_hz: Option<u64>,
    /// The UART's rate
    #[arg(long, value_name = "N", default_value_t = UartTiming::DEFAULT_BAUD)]
    pub baud: u64,
}

impl Hardware {
    /// The memory of a design that is not for a board.
    pub fn shape(&self, flags: &Flags, image: &Image, spram: bool) -> Result<Shape> {
        let bits = if spram { ice40::SPRAM_BITS } else { crate::design::DEFAULT_BITS };
        let shape = flags.shape(image, crate::design::default_words(image, bits))?;
        let most = MOST_WORDS >> self.core.word_shift(shape);
        ensure!(
            shape.words() <= most,
            "this hardware has at most {most} words of memory, not {}",
            shape.words()
        );
        Ok(shape)
    }

    /// A system that is not for a board, with `image` in its memory or in its flash.
    pub fn system(&self, flags: &Flags, image: &Image, spram: bool) -> Result<System> {
        let uart =
            UartTiming::new(self.clock_hz.unwrap_or(UartTiming::DEFAULT_CLOCK_HZ), self.baud)?;
        let contents = if spram { Contents::Flash } else { Contents::Image(image.clone()) };
        Ok(System {
            pins: image.pins,
            ..System::new(self.shape(flags, image, spram)?, self.core, uart, contents)
        })
    }
}
