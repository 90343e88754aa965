//! The iCE40 chips that have block RAM.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Device {
    Hx1k,
    Hx4k,
    Hx8k,
    Lp1k,
    Lp4k,
    Lp8k,
    U4k,
    Up3k,
    Up5k,
}

impl Device {
    /// What nextpnr calls it.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// How much block RAM one memory can have. yosys cannot tile the last 2 of the UP5K's 30 blocks.
    pub fn block_ram_bits(self) -> u64 {
        let blocks = match self {
            Self::Hx1k | Self::Lp1k => 16,
            Self::Hx4k | Self::Lp4k | Self::U4k | Self::Up3k => 20,
            Self::Up5k => 28,
            Self::Hx8k | Self::Lp8k => 32,
        };
        blocks * 4096
    }

    pub fn has_spram(self) -> bool {
        matches!(self, Self::Up3k | Self::Up5k)
    }

    /// The clocks to try by default, in kHz, fastest first.
    pub fn clocks_khz(self) -> &'static [u64] {
        match self {
            Self::Hx1k => &[120_000, 108_000, 96_000, 84_000, 48_000],
            Self::Hx4k | Self::Hx8k => &[100_500, 96_000, 84_000, 72_000, 48_000],
            Self::Lp1k | Self::Lp4k | Self::Lp8k => &[54_000, 48_000, 36_000],
            Self::U4k | Self::Up3k | Self::Up5k => &[37_500, 33_000, 30_000, 24_000, 18_000],
        }
    }
}
