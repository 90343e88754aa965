//! Makes mutants, and compares one with the design that it came from.

use crate::support::proof::TO_AIG;
use crate::support::{Folder, finish};

/// Plain gates: a mutant of a wider cell could be undefined, and then pass for anything.
pub const GATES: &str = "techmap; opt -fast; dffunmap; setundef -zero";
const UNCHANGED: &str = "mutate -mode none";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Caught,
    /// Every output is the same as the design's, on every clock, for any inputs.
    Equivalent,
    /// On a memory, it differs from the design only where the outputs mean nothing.
    EquivalentOnAMemory,
    Survived,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Caught => "caught",
            Self::Equivalent => "equivalent",
            Self::EquivalentOnAMemory => "equivalent where the outputs count",
            Self::Survived => "survived",
        }
    }
}

/// A design, and the check that must catch its mutants.
pub trait Judge {
    fn folder(&self) -> &Folder;
    /// A yosys script that gives the design as [`GATES`].
    fn netlist(&self) -> String;
    /// Judges `mutant.v`, which may differ from the design.
    fn examine(&self) -> Verdict;

    fn mutations(&self, count: usize) -> Vec<String> {
        let unchanged = self.judge(UNCHANGED);
        assert!(
            matches!(unchanged, Verdict::Equivalent | Verdict::EquivalentOnAMemory),
            "the unchanged netlist must pass, but is {unchanged:?}"
        );
        // Not the flip-flops themselves: `mutate` parts them from their initial values.
        self.folder().yosys(&format!(
            "{}; mutate -list {count} -seed 1 -o mutations.ys t:$_* t:$_DFF_* %d",
            self.netlist()
        ));
        self.folder().read("mutations.ys").lines().map(str::to_owned).collect()
    }

    fn judge(&self, mutation: &str) -> Verdict {
        let folder = self.folder();
        let netlist = self.netlist();
        folder.yosys(&format!("{netlist}; {TO_AIG}; write_aiger -zinit -symbols design.aig"));
        folder.yosys(&format!("{netlist}; {mutation}; write_verilog -noattr mutant.v; {TO_AIG}; write_aiger -zinit -symbols mutant.aig"));
        let verdict = self.examine();
        let equivalent = || {
            abc(folder, "miter design.aig mutant.aig; scorr; dc2; scorr; pdr -T 120")
                .contains("Property proved")
        };
        if verdict != Verdict::Caught && equivalent() { Verdict::Equivalent } else { verdict }
    }
}

pub fn abc(folder: &Folder, script: &str) -> String {
    finish(&mut folder.command("yosys-abc", ["-c", script]), b"").ok().out
}
