//! The code of `load`, `console` and `selftest` talks to simulated boards, through modelled adapters.

mod adapter;
mod chips;
mod loader;
#[path = "../../../tests/support/mod.rs"]
mod support;

use std::ops::ControlFlow;
use std::time::Duration;

use super::console::{self, Console, Typed};
use super::link::{Line, Link};
use super::load;
use crate::machine::Image;
use crate::program::Program;

/// Gives back every byte, and halts at the end of its input or at a 0.
const COPY: &str =
    "again: .clear c\n.in c\n.ifzero c -1 more\nmore: .out c\n.jump again\nc: %word 0";

fn program(source: &str) -> Program {
    Program::from_source(format!("{source}\n.include lib\n")).unwrap()
}

fn load(link: &mut Link<impl Line>, image: &Image) -> Result<(), load::Error> {
    let gateware = load::knock(link)?;
    load::send(link, gateware, image)
}

/// What the board says to `input` and its end.
fn talk(link: &mut Link<impl Line>, input: &[u8]) -> Result<String, console::Error> {
    let mut input = Some(input.to_vec());
    let mut heard = Vec::<u8>::new();
    Console {
        input: &mut || Ok(input.take().map_or(Typed::End, Typed::Bytes)),
        output: &mut |bytes| {
            heard.extend(bytes);
            Ok(ControlFlow::Continue(()))
        },
        cts: None,
        linger: Duration::from_millis(200),
    }
    .talk(link)?;
    Ok(heard.into_iter().map(char::from).collect())
}
