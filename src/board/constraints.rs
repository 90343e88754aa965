//! Reads a board's constraints file. The names in it say what the board has.

use std::collections::BTreeMap;

use crate::host::text;
use crate::machine::pins::{input_name, output_name};
use crate::platform::Family;

const REQUIRED: [&str; 3] = ["clk", "uart_rx", "uart_tx"];
pub const FLASH: [&str; 4] = ["flash_cs_n", "flash_clk", "flash_mosi", "flash_miso"];
const OPTIONAL: [&str; 11] = [
    "reload_n",
    "stay_high",
    "uart_cts_n",
    "button",
    "button_n",
    "led_halted",
    "led_halted_n",
    "led_fault",
    "led_fault_n",
    "led_overrun",
    "led_overrun_n",
];

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{file}:{line}: {cause}")]
    Line { file: String, line: usize, cause: String },
    #[error("{file} gives no pin for `{port}`; it must place clk, uart_rx and uart_tx")]
    Missing { file: String, port: &'static str },
}

#[derive(Clone)]
pub struct Constraints {
    /// The file, for nextpnr.
    pub text: String,
    pins: BTreeMap<String, String>,
    /// Names that are close to one that bchdl knows, but not it.
    pub warnings: Vec<String>,
}

impl Constraints {
    pub fn parse(family: &dyn Family, file: &str, text: &str) -> Result<Self, Error> {
        let text: String = text.chars().map(text::plain).collect();
        let (mut pins, mut warnings) = (BTreeMap::new(), Vec::new());
        let named = (0..16).flat_map(|bit| [input_name(bit), output_name(bit)]);
        let named: Vec<String> = named.flat_map(|name| [format!("{name}_n"), name]).collect();
        let known = || {
            REQUIRED
                .into_iter()
                .chain(FLASH)
                .chain(OPTIONAL)
                .chain(named.iter().map(String::as_str))
        };
        let fail = |line, cause| Error::Line { file: file.into(), line, cause };
        let places =
            family.read_constraints(&text).map_err(|(line, cause)| fail(line, cause.into()))?;
        for (line, port, pin) in places {
            let quoted = text::quote(&port);
            if let Some(close) =
                text::closest(&port, known()).filter(|_| known().all(|name| name != port))
            {
                warnings
                    .push(format!("{file}:{line}: {quoted} is not used; did you mean `{close}`?"));
            }
            if pins.insert(port, pin).is_some() {
                return Err(fail(line, format!("{quoted} already has a pin")));
            }
        }
        match REQUIRED.into_iter().find(|&port| !pins.contains_key(port)) {
            Some(port) => Err(Error::Missing { file: file.into(), port }),
            None => Ok(Self { text, pins, warnings }),
        }
    }

    pub fn pin(&self, port: &str) -> Option<&str> {
        self.pins.get(port).map(String::as_str)
    }

    /// The port for the signal `name`, and `!` if it is active low.
    pub fn polarised(&self, name: &str) -> Option<(String, &'static str)> {
        [(name.to_owned(), ""), (format!("{name}_n"), "!")]
            .into_iter()
            .find(|(port, _)| self.pin(port).is_some())
    }
}
