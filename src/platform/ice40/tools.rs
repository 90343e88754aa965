//! The tools that make a bitstream, and their arguments. The files have fixed names, so no text of
//! the user's reaches a script.

use super::device::Device;
use crate::host::tool::{Call, Tool};

pub const YOSYS: Tool = Tool { name: "yosys", install: "`sudo apt install yosys`" };
pub const NEXTPNR: Tool =
    Tool { name: "nextpnr-ice40", install: "`sudo apt install nextpnr-ice40`" };
pub const ICEPACK: Tool = Tool { name: "icepack", install: "`sudo apt install fpga-icestorm`" };
pub const ICEPROG: Tool = Tool { name: "iceprog", ..ICEPACK };
const ICEMULTI: Tool = Tool { name: "icemulti", ..ICEPACK };

pub const VERILOG: &str = "bchdl.v";
pub const CONSTRAINTS: &str = "bchdl.pcf";
pub const NETLIST: &str = "netlist.json";
pub const TIMING: &str = "timing.json";
pub const PLACED: &str = "bchdl.asc";
pub const GATEWARE: &str = "gateware.bin";

/// The figures of a report, with the cells that each counts.
pub const CELLS: [(&str, &str); 4] = [
    ("luts", "SB_LUT4"),
    ("flip_flops", "SB_DFF"),
    ("brams", "SB_RAM40_4K"),
    ("sprams", "SB_SPRAM256KA"),
];
pub const LOGIC_CELL: &str = "ICESTORM_LC";

pub fn synthesis(top: &str, spram: bool) -> Call {
    // By default ABC lets every path be as deep as the deepest, for it does not know that those from
    // and to the RAM blocks have half the time. With `if -t` it keeps each one shallow.
    const MAPPING: &str = "scratchpad -set abc.script +strash;dch,-f;if,-t";
    let script = format!(
        "{MAPPING}; synth_ice40{} -top {top} -json {NETLIST}",
        if spram { " -spram" } else { "" }
    );
    YOSYS.call(["-p", &script, VERILOG])
}

pub fn placement(device: Device, package: &str, placer: &str, clock_hz: u64, seed: u32) -> Call {
    let options = format!(
        "--{} --package {package} --pcf {CONSTRAINTS} --json {NETLIST} --asc {PLACED} --report {TIMING} \
         --freq {} --seed {seed} --placer {placer} --placer-heap-timingweight 40 --placer-heap-critexp 4",
        device.name(),
        clock_hz as f64 / 1e6,
    );
    NEXTPNR.call(options.split_whitespace())
}

/// Makes a placement end well even if it misses timing, so that its figure can be read.
pub const ALLOW_MISS: &str = "--timing-allow-fail";

pub fn packing() -> Call {
    ICEPACK.call([PLACED, GATEWARE])
}

/// Puts the header for a warm boot before the gateware.
pub fn heading(output: &str) -> Call {
    ICEMULTI.call(["-p0", "-o", output, GATEWARE])
}

/// What tells these tools from others, and from other versions of themselves.
pub fn identities() -> [String; 3] {
    [YOSYS.identity(Some("-V")), NEXTPNR.identity(Some("--version")), ICEPACK.identity(None)]
}
