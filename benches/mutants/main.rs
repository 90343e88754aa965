//! Measures the checks: `cargo bench --bench mutants [-- fast|serial|system] [COUNT]`.
//!
//! yosys changes one gate of a netlist. Each such mutant must be caught, or be shown to be equivalent.

mod netlist;
mod proof;
#[path = "../../tests/support/mod.rs"]
mod support;
mod system;

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::sync::Mutex;
use std::thread;

use netlist::{Judge, Verdict};
use proof::Prover;
use support::proof::Core;
use system::Cosimulator;

/// Says whether none survived.
fn measure<J: Judge>(name: &str, count: usize, new_judge: impl Fn() -> J + Sync) -> bool {
    let mutations = Mutex::new(new_judge().mutations(count));
    let tally = Mutex::new(BTreeMap::new());
    let next = || mutations.lock().unwrap().pop();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                let judge = new_judge();
                while let Some(mutation) = next() {
                    let verdict = judge.judge(&mutation);
                    eprintln!("{verdict:?}: {mutation}");
                    *tally.lock().unwrap().entry(verdict).or_insert(0) += 1;
                }
            });
        }
    });
    let tally = tally.into_inner().unwrap();
    println!("{name}, {} mutants: {tally:?}", tally.values().sum::<usize>());
    !tally.contains_key(&Verdict::Survived)
}

fn main() -> ExitCode {
    let count = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(120);
    let parts: [(&str, &dyn Fn(&str) -> bool); 3] = [
        ("fast", &|name| measure(name, count, || Prover::new(16, 12, Core::TwoPorts, 24))),
        ("serial", &|name| measure(name, count, || Prover::new(8, 12, Core::Serial, 100))),
        ("system", &|name| measure(name, count, Cosimulator::new)),
    ];
    let named = |name: &str| std::env::args().any(|argument| argument == name);
    let chosen =
        parts.iter().filter(|(name, _)| named(name) || !parts.iter().any(|(name, _)| named(name)));
    if chosen.filter(|(name, part)| !part(name)).count() == 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
