//! The flags that every command which makes hardware has.

use super::program::Flags;
use crate::design::{DesignBuilder, Memory};
use crate::program::Program;
use crate::rtl::{Core, UartTiming};

#[derive(clap::Args)]
pub struct Hardware {
    /// The CPU
    #[arg(long, default_value = "fast")]
    pub core: Core,
    /// The clock [default: 12000000, or the board's]
    #[arg(long, value_name = "N")]
    pub clock_hz: Option<u64>,
    /// The UART's rate
    #[arg(long, value_name = "N", default_value_t = UartTiming::DEFAULT_BAUD)]
    pub baud: u64,
}

impl Hardware {
    pub fn builder(&self, flags: &Flags, program: &Program, spram: bool) -> DesignBuilder {
        let memory = if spram { Memory::Flash(None) } else { Memory::Inline };
        let (words, clock_hz) = (flags.words, self.clock_hz);
        let builder = DesignBuilder { words, clock_hz, memory, ..DesignBuilder::default() };
        builder.program(program).core(self.core).baud(self.baud)
    }
}
