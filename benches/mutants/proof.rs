//! Mutants of a core, against its proof.
//!
//! One counts as caught only if the proof fails on it and a bounded search also finds a run from
//! power-up that breaks a property of the ports. So one that merely upsets a lemma does not count.

use crate::netlist::{GATES, Judge, TO_AIG, Verdict, abc};
use crate::support::Folder;
use crate::support::proof::{Core, Proof};

pub struct Prover {
    proof: Proof,
    /// How far the search goes.
    clocks: u32,
}

impl Prover {
    /// `words` should be few enough to search bit by bit, and no power of two, so that no logic is left out.
    pub fn new(width: u32, words: u32, core: Core, clocks: u32) -> Self {
        Self { proof: Proof::new(width, words, core), clocks }
    }
}

impl Judge for Prover {
    fn folder(&self) -> &Folder {
        &self.proof.folder
    }

    fn netlist(&self) -> String {
        format!("read_verilog core.v; prep -flatten -top {}; {GATES}", self.proof.top)
    }

    fn examine(&self) -> Verdict {
        if self.proof.induce("mutant.v").is_ok() {
            return Verdict::EquivalentOnAMemory;
        }
        let design = self.proof.elaborate("mutant.v", false);
        self.folder().yosys(&format!(
            "{design}; chformal -cover -remove; {TO_AIG}; write_aiger -zinit proof.aig"
        ));
        let search = |how: &str| abc(self.folder(), &format!("read proof.aig; strash; dc2; {how}"));
        let mut said = search(&format!("bmc3 -F {} -T 60", self.clocks));
        if !said.contains("was asserted in frame") {
            said = search("pdr -T 300");
        }
        match () {
            _ if said.contains("was asserted in frame") => Verdict::Caught,
            _ if said.contains("Property proved") => Verdict::EquivalentOnAMemory,
            _ => Verdict::Survived,
        }
    }
}
