//! Measures the proof: `cargo bench --bench mutants [-- COUNT]`.
//!
//! yosys makes mutants of the core's netlist. One counts as caught only if the proof fails on it
//! and a bounded search also finds a run from power-up that breaks a property of the ports. So a
//! mutant that merely upsets a lemma does not count. Every other must be shown to be equivalent.

#[path = "../tests/support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::thread;

use support::proof::Proof;

/// Small enough to search bit by bit, and not a power of two, so that no logic is left out.
const WORDS: u32 = 12;
const WIDTH: u32 = 16;
/// Plain gates: a mutant of a wider cell could be undefined, and then pass for anything.
const NETLIST: &str = "read_verilog core.v; prep -flatten -top bchdl_core; techmap; opt -fast; dffunmap; setundef -zero";
const TO_GATES: &str = "memory_map; opt -fast; techmap; opt -fast; dffunmap; setundef -undriven -zero; aigmap; opt_clean";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Caught,
    /// Every output is the same as the core's, on every clock, for any inputs.
    Equivalent,
    /// It differs only where the outputs mean nothing: all the properties are proved for it.
    EquivalentOnAMemory,
    Survived,
}

fn abc(proof: &Proof, script: &str) -> String {
    support::finish(&mut proof.folder.command("yosys-abc", ["-c", script]), b"").ok().out
}

/// Searches for a run in which `mutant.v` breaks a property, and leaves the problem in `proof.aig`.
fn misbehaves(proof: &Proof) -> bool {
    let design = proof.elaborate("mutant.v", false);
    proof.folder.yosys(&format!(
        "{design}; chformal -cover -remove; {TO_GATES}; write_aiger -zinit proof.aig"
    ));
    abc(proof, "read proof.aig; strash; dc2; bmc3 -F 24 -T 60").contains("was asserted in frame")
}

fn judge(proof: &Proof, mutation: &str) -> Verdict {
    let folder = &proof.folder;
    folder.yosys(&format!("{NETLIST}; {TO_GATES}; write_aiger -zinit -symbols core.aig"));
    folder.yosys(&format!("{NETLIST}; {mutation}; write_verilog -noattr mutant.v; {TO_GATES}; write_aiger -zinit -symbols mutant.aig"));
    if abc(proof, "miter core.aig mutant.aig; dprove").contains("Networks are equivalent") {
        return Verdict::Equivalent;
    }
    if proof.induce("mutant.v").is_ok() {
        return Verdict::EquivalentOnAMemory;
    }
    if misbehaves(proof) {
        Verdict::Caught
    } else if abc(proof, "read proof.aig; strash; dc2; pdr -T 300").contains("Property proved") {
        Verdict::EquivalentOnAMemory
    } else {
        Verdict::Survived
    }
}

fn main() -> ExitCode {
    let count = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(120);
    let proof = Proof::new(WIDTH, WORDS, support::proof::Core::TwoPorts);
    // Not the flip-flops themselves: `mutate` parts them from their initial values.
    proof
        .folder
        .yosys(&format!("{NETLIST}; mutate -list {count} -seed 1 -o mutations.ys t:$_DFF_* %n"));
    let list = proof.folder.read("mutations.ys");
    let mutations: Vec<&str> = list.lines().collect();
    assert_eq!(judge(&proof, "mutate -mode none"), Verdict::Equivalent);
    assert_eq!(proof.induce("mutant.v"), Ok(()), "the unchanged netlist must pass");
    assert!(!misbehaves(&proof), "the unchanged netlist must behave");

    let threads = thread::available_parallelism().map_or(1, usize::from);
    let mut tally = BTreeMap::new();
    thread::scope(|scope| {
        let shares = mutations.chunks(count / threads + 1).map(|share| {
            scope.spawn(move || {
                let proof = Proof::new(WIDTH, WORDS, support::proof::Core::TwoPorts);
                let verdicts = share.iter().map(|&mutation| (judge(&proof, mutation), mutation));
                verdicts
                    .inspect(|(verdict, mutation)| eprintln!("{verdict:?}: {mutation}"))
                    .collect::<Vec<_>>()
            })
        });
        for share in shares.collect::<Vec<_>>() {
            share
                .join()
                .unwrap()
                .into_iter()
                .for_each(|(verdict, _)| *tally.entry(verdict).or_insert(0) += 1);
        }
    });
    println!("{} mutants: {tally:?}", mutations.len());
    if tally.contains_key(&Verdict::Survived) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
