//! Sends a program to the loader in a board's gateware.

use std::io;

use super::serial_port::Line;
use crate::machine::{Image, Width, flash_image};
use crate::rtl::protocol::{self, Reply};

/// A knock is tried so often, which gives a board that has just been flashed time to start.
const KNOCKS: usize = 6;
/// How many polls without a byte end the wait for the answer to a knock, and to an image. An
/// adapter may hold some kilobytes of the image when the system has sent the last.
const KNOCK_POLLS: usize = 8;
const IMAGE_POLLS: usize = 150;
/// A program that has been stopped has said at most this much more.
const LAST_WORDS: usize = 1 << 16;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the serial line failed; is the board still plugged in? ({0})")]
    Line(#[from] io::Error),
    #[error(
        "the port is silent: no loader answers\n\
         If the board has not been flashed by this bchdl, run `bchdl flash` once. Otherwise check --port and --baud."
    )]
    Silent,
    #[error(
        "the board talks, but no loader answers\n\
         Run `bchdl flash` once, which puts one into the gateware. If you have, give the same --baud as then."
    )]
    NoLoader,
    #[error(
        "the board's words have {board} bits, and the program's {program}\nGive --width {board}, or run `bchdl flash` with --width {program}."
    )]
    Width { board: Width, program: Width },
    #[error(
        "the program takes {program} words, and the board's gateware holds {board}\n\
         `bchdl flash` builds for the program's size, or says which boards would hold it."
    )]
    TooLarge { program: usize, board: usize },
    #[error(
        "the program asks for the pins, and the board's gateware has none\nRun `bchdl flash` once."
    )]
    NoPins,
    #[error(
        "the image was damaged on its way, so the board runs nothing\nTry again, perhaps with another cable or a lower --baud."
    )]
    Damaged,
}

/// Reads until `buffer` is full or the line has been quiet for `polls`, and gives the count.
fn read(line: &mut impl Line, buffer: &mut [u8], polls: usize) -> io::Result<usize> {
    let (mut count, mut quiet) = (0, 0);
    while count < buffer.len() && quiet < polls {
        let more = line.receive(&mut buffer[count..])?;
        (count, quiet) = (count + more, if more == 0 { quiet + 1 } else { 0 });
    }
    Ok(count)
}

/// Stops the board's program, and gives what the loader says of itself. It then awaits an image.
pub fn knock(line: &mut impl Line) -> Result<Reply, Error> {
    let (mut heard, mut talks) = (vec![0; LAST_WORDS], false);
    // The answer to the first knock may follow the program's last words, so only a later one counts.
    for attempt in 0..KNOCKS {
        line.send_slowly(protocol::at_half_rate(protocol::KNOCK))?;
        let mut count = read(line, &mut heard[..4], KNOCK_POLLS)?;
        count += read(line, &mut heard[4..if attempt == 0 { LAST_WORDS } else { 256 }], 2)?;
        talks |= count > 0;
        let reply = heard[..count].try_into().ok().and_then(Reply::decode);
        if let Some(reply) = reply.filter(|reply| attempt > 0 && reply.verdict == 0) {
            return Ok(reply);
        }
    }
    Err(if talks { Error::NoLoader } else { Error::Silent })
}

/// Sends `image` to the loader that has just given `board`. What comes next is the program's output.
pub fn send(line: &mut impl Line, board: Reply, image: &Image) -> Result<(), Error> {
    if board.shape.width() != image.width {
        return Err(Error::Width { board: board.shape.width(), program: image.width });
    } else if image.extent() > board.shape.words() {
        return Err(Error::TooLarge { program: image.extent(), board: board.shape.words() });
    } else if image.pins && !board.pins {
        return Err(Error::NoPins);
    }
    line.send(&flash_image::encode(image))?;
    line.drain()?;
    let mut answer = [0; 4];
    read(line, &mut answer, IMAGE_POLLS)?;
    match Reply::decode(answer) {
        Some(Reply { verdict: protocol::RUNS, .. }) => Ok(()),
        _ => Err(Error::Damaged),
    }
}
