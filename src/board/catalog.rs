//! The boards that bchdl knows by name.

use super::constraints::{self, Pins};
use super::programmer::Programmer::{self, Iceprog, Icesprog};
use crate::machine::Width;
use crate::platform::ice40::Device::{self, Hx1k, Hx8k, Up5k};
use crate::platform::ice40::{self, Feed};

#[derive(Clone)]
pub struct Board {
    pub name: String,
    pub device: Device,
    pub package: String,
    pub oscillator_hz: u64,
    pub pins: Pins,
    pub pll: Feed,
    pub programmer: Programmer,
    /// nextpnr's `heap`, or `sa`. Annealing gives a fifth more clock on a design that spans the
    /// HX8K, but in nextpnr 0.4 it does not finish on every board.
    pub placer: &'static str,
}

/// Name, device, package, oscillator in MHz, programmer, placer, and the `.pcf`.
type Entry = (&'static str, Device, &'static str, u64, Programmer, &'static str, &'static str);

macro_rules! table {
    ($($name:literal $device:ident $package:literal $mhz:literal $programmer:ident $placer:literal)*) => {
        &[$(($name, $device, $package, $mhz, $programmer, $placer, include_str!(concat!("../../constraints/", $name, ".pcf")))),*]
    };
}

const TABLE: &[Entry] = table! {
    "icebreaker"    Up5k "sg48"  12 Iceprog  "heap"
    "icesugar"      Up5k "sg48"  12 Icesprog "heap"
    "icestick"      Hx1k "tq144" 12 Iceprog  "heap"
    "hx8k-breakout" Hx8k "ct256" 12 Iceprog  "sa"
    "go-board"      Hx1k "vq100" 25 Iceprog  "heap"
};

impl Board {
    pub fn new(
        name: String,
        device: Device,
        package: String,
        oscillator_hz: u64,
        pins: Pins,
    ) -> Self {
        let pll = Feed::usual(device, &package, pins.pin("clk").unwrap_or_default());
        Self {
            name,
            device,
            package,
            oscillator_hz,
            pins,
            pll,
            programmer: Iceprog,
            placer: "heap",
        }
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|entry| entry.0)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|&(name, device, package, mhz, programmer, placer, pcf)| {
            let pins = Pins::parse(name, pcf).expect("the built-in constraints are well formed");
            Self {
                programmer,
                placer,
                ..Self::new(name.into(), device, package.into(), mhz * 1_000_000, pins)
            }
        })
    }

    /// Which boards hold `words` words.
    pub fn advice(width: Width, words: u64) -> String {
        let larger = Self::all().filter(|board| board.most_words(width) >= words);
        match &larger.map(|board| board.name).collect::<Vec<_>>()[..] {
            [] => "No board that bchdl knows holds so many; `bchdl run --profile` shows where the words go.".into(),
            names => format!("These boards would hold it: {}.", names.join(", ")),
        }
    }

    pub fn block_ram_words(&self, width: Width) -> u64 {
        width.words_in(self.device.block_ram_bits())
    }

    /// `None` without SPRAM, or without a flash to fill it from.
    pub fn spram_words(&self, width: Width) -> Option<u64> {
        let usable = self.device.has_spram()
            && constraints::FLASH.iter().all(|port| self.pins.pin(port).is_some());
        usable.then(|| width.words_in(ice40::SPRAM_BITS))
    }

    pub fn most_words(&self, width: Width) -> u64 {
        self.spram_words(width).unwrap_or_else(|| self.block_ram_words(width))
    }

    pub fn has_cts(&self) -> bool {
        self.pins.pin("uart_cts_n").is_some()
    }

    pub fn has_button(&self) -> bool {
        self.pins.polarised("button").is_some()
    }
}
