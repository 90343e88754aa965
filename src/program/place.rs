//! Puts a place in a program into words.

use std::fmt::Write;

use crate::asm::{Line, SourceMap};
use crate::host::text;
use crate::machine::{Address, Width};

/// A line's place and its text.
pub fn excerpt(line: Line) -> String {
    format!("{line}: {}", one_line(line.text))
}

/// `code`, short and without its alignment.
pub fn one_line(code: &str) -> String {
    const LONGEST: usize = 100;
    let words: Vec<&str> = code.split_whitespace().take(LONGEST).collect();
    text::printable(&words.join(" ").chars().take(LONGEST).collect::<String>())
}

/// The cause of a fault that the library makes on purpose: the comment on its `._fault`.
pub fn library_fault(map: &SourceMap, pc: Address) -> Option<&str> {
    let call =
        map.expansions(map.width().word_of(pc)).next().filter(|call| call.name == "_fault")?;
    Some(map.line(call.site))
        .filter(|line| line.built_in)?
        .text
        .split_once("# ")
        .map(|(_, cause)| cause.trim())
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
