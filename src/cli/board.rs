//! The flags that name or describe a board.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValuesParser;

use super::program::{self, Flags};
use crate::board::{Board, Constraints};
use crate::host::text;
use crate::platform::{self, Chip, Feed};
use crate::program::Room;

#[derive(clap::Args)]
#[command(next_help_heading = "Board")]
#[command(group(clap::ArgGroup::new("any_board").args(["board", "device"])))]
pub struct BoardFlags {
    /// A board that bchdl knows
    #[arg(long, value_name = "NAME", value_parser = names())]
    board: Option<String>,
    /// Any other board's FPGA
    #[arg(long, requires_all = ["package", "oscillator_hz", "constraints"], value_parser = devices())]
    device: Option<String>,
    /// Its package, as nextpnr names it: tq144 or CABGA381. For a Gowin chip, its part number
    #[arg(long, requires = "device", value_parser = package)]
    package: Option<String>,
    /// Its oscillator
    #[arg(long, value_name = "N", requires = "device")]
    oscillator_hz: Option<u64>,
    /// Its pins: clk, uart_rx, uart_tx, and any of those in the board guide
    #[arg(long, visible_aliases = ["pcf", "cst", "lpf"], value_name = "FILE", requires = "any_board")]
    constraints: Option<PathBuf>,
    /// How its oscillator reaches the PLL [default: what the package and the pin need]
    #[arg(long, value_name = "FEED", requires = "any_board")]
    pll: Option<Feed>,
}

pub fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(Board::names())
}

fn devices() -> PossibleValuesParser {
    PossibleValuesParser::new(platform::devices().map(|(_, device)| device.name))
}

fn package(text: &str) -> Result<String, &'static str> {
    let plain = text.starts_with(char::is_alphanumeric)
        && text.chars().all(|c| c.is_ascii_alphanumeric() || ":-/".contains(c));
    plain.then(|| text.to_lowercase()).ok_or("a package's name is letters and digits")
}

/// The memories from which a program may choose.
pub fn room(board: Option<&Board>, flags: &Flags, spram: bool) -> Room {
    match board {
        Some(board) if spram => Room::Sizes(vec![board.most_words(flags.width)]),
        Some(board) => Room::Sizes(board.sizes(flags.width)),
        None => Room::Hardware,
    }
}

impl BoardFlags {
    /// `None` if the flags name no board.
    pub fn board(&self, flags: &Flags) -> Result<Option<Board>> {
        let known = self.board.as_deref().and_then(Board::named);
        let described = || Chip::new(self.device.as_ref()?, self.package.as_ref()?);
        let Some(chip) = known.as_ref().map(|board| board.chip.clone()).or_else(described) else {
            return Ok(None);
        };
        let mut board = known;
        if let Some(path) = &self.constraints {
            let name = text::printable(&path.to_string_lossy());
            let constraints = Constraints::parse(chip.family, &name, &text::read(path)?.content)?;
            flags.warn(constraints.warnings.iter().map(|text| format!("warning: {text}")))?;
            let name = format!("{}-{}", chip.device.name, chip.package);
            board = Some(match board {
                Some(known) => known.with_constraints(constraints),
                None => Board::new(name, chip, self.oscillator_hz.unwrap_or(0), constraints),
            });
        }
        let idle = |board: &&Board| {
            let can_restart = board.reload().is_some() || board.spram(flags.width).is_some();
            board.constraints.polarised("button").is_some() && !can_restart
        };
        flags.warn(board.iter().filter(idle).map(|_| {
            "warning: `button` is not used, for this board cannot load a fresh image; the board guide says what it would need".into()
        }))?;
        Ok(board.map(|board| Board { pll: self.pll.unwrap_or(board.pll), ..board }))
    }

    /// The arguments that say the same again from any folder, and a command that prints the constraints.
    pub fn repeat(&self, bchdl: &str) -> Result<(Vec<String>, String)> {
        let file = self.constraints.as_deref().map(program::absolute_word).transpose()?;
        let options = [
            ("board", self.board.clone()),
            ("device", self.device.clone()),
            ("package", self.package.clone()),
            ("oscillator-hz", self.oscillator_hz.map(|hz| hz.to_string())),
            ("constraints", file.clone()),
            ("pll", self.pll.map(|feed| format!("{feed:?}").to_lowercase())),
        ];
        let words =
            options.into_iter().filter_map(|(name, value)| Some(format!("--{name} {}", value?)));
        let own = || {
            format!("{bchdl} boards --constraints {}", self.board.as_deref().unwrap_or_default())
        };
        Ok((words.collect(), file.map_or_else(own, |file| format!("cat {file}"))))
    }
}
