//! The pins: 16 bits in each of three words, which a program may ask to have tied to the outside.

use std::ops::Range;
use std::path::Path;

use super::{Address, Width};
use crate::host::text::{self, Error};

/// The words follow the first instruction.
pub const WORDS: Range<usize> = OUTPUTS..TIME + 1;
pub const OUTPUTS: usize = 3;
pub const INPUTS: usize = 4;
/// Milliseconds since the program started.
pub const TIME: usize = 5;

/// Words of `width` can hold the pins.
pub fn fit(width: Width) -> bool {
    width.bits() >= 16
}

/// The bit is an input or part of the time, so that a write to it does nothing.
pub fn is_sensed(width: Width, bit: Address) -> bool {
    [INPUTS, TIME].contains(&width.word_of(bit)) && width.offset_of(bit) < 16
}

/// The library's name for each pin, with its address.
pub fn addresses(width: Width) -> impl Iterator<Item = (String, Address)> {
    let row = move |word, name: fn(u32) -> String| {
        (0..16).map(move |bit| {
            (name(bit).to_uppercase(), Address(width.address_of(word).0 + u64::from(bit)))
        })
    };
    row(OUTPUTS, output_name).chain(row(INPUTS, input_name))
}

pub fn output_name(bit: u32) -> String {
    format!("{}{}", if bit < 8 { "led" } else { "out" }, bit % 8)
}

pub fn input_name(bit: u32) -> String {
    format!("{}{}", if bit < 8 { "button" } else { "in" }, bit % 8)
}

/// What the inputs do.
#[derive(Default)]
pub struct Inputs {
    /// A time in milliseconds and all the inputs from then on, in order of time.
    changes: Vec<(u64, u16)>,
}

impl Inputs {
    /// Reads lines such as `250 button0=1 in3=0`.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut changes: Vec<(u64, u16)> = Vec::new();
        let content: String = text::read(path)?
            .content
            .split_inclusive('\n')
            .map(|line| {
                line.split('#')
                    .next()
                    .unwrap_or_default()
                    .trim()
                    .chars()
                    .map(text::plain)
                    .collect::<String>()
                    + "\n"
            })
            .collect();
        for (line, text) in (1..).zip(content.lines()).filter(|(_, text)| !text.is_empty()) {
            let change = parse_change(text, changes.last().copied().unwrap_or_default());
            changes.push(change.map_err(|cause| Error::Content {
                path: path.into(),
                line,
                cause,
            })?);
        }
        Ok(Self { changes })
    }

    pub fn at(&self, milliseconds: u64) -> u16 {
        let past = self.changes.partition_point(|&(time, _)| time <= milliseconds);
        self.changes[..past].last().map_or(0, |&(_, inputs)| inputs)
    }
}

fn parse_change(text: &str, (before, mut inputs): (u64, u16)) -> Result<(u64, u16), String> {
    const FORM: &str =
        "a line is a time in milliseconds and then inputs, as in `250 button0=1 in3=0`";
    let mut words = text.split_whitespace().peekable();
    let time = words
        .next()
        .and_then(|time| time.parse().ok())
        .filter(|_| words.peek().is_some())
        .ok_or(FORM)?;
    if time < before {
        return Err(format!("{time} is earlier than {before}, the time of the line before"));
    }
    for word in words {
        let (name, level @ ("0" | "1")) = word.split_once('=').ok_or(FORM)? else {
            return Err(format!("{} is not 0 or 1", text::quote(word)));
        };
        let bit = (0..16).find(|&bit| input_name(bit).eq_ignore_ascii_case(name));
        let bit = bit.ok_or_else(|| {
            format!("there is no input {}; they are button0 to 7 and in0 to 7", text::quote(name))
        })?;
        inputs = inputs & !(1 << bit) | u16::from(level == "1") << bit;
    }
    Ok((time, inputs))
}

/// What the emulator's pins are tied to. Time is a count of steps.
pub struct World {
    pub inputs: Inputs,
    pub steps_per_millisecond: u64,
}

/// The fast core at the default clock of 12 MHz.
pub const STEPS_PER_MILLISECOND: u64 = 2400;

impl Default for World {
    fn default() -> Self {
        Self { inputs: Inputs::default(), steps_per_millisecond: STEPS_PER_MILLISECOND }
    }
}

/// The time and the outputs that differ, as in `250 ms: led0=1 out3=0`.
pub fn describe_change(milliseconds: u64, before: u16, after: u16) -> String {
    let changed = (0..16).filter(|bit| (before ^ after) >> bit & 1 == 1);
    changed.fold(format!("{milliseconds} ms:"), |text, bit| {
        format!("{text} {}={}", output_name(bit), after >> bit & 1)
    })
}
