//! The files that a simulator compiles: the design, and then its bench.

use super::user::{Parameter, UserVerilog};
use crate::cosim::simulator::FLASH_WAKE_MICROSECONDS;
use crate::design::Design;
use crate::machine::flash_image;
use crate::rtl::system::Geometry;
use crate::rtl::{Core, System, Top};

pub const BENCH_FILE: &str = "bchdl_bench.v";

/// A file for a compiler.
#[derive(Hash)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: &str, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

/// The array that holds the memory. A file for the serial core may have one of bits where the
/// generated one has words.
pub fn array(system: &System, verilog: Option<&UserVerilog>) -> Geometry {
    match verilog {
        _ if system.top == Top::Qspi => Geometry { width: 8, depth: system.shape.bits() / 8 },
        None if system.has_ram() => system.ram_array(),
        Some(verilog) if system.has_ram() && verilog.contains("reg [0:0] words") => {
            Core::Serial.geometry(system.shape)
        }
        _ => Core::Fast.geometry(system.shape),
    }
}

/// `runner` is more Verilog, which stands above the bench.
pub fn sources(design: &Design, verilog: Option<&UserVerilog>, runner: &str) -> Vec<Source> {
    let mut sources = vec![Source::new("bchdl_timescale.v", "`timescale 1ns / 1ps\n")];
    match verilog {
        Some(verilog) => {
            sources.extend(verilog.copies().map(|(name, file)| Source::new(&name, &file.text)))
        }
        None => sources.push(Source::new("bchdl_design.v", design.verilog())),
    }
    let bench = match design.system.top {
        Top::Soc => include_str!("../../../sim/soc_probe.vh"),
        Top::Qspi => include_str!("../../../sim/qspi_probe.vh"),
        _ => include_str!("../../../sim/bus_probe.vh"),
    };
    let unit = verilog.map_or("1us", UserVerilog::time_unit);
    let parts = [
        &format!("`resetall\n`timescale {unit} / 1ps\n"),
        "// verilator lint_off WIDTH\n// verilator lint_off PINMISSING\n",
        &macros(design, verilog),
        &include_str!("../../../sim/probe.v").replace("`include \"bench.vh\"", bench),
        include_str!("../../../sim/flash_model.v"),
        include_str!("../../../sim/psram_model.v"),
        runner,
    ];
    sources.push(Source::new(BENCH_FILE, parts.concat()));
    sources
}

fn macros(design: &Design, verilog: Option<&UserVerilog>) -> String {
    let system = &design.system;
    let mut text = String::new();
    let mut define = |name: &str, value: &dyn std::fmt::Display| {
        text += &format!("`define BCHDL_{name} {value}\n")
    };
    let parameters = verilog.map_or(&[][..], |verilog| &verilog.parameters);
    define("TOP", &format!("bchdl_{} {}", design.module(), overrides(parameters)));
    define("WORDS", &system.shape.words());
    define("WORD_BITS", &system.shape.width().bits());
    define("ENTRY_BITS", &array(system, verilog).width);
    if system.boots_from_flash() {
        define("FLASH_BYTES", &flash_image::end(system.shape.bits()));
        define("WAKE_CLOCKS", &system.uart.clocks_in(FLASH_WAKE_MICROSECONDS));
    }
    if system.pins {
        define("PINS", &"");
    }
    if system.bus.devices {
        define("DEVICES", &"");
    }
    if system.top == Top::Wishbone {
        define("WISHBONE", &"");
    }
    if verilog.is_some_and(|verilog| verilog.traceable) {
        define("TRACE", &"");
    }
    text
}

fn overrides(parameters: &[Parameter]) -> String {
    let named = |parameter: &Parameter| format!(".{}({})", parameter.name, parameter.literal());
    let list: Vec<String> = parameters.iter().map(named).collect();
    if list.is_empty() { String::new() } else { format!("#({})", list.join(", ")) }
}
