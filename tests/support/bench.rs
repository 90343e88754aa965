//! Drives `sim/host_bench.v` under Icarus.

use super::Folder;

pub struct Heard {
    pub bytes: Vec<u8>,
    /// `halted=1 fault=0 overrun=0`, for one.
    pub pins: String,
}

pub const RUNNING: &str = "halted=0 fault=0 overrun=0";
pub const FAILED: &str = "halted=0 fault=1 overrun=0";
pub const HALTED: &str = "halted=1 fault=0 overrun=0";

impl Folder {
    /// Makes `bench.vvp`. `design` is files and options for iverilog; `parameters` are the bench's, as `NAME=value`.
    pub fn compile_bench(&self, design: &str, parameters: &str) {
        self.copy("sim");
        let parameters: String = parameters
            .split_whitespace()
            .map(|setting| format!(" -Pbchdl_host_bench.{setting}"))
            .collect();
        self.tool(&format!(
            "iverilog -g2005 -s bchdl_host_bench {parameters} -o bench.vvp host_bench.v {design}"
        ))
        .ok();
    }

    /// Puts `image` where the flash model has the program.
    pub fn fill_flash(&self, image: &[u8]) {
        self.write("flash.hex", format!("@20000\n{}", hex_lines(image)));
    }

    pub fn host_bench(&self, design: &str, parameters: &str, input: &[u8]) -> Heard {
        self.write("input.hex", hex_lines(input));
        self.compile_bench(design, &format!("{parameters} BYTES={}", input.len()));
        let said = self.tool("vvp -n bench.vvp").ok().out;
        let [.., hex, pins] =
            said.lines().filter(|line| !line.contains("$finish")).collect::<Vec<_>>()[..]
        else {
            panic!("{said}")
        };
        Heard::new(hex, pins)
    }
}

fn hex_lines(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}\n")).collect()
}

impl Heard {
    /// From the two lines of a report.
    pub fn new(hex: &str, pins: &str) -> Self {
        let byte = |at| {
            u8::from_str_radix(&hex[at..at + 2], 16)
                .unwrap_or_else(|_| panic!("a bad frame in {hex}"))
        };
        Self { bytes: (0..hex.len()).step_by(2).map(byte).collect(), pins: pins.into() }
    }

    #[track_caller]
    pub fn is(&self, bytes: impl AsRef<[u8]>, pins: &str) {
        assert_eq!(
            (self.bytes.escape_ascii().to_string(), &*self.pins),
            (bytes.as_ref().escape_ascii().to_string(), pins)
        );
    }
}
