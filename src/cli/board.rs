//! The flags that name or describe a board.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValuesParser;

use super::program::{self, Flags};
use crate::board::{Board, Pins};
use crate::host::text;
use crate::platform::ice40::{Device, Feed};
use crate::program::Room;

#[derive(clap::Args)]
#[command(next_help_heading = "Board")]
#[command(group(clap::ArgGroup::new("any_board").args(["board", "device"])))]
pub struct BoardFlags {
    /// A board that bchdl knows
    #[arg(long, value_name = "NAME", value_parser = names())]
    board: Option<String>,
    /// Any other board's iCE40
    #[arg(long, requires_all = ["package", "oscillator_hz", "pcf"])]
    device: Option<Device>,
    /// Its package, as nextpnr names it: tq144, for one
    #[arg(long, requires = "device", value_parser = package)]
    package: Option<String>,
    /// Its oscillator
    #[arg(long, value_name = "N", requires = "device")]
    oscillator_hz: Option<u64>,
    /// Its pins: clk, uart_rx, uart_tx, and any of those in the board guide
    #[arg(long, value_name = "FILE", requires = "any_board")]
    pcf: Option<PathBuf>,
    /// How its oscillator reaches the PLL [default: what the package and the pin need]
    #[arg(long, value_name = "FEED", requires = "any_board")]
    pll: Option<Feed>,
}

pub fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(Board::names())
}

fn package(text: &str) -> Result<String, &'static str> {
    let plain = !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == ':');
    plain.then(|| text.to_lowercase()).ok_or("a package's name is letters and digits")
}

pub fn named(name: Option<&str>) -> Option<Board> {
    Board::all().find(|board| Some(board.name.as_str()) == name)
}

impl BoardFlags {
    /// `None` if the flags name no board.
    pub fn board(&self, flags: &Flags) -> Result<Option<Board>> {
        let pins = match &self.pcf {
            Some(path) => Some(Pins::parse(
                &text::printable(&path.to_string_lossy()),
                &text::read(path)?.content,
            )?),
            None => None,
        };
        flags.warn(
            pins.iter().flat_map(|pins| &pins.warnings).map(|text| format!("warning: {text}")),
        )?;
        let board = match (named(self.board.as_deref()), pins) {
            (Some(known), None) => Some(known),
            (Some(Board { name, device, package, oscillator_hz, programmer, .. }), Some(pins)) => {
                Some(Board { programmer, ..Board::new(name, device, package, oscillator_hz, pins) })
            }
            (None, pins) => self.described(pins),
        };
        Ok(board.map(|board| Board { pll: self.pll.unwrap_or(board.pll), ..board }))
    }

    /// The arguments that say the same again from any folder, and a command that prints the `.pcf`.
    pub fn repeat(&self, bchdl: &str) -> Result<(Vec<String>, String)> {
        let pcf = self.pcf.as_deref().map(program::absolute_word).transpose()?;
        let options = [
            ("board", self.board.clone()),
            ("device", self.device.map(Device::name)),
            ("package", self.package.clone()),
            ("oscillator-hz", self.oscillator_hz.map(|hz| hz.to_string())),
            ("pcf", pcf.clone()),
            ("pll", self.pll.map(|feed| format!("{feed:?}").to_lowercase())),
        ];
        let words =
            options.into_iter().filter_map(|(name, value)| Some(format!("--{name} {}", value?)));
        let own = || format!("{bchdl} boards --pcf {}", self.board.as_deref().unwrap_or_default());
        Ok((words.collect(), pcf.map_or_else(own, |pcf| format!("cat {pcf}"))))
    }

    fn described(&self, pins: Option<Pins>) -> Option<Board> {
        let (device, package) = (self.device?, self.package.clone()?);
        Some(Board::new(
            format!("{}-{package}", device.name()),
            device,
            package,
            self.oscillator_hz?,
            pins?,
        ))
    }
}

/// The memories from which a program may choose.
pub fn room(board: Option<&Board>, flags: &Flags) -> Room {
    board.map_or(Room::Hardware, |board| Room::Sizes(vec![board.most_words(flags.width)]))
}
