use anyhow::Result;

use super::{Exit, board, streams};
use crate::board::Board;
use crate::machine::Width;
use crate::platform::ice40::Feed;

/// List the boards, with the words of memory that each offers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl boards --pcf icestick > icestick.pcf")]
pub struct Args {
    /// Bits in a word: 8, 16, 32 or 64
    #[arg(long, value_name = "W", default_value = "32")]
    width: Width,
    /// Print this board's pin constraints instead
    #[arg(long, value_name = "NAME", value_parser = board::names())]
    pcf: Option<String>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let text = match board::named(self.pcf.as_deref()) {
            Some(board) => board.pins.text,
            None => {
                let heading =
                    ["board", "device", "oscillator", "block RAM", "SPRAM", "programmer", "has"]
                        .map(String::from);
                [heading]
                    .into_iter()
                    .chain(Board::all().map(|board| self.row(&board)))
                    .map(line)
                    .collect()
            }
        };
        streams::deliver(None, |out| out.write_all(text.as_bytes()))?;
        Ok(Exit::Done)
    }

    fn row(&self, board: &Board) -> [String; 7] {
        let features = [
            ("PLL", board.pll != Feed::None),
            ("button", board.has_button()),
            ("CTS", board.has_cts()),
        ];
        let features: Vec<&str> =
            features.into_iter().filter(|&(_, has)| has).map(|(name, _)| name).collect();
        [
            board.name.clone(),
            format!("{} {}", board.device.name(), board.package),
            format!("{} MHz", board.oscillator_hz as f64 / 1e6),
            format!("{} words", board.block_ram_words(self.width)),
            board.spram_words(self.width).map_or("-".into(), |words| format!("{words} words")),
            board.programmer.tool().name.into(),
            features.join(", "),
        ]
    }
}

fn line([name, device, oscillator, block_ram, spram, programmer, features]: [String; 7]) -> String {
    format!(
        "{name:<15}{device:<12}{oscillator:<12}{block_ram:<12}{spram:<13}{programmer:<12}{features}\n"
    )
}
