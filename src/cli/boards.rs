use anyhow::Result;

use super::{Exit, board, streams};
use crate::board::Board;
use crate::machine::Width;
use crate::platform::Feed;

/// List the boards, with the words of memory that each offers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl boards --constraints icestick > icestick.pcf")]
pub struct Args {
    /// Bits in a word: 8, 16, 32 or 64
    #[arg(long, value_name = "W", default_value = "32")]
    width: Width,
    /// Print this board's pin constraints instead
    #[arg(long, visible_aliases = ["pcf", "cst", "lpf"], value_name = "NAME", value_parser = board::names())]
    constraints: Option<String>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let heading = ["board", "device", "oscillator", "block RAM", "SPRAM", "programmer", "has"];
        let rows = [heading.map(String::from)]
            .into_iter()
            .chain(Board::all().map(|board| self.row(&board)));
        let rows: Vec<[String; 7]> = rows.collect();
        let width = |column: usize| rows.iter().map(|row| row[column].len() + 2).max().unwrap_or(0);
        let line = |row: &[String; 7]| {
            let cells = (0..).zip(row).map(|(column, cell)| format!("{cell:<0$}", width(column)));
            cells.collect::<String>().trim_end().to_owned() + "\n"
        };
        match self.constraints.as_deref().and_then(Board::named) {
            Some(board) => streams::print(&board.constraints.text)?,
            None => streams::print(&rows.iter().map(line).collect::<String>())?,
        }
        Ok(Exit::Done)
    }

    fn row(&self, board: &Board) -> [String; 7] {
        let features = [
            ("PLL", board.pll != Feed::None),
            ("button", board.reload().is_some()),
            ("CTS", board.has_cts()),
        ];
        let features: Vec<&str> =
            features.into_iter().filter(|&(_, has)| has).map(|(name, _)| name).collect();
        [
            board.name.clone(),
            format!("{} {}", board.chip.device.name, board.chip.package),
            format!("{} MHz", board.oscillator_hz as f64 / 1e6),
            match board.block_ram_sizes(self.width)[..] {
                [usual, .., most] => format!("{usual} to {most} words"),
                ref only => format!("{} words", only[0]),
            },
            board.spram(self.width).map_or("-".into(), |(words, _)| format!("{words} words")),
            board.programmer.tool().name.into(),
            features.join(", "),
        ]
    }
}
