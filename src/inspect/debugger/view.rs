//! Shows cells, instructions, calls and source.

use std::fmt::Write;

use crate::host::text;
use crate::inspect::describe;
use crate::inspect::location::{DebugInfo, Location};
use crate::inspect::object::Object;
use crate::inspect::scope::{Cell, Scope, Spot};
use crate::machine::{Address, End, Machine};
use crate::program::place::{self, excerpt};
use crate::riscv::{self, Ending};

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub info: &'a DebugInfo<'a>,
    pub machine: &'a Machine,
    pub location: &'a Location,
}

impl<'a> View<'a> {
    pub fn scope(self) -> Scope<'a> {
        Scope {
            info: self.info,
            shape: self.machine.shape(),
            word: self.machine.width().word_of(self.machine.pc()),
        }
    }

    /// What `expression` names in a C program, if it starts with a variable whose type is known.
    pub fn object(self, expression: &str) -> Option<Result<Object<'a>, String>> {
        Object::find(
            self.info.guest?,
            expression,
            self.location.guest_pc,
            Some((self.machine, self.location)),
        )
    }

    /// A line for that object, which says so if it has no value now.
    pub fn show(self, expression: &str, form: &str) -> String {
        let object = self.object(expression).unwrap_or(Err("it is not in scope".into()));
        let value = object
            .map_or_else(|cause| format!("<{cause}>"), |object| object.show(self.machine, form));
        format!("{expression} = {value}\n")
    }

    pub fn locals(self) -> Result<String, String> {
        let guest = self.info.guest.ok_or("only a C program has locals")?;
        let pc = u64::from(self.location.guest_pc);
        let seen = guest
            .typed()
            .all
            .iter()
            .filter(|variable| variable.scope.iter().any(|code| code.contains(&pc)));
        let lines: String = seen.map(|variable| self.show(&variable.name, "")).collect();
        Ok(if lines.is_empty() { "no locals".into() } else { lines })
    }

    pub fn spot(self) -> Spot {
        if self.info.guest.is_some() {
            Spot::Instruction(self.location.guest_pc)
        } else {
            Spot::Step(self.machine.pc())
        }
    }

    pub fn value(self, word: u64) -> String {
        let (map, width, address) = (self.info.map, self.machine.width(), Address(word));
        let mut text = format!("{} ({word:#x}", width.signed(word));
        let labelled = || {
            width.offset_of(address) == 0 && map.labels_at(width.word_of(address)).next().is_some()
        };
        if let Some(c) =
            u8::try_from(word).ok().filter(|&byte| byte == b' ' || byte.is_ascii_graphic())
        {
            let _ = write!(text, ", '{}'", char::from(c));
        } else if word > 0xff && self.info.guest.is_none() && labelled() {
            let _ = write!(text, ", the address of {}", map.describe(address));
        }
        text + ")"
    }

    /// `form` is a letter of gdb's, or empty.
    pub fn cells(self, first: Cell, count: u64, form: &str) -> String {
        let cells = (first.address.0..)
            .step_by(first.bits as usize)
            .map(|address| Cell { address: Address(address), ..first });
        let line = |cell: Cell| {
            let word = cell.read(self.machine);
            let value = match form {
                "x" => format!("{word:#x}"),
                "d" => self.machine.width().signed(word).to_string(),
                "u" => word.to_string(),
                "t" => format!("{word:b}"),
                "c" => format!("'{}'", (word as u8).escape_ascii()),
                _ => self.value(word),
            };
            let name = self.info.guest.and_then(|guest| guest.describe(cell.address));
            format!("{} = {value}\n", name.unwrap_or_else(|| self.info.map.describe(cell.address)))
        };
        cells
            .take_while(|cell| self.scope().holds(cell.address, 0))
            .take(count as usize)
            .map(line)
            .collect()
    }

    pub fn registers(self) -> Result<String, String> {
        let guest = self.info.guest.ok_or("only a RISC-V program has registers")?;
        let first = Cell { address: guest.register_cell(1), bits: 32 };
        Ok(format!(
            "$pc = {:#x}\n{}",
            self.location.guest_pc,
            self.cells(first, riscv::REGISTERS.len() as u64 - 1, "")
        ))
    }

    /// The instruction at `address` as it is now, which must lie inside memory.
    fn instruction(self, address: Address) -> String {
        let (map, width) = (self.info.map, self.machine.width());
        let words = (0..3).map(|n| {
            let at = Address(address.0 + width.address_of(n).0);
            let labels = map.labels_at(width.word_of(at)).filter(|_| width.offset_of(at) == 0);
            let labels: String = labels.map(|label| format!("{label}:")).collect();
            match self.machine.word_at(at) {
                next if n == 2 && next == address.0 + width.address_of(3).0 => labels + "?",
                word => labels + &describe::operand(map, width, word),
            }
        });
        let marker = if address == self.machine.pc() { "=>" } else { "  " };
        format!("{marker} {:>7}  {}\n", address.0, words.collect::<Vec<_>>().join(" "))
    }

    fn guest_instruction(self, pc: u32) -> Option<String> {
        let marker = if pc == self.location.guest_pc { "=>" } else { "  " };
        Some(format!("{marker} {pc:>#7x}  {}\n", self.info.guest?.disassembly(pc)?))
    }

    pub fn disassembly(self, first: Spot, count: u64) -> String {
        match first {
            Spot::Instruction(pc) => (pc..)
                .step_by(4)
                .map_while(|pc| self.guest_instruction(pc))
                .take(count as usize)
                .collect(),
            Spot::Step(first) => {
                let addresses =
                    (first.0..).step_by(3 * self.machine.width().bits() as usize).map(Address);
                let inside = addresses.take_while(|&address| self.scope().holds(address, 2));
                inside.take(count as usize).map(|address| self.instruction(address)).collect()
            }
        }
    }

    pub fn position(self) -> String {
        let (steps, instruction) = (self.machine.steps(), self.instruction(self.machine.pc()));
        match (self.machine.end(), self.info.guest) {
            (Some(End::Halt), _) => format!("halted at step {steps}\n"),
            (Some(End::Fault(fault)), None) => {
                let cause = place::library_fault(self.info.map, self.machine.pc())
                    .map_or(fault.to_string(), str::to_owned);
                format!("fault at step {steps}: {cause}\n{instruction}")
            }
            (Some(_), Some(guest)) => match guest.ending(self.machine) {
                Ending::Status(code) => format!("ended with status {code} at step {steps}\n"),
                Ending::Fault(cause) => format!("fault at step {steps}: {cause}\n"),
            },
            (None, None) => {
                let line = self
                    .info
                    .map
                    .outer_line(self.location.own_word)
                    .map(|line| format!(", {}", excerpt(line)));
                format!("step {steps}{}\n{instruction}", line.unwrap_or_default())
            }
            (None, Some(guest)) => {
                let (pc, inner) = (
                    self.location.guest_pc,
                    if self.location.starts_instruction { "" } else { &instruction },
                );
                format!(
                    "step {steps}, {}\n{}{inner}",
                    describe::guest_line(self.info.map, guest, pc),
                    self.disassembly(Spot::Instruction(pc), 1)
                )
            }
        }
    }

    pub fn backtrace(self) -> String {
        let frames = describe::calls(self.info, self.scope().word, self.location);
        if frames.is_empty() {
            return "this instruction has no source".into();
        }
        frames.iter().enumerate().map(|(depth, frame)| format!("#{depth:<2} {frame}\n")).collect()
    }

    /// The file and the number of the line at `spot`, or of the one that is running.
    pub fn line(self, spot: Option<Spot>) -> Option<(&'a str, usize)> {
        match spot {
            Some(Spot::Instruction(pc)) => self.info.line_of(0, pc),
            Some(Spot::Step(address)) => {
                self.info.line_of(self.machine.width().word_of(address), 0)
            }
            None => self.info.line_of(self.location.own_word, self.location.guest_pc),
        }
    }

    pub fn listing(self, file: &str, numbers: std::ops::Range<usize>) -> Result<String, String> {
        let source = describe::source(self.info.map, file)
            .ok_or_else(|| format!("cannot read {}", text::quote(file)))?;
        let lines = (1..).zip(source.lines()).filter(|(number, _)| numbers.contains(number)).map(
            |(number, line)| {
                let marker = if self.line(None) == Some((file, number)) { "=>" } else { "  " };
                format!("{marker} {number:>4}  {}\n", text::printable(&line.replace('\t', "    ")))
            },
        );
        Some(lines.collect())
            .filter(|lines: &String| !lines.is_empty())
            .ok_or_else(|| format!("{file} has {} lines", source.lines().count()))
    }
}
