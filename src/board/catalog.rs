//! The boards that bchdl knows by name. A new one is a row here and a file in `constraints`.

use super::constraints::{self, Constraints};
use super::programmer::Programmer::{self, Iceprog, Icesprog, OpenFpgaLoader};
use crate::machine::Width;
use crate::platform::{Chip, Feed, Reload};

/// A vendor's and a product's number.
pub type UsbId = (u16, u16);
pub const FT2232: UsbId = (0x0403, 0x6010);
const FT231X: UsbId = (0x0403, 0x6015);
const ICELINK: UsbId = (0x1d50, 0x602b);

macro_rules! table {
    ($($name:literal $file:literal $device:literal $package:literal $mhz:literal $usb:ident $programmer:ident $($loader:literal)?;)*) => {
        [$(Row {
            name: $name,
            constraints: include_str!(concat!("../../constraints/", $file)),
            device: $device,
            package: $package,
            oscillator_mhz: $mhz,
            usb: $usb,
            programmer: $programmer,
            loader_arguments: &[$($loader)?],
        }),*]
    };
}

struct Row {
    name: &'static str,
    constraints: &'static str,
    device: &'static str,
    package: &'static str,
    oscillator_mhz: u64,
    usb: UsbId,
    programmer: Programmer,
    loader_arguments: &'static [&'static str],
}

const TABLE: &[Row] = &table! {
    "icebreaker"    "icebreaker.pcf"    "up5k" "sg48"  12 FT2232  Iceprog;
    "icesugar"      "icesugar.pcf"      "up5k" "sg48"  12 ICELINK Icesprog;
    "icestick"      "icestick.pcf"      "hx1k" "tq144" 12 FT2232  Iceprog;
    "hx8k-breakout" "hx8k-breakout.pcf" "hx8k" "ct256" 12 FT2232  Iceprog;
    "go-board"      "go-board.pcf"      "hx1k" "vq100" 25 FT2232  Iceprog;
    "tang-nano-9k"  "tang-nano-9k.cst"  "gw1n-9c"   "GW1NR-LV9QN88PC6/I5" 27 FT2232 OpenFpgaLoader "-b tangnano9k -f";
    "tang-nano-20k" "tang-nano-20k.cst" "gw2a-18c"  "GW2AR-LV18QN88C8/I7" 27 FT2232 OpenFpgaLoader;
    "ulx3s-12f"     "ulx3s.lpf"         "lfe5u-12f" "CABGA381"            25 FT231X OpenFpgaLoader "-b ulx3s -f --verify";
    "ulx3s-85f"     "ulx3s.lpf"         "lfe5u-85f" "CABGA381"            25 FT231X OpenFpgaLoader "-b ulx3s -f --verify";
};

#[derive(Clone)]
pub struct Board {
    pub name: String,
    pub chip: Chip,
    pub oscillator_hz: u64,
    pub constraints: Constraints,
    pub pll: Feed,
    /// Its USB adapter, if that is known.
    pub usb: Option<UsbId>,
    pub programmer: Programmer,
    /// How openFPGALoader writes its flash.
    pub loader_arguments: &'static str,
}

impl Board {
    /// A board that is not in the table. It is programmed as the first one of its family is.
    pub fn new(name: String, chip: Chip, oscillator_hz: u64, constraints: Constraints) -> Self {
        let file = chip.family.constraints_file();
        let is_kin = |row: &&Row| {
            Chip::new(row.device, row.package)
                .is_some_and(|chip| chip.family.constraints_file() == file)
        };
        Self {
            pll: chip.family.pll_feed(&chip, constraints.pin("clk").unwrap_or_default()),
            programmer: TABLE.iter().find(is_kin).map_or(OpenFpgaLoader, |row| row.programmer),
            loader_arguments: chip.family.loader_arguments(),
            usb: None,
            name,
            chip,
            oscillator_hz,
            constraints,
        }
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|row| row.name)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| {
            let chip = Chip::new(row.device, row.package).expect("the table names known devices");
            let constraints = Constraints::parse(chip.family, row.name, row.constraints)
                .expect("the built-in constraints are well formed");
            let board =
                Self::new(row.name.into(), chip, row.oscillator_mhz * 1_000_000, constraints);
            let loader_arguments = row.loader_arguments.first().unwrap_or(&board.loader_arguments);
            Self { usb: Some(row.usb), programmer: row.programmer, loader_arguments, ..board }
        })
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|board| board.name == name)
    }

    /// The same board with other pins.
    pub fn with_constraints(self, constraints: Constraints) -> Self {
        let pll = self.chip.family.pll_feed(&self.chip, constraints.pin("clk").unwrap_or_default());
        Self { constraints, pll, ..self }
    }

    /// Which boards hold `words` words.
    pub fn advice(width: Width, words: u64) -> String {
        let larger = Self::all().filter(|board| board.most_words(width) >= words);
        match &larger.map(|board| board.name).collect::<Vec<_>>()[..] {
            [] => "No board that bchdl knows holds so many; `bchdl run --profile` shows where the words go.".into(),
            names => format!("These boards would hold it: {}.", names.join(", ")),
        }
    }

    /// The sizes of block RAM from which a program gets the first that holds it.
    pub fn block_ram_sizes(&self, width: Width) -> Vec<u64> {
        let [usual, most] = self.chip.device.ram_bits.map(|bits| width.words_in(bits));
        let doubled = |&words: &u64| (words < most).then_some(most.min(2 * words));
        std::iter::successors(Some(usual), doubled).collect()
    }

    /// Its words and its `ram_style`. `None` without SPRAM, or without a flash to fill it from.
    pub fn spram(&self, width: Width) -> Option<(u64, &'static str)> {
        let spram = self.chip.device.spram?;
        let has_flash = constraints::FLASH.iter().all(|port| self.has(port));
        has_flash.then(|| (width.words_in(spram.bits), spram.ram_style))
    }

    /// Every size, smallest first.
    pub fn sizes(&self, width: Width) -> Vec<u64> {
        self.block_ram_sizes(width)
            .into_iter()
            .chain(self.spram(width).map(|spram| spram.0))
            .collect()
    }

    pub fn most_words(&self, width: Width) -> u64 {
        self.sizes(width).into_iter().max().unwrap_or(0)
    }

    pub fn has(&self, port: &str) -> bool {
        self.constraints.pin(port).is_some()
    }

    pub fn has_cts(&self) -> bool {
        self.has("uart_cts_n")
    }

    /// How the button gives a fresh image in block RAM, if there is one and it can.
    pub fn reload(&self) -> Option<Reload> {
        self.constraints.polarised("button")?;
        self.chip.family.reload().filter(|reload| reload.pin.is_none_or(|pin| self.has(pin)))
    }
}
