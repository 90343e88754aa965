//! The code of `bchdl load` talks to simulated boards, through their `uart_rx` and `uart_tx` pins.

#[path = "../../tests/support/mod.rs"]
mod support;

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use support::Folder;
use support::bench::{FAILED, HALTED, Heard, RUNNING};

use super::flow::Flow;
use super::load::{self, Error};
use super::serial_port::Line;
use super::{Board, Plan, top};
use crate::design::{Design, DesignBuilder, Memory};
use crate::machine::{Image, Width};
use crate::program::Program;
use crate::rtl::Core;

const BAUD: u64 = 1_000_000;
const WORDS: usize = 96;
/// Runs until its input ends, and gives back every byte.
const ECHO: &str = "-1 -1 0";
const CHATTER: &str = "again: .out ='z'\n.jump again";
const FAULTS: &str = ".out ='f'\n0 0 1";
/// Prints `a`, and leaves itself changed so that it would print `c`. Its last word is past the image.
const ONCE: &str = "0 0\n.out c\n=1 c'1\n(95 * 32) c'7\n=1 (95 * 32)\n.out c\n.halt\nc: %word 'a'";

fn image(source: &str, width: Width) -> Image {
    Program::builder()
        .width(width.bits())
        .source(format!("{source}\n.include lib\n"))
        .unwrap()
        .image
}

fn plan(board: &str, core: Core, spram: bool) -> Plan {
    let board = Board::all().find(|known| known.name == board).unwrap();
    let memory = if spram { Memory::Flash(None) } else { Memory::Inline };
    let builder = DesignBuilder { memory, ..Design::builder() }.core(core).words(WORDS as u64);
    let builder = builder.clock_hz(board.oscillator_hz).baud(BAUD);
    Plan::to_flash(board, builder).unwrap()
}

/// `sim/host_bench.v` under Icarus, in place of a serial port.
struct Simulated {
    child: Child,
    reports: Lines<BufReader<ChildStdout>>,
    heard: VecDeque<u8>,
    leds: String,
    /// The byte of the next image that is damaged on its way; or with `cut`, where the image ends.
    damage: Option<usize>,
    cut: bool,
}

