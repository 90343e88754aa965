//! Mutants of `bchdl_soc`, against `cosim --random`. They lie anywhere but in the memory's array.

use crate::netlist::{GATES, Judge, Verdict};
use crate::support::{Folder, finish};

/// A bit of the UART is long enough for its filter. The memory fills its addresses: a smaller one holds
/// its output on a read past the end, which makes some faults harmless in a way that no miter here sees.
const FLAGS: &str = "--width 16 --words 32 --clock-hz 2400000 --baud 100000";

pub struct Cosimulator {
    folder: Folder,
    /// The two modules that are only wires and the array.
    shell: String,
}

impl Cosimulator {
    pub fn new() -> Self {
        let folder = Folder::empty();
        let text = folder.run(&format!("gen {FLAGS}")).ok().out;
        folder.write("soc.v", &text);
        let is_shell = |module: &&str| {
            ["soc", "ram"].iter().any(|name| module.contains(&format!("module bchdl_{name} (")))
        };
        Self { folder, shell: text.split_inclusive("endmodule\n").filter(is_shell).collect() }
    }
}

impl Judge for Cosimulator {
    fn folder(&self) -> &Folder {
        &self.folder
    }

    fn netlist(&self) -> String {
        format!("read_verilog soc.v; prep -top bchdl_processor; {GATES}")
    }

    fn examine(&self) -> Verdict {
        self.folder.write("mutated.v", self.folder.read("mutant.v") + &self.shell);
        for run in ["--sim icarus --random 4", "--sim verilator --random 4000"] {
            let mut cosim = self.folder.bchdl(&format!("cosim {FLAGS} {run} --verilog mutated.v"));
            let done = finish(cosim.env("XDG_CACHE_HOME", self.folder.path("cache")), b"");
            if done.code != Some(0) {
                done.exits(5);
                return Verdict::Caught;
            }
        }
        Verdict::Survived
    }
}
