//! Mutants of `bchdl_soc`, against `cosim --random`. They lie anywhere but in the memory's array.

use crate::netlist::{GATES, Judge, Verdict};
use crate::support::Folder;

/// A bit of the UART is long enough for its filter, and the memory's size is no power of two.
const FLAGS: &str = "--width 16 --words 24 --clock-hz 2400000 --baud 100000";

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
        for run in ["--sim icarus --random 8", "--sim verilator --random 4000"] {
            let done = self.folder.run(&format!("cosim {FLAGS} {run} --verilog mutated.v"));
            if done.code != Some(0) {
                done.exits(5);
                return Verdict::Caught;
            }
        }
        Verdict::Survived
    }
}