impl Simulated {
    fn new(folder: &Folder, design: &str, clock_hz: u64) -> Self {
        folder.compile_bench(design, &format!("REMOTE=1 BAUD={BAUD} CLOCK_HZ={clock_hz}"));
        let mut child = folder
            .command("vvp", ["-n", "bench.vvp"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let reports = BufReader::new(child.stdout.take().unwrap()).lines();
        Self {
            child,
            reports,
            heard: VecDeque::new(),
            leds: String::new(),
            damage: None,
            cut: false,
        }
    }

    fn order(&mut self, kind: u8, byte: u8) -> io::Result<()> {
        writeln!(self.child.stdin.as_mut().unwrap(), "{kind}{byte:02x}")
    }

    fn load(&mut self, source: &str) -> Result<(), Error> {
        let gateware = load::knock(self)?;
        load::send(self, gateware, &image(source, Width::W32))
    }

    /// The next `count` bytes, and the LEDs a little after them.
    fn hear(&mut self, count: usize) -> Heard {
        let (mut bytes, mut length) = (vec![0; count + 100], 0);
        for _ in 0..100 {
            let enough = length >= count;
            length += self.receive(&mut bytes[length..]).unwrap();
            if enough {
                break;
            }
        }
        Heard { bytes: bytes[..length].to_vec(), pins: self.leds.clone() }
    }
}

impl Line for Simulated {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (mut bytes, damage) = (bytes.to_vec(), self.damage.take());
        match damage {
            Some(at) if self.cut => bytes.truncate(at),
            Some(at) => bytes[at] ^= 0x10,
            None => {}
        }
        bytes.into_iter().try_for_each(|byte| self.order(0, byte))
    }

    fn drain(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn send_slowly(&mut self, byte: u8) -> io::Result<()> {
        self.order(1, byte)
    }

    fn receive(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.heard.is_empty() {
            self.order(2, 60)?;
            let hex = self
                .reports
                .find(|line| !line.as_ref().is_ok_and(|line| line.starts_with("WARNING")))
                .unwrap()?;
            // A port gives a frame without its stop bit as 0.
            let heard = Heard::new(&hex.replace("xx", "00"), &self.reports.next().unwrap()?);
            (self.heard, self.leds) = (heard.bytes.into(), heard.pins);
        }
        io::Read::read(&mut self.heard, buffer)
    }
}

impl Drop for Simulated {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// The icestick's top level, or with `spram` the icebreaker's, whose flash is blank.
fn board_top(folder: &Folder, core: Core, spram: bool) -> Simulated {
    let plan = plan(if spram { "icebreaker" } else { "icestick" }, core, spram);
    folder.write_cells();
    folder.write("top.v", top::verilog(&plan, &plan.candidates[0]));
    folder.write(
        "stick.v",
        "module stick (input clk, rst, uart_rx, output uart_tx, uart_cts_n, halted, fault, overrun);\n\
         bchdl_board board (.clk(clk), .uart_rx(uart_rx), .uart_tx(uart_tx), .led_halted(halted), .led_fault(fault), .led_overrun(overrun));\nendmodule\n",
    );
    Simulated::new(
        folder,
        if spram {
            folder.with_flash(&[0xff], "1")
        } else {
            "-DDUT=stick -DNO_ICE40_DEFAULT_ASSIGNMENTS stick.v top.v cells.v"
        },
        12_000_000,
    )
}

#[test]
fn programs_load_in_turn_whatever_the_last_was_doing() {
    for (core, spram) in
        [(Core::Fast, false), (Core::Fast, true), (Core::Serial, false), (Core::Serial, true)]
    {
        let folder = Folder::empty();
        let mut board = board_top(&folder, core, spram);
        for before in [ONCE, CHATTER, FAULTS, ECHO] {
            board.load(before).unwrap();
            match before {
                CHATTER => assert!(board.hear(3).bytes.starts_with(b"zzz")),
                FAULTS => board.hear(1).is("f", FAILED),
                ONCE => board.hear(2).is("ac", HALTED),
                _ => board.send(b"left over").unwrap(),
            }
        }
        board.load(ONCE).unwrap();
        board.hear(2).is("ac", HALTED);
    }
}

#[test]
fn every_byte_stays_data_and_a_slow_zero_ends_the_input() {
    let (folder, all) = (Folder::empty(), (0..=255).collect::<Vec<u8>>());
    let mut board = board_top(&folder, Core::Fast, false);
    board.load(ECHO).unwrap();
    // At this baud rate the program is slower than the wire, so it gets a buffer's worth at a time.
    for bytes in all.chunks(16) {
        board.send(bytes).unwrap();
        board.hear(16).is(bytes, RUNNING);
    }
    board.load(".in c\n.out c\n.halt\nc: %word '.'").unwrap();
    board.hear(0).is("", RUNNING);
    board.send_slowly(0).unwrap();
    board.hear(1).is(".", HALTED);
}

#[test]
fn what_is_damaged_or_does_not_fit_does_not_run() {
    let folder = Folder::empty();
    let mut board = board_top(&folder, Core::Fast, false);
    // The mark, the count twice, a word, and the check; then an image that stops short.
    let last = 4 * image(ONCE, Width::W32).words.len() + 11;
    for (at, cut) in [(0, false), (5, false), (7, false), (40, false), (last, false), (40, true)] {
        (board.damage, board.cut) = (Some(at), cut);
        assert!(matches!(board.load(ONCE), Err(Error::Damaged)), "byte {at}");
        let heard = board.hear(0);
        assert!(heard.bytes.is_empty() && heard.pins.starts_with("halted=0"), "byte {at}");
    }
    assert!(matches!(board.load("%space 97"), Err(Error::TooLarge { program: 97, board: WORDS })));
    let gateware = load::knock(&mut board).unwrap();
    assert!(matches!(
        load::send(&mut board, gateware, &image(ECHO, Width::W16)),
        Err(Error::Width { board: Width::W32, .. })
    ));
    board.load(ONCE).unwrap();
    board.hear(2).is("ac", HALTED);
}

#[test]
fn a_port_without_a_loader_is_told_from_a_silent_one() {
    let folder = Folder::empty();
    let knock = |level: &str| {
        let heading = "module wires (input clk, rst, uart_rx, output uart_tx, uart_cts_n, halted, fault, overrun);";
        folder.write("wires.v", format!("{heading}\nassign uart_tx = {level};\nendmodule\n"));
        load::knock(&mut Simulated::new(&folder, "-DDUT=wires wires.v", 1))
    };
    assert!(matches!(knock("1"), Err(Error::Silent)));
    assert!(matches!(knock("uart_rx"), Err(Error::NoLoader)));
}

/// The bitstream runs the program that it was built with, takes another, and lights that one's LED.
fn bitstream_loads(board: &str, core: Core) {
    let (folder, plan) = (Folder::empty(), plan(board, core, false));
    Flow { plan: &plan, folder: folder.path("out"), seed: None, progress: &|_| {} }
        .build()
        .unwrap();
    let mut board = Simulated::new(&folder, folder.unpack(board), plan.board.oscillator_hz);
    board.hear(0).is("", RUNNING);
    board.send(b"e").unwrap();
    board.hear(1).is("e", RUNNING);
    board.load(".pins\n=1 LED0\n.out ='L'\n.halt").unwrap();
    board.hear(1).is("L", "halted=1 fault=0 overrun=1");
}

#[test]
fn the_icestick_bitstream_loads_with_the_serial_core() {
    bitstream_loads("icestick", Core::Serial);
}

#[test]
fn the_icesugar_bitstream_loads() {
    bitstream_loads("icesugar", Core::Fast);
}

#[test]
#[ignore = "slow"]
fn every_bitstream_loads_with_either_core() {
    for board in Board::names() {
        [Core::Fast, Core::Serial].into_iter().for_each(|core| bitstream_loads(board, core));
    }
}
