//! Puts addresses and steps into words.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

use super::location::{DebugInfo, Location};
use crate::asm::{Line, SourceMap};
use crate::host::text;
use crate::machine::{Address, Machine, Step, Width};
use crate::riscv::Guest;

pub const REACHED_FROM: &str = ", which was reached from";

/// A line's place and its text.
pub fn excerpt(line: Line) -> String {
    format!("{line}: {}", one_line(line.text))
}

fn one_line(code: &str) -> String {
    const LONGEST: usize = 100;
    let words: Vec<&str> = code.split_whitespace().take(LONGEST).collect();
    text::printable(&words.join(" ").chars().take(LONGEST).collect::<String>())
}

/// The text of a file of the program. A C file is read now, as gdb would.
pub fn source<'a>(map: &'a SourceMap, file: &str) -> Option<Cow<'a, str>> {
    let on_disk = || {
        Some(Path::new(file)).filter(|path| path.is_file()).and_then(|path| text::read(path).ok())
    };
    map.text_of(file).map(Cow::from).or_else(|| Some(on_disk()?.content.into()))
}

/// The function and the line of a RISC-V instruction, with the line's text.
pub fn guest_line(map: &SourceMap, guest: &Guest, pc: u32) -> String {
    let code = |(file, number): (&str, u32)| {
        Some(format!(
            ": {}",
            one_line(source(map, file)?.lines().nth((number as usize).checked_sub(1)?)?)
        ))
    };
    guest.place(pc) + &guest.line(pc).and_then(code).unwrap_or_default()
}

/// The line of the instruction at `word`, and then the calls that led there.
pub fn calls(
    &DebugInfo { map, guest, .. }: &DebugInfo,
    word: usize,
    location: &Location,
) -> Vec<String> {
    const DEEPEST: usize = 200;
    if let Some(guest) = guest {
        let calls = [location.guest_pc].into_iter().chain(location.calls()).take(DEEPEST);
        let more = (location.depth as usize)
            .checked_sub(DEEPEST)
            .map(|more| format!("and {} more", more + 1));
        return calls.map(|pc| guest_line(map, guest, pc)).chain(more).collect();
    }
    let mut lines: Vec<String> = map.lines(word).map(excerpt).collect();
    if let Some(routine) = map.expansions(word).find(|part| part.routine) {
        lines.push(format!("the routine {}{REACHED_FROM}", routine.name));
        lines.extend(map.lines(location.own_word).map(excerpt));
    }
    lines
}

/// The instruction at `pc`: its address, its source line and the calls that led there. In a
/// routine, those end with the line of `caller`.
pub fn place(map: &SourceMap, width: Width, pc: Address, caller: Address) -> String {
    const DEEPEST: usize = 12;
    let mut text = format!("  at address {pc}");
    let word = width.word_of(pc);
    let calls =
        map.lines(width.word_of(caller)).filter(|line| map.in_routine(word) && !line.built_in);
    let lines: Vec<Line> = map.lines(word).chain(calls).collect();
    for (depth, &line) in lines.iter().enumerate() {
        let _ = match depth {
            0 => write!(text, ", {}", excerpt(line)),
            _ if depth < DEEPEST || depth + 1 == lines.len() => {
                write!(text, "\n  from {}", excerpt(line))
            }
            _ => Ok(()),
        };
    }
    text
}

/// The operand `word`, by name if it is an address with one. 0 is mostly a placeholder.
pub fn operand(map: &SourceMap, width: Width, word: u64) -> String {
    match width.signed(word) {
        number @ ..=0 => number.to_string(),
        _ => map.describe(Address(word)),
    }
}

/// The step that `machine` has just taken, whose A and B were `operands`.
pub fn trace_line(map: &SourceMap, machine: &Machine, operands: [u64; 2], step: Step) -> String {
    let width = machine.width();
    let c = machine.word_at(Address(step.pc.0 + width.address_of(2).0));
    let [a, b, c] = [operands[0], operands[1], c].map(|word| operand(map, width, word));
    let instruction = format!("{}: {a} {b} {c}", map.describe(step.pc));
    let bit = step.bit.map_or('-', |bit| if bit { '1' } else { '0' });
    let line =
        map.outer_line(width.word_of(step.pc)).map(|line| format!("  {line}")).unwrap_or_default();
    format!("{:>8}  {instruction:<48}  bit {bit}{line}", machine.steps())
}
