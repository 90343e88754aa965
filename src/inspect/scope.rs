//! Finds cells and places by name.

use std::path::Path;

use super::location::DebugInfo;
use crate::host::text;
use crate::machine::{Address, Machine, Shape};
use crate::riscv::{self, Guest};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spot {
    Step(Address),
    /// Of a RISC-V program.
    Instruction(u32),
}

/// The bits of a value: a word, or fewer for a small C variable or a single bit.
#[derive(Clone, Copy)]
pub struct Cell {
    pub address: Address,
    pub bits: u32,
}

impl Cell {
    pub fn read(self, machine: &Machine) -> u64 {
        machine.word_at(self.address) & self.ones()
    }

    pub fn ones(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }
}

/// Names as they are seen from one word, which may lie in macros with labels of their own.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub info: &'a DebugInfo<'a>,
    pub shape: Shape,
    pub word: usize,
}

impl<'a> Scope<'a> {
    /// A whole word starts at `address`, and so many more follow.
    pub fn holds(self, address: Address, more: usize) -> bool {
        address.0.saturating_add(self.shape.width().address_of(more + 1).0) <= self.shape.bits()
    }

    /// A name or an address, with any offsets.
    pub fn cell(self, text: &str) -> Result<Cell, String> {
        let mut parts = text.split('\'');
        let base = parts.next().unwrap_or_default().trim_start_matches('*');
        let (base, bits) = self.base(base)?;
        let address = Address(parts.try_fold(base.0, |sum, offset| {
            number(offset).map(|offset| sum.saturating_add(offset))
        })?);
        self.holds(address, 0)
            .then_some(Cell { address, bits })
            .ok_or_else(|| format!("no whole word of memory starts at {address}"))
    }

    fn base(self, name: &str) -> Result<(Address, u32), String> {
        let width = self.shape.width().bits();
        if name.starts_with(|c: char| c.is_ascii_digit()) {
            return Ok((Address(number(name)?), width));
        }
        let of_guest = |guest: &Guest| match name.strip_prefix('$') {
            Some(register) => Some((guest.register_cell(riscv::register_number(register)?), width)),
            None => guest
                .variables()
                .find(|variable| variable.0 == name)
                .map(|(_, address, bits)| (address, bits)),
        };
        let found = self
            .info
            .guest
            .and_then(of_guest)
            .or_else(|| Some((self.info.map.find(name, self.word)?, width)));
        found.ok_or_else(|| {
            let kind =
                if self.info.guest.is_some() { "function, variable or register" } else { "label" };
            let close = text::closest(name, self.names())
                .filter(|&close| close != name)
                .map(|close| format!("; did you mean `{close}`?"));
            format!("there is no {kind} {}{}", text::quote(name), close.unwrap_or_default())
        })
    }

    /// Those that the program itself has given.
    pub fn names(self) -> Vec<&'a str> {
        match self.info.guest {
            Some(guest) => guest
                .functions()
                .map(|(name, _)| name)
                .chain(guest.variables().map(|(name, ..)| name))
                .collect(),
            None => self.info.map.symbols().map(|(name, _)| name).collect(),
        }
    }

    /// Where `text` is in the program, in order. A line in a macro is wherever that was expanded.
    pub fn spots(self, text: &str) -> Result<Vec<Spot>, String> {
        let (file, digits) =
            text.rsplit_once(':').map_or((None, text), |(file, digits)| (Some(file), digits));
        let Ok(line) = digits.parse::<usize>() else { return Ok(vec![self.named_spot(text)?]) };
        let main = self.main_file().ok_or("an image has no lines; give an address, as in `*96`")?;
        let is_wanted = |name: &str, number| {
            number == line && file.map_or(name == main, |file| Path::new(name).ends_with(file))
        };
        let spots: Vec<Spot> = match self.info.guest {
            Some(guest) => guest
                .line_starts(|name, number| is_wanted(name, number as usize))
                .into_iter()
                .map(Spot::Instruction)
                .collect(),
            None => self.line_starts(is_wanted),
        };
        if spots.is_empty() {
            Err(format!("line {line} of {} makes no words", file.unwrap_or(main)))
        } else {
            Ok(spots)
        }
    }

    pub fn main_file(self) -> Option<&'a str> {
        let Some(guest) = self.info.guest else { return self.info.map.main_file() };
        Some(guest.line(guest.functions().find(|function| function.0 == "main")?.1)?.0)
    }

    fn named_spot(self, text: &str) -> Result<Spot, String> {
        if let Some(guest) = self.info.guest {
            if let Some((_, pc)) = guest.functions().find(|function| function.0 == text) {
                return Ok(Spot::Instruction(pc));
            } else if let Ok(address) = number(text.trim_start_matches('*')) {
                let pc = u32::try_from(address)
                    .ok()
                    .filter(|&pc| pc % 4 == 0 && guest.disassembly(pc).is_some());
                return pc
                    .map(Spot::Instruction)
                    .ok_or_else(|| format!("no RISC-V instruction starts at {address:#x}"));
            } else if guest.variables().any(|variable| variable.0 == text) {
                return Err(format!("{} is a variable, and no function", text::quote(text)));
            }
        }
        Ok(Spot::Step(self.cell(text)?.address))
    }

    /// A line starts afresh wherever the expansion around it changes.
    fn line_starts(self, is_wanted: impl Fn(&str, usize) -> bool) -> Vec<Spot> {
        let map = self.info.map;
        let visit = |word: usize| {
            let depth = map.lines(word).position(|line| is_wanted(line.file, line.number))?;
            Some(map.expansions(word).nth(depth).map(|around| around.id))
        };
        let mut previous = None;
        let starts = (0..map.words()).filter(|&word| {
            let current = visit(word);
            std::mem::replace(&mut previous, current) != current && current.is_some()
        });
        starts.map(|word| Spot::Step(self.shape.width().address_of(word))).collect()
    }
}

pub fn number(word: &str) -> Result<u64, String> {
    let parsed = match word.split_at_checked(2) {
        Some(("0x", digits)) => u64::from_str_radix(digits, 16),
        Some(("0b", digits)) => u64::from_str_radix(digits, 2),
        _ => word.parse(),
    };
    parsed.map_err(|_| format!("{} is not a number", text::quote(word)))
}
